//! Naming the usual mistakes behind a fault.

use super::{Checker, Fault, Limited};
use semsub_spec::term::{Definition, Term, TermKind};
use semsub_spec::{Name, Span};

impl Checker {
    /// Gives `fault` the help that its place in `definition` suggests, if any.
    pub(super) fn advise(&mut self, fault: &mut Fault, definition: &Definition) -> Limited<()> {
        let path = path_to(&definition.term, fault.span);
        let Some(&culprit) = path.last() else { return Ok(()) };
        let help = match (culprit.kind(), fault.found, fault.expected) {
            (TermKind::Variable(x), None, None) if !self.scope.globals.contains_key(x) => {
                let is_own_name =
                    *x == definition.name || path.windows(2).any(|pair| defines(pair[0], x, pair[1]));
                is_own_name.then(|| "a function can call itself only if it is defined with `let rec`".into())
            }
            (TermKind::Apply(..), Some(found), Some(expected)) if self.arena.is_arrow(found) => {
                let functions = self.arena.functions();
                let wants_no_function = self.arena.are_disjoint(expected, functions)?;
                wants_no_function.then(|| "this is a function: an argument may be missing".into())
            }
            _ => None,
        };
        fault.help = help.or(fault.help.take());
        Ok(())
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
