//! Membership, `d : t`: Definition 3 of the paper, with labels, tuples, maps, tags and instances.

use super::keys::{atom, unmentioned};
use super::{Limited, Model, Work};
use rustc_hash::{FxHashMap, FxHashSet};
use semsub_spec::{
    Constant, Element, ElementKind, ElementView, Field, Mark, Name, Shape, Type, TypeKind, TypeView,
    with_stack,
};

impl Model<'_> {
    /// `d : t`: whether the element belongs to the type.
    pub fn member(&self, d: &Element, t: &Type) -> Limited<bool> {
        Membership { model: self, work: Work::default(), known: FxHashMap::default() }.member(d, t)
    }
}

struct Membership<'a> {
    model: &'a Model<'a>,
    work: Work,
    known: FxHashMap<(Element, Type), bool>,
}

impl Membership<'_> {
    fn member(&mut self, d: &Element, t: &Type) -> Limited<bool> {
        let question = (d.clone(), t.clone());
        if let Some(&answer) = self.known.get(&question) {
            return Ok(answer);
        }
        self.work.spend(Work::ALLOCATION, self.model)?;
        let t = self.model.unfold_within(t, &self.work)?;
        let answer = with_stack(|| self.definition(d, &t))?;
        self.known.insert(question, answer);
        Ok(answer)
    }

    fn definition(&mut self, d: &Element, t: &Type) -> Limited<bool> {
        Ok(match (d.view(), t.view()) {
            (_, TypeView::Any) => true,
            (_, TypeView::Union(types)) => !all(types, |t| Ok(!self.member(d, t)?))?,
            (_, TypeView::Intersection(types)) => all(types, |t| self.member(d, t))?,
            (_, TypeView::Difference(s, t)) => self.member(d, s)? && !self.member(d, t)?,
            (_, TypeView::Not(t)) => !self.member(d, t)?,
            _ if let Some(label) = label_of(t.kind()) => d.kind().labels.contains(label),
            (ElementView::Constant(c), _) => is_constant_of(c, t.kind()),
            (ElementView::Tuple(parts), TypeView::Tuple { items, rest }) => {
                (parts.len() == items.len() || (parts.len() > items.len() && rest.is_some()))
                    && all(parts.iter().zip(items.iter().chain(rest.into_iter().cycle())), |(d, t)| {
                        self.member(d, t)
                    })?
            }
            (ElementView::Map { fields: parts, entries }, TypeView::Map { fields, domains }) => {
                let labels: FxHashSet<&Name> = fields.iter().map(|field| &field.label).collect();
                let unlisted = parts.iter().filter(|(label, _)| !labels.contains(label));
                let unlisted = unlisted
                    .map(|(label, d)| [Shape::Constant(Constant::Atom(label.clone())).into(), d.clone()]);
                all(fields, |field| match parts.get(&field.label) {
                    Some(d) => self.member(d, &field.ty),
                    None => Ok(field.optional),
                })? && all(unlisted.chain(entries.iter().cloned()), |entry| {
                    self.is_in_domain(&entry, domains)
                })?
            }
            (ElementView::Marked(map, _), TypeView::Map { .. }) => self.member(map, t)?,
            (ElementView::Map { .. }, TypeView::Row { fields, row }) => {
                self.is_in_row(d, &[], fields, row)?
            }
            (ElementView::Marked(map, marks), TypeView::Row { fields, row }) => {
                self.is_in_row(map, &marks, fields, row)?
            }
            (ElementView::Relation(pairs), TypeView::Arrow(s, t)) => all(pairs, |(argument, result)| {
                Ok(!self.member(argument, s)? || result.as_ref().map_or(Ok(false), |d| self.member(d, t))?)
            })?,
            (ElementView::Tag(own, content), TypeView::Tag(name, t)) => {
                own.as_str() == name && self.member(content, t)?
            }
            (ElementView::Instance(instance), TypeView::Instance(class, bounds)) => {
                let conducts = instance.classes.get(class).into_iter().flatten();
                self.model
                    .lineage(instance.classes.keys(), &self.work)?
                    .is_some_and(|all| all.contains(class))
                    && all(conducts.zip(bounds), |(conduct, [lower, upper])| {
                        Ok(all(&conduct.gives, |d| self.member(d, upper))?
                            && all(&conduct.refuses, |d| Ok(!self.member(d, lower)?))?)
                    })?
            }
            _ => false,
        })
    }

    /// Whether the map has the `fields`, and under each other key an entry in `row`.
    fn is_in_row(&mut self, map: &Element, marks: &[Mark], fields: &[Field], row: &Type) -> Limited<bool> {
        let ElementView::Map { fields: present, entries } = map.view() else { return Ok(false) };
        let mut labels = self.model.labels_in(row)?;
        labels.extend(present.keys().chain(fields.iter().map(|field| &field.label)).cloned());
        for key in marks.iter().filter_map(|mark| mark.key.as_ref()) {
            if let ElementView::Constant(Constant::Atom(label)) = key.view() {
                labels.insert(label.clone());
            }
        }
        // All the labels that nothing mentions fare alike.
        labels.insert(unmentioned(0, |label| labels.contains(label)));
        labels.retain(|label| fields.iter().all(|field| field.label != *label));
        Ok(self.member(map, &TypeKind::Record { fields: fields.to_vec(), open: true }.into())?
            && all(&labels, |label| self.member(&entry(&atom(label), present.get(label), marks), row))?
            && all(entries, |[key, value]| self.member(&entry(key, Some(value), marks), row))?)
    }

    /// Whether some domain holds the key, and the first that does allows the value.
    fn is_in_domain(&mut self, [key, value]: &[Element; 2], domains: &[[Type; 2]]) -> Limited<bool> {
        for [keys, values] in domains {
            if self.member(key, keys)? {
                return self.member(value, values);
            }
        }
        Ok(false)
    }
}

/// The entry under `key`: `(key, value)`, or `(key,)` with no value. A key that is no atom shows as `()`.
fn entry(key: &Element, value: Option<&Element>, marks: &[Mark]) -> Element {
    let mark_of = |key: Option<&Element>| marks.iter().find(|mark| mark.key.as_ref() == key);
    let mark = mark_of(Some(key)).or(mark_of(None)).cloned().unwrap_or_default();
    let shape = match key.view() {
        ElementView::Constant(Constant::Atom(_)) => key.kind().shape.clone(),
        _ => Shape::tuple(Vec::new()),
    };
    let first = Element::from(ElementKind { shape, labels: mark.key_labels });
    ElementKind {
        shape: Shape::tuple([first].into_iter().chain(value.cloned()).collect()),
        labels: mark.labels,
    }
    .into()
}

/// The label that marks the elements of a type variable.
pub(super) fn label_of(t: &TypeKind) -> Option<&str> {
    match t {
        TypeKind::Variable(name) => Some(name),
        TypeKind::Unknown => Some("?"),
        _ => None,
    }
}

/// `c ∈ 𝔹(b)`: whether `basic` is a basic type that has the constant.
pub(crate) fn is_constant_of(c: &Constant, basic: &TypeKind) -> bool {
    match (c, basic) {
        (_, TypeKind::Singleton(only)) => c == only,
        (Constant::Int(n), TypeKind::Interval(low, high)) => {
            low.as_ref().is_none_or(|low| low <= n) && high.as_ref().is_none_or(|high| n <= high)
        }
        (Constant::String(_), TypeKind::String) | (Constant::Atom(_), TypeKind::Atom) => true,
        (Constant::Atom(name), TypeKind::Bool) => matches!(name.as_str(), "true" | "false"),
        _ => false,
    }
}

/// [`Iterator::all`] for a test that may run out of budget.
pub(super) fn all<T>(
    items: impl IntoIterator<Item = T>,
    test: impl FnMut(T) -> Limited<bool>,
) -> Limited<bool> {
    items.into_iter().map(test).find(|answer| *answer != Ok(true)).unwrap_or(Ok(true))
}
