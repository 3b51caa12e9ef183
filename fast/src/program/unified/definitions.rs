//! Top-level definitions.
//!
//! A definition is shown with the type that a reader expects, and later ones use that. One that then fails
//! is typed again inside the text of those that it uses, where they have all their precision, or
//! are split less.

use super::outline::{NodeId, Outline};
use super::trace::{How, TraceId};
use super::{Checked, Checker, Halt, Inference, Limited, Proof, Splitting, Stop, Typed, schemes};
use crate::program::unfolding;
use crate::{Solution, Ty};
use semsub_spec::term::{Definition, System, Term, TermKind};

/// Each further attempt at a definition may take this fraction of the work budget.
const SHARE: u64 = 12;

/// The type of a top-level definition.
pub(in crate::program) fn definition(cx: &mut Checker, definition: &Definition) -> Checked<Typed> {
    let outline = Outline::new(&definition.term);
    let is_polymorphic = cx.system != System::Occurrence;
    let uses_abridged = is_polymorphic && uses_abridged(cx, &outline);
    let has_function = outline.nodes.iter().any(|node| matches!(node.term.kind(), TermKind::Function(..)));
    cx.is_abridged = uses_abridged || is_polymorphic && has_function;
    let mut inference = Inference::new(cx, &outline);
    let mut root = if uses_abridged { inference.root_within_share(None)? } else { inference.root(None) };
    // Overloaded functions can be too much for tallying where their single arrows are not.
    if uses_abridged && matches!(root, Err(Stop::Limit(_))) {
        if let Some(typed) = second_look(cx, &definition.term, &[Splitting::Least])? {
            return Ok(typed);
        }
        inference = Inference::new(cx, &outline);
        root = inference.root(None);
    }
    let fault = match root {
        Ok(root) => return inference.finish(root, 0),
        Err(Stop::Error(fault)) => inference.failure(*fault),
        Err(limit) => return Err(limit),
    };
    let splittings = [Splitting::Usual, Splitting::Least, Splitting::Most];
    let second = if is_polymorphic { second_look(cx, &definition.term, &splittings)? } else { None };
    second.ok_or(fault.into())
}

/// Whether the term names a definition that may have types beyond the one shown.
fn uses_abridged(cx: &Checker, outline: &Outline) -> bool {
    let globals = outline.variables.iter().filter(|variable| variable.scope.is_none());
    globals
        .filter_map(|variable| cx.scope.globals.get(&variable.name)?.as_ref())
        .any(|global| global.text.is_some())
}

fn second_look(cx: &mut Checker, term: &Term, splittings: &[Splitting]) -> Checked<Option<Typed>> {
    let programs = unfolding::programs(cx, term)?;
    for &splitting in splittings {
        for (program, unfolded) in &programs {
            let outline = Outline::new(program);
            let mut inference = Inference { splitting, ..Inference::new(cx, &outline) };
            let mut nodes = 0..outline.nodes.len();
            let may_differ = match splitting {
                Splitting::Least => *unfolded > 0,
                Splitting::Usual => *unfolded > 0 && nodes.any(|node| inference.is_bound_recursion(node)),
                Splitting::Most => nodes.any(|node| inference.is_bound_recursion(node)),
            };
            if !may_differ {
                break;
            }
            match inference.root_within_share(None)? {
                Ok(root) => return inference.finish(root, *unfolded).map(Some),
                Err(Stop::Error(_)) => break,
                Err(Stop::Limit(_)) => {}
            }
        }
    }
    Ok(None)
}

impl Inference<'_> {
    fn root(&mut self, expected: Option<Ty>) -> Checked<TraceId> {
        match self.typed(0, expected) {
            Ok(root) => Ok(self.closed(root)?),
            Err(Halt::Stop(stop)) => Err(stop),
            Err(Halt::Mismatch(mismatch)) => Err(mismatch.fault.into()),
            Err(Halt::Split { .. } | Halt::Crowded(_)) => unreachable!("an open function catches these"),
        }
    }

    fn root_within_share(&mut self, expected: Option<Ty>) -> Limited<Checked<TraceId>> {
        let whole = self.cx.arena.set_aside(self.cx.arena.budget().work / SHARE);
        let root = self.root(expected);
        self.cx.arena.resume(whole).map(|()| root)
    }

    /// `root` with its unknowns chosen or generalized.
    fn closed(&mut self, root: TraceId) -> Limited<TraceId> {
        let mut ty = self.type_of(root)?;
        if self.unknowns.all_in(&mut self.cx.arena, ty).is_empty() {
            return Ok(root);
        }
        self.unknowns.release(&mut self.cx.arena, ty);
        if !matches!(self.record.traces[root].how, How::Function(..)) || !self.is_polymorphic() {
            ty = self.reduced(ty)?;
        }
        if self.is_polymorphic() {
            let unknowns = &self.unknowns;
            ty = schemes::without_redundant_arrows(&mut self.cx.arena, ty, &|var| !unknowns.is_generic(var))?;
        } else {
            let left = self.unknowns.all_in(&mut self.cx.arena, ty);
            let ground: Solution = left.into_iter().map(|var| (var, Ty::ANY)).collect();
            self.unknowns.choose(&mut self.cx.arena, &ground)?;
        }
        self.record.traces[root].ty = ty;
        Ok(root)
    }

    /// The verdict, where the first `unfolded` `let`s of the term are earlier definitions.
    fn finish(&mut self, root: TraceId, unfolded: usize) -> Checked<Typed> {
        let own = (0..unfolded).fold(0, |node, _| self.outline.child(node, 1));
        let reached = self.reached_nodes(root)?;
        self.warn(&reached, own);
        let Some((instance, shown)) = self.with_data_types(root, own)? else { return self.conclude(root) };
        self.cx.is_abridged = true;
        // Checked against the new type, the term shows which branches that leaves, and gets a plainer derivation.
        let splitting = self.splitting;
        let mut again = Inference { splitting, ..Inference::new(self.cx, self.outline) };
        if let Ok(checked) = again.root_within_share(Some(shown))? {
            let still_reached = again.reached_nodes(checked)?;
            if reached[own..].iter().zip(&still_reached[own..]).all(|(before, now)| before <= now) {
                again.record.traces[checked].ty = shown;
                return again.conclude(checked);
            }
        } else {
            let renaming = self.unknowns.choose(&mut self.cx.arena, &instance)?;
            self.record.traces[root].ty = self.cx.arena.substitute(shown, &renaming)?;
        }
        self.conclude(root)
    }

    /// An instance of the type of `root`, and a shorter type above it that has lists and trees.
    fn with_data_types(&mut self, root: TraceId, own: NodeId) -> Limited<Option<(Solution, Ty)>> {
        let (ty, kind) = (self.type_of(root)?, self.outline.kind(own));
        let is_recursive = matches!(kind, TermKind::Recursive(..));
        let is_inferred = self.is_polymorphic() && !matches!(kind, TermKind::Ascribe(..));
        if !is_inferred || !(is_recursive || self.cx.arena.has_anonymous_recursion(ty)) {
            return Ok(None);
        }
        let mut fixed = self.cx.arena.variables(ty);
        fixed.retain(|&var| !self.unknowns.is_generic(var));
        let is_fixed = |var| fixed.contains(&var);
        let (instance, shown) = schemes::with_data_types(&mut self.cx.arena, ty, &is_fixed, is_recursive)?;
        if shown == ty {
            return Ok(None);
        }
        Ok(Some((instance, schemes::without_redundant_arrows(&mut self.cx.arena, shown, &is_fixed)?)))
    }

    /// The type of `root`, with what was asked for beside it.
    fn conclude(&mut self, root: TraceId) -> Checked<Typed> {
        let ty = self.type_of(root)?;
        if self.cx.annotates && !self.is_polymorphic() {
            self.cx.annotated = self.aside(|inference| inference.annotated(root))?.flatten();
        }
        let mut proof = Proof::default();
        if self.cx.proofs.wanted {
            proof = self.aside(|inference| Ok(inference.certify(root)?))?.unwrap_or_default();
        }
        Ok(Typed { ty, proof })
    }

    /// Runs `work` on a budget of its own. The definition stays accepted if that runs out.
    fn aside<T>(&mut self, work: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<Option<T>> {
        self.cx.arena.restart_metering();
        match work(self) {
            Err(Stop::Limit(limit)) => self.cx.unfinished = Some(limit),
            outcome => return outcome.map(Some),
        }
        Ok(None)
    }
}
