//! A file that a long run rewrites as it goes, and that is whole whenever the run is cut short.

use crate::status::{Failure, Outcome, Status};
use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub struct SavedFile {
    /// As the user gave it.
    pub name: PathBuf,
    /// The file behind any links.
    target: PathBuf,
    /// The last text, if it could not be written yet.
    unsaved: Option<String>,
    has_warned: bool,
}

impl SavedFile {
    /// Refuses a place that cannot be written, and leaves it as it is.
    pub fn prepare(name: &Path) -> Outcome<SavedFile> {
        let target = name.canonicalize().unwrap_or_else(|_| name.into());
        let file = SavedFile { name: name.into(), target, unsaved: None, has_warned: false };
        let probe = match fs::metadata(&file.target) {
            _ if file.is_stream() => Ok(()),
            Ok(_) => OpenOptions::new().append(true).open(&file.target).map(drop),
            Err(_) => {
                File::create(&file.target).and_then(|_| file.target.canonicalize()).and_then(fs::remove_file)
            }
        };
        probe.map_err(|error| file.failure(&error)).map(|()| file)
    }

    /// A new file `STEM-N.EXTENSION` in the current folder, which no other run will take.
    pub fn unused(stem: &str, extension: &str) -> SavedFile {
        let is_free = |name: &PathBuf| {
            !File::create_new(name).is_err_and(|error| error.kind() == io::ErrorKind::AlreadyExists)
        };
        let names = (1u64..).map(|number| PathBuf::from(format!("{stem}-{number}.{extension}")));
        let name = names.into_iter().find(is_free).unwrap_or_default();
        SavedFile { target: name.clone(), name, unsaved: None, has_warned: false }
    }

    /// What it holds now.
    pub fn contents(&self) -> Option<String> {
        fs::read_to_string(Some(&self.target).filter(|_| !self.is_stream())?).ok()
    }

    /// Replaces its contents. If that fails they stay as they were, and the run goes on: the disk may clear.
    pub fn update(&mut self, text: String) {
        if self.is_stream() {
            self.unsaved = Some(text);
        } else if let Err(error) = self.replace(&text) {
            if !std::mem::replace(&mut self.has_warned, true) {
                self.failure(&error).report();
            }
            self.unsaved = Some(text);
        } else {
            self.unsaved = None;
        }
    }

    /// Writes what is not yet written. What cannot be is given with the error.
    pub fn finish(&mut self) -> Outcome<()> {
        let Some(text) = self.unsaved.take() else { return Ok(()) };
        let written = if self.is_stream() { fs::write(&self.target, &text) } else { self.replace(&text) };
        written.map_err(|error| {
            let text = format!("{}It would have held:\n{text}", self.failure(&error).text);
            Failure { status: Status::BadInput, text }
        })
    }

    /// A device or a pipe, which is written once.
    fn is_stream(&self) -> bool {
        fs::metadata(&self.target).is_ok_and(|found| !found.is_file() && !found.is_dir())
    }

    fn replace(&self, text: &str) -> io::Result<()> {
        let draft = self.target.with_file_name(format!(".semsub-{}.tmp", std::process::id()));
        let mut file = match File::create(&draft) {
            Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
                return fs::write(&self.target, text);
            }
            file => file?,
        };
        if let Ok(old) = fs::metadata(&self.target) {
            _ = file.set_permissions(old.permissions());
        }
        let written = file.write_all(text.as_bytes()).and_then(|()| file.sync_data());
        written.and_then(|()| fs::rename(&draft, &self.target)).inspect_err(|_| _ = fs::remove_file(&draft))
    }

    fn failure(&self, error: &io::Error) -> Failure {
        Failure::bad_input(format!("cannot write {}: {error}", self.name.display()))
    }
}
