//! The protocol, the format of cases, and the judge.

mod dialects;
mod format;
mod judge;
mod laws;
mod schema;
mod serve;
mod shrinking;
mod tools;

use semsub_conformance::protocol::{self, Checker, Engine, Settings};
use serde_json::Value;

/// What the fast checker replies to the lines of `input`.
fn replies(settings: Settings, input: &[u8]) -> Vec<Value> {
    let mut output = Vec::new();
    protocol::serve(&mut Checker::with_settings(Engine::Fast, settings), input, &mut output).unwrap();
    String::from_utf8(output).unwrap().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}
