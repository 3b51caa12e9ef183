//! `semsub-bindgen MODULE DIRECTORY` writes a module's JavaScript side.
//!
//! It stands in for `wasm-bindgen-cli`, which takes minutes to compile and must match the crate's version exactly.

use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    let [_, module, directory] = &Vec::from_iter(std::env::args_os())[..] else {
        return Err("usage: semsub-bindgen MODULE DIRECTORY".into());
    };
    let mut bindgen = wasm_bindgen_cli_support::Bindgen::new();
    bindgen.input_path(module).out_name("engine").no_modules(true)?.typescript(false);
    Ok(bindgen.omit_default_module_path(true).remove_name_section(true).generate(directory)?)
}
