use crate::build;
use semsub_fast::Arena;

fn count_solutions(left: &str, right: &str) -> usize {
    let mut arena = Arena::new();
    let (left, right) = (build(&mut arena, left), build(&mut arena, right));
    let solutions = arena.tally_fixing(&[(left, right)], &[]).unwrap();
    for solution in &solutions {
        let [left, right] = [left, right].map(|ty| arena.substitute(ty, solution).unwrap());
        assert!(arena.is_subtype(left, right).unwrap());
    }
    solutions.len()
}

#[test]
fn a_solution_that_another_covers_is_left_out() {
    assert_eq!(count_solutions("List('a)", "List('b)"), 1);
    assert_eq!(count_solutions("('b, List('a))", "('b, List('b))"), 2);
    assert_eq!(count_solutions("('a, 'a)", "('b, 'b | Int)"), 1);
}

#[test]
fn solutions_that_none_covers_are_all_there() {
    assert_eq!(count_solutions("('a, 'b)", "(Int, Int)"), 3);
    assert_eq!(count_solutions("(1 -> 2) & (3 -> 4)", "'a -> 'b"), 4);
}
