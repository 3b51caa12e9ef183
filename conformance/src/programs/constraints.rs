//! The reference's reconstruction, with the fast checker's tallying as the search that it lacks.

use crate::protocol::Settings;
use semsub_fast::{Arena, BuildError, Names};
use semsub_reference::constraints::{self, Reconstruction};
use semsub_reference::types::{Model, free_variables, substitute};
use semsub_spec::term::Program;
use semsub_spec::{Limit, Name, Substitution, Type, TypeKind};

/// A definition asks hundreds of questions, so each gets little work unless a limit is given.
const TALLYING_WORK: u64 = 200_000;
const CHECKING_WORK: u64 = 1_000_000;

/// The constraints of each top-level `let` of `program` in the implicit system, and what they come to.
pub fn reconstruct<'a>(
    program: &'a Program,
    settings: &Settings,
) -> Result<impl Iterator<Item = Reconstruction> + use<'a>, Limit> {
    let mut settings = *settings;
    if settings.reference.is_none() {
        (settings.fast.work, settings.reference) =
            (settings.fast.work.min(TALLYING_WORK), Some(CHECKING_WORK));
    }
    let mut arena = Arena::with_budget(settings.fast);
    or_default(arena.declare(&program.declarations))?;
    let (model, mut solver) = (settings.model(&program.declarations), arena.clone());
    let tally = move |constraints: &[(Type, Type)], fixed: &[Name]| {
        or_default(tally(&mut solver, constraints, fixed))
    };
    Ok(constraints::reconstruct(program, settings.reference, Box::new(tally)).map(move |mut found| {
        let solved = found.simplifications.iter_mut().flat_map(|each| each.types.iter_mut().flatten());
        for ty in solved.chain(found.outcome.as_mut().ok()) {
            *ty = readable(&mut arena, model, ty).unwrap_or_else(|| ty.clone());
        }
        found
    }))
}

/// A type that the arena cannot build has no solution to propose.
fn or_default<T: Default>(outcome: Result<T, BuildError>) -> Result<T, Limit> {
    match outcome {
        Err(BuildError::Limit(limit)) => Err(limit),
        other => Ok(other.unwrap_or_default()),
    }
}

fn tally(
    arena: &mut Arena,
    constraints: &[(Type, Type)],
    fixed: &[Name],
) -> Result<Vec<Substitution>, BuildError> {
    let built = constraints.iter().map(|(sub, sup)| Ok((arena.build(sub)?, arena.build(sup)?)));
    let built = built.collect::<Result<Vec<_>, BuildError>>()?;
    let fixed: Vec<_> = fixed.iter().map(|name| arena.variable(name)).collect();
    let mut solutions = Vec::new();
    for solution in arena.tally_fixing(&built, &fixed)? {
        let written = solution
            .into_iter()
            .map(|(var, ty)| Ok((arena.variable_name(var), arena.to_syntax(ty, Names::Declared)?)));
        solutions.push(written.collect::<Result<_, Limit>>()?);
    }
    Ok(solutions)
}

/// An equivalent type, by the reference's own judgement, with letters for the variables that it made.
fn readable(arena: &mut Arena, model: Model, ty: &Type) -> Option<Type> {
    let simple = arena.build(ty).ok().and_then(|built| arena.simplify(built).ok())?;
    let simple = arena.to_syntax(simple, Names::Declared).ok()?;
    model.equivalent(ty, &simple).ok().filter(|&holds| holds)?;
    let variables = free_variables(&simple);
    let letters =
        ('a'..='z').map(|letter| Name::from(letter.to_string())).filter(|name| !variables.contains(name));
    let made = variables.iter().filter(|name| name.starts_with('α')).cloned();
    Some(substitute(&simple, &made.zip(letters.map(|name| TypeKind::Variable(name).into())).collect()))
}
