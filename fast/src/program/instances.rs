//! `[Inst∧]`: finding the instances of a polymorphic type that make it a subtype of another.

use super::{Checked, Checker, Fault, Limited, Typed};
use crate::types::{Polarity, View};
use crate::{Arena, FieldTy, Solution, Ty, Var};
use semsub_spec::derivation::Rule;
use semsub_spec::{Constant, Span};

/// How far below its top a type is cut into pieces, and into how many at most.
const PIECE_DEPTH: usize = 4;
const MOST_PIECES: usize = 64;

/// The substitution that does `first`, then `second`.
pub(super) fn compose(arena: &mut Arena, first: &[(Var, Ty)], second: &[(Var, Ty)]) -> Limited<Solution> {
    let mut both = Solution::with_capacity(first.len() + second.len());
    for &(var, ty) in first {
        both.push((var, arena.substitute(ty, second)?));
    }
    both.extend(second.iter().filter(|(var, _)| first.iter().all(|(earlier, _)| earlier != var)));
    Ok(both)
}

impl Checker {
    /// `typed`, or an intersection of its instances, at a subtype of `expected`. The variables of
    /// `expected` must be fixed.
    pub(super) fn coerce(&mut self, typed: Typed, expected: Ty, span: Span) -> Checked<Typed> {
        if typed.ty == expected || self.arena.is_subtype(typed.ty, expected)? {
            return Ok(typed);
        }
        match self.instances_below(typed.ty, expected)? {
            Some(instances) => Ok(self.instantiated(typed, &instances)?),
            None => Err(Fault::mismatch(span, typed.ty, expected).into()),
        }
    }

    /// Substitutions whose instances of `ty` have an intersection below `expected`.
    pub(super) fn instances_below(&mut self, ty: Ty, expected: Ty) -> Limited<Option<Vec<Solution>>> {
        let flexible = self.polymorphic_variables(ty);
        if flexible.is_empty() {
            return Ok(None);
        }
        let mut instances = Vec::new();
        // Conjuncts are cheaper to meet one by one than together. Finer pieces are the last resort.
        for conjunct in self.pieces(expected, 1)? {
            if let Some(instance) = self.instance_below(ty, conjunct, &flexible)? {
                instances.push(instance);
                continue;
            }
            let pieces = self.pieces(conjunct, PIECE_DEPTH)?;
            if pieces.len() < 2 {
                return Ok(None);
            }
            for piece in pieces {
                let Some(instance) = self.instance_below(ty, piece, &flexible)? else { return Ok(None) };
                instances.push(instance);
            }
        }
        instances.dedup();
        Ok(Some(instances))
    }

    fn instance_below(&mut self, ty: Ty, expected: Ty, flexible: &[Var]) -> Limited<Option<Solution>> {
        let solutions = self.arena.tally(&[(ty, expected)], flexible)?;
        let least: Solution = flexible.iter().map(|&var| (var, Ty::EMPTY)).collect();
        solutions.first().map(|solution| compose(&mut self.arena, solution, &least)).transpose()
    }

    /// What `first` and then `second` do to the variables of `first`.
    pub(super) fn map_images(&mut self, first: &Solution, second: &Solution) -> Limited<Solution> {
        first.iter().map(|&(var, ty)| Ok((var, self.arena.substitute(ty, second)?))).collect()
    }

    /// `typed` at the intersection of its `instances`, of which there is at least one.
    pub(super) fn instantiated(&mut self, typed: Typed, instances: &[Solution]) -> Limited<Typed> {
        let types = instances.iter().map(|instance| self.arena.substitute(typed.ty, instance));
        let types = types.collect::<Limited<Vec<_>>>()?;
        let ty = self.arena.intersection(types);
        self.instance_step(typed, instances, ty)
    }

    /// Concludes `ty` from `typed` by `instances`. `[Var]` and `[Op]` take instances themselves.
    pub(super) fn instance_step(&mut self, typed: Typed, instances: &[Solution], ty: Ty) -> Limited<Typed> {
        if !self.proofs.wanted || ty == typed.ty {
            return Ok(Typed { ty, ..typed });
        }
        let step = self.proofs.get(typed.proof);
        let mut substitutions = Vec::new();
        let conclusion = match (step.rule, &step.substitutions[..]) {
            (rule @ (Rule::Variable | Rule::Operator), [renaming]) => {
                let (term, renaming) = (step.term.clone(), renaming.clone());
                for instance in instances {
                    substitutions.push(self.map_images(&renaming, instance)?);
                }
                self.step(rule, &term, ty, &[])
            }
            _ => {
                let own = self.arena.variables(typed.ty);
                let relevant =
                    |all: &Solution| all.iter().copied().filter(|(var, _)| own.contains(var)).collect();
                substitutions.extend(instances.iter().map(relevant));
                self.restate(Rule::Instantiation, typed, ty)
            }
        };
        substitutions.dedup();
        self.amend(conclusion, |step| step.substitutions = substitutions);
        Ok(conclusion)
    }

    /// The substitution that makes `ty` least: `Empty` for each polymorphic variable that is only
    /// covariant in it, `Any` for each that is only contravariant. The others are returned beside it.
    pub(super) fn minimizer(&mut self, ty: Ty) -> Limited<(Solution, Vec<Var>)> {
        let (mut least, mut invariant) = (Solution::new(), Vec::new());
        for (var, polarity) in self.arena.polarities(ty)? {
            match polarity {
                _ if self.is_fixed(var) => {}
                Polarity::Covariant => least.push((var, Ty::EMPTY)),
                Polarity::Contravariant => least.push((var, Ty::ANY)),
                Polarity::Both => invariant.push(var),
            }
        }
        Ok((least, invariant))
    }

    /// Types whose intersection is `ty`, so that each can be met by an instance of its own.
    pub(super) fn pieces(&mut self, ty: Ty, depth: usize) -> Limited<Vec<Ty>> {
        let Some(depth) = depth.checked_sub(1) else { return Ok(vec![ty]) };
        let mut pieces = Vec::new();
        match self.arena.view(ty)? {
            View::Intersection(parts) => {
                for part in parts {
                    pieces.extend(self.pieces(part, depth)?);
                }
                return Ok(pieces);
            }
            _ if depth == 0 => {}
            View::Arrow(domain, codomain) => {
                let results = self.pieces(codomain, depth)?;
                for case in self.cases(domain, depth)? {
                    pieces.extend(results.iter().map(|&result| self.arena.arrow(case, result)));
                }
            }
            View::Tuple(components) => {
                let mut loose = vec![Ty::ANY; components.len()];
                for (index, component) in components.into_iter().enumerate().take(MOST_PIECES + 1) {
                    for piece in self.pieces(component, depth)? {
                        loose[index] = piece;
                        pieces.push(self.arena.tuple(&loose));
                    }
                    loose[index] = Ty::ANY;
                }
            }
            View::Record { fields, open } => {
                let mut loose: Vec<_> =
                    fields.iter().map(|field| FieldTy { ty: Ty::ANY, ..field.clone() }).collect();
                for (index, field) in fields.into_iter().enumerate().take(MOST_PIECES + 1) {
                    for piece in self.pieces(field.ty, depth)? {
                        loose[index].ty = piece;
                        pieces.push(self.arena.record(&loose, open));
                    }
                    loose[index].ty = Ty::ANY;
                }
            }
            _ => {}
        }
        Ok(if (2..=MOST_PIECES).contains(&pieces.len()) { pieces } else { vec![ty] })
    }

    /// Types whose union is `ty`.
    pub(super) fn cases(&mut self, ty: Ty, depth: usize) -> Limited<Vec<Ty>> {
        let Some(depth) = depth.checked_sub(1) else { return Ok(vec![ty]) };
        let mut cases = Vec::new();
        match self.arena.view(ty)? {
            View::Union(parts) => {
                for part in parts {
                    cases.extend(self.cases(part, depth)?);
                }
            }
            View::Constants => {
                let (truth, falsity) = (Constant::bool(true), Constant::bool(false));
                let booleans = [truth, falsity].map(|value| self.arena.singleton(&value));
                let mut rest = ty;
                for kind in
                    [self.arena.interval(None, None), self.arena.strings(), booleans[0], booleans[1], Ty::ANY]
                {
                    cases.push(self.arena.meet(rest, kind));
                    rest = self.arena.difference(rest, kind);
                }
                cases.retain(|&case| case != Ty::EMPTY);
            }
            _ => {}
        }
        Ok(if (2..=MOST_PIECES).contains(&cases.len()) { cases } else { vec![ty] })
    }

    /// [`Self::pieces`] as fine as they get.
    pub(super) fn finest_pieces(&mut self, ty: Ty) -> Limited<Vec<Ty>> {
        self.pieces(ty, PIECE_DEPTH)
    }
}
