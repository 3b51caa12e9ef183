//! A place in a program, as error messages write it.

use semsub_spec::Span;
use std::fmt;
use std::str::FromStr;

/// A line and a column, both counted from 1.
type Point = (usize, usize);

/// A character, or a range from one character to another.
#[derive(Clone, Copy)]
pub struct Place {
    first: Point,
    last: Option<Point>,
}

impl Place {
    /// Its bytes in `text`, if that has it. A single place is the empty span before its character.
    pub fn span_in(self, text: &str) -> Option<Span> {
        let character = |(line, column): Point| {
            let mut lines = text.split_inclusive('\n');
            let before: usize = lines.by_ref().take(line - 1).map(str::len).sum();
            let (offset, character) = lines.next()?.char_indices().nth(column - 1)?;
            u32::try_from(before + offset).ok().map(|start| (start, start + character.len_utf8() as u32))
        };
        let start = character(self.first)?.0;
        Some(Span { start, end: self.last.map_or(Some(start), |last| Some(character(last)?.1))? })
    }
}

impl FromStr for Place {
    type Err = &'static str;
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let point = |text: &str| {
            let number = |digits: &str| digits.parse().ok().filter(|&number| number > 0);
            let numbers = text.split_once(':').and_then(|(line, column)| number(line).zip(number(column)));
            numbers.ok_or("expected a line and a column, such as 3:15, or a range, such as 3:15-4:2")
        };
        let (first, last) = text.split_once('-').map_or((text, None), |(first, last)| (first, Some(last)));
        let (first, last) = (point(first)?, last.map(point).transpose()?);
        if last.is_some_and(|last| last < first) {
            return Err("the range ends before it starts");
        }
        Ok(Place { first, last })
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.first.0, self.first.1)?;
        self.last.map_or(Ok(()), |(line, column)| write!(f, "-{line}:{column}"))
    }
}
