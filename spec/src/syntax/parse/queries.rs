//! The grammar of questions and of substitutions.

use super::{Parsed, Parser};
use crate::syntax::lexer::{Keyword, Token};
use crate::syntax::{Error, Query, closest, print_variable};
use crate::{Substitution, Type};

const VERBS: [&str; 10] =
    ["precision", "tally", "dom", "apply", "project", "fst", "snd", "field", "simplify", "denote"];

impl Parser<'_> {
    pub fn query(&mut self) -> Parsed<Query> {
        let (span, word) = (self.next_span(), self.slice());
        if !VERBS.contains(&word) {
            let misspelt = self.at(Token::Word) && word.starts_with(char::is_lowercase);
            return self.comparison().map_err(|error| match closest(word, VERBS) {
                Some(verb) if misspelt && error.span().start == span.start => {
                    Error::syntax(span, format!("unknown question `{word}`; did you mean `{verb}`?"))
                }
                _ => error,
            });
        }
        self.advance();
        Ok(match word {
            "precision" => Query::Precision(self.checked_type()?, self.next_operand()?),
            "apply" => Query::Apply(self.checked_type()?, self.next_operand()?),
            "dom" => Query::Dom(self.checked_type()?),
            "simplify" => Query::Simplify(self.checked_type()?),
            "denote" => self.denotation()?,
            "tally" => self.tally()?,
            "project" => self.projection()?,
            "field" => Query::Field { label: self.label()?, record: self.next_operand()? },
            _ => Query::Project { index: (word == "snd").into(), arity: 2, tuple: self.checked_type()? },
        })
    }

    fn denotation(&mut self) -> Parsed<Query> {
        let approximation = self.approximation_or_failure()?;
        if !self.eat_keyword(Keyword::In) {
            return Err(self.expected("`in` and a term"));
        }
        Ok(Query::Denote(approximation, self.term()?))
    }

    fn next_operand(&mut self) -> Parsed<Type> {
        self.expect(Token::Comma, "`,` and then a type")?;
        self.checked_type()
    }

    fn comparison(&mut self) -> Parsed<Query> {
        let left = self.checked_type()?;
        let relation = self.next.token;
        if !matches!(relation, Token::LessEqual | Token::GreaterEqual | Token::EqualEqual) {
            return Err(self.expected("`<=`, `>=` or `==`"));
        }
        self.advance();
        let right = self.checked_type()?;
        Ok(match relation {
            Token::LessEqual => Query::Subtype(left, right),
            Token::GreaterEqual => Query::Subtype(right, left),
            _ => Query::Equivalent(left, right),
        })
    }

    fn tally(&mut self) -> Parsed<Query> {
        let (mut constraints, mut fixed) = (Vec::new(), Vec::new());
        while !self.at(Token::End) && self.slice() != "fixed" {
            if !constraints.is_empty() {
                self.expect(Token::Comma, "`,` or `fixed`")?;
            }
            match self.comparison()? {
                Query::Equivalent(s, t) => constraints.extend([(s.clone(), t.clone()), (t, s)]),
                Query::Subtype(s, t) => constraints.push((s, t)),
                _ => {}
            }
        }
        if self.eat_word("fixed") {
            while fixed.is_empty() || self.eat(Token::Comma) || !self.at(Token::End) {
                fixed.push(self.variable()?);
            }
        }
        Ok(Query::Tally { constraints, fixed })
    }

    fn projection(&mut self) -> Parsed<Query> {
        let start = self.next.start;
        let index = self.count("the index of a component, as in `project 0 of 2, t`")?;
        if !self.eat_word("of") {
            return Err(self.expected("`of` and the length of the tuples"));
        }
        let arity = self.count("the length of the tuples")?;
        if index >= arity {
            let message = format!("a tuple of length {arity} has no component {index}: the first is 0");
            return Err(Error::invalid(self.span_from(start), message));
        }
        Ok(Query::Project { index, arity, tuple: self.next_operand()? })
    }

    fn count(&mut self, description: &str) -> Parsed<usize> {
        let count = self.slice().parse().map_err(|_| self.expected(description))?;
        self.advance();
        Ok(count)
    }

    /// `{'a := t, 'b := u}`
    pub fn substitution(&mut self) -> Parsed<Substitution> {
        self.expect(Token::OpenBrace, "`{`")?;
        let mut substitution = Substitution::new();
        self.until(Token::CloseBrace, |parser| {
            let (span, name) = (parser.next_span(), parser.variable()?);
            parser.expect(Token::Colon, "`:=`")?;
            parser.expect(Token::Equals, "`:=`")?;
            match substitution.insert(name.clone(), parser.checked_type()?) {
                Some(_) => Err(Error::invalid(span, format!("{} is given twice", print_variable(&name)))),
                None => Ok(()),
            }
        })?;
        Ok(substitution)
    }
}
