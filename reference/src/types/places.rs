//! The places where an element has parts, and what a type asks of the part at each.

use super::keys::atom;
use super::{Limited, Model, not};
use semsub_spec::{Constant, Element, ElementView, Field, Name, Type, TypeKind, TypeView};

/// A place for a part.
#[derive(Clone, PartialEq)]
pub(super) enum Place {
    /// In a tuple.
    Component(usize),
    /// In a map.
    Key(Element),
    /// In a map, where the part is the whole entry, as a row sees it.
    Entry(Element),
    /// The same, for a label that stands for all the absent ones that nothing mentions.
    Absent(Element),
    /// Under a tag.
    Content,
    /// Among what an instance gives at this parameter of this class.
    Given(Name, usize),
    /// Among what it refuses there.
    Refused(Name, usize),
}

impl Place {
    pub fn field(label: &Name) -> Place {
        Place::Key(atom(label))
    }

    /// The type of the parts that can stand there.
    pub fn parts(&self) -> Type {
        let any = Type::from(TypeKind::Any);
        let (Place::Entry(key) | Place::Absent(key)) = self else { return any };
        match (self, key.view()) {
            (Place::Absent(_), ElementView::Constant(label)) => {
                entries(TypeKind::Singleton(label.clone()).into(), (TypeKind::Empty.into(), true))
            }
            (_, ElementView::Constant(label @ Constant::Atom(_))) => {
                entries(TypeKind::Singleton(label.clone()).into(), (any, true))
            }
            _ => entries(TypeKind::Tuple(Vec::new()).into(), (any, false)),
        }
    }

    /// Whether an element may have no part there. A label has an entry even when it is absent.
    pub fn may_be_empty(&self) -> bool {
        match self {
            Place::Component(_) | Place::Content | Place::Absent(_) => false,
            Place::Entry(key) => !matches!(key.view(), ElementView::Constant(Constant::Atom(_))),
            _ => true,
        }
    }
}

/// The type of a part, and whether the part may be missing.
pub(super) type Asked = (Type, bool);

/// The entries under `keys` whose values are as asked.
fn entries(keys: Type, (values, may_be_absent): Asked) -> Type {
    let absent = may_be_absent.then(|| TypeKind::tuple(vec![keys.clone()], None).into());
    TypeKind::Union([TypeKind::Tuple(vec![keys, values]).into()].into_iter().chain(absent).collect()).into()
}

fn listed(fields: &[Field], key: &Element) -> Option<Asked> {
    let ElementView::Constant(Constant::Atom(label)) = key.view() else { return None };
    fields.iter().find(|field| field.label == *label).map(|field| (field.ty.clone(), field.optional))
}

impl Model<'_> {
    /// What the constructor `t` asks for at `place`; `None` if it has no such place.
    pub(super) fn asked_at(&self, t: &Type, place: &Place) -> Limited<Option<Asked>> {
        Ok(match (t.view(), place) {
            (TypeView::Tuple { items, rest }, Place::Component(index)) => {
                items.get(*index).or(rest).map(|ty| (ty.clone(), false))
            }
            (TypeView::Map { fields, domains }, Place::Key(key)) => {
                if let Some(asked) = listed(fields, key) {
                    return Ok(Some(asked));
                }
                for [keys, values] in domains {
                    if keys.view() == TypeView::Any || self.member(key, keys)? {
                        return Ok(Some((values.clone(), true)));
                    }
                }
                Some((TypeKind::Empty.into(), true))
            }
            (TypeView::Map { .. }, Place::Entry(key) | Place::Absent(key)) => {
                let asked = self.asked_at(t, &Place::Key(key.clone()))?;
                asked.map(|asked| (entries(TypeKind::Any.into(), asked), true))
            }
            (TypeView::Row { fields, row }, Place::Entry(key) | Place::Absent(key)) => Some((
                listed(fields, key).map_or(row.clone(), |asked| entries(TypeKind::Any.into(), asked)),
                true,
            )),
            (TypeView::Row { fields, .. }, Place::Key(key)) => listed(fields, key),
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
