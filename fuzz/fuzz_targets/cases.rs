#![no_main]

#[path = "../../conformance/tests/parsers/targets/cases.rs"]
mod target;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    target::check(bytes);
});
