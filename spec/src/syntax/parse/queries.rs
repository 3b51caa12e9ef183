//! The grammar of questions and of substitutions.

use super::{Parsed, Parser};
use crate::syntax::lexer::{Keyword, Token, scan};
use crate::syntax::{Error, Inquiry, Query, closest, print_variable};
use crate::{Operation, Place, Substitution, Type};

const VERBS: [&str; 10] =
    ["precision", "tally", "dom", "apply", "project", "fst", "snd", "field", "simplify", "denote"];

/// These are verbs only where the question is no comparison that starts with a type of that name.
const LATER_VERBS: [&str; 6] = ["lookup", "put", "remove", "insert", "merge", "compatible"];

impl Parser<'_> {
    pub fn inquiry(&mut self) -> Parsed<Inquiry> {
        let declares =
            self.at(Token::Keyword(Keyword::Type)) || (self.at_class() && self.second() == Token::Word);
        if !declares {
            return self.bare_inquiry();
        }
        while self.at(Token::Keyword(Keyword::Type)) || self.at_class() {
            self.declaration()?;
        }
        self.expect(Token::Keyword(Keyword::In), "`in` and a question")?;
        let inquiry = self.bare_inquiry()?;
        Ok(Inquiry::Under(std::mem::take(&mut self.declarations).into_owned(), inquiry.into()))
    }

    fn bare_inquiry(&mut self) -> Parsed<Inquiry> {
        let (first, end, word) = (self.next, self.end, self.slice());
        let after_index = scan(self.text, scan(self.text, first.end).end).token;
        if !LATER_VERBS.contains(&word) && (word, after_index) != ("project", Token::Comma) {
            return self.query().map(Inquiry::Query);
        } else if let Ok(comparison) = self.comparison() {
            return Ok(Inquiry::Query(comparison));
        }
        (self.next, self.end) = (first, end);
        self.advance();
        let index = |parser: &mut Self| parser.count("the index of a component");
        Ok(Inquiry::Operation(match word {
            "project" => Operation::Project { index: index(self)?, tuple: self.next_operand()? },
            "lookup" => Operation::Lookup { key: self.checked_type()?, map: self.next_operand()? },
            "put" => Operation::Put {
                place: self.place()?,
                value: self.next_operand()?,
                target: self.next_operand()?,
            },
            "remove" => Operation::Remove { place: self.place()?, target: self.next_operand()? },
            "insert" => Operation::Insert {
                index: index(self)?,
                value: self.next_operand()?,
                tuple: self.next_operand()?,
            },
            "merge" => Operation::Merge { left: self.checked_type()?, right: self.next_operand()? },
            _ => return Ok(Inquiry::Compatible(self.checked_type()?, self.next_operand()?)),
        }))
    }

    fn place(&mut self) -> Parsed<Place> {
        match self.next.token {
            Token::Word | Token::Keyword(_) | Token::Text => self.label().map(Place::Label),
            _ => self.count("a label, or the index of a component").map(Place::Index),
        }
    }

    pub fn query(&mut self) -> Parsed<Query> {
        let (span, word) = (self.next_span(), self.slice());
        if !VERBS.contains(&word) {
            let misspelt = self.at(Token::Word) && word.starts_with(char::is_lowercase);
            return self.comparison().map_err(|error| {
                match closest(word, VERBS.into_iter().chain(LATER_VERBS)) {
                    Some(verb) if misspelt && verb != word && error.span().start == span.start => {
                        Error::syntax(span, format!("unknown question `{word}`; did you mean `{verb}`?"))
                    }
                    _ => error,
                }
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
            return Err(self.expected("`,`, or `of` and the length of the tuples"));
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
