//! That the derivations of a program prove what is said of its definitions.

use super::context::{Checked, Environment, Types, Use};
use super::verify::{model, verify_with};
use super::{Refusal, terms};
use crate::types::{Model, free_variables, substitute};
use semsub_spec::derivation::{Assumption, Derivation};
use semsub_spec::term::{Definition, Item, Program, System, Term, TermKind};
use semsub_spec::{Equation, Limit, Name, Type, TypeKind, with_stack};
use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};

/// What a checker says of one top-level `let`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Claim<'a> {
    /// It has no type.
    Rejected,
    /// It has a type, but its derivation ran into this limit.
    Underived(Limit),
    /// It has the type that is `shown`.
    Derived {
        /// Why it has.
        derivation: &'a Derivation,
        /// The type that the user sees.
        shown: &'a Type,
        /// The term that runs, if that has casts.
        with_casts: Option<&'a Term>,
    },
}

/// What the items after one may assume of it.
enum Known<'a> {
    /// It was rejected and has no annotation, so it has no value that could belie an assumption.
    Anything,
    Types(Vec<&'a Type>),
    /// As `Types`, if each instance is checked at run time.
    Lax(Vec<&'a Type>),
    Unverified(Refusal),
}

/// As [`verify_claims`], where `None` stands for a rejected definition and each type shown is the one derived.
/// What runs is left to [`Derivation::with_casts`].
pub fn verify_program(
    program: &Program,
    system: System,
    derivations: &[Option<Derivation>],
    budget: Option<u64>,
) -> Vec<Option<Result<(), Refusal>>> {
    let claims = derivations.iter().map(|derivation| match derivation {
        Some(derivation) => {
            Claim::Derived { derivation, shown: &derivation.root.kind().ty, with_casts: None }
        }
        None => Claim::Rejected,
    });
    verify_items(model(&program.declarations, budget), program, system, &Vec::from_iter(claims), false)
}

/// Checks one claim for each top-level `let` of `program`, whose declarations are those of `model`.
///
/// A derivation must be valid in `system`, be about its definition's term, give it its annotation and the type
/// shown, have just the casts of the term that runs, and assume of earlier names just the types that they were declared or verified to have. A rejected
/// definition has no verdict; its name may be assumed at its annotation, or at any type if it has none.
pub fn verify_claims(
    model: Model,
    program: &Program,
    system: System,
    claims: &[Claim],
) -> Vec<Option<Result<(), Refusal>>> {
    verify_items(model, program, system, claims, true)
}

fn verify_items(
    model: Model,
    program: &Program,
    system: System,
    claims: &[Claim],
    has_terms: bool,
) -> Vec<Option<Checked>> {
    let meter = AtomicU64::new(0);
    let types = Types::new(system, model.metered(&meter));
    let mut earlier = Earlier { items: &program.items, positions: HashMap::new(), known: Vec::new() };
    let mut verdicts = Vec::new();
    for item in &program.items {
        let (name, known) = match item {
            Item::Val { name, ty, .. } => (name, Known::Types(vec![ty])),
            Item::Let(definition) => {
                meter.store(0, Ordering::Relaxed);
                let (verdict, known) = match claims.get(verdicts.len()).copied().unwrap_or(Claim::Rejected) {
                    Claim::Rejected => (
                        None,
                        definition.annotation().map_or(Known::Anything, |it| Known::Types(vec![&it.ty])),
                    ),
                    Claim::Underived(limit) => (Some(Err(limit.into())), Known::Anything),
                    Claim::Derived { derivation, shown, with_casts } => {
                        let own = vec![&derivation.root.kind().ty, shown];
                        let is_lax = verify_definition(definition, derivation, shown, &earlier, &types)
                            .and_then(|()| {
                                Ok(has_terms && verify_casts(derivation, with_casts, &earlier, &types)?)
                            });
                        let known = if is_lax == Ok(true) { Known::Lax(own) } else { Known::Types(own) };
                        (Some(is_lax.map(drop)), known)
                    }
                };
                verdicts.push(verdict.clone());
                (&definition.name, verdict.and_then(Result::err).map_or(known, Known::Unverified))
            }
        };
        earlier.positions.entry(name).or_default().push(earlier.known.len());
        earlier.known.push(known);
    }
    verdicts
}

fn verify_definition(
    definition: &Definition,
    derivation: &Derivation,
    shown: &Type,
    earlier: &Earlier,
    types: &Types,
) -> Checked {
    let root = Use { step: derivation.root.kind(), gamma: Environment::default(), types };
    // In `core`, typing a definition again could give its functions other interfaces than those that ran.
    let is_about = root.term == definition.term
        || types.system != System::Core && earlier.are_repeated_around(&definition.term, &root.term);
    root.require(is_about, "the derivation is about another term")?;
    root.require(derivation.system == types.system, "the derivation is in another system")?;
    let (own, declared) = (&derivation.declarations, types.model.declarations());
    let is_declared =
        |it: &Equation| declared.get(&it.name) == Some(it) && declared.class(&it.name) == own.class(&it.name);
    root.require(own.equations().iter().all(is_declared), "the derivation declares other types")?;
    root.below(&root.ty, shown)?;
    if let Some(scheme) = definition.annotation()
        && !types.subtype(&root.ty, &scheme.ty)?
    {
        let is_renaming = free_variables(&scheme.ty).len() == free_variables(&root.ty).len();
        root.below(
            &root.ty,
            &if is_renaming { in_variables_of(&scheme.ty, &root.ty) } else { scheme.ty.clone() },
        )?;
    }
    for Assumption { name, scheme } in &derivation.environment {
        match earlier.position_of(name).map(|position| &earlier.known[position]) {
            Some(Known::Anything) => {}
            Some(Known::Types(own) | Known::Lax(own)) if is_among(&scheme.ty, own, types)? => {}
            Some(Known::Unverified(Refusal::Limit(limit))) => return Err((*limit).into()),
            Some(Known::Unverified(_)) => {
                return root.refuse(format!("it rests on `{name}`, which was refused"));
            }
            _ => return root.refuse(format!("it assumes of `{name}` what no earlier definition gives")),
        }
    }
    verify_with(derivation, types, derivation.environment.iter().map(|each| each.name.clone()).collect())
}

/// Whether the definition is lax, if `with_casts` is the term that its valid derivation says must run.
fn verify_casts(
    derivation: &Derivation,
    with_casts: Option<&Term>,
    earlier: &Earlier,
    types: &Types,
) -> Checked<bool> {
    let is_lax =
        |x: &Name| earlier.position_of(x).is_some_and(|at| matches!(earlier.known[at], Known::Lax(_)));
    let casted = (types.system == System::Core).then(|| derivation.with_casts(is_lax)).flatten();
    let root = Use { step: derivation.root.kind(), gamma: Environment::default(), types };
    let is_right = casted.as_ref().map(|casted| &casted.term) == with_casts;
    root.require(is_right, "the term that runs has other casts than the derivation")?;
    Ok(casted.is_some_and(|casted| casted.is_lax))
}

/// Whether `assumed` is one of the types `own`, up to equivalence and the names of variables.
fn is_among(assumed: &Type, own: &[&Type], types: &Types) -> Result<bool, Limit> {
    if own.contains(&assumed) {
        return Ok(true);
    }
    for ty in own.iter().flat_map(|&ty| [in_variables_of(ty, assumed), ty.clone()]) {
        if types.subtype(&ty, assumed)? && types.subtype(assumed, &ty)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The items before a definition. One whose name a later one has taken goes by `x#n`, as the nth item named `x`.
struct Earlier<'a> {
    items: &'a [Item],
    positions: HashMap<&'a Name, Vec<usize>>,
    known: Vec<Known<'a>>,
}

impl Earlier<'_> {
    fn position_of(&self, name: &Name) -> Option<usize> {
        if let Some(positions) = self.positions.get(name) {
            return positions.last().copied();
        }
        let (x, n) = name.rsplit_once('#')?;
        let position = *self.positions.get(&Name::from(x))?.get(n.parse::<usize>().ok()?.checked_sub(1)?)?;
        (self.name_of(&x.into(), position + 1) == *name).then_some(position)
    }

    /// The name of what `x` means in the item at `position`; `x#0` if it meant nothing there, but does now.
    fn name_of(&self, x: &Name, position: usize) -> Name {
        let positions = self.positions.get(x).map_or(&[][..], Vec::as_slice);
        let n = positions.partition_point(|&earlier| earlier < position);
        if n == positions.len() { x.clone() } else { format!("{x}#{n}").into() }
    }

    /// Whether `term` is `own` inside `let`s that repeat earlier definitions.
    fn are_repeated_around(&self, own: &Term, mut term: &Term) -> bool {
        while term != own {
            let TermKind::Let(x, bound, rest) = term.kind() else { return false };
            let Some(position) = self.position_of(x) else { return false };
            let Item::Let(Definition { term: first, .. }) = &self.items[position] else { return false };
            let renamed = terms::free_variables(first).iter().fold(first.clone(), |term, y| {
                let name = self.name_of(y, position);
                if name == *y { term } else { terms::substitute(&term, y, &TermKind::Variable(name).into()) }
            });
            if renamed != *bound {
                return false;
            }
            term = rest;
        }
        true
    }
}

/// `ty` with its variables renamed to those of `model`, in the order in which they first occur.
fn in_variables_of(ty: &Type, model: &Type) -> Type {
    fn in_order(ty: &Type, found: &mut Vec<Name>) {
        match ty.kind() {
            TypeKind::Variable(a) if !found.contains(a) => found.push(a.clone()),
            other => other.for_each_child(|part| with_stack(|| in_order(part, found))),
        }
    }
    let [from, to] = [ty, model].map(|ty| {
        let (mut found, free) = (Vec::new(), free_variables(ty));
        in_order(ty, &mut found);
        found.into_iter().filter(move |a| free.contains(a))
    });
    substitute(ty, &from.zip(to.map(|a| TypeKind::Variable(a).into())).collect())
}
