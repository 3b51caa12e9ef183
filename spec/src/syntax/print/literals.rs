//! Constants, variables and labels.

use super::Page;
use crate::Constant;
use crate::syntax::lexer::{Token, is_bare, sole_token};
use std::borrow::Cow;
use std::fmt::Write;

/// Whether a character would not show, or could make a terminal show other text than it is given.
pub(crate) fn is_invisible(character: char) -> bool {
    character.is_control()
        || (character.is_whitespace() && character != ' ')
        || matches!(character, '\u{ad}' | '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{feff}')
        || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}')
}

pub(super) fn quote(text: &str) -> String {
    let mut quoted = String::with_capacity(text.len() + 2);
    quoted.push('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            '\n' => quoted.push_str("\\n"),
            '\r' => quoted.push_str("\\r"),
            '\t' => quoted.push_str("\\t"),
            _ if is_invisible(character) => _ = write!(quoted, "\\u{:04x}", u32::from(character)),
            _ => quoted.push(character),
        }
    }
    quoted.push('"');
    quoted
}

/// A label, in quotes unless it is a word.
pub fn print_label(label: &str) -> Cow<'_, str> {
    match sole_token(label) {
        Some(Token::Word | Token::Keyword(_)) => label.into(),
        _ => quote(label).into(),
    }
}

impl Page<'_> {
    pub(super) fn constant(&mut self, constant: &Constant) {
        match constant {
            Constant::Int(value) => self.show(value),
            Constant::String(text) => self.text(&quote(text)),
            Constant::Atom(name) => match name.as_str() {
                "true" | "false" => self.text(name),
                "nil" => self.text("[]"),
                _ => self.prefixed("`", name),
            },
        }
    }

    pub(super) fn prefixed(&mut self, prefix: &str, name: &str) {
        self.text(prefix);
        if is_bare(name) { self.text(name) } else { self.text(&quote(name)) }
    }
}
