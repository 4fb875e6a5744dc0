//! RON, for documents and saved designs: its options, its errors and the format version, and the pieces from which
//! other formats write the text of a document.

use ron::extensions::Extensions;
use serde::Deserialize;

use crate::error::{Error, Result, Source, Span};

/// A flat part is about so many times longer than it is thick.
const FLATNESS: f64 = 40.0;

pub fn options() -> ron::Options {
    ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME)
}

/// Reads a file whose `format` field, which `version` finds, must be from 1 to `newest`.
pub fn parse<'a, T: Deserialize<'a>>(source: &'a Source, newest: u32, version: fn(&T) -> u32) -> Result<T> {
    let parsed = options().from_str::<T>(&source.text);
    // A newer file is likely not to parse at all, and its version is the better thing to report.
    match parsed.as_ref().map(version).ok().or_else(|| stated_version(&source.text)) {
        Some(format) if !(1..=newest).contains(&format) => Err(source
            .error(format!("it has format {format}, and this Druse reads formats 1 to {newest}"))
            .help("upgrade Druse")),
        _ => parsed.map_err(|error| explain(source, &error)),
    }
}

fn stated_version(text: &str) -> Option<u32> {
    let value = text.lines().find_map(|line| line.trim_start().strip_prefix("format:"))?;
    value.split(',').next()?.trim().parse().ok()
}

/// The text after any comments at the top.
pub fn body(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let comment_end = [("//", "\n"), ("/*", "*/")].into_iter().find(|(start, _)| text.starts_with(start));
        let Some((_, end)) = comment_end else { return text };
        text = text.split_once(end).map_or("", |(_, rest)| rest);
    }
}

fn explain(source: &Source, error: &ron::error::SpannedError) -> Error {
    let [start, end] = [error.span.start, error.span.end].map(|at| source.offset(at.line, at.col));
    let (start, end) = (start.min(end), start.max(end));
    // The span may begin with the white space before the mistake.
    let span = Span::new(end - body(&source.text[start..end]).len(), end);
    match &error.code {
        ron::Error::NoSuchStructField { expected, found, .. } => {
            source.error_at(span, format!("there is no field `{found}` here")).suggest(found, expected.iter().copied())
        }
        ron::Error::NoSuchEnumVariant { expected, found, .. } => source
            .error_at(span, format!("`{found}` is not one of the choices here"))
            .suggest(found, expected.iter().copied()),
        ron::Error::MissingStructField { field, .. } => {
            source.error_at(span, format!("the field `{field}` is missing"))
        }
        ron::Error::DuplicateStructField { field, .. } => {
            source.error_at(span, format!("the field `{field}` is given twice"))
        }
        ron::Error::ExpectedNamedStructLike(_) | ron::Error::ExpectedStructLike => {
            source.error_at(span, "expected `(` and named fields")
        }
        ron::Error::ExceededRecursionLimit => {
            source.error_at(span, "the brackets are nested too deeply: the limit is about 50 levels")
        }
        other => {
            let mut message = other.to_string();
            message.get_mut(..1).into_iter().for_each(str::make_ascii_lowercase);
            source.error_at(span, message)
        }
    }
}

/// The stem of a source's file, as a RON string.
pub fn title(source: &Source) -> String {
    quoted(&std::path::Path::new(&*source.name).file_stem().unwrap_or_default().to_string_lossy())
}

/// How thick to make flat parts of about this size, so that they can be seen and printed: a round number.
pub fn thickness(size: f64) -> f64 {
    format!("{:.0e}", size / FLATNESS).parse().unwrap_or(1.0)
}

/// `text` as a RON string with its line breaks and quotes as they are, if it would be read back so.
pub fn verbatim(text: &str) -> String {
    if !super::file::text::survives(text) {
        return quoted(text);
    }
    let hashes = "#".repeat(1 + text.split(|c| c != '#').map(str::len).max().unwrap_or(0));
    format!("r{hashes}\"{text}\"{hashes}")
}

/// `text` as a RON string.
pub fn quoted(text: &str) -> String {
    format!("{text:?}")
}
