//! Splits a stream into lines, without holding an endless one.

use semsub_spec::{Limit, Resource};
use std::io::{self, BufRead, Read};

/// A buffer that one long line made larger than this is given back.
const WORTH_KEEPING: usize = 1 << 20;
const BYTE_ORDER_MARK: char = '\u{feff}';

/// A line that is not blank, without the white space around it.
pub(crate) struct Line<'a> {
    pub bytes: &'a [u8],
    /// From 1.
    pub number: u64,
    /// Set if `bytes` is only the start of the line.
    pub cut: Option<Limit>,
}

pub(crate) struct Lines<R> {
    input: R,
    buffer: Vec<u8>,
    longest: u64,
    number: u64,
}

impl<R: BufRead> Lines<R> {
    pub fn new(input: R, longest: u64) -> Self {
        Lines { input, buffer: Vec::new(), longest, number: 0 }
    }

    pub fn next(&mut self) -> io::Result<Option<Line<'_>>> {
        loop {
            self.buffer.clear();
            self.buffer.shrink_to(WORTH_KEEPING);
            if self.input.by_ref().take(self.longest.saturating_add(1)).read_until(b'\n', &mut self.buffer)?
                == 0
            {
                return Ok(None);
            }
            self.number += 1;
            let too_long = self.buffer.len() as u64 > self.longest && !self.buffer.ends_with(b"\n");
            if too_long {
                self.input.skip_until(b'\n')?;
            }
            if too_long || !trim(&self.buffer).is_empty() {
                let cut = too_long.then_some(Limit { resource: Resource::Input, allowed: self.longest });
                return Ok(Some(Line { bytes: trim(&self.buffer), number: self.number, cut }));
            }
        }
    }
}

fn trim(line: &[u8]) -> &[u8] {
    match line.trim_ascii() {
        object @ [b'{', .., b'}'] => object,
        other => str::from_utf8(other).map_or(other, |text| {
            text.trim_matches(|c: char| c.is_whitespace() || c == BYTE_ORDER_MARK).as_bytes()
        }),
    }
}
