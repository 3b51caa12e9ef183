//! The layout of a case file: comments, and statements that go on over more deeply indented lines.

use std::fmt;

/// The version of case files, of lists of known failures, of exports and of reports.
pub(crate) const VERSION: u32 = 1;

/// Why a file of cases or of known failures was refused.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ParseError {
    /// Where, from 1.
    pub line: usize,
    /// What is wrong there.
    pub message: String,
}

impl ParseError {
    pub(crate) fn new(line: usize, message: impl fmt::Display) -> Self {
        ParseError { line, message: message.to_string() }
    }

    /// Refuses what follows the word `version`, unless it is the one that this program reads.
    pub(crate) fn check_version(line: usize, version: &str) -> Result<(), ParseError> {
        if version.parse() == Ok(VERSION) {
            return Ok(());
        }
        Err(ParseError::new(
            line,
            format_args!("the file has version {version}, and this semsub reads {VERSION}"),
        ))
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.message)
    }
}

impl std::error::Error for ParseError {}

pub(super) struct Statement<'a> {
    pub line: usize,
    /// The comment lines directly above it.
    pub comment: Vec<&'a str>,
    pub keyword: &'a str,
    /// The rest of its first line.
    pub rest: &'a str,
    /// Its further lines, without the indentation that they share.
    pub block: String,
}

impl Statement<'_> {
    /// All that follows the keyword.
    pub fn text(&self) -> String {
        format!("{}\n{}", self.rest, self.block).trim().to_owned()
    }

    pub fn error(&self, message: impl fmt::Display) -> ParseError {
        ParseError::new(self.line, message)
    }
}

pub(super) fn first_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim()))
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_ascii_start().len()
}

pub(super) fn statements(text: &str) -> Vec<Statement<'_>> {
    let mut lines = text.trim_start_matches('\u{feff}').lines().zip(1..).peekable();
    let (mut found, mut comment) = (Vec::new(), Vec::new());
    while let Some((first, line)) = lines.next() {
        let content = first.trim();
        if content.is_empty() {
            comment.clear();
        } else if let Some(remark) = content.strip_prefix('#') {
            comment.push(remark.trim_start());
        } else {
            let (keyword, rest) = first_word(content);
            let goes_on = |&(next, _): &(&str, usize)| {
                keyword != "case" && (next.trim().is_empty() || indentation(next) > indentation(first))
            };
            let block = std::iter::from_fn(|| lines.next_if(goes_on)).map(|(next, _)| next).collect();
            found.push(Statement {
                line,
                comment: std::mem::take(&mut comment),
                keyword,
                rest,
                block: outdent(block),
            });
        }
    }
    found
}

fn outdent(mut lines: Vec<&str>) -> String {
    while lines.pop_if(|line| line.trim().is_empty()).is_some() {}
    let written = lines.iter().filter(|line| !line.trim().is_empty());
    let margin = written.map(|line| indentation(line)).min().unwrap_or(0);
    lines.iter().flat_map(|line| [line.get(margin..).unwrap_or_default(), "\n"]).collect()
}
