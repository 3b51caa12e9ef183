//! Requests of the protocol.

use semsub_conformance::protocol::{Checker, Engine, Settings, serve};

/// Whether no request in `bytes` was refused. Every reply must be a line of JSON, and report no fault.
pub fn check(bytes: &[u8]) -> bool {
    let mut settings = Settings::default();
    (settings.fast.work, settings.reference) = (100_000, Some(100_000));
    let mut replies = Vec::new();
    serve(&mut Checker::with_settings(Engine::Fast, settings), bytes, &mut replies).unwrap();
    let replies = String::from_utf8(replies).unwrap();
    for reply in replies.lines() {
        // A message may quote the request, but only with its quotes escaped.
        let is_fault = reply.ends_with(r#""message":"a fault in semsub stopped this request"}}"#);
        assert!(reply.starts_with('{') && !is_fault, "{reply}");
        serde_json::from_str::<&serde_json::value::RawValue>(reply).unwrap();
    }
    !replies.contains(r#""kind":"#)
}
