//! Reading files and standard input.

use crate::status::{Failure, Outcome, Status};
use crate::{report, verdicts};
use semsub_spec::syntax::{self, Limits, Reader};
use semsub_spec::term::Program;
use semsub_spec::{Limit, Resource};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// A text, and what messages call it.
pub struct Source {
    pub name: String,
    pub text: String,
}

impl Source {
    /// Reads and decodes a file; `-` is standard input.
    pub fn read(path: &Path, limits: Limits) -> Outcome<Source> {
        let piped = path == Path::new("-");
        let name = if piped { "<stdin>".into() } else { report::printable(&path.display().to_string()) };
        let (mut bytes, most) = (Vec::new(), limits.input.saturating_add(1));
        let read = if piped {
            io::stdin().lock().take(most).read_to_end(&mut bytes)
        } else {
            File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes))
        };
        read.map_err(|error| Failure::bad_input(format!("cannot read {name}: {error}")))?;
        if bytes.len() as u64 == most {
            let limit = Limit { resource: Resource::Input, allowed: limits.input };
            return Err(Failure::new(Status::Limit, format!("{name}: {limit}")));
        }
        let text = syntax::decode(bytes).map_err(|error| Failure::bad_input(format!("{name}: {error}")))?;
        Ok(Source { name, text })
    }

    /// The program in this text, or all that is wrong with how it is written.
    pub fn program(&self, reader: &Reader) -> Outcome<Program> {
        let (program, broken) = reader.program_with_errors(&self.text);
        verdicts::unreadable(&broken, &report::Excerpts::new(self)).map_or(Ok(program), Err)
    }

    /// A fault in this text, with an excerpt.
    pub fn failure(&self, error: &syntax::Error) -> Failure {
        let text = report::Excerpts::new(self).error(error.span(), &error.to_string(), &[]);
        Failure { status: error.kind().into(), text }
    }
}
