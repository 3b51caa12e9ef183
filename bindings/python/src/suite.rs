//! The conformance suite, one case at a time, against a Python function.

use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;
use semsub_conformance::conform::{self, Callback, Finding, Implementation, Policy, Report};
use semsub_conformance::suite::{self, Case};
use semsub_spec::syntax::decode;
use std::collections::HashSet;
use std::fmt::Display;
use std::path::{Path, PathBuf};

/// Some cases, and what is forgiven in them.
#[pyclass(frozen)]
pub struct Suite {
    cases: Vec<Case>,
    policy: Policy,
}

#[pymethods]
impl Suite {
    #[new]
    fn new(
        files: Vec<PathBuf>,
        release: Option<u32>,
        known_failures: Option<PathBuf>,
        allow_incomplete: bool,
    ) -> PyResult<Self> {
        let mut cases = if files.is_empty() { suite::cases() } else { Vec::new() };
        for path in &files {
            cases.extend(read(path, suite::parse)?);
        }
        let mut policy = Policy::default();
        policy.allow_incomplete = allow_incomplete;
        if let Some(path) = &known_failures {
            read(path, |text| policy.read_known_failures(text, &cases))?;
        }
        if let Some(number) = release {
            let unknown = || PyValueError::new_err(format!("there is no suite {number}"));
            let ids: HashSet<&str> = suite::released(number).ok_or_else(unknown)?.collect();
            cases.retain(|case| ids.contains(&*case.id));
        }
        Ok(Suite { cases, policy })
    }

    fn ids(&self) -> Vec<&str> {
        self.cases.iter().map(|case| &*case.id).collect()
    }

    fn waives_laws(&self) -> bool {
        !self.policy.waived.is_empty()
    }

    /// The report on one case as JSON, and its failure as a terminal shows it.
    fn judge(&self, index: usize, answer: &Bound<'_, PyAny>) -> PyResult<(String, String)> {
        let case = self.cases.get(index..=index).ok_or_else(|| PyIndexError::new_err(index))?;
        let mut text = String::new();
        let run = conform::run_part(&mut implementation(answer)?, case, &self.policy, |_, findings| {
            text.extend(findings.iter().map(Finding::text));
        });
        Ok((Report::new(&[run], &self.policy).json(), text))
    }

    /// The report on the waived laws alone, as JSON.
    fn judge_laws(&self, answer: &Bound<'_, PyAny>) -> PyResult<String> {
        let run = conform::run_under(&mut implementation(answer)?, &[], &self.policy, |_, _| ());
        Ok(Report::new(&[run], &self.policy).json())
    }
}

fn implementation(answer: &Bound<'_, PyAny>) -> PyResult<impl Implementation> {
    let call = move |line: &str| {
        answer.call1((line,)).and_then(|reply| reply.extract::<String>()).map_err(|error| error.to_string())
    };
    Callback::new(call).map_err(|breakdown| PyValueError::new_err(breakdown.to_string()))
}

fn read<T, E: Display>(path: &Path, parse: impl FnOnce(&str) -> Result<T, E>) -> PyResult<T> {
    let named = |error: &dyn Display| format!("{}: {error}", path.display());
    let bytes = std::fs::read(path).map_err(|error| std::io::Error::new(error.kind(), named(&error)))?;
    let text = decode(bytes).map_err(|error| PyValueError::new_err(named(&error)))?;
    parse(&text).map_err(|error| PyValueError::new_err(named(&error)))
}
