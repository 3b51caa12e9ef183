//! Checks a whole derivation.

use super::context::{Checked, Environment, Types, Use};
use super::unknowns::Surroundings;
use super::{Refusal, rules};
use crate::types::Model;
use semsub_spec::derivation::{Assumption, Derivation, Rule, Style};
use semsub_spec::term::{System, TermKind};
use semsub_spec::{Declarations, Limit, Name, Resource, with_stack};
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
    verify_with(derivation, &types, im::OrdSet::new())
}

pub(crate) fn model(declarations: &Declarations, budget: Option<u64>) -> Model<'_> {
    let model = Model::new(declarations);
    budget.map_or(model, |steps| model.with_budget(steps))
}

/// The names of the environment that are `declared` may have no value, so that their types may be empty.
pub(super) fn verify_with(derivation: &Derivation, types: &Types, declared: im::OrdSet<Name>) -> Checked {
    let root = derivation.root.kind();
    let mut gamma = Environment::default().with(&derivation.environment);
    gamma.written = root.term.own_type_variables().into_iter().map(|a| (a.clone(), a)).collect();
    gamma.declared = declared;
    let mut walk = Walk { types, style: derivation.style, steps: 0 };
    walk.step(Use { step: root, gamma, types }, &derivation.environment, Surroundings::default())
}

struct Walk<'a> {
    types: &'a Types<'a>,
    style: Option<Style>,
    steps: u64,
}

impl<'a> Walk<'a> {
    fn step(&mut self, mut step: Use<'a>, assumes: &[Assumption], around: Surroundings<'a>) -> Checked {
        let at_root = self.steps == 0;
        self.steps += 1;
        if self.steps > STEPS {
            return Err(Limit { resource: Resource::Work, allowed: STEPS }.into());
        }
        self.is_allowed(&step, at_root)?;
        self.has_allowed_types(&step, assumes)?;
        rules::bind_type_variables(&mut step)?;
        rules::check(&step)?;
        around.allow(&step)?;
        let interface = rules::interface_given(&step)?;
        step.step.premises.iter().try_for_each(|premise| {
            let (above, mut gamma) = (premise.proof.kind(), step.gamma.with(&premise.assumes));
            if above.term != step.term {
                gamma.interface.clone_from(&interface);
            }
            let around = around.of(&step, &step.step.term, &above.term);
            with_stack(|| self.step(Use { step: above, gamma, types: self.types }, &premise.assumes, around))
        })
    }

    fn has_allowed_types(&self, step: &Use, assumes: &[Assumption]) -> Checked {
        if self.types.system == System::Core {
            return Ok(());
        }
        let monomorphic = assumes.iter().all(|assumption| assumption.scheme.quantified.is_empty());
        step.require(monomorphic || self.types.system != System::Occurrence, "`occurrence` is monomorphic")?;
        let assumed = assumes.iter().map(|assumption| &assumption.scheme.ty);
        let images = step.substitutions.iter().flat_map(|sigma| sigma.values());
        let mut mentioned = assumed.chain(images).chain(&step.step.types).chain([&step.ty]);
        step.require(mentioned.all(|ty| self.types.is_static(ty)), "only `core` has `?`")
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
