//! Why a definition is not accepted.

use super::{Checker, Limited, Proof};
use crate::{BuildError, Ty};
use semsub_spec::term::{Term, TermKind};
use semsub_spec::{Element, ElementView, Limit, Span, Type, TypeKind, TypeView, with_stack};
use std::borrow::Cow;
use std::fmt;

/// An error or a warning about a place in a program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The place.
    pub span: Span,
    /// What is wrong there.
    pub message: String,
    /// The type that was needed.
    pub expected: Option<Type>,
    /// The type that was there.
    pub found: Option<Type>,
    /// A value that is in `found` and not in `expected`.
    pub witness: Option<Element>,
    /// The arrow that was being checked, where a function has several.
    pub arrow: Option<Type>,
    /// What to do about it.
    pub help: Option<String>,
    /// A misspelt word within the place. Whoever has the text can mark that word alone.
    pub word: Option<String>,
}

impl Diagnostic {
    /// A message with no notes.
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        let (expected, found, witness, arrow, help, word) = Default::default();
        Diagnostic { span, message: message.into(), expected, found, witness, arrow, help, word }
    }

    /// The witness, unless it says no more than `found` does: that type is just this value, or any function is wrong.
    pub fn telling_witness(&self) -> Option<&Element> {
        let (witness, Some(found)) = (self.witness.as_ref()?, &self.found) else {
            return self.witness.as_ref();
        };
        let is_any_function = matches!(witness.view(), ElementView::Relation([]));
        (!is_any_function && !is_only(witness, found)).then_some(witness)
    }

    /// What it says beyond its message, one line each.
    pub fn notes(&self) -> Vec<String> {
        let example = if self.expected.is_some() { "counterexample" } else { "for example" };
        let notes = [
            self.expected.as_ref().map(|ty| format!("expected: {ty}")),
            self.found.as_ref().map(|ty| format!("found: {ty}")),
            self.telling_witness().map(|value| format!("{example}: {value}")),
            self.arrow.as_ref().map(|ty| format!("while checking the arrow {ty}")),
            self.help.clone(),
        ];
        notes.into_iter().flatten().collect()
    }
}

/// Whether `ty` is written as the type of `value` alone.
fn is_only(value: &Element, ty: &Type) -> bool {
    with_stack(|| match (value.view(), ty.view()) {
        (ElementView::Constant(own), TypeView::Singleton(only)) => own == only,
        (ElementView::Tag(_, content), TypeView::Tag(_, ty)) => is_only(content, ty),
        (ElementView::Tuple(parts), TypeView::Tuple { items, rest: None }) => {
            parts.iter().zip(items).all(|(part, ty)| is_only(part, ty))
        }
        (ElementView::Map { fields: parts, .. }, TypeView::Map { fields, domains: [] }) => {
            fields.iter().all(|field| {
                !field.optional
                    && parts.iter().any(|(label, part)| *label == field.label && is_only(part, &field.ty))
            })
        }
        _ => false,
    })
}

/// The message and the notes, on one line and without the place.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        self.notes().iter().try_for_each(|note| write!(f, "; {note}"))
    }
}

/// Why an item has no type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rejection {
    /// It is ill typed.
    Error(Box<Diagnostic>),
    /// Its budget ran out, which says nothing of whether it is well typed.
    Limit(Limit),
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Rejection::Error(diagnostic) => diagnostic.fmt(f),
            Rejection::Limit(limit) => limit.fmt(f),
        }
    }
}

impl std::error::Error for Rejection {}

/// A type error that is cheap to make and to drop, as a search may meet many.
#[derive(Debug)]
pub(super) struct Fault {
    pub span: Span,
    pub message: Cow<'static, str>,
    pub expected: Option<Ty>,
    pub found: Option<Ty>,
    /// The arrow of an intersection that was being checked.
    pub arrow: Option<(Ty, Ty)>,
    /// A value in the first type and outside the second shows the fault.
    pub evidence: Option<(Ty, Ty)>,
    pub help: Option<String>,
    /// See [`Diagnostic::word`].
    pub word: Option<String>,
    /// For a match that misses some values: the type of its subject, if that is known.
    pub subject: Option<Ty>,
    /// The partial tree that leads to it.
    pub proof: Option<Proof>,
}

impl Fault {
    pub fn message(span: Span, message: impl Into<Cow<'static, str>>) -> Self {
        let (expected, found, arrow, evidence, help, word, subject, proof) = Default::default();
        Fault { span, message: message.into(), expected, found, arrow, evidence, help, word, subject, proof }
    }

    pub fn mismatch(span: Span, found: Ty, expected: Ty) -> Self {
        let (evidence, found, expected) = (Some((found, expected)), Some(found), Some(expected));
        Fault { expected, found, evidence, ..Fault::message(span, "mismatched types") }
    }

    /// `missed` holds the values that no branch accepts.
    pub fn not_exhaustive(span: Span, missed: Ty) -> Self {
        let evidence = Some((missed, Ty::EMPTY));
        Fault { evidence, ..Fault::message(span, "this match does not cover every value") }
    }

    pub fn saying(self, message: impl Into<Cow<'static, str>>) -> Self {
        Fault { message: message.into(), ..self }
    }

    pub fn with_help(self, help: impl Into<String>) -> Self {
        Fault { help: Some(help.into()), ..self }
    }
}

/// Why a rule gave no type.
#[derive(Debug)]
pub(super) enum Stop {
    Error(Box<Fault>),
    Limit(Limit),
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Stop::Error(Box::new(fault))
    }
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Stop::Limit(limit)
    }
}

impl From<BuildError> for Stop {
    fn from(error: BuildError) -> Self {
        match error {
            BuildError::Limit(limit) => limit.into(),
            BuildError::Undeclared(_, span) | BuildError::Gradual(span) | BuildError::Malformed(span) => {
                Fault::message(span, error.to_string()).into()
            }
        }
    }
}

impl Checker {
    pub(super) fn not_a_function(&mut self, span: Span, found: Ty) -> Fault {
        let evidence = Some((found, self.arena.functions()));
        Fault {
            found: Some(found),
            evidence,
            ..Fault::message(span, "this is applied, but may not be a function")
        }
    }

    /// Moves a mismatch on a tuple, list, record or tag in `term` to the first part that is to blame.
    pub(super) fn pinpoint(&mut self, fault: &mut Fault, term: &Term) -> Limited<()> {
        let mut pending = vec![term];
        while let Some(term) = pending.pop() {
            let mut parts = Vec::new();
            term.kind().for_each_child(|part| parts.push(part));
            let (Some(found), Some(expected)) = (fault.found, fault.expected) else { break };
            let is_built = matches!(term.kind(), TermKind::Tuple(_) | TermKind::Record(_))
                || term.kind().as_tagged().is_some();
            if term.span() != fault.span || !is_built {
                pending.extend(parts);
                continue;
            }
            let mut types = Vec::new();
            for (index, part) in parts.iter().enumerate() {
                let own = match term.kind() {
                    TermKind::Record(fields) => self.field(found, &fields[index].0)?,
                    node if let Some((tag, _)) = node.as_tagged() => self.content(found, tag)?,
                    _ => self.component(found, index, parts.len())?,
                };
                let wanted = self.next_part(expected, term, &types)?;
                let (least, most) = (self.lower(own)?, self.upper(wanted)?);
                if self.arena.is_empty(most)? || self.is_valid_tag(term, index, least, most, expected)? {
                    break;
                }
                if !self.has_instance_below(least, most)? {
                    *fault = Fault {
                        arrow: fault.arrow,
                        proof: fault.proof,
                        ..Fault::mismatch(part.span(), own, wanted)
                    };
                    pending = vec![part];
                    break;
                }
                types.push(own);
            }
        }
        Ok(())
    }

    /// Whether part `index` of `term` is a constant that `expected` has there, but only in wholes of another shape.
    fn is_valid_tag(
        &mut self,
        term: &Term,
        index: usize,
        own: Ty,
        wanted: Ty,
        expected: Ty,
    ) -> Limited<bool> {
        let tagged = match term.kind() {
            TermKind::Record(fields) if matches!(fields[index].1.kind(), TermKind::Constant(_)) => {
                self.record_of(&fields[index..=index], [own], true)
            }
            TermKind::Tuple(items) if index == 0 && matches!(items[0].kind(), TermKind::Constant(_)) => {
                self.arena.rest_tuple(&[own], Ty::ANY)
            }
            _ => return Ok(false),
        };
        let (expected, constants) =
            (self.upper(expected)?, [self.arena.atoms(), self.arena.strings(), self.arena.booleans()]);
        let constants = self.arena.union(constants);
        Ok(self.arena.is_subtype(wanted, constants)?
            && self.arena.are_disjoint(own, wanted)?
            && !self.arena.are_disjoint(tagged, expected)?)
    }

    /// Each part has a budget of its own, and is left out if that is not enough: the error stands anyway.
    pub(super) fn diagnose(&mut self, fault: Fault) -> Diagnostic {
        let mut naming = self.naming();
        let mut shown = |ty| self.shown(ty, &mut naming).ok().map(|(_, written)| written);
        let (expected, found) = (fault.expected.and_then(&mut shown), fault.found.and_then(&mut shown));
        let arrow = fault.arrow.and_then(|(from, to)| Some(TypeKind::Arrow(shown(from)?, shown(to)?).into()));
        let witness =
            fault.evidence.and_then(|(inside, outside)| self.witness(inside, outside, &mut naming).ok());
        let message = fault.message.into();
        Diagnostic {
            span: fault.span,
            message,
            expected,
            found,
            witness: witness.flatten(),
            arrow,
            help: fault.help,
            word: fault.word,
        }
    }

    fn witness(
        &mut self,
        inside: Ty,
        outside: Ty,
        naming: &mut super::export::Naming,
    ) -> Limited<Option<Element>> {
        let (inside, outside) = (self.lower(inside)?, self.upper(outside)?);
        let (inside, outside) = (self.named(inside, naming)?, self.named(outside, naming)?);
        self.arena.counterexample(inside, outside)
    }
}
