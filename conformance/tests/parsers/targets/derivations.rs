//! Derivations and proofs in JSON, and all that is done with one that comes from elsewhere.

use semsub_spec::derivation::Derivation;
use semsub_spec::proof::Proof;
use semsub_spec::render::{Format, Layout, render};
use semsub_spec::syntax::{Limits, Notation, decode};

/// Whether `bytes` were read. What is read must be written back the same, and be checked and drawn.
pub fn check(bytes: &[u8]) -> bool {
    check_derivation(bytes) || check_proof(bytes)
}

fn check_proof(bytes: &[u8]) -> bool {
    let read = |text: &str| Proof::from_json(text, Limits::default());
    let Some(proof) = decode(bytes.to_vec()).ok().and_then(|text| read(&text).ok()) else { return false };
    assert_eq!(read(&proof.to_json()).unwrap().arguments, proof.arguments);
    let mut settings = semsub_conformance::protocol::Settings::default();
    settings.reference = Some(100_000);
    let drawn = semsub_conformance::evidence::draw(
        &proof,
        Format::Text(Notation::Ascii),
        &Layout::default(),
        &settings,
    );
    assert!(drawn.unwrap_or_default().is_ascii());
    true
}

fn check_derivation(bytes: &[u8]) -> bool {
    let read = |text: &str| Derivation::from_json(text, Limits::default());
    let Some(derivation) = decode(bytes.to_vec()).ok().and_then(|text| read(&text).ok()) else {
        return false;
    };
    let written = read(&derivation.to_json().unwrap()).unwrap().to_json().unwrap();
    assert_eq!(read(&written).unwrap().to_json().unwrap(), written);
    _ = semsub_reference::programs::verify(&derivation, Some(100_000));
    for format in [Format::Text(Notation::Ascii), Format::LatexDocument, Format::Html] {
        let drawn = render(&derivation, format, &Layout::default()).unwrap_or_default();
        assert!(!drawn.contains(|character: char| character.is_control() && character != '\n'));
        assert!(format != Format::Text(Notation::Ascii) || drawn.is_ascii());
    }
    true
}
