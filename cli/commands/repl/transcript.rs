//! What `:save` writes: the definitions of a session, as they were typed.

use crate::saving::SavedFile;
use crate::status::{Failure, Outcome};
use semsub_spec::term::System;
use std::path::{Path, PathBuf};

#[derive(Default)]
pub struct Transcript {
    /// Each text, and the folder that its `#use` lines are relative to.
    entries: Vec<(String, PathBuf)>,
    /// The files that were loaded or saved, with what they held. To replace that loses nothing.
    known: Vec<(PathBuf, String)>,
}

fn folder_of(file: &Path) -> PathBuf {
    let file = std::path::absolute(file).unwrap_or_else(|_| file.into());
    file.parent().map_or_else(PathBuf::new, Into::into)
}

/// `line` without its `#system`, and with the path of its `#use` made to hold in any folder.
fn moved(line: &str, from: &Path, to: &Path) -> String {
    if let Some(rest) = line.strip_prefix("#system") {
        return rest
            .trim_start()
            .trim_start_matches(char::is_alphabetic)
            .trim_start_matches([' ', ';'])
            .into();
    }
    let quoted = line.strip_prefix("#use").map(str::trim_start).filter(|_| from != to).unwrap_or_default();
    let mut strings = serde_json::Deserializer::from_str(quoted).into_iter::<String>();
    match strings.next() {
        Some(Ok(path)) => {
            let path = serde_json::Value::from(from.join(path).to_string_lossy());
            format!("#use {path}{}", &quoted[strings.byte_offset()..])
        }
        _ => line.into(),
    }
}

impl Transcript {
    /// Keeps the text of an entry, if there is one, or of the file at `path`.
    pub fn add(&mut self, text: Option<&String>, path: Option<&Path>) {
        let Some(text) = text else { return };
        self.entries.push((text.clone(), folder_of(path.unwrap_or(Path::new("entry")))));
        path.inspect(|path| self.remember(path));
    }

    fn remember(&mut self, path: &Path) {
        self.known.extend(path.canonicalize().ok().zip(std::fs::read_to_string(path).ok()));
    }

    /// Refuses a file with other contents than the session knows, unless it is `forced`.
    pub fn save(&mut self, path: &Path, system: System, forced: bool) -> Outcome<()> {
        let mut file = SavedFile::prepare(path)?;
        let is_known =
            path.canonicalize().ok().zip(file.contents()).is_some_and(|now| self.known.contains(&now));
        if path.metadata().is_ok_and(|old| old.is_file() && old.len() > 0) && !is_known && !forced {
            return Err(Failure::bad_input(format!(
                "{} holds something else; `:save!` replaces it",
                path.display()
            )));
        }
        let (mut text, folder) = (format!("#system {system}\n"), folder_of(path));
        for (entry, from) in &self.entries {
            entry.trim_end().lines().for_each(|line| text.extend([&moved(line, from, &folder), "\n"]));
        }
        file.update(text);
        file.finish()?;
        self.remember(path);
        Ok(())
    }
}
