//! Building types from parts, reading them back, and freeing them.

use super::build;
use semsub_fast::{Arena, Budget, FieldTy, Names, Ty, View};
use semsub_spec::syntax::{KeyKind, Reader};

fn shown(arena: &mut Arena, ty: Ty) -> String {
    arena.to_syntax(ty, Names::Declared).unwrap().to_string()
}

fn declared(text: &str) -> Arena {
    let (mut arena, mut reader) = (Arena::new(), Reader::default());
    reader.declare(text).unwrap();
    arena.declare(&reader.declarations).unwrap();
    arena
}

#[test]
fn each_constructor_is_read_back_by_its_view() {
    let mut arena = declared("class Seq(+'a)");
    let int = arena.interval(None, None);
    assert_eq!(arena.tuple(&[int]), int);
    let single = arena.exact_tuple(&[int]);
    assert_eq!(arena.view(single).unwrap(), View::Tuple(vec![int]));
    let rest = arena.rest_tuple(&[int], Ty::ANY);
    assert_eq!(arena.view(rest).unwrap(), View::RestTuple(vec![int], Ty::ANY));
    let tag = arena.tag(&"some".into(), int);
    assert_eq!(arena.view(!tag).unwrap(), View::Not(tag));
    assert_eq!(arena.view(tag).unwrap(), View::Tag("some".into(), int));
    let class = arena.named(&"Seq".into(), &[int]).unwrap();
    assert_eq!(arena.view(class).unwrap(), View::Class("Seq".into(), vec![[Ty::EMPTY, int]]));

    let given = ([FieldTy { label: "a".into(), optional: false, ty: int }], [(KeyKind::String, tag)]);
    let map = arena.map(&given.0, &given.1).unwrap();
    assert_eq!(shown(&mut arena, map), "{a: Int, String => `some(Int)}");
    let View::Map { fields, domains, .. } = arena.view(map).unwrap() else { panic!("it is a map") };
    assert_eq!((&fields[..], &domains[..]), (&given.0[..], &given.1[..]));
}

#[test]
fn what_is_not_declared_gives_no_type() {
    let mut arena = declared("class Seq(+'a) final class Float class Named");
    assert_eq!(arena.named(&"Seq".into(), &[]), None);
    assert_eq!(arena.named(&"Set".into(), &[]), None);
    for classes in [&["Set"][..], &["Seq"], &["Float", "Named"], &[]] {
        let keys = KeyKind::Instance(classes.iter().map(|&name| name.into()).collect());
        assert_eq!(arena.map(&[], &[(keys, Ty::ANY)]), None);
    }
}

#[test]
fn a_set_of_constants_is_spelt_out() {
    let mut arena = Arena::new();
    let ty = build(&mut arena, r#"..0 | 5 | Atom \ `a | "s""#);
    let set = arena.constants(ty).unwrap().unwrap();
    assert_eq!(set.integers, [[None, Some(0.into())], [Some(5.into()), Some(5.into())]]);
    assert_eq!((set.atoms, set.has_other_atoms), (vec!["a".into()], true));
    assert_eq!((set.strings, set.has_other_strings), (vec!["s".into()], false));
    assert_eq!(arena.constants(Ty::ANY).unwrap(), None);
}

#[test]
fn retained_types_keep_their_meaning() {
    let declarations = "class Named type Tree('a) = [] | `node('a, Tree('a), Tree('a))";
    let (mut arena, mut reader) = (declared(declarations), Reader::default());
    reader.declare(declarations).unwrap();
    let texts = [
        r#"Tree(`a | "s" | 100000000000000000000)"#,
        "~{a?: 'a, Named => List('b)}",
        "X where X = (Int, ...X) | 'a -> X",
    ];
    let trees = texts.map(|text| reader.ty(text).unwrap());
    let freed = build(&mut arena, "(`b, 'c, Y) where Y = [] | (Y, 1)");
    let old = trees.clone().map(|tree| arena.build(&tree).unwrap());
    let (before, variable) = (old.map(|ty| shown(&mut arena, ty)), arena.variable(&"a".into()));

    let moved = arena.retain(old);
    assert_eq!(moved.ty(freed), None);
    assert_eq!(moved.variable(variable), Some(arena.variable(&"a".into())));
    for ((old, tree), before) in old.into_iter().zip(trees).zip(before) {
        let (new, again) = (moved.ty(old).unwrap(), arena.build(&tree).unwrap());
        assert_eq!(shown(&mut arena, new), before);
        assert!(arena.is_equivalent(new, again).unwrap());
    }
    let (atom, other) = (build(&mut arena, "`b"), build(&mut arena, "`a"));
    assert!(!arena.is_subtype(atom, other).unwrap());
}

#[test]
fn retaining_keeps_a_long_job_within_its_memory() {
    let run = |retains: bool| {
        let mut budget = Budget::default();
        budget.memory = 1;
        let mut arena = Arena::with_budget(budget);
        let mut kept = build(&mut arena, "(...(Int, Int))");
        (0..40).all(|round| {
            let mut pair = |n: i64| {
                let number = arena.interval(Some(&n.into()), None);
                arena.tuple(&[number, number])
            };
            let pairs: Vec<Ty> = (round * 2000..(round + 1) * 2000).map(&mut pair).collect();
            let all = arena.tuple(&pairs);
            let answer = arena.is_subtype(all, kept);
            if retains {
                kept = arena.retain([kept]).ty(kept).unwrap();
            }
            answer == Ok(true)
        })
    };
    assert!(run(true));
    assert!(!run(false));
}

#[test]
fn a_session_can_move_to_another_thread() {
    use semsub_fast::program::{Options, Session};
    let mut session = Session::new(Options::new(Default::default()));
    let program = Reader::default().program("let id x = x  let one = id 1").unwrap();
    let verdicts = std::thread::spawn(move || session.check(&program).unwrap()).join().unwrap();
    assert_eq!(verdicts[1].outcome.clone().unwrap().to_string(), "1");
}
