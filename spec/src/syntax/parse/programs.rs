//! The top level of a file. After a fault it reads on from the next item.

use super::{Parsed, Parser};
use crate::syntax::lexer::{Keyword, Token, scan};
use crate::syntax::{Broken, Error};
use crate::term::{Definition, Item, Program};

impl Parser<'_> {
    pub fn program(&mut self) -> (Program, Vec<Broken>) {
        let (mut program, mut broken) = (Program::default(), Vec::new());
        self.in_program = true;
        while !self.at(Token::End) {
            let start = self.next.start;
            let (name, is_class) = (self.name_of_let(), self.at_class());
            if let Err(error) = self.item(&mut program) {
                // Classes are read many at once, and none is read twice.
                self.skip_item(start, if is_class { self.next.start } else { error.span().start as usize });
                broken.push(Broken { name: name.map(Into::into), error });
            }
            name.inspect(|name| self.hidden.bind(name));
        }
        program.declarations = std::mem::take(&mut self.declarations).into_owned();
        (program, broken)
    }

    /// Whether a top-level item, or the end, could be next.
    pub(super) fn at_item(&self) -> bool {
        matches!(self.next.token, Token::End | Token::Keyword(Keyword::Let | Keyword::Type | Keyword::Val))
            || self.at_class()
    }

    fn item(&mut self, program: &mut Program) -> Parsed<()> {
        match self.next.token {
            Token::Keyword(Keyword::Let) => {
                return self.scoped(|parser| parser.definition(&mut program.items));
            }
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
            Token::Hash => self.directive(program)?,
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

    fn directive(&mut self, program: &mut Program) -> Parsed<()> {
        let (start, first) = (self.next.start, self.end == 0);
        self.advance();
        if !self.eat_word("system") {
            return Err(self.expected("`system`, as in `#system core` (comments are written `(* ... *)`)"));
        }
        if !first {
            return Err(Error::syntax(self.span_from(start), "`#system` must come first in the file"));
        }
        if !self.at(Token::Word) {
            return Err(self.expected("`core`, `implicit`, `occurrence` or `unified`"));
        }
        program.system =
            Some(self.slice().parse().map_err(|why: String| Error::invalid(self.next_span(), why))?);
        self.advance();
        Ok(())
    }

    fn definition(&mut self, items: &mut Vec<Item>) -> Parsed<()> {
        self.advance();
        let header = self.header()?;
        let (name, span) = (header.name.clone(), header.span);
        let declared = header.declared().map(|scheme| scheme.ty.clone());
        let term = self.bound_term(header).and_then(|term| self.end_of_item().map(|()| term));
        match (&term, declared) {
            (Ok(term), _) => items.push(Item::Let(Definition { name, span, term: term.clone() })),
            (Err(_), Some(ty)) => items.push(Item::Val { name, span, ty }),
            (Err(_), None) => {}
        }
        term.map(drop)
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
        (self.at(Token::Keyword(Keyword::Let)) && name.token == Token::Word)
            .then(|| &self.text[name.start..name.end])
    }
}
