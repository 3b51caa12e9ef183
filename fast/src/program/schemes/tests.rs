use super::{reduce, without_redundant_arrows};
use crate::{Arena, Names};
use semsub_spec::syntax::parse_type;

/// The scheme of `text` as it is shown, once its instance is seen to justify it.
fn shown(text: &str) -> String {
    Arena::new().metered(|arena| {
        let ty = arena.build(&parse_type(text).unwrap()).unwrap();
        let fixed = arena.variable(&"fixed".into());
        let (instance, reduced) = reduce(arena, ty, &|var| var == fixed).unwrap();
        let simplified = without_redundant_arrows(arena, reduced, &|var| var == fixed).unwrap();
        let instance = arena.substitute(ty, &instance).unwrap();
        assert!(arena.is_subtype(instance, simplified).unwrap(), "{text}");
        let mut left = arena.variables(simplified);
        left.retain(|&var| var != fixed);
        let names = ["a", "b"].map(|name| arena.variable(&name.into()).into());
        let named = arena.substitute(simplified, &Vec::from_iter(left.into_iter().zip(names))).unwrap();
        arena.to_syntax(named, Names::Declared).unwrap().to_string()
    })
}

#[test]
fn idle_variables_go() {
    for (text, expected) in [
        ("'x & Int -> 'y | Int", "Int -> Int"),
        ("'x -> 'y -> 'x | 'y", "'a -> 'a -> 'a"),
        ("'x & {n: 'y & Int} -> 'x & {n: 'y & Int}", "'a & {n: Int} -> 'a & {n: Int}"),
        ("'x & 'y -> ('x, 'y)", "'a -> ('a, 'a)"),
        ("'x & Int -> 'x | Int", "Int -> Int"),
        ("'x | 'y -> ('x | 'y, 'y | 1)", "'a -> ('a, 1)"),
        (
            "X -> Y where X = 'p & ([] | ('h, 't & X & List(Any))) and Y = 'r | [] | ('h, Y)",
            "List('a) -> List('a)",
        ),
    ] {
        assert_eq!(shown(text), expected);
    }
}

#[test]
fn needed_and_fixed_variables_stay() {
    for (text, expected) in [
        ("'y -> 'x -> ('x, 'y)", "'a -> 'b -> ('b, 'a)"),
        ("'x & Int -> 'x", "'a & Int -> 'a"),
        ("'x -> 'fixed", "Any -> 'fixed"),
    ] {
        assert_eq!(shown(text), expected);
    }
}

#[test]
fn implied_arrows_go() {
    assert_eq!(shown("('x -> 'x) & (Int -> Int)"), "'a -> 'a");
    assert_eq!(shown("Int -> ('x -> ('x, 'x)) & (Bool -> (Bool, Bool))"), "Int -> 'a -> ('a, 'a)");
    assert_eq!(shown("('x -> 'x) & ('y & Int -> 0)"), "(Int -> 0) & ('a -> 'a)");
}
