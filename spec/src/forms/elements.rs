//! A form of element is `((marker, part, ...),)`, with an atom for a marker. A true tuple of length one that looks
//! like this is wrapped in the same way, so that every element has one encoding.

use crate::{Constant, Element, ElementKind, Name, Shape};
use std::collections::{BTreeMap, BTreeSet};

const MARKER: &str = "semsub form: ";
/// The part is the only component.
const SINGLE: &str = "single";
/// The parts are the tag, as an atom, and the content.
const TAG: &str = "tag";
/// The parts are a record of the fields, then each other key and its value.
const MAP: &str = "map";
/// The parts are the identity, and a record with a tuple of `(gives, refuses)` for each class.
const INSTANCE: &str = "instance";
/// The parts are a map, then for each mark a tuple of its key, if it has one, inside a tuple. Those two bear its labels.
const MARKED: &str = "marked";

/// An [`Element`] without its labels, with every form of element.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ElementView<'a> {
    /// `42`, `"s"`, `` `a ``
    Constant(&'a Constant),
    /// `()`, `(d,)`, `(d, d)`
    Tuple(&'a [Element]),
    /// `{a = d, 1 => d}`
    Map {
        /// The values under atoms.
        fields: &'a BTreeMap<Name, Element>,
        /// The other keys, which differ, each with its value.
        entries: &'a [[Element; 2]],
    },
    /// `fn{d => d, d => fail}`: a finite relation, where `None` is Ω.
    Relation(&'a [(Element, Option<Element>)]),
    /// `` `some(d) ``
    Tag(&'a Name, &'a Element),
    /// `new{Named, Box(gives d)}#2`
    Instance(Instance),
    /// ``{a = d, ..`a^'r, ..^'s}``: a map, which is no marked one, and the marks of its entries.
    Marked(&'a Element, Vec<Mark>),
}

/// The type variables that an entry of a map belongs to, which only a row looks at.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mark {
    /// The entry's key. With `None`, it marks every entry that has no mark of its own.
    pub key: Option<Element>,
    /// The labels of the entry.
    pub labels: BTreeSet<Name>,
    /// The labels of its first component.
    pub key_labels: BTreeSet<Name>,
}

impl Mark {
    /// The mark that gives `key` the labels of `entry`.
    pub fn of(key: Option<Element>, entry: &Element) -> Self {
        let first = if let ElementView::Tuple([first, ..]) = entry.view() { Some(first) } else { None };
        let key_labels = first.map(|first| first.kind().labels.clone()).unwrap_or_default();
        Mark { key, labels: entry.kind().labels.clone(), key_labels }
    }

    fn is_like(&self, other: &Mark) -> bool {
        (&self.labels, &self.key_labels) == (&other.labels, &other.key_labels)
    }
}

/// An instance of some classes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Instance {
    /// Its classes, each with its conduct at each parameter. It is also an instance of their ancestors. Where no
    /// conduct is listed, it gives and refuses nothing.
    pub classes: BTreeMap<Name, Vec<Conduct>>,
    /// Tells it from other instances that are alike. No type looks at it.
    pub identity: u32,
}

/// What an instance does at one parameter of a class.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conduct {
    /// The elements that it may hand out.
    pub gives: Vec<Element>,
    /// The elements that it fails on when it is handed them.
    pub refuses: Vec<Element>,
}

impl Instance {
    /// The instance of `classes` with this identity.
    pub fn new(classes: BTreeMap<Name, Vec<Conduct>>, identity: u32) -> Self {
        Instance { classes, identity }
    }
}

impl Conduct {
    /// The conduct that gives and refuses these elements.
    pub fn new(gives: Vec<Element>, refuses: Vec<Element>) -> Self {
        Conduct { gives, refuses }
    }
}

impl Element {
    /// What the element is, with every form of element.
    pub fn view(&self) -> ElementView<'_> {
        self.kind().shape.view()
    }
}

impl Shape {
    /// A tuple of any length.
    pub fn tuple(components: Vec<Element>) -> Self {
        if marked(&components).is_some() { encode(SINGLE, components) } else { Shape::Tuple(components) }
    }

    /// `` `name(content) ``
    pub fn tag(name: &str, content: Element) -> Self {
        encode(TAG, [atom(name.into()), content])
    }

    /// A map with these fields, and these other keys with their values. An entry under an atom becomes a field.
    pub fn map(mut fields: BTreeMap<Name, Element>, mut entries: Vec<[Element; 2]>) -> Self {
        entries.retain(|[key, value]| match &key.kind().shape {
            Shape::Constant(Constant::Atom(label)) => {
                fields.insert(label.clone(), value.clone());
                false
            }
            _ => true,
        });
        if entries.is_empty() {
            return Shape::Record(fields);
        }
        // One order, so that equal maps are equal keys.
        entries.sort_by_cached_key(|[key, _]| format!("{key:.200}"));
        encode(MAP, [Shape::Record(fields).into()].into_iter().chain(entries.into_flattened()))
    }

    /// `map` with marks for distinct keys, less those that say nothing.
    pub fn marked(map: Shape, mut marks: Vec<Mark>) -> Self {
        let others = marks.iter().find(|mark| mark.key.is_none()).cloned().unwrap_or_default();
        marks.retain(|mark| !mark.is_like(&others));
        marks.extend(Some(others).filter(|others| *others != Mark::default()));
        if marks.is_empty() {
            return map;
        }
        let labelled = |parts, labels| Element::from(ElementKind { shape: Shape::Tuple(parts), labels });
        let encoded = |Mark { key, labels, key_labels }| {
            labelled(vec![labelled(Vec::from_iter(key), key_labels)], labels)
        };
        encode(MARKED, [map.into()].into_iter().chain(marks.into_iter().map(encoded)))
    }

    /// The map that has each of `entries` under its key, and under every other label the entry `absent`.
    pub fn of_entries(entries: impl IntoIterator<Item = [Element; 2]>, absent: &Element) -> Self {
        let (mut present, mut marks) = (Vec::new(), vec![Mark::of(None, absent)]);
        for [key, entry] in entries {
            if let ElementView::Tuple([_, value]) = entry.view() {
                present.push([key.clone(), value.clone()]);
            }
            marks.push(Mark::of(Some(key), &entry));
        }
        Shape::marked(Shape::map(BTreeMap::new(), present), marks)
    }

    /// An instance of some classes.
    pub fn instance(instance: &Instance) -> Self {
        let tuple = |parts: Vec<Element>| Element::from(Shape::Tuple(parts));
        let conduct = |each: &Conduct| tuple(vec![tuple(each.gives.clone()), tuple(each.refuses.clone())]);
        let classes = instance.classes.iter().map(|(name, all)| {
            let listed = all.iter().rposition(|each| *each != Conduct::default()).map_or(0, |last| last + 1);
            (name.clone(), tuple(all[..listed].iter().map(conduct).collect()))
        });
        let identity = Shape::Constant(Constant::Int(i64::from(instance.identity).into()));
        encode(INSTANCE, [identity.into(), Shape::Record(classes.collect()).into()])
    }

    /// This shape, with every form of element.
    pub fn view(&self) -> ElementView<'_> {
        match self {
            Shape::Constant(constant) => ElementView::Constant(constant),
            Shape::Tuple(components) => decode(components).unwrap_or(ElementView::Tuple(components)),
            Shape::Record(fields) => ElementView::Map { fields, entries: &[] },
            Shape::Relation(pairs) => ElementView::Relation(pairs),
        }
    }
}

fn atom(name: Name) -> Element {
    Shape::Constant(Constant::Atom(name)).into()
}

fn encode(form: &str, parts: impl IntoIterator<Item = Element>) -> Shape {
    let marker = atom(format!("{MARKER}{form}").into());
    Shape::Tuple(vec![Shape::Tuple([marker].into_iter().chain(parts).collect()).into()])
}

fn raw_tuple(element: &Element) -> Option<&[Element]> {
    if let Shape::Tuple(parts) = &element.kind().shape { Some(parts) } else { None }
}

/// The form that these components encode, and its parts.
fn marked(components: &[Element]) -> Option<(&str, &[Element])> {
    let [only] = components else { return None };
    let (marker, parts) = raw_tuple(only)?.split_first()?;
    let Shape::Constant(Constant::Atom(marker)) = &marker.kind().shape else { return None };
    Some((marker.strip_prefix(MARKER)?, parts))
}

fn decode(components: &[Element]) -> Option<ElementView<'_>> {
    let (form, parts) = marked(components)?;
    let (first, later) = parts.split_first()?;
    Some(match (form, &first.kind().shape, later) {
        (SINGLE, _, []) => ElementView::Tuple(parts),
        (TAG, Shape::Constant(Constant::Atom(name)), [content]) => ElementView::Tag(name, content),
        (MAP, Shape::Record(fields), _) => ElementView::Map { fields, entries: later.as_chunks().0 },
        (MARKED, ..) if matches!(first.view(), ElementView::Map { .. }) => {
            let mark = |encoded: &Element| {
                let inner = raw_tuple(encoded)?.first()?;
                let (labels, key_labels) = (encoded.kind().labels.clone(), inner.kind().labels.clone());
                Some(Mark { key: raw_tuple(inner)?.first().cloned(), labels, key_labels })
            };
            ElementView::Marked(first, later.iter().map(mark).collect::<Option<_>>()?)
        }
        (INSTANCE, Shape::Constant(Constant::Int(identity)), [classes]) => {
            let Shape::Record(classes) = &classes.kind().shape else { return None };
            let conduct = |each| match raw_tuple(each)? {
                [gives, refuses] => {
                    Some(Conduct::new(raw_tuple(gives)?.to_vec(), raw_tuple(refuses)?.to_vec()))
                }
                _ => None,
            };
            let classes = classes.iter().map(|(name, all)| {
                Some((name.clone(), raw_tuple(all)?.iter().map(conduct).collect::<Option<_>>()?))
            });
            ElementView::Instance(Instance::new(
                classes.collect::<Option<_>>()?,
                identity.to_i64()?.try_into().ok()?,
            ))
        }
        _ => return None,
    })
}
