//! The files that a program names after `#use`.

use crate::report::{Source, printable};
use semsub_spec::syntax::{File, Files, Limits, decode};
use std::io::Read;
use std::path::{Path, PathBuf};

pub struct Disk {
    limits: Limits,
    /// The program itself, and then each file that has been read, with its path.
    read: Vec<(PathBuf, File)>,
    /// Past the end of all their texts.
    end: usize,
}

fn identity(path: &Path) -> std::io::Result<String> {
    Ok(format!("{:?}", path.canonicalize()?))
}

impl Disk {
    pub fn new(program: &Source, limits: Limits) -> Self {
        let path = program.path.clone().unwrap_or_default();
        let itself = File::new(program.name.clone(), identity(&path).unwrap_or_default(), String::new(), 0);
        Disk { limits, read: vec![(path, itself)], end: program.text.len() + 1 }
    }

    /// Those that were used.
    pub fn files(self) -> Vec<File> {
        self.read.into_iter().skip(1).map(|(_, file)| file).collect()
    }

    fn text(&self, path: &Path) -> Result<String, String> {
        // Opening a pipe or reading a device could take for ever.
        if !path.is_file() {
            return Err("it is not a regular file".into());
        }
        let mut bytes = Vec::new();
        let read =
            |file: std::fs::File| file.take(self.limits.input.saturating_add(1)).read_to_end(&mut bytes);
        std::fs::File::open(path).and_then(read).map_err(|error| error.to_string())?;
        decode(bytes).map_err(|error| error.to_string())
    }
}

impl Files for Disk {
    fn open(&mut self, path: &str, from: Option<&File>) -> Result<File, String> {
        let user = self.read.iter().find(|(_, file)| file.offset == from.map_or(0, |from| from.offset));
        let path = user.and_then(|(path, _)| path.parent()).unwrap_or(Path::new("")).join(path);
        let name = printable(&path.display().to_string());
        let identity = identity(&path).map_err(|error| format!("cannot read {name}: {error}"))?;
        if let Some((_, known)) = self.read.iter().find(|(_, file)| file.identity == identity) {
            return Ok(known.clone());
        }
        let text = self.text(&path).map_err(|reason| format!("cannot read {name}: {reason}"))?;
        let file = File::new(name, identity, text, self.end);
        self.end += file.text.len() + 1;
        self.read.push((path, file.clone()));
        Ok(file)
    }
}
