//! A derivation in the rules of the user's choice.

use crate::evidence::verify_derivation;
use crate::protocol::Settings;
use semsub_reference::programs::Refusal;
use semsub_spec::derivation::{Derivation, Proof, Rule, Step, Style};
use semsub_spec::{Limit, with_stack};
use std::collections::HashMap;

/// The same proof in the rules of `style`, if it has such a form.
///
/// A canonical step is algorithmic if its type happens to be the least, which the reference decides.
pub fn restyled(
    derivation: &Derivation,
    style: Style,
    settings: &Settings,
) -> Result<Option<Derivation>, Limit> {
    let direct = derivation.restyled(style);
    if direct.is_some() || style != Style::Algorithmic {
        return Ok(direct);
    }
    let root = analytic(&derivation.root, &mut HashMap::new());
    let candidate = Derivation { style: Some(style), root, ..derivation.clone() };
    match verify_derivation(&candidate, settings) {
        Err(Refusal::Limit(limit)) => Err(limit),
        verdict => Ok(verdict.is_ok().then_some(candidate)),
    }
}

fn analytic(proof: &Proof, done: &mut HashMap<*const Step, Proof>) -> Proof {
    if let Some(done) = done.get(&std::ptr::from_ref(proof.kind())) {
        return done.clone();
    }
    let mut step = proof.kind().clone();
    step.rule = match step.rule {
        Rule::ArrowElimCanonical => Rule::ArrowElimAnalytic,
        Rule::FirstElimCanonical => Rule::FirstElimAnalytic,
        Rule::SecondElimCanonical => Rule::SecondElimAnalytic,
        Rule::RecordElimCanonical => Rule::RecordElimAnalytic,
        other => other,
    };
    step.premises
        .iter_mut()
        .for_each(|premise| premise.proof = with_stack(|| analytic(&premise.proof, done)));
    done.entry(proof.kind()).or_insert(step.into()).clone()
}
