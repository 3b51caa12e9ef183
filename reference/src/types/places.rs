//! The places where an element has parts, and what a type asks of the part at each.

use super::{Limited, Model, not};
use semsub_spec::{Constant, Element, ElementView, Name, Shape, Type, TypeKind, TypeView};

/// A place for a part.
#[derive(Clone, PartialEq)]
pub(super) enum Place {
    /// In a tuple.
    Component(usize),
    /// In a map.
    Key(Element),
    /// Under a tag.
    Content,
    /// Among what an instance gives at this parameter of this class.
    Given(Name, usize),
    /// Among what it refuses there.
    Refused(Name, usize),
}

impl Place {
    pub fn field(label: &Name) -> Place {
        Place::Key(Shape::Constant(Constant::Atom(label.clone())).into())
    }
}

/// The type of a part, and whether the part may be missing.
pub(super) type Asked = (Type, bool);

impl Model<'_> {
    /// What the constructor `t` asks for at `place`; `None` if it has no such place.
    pub(super) fn asked_at(&self, t: &Type, place: &Place) -> Limited<Option<Asked>> {
        Ok(match (t.view(), place) {
            (TypeView::Tuple { items, rest }, Place::Component(index)) => {
                items.get(*index).or(rest).map(|ty| (ty.clone(), false))
            }
            (TypeView::Map { fields, domains }, Place::Key(key)) => {
                if let ElementView::Constant(Constant::Atom(label)) = key.view()
                    && let Some(field) = fields.iter().find(|field| field.label == *label)
                {
                    return Ok(Some((field.ty.clone(), field.optional)));
                }
                for [keys, values] in domains {
                    if keys.view() == TypeView::Any || self.member(key, keys)? {
                        return Ok(Some((values.clone(), true)));
                    }
                }
                Some((TypeKind::Empty.into(), true))
            }
            (TypeView::Tag(_, content), Place::Content) => Some((content.clone(), false)),
            (TypeView::Instance(own, bounds), Place::Given(class, index)) if own == class.as_str() => {
                bounds.get(*index).map(|[_, upper]| (upper.clone(), true))
            }
            (TypeView::Instance(own, bounds), Place::Refused(class, index)) if own == class.as_str() => {
                bounds.get(*index).map(|[lower, _]| (not(lower), true))
            }
            _ => None,
        })
    }
}
