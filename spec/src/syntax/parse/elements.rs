//! The grammar of elements of the domain.

use super::{Parsed, Parser};
use crate::syntax::Error;
use crate::syntax::lexer::Token;
use crate::syntax::wellformed::repeated_label;
use crate::{Constant, Element, ElementKind, Shape};
use std::collections::BTreeMap;

impl Parser<'_> {
    pub fn element(&mut self) -> Parsed<Element> {
        let start = self.next.start;
        let mut kind = match self.constant()? {
            Some(constant) => ElementKind { shape: Shape::Constant(constant), ..Default::default() },
            None => self.nested(Self::compound_element)?,
        };
        while self.eat(Token::Caret) {
            kind.labels.insert(self.variable()?);
        }
        Ok(Element::at(self.span_from(start), kind))
    }

    fn compound_element(&mut self) -> Parsed<ElementKind> {
        let shape = if self.eat(Token::Open) {
            let mut components = Vec::new();
            self.until(Token::Close, |parser| parser.element().map(|each| components.push(each)))?;
            if let [only] = &components[..] {
                return Ok(only.kind().clone());
            }
            Shape::Tuple(components)
        } else if self.eat(Token::OpenBracket) {
            self.expect(Token::CloseBracket, "`]`")?;
            Shape::Constant(Constant::nil())
        } else if self.eat(Token::OpenBrace) {
            self.record_element()?
        } else if self.eat_word("fn") {
            self.relation()?
        } else {
            return Err(self.expected("an element"));
        };
        Ok(ElementKind { shape, ..Default::default() })
    }

    fn record_element(&mut self) -> Parsed<Shape> {
        let mut fields = BTreeMap::new();
        self.until(Token::CloseBrace, |parser| {
            let (span, label) = (parser.next_span(), parser.label()?);
            parser.expect(Token::Equals, "`=`")?;
            match fields.insert(label.clone(), parser.element()?) {
                Some(_) => Err(Error::invalid(span, repeated_label(&label))),
                None => Ok(()),
            }
        })?;
        Ok(Shape::Record(fields))
    }

    fn relation(&mut self) -> Parsed<Shape> {
        self.expect(Token::OpenBrace, "`{`")?;
        let mut pairs = Vec::new();
        self.until(Token::CloseBrace, |parser| {
            let input = parser.element()?;
            parser.expect(Token::MapsTo, "`=>`")?;
            let fails = parser.eat_word("fail") || parser.eat_word("Ω");
            pairs.push((input, if fails { None } else { Some(parser.element()?) }));
            Ok(())
        })?;
        Ok(Shape::Relation(pairs))
    }
}
