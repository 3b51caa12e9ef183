//! The type that a definition is given, of all those that it has.

use super::super::{Checked, Checker, Limited, Typed, schemes};
use super::{Inference, Mode, State, attempt};
use crate::{Solution, Ty};
use semsub_spec::derivation::Rule;
use semsub_spec::term::{Term, TermKind};

/// A list of trees takes one round for the list and one for the tree.
const ROUNDS: usize = 3;

pub(super) fn finish(cx: &mut Checker, term: &Term, typed: Typed, state: &State) -> Checked<Typed> {
    if matches!(term.kind(), TermKind::Ascribe(..)) {
        return Ok(typed);
    }
    let (instance, ty) = with_data_types(cx, typed.ty, matches!(term.kind(), TermKind::Recursive(..)))?;
    if !cx.proofs.wanted {
        return Ok(Typed { ty, ..typed });
    }
    // Checked against its final type, a function has a derivation in the terms of that type.
    let is_function = matches!(term.kind(), TermKind::Function(..) | TermKind::Recursive(..));
    let checked = (is_function && state.mode == Mode::Direct)
        .then(|| attempt(cx, &mut State::default(), term, Some(ty)));
    let typed = match checked {
        Some(Ok(checked)) if cx.arena.is_subtype(checked.ty, ty)? => checked,
        _ if instance.is_empty() => typed,
        _ => Inference { cx, state: &mut State::default() }.substituted(typed, &instance, None)?,
    };
    Ok(if typed.ty == ty { typed } else { cx.restate(Rule::Subsumption, typed, ty) })
}

/// An instance of `ty`, and a type above it that has lists and trees for its recursions.
fn with_data_types(cx: &mut Checker, mut ty: Ty, is_recursive: bool) -> Limited<(Solution, Ty)> {
    const EFFORT: u64 = 1_000_000;
    let mut total = Solution::new();
    for _ in 0..ROUNDS {
        let (quantified, fixed) = (cx.polymorphic_variables(ty), &cx.fixed);
        let fitted = cx.arena.attempt(EFFORT, |arena| arena.fitted(ty, &quantified, is_recursive))?;
        let Some((instance, fitted)) = fitted.flatten() else { break };
        let (further, fitted) = schemes::reduce(&mut cx.arena, fitted, &|var| fixed.contains(&var))?;
        if cx.arena.written_length(fitted)? >= cx.arena.written_length(ty)? {
            break;
        }
        let instance = schemes::compose(&mut cx.arena, &instance, &further)?;
        (total, ty) = (schemes::compose(&mut cx.arena, &total, &instance)?, fitted);
    }
    Ok((total, ty))
}
