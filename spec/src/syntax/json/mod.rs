//! JSON trees, for programs that have no parser of types. Each node is an object with a `kind`.

/// Writes the `kind` of a node and its other fields.
macro_rules! node {
    ($object:ident, $kind:ident $(, $key:literal: $value:expr)*) => {{
        $object.serialize_entry("kind", &Kind::$kind)?;
        $($object.serialize_entry($key, &$value)?;)*
    }};
}

mod declarations;
mod elements;
mod types;

pub use declarations::declarations_to_json;
pub use elements::element_to_json;
pub use types::type_to_json;

use super::{Error, Reader, check_type};
use crate::{Constant, Element, Integer, Limit, Name, Resource, Span, Type};
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;

/// What a JSON value holds: the text of something, or its tree.
enum Written<T> {
    Text(String),
    Tree(T),
}

impl Reader {
    /// Reads a well-formed type from JSON: a string in the syntax of types, or a tree.
    pub fn json_type(&self, json: &RawValue) -> Result<Type, Error> {
        match self.read_json(json, "a type")? {
            Written::Text(text) => self.ty(&text),
            Written::Tree(types::Json(ty)) => check_type(&ty, &self.declarations).map(|()| ty),
        }
    }

    /// Reads an element of the domain from JSON: a string in the syntax of elements, or a tree.
    pub fn json_element(&self, json: &RawValue) -> Result<Element, Error> {
        match self.read_json(json, "an element")? {
            Written::Text(text) => self.element(&text),
            Written::Tree(elements::Json(element)) => Ok(element),
        }
    }

    /// Reads declarations from JSON, a string or an array of trees, and brings them into scope; after an error,
    /// none.
    pub fn json_declare(&mut self, json: &RawValue) -> Result<(), Error> {
        match self.read_json(json, "a string or an array of declarations")? {
            Written::Text(text) => self.declare(&text),
            Written::Tree(items) => {
                self.declarations = declarations::declare(self.declarations.clone(), items)?;
                Ok(())
            }
        }
    }

    fn read_json<T: DeserializeOwned>(&self, json: &RawValue, what: &str) -> Result<Written<T>, Error> {
        let json = json.get();
        let malformed = |error| Error::syntax(Span::default(), format!("not {what}: {error}"));
        if json.starts_with('"') {
            return serde_json::from_str(json).map(Written::Text).map_err(malformed);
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
        T::deserialize(&mut deserializer).map(Written::Tree).map_err(malformed)
    }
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

fn needed<T>(field: Option<T>, name: &str) -> Result<T, String> {
    field.ok_or_else(|| format!("missing field `{name}`"))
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

fn to_string(tree: &impl serde::Serialize) -> String {
    // Writing to a string cannot fail, and every key is a string.
    serde_json::to_string(tree).unwrap_or_default()
}
