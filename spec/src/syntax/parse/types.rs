//! The grammar of types. Loosest first: `where`; `->`; `×`; `|`; `&` and `\`; `~`.

use super::{Parsed, Parser};
use crate::syntax::lexer::{Keyword, Token, is_greek};
use crate::syntax::{Error, check_type};
use crate::{Constant, Equation, Integer, Type, TypeKind};

/// The type that a word always stands for.
#[inline]
pub(in crate::syntax) fn basic_type(word: &str) -> Option<TypeKind> {
    Some(match word {
        "Any" => TypeKind::Any,
        "Empty" => TypeKind::Empty,
        "Int" => TypeKind::Interval(None, None),
        "String" => TypeKind::String,
        "Atom" => TypeKind::Atom,
        "Bool" => TypeKind::Bool,
        _ => return None,
    })
}

impl Parser<'_> {
    #[inline]
    pub(super) fn type_from(&self, start: usize, kind: TypeKind) -> Type {
        Type::at(self.span_from(start), kind)
    }

    /// A well-formed type.
    pub fn checked_type(&mut self) -> Parsed<Type> {
        self.needs_check = false;
        let ty = self.ty()?;
        if self.needs_check {
            check_type(&ty, &self.declarations)?;
        }
        Ok(ty)
    }

    pub(super) fn ty(&mut self) -> Parsed<Type> {
        let start = self.next.start;
        let first = self.union()?;
        self.type_after(start, first)
    }

    /// The rest of a type that starts with the union `first`.
    #[inline]
    pub(super) fn type_after(&mut self, start: usize, first: Type) -> Parsed<Type> {
        let mut ty = self.arrow_after(start, first)?;
        while self.eat_keyword(Keyword::Where) {
            self.needs_check = true;
            let equations = self.equations(Self::arrow)?;
            ty = self.type_from(start, TypeKind::Where(ty, equations));
        }
        Ok(ty)
    }

    pub(super) fn equations(&mut self, body: fn(&mut Self) -> Parsed<Type>) -> Parsed<Vec<Equation>> {
        let mut equations = Vec::new();
        loop {
            let (span, name) = (self.next_span(), self.slice().into());
            self.expect(Token::Word, "the name of a type")?;
            let mut parameters = Vec::new();
            if self.eat(Token::Open) {
                self.until(Token::Close, |parser| parser.variable().map(|name| parameters.push(name)))?;
            }
            self.expect(Token::Equals, "`=`")?;
            equations.push(Equation { name, parameters, body: body(self)?, span });
            if !self.eat_keyword(Keyword::And) {
                return Ok(equations);
            }
        }
    }

    fn arrow(&mut self) -> Parsed<Type> {
        let start = self.next.start;
        let first = self.union()?;
        self.arrow_after(start, first)
    }

    #[inline]
    fn arrow_after(&mut self, start: usize, mut ty: Type) -> Parsed<Type> {
        if self.at(Token::Cross) {
            let components = self.chain(ty, Token::Cross, Self::union)?;
            ty = self.type_from(start, TypeKind::Tuple(components));
        }
        if self.eat(Token::Arrow) {
            let codomain = self.nested(Self::arrow)?;
            ty = self.type_from(start, TypeKind::Arrow(ty, codomain));
        }
        Ok(ty)
    }

    #[inline]
    fn union(&mut self) -> Parsed<Type> {
        let start = self.next.start;
        let first = self.intersection()?;
        if !self.at(Token::Bar) {
            return Ok(first);
        }
        let cases = self.chain(first, Token::Bar, Self::intersection)?;
        Ok(self.type_from(start, TypeKind::Union(cases)))
    }

    #[inline]
    fn intersection(&mut self) -> Parsed<Type> {
        let start = self.next.start;
        let mut ty = self.type_operand()?;
        loop {
            let kind = match self.next.token {
                Token::Ampersand => {
                    TypeKind::Intersection(self.chain(ty, Token::Ampersand, Self::type_operand)?)
                }
                Token::Backslash => {
                    self.advance();
                    TypeKind::Difference(ty, self.type_operand()?)
                }
                _ => return Ok(ty),
            };
            ty = self.type_from(start, kind);
        }
    }

    /// `first`, and an `operand` after each `operator`.
    #[inline]
    fn chain(
        &mut self,
        first: Type,
        operator: Token,
        operand: impl Fn(&mut Self) -> Parsed<Type>,
    ) -> Parsed<Vec<Type>> {
        let mut operands = Vec::with_capacity(4);
        operands.push(first);
        while self.eat(operator) {
            operands.push(operand(self)?);
        }
        Ok(operands)
    }

    /// A type with no infix operator outside brackets.
    #[inline]
    pub(super) fn type_operand(&mut self) -> Parsed<Type> {
        match self.next.token {
            Token::Open => self.nested(Self::bracketed_type),
            Token::Word | Token::Keyword(_) | Token::Digits | Token::Text | Token::Atom | Token::Variable
                if self.shares_leaves =>
            {
                self.shared_operand()
            }
            _ => self.new_operand(),
        }
    }

    pub(super) fn new_operand(&mut self) -> Parsed<Type> {
        let start = self.next.start;
        let kind = match self.next.token {
            Token::Word => self.named_type()?,
            Token::Variable => TypeKind::Variable(self.name_after(1)?),
            Token::Digits | Token::Minus => {
                let low = self.integer()?;
                if self.at(Token::DotDot) {
                    self.interval(Some(low))?
                } else {
                    TypeKind::Singleton(Constant::Int(low))
                }
            }
            Token::DotDot => self.interval(None)?,
            Token::Tilde => {
                self.advance();
                TypeKind::Not(self.nested(Self::type_operand)?)
            }
            Token::OpenBrace => self.nested(Self::map_type)?,
            Token::Atom => self.tag_or_atom()?,
            Token::Hash => self.nested(Self::instance_type)?,
            Token::OpenBracket => {
                self.advance();
                self.expect(Token::CloseBracket, "`]` (the type of lists is `List(t)`)")?;
                TypeKind::Singleton(Constant::nil())
            }
            Token::Question => self.symbol(TypeKind::Unknown),
            Token::Bottom => self.symbol(TypeKind::Empty),
            Token::Top => self.symbol(TypeKind::Any),
            _ => TypeKind::Singleton(self.constant()?.ok_or_else(|| self.expected("a type"))?),
        };
        Ok(self.type_from(start, kind))
    }

    fn symbol(&mut self, kind: TypeKind) -> TypeKind {
        self.advance();
        kind
    }

    #[inline]
    fn named_type(&mut self) -> Parsed<TypeKind> {
        let word = self.slice();
        self.advance();
        if let Some(basic) = basic_type(word) {
            return Ok(basic);
        }
        if is_greek(word) {
            return Ok(TypeKind::Variable(word.into()));
        }
        self.needs_check = true;
        let mut arguments = Vec::new();
        if self.eat(Token::Open) {
            self.until(Token::Close, |parser| parser.nested(Self::ty).map(|ty| arguments.push(ty)))?;
        }
        Ok(TypeKind::Named(word.into(), arguments))
    }

    /// From the `..` on.
    fn interval(&mut self, low: Option<Integer>) -> Parsed<TypeKind> {
        let (dots, joined) = (self.next_span(), low.is_none() || self.is_adjacent());
        self.advance();
        let bounded = matches!(self.next.token, Token::Digits | Token::Minus);
        if !joined || (bounded && !self.is_adjacent()) {
            return Err(Error::syntax(dots, "an interval has no spaces inside, as in `1..5`"));
        }
        if !bounded && low.is_none() {
            return Err(Error::syntax(dots, "an interval needs a bound; all integers are `Int`"));
        }
        Ok(TypeKind::Interval(low, bounded.then(|| self.integer()).transpose()?))
    }
}
