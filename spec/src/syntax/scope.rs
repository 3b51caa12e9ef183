//! The built-in words that a program may bind to something else.

/// Which of them are bound here, and so are ordinary variables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Hidden(u8);

/// `class` is no built-in function, but it starts a declaration only while it is not bound.
const CLASS: u8 = 1 << 7;

fn bit(name: &str) -> u8 {
    match name {
        "not" => 1,
        "strlen" => 2,
        "fst" => 4,
        "snd" => 8,
        "choice" => 16,
        "failwith" => 32,
        "string_of_int" => 64,
        _ => 0,
    }
}

impl Hidden {
    pub fn bind(&mut self, name: &str) {
        self.0 |= if name == "class" { CLASS } else { bit(name) };
    }

    /// In a term that stands by itself, these two words are variables, as they are in version 1 of the language.
    pub fn bind_later_words(&mut self) {
        ["failwith", "string_of_int"].into_iter().for_each(|word| self.bind(word));
    }

    pub fn binds_class(self) -> bool {
        self.0 & CLASS != 0
    }

    pub fn is_built_in(self, name: &str) -> bool {
        bit(name) & !self.0 != 0
    }
}

/// Whether a word in a pattern names a type, not a variable.
pub(super) fn is_capitalized(word: &str) -> bool {
    word.starts_with(char::is_uppercase)
}
