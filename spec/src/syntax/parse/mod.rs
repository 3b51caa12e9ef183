//! Recursive descent with one token of lookahead.

mod approximations;
mod binders;
mod constructors;
mod declarations;
mod definitions;
mod elements;
mod habits;
mod leaves;
mod literals;
mod patterns;
mod programs;
mod queries;
mod records;
mod terms;
mod types;
mod uses;

pub(super) use terms::{Tightness, tightness};
pub(super) use types::basic_type;
pub(super) use uses::Uses;

use super::lexer::{Keyword, Lexeme, Token, scan};
use super::scope::Hidden;
use super::{Error, Limits, Reader};
use crate::{Declarations, Limit, Resource, Span, with_stack};
use std::borrow::Cow;

type Parsed<T> = Result<T, Error>;

pub(crate) struct Parser<'a> {
    text: &'a str,
    next: Lexeme,
    /// Where the last token taken ends.
    end: usize,
    /// Where the last whole term starts and ends.
    last_term: std::ops::Range<usize>,
    depth: u64,
    limits: Limits,
    /// Whether the type being read has a name, a `where` or a key domain.
    needs_check: bool,
    pub declarations: Cow<'a, Declarations>,
    hidden: Hidden,
    /// Whether to read the forms that only checkers make: generated names and casts.
    internal: bool,
    pub shares_leaves: bool,
    in_program: bool,
    one_tuples: programs::OneTuples,
    /// Whether the text has a term, a pattern or an item that version 1 of the language lacks.
    pub has_later_forms: bool,
    /// The place of all that is read, if the text is not the user's.
    pinned: Option<Span>,
    /// Where the text really starts. In a file that is used, line breaks come before it.
    offset: usize,
    /// In a file that is used: the place of the outermost `#use`.
    implied_at: Option<Span>,
}

impl<'a> Parser<'a> {
    /// Reads all of `text` with `read`.
    #[inline]
    pub fn whole<T>(
        text: &'a str,
        reader: &'a Reader,
        read: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        let limits = reader.limits;
        // Spans are 32 bits wide.
        let allowed = limits.input.min(u32::MAX.into());
        if text.len() as u64 > allowed {
            return Err(Error::limit(Span::default(), Limit { resource: Resource::Input, allowed }));
        }
        let start = Lexeme { token: Token::End, start: 0, end: 0 };
        let mut parser = Parser {
            text,
            next: start,
            end: 0,
            last_term: 0..0,
            offset: 0,
            depth: 0,
            limits,
            needs_check: false,
            declarations: Cow::Borrowed(&reader.declarations),
            hidden: reader.hidden,
            internal: false,
            shares_leaves: false,
            in_program: false,
            one_tuples: Default::default(),
            has_later_forms: false,
            pinned: None,
            implied_at: None,
        };
        parser.advance();
        let result = read(&mut parser)?;
        if parser.at(Token::End) { Ok(result) } else { Err(parser.expected("the end of the input")) }
    }

    pub fn read_as_printed(&mut self) {
        self.internal = true;
        self.hidden.bind_later_words();
    }

    #[inline]
    pub fn at(&self, token: Token) -> bool {
        self.next.token == token
    }

    fn advance(&mut self) {
        self.end = self.next.end;
        self.next = scan(self.text, self.end);
    }

    #[inline]
    fn eat(&mut self, token: Token) -> bool {
        let found = self.at(token);
        if found {
            self.advance();
        }
        found
    }

    #[inline]
    fn eat_keyword(&mut self, keyword: Keyword) -> bool {
        self.eat(Token::Keyword(keyword))
    }

    /// Takes a word that is special only here.
    fn eat_word(&mut self, word: &str) -> bool {
        self.slice() == word && self.eat(Token::Word)
    }

    #[inline]
    fn expect(&mut self, token: Token, description: &str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(description)) }
    }

    /// The text of the next token.
    #[inline]
    fn slice(&self) -> &'a str {
        &self.text[self.next.start..self.next.end]
    }

    /// Whether no blank stands before the next token.
    fn is_adjacent(&self) -> bool {
        self.next.start == self.end
    }

    fn next_span(&self) -> Span {
        self.pinned.unwrap_or(Span { start: self.next.start as u32, end: self.next.end as u32 })
    }

    /// From `start` to the end of the last token taken.
    #[inline]
    fn span_from(&self, start: usize) -> Span {
        self.pinned.unwrap_or(Span { start: start as u32, end: self.end as u32 })
    }

    /// Reads one level further down.
    #[inline]
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= self.limits.nesting {
            let limit = Limit { resource: Resource::Nesting, allowed: self.limits.nesting };
            return Err(Error::limit(self.next_span(), limit));
        }
        self.depth += 1;
        let result = with_stack(|| read(self));
        self.depth -= 1;
        result
    }

    /// Calls `item` for each item up to `close`, and takes that too. A separator may follow the last item.
    #[inline]
    fn until(&mut self, close: Token, mut item: impl FnMut(&mut Self) -> Parsed<()>) -> Parsed<()> {
        let (separator, description) = match close {
            Token::CloseBracket => (Token::Semicolon, "`;` or `]`"),
            Token::CloseBrace => (Token::Comma, "`,` or `}`"),
            _ => (Token::Comma, "`,` or `)`"),
        };
        while !self.eat(close) {
            item(self)?;
            if !self.eat(separator) {
                return self.expect(close, description);
            }
        }
        Ok(())
    }

    /// The error for a next token that is not `description`.
    #[cold]
    fn expected(&self, description: &str) -> Error {
        let (span, text) = (self.next_span(), self.slice());
        let first = text.chars().next().unwrap_or_default();
        let message = match self.next.token {
            Token::End => {
                let message = format!("expected {description}, found the end of the input");
                return Error::syntax(self.span_from(self.end), message).unfinished(true);
            }
            Token::UnclosedComment => {
                return Error::syntax(Span { end: span.start + 2, ..span }, "this comment is never closed")
                    .unfinished(true);
            }
            Token::UnclosedText => match text.chars().rfind(|c| "“”„".contains(*c)) {
                Some(quote) => format!("this string is not closed: the curly quote {quote} does not end it"),
                None => "this string is not closed on its line".into(),
            },
            Token::Stray => stray(first),
            Token::Keyword(Keyword::Is) => format!(
                "expected {description}, found `is`; a test is written `(e is t)`, in its own parentheses"
            ),
            Token::Text => format!("expected {description}, found a string"),
            Token::Atom => format!("expected {description}, found an atom"),
            Token::Variable => format!("expected {description}, found a type variable"),
            _ => format!("expected {description}, found `{text:.40}`"),
        };
        Error::syntax(
            span,
            self.habit(description).map_or_else(|| message.clone(), |advice| format!("{message}; {advice}")),
        )
    }
}

fn stray(character: char) -> String {
    match character {
        '“' | '”' | '„' | '«' | '»' => {
            format!("found the curly quote {character}; a string takes straight quotes (\")")
        }
        '‘' | '’' | '‚' | '´' => format!(
            "found the curly quote {character}; a type variable takes a straight quote ('a), an atom a backquote (`a)"
        ),
        '–' | '—' => format!("found the dash {character}; write a hyphen (-)"),
        '…' => "found the ellipsis …; write two dots (..), or three before the rest of a tuple".into(),
        '`' => "expected the name of an atom after the backquote".into(),
        '\'' => "expected the name of a type variable after the quote".into(),
        '\u{fffd}' => "found U+FFFD, which an editor leaves where it misread the encoding".into(),
        _ if character.is_ascii_graphic() => format!("unexpected character `{character}`"),
        _ if super::print::is_invisible(character) => {
            format!("unexpected character U+{:04X}", u32::from(character))
        }
        _ => format!("unexpected character `{character}` (U+{:04X})", u32::from(character)),
    }
}
