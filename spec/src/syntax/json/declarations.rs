//! The trees of `type` and `class` items. Items of one kind that follow each other may use each other.

use super::needed;
use super::types::{Json, JsonEquation};
use crate::syntax::Error;
use crate::{Class, Declarations, Equation, Modifier, Span, Variance};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Type,
    Class,
}

#[derive(Deserialize)]
#[serde(expecting = "a declaration: an object with a `kind` and a `name`")]
pub(super) struct Item {
    kind: Kind,
    name: String,
    #[serde(default)]
    parameters: Vec<Parameter>,
    r#type: Option<Json>,
    #[serde(default, with = "JsonModifier")]
    modifier: Modifier,
    #[serde(default)]
    parents: Vec<Json>,
}

#[derive(Deserialize, Serialize)]
#[serde(untagged, expecting = "a parameter: a name, or an object with a `name` and a `variance`")]
enum Parameter {
    Plain(String),
    Varying {
        name: String,
        #[serde(default, with = "JsonVariance")]
        variance: Variance,
    },
}

#[derive(Deserialize, Serialize)]
#[serde(remote = "Modifier", rename_all = "lowercase")]
enum JsonModifier {
    Open,
    Disjoint,
    Final,
}

#[derive(Deserialize, Serialize)]
#[serde(remote = "Variance", rename_all = "lowercase")]
enum JsonVariance {
    Invariant,
    Covariant,
    Contravariant,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Printed {
    Type(JsonEquation),
    Class {
        name: String,
        #[serde(with = "JsonModifier")]
        modifier: Modifier,
        parameters: Vec<Parameter>,
        parents: Vec<Json>,
    },
}

/// The JSON array of the trees of all declarations, on one line.
pub fn declarations_to_json(declarations: &Declarations) -> String {
    let parameter = |(name, variance): &(crate::Name, _)| Parameter::Varying {
        name: name.to_string(),
        variance: *variance,
    };
    let items = declarations.equations().iter().map(|equation| match declarations.class(&equation.name) {
        None => Printed::Type(equation.into()),
        Some(class) => Printed::Class {
            name: class.name.to_string(),
            modifier: class.modifier,
            parameters: class.parameters.iter().map(parameter).collect(),
            parents: class.parents.iter().cloned().map(Json).collect(),
        },
    });
    super::to_string(&Vec::from_iter(items))
}

pub(super) fn declare(mut declarations: Declarations, items: Vec<Item>) -> Result<Declarations, Error> {
    for group in items.chunk_by(|a, b| a.kind == b.kind) {
        match group[0].kind {
            Kind::Class => declarations.declare_classes(group.iter().map(Item::class).collect())?,
            Kind::Type => {
                let equations = group.iter().map(Item::equation).collect::<Result<_, _>>();
                declarations.declare(equations.map_err(|why| Error::syntax(Span::default(), why))?)?;
            }
        }
    }
    Ok(declarations)
}

impl Item {
    fn class(&self) -> Class {
        let parameters = self.parameters.iter().map(|parameter| match parameter {
            Parameter::Plain(name) => (name.as_str().into(), Variance::Invariant),
            Parameter::Varying { name, variance } => (name.as_str().into(), *variance),
        });
        let parents = self.parents.iter().map(|parent| parent.0.clone()).collect();
        Class {
            parameters: parameters.collect(),
            parents,
            ..Class::new(self.name.as_str().into(), self.modifier)
        }
    }

    fn equation(&self) -> Result<Equation, String> {
        let Class { name, parameters, span, .. } = self.class();
        if parameters.iter().any(|(_, variance)| *variance != Variance::Invariant) {
            return Err(format!("only a class gives its parameters a variance, and `{name}` is a type"));
        }
        let body = needed(self.r#type.as_ref(), "type")?.0.clone();
        Ok(Equation { name, parameters: parameters.into_iter().map(|(name, _)| name).collect(), body, span })
    }
}
