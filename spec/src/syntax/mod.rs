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
mod files;
mod json;
pub(crate) mod lexer;
mod parse;
mod print;
mod query;
mod scope;
mod wellformed;

pub use decode::decode;
pub use error::{Error, ErrorKind, closest, line_and_column};
pub use files::{File, Files};
pub use json::{declarations_to_json, element_to_json, type_to_json};
pub(crate) use print::is_invisible;
pub use print::{Notation, Print, print_label};
pub use query::{Inquiry, Query};
pub use wellformed::{KeyKind, check_type};

use crate::term::{Pattern, Program, Scheme, System, Term};
use crate::{Approximation, Declarations, Element, Name, Substitution, Type};
use parse::{Parser, Uses};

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
    /// A bundled library has its annotations only under `core`.
    system: Option<System>,
    /// Whether more text may follow each program, as at a prompt. Then the pattern `(p,)` is always a tuple.
    pub is_session: bool,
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
        self.read_program(text, None)
    }

    /// As [`Self::program_with_errors`], where `#use "path"` reads one of `files`.
    pub fn program_using(&self, text: &str, files: &mut dyn Files) -> (Program, Vec<Broken>) {
        self.read_program(text, Some(files))
    }

    fn read_program(&self, text: &str, files: Option<&mut dyn Files>) -> (Program, Vec<Broken>) {
        Parser::whole(text, self, |parser| Ok(parser.program(Uses::new(self, files))))
            .unwrap_or_else(|error| (Program::default(), vec![Broken { name: None, error }]))
    }

    /// Whether a program has a term, a pattern or an item that version 1 of the language lacks.
    pub fn has_later_forms(&self, program: &str) -> bool {
        let read = |parser: &mut Parser| {
            parser.program(Uses::new(self, None));
            Ok(parser.has_later_forms)
        };
        Parser::whole(program, self, read).unwrap_or_default()
    }

    /// This reader, for programs that are checked under `system`, if one is given.
    pub fn under(&self, system: Option<System>) -> Self {
        Reader { system, ..self.clone() }
    }

    /// Reads later texts as if they followed `program`, which this reader has read.
    pub fn continue_after(&mut self, program: &Program) {
        self.declarations.clone_from(&program.declarations);
        program.items.iter().for_each(|item| self.hidden.bind(item.name()));
    }

    /// Reads an expression, as a program would hold it.
    pub fn expression(&self, text: &str) -> Result<Term, Error> {
        Parser::whole(text, self, Parser::term)
    }

    /// Reads a term as it is printed. Unlike a program, it may hold what checkers make: generated names and casts.
    /// Its guards stay whole, and `failwith` and `string_of_int` are variables unless they follow `#`.
    pub fn term(&self, text: &str) -> Result<Term, Error> {
        Parser::whole(text, self, |parser| {
            parser.read_as_printed();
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

/// A tag as it is written: `` `some ``, or `` `"two words" ``.
pub fn print_tag(name: &str) -> String {
    let written = print_variable(&name.into());
    format!("`{}", &written[1..])
}

/// A substitution on one line: `{'a := t, 'b := u}`.
pub fn print_substitution(substitution: &Substitution) -> String {
    substitution.pretty(usize::MAX)
}
