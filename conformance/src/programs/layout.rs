//! What only the text of a program tells: where a word stands, and what its indentation suggests.

use super::{Diagnostic, Problem, Report};
use semsub_spec::Span;
use semsub_spec::term::{Item, Pattern, Term, TermKind};

const HELP: &str = "a `match` inside a branch takes all the branches after it: put it in parentheses";

type Arms = [(Pattern, Term)];

impl Report {
    /// Improves the report on `item` with what the `text` that it was read from tells.
    pub fn mind_text(&mut self, item: &Item, text: &str) {
        if let Err(Problem::Error(error)) = &mut self.outcome {
            mark_word(error, text);
        }
        let Item::Let(definition) = item else { return };
        let mut pending = vec![&definition.term];
        while let Some(term) = pending.pop() {
            term.kind().for_each_child(|part| pending.push(part));
            let Some((_, own)) = written_match(term) else { continue };
            let Some((inner, arms)) = own.last().and_then(|(_, body)| last_match(body)) else { continue };
            if inner.end == term.span().end && term.span().start >= definition.term.span().start {
                self.mind_nesting(term.span(), own, arms, text);
            }
        }
        self.warnings.sort_by_key(|warning| warning.span);
        self.warnings.dedup();
    }

    /// The match at `outer` has the branches `own`, and the last of them ends in a match with the branches `inner`.
    fn mind_nesting(&mut self, outer: Span, own: &Arms, inner: &Arms, text: &str) {
        let margin = |(pattern, _): &(Pattern, Term)| bar_column(text, pattern.span().start);
        let (outer_margin, first) = (own.last().and_then(margin), margin(&inner[0]));
        let is_outdented = |arm: &&(Pattern, Term)| {
            margin(arm).is_some_and(|own| Some(own) <= outer_margin && Some(own) != first)
        };
        let stray = inner[1..].iter().find(is_outdented).map(|(pattern, _)| pattern.span());
        let is_later = |span: Span| {
            inner[1..].iter().any(|(pattern, body)| span == pattern.span() || span == body.span())
        };
        let mut is_explained = false;
        let error =
            if let Err(Problem::Error(error)) = &mut self.outcome { Some(&mut **error) } else { None };
        for diagnostic in error.into_iter().chain(&mut self.warnings).filter(|each| each.expected.is_none()) {
            if diagnostic.help.is_none()
                && (diagnostic.span == outer && diagnostic.witness.is_some() || is_later(diagnostic.span))
            {
                (diagnostic.help, is_explained) = (Some(HELP.into()), true);
            }
        }
        if let Some(span) = stray.filter(|_| !is_explained) {
            let mut warning = Diagnostic::new(
                span,
                "this branch is indented as one of the outer `match`, but belongs to the inner one",
            );
            warning.help = Some(HELP.into());
            self.warnings.push(warning);
        }
    }
}

fn mark_word(diagnostic: &mut Diagnostic, text: &str) {
    let Span { start, end } = diagnostic.span;
    if let Some(word) = &diagnostic.word
        && let Some(offset) = text.get(start as usize..end as usize).and_then(|place| place.find(word))
    {
        diagnostic.span = Span { start: start + offset as u32, end: start + (offset + word.len()) as u32 };
    }
}

/// The place and the branches of a `match` or a `function`. A `let` of a pattern has its subject after that pattern.
fn written_match(term: &Term) -> Option<(Span, &Arms)> {
    let TermKind::Match(subject, arms) = term.kind() else { return None };
    (subject.span().start < arms.first()?.0.span().start).then_some((term.span(), arms))
}

/// The match of several branches that `term` ends in.
fn last_match(mut term: &Term) -> Option<(Span, &Arms)> {
    loop {
        term = match term.kind() {
            _ if let Some(found) = written_match(term) => {
                return Some(found).filter(|(_, arms)| arms.len() > 1);
            }
            TermKind::Match(_, arms) => &arms.last()?.1,
            TermKind::Case { then, otherwise, .. } if otherwise.span() == term.span() => then,
            TermKind::Function(_, _, last)
            | TermKind::Let(_, _, last)
            | TermKind::Case { otherwise: last, .. } => last,
            _ => return None,
        }
    }
}

/// The column of the `|` before the pattern at `offset`, if that starts its line.
fn bar_column(text: &str, offset: u32) -> Option<usize> {
    let before = text.get(..offset as usize)?.trim_end_matches([' ', '\t', '(']).strip_suffix('|')?;
    let line = before.trim_end_matches([' ', '\t']);
    line.ends_with('\n').then_some(before.len() - line.len())
}
