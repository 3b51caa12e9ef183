//! Whatever is done to a proof, each step that the checker still accepts is true of the domain.

use crate::{Inclusion, generated, rules::EXAMPLES};
use quickcheck::{Arbitrary, Gen};
use semsub_conformance::generate::Generator;
use semsub_conformance::protocol::Features;
use semsub_reference::proofs::{inclusions, verify};
use semsub_reference::types::Model;
use semsub_spec::TypeKind;
use semsub_spec::proof::internal::{Column, Literal, Table};
use semsub_spec::proof::{Proof, Rule};
use std::collections::BTreeMap;

fn proofs(count: u64) -> impl Iterator<Item = Proof> {
    let examples = EXAMPLES.iter().map(|(_, text)| Inclusion::read(text));
    examples.chain(generated(count)).filter_map(|inclusion| inclusion.proof())
}

/// The first step whose sequent has an element, by enumeration. Steps that are as in a `true_proof` need no look.
fn false_step(proof: &Proof, true_proof: Option<&Proof>) -> Option<String> {
    let model = Model::new(&proof.declarations).with_budget(3_000_000);
    let mut table = Table::new(&proof.declarations, Box::new(move |ty| model.unfold(ty)));
    let mut types = vec![Literal::ANY];
    let known = true_proof.iter().flat_map(|proof| &proof.arguments).flat_map(|argument| &argument.steps);
    let known = Vec::from_iter(known.map(|step| &step.sequent));
    let look_up =
        |types: &[Literal], written: Literal| types[written.number()].negated_if(written.is_negated());
    for (argument, (left, right)) in
        proof.arguments.iter().zip(inclusions(&model, &proof.left, &proof.right).ok()?)
    {
        if true_proof.is_none() && model.subtype(&left, &right) == Ok(false) {
            return Some("the inclusion".into());
        }
        types.extend([left, right].map(|side| table.side(&side).unwrap()));
        for mut mention in argument.types.iter().cloned() {
            mention.literals().into_iter().for_each(|literal| *literal = look_up(&types, *literal));
            types.push(table.mentioned(mention).unwrap().unwrap());
        }
        for step in argument.steps.iter().filter(|step| !known.contains(&&step.sequent)) {
            let literals = step.sequent.iter().map(|&literal| table.shown(look_up(&types, literal)));
            let clause = TypeKind::Intersection(literals.collect()).into();
            if model.is_empty(&clause) == Ok(false) {
                return Some(format!("{} on {clause}", step.rule));
            }
        }
    }
    None
}

/// The proof with one thing changed in one step, and that step's rule.
fn damaged(proof: &Proof, random: &mut Gen) -> Option<(Proof, Rule)> {
    let mut below = |bound: usize| {
        (0..12).fold(0, |bits, _| bits << 1 | usize::from(bool::arbitrary(random))) % bound.max(1)
    };
    let mut damaged = proof.clone();
    let argument = &mut damaged.arguments[0];
    let (steps, types) = (argument.steps.len(), argument.types.len() + 3);
    let (at, literal) = (below(steps), Literal::new(below(types)).negated_if(below(2) == 0));
    let step = &mut argument.steps[at];
    let [in_sequent, in_premises, in_cases] =
        [step.sequent.len(), step.premises.len(), step.cases.len()].map(&mut below);
    match below(14) {
        0..3 => _ = (in_sequent < step.sequent.len()).then(|| step.sequent.remove(in_sequent)),
        3 => *step.sequent.get_mut(in_sequent)? = literal,
        4 => {
            let flipped = *step.sequent.get(in_sequent)?;
            step.literals().filter(|each| **each == flipped).for_each(|each| *each = !flipped);
        }
        5 => {
            let replaced = step.on?;
            step.literals().filter(|each| **each == replaced).for_each(|each| *each = literal);
        }
        6 => *step.premises.get_mut(in_premises)? = below(steps),
        7 => step.premises.iter_mut().for_each(|premise| *premise = at),
        8 => _ = (step.premises.pop()?, step.cases.pop()),
        9 => step.rule = Rule::all().nth(below(Rule::all().count()))?,
        10 => step.cases.get_mut(in_cases).map(|case| case.optional ^= true)?,
        11 => step.cases.get_mut(in_cases)?.ty = literal,
        12 => {
            step.columns =
                vec![[Column::Rest, Column::Index(below(3)), Column::Label("a".into())][below(3)].clone()]
        }
        _ => step.by = step.sequent.get(in_sequent).copied(),
    }
    let rule = step.rule;
    (damaged != *proof).then_some((damaged, rule))
}

#[test]
fn a_damaged_step_is_refused_unless_it_is_still_true() {
    let (random, mut refused) = (&mut Gen::from_size_and_seed(1, 0), BTreeMap::<Rule, usize>::new());
    for (number, proof) in proofs(1500).enumerate() {
        let tries = if number < EXAMPLES.len() { 300 } else { 20 };
        for (damaged, rule) in (0..tries).filter_map(|_| damaged(&proof, random)) {
            match verify(&damaged, None) {
                Ok(()) => assert_eq!(false_step(&damaged, Some(&proof)), None, "{}", damaged.to_json()),
                Err(_) => *refused.entry(rule).or_default() += 1,
            }
        }
    }
    println!("refused: {refused:?}");
    assert!(Rule::all().all(|rule| refused[&rule] > 50), "{refused:?}");
}

/// Each rule then meets types that differ a little from those that it was right for.
#[test]
fn a_proof_is_refused_for_nearby_types_unless_it_is_still_true() {
    let (random, mut counts) = (&mut Gen::from_size_and_seed(12, 0), [0, 0]);
    for proof in proofs(1500) {
        for round in 0..8 {
            let (mut moved, mut generator) = (proof.clone(), Generator::new(random, Features::all()));
            let side = if round % 2 == 0 { &mut moved.left } else { &mut moved.right };
            *side = generator.near(side);
            if semsub_spec::syntax::check_type(side, &moved.declarations).is_ok() {
                let is_accepted = verify(&moved, None).is_ok();
                assert_eq!(
                    is_accepted.then(|| false_step(&moved, None)).flatten(),
                    None,
                    "{}",
                    moved.to_json()
                );
                counts[usize::from(is_accepted)] += 1;
            }
        }
    }
    println!("refused and accepted: {counts:?}");
    assert!(counts.iter().all(|&count| count > 500), "{counts:?}");
}
