//! Requests as lines of JSON.

mod write;

pub(crate) use write::{list, members, quote, write_type};

use super::{Check, Op, Question, Refusal, RefusalKind, TypeFormat};
use semsub_spec::syntax::{self, ErrorKind, Reader};
use semsub_spec::{Name, Operation, Place, Type};
use serde::de::{IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;
use std::borrow::Cow;
use std::fmt;

pub(crate) type Raw<'a> = Option<&'a RawValue>;

/// The fields of a request, each still unread: one that its op does not use may hold anything.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct Request<'a> {
    #[serde(borrow)]
    pub id: Raw<'a>,
    pub(super) op: Raw<'a>,
    left: Raw<'a>,
    right: Raw<'a>,
    constraints: Raw<'a>,
    fixed: Raw<'a>,
    #[serde(rename = "type")]
    pub(super) ty: Raw<'a>,
    function: Raw<'a>,
    argument: Raw<'a>,
    index: Raw<'a>,
    arity: Raw<'a>,
    label: Raw<'a>,
    approximation: Raw<'a>,
    term: Raw<'a>,
    program: Raw<'a>,
    system: Raw<'a>,
    verify: Raw<'a>,
    run: Raw<'a>,
    declarations: Raw<'a>,
    reply: Raw<'a>,
    key: Raw<'a>,
    value: Raw<'a>,
    pub(super) question: Raw<'a>,
    pub(super) why: Raw<'a>,
    pub(super) name: Raw<'a>,
    pub(super) rules: Raw<'a>,
    pub(super) format: Raw<'a>,
    pub(super) width: Raw<'a>,
    pub(super) abbreviate: Raw<'a>,
    pub(super) line: Raw<'a>,
    pub(super) column: Raw<'a>,
    pub(super) end_line: Raw<'a>,
    pub(super) end_column: Raw<'a>,
}

#[derive(Deserialize)]
pub(super) struct Text<'a>(#[serde(borrow)] pub Cow<'a, str>);

impl<'a> Request<'a> {
    pub fn read(line: &'a [u8]) -> Result<Self, Refusal> {
        let syntax = |message: fmt::Arguments| Refusal::new(RefusalKind::Syntax, message);
        let text = str::from_utf8(line)
            .map_err(|error| syntax(format_args!("the request is not UTF-8: {error}")))?;
        if !text.starts_with('{') {
            return Err(syntax(format_args!("a request is a JSON object on one line")));
        }
        serde_json::from_str(text)
            .map_err(|error| syntax(format_args!("the request is not valid JSON: {error}")))
    }

    pub fn op(&self) -> Result<Op, Refusal> {
        let Text(op) = field("op", self.op, "a string")?;
        op.parse().map_err(|why| Refusal::new(RefusalKind::Unsupported, format_args!("`op`: {why}")))
    }

    /// How its types are written, going by the first.
    pub fn format(&self) -> TypeFormat {
        let first = [self.left, self.ty, self.function, self.constraints].into_iter().flatten().next();
        let is_tree = first.is_some_and(|raw| raw.get().trim_start_matches(['[', ' ']).starts_with('{'));
        if is_tree { TypeFormat::Tree } else { TypeFormat::Text }
    }

    /// How the types and the witness of its reply are to be written.
    pub fn reply_format(&self) -> Result<TypeFormat, Refusal> {
        Ok(optional("reply", self.reply, r#""text" or "tree""#)?.unwrap_or_default())
    }

    /// Whether the reference is to check the answer.
    pub fn wants_verifying(&self) -> Result<bool, Refusal> {
        Ok(optional("verify", self.verify, "true or false")?.unwrap_or_default())
    }

    /// What it asks; `None` for `hello`.
    pub fn question(&self, reader: &Reader) -> Result<Option<Question>, Refusal> {
        if self.declarations.is_none() {
            return self.bare_question(reader);
        }
        let reader = self.reader(reader)?;
        Ok(self.bare_question(&reader)?.map(|question| question.under(reader.declarations)))
    }

    /// `reader` with the request's declarations in scope.
    pub(super) fn reader(&self, reader: &Reader) -> Result<Reader, Refusal> {
        let mut reader = reader.clone();
        if let Some(raw) = self.declarations {
            reader.json_declare(raw).map_err(|error| json_refusal(&"declarations", raw, &error))?;
        }
        Ok(reader)
    }

    fn bare_question(&self, reader: &Reader) -> Result<Option<Question>, Refusal> {
        let ty = |name, raw: Raw| read_type(reader, &name, raw.ok_or_else(|| missing(name, "a type"))?);
        Ok(Some(match self.op()? {
            Op::Hello => return Ok(None),
            Op::Subtype => {
                Question::Subtype { left: ty("left", self.left)?, right: ty("right", self.right)? }
            }
            Op::Precision => {
                Question::Precision { left: ty("left", self.left)?, right: ty("right", self.right)? }
            }
            Op::Tally => {
                Question::Tally { constraints: self.constraints(reader)?, fixed: self.fixed(reader)? }
            }
            Op::Dom => Question::Dom { function: ty("type", self.ty)? },
            Op::Apply => Question::Apply {
                function: ty("function", self.function)?,
                argument: ty("argument", self.argument)?,
            },
            Op::Project => self.projection(ty("type", self.ty)?)?,
            Op::Simplify => Question::Simplify { ty: ty("type", self.ty)? },
            Op::Denote => self.denotation(reader)?,
            Op::Check => Question::Check(self.check()?),
            Op::Lookup => {
                Question::Operate(Operation::Lookup { map: ty("type", self.ty)?, key: ty("key", self.key)? })
            }
            Op::Put => Question::Operate(Operation::Put {
                target: ty("type", self.ty)?,
                place: self.place()?,
                value: ty("value", self.value)?,
            }),
            Op::Remove => {
                Question::Operate(Operation::Remove { target: ty("type", self.ty)?, place: self.place()? })
            }
            Op::Insert => Question::Operate(Operation::Insert {
                tuple: ty("type", self.ty)?,
                index: self.index()?,
                value: ty("value", self.value)?,
            }),
            Op::Merge => Question::Operate(Operation::Merge {
                left: ty("left", self.left)?,
                right: ty("right", self.right)?,
            }),
            Op::Compatible => {
                Question::Compatible { left: ty("left", self.left)?, right: ty("right", self.right)? }
            }
        }))
    }

    fn constraints(&self, reader: &Reader) -> Result<Vec<(Type, Type)>, Refusal> {
        let pairs: Vec<[&RawValue; 2]> = field("constraints", self.constraints, "a list of pairs of types")?;
        let read = |(index, pair): (usize, &[&RawValue; 2])| {
            let side =
                |side: usize| read_type(reader, &format_args!("constraints[{index}][{side}]"), pair[side]);
            Ok((side(0)?, side(1)?))
        };
        pairs.iter().enumerate().map(read).collect()
    }

    fn fixed(&self, reader: &Reader) -> Result<Vec<Name>, Refusal> {
        let names: Vec<Text> = optional("fixed", self.fixed, "a list of strings")?.unwrap_or_default();
        names
            .iter()
            .map(|Text(name)| reader.variable(name).map_err(|error| refusal(&"fixed", name, &error)))
            .collect()
    }

    fn index(&self) -> Result<usize, Refusal> {
        field("index", self.index, "a natural number")
    }

    fn place(&self) -> Result<Place, Refusal> {
        match (optional("label", self.label, "a string")?, self.index) {
            (Some(Text(label)), None) => Ok(Place::Label(label.as_ref().into())),
            (None, Some(_)) => self.index().map(Place::Index),
            _ => Err(Refusal::invalid(format_args!("`{}` takes either `index` or `label`", self.op()?))),
        }
    }

    fn projection(&self, ty: Type) -> Result<Question, Refusal> {
        if let Place::Label(label) = self.place()? {
            return Ok(Question::Field { record: ty, label });
        }
        let index = self.index()?;
        Ok(match optional("arity", self.arity, "a natural number")? {
            Some(arity) => Question::Project { tuple: ty, index, arity },
            None => Question::Operate(Operation::Project { tuple: ty, index }),
        })
    }

    fn denotation(&self, reader: &Reader) -> Result<Question, Refusal> {
        let Text(element) = field("approximation", self.approximation, "a string")?;
        let Text(term) = field("term", self.term, "a string")?;
        Ok(Question::Denote {
            approximation: reader
                .approximation(&element)
                .map_err(|error| refusal(&"approximation", &element, &error))?,
            term: reader.term(&term).map_err(|error| refusal(&"term", &term, &error))?,
        })
    }

    pub(super) fn check(&self) -> Result<Check, Refusal> {
        let system: Option<Text> = optional("system", self.system, "a string")?;
        Ok(Check {
            program: field("program", self.program, "a string")?,
            system: system.map(|Text(name)| name.parse().map_err(Refusal::invalid)).transpose()?,
            verify: self.wants_verifying()?,
            run: optional("run", self.run, "true or false")?.unwrap_or_default(),
        })
    }
}

fn missing(name: &str, wanted: &str) -> Refusal {
    Refusal::invalid(format_args!("`{name}` is missing: it must be {wanted}"))
}

pub(super) fn field<'a, T: Deserialize<'a>>(name: &str, raw: Raw<'a>, wanted: &str) -> Result<T, Refusal> {
    optional(name, raw, wanted)?.ok_or_else(|| missing(name, wanted))
}

pub(super) fn optional<'a, T: Deserialize<'a>>(
    name: &str,
    raw: Raw<'a>,
    wanted: &str,
) -> Result<Option<T>, Refusal> {
    let read = raw.map(|raw| serde_json::from_str(raw.get())).transpose();
    read.map_err(|_| Refusal::invalid(format_args!("`{name}` must be {wanted}")))
}

/// Reads the string or the tree that stands at `place`.
pub(super) fn read_type(reader: &Reader, place: &dyn fmt::Display, raw: &RawValue) -> Result<Type, Refusal> {
    if raw.get().starts_with('"')
        && let Ok(Text(text)) = serde_json::from_str(raw.get())
    {
        return reader.ty(&text).map_err(|error| refusal(place, &text, &error));
    }
    reader.json_type(raw).map_err(|error| json_refusal(place, raw, &error))
}

/// A fault in a string has a line and a column there; one in a tree has none.
pub(super) fn json_refusal(place: &dyn fmt::Display, raw: &RawValue, error: &syntax::Error) -> Refusal {
    match serde_json::from_str(raw.get()) {
        Ok(Text(text)) => refusal(place, &text, error),
        Err(_) => Refusal::new(error.kind().into(), format_args!("`{place}`: {error}")),
    }
}

pub(super) fn refusal(place: &dyn fmt::Display, text: &str, error: &syntax::Error) -> Refusal {
    Refusal::new(error.kind().into(), format_args!("`{place}`, {}", error.located(text)))
}

impl From<ErrorKind> for RefusalKind {
    fn from(kind: ErrorKind) -> Self {
        match kind {
            ErrorKind::Syntax => RefusalKind::Syntax,
            ErrorKind::Limit(_) => RefusalKind::Limit,
            _ => RefusalKind::Invalid,
        }
    }
}

/// The `id` of a line that is no request, if it comes before the damage.
pub(super) fn salvage_id(line: &[u8]) -> Raw<'_> {
    struct Search<'a, 'found>(&'found mut Raw<'a>);
    impl<'a> Visitor<'a> for Search<'a, '_> {
        type Value = ();
        fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
            f.write_str("an object")
        }
        fn visit_map<M: MapAccess<'a>>(self, mut map: M) -> Result<(), M::Error> {
            while map.next_key()?.is_some_and(|Text(key)| key != "id") {
                map.next_value::<IgnoredAny>()?;
            }
            map.next_value().map(|id| *self.0 = id)
        }
    }
    let mut id = None;
    _ = serde_json::Deserializer::from_slice(line).deserialize_map(Search(&mut id));
    id
}
