//! The type that a definition is given, of all those that it has.

use super::super::{Checked, Checker, Limited, Typed, schemes};
use super::{Inference, Mode, State, attempt};
use crate::Ty;
use rustc_hash::FxHashSet;
use semsub_spec::Span;
use semsub_spec::derivation::Rule;
use semsub_spec::term::{Term, TermKind};

/// Checking a function against its final type may take this fraction of the work budget.
const RECHECK_SHARE: u64 = 25;

pub(super) fn finish(cx: &mut Checker, term: &Term, typed: Typed, state: &State) -> Checked<Typed> {
    if matches!(term.kind(), TermKind::Ascribe(..)) {
        return Ok(typed);
    }
    let (fixed, is_recursive) = (&cx.fixed, matches!(term.kind(), TermKind::Recursive(..)));
    let (instance, ty) =
        schemes::with_data_types(&mut cx.arena, typed.ty, &|var| fixed.contains(&var), is_recursive)?;
    if ty == typed.ty && !cx.proofs.wanted {
        return Ok(typed);
    }
    let typed = match checked_against(cx, term, ty, state.mode)? {
        Some((_, again)) if ty != typed.ty && !again.live_branches().is_superset(&state.live_branches()) => {
            return Ok(typed);
        }
        Some((checked, _)) => checked,
        None if instance.is_empty() || !cx.proofs.wanted => typed,
        None => Inference { cx, state: &mut State::default() }.substituted(typed, &instance, None)?,
    };
    Ok(if typed.ty == ty { typed } else { cx.restate(Rule::Subsumption, typed, ty) })
}

/// Checked against `ty`, a function shows which branches that leaves, and has a derivation in its terms.
fn checked_against(cx: &mut Checker, term: &Term, ty: Ty, mode: Mode) -> Limited<Option<(Typed, State)>> {
    if mode != Mode::Direct || !matches!(term.kind(), TermKind::Function(..) | TermKind::Recursive(..)) {
        return Ok(None);
    }
    let (mut state, whole) = (State::default(), cx.arena.set_aside(cx.arena.budget().work / RECHECK_SHARE));
    let checked = attempt(cx, &mut state, term, Some(ty));
    cx.arena.resume(whole)?;
    Ok(match checked {
        Ok(checked) if cx.arena.is_subtype(checked.ty, ty)? => Some((checked, state)),
        _ => None,
    })
}

impl State {
    fn live_branches(&self) -> FxHashSet<Span> {
        self.branches.iter().filter(|&&(_, is_live)| is_live).map(|&(span, _)| span).collect()
    }
}
