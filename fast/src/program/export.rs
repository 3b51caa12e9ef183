//! From what the checker holds to the trees that users see.

use super::proofs::Proof;
use super::{Checker, Limited, Scheme};
use crate::types::View;
use crate::{Names, Solution, Ty, Var, gradual};
use rustc_hash::FxHashMap;
use semsub_spec::derivation::{self, Assumption, Derivation, Premise, Rule, Step};
use semsub_spec::term::{self, TermKind};
use semsub_spec::{Field, Name, Substitution, Type, TypeKind, with_stack};
use std::collections::hash_map::Entry;

/// Gives the variables that the checker made the names `'a`, `'b` and so on.
pub(super) struct Naming {
    given: FxHashMap<Var, Var>,
    /// The definition's own variables.
    taken: Vec<Var>,
    tried: usize,
}

impl Checker {
    pub(super) fn naming(&self) -> Naming {
        Naming { given: Default::default(), taken: self.fixed.clone(), tried: 0 }
    }

    fn name_for(&mut self, var: Var, naming: &mut Naming) -> Var {
        if self.arena.is_named(var) {
            return var;
        }
        *naming.given.entry(var).or_insert_with(|| {
            loop {
                let (letter, round) = (char::from(b'a' + (naming.tried % 26) as u8), naming.tried / 26);
                naming.tried += 1;
                let name = if round == 0 { letter.to_string() } else { format!("{letter}{round}") };
                let named = self.arena.variable(&name.into());
                if !naming.taken.contains(&named) {
                    break named;
                }
            }
        })
    }

    /// `ty` with a name for each variable, given in the order in which they are written.
    pub(super) fn named(&mut self, ty: Ty, naming: &mut Naming) -> Limited<Ty> {
        if self.arena.is_closed(ty) {
            return Ok(ty);
        }
        let mut variables = Vec::new();
        self.arena.collect_variables(&[ty], &mut variables);
        let names: Solution =
            variables.into_iter().map(|var| (var, self.name_for(var, naming).into())).collect();
        self.arena.substitute(ty, &names)
    }

    /// `ty` as it is shown: named and simplified.
    pub(super) fn shown(&mut self, ty: Ty, naming: &mut Naming) -> Limited<(Ty, Type)> {
        let ty = self.arena.simplify(ty)?;
        let ty = self.named(ty, naming)?;
        Ok((ty, self.written(ty)?))
    }

    pub(super) fn written(&mut self, ty: Ty) -> Limited<Type> {
        let written = self.arena.to_syntax(ty, Names::Declared)?;
        Ok(if self.is_gradual(ty) { gradual::with_unknowns(&written) } else { written })
    }

    /// The derivation that ends in `root`, whose type is written `ty` if that is given.
    pub(super) fn derivation(
        &mut self,
        root: Proof,
        ty: Option<Type>,
        naming: Naming,
    ) -> Limited<Derivation> {
        let globals = self.proofs.globals.iter().filter_map(|&position| {
            let item = &self.scope.items[position];
            let ty = item.typed.as_ref()?.1.clone();
            let quantified = ty.written_variables().into_iter().collect();
            Some(Assumption::new(
                self.scope.unique_name(&item.name, Some(position)),
                term::Scheme { quantified, ty },
            ))
        });
        let mut environment: Vec<_> = globals.collect();
        environment.sort_by(|one, other| one.name.cmp(&other.name));
        let (types, steps) = Default::default();
        let mut root = self.metered(|checker| Exporter { checker, naming, types, steps }.step(root))?;
        if let Some(ty) = ty {
            let mut step = root.kind().clone();
            step.ty = ty;
            root = step.into();
        }
        Ok(Derivation {
            system: self.system,
            style: None,
            declarations: self.declarations.clone(),
            environment,
            root,
        })
    }
}

/// Equal types become the very same tree, which the reference compares at no cost.
struct Exporter<'a> {
    checker: &'a mut Checker,
    naming: Naming,
    types: FxHashMap<Ty, Type>,
    steps: FxHashMap<u32, derivation::Proof>,
}

impl Exporter<'_> {
    fn ty(&mut self, ty: Ty) -> Limited<Type> {
        if let Some(known) = self.types.get(&ty) {
            return Ok(known.clone());
        }
        let named = self.checker.named(ty, &mut self.naming)?;
        let written = self.checker.written(named)?;
        self.remember(ty, written.clone())?;
        Ok(written)
    }

    /// Keeps the trees of the parts too. A chain of projections or applications asks for each in turn.
    fn remember(&mut self, ty: Ty, written: Type) -> Limited<()> {
        let mut pending = vec![(ty, written)];
        while let Some((ty, written)) = pending.pop() {
            let Entry::Vacant(unknown) = self.types.entry(ty) else { continue };
            match (self.checker.arena.view(ty)?, unknown.insert(written).kind()) {
                (View::Tuple(parts), TypeKind::Tuple(trees)) => {
                    pending.extend(parts.into_iter().zip(trees.clone()))
                }
                (View::Arrow(_, result), TypeKind::Arrow(_, tree)) => pending.push((result, tree.clone())),
                (View::Record { fields, .. }, TypeKind::Record { fields: trees, .. }) => {
                    let same = fields.iter().zip(trees).filter(|(field, tree)| field.label == tree.label);
                    pending.extend(same.map(|(field, tree)| (field.ty, tree.ty.clone())));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn variable(&mut self, var: Var) -> Name {
        let named = self.checker.name_for(var, &mut self.naming);
        self.checker.arena.variable_name(named)
    }

    fn substitution(&mut self, solution: &Solution) -> Limited<Substitution> {
        solution.iter().map(|&(var, ty)| Ok((self.variable(var), self.ty(ty)?))).collect()
    }

    fn assumption(&mut self, (name, scheme): (Name, Scheme)) -> Limited<Assumption> {
        let quantified = scheme.quantified.iter().map(|&var| self.variable(var)).collect();
        Ok(Assumption::new(name, term::Scheme { quantified, ty: self.ty(scheme.ty)? }))
    }

    fn premise(&mut self, proof: Proof) -> Limited<Premise> {
        let position = (proof.assumes as usize).checked_sub(1);
        let assumed =
            position.map_or(Vec::new(), |position| self.checker.proofs.assumptions[position].clone());
        let assumes = assumed.into_iter().map(|each| self.assumption(each)).collect::<Limited<_>>()?;
        Ok(Premise { assumes, proof: with_stack(|| self.step(proof))? })
    }

    fn step(&mut self, proof: Proof) -> Limited<derivation::Proof> {
        if let Some(known) = self.steps.get(&proof.step) {
            return Ok(known.clone());
        }
        let own = self.checker.proofs.get(proof).clone();
        let premises =
            own.premises.iter().map(|&premise| self.premise(premise)).collect::<Limited<Vec<_>>>()?;
        let ty = match assembled(own.rule, own.term.kind(), &premises).filter(|_| !own.is_partial) {
            Some(ty) => {
                self.types.entry(own.ty).or_insert_with(|| ty.clone());
                ty
            }
            None => self.ty(own.ty)?,
        };
        let mut step = Step::new(own.rule, own.term, ty).skipping(own.skipped);
        step.substitutions =
            own.substitutions.iter().map(|each| self.substitution(each)).collect::<Limited<_>>()?;
        step.types = own.types.iter().map(|&ty| self.ty(ty)).collect::<Limited<_>>()?;
        (step.premises, step.failure) = (premises, own.failure);
        Ok(self.steps.entry(proof.step).or_insert(step.into()).clone())
    }
}

/// The conclusion of a rule that builds a tuple, record or function, from the trees of its premises. Writing each
/// anew would take quadratic time on a long list.
fn assembled(rule: Rule, term: &TermKind, premises: &[Premise]) -> Option<Type> {
    let types = premises.iter().map(|premise| premise.proof.kind().ty.clone());
    match (rule, term) {
        (Rule::TupleIntro, _) => Some(TypeKind::Tuple(types.collect()).into()),
        (Rule::RecordIntro, TermKind::Record(fields)) => {
            let field =
                |((label, _), ty): (&(Name, _), Type)| Field { label: label.clone(), optional: false, ty };
            Some(
                TypeKind::Record { fields: fields.iter().zip(types).map(field).collect(), open: false }
                    .into(),
            )
        }
        (Rule::ArrowIntro | Rule::ArrowIntroCanonical, _) => {
            let [Premise { assumes, proof }] = premises else { return None };
            Some(TypeKind::Arrow(assumes.first()?.scheme.ty.clone(), proof.kind().ty.clone()).into())
        }
        _ => None,
    }
}
