//! What can be asked and answered, whichever checker answers and however it is written down.

use semsub_spec::syntax::{Inquiry, Query};
use semsub_spec::term::{System, Term};
use semsub_spec::{Approximation, Declarations, Element, Limit, Name, Operation, Substitution, Type};
use serde::{Deserialize, Serialize};
use std::fmt;
use std::sync::LazyLock;

/// A question about types or about a program.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant explains its fields")]
pub enum Question {
    /// Whether `left` is a subtype of `right`.
    Subtype { left: Type, right: Type },
    /// Whether `left` materializes into `right`.
    Precision { left: Type, right: Type },
    /// A principal set of the substitutions that satisfy all `constraints` and leave `fixed` alone.
    Tally { constraints: Vec<(Type, Type)>, fixed: Vec<Name> },
    /// The domain of `function`.
    Dom { function: Type },
    /// The result of applying `function` to `argument`.
    Apply { function: Type, argument: Type },
    /// Component `index`, from 0, of `tuple`, whose elements must have length `arity`.
    Project { tuple: Type, index: usize, arity: usize },
    /// The field `label` of `record`.
    Field { record: Type, label: Name },
    /// A readable type equivalent to `ty`.
    Simplify { ty: Type },
    /// Whether `approximation`, or Ω for `None`, is in the meaning of `term`.
    Denote { approximation: Option<Approximation>, term: Term },
    /// The verdict on each definition of a program.
    Check(Check),
    /// The results of an operation on tuples or maps.
    Operate(Operation),
    /// Whether an argument of the gradual type `left` may be passed for `right`.
    Compatible { left: Type, right: Type },
    /// A question whose types, like those of its answer, may use these declarations. See [`Question::under`].
    Under(Box<Declarations>, Box<Question>),
}

/// A program to check.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Check {
    /// Its source text.
    pub program: String,
    /// Overrides its `#system` line.
    pub system: Option<System>,
    /// Whether the reference checks each derivation.
    pub verify: bool,
    /// Whether accepted definitions are evaluated.
    pub run: bool,
}

names! {
    /// The `op` of a request.
    pub enum Op {
        Hello = "hello", Subtype = "subtype", Precision = "precision", Tally = "tally", Dom = "dom",
        Apply = "apply", Project = "project", Simplify = "simplify", Check = "check",
        Denote = "denote", Lookup = "lookup", Put = "put", Remove = "remove", Insert = "insert",
        Merge = "merge", Compatible = "compatible",
    }
}

impl Question {
    /// The same question with `declarations` in scope, in place of any that it has.
    pub fn under(self, declarations: Declarations) -> Question {
        match self {
            Question::Under(_, bare) => bare.under(declarations),
            bare if declarations.equations().is_empty() => bare,
            bare => Question::Under(declarations.into(), bare.into()),
        }
    }

    /// The question without its declarations.
    pub fn bare(&self) -> &Question {
        if let Question::Under(_, inner) = self { inner.bare() } else { self }
    }

    /// The declarations that it brings, which may be none.
    pub fn declarations(&self) -> &Declarations {
        static NONE: LazyLock<Declarations> = LazyLock::new(Declarations::default);
        self.declarations_or(&NONE)
    }

    pub(crate) fn declarations_or<'a>(&'a self, others: &'a Declarations) -> &'a Declarations {
        if let Question::Under(own, inner) = self { inner.declarations_or(own) } else { others }
    }

    /// The `op` that asks it.
    pub fn op(&self) -> Op {
        match self {
            Question::Subtype { .. } => Op::Subtype,
            Question::Precision { .. } => Op::Precision,
            Question::Tally { .. } => Op::Tally,
            Question::Dom { .. } => Op::Dom,
            Question::Apply { .. } => Op::Apply,
            Question::Project { .. } | Question::Field { .. } => Op::Project,
            Question::Simplify { .. } => Op::Simplify,
            Question::Denote { .. } => Op::Denote,
            Question::Check(_) => Op::Check,
            Question::Operate(Operation::Lookup { .. }) => Op::Lookup,
            Question::Operate(Operation::Put { .. }) => Op::Put,
            Question::Operate(Operation::Remove { .. }) => Op::Remove,
            Question::Operate(Operation::Insert { .. }) => Op::Insert,
            Question::Operate(Operation::Merge { .. }) => Op::Merge,
            Question::Operate(_) => Op::Project,
            Question::Compatible { .. } => Op::Compatible,
            Question::Under(_, bare) => bare.op(),
        }
    }

    /// The types that it is about, from left to right.
    pub fn types(&self) -> Vec<&Type> {
        match self {
            Question::Subtype { left, right }
            | Question::Precision { left, right }
            | Question::Compatible { left, right }
            | Question::Apply { function: left, argument: right } => vec![left, right],
            Question::Tally { constraints, .. } => constraints.iter().flat_map(|(s, t)| [s, t]).collect(),
            Question::Dom { function: ty }
            | Question::Project { tuple: ty, .. }
            | Question::Field { record: ty, .. }
            | Question::Simplify { ty } => vec![ty],
            Question::Denote { .. } | Question::Check(_) => Vec::new(),
            Question::Operate(operation) => operation.operands(),
            Question::Under(_, bare) => bare.types(),
        }
    }
}

/// The answer to a [`Question`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    /// The relation holds.
    Yes,
    /// It does not. For static subtyping, an element of the left type that is not in the right one.
    No(Option<Element>),
    /// The solutions of a tallying problem.
    Solutions(Vec<Substitution>),
    /// The value of an operator; `None` where it is undefined.
    Type(Option<Type>),
    /// An entry for each top-level `let`.
    Definitions(Vec<Entry>),
}

impl From<bool> for Answer {
    fn from(holds: bool) -> Self {
        if holds { Answer::Yes } else { Answer::No(None) }
    }
}

/// What became of one definition.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Entry {
    /// The name defined.
    pub name: String,
    /// Its type, if it was accepted. From another implementation, it may be the JSON of a tree.
    #[serde(
        rename = "type",
        default,
        deserialize_with = "any_text",
        skip_serializing_if = "Option::is_none"
    )]
    pub ty: Option<String>,
    /// Why it was not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// Whether `error` reports a limit, and so is no verdict.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub limit: bool,
    /// What is suspect in it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    /// What the reference made of its derivation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub verified: Option<Verified>,
    /// What it evaluated to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<String>,
    /// Why evaluation gave no value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure: Option<String>,
}

fn any_text<'de, D: serde::Deserializer<'de>>(json: D) -> Result<Option<String>, D::Error> {
    let value = Option::<serde_json::Value>::deserialize(json)?;
    Ok(value.map(|value| value.as_str().map_or_else(|| value.to_string(), String::from)))
}

/// The reference's verdict on a derivation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verified {
    /// Every step follows its rule.
    Yes,
    /// Some step does not.
    No,
    /// The reference ran out of budget.
    Limit,
}

impl Verified {
    pub(crate) fn of_derivation(verdict: &Result<(), semsub_reference::programs::Refusal>) -> Self {
        match verdict {
            Ok(()) => Verified::Yes,
            Err(semsub_reference::programs::Refusal::Limit(_)) => Verified::Limit,
            Err(_) => Verified::No,
        }
    }
}

/// An answer, or why there is none.
pub type Reply = Result<Answer, Refusal>;

/// Why a request has no answer.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(expecting = "an object with `kind` and `message`")]
#[non_exhaustive]
pub struct Refusal {
    /// What went wrong, for programs.
    pub kind: RefusalKind,
    /// What went wrong, for people.
    #[serde(default)]
    pub message: String,
}

/// The `kind` of an error reply.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum RefusalKind {
    /// The request, a type or a program does not parse.
    Syntax,
    /// It parses, but means nothing.
    Invalid,
    /// The implementation does not answer such questions.
    Unsupported,
    /// A budget ran out.
    Limit,
}

impl Refusal {
    /// A refusal of this kind.
    pub fn new(kind: RefusalKind, message: impl fmt::Display) -> Self {
        Refusal { kind, message: message.to_string() }
    }

    pub(crate) fn invalid(message: impl fmt::Display) -> Self {
        Refusal::new(RefusalKind::Invalid, message)
    }
}

impl From<Limit> for Refusal {
    fn from(limit: Limit) -> Self {
        Refusal::new(RefusalKind::Limit, limit)
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message.fmt(f)
    }
}

impl std::error::Error for Refusal {}

impl Question {
    /// What `inquiry` asks: one question, or for an equivalence two that must both hold.
    pub fn from_inquiry(inquiry: Inquiry) -> Vec<Question> {
        match inquiry {
            Inquiry::Query(query) => Question::from_query(query),
            Inquiry::Operation(operation) => vec![Question::Operate(operation)],
            Inquiry::Compatible(left, right) => vec![Question::Compatible { left, right }],
            Inquiry::Under(declarations, bare) => Question::from_inquiry(*bare)
                .into_iter()
                .map(|bare| bare.under(declarations.clone()))
                .collect(),
            _ => Vec::new(),
        }
    }

    /// What `query` asks: one question, or for an equivalence two that must both hold.
    pub fn from_query(query: Query) -> Vec<Question> {
        vec![match query {
            Query::Equivalent(left, right) => {
                let back = Question::Subtype { left: right.clone(), right: left.clone() };
                return vec![Question::Subtype { left, right }, back];
            }
            Query::Subtype(left, right) => Question::Subtype { left, right },
            Query::Precision(left, right) => Question::Precision { left, right },
            Query::Tally { constraints, fixed } => Question::Tally { constraints, fixed },
            Query::Dom(function) => Question::Dom { function },
            Query::Apply(function, argument) => Question::Apply { function, argument },
            Query::Project { tuple, index, arity } => Question::Project { tuple, index, arity },
            Query::Field { record, label } => Question::Field { record, label },
            Query::Simplify(ty) => Question::Simplify { ty },
            Query::Denote(approximation, term) => Question::Denote { approximation, term },
        }]
    }
}

/// A question about types is shown as `semsub ask` reads it, and a program as it is.
impl fmt::Display for Question {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.inquiry() {
            Ok(inquiry) => inquiry.fmt(f),
            Err(check) => check.program.fmt(f),
        }
    }
}

impl Question {
    fn inquiry(&self) -> Result<Inquiry, Check> {
        Ok(Inquiry::Query(match self.clone() {
            Question::Subtype { left, right } => Query::Subtype(left, right),
            Question::Precision { left, right } => Query::Precision(left, right),
            Question::Tally { constraints, fixed } => Query::Tally { constraints, fixed },
            Question::Dom { function } => Query::Dom(function),
            Question::Apply { function, argument } => Query::Apply(function, argument),
            Question::Project { tuple, index, arity } => Query::Project { tuple, index, arity },
            Question::Field { record, label } => Query::Field { record, label },
            Question::Simplify { ty } => Query::Simplify(ty),
            Question::Denote { approximation, term } => Query::Denote(approximation, term),
            Question::Operate(operation) => return Ok(Inquiry::Operation(operation)),
            Question::Compatible { left, right } => return Ok(Inquiry::Compatible(left, right)),
            Question::Under(declarations, bare) => {
                return Ok(Inquiry::Under(*declarations, bare.inquiry()?.into()));
            }
            Question::Check(check) => return Err(check),
        }))
    }
}
