//! Replies as lines of JSON.

use super::request::{Raw, read_type};
use super::{Answer, Entry, Hello, Op, Refusal, Reply};
use semsub_spec::syntax::{Reader, print_variable};
use semsub_spec::{Limit, Resource, Substitution, Type};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use std::collections::BTreeMap;
use std::fmt::{self, Write as _};

/// The most text that the types of one reply may take. Shared parts can make a tree's text exponential.
const LONGEST: usize = 32 << 20;

/// A reply, but for its `id`.
#[derive(Default, Serialize)]
pub(super) struct Body {
    #[serde(skip_serializing_if = "Option::is_none")]
    result: Option<Payload>,
    #[serde(skip_serializing_if = "Option::is_none")]
    witness: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<Refusal>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Payload {
    Hello(Hello),
    Verdict(bool),
    Type(Option<String>),
    Solutions(Vec<BTreeMap<String, String>>),
    Definitions(Vec<Entry>),
}

impl From<Hello> for Body {
    fn from(hello: Hello) -> Self {
        Body { result: Some(Payload::Hello(hello)), ..Body::default() }
    }
}

impl From<Refusal> for Body {
    fn from(refusal: Refusal) -> Self {
        Body { error: Some(refusal), ..Body::default() }
    }
}

impl TryFrom<Answer> for Body {
    type Error = Limit;
    fn try_from(answer: Answer) -> Result<Self, Limit> {
        let mut printer = Printer { text: String::new(), room: LONGEST };
        let mut witness = None;
        let result = match answer {
            Answer::Yes => Payload::Verdict(true),
            Answer::No(element) => {
                witness = element.and_then(|element| printer.print(&element).ok());
                Payload::Verdict(false)
            }
            Answer::Type(ty) => Payload::Type(ty.map(|ty| printer.print(&ty)).transpose()?),
            Answer::Solutions(solutions) => {
                let mut print = |(name, ty)| Ok((print_variable(name), printer.print(ty)?));
                let printed = solutions.iter().map(|solution| solution.iter().map(&mut print).collect());
                Payload::Solutions(printed.collect::<Result<_, Limit>>()?)
            }
            Answer::Definitions(entries) => Payload::Definitions(entries),
        };
        Ok(Body { result: Some(result), witness, error: None })
    }
}

impl Body {
    /// Appends the reply and its line break to `line`.
    pub fn write(&self, id: Raw, line: &mut Vec<u8>) -> serde_json::Result<()> {
        #[derive(Serialize)]
        struct Whole<'a> {
            id: Raw<'a>,
            #[serde(flatten)]
            body: &'a Body,
        }
        serde_json::to_writer(&mut *line, &Whole { id, body: self })?;
        // An `id` is copied as it came, and a return between its tokens would end the line for some readers.
        line.retain(|&byte| byte != b'\r');
        line.push(b'\n');
        Ok(())
    }
}

struct Printer {
    text: String,
    room: usize,
}

impl Printer {
    fn print(&mut self, tree: &impl fmt::Display) -> Result<String, Limit> {
        write!(self, "{tree}").map_err(|_| Limit { resource: Resource::Output, allowed: LONGEST as u64 })?;
        Ok(std::mem::take(&mut self.text))
    }
}

impl fmt::Write for Printer {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.room = self.room.checked_sub(text.len()).ok_or(fmt::Error)?;
        self.text.write_str(text)
    }
}

/// The fields of another implementation's reply, each still unread.
#[derive(Deserialize)]
pub(crate) struct Received<'a> {
    #[serde(borrow)]
    pub id: Raw<'a>,
    #[serde(default, deserialize_with = "even_if_null")]
    result: Raw<'a>,
    witness: Option<String>,
    pub error: Option<Refusal>,
    reproducer: Raw<'a>,
}

fn even_if_null<'de, D: serde::Deserializer<'de>>(value: D) -> Result<Raw<'de>, D::Error> {
    Deserialize::deserialize(value).map(Some)
}

impl<'a> Received<'a> {
    pub fn result<T: Deserialize<'a>>(&self) -> Result<T, String> {
        let result = self.result.ok_or("it has neither `result` nor `error`")?;
        serde_json::from_str(result.get()).map_err(|error| format!("`result`: {error}"))
    }

    /// The question in the implementation's own language. Anything but a string is ignored.
    #[allow(dead_code)]
    pub fn reproducer(&self) -> Option<String> {
        serde_json::from_str(self.reproducer?.get()).ok()
    }

    /// Reads it as the reply to an `op`, or says why it is none.
    pub fn reply(self, op: Op) -> Result<Reply, String> {
        if let Some(refusal) = self.error {
            return Ok(Err(refusal));
        }
        let reader = Reader::default();
        let ty = |raw| read_type(&reader, &"result", raw).map_err(|refusal| refusal.message);
        Ok(Ok(match op {
            Op::Subtype | Op::Precision | Op::Denote if self.result()? => Answer::Yes,
            Op::Subtype | Op::Precision | Op::Denote => {
                let read = |text| {
                    reader.element(text).map_err(|error| format!("`witness`, {}", error.located(text)))
                };
                Answer::No(self.witness.as_deref().map(read).transpose()?)
            }
            Op::Tally => {
                let bind = |(name, raw): (&String, &&'a RawValue)| -> Result<(_, Type), String> {
                    Ok((
                        reader.variable(name).map_err(|_| format!("{name:?} is no type variable"))?,
                        ty(*raw)?,
                    ))
                };
                let solutions: Vec<BTreeMap<String, &RawValue>> = self.result()?;
                let read = solutions.iter().map(|solution| solution.iter().map(bind).collect());
                Answer::Solutions(read.collect::<Result<Vec<Substitution>, _>>()?)
            }
            Op::Check => Answer::Definitions(self.result()?),
            _ => Answer::Type(self.result::<Raw>()?.map(ty).transpose()?),
        }))
    }
}
