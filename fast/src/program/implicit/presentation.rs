//! The type that a definition is given, of all those that it has.

use super::super::{Checked, Checker, Limited, Typed, schemes};
use super::{Inference, Mode, State, attempt};
use crate::{Arena, Solution, Ty, Var};
use semsub_spec::derivation::Rule;
use semsub_spec::term::{Term, TermKind};

/// A list of trees takes one round for the list and one for the tree.
const ROUNDS: usize = 4;
/// The steps that one round may take.
const EFFORT: u64 = 500_000;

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
    let fixed = &cx.fixed;
    let is_fixed = |var| fixed.contains(&var);
    let mut total = Solution::new();
    for _ in 0..ROUNDS {
        let step = |arena: &mut Arena| match shorter_fit(arena, ty, &is_fixed, is_recursive)? {
            None => schemes::with_moved_bound(arena, ty, &is_fixed),
            fitted => Ok(fitted),
        };
        let Some((instance, better)) = cx.arena.attempt(EFFORT, step)?.flatten() else { break };
        (total, ty) = (schemes::compose(&mut cx.arena, &total, &instance)?, better);
    }
    Ok((total, ty))
}

fn shorter_fit(
    arena: &mut Arena,
    ty: Ty,
    is_fixed: &dyn Fn(Var) -> bool,
    is_recursive: bool,
) -> Limited<Option<(Solution, Ty)>> {
    let mut quantified = arena.variables(ty);
    quantified.retain(|&var| !is_fixed(var));
    let Some((instance, fitted)) = arena.fitted(ty, &quantified, is_recursive)? else { return Ok(None) };
    let (further, fitted) = schemes::reduce(arena, fitted, is_fixed)?;
    if arena.written_length(fitted)? >= arena.written_length(ty)? {
        return Ok(None);
    }
    Ok(Some((schemes::compose(arena, &instance, &further)?, fitted)))
}
