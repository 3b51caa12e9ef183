//! Programs and terms.

use semsub_spec::syntax::{Notation, Print, Reader, decode};
use semsub_spec::term::{Item, Program};

/// Whether `bytes` were read. What is read must print as text that reads as the same tree.
pub fn check(bytes: &[u8]) -> bool {
    let Ok(text) = decode(bytes.to_vec()) else { return false };
    let mut reader = Reader::default();
    if let Ok(term) = reader.term(&text) {
        assert_eq!(reader.term(&term.pretty_in(Notation::Unicode, 20)), Ok(term));
        return true;
    }
    let (Program { declarations, items, .. }, broken) = reader.program_with_errors(&text);
    for span in broken.iter().map(|each| each.error.span()) {
        assert!(text.get(span.start as usize..span.end as usize).is_some());
    }
    reader.declarations = declarations;
    for item in items {
        match item {
            Item::Let(definition) => {
                assert_eq!(reader.term(&definition.term.to_string()), Ok(definition.term))
            }
            Item::Val { ty, .. } => assert_eq!(reader.ty(&ty.to_string()), Ok(ty)),
        }
    }
    broken.is_empty()
}
