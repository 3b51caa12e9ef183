//! Integers, strings, atoms, variables and labels.

use super::{Parsed, Parser};
use crate::syntax::Error;
use crate::syntax::lexer::{Keyword, Token, is_greek};
use crate::{Constant, Integer, Limit, Name, Resource};

impl Parser<'_> {
    /// An integer, a string, an atom, `true` or `false`; `None` if none starts here.
    #[inline]
    pub(super) fn constant(&mut self) -> Parsed<Option<Constant>> {
        Ok(Some(match self.next.token {
            Token::Digits | Token::Minus => Constant::Int(self.integer()?),
            Token::Text => Constant::String(self.name_after(0)?),
            Token::Atom => Constant::Atom(self.name_after(1)?),
            Token::Keyword(Keyword::True | Keyword::False) => Constant::Atom(self.name_after(0)?),
            _ => return Ok(None),
        }))
    }

    pub(super) fn integer(&mut self) -> Parsed<Integer> {
        let negative = self.eat(Token::Minus);
        if !self.at(Token::Digits) {
            return Err(self.expected("an integer"));
        }
        let digits = self.slice();
        // Converting to binary takes more than linear time.
        let allowed = (self.limits.input / 16).max(1 << 10);
        if digits.len() as u64 > allowed {
            return Err(Error::limit(self.next_span(), Limit { resource: Resource::Input, allowed }));
        }
        let magnitude = decimal(digits.as_bytes());
        let start = self.next.start;
        self.advance();
        if matches!(self.next.token, Token::Word | Token::Dot) && self.is_adjacent() {
            self.advance();
            let message = "a number is an integer, written with decimal digits only";
            return Err(Error::syntax(self.span_from(start), message));
        }
        Ok(if negative { &Integer::from(0) - &magnitude } else { magnitude })
    }

    /// Takes the next token, and gives the bare or quoted name that follows its first `prefix` bytes.
    #[inline]
    pub(super) fn name_after(&mut self, prefix: usize) -> Parsed<Name> {
        let written = &self.slice()[prefix..];
        let name = if written.starts_with('"') { self.unquote(written)? } else { written.into() };
        self.advance();
        Ok(name)
    }

    fn unquote(&self, quoted: &str) -> Parsed<Name> {
        if !quoted.contains('\\') {
            return Ok(quoted[1..quoted.len() - 1].into());
        }
        // JSON refuses a literal tab, which an editor may well put in a string.
        serde_json::from_str::<String>(&quoted.replace('\t', "\\u0009")).map(Name::from).map_err(|_| {
            let known = r#"\" \\ \/ \b \f \n \r \t \uXXXX"#;
            let message =
                format!("this string has a bad escape or a control character; the escapes are {known}");
            Error::syntax(self.next_span(), message)
        })
    }

    pub fn variable(&mut self) -> Parsed<Name> {
        match self.next.token {
            Token::Variable => self.name_after(1),
            Token::Word if is_greek(self.slice()) => self.name_after(0),
            _ => Err(self.expected("a type variable, such as 'a")),
        }
    }

    pub(super) fn label(&mut self) -> Parsed<Name> {
        match self.next.token {
            Token::Word | Token::Keyword(_) | Token::Text => self.name_after(0),
            _ => Err(self.expected("a label")),
        }
    }
}

fn decimal(digits: &[u8]) -> Integer {
    const FITS: usize = 18;
    if digits.len() <= FITS {
        return digits.iter().fold(0, |value, digit| value * 10 + i64::from(digit - b'0')).into();
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    &(&decimal(high) * &power_of_ten(low.len())) + &decimal(low)
}

fn power_of_ten(exponent: usize) -> Integer {
    if exponent <= 18 {
        return 10i64.pow(exponent as u32).into();
    }
    let root = power_of_ten(exponent / 2);
    &(&root * &root) * &power_of_ten(exponent % 2)
}
