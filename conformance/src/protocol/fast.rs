//! Questions put to the fast checker.

use super::{Answer, Question, Refusal, Reply};
use semsub_fast::{Arena, BuildError, Names, Solution, Ty};
use semsub_spec::{Limit, Operation, Place, Substitution, Type};

/// An answer whose types are still in the arena.
pub(super) enum Found {
    Written(Answer),
    Solutions(Vec<Solution>),
    Type(Option<Ty>),
}

impl From<BuildError> for Refusal {
    fn from(error: BuildError) -> Self {
        match error {
            BuildError::Limit(limit) => limit.into(),
            other => Refusal::invalid(other),
        }
    }
}

/// Answers a question about types in full, short of writing the answer's types down.
pub(super) fn find(arena: &mut Arena, question: &Question) -> Result<Found, Refusal> {
    Ok(match question {
        Question::Subtype { left, right } => {
            let (left, right) = (arena.build(left)?, arena.build(right)?);
            let witness = arena.counterexample(left, right)?;
            Found::Written(witness.map_or(Answer::Yes, |witness| Answer::No(Some(witness))))
        }
        Question::Tally { constraints, fixed } => {
            let mut built = Vec::with_capacity(constraints.len());
            for (sub, sup) in constraints {
                built.push((arena.build(sub)?, arena.build(sup)?));
            }
            let fixed: Vec<_> = fixed.iter().map(|name| arena.variable(name)).collect();
            Found::Solutions(arena.tally_fixing(&built, &fixed)?)
        }
        Question::Dom { function } => {
            let function = arena.build(function)?;
            Found::Type(arena.dom(function)?)
        }
        Question::Apply { function, argument } => {
            let (function, argument) = (arena.build(function)?, arena.build(argument)?);
            Found::Type(arena.apply(function, argument)?)
        }
        Question::Project { tuple, index, arity } => {
            let tuple = arena.build(tuple)?;
            Found::Type(arena.project(tuple, *index, *arity)?)
        }
        Question::Field { record, label } => {
            let record = arena.build(record)?;
            Found::Type(arena.field(record, label)?)
        }
        Question::Operate(operation) => {
            let operator = operator(operation).ok_or_else(|| super::checker::unsupported(question))?;
            let [first, second] = operands(operation, |ty| arena.build(ty))?;
            Found::Type(operator(arena, first, second)?)
        }
        Question::Simplify { ty } => {
            let ty = arena.build(ty)?;
            Found::Written(Answer::Type(Some(readable(arena, ty)?)))
        }
        _ => {
            return Err(super::checker::unsupported(question));
        }
    })
}

/// The two operands of `operation`; the only one twice.
pub(super) fn operands<'a, T: Copy>(
    operation: &'a Operation,
    build: impl FnMut(&'a Type) -> Result<T, BuildError>,
) -> Result<[T; 2], BuildError> {
    let built: Vec<T> = operation.operands().into_iter().map(build).collect::<Result<_, _>>()?;
    Ok([built[0], built[built.len() - 1]])
}

type Operator<'a> = Box<dyn Fn(&mut Arena, Ty, Ty) -> Result<Option<Ty>, Limit> + 'a>;

/// What the fast checker does for `operation`, given its [`operands`].
pub(super) fn operator(operation: &Operation) -> Option<Operator<'_>> {
    Some(match operation {
        Operation::Project { index, .. } => Box::new(|arena, tuple, _| arena.component(tuple, *index)),
        Operation::Lookup { .. } => Box::new(Arena::lookup),
        Operation::Put { place: Place::Label(label), .. } => {
            Box::new(|arena, map, value| arena.put_field(map, label, value))
        }
        Operation::Put { place: Place::Index(index), .. } => {
            Box::new(|arena, tuple, value| arena.put_component(tuple, *index, value))
        }
        Operation::Remove { place: Place::Label(label), .. } => {
            Box::new(|arena, map, _| arena.remove_field(map, label))
        }
        Operation::Remove { place: Place::Index(index), .. } => {
            Box::new(|arena, tuple, _| arena.remove_component(tuple, *index))
        }
        Operation::Insert { index, .. } => {
            Box::new(|arena, tuple, value| arena.insert_component(tuple, *index, value))
        }
        Operation::Merge { .. } => Box::new(Arena::merge),
        _ => return None,
    })
}

/// Writes the types of an answer down, as a person would.
pub(super) fn write(arena: &mut Arena, found: Found) -> Reply {
    Ok(match found {
        Found::Written(answer) => answer,
        Found::Type(ty) => Answer::Type(ty.map(|ty| readable(arena, ty)).transpose()?),
        Found::Solutions(mut solutions) => {
            simplify_all(arena, &mut solutions);
            let written = |arena: &mut Arena| {
                solutions.iter().map(|each| substitution(arena, each)).collect::<Result<_, _>>()
            };
            Answer::Solutions(arena.metered(written)?)
        }
    })
}

/// The types share one effort, and each stays as it is if its share is not enough.
fn simplify_all(arena: &mut Arena, solutions: &mut [Solution]) {
    const EFFORT: u64 = 4_000_000;
    let (whole, count) = (arena.budget(), solutions.iter().map(Vec::len).sum::<usize>() as u64);
    let mut share = whole;
    share.work = whole.work.min(EFFORT) / count.max(1);
    arena.set_budget(share);
    solutions.iter_mut().flatten().for_each(|(_, ty)| *ty = arena.simplify(*ty).unwrap_or(*ty));
    arena.set_budget(whole);
}

fn substitution(arena: &mut Arena, solution: &Solution) -> Result<Substitution, Limit> {
    solution
        .iter()
        .map(|&(var, ty)| Ok((arena.variable_name(var), arena.to_syntax(ty, Names::Declared)?)))
        .collect()
}

fn readable(arena: &mut Arena, ty: Ty) -> Result<Type, Limit> {
    let simple = arena.simplify(ty)?;
    arena.to_syntax(simple, Names::Declared)
}
