//! Lines from a terminal, with editing, history and completion, or from a pipe.

use crate::input::{Source, Stream};
use crate::status::{Failure, Outcome};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Context, Editor};
use semsub_spec::syntax::{Limits, decode};
use semsub_spec::{Limit, Resource};
use std::io::{self, BufRead, IsTerminal, Read};
use std::path::{Path, PathBuf};

const WORDS: &str = "Any Atom Bool Empty Int List String and apply choice dom else failwith false field fixed forall fst fun \
    function let match mod not precision project rec simplify snd string_of_int strlen tally then true type val when where with without";

pub enum Line {
    Text(String),
    /// Ctrl-C
    Cancelled,
    End,
}

pub enum Lines {
    Terminal(Box<Editor<Vocabulary, DefaultHistory>>),
    /// With the most bytes on a line.
    Pipe(Stream, u64),
}

fn history_file() -> Option<PathBuf> {
    let state = std::env::var_os("XDG_STATE_HOME").filter(|path| !path.is_empty()).map(PathBuf::from);
    Some(state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("semsub/history"))
}

impl Lines {
    pub fn open(limits: Limits) -> Outcome<Lines> {
        if !io::stdin().is_terminal() {
            return Ok(Lines::Pipe(Source::stream(Path::new("-"), limits)?, limits.input));
        }
        let config = Config::builder().completion_type(CompletionType::List).build();
        let mut editor = Editor::with_config(config).map_err(Failure::bad_input)?;
        editor.set_helper(Some(Vocabulary(Vec::new())));
        // The prompt works as well with no history to read, or no place to keep one.
        history_file().inspect(|file| _ = editor.load_history(file));
        Ok(Lines::Terminal(Box::new(editor)))
    }

    pub fn is_interactive(&self) -> bool {
        matches!(self, Lines::Terminal(_))
    }

    pub(super) fn read(&mut self, prompt: &str) -> Outcome<Line> {
        match self {
            Lines::Terminal(editor) => match editor.readline(prompt) {
                Ok(line) => Ok(Line::Text(line)),
                Err(ReadlineError::Interrupted) => Ok(Line::Cancelled),
                Err(ReadlineError::Eof) => Ok(Line::End),
                Err(error) => Err(Failure::bad_input(error)),
            },
            Lines::Pipe(input, longest) => {
                let mut line = Vec::new();
                match input.take(longest.saturating_add(1)).read_until(b'\n', &mut line)? as u64 {
                    0 => Ok(Line::End),
                    length if length > *longest => {
                        Err(Limit { resource: Resource::Input, allowed: *longest }.into())
                    }
                    _ => Ok(Line::Text(
                        decode(line).map_err(Failure::bad_input)?.trim_end_matches('\n').into(),
                    )),
                }
            }
        }
    }

    /// The next line of a pipe, if it has come already.
    pub(super) fn waiting(&self) -> Option<String> {
        let Lines::Pipe(input, _) = self else { return None };
        let line = input.buffer().split_inclusive(|&byte| byte == b'\n').next()?;
        Some(String::from_utf8_lossy(line).into())
    }

    pub(super) fn remember(&mut self, entry: &str) {
        let Lines::Terminal(editor) = self else { return };
        _ = editor.add_history_entry(entry.trim_end());
        if let Some(file) = history_file() {
            file.parent().inspect(|folder| _ = std::fs::create_dir_all(folder));
            _ = editor.append_history(&file);
        }
    }

    /// Sets the names that Tab completes.
    pub(super) fn offer(&mut self, names: impl FnOnce() -> Vec<String>) {
        if let Lines::Terminal(editor) = self {
            editor.set_helper(Some(Vocabulary(names())));
        }
    }
}

pub struct Vocabulary(Vec<String>);

impl Vocabulary {
    fn completions(&self, before: &str) -> (usize, Vec<&str>) {
        let stem = before.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_' || c == '\'');
        let start = if stem == ":" { 0 } else { stem.len() };
        let words = self.0.iter().map(String::as_str).chain(WORDS.split(' '));
        let mut found: Vec<_> = words.filter(|word| word.starts_with(&before[start..])).collect();
        found.sort_unstable();
        found.dedup();
        (start, found)
    }
}

impl Completer for Vocabulary {
    type Candidate = Pair;

    fn complete(&self, line: &str, position: usize, _: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        if [":load ", ":verify ", ":save"].iter().any(|command| line.starts_with(command)) {
            return FilenameCompleter::new().complete_path(line, position);
        }
        let (start, words) = self.completions(&line[..position]);
        Ok((
            start,
            words.into_iter().map(|word| Pair { display: word.into(), replacement: word.into() }).collect(),
        ))
    }
}

impl rustyline::hint::Hinter for Vocabulary {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Vocabulary {}
impl rustyline::validate::Validator for Vocabulary {}
impl rustyline::Helper for Vocabulary {}
