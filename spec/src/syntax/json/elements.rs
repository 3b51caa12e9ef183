//! The trees of elements of the domain.

use super::{integer, needed, text};
use crate::syntax::wellformed::{distinct_keys, distinct_marks};
use crate::{Conduct, Constant, Element, ElementKind, ElementView, Instance, Mark, Name, Shape, with_stack};
use serde::de::{Deserializer, Error as _};
use serde::ser::{SerializeMap, Serializer};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use std::collections::BTreeMap;

/// The JSON tree of an element, on one line.
pub fn element_to_json(element: &Element) -> String {
    super::to_string(&Json(element.clone()))
}

pub(super) struct Json(pub Element);

#[derive(Clone, Copy, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Int,
    String,
    Atom,
    Tuple,
    Map,
    Function,
    Tag,
    Instance,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with a `kind`")]
struct Node {
    kind: Kind,
    value: Option<Box<RawValue>>,
    name: Option<String>,
    content: Option<Json>,
    items: Option<Vec<Json>>,
    entries: Option<Vec<Entry>>,
    #[serde(default)]
    marks: Vec<JsonMark>,
    pairs: Option<Vec<Pair>>,
    classes: Option<Vec<Class>>,
    #[serde(default)]
    identity: u32,
    #[serde(default)]
    labels: Vec<String>,
}

#[derive(Deserialize, Serialize)]
struct Entry {
    key: Json,
    value: Json,
}

#[derive(Deserialize, Serialize)]
struct JsonMark {
    key: Option<Json>,
    #[serde(default)]
    labels: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    key_labels: Vec<String>,
}

#[derive(Deserialize, Serialize)]
struct Pair {
    argument: Json,
    result: Option<Json>,
}

#[derive(Deserialize, Serialize)]
struct Class {
    name: String,
    #[serde(default)]
    parameters: Vec<JsonConduct>,
}

#[derive(Deserialize, Serialize)]
struct JsonConduct {
    #[serde(default)]
    gives: Vec<Json>,
    #[serde(default)]
    refuses: Vec<Json>,
}

impl<'de> Deserialize<'de> for Json {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut node = with_stack(|| Node::deserialize(deserializer))?;
        let labels = node.labels.drain(..).map(Name::from).collect();
        node.into_shape().map(|shape| Json(ElementKind { shape, labels }.into())).map_err(D::Error::custom)
    }
}

impl Node {
    fn into_shape(self) -> Result<Shape, String> {
        let all = |nodes: Vec<Json>| nodes.into_iter().map(|node| node.0).collect();
        let value = needed(self.value.as_deref(), "value");
        Ok(match self.kind {
            Kind::Int => Shape::Constant(Constant::Int(integer(value?)?)),
            Kind::String => Shape::Constant(Constant::String(text(value?)?)),
            Kind::Atom => Shape::Constant(Constant::Atom(text(value?)?)),
            Kind::Tuple => Shape::tuple(all(needed(self.items, "items")?)),
            Kind::Tag => Shape::tag(&needed(self.name, "name")?, needed(self.content, "content")?.0),
            Kind::Map => {
                let entries =
                    needed(self.entries, "entries")?.into_iter().map(|entry| [entry.key.0, entry.value.0]);
                let entries: Vec<_> = entries.collect();
                let marks =
                    Vec::from_iter(self.marks.into_iter().map(|JsonMark { key, labels, key_labels }| {
                        let [labels, key_labels] =
                            [labels, key_labels].map(|names| names.into_iter().map(Name::from).collect());
                        Mark { key: key.map(|key| key.0), labels, key_labels }
                    }));
                let distinct =
                    distinct_keys(&entries).and_then(|()| distinct_marks(&marks, Default::default()));
                distinct.map_err(|error| error.to_string())?;
                Shape::marked(Shape::map(BTreeMap::new(), entries), marks)
            }
            Kind::Function => {
                let pair = |pair: Pair| (pair.argument.0, pair.result.map(|result| result.0));
                Shape::Relation(needed(self.pairs, "pairs")?.into_iter().map(pair).collect())
            }
            Kind::Instance => {
                let mut instance = Instance::new(BTreeMap::new(), self.identity);
                for Class { name, parameters } in needed(self.classes, "classes")? {
                    let conducts =
                        parameters.into_iter().map(|each| Conduct::new(all(each.gives), all(each.refuses)));
                    if instance.classes.insert(name.as_str().into(), conducts.collect()).is_some() {
                        return Err(format!("the class `{}` is given twice", name.escape_debug()));
                    }
                }
                Shape::instance(&instance)
            }
        })
    }
}

impl Serialize for Json {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut object = serializer.serialize_map(None)?;
        with_stack(|| write_fields(&self.0, &mut object))?;
        let labels = &self.0.kind().labels;
        if !labels.is_empty() {
            object.serialize_entry("labels", &Vec::from_iter(labels.iter().map(Name::as_str)))?;
        }
        object.end()
    }
}

fn write_fields<M: SerializeMap>(element: &Element, object: &mut M) -> Result<(), M::Error> {
    let one = |element: &Element| Json(element.clone());
    let all = |elements: &[Element]| elements.iter().map(one).collect::<Vec<_>>();
    match element.view() {
        ElementView::Constant(Constant::Int(value)) => node!(object, Int, "value": value.to_string()),
        ElementView::Constant(Constant::String(value)) => node!(object, String, "value": value.as_str()),
        ElementView::Constant(Constant::Atom(value)) => node!(object, Atom, "value": value.as_str()),
        ElementView::Tuple(items) => node!(object, Tuple, "items": all(items)),
        ElementView::Tag(name, content) => node!(object, Tag, "name": name.as_str(), "content": one(content)),
        ElementView::Map { fields, entries } => {
            let atom = |label: &Name| Json(Shape::Constant(Constant::Atom(label.clone())).into());
            let fields = fields.iter().map(|(label, value)| Entry { key: atom(label), value: one(value) });
            let entries = entries.iter().map(|[key, value]| Entry { key: one(key), value: one(value) });
            node!(object, Map, "entries": Vec::from_iter(fields.chain(entries)))
        }
        ElementView::Marked(map, marks) => {
            write_fields(map, object)?;
            let marks = marks.iter().map(|Mark { key, labels, key_labels }| {
                let [labels, key_labels] =
                    [labels, key_labels].map(|names| names.iter().map(Name::to_string).collect());
                JsonMark { key: key.as_ref().map(one), labels, key_labels }
            });
            object.serialize_entry("marks", &Vec::from_iter(marks))?;
        }
        ElementView::Relation(pairs) => {
            let pairs = pairs
                .iter()
                .map(|(argument, result)| Pair { argument: one(argument), result: result.as_ref().map(one) });
            node!(object, Function, "pairs": Vec::from_iter(pairs))
        }
        ElementView::Instance(Instance { classes, identity }) => {
            let conduct =
                |each: &Conduct| JsonConduct { gives: all(&each.gives), refuses: all(&each.refuses) };
            let classes = classes.iter().map(|(name, conducts)| Class {
                name: name.to_string(),
                parameters: conducts.iter().map(conduct).collect(),
            });
            node!(object, Instance, "classes": Vec::from_iter(classes), "identity": identity)
        }
    }
    Ok(())
}
