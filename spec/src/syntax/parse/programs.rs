//! The top level of a file. After a fault it reads on from the next item.

use super::definitions::Destructuring;
use super::uses::Uses;
use super::{Parsed, Parser};
use crate::syntax::lexer::{Keyword, Token, scan};
use crate::syntax::{Broken, Error};
use crate::term::{Item, Program, sugar};

/// Version 1 of the language reads the pattern `(p,)` as `p`. So does any program that it could read.
#[derive(Clone, Copy, Default)]
pub(super) struct OneTuples {
    pub are_matched: bool,
    /// Whether the program writes one, or a type of them, or uses a file.
    pub may_exist: bool,
    pub are_parentheses: bool,
}

impl Parser<'_> {
    pub fn program(&mut self, mut uses: Uses) -> (Program, Vec<Broken>) {
        let start = (self.next, self.end, self.hidden, self.declarations.clone());
        let mut program = Program::default();
        self.items(&mut program, &mut uses);
        let may_be_version_1 = !self.one_tuples.may_exist && !self.has_later_forms && !uses.is_session;
        if self.one_tuples.are_matched && may_be_version_1 {
            (self.next, self.end, self.hidden, self.declarations) = start;
            (self.one_tuples.are_parentheses, program, uses.broken) = (true, Program::default(), Vec::new());
            self.items(&mut program, &mut uses);
        }
        program.declarations = std::mem::take(&mut self.declarations).into_owned();
        (program, uses.broken)
    }

    /// Adds all the items of this text to `program`.
    pub(super) fn items(&mut self, program: &mut Program, uses: &mut Uses) {
        self.in_program = true;
        while !self.at(Token::End) {
            let (start, hidden) = (self.next.start, self.hidden);
            let (name, is_class) = (self.name_of_let(), self.at_class());
            if let Err(error) = self.item(program, uses) {
                // Classes are read many at once, and none is read twice.
                self.skip_item(start, if is_class { self.next.start } else { error.span().start as usize });
                uses.broken.push(Broken { name: name.map(Into::into), error });
                self.hidden = hidden;
                name.inspect(|name| self.hidden.bind(name));
            }
        }
    }

    /// Whether a top-level item, or the end, could be next.
    pub(super) fn at_item(&self) -> bool {
        matches!(self.next.token, Token::End | Token::Keyword(Keyword::Let | Keyword::Type | Keyword::Val))
            || self.at_class()
    }

    fn item(&mut self, program: &mut Program, uses: &mut Uses) -> Parsed<()> {
        match self.next.token {
            Token::Keyword(Keyword::Let) => return self.definition(&mut program.items),
            Token::Keyword(Keyword::Type) => self.declaration()?,
            Token::Keyword(Keyword::Val) => {
                self.advance();
                let (span, name) = (self.next_span(), self.name()?);
                self.expect(Token::Colon, "`:`")?;
                // Its variables are all quantified, with or without a `forall`.
                let ty = self.scheme()?.ty;
                self.hidden.bind(&name);
                program.items.push(Item::Val { name, span, ty });
            }
            Token::Word if self.at_class() => self.declaration()?,
            Token::Hash => self.directive(program, uses)?,
            _ => return Err(self.expected("`let`, `type`, `class` or `val`")),
        }
        self.end_of_item()
    }

    fn end_of_item(&mut self) -> Parsed<()> {
        if self.at(Token::Semicolon) && self.second() == Token::Semicolon {
            self.advance();
            self.advance();
        } else if self.at(Token::Keyword(Keyword::In)) {
            let message =
                "a top-level `let` has no `in`; give the whole expression a name with `let name = ...`";
            return Err(Error::syntax(self.next_span(), message));
        } else if !self.at_item() && !self.at(Token::Hash) && !self.at(Token::UnclosedComment) {
            return Err(self.expected("the end of the definition"));
        }
        Ok(())
    }

    fn directive(&mut self, program: &mut Program, uses: &mut Uses) -> Parsed<()> {
        let (start, first) = (self.next.start, self.end == 0);
        self.advance();
        if self.eat_word("use") {
            return self.use_directive(start, program, uses);
        } else if !self.eat_word("system") {
            return Err(
                self.expected("`system` or `use`, as in `#system core` (comments are written `(* ... *)`)")
            );
        }
        if !first {
            return Err(Error::syntax(self.span_from(start), "`#system` must come first in the file"));
        }
        if !self.at(Token::Word) {
            return Err(self.expected("`core`, `implicit`, `occurrence` or `unified`"));
        }
        let system = self.slice().parse().map_err(|why: String| Error::invalid(self.next_span(), why))?;
        // A file that is used is checked in the system of the program.
        program.system = if self.implied_at.is_some() { program.system } else { Some(system) };
        self.advance();
        Ok(())
    }

    fn definition(&mut self, items: &mut Vec<Item>) -> Parsed<()> {
        let (start, mut declared) = (self.next.start, Vec::new());
        self.advance();
        let definitions = if self.at_named_definition() || self.at(Token::End) {
            self.named_definitions(true, &mut declared)
        } else {
            self.has_later_forms = true;
            self.destructuring().map(|Destructuring { pattern, variables, value }| {
                sugar::destructuring(self.span_from(start), pattern, value, &variables)
            })
        };
        match definitions.and_then(|definitions| self.end_of_item().map(|()| definitions)) {
            Ok(definitions) => items.extend(definitions.into_iter().map(Item::Let)),
            Err(error) => {
                let stated =
                    declared.into_iter().filter_map(|(name, span, scheme)| Some((name, span, scheme?.ty)));
                items.extend(stated.map(|(name, span, ty)| Item::Val { name, span, ty }));
                return Err(error);
            }
        }
        Ok(())
    }

    /// Moves past a faulty item: to a `type`, a `class`, a `val`, or a `let` that is indented no more than it.
    fn skip_item(&mut self, start: usize, fault: usize) {
        let margin = self.indentation(start).unwrap_or(0);
        self.next = scan(self.text, fault.max(start));
        loop {
            let resumes = match self.next.token {
                Token::End => return,
                Token::Keyword(Keyword::Let | Keyword::Type | Keyword::Val) => {
                    self.indentation(self.next.start).is_some_and(|columns| columns <= margin)
                }
                Token::Hash => self.indentation(self.next.start) == Some(0),
                Token::Word if self.class_ends_term() => self.indentation(self.next.start).is_some(),
                _ => false,
            };
            if resumes && self.next.start > start {
                return;
            }
            self.advance();
        }
    }

    /// The blanks before `offset`, if nothing else stands before it on its line.
    pub(super) fn indentation(&self, offset: usize) -> Option<usize> {
        let before = self.text[..offset].trim_end_matches(|c: char| c != '\n' && c.is_whitespace());
        (before.is_empty() || before.ends_with('\n')).then(|| self.text[before.len()..offset].chars().count())
    }
}

impl<'a> Parser<'a> {
    /// The name that the `let` ahead defines.
    fn name_of_let(&self) -> Option<&'a str> {
        let mut name = scan(self.text, self.next.end);
        if name.token == Token::Keyword(Keyword::Rec) {
            name = scan(self.text, name.end);
        }
        let is_named = name.token == Token::Word && scan(self.text, name.end).token != Token::Cons;
        (self.at(Token::Keyword(Keyword::Let)) && is_named).then(|| &self.text[name.start..name.end])
    }
}
