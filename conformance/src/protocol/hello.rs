//! The handshake.

use super::{Feature, Features, Op, Question};
use serde::{Deserialize, Deserializer, Serialize};
use std::collections::BTreeSet;
use std::str::FromStr;

/// The version of the protocol.
pub const VERSION: u32 = 1;

/// How types are written in requests.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum TypeFormat {
    /// As strings.
    #[default]
    Text,
    /// As JSON trees.
    Tree,
}

names! {
    /// A way in which an implementation reads types otherwise than semsub does.
    pub enum Dialect {
        ///: `[]` and `List(t)` are a kind of their own, apart from atoms and tuples.
        Lists = "lists",
        ///: an arrow from a written tuple takes that many arguments, and each arity is a kind of its own.
        Arities = "arities",
    }
}

/// What an implementation says of itself.
///
/// One that does not list its ops or its features has those of the first release. Names that this version does
/// not know are ignored.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Hello {
    /// Its name.
    pub name: String,
    /// Its version.
    #[serde(default)]
    pub version: String,
    /// The version of the protocol that it speaks.
    pub protocol: u32,
    /// The ops that it answers.
    #[serde(default = "first_ops", deserialize_with = "known")]
    pub ops: BTreeSet<Op>,
    /// The features that it has.
    #[serde(default = "first_features", deserialize_with = "known")]
    pub features: Features,
    /// How it wants types written.
    #[serde(default)]
    pub types: TypeFormat,
    /// How many requests it would like to be sent before its replies are awaited.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub batch: Option<usize>,
    /// The readings under which it is asked and judged.
    #[serde(default, deserialize_with = "known", skip_serializing_if = "BTreeSet::is_empty")]
    pub dialect: BTreeSet<Dialect>,
    /// Whether it answers a request marked `dry_run` with its reproducer alone.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) dry_run: bool,
    /// The names among its ops, dialect and features that were ignored, which may be misspelt.
    #[serde(skip)]
    pub(crate) unknown: Vec<String>,
}

/// The lists of a greeting, as they were written.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct Listed {
    ops: Vec<String>,
    features: Vec<String>,
    dialect: Vec<String>,
}

impl Listed {
    pub fn unknown(mut self) -> Vec<String> {
        self.ops.retain(|name| name != "hello" && name.parse::<Op>().is_err());
        self.features.retain(|name| name.parse::<Feature>().is_err());
        self.dialect.retain(|name| name.parse::<Dialect>().is_err());
        [self.ops, self.features, self.dialect].concat()
    }
}

impl Hello {
    /// The greeting of an implementation that has every op and feature of the first release. Later ones are
    /// added to its fields, so that an upgrade asks an implementation nothing that it has never heard of.
    pub fn new(name: impl Into<String>, version: impl Into<String>) -> Self {
        Hello {
            name: name.into(),
            version: version.into(),
            protocol: VERSION,
            ops: first_ops(),
            features: Features::first(),
            types: TypeFormat::Text,
            batch: None,
            dialect: BTreeSet::new(),
            dry_run: false,
            unknown: Vec::new(),
        }
    }

    /// How many requests to send at once.
    pub(crate) fn batch_size(&self) -> usize {
        self.batch.unwrap_or(1).max(1)
    }

    /// Whether the implementation has the op and the features that `question` needs.
    pub fn supports(&self, question: &Question) -> bool {
        self.ops.contains(&question.op())
            && Features::of(question).without(self.features) == Features::default()
    }
}

fn first_ops() -> BTreeSet<Op> {
    Op::ALL.iter().copied().filter(|&op| op <= Op::Denote).collect()
}

/// Unlike the others, `witnesses` is a promise that cannot be taken back by replying `unsupported`.
fn first_features() -> Features {
    Features::first().without([Feature::Witnesses].into_iter().collect())
}

fn known<'de, D: Deserializer<'de>, T: FromStr, Set: FromIterator<T>>(names: D) -> Result<Set, D::Error> {
    Ok(Vec::<String>::deserialize(names)?.iter().filter_map(|name| name.parse().ok()).collect())
}
