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

#[test]
fn overloads_on_tagged_tuples_take_quadratic_work_at_most() {
    let mut arena = with_work(3_000_000);
    let function = build(&mut arena, &joined(300, " & ", |i| format!("((`t{i}, Int) -> {i})")));
    let argument = build(&mut arena, &joined(300, " | ", |i| format!("(`t{i}, Int)")));
    assert_eq!(arena.apply(function, argument), Ok(Some(build(&mut arena, "0..299"))));
    let result = arena.fresh_variable();
    let call = arena.arrow(argument, result.into());
    assert_eq!(arena.tally(&[(function, call)], &[result]).unwrap().len(), 1);
}

#[test]
fn a_table_of_nested_pairs_is_as_quick_as_a_flat_one() {
    let nested =
        |bit: &dyn Fn(usize) -> String| "(".repeat(10) + "[]" + &joined(10, "", |i| format!(", {})", bit(i)));
    let rows = joined(1024, " | ", |row| nested(&|i| ((row * 37) >> i & 1).to_string()));
    assert_subtype_within(3_000_000, &nested(&|_| "0..1".into()), &rows);
}

#[test]
fn operators_do_not_list_the_clauses_of_many_unions() {
    let mut arena = with_work(1_000_000);
    let records = joined(40, " & ", |i| format!("({{a{i}: Int, ..}} | {{b{i}: Int, ..}})"));
    let record = build(&mut arena, &format!("{records} & ({{id: 1, ..}} | {{id: 2, a7: 0, ..}})"));
    let (found, expected) = (arena.field(record, &"id".into()).unwrap().unwrap(), build(&mut arena, "1..2"));
    assert_eq!(arena.is_equivalent(found, expected), Ok(true));
    let function = build(&mut arena, &joined(40, " & ", |i| format!("(({i} -> `a) | ({i} -> `b))")));
    assert_eq!(arena.dom(function), Ok(Some(build(&mut arena, "0..39"))));
    let (argument, expected) = (build(&mut arena, "7"), build(&mut arena, "`a | `b"));
    let found = arena.apply(function, argument).unwrap().unwrap();
    assert_eq!(arena.is_equivalent(found, expected), Ok(true));
}

#[test]
fn two_variables_against_a_tagged_union_have_a_solution_for_each_tag() {
    let mut arena = with_work(5_000_000);
    let pair = build(&mut arena, "('k, 'v)");
    let union = build(&mut arena, &joined(30, " | ", |i| format!("(`t{i}, {i})")));
    assert_eq!(arena.tally_fixing(&[(pair, union)], &[]).unwrap().len(), 32);
}

#[test]
fn unions_without_tags_take_linear_work() {
    let cases: [fn(usize, &str) -> String; 4] = [
        |i, part| format!("{{a{i}: {part}, b{i}: String, ..}}"),
        |i, part| format!("List(`k{i} | {part})"),
        |i, part| format!("(`k{i} -> {part})"),
        |i, part| format!("(...(`k{i} | {part}))"),
    ];
    for case in cases {
        let union = |part| joined(3000, " | ", |i| case(i, part));
        assert_subtype_within(1_000_000, &union("0.."), &union("Int"));
    }
}

#[test]
fn overloads_are_applied_in_about_linear_work() {
    let domains: [fn(usize) -> String; 4] = [
        |i| format!("`k{i}"),
        |i| format!("`k{i}(Int)"),
        |i| format!("(`k{i}, Int)"),
        |i| format!("{i}0..{i}8"),
    ];
    for domain in domains {
        let mut arena = with_work(1_000_000);
        let function =
            build(&mut arena, &joined(3000, " & ", |i| format!("({} -> `r{i}(Int))", domain(i + 1))));
        let argument = build(&mut arena, &joined(3000, " | ", |i| domain(i + 1)));
        let expected = build(&mut arena, &joined(3000, " | ", |i| format!("`r{i}(Int)")));
        let result = arena.apply(function, argument).unwrap().unwrap();
        assert!(arena.is_equivalent(result, expected).unwrap());
    }
}

#[test]
fn overlapping_arrows_are_applied_without_trying_each_subset() {
    let mut arena = with_work(5_000_000);
    let function =
        build(&mut arena, &joined(100, " & ", |i| format!("({{a{i}: Int, ..}} -> {{r{i}: Int, ..}})")));
    let [argument, expected] =
        ['a', 'r'].map(|stem| build(&mut arena, &joined(100, " | ", |i| format!("{{{stem}{i}: Int, ..}}"))));
    let result = arena.apply(function, argument).unwrap().unwrap();
    assert!(arena.is_equivalent(result, expected).unwrap());
}

#[test]
fn trees_of_pairs_have_a_solution_for_each_leaf_and_one_more() {
    fn tree(first: usize, count: usize, stem: char) -> String {
        match count / 2 {
            0 => format!("'{stem}{first}"),
            half => format!("({}, {})", tree(first, half, stem), tree(first + half, count - half, stem)),
        }
    }
    let mut arena = with_work(1_000_000);
    let [sub, sup] = ['a', 'b'].map(|stem| build(&mut arena, &tree(0, 100, stem)));
    assert_eq!(arena.tally_fixing(&[(sub, sup)], &[]).unwrap().len(), 101);
}

#[test]
fn tallying_skips_the_clauses_that_its_bounds_already_meet() {
    let records = joined(40, " & ", |i| format!("({{a{i}: Int, x: {i}.., ..}} | {{b{i}: Int, x: Int, ..}})"));
    let arrows = joined(40, " & ", |i| format!("(({i} -> Int) | ({i} -> Bool))"));
    for (sub, sup, least) in [(records, "{x: 'a, ..}", "Int"), (arrows, "0 -> 'a", "Int | Bool")] {
        let mut arena = with_work(10_000_000);
        let [sub, sup, expected] = [&sub, sup, &format!("'a | {least}")].map(|text| build(&mut arena, text));
        let solutions = arena.tally_fixing(&[(sub, sup)], &[]).unwrap();
        assert_eq!(solutions.len(), 1);
        assert!(arena.is_equivalent(solutions[0][0].1, expected).unwrap());
    }
}

#[test]
fn a_merge_does_not_cut_what_the_other_side_leaves_alone() {
    let excluded = joined(100, " | ", |i| format!("{{a{i}: Int, b{i}: String, ..}}"));
    let mut arena = with_work(1_000_000);
    let [left, right, expected] =
        [&format!("{{..}} \\ ({excluded})"), "{z: 1}", &format!("{{z: 1, ..}} \\ ({excluded})")]
            .map(|text| build(&mut arena, text));
    let merged = arena.merge(left, right).unwrap().unwrap();
    assert!(arena.is_equivalent(merged, expected).unwrap());
}
