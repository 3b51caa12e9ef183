//! Each operator of both checkers, held against the operation itself on every value of a small universe.
//!
//! Parts are 0, 1 or 2, and the types here cannot tell 2 from any other element. A type has at most three
//! constructors, two of them negated, so the universes are large enough to hold a value for each result.

use crate::{random, setting};
use quickcheck::Gen;
use semsub_conformance::protocol::{Answer, Checker, Engine, Question};
use semsub_reference::types::Model;
use semsub_spec::syntax::{Reader, parse_element, parse_type};
use semsub_spec::{Element, Type};
use std::collections::{BTreeMap, BTreeSet};

type Tuple = Vec<u8>;
/// From keys, as they are written.
type Map = BTreeMap<&'static str, u8>;

const PARTS: [&str; 9] = ["0", "1", "(0 | 1)", "(0 | 1)", "Any", "Any", "~0", "~1", "Empty"];

fn pick<T: Copy>(random: &mut Gen, choices: &[T]) -> T {
    *random.choose(choices).unwrap()
}

fn tuple_type(random: &mut Gen) -> String {
    let mut items: String =
        (0..pick(random, &[0, 1, 1, 2, 2])).map(|_| format!("{}, ", pick(random, &PARTS))).collect();
    if pick(random, &[true, true, false]) {
        items += &format!("...{}", pick(random, &PARTS));
    }
    format!("({items})")
}

fn map_type(random: &mut Gen) -> String {
    let mut entries = Vec::new();
    for choices in [["a: ", "a?: ", ""], ["Int => ", "Int => ", ""], ["Any => ", "", ""]] {
        entries.extend(
            Some(pick(random, &choices))
                .filter(|key| !key.is_empty())
                .map(|key| key.to_owned() + pick(random, &PARTS)),
        );
    }
    format!("{{{}}}", entries.join(", "))
}

/// Connectives over some constructors, and how many of these are negated.
fn combination(random: &mut Gen, constructor: fn(&mut Gen) -> String) -> (String, usize) {
    let pattern = pick(
        random,
        &["S", "S | T", "S & T", r"S \ T", r"S \ T", r"(S | T) \ U", r"S \ T | U", r"S \ T \ U"],
    );
    let text = pattern.chars().map(|c| if c.is_alphabetic() { constructor(random) } else { c.into() });
    (text.collect(), pattern.matches('\\').count())
}

/// Some values, each with its element.
struct Universe<V>(Vec<(V, Element)>);

impl<V: Clone + Ord> Universe<V> {
    fn new(values: impl IntoIterator<Item = V>, text: impl Fn(&V) -> String) -> Self {
        Universe(
            values.into_iter().map(|value| (value.clone(), parse_element(&text(&value)).unwrap())).collect(),
        )
    }

    fn within(&self, ty: &Type) -> BTreeSet<V> {
        let members = self.0.iter().filter(|(_, element)| Model::default().member(element, ty).unwrap());
        members.map(|(value, _)| value.clone()).collect()
    }

    fn of(&self, text: &str) -> BTreeSet<V> {
        self.within(&parse_type(text).unwrap())
    }
}

fn parts() -> Universe<u8> {
    Universe::new(0..3, u8::to_string)
}

fn tuples(longest: u32) -> Universe<Tuple> {
    let of_length = |length| {
        (0..3u32.pow(length)).map(move |n| (0..length).map(|at| (n / 3u32.pow(at) % 3) as u8).collect())
    };
    Universe::new((0..=longest).flat_map(of_length), |tuple: &Tuple| {
        format!("({})", tuple.iter().map(|part| format!("{part},")).collect::<String>())
    })
}

/// The maps that have, under each key, nothing or one of its parts.
fn maps(keys: &[(&'static str, &[u8])]) -> Universe<Map> {
    let mut all = vec![Map::new()];
    for &(key, parts) in keys {
        let with = |map: &Map| {
            Vec::from_iter(parts.iter().map(|&part| map.clone().into_iter().chain([(key, part)]).collect()))
        };
        all.extend(all.iter().flat_map(with).collect::<Vec<_>>());
    }
    Universe::new(all, |map| {
        format!("{{{}}}", map.iter().map(|(key, part)| format!("{key} => {part},")).collect::<String>())
    })
}

const ANY: &[u8] = &[0, 1, 2];

/// Each set of parts stands under some integers, and each under some strings.
fn varied_maps() -> Universe<Map> {
    maps(&[
        ("`a", ANY),
        ("0", &[0]),
        ("1", &[1]),
        ("2", &[2]),
        ("\"0\"", &[0]),
        ("\"1\"", &[1]),
        ("\"2\"", &[2]),
    ])
}

/// What each checker answers.
fn answers(text: &str) -> [Option<Type>; 2] {
    let question = Question::from_inquiry(Reader::default().inquiry(text).unwrap()).remove(0);
    [Engine::Reference, Engine::Fast].map(|engine| match Checker::new(engine).answer(&question) {
        Ok(Answer::Type(ty)) => ty,
        other => panic!("{text}: {other:?}"),
    })
}

/// Checks that an operator holds just these `results` of a universe, and says whether there are any.
fn gives<V: Clone + Ord + std::fmt::Debug>(
    text: &str,
    universe: &Universe<V>,
    results: Option<BTreeSet<V>>,
) -> bool {
    let results = results.map(|all| {
        universe.0.iter().map(|(value, _)| value.clone()).filter(|value| all.contains(value)).collect()
    });
    for answer in answers(text) {
        assert_eq!(answer.as_ref().map(|ty| universe.within(ty)), results, "{text} gives {answer:?}");
    }
    results.is_some_and(|all: BTreeSet<V>| !all.is_empty())
}

/// Runs `case` until it has had enough results to say something.
fn repeat(decisive: u64, mut case: impl FnMut(&mut Gen) -> bool) {
    let (mut random, decisive) = (random(), (decisive * setting("SEMSUB_SCALE")) as usize);
    assert_eq!((0..20 * decisive).filter(|_| case(&mut random)).take(decisive).count(), decisive);
}

/// The results of an operation that needs `length` components; `None` if a tuple is shorter.
fn on_tuples<R: Ord>(
    all: BTreeSet<Tuple>,
    length: usize,
    operate: impl Fn(Tuple) -> Vec<R>,
) -> Option<BTreeSet<R>> {
    all.iter().all(|tuple| tuple.len() >= length).then(|| all.into_iter().flat_map(operate).collect())
}

#[test]
fn on_components() {
    let (arguments, results, parts) = (tuples(5), tuples(4), parts());
    repeat(80, |random| {
        let (index, value) = (pick(random, &[0, 1, 2]), pick(random, &PARTS));
        let long = format!(" & ({}..)", "Any, ".repeat(index + pick(random, &[0, 1, 1])));
        let ty = format!("({}){}", combination(random, tuple_type).0, pick(random, &[&long, &long, ""]));
        let (all, values) = (arguments.of(&ty), parts.of(value));
        let spliced = |removed: usize| {
            on_tuples(all.clone(), index + removed, |tuple| {
                values
                    .iter()
                    .map(|&value| [&tuple[..index], &[value], &tuple[index + removed..]].concat())
                    .collect()
            })
        };
        gives(
            &format!("project {index}, {ty}"),
            &parts,
            on_tuples(all.clone(), index + 1, |tuple| vec![tuple[index]]),
        );
        let shorter =
            on_tuples(all.clone(), index + 1, |tuple| vec![[&tuple[..index], &tuple[index + 1..]].concat()]);
        gives(&format!("remove {index}, {ty}"), &results, shorter);
        gives(&format!("insert {index}, {value}, {ty}"), &results, spliced(0));
        gives(&format!("put {index}, {value}, {ty}"), &results, spliced(1))
    });
}

#[test]
fn lookup() {
    let (universe, parts) = (varied_maps(), parts());
    repeat(80, |random| {
        let ty = combination(random, map_type).0;
        let keys =
            pick(random, &["`a", "Int", "String", "`a | Int", "~Int", r"~`a \ String \ Atom & Int", "Any"]);
        let held =
            Universe::new(["`a", "0", "1", "2", "\"0\"", "\"1\"", "\"2\""], |key| key.to_string()).of(keys);
        let entries = universe.of(&ty).into_iter().flatten();
        let found = entries.filter(|(key, _)| held.contains(key)).map(|(_, part)| part);
        gives(&format!("lookup {keys}, {ty}"), &parts, Some(found.collect()))
    });
}

#[test]
fn on_fields() {
    let (universe, parts) = (maps(&[("`a", ANY), ("`b", ANY), ("0", ANY), ("\"s\"", ANY)]), parts());
    repeat(60, |random| {
        let (ty, key, value) =
            (combination(random, map_type).0, pick(random, &["`a", "`b"]), pick(random, &PARTS));
        let (all, label) = (universe.of(&ty), &key[1..]);
        let without: BTreeSet<Map> =
            all.into_iter().map(|map| map.into_iter().filter(|entry| entry.0 != key).collect()).collect();
        let values = parts.of(value);
        let with = without.iter().flat_map(|map| {
            values.iter().map(move |&value| map.clone().into_iter().chain([(key, value)]).collect())
        });
        gives(&format!("put {label}, {value}, {ty}"), &universe, Some(with.collect()));
        gives(&format!("remove {label}, {ty}"), &universe, Some(without))
    });
}

/// Exact, unless the left type can ask for two entries. Then a map may be let in whose copy under more keys is a
/// result.
#[test]
fn merge() {
    let universe = maps(&[("`a", ANY), ("0", ANY), ("1", ANY), ("\"s\"", ANY)]);
    repeat(60, |random| {
        let [(left, negated), (right, _)] = [(); 2].map(|()| combination(random, map_type));
        let (text, rights) = (format!("merge {left}, {right}"), universe.of(&right));
        let merged = |left: Map| {
            rights.iter().map(move |right| left.clone().into_iter().chain(right.clone()).collect())
        };
        let results: BTreeSet<Map> = universe.of(&left).into_iter().flat_map(merged).collect();
        if negated < 2 {
            return gives(&text, &universe, Some(results));
        }
        for answer in answers(&text) {
            let admitted = universe.within(&answer.unwrap());
            assert!(admitted.is_superset(&results), "{text}");
            for map in admitted.iter().filter(|map| !map.contains_key("1") && !map.contains_key("\"s\"")) {
                let copied = map.clone().into_iter().chain(map.get("0").map(|&part| ("1", part))).collect();
                assert!(results.contains(&copied), "{text} admits {map:?}");
            }
        }
        !results.is_empty()
    });
}
