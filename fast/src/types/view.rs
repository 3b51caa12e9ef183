//! Looking at the outermost form of a type.

use super::node::Kind;
use super::{Arena, FieldTy, Limited, Ty, Var};
use rustc_hash::FxHashSet;

/// The outermost form that a type was built in. Equivalent types can have different forms.
#[derive(Clone, Debug)]
pub(crate) enum View {
    Any,
    Empty,
    Variable(Var),
    /// A set of integers, strings and atoms.
    Constants,
    Tuple(Vec<Ty>),
    Record {
        fields: Vec<FieldTy>,
        open: bool,
    },
    Arrow(Ty, Ty),
    Union(Vec<Ty>),
    Intersection(Vec<Ty>),
    /// The negation of a variable, a set of constants or a constructor.
    Not(Ty),
}

impl Arena {
    /// The form of `ty`, once the names at its top are unfolded.
    pub(crate) fn view(&mut self, ty: Ty) -> Limited<View> {
        let ty = self.unfold(ty)?;
        Ok(match self.kind(ty) {
            Kind::Any if ty.is_negated() => View::Empty,
            Kind::And if ty.is_negated() => View::Union(self.disjuncts(ty).into_vec()),
            _ if ty.is_negated() => View::Not(!ty),
            Kind::Any => View::Any,
            Kind::Variable => View::Variable(Var(ty)),
            Kind::Constants => View::Constants,
            Kind::Tuple => View::Tuple(self.children(ty).to_vec()),
            Kind::Record => View::Record { fields: self.named_fields(ty), open: self.is_open(ty) },
            Kind::Arrow => View::Arrow(self.children(ty)[0], self.children(ty)[1]),
            Kind::And | Kind::Instance => View::Intersection(self.conjuncts(ty).into_vec()),
        })
    }

    /// The arrows that occur in the parts of `ty`, at any depth.
    pub(crate) fn arrows_inside(&mut self, ty: Ty) -> Limited<Vec<Ty>> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = self.children(ty).to_vec();
        while let Some(part) = pending.pop() {
            self.spend(1)?;
            let part = self.unfold(part)?.positive();
            if seen.insert(part) {
                found.extend(self.is_positive(part, Kind::Arrow).then_some(part));
                pending.extend_from_slice(self.children(part));
            }
        }
        Ok(found)
    }

    /// The fields of a record, in the order in which the arena met their labels.
    pub(super) fn named_fields(&self, record: Ty) -> Vec<FieldTy> {
        let label = |label| self.layouts.labels.name(label).clone();
        self.fields(record)
            .map(|(number, slot)| FieldTy { label: label(number), optional: slot.absent, ty: slot.ty })
            .collect()
    }
}

impl Arena {
    /// Whether `ty` was built as an intersection, and not as a name for one.
    pub(crate) fn is_intersection(&self, ty: Ty) -> bool {
        self.is_positive(ty, Kind::And)
    }

    /// Whether `ty` was built as one arrow, and not as a name for one.
    pub(crate) fn is_arrow(&self, ty: Ty) -> bool {
        self.is_positive(ty, Kind::Arrow)
    }
}
