//! What a proof is made of. It writes no type down: it points at parts of the two that it is about.

use super::Rule;
use crate::Name;
use serde::{Deserialize, Serialize};

/// A type or its negation, by its number in a table or in a proof.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "i64", try_from = "i64")]
pub struct Literal(u32);

impl Literal {
    pub const ANY: Literal = Literal(0);
    pub const EMPTY: Literal = Literal(1);

    pub fn new(number: usize) -> Self {
        Literal((number as u32) << 1)
    }

    pub fn number(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, negate: bool) -> Self {
        Literal(self.0 ^ u32::from(negate))
    }
}

impl std::ops::Not for Literal {
    type Output = Literal;
    fn not(self) -> Literal {
        self.negated_if(true)
    }
}

/// A place in a tuple, a map or a tagged value.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Column {
    Index(usize),
    Label(Name),
    /// Any further component of a tuple, or any further entry of a map, as a pair of its key and its value.
    Rest,
}

/// What may stand in a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Slot {
    #[serde(rename = "type")]
    pub ty: Literal,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub optional: bool,
}

/// A type, given by earlier ones.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Mention {
    /// One of the types directly inside a type.
    Part(Literal, usize),
    Pair(Literal, Literal),
    Union(Vec<Literal>),
    /// `⟨k: t⟩`: the elements of a product's kind that have this in one column.
    Placed(Literal, Column, Slot),
    /// The tuples with as many components as a tuple type lists.
    Exactly(Literal),
    /// The tuples with more.
    Longer(Literal),
    /// `⌈p⌉`: the tuples of the entries of a map type's elements, with those under some labels first.
    Entries(Literal, Vec<Column>),
}

/// One use of a rule. It concludes that no element is in all the literals of its sequent.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Step {
    pub rule: Rule,
    pub sequent: Vec<Literal>,
    /// The literal that the rule takes apart.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub on: Option<Literal>,
    /// The literal whose tag rules out some of the `[Cases]`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub by: Option<Literal>,
    /// Where that tag stands, the column of a `[Split]`, that of each premise of a `[Row]`, or the labels of `[Entries]`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub columns: Vec<Column>,
    /// What a `[Split]` puts in its column.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cases: Vec<Slot>,
    /// Numbers of steps.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub premises: Vec<usize>,
}

/// The proof of one inclusion. Its types and steps are numbered after those of earlier arguments, which it may use.
///
/// Type 0 is `Any`. Each argument adds the two sides of its inclusion, and then its `types`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Argument {
    pub types: Vec<Mention>,
    pub steps: Vec<Step>,
    /// The step that concludes the inclusion.
    pub root: usize,
}

impl Mention {
    pub fn literals(&mut self) -> Vec<&mut Literal> {
        match self {
            Mention::Part(whole, _)
            | Mention::Entries(whole, _)
            | Mention::Exactly(whole)
            | Mention::Longer(whole) => vec![whole],
            Mention::Pair(first, second) => vec![first, second],
            Mention::Union(cases) => cases.iter_mut().collect(),
            Mention::Placed(product, _, slot) => vec![product, &mut slot.ty],
        }
    }
}

impl Step {
    pub fn literals(&mut self) -> impl Iterator<Item = &mut Literal> {
        let cases = self.cases.iter_mut().map(|case| &mut case.ty);
        self.sequent.iter_mut().chain(&mut self.on).chain(&mut self.by).chain(cases)
    }
}
