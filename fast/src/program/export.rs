//! From what the checker holds to the trees that users see.

use super::proofs::Proof;
use super::{Checker, Limited, Scheme};
use crate::{Names, Solution, Ty, Var, gradual};
use rustc_hash::FxHashMap;
use semsub_spec::derivation::{self, Assumption, Derivation, Premise, Rule, Step};
use semsub_spec::term::{self, TermKind};
use semsub_spec::{Field, Name, Substitution, Type, TypeKind, with_stack};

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
        let (renamed, trees, gradual, steps, uses) = Default::default();
        let mut root = self.metered(|checker| {
            Exporter { checker, naming, renamed, trees, gradual, steps, uses }.step(root)
        })?;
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

/// Equal types become the very same tree, and so do their equal parts: the reference compares those at no cost.
struct Exporter<'a> {
    checker: &'a mut Checker,
    naming: Naming,
    /// Each type and part of one, with names for its variables.
    renamed: FxHashMap<Ty, Ty>,
    trees: FxHashMap<Ty, Type>,
    /// Each of those trees with its `?`s.
    gradual: FxHashMap<Type, Type>,
    steps: FxHashMap<u32, derivation::Proof>,
    /// How many steps so far have looked up each variable. Those under `None` may have looked up any.
    uses: FxHashMap<Option<Name>, usize>,
}

impl Exporter<'_> {
    fn ty(&mut self, ty: Ty) -> Limited<Type> {
        let named = self.named(ty)?;
        let tree = self.checker.arena.shared_syntax(named, &mut self.trees)?;
        let may_be_gradual = self.checker.unknown.is_some() && !self.checker.arena.is_closed(named);
        Ok(if may_be_gradual { gradual::with_unknowns_given(&tree, &mut self.gradual) } else { tree })
    }

    fn named(&mut self, ty: Ty) -> Limited<Ty> {
        let mut new = Vec::new();
        self.checker.arena.collect_variables_outside(
            &[ty],
            |part| self.renamed.contains_key(&part),
            &mut new,
        );
        for var in new {
            self.renamed.insert(var.into(), self.checker.name_for(var, &mut self.naming).into());
        }
        self.checker.arena.substitute_remembering(ty, &mut self.renamed)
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

    fn uses_of(&self, name: &Name) -> usize {
        [Some(name.clone()), None].iter().filter_map(|key| self.uses.get(key)).sum()
    }

    /// A branch, which binds the variables `captured`, keeps no refinement that it makes no use of. One may be as
    /// large as all the earlier patterns, and the reference would have to check it.
    fn premise(&mut self, proof: Proof, captured: Option<Vec<Name>>) -> Limited<Premise> {
        let position = (proof.assumes as usize).checked_sub(1);
        let assumed =
            position.map_or(Vec::new(), |position| self.checker.proofs.assumptions[position].clone());
        let Some(captured) = captured else {
            let assumes = assumed.into_iter().map(|each| self.assumption(each)).collect::<Limited<_>>()?;
            return Ok(Premise { assumes, proof: with_stack(|| self.step(proof))? });
        };
        let before = Vec::from_iter(assumed.iter().map(|(name, _)| self.uses_of(name)));
        let (proof, mut assumes) = (with_stack(|| self.step(proof))?, Vec::new());
        for (each, before) in assumed.into_iter().zip(before) {
            if self.uses_of(&each.0) > before || captured.contains(&each.0) {
                assumes.push(self.assumption(each)?);
            }
        }
        Ok(Premise { assumes, proof })
    }

    fn step(&mut self, proof: Proof) -> Limited<derivation::Proof> {
        if let Some(known) = self.steps.get(&proof.step) {
            *self.uses.entry(None).or_default() += 1;
            return Ok(known.clone());
        }
        let own = self.checker.proofs.get(proof).clone();
        match (own.rule, own.term.kind()) {
            (Rule::Variable, TermKind::Variable(name)) => {
                *self.uses.entry(Some(name.clone())).or_default() += 1
            }
            (Rule::ExFalso, _) => *self.uses.entry(None).or_default() += 1,
            _ => {}
        }
        let has_branches = matches!(own.rule, Rule::Case | Rule::Match) && !own.is_partial;
        let is_typed = |child: &usize| *child == 0 || own.skipped.binary_search(&(child - 1)).is_err();
        let captured =
            (0..).filter(is_typed).map(|child| has_branches.then(|| own.term.kind().bound_in_child(child)));
        let premises =
            own.premises.iter().zip(captured).map(|(&premise, captured)| self.premise(premise, captured));
        let premises = premises.collect::<Limited<Vec<_>>>()?;
        let ty = match assembled(own.rule, own.term.kind(), &premises).filter(|_| !own.is_partial) {
            Some(ty) if own.ty == Ty::EMPTY => ty,
            Some(ty) => {
                let named = self.named(own.ty)?;
                self.trees.entry(named).or_insert_with(|| ty.clone());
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

/// The conclusion of a rule that builds a tuple, record or function, from the trees of its premises. The arena
/// may have simplified it to something that no longer has the rule's form.
fn assembled(rule: Rule, term: &TermKind, premises: &[Premise]) -> Option<Type> {
    let types = premises.iter().map(|premise| premise.proof.kind().ty.clone());
    match (rule, term) {
        (Rule::TagIntro, node) => {
            Some(TypeKind::tag(node.as_tagged()?.0, premises.first()?.proof.kind().ty.clone()).into())
        }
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
