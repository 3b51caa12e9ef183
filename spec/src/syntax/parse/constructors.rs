//! The grammar of the types that have brackets: tuples, maps, tags and instances.

use super::{Parsed, Parser};
use crate::syntax::Error;
use crate::syntax::lexer::Token;
use crate::syntax::wellformed::distinct_labels;
use crate::{Field, Type, TypeKind};

impl Parser<'_> {
    /// `(t)`, or a tuple.
    pub(super) fn bracketed_type(&mut self) -> Parsed<Type> {
        let start = self.next.start;
        self.advance();
        let (mut items, mut rest) = (Vec::new(), None);
        while !self.at(Token::Close) {
            if matches!(self.next.token, Token::Ellipsis | Token::DotDot) && self.at_rest() {
                rest = Some(self.rest()?);
                break;
            }
            let item = self.ty()?;
            if items.is_empty() {
                if self.eat(Token::Close) {
                    return Ok(item);
                }
                items.reserve_exact(4);
            }
            items.push(item);
            if !self.eat(Token::Comma) {
                break;
            }
        }
        self.expect(Token::Close, "`,` or `)`")?;
        self.one_tuples.may_exist |= items.len() == 1 || rest.is_some();
        Ok(self.type_from(start, TypeKind::tuple(items, rest)))
    }

    /// Whether `...` is next, or a `..` that starts no interval.
    pub(super) fn at_rest(&self) -> bool {
        self.at(Token::Ellipsis)
            || (self.at(Token::DotDot) && matches!(self.second(), Token::Close | Token::Comma))
    }

    /// `...t` or `..`, up to the `)`.
    pub(super) fn rest(&mut self) -> Parsed<Type> {
        let (start, is_typed) = (self.next.start, self.at(Token::Ellipsis));
        self.advance();
        if is_typed && self.at(Token::Close) {
            return Err(self.expected("a type after `...` (any further components are written `..`)"));
        }
        let rest = if is_typed { self.ty()? } else { TypeKind::Any.into() };
        let span = self.span_from(start);
        if self.eat(Token::Comma) && !self.at(Token::Close) {
            return Err(Error::syntax(span, "the rest of a tuple must come last"));
        }
        Ok(rest)
    }

    pub(super) fn map_type(&mut self) -> Parsed<TypeKind> {
        let start = self.next.start;
        self.advance();
        let (mut fields, mut domains, mut open, mut row) = (Vec::new(), Vec::new(), false, None);
        self.until(Token::CloseBrace, |parser| {
            let (first, end) = (parser.next, parser.end);
            if matches!(first.token, Token::Word | Token::Keyword(_) | Token::Text) {
                let (label, optional) = (parser.label()?, parser.eat(Token::Question));
                if optional || !continues_keys(parser.next.token) {
                    parser.expect(Token::Colon, "`:`")?;
                    fields.push(Field { label, optional, ty: parser.ty()? });
                    return Ok(());
                }
                (parser.next, parser.end) = (first, end);
            } else if parser.at_row() {
                row = Some(parser.row(domains.is_empty())?);
                return Ok(());
            } else if parser.at(Token::DotDot) && !matches!(parser.second(), Token::Digits | Token::Minus) {
                open = parser.eat_open_end()?;
                return Ok(());
            }
            parser.domain().map(|domain| domains.push(domain))
        })?;
        distinct_labels(&fields, self.span_from(start))?;
        if let Some(row) = row {
            return Ok(TypeKind::row(fields, row));
        } else if domains.is_empty() {
            return Ok(TypeKind::Record { fields, open });
        }
        domains.extend(open.then(|| [TypeKind::Any.into(), TypeKind::Any.into()]));
        Ok(TypeKind::map(fields, domains))
    }

    fn at_row(&self) -> bool {
        self.at(Token::DotDot)
            && matches!(self.second(), Token::Variable | Token::Open | Token::Word | Token::Question)
    }

    /// `..'r` or `..(t)`, up to the `}`.
    fn row(&mut self, is_allowed: bool) -> Parsed<Type> {
        let start = self.next.start;
        self.advance();
        let row = self.ty()?;
        if !is_allowed {
            Err(Error::syntax(self.span_from(start), "a map has either key domains or a row, not both"))
        } else if self.at(Token::CloseBrace) {
            Ok(row)
        } else {
            Err(self.expected("`}` after the row"))
        }
    }

    /// `keys => values`
    fn domain(&mut self) -> Parsed<[Type; 2]> {
        // A fault in the keys is shown at its place, which a shared leaf does not have.
        let shares_leaves = std::mem::take(&mut self.shares_leaves);
        let keys = self.ty();
        (self.shares_leaves, self.needs_check) = (shares_leaves, true);
        let keys = keys?;
        self.expect(Token::MapsTo, "`=>` (a field is written `label: type`)")?;
        Ok([keys, self.ty()?])
    }

    /// Takes the `..` that ends an open record.
    pub(super) fn eat_open_end(&mut self) -> Parsed<bool> {
        let open = self.eat(Token::DotDot);
        match self.next.token {
            Token::Variable if open => {
                Err(Error::syntax(self.next_span(), "a pattern has no row variable; write `..` alone"))
            }
            token if open && token != Token::CloseBrace => Err(self.expected("`}` after `..`")),
            _ => Ok(open),
        }
    }

    /// `` `some(t) ``, or an atom.
    pub(super) fn tag_or_atom(&mut self) -> Parsed<TypeKind> {
        let name = self.name_after(1)?;
        if !self.at(Token::Open) {
            return Ok(TypeKind::Singleton(crate::Constant::Atom(name)));
        }
        Ok(TypeKind::tag(&name, self.nested(Self::bracketed_type)?))
    }

    /// `#Box(lower <= upper)`
    pub(super) fn instance_type(&mut self) -> Parsed<TypeKind> {
        self.advance();
        let (class, mut bounds) = (self.slice(), Vec::new());
        self.expect(Token::Word, "the name of a class")?;
        self.needs_check = true;
        if self.eat(Token::Open) {
            self.until(Token::Close, |parser| {
                let lower = parser.ty()?;
                parser.expect(Token::LessEqual, "`<=` and an upper bound")?;
                parser.ty().map(|upper| bounds.push([lower, upper]))
            })?;
        }
        Ok(TypeKind::instance(class, bounds))
    }
}

/// Whether a token can follow the first word of a key domain.
pub(super) fn continues_keys(token: Token) -> bool {
    use Token::*;
    matches!(token, MapsTo | Bar | Ampersand | Backslash | Arrow | Cross | Open)
        || token == Keyword(crate::syntax::lexer::Keyword::Where)
}
