//! Reading files and standard input.

use crate::status::{Failure, Outcome, Status};
use crate::uses::Disk;
use crate::{report, verdicts};
use semsub_spec::syntax::{self, Broken, Limits, Reader};
use semsub_spec::term::Program;
use semsub_spec::{Limit, Resource};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

pub use crate::report::Source;

pub type Stream = BufReader<Box<dyn Read>>;

pub fn unreadable(name: &str, error: &io::Error) -> Failure {
    Failure::bad_input(format!("cannot read {name}: {error}"))
}

impl Source {
    fn open(path: &Path) -> Outcome<(Box<dyn Read>, String)> {
        let piped = path == Path::new("-");
        let name = if piped { "<stdin>".into() } else { report::printable(&path.display().to_string()) };
        let input = if piped {
            Ok(Box::new(io::stdin()) as _)
        } else {
            File::open(path).map(|file| Box::new(file) as _)
        };
        Ok((input.map_err(|error| unreadable(&name, &error))?, name))
    }

    /// Reads and decodes a file; `-` is standard input.
    pub fn read(path: &Path, limits: Limits) -> Outcome<Source> {
        let (input, name) = Source::open(path)?;
        Ok(Source {
            path: (path != Path::new("-")).then(|| path.into()),
            ..Source::decode(input, name, limits)?
        })
    }

    /// A file to be read line by line, in UTF-8. Only one that needs decoding is read whole.
    pub fn stream(path: &Path, limits: Limits) -> Outcome<Stream> {
        const BUFFER: usize = 1 << 20;
        let (input, name) = Source::open(path)?;
        let mut input = BufReader::with_capacity(BUFFER, input);
        let start = input.fill_buf().map_err(|error| unreadable(&name, &error))?;
        let is_wide = matches!(start, [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, ..] | [_, 0, ..]);
        if !is_wide && (start.contains(&b'\n') || !start.trim_ascii_end().contains(&b'\r')) {
            return Ok(input);
        }
        let text = Source::decode(input, name, limits)?.text;
        Ok(BufReader::with_capacity(BUFFER, Box::new(Cursor::new(text))))
    }

    fn decode(input: impl Read, name: String, limits: Limits) -> Outcome<Source> {
        let (mut bytes, most) = (Vec::new(), limits.input.saturating_add(1));
        input.take(most).read_to_end(&mut bytes).map_err(|error| unreadable(&name, &error))?;
        if bytes.len() as u64 == most {
            let limit = Limit { resource: Resource::Input, allowed: limits.input };
            return Err(Failure::new(Status::Limit, format!("{name}: {limit}")));
        }
        let text = syntax::decode(bytes).map_err(|error| Failure::bad_input(format!("{name}: {error}")))?;
        Ok(Source::new(&name, text))
    }

    /// The items in this text and in the files that it uses, and those that cannot be read.
    pub fn items(&mut self, reader: &Reader) -> (Program, Vec<Broken>) {
        let mut disk = Disk::new(self, reader.limits);
        let items = reader.program_using(&self.text, &mut disk);
        self.used = disk.files();
        items
    }

    /// The program in this text, or all that is wrong with how it is written.
    pub fn program(&mut self, reader: &Reader) -> Outcome<Program> {
        let (program, broken) = self.items(reader);
        verdicts::unreadable(&broken, &report::Excerpts::new(self)).map_or(Ok(program), Err)
    }

    /// A fault in this text, with an excerpt.
    pub fn failure(&self, error: &syntax::Error) -> Failure {
        let text = report::Excerpts::new(self).error(error.span(), &error.to_string(), &[]);
        Failure { status: error.kind().into(), text }
    }
}
