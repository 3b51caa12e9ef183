//! The grammar of terms, but for the forms that bind variables.

use super::{Parsed, Parser};

use crate::syntax::lexer::{Keyword, Token, scan};
use crate::term::{BuiltIn, Operator, Primitive, Side, Signature, Term, TermKind, sugar};
use crate::{Constant, Name, Span, Type, TypeKind};

/// How tightly a form binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::syntax) enum Tightness {
    /// `fun`, `let`, `if`, `match`: they extend as far right as they can.
    Open,
    Or,
    And,
    Comparison,
    Concatenation,
    Sum,
    Product,
    Negation,
    Application,
    Operand,
}

/// How tightly an infix operator binds, and what its left and its right operand must at least be.
pub(in crate::syntax) fn tightness(operator: Operator) -> [Tightness; 3] {
    use {Operator::*, Tightness::*};
    match operator {
        Add | Subtract => [Sum, Sum, Product],
        Multiply | Divide | Modulo => [Product, Product, Negation],
        Concatenate | Append => [Concatenation, Sum, Concatenation],
        _ => [Comparison, Comparison, Concatenation],
    }
}

fn operator(token: Token) -> Option<Operator> {
    Some(match token {
        Token::Plus => Operator::Add,
        Token::Minus => Operator::Subtract,
        Token::Star => Operator::Multiply,
        Token::Slash => Operator::Divide,
        Token::Keyword(Keyword::Mod) => Operator::Modulo,
        Token::Less => Operator::Less,
        Token::Greater => Operator::Greater,
        Token::LessEqual => Operator::LessOrEqual,
        Token::GreaterEqual => Operator::GreaterOrEqual,
        Token::EqualEqual => Operator::Equal,
        Token::Caret => Operator::Concatenate,
        Token::At => Operator::Append,
        _ => return None,
    })
}

impl Parser<'_> {
    pub(super) fn term_from(&self, start: usize, kind: TermKind) -> Term {
        Term::at(self.span_from(start), kind)
    }

    /// The token after the next.
    pub(super) fn second(&self) -> Token {
        scan(self.text, self.next.end).token
    }

    pub fn term(&mut self) -> Parsed<Term> {
        let start = self.next.start;
        let term = self.nested(|parser| parser.operations(Tightness::Open))?;
        self.last_term = start..self.end;
        Ok(term)
    }

    /// A term whose infix operators are none looser than `loosest`.
    fn operations(&mut self, loosest: Tightness) -> Parsed<Term> {
        let start = self.next.start;
        let mut left = self.prefixed()?;
        loop {
            let (token, place) = (self.next.token, self.next_span());
            let [level, _, right] = match (token, operator(token)) {
                (_, Some(operator)) => tightness(operator),
                (Token::Cons, _) => tightness(Operator::Append),
                (Token::LessGreater | Token::Pipe, _) => tightness(Operator::Equal),
                (Token::AndAnd, _) => [Tightness::And; 3],
                (Token::OrOr, _) => [Tightness::Or; 3],
                _ => return Ok(left),
            };
            if level < loosest {
                return Ok(left);
            }
            self.advance();
            let right = self.nested(|parser| parser.operations(right))?;
            self.has_later_forms |= matches!(token, Token::LessGreater | Token::Pipe);
            let span = self.span_from(start);
            left = match (token, operator(token)) {
                (_, Some(operator)) => sugar::infix(span, left, operator, place, right),
                (Token::Cons, _) => sugar::cons(span, left, right),
                (Token::LessGreater, _) => sugar::differs(span, left, place, right),
                (Token::Pipe, _) => sugar::pipe(span, left, right),
                (Token::AndAnd, _) => sugar::and(span, left, right),
                _ => sugar::or(span, left, right),
            };
        }
    }

    fn prefixed(&mut self) -> Parsed<Term> {
        match self.next.token {
            Token::Keyword(Keyword::Fun) => self.lambda(),
            Token::Keyword(Keyword::Function) => self.function(),
            Token::Keyword(Keyword::Match) => self.matching(),
            Token::Keyword(Keyword::Let) => self.local_definition(),
            Token::Keyword(Keyword::If) => self.conditional(),
            Token::Keyword(Keyword::Rec) => self.recursive_function(),
            Token::Minus if self.second() != Token::Digits => self.negation(),
            _ => self.application(|_| false),
        }
    }

    /// `-e` is `0 - e`.
    fn negation(&mut self) -> Parsed<Term> {
        let (start, sign) = (self.next.start, self.next_span());
        self.advance();
        let zero = Term::at(sign, TermKind::Constant(Constant::Int(0.into())));
        let operand = self.nested(Self::prefixed)?;
        Ok(sugar::infix(self.span_from(start), zero, Operator::Subtract, sign, operand))
    }

    pub(super) fn at_argument(&self) -> bool {
        use Token::*;
        match self.next.token {
            Word => !self.class_ends_term(),
            Generated | Digits | Text | Atom | Open | OpenBracket | OpenBrace => true,
            Keyword(keyword) => matches!(keyword, self::Keyword::True | self::Keyword::False),
            Hash => self.internal,
            _ => false,
        }
    }

    /// A function and its arguments, up to where it `ends`. An atom at the head is a tag.
    pub(super) fn application(&mut self, ends: fn(&Self) -> bool) -> Parsed<Term> {
        let (start, is_atom) = (self.next.start, self.at(Token::Atom));
        let mut term = self.selection(true)?;
        if let TermKind::Constant(Constant::Atom(tag)) = term.kind()
            && is_atom
            && self.at_argument()
            && !ends(self)
        {
            let content = self.selection(false)?;
            self.has_later_forms = true;
            term = Primitive::Tag(tag, &content).at(self.span_from(start));
        }
        while self.at_argument() && !ends(self) {
            let argument = self.selection(false)?;
            term = self.term_from(start, TermKind::Apply(term, argument));
        }
        Ok(term)
    }

    /// An operand and its `.a.b`. At the `head` of an application, `fst` and `snd` take their argument.
    fn selection(&mut self, head: bool) -> Parsed<Term> {
        let start = self.next.start;
        let mut term = self.operand(head)?;
        while self.eat(Token::Dot) {
            let label = self.label()?;
            term = self.term_from(start, TermKind::Select(term, label));
        }
        Ok(term)
    }

    pub(super) fn operand(&mut self, head: bool) -> Parsed<Term> {
        let start = self.next.start;
        let kind = match self.next.token {
            Token::Open => return self.bracketed_term(),
            Token::OpenBracket => {
                self.advance();
                let mut items = Vec::new();
                self.until(Token::CloseBracket, |parser| parser.term().map(|item| items.push(item)))?;
                return Ok(sugar::list(self.span_from(start), items));
            }
            Token::OpenBrace => return self.record(),
            Token::Hash if self.internal => {
                self.advance();
                self.built_in(head)?
            }
            Token::Word if self.hidden.is_built_in(self.slice()) => self.built_in(head)?,
            Token::Word if self.slice() == "_" => return Err(self.expected("an expression")),
            Token::Word | Token::Generated => TermKind::Variable(self.name()?),
            _ => TermKind::Constant(self.constant()?.ok_or_else(|| self.expected("an expression"))?),
        };
        Ok(self.term_from(start, kind))
    }

    /// The name of a variable.
    pub(super) fn name(&mut self) -> Parsed<Name> {
        match self.next.token {
            Token::Word => self.name_after(0),
            Token::Generated if self.internal => self.name_after(self.slice().ends_with('"').into()),
            _ => Err(self.expected("a name")),
        }
    }

    fn built_in(&mut self, head: bool) -> Parsed<TermKind> {
        let (span, word) = (self.next_span(), self.slice());
        let side = match word {
            "fst" => Side::First,
            "snd" => Side::Second,
            "choice" => return self.choice(),
            _ if let Some(built_in) = BuiltIn::named(word) => {
                self.advance();
                self.has_later_forms = true;
                return Ok(Primitive::BuiltIn(built_in).at(span).kind().clone());
            }
            _ => {
                let operator = Operator::named(word).ok_or_else(|| self.expected("a built-in function"))?;
                self.advance();
                return Ok(TermKind::Operator(operator));
            }
        };
        self.advance();
        if head && self.at_argument() {
            return Ok(TermKind::Project(side, self.selection(false)?));
        }
        let pair = Term::at(span, TermKind::Variable(sugar::ARGUMENT.into()));
        let body = Term::at(span, TermKind::Project(side, pair));
        Ok(TermKind::Function(sugar::ARGUMENT.into(), Signature::None, body))
    }

    fn choice(&mut self) -> Parsed<TermKind> {
        self.advance();
        self.expect(Token::Open, "`(`, as in `choice(a, b)`")?;
        let left = self.term()?;
        self.expect(Token::Comma, "`,` and a second alternative")?;
        let right = self.term()?;
        self.expect(Token::Close, "`)`")?;
        Ok(TermKind::Choice(left, right))
    }

    fn bracketed_term(&mut self) -> Parsed<Term> {
        let start = self.next.start;
        self.advance();
        if let Some(operator) = operator(self.next.token).filter(|_| self.second() == Token::Close) {
            self.advance();
            self.advance();
            return Ok(self.term_from(start, TermKind::Operator(operator)));
        }
        if matches!(self.next.token, Token::LessGreater | Token::Pipe) && self.second() == Token::Close {
            let token = self.next.token;
            self.advance();
            self.advance();
            self.has_later_forms = true;
            return Ok(as_function(self.span_from(start), token));
        }
        let mut components = Vec::new();
        while !self.at(Token::Close) || !components.is_empty() {
            components.push(self.component()?);
            if !self.eat(Token::Comma) {
                break;
            } else if components.len() == 1 && self.eat(Token::Close) {
                (self.one_tuples.may_exist, self.has_later_forms) = (true, true);
                return Ok(self.term_from(start, TermKind::Tuple(components)));
            }
        }
        self.expect(Token::Close, "`,` or `)`")?;
        Ok(match <[Term; 1]>::try_from(components) {
            Ok([only]) => only,
            Err(components) => self.term_from(start, TermKind::Tuple(components)),
        })
    }

    /// `e`, `e is t`, `e : t` or `e : s => t`, in parentheses.
    fn component(&mut self) -> Parsed<Term> {
        let start = self.next.start;
        let is_function = matches!(self.next.token, Token::Keyword(Keyword::Fun | Keyword::Function));
        let term = self.term()?;
        // In `(fun x -> x is t)` the test is meant for `x`, yet would be of the function.
        if !is_function && self.eat_keyword(Keyword::Is) {
            let test = self.checked_type()?;
            return Ok(sugar::is(self.span_from(start), term, test));
        }
        if !self.eat(Token::Colon) {
            return Ok(term);
        }
        let scheme = self.scheme()?;
        let kind = if self.internal && scheme.quantified.is_empty() && self.eat(Token::MapsTo) {
            TermKind::Cast(term, scheme.ty, self.checked_type()?)
        } else {
            TermKind::Ascribe(term, scheme)
        };
        Ok(self.term_from(start, kind))
    }
}

/// `(<>)` or `(|>)`. Unlike the others, they are no built-in functions.
fn as_function(span: Span, operator: Token) -> Term {
    let (left, right) = (Name::from("left"), Name::from("right"));
    let [a, b] = [&left, &right].map(|name| Term::at(span, TermKind::Variable(name.clone())));
    let (signature, body) = match operator {
        Token::Pipe => (Signature::None, sugar::pipe(span, a, b)),
        _ => (Signature::Domain(Type::at(span, TypeKind::Any)), sugar::differs(span, a, span, b)),
    };
    sugar::curried(span, vec![(left, signature.clone()), (right, signature)], body)
}
