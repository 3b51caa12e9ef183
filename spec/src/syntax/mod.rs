//! Reading and printing: text to trees, and back.
//!
//! The readers return only well-formed trees. `Display` prints a tree on one line, [`Print`] also over
//! several, and whatever is printed reads back with the same meaning.
//!
//! ```
//! use semsub_spec::syntax::parse_type;
//!
//! let ty = parse_type("¬(α × 𝟙) → List(Int)")?;
//! assert_eq!(ty.to_string(), "~('α, Any) -> List(Int)");
//! assert!(parse_type("X where X = X | Int").is_err());
//! # Ok::<(), semsub_spec::syntax::Error>(())
//! ```

mod decode;
mod error;
mod json;
mod lexer;
mod parse;
mod print;
mod query;
mod wellformed;

pub use decode::decode;
pub use error::{Error, ErrorKind, closest, line_and_column};
pub use json::type_to_json;
pub use print::{Notation, Print};
pub use query::Query;
pub use wellformed::check_type;

use crate::{Declarations, Element, Name, Substitution, Type};
use parse::Parser;

/// How much input a [`Reader`] takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Bytes in one text.
    pub input: u64,
    /// Levels of nesting.
    pub nesting: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Limits { input: 16 << 20, nesting: 100_000 }
    }
}

/// Reads text under limits, with declared types in scope.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reader {
    /// What is refused as too large.
    pub limits: Limits,
    /// The names that types may use.
    pub declarations: Declarations,
}

impl Reader {
    /// A reader with no declarations.
    pub fn new(limits: Limits) -> Self {
        Reader { limits, declarations: Declarations::default() }
    }

    /// Reads a well-formed type.
    pub fn ty(&self, text: &str) -> Result<Type, Error> {
        Parser::whole(text, self.limits, |parser| parser.checked_type(&self.declarations))
    }

    /// Reads an element of the domain.
    pub fn element(&self, text: &str) -> Result<Element, Error> {
        Parser::whole(text, self.limits, Parser::element)
    }

    /// Reads a type variable, such as `'a` or `α`.
    pub fn variable(&self, text: &str) -> Result<Name, Error> {
        Parser::whole(text, self.limits, Parser::variable)
    }

    /// Reads a question about types.
    pub fn query(&self, text: &str) -> Result<Query, Error> {
        Parser::whole(text, self.limits, |parser| parser.query(&self.declarations))
    }

    /// Reads `{'a := t, 'b := u}`.
    pub fn substitution(&self, text: &str) -> Result<Substitution, Error> {
        Parser::whole(text, self.limits, |parser| parser.substitution(&self.declarations))
    }

    /// Reads any number of `type A = s and B = t`, and brings them into scope. Those before an error stay.
    pub fn declare(&mut self, text: &str) -> Result<(), Error> {
        Parser::whole(text, self.limits, |parser| {
            while !parser.at(lexer::Token::End) {
                self.declarations.declare(parser.declaration()?)?;
            }
            Ok(())
        })
    }
}

/// Reads a well-formed type, with the default limits and no declarations.
pub fn parse_type(text: &str) -> Result<Type, Error> {
    Reader::default().ty(text)
}

/// Reads an element of the domain, with the default limits.
pub fn parse_element(text: &str) -> Result<Element, Error> {
    Reader::default().element(text)
}

/// A type variable as it is written: `'a`, or `'"two words"`.
pub fn print_variable(name: &Name) -> String {
    Type::from(crate::TypeKind::Variable(name.clone())).to_string()
}

/// A substitution on one line: `{'a := t, 'b := u}`.
pub fn print_substitution(substitution: &Substitution) -> String {
    substitution.pretty(usize::MAX)
}
