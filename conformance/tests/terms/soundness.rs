//! Whatever the reference verifies neither gets stuck nor leaves its type, and is what the user is told.

use crate::forged_terms::{Dice, Writer, vocabulary};
use crate::forger::Forger;
use crate::{assert_decisive, outline, reports, sources, term};
use semsub_reference::gradual;
use semsub_reference::programs::{Claim, Machine, Outcome, Refusal, verify, verify_claims};
use semsub_reference::types::{Model, free_variables, substitute};
use semsub_spec::derivation::Derivation;
use semsub_spec::syntax::{Limits, Reader, parse_type};
use semsub_spec::term::{System, Term, TermKind};
use semsub_spec::{Declarations, Limit, Resource, TypeKind};

const BUDGET: u64 = 300_000;

/// Several derivations of one term.
fn forged(mut dice: Dice, system: System) -> Vec<Derivation> {
    let texts = vocabulary(&mut dice, system);
    let (goal, depth) = (dice.pick(&["Int", "Int", "Bool", "(Int, Bool)", "Int -> Int"]), 2 + dice.below(3));
    let term = term(&Writer { dice: &mut dice, system, types: texts, scope: Vec::new() }.term(goal, depth));
    let (model, types) =
        (Model::default().with_budget(BUDGET), texts.iter().map(|text| parse_type(text).unwrap()).collect());
    let mut forger = Forger { dice: &mut dice, system, model, types, gamma: Vec::new(), fuel: 0 };
    let roots = (0..4).filter_map(|_| {
        forger.fuel = 150;
        forger.derive(&term, None)
    });
    roots
        .map(|root| Derivation {
            system,
            style: None,
            declarations: Default::default(),
            environment: Vec::new(),
            root,
        })
        .collect()
}

fn holds_function(value: &Term) -> bool {
    match value.kind() {
        TermKind::Tuple(items) => items.iter().any(holds_function),
        other => !matches!(other, TermKind::Constant(_)),
    }
}

/// How the term goes wrong, if it does. Its value must be in every instance of its type.
fn fault(derivation: &Derivation, runs: &Term) -> Option<String> {
    let (declarations, ty) = (Declarations::default(), &derivation.root.kind().ty);
    let machine = Machine::new(&declarations);
    let is_outside = |value: &Term, extreme: &TypeKind| {
        let instance =
            substitute(ty, &free_variables(ty).into_iter().map(|a| (a, extreme.clone().into())).collect());
        machine.has_type(value, &gradual::maximum(&Model::default(), &instance).unwrap()) == Ok(Some(false))
    };
    machine.outcomes(runs, 300).ok()?.into_iter().find_map(|outcome| match outcome {
        Outcome::Stuck(at) => Some(format!("it is stuck at {at}")),
        // Only in `core` is a function known by its interface.
        Outcome::Value(value) if derivation.system != System::Core && holds_function(&value) => None,
        Outcome::Value(value) if [TypeKind::Empty, TypeKind::Any].iter().any(|it| is_outside(&value, it)) => {
            Some(format!("{value} is not in {ty}"))
        }
        _ => None,
    })
}

#[test]
fn whatever_is_verified_neither_gets_stuck_nor_leaves_its_type() {
    for (system, count) in
        [(System::Core, 3000), (System::Implicit, 300), (System::Occurrence, 300), (System::Unified, 300)]
    {
        let (mut verified, mut with_casts, mut refused_and_wrong) = (0, 0, 0);
        for derivation in sources(count, 1).flat_map(|source| forged(Dice(source), system)) {
            let term = &derivation.root.kind().term;
            match verify(&derivation, Some(BUDGET)) {
                Ok(()) => {
                    let casted = derivation.with_casts(|_| false).map(|casted| casted.term);
                    let runs = casted.as_ref().unwrap_or(term);
                    assert_eq!(fault(&derivation, runs), None, "{runs}\n{}", derivation.to_json().unwrap());
                    (verified, with_casts) = (verified + 1, with_casts + usize::from(casted.is_some()));
                }
                Err(_) => refused_and_wrong += usize::from(fault(&derivation, term).is_some()),
            }
        }
        assert_decisive(&format!("derivations verified in {system}"), verified, count as usize / 2);
        assert_decisive(
            &format!("refused in {system} that do go wrong"),
            refused_and_wrong,
            count as usize / 60,
        );
        if system == System::Core {
            assert_decisive("verified with casts", with_casts, 200);
        }
    }
}

#[track_caller]
fn assert_refused(verdict: Result<(), Refusal>, reason: &str) {
    assert!(matches!(&verdict, Err(Refusal::Invalid(fault)) if fault.reason.contains(reason)), "{verdict:?}");
}

#[test]
fn a_recursion_may_not_assume_more_than_its_interface() {
    let derivation =
        Derivation::from_json(include_str!("recursion-under-annotation.json"), Limits::default()).unwrap();
    assert!(fault(&derivation, &derivation.root.kind().term).unwrap().contains("stuck"));
    assert_refused(verify(&derivation, None), "interface");
    let hidden = "
[Annot] (rec f -> fun x -> x : Int -> Int) : Int -> Int
  [≤] rec f -> fun x -> x : Int -> Int
    [Rec] rec f -> fun x -> x : (Int -> Int) & (Bool -> Bool)
      [→I∧] f : Bool -> Bool ⊢ fun x -> x : (Int -> Int) & (Bool -> Bool)
        [Var] x : Int ⊢ x : Int
        [Var] x : Bool ⊢ x : Bool";
    assert_refused(verify(&outline::derivation(System::Core, hidden), None), "interface");
    assert_eq!(verify(&outline::derivation(System::Unified, hidden), None), Ok(()));
}

#[test]
fn an_unknown_type_elsewhere_does_not_make_a_static_term_gradual() {
    let by_a_parameter = "
[→E] n : Int | ? ⊢ (fun x -> x) 1 : String
  [⊑] fun x -> x : 1 -> String
    [→I] fun x -> x : ? -> ?
      [Var] x : ? ⊢ x : ?
  [Const] 1 : 1";
    let by_an_instance = "
[→E] n : Int | ?; id : forall 'a. 'a -> 'a ⊢ id 1 : String
  [⊑] id : 1 -> String
    [Var] id : ? -> ? -- {'a := ?}
  [Const] 1 : 1";
    let by_a_recursion = "
[Rec] n : Int | ? ⊢ rec f -> fun x -> f : Any -> String
  [→I] f : ? ⊢ fun x -> f : Any -> String
    [⊑] x : Any ⊢ f : String
      [Var] f : ?";
    for text in [by_a_parameter, by_an_instance, by_a_recursion] {
        assert_refused(verify(&outline::derivation(System::Core, text), None), "brings in a `?`");
    }
}

#[test]
fn an_unknown_function_is_cast_before_it_is_called() {
    let text = "
[→E] (not : ? -> Int) (1 : ?) : Int
  [Annot] (not : ? -> Int) : ? -> Int
    [Op] not : (true -> false) & (false -> true)
  [Annot] (1 : ?) : ?
    [Const] 1 : 1";
    assert_refused(verify(&outline::derivation(System::Core, text), None), "must be cast");
}

/// The verdicts on a program, after `change` to what the fast checker claims of it.
fn verdicts(
    text: &str,
    change: impl for<'a> FnOnce(&mut [Claim<'a>], &'a Others),
) -> Vec<Result<(), Refusal>> {
    let program = Reader::default().program(text).unwrap();
    let others = Others {
        string: TypeKind::String.into(),
        widened: outline::derivation(System::Core, "[Const] n : Int | ? ⊢ 2 : 2"),
        from_nothing: outline::derivation(System::Core, "[Efq] never : Empty ⊢ 1 1 : Int"),
    };
    let found = reports(&program);
    let mut claims =
        Vec::from_iter(found.iter().filter(|report| report.is_definition).map(|report| {
            match (&report.outcome, &report.derivation) {
                (Ok(shown), Some(derivation)) => {
                    Claim::Derived { derivation, shown, with_casts: report.with_casts.as_ref() }
                }
                _ => Claim::Rejected,
            }
        }));
    change(&mut claims, &others);
    let verdicts =
        verify_claims(Model::new(&program.declarations), &program, program.system.unwrap(), &claims);
    verdicts.into_iter().flatten().collect()
}

/// What a wrong claim is made of.
struct Others {
    string: semsub_spec::Type,
    widened: Derivation,
    from_nothing: Derivation,
}

fn claim(derivation: &Derivation) -> Claim<'_> {
    Claim::Derived { derivation, shown: &derivation.root.kind().ty, with_casts: None }
}

#[test]
fn the_type_shown_is_verified_and_nothing_rests_on_a_refused_definition() {
    let text = "#system core let n : Int = 1  let next = n + 1  let last = next  let apart = 2";
    assert!(verdicts(text, |_, _| ()).iter().all(Result::is_ok));
    let found = verdicts(text, |claims, others| {
        if let Claim::Derived { shown, .. } = &mut claims[0] {
            *shown = &others.string;
        }
    });
    assert_refused(found[0].clone(), "not a subtype of `String`");
    assert_refused(found[1].clone(), "rests on `n`");
    assert_refused(found[2].clone(), "rests on `next`");
    assert_eq!(found[3], Ok(()));
    let limit = Limit { resource: Resource::Work, allowed: 0 };
    let found = verdicts(text, |claims, _| claims[0] = Claim::Underived(limit));
    assert_eq!(found, [Err(limit.into()), Err(limit.into()), Err(limit.into()), Ok(())]);
}

#[test]
fn an_assumption_is_the_earlier_definitions_own_and_says_nothing_of_a_value() {
    let found = verdicts("#system core let n : Int = 1  let two = 2", |claims, others| {
        claims[1] = claim(&others.widened)
    });
    assert_refused(found[1].clone(), "no earlier definition gives");
    let text = "#system core val never : Empty  let stuck = 1 1";
    let found = verdicts(text, |claims, others| claims[0] = claim(&others.from_nothing));
    assert_refused(found[0].clone(), "empty type");
}

#[test]
fn the_term_that_runs_has_the_casts_of_the_derivation() {
    let text = "#system core let coerce = fun['a -> 'b] x -> (x : ?)  let n = (coerce 1 : Int)";
    assert_eq!(verdicts(text, |_, _| ()), [Ok(()), Ok(())]);
    for position in [0, 1] {
        let found = verdicts(text, |claims, _| {
            if let Claim::Derived { with_casts, .. } = &mut claims[position] {
                *with_casts = None;
            }
        });
        assert_refused(found[position].clone(), "other casts");
    }
}
