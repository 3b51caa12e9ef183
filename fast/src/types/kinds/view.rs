//! Looking at the outermost form of a type.

use crate::types::repr::node::Kind;
use crate::types::{Arena, FieldTy, Limited, Ty, Var};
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
            Kind::Built(constructor) => constructor.rules().view(self, ty),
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
                found.extend(self.is_positive(part, Kind::ARROW).then_some(part));
                pending.extend_from_slice(self.children(part));
            }
        }
        Ok(found)
    }

    /// Whether `ty` was built as an intersection, and not as a name for one.
    pub(crate) fn is_intersection(&self, ty: Ty) -> bool {
        self.is_positive(ty, Kind::And)
    }
}
