//! Short names for long terms, types and environments.
//!
//! Parts are shortened before the whole, so the legend is as large as the trees, not as all their subtrees.

use crate::derivation::{Assumption, Derivation, folded};
use crate::syntax::{Notation, Print};
use crate::term::{Scheme, Signature, Term, TermKind, sugar};
use crate::{Name, Substitution, Type, TypeKind, TypeView, with_stack};
use rustc_hash::FxHashMap;
use std::fmt::{Display, Write};

/// Characters of a term that is always clearer than a name would be.
const WORTH_A_NAME: usize = 10;

#[derive(Clone, Copy)]
enum Sort {
    Environment,
    Term,
    Type,
    Substitution,
}

/// Γ as it is shown: perhaps a name, and then assumptions.
#[derive(Clone, Default)]
pub(super) struct Environment {
    named: Option<String>,
    assumptions: Vec<(Name, String)>,
}

impl Environment {
    pub fn text(&self) -> String {
        let parts = self.named.iter().chain(self.assumptions.iter().map(|(_, text)| text));
        parts.map(String::as_str).collect::<Vec<_>>().join(", ")
    }
}

#[derive(Clone, Copy)]
pub(super) struct Style {
    pub notation: Notation,
    /// The widest term or type that gets no name.
    pub longest: usize,
    /// The width that a judgment should stay within.
    pub room: usize,
    pub width: fn(&str) -> usize,
}

pub(super) struct Abbreviations {
    style: Style,
    /// For each sort: what its names start with, and what each stands for.
    stems: [String; 4],
    meanings: [Vec<String>; 4],
    numbers: FxHashMap<(usize, String), usize>,
    /// Each tree and its short form, by the tree's address: comparing equal trees takes time in their size.
    terms: FxHashMap<*const TermKind, (Term, Term)>,
    types: FxHashMap<*const TypeKind, (Type, Type)>,
}

/// `stem` with a subscript.
pub(super) fn numbered(stem: &str, number: usize, notation: Notation) -> String {
    let zero = if notation == Notation::Ascii { '0' } else { '₀' };
    let digit = |digit: u8| char::from_u32(u32::from(zero) + u32::from(digit - b'0'));
    stem.chars().chain(number.to_string().bytes().filter_map(digit)).collect()
}

/// `stem`, with primes until no word of `text` could be taken for a name made from it.
fn unused_stem(stem: &str, text: &str) -> String {
    let words = text.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '\'');
    let numbered = words.filter(|word| word.ends_with(char::is_numeric));
    let primes = numbered.filter_map(|word| word.trim_end_matches(char::is_numeric).strip_prefix(stem));
    let taken =
        primes.filter(|primes| primes.bytes().all(|byte| byte == b'\'')).map(|primes| primes.len() + 1);
    format!("{stem}{}", "'".repeat(taken.max().unwrap_or(0)))
}

impl Abbreviations {
    pub fn new(derivation: &Derivation, style: Style) -> Self {
        let mut written = derivation.root.kind().term.to_string();
        derivation.declarations.equations().iter().for_each(|each| _ = write!(written, " {}", each.name));
        derivation.environment.iter().for_each(|each| _ = write!(written, " {}", each.name));
        Abbreviations::avoiding(&written, style)
    }

    /// Its names are no words of `written`.
    pub fn avoiding(written: &str, style: Style) -> Self {
        let stems =
            if style.notation == Notation::Ascii { ["G", "e", "T", "s"] } else { ["Γ", "e", "T", "σ"] };
        let stems = stems.map(|stem| unused_stem(stem, written));
        let (meanings, numbers, terms, types) = Default::default();
        Abbreviations { style, stems, meanings, numbers, terms, types }
    }

    /// Each name with its meaning.
    pub fn legend(self) -> Vec<(String, String)> {
        let sorts = self.stems.iter().zip(self.meanings);
        let entries = sorts.flat_map(|(stem, meanings)| (1..).zip(meanings).map(move |entry| (stem, entry)));
        entries
            .map(|(stem, (number, meaning))| (numbered(stem, number, self.style.notation), meaning))
            .collect()
    }

    pub fn print(&self, tree: &impl Print) -> String {
        tree.pretty_in(self.style.notation, usize::MAX)
    }

    fn width(&self, text: &str) -> usize {
        (self.style.width)(text)
    }

    fn is_long(&self, tree: &impl Display) -> bool {
        let longest = self.style.longest.min(u16::MAX.into());
        let exceeds = |start: String| start.chars().count().max(self.width(&start)) > longest;
        self.style.longest == longest && exceeds(format!("{tree:.longest$}"))
    }

    fn name(&mut self, sort: Sort, meaning: String) -> String {
        let meanings = &mut self.meanings[sort as usize];
        let number = *self.numbers.entry((sort as usize, meaning)).or_insert_with_key(|(_, meaning)| {
            meanings.push(meaning.clone());
            meanings.len()
        });
        numbered(&self.stems[sort as usize], number, self.style.notation)
    }

    /// A term keeps its outermost form, which its rule is about, if there is room `beside` the rest.
    pub fn term(&mut self, term: &Term, beside: &str) -> String {
        let room = self.style.room.saturating_sub(self.width(beside)).max(WORTH_A_NAME);
        let opened = self.opened(term);
        let text = self.print(&opened);
        if self.width(&text) <= room {
            return text;
        }
        let bare = skeleton(&opened, &mut |_| "e10".into());
        if self.width(&self.print(&bare)) > room {
            return self.name(Sort::Term, text);
        }
        let bare = skeleton(&opened, &mut |part| self.name(Sort::Term, self.print(part)));
        self.print(&bare)
    }

    fn opened(&mut self, term: &Term) -> Term {
        let mut kind = term.kind().map_children(|child| with_stack(|| self.short_term(child)));
        if let TermKind::Function(_, Signature::Domain(ty) | Signature::Interface(ty), _)
        | TermKind::Ascribe(_, Scheme { ty, .. })
        | TermKind::Case { test: ty, .. } = &mut kind
        {
            *ty = self.ty(ty);
        }
        Term::at(term.span(), kind)
    }

    fn short_term(&mut self, term: &Term) -> Term {
        if let Some((_, short)) = self.terms.get(&std::ptr::from_ref(term.kind())) {
            return short.clone();
        }
        let mut short = self.opened(term);
        if !is_inside_sugar(term) && self.is_long(&short) {
            let name = self.name(Sort::Term, self.print(&short));
            short = Term::at(term.span(), TermKind::Variable(name.into()));
        }
        self.terms.insert(term.kind(), (term.clone(), short.clone()));
        short
    }

    pub fn ty(&mut self, ty: &Type) -> Type {
        if let Some((_, short)) = self.types.get(&std::ptr::from_ref(ty.kind())) {
            return short.clone();
        }
        if self.style.longest > usize::from(u16::MAX) {
            return self.types.entry(ty.kind()).or_insert((ty.clone(), folded(ty))).1.clone();
        }
        let mut shorten = |part: &Type| with_stack(|| self.ty(part));
        // A `where` stays whole, as a part of it means nothing outside it.
        let Ok(mut short) = match ty.view() {
            TypeView::Named(name, arguments) => {
                Ok(TypeKind::Named(name.clone(), arguments.iter().map(shorten).collect()).into())
            }
            _ => ty.try_map_parts(|part, _| Ok::<_, std::convert::Infallible>(shorten(part))),
        };
        if self.is_long(&short) {
            short = TypeKind::Named(self.name(Sort::Type, self.print(&short)).into(), Vec::new()).into();
        }
        self.types.insert(ty.kind(), (ty.clone(), short.clone()));
        short
    }

    pub fn substitution(&mut self, substitution: &Substitution) -> String {
        let short: Substitution = substitution.iter().map(|(name, ty)| (name.clone(), self.ty(ty))).collect();
        let text = self.print(&short);
        if self.width(&text) > self.style.longest { self.name(Sort::Substitution, text) } else { text }
    }

    pub fn extended(&mut self, environment: &Environment, assumptions: &[Assumption]) -> Environment {
        let mut extended = environment.clone();
        for Assumption { name, scheme } in assumptions {
            let scheme = Scheme { quantified: scheme.quantified.clone(), ty: self.ty(&scheme.ty) };
            let variable = Term::from(TermKind::Variable(name.clone()));
            extended.assumptions.retain(|(hidden, _)| hidden != name);
            extended.assumptions.push((name.clone(), format!("{variable} : {}", self.print(&scheme))));
        }
        let text = extended.text();
        // An environment is repeated at every step above, so it gets a name sooner than a term does.
        if assumptions.is_empty() || self.width(&text) <= self.style.longest / 3 * 2 {
            return extended;
        }
        Environment { named: Some(self.name(Sort::Environment, text)), assumptions: Vec::new() }
    }
}

/// The outermost form of `term`, with a `name` for each part but the smallest.
fn skeleton(term: &Term, name: &mut dyn FnMut(&Term) -> String) -> Term {
    let kind = term.kind().map_children(|part| match part {
        _ if is_inside_sugar(part) => with_stack(|| skeleton(part, name)),
        _ if format!("{part:.WORTH_A_NAME$}").chars().count() <= WORTH_A_NAME => part.clone(),
        _ => Term::at(part.span(), TermKind::Variable(name(part).into())),
    });
    Term::at(term.span(), kind)
}

/// Whether the term is the `(+) a` of `a + b`, or the `match` of a `function`.
fn is_inside_sugar(term: &Term) -> bool {
    match term.kind() {
        TermKind::Apply(function, _) => {
            matches!(function.kind(), TermKind::Operator(operator) if operator.is_infix())
        }
        TermKind::Match(subject, _) => {
            matches!(subject.kind(), TermKind::Variable(name) if **name == *sugar::ARGUMENT)
        }
        _ => false,
    }
}
