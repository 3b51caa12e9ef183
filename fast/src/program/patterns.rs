//! The types of patterns, and the branches that are never taken.

use super::{Checked, Checker, Diagnostic, Limited};
use crate::{Arena, FieldTy, Ty};
use rustc_hash::FxHashMap;
use semsub_spec::term::{Pattern, PatternForm, PatternKind, Term, TermKind};
use semsub_spec::{Name, Span, with_stack};
use std::collections::BTreeMap;

#[derive(Clone, Copy)]
struct Summary {
    accepted: Ty,
    has_captures: bool,
}

#[derive(Default)]
pub(super) struct Patterns {
    summaries: FxHashMap<Pattern, Summary>,
    /// Whether each branch of the current definition was ever live.
    branches: BTreeMap<Span, bool>,
}

impl Patterns {
    /// Ends a definition, with a warning for each branch that was never live.
    pub fn take_dead_branches(&mut self) -> impl Iterator<Item = Diagnostic> + use<> {
        let dead = std::mem::take(&mut self.branches).into_iter().filter(|&(_, live)| !live);
        dead.map(|(span, _)| Diagnostic::new(span, "this branch is never taken"))
    }
}

impl Checker {
    /// Notes whether the branch at `span` can be taken, under the present assumptions.
    pub(super) fn note_branch(&mut self, span: Span, live: bool) {
        *self.patterns.branches.entry(span).or_default() |= live;
    }

    /// `⌊pattern⌋`: the values that match.
    pub(super) fn accepted(&mut self, pattern: &Pattern) -> Checked<Ty> {
        Ok(self.summary(pattern)?.accepted)
    }

    pub(super) fn has_captures(&mut self, pattern: &Pattern) -> Checked<bool> {
        Ok(self.summary(pattern)?.has_captures)
    }

    fn summary(&mut self, pattern: &Pattern) -> Checked<Summary> {
        if let PatternKind::Capture(_) = pattern.kind() {
            return Ok(Summary { accepted: Ty::ANY, has_captures: true });
        }
        if let Some(&known) = self.patterns.summaries.get(pattern) {
            return Ok(known);
        }
        self.arena.spend(2)?;
        let mut children = Vec::new();
        pattern.kind().for_each_child(|child| children.push(child));
        let (mut parts, mut has_captures) = (Vec::new(), false);
        for child in children {
            let summary = with_stack(|| self.summary(child))?;
            parts.push(summary.accepted);
            has_captures |= summary.has_captures;
        }
        let summary = Summary { accepted: self.assemble(pattern, &parts)?, has_captures };
        self.patterns.summaries.insert(pattern.clone(), summary);
        Ok(summary)
    }

    /// The type of `pattern`, given a type for each pattern directly inside it.
    pub(super) fn assemble(&mut self, pattern: &Pattern, parts: &[Ty]) -> Checked<Ty> {
        Ok(match pattern.kind() {
            node if let Some(PatternForm::Tag(tag, _)) = node.form() => self.arena.tag(tag, parts[0]),
            node if let Some(PatternForm::OpenTuple(_)) = node.form() => {
                self.arena.rest_tuple(parts, Ty::ANY)
            }
            PatternKind::Type(written) => self.test_type(written)?,
            PatternKind::Capture(_) => Ty::ANY,
            PatternKind::Tuple(_) => self.arena.exact_tuple(parts),
            PatternKind::Record { fields, open } => self.record_of(fields, parts.iter().copied(), *open),
            PatternKind::And(..) => self.arena.intersection(parts.iter().copied()),
            PatternKind::Or(..) => self.arena.union(parts.iter().copied()),
        })
    }

    /// The record type that has the labels of `fields`, at `types`.
    pub(super) fn record_of<T>(
        &mut self,
        fields: &[(Name, T)],
        types: impl IntoIterator<Item = Ty>,
        open: bool,
    ) -> Ty {
        let field =
            |((label, _), ty): (&(Name, T), Ty)| FieldTy { label: label.clone(), optional: false, ty };
        let fields: Vec<_> = fields.iter().zip(types).map(field).collect();
        self.arena.record(&fields, open)
    }

    /// `ty / pattern`: the type of each variable when a value of `ty` matches. `ty` must be a subtype of
    /// the accepted type.
    pub(super) fn captures(&mut self, ty: Ty, pattern: &Pattern) -> Checked<Vec<(Name, Ty)>> {
        let mut found = Vec::new();
        self.capture(&mut |_| Ok(ty), pattern, &mut found)?;
        Ok(found)
    }

    /// The type is asked for only if the pattern has a variable, as projections are costly.
    fn capture(
        &mut self,
        matched: &mut dyn FnMut(&mut Self) -> Limited<Ty>,
        pattern: &Pattern,
        found: &mut Vec<(Name, Ty)>,
    ) -> Checked<()> {
        if !self.has_captures(pattern)? {
            return Ok(());
        }
        let ty = matched(self)?;
        with_stack(|| match pattern.kind() {
            node if let Some(PatternForm::Tag(tag, content)) = node.form() => {
                self.capture(&mut |checker| checker.content(ty, tag), content, found)
            }
            node if let Some(PatternForm::OpenTuple(items)) = node.form() => {
                items.iter().enumerate().try_for_each(|(index, item)| {
                    let project = |arena: &mut Arena, tuple| arena.component(tuple, index);
                    self.capture(&mut |checker| checker.projected(ty, project), item, found)
                })
            }
            PatternKind::Type(_) => Ok(()),
            PatternKind::Capture(name) => {
                found.push((name.clone(), ty));
                Ok(())
            }
            PatternKind::Tuple(items) => items.iter().enumerate().try_for_each(|(index, item)| {
                self.capture(&mut |checker| checker.component(ty, index, items.len()), item, found)
            }),
            PatternKind::Record { fields, .. } => fields.iter().try_for_each(|(label, item)| {
                self.capture(&mut |checker| checker.field(ty, label), item, found)
            }),
            PatternKind::And(left, right) => {
                [left, right].into_iter().try_for_each(|side| self.capture(&mut |_| Ok(ty), side, found))
            }
            PatternKind::Or(left, right) => {
                let accepted = self.accepted(left)?;
                let (first, second) = (self.arena.meet(ty, accepted), self.arena.difference(ty, accepted));
                let others: FxHashMap<_, _> = self.captures(second, right)?.into_iter().collect();
                for (name, ty) in self.captures(first, left)? {
                    let other = others.get(&name).copied().unwrap_or(Ty::EMPTY);
                    found.push((name, self.arena.join(ty, other)));
                }
                Ok(())
            }
        })
    }

    /// A projection of a type that is known to hold only such tuples.
    pub(super) fn component(&mut self, tuple: Ty, index: usize, arity: usize) -> Limited<Ty> {
        self.projected(tuple, |arena, tuple| arena.project(tuple, index, arity))
    }

    /// The content of a type that is known to have this tag.
    pub(super) fn content(&mut self, tagged: Ty, tag: &Name) -> Limited<Ty> {
        self.projected(tagged, |arena, tagged| arena.untag(tagged, tag))
    }

    /// A field of a type that is known to have it.
    pub(super) fn field(&mut self, record: Ty, label: &Name) -> Limited<Ty> {
        self.projected(record, |arena, record| arena.field(record, label))
    }

    /// A projection forgets the variables around a tuple, but the parts of an unknown value are unknown.
    pub(super) fn projected(
        &mut self,
        ty: Ty,
        project: impl Fn(&mut Arena, Ty) -> Limited<Option<Ty>>,
    ) -> Limited<Ty> {
        let project = |arena: &mut Arena, ty| Ok(project(arena, ty)?.unwrap_or(Ty::ANY));
        let Some(unknown) = self.unknown.map(Ty::from).filter(|_| self.is_gradual(ty)) else {
            return project(&mut self.arena, ty);
        };
        let surely = self.arena.difference(ty, unknown);
        let (surely, possibly) = (project(&mut self.arena, surely)?, project(&mut self.arena, ty)?);
        if self.arena.is_subtype(possibly, surely)? {
            return Ok(surely);
        }
        let possibly = self.arena.meet(unknown, possibly);
        Ok(self.arena.join(surely, possibly))
    }

    /// What is learned of the variables in `subject`, or in its tuples and records, when its value is in
    /// `ty`. Each is listed once.
    pub(super) fn refinements(&mut self, subject: &Term, ty: Ty) -> Limited<Vec<(Name, Ty)>> {
        let mut found: Vec<(Name, Ty)> = Vec::new();
        let mut pending = vec![(subject, ty)];
        let may_refine = |term: &Term| {
            matches!(term.kind(), TermKind::Variable(_) | TermKind::Tuple(_) | TermKind::Record(_))
        };
        while let Some((subject, ty)) = pending.pop() {
            match subject.kind() {
                // A generated name is not used again.
                TermKind::Variable(name) if name.starts_with('$') => {}
                TermKind::Variable(name) => {
                    self.arena.spend(found.len())?;
                    match found.iter_mut().find(|(known, _)| known == name) {
                        // Each occurrence of a polymorphic variable has an instance of its own.
                        Some((_, earlier)) => *earlier = self.arena.join(*earlier, ty),
                        None => found.push((name.clone(), ty)),
                    }
                }
                TermKind::Tuple(items) => {
                    for (index, item) in items.iter().enumerate().rev().filter(|(_, item)| may_refine(item)) {
                        pending.push((item, self.component(ty, index, items.len())?));
                    }
                }
                TermKind::Record(fields) => {
                    for (label, item) in fields.iter().rev().filter(|(_, item)| may_refine(item)) {
                        pending.push((item, self.field(ty, label)?));
                    }
                }
                _ => {}
            }
        }
        Ok(found)
    }
}
