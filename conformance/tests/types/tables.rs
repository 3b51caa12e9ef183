//! Long tables of nested patterns, which the engine treats otherwise than short ones. Their values are few
//! enough to list, so the right answers come from trying each.

use crate::{check, fast, is_subtype, model};
use quickcheck::{Arbitrary, Gen};
use semsub_conformance::protocol::{Answer, Question};
use semsub_reference::types::substitute;
use semsub_spec::Type;
use semsub_spec::syntax::parse_type;

const TAGS: usize = 13;
/// Each has a tag `#` and two bits, `P` and `Q`.
const LAYOUTS: [&str; 6] = [
    "((`t, #), (P, Q))",
    "(({tag: #}, P), Q)",
    "(P, {b: Q, c: (#, [])})",
    "({a: P, b: Q, ..}, {tag: #, ..})",
    "{a: (P, Q), b: (#, Int), ..}",
    "{a: {a: P, b: {b: Q}}, tag: (#, Any)}",
];

/// A pattern fixes some of the three, and a value all.
type Pattern = [Option<usize>; 3];

#[derive(Clone, Debug)]
struct Table {
    layout: &'static str,
    rows: Vec<Pattern>,
}

impl Arbitrary for Table {
    fn arbitrary(random: &mut Gen) -> Self {
        let layout = *random.choose(&LAYOUTS).unwrap();
        let mut below = |bound: usize| {
            (u64::arbitrary(random).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as usize % bound
        };
        let count = 14 + below(60);
        let row =
            |_| [(TAGS, 40), (2, 2), (2, 2)].map(|(values, odds)| (below(odds) > 0).then(|| below(values)));
        Table { layout, rows: (0..count).map(row).collect() }
    }
}

fn values() -> impl Iterator<Item = Pattern> {
    (0..4 * TAGS).map(|index| [index / 4, index / 2 % 2, index % 2].map(Some))
}

fn matches(row: &Pattern, value: &Pattern) -> bool {
    row.iter().zip(value).all(|(wanted, found)| wanted.is_none() || wanted == found)
}

fn union(cases: impl Iterator<Item = String>) -> String {
    cases.chain(["Empty".into()]).collect::<Vec<_>>().join(" | ")
}

fn ty(text: &str) -> Type {
    parse_type(text).unwrap()
}

impl Table {
    /// The tag sits in a product of its own, so that "any tag" is a wide union.
    fn written(&self, [tag, a, b]: Pattern) -> String {
        let tags = union(
            (0..TAGS).filter(|&each| tag.is_none_or(|tag| tag == each)).map(|tag| format!("({tag}, ())")),
        );
        let bit = |bit: Option<usize>| bit.map_or("0..1".into(), |bit| bit.to_string());
        self.layout.replace('P', &bit(a)).replace('Q', &bit(b)).replace('#', &tags)
    }

    fn whole(&self) -> String {
        self.written([None; 3])
    }

    fn all_rows(&self) -> String {
        union(self.rows.iter().map(|&row| self.written(row)))
    }

    fn covers(&self, value: &Pattern) -> bool {
        self.rows.iter().any(|row| matches(row, value))
    }
}

fn is(answer: Answer, expected: &str) -> bool {
    matches!(answer, Answer::Type(Some(found)) if is_subtype(&found, &ty(expected)) && is_subtype(&ty(expected), &found))
}

#[test]
fn a_table_is_exhaustive_if_it_matches_each_value() {
    fn property(table: Table) -> bool {
        let (left, right, model) = (ty(&table.whole()), ty(&table.all_rows()), model());
        match fast(&Question::Subtype { left: left.clone(), right: right.clone() }) {
            Answer::No(Some(d)) => model.member(&d, &left).unwrap() && !model.member(&d, &right).unwrap(),
            answer => answer == Answer::Yes && values().all(|value| table.covers(&value)),
        }
    }
    check(150, property as fn(_) -> _);
}

#[test]
fn overloads_give_what_the_rows_of_some_value_agree_on() {
    fn property(mut table: Table) -> bool {
        table.rows.push([None; 3]);
        let excluded = |index: usize| index % 7;
        let arrow = |(index, &row): (usize, &Pattern)| {
            format!("({} -> 0..7 \\ {})", table.written(row), excluded(index))
        };
        let function = ty(&table.rows.iter().enumerate().map(arrow).collect::<Vec<_>>().join(" & "));
        let may_give = |result: &usize| {
            let allows = |value| {
                table
                    .rows
                    .iter()
                    .enumerate()
                    .all(|(at, row)| excluded(at) != *result || !matches(row, &value))
            };
            values().any(allows)
        };
        let results = union((0..8).filter(may_give).map(|result| result.to_string()));
        is(fast(&Question::Apply { function, argument: ty(&table.whole()) }), &results)
    }
    check(100, property as fn(_) -> _);
}

#[test]
fn tallying_finds_the_bits_on_which_a_table_is_exhaustive() {
    fn property(table: Table) -> bool {
        let open = Table { layout: table.layout.replace('Q', "Q & 'b").leak(), rows: Vec::new() };
        let constraints = vec![(ty(&open.whole()), ty(&table.all_rows()))];
        let Answer::Solutions(solutions) = fast(&Question::Tally { constraints, fixed: Vec::new() }) else {
            return false;
        };
        let widest = [("b".into(), ty("Any"))].into();
        let images: Vec<Type> =
            solutions.iter().map(|sigma| substitute(&substitute(&ty("'b"), sigma), &widest)).collect();
        (0..2).all(|bit| {
            let is_found = images.iter().any(|image| is_subtype(&ty(&bit.to_string()), image));
            is_found == values().filter(|value| value[2] == Some(bit)).all(|value| table.covers(&value))
        })
    }
    check(100, property as fn(_) -> _);
}
