//! Generators of terms and programs: well-typed ones built from their types, those of [`ml`], plain small ones,
//! nested tests, and near misses.
//!
//! ```
//! use semsub_conformance::terms;
//! use semsub_spec::term::System;
//!
//! let mut source = quickcheck::Gen::from_size_and_seed(12, 1);
//! let program = terms::program(&mut source, System::Core);
//! assert!(program.to_string().contains("let "));
//! ```

mod branches;
mod build;
mod denotable;
mod forms;
mod goals;
pub mod ml;
mod mutate;
mod narrowing;
mod plain;
mod shrink;
mod typed;

pub use denotable::denotable;
pub(crate) use denotable::denotation;
pub use mutate::{blur, near_miss};
pub use narrowing::nested_tests;
pub use plain::{pattern, plain, value};
pub use shrink::{shrink, shrink_term};

use build::{Dice, definition};
use quickcheck::Gen;
use semsub_spec::Type;
use semsub_spec::term::{Program, System, Term};
use typed::{Generator, Scope};

/// What a well-typed term may use. Its size is that of the [`Gen`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Fragment {
    /// The system whose rules type it.
    pub system: System,
    /// Type variables, polymorphic definitions and `@`.
    pub polymorphism: bool,
    /// Functions typed by several arrows. Outside `occurrence` and `unified` they are annotated.
    pub intersections: bool,
    /// Functions that carry no annotation.
    pub bare_functions: bool,
    /// The forms that version 1 of the language lacks: tags, updates, guards, mutual recursion and the rest.
    pub later_forms: bool,
}

impl From<System> for Fragment {
    /// All that the system has.
    fn from(system: System) -> Self {
        let (polymorphism, bare_functions) = (system != System::Occurrence, system != System::Core);
        Fragment { system, polymorphism, intersections: true, bare_functions, later_forms: true }
    }
}

/// A closed term, and a closed type that the rules of the fragment's system give it.
pub fn typed(source: &mut Gen, fragment: impl Into<Fragment>) -> (Term, Type) {
    let size = source.size();
    let mut generator = Generator::new(Dice(source), fragment.into());
    let goal = generator.goal(&Scope::default(), 3);
    (generator.term(&Scope::default(), &goal, size), goal)
}

/// A program of a few definitions, each of which the rules of the fragment's system type.
pub fn program(source: &mut Gen, fragment: impl Into<Fragment>) -> Program {
    let (size, fragment) = (source.size(), fragment.into());
    let mut generator = Generator::new(Dice(source), fragment);
    let (mut scope, mut items) = (Scope::default(), Vec::new());
    for index in 0..=generator.dice.below(3) {
        let name = format!("d{index}").into();
        let term = generator.definition(&mut scope, &name, size, true);
        items.push(definition(&name, term));
    }
    Program { system: Some(fragment.system), items, ..Program::default() }
}

/// The program whose one definition, `it`, is `term`.
pub fn alone(term: Term, system: System) -> Program {
    let items = vec![definition(&"it".into(), term)];
    Program { system: Some(system), items, ..Program::default() }
}
