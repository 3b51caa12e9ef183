//! `semsub._native`: the server, the suite and the command. All else is written in Python, over the protocol.

mod suite;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use semsub_conformance::protocol::{self, Checker, Engine, Settings};
use std::ffi::OsString;

/// One engine and its limits. It keeps no state, so threads may share it.
#[pyclass(frozen)]
struct Server {
    engine: Engine,
    settings: Settings,
}

#[pymethods]
impl Server {
    #[new]
    fn new(engine: &str, max_work: Option<u64>, max_memory: Option<u64>) -> PyResult<Self> {
        let settings = Settings::default().limited(max_work, max_memory);
        Ok(Server { engine: engine.parse().map_err(PyValueError::new_err)?, settings })
    }

    /// What `semsub serve` replies to `line`.
    fn reply(&self, python: Python<'_>, line: &str) -> PyResult<String> {
        let mut reply = Vec::new();
        python.detach(|| {
            let mut checker = Checker::with_settings(self.engine, self.settings);
            protocol::serve(&mut checker, line.as_bytes(), &mut reply)
        })?;
        Ok(String::from_utf8(reply)?)
    }
}

/// Runs the `semsub` command, which the words of `launcher` start again, and gives its exit status.
#[pyfunction]
fn command(python: Python<'_>, arguments: Vec<OsString>, launcher: Vec<OsString>) -> u8 {
    python.detach(|| semsub_cli::run(arguments, Some(launcher)))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Server>()?;
    module.add_class::<suite::Suite>()?;
    module.add_function(wrap_pyfunction!(command, module)?)
}
