//! Naming the usual mistakes behind a fault.

mod calls;
mod conditions;
mod spelling;

pub(super) use conditions::Conditions;

use super::{Checker, Fault, Limited};
use semsub_spec::term::{Definition, Term, TermKind};
use semsub_spec::{Name, Span};

impl Checker {
    /// Gives `fault` the help that its place in `definition` suggests, if any.
    pub(super) fn advise(&mut self, fault: &mut Fault, definition: &Definition) -> Limited<()> {
        let path = path_to(&definition.term, fault.span);
        let Some(&culprit) = path.last() else { return Ok(()) };
        match (culprit.kind(), fault.found, fault.evidence) {
            (_, Some(found), _) => {
                let is_explained = self.advise_on_call(fault, &path, found)?;
                return if is_explained { Ok(()) } else { self.advise_on_spelling(fault, &path, found) };
            }
            (_, None, Some(_)) => self.advise_on_match(fault, &path)?,
            (TermKind::Variable(x), ..) if !self.scope.globals.contains_key(x) => {
                let is_own_name =
                    *x == definition.name || path.windows(2).any(|pair| defines(pair[0], x, pair[1]));
                let help = if is_own_name {
                    Some("a function can call itself only if it is defined with `let rec`".into())
                } else {
                    habit(x)
                };
                fault.help = help.or(fault.help.take());
            }
            _ => {}
        }
        Ok(())
    }

    /// For a match that does not cover every value.
    fn advise_on_match(&mut self, fault: &mut Fault, path: &[&Term]) -> Limited<()> {
        let mut matches = path.iter().rev().filter(|term| term.span() == fault.span);
        let Some(TermKind::Match(subject, arms)) =
            matches.find(|term| matches!(term.kind(), TermKind::Match(..))).map(|term| term.kind())
        else {
            return Ok(());
        };
        // The variables that its guards test have joined the subject, but the user did not write that tuple.
        if let (TermKind::Tuple(items), true, Some((missed, none))) =
            (subject.kind(), subject.span() == fault.span, fault.evidence)
        {
            fault.evidence = Some((self.component(missed, 0, items.len())?, none));
        }
        if arms.iter().any(|(pattern, _)| pattern.is_guarded()) {
            fault.help = Some(
                "a guard that does more than test types may fail on any value: add a branch without one"
                    .into(),
            );
        }
        self.advise_on_patterns(fault, arms)
    }
}

/// What an undefined name would mean in ML.
fn habit(name: &str) -> Option<String> {
    match name {
        "List" => Some("the functions on lists have plain names, such as `map`, after `#use list`".into()),
        "True" | "False" => None,
        _ if name.starts_with(char::is_uppercase) => {
            Some(format!("a constructor needs no declaration, but starts with a backquote: write `{name}"))
        }
        "map" | "filter" | "fold" | "fold_left" | "fold_right" | "length" | "rev" => {
            Some("start the program with `#use list`, which defines it".into())
        }
        _ => None,
    }
}

/// The terms from `root` down to the innermost one at `span`; none if there is no such term.
fn path_to(root: &Term, span: Span) -> Vec<&Term> {
    let (mut path, mut found, mut pending) = (Vec::new(), Vec::new(), vec![(root, 0)]);
    while let Some((term, depth)) = pending.pop().filter(|&(_, depth)| depth >= found.len()) {
        path.truncate(depth);
        path.push(term);
        if term.span() == span {
            found.clone_from(&path);
        }
        term.kind().for_each_child(|child| pending.push((child, depth + 1)));
    }
    found
}

/// Whether `term` is `let x = part in …`.
fn defines(term: &Term, x: &Name, part: &Term) -> bool {
    matches!(term.kind(), TermKind::Let(y, bound, _) if y == x && std::ptr::eq(bound, part))
}
