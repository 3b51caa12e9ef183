//! `dom`, `∘` and the projections, from their definitions as a largest or smallest type.
//!
//! A type looks at one part of its elements only through finitely many types, its *cuts*: the domains of
//! its arrows, say. Elements on the same side of every cut can replace each other in that part, so the
//! type that a definition asks for is a union of such classes, and each class can be tried on its own.

use super::places::Place;
use super::{Enumeration, Limited, Model, Work, connect, not};
use semsub_spec::{Field, Name, Type, TypeKind, TypeView, with_stack};

impl Model<'_> {
    /// `dom(t) = max { u | t ≤ u → Any }`, if there is such a `u`.
    pub fn dom(&self, t: &Type) -> Limited<Option<Type>> {
        let mut enumeration = Enumeration::new(self);
        let bound = |u: &Type| TypeKind::Arrow(u.clone(), TypeKind::Any.into()).into();
        let cuts = |operands: &[Type]| Ok(arrows(operands).map(|(domain, _)| domain.clone()).collect());
        Ok(divide(&mut enumeration, t, cuts, bound)?.map(|classes| connect(false, classes.fitting)))
    }

    /// `t ∘ s = min { u | t ≤ s → u }`, if there is such a `u`.
    pub fn apply(&self, t: &Type, s: &Type) -> Limited<Option<Type>> {
        let cuts = |operands: &[Type]| Ok(arrows(operands).map(|(_, result)| result.clone()).collect());
        self.minimum(t, cuts, |u| TypeKind::Arrow(s.clone(), u).into())
    }

    /// `πᵢ(t) = min { u | t ≤ (Any, .., u, .., Any) }`, with `u` at `index` (from 0) among `arity`
    /// components, if there is such a `u`.
    pub fn project(&self, t: &Type, index: usize, arity: usize) -> Limited<Option<Type>> {
        if index >= arity {
            return Ok(None);
        }
        Work::default().spend(arity.saturating_mul(Work::ALLOCATION), self)?;
        let any = Type::from(TypeKind::Any);
        self.least_at(t, &[Place::Component(index)], |u| {
            TypeKind::Tuple((0..arity).map(|at| if at == index { &u } else { &any }.clone()).collect()).into()
        })
    }

    /// `t.label = min { u | t ≤ {label: u, ..} }`, if there is such a `u`.
    pub fn field(&self, t: &Type, label: &Name) -> Limited<Option<Type>> {
        self.least_at(t, &[Place::field(label)], |ty| {
            TypeKind::Record { fields: vec![Field { label: label.clone(), optional: false, ty }], open: true }
                .into()
        })
    }

    /// ``min { u | t ≤ `tag(u) }``, if there is such a `u`.
    pub fn content(&self, t: &Type, tag: &str) -> Limited<Option<Type>> {
        self.least_at(t, &[Place::Content], |u| TypeKind::tag(tag, u).into())
    }

    /// `min { u | t ≤ bound(u) }`, where `bound(u)` has `u` at `places`.
    pub(super) fn least_at(
        &self,
        t: &Type,
        places: &[Place],
        bound: impl Fn(Type) -> Type,
    ) -> Limited<Option<Type>> {
        self.minimum(t, |operands| self.cuts(operands, places), bound)
    }

    /// What `operands` ask for at `places`.
    pub(super) fn cuts(&self, operands: &[Type], places: &[Place]) -> Limited<Vec<Type>> {
        let asked = operands
            .iter()
            .flat_map(|t| places.iter().filter_map(|place| self.asked_at(t, place).transpose()));
        let mut cuts: Vec<Type> = asked.map(|asked| Ok(asked?.0)).collect::<Limited<_>>()?;
        for t in operands.iter().filter(|_| matches!(places, [Place::Key(_), ..])) {
            if let TypeView::Row { row, .. } = t.view() {
                cuts.extend(self.in_entries(row, 1)?);
            }
        }
        Ok(cuts)
    }

    /// `min { u | t ≤ bound(u) }`: the classes that `u` cannot do without.
    fn minimum(
        &self,
        t: &Type,
        cuts: impl Fn(&[Type]) -> Limited<Vec<Type>>,
        bound: impl Fn(Type) -> Type,
    ) -> Limited<Option<Type>> {
        let classes = divide(&mut Enumeration::new(self), t, cuts, |class| bound(not(class)))?;
        Ok(classes.map(|classes| connect(false, classes.others)))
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
    cuts: impl Fn(&[Type]) -> Limited<Vec<Type>>,
    bound: impl Fn(&Type) -> Type,
) -> Limited<Option<Classes>> {
    if !enumeration.subtype(t, &bound(&TypeKind::Empty.into()))? {
        return Ok(None);
    }
    let cuts = cuts(&enumeration.operands(t)?)?;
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

fn arrows(types: &[Type]) -> impl Iterator<Item = (&Type, &Type)> {
    types.iter().filter_map(|t| if let TypeKind::Arrow(s, t) = t.kind() { Some((s, t)) } else { None })
}
