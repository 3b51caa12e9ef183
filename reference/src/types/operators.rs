//! `dom`, `∘` and the projections, from their definitions as a largest or smallest type.
//!
//! A type looks at one part of its elements only through finitely many types, its *cuts*: the domains of
//! its arrows, say. Elements on the same side of every cut can replace each other in that part, so the
//! type that a definition asks for is a union of such classes, and each class can be tried on its own.

use super::{Enumeration, Limited, Model, Work, not};
use semsub_spec::{Field, Name, Type, TypeKind, with_stack};

impl Model<'_> {
    /// `dom(t) = max { u | t ≤ u → Any }`, if there is such a `u`.
    pub fn dom(&self, t: &Type) -> Limited<Option<Type>> {
        let mut enumeration = Enumeration::new(self);
        let bound = |u: &Type| TypeKind::Arrow(u.clone(), TypeKind::Any.into()).into();
        let cut = |t: &TypeKind| if let TypeKind::Arrow(domain, _) = t { Some(domain.clone()) } else { None };
        Ok(divide(&mut enumeration, t, cut, bound)?.map(|classes| union(classes.fitting)))
    }

    /// `t ∘ s = min { u | t ≤ s → u }`, if there is such a `u`.
    pub fn apply(&self, t: &Type, s: &Type) -> Limited<Option<Type>> {
        let cut = |t: &TypeKind| if let TypeKind::Arrow(_, result) = t { Some(result.clone()) } else { None };
        self.minimum(t, cut, |u| TypeKind::Arrow(s.clone(), u).into())
    }

    /// `πᵢ(t) = min { u | t ≤ (Any, .., u, .., Any) }`, with `u` at `index` (from 0) among `arity`
    /// components, if there is such a `u`.
    pub fn project(&self, t: &Type, index: usize, arity: usize) -> Limited<Option<Type>> {
        if index >= arity || arity == 1 {
            return Ok(None);
        }
        Work::default().spend(arity.saturating_mul(Work::ALLOCATION), self)?;
        let cut = |t: &TypeKind| match t {
            TypeKind::Tuple(types) if types.len() == arity => types.get(index).cloned(),
            _ => None,
        };
        let any = Type::from(TypeKind::Any);
        self.minimum(t, cut, |u| {
            TypeKind::Tuple((0..arity).map(|at| if at == index { &u } else { &any }.clone()).collect()).into()
        })
    }

    /// `t.label = min { u | t ≤ {label: u, ..} }`, if there is such a `u`.
    pub fn field(&self, t: &Type, label: &Name) -> Limited<Option<Type>> {
        let cut = |t: &TypeKind| match t {
            TypeKind::Record { fields, .. } => {
                fields.iter().find(|f| f.label == *label).map(|f| f.ty.clone())
            }
            _ => None,
        };
        self.minimum(t, cut, |ty| {
            TypeKind::Record { fields: vec![Field { label: label.clone(), optional: false, ty }], open: true }
                .into()
        })
    }

    /// `min { u | t ≤ bound(u) }`: the classes that `u` cannot do without.
    fn minimum(
        &self,
        t: &Type,
        cut: impl Fn(&TypeKind) -> Option<Type>,
        bound: impl Fn(Type) -> Type,
    ) -> Limited<Option<Type>> {
        let classes = divide(&mut Enumeration::new(self), t, cut, |class| bound(not(class)))?;
        Ok(classes.map(|classes| union(classes.others)))
    }
}

/// The classes `c` with `t ≤ bound(c)`, and the others.
#[derive(Default)]
struct Classes {
    fitting: Vec<Type>,
    others: Vec<Type>,
}

/// Sorts the classes of the cuts of `t`; `None` if not even `Empty` fits.
fn divide(
    enumeration: &mut Enumeration,
    t: &Type,
    cut: impl Fn(&TypeKind) -> Option<Type>,
    bound: impl Fn(&Type) -> Type,
) -> Limited<Option<Classes>> {
    if !enumeration.subtype(t, &bound(&TypeKind::Empty.into()))? {
        return Ok(None);
    }
    let cuts: Vec<Type> = enumeration.operands(t)?.iter().filter_map(|operand| cut(operand.kind())).collect();
    divide_further(enumeration, t, &bound, &TypeKind::Any.into(), &cuts).map(Some)
}

/// Cuts `region` until each piece fits or is one class. Two halves that fare alike stay in one piece.
fn divide_further(
    enumeration: &mut Enumeration,
    t: &Type,
    bound: &dyn Fn(&Type) -> Type,
    region: &Type,
    mut cuts: &[Type],
) -> Limited<Classes> {
    if enumeration.subtype(t, &bound(region))? {
        return Ok(Classes { fitting: vec![region.clone()], others: Vec::new() });
    }
    while let Some((cut, later)) = cuts.split_first() {
        cuts = later;
        if enumeration.subtype(region, cut)? || enumeration.subtype(region, &not(cut))? {
            continue;
        }
        let inside = match enumeration.subtype(cut, region)? {
            true => cut.clone(),
            false => TypeKind::Intersection(vec![region.clone(), cut.clone()]).into(),
        };
        let outside = match region.kind() {
            TypeKind::Any => not(cut),
            _ => TypeKind::Difference(region.clone(), cut.clone()).into(),
        };
        let mut classes = Classes::default();
        for half in [inside, outside] {
            let Classes { fitting, others } =
                with_stack(|| divide_further(enumeration, t, bound, &half, cuts))?;
            classes.fitting.extend(fitting);
            classes.others.extend(others);
        }
        if classes.fitting.is_empty() {
            break;
        }
        return Ok(classes);
    }
    Ok(Classes { fitting: Vec::new(), others: vec![region.clone()] })
}

fn union(types: Vec<Type>) -> Type {
    match &types[..] {
        [] => TypeKind::Empty.into(),
        [only] => only.clone(),
        _ => TypeKind::Union(types).into(),
    }
}
