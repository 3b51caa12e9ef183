//! Programs of ML: a generator of them, and ML's own inference to tell them from others.
//!
//! A datatype is a declared union of constructors, each an atom, a tagged value, a tuple that starts with an atom, or a
//! record. No two constructors share a tag. A record has its tag in the field `kind`, or else labels that
//! no other has. Every match is exhaustive. `implicit` and `unified` must accept all such programs.
//!
//! ```
//! use semsub_conformance::terms::ml;
//! use semsub_spec::syntax::Reader;
//!
//! let text = "type Option('a) = `none | (`some, 'a)  let get d o = match o with `none -> d | (`some, x) -> x";
//! let types = ml::types(&Reader::default().program(text)?).expect("it is ML");
//! assert_eq!(types[0].to_string(), "'a -> Option('a) -> 'a");
//!
//! let annotated = ml::program(&mut quickcheck::Gen::from_size_and_seed(8, 1));
//! assert!(ml::types(&ml::erased(&annotated)).is_some());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod coverage;
mod datatypes;
mod declare;
mod definitions;
mod expressions;
mod infer;
mod matches;
mod scope;
mod unify;

pub use definitions::program;
pub use infer::types;

use super::build::{ascribe, definition, variable};
use semsub_spec::term::{Item, Program, Term, TermKind};
use semsub_spec::{Name, Type};

/// `program` without its ascriptions. That of a top-level `f` moves to a new `let f_type : t = f`, which is
/// accepted only if `f` gets a scheme at least as general.
pub fn erased(program: &Program) -> Program {
    fn bare(term: &Term) -> Term {
        match term.kind() {
            TermKind::Ascribe(inner, _) => bare(inner),
            other => other.map_children(bare).into(),
        }
    }
    let items = program.items.iter().flat_map(|item| match item {
        Item::Let(annotated) => {
            let claim = annotated.annotation().map(|scheme| claim(&annotated.name, "type", &scheme.ty));
            [Some(definition(&annotated.name, bare(&annotated.term))), claim]
        }
        Item::Val { .. } => [Some(item.clone()), None],
    });
    Program { items: items.flatten().collect(), ..program.clone() }
}

/// `program` with `let f_principal : t = f` after each unannotated `f`, where `t` is its entry in [`types`].
pub fn with_principal_types(program: &Program) -> Option<Program> {
    let items = program.items.iter().zip(types(program)?).flat_map(|(item, ty)| match item {
        Item::Let(bare) if bare.annotation().is_none() => {
            vec![item.clone(), claim(&bare.name, "principal", &ty)]
        }
        _ => vec![item.clone()],
    });
    Some(Program { items: items.collect(), ..program.clone() })
}

fn claim(name: &Name, suffix: &str, ty: &Type) -> Item {
    definition(&format!("{name}_{suffix}").into(), ascribe(variable(name), ty))
}
