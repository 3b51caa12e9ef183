//! The trees of types.

use super::{integer, needed, text};
use crate::forms::is_reserved;
use crate::{Constant, Equation, Field, Integer, Name, Span, Type, TypeKind, TypeView, with_stack};
use serde::de::{Deserializer, Error as _};
use serde::ser::{SerializeMap, Serializer};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

/// The JSON tree of a type, on one line.
pub fn type_to_json(ty: &Type) -> String {
    super::to_string(&Json(ty.clone()))
}

pub(super) struct Json(pub Type);

#[derive(Clone, Copy, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Any,
    Empty,
    Int,
    Interval,
    String,
    Atom,
    Bool,
    Variable,
    Tuple,
    Record,
    Arrow,
    Union,
    Intersection,
    Difference,
    Not,
    Where,
    Named,
    Unknown,
    Tag,
    Map,
    Instance,
    Row,
}

/// The fields of every kind together: a tagged enum would buffer each subtree once for each level.
#[derive(Deserialize)]
#[serde(expecting = "an object with a `kind`")]
struct Node {
    kind: Kind,
    value: Option<Box<RawValue>>,
    min: Option<Box<RawValue>>,
    max: Option<Box<RawValue>>,
    name: Option<String>,
    items: Option<Vec<Json>>,
    arguments: Option<Vec<Json>>,
    fields: Option<Vec<JsonField>>,
    open: Option<bool>,
    domain: Option<Json>,
    codomain: Option<Json>,
    left: Option<Json>,
    right: Option<Json>,
    r#type: Option<Json>,
    equations: Option<Vec<JsonEquation>>,
    rest: Option<Json>,
    row: Option<Json>,
    domains: Option<Vec<JsonDomain>>,
    bounds: Option<Vec<JsonBounds>>,
}

#[derive(Deserialize, Serialize)]
#[serde(expecting = "a domain")]
struct JsonDomain {
    key: Json,
    r#type: Json,
}

#[derive(Deserialize, Serialize)]
#[serde(expecting = "the bounds of a parameter")]
struct JsonBounds {
    lower: Json,
    upper: Json,
}

#[derive(Deserialize, Serialize)]
#[serde(expecting = "a field")]
struct JsonField {
    label: String,
    #[serde(default)]
    optional: bool,
    r#type: Json,
}

#[derive(Deserialize, Serialize)]
#[serde(expecting = "an equation")]
pub(super) struct JsonEquation {
    name: String,
    #[serde(default)]
    parameters: Vec<String>,
    r#type: Json,
}

impl From<&Equation> for JsonEquation {
    fn from(equation: &Equation) -> Self {
        JsonEquation {
            name: equation.name.to_string(),
            parameters: equation.parameters.iter().map(Name::to_string).collect(),
            r#type: Json(equation.body.clone()),
        }
    }
}

impl<'de> Deserialize<'de> for Json {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let node = with_stack(|| Node::deserialize(deserializer))?;
        node.into_kind().map(|kind| Json(kind.into())).map_err(D::Error::custom)
    }
}

fn types(nodes: Vec<Json>) -> Vec<Type> {
    nodes.into_iter().map(|node| node.0).collect()
}

fn fields(nodes: Vec<JsonField>) -> Vec<Field> {
    let field = |JsonField { label, optional, r#type }| Field { label: label.into(), optional, ty: r#type.0 };
    nodes.into_iter().map(field).collect()
}

impl Node {
    fn into_kind(self) -> Result<TypeKind, String> {
        let child = |field, name| needed(field, name).map(|Json(ty)| ty);
        Ok(match (self.kind, self.value.as_deref()) {
            (Kind::Int, Some(value)) => TypeKind::Singleton(Constant::Int(integer(value)?)),
            (Kind::String, Some(value)) => TypeKind::Singleton(Constant::String(text(value)?)),
            (Kind::Atom, Some(value)) => TypeKind::Singleton(Constant::Atom(text(value)?)),
            (_, Some(_)) => return Err("only `int`, `string` and `atom` take a `value`".into()),
            (Kind::Any, _) => TypeKind::Any,
            (Kind::Empty, _) => TypeKind::Empty,
            (Kind::String, _) => TypeKind::String,
            (Kind::Atom, _) => TypeKind::Atom,
            (Kind::Bool, _) => TypeKind::Bool,
            (Kind::Unknown, _) => TypeKind::Unknown,
            (Kind::Int | Kind::Interval, _) => TypeKind::Interval(
                self.min.as_deref().map(integer).transpose()?,
                self.max.as_deref().map(integer).transpose()?,
            ),
            (Kind::Variable, _) => TypeKind::Variable(needed(self.name, "name")?.into()),
            (Kind::Tuple, _) => {
                TypeKind::tuple(types(needed(self.items, "items")?), self.rest.map(|rest| rest.0))
            }
            (Kind::Tag, _) => TypeKind::tag(&needed(self.name, "name")?, child(self.r#type, "type")?),
            (Kind::Instance, _) => {
                let bounds = self.bounds.into_iter().flatten().map(|each| [each.lower.0, each.upper.0]);
                TypeKind::instance(&needed(self.name, "name")?, bounds.collect())
            }
            (Kind::Union, _) => TypeKind::Union(types(needed(self.items, "items")?)),
            (Kind::Intersection, _) => TypeKind::Intersection(types(needed(self.items, "items")?)),
            (Kind::Arrow, _) => {
                TypeKind::Arrow(child(self.domain, "domain")?, child(self.codomain, "codomain")?)
            }
            (Kind::Difference, _) => {
                TypeKind::Difference(child(self.left, "left")?, child(self.right, "right")?)
            }
            (Kind::Not, _) => TypeKind::Not(child(self.r#type, "type")?),
            (Kind::Named, _) => {
                let name = needed(self.name, "name")?;
                if is_reserved(&name) {
                    return Err(format!("`{}` cannot name a type", name.escape_debug()));
                }
                TypeKind::Named(name.into(), types(self.arguments.unwrap_or_default()))
            }
            (Kind::Record, _) => TypeKind::Record {
                fields: fields(needed(self.fields, "fields")?),
                open: self.open.unwrap_or(false),
            },
            (Kind::Map, _) => {
                let domains =
                    needed(self.domains, "domains")?.into_iter().map(|each| [each.key.0, each.r#type.0]);
                let open = (self.open == Some(true)).then(|| [TypeKind::Any.into(), TypeKind::Any.into()]);
                TypeKind::map(fields(self.fields.unwrap_or_default()), domains.chain(open).collect())
            }
            (Kind::Row, _) => TypeKind::row(fields(self.fields.unwrap_or_default()), child(self.row, "row")?),
            (Kind::Where, _) => {
                let equations = needed(self.equations, "equations")?.into_iter().map(|each| Equation {
                    name: each.name.into(),
                    parameters: each.parameters.into_iter().map(Name::from).collect(),
                    body: each.r#type.0,
                    span: Span::default(),
                });
                TypeKind::Where(child(self.r#type, "type")?, equations.collect())
            }
        })
    }
}

impl Serialize for Json {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut object = serializer.serialize_map(None)?;
        with_stack(|| write_fields(self.0.kind(), &mut object))?;
        object.end()
    }
}

/// Integers are written as strings, as many readers of JSON round large numbers.
fn write_fields<M: SerializeMap>(ty: &TypeKind, object: &mut M) -> Result<(), M::Error> {
    let one = |ty: &Type| Json(ty.clone());
    let all = |types: &[Type]| types.iter().map(one).collect::<Vec<_>>();
    let field = |Field { label, optional, ty }: &Field| JsonField {
        label: label.to_string(),
        optional: *optional,
        r#type: one(ty),
    };
    let bound = |bound: Option<&Integer>| bound.map(Integer::to_string);
    match ty.view() {
        TypeView::Any => node!(object, Any),
        TypeView::Empty => node!(object, Empty),
        TypeView::String => node!(object, String),
        TypeView::Atom => node!(object, Atom),
        TypeView::Bool => node!(object, Bool),
        TypeView::Unknown => node!(object, Unknown),
        TypeView::Singleton(Constant::Int(value)) => node!(object, Int, "value": value.to_string()),
        TypeView::Singleton(Constant::String(value)) => node!(object, String, "value": value.as_str()),
        TypeView::Singleton(Constant::Atom(value)) => node!(object, Atom, "value": value.as_str()),
        TypeView::Interval(None, None) => node!(object, Int),
        TypeView::Interval(min, max) => node!(object, Interval, "min": bound(min), "max": bound(max)),
        TypeView::Variable(name) => node!(object, Variable, "name": name.as_str()),
        TypeView::Tuple { items, rest: None } => node!(object, Tuple, "items": all(items)),
        TypeView::Tuple { items, rest: Some(rest) } => {
            node!(object, Tuple, "items": all(items), "rest": one(rest))
        }
        TypeView::Tag(name, content) => node!(object, Tag, "name": name, "type": one(content)),
        TypeView::Instance(name, bounds) => {
            let bounds =
                bounds.iter().map(|[lower, upper]| JsonBounds { lower: one(lower), upper: one(upper) });
            node!(object, Instance, "name": name, "bounds": Vec::from_iter(bounds))
        }
        TypeView::Union(items) => node!(object, Union, "items": all(items)),
        TypeView::Intersection(items) => node!(object, Intersection, "items": all(items)),
        TypeView::Arrow(domain, codomain) => {
            node!(object, Arrow, "domain": one(domain), "codomain": one(codomain))
        }
        TypeView::Difference(left, right) => {
            node!(object, Difference, "left": one(left), "right": one(right))
        }
        TypeView::Not(inner) => node!(object, Not, "type": one(inner)),
        TypeView::Named(name, arguments) => {
            node!(object, Named, "name": name.as_str(), "arguments": all(arguments))
        }
        TypeView::Map { fields, domains } => {
            let fields = fields.iter().map(field);
            let domains = domains.iter().map(|[key, ty]| JsonDomain { key: one(key), r#type: one(ty) });
            match ty {
                TypeKind::Record { open, .. } => {
                    node!(object, Record, "fields": Vec::from_iter(fields), "open": open)
                }
                _ => node!(object, Map, "fields": Vec::from_iter(fields), "domains": Vec::from_iter(domains)),
            }
        }
        TypeView::Row { fields, row } => {
            node!(object, Row, "fields": Vec::from_iter(fields.iter().map(field)), "row": one(row))
        }
        TypeView::Where(body, equations) => {
            let equations = equations.iter().map(JsonEquation::from);
            node!(object, Where, "type": one(body), "equations": Vec::from_iter(equations))
        }
    }
    Ok(())
}
