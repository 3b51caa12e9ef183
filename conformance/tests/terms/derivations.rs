//! The fast checker and the search against the checker of derivations.

use crate::{assert_decisive, assert_faultless, assorted, monomorphic_core, reports, sources};
use quickcheck::Gen;
use semsub_conformance::terms;
use semsub_reference::programs::{Refusal, algorithmic, search, verify};
use semsub_reference::types::Model;
use semsub_spec::derivation::{Derivation, Proof, Rule, Step, Style};
use semsub_spec::syntax::{Limits, Reader};
use semsub_spec::term::{Item, Program, System, TermKind};
use semsub_spec::{Declarations, TypeKind};

#[test]
fn generated_programs_read_back() {
    let term =
        |item: &Item| if let Item::Let(definition) = item { Some(definition.term.clone()) } else { None };
    let terms_of = |program: &Program| Vec::from_iter(program.items.iter().map(term));
    for mut source in sources(100, 12) {
        for program in System::ALL.into_iter().flat_map(|system| assorted(&mut source, system)) {
            let read = Reader::default()
                .program(&program.to_string())
                .unwrap_or_else(|error| panic!("{error}: {program}"));
            assert_eq!(terms_of(&read), terms_of(&program), "{program}");
        }
    }
}

#[test]
fn core_accepts_its_well_typed_programs() {
    for mut source in sources(300, 12) {
        let program = terms::program(&mut source, System::Core);
        for report in reports(&program) {
            assert!(report.outcome.is_ok(), "{}: {}\n{program}", report.name, report.outcome.unwrap_err());
        }
    }
}

#[test]
fn the_checkers_agree_on_monomorphic_programs() {
    let (mut accepted, mut rejected) = (0, 0);
    let mut disagreement = |program: &Program| {
        for (report, literal) in reports(program).into_iter().zip(algorithmic(program)) {
            match (&report.outcome, literal) {
                (Ok(found), Ok(least)) if Model::default().equivalent(found, &least) != Ok(false) => {
                    accepted += 1
                }
                (Err(_), Err(Refusal::Invalid(_))) => rejected += 1,
                (_, Err(Refusal::Unsupported(_) | Refusal::Limit(_))) => break,
                (Ok(found), Ok(least)) => return Some(format!("{}: {found} against {least}", report.name)),
                (Ok(_), Err(refusal)) => {
                    return Some(format!("{}: only the reference rejects: {refusal}", report.name));
                }
                (Err(problem), _) => {
                    return Some(format!("{}: only the fast checker rejects: {problem}", report.name));
                }
            }
        }
        None
    };
    for mut source in sources(250, 10) {
        assorted(&mut source, monomorphic_core())
            .iter()
            .for_each(|program| assert_faultless(program, &mut disagreement));
    }
    assert_decisive("definitions accepted by both", accepted, 700);
    assert_decisive("definitions rejected by both", rejected, 150);
}

#[test]
fn nested_overloading_cannot_make_the_algorithmic_system_hang() {
    let text = format!("let f = {}0", "fun[(1 -> Any) & (2 -> Any)] x -> ".repeat(60));
    let verdict = algorithmic(&Reader::default().program(&text).unwrap()).remove(0);
    assert!(matches!(verdict, Err(Refusal::Limit(_))), "{verdict:?}");
}

/// Why the derivation, one of its restylings or its JSON is refused, if so.
fn fault_in(derivation: &Derivation) -> Option<String> {
    let reread = Derivation::from_json(&derivation.to_json().unwrap(), Limits::default());
    if reread.as_ref() != Ok(derivation) {
        return Some(format!("the JSON does not read back: {:?}", reread.err()));
    }
    Style::ALL.into_iter().find_map(|style| match verify(&derivation.restyled(style)?, None) {
        Err(Refusal::Invalid(fault)) => Some(format!("in the {style} style, {}", Refusal::Invalid(fault))),
        _ => None,
    })
}

#[test]
fn every_derivation_verifies_in_every_style() {
    for system in System::ALL {
        let mut verified = 0;
        let mut fault = |program: &Program| {
            reports(program).into_iter().find_map(|report| match report.verified? {
                Ok(()) => {
                    verified += 1;
                    fault_in(&report.derivation?)
                }
                Err(refusal) => Some(format!("{}: {refusal}", report.name)),
            })
        };
        for mut source in sources(60, 10) {
            assorted(&mut source, system).iter().for_each(|program| assert_faultless(program, &mut fault));
        }
        assert_decisive(&format!("derivations verified in {system}"), verified, 150);
    }
}

#[test]
fn what_the_search_finds_verifies() {
    let mut found = 0;
    for mut source in sources(100, 5) {
        let term = terms::plain(&mut source, System::Occurrence);
        if let Ok(Some(derivation)) = search(&Declarations::default(), &term, &TypeKind::Any.into()) {
            assert_eq!(verify(&derivation, None), Ok(()), "{term}");
            assert_eq!(fault_in(&derivation), None, "{term}");
            found += 1;
        }
    }
    assert_decisive("terms typed by the search", found, 50);
}

/// `step` with a change after which its rule cannot apply.
fn damaged(source: &mut Gen, step: &Step) -> Option<Step> {
    use Rule::*;
    let mut changed = step.clone();
    match (source.choose(&[0, 1, 2, 3, 4])?, step.rule) {
        (_, ExFalso) => return None,
        (0, _) => {
            changed.term =
                TermKind::Apply(step.term.clone(), TermKind::Constant(semsub_spec::Constant::nil()).into())
                    .into()
        }
        (
            1,
            Constant | Operator | Variable | TupleIntro | RecordIntro | Let | Annotation
            | ArrowIntroInterface,
        ) => {
            changed.ty = TypeKind::Not(step.ty.clone()).into();
        }
        (2, Intersection | ArrowIntroCanonical | ArrowIntroInterface | Union | UnionCanonical) => {
            return None;
        }
        (2, _) => _ = changed.premises.pop()?,
        (
            3,
            Let | Recursion | ArrowIntro | ArrowIntroCanonical | ArrowIntroInterface | Union | UnionCanonical,
        ) => {
            changed.premises.last_mut()?.assumes.clear();
        }
        (4, _) => changed.rule = if step.rule == Constant { Variable } else { Constant },
        _ => return None,
    }
    Some(changed)
}

/// `proof` damaged at a step that a random path from its root leads to.
fn damaged_somewhere(source: &mut Gen, proof: &Proof) -> Option<Proof> {
    let mut step = proof.kind().clone();
    if step.premises.is_empty() || *source.choose(&[true, false, false, false, false])? {
        return damaged(source, &step).map(Proof::from);
    }
    let index = *source.choose(&Vec::from_iter(0..step.premises.len()))?;
    step.premises[index].proof = damaged_somewhere(source, &step.premises[index].proof)?;
    Some(step.into())
}

#[test]
fn a_derivation_damaged_at_one_step_is_refused() {
    let mut refused = 0;
    for (mut source, system) in sources(120, 10).zip(System::ALL.into_iter().cycle()) {
        let sound = reports(&terms::program(&mut source, system))
            .into_iter()
            .filter(|report| report.verified == Some(Ok(())));
        for derivation in sound.filter_map(|report| report.derivation) {
            for root in (0..8).filter_map(|_| damaged_somewhere(&mut source, &derivation.root)) {
                let damaged = Derivation { root, ..derivation.clone() };
                assert!(
                    matches!(verify(&damaged, None), Err(Refusal::Invalid(_))),
                    "{}",
                    damaged.to_json().unwrap()
                );
                refused += 1;
            }
        }
    }
    assert_decisive("damaged derivations", refused, 800);
}
