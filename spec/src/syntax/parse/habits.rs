//! Advice for what other languages have taught people to write.

use super::Parser;
use crate::syntax::lexer::{Keyword, Token, scan};
use crate::syntax::scope::is_capitalized;
use crate::syntax::{Error, line_and_column};
use crate::{Span, Type, TypeKind};

pub(super) const VARIANTS: &str = "a variant type is a union of atoms and tags, as in type T = `a | `b(Int)";

impl Parser<'_> {
    /// What the next token was likely meant to be, where `expected` should stand.
    pub(super) fn habit(&self, expected: &str) -> Option<&'static str> {
        let follows_term = self.last_term.end == self.end && self.end > 0;
        Some(match (self.next.token, self.slice(), expected) {
            (Token::Equals, ..) if follows_term && self.starts_at_margin() => {
                "a definition starts with `let`"
            }
            (Token::Equals, ..) if follows_term => "equality is written `==`",
            (Token::Stray, "!", _) if self.second() == Token::Equals => "inequality is written `<>`",
            (Token::Stray, "%", _) if follows_term => "the remainder is written `mod`",
            (Token::Comma, _, "`;` or `]`") => "the items of a list are separated by `;`, as in `[1; 2]`",
            (Token::Semicolon, _, "`,` or `}`") => "fields are separated by `,`, as in `{a = 1, b = 2}`",
            (Token::Semicolon, _, "`,` or `)`") => "the components of a tuple are separated by `,`",
            (Token::Comma, _, "`with`" | "`->`" | "`=`" | "`in`" | "the end of the definition") => {
                "a tuple needs parentheses"
            }
            (Token::Colon, _, "`=`") => "a field is given its value with `=`, as in `{a = 1}`",
            (Token::MapsTo, _, "`->`") => "a function and a branch take a thin arrow",
            (Token::Word, "of", _) => VARIANTS,
            (Token::Star, ..) if !follows_term && self.in_program && expected != "an expression" => {
                "a type of pairs is written `(s, t)`"
            }
            _ => return None,
        })
    }

    /// Whether the line of the next token is not indented, and the last term started on an earlier one.
    fn starts_at_margin(&self) -> bool {
        self.text[self.last_term.clone()]
            .rsplit_once('\n')
            .is_some_and(|(_, line)| !line.starts_with(char::is_whitespace))
    }

    /// The error for the `let` or the `if` at `start`, which has ended without its `keyword`.
    pub(super) fn missing(&self, start: usize, keyword: Keyword) -> Error {
        let (word, wanted) = if keyword == Keyword::In { ("let", "in") } else { ("if", "else") };
        let ends_term = matches!(
            self.next.token,
            Token::Close
                | Token::CloseBracket
                | Token::CloseBrace
                | Token::Bar
                | Token::Semicolon
                | Token::Keyword(Keyword::In | Keyword::And)
        );
        if !ends_term && !self.at_item() {
            return self.expected(&format!("`{wanted}`"));
        }
        let advice = match (keyword, self.line_after(start)) {
            (Keyword::In, _) if self.indentation(start) == Some(0) && start > 0 => {
                "if it starts a new definition, the one before is unfinished".into()
            }
            (Keyword::In, Some(line)) => format!("it likely belongs at the end of line {line}"),
            (Keyword::In, None) => "inside an expression, write `let x = … in …`".into(),
            _ => "every `if` has a value, and so needs both branches".into(),
        };
        let span = Span { start: start as u32, end: (start + word.len()) as u32 };
        Error::syntax(span, format!("this `{word}` has no `{wanted}`; {advice}"))
            .unfinished(self.at(Token::End))
    }

    /// The last line of what starts at `start`, if a later one that is indented no more than its own is still ahead.
    fn line_after(&self, start: usize) -> Option<usize> {
        let margin = self.indentation(start)?;
        let mut last = scan(self.text, start);
        while last.start < self.next.start {
            let next = scan(self.text, last.end);
            if self.indentation(next.start).is_some_and(|own| own <= margin && own > 0)
                && next.token != Token::Bar
            {
                return Some(line_and_column(&self.text[self.offset..], (last.start - self.offset) as u32).0);
            }
            last = next;
        }
        None
    }

    /// `error`, about `ty`. If that is or starts with an unknown name, as a constructor of ML would be, it says `advice`.
    pub(super) fn of_constructor(
        &self,
        error: Error,
        mut ty: &Type,
        advice: impl FnOnce(&str) -> String,
    ) -> Error {
        if let TypeKind::Union(cases) = ty.kind() {
            ty = &cases[0];
        }
        let (TypeKind::Named(name, _), message) = (ty.kind(), error.to_string()) else { return error };
        if !is_capitalized(name) || message != format!("unknown type `{name}`") {
            return error;
        }
        Error::invalid(error.span(), format!("{message}; {}", advice(name)))
    }
}
