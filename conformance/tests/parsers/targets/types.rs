//! Types, questions, elements and JSON trees.

use semsub_spec::syntax::{Notation, Print, Reader, check_type, decode, element_to_json, type_to_json};
use serde_json::value::RawValue;

/// Whether `bytes` were read. What is read must print as text that reads as the same tree.
pub fn check(bytes: &[u8]) -> bool {
    let Ok(text) = decode(bytes.to_vec()) else { return false };
    let reader = Reader::default();
    let json = |text| reader.json_type(&RawValue::from_string(text).ok()?).ok();
    if let Some(ty) = json(text.clone()) {
        // A tree can hold what has no syntax, such as a union of one type.
        let printed = reader.ty(&ty.to_string()).unwrap();
        assert_eq!(json(type_to_json(&printed)), Some(printed));
        return true;
    }
    if let Ok(element) = reader.element(&text) {
        let tree = RawValue::from_string(element_to_json(&element)).unwrap();
        assert_eq!(reader.json_element(&tree).as_ref(), Ok(&element));
        assert_eq!(reader.element(&element.pretty(20)), Ok(element));
        return true;
    }
    if let Ok(inquiry) = reader.inquiry(&text) {
        assert_eq!(reader.inquiry(&inquiry.pretty(20)), Ok(inquiry));
        return true;
    }
    let ty = match reader.ty(&text) {
        Ok(ty) => ty,
        Err(error) => {
            assert!(text.get(error.span().start as usize..error.span().end as usize).is_some());
            return false;
        }
    };
    check_type(&ty, &reader.declarations).unwrap();
    assert_eq!(reader.ty(&ty.to_string()).as_ref(), Ok(&ty));
    assert_eq!(reader.ty(&ty.pretty_in(Notation::Unicode, 20)).as_ref(), Ok(&ty));
    assert_eq!(json(type_to_json(&ty)), Some(ty));
    true
}
