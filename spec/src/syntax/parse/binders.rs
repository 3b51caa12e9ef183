//! The terms that bind variables: functions, definitions, tests and matches.

use super::{Parsed, Parser};
use crate::syntax::lexer::{Keyword, Token, scan};
use crate::syntax::{Error, print_variable};
use crate::term::{Pattern, PatternKind, Scheme, Signature, Term, TermKind, sugar};
use crate::{Name, Span};

struct Parameter {
    start: usize,
    name: Name,
    signature: Signature,
    /// What the argument is matched against, unless it is only named.
    pattern: Option<Pattern>,
}

/// `let [rec] name x y [: t] =`
pub(super) struct Header {
    pub name: Name,
    pub span: Span,
    recursive: bool,
    parameters: Vec<Parameter>,
    annotation: Option<Scheme>,
}

impl Header {
    /// The type that it gives to the name.
    pub fn declared(&self) -> Option<&Scheme> {
        self.annotation.as_ref().filter(|_| self.parameters.is_empty())
    }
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

    fn parameters(&mut self) -> Parsed<Vec<Parameter>> {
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
        let whole = self.checked_pattern(Self::parameter_pattern)?;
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

    fn abstraction(&self, parameters: Vec<Parameter>, body: Term) -> Term {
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
        let branches = self.branches()?;
        Ok(sugar::function(self.span_from(start), branches))
    }

    pub(super) fn matching(&mut self) -> Parsed<Term> {
        let start = self.next.start;
        self.advance();
        let subject = self.term()?;
        self.expect(Token::Keyword(Keyword::With), "`with`")?;
        let branches = self.branches()?;
        Ok(self.term_from(start, TermKind::Match(subject, branches)))
    }

    fn branches(&mut self) -> Parsed<Vec<(Pattern, Term)>> {
        let mut branches = Vec::new();
        while self.eat(Token::Bar) || branches.is_empty() {
            branches.push(self.scoped(|parser| {
                let pattern = parser.checked_pattern(Self::pattern)?;
                parser.expect(Token::Arrow, "`->`")?;
                Ok((pattern, parser.term()?))
            })?);
        }
        Ok(branches)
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
            parser.expect(Token::Keyword(Keyword::Else), "`else`")?;
            let otherwise = parser.term()?;
            Ok(parser.term_from(start, TermKind::Case { subject, test, binder, then, otherwise }))
        })
    }

    /// What follows `let`, up to the `=`. It binds the parameters.
    pub(super) fn header(&mut self) -> Parsed<Header> {
        let recursive = self.eat_keyword(Keyword::Rec);
        let (span, name) = (self.next_span(), self.name()?);
        if recursive {
            self.hidden.bind(&name);
        }
        let parameters = self.parameters()?;
        let annotation = self.eat(Token::Colon).then(|| self.scheme()).transpose()?;
        self.expect(Token::Equals, "`=`")?;
        Ok(Header { name, span, recursive, parameters, annotation })
    }

    /// The term that a header binds.
    pub(super) fn bound_term(&mut self, header: Header) -> Parsed<Term> {
        let Header { name, recursive, parameters, mut annotation, .. } = header;
        let mut value = self.term()?;
        if self.at(Token::Keyword(Keyword::And)) {
            let message =
                "`let` defines one name; for mutual recursion, define one function inside the other";
            return Err(Error::syntax(self.next_span(), message));
        }
        let span = value.span();
        if !parameters.is_empty() {
            if let Some(result) = annotation.take() {
                value = Term::at(span, TermKind::Ascribe(value, result));
            }
            value = self.abstraction(parameters, value);
        }
        sugar::binding(recursive.then_some(name), annotation, value).ok_or_else(|| not_a_function(span))
    }

    /// `let x = e in e`, `let p = e in e`
    pub(super) fn local_definition(&mut self) -> Parsed<Term> {
        let start = self.next.start;
        self.advance();
        let named = matches!(self.next.token, Token::Word | Token::Generated | Token::Keyword(_));
        self.scoped(|parser| {
            let kind = if named && parser.second() != Token::Cons {
                let (name, value) = parser.scoped(|parser| {
                    let header = parser.header()?;
                    Ok((header.name.clone(), parser.bound_term(header)?))
                })?;
                parser.hidden.bind(&name);
                TermKind::Let(name, value, parser.body_of_let(start)?)
            } else {
                let outside = parser.hidden;
                let pattern = parser.checked_pattern(Self::pattern)?;
                let inside = std::mem::replace(&mut parser.hidden, outside);
                parser.expect(Token::Equals, "`=`")?;
                let value = parser.term()?;
                parser.hidden = inside;
                TermKind::Match(value, vec![(pattern, parser.body_of_let(start)?)])
            };
            Ok(parser.term_from(start, kind))
        })
    }

    fn body_of_let(&mut self, start: usize) -> Parsed<Term> {
        if self.eat_keyword(Keyword::In) {
            return self.term();
        }
        if self.at_item() && self.text[..start].ends_with('\n') {
            let message =
                "this `let` has no `in`; if it starts a new definition, the one before is unfinished";
            return Err(Error::syntax(Span { start: start as u32, end: start as u32 + 3 }, message));
        }
        Err(self.expected("`in`"))
    }
}

fn not_a_function(span: Span) -> Error {
    Error::invalid(span, "only a function can be recursive")
}
