//! What the context of a term wants of it.

use super::super::{Checker, Limited};
use crate::Ty;
use semsub_spec::term::{Primitive, Term, TermKind};
use semsub_spec::with_stack;
use std::cell::OnceCell;

/// Only a function ever asks for the type of a goal that is not binding, so that is worked out late.
pub(super) enum Goal<'a> {
    Free,
    /// An annotation that the term must meet.
    Annotated(Ty),
    /// An annotation that the term's parent answers for.
    Described(Ty),
    /// The argument of a function of this type. It is no annotation.
    Argument(Ty),
    /// The component of the tuple or record `term` that follows those of types `before`.
    Part {
        whole: &'a Goal<'a>,
        outermost: &'a Goal<'a>,
        term: &'a Term,
        before: &'a [Ty],
        known: OnceCell<Option<Hint>>,
    },
}

/// The type that a term should have.
#[derive(Clone, Copy)]
pub(super) struct Hint {
    pub ty: Ty,
    /// Whether the program wrote it, so that a function may take its arrows from it.
    pub is_annotation: bool,
}

impl Goal<'_> {
    pub fn binding(&self) -> Option<Ty> {
        if let Goal::Annotated(ty) = self { Some(*ty) } else { None }
    }

    /// The goal of the outermost tuple or record that the term is a part of, or else its own.
    pub fn outermost(&self) -> &Goal<'_> {
        if let Goal::Part { outermost, .. } = self { outermost } else { self }
    }

    pub fn part<'a>(&'a self, term: &'a Term, before: &'a [Ty]) -> Goal<'a> {
        match self {
            Goal::Free => Goal::Free,
            _ => {
                Goal::Part { whole: self, outermost: self.outermost(), term, before, known: OnceCell::new() }
            }
        }
    }
}

impl Checker {
    pub(super) fn hint(&mut self, goal: &Goal) -> Limited<Option<Hint>> {
        Ok(match goal {
            Goal::Free => None,
            Goal::Annotated(ty) | Goal::Described(ty) => Some(Hint { ty: *ty, is_annotation: true }),
            Goal::Argument(function) => {
                self.arena.dom(*function)?.map(|ty| Hint { ty, is_annotation: false })
            }
            Goal::Part { whole, term, before, known, .. } => match known.get() {
                Some(&hint) => hint,
                None => {
                    let whole = with_stack(|| self.hint(whole))?;
                    let part =
                        whole.map(|hint| Ok(Hint { ty: self.next_part(hint.ty, term, before)?, ..hint }));
                    let part = part.transpose()?;
                    *known.get_or_init(|| part)
                }
            },
        })
    }

    /// The earlier components tell which case of a union is meant.
    pub(in crate::program) fn next_part(&mut self, whole: Ty, term: &Term, before: &[Ty]) -> Limited<Ty> {
        let known = before.iter().map(|&ty| if self.arena.is_closed(ty) { ty } else { Ty::ANY });
        let mut parts: Vec<_> = known.collect();
        match term.kind() {
            TermKind::Record(fields) => {
                parts.resize(fields.len(), Ty::ANY);
                let shape = self.record_of(fields, parts, false);
                let whole = self.arena.meet(whole, shape);
                self.field(whole, &fields[before.len()].0)
            }
            TermKind::Tuple(items) => {
                parts.resize(items.len(), Ty::ANY);
                let shape = self.arena.exact_tuple(&parts);
                let whole = self.arena.meet(whole, shape);
                self.component(whole, before.len(), items.len())
            }
            node if let Some(Primitive::Tag(tag, _)) = node.primitive() => {
                let shape = self.arena.tag(tag, Ty::ANY);
                let whole = self.arena.meet(whole, shape);
                self.content(whole, tag)
            }
            node if let Some(Primitive::With(_, label, _)) = node.primitive() => {
                let shape = self.record_of(&[(label.clone(), ())], [Ty::ANY], true);
                let whole = self.arena.meet(whole, shape);
                self.field(whole, label)
            }
            _ => Ok(Ty::ANY),
        }
    }
}
