#![no_main]

#[path = "../../conformance/tests/parsers/targets/protocol.rs"]
mod target;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    target::check(bytes);
});
