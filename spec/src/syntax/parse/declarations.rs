//! The grammar of `type` and `class` items.

use super::habits::VARIANTS;
use super::{Parsed, Parser};
use crate::syntax::lexer::{Keyword, Token, scan};
use crate::syntax::scope::is_capitalized;
use crate::{Class, Modifier, TypeKind, Variance};

impl Parser<'_> {
    /// `type A = s and B('a) = t`, or all the classes that follow each other here, which may use each other.
    pub fn declaration(&mut self) -> Parsed<()> {
        if !self.at_class() {
            self.expect(Token::Keyword(Keyword::Type), "`type` or `class`")?;
            let mut group = self.equations(Self::ty)?;
            group.iter_mut().for_each(|equation| equation.span = self.implied_at.unwrap_or(equation.span));
            if self.slice() == "of" {
                return Err(self.expected("the end of the type"));
            }
            let variants = group
                .first()
                .map(|first| first.body.clone())
                .filter(|body| matches!(body.kind(), TypeKind::Union(_)));
            return self.declarations.to_mut().declare(group).map_err(|error| match variants {
                Some(body) => self.of_constructor(error, &body, |_| VARIANTS.into()),
                None => error,
            });
        }
        let (mut group, mut read) = (Vec::new(), Ok(()));
        while read.is_ok() && self.at_class() {
            read = self.class().map(|class| group.push(class));
        }
        let declarations = self.declarations.to_mut();
        let declared = read.and_then(|()| declarations.declare_classes(group.clone()));
        if declared.is_err() && self.in_program {
            // The sound classes stay, so that their uses are not reported too.
            group.into_iter().for_each(|class| _ = declarations.declare_classes(vec![class]));
        }
        declared
    }

    pub(super) fn at_class(&self) -> bool {
        self.after_class_keyword().is_some()
    }

    /// Where `class`, `disjoint class` or `final class` ends, if that is next.
    fn after_class_keyword(&self) -> Option<usize> {
        let keyword = match self.slice() {
            "class" => self.next,
            "disjoint" | "final" => scan(self.text, self.next.end),
            _ => return None,
        };
        (&self.text[keyword.start..keyword.end] == "class").then_some(keyword.end)
    }

    /// Whether a class is declared here, where a term could go on. Its keywords are names if the program has
    /// bound `class`, and in a term that is read by itself, whose variables may be free.
    #[inline]
    pub(super) fn class_ends_term(&self) -> bool {
        self.in_program && self.at_unmistakable_class()
    }

    pub fn at_unmistakable_class(&self) -> bool {
        !self.hidden.binds_class()
            && self.after_class_keyword().is_some_and(|end| {
                let name = scan(self.text, end);
                name.token == Token::Word
                    && (is_capitalized(&self.text[name.start..])
                        || self.indentation(self.next.start).is_some())
            })
    }

    fn class(&mut self) -> Parsed<Class> {
        let modifier = match () {
            () if self.eat_word("disjoint") => Modifier::Disjoint,
            () if self.eat_word("final") => Modifier::Final,
            () => Modifier::Open,
        };
        self.advance();
        let span = self.implied_at.unwrap_or(self.next_span());
        let mut class = Class { span, ..Class::new(self.slice().into(), modifier) };
        self.expect(Token::Word, "the name of a class")?;
        if self.eat(Token::Open) {
            self.until(Token::Close, |parser| {
                let variance = match () {
                    () if parser.eat(Token::Plus) => Variance::Covariant,
                    () if parser.eat(Token::Minus) => Variance::Contravariant,
                    () => Variance::Invariant,
                };
                parser.variable().map(|name| class.parameters.push((name, variance)))
            })?;
        }
        let mut separator = Token::Less;
        while self.eat(std::mem::replace(&mut separator, Token::Comma)) {
            if !self.at(Token::Word) {
                return Err(self.expected("the name of a parent class"));
            }
            class.parents.push(self.new_operand()?);
        }
        Ok(class)
    }
}
