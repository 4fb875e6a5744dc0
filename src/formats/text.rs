//! From the bytes of a text file to its text, for every reader.

use std::borrow::Cow;

use crate::error::{Result, Source, Span};

/// Whether the file starts as text does: with a byte order mark, or with no control characters.
pub fn is_text(bytes: &[u8]) -> bool {
    let start = decode_lossy(&bytes[..bytes.len().min(256)]);
    start.chars().all(|c| !c.is_ascii_control() || c.is_ascii_whitespace())
}

/// UTF-16 if a byte order mark says so, else UTF-8. What is neither becomes U+FFFD.
pub fn decode_lossy(bytes: &[u8]) -> Cow<'_, str> {
    let wide = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<u16>>()).into()
    };
    match bytes {
        [0xff, 0xfe, rest @ ..] => wide(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => wide(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => String::from_utf8_lossy(rest),
    }
}

/// Decodes a file in which every character matters. Its lines then end in `\n`.
pub fn decode(name: &str, bytes: &[u8]) -> Result<Source> {
    let text = decode_lossy(bytes);
    let text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text };
    let source = Source::new(name, &text);
    match text.find(['\u{fffd}', '\0']) {
        Some(offset) => {
            Err(source.error_at(Span::new(offset, offset), "this is not UTF-8 text").help("save the file as UTF-8"))
        }
        None => Ok(source),
    }
}
