use crate::{Asked, SUBTYPE, Types, check, decided, fast, is_subtype, model};
use quickcheck::TestResult;
use semsub_conformance::protocol::{Answer, Op, Question};
use semsub_fast::{Arena, Names};
use semsub_reference::types::{free_variables, substitute};
use semsub_spec::syntax::{parse_element, parse_type};
use semsub_spec::{Element, Substitution, Type};

fn separates(witness: &Element, (s, t): (&Type, &Type)) -> bool {
    let model = model();
    let read = parse_element(&witness.to_string()).expect("a witness parses back");
    model.member(&read, s).unwrap() && !model.member(&read, t).unwrap()
}

#[test]
fn the_checkers_agree() {
    fn property(asked: Asked<SUBTYPE>) -> TestResult {
        let (s, t) = asked.sides();
        decided(|| Ok(Some(model().subtype(s, t)? == is_subtype(s, t))))
    }
    check(3000, property as fn(_) -> _);
}

#[test]
fn each_witness_separates() {
    fn property(asked: Asked<SUBTYPE>) -> TestResult {
        let sides = asked.sides();
        decided(|| {
            Ok(model().counterexample(sides.0, sides.1)?.map(|own| {
                separates(&own, sides)
                    && matches!(fast(&asked.0), Answer::No(Some(other)) if separates(&other, sides))
            }))
        })
    }
    check(1000, property as fn(_) -> _);
}

/// The reference's "yes" has no witness, so it is held against membership on elements from elsewhere.
#[test]
fn no_element_refutes_a_yes() {
    fn property(asked: Asked<SUBTYPE>) -> TestResult {
        let (s, t) = asked.sides();
        let mut arena = Arena::new();
        let others = semsub_conformance::generate::shrink_type(t).take(12);
        let mut elements = others.filter_map(|other| {
            let (s, other) = (arena.build(s).unwrap(), arena.build(&other).unwrap());
            arena.counterexample(s, other).unwrap()
        });
        decided(|| Ok(model().subtype(s, t)?.then(|| elements.all(|d| !separates(&d, (s, t))))))
    }
    check(400, property as fn(_) -> _);
}

#[test]
fn types_form_a_boolean_algebra_and_constructors_distribute() {
    const LAWS: [(&str, &str); 16] = [
        ("'x | 'y", "'y | 'x"),
        ("'x & 'y", "'y & 'x"),
        ("('x | 'y) | 'z", "'x | ('y | 'z)"),
        ("('x & 'y) & 'z", "'x & ('y & 'z)"),
        ("'x & ('y | 'z)", "'x & 'y | 'x & 'z"),
        ("'x | 'y & 'z", "('x | 'y) & ('x | 'z)"),
        ("'x | 'x & 'y", "'x"),
        ("'x | ~'x", "Any"),
        ("'x & ~'x", "Empty"),
        ("~('x | 'y)", "~'x & ~'y"),
        ("'x \\ ('y \\ 'z)", "'x & ~'y | 'x & 'z"),
        ("('x | 'y, 'z)", "('x, 'z) | ('y, 'z)"),
        ("('x, 'y) \\ ('z, Any)", "('x \\ 'z, 'y)"),
        ("{a?: 'x | 'y, b: 'z}", "{a: 'x, b: 'z} | {b: 'z, a?: 'y}"),
        ("'x | 'y -> 'z", "('x -> 'z) & ('y -> 'z)"),
        ("'x -> 'y & 'z", "('x -> 'y) & ('x -> 'z)"),
    ];
    fn property(Types(types): Types<3>) -> TestResult {
        let sigma: Substitution = ["x", "y", "z"].map(Into::into).into_iter().zip(types).collect();
        decided(|| {
            for law in LAWS {
                let [s, t] = <[_; 2]>::from(law).map(|side| substitute(&parse_type(side).unwrap(), &sigma));
                if !(is_subtype(&s, &t) && is_subtype(&t, &s) && model().equivalent(&s, &t)?) {
                    return Ok(Some(false));
                }
            }
            Ok(Some(true))
        })
    }
    check(100, property as fn(_) -> _);
}

/// Connectives that alternate this deeply are decided in another way than shallow ones.
#[test]
fn the_checkers_agree_on_deep_formulas() {
    fn property(Types(types): Types<2>, choices: (u64, u64)) -> TestResult {
        const PARTS: [&str; 8] = ["'a", "'b", "'c", "~'a", "'x", "~'y", "(Int, D)", "('b, Any)"];
        let formula = |choices: u64| {
            let bits = choices.wrapping_mul(0x9e37_79b9_7f4a_7c15) as usize;
            let step =
                |i: usize| format!("P{} = P{i} \\ {1} | {1} \\ P{i}", i + 1, PARTS[bits >> (8 + 3 * i) & 7]);
            let steps: Vec<_> = (0..6).map(step).collect();
            let text = format!("P6 where P0 = 'c and D = P5 and {}", steps.join(" and "));
            let sigma: Substitution = ["x", "y"].map(Into::into).into_iter().zip(types.clone()).collect();
            substitute(&parse_type(&text).unwrap(), &sigma)
        };
        let (s, t) = (formula(choices.0), formula(choices.1));
        let both = parse_type(&format!("({s}) & ({t})")).unwrap();
        decided(|| {
            Ok(Some(match fast(&Question::Subtype { left: s.clone(), right: t.clone() }) {
                Answer::No(Some(witness)) => separates(&witness, (&s, &t)) && is_subtype(&both, &t),
                answer => answer == Answer::Yes && model().subtype(&s, &t)?,
            }))
        })
    }
    check(300, property as fn(_, _) -> _);
}

#[test]
fn subtyping_survives_substitution() {
    fn property(asked: Asked<SUBTYPE>, Types(images): Types<2>) -> TestResult {
        let (s, t) = asked.sides();
        let sigma: Substitution = (&free_variables(s) | &free_variables(t)).into_iter().zip(images).collect();
        if sigma.is_empty() || !is_subtype(s, t) {
            return TestResult::discard();
        }
        let (s, t) = (substitute(s, &sigma), substitute(t, &sigma));
        decided(|| Ok(Some(is_subtype(&s, &t) && model().subtype(&s, &t)?)))
    }
    check(400, property as fn(_, _) -> _);
}

#[test]
fn the_checkers_substitute_alike() {
    fn property(Types([ty, first, second]): Types<3>) -> TestResult {
        let sigma: Substitution = free_variables(&ty).into_iter().zip([first, second]).collect();
        let mut arena = Arena::new();
        let pairs: Vec<_> =
            sigma.iter().map(|(name, t)| (arena.variable(name), arena.build(t).unwrap())).collect();
        let built = arena.build(&ty).unwrap();
        let instance = arena.substitute(built, &pairs).unwrap();
        let written = arena.to_syntax(instance, Names::Declared).unwrap();
        decided(|| {
            (!sigma.is_empty()).then(|| model().equivalent(&written, &substitute(&ty, &sigma))).transpose()
        })
    }
    check(400, property as fn(_) -> _);
}

#[test]
fn what_is_printed_parses_back_as_equivalent() {
    fn property(asked: Asked<{ Op::Simplify as usize }>) -> TestResult {
        let ty = asked.0.types()[0];
        let Answer::Type(Some(simple)) = fast(&asked.0) else { return TestResult::failed() };
        let mut arena = Arena::new();
        let built = arena.build(ty).unwrap();
        decided(|| {
            for printed in [ty.clone(), simple, arena.to_syntax(built, Names::Declared).unwrap()] {
                let read = parse_type(&printed.to_string()).expect("it parses back");
                if !model().equivalent(&read, ty)? {
                    return Ok(Some(false));
                }
            }
            Ok(Some(true))
        })
    }
    check(500, property as fn(_) -> _);
}

#[test]
fn answers_do_not_depend_on_earlier_questions() {
    /// Asks one arena about every pair of some related types, in the order that `shuffle` picks.
    fn property(asked: Asked<SUBTYPE>, shuffle: u16) -> TestResult {
        let (s, t) = asked.sides();
        let mut types = vec![s.clone(), t.clone()];
        for side in [s, t] {
            model().unfold(side).unwrap().kind().for_each_child(|part| types.push(part.clone()));
        }
        types.truncate(6);
        types.push(parse_type("Empty").unwrap());
        let mut pairs: Vec<_> =
            types.iter().flat_map(|s| types.iter().map(move |t| (s, t))).zip(1u64..).collect();
        pairs.sort_by_key(|(_, position)| position * (u64::from(shuffle) + 2) % 53);
        let mut arena = Arena::new();
        TestResult::from_bool(pairs.into_iter().all(|((s, t), _)| {
            let (left, right) = (arena.build(s).unwrap(), arena.build(t).unwrap());
            let alone = fast(&Question::Subtype { left: s.clone(), right: t.clone() }) == Answer::Yes;
            arena.is_subtype(left, right).unwrap() == alone
                && arena.counterexample(left, right).unwrap().map_or(alone, |d| separates(&d, (s, t)))
        }))
    }
    check(200, property as fn(_, _) -> _);
}
