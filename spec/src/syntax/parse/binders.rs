//! The terms that bind variables: functions, tests and matches.

use super::definitions::not_a_function;
use super::{Parsed, Parser};
use crate::Name;
use crate::syntax::lexer::{Keyword, Token, scan};
use crate::syntax::{Error, print_variable};
use crate::term::{Pattern, PatternKind, Scheme, Signature, Term, TermKind, sugar};

pub(super) struct Parameter {
    start: usize,
    name: Name,
    signature: Signature,
    /// What the argument is matched against, unless it is only named.
    pattern: Option<Pattern>,
}

impl Parser<'_> {
    /// Reads the scope of the variables that `read` binds.
    pub(super) fn scoped<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outside = self.hidden;
        let result = read(self);
        self.hidden = outside;
        result
    }

    fn binder(&mut self) -> Parsed<Name> {
        self.name().inspect(|name| self.hidden.bind(name))
    }

    /// `forall 'a 'b. t`, or `t`.
    pub fn scheme(&mut self) -> Parsed<Scheme> {
        let mut quantified = Vec::new();
        if self.eat_word("forall") || self.eat_symbol("∀") {
            let mut seen = rustc_hash::FxHashSet::default();
            while quantified.is_empty() || !self.eat(Token::Dot) {
                let (span, name) = (self.next_span(), self.variable()?);
                if !seen.insert(name.clone()) {
                    return Err(Error::invalid(span, format!("{} is given twice", print_variable(&name))));
                }
                quantified.push(name);
                self.eat(Token::Comma);
            }
        }
        Ok(Scheme { quantified, ty: self.checked_type()? })
    }

    fn eat_symbol(&mut self, symbol: &str) -> bool {
        self.at(Token::Stray) && self.slice() == symbol && self.eat(Token::Stray)
    }

    pub(super) fn parameters(&mut self) -> Parsed<Vec<Parameter>> {
        use Token::*;
        let mut parameters = Vec::new();
        while matches!(
            self.next.token,
            Word | Generated | Open | OpenBrace | OpenBracket | Digits | Text | Atom
        ) {
            parameters.push(self.parameter()?);
        }
        Ok(parameters)
    }

    fn parameter(&mut self) -> Parsed<Parameter> {
        let start = self.next.start;
        let is_name = |token| matches!(token, Token::Word | Token::Generated);
        if is_name(self.next.token) {
            return Ok(Parameter { start, name: self.binder()?, signature: Signature::None, pattern: None });
        }
        let second = scan(self.text, self.next.end);
        if self.at(Token::Open) && is_name(second.token) && scan(self.text, second.end).token == Token::Colon
        {
            self.advance();
            let name = self.binder()?;
            self.advance();
            let signature = Signature::Domain(self.checked_type()?);
            self.expect(Token::Close, "`)`")?;
            return Ok(Parameter { start, name, signature, pattern: None });
        }
        let whole = self.checked_pattern(Self::pattern_operand)?;
        let (pattern, signature) = match whole.kind() {
            PatternKind::Capture(name) => {
                return Ok(Parameter {
                    start,
                    name: name.clone(),
                    signature: Signature::None,
                    pattern: None,
                });
            }
            PatternKind::And(inner, right) if let PatternKind::Type(ty) = right.kind() => {
                (inner.clone(), Signature::Domain(ty.clone()))
            }
            _ => (whole, Signature::None),
        };
        Ok(Parameter { start, name: sugar::ARGUMENT.into(), signature, pattern: Some(pattern) })
    }

    pub(super) fn abstraction(&self, parameters: Vec<Parameter>, body: Term) -> Term {
        parameters.into_iter().rfold(body, |mut body, Parameter { start, name, signature, pattern }| {
            if let Some(pattern) = pattern {
                let argument = Term::at(pattern.span(), TermKind::Variable(name.clone()));
                body = self.term_from(start, TermKind::Match(argument, vec![(pattern, body)]));
            }
            self.term_from(start, TermKind::Function(name, signature, body))
        })
    }

    /// `fun x (y : t) -> e`, `fun[t] x -> e`
    pub(super) fn lambda(&mut self) -> Parsed<Term> {
        let start = self.next.start;
        self.advance();
        let mut interface = None;
        if self.eat(Token::OpenBracket) {
            interface = Some(self.checked_type()?);
            self.expect(Token::CloseBracket, "`]`")?;
        }
        self.scoped(|parser| {
            let mut parameters = parser.parameters()?;
            let first = parameters.first_mut().ok_or_else(|| parser.expected("a parameter"))?;
            first.start = start;
            if let Some(interface) = interface {
                if let Signature::Domain(domain) = &first.signature {
                    return Err(Error::syntax(
                        domain.span(),
                        "`fun[t]` already gives this parameter its type",
                    ));
                }
                first.signature = Signature::Interface(interface);
            }
            parser.expect(Token::Arrow, "`->`")?;
            let body = parser.term()?;
            Ok(parser.abstraction(parameters, body))
        })
    }

    /// `rec f -> fun x -> e`
    pub(super) fn recursive_function(&mut self) -> Parsed<Term> {
        let start = self.next.start;
        self.advance();
        self.scoped(|parser| {
            let name = parser.binder()?;
            parser.expect(Token::Arrow, "`->`")?;
            let function = parser.term()?;
            match function.kind() {
                TermKind::Function(..) => Ok(parser.term_from(start, TermKind::Recursive(name, function))),
                _ => Err(not_a_function(function.span())),
            }
        })
    }

    pub(super) fn function(&mut self) -> Parsed<Term> {
        let start = self.next.start;
        self.advance();
        let argument = Term::at(self.span_from(start), TermKind::Variable(sugar::ARGUMENT.into()));
        let body = self.branches(start, argument)?;
        Ok(self.term_from(start, TermKind::Function(sugar::ARGUMENT.into(), Signature::None, body)))
    }

    pub(super) fn matching(&mut self) -> Parsed<Term> {
        let start = self.next.start;
        self.advance();
        let subject = self.term()?;
        self.expect(Token::Keyword(Keyword::With), "`with`")?;
        self.branches(start, subject)
    }

    /// The match on `subject` that starts at `start`.
    fn branches(&mut self, start: usize, mut subject: Term) -> Parsed<Term> {
        let mut branches = Vec::new();
        while self.eat(Token::Bar) || branches.is_empty() {
            branches.push(self.scoped(Self::branch)?);
        }
        let span = self.span_from(start);
        if subject.span().start == span.start {
            subject = Term::at(span, subject.kind().clone());
        }
        Ok(sugar::matching(span, subject, branches))
    }

    /// `p [when e] -> e`. The guard of a term that a checker wrote stays as it is, and so comes as part of the rest.
    fn branch(&mut self) -> Parsed<(Pattern, Option<Term>, Term)> {
        let mut pattern = self.checked_pattern(Self::pattern)?;
        if self.at_bare_guard() {
            self.advance();
            self.advance();
            pattern = pattern.guarded();
        }
        let guard = self.eat_word("when").then(|| self.term()).transpose()?;
        self.has_later_forms |= guard.is_some();
        self.expect(Token::Arrow, "`->`")?;
        Ok(match (guard, self.term()?) {
            (Some(guard), body) if self.internal => {
                let (pattern, body) = sugar::guarded(pattern, guard, body);
                (pattern, None, body)
            }
            (guard, body) => (pattern, guard, body),
        })
    }

    /// `if e [is t [as x]] then a else b`
    pub(super) fn conditional(&mut self) -> Parsed<Term> {
        let start = self.next.start;
        self.advance();
        let subject = self.term()?;
        self.scoped(|parser| {
            let (test, binder) = if parser.eat_keyword(Keyword::Is) {
                (
                    parser.checked_type()?,
                    parser.eat_keyword(Keyword::As).then(|| parser.binder()).transpose()?,
                )
            } else {
                (sugar::truthy(), None)
            };
            if matches!(parser.next.token, Token::AndAnd | Token::OrOr) {
                return Err(parser.expected("`then` (to combine tests, put each in parentheses: `(e is t)`)"));
            }
            parser.expect(Token::Keyword(Keyword::Then), "`then`")?;
            let then = parser.term()?;
            if !parser.eat_keyword(Keyword::Else) {
                return Err(parser.missing(start, Keyword::Else));
            }
            let otherwise = parser.term()?;
            Ok(parser.term_from(start, TermKind::Case { subject, test, binder, then, otherwise }))
        })
    }
}
