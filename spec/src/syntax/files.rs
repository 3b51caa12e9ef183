//! How a reader gets the files that a program uses.

/// A file that a `#use` names.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct File {
    /// What messages call it.
    pub name: String,
    /// The same for every path that leads to it.
    pub identity: String,
    /// Its text.
    pub text: String,
    /// What is added to its spans. It is 0 for the program itself, and past the end of every text before for another.
    pub offset: usize,
}

impl File {
    /// A file from its parts.
    pub fn new(name: String, identity: String, text: String, offset: usize) -> Self {
        File { name, identity, text, offset }
    }
}

/// A source of files.
pub trait Files {
    /// The file at `path`, which is relative to the one that it is used `from`, or else to the program. The error
    /// says why it cannot be read.
    fn open(&mut self, path: &str, from: Option<&File>) -> Result<File, String>;
}
