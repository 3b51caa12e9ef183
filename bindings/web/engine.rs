//! The server as WebAssembly. All else is written in TypeScript, over the protocol.

use semsub_conformance::protocol::{self, Checker, Settings};
use wasm_bindgen::prelude::{JsError, wasm_bindgen};

/// What `semsub serve` replies to `line`, under these limits or the default ones.
#[wasm_bindgen]
pub fn reply(
    line: &str,
    engine: &str,
    max_work: Option<u64>,
    max_memory: Option<u64>,
) -> Result<String, JsError> {
    let engine = engine.parse().map_err(|why: String| JsError::new(&why))?;
    let mut reply = Vec::new();
    // The size of the first stack is unknown here, so each level of each recursion would ask for a new one.
    semsub_spec::with_stack(|| {
        let mut checker = Checker::with_settings(engine, Settings::default().limited(max_work, max_memory));
        protocol::serve(&mut checker, line.as_bytes(), &mut reply)
    })?;
    Ok(String::from_utf8(reply)?)
}
