//! YAML as a tree whose nodes know their positions in the file, and typed ways to read it.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use saphyr_parser::{Event, Marker, Parser, ScalarStyle};

use crate::error::{Error, Location, Result, Source, Span};
use crate::words::grouped;

/// Edgar's files nest less than ten deep.
const MAX_DEPTH: usize = 32;
/// An alias counts as all the nodes that it stands for.
const MAX_NODES: usize = 1_000_000;

#[derive(Clone)]
pub(super) struct YamlNode(Rc<Content>);

struct Content {
    source: Source,
    at: [Marker; 2],
    tag: Option<String>,
    value: Value,
}

enum Value {
    Null,
    Text(String),
    List(Vec<YamlNode>),
    /// Keys and values alternate.
    Map(Vec<YamlNode>),
}

/// A mapping whose keys are known to be among those that it may have.
pub(super) struct Fields {
    node: YamlNode,
    entries: Vec<(String, YamlNode)>,
}

fn error_at(source: &Source, at: [Marker; 2], message: impl Into<String>) -> Error {
    let [start, end] = at.map(|marker| source.offset(marker.line(), marker.col() + 1));
    source.error_at(Span::new(start, end), message)
}

fn too_deep(source: &Source, at: [Marker; 2]) -> Error {
    error_at(source, at, format!("this is nested too deeply: the limit is {MAX_DEPTH} levels"))
}

fn too_long(source: &Source, at: [Marker; 2], what: &str) -> Error {
    error_at(source, at, format!("{what} has more than the limit of {} values", grouped(MAX_NODES as u64)))
}

pub(super) fn parse(source: &Source) -> Result<YamlNode> {
    // The collections that have begun, with their anchors and the number of nodes before them.
    let (mut open, mut root): (Vec<(Content, usize, usize)>, _) = (Vec::new(), None);
    let (mut anchors, mut count): (FxHashMap<usize, (YamlNode, usize)>, usize) = Default::default();
    for event in Parser::new_from_str(&source.text) {
        let (event, span) = event.map_err(|error| match error.info() {
            // The parser looks ahead, so it may meet its own limit first.
            cause if cause.contains("recursion limit") => too_deep(source, [*error.marker(); 2]),
            cause => error_at(source, [*error.marker(); 2], cause),
        })?;
        let at = [span.start, span.end];
        let (value, anchor, tag) = match event {
            Event::Scalar(text, style, anchor, tag) => {
                let is_null = style == ScalarStyle::Plain && matches!(&*text, "" | "~" | "null" | "Null" | "NULL");
                (Some(if is_null { Value::Null } else { Value::Text(text.into_owned()) }), anchor, tag)
            }
            Event::SequenceStart(anchor, tag) => (Some(Value::List(Vec::new())), anchor, tag),
            Event::MappingStart(anchor, tag) => (Some(Value::Map(Vec::new())), anchor, tag),
            Event::SequenceEnd | Event::MappingEnd => (None, 0, None),
            Event::Alias(anchor) => {
                let circular = || error_at(source, at, "this alias is part of what it stands for");
                let (node, size) = anchors.get(&anchor).ok_or_else(circular)?;
                count += size;
                if count > MAX_NODES {
                    return Err(too_long(source, at, "with its aliases, the file"));
                }
                attach(&mut open, &mut root, node.clone());
                continue;
            }
            Event::DocumentStart(_) if root.is_some() => {
                return Err(error_at(source, at, "a second document begins here"));
            }
            _ => continue,
        };
        if let Some(value) = value {
            let is_whole = matches!(value, Value::Null | Value::Text(_));
            let content = Content { source: source.clone(), at, tag: tag.map(|tag| tag.suffix.clone()), value };
            open.push((content, anchor, count));
            count += 1;
            if open.len() > MAX_DEPTH {
                return Err(too_deep(source, at));
            } else if count > MAX_NODES {
                return Err(too_long(source, at, "the file"));
            } else if !is_whole {
                continue;
            }
        }
        if let Some((content, anchor, before)) = open.pop() {
            let node = YamlNode(Rc::new(content));
            anchors.extend((anchor != 0).then(|| (anchor, (node.clone(), count - before))));
            attach(&mut open, &mut root, node);
        }
    }
    root.ok_or_else(|| source.error("the file is empty"))
}

fn attach(open: &mut [(Content, usize, usize)], root: &mut Option<YamlNode>, node: YamlNode) {
    match open.last_mut() {
        Some((Content { value: Value::List(nodes) | Value::Map(nodes), .. }, ..)) => nodes.push(node),
        _ => *root = Some(node),
    }
}

impl YamlNode {
    pub fn error(&self, message: impl Into<String>) -> Error {
        error_at(&self.0.source, self.0.at, message)
    }

    pub fn location(&self) -> Location {
        let start = self.0.source.offset(self.0.at[0].line(), self.0.at[0].col() + 1);
        self.0.source.location(Span::new(start, start))
    }

    pub fn tag(&self) -> Option<&str> {
        self.0.tag.as_deref()
    }

    pub fn text(&self) -> Result<&str> {
        if let Value::Text(text) = &self.0.value { Ok(text) } else { Err(self.error("expected one word or number")) }
    }

    pub fn integer(&self, min: i32, max: i32) -> Result<i32> {
        let number = self.text().ok().and_then(|text| text.parse().ok()).filter(|number| (min..=max).contains(number));
        number.ok_or_else(|| self.error(format!("expected a whole number from {min} to {max}")))
    }

    pub fn boolean(&self) -> Result<bool> {
        match self.text().unwrap_or_default().to_lowercase().as_str() {
            "true" | "yes" | "on" => Ok(true),
            "false" | "no" | "off" => Ok(false),
            _ => Err(self.error("expected `true` or `false`")),
        }
    }

    pub fn list(&self) -> Result<&[Self]> {
        if let Value::List(nodes) = &self.0.value { Ok(nodes) } else { Err(self.error("expected a list")) }
    }

    pub fn pair<T>(&self, read: impl Fn(&Self) -> Result<T>) -> Result<[T; 2]> {
        let Ok([first, second]) = self.list() else { return Err(self.error("expected a list of two")) };
        Ok([read(first)?, read(second)?])
    }

    /// The keys and values of a mapping.
    pub fn entries(&self) -> Result<&[[Self; 2]]> {
        match &self.0.value {
            Value::Map(nodes) => Ok(nodes.as_chunks().0),
            Value::Null => Ok(&[]),
            _ => Err(self.error("expected keys with values")),
        }
    }

    /// The entries of a mapping whose keys are names.
    pub fn named(&self) -> Result<&[[Self; 2]]> {
        let mut seen = FxHashSet::default();
        for [key, _] in self.entries()? {
            if !seen.insert(key.text()?) {
                return Err(key.error(format!("`{}` is given twice", key.text()?)));
            }
        }
        self.entries()
    }

    /// Refuses keys that are not `known`. A key with no value counts as left out.
    pub fn fields(&self, known: &[&str]) -> Result<Fields> {
        let mut entries = Vec::new();
        for [key, value] in self.named()? {
            let name = key.text()?;
            if !known.contains(&name) {
                return Err(key.error(format!("there is no key `{name}` here")).suggest(name, known.iter().copied()));
            } else if !matches!(value.0.value, Value::Null) || value.tag().is_some() {
                entries.push((name.to_owned(), value.clone()));
            }
        }
        Ok(Fields { node: self.clone(), entries })
    }
}

impl Fields {
    pub fn get(&self, key: &str) -> Option<&YamlNode> {
        self.entries.iter().find(|(name, _)| name == key).map(|(_, node)| node)
    }

    pub fn require(&self, key: &str) -> Result<&YamlNode> {
        self.get(key).ok_or_else(|| self.node.error(format!("the key `{key}` is missing")))
    }

    pub fn or<'a, T>(&'a self, key: &str, otherwise: T, read: impl FnOnce(&'a YamlNode) -> Result<T>) -> Result<T> {
        self.get(key).map_or(Ok(otherwise), read)
    }
}
