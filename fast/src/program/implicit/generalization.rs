//! Solving the constraints of a term, and keeping what all their solutions give.

use super::super::{Checked, Fault, Limited, Scheme, Typed, schemes};
use super::{Inference, Purpose};
use crate::types::store::{Mark, Path};
use crate::{Arena, Ty};
use semsub_spec::derivation::Rule;
use semsub_spec::term::Term;
use semsub_spec::{Name, Span};

#[derive(Clone)]
pub(super) enum Place {
    Parameter(Span, Name),
    /// With the place of its pattern, if it has one.
    Branch(Option<Span>),
}

/// A type that its author meant to have values.
#[derive(Clone)]
pub(super) struct Probe {
    ty: Ty,
    place: Place,
}

impl Probe {
    fn is_parameter(&self) -> bool {
        matches!(self.place, Place::Parameter(..))
    }

    pub fn warning(&self) -> Option<Fault> {
        let Place::Parameter(span, x) = &self.place else { return None };
        let parameter = if x.starts_with('$') { "its parameter".into() } else { format!("`{x}`") };
        let message = format!("this function can never be applied: no value suits every use of {parameter}");
        Some(Fault::message(*span, message))
    }
}

/// A solution, and the most that each probe can hold under it.
struct Candidate {
    path: Path,
    reach: Vec<Ty>,
}

impl Inference<'_> {
    pub(super) fn probe(&mut self, ty: Ty, place: Place) {
        if self.state.purpose == Purpose::Own && self.is_flexible(ty) {
            self.state.probes.push(Probe { ty, place });
        }
    }

    /// Types `term` one level down, and solves for the variables of that level.
    pub(super) fn generalized(&mut self, term: &Term, expected: Option<Ty>) -> Checked<(Typed, Scheme)> {
        let (mark, first_probe) = (self.state.store.mark(), self.state.probes.len());
        self.state.level += 1;
        let typed = self.check(term, expected)?;
        self.state.level -= 1;
        if self.state.store.is_unchanged(mark) {
            return Ok((typed, typed.ty.into()));
        }
        let (level, store) = (self.state.level, &mut self.state.store);
        let is_inner = |probe: &mut Probe| store.level_of(&self.cx.arena, probe.ty) > level;
        let probes: Vec<Probe> = self.state.probes.extract_if(first_probe.., is_inner).collect();
        let (candidates, is_postponed) = self.candidates(term, typed.ty, mark, &probes)?;
        self.note_probes(&candidates, probes);
        let mut solved = Vec::new();
        for Candidate { path, .. } in &candidates {
            let before = self.state.store.mark();
            self.follow(term, mark, path)?;
            solved.push(self.solved(typed, mark, path)?);
            if candidates.len() > 1 {
                self.state.store.undo(before);
            }
        }
        if !is_postponed {
            self.state.store.drop_choices(mark);
        }
        self.state.store.close(mark, level);
        let typed = self.all_of(term, solved)?;
        let mut quantified = self.cx.arena.variables(typed.ty);
        quantified.retain(|&var| self.state.store.is_inside(var, level));
        Ok((typed, Scheme { quantified, ty: typed.ty }))
    }

    fn follow(&mut self, term: &Term, mark: Mark, path: &Path) -> Checked<()> {
        let outcome = self.state.store.follow(&mut self.cx.arena, mark, path)?;
        outcome.map_err(|clash| self.explain(clash, term.span()))
    }

    /// The solutions worth keeping. Choices that bear on outer variables are postponed until those are
    /// solved, as a scheme cannot hold for several of their solutions at once.
    fn candidates(
        &mut self,
        term: &Term,
        ty: Ty,
        mark: Mark,
        probes: &[Probe],
    ) -> Checked<(Vec<Candidate>, bool)> {
        let level = self.state.level;
        let wants_all = level > 0 || self.is_flexible(ty);
        let parameters = probes.iter().filter(|probe| probe.is_parameter()).map(|probe| probe.ty);
        let paths = self.state.store.paths(
            &mut self.cx.arena,
            mark,
            wants_all.then(|| (parameters.collect(), level)),
        )?;
        let paths = paths.map_err(|clash| self.explain(clash, term.span()))?;
        let types: Vec<Ty> = probes.iter().map(|probe| probe.ty).collect();
        let (mut candidates, is_single) = (Vec::new(), paths.len() == 1);
        for path in paths {
            let before = self.state.store.mark();
            self.follow(term, mark, &path)?;
            let (arena, store) = (&mut self.cx.arena, &mut self.state.store);
            if !is_single && store.has_bounded(before, level) {
                store.undo(before);
                store.postpone(arena, mark, level)?.map_err(|clash| self.explain(clash, term.span()))?;
                let reach = self.state.store.largest(&mut self.cx.arena, &types, level)?;
                return Ok((vec![Candidate { path: Path::default(), reach }], true));
            }
            candidates.push(Candidate { reach: store.largest(arena, &types, level)?, path });
            store.undo(before);
        }
        Ok((most_useful(&mut self.cx.arena, candidates, probes)?, false))
    }

    fn note_probes(&mut self, candidates: &[Candidate], probes: Vec<Probe>) {
        for (index, probe) in probes.into_iter().enumerate() {
            let is_live = candidates.iter().any(|candidate| candidate.reach[index] != Ty::EMPTY);
            if let Place::Branch(Some(span)) = probe.place {
                self.state.branches.push((span, is_live));
            }
            self.state.dead.extend((!is_live).then_some(probe));
        }
    }

    /// `typed` under the solution that the store now holds.
    fn solved(&mut self, typed: Typed, mark: Mark, path: &Path) -> Limited<Typed> {
        let (arena, store, level) = (&mut self.cx.arena, &mut self.state.store, self.state.level);
        let reading = store.read(arena, typed.ty, level)?;
        let is_plain = !store.is_flexible(arena, typed.ty)
            || (store.level_of(arena, reading.ty) <= level && !arena.has_anonymous_recursion(reading.ty));
        let is_fixed = |var| !store.is_inside(var, level);
        let (instance, ty) =
            if is_plain { (Vec::new(), reading.ty) } else { schemes::reduce(arena, reading.ty, &is_fixed)? };
        if !self.cx.proofs.wanted {
            return Ok(Typed { ty, ..typed });
        }
        let mut solution = store.solution(arena, mark, &reading, &instance)?;
        for (_, image) in &mut solution {
            *image = arena.simplify(*image)?;
        }
        let typed = self.substituted(typed, &solution, Some(path))?;
        Ok(self.widened(typed, ty))
    }

    /// `[≤]`, unless `typed` has that very type.
    pub(super) fn widened(&mut self, typed: Typed, ty: Ty) -> Typed {
        if typed.ty == ty { typed } else { self.cx.restate(Rule::Subsumption, typed, ty) }
    }

    /// The intersection of the solutions, less those that add nothing.
    fn all_of(&mut self, term: &Term, mut solved: Vec<Typed>) -> Limited<Typed> {
        if let [only] = solved[..] {
            return Ok(only);
        }
        let (arena, store, level) = (&mut self.cx.arena, &self.state.store, self.state.level);
        let all = arena.intersection(solved.iter().map(|typed| typed.ty));
        let needed = schemes::without_redundant_arrows(arena, all, &|var| !store.is_inside(var, level))?;
        let ty = arena.simplify(needed)?;
        for index in (0..solved.len()).rev().filter(|_| self.cx.proofs.wanted) {
            let typed = solved.remove(index);
            let others = arena.intersection(solved.iter().map(|typed| typed.ty));
            if solved.is_empty() || !arena.is_subtype(others, ty)? {
                solved.insert(index, typed);
            }
        }
        let typed = self.intersection(term, &solved);
        Ok(self.widened(typed, ty))
    }
}

/// Drops a solution that leaves a parameter without values, and one that accepts less than another or
/// reaches fewer branches: a use
/// that needs it finds it again by the search. A function that only passes one parameter on to an
/// overloaded one keeps all its arrows.
fn most_useful(
    arena: &mut Arena,
    mut candidates: Vec<Candidate>,
    probes: &[Probe],
) -> Limited<Vec<Candidate>> {
    let is_callable = |candidate: &Candidate| {
        probes.iter().zip(&candidate.reach).all(|(probe, &reach)| reach != Ty::EMPTY || !probe.is_parameter())
    };
    if candidates.iter().any(is_callable) {
        candidates.retain(is_callable);
    }
    let varies =
        |&index: &usize| candidates.windows(2).any(|pair| pair[0].reach[index] != pair[1].reach[index]);
    if probes.iter().all(Probe::is_parameter) && (0..probes.len()).filter(varies).count() <= 1 {
        return Ok(candidates);
    }
    let mut is_within = |less: &Candidate, more: &Candidate| -> Limited<bool> {
        for (&less, &more) in less.reach.iter().zip(&more.reach) {
            if !arena.is_subtype(less, more)? {
                return Ok(false);
            }
        }
        Ok(true)
    };
    'candidates: for index in (0..candidates.len()).rev() {
        for other in &candidates {
            let own = &candidates[index];
            let pairs = || {
                own.reach
                    .iter()
                    .zip(&other.reach)
                    .map(|(&own, &other)| (own != Ty::EMPTY, other != Ty::EMPTY))
            };
            let reaches_fewer =
                pairs().all(|(own, other)| !own || other) && pairs().any(|(own, other)| !own && other);
            if reaches_fewer || (is_within(own, other)? && !is_within(other, own)?) {
                candidates.remove(index);
                continue 'candidates;
            }
        }
    }
    Ok(candidates)
}
