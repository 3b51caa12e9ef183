//! Checks a whole derivation, and that it proves what a program needs.

use super::context::{Checked, Environment, Types, Use};
use super::{Fault, Refusal, rules};
use crate::types::{Model, free_variables, substitute};
use semsub_spec::derivation::{Assumption, Derivation, Rule, Step, Style};
use semsub_spec::term::{Definition, Item, Program, Scheme, Signature, System, Term, TermKind};
use semsub_spec::{Declarations, Limit, Name, Resource, Type, TypeKind, with_stack};
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};

/// How many steps a derivation may have, counting a shared one at each use.
const STEPS: u64 = 2_000_000;

/// Checks that every step of `derivation` follows its rule, and that its system and style have the rule.
///
/// `budget`, if given, replaces the work that each question about types may take. All the questions of
/// one derivation may take ten times as much.
pub fn verify(derivation: &Derivation, budget: Option<u64>) -> Result<(), Refusal> {
    let meter = AtomicU64::new(0);
    verify_with(
        derivation,
        &Types::new(derivation.system, model(&derivation.declarations, budget).metered(&meter)),
    )
}

pub(crate) fn model(declarations: &Declarations, budget: Option<u64>) -> Model<'_> {
    let model = Model::new(declarations);
    budget.map_or(model, |steps| model.with_budget(steps))
}

fn verify_with(derivation: &Derivation, types: &Types) -> Checked {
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

/// Checks one derivation for each top-level `let` of `program`, where `None` stands for a rejected one.
///
/// Each must be valid in `system`, be about its definition's term, give it its annotation, and assume
/// of earlier names only what they were declared or derived to have. A rejected name may be assumed at
/// its annotation, or at any type if it has none.
pub fn verify_program(
    program: &Program,
    system: System,
    derivations: &[Option<Derivation>],
    budget: Option<u64>,
) -> Vec<Option<Result<(), Refusal>>> {
    let meter = AtomicU64::new(0);
    let types = Types::new(system, model(&program.declarations, budget).metered(&meter));
    let (mut known, mut verdicts) = (BTreeMap::new(), Vec::new());
    for (position, item) in program.items.iter().enumerate() {
        let earlier = &program.items[..position];
        match item {
            Item::Val { name, ty, .. } => known.insert(name, Some(ty)),
            Item::Let(definition) => {
                meter.store(0, Ordering::Relaxed);
                let derivation = derivations.get(verdicts.len()).and_then(Option::as_ref);
                verdicts
                    .push(derivation.map(|derivation| {
                        verify_definition(definition, earlier, derivation, &known, &types)
                    }));
                let derived = derivation.map(|derivation| &derivation.root.kind().ty);
                known.insert(&definition.name, derived.or(definition.annotation().map(|scheme| &scheme.ty)))
            }
        };
    }
    verdicts
}

fn verify_definition(
    definition: &Definition,
    earlier: &[Item],
    derivation: &Derivation,
    known: &BTreeMap<&Name, Option<&Type>>,
    types: &Types,
) -> Checked {
    let root = Use { step: derivation.root.kind(), gamma: Environment::default(), types };
    // In `core`, typing a definition again could give its functions other interfaces than those that ran.
    let earlier = if types.system == System::Core { &[] } else { earlier };
    root.require(is_about(&root.term, &definition.term, earlier), "the derivation is about another term")?;
    root.require(derivation.system == types.system, "the derivation is in another system")?;
    let declared =
        |equation: &semsub_spec::Equation| types.model.declarations().get(&equation.name) == Some(equation);
    root.require(
        derivation.declarations.equations().iter().all(declared),
        "the derivation declares other types",
    )?;
    if let Some(scheme) = definition.annotation()
        && !types.subtype(&root.ty, &scheme.ty)?
    {
        let is_renaming = free_variables(&scheme.ty).len() == free_variables(&root.ty).len();
        root.below(
            &root.ty,
            &if is_renaming { in_variables_of(&scheme.ty, &root.ty) } else { scheme.ty.clone() },
        )?;
    }
    for Assumption { name, scheme } in &derivation.environment {
        let holds = match known.get(name) {
            None => false,
            Some(None) => true,
            Some(Some(ty)) => {
                types.subtype(ty, &scheme.ty)?
                    || types.subtype(&in_variables_of(ty, &scheme.ty), &scheme.ty)?
            }
        };
        if !holds {
            let reason = format!("it assumes of `{name}` what no earlier definition gives");
            return Err(Refusal::Invalid(Fault { rule: Rule::Variable, term: root.term.clone(), reason }));
        }
    }
    verify_with(derivation, types)
}

/// Whether `term` is `own`, perhaps inside `let`s that repeat definitions which are still in force.
fn is_about(mut term: &Term, own: &Term, earlier: &[Item]) -> bool {
    let position = |x: &Name| {
        earlier.iter().rposition(|(Item::Val { name, .. } | Item::Let(Definition { name, .. }))| name == x)
    };
    while term != own {
        let TermKind::Let(x, bound, rest) = term.kind() else { return false };
        let is_repeated = |at: usize| matches!(&earlier[at], Item::Let(first) if first.term == *bound);
        let means_the_same = super::free_variables(bound).iter().all(|y| position(y) < position(x));
        if !position(x).is_some_and(is_repeated) || !means_the_same {
            return false;
        }
        term = rest;
    }
    true
}

/// `ty` with its variables renamed to those of `model`, in the order in which they first occur.
fn in_variables_of(ty: &Type, model: &Type) -> Type {
    fn in_order(ty: &Type, found: &mut Vec<Name>) {
        match ty.kind() {
            TypeKind::Variable(a) if !found.contains(a) => found.push(a.clone()),
            other => other.for_each_child(|part| with_stack(|| in_order(part, found))),
        }
    }
    let [from, to] = [ty, model].map(|ty| {
        let (mut found, free) = (Vec::new(), free_variables(ty));
        in_order(ty, &mut found);
        found.into_iter().filter(move |a| free.contains(a))
    });
    substitute(ty, &from.zip(to.map(|a| TypeKind::Variable(a).into())).collect())
}
