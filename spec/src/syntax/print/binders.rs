//! The terms that bind variables, and programs.

use super::terms::{as_projection, has_sugar};
use super::{Page, literals::quote};
use crate::Name;
use crate::syntax::lexer::{Token, sole_token};
use crate::syntax::parse::Tightness;
use crate::term::{Item, Pattern, Program, Scheme, Signature, Term, TermKind, sugar};

/// The body of a function of the parameter that sugar introduces.
pub(super) fn on_argument(term: &Term) -> Option<&Term> {
    match term.kind() {
        TermKind::Function(name, Signature::None, body) if name.as_str() == sugar::ARGUMENT => Some(body),
        _ => None,
    }
}

pub(super) fn is_argument(term: &Term) -> bool {
    matches!(term.kind(), TermKind::Variable(name) if name.as_str() == sugar::ARGUMENT)
}

fn as_function(term: &Term) -> Option<&[(Pattern, Term)]> {
    match on_argument(term)?.kind() {
        TermKind::Match(subject, branches) if is_argument(subject) => Some(branches),
        _ => None,
    }
}

/// Whether `term` takes a variable of a top-level pattern from the tuple called `whole`.
fn takes_part_of(term: &Term, whole: &Name) -> bool {
    matches!(term.kind(), TermKind::Match(subject, _) if *subject.kind() == TermKind::Variable(whole.clone()))
}

/// Whether a `|` after the term would be read as one more branch of it.
fn ends_in_branches(mut term: &Term) -> bool {
    loop {
        term = match term.kind() {
            TermKind::Match(..) => return true,
            TermKind::Function(_, _, last) | TermKind::Recursive(_, last) | TermKind::Let(_, _, last) => last,
            TermKind::Case { otherwise, .. } => otherwise,
            _ => return false,
        }
    }
}

impl Page<'_> {
    /// Writes a variable; in the form `$"name"` if it is no word, or would not be `understood` as one.
    pub(super) fn name(&mut self, name: &str, understood: bool) {
        match sole_token(name) {
            Some(Token::Word) if understood => self.text(name),
            Some(Token::Generated) if !name.ends_with('"') => self.text(name),
            _ => self.show(format_args!("${}", quote(name))),
        }
    }

    fn binder(&mut self, name: &Name) {
        self.name(name, true);
        self.hidden.bind(name);
    }

    fn scoped(&mut self, write: impl FnOnce(&mut Self)) {
        let outside = self.hidden;
        write(self);
        self.hidden = outside;
    }

    fn arrow(&mut self) {
        self.symbol(" ->", " →");
    }

    pub(super) fn scheme(&mut self, scheme: &Scheme) {
        for (index, name) in scheme.quantified.iter().enumerate() {
            if index == 0 {
                self.symbol("forall ", "∀")
            } else {
                self.text(" ")
            }
            self.prefixed("'", name);
        }
        self.text(if scheme.quantified.is_empty() { "" } else { ". " });
        self.ty(&scheme.ty);
    }

    pub(super) fn binding_term(&mut self, term: &Term) {
        self.scoped(|page| match term.kind() {
            TermKind::Function(..) if let Some(branches) = as_function(term) => page.hang(2, |page| {
                page.text("function");
                page.branches(branches);
            }),
            TermKind::Function(..) => page.hang(2, |page| page.lambda(term)),
            TermKind::Recursive(name, function) => page.hang(0, |page| {
                page.text("rec ");
                page.binder(name);
                page.arrow();
                page.text(" ");
                page.term(function);
            }),
            TermKind::Match(subject, branches) => page.group(0, |page| {
                page.text("match ");
                page.term_at(Tightness::Or, subject);
                page.text(" with");
                page.branches(branches);
            }),
            TermKind::Let(..) => page.group(0, |page| page.definitions(term)),
            _ => page.group(0, |page| page.conditional(term)),
        });
    }

    fn lambda(&mut self, mut term: &Term) {
        self.text("fun");
        while let TermKind::Function(name, signature, body) = term.kind() {
            if let Signature::Interface(interface) = signature {
                self.list(["[", "]"], [interface], Self::ty);
            }
            self.text(" ");
            if let Signature::Domain(domain) = signature {
                self.list(["(", ")"], [domain], |page, domain| {
                    page.binder(name);
                    page.text(" : ");
                    page.ty(domain);
                });
            } else {
                self.binder(name);
            }
            term = body;
            let has_interface = matches!(term.kind(), TermKind::Function(_, Signature::Interface(_), _));
            if has_interface || as_function(term).is_some() || as_projection(term).is_some() {
                break;
            }
        }
        self.arrow();
        self.space();
        self.term(term);
    }

    fn branches(&mut self, branches: &[(Pattern, Term)]) {
        for (index, (pattern, body)) in branches.iter().enumerate() {
            self.space();
            if index > 0 {
                self.text("| ")
            } else {
                self.if_broken("| ")
            }
            self.scoped(|page| {
                page.hang(4, |page| {
                    let guarded = body.as_guarded(pattern).zip(pattern.before_guard());
                    page.pattern(guarded.map_or(pattern, |(_, unguarded)| unguarded));
                    let body = guarded.map_or(body, |((guard, body), _)| {
                        page.text(" when ");
                        page.term_at(Tightness::Or, guard);
                        body
                    });
                    page.arrow();
                    page.space();
                    let closed = index + 1 < branches.len() && ends_in_branches(body);
                    page.parenthesized(closed, |page| page.term(body));
                });
            });
        }
    }

    fn conditional(&mut self, term: &Term) {
        let TermKind::Case { subject, test, binder, then, otherwise } = term.kind() else { return };
        self.hang(2, |page| {
            page.text("if ");
            page.term_at(Tightness::Or, subject);
            if binder.is_some() || *test != sugar::truthy() {
                page.text(" is ");
                page.ty(test);
            }
            if let Some(name) = binder {
                page.text(" as ");
                page.binder(name);
            }
            page.text(" then");
            page.space();
            page.term_at(Tightness::Or, then);
        });
        self.space();
        self.text("else ");
        match otherwise.kind() {
            TermKind::Case { .. } if !has_sugar(otherwise) => {
                crate::with_stack(|| self.conditional(otherwise));
            }
            _ => self.term(otherwise),
        }
    }

    fn definitions(&mut self, mut term: &Term) {
        while let TermKind::Let(name, value, body) = term.kind() {
            self.definition(name, value);
            self.text(" in");
            self.space();
            term = body;
        }
        self.term(term);
    }

    /// Writes `let name = value`, and binds the name.
    fn definition(&mut self, name: &Name, value: &Term) {
        let (value, annotation) = match value.kind() {
            TermKind::Ascribe(inner, scheme) => (inner, Some(scheme)),
            _ => (value, None),
        };
        let (value, recursive) = match value.kind() {
            TermKind::Recursive(itself, function) if itself == name => (function, true),
            _ => (value, false),
        };
        self.hang(2, |page| {
            page.text(if recursive { "let rec " } else { "let " });
            page.name(name, true);
            if recursive {
                page.hidden.bind(name);
            }
            if let Some(scheme) = annotation {
                page.text(" : ");
                page.scheme(scheme);
            }
            page.text(" =");
            page.space();
            page.term(value);
        });
        self.hidden.bind(name);
    }

    /// Writes `let pattern = value`, and binds its variables.
    fn destructuring(&mut self, pattern: &Pattern, value: &Term) {
        self.hang(2, |page| {
            let outside = page.hidden;
            page.text("let (");
            page.pattern(pattern);
            let inside = std::mem::replace(&mut page.hidden, outside);
            page.text(") =");
            page.space();
            page.term(value);
            page.hidden = inside;
        });
    }

    pub(super) fn program(&mut self, program: &Program) {
        if let Some(system) = program.system {
            self.show(format_args!("#system {system}"));
            self.new_line();
        }
        if !program.declarations.equations().is_empty() {
            self.declarations(&program.declarations);
            self.new_line();
        }
        let mut items = program.items.iter();
        while let Some(item) = items.next() {
            match item {
                Item::Let(definition)
                    if definition.name.starts_with('(')
                        && let TermKind::Match(value, branches) = definition.term.kind() =>
                {
                    self.destructuring(&branches[0].0, value);
                    let is_part = |item: &Item| matches!(item, Item::Let(part) if takes_part_of(&part.term, &definition.name));
                    while items.as_slice().first().is_some_and(is_part) {
                        items.next();
                    }
                }
                Item::Let(definition) => self.definition(&definition.name, &definition.term),
                Item::Val { name, ty, .. } => {
                    self.text("val ");
                    self.binder(name);
                    self.text(" : ");
                    self.ty(ty);
                }
            }
            self.new_line();
        }
    }
}
