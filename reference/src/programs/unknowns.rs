//! Where `?` may enter a derivation. Elsewhere it could only come back as a cast that the program never asked for.

use super::context::{Checked, Use};
use crate::gradual::minimum;
use crate::types::substitute;
use semsub_spec::derivation::Rule;
use semsub_spec::term::{Scheme, Signature, System, Term, TermKind};
use semsub_spec::{Limit, Substitution, Type, with_stack};

/// What stands around a term.
#[derive(Clone, Copy, Default)]
pub(super) struct Surroundings<'t> {
    /// Whether an annotation with `?` does.
    is_annotated: bool,
    /// The application, with all its arguments, that the term is the function or an argument of.
    call: Option<&'t Term>,
}

impl<'t> Surroundings<'t> {
    /// Those of `part`, which a premise of a step about `term` is about.
    pub fn of(self, step: &Use, term: &'t Term, part: &Term) -> Self {
        let call = match term.kind() {
            _ if part == term => self.call,
            TermKind::Apply(..) => self.call.filter(|call| is_head(call, term)).or(Some(term)),
            _ => None,
        };
        Surroundings { is_annotated: self.is_annotated || writes_unknown(step, term), call }
    }

    /// A parameter is assumed to have `?` only under an annotation that does. A recursive function, or an instance
    /// that `?` makes more than a supertype of a static one, may also take it from its own term or from its call.
    pub fn allow(self, step: &Use) -> Checked {
        let is_static = |ty: &Type| step.types.is_static(ty);
        let mut assumed =
            step.premises.iter().flat_map(|premise| &premise.assumes).map(|each| &each.scheme.ty);
        let is_explained = match (step.rule, step.premises.first(), step.term.kind()) {
            _ if self.is_annotated || step.types.system != System::Core => true,
            (Rule::ArrowIntro | Rule::ArrowIntroCanonical | Rule::ArrowIntroInterface, ..) => {
                assumed.all(is_static) || writes_unknown(step, &step.term)
            }
            (Rule::Recursion, ..) => assumed.all(is_static) || has_unknown(step, &step.term),
            _ if step.substitutions.iter().flat_map(Substitution::values).all(is_static) => true,
            _ if has_unknown(step, self.call.unwrap_or(&step.term)) => true,
            (_, Some(premise), _) => only_widens(step, &premise.proof.kind().ty)?,
            (_, _, TermKind::Variable(x)) if let Some(scheme) = step.gamma.get(x) => {
                only_widens(step, &scheme.ty)?
            }
            _ => false,
        };
        step.require(is_explained, "it brings in a `?` that no annotation around it has")
    }
}

/// Whether `term` is `call`, less some of its arguments.
fn is_head(mut call: &Term, term: &Term) -> bool {
    while call != term {
        let TermKind::Apply(function, _) = call.kind() else { return false };
        call = function;
    }
    true
}

/// Whether each materialization of each instance of `t` is a supertype of a static instance.
fn only_widens(step: &Use, t: &Type) -> Result<bool, Limit> {
    let model = &step.types.model;
    for sigma in &step.substitutions {
        let least = sigma.iter().map(|(a, image)| Ok((a.clone(), minimum(model, image)?)));
        let least = substitute(t, &least.collect::<Result<_, Limit>>()?);
        if !model.subtype(&minimum(model, &least)?, &minimum(model, &substitute(t, sigma))?)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether `?` stands in an annotation in `term`, or in the type of one of its free variables.
fn has_unknown(step: &Use, term: &Term) -> bool {
    fn anywhere(step: &Use, term: &Term) -> bool {
        let mut found = writes_unknown(step, term);
        term.kind().for_each_child(|part| found = found || with_stack(|| anywhere(step, part)));
        found
    }
    let is_gradual = |x| step.gamma.get(x).is_some_and(|scheme| !step.types.is_static(&scheme.ty));
    step.types.terms.free(term).iter().any(is_gradual) || anywhere(step, term)
}

/// Whether `term` itself has an annotation that holds `?`.
fn writes_unknown(step: &Use, term: &Term) -> bool {
    match term.kind() {
        TermKind::Function(_, Signature::Interface(t) | Signature::Domain(t), _)
        | TermKind::Ascribe(_, Scheme { ty: t, .. })
        | TermKind::Cast(_, t, _) => !step.types.is_static(t),
        _ => false,
    }
}
