//! Replies as lines of JSON.

use super::request::{Raw, json_refusal, read_type};
use super::{Answer, Entry, Hello, Op, Question, Refusal, Reply, TypeFormat, Verified};
use semsub_spec::syntax::{Reader, element_to_json, print_variable, type_to_json};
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
    witness: Option<Written>,
    #[serde(skip_serializing_if = "Option::is_none")]
    verified: Option<Verified>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<Refusal>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<String>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Payload {
    Hello(Hello),
    Verdict(bool),
    Type(Option<Written>),
    Solutions(Vec<BTreeMap<String, Written>>),
    Definitions(Vec<Definition>),
    Tool(serde_json::Value),
}

/// A type or a witness, in the format asked for.
#[derive(Serialize)]
#[serde(untagged)]
enum Written {
    Text(String),
    Tree(Box<RawValue>),
}

/// An entry, whose type has moved out of it if it is a tree.
#[derive(Serialize)]
struct Definition {
    #[serde(flatten)]
    entry: Entry,
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    tree: Option<Written>,
}

impl From<Hello> for Body {
    fn from(hello: Hello) -> Self {
        Body { result: Some(Payload::Hello(hello)), ..Body::default() }
    }
}

impl From<serde_json::Value> for Body {
    fn from(result: serde_json::Value) -> Self {
        Body { result: Some(Payload::Tool(result)), ..Body::default() }
    }
}

impl From<Refusal> for Body {
    fn from(refusal: Refusal) -> Self {
        Body { error: Some(refusal), ..Body::default() }
    }
}

impl Body {
    /// The reply that gives `answer` to `question`.
    pub fn new(question: &Question, answer: Answer, format: TypeFormat) -> Result<Self, Limit> {
        let mut printer = Printer { text: String::new(), room: LONGEST, format };
        let mut witness = None;
        let result = match answer {
            Answer::Yes => Payload::Verdict(true),
            Answer::No(element) => {
                witness = element.and_then(|element| printer.print(&element, element_to_json).ok());
                Payload::Verdict(false)
            }
            Answer::Type(ty) => Payload::Type(ty.map(|ty| printer.print(&ty, type_to_json)).transpose()?),
            Answer::Solutions(solutions) => {
                let mut print = |(name, ty)| Ok((print_variable(name), printer.print(ty, type_to_json)?));
                let printed = solutions.iter().map(|solution| solution.iter().map(&mut print).collect());
                Payload::Solutions(printed.collect::<Result<_, Limit>>()?)
            }
            Answer::Definitions(entries) => Payload::Definitions(printer.definitions(question, entries)?),
        };
        Ok(Body { result: Some(result), witness, ..Body::default() })
    }

    /// The same reply, with what the reference says of its answer.
    pub fn marked(self, verified: Option<Verified>) -> Self {
        Body { verified, ..self }
    }

    pub fn warning(mut self, warnings: Vec<String>) -> Self {
        self.warnings.extend(warnings);
        self
    }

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
    format: TypeFormat,
}

impl Printer {
    /// The text is written in either format: its length bounds that of the tree.
    fn print<T: fmt::Display>(&mut self, tree: &T, to_json: fn(&T) -> String) -> Result<Written, Limit> {
        write!(self, "{tree}").map_err(|_| Limit { resource: Resource::Output, allowed: LONGEST as u64 })?;
        let text = std::mem::take(&mut self.text);
        let json = (self.format == TypeFormat::Tree).then(|| RawValue::from_string(to_json(tree)));
        Ok(json.and_then(Result::ok).map_or(Written::Text(text), Written::Tree))
    }

    fn definitions(&mut self, question: &Question, entries: Vec<Entry>) -> Result<Vec<Definition>, Limit> {
        let reader = match (question.bare(), self.format) {
            (Question::Check(check), TypeFormat::Tree) => {
                let (program, _) = Reader::with(question.declarations()).program_with_errors(&check.program);
                Some(Reader::with(&program.declarations))
            }
            _ => None,
        };
        let definition = |mut entry: Entry| {
            let ty = reader.as_ref().and_then(|reader| reader.ty(entry.ty.as_ref()?).ok());
            entry.ty.take_if(|_| ty.is_some());
            Ok(Definition { entry, tree: ty.map(|ty| self.print(&ty, type_to_json)).transpose()? })
        };
        entries.into_iter().map(definition).collect()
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
    witness: Raw<'a>,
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
    pub fn reproducer(&self) -> Option<String> {
        serde_json::from_str(self.reproducer?.get()).ok()
    }

    /// Reads it as the reply to `question`, or says why it is none.
    pub fn reply(self, question: &Question) -> Result<Reply, String> {
        if let Some(refusal) = self.error {
            return Ok(Err(refusal));
        }
        let reader = Reader::with(question.declarations());
        let ty = |raw| read_type(&reader, &"result", raw).map_err(|refusal| refusal.message);
        Ok(Ok(match question.op() {
            Op::Subtype | Op::Precision | Op::Denote | Op::Compatible if self.result()? => Answer::Yes,
            Op::Subtype | Op::Precision | Op::Denote | Op::Compatible => {
                let read = |raw| {
                    reader.json_element(raw).map_err(|error| json_refusal(&"witness", raw, &error).message)
                };
                Answer::No(self.witness.map(read).transpose()?)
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
