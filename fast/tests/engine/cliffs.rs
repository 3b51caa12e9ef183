//! Questions that a plain search answers in exponential or quadratic time. Steps are counted, not timed.

use crate::{build, joined, with_work};

#[track_caller]
fn assert_subtype_within(steps: u64, left: &str, right: &str) {
    let mut arena = with_work(steps);
    let (left, right) = (build(&mut arena, left), build(&mut arena, right));
    assert_eq!(arena.counterexample(left, right), Ok(None));
}

#[test]
fn tagged_unions_take_linear_work() {
    let tuples = |payload: &str| joined(3000, " | ", |i| format!("(`t{i}, {payload})"));
    assert_subtype_within(300_000, &tuples("0..9"), &tuples("Int"));
    let records = |rest: &str| joined(3000, " | ", |i| format!("{{size: Int, kind: (\"k{i}\", []){rest}}}"));
    assert_subtype_within(300_000, &records(""), &records(", .."));
}

#[test]
fn an_index_keeps_the_parts_without_a_tag() {
    let left = joined(40, " | ", |i| format!("(`t{i}, 0..1)"));
    let tagged = joined(40, " | ", |i| format!("(`t{i}, 0)"));
    assert_subtype_within(100_000, &left, &format!("{tagged} | (Atom, 1)"));
    let mut arena = with_work(100_000);
    let (left, right) = (build(&mut arena, &left), build(&mut arena, &format!("{tagged} | (~`t17, 1)")));
    assert_eq!(arena.counterexample(left, right).unwrap().unwrap().to_string(), "(`t17, 1)");
}

#[test]
fn unions_that_play_no_part_are_not_split() {
    let idle = joined(60, " & ", |i| format!("({{a{i}: Int, ..}} | {{b{i}: Int, ..}})"));
    let clash = "({x: 1, ..} | {x: 2, ..} | {y: 1, ..}) & ({x: 3, ..} | {x: 4, ..} | {y: 1, ..})";
    assert_subtype_within(1_000_000, &format!("{idle} & {clash}"), "{y: 1, ..}");
}

#[test]
fn an_intersection_is_met_one_part_at_a_time() {
    let clauses = |extra: &str| joined(60, " & ", |i| format!("('a{i} | 'b{i}{extra})"));
    assert_subtype_within(1_000_000, &clauses(""), &clauses(" | 'c"));
}

#[test]
fn unions_of_arrows_are_first_tried_as_one_arrow() {
    let left = joined(40, " & ", |i| format!("(({i} -> 0) | ({i} -> 1))"));
    assert_subtype_within(1_000_000, &left, "0..39 -> 0..1");
}

#[test]
fn a_chain_of_lists_has_one_solution_in_any_order() {
    let mut arena = with_work(5_000_000);
    let list = |i: usize| format!("List('v{i})");
    let links =
        (0..60).map(|i| i * 23 % 60).map(|i| (build(&mut arena, &list(i)), build(&mut arena, &list(i + 1))));
    let links: Vec<_> = links.collect();
    assert_eq!(arena.tally_fixing(&links, &[]).unwrap().len(), 1);
}

/// The elements with an odd number of the labels `'a0` to `'a39`, taken in steps of `stride`.
fn parity(stride: usize) -> String {
    let step = |i: usize| format!("P{} = P{i} \\ 'a{1} | 'a{1} \\ P{i}", i + 1, i * stride % 40);
    format!("(P40 where P0 = Empty and {})", joined(40, " and ", step))
}

#[test]
fn a_parity_is_the_same_in_any_order() {
    assert_subtype_within(1_000_000, &parity(1), &parity(17));
    let lists = |stride: usize, item: &str| format!("{} & List({item})", parity(stride));
    assert_subtype_within(1_000_000, &lists(1, "1"), &lists(17, "Int"));
    let mut arena = with_work(1_000_000);
    let (left, right) = (build(&mut arena, &lists(1, "1")), build(&mut arena, &lists(17, "2")));
    let witness = arena.counterexample(left, right).unwrap().unwrap().to_string();
    assert!(witness.starts_with("(1, [])") && witness.matches('^').count() % 2 == 1, "{witness}");
}
