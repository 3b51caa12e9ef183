//! Evidence for the fast checker's answers, and the reference's check of it.

mod answers;

pub use answers::verify_answer;
pub use semsub_reference::proofs::Refusal;

use crate::protocol::Settings;
use semsub_fast::prove::Prover;
use semsub_reference::programs;
use semsub_reference::proofs::{self, Lemmas};
use semsub_reference::types::Model;
use semsub_spec::derivation::Derivation;
use semsub_spec::proof::Proof;
use semsub_spec::proof::internal::{Table, Unfold};
use semsub_spec::render::{Format, Layout, render_proof};
use semsub_spec::syntax::Reader;
use semsub_spec::{Declarations, Limit, Type};

/// A proof of `left ≤ right`, if that holds. The reference has not checked it yet.
pub fn prove(
    left: &Type,
    right: &Type,
    declarations: &Declarations,
    settings: &Settings,
) -> Result<Option<Proof>, Limit> {
    // A proof points at the parts of its types, so it must be about the trees that its own text reads back as.
    let mut reader = Reader::new(settings.input);
    let is_declared = reader.declare(&declarations.to_string()).is_ok();
    let reread = |ty: &Type| reader.ty(&ty.to_string()).ok().filter(|_| is_declared);
    let (left, right, declarations) = match (reread(left), reread(right)) {
        (Some(left), Some(right)) => (left, right, &reader.declarations),
        _ => (left.clone(), right.clone(), declarations),
    };
    let model = settings.model(declarations);
    let mut prover = Prover::new(declarations, unfolding(model), settings.fast);
    let inclusions = proofs::inclusions(&model, &left, &right)?;
    let arguments = inclusions.iter().map(|(s, t)| prover.prove(s, t)).collect::<Result<Option<_>, _>>()?;
    Ok(arguments.map(|arguments| Proof::new(declarations.clone(), left, right, arguments)))
}

/// Draws a proof, once the reference has accepted it.
pub fn draw(proof: &Proof, format: Format, layout: &Layout, settings: &Settings) -> Result<String, Refusal> {
    proofs::verify(proof, settings.reference)?;
    let model = settings.model(&proof.declarations);
    let inclusions = proofs::inclusions(&model, &proof.left, &proof.right)?;
    Ok(render_proof(proof, &inclusions, Table::new(&proof.declarations, unfolding(model)), format, layout)?)
}

/// Has the reference check a derivation, with a proof for each inclusion that the prover can give one for.
pub fn verify_derivation(derivation: &Derivation, settings: &Settings) -> Result<(), programs::Refusal> {
    programs::verify_in(lemmas(&derivation.declarations, settings).model(), derivation)
}

/// The reference, with the prover at its call.
pub fn lemmas<'a>(declarations: &'a Declarations, settings: &Settings) -> Lemmas<'a> {
    let model = settings.model(declarations);
    let mut prover = Prover::new(declarations, unfolding(model), settings.fast);
    Lemmas::new(model, Box::new(move |s, t| prover.prove(s, t).ok().flatten()))
}

fn unfolding(model: Model<'_>) -> Unfold<'_> {
    Box::new(move |ty| model.unfold(ty))
}
