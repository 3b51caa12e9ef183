//! Types as JSON trees, for programs that have no parser of types. Each node is an object with a `kind`.

use super::{Error, Reader, check_type};
use crate::{Constant, Equation, Field, Integer, Limit, Name, Resource, Span, Type, TypeKind, with_stack};
use serde::de::{Deserializer, Error as _};
use serde::ser::{SerializeMap, Serializer};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

impl Reader {
    /// Reads a well-formed type from JSON: a string in the syntax of types, or a tree.
    pub fn json_type(&self, json: &RawValue) -> Result<Type, Error> {
        let json = json.get();
        let malformed = |error| Error::syntax(Span::default(), format!("not a type: {error}"));
        if json.starts_with('"') {
            return self.ty(&serde_json::from_str::<String>(json).map_err(malformed)?);
        }
        let exceeded = |resource, allowed| Err(Error::limit(Span::default(), Limit { resource, allowed }));
        if json.len() as u64 > self.limits.input {
            return exceeded(Resource::Input, self.limits.input);
        }
        // A level of a record type takes an object, an array and another object.
        if depth(json) / 3 > self.limits.nesting {
            return exceeded(Resource::Nesting, self.limits.nesting);
        }
        let mut deserializer = serde_json::Deserializer::from_str(json);
        deserializer.disable_recursion_limit();
        let Json(ty) = Json::deserialize(&mut deserializer).map_err(malformed)?;
        check_type(&ty, &self.declarations)?;
        Ok(ty)
    }
}

/// The JSON tree of a type, on one line.
pub fn type_to_json(ty: &Type) -> String {
    // Writing to a string cannot fail, and every key is a string.
    serde_json::to_string(&Json(ty.clone())).unwrap_or_default()
}

fn depth(json: &str) -> u64 {
    let (mut bytes, mut quoted, mut depth, mut deepest) = (json.bytes(), false, 0u64, 0);
    while let Some(byte) = bytes.next() {
        match (byte, quoted) {
            (b'"', _) => quoted = !quoted,
            (b'\\', true) => _ = bytes.next(),
            (b'{' | b'[', false) => (depth, deepest) = (depth + 1, deepest.max(depth + 1)),
            (b'}' | b']', false) => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    deepest
}

struct Json(Type);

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
struct JsonEquation {
    name: String,
    #[serde(default)]
    parameters: Vec<String>,
    r#type: Json,
}

impl<'de> Deserialize<'de> for Json {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let node = with_stack(|| Node::deserialize(deserializer))?;
        node.into_kind().map(|kind| Json(kind.into())).map_err(D::Error::custom)
    }
}

fn needed<T>(field: Option<T>, name: &str) -> Result<T, String> {
    field.ok_or_else(|| format!("missing field `{name}`"))
}

fn types(nodes: Vec<Json>) -> Vec<Type> {
    nodes.into_iter().map(|node| node.0).collect()
}

fn integer(json: &RawValue) -> Result<Integer, String> {
    match super::parse_element(json.get().trim_matches('"')).as_ref().map(|element| &element.kind().shape) {
        Ok(crate::Shape::Constant(Constant::Int(value))) => Ok(value.clone()),
        _ => Err("expected an integer, as a number or a string of digits".into()),
    }
}

fn text(json: &RawValue) -> Result<Name, String> {
    serde_json::from_str::<String>(json.get()).map(Name::from).map_err(|_| "`value` must be a string".into())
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
            (Kind::Tuple, _) => TypeKind::Tuple(types(needed(self.items, "items")?)),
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
                TypeKind::Named(needed(self.name, "name")?.into(), types(self.arguments.unwrap_or_default()))
            }
            (Kind::Record, _) => {
                let field = |JsonField { label, optional, r#type }| Field {
                    label: label.into(),
                    optional,
                    ty: r#type.0,
                };
                let fields = needed(self.fields, "fields")?.into_iter().map(field).collect();
                TypeKind::Record { fields, open: self.open.unwrap_or(false) }
            }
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
    macro_rules! node {
        ($kind:ident $(, $key:literal: $value:expr)*) => {{
            object.serialize_entry("kind", &Kind::$kind)?;
            $(object.serialize_entry($key, &$value)?;)*
        }};
    }
    let one = |ty: &Type| Json(ty.clone());
    let all = |types: &[Type]| types.iter().map(one).collect::<Vec<_>>();
    let bound = |bound: &Option<Integer>| bound.as_ref().map(Integer::to_string);
    match ty {
        TypeKind::Any => node!(Any),
        TypeKind::Empty => node!(Empty),
        TypeKind::String => node!(String),
        TypeKind::Atom => node!(Atom),
        TypeKind::Bool => node!(Bool),
        TypeKind::Unknown => node!(Unknown),
        TypeKind::Singleton(Constant::Int(value)) => node!(Int, "value": value.to_string()),
        TypeKind::Singleton(Constant::String(value)) => node!(String, "value": value.as_str()),
        TypeKind::Singleton(Constant::Atom(value)) => node!(Atom, "value": value.as_str()),
        TypeKind::Interval(None, None) => node!(Int),
        TypeKind::Interval(min, max) => node!(Interval, "min": bound(min), "max": bound(max)),
        TypeKind::Variable(name) => node!(Variable, "name": name.as_str()),
        TypeKind::Tuple(items) => node!(Tuple, "items": all(items)),
        TypeKind::Union(items) => node!(Union, "items": all(items)),
        TypeKind::Intersection(items) => node!(Intersection, "items": all(items)),
        TypeKind::Arrow(domain, codomain) => node!(Arrow, "domain": one(domain), "codomain": one(codomain)),
        TypeKind::Difference(left, right) => node!(Difference, "left": one(left), "right": one(right)),
        TypeKind::Not(inner) => node!(Not, "type": one(inner)),
        TypeKind::Named(name, arguments) => node!(Named, "name": name.as_str(), "arguments": all(arguments)),
        TypeKind::Record { fields, open } => {
            let fields = fields.iter().map(|Field { label, optional, ty }| JsonField {
                label: label.to_string(),
                optional: *optional,
                r#type: one(ty),
            });
            node!(Record, "fields": Vec::from_iter(fields), "open": open)
        }
        TypeKind::Where(body, equations) => {
            let equations = equations.iter().map(|each| JsonEquation {
                name: each.name.to_string(),
                parameters: each.parameters.iter().map(Name::to_string).collect(),
                r#type: one(&each.body),
            });
            node!(Where, "type": one(body), "equations": Vec::from_iter(equations))
        }
    }
    Ok(())
}
