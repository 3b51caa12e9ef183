//! Fewer variables and fewer arrows. Each step takes an instance or a supertype.

use super::drafts::{Drafts, LONGEST};
use super::reading::Style;
use super::widening;
use crate::program::{Checker, Limited};
use crate::types::View;
use crate::{Arena, Solution, Ty, Var};
use rustc_hash::FxHashSet;
use semsub_spec::term::System;
use std::collections::BTreeMap;

/// The steps that asking whether one arrow says all that another does may take.
const EFFORT: u64 = 30_000;
/// No instance makes a type of this length readable.
const HOPELESS: usize = 8 * LONGEST;

pub(super) fn tidied(cx: &mut Checker, drafts: &mut Drafts, mut ty: Ty, style: Style) -> Limited<Ty> {
    ty = without_idle_variables(cx, ty)?;
    if style <= Style::Lists {
        let ends = widening::ends(&mut cx.arena, ty)?;
        let ends = within_bounds(&mut cx.arena, ty, ends)?;
        ty = cx.arena.substitute(ty, &ends)?;
    }
    for is_widened in [false, true] {
        // Where the type shown decides verdicts, it loses nothing that it need not.
        if is_widened && cx.fixed.is_empty() {
            ty = widening::shortened(&mut cx.arena, drafts, ty)?;
        }
        while style < Style::Literal
            && let Some(merged) = companions(cx, ty)?
        {
            ty = cx.arena.substitute(ty, &merged)?;
        }
    }
    ty = without_idle_variables(cx, ty)?;
    if cx.system == System::Occurrence {
        let ground: Solution = cx.polymorphic_variables(ty).into_iter().map(|var| (var, Ty::ANY)).collect();
        ty = cx.arena.substitute(ty, &ground)?;
    }
    let simple = drafts.simplified(&mut cx.arena, ty)?;
    ty = without_idle_variables(cx, simple)?;
    if style <= Style::Lists && (LONGEST..HOPELESS).contains(&drafts.length(&mut cx.arena, ty)?) {
        let unified = as_ml_unifies(cx, ty)?;
        let unified = drafts.simplified(&mut cx.arena, unified)?;
        if drafts.length(&mut cx.arena, unified)? < drafts.length(&mut cx.arena, ty)? {
            ty = without_idle_variables(cx, unified)?;
        }
    }
    Ok(ty)
}

/// The instance in which a variable is the tuple or record that bounds it, or holds what is joined with it. Arguments
/// and results then often have one type.
fn as_ml_unifies(cx: &mut Checker, ty: Ty) -> Limited<Ty> {
    let (arena, mut bounds, mut joined) =
        (&mut cx.arena, BTreeMap::<_, Vec<_>>::new(), BTreeMap::<_, Vec<_>>::new());
    for formula in formulas(arena, ty)? {
        let (View::Union(parts) | View::Intersection(parts)) = &formula else { continue };
        let [var] = bare_variables(arena, parts)?[..] else { continue };
        let others = parts.iter().copied().filter(|&part| part != var.into());
        if let View::Union(_) = formula {
            joined.entry(var).or_default().extend(others);
            continue;
        }
        let bound = arena.intersection(others);
        let is_built = matches!(arena.view(bound)?, View::Tuple(_) | View::Record { .. } | View::Tag(..));
        bounds.entry(var).or_default().push(if is_built { bound } else { var.into() });
    }
    let mut images = Solution::new();
    let bases = [arena.interval(None, None), arena.strings(), arena.booleans()];
    joined.retain(|var, _| !bounds.contains_key(var));
    for (var, types) in bounds.iter().chain(&joined) {
        let image = arena.union(types.iter().copied());
        if !arena.variables(image).contains(var) {
            let is_whole = bounds.contains_key(var) || bases.contains(&image);
            images.push((*var, if is_whole { image } else { arena.join(image, (*var).into()) }));
        }
    }
    images.retain(|&(var, _)| !cx.is_fixed(var));
    // One by one, as an image may hold a variable that has one too.
    images.into_iter().try_fold(ty, |ty, image| cx.arena.substitute(ty, &[image]))
}

/// A variable of one polarity is best at its extreme.
fn without_idle_variables(cx: &mut Checker, mut ty: Ty) -> Limited<Ty> {
    loop {
        let (mut extremes, invariant) = cx.minimizer(ty)?;
        let unused = cx
            .polymorphic_variables(ty)
            .into_iter()
            .filter(|var| !invariant.contains(var) && extremes.iter().all(|entry| entry.0 != *var));
        extremes.extend(unused.map(|var| (var, Ty::EMPTY)).collect::<Vec<_>>());
        if extremes.is_empty() {
            return Ok(ty);
        }
        ty = cx.arena.substitute(ty, &extremes)?;
    }
}

/// The unions and intersections in `ty` that have variables.
fn formulas(arena: &mut Arena, ty: Ty) -> Limited<Vec<View>> {
    let (mut pending, mut seen, mut found) = (vec![ty], FxHashSet::default(), Vec::new());
    while let Some(ty) = pending.pop() {
        if arena.is_closed(ty) || !seen.insert(ty) {
            continue;
        }
        arena.spend(2)?;
        let (view, node) = (arena.view(ty)?, arena.unfold(ty)?);
        if let View::Union(parts) | View::Intersection(parts) = &view {
            pending.extend(parts);
            found.push(view);
        } else if !matches!(view, View::Not(_)) {
            pending.extend(arena.parts(node).into_iter().map(|(part, _)| part));
        }
    }
    Ok(found)
}

/// Some variables that stand together in a union, each with the first of them.
fn companions(cx: &mut Checker, ty: Ty) -> Limited<Option<Solution>> {
    for formula in formulas(&mut cx.arena, ty)? {
        let View::Union(parts) = formula else { continue };
        let mut variables = bare_variables(&mut cx.arena, &parts)?;
        variables.retain(|&var| !cx.is_fixed(var));
        if let [first, _, ..] = variables[..] {
            return Ok(Some(variables[1..].iter().map(|&var| (var, first.into())).collect()));
        }
    }
    Ok(None)
}

/// Those of `images` that are within the bounds that their variables have in `ty`.
fn within_bounds(arena: &mut Arena, ty: Ty, mut images: Solution) -> Limited<Solution> {
    for formula in if images.is_empty() { Vec::new() } else { formulas(arena, ty)? } {
        let View::Intersection(parts) = formula else { continue };
        let bound = arena.intersection(parts.iter().copied());
        for index in (0..images.len()).rev() {
            let (var, image) = images[index];
            if parts.contains(&var.into()) {
                let bound = arena.substitute(bound, &[(var, Ty::ANY)])?;
                if !arena.is_subtype(image, bound)? {
                    images.remove(index);
                }
            }
        }
    }
    Ok(images)
}

fn bare_variables(arena: &mut Arena, types: &[Ty]) -> Limited<Vec<Var>> {
    let views = types.iter().map(|&ty| arena.view(ty)).collect::<Limited<Vec<_>>>()?;
    Ok(views
        .into_iter()
        .filter_map(|view| if let View::Variable(var) = view { Some(var) } else { None })
        .collect())
}

/// The intersection of `arrows`, without those that another implies. Each is instantiated apart, so they may share
/// their variables.
pub(super) fn joined(cx: &mut Checker, mut arrows: Vec<Ty>) -> Limited<Ty> {
    if let [only] = arrows[..] {
        return Ok(only);
    }
    for index in (0..arrows.len()).rev() {
        for other in (0..arrows.len()).filter(|&other| other != index) {
            if implies(cx, arrows[other], arrows[index])? {
                arrows.remove(index);
                break;
            }
        }
    }
    let mut shared: Vec<Ty> = Vec::new();
    for arrow in &mut arrows {
        let mut own = Vec::new();
        cx.arena.collect_variables(&[*arrow], &mut own);
        own.retain(|&var| !cx.is_fixed(var));
        shared.extend(own.iter().skip(shared.len()).map(|&var| Ty::from(var)));
        *arrow =
            cx.arena.substitute(*arrow, &Solution::from_iter(own.into_iter().zip(shared.iter().copied())))?;
    }
    let all = cx.arena.intersection(arrows);
    cx.arena.simplify(all)
}

/// Whether instances of `general` are seen to give each arrow of `ty`.
pub(super) fn implies(cx: &mut Checker, general: Ty, ty: Ty) -> Limited<bool> {
    let variables = cx.polymorphic_variables(general);
    let renaming = cx.fresh_renaming(&variables);
    let general = cx.arena.substitute(general, &renaming)?;
    let flexible = cx.polymorphic_variables(general);
    let parts = if let View::Intersection(parts) = cx.arena.view(ty)? { parts } else { vec![ty] };
    for part in parts {
        if cx
            .arena
            .attempt(EFFORT, |arena| arena.tally(&[(general, part)], &flexible))?
            .is_none_or(|solutions| solutions.is_empty())
        {
            return Ok(false);
        }
    }
    Ok(true)
}
