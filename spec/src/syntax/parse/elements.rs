//! The grammar of elements of the domain.

use super::{Parsed, Parser};
use crate::syntax::Error;
use crate::syntax::lexer::Token;
use crate::syntax::wellformed::{distinct_keys, distinct_marks};
use crate::{Conduct, Constant, Element, ElementKind, Instance, Mark, Name, Shape};
use std::collections::{BTreeMap, BTreeSet};

impl Parser<'_> {
    pub fn element(&mut self) -> Parsed<Element> {
        let (start, is_atom) = (self.next.start, self.at(Token::Atom));
        let mut kind = match self.constant()? {
            Some(Constant::Atom(tag)) if is_atom && self.at(Token::Open) => {
                unlabelled(Shape::tag(&tag, self.nested(Self::compound_element)?.into()))
            }
            Some(constant) => unlabelled(Shape::Constant(constant)),
            None => self.nested(Self::compound_element)?,
        };
        kind.labels.extend(self.element_labels()?);
        Ok(Element::at(self.span_from(start), kind))
    }

    fn element_labels(&mut self) -> Parsed<BTreeSet<Name>> {
        let mut labels = BTreeSet::new();
        while self.eat(Token::Caret) {
            labels.insert(self.variable()?);
        }
        Ok(labels)
    }

    /// After `..`: `` `a^'r `` or `^'r`, and perhaps `/^'k`.
    fn mark(&mut self) -> Parsed<Mark> {
        let mut mark = Mark::default();
        if matches!(self.next.token, Token::Caret | Token::Slash) {
            mark.labels = self.element_labels()?;
        } else {
            let ElementKind { shape, labels } = self.element()?.kind().clone();
            (mark.key, mark.labels) = (Some(shape.into()), labels);
        }
        if self.eat(Token::Slash) {
            mark.key_labels = self.element_labels()?;
        }
        Ok(mark)
    }

    fn compound_element(&mut self) -> Parsed<ElementKind> {
        let shape = if self.eat(Token::Open) {
            let (mut components, mut is_tuple) = (Vec::new(), true);
            self.until(Token::Close, |parser| {
                components.push(parser.element()?);
                is_tuple = components.len() > 1 || parser.at(Token::Comma);
                Ok(())
            })?;
            if !is_tuple {
                return Ok(components[0].kind().clone());
            }
            Shape::tuple(components)
        } else if self.eat(Token::OpenBracket) {
            self.expect(Token::CloseBracket, "`]`")?;
            Shape::Constant(Constant::nil())
        } else if self.eat(Token::OpenBrace) {
            self.map_element()?
        } else if self.eat_word("fn") {
            self.relation()?
        } else if self.eat_word("new") {
            self.instance()?
        } else {
            return Err(self.expected("an element"));
        };
        Ok(unlabelled(shape))
    }

    fn map_element(&mut self) -> Parsed<Shape> {
        let (start, mut entries, mut marks) = (self.next.start, Vec::new(), Vec::new());
        self.until(Token::CloseBrace, |parser| {
            if parser.eat(Token::DotDot) {
                return parser.mark().map(|mark| marks.push(mark));
            }
            let is_field = match parser.next.token {
                Token::Word | Token::Keyword(_) | Token::Text => {
                    !matches!(parser.second(), Token::MapsTo | Token::OpenBrace | Token::Caret)
                }
                _ => false,
            };
            let key = if is_field {
                let (span, label) = (parser.next_span(), parser.label()?);
                parser.expect(Token::Equals, "`=`")?;
                Element::at(span, unlabelled(Shape::Constant(Constant::Atom(label))))
            } else {
                let key = parser.element()?;
                parser.expect(Token::MapsTo, "`=>`")?;
                key
            };
            parser.element().map(|value| entries.push([key, value]))
        })?;
        distinct_keys(&entries)?;
        distinct_marks(&marks, self.span_from(start))?;
        Ok(Shape::marked(Shape::map(BTreeMap::new(), entries), marks))
    }

    /// `{Named, Box(gives 1 refuses 2, _)}#3`
    fn instance(&mut self) -> Parsed<Shape> {
        self.expect(Token::OpenBrace, "`{`")?;
        let mut instance = Instance::default();
        self.until(Token::CloseBrace, |parser| {
            let (span, class, mut conducts) = (parser.next_span(), parser.slice(), Vec::new());
            parser.expect(Token::Word, "the name of a class")?;
            if parser.eat(Token::Open) {
                parser.until(Token::Close, |parser| parser.conduct().map(|each| conducts.push(each)))?;
            }
            match instance.classes.insert(class.into(), conducts) {
                Some(_) => Err(Error::invalid(span, format!("the class `{class}` is given twice"))),
                None => Ok(()),
            }
        })?;
        if self.eat(Token::Hash) {
            instance.identity =
                self.slice().parse().map_err(|_| self.expected("the number of the instance"))?;
            self.advance();
        }
        Ok(Shape::instance(&instance))
    }

    fn conduct(&mut self) -> Parsed<Conduct> {
        let mut conduct = Conduct::default();
        if self.eat_word("_") {
            return Ok(conduct);
        }
        loop {
            if self.eat_word("gives") {
                conduct.gives.push(self.element()?);
            } else if self.eat_word("refuses") {
                conduct.refuses.push(self.element()?);
            } else if conduct == Conduct::default() {
                return Err(self.expected("`gives`, `refuses` or `_`"));
            } else {
                return Ok(conduct);
            }
        }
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

fn unlabelled(shape: Shape) -> ElementKind {
    ElementKind { shape, ..Default::default() }
}
