//! Files as editors save them.

use super::{Error, line_and_column};
use crate::Span;

/// The text of a file in UTF-8 or UTF-16, without its byte-order mark and with `\n` between lines.
///
/// An error's message holds its place, as there is no text for a span to point into.
pub fn decode(bytes: Vec<u8>) -> Result<String, Error> {
    let mut text = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(refuse("the file is in UTF-32".into()));
        }
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(&bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(&bytes, u16::from_be_bytes)?,
        _ => String::from_utf8(bytes).map_err(|error| {
            let (valid, rest) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
            let place = place_after(&String::from_utf8_lossy(valid));
            let guess = if error.as_bytes().contains(&0) { "binary" } else { "in Latin-1 or Windows-1252" };
            refuse(format!("{place}: the byte 0x{:02X} is not UTF-8; the file may be {guess}", rest[0]))
        })?,
    };
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Error> {
    let (units, odd) = bytes.as_chunks();
    let broken =
        |text: &str| refuse(format!("{}: the file starts as UTF-16 but is broken here", place_after(text)));
    let mut text = String::new();
    for character in char::decode_utf16(units.iter().copied().map(unit)) {
        text.push(character.map_err(|_| broken(&text))?);
    }
    if odd.is_empty() { Ok(text) } else { Err(broken(&text)) }
}

fn place_after(text: &str) -> String {
    let (line, column) = line_and_column(text, u32::MAX);
    format!("line {line}, column {column}")
}

fn refuse(cause: String) -> Error {
    Error::syntax(Span::default(), format!("{cause}; save it with the encoding UTF-8"))
}
