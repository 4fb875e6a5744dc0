//! From the bytes of a text file to its text, for every reader.
//!
//! A text reads the same whichever encoding, line ends and form of accents it was saved with.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::error::{Result, Source, Span};

/// The bytes that are examined to tell text from binary, and UTF-16 from the rest. It exceeds a binary STL's header.
const SAMPLE: usize = 256;
/// Ctrl-Z, with which DOS ends a file.
const END_OF_FILE: char = '\u{1a}';

/// Whether the file starts as text does: with no control characters.
pub fn is_text(bytes: &[u8]) -> bool {
    decode_lossy(&bytes[..bytes.len().min(SAMPLE)]).chars().all(|c| !c.is_ascii_control() || c.is_ascii_whitespace())
}

/// Without a byte order mark, UTF-16 shows in the zeros that it has on one side of each ASCII character.
fn wide_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes[..bytes.len().min(SAMPLE)].as_chunks::<2>().0;
    let zeros = |side: usize| pairs.iter().filter(|pair| pair[side] == 0).count();
    let encoding = if zeros(1) > zeros(0) { UTF_16LE } else { UTF_16BE };
    (zeros(0).abs_diff(zeros(1)) > pairs.len() / 4 && !pairs.contains(&[0, 0])).then_some(encoding)
}

/// Chooses UTF-8 or Windows-1252. If most non-ASCII characters are valid UTF-8, the text is UTF-8 that is damaged.
fn narrow_encoding(bytes: &[u8]) -> &'static Encoding {
    if std::str::from_utf8(bytes).is_ok() {
        return UTF_8;
    }
    let (valid, invalid) = bytes.utf8_chunks().fold((0, 0), |(valid, invalid), chunk| {
        (valid + chunk.valid().chars().filter(|c| !c.is_ascii()).count(), invalid + chunk.invalid().len())
    });
    if valid >= invalid { UTF_8 } else { WINDOWS_1252 }
}

/// Returns the text, its encoding, and whether any invalid bytes became U+FFFD.
fn characters(bytes: &[u8]) -> (Cow<'_, str>, &'static Encoding, bool) {
    let (encoding, mark) =
        Encoding::for_bom(bytes).unwrap_or_else(|| (wide_encoding(bytes).unwrap_or_else(|| narrow_encoding(bytes)), 0));
    let (mut text, is_damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if text.trim_end().ends_with(END_OF_FILE) {
        text = text.trim_end().trim_end_matches(END_OF_FILE).to_owned().into();
    }
    // Files that were concatenated, or converted twice, have more byte order marks.
    if text.starts_with('\u{feff}') || (!text.is_ascii() && text.contains("\n\u{feff}")) {
        text = text.trim_start_matches('\u{feff}').replace("\n\u{feff}", "\n").into();
    }
    (text, encoding, is_damaged)
}

/// Decodes a file in which only ASCII matters, and which may be long. Its lines then end in `\n` or `\r\n`.
pub fn decode_lossy(bytes: &[u8]) -> Cow<'_, str> {
    let (text, ..) = characters(bytes);
    if text.contains('\n') || !text.contains('\r') { text } else { text.replace('\r', "\n").into() }
}

/// Decodes a file in which every character matters. Its lines then end in `\n`, and its accents are [`composed`].
pub fn decode(name: &str, bytes: &[u8]) -> Result<Source> {
    let (text, encoding, is_damaged) = characters(bytes);
    let text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text };
    let source = Source::new(name, &composed(&text));
    // Any bytes at all can be read as Windows-1252, so only its control characters give junk away.
    let is_junk = |c: char| c.is_control() && !c.is_ascii_whitespace();
    let junk = if encoding == WINDOWS_1252 { source.text.find(is_junk) } else { source.text.find('\0') };
    let (at, cause) = match (junk, is_damaged.then(|| source.text.find('\u{fffd}')).flatten()) {
        (Some(at), _) => (at, "this is not text: the file is binary, or is damaged".to_owned()),
        (None, Some(at)) => (at, format!("the file is in {}, but this character is not", encoding.name())),
        (None, None) => return Ok(source),
    };
    Err(source.error_at(Span::new(at, at), cause).help("save it as plain text, in UTF-8"))
}

/// The text in Unicode's composed form (NFC), which all systems but macOS write.
pub fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) { text.into() } else { text.nfc().collect::<String>().into() }
}

/// Whether a text that is written to a file as it is will be [`decode`]d to itself.
pub fn round_trips(text: &str) -> bool {
    !text.contains(['\0', '\r', '\u{feff}', END_OF_FILE]) && composed(text) == text
}
