//! The grammar of the approximations of the denotational semantics.

use super::{Parsed, Parser};
use crate::syntax::lexer::Token;
use crate::{Approximation, ApproximationKind, Constant};
use std::collections::BTreeSet;

impl Parser<'_> {
    /// An approximation, or `None` for `fail`.
    pub fn approximation_or_failure(&mut self) -> Parsed<Option<Approximation>> {
        if self.eat_word("fail") || self.eat_word("Ω") { Ok(None) } else { self.approximation().map(Some) }
    }

    fn approximation(&mut self) -> Parsed<Approximation> {
        match self.constant()? {
            Some(constant) => Ok(ApproximationKind::Constant(constant).into()),
            None => self.nested(Self::compound_approximation),
        }
    }

    fn compound_approximation(&mut self) -> Parsed<Approximation> {
        if self.eat(Token::Open) {
            let mut parts = Vec::new();
            self.until(Token::Close, |parser| parser.approximation().map(|part| parts.push(part)))?;
            return Ok(if parts.len() == 1 {
                parts.remove(0)
            } else {
                ApproximationKind::Tuple(parts).into()
            });
        }
        if self.eat(Token::OpenBracket) {
            self.expect(Token::CloseBracket, "`]`")?;
            return Ok(ApproximationKind::Constant(Constant::nil()).into());
        }
        if !self.eat_word("fn") {
            return Err(self.expected("a constant, a tuple or `fn{…}`"));
        }
        self.expect(Token::OpenBrace, "`{`")?;
        let mut pairs = BTreeSet::new();
        self.until(Token::CloseBrace, |parser| {
            let inputs = parser.inputs()?;
            parser.expect(Token::MapsTo, "`=>`")?;
            pairs.insert((inputs, parser.approximation_or_failure()?));
            Ok(())
        })?;
        Ok(ApproximationKind::Relation(pairs).into())
    }

    /// `{d, d}`, or `d` for `{d}`.
    fn inputs(&mut self) -> Parsed<BTreeSet<Approximation>> {
        let is_set = self.eat(Token::OpenBrace);
        let mut inputs = BTreeSet::from([self.approximation()?]);
        if is_set {
            while self.eat(Token::Comma) {
                inputs.insert(self.approximation()?);
            }
            self.expect(Token::CloseBrace, "`,` or `}`")?;
        }
        Ok(inputs)
    }
}
