use crate::{Asked, check, decided, fast};
use quickcheck::TestResult;
use semsub_conformance::protocol::{Answer, Op, Question};
use semsub_reference::types::{Model, free_variables};
use semsub_spec::syntax::parse_type;
use semsub_spec::{Name, Substitution, Type};
use std::collections::BTreeSet;

type Problem = Asked<{ Op::Tally as usize }>;

fn solutions(constraints: &[(Type, Type)], fixed: &[Name]) -> Vec<Substitution> {
    match fast(&Question::Tally { constraints: constraints.to_vec(), fixed: fixed.to_vec() }) {
        Answer::Solutions(solutions) => solutions,
        other => panic!("{other:?} is no answer to tallying"),
    }
}

#[test]
fn every_solution_holds() {
    fn property(Asked(question): Problem) -> TestResult {
        let Question::Tally { constraints, fixed } = &question else { unreachable!() };
        decided(|| {
            let solutions = solutions(constraints, fixed);
            let verdicts = solutions.iter().map(|sigma| Model::default().solves(constraints, fixed, sigma));
            Ok(verdicts.collect::<Result<Vec<_>, _>>()?.into_iter().reduce(|all, one| all && one))
        })
    }
    check(1000, property as fn(_) -> _);
}

#[test]
fn every_small_ground_solution_is_an_instance_of_one_returned() {
    fn property(Asked(question): Problem) -> TestResult {
        let Question::Tally { constraints, fixed } = &question else { unreachable!() };
        let variables: BTreeSet<Name> = question.types().into_iter().flat_map(free_variables).collect();
        let flexible: Vec<Name> = variables.into_iter().filter(|name| !fixed.contains(name)).collect();
        let small =
            ["Empty", "Any", "Int", "true | `a | 1", "~Int", "(Any, Any)", "List(Any)", "Empty -> Any"];
        let small = match flexible.len() {
            0 | 5.. => return TestResult::discard(),
            1 => &small[..],
            count => &small[..6 - count],
        };
        let mut grounds = vec![Substitution::new()];
        for name in &flexible {
            let extended = |sigma: Substitution| {
                small.iter().map(move |t| {
                    sigma.clone().into_iter().chain([(name.clone(), parse_type(t).unwrap())]).collect()
                })
            };
            grounds = grounds.into_iter().flat_map(extended).collect();
        }
        let (model, returned) = (Model::default(), solutions(constraints, fixed));
        decided(|| {
            let mut verdict = None;
            'grounds: for ground in &grounds {
                if !model.solves(constraints, fixed, ground)? {
                    continue;
                }
                verdict = Some(true);
                for general in &returned {
                    if model
                        .instance(ground, general, &flexible, fixed, |c, f| Ok(solutions(c, f)))?
                        .is_some()
                    {
                        continue 'grounds;
                    }
                }
                return Ok(Some(false));
            }
            Ok(verdict)
        })
    }
    check(300, property as fn(_) -> _);
}
