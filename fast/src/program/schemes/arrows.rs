//! Dropping the arrows that instances of the others imply.

use super::{IsFixed, Limited};
use crate::types::View;
use crate::{Arena, Solution, Ty, Var};

/// The steps that the test of one arrow may take.
const EFFORT: u64 = 30_000;

/// Types whose intersection is `ty`, with `s -> t & u` split into `s -> t` and `s -> u`, and
/// tuples and records likewise.
pub(crate) fn overloads(arena: &mut Arena, ty: Ty) -> Limited<Vec<Ty>> {
    Ok(arena.attempt(EFFORT, |arena| split(arena, ty, &mut Vec::new()))?.unwrap_or_else(|| vec![ty]))
}

/// `around` holds the types that `ty` is a part of.
fn split(arena: &mut Arena, ty: Ty, around: &mut Vec<Ty>) -> Limited<Vec<Ty>> {
    arena.spend(around.len() / 8)?;
    if around.contains(&ty) {
        return Ok(vec![ty]);
    }
    let depth = around.len();
    around.push(ty);
    let mut found = Vec::new();
    match arena.view(ty)? {
        View::Intersection(parts) if parts.iter().all(|&part| arena.is_arrow(part)) => {
            for part in parts {
                found.extend(arena.descend(|arena| split(arena, part, around))?);
            }
        }
        View::Arrow(domain, codomain) => {
            let results = arena.descend(|arena| split(arena, codomain, around))?;
            arena.spend(results.len())?;
            if results.len() > 1 {
                found.extend(results.into_iter().map(|result| arena.arrow(domain, result)));
            }
        }
        View::Tuple(components) => {
            let variants = variants(arena, &components, around)?;
            found.extend(variants.iter().map(|components| arena.tuple(components)));
        }
        View::Record { mut fields, open } => {
            for types in variants(arena, &Vec::from_iter(fields.iter().map(|field| field.ty)), around)? {
                fields.iter_mut().zip(types).for_each(|(field, ty)| field.ty = ty);
                found.push(arena.record(&fields, open));
            }
        }
        _ => {}
    }
    around.truncate(depth);
    Ok(if found.is_empty() { vec![ty] } else { found })
}

/// Lists of components that between them have every part of each; none if no component splits.
fn variants(arena: &mut Arena, components: &[Ty], around: &mut Vec<Ty>) -> Limited<Vec<Vec<Ty>>> {
    let parts = components.iter().map(|&component| arena.descend(|arena| split(arena, component, around)));
    let parts = parts.collect::<Limited<Vec<_>>>()?;
    let count = parts.iter().map(Vec::len).max().filter(|&count| count > 1).unwrap_or(0);
    Ok((0..count).map(|index| parts.iter().map(|each| each[index % each.len()]).collect()).collect())
}

/// A supertype of `ty` that has instances whose intersection is below `ty`.
pub(crate) fn without_redundant_arrows(arena: &mut Arena, ty: Ty, is_fixed: IsFixed) -> Limited<Ty> {
    if arena.is_closed(ty) {
        return Ok(ty);
    }
    let mut parts: Vec<Option<Ty>> = overloads(arena, ty)?.into_iter().map(Some).collect();
    let all: Vec<Ty> = parts.iter().flatten().copied().collect();
    let neighbours = arena.attempt(EFFORT, |arena| arena.neighbours(&all))?.unwrap_or_default();
    for (index, neighbours) in neighbours.into_iter().enumerate().rev() {
        let others: Vec<Ty> = neighbours.into_iter().filter_map(|other| parts[other]).collect();
        let implied = |arena: &mut Arena| is_implied(arena, all[index], &others, is_fixed);
        if !others.is_empty() && arena.attempt(EFFORT, implied)? == Some(true) {
            parts[index] = None;
        }
    }
    Ok(if parts.contains(&None) { arena.intersection(parts.into_iter().flatten()) } else { ty })
}

/// Whether `others` together, or an instance of one of them, are below `part`.
fn is_implied(arena: &mut Arena, part: Ty, others: &[Ty], is_fixed: IsFixed) -> Limited<bool> {
    let all = arena.intersection(others.iter().copied());
    if arena.is_subtype(all, part)? {
        return Ok(true);
    }
    for &other in others {
        let mut quantified = arena.variables(other);
        quantified.retain(|&var| !is_fixed(var));
        let fresh: Vec<Var> = quantified.iter().map(|_| arena.fresh_variable()).collect();
        let renaming: Solution = quantified.into_iter().zip(fresh.iter().map(|&var| var.into())).collect();
        let instance = arena.substitute(other, &renaming)?;
        if !fresh.is_empty() && !arena.tally(&[(instance, part)], &fresh)?.is_empty() {
            return Ok(true);
        }
    }
    Ok(false)
}
