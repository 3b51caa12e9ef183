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
pub(crate) mod lexer;
mod parse;
mod print;
mod query;
mod scope;
mod wellformed;

pub use decode::decode;
pub use error::{Error, ErrorKind, closest, line_and_column};
pub use json::{declarations_to_json, element_to_json, type_to_json};
pub(crate) use print::is_invisible;
pub use print::{Notation, Print, print_label};
pub use query::{Inquiry, Query};
pub use wellformed::{KeyKind, check_type};

use crate::term::{Definition, Item, Pattern, Program, Scheme, Term};
use crate::{Approximation, Declarations, Element, Name, Substitution, Type};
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
pub struct Reader {
    /// What is refused as too large.
    pub limits: Limits,
    /// The names that types may use.
    pub declarations: Declarations,
    hidden: scope::Hidden,
}

impl Reader {
    /// A reader with no declarations.
    pub fn new(limits: Limits) -> Self {
        Reader { limits, ..Reader::default() }
    }

    /// A reader with the default limits and these declarations.
    pub fn with(declarations: &Declarations) -> Self {
        Reader { declarations: declarations.clone(), ..Reader::default() }
    }

    /// Reads a well-formed type. Its constants, variables and basic types may have no span.
    pub fn ty(&self, text: &str) -> Result<Type, Error> {
        Parser::whole(text, self, |parser| {
            parser.shares_leaves = true;
            parser.checked_type()
        })
    }

    /// Reads an element of the domain.
    pub fn element(&self, text: &str) -> Result<Element, Error> {
        Parser::whole(text, self, Parser::element)
    }

    /// Reads an approximation of the denotational semantics; `fail` is `None`.
    pub fn approximation(&self, text: &str) -> Result<Option<Approximation>, Error> {
        Parser::whole(text, self, Parser::approximation_or_failure)
    }

    /// Reads a type variable, such as `'a` or `α`.
    pub fn variable(&self, text: &str) -> Result<Name, Error> {
        Parser::whole(text, self, Parser::variable)
    }

    /// Reads any question about types.
    pub fn inquiry(&self, text: &str) -> Result<Inquiry, Error> {
        Parser::whole(text, self, Parser::inquiry)
    }

    /// Reads a question about types, of those that [`Query`] has.
    pub fn query(&self, text: &str) -> Result<Query, Error> {
        Parser::whole(text, self, Parser::query)
    }

    /// Reads `{'a := t, 'b := u}`.
    pub fn substitution(&self, text: &str) -> Result<Substitution, Error> {
        Parser::whole(text, self, Parser::substitution)
    }

    /// Reads any number of `type A = s and B = t` and `class C < D`, and brings them into scope; after an error, none.
    pub fn declare(&mut self, text: &str) -> Result<(), Error> {
        self.declarations = Parser::whole(text, self, |parser| {
            while !parser.at(lexer::Token::End) {
                parser.declaration()?;
            }
            Ok(std::mem::take(&mut parser.declarations).into_owned())
        })?;
        Ok(())
    }

    /// Whether `text` starts by declaring a class, and not with a variable called `class`.
    pub fn starts_with_class(&self, text: &str) -> bool {
        let mut found = false;
        _ = Parser::whole(text, self, |parser| {
            found = parser.at_unmistakable_class();
            Ok(())
        });
        found
    }

    /// Reads a program that has no fault. Its declarations start with those of the reader.
    pub fn program(&self, text: &str) -> Result<Program, Error> {
        let (program, broken) = self.program_with_errors(text);
        broken.into_iter().next().map_or(Ok(program), |first| Err(first.error))
    }

    /// Reads the items of a program that have no fault, and lists the others in order.
    ///
    /// A broken `let name : t` whose type could be read stays as `val name : t`.
    pub fn program_with_errors(&self, text: &str) -> (Program, Vec<Broken>) {
        Parser::whole(text, self, |parser| Ok(parser.program()))
            .unwrap_or_else(|error| (Program::default(), vec![Broken { name: None, error }]))
    }

    /// Reads later texts as if they followed `program`, which this reader has read.
    pub fn continue_after(&mut self, program: &Program) {
        self.declarations.clone_from(&program.declarations);
        for Item::Let(Definition { name, .. }) | Item::Val { name, .. } in &program.items {
            self.hidden.bind(name);
        }
    }

    /// Reads a term. Unlike a program, it may hold what checkers make: generated names and casts.
    pub fn term(&self, text: &str) -> Result<Term, Error> {
        Parser::whole(text, self, |parser| {
            parser.internal = true;
            parser.term()
        })
    }

    /// Reads a pattern.
    pub fn pattern(&self, text: &str) -> Result<Pattern, Error> {
        Parser::whole(text, self, |parser| parser.checked_pattern(Parser::pattern))
    }

    /// Reads `forall 'a 'b. t`, or a type.
    pub fn scheme(&self, text: &str) -> Result<Scheme, Error> {
        Parser::whole(text, self, Parser::scheme)
    }
}

/// A top-level item that could not be read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Broken {
    /// The name that it defines, if it is a `let`.
    pub name: Option<Name>,
    /// Its first fault.
    pub error: Error,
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
