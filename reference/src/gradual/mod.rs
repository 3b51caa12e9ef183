//! Gradual types, from their equations. Each relation and operator is the static one on the extrema.

use crate::types::Model;
use semsub_spec::{Equation, Limit, Name, Operation, Resource, Span, Type, TypeKind, TypeView, with_stack};
use std::collections::{HashMap, HashSet};

type Limited<T> = Result<T, Limit>;

/// Whether no `?` occurs in `ty`, or in a declared type that it uses.
pub fn is_static(model: &Model, ty: &Type) -> bool {
    is_static_given(model, ty, &mut HashSet::new())
}

/// As [`is_static`], without looking into the types that are `known` to be, and adding to those.
pub(crate) fn is_static_given(model: &Model, ty: &Type, known: &mut HashSet<Type>) -> bool {
    let mut pending = vec![ty];
    while let Some(ty) = pending.pop() {
        match ty.kind() {
            TypeKind::Unknown => {
                known.clear();
                return false;
            }
            _ if !known.insert(ty.clone()) => continue,
            TypeKind::Named(name, _) => pending.extend(model.declarations().get(name).map(|each| &each.body)),
            _ => {}
        }
        ty.kind().for_each_child(|part| pending.push(part));
    }
    true
}

/// Whether `variable` stands under an odd number of negations somewhere in the unfolding of `ty`.
pub(crate) fn is_negated(model: &Model, variable: &Name, ty: &Type) -> Limited<bool> {
    let (mut pending, mut seen) = (vec![(ty.clone(), false)], HashSet::new());
    while let Some((ty, is_odd)) = pending.pop() {
        if seen.len() as u64 > STEPS {
            return Err(Limit { resource: Resource::Work, allowed: STEPS });
        }
        match model.unfold(&ty)?.kind() {
            _ if !seen.insert((ty, is_odd)) => {}
            TypeKind::Variable(a) if a == variable && is_odd => return Ok(true),
            TypeKind::Not(t) => pending.push((t.clone(), !is_odd)),
            TypeKind::Difference(s, t) => pending.extend([(s.clone(), is_odd), (t.clone(), !is_odd)]),
            other => other.for_each_child(|part| pending.push((part.clone(), is_odd))),
        }
    }
    Ok(false)
}

/// `τ↓`: `τ` with `Empty` for each covariant `?`, and `Any` for each contravariant one.
pub fn minimum(model: &Model, ty: &Type) -> Limited<Type> {
    extremum(model, ty, false)
}

/// `τ↑`: `τ` with `Any` for each covariant `?`, and `Empty` for each contravariant one.
pub fn maximum(model: &Model, ty: &Type) -> Limited<Type> {
    extremum(model, ty, true)
}

/// `τ₁ ≤ τ₂`: `τ₁↓ ≤ τ₂↓` and `τ₁↑ ≤ τ₂↑`.
pub fn subtype(model: &Model, s: &Type, t: &Type) -> Limited<bool> {
    if is_static(model, s) && is_static(model, t) {
        return model.subtype(s, t);
    }
    let ([s_min, s_max], [t_min, t_max]) = (extrema(model, s)?, extrema(model, t)?);
    Ok(model.subtype(&s_min, &t_min)? && model.subtype(&s_max, &t_max)?)
}

/// `τ₁ ⊑ τ₂`: `τ₁↓ ≤ τ₂↓` and `τ₂↑ ≤ τ₁↑`.
pub fn precision(model: &Model, s: &Type, t: &Type) -> Limited<bool> {
    let ([s_min, s_max], [t_min, t_max]) = (extrema(model, s)?, extrema(model, t)?);
    Ok(model.subtype(&s_min, &t_min)? && model.subtype(&t_max, &s_max)?)
}

/// `dom(τ) = dom(τ↑) ∨ (? ∧ dom(τ↓))`
pub fn dom(model: &Model, t: &Type) -> Limited<Option<Type>> {
    let [min, max] = extrema(model, t)?;
    between(&max, &min, |t| model.dom(t))
}

/// `τ ∘ τ′ = (τ↓ ∘ τ′↑) ∨ (? ∧ (τ↑ ∘ τ′↓))`
pub fn apply(model: &Model, t: &Type, s: &Type) -> Limited<Option<Type>> {
    let ([t_min, t_max], [s_min, s_max]) = (extrema(model, t)?, extrema(model, s)?);
    between((&t_min, &s_max), (&t_max, &s_min), |(t, s)| model.apply(t, s))
}

/// `πᵢ(τ) = πᵢ(τ↓) ∨ (? ∧ πᵢ(τ↑))`
pub fn project(model: &Model, t: &Type, index: usize, arity: usize) -> Limited<Option<Type>> {
    let [min, max] = extrema(model, t)?;
    between(&min, &max, |t| model.project(t, index, arity))
}

/// `τ.a = τ↓.a ∨ (? ∧ τ↑.a)`
pub fn field(model: &Model, t: &Type, label: &Name) -> Limited<Option<Type>> {
    let [min, max] = extrema(model, t)?;
    between(&min, &max, |t| model.field(t, label))
}

/// `op(τ, …) = op(τ↓, …) ∨ (? ∧ op(τ↑, …))`
pub fn operate(model: &Model, operation: &Operation) -> Limited<Option<Type>> {
    let (min, max) = (operation.try_map(|t| minimum(model, t))?, operation.try_map(|t| maximum(model, t))?);
    between(&min, &max, |operation| model.operate(operation))
}

/// Whether an argument of type `σ` may be passed for `τ`: `σ↓ ≤ τ↑` if `σ↓` is not empty, and else `σ↑ ∧ τ↑ ≄ 𝟘`.
pub fn compatible(model: &Model, s: &Type, t: &Type) -> Limited<bool> {
    let ([s_min, s_max], t_max) = (extrema(model, s)?, maximum(model, t)?);
    match model.is_empty(&s_min)? {
        false => model.subtype(&s_min, &t_max),
        true => Ok(!model.is_empty(&TypeKind::Intersection(vec![s_max, t_max]).into())?),
    }
}

/// `f(surely) ∨ (? ∧ f(possibly))`, where both are defined.
fn between<T: PartialEq>(
    surely: T,
    possibly: T,
    f: impl Fn(T) -> Limited<Option<Type>>,
) -> Limited<Option<Type>> {
    if surely == possibly {
        return f(surely);
    }
    let uncertain = |ty| TypeKind::Intersection(vec![TypeKind::Unknown.into(), ty]).into();
    Ok(f(surely)?.zip(f(possibly)?).map(|(low, high)| TypeKind::Union(vec![low, uncertain(high)]).into()))
}

fn extrema(model: &Model, ty: &Type) -> Limited<[Type; 2]> {
    Ok([minimum(model, ty)?, maximum(model, ty)?])
}

fn extremum(model: &Model, ty: &Type, greatest: bool) -> Limited<Type> {
    if is_static(model, ty) {
        return Ok(ty.clone());
    }
    let mut walk = Walk { model, names: HashMap::new(), equations: Vec::new(), steps: 0 };
    let body = walk.extremum(ty, greatest)?;
    Ok(if walk.equations.is_empty() { body } else { TypeKind::Where(body, walk.equations).into() })
}

/// A walk over the unfolding of a type. The unfolding has finitely many distinct subtrees, and each
/// recursive one gets an equation for each variance that it is met at.
struct Walk<'a> {
    model: &'a Model<'a>,
    names: HashMap<(Type, bool), Name>,
    equations: Vec<Equation>,
    steps: u64,
}

const STEPS: u64 = 200_000;

impl Walk<'_> {
    fn extremum(&mut self, ty: &Type, greatest: bool) -> Limited<Type> {
        self.steps += 1;
        if self.steps > STEPS {
            return Err(Limit { resource: Resource::Work, allowed: STEPS });
        }
        match ty.view() {
            TypeView::Unknown => Ok(if greatest { TypeKind::Any } else { TypeKind::Empty }.into()),
            TypeView::Named(..) | TypeView::Where(..) if !is_static(self.model, ty) => {
                Ok(TypeKind::Named(self.name(ty, greatest)?, Vec::new()).into())
            }
            _ => ty.try_map_parts(|part, flips| with_stack(|| self.extremum(part, greatest != flips))),
        }
    }

    fn name(&mut self, ty: &Type, greatest: bool) -> Limited<Name> {
        if let Some(name) = self.names.get(&(ty.clone(), greatest)) {
            return Ok(name.clone());
        }
        let mut name = format!("G{}", self.names.len());
        while self.model.declarations().get(&name).is_some() {
            name.push('_');
        }
        let name = Name::from(name);
        self.names.insert((ty.clone(), greatest), name.clone());
        self.steps += 10;
        let body = with_stack(|| self.extremum(&self.model.unfold(ty)?, greatest))?;
        self.equations.push(Equation {
            name: name.clone(),
            parameters: Vec::new(),
            body,
            span: Span::default(),
        });
        Ok(name)
    }
}
