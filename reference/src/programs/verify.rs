//! Checks a whole derivation.

use super::context::{Checked, Environment, Types, Use};
use super::{Refusal, rules};
use crate::types::Model;
use semsub_spec::derivation::{Assumption, Derivation, Rule, Step, Style};
use semsub_spec::term::{Scheme, Signature, System, Term, TermKind};
use semsub_spec::{Declarations, Limit, Resource, with_stack};
use std::sync::atomic::AtomicU64;

/// How many steps a derivation may have, counting a shared one at each use.
const STEPS: u64 = 2_000_000;

/// Checks that every step of `derivation` follows its rule, and that its system and style have the rule.
///
/// `budget`, if given, replaces the work that each question about types may take. All the questions of
/// one derivation may take ten times as much.
pub fn verify(derivation: &Derivation, budget: Option<u64>) -> Result<(), Refusal> {
    verify_in(model(&derivation.declarations, budget), derivation)
}

/// As [`verify`], with the subtyping of `model`, which must have the derivation's declarations.
pub fn verify_in(model: Model, derivation: &Derivation) -> Result<(), Refusal> {
    let meter = AtomicU64::new(0);
    let types = Types::new(derivation.system, model.metered(&meter));
    let root = Use { step: derivation.root.kind(), gamma: Environment::default(), types: &types };
    root.require(*model.declarations() == *derivation.declarations, "the derivation declares other types")?;
    verify_with(derivation, &types)
}

pub(crate) fn model(declarations: &Declarations, budget: Option<u64>) -> Model<'_> {
    let model = Model::new(declarations);
    budget.map_or(model, |steps| model.with_budget(steps))
}

pub(super) fn verify_with(derivation: &Derivation, types: &Types) -> Checked {
    let root = derivation.root.kind();
    let mut gamma = Environment::default();
    gamma.written = root.term.own_type_variables().into_iter().map(|a| (a.clone(), a)).collect();
    let is_gradual = types.system == System::Core
        && (writes_unknown(&root.term, types)
            || derivation.environment.iter().any(|assumption| !types.is_static(&assumption.scheme.ty)));
    Walk { types, style: derivation.style, is_gradual, steps: 0 }.step(root, &gamma, &derivation.environment)
}

/// Whether an annotation in `term` holds `?`.
fn writes_unknown(term: &Term, types: &Types) -> bool {
    let mut found = match term.kind() {
        TermKind::Function(_, Signature::Interface(t) | Signature::Domain(t), _)
        | TermKind::Ascribe(_, Scheme { ty: t, .. })
        | TermKind::Cast(_, t, _) => !types.is_static(t),
        _ => false,
    };
    term.kind().for_each_child(|part| found = found || with_stack(|| writes_unknown(part, types)));
    found
}

struct Walk<'a> {
    types: &'a Types<'a>,
    style: Option<Style>,
    /// Whether the derivation may mention `?`.
    is_gradual: bool,
    steps: u64,
}

impl Walk<'_> {
    fn step(&mut self, step: &Step, gamma: &Environment, assumes: &[Assumption]) -> Checked {
        let at_root = self.steps == 0;
        self.steps += 1;
        if self.steps > STEPS {
            return Err(Limit { resource: Resource::Work, allowed: STEPS }.into());
        }
        let mut step = Use { step, gamma: gamma.with(assumes), types: self.types };
        self.is_allowed(&step, at_root)?;
        self.has_allowed_types(&step, assumes)?;
        rules::bind_type_variables(&mut step)?;
        rules::check(&step)?;
        let mut premises = step.premises.iter();
        premises.try_for_each(|premise| {
            with_stack(|| self.step(premise.proof.kind(), &step.gamma, &premise.assumes))
        })
    }

    fn has_allowed_types(&self, step: &Use, assumes: &[Assumption]) -> Checked {
        let monomorphic = assumes.iter().all(|assumption| assumption.scheme.quantified.is_empty());
        step.require(monomorphic || self.types.system != System::Occurrence, "`occurrence` is monomorphic")?;
        let assumed = assumes.iter().map(|assumption| &assumption.scheme.ty);
        let images = step.substitutions.iter().flat_map(|sigma| sigma.values());
        let mut mentioned = assumed.chain(images).chain(&step.step.types).chain([&step.ty]);
        step.require(
            self.is_gradual || mentioned.all(|ty| self.types.is_static(ty)),
            "only `core` has `?`, and only where the term or its environment does",
        )
    }

    fn is_allowed(&self, step: &Use, at_root: bool) -> Checked {
        let system = self.types.system;
        if step.rule == Rule::Failed {
            return step.refuse("the derivation is not complete");
        }
        if !step.rule.is_in(system) {
            return step.refuse(format!("`{system}` does not have this rule"));
        }
        let Some(style) = self.style else { return Ok(()) };
        // With [∨], a type-case that binds nothing has rules of its own.
        let derived = step.rule == Rule::Case
            && Rule::Union.is_in(system)
            && matches!(step.term.kind(), TermKind::Case { binder: None, .. });
        if derived || !step.rule.suits(style, &step.term, at_root) {
            return step.refuse(format!("a {style} derivation cannot use this rule here"));
        }
        Ok(())
    }
}
