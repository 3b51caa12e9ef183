//! Tags, atoms and labels that are nearly the ones expected.

use crate::Ty;
use crate::program::{Checker, Fault, Limited};
use crate::types::View;
use rustc_hash::FxHashSet;
use semsub_spec::syntax::{closest, print_label, print_tag};
use semsub_spec::term::{Pattern, PatternForm, PatternKind, Primitive, Term, TermKind};
use semsub_spec::{Constant, Name, Span, TypeKind};
use std::collections::BTreeSet;

/// The words that a type has.
#[derive(Default)]
struct Words {
    /// Those of its tags and its atoms.
    tags: BTreeSet<Name>,
    labels: BTreeSet<Name>,
}

/// The first of the `written` words that is not `known`, with the one that it likely stands for.
fn misspelt<'w>(
    written: &'w BTreeSet<Name>,
    known: &'w BTreeSet<Name>,
    offered: &'w BTreeSet<Name>,
) -> Option<(&'w Name, &'w str)> {
    written.difference(known).find_map(|word| Some((word, closest(word, offered.iter().map(Name::as_str))?)))
}

impl Checker {
    fn words(&mut self, ty: Ty, is_deep: bool) -> Limited<Words> {
        let (mut words, mut pending, mut seen) = (Words::default(), vec![ty], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            self.arena.spend(1)?;
            match self.arena.view(ty)? {
                _ if !seen.insert(ty) => {}
                View::Constants => {
                    words.tags.extend(self.arena.constants(ty)?.into_iter().flat_map(|set| set.atoms))
                }
                View::Union(parts) | View::Intersection(parts) => pending.extend(parts),
                View::Any | View::Empty | View::Variable(_) | View::Not(_) => {}
                view => {
                    let fields =
                        view.fields().into_iter().flat_map(|map| map.0).filter(|field| field.ty != Ty::EMPTY);
                    words.labels.extend(fields.map(|field| field.label.clone()));
                    words.tags.extend(if let View::Tag(tag, _) = view { Some(tag) } else { None });
                    let node = self.arena.unfold(ty)?;
                    pending
                        .extend(self.arena.parts(node).into_iter().map(|(part, _)| part).filter(|_| is_deep));
                }
            }
        }
        Ok(words)
    }

    /// The last term of `path` has the type `found`, and not the one expected.
    pub(super) fn advise_on_spelling(&mut self, fault: &mut Fault, path: &[&Term], found: Ty) -> Limited<()> {
        let (Some(expected), culprit) = (fault.expected, path[path.len() - 1]) else { return Ok(()) };
        if let [.., parent, _] = path
            && let TermKind::Select(_, label) = parent.kind()
        {
            let labels = self.words(found, false)?.labels;
            if let Some((word, meant)) = misspelt(&BTreeSet::from([label.clone()]), &labels, &labels) {
                let place = Span { start: culprit.span().end, ..parent.span() };
                suggest(
                    fault,
                    Some(place),
                    print_label(word).to_string(),
                    &format!("`{}`", print_label(meant)),
                );
            }
            return Ok(());
        }
        let (own, wanted) = (self.words(found, true)?, self.words(expected, true)?);
        if let Some((tag, meant)) = misspelt(&own.tags, &wanted.tags, &wanted.tags) {
            suggest(fault, find(culprit, &|term| place_of_tag(term, tag)), print_tag(tag), &print_tag(meant));
        } else if let Some((label, meant)) = misspelt(&own.labels, &wanted.labels, &wanted.labels) {
            let place = find(culprit, &|term| place_of_label(term, label));
            suggest(fault, place, print_label(label).to_string(), &format!("`{}`", print_label(meant)));
        }
        Ok(())
    }

    /// A pattern of a match that misses some values may have a word that no value of the subject has.
    pub(super) fn advise_on_patterns(&mut self, fault: &mut Fault, arms: &[(Pattern, Term)]) -> Limited<()> {
        let (Some(subject), Some((missed, _))) = (fault.subject, fault.evidence) else { return Ok(()) };
        let (known, missed) = (self.words(subject, true)?, self.words(missed, true)?);
        let mut pending: Vec<&Pattern> = arms.iter().rev().map(|(pattern, _)| pattern).collect();
        while let Some(pattern) = pending.pop() {
            let mut written = Words::default();
            match (pattern.kind().form(), pattern.kind()) {
                (Some(PatternForm::Tag(tag, _)), _) => _ = written.tags.insert(tag.clone()),
                (_, PatternKind::Type(ty)) if let TypeKind::Singleton(Constant::Atom(atom)) = ty.kind() => {
                    written.tags.insert(atom.clone());
                }
                (_, PatternKind::Record { fields, .. }) => {
                    written.labels.extend(fields.iter().map(|field| field.0.clone()))
                }
                _ => {}
            }
            if let Some((tag, meant)) = misspelt(&written.tags, &known.tags, &missed.tags) {
                suggest(fault, Some(pattern.span()), print_tag(tag), &print_tag(meant));
                break;
            } else if let Some((label, meant)) = misspelt(&written.labels, &known.labels, &missed.labels) {
                suggest(
                    fault,
                    Some(pattern.span()),
                    print_label(label).to_string(),
                    &format!("`{}`", print_label(meant)),
                );
                break;
            }
            pattern.kind().for_each_child(|part| pending.push(part));
        }
        Ok(())
    }
}

/// Lays `fault` on `word`, if that is written at some `place`.
fn suggest(fault: &mut Fault, place: Option<Span>, word: String, meant: &str) {
    fault.help = Some(match place {
        Some(_) => format!("did you mean {meant}?"),
        None => format!("it has {word}; did you mean {meant}?"),
    });
    (fault.span, fault.word) = (place.unwrap_or(fault.span), place.map(|_| word));
}

fn find(term: &Term, place: &dyn Fn(&Term) -> Option<Span>) -> Option<Span> {
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        if let Some(span) = place(term) {
            return Some(span);
        }
        term.kind().for_each_child(|part| pending.push(part));
    }
    None
}

fn place_of_tag(term: &Term, tag: &Name) -> Option<Span> {
    let own = match term.kind() {
        TermKind::Constant(Constant::Atom(atom)) => atom,
        other => other.as_tagged()?.0,
    };
    (own == tag).then_some(term.span())
}

/// From the end of what comes before the field to the end of its value.
fn place_of_label(term: &Term, label: &Name) -> Option<Span> {
    let (before, value) = match (term.kind().primitive(), term.kind()) {
        (Some(Primitive::With(record, own, value)), _) if own == label => (record.span().end, value),
        (_, TermKind::Record(fields)) => {
            let index = fields.iter().position(|(own, _)| own == label)?;
            (
                index.checked_sub(1).map_or(term.span().start, |last| fields[last].1.span().end),
                &fields[index].1,
            )
        }
        _ => return None,
    };
    Some(Span { start: before, end: value.span().end })
}
