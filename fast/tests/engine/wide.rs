//! Questions with too many cases for the reference, whose shortcuts only they reach. Each type is a set of pairs
//! from two small ranges, so that the answers can be counted out.

use crate::{build, joined};
use semsub_fast::{Arena, Ty};
use std::ops::Range;

const KEYS: usize = 90;
const VALUES: usize = 4;

/// Ways to write the key `i`: some are told apart by marks, some by likeness, and some as ranges.
const SPELLINGS: [fn(usize) -> String; 6] = [
    |i| format!("{}..{}", 2 * i, 2 * i + 1),
    |i| format!("`k{i}"),
    |i| format!("`k{i}(Int)"),
    |i| format!("(`k{}, {})", i / 2, i % 2),
    |i| format!("{{k{i}: Int}}"),
    |i| format!("(`k{i}, ...`k{i})"),
];

struct Dice(u64);

impl Dice {
    fn below(&mut self, end: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % end
    }

    fn range(&mut self, start: usize, longest: usize, end: usize) -> Range<usize> {
        start..end.min(start + 1 + self.below(longest))
    }
}

struct Table {
    arena: Arena,
    spelling: fn(usize) -> String,
    /// Keys and values. Most rows have one key, and each key has a row.
    rows: Vec<[Range<usize>; 2]>,
}

impl Table {
    fn each(mut test: impl FnMut(&mut Table, &mut Dice)) {
        for seed in 0..120 {
            let mut dice = Dice(seed as u64);
            let row = |index: usize| {
                let (longest, first) = (if dice.below(8) == 0 { 3 } else { 1 }, dice.below(VALUES));
                let values = if index < KEYS && dice.below(40) > 0 {
                    0..VALUES - seed % 2
                } else {
                    dice.range(first, VALUES, VALUES)
                };
                [dice.range(index % KEYS, longest, KEYS), values]
            };
            let rows = (0..KEYS + KEYS / 2).map(row).collect();
            test(
                &mut Table { arena: Arena::new(), spelling: SPELLINGS[seed / 2 % SPELLINGS.len()], rows },
                &mut dice,
            );
        }
    }

    fn keys(&mut self, keys: impl Iterator<Item = usize>) -> Ty {
        let keys: Vec<Ty> = keys.map(|key| build(&mut self.arena, &(self.spelling)(key))).collect();
        self.arena.union(keys)
    }

    fn values(&mut self, values: impl Iterator<Item = usize>) -> Ty {
        let values: Vec<_> = values.collect();
        build(&mut self.arena, &format!("Empty{}", joined(values.len(), "", |i| format!(" | {}", values[i]))))
    }

    fn each_row(&mut self, make: fn(&mut Arena, Ty, Ty) -> Ty) -> Vec<Ty> {
        let rows = self.rows.clone();
        let made = |[keys, values]: [Range<usize>; 2]| {
            let (keys, values) = (self.keys(keys), self.values(values));
            make(&mut self.arena, keys, values)
        };
        rows.into_iter().map(made).collect()
    }

    fn rows_of(&self, key: usize) -> impl Iterator<Item = &Range<usize>> {
        self.rows.iter().filter(move |row| row[0].contains(&key)).map(|row| &row[1])
    }

    fn lacks(&self, key: usize, value: usize) -> bool {
        !self.rows_of(key).any(|values| values.contains(&value))
    }

    #[track_caller]
    fn assert_equivalent(&mut self, found: Ty, expected: Ty) {
        assert!(self.arena.is_equivalent(found, expected).unwrap(), "with {}", (self.spelling)(0));
    }
}

#[test]
fn a_box_less_many_rows_has_the_pairs_that_no_row_has() {
    Table::each(|table, dice| {
        let keys: Vec<usize> = (0..KEYS).filter(|_| dice.below(4) > 0).collect();
        let values = 0..VALUES - dice.below(2);
        let sides = [table.keys(keys.iter().copied()), table.values(values.clone())];
        let rows = table.each_row(|arena, keys, values| arena.tuple(&[keys, values]));
        let (whole, rows) = (table.arena.tuple(&sides), table.arena.union(rows));
        let pairs = keys.iter().flat_map(|&key| values.clone().map(move |value| (key, value)));
        let left: Vec<_> = pairs.filter(|&(key, value)| table.lacks(key, value)).collect();
        assert_eq!(table.arena.counterexample(whole, rows).unwrap().is_none(), left.is_empty());

        let rest = table.arena.difference(whole, rows);
        let expected =
            [table.keys(left.iter().map(|pair| pair.0)), table.values(left.iter().map(|pair| pair.1))];
        for (index, expected) in expected.into_iter().enumerate() {
            let found = table.arena.project(rest, index, 2).unwrap().unwrap();
            table.assert_equivalent(found, expected);
        }

        let cases: Vec<Ty> = keys
            .iter()
            .map(|&key| [table.keys(key..key + 1), sides[1]])
            .collect::<Vec<_>>()
            .iter()
            .map(|case| table.arena.tuple(case))
            .collect();
        let cases = table.arena.union(cases);
        assert_eq!(table.arena.is_subtype(cases, rows).unwrap(), left.is_empty());
    });
}

#[test]
fn one_pair_meets_just_the_rows_that_have_it() {
    Table::each(|table, dice| {
        let rows = table.each_row(|arena, keys, values| arena.tuple(&[keys, values]));
        let rows = table.arena.union(rows);
        for key in 0..KEYS {
            let value = dice.below(VALUES);
            let sides = [table.keys(key..key + 1), table.values(value..value + 1)];
            let (pair, lacks) = (table.arena.tuple(&sides), table.lacks(key, value));
            assert_eq!(table.arena.is_subtype(pair, rows).unwrap(), !lacks);
            assert_eq!(table.arena.is_subtype(rows, !pair).unwrap(), lacks);
        }
    });
}

#[test]
fn many_arrows_give_the_values_that_all_the_rows_of_some_key_have() {
    Table::each(|table, dice| {
        let keys: Vec<usize> = (0..KEYS).filter(|_| dice.below(3) > 0).collect();
        // Results differ from key to key, so that a row that is lost or misplaced shows.
        let result = |key: usize, value: usize| key * VALUES + value;
        let mut arrows = Vec::new();
        for [own, values] in table.rows.clone() {
            let results =
                table.values(own.clone().flat_map(|key| values.clone().map(move |value| result(key, value))));
            let own = table.keys(own);
            arrows.push(table.arena.arrow(own, results));
        }
        let allows = |key: usize, found: usize| {
            let mut rows = table.rows.iter().filter(|row| row[0].contains(&key));
            rows.all(|[keys, values]| keys.contains(&(found / VALUES)) && values.contains(&(found % VALUES)))
        };
        let expected: Vec<usize> =
            (0..KEYS * VALUES).filter(|&found| keys.iter().any(|&key| allows(key, found))).collect();
        let (argument, expected) = (table.keys(keys.into_iter()), table.values(expected.into_iter()));
        let function = table.arena.intersection(arrows);
        let found = table.arena.apply(function, argument).unwrap().unwrap();
        table.assert_equivalent(found, expected);

        let variable = table.arena.fresh_variable();
        let call = table.arena.arrow(argument, variable.into());
        let [solution] = &table.arena.tally(&[(function, call)], &[variable]).unwrap()[..] else {
            panic!("there is one solution")
        };
        let general = table.arena.substitute(variable.into(), solution).unwrap();
        let least = table.arena.substitute(general, &[(variable, Ty::EMPTY)]).unwrap();
        table.assert_equivalent(least, expected);
    });
}
