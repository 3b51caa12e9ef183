//! Terms, with their sugar restored where it expands to the same tree.

use super::{Page, print_label};
use crate::syntax::parse::{Tightness, tightness};
use crate::term::{Operator, Primitive, Side, Term, TermKind, sugar};
use crate::{Constant, Type};

/// The sugar that a term is written with.
enum Form<'a> {
    Infix(&'a Term, &'static str, [Tightness; 3], &'a Term),
    Test(&'a Term, &'a Type),
    Plain,
}

fn form(term: &Term) -> Form<'_> {
    use Tightness::*;
    // The constants that sugar makes have the span of the whole; those that were written stay.
    let is_made = |part: &Term, value| {
        part.span() == term.span() && *part.kind() == TermKind::Constant(Constant::bool(value))
    };
    match term.kind() {
        node if let Some((left, operator, right)) = node.as_infix() => {
            Form::Infix(left, operator.name(), tightness(operator), right)
        }
        node if let Some(equality) = node.as_negation()
            && let Some((left, Operator::Equal, right)) = equality.kind().as_infix()
            && equality.span() == term.span() =>
        {
            Form::Infix(left, "<>", tightness(Operator::Equal), right)
        }
        TermKind::Case { subject, test, binder: None, then, otherwise } => {
            match (is_made(then, true), is_made(otherwise, false)) {
                (false, true) if *test == sugar::truthy() => {
                    Form::Infix(subject, "&&", [And, Comparison, And], then)
                }
                (true, _) if *test == sugar::truthy() => Form::Infix(subject, "||", [Or, And, Or], otherwise),
                (true, true) => Form::Test(subject, test),
                _ => Form::Plain,
            }
        }
        _ => Form::Plain,
    }
}

pub(super) fn has_sugar(term: &Term) -> bool {
    !matches!(form(term), Form::Plain)
}

/// The heads of nested pairs, and what they end in.
fn spine(mut term: &Term) -> (Vec<&Term>, &Term) {
    let mut heads = Vec::new();
    while let TermKind::Tuple(pair) = term.kind()
        && let [head, tail] = &pair[..]
    {
        heads.push(head);
        term = tail;
    }
    (heads, term)
}

fn is_nil(term: &Term) -> bool {
    *term.kind() == TermKind::Constant(Constant::nil())
}

/// Whether a pair was written with `::`: then it starts or ends where a component does.
fn is_cons(term: &Term) -> bool {
    let TermKind::Tuple(items) = term.kind() else { return false };
    let ([head, tail], span) = (&items[..], term.span()) else { return false };
    span.end > 0 && (head.span().start == span.start || tail.span().end == span.end)
}

impl Page<'_> {
    /// A term outside any program.
    pub(super) fn open_term(&mut self, term: &Term) {
        self.hidden.bind_later_words();
        self.term(term);
    }

    pub(super) fn term(&mut self, term: &Term) {
        self.term_at(Tightness::Open, term);
    }

    /// Writes a term where forms looser than `loosest` need parentheses.
    pub(super) fn term_at(&mut self, loosest: Tightness, term: &Term) {
        use TermKind::*;
        let form = form(term);
        let level = match (&form, term.kind()) {
            (Form::Infix(_, _, [level, ..], _), _) => *level,
            (Form::Test(..), _) => Tightness::Operand,
            (_, Function(..)) if as_projection(term).is_some() => Tightness::Operand,
            (_, Function(..) | Recursive(..) | Case { .. } | Match(..) | Let(..)) => Tightness::Open,
            (_, Tuple(_)) if is_cons(term) && !is_nil(spine(term).1) => Tightness::Concatenation,
            (_, Apply(..) | Project(..)) => Tightness::Application,
            (_, node) if node.as_tagged().is_some() => Tightness::Application,
            (_, Constant(self::Constant::Int(value))) if value.is_negative() => Tightness::Negation,
            _ => Tightness::Operand,
        };
        self.parenthesized(level < loosest, |page| match form {
            Form::Infix(left, operator, [_, left_level, right_level], right) => page.group(0, |page| {
                page.term_at(left_level, left);
                page.space();
                page.show(format_args!("{operator} "));
                page.term_at(right_level, right);
            }),
            Form::Test(subject, test) => page.list(["(", ")"], [test], |page, test| {
                page.term_at(Tightness::Or, subject);
                page.text(" is ");
                page.ty(test);
            }),
            Form::Plain => page.plain_term(term),
        });
    }

    fn plain_term(&mut self, term: &Term) {
        match term.kind() {
            node if let Some(primitive) = node.primitive() => self.primitive(primitive),
            TermKind::Constant(constant) => self.constant(constant),
            TermKind::Variable(name) => {
                self.name(name, name.as_str() != "_" && !self.hidden.is_built_in(name))
            }
            TermKind::Operator(Operator::Multiply) => self.text("( * )"),
            TermKind::Operator(operator) if operator.is_infix() => {
                self.show(format_args!("({})", operator.name()))
            }
            TermKind::Operator(operator) => self.built_in(operator.name()),
            TermKind::Function(..) if let Some(side) = as_projection(term) => {
                self.parenthesized(true, |page| page.side(side));
            }
            TermKind::Apply(..) => self.group(2, |page| page.application(term)),
            TermKind::Tuple(items) if items.len() == 1 => self.list(["(", ",)"], items, Self::term),
            TermKind::Tuple(items) if items.len() != 2 => self.list(["(", ")"], items, Self::term),
            TermKind::Tuple(_) => self.pairs(term),
            TermKind::Project(side, pair) => self.group(2, |page| {
                page.side(*side);
                page.text(" ");
                page.term_at(Tightness::Operand, pair);
            }),
            TermKind::Record(fields) => self.list(["{", "}"], fields, |page, (label, value)| {
                page.show(format_args!("{} = ", print_label(label)));
                page.term(value);
            }),
            TermKind::Select(record, label) => self.group(0, |page| {
                let number = matches!(record.kind(), TermKind::Constant(Constant::Int(_)));
                page.parenthesized(number, |page| {
                    page.term_at(if number { Tightness::Open } else { Tightness::Operand }, record);
                });
                page.show(format_args!(".{}", print_label(label)));
            }),
            TermKind::Ascribe(inner, scheme) => self.annotated(inner, |page| page.scheme(scheme)),
            TermKind::Cast(inner, from, to) => self.annotated(inner, |page| {
                page.ty(from);
                page.text(" => ");
                page.ty(to);
            }),
            TermKind::Choice(left, right) => {
                self.built_in("choice");
                self.list(["(", ")"], [left, right], Self::term);
            }
            _ => self.binding_term(term),
        }
    }

    fn primitive(&mut self, primitive: Primitive) {
        match primitive {
            Primitive::BuiltIn(built_in) => self.built_in(built_in.name()),
            Primitive::Tag(tag, content) => self.group(2, |page| {
                page.prefixed("`", tag);
                page.text(" ");
                page.term_at(Tightness::Operand, content);
            }),
            Primitive::With(record, label, _) | Primitive::Without(record, label) => self.group(1, |page| {
                page.text("{");
                page.term_at(Tightness::Operand, record);
                page.space();
                if let Primitive::With(_, _, value) = primitive {
                    page.show(format_args!("with {} = ", print_label(label)));
                    page.term(value);
                } else {
                    page.show(format_args!("without {}", print_label(label)));
                }
                page.text("}");
            }),
        }
    }

    /// Nested pairs are written all at once, as looking for the end from each would take quadratic time.
    fn pairs(&mut self, term: &Term) {
        let (heads, end) = spine(term);
        if is_nil(end) {
            return self.sequence(["[", ";", "]"], heads, Self::term);
        }
        let cons = is_cons(term);
        self.group(isize::from(!cons), |page| {
            for head in &heads {
                page.text(if cons { "" } else { "(" });
                page.term_at(if cons { Tightness::Sum } else { Tightness::Open }, head);
                page.text(if cons { " ::" } else { "," });
                page.space();
            }
            page.term_at(if cons { Tightness::Concatenation } else { Tightness::Open }, end);
            page.text(&")".repeat(if cons { 0 } else { heads.len() }));
        });
    }

    /// Where a variable hides a built-in word, the latter is written after `#`.
    fn built_in(&mut self, word: &str) {
        self.text(if self.hidden.is_built_in(word) { "" } else { "#" });
        self.text(word);
    }

    fn side(&mut self, side: Side) {
        self.built_in(["fst", "snd"][side as usize]);
    }

    fn application(&mut self, mut term: &Term) {
        let mut arguments = Vec::new();
        while let (TermKind::Apply(function, argument), Form::Plain) = (term.kind(), form(term)) {
            arguments.push(argument);
            term = function;
        }
        // An atom that is applied is no tag.
        let is_atom = matches!(term.kind(), TermKind::Constant(Constant::Atom(_)));
        self.parenthesized(is_atom, |page| page.term_at(Tightness::Operand, term));
        for argument in arguments.into_iter().rev() {
            self.space();
            self.term_at(Tightness::Operand, argument);
        }
    }

    fn annotated(&mut self, term: &Term, annotation: impl FnOnce(&mut Self)) {
        self.text("(");
        self.group(0, |page| {
            page.term(term);
            page.space();
            page.text(": ");
            annotation(page);
        });
        self.text(")");
    }
}

/// The side, if the term is a bare `fst` or `snd`.
pub(super) fn as_projection(term: &Term) -> Option<Side> {
    match super::binders::on_argument(term)?.kind() {
        TermKind::Project(side, pair) if super::binders::is_argument(pair) => Some(*side),
        _ => None,
    }
}
