use crate::{Asked, check, decided, model};
use quickcheck::TestResult;
use semsub_conformance::protocol::{Answer, Checker, Engine, Op, Question, RefusalKind, Settings};
use semsub_reference::types::free_variables;
use semsub_spec::syntax::parse_type;
use semsub_spec::{Limit, Name, Resource, Substitution, Type};
use std::collections::BTreeSet;

type Problem = Asked<{ Op::Tally as usize }>;

/// Now and then a small problem has a very large search, which is no use to a quick test.
fn solutions(constraints: &[(Type, Type)], fixed: &[Name]) -> Result<Vec<Substitution>, Limit> {
    let mut settings = Settings::default();
    settings.fast.work = 300_000;
    let question = Question::Tally { constraints: constraints.to_vec(), fixed: fixed.to_vec() };
    match Checker::with_settings(Engine::Fast, settings).answer(&question) {
        Ok(Answer::Solutions(solutions)) => Ok(solutions),
        Err(refusal) if refusal.kind == RefusalKind::Limit => {
            Err(Limit { resource: Resource::Work, allowed: settings.fast.work })
        }
        other => panic!("{other:?} is no answer to tallying"),
    }
}

#[test]
fn every_solution_holds() {
    fn property(Asked(question): Problem) -> TestResult {
        let Question::Tally { constraints, fixed } = &question else { unreachable!() };
        decided(|| {
            let solutions = solutions(constraints, fixed)?;
            let verdicts = solutions.iter().map(|sigma| model().solves(constraints, fixed, sigma));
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
        decided(|| {
            let (model, returned) = (model(), solutions(constraints, fixed)?);
            let mut verdict = None;
            'grounds: for ground in &grounds {
                if !model.solves(constraints, fixed, ground)? {
                    continue;
                }
                verdict = Some(true);
                for general in &returned {
                    if model.instance(ground, general, &flexible, fixed, solutions)?.is_some() {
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
