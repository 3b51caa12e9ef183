//! The proof format: the inclusion, and for each argument its types and its steps, one a line.

use super::Proof;
use super::steps::{Argument, Column, Literal};
use crate::Span;
use crate::document::{Header, compact, not_json, within};
use crate::syntax::{Error, Limits, Reader};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;

const FORMAT: &str = "semsub-proof";
const VERSION: u64 = 1;

#[derive(Deserialize)]
struct Document<'a> {
    #[serde(default)]
    declarations: String,
    #[serde(borrow)]
    left: &'a RawValue,
    right: &'a RawValue,
    arguments: Vec<Argument>,
}

impl Proof {
    /// The proof as JSON.
    pub fn to_json(&self) -> String {
        fn lines(items: &[impl Serialize]) -> String {
            items.iter().map(|item| format!("\n{}", compact(item))).collect::<Vec<_>>().join(",")
        }
        let arguments = self.arguments.iter().map(|Argument { types, steps, root }| {
            format!("{{\"types\":[{}\n],\"steps\":[{}\n],\"root\":{root}}}", lines(types), lines(steps))
        });
        let declarations = Some(self.declarations.to_string()).filter(|text| !text.is_empty());
        format!(
            "{{\"format\":\"{FORMAT}\",\"version\":{VERSION},{}\"left\":{},\"right\":{},\"arguments\":[\n{}\n]}}\n",
            declarations.map_or(String::new(), |text| format!("\"declarations\":{},", compact(&text))),
            compact(&self.left.to_string()),
            compact(&self.right.to_string()),
            arguments.collect::<Vec<_>>().join(",\n"),
        )
    }

    /// Whether `text` says that it is a proof, and not a derivation or anything else.
    pub fn is_format_of(text: &str) -> bool {
        Header::read(text, "proof").is_ok_and(|header| header.format == FORMAT)
    }

    /// Reads what [`Self::to_json`] or another prover wrote. An error's span lies in `text`.
    pub fn from_json(text: &str, limits: Limits) -> Result<Proof, Error> {
        Header::read(text, "proof")?.expect("proof", FORMAT, VERSION)?;
        let document: Document =
            serde_json::from_str(text).map_err(|error| not_json(text, "proof", &error))?;
        let mut reader = Reader::new(limits);
        let place = |field| move |error| within(field, Span::default(), &error);
        reader.declare(&document.declarations).map_err(place("`declarations`"))?;
        let left = reader.json_type(document.left).map_err(place("`left`"))?;
        let right = reader.json_type(document.right).map_err(place("`right`"))?;
        Ok(Proof::new(reader.declarations, left, right, document.arguments))
    }
}

/// Types are written from 1, so that each has a negative.
impl From<Literal> for i64 {
    fn from(literal: Literal) -> i64 {
        (literal.number() as i64 + 1) * if literal.is_negated() { -1 } else { 1 }
    }
}

impl TryFrom<i64> for Literal {
    type Error = String;
    fn try_from(written: i64) -> Result<Literal, String> {
        match written.unsigned_abs() {
            number @ 1..0x8000_0000 => Ok(Literal::new(number as usize - 1).negated_if(written < 0)),
            _ => Err(format!("{written} is not the number of a type")),
        }
    }
}

/// An index is a number, a label is a string, and the rest is `null`.
#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "a column: an index, a label or null")]
enum JsonColumn {
    Index(usize),
    Label(String),
    Rest,
}

impl Serialize for Column {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Column::Index(index) => JsonColumn::Index(*index),
            Column::Label(label) => JsonColumn::Label(label.to_string()),
            Column::Rest => JsonColumn::Rest,
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Column {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Column, D::Error> {
        Ok(match JsonColumn::deserialize(deserializer)? {
            JsonColumn::Index(index) => Column::Index(index),
            JsonColumn::Label(label) => Column::Label(label.into()),
            JsonColumn::Rest => Column::Rest,
        })
    }
}
