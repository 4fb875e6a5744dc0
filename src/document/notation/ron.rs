//! RON, for documents and saved designs: reading it with clear errors, and writing it for people to edit.

use std::iter::Peekable;
use std::str::Chars;

use ron::extensions::Extensions;
use ron::value::RawValue;
use serde::{Deserialize, Serialize, Serializer};

use crate::error::{Error, Result, Source, Span};

const LINE_WIDTH: usize = 120;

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

/// Writes text that is RON already. Anything else becomes a string.
pub fn serialize_raw<S: Serializer>(text: &str, serializer: S) -> Result<S::Ok, S::Error> {
    match RawValue::from_ron(text) {
        Ok(raw) => raw.serialize(serializer),
        Err(_) => serializer.serialize_str(text),
    }
}

/// A value as a person would write it: with no field that is `None`, and on as few lines as suit it.
pub fn to_text(value: &impl Serialize) -> String {
    let compact = options().without_recursion_limit().to_string(value).expect("a description is plain data");
    let mut text = String::new();
    Node::parse(&mut compact.chars().peekable()).write(&mut text, Some(0));
    text + "\n"
}

/// A value in RON text, with the name of its field or its key if it has one.
#[derive(Default)]
struct Node {
    /// All of its text up to the first item, with the opening bracket.
    head: String,
    items: Vec<Node>,
    closing: Option<char>,
    /// Its length on one line.
    width: usize,
    has_key: bool,
}

impl Node {
    fn parse(text: &mut Peekable<Chars>) -> Self {
        let (mut node, mut is_in_string) = (Self::default(), false);
        while let Some(character) = text.next_if(|next| is_in_string || !",)]}".contains(*next)) {
            node.head.extend((is_in_string || !character.is_whitespace()).then_some(character));
            match character {
                '"' => is_in_string = !is_in_string,
                '\\' => node.head.extend(text.next()),
                ':' if !is_in_string => (node.has_key, node.head) = (true, node.head + " "),
                '(' | '[' | '{' if !is_in_string => {
                    while node.closing.is_none() {
                        let item = Self::parse(text);
                        let is_omitted = item.head.is_empty() || (character == '(' && item.head.ends_with(": None"));
                        node.items.extend((!is_omitted).then_some(item));
                        node.closing = Some(text.next().unwrap_or(')')).filter(|&next| next != ',');
                    }
                }
                _ => {}
            }
        }
        Self { width: node.head.len() + node.items.iter().map(|item| item.width + 2).sum::<usize>(), ..node }
    }

    /// With a `depth`, it has its line to itself, and may give each item one. Lists of numbers or points stay whole.
    fn write(&self, text: &mut String, depth: Option<usize>) {
        let is_structured = self
            .items
            .iter()
            .any(|item| item.has_key || item.head.ends_with('[') || item.items.iter().any(|own| own.has_key));
        let depth = depth.filter(|&depth| depth == 0 || (is_structured && 4 * depth + self.width >= LINE_WIDTH));
        let new_line = |depth: usize| format!("\n{}", "    ".repeat(depth));
        text.push_str(&self.head);
        for (index, item) in self.items.iter().enumerate() {
            text.push_str(&depth.map_or(if index > 0 { ", " } else { "" }.to_owned(), |depth| new_line(depth + 1)));
            item.write(text, depth.map(|depth| depth + 1));
            text.extend(depth.map(|_| ','));
        }
        text.extend(depth.map(new_line));
        text.extend(self.closing);
    }
}
