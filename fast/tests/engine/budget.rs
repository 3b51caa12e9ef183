use crate::{build, joined, with_work};
use semsub_fast::{Arena, Budget, Names, Ty};
use semsub_spec::Resource;

fn multiples(period: usize) -> String {
    let state = |i| format!("S{i} = {}(Int, S{})", if i == 0 { "[] | " } else { "" }, (i + 1) % period);
    format!("(S0 where {})", joined(period, " and ", state))
}

/// The answer turns only at the end of a long chain of assumptions, wherever that chain was cut.
#[test]
fn an_arena_is_right_after_a_limit() {
    let mut cut_short = 0;
    for work in (300..4000).step_by(37) {
        let mut arena = with_work(work);
        let both = build(&mut arena, &format!("{} & {} \\ []", multiples(11), multiples(13)));
        let limit = arena.is_empty(both).err();
        cut_short += usize::from(limit.is_some_and(|limit| limit.resource == Resource::Work));
        arena.set_budget(Budget::default());
        assert!(arena.counterexample(both, Ty::EMPTY).unwrap().is_some());
        let longer = build(&mut arena, &multiples(143));
        assert!(arena.is_subtype(both, longer).unwrap());
    }
    assert!(cut_short > 20, "{cut_short}");
}

#[test]
fn each_question_has_the_whole_budget() {
    let mut arena = with_work(1000);
    for size in 0..1000 {
        let (sub, sup) = (build(&mut arena, &format!("({size}, [])")), build(&mut arena, "List(Int)"));
        assert!(arena.is_subtype(sub, sup).unwrap());
    }
}

#[test]
fn memory_is_limited() {
    let mut budget = Budget::default();
    budget.memory = 1;
    let mut arena = Arena::with_budget(budget);
    let both = build(&mut arena, &format!("{} & {} \\ []", multiples(211), multiples(223)));
    assert_eq!(arena.is_empty(both).unwrap_err().resource, Resource::Memory);
}

#[test]
fn deep_types_need_no_deep_stack() {
    let deep = || {
        let mut arena = Arena::new();
        let var = arena.fresh_variable();
        let int = arena.interval(None, None);
        let [open, closed] =
            [var.into(), int].map(|leaf| (0..20_000).fold(leaf, |ty, _| arena.tuple(&[int, ty])));
        assert!(arena.counterexample(open, closed).unwrap().is_some());
        assert_eq!(arena.substitute(open, &[(var, int)]).unwrap(), closed);
        assert_eq!(arena.tally(&[(open, closed)], &[var]).unwrap().len(), 1);
        let simple = arena.simplify(closed).unwrap();
        let tree = arena.to_syntax(simple, Names::BuiltIn).unwrap();
        assert_eq!(arena.build(&tree).unwrap(), closed);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(deep).unwrap().join().unwrap();
}

#[test]
fn a_type_that_doubles_is_written_in_linear_space() {
    let mut arena = Arena::new();
    let int = arena.interval(None, None);
    let huge = (0..200).fold(int, |ty, _| arena.tuple(&[ty, ty]));
    let simple = arena.simplify(huge).unwrap();
    let text = arena.to_syntax(simple, Names::BuiltIn).unwrap().to_string();
    assert!(text.len() < 50_000, "{}", text.len());
    assert_eq!(build(&mut arena, &text), huge);
}
