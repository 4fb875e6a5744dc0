//! Walking the elements of the XML files in a 3MF archive.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::error::{Result, Source, Span};

pub struct Element<'a> {
    pub tag: BytesStart<'a>,
    /// How many elements it lies within.
    pub depth: usize,
    /// All that follows its start tag, unless it is empty.
    rest: &'a str,
}

/// Parses a flag, in the spelling of XML or of Python.
pub fn flag(text: &str) -> Option<bool> {
    match &*text.trim().to_ascii_lowercase() {
        "1" | "true" => Some(true),
        "0" | "false" => Some(false),
        _ => None,
    }
}

impl Element<'_> {
    /// The value of an attribute, found by its name without a prefix.
    pub fn attribute(&self, name: &str) -> Option<String> {
        let mut attributes = self.tag.attributes();
        let mut attributes = attributes.with_checks(false).map_while(Result::ok);
        let own = attributes.find(|own| own.key.local_name().as_ref() == name)?;
        Some(own.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
    }

    /// An attribute that must be there, and must be `what`.
    pub fn required<T>(&self, name: &str, what: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T, String> {
        self.attribute(name).and_then(|text| parse(text.trim())).ok_or_else(|| format!("`{name}` must be {what}"))
    }

    /// An attribute that is the id of an object.
    pub fn id(&self, name: &str) -> Result<String, String> {
        self.required(name, "the id of an object", |id| Some(id.to_owned()))
    }

    /// The text before its first child, as it is written.
    pub fn text(&self) -> &str {
        self.rest.split('<').next().unwrap_or_default()
    }
}

/// Calls `visit` with every element and its name. An error that it returns is reported at that element.
pub fn for_each_element(source: &Source, mut visit: impl FnMut(&str, &Element) -> Result<(), String>) -> Result<()> {
    let (mut reader, mut depth, mut has_root) = (Reader::from_str(&source.text), 0usize, false);
    loop {
        let (start, event) = (reader.buffer_position() as usize, reader.read_event());
        let end = reader.buffer_position() as usize;
        let blame = |message: String| source.error_at(Span::new(start, end), message);
        let event = event.map_err(|error| blame(format!("the XML is damaged: {error}")))?;
        let opens = matches!(event, Event::Start(_));
        match event {
            Event::Start(tag) | Event::Empty(tag) => {
                let element = Element { tag, depth, rest: source.text.get(end..).filter(|_| opens).unwrap_or("") };
                visit(element.tag.local_name().as_ref(), &element).map_err(blame)?;
                (depth, has_root) = (depth + usize::from(opens), true);
            }
            Event::End(_) => depth = depth.saturating_sub(1),
            Event::Eof if depth > 0 => return Err(blame("it is cut short".to_owned())),
            Event::Eof if !has_root => return Err(source.error("it is empty, or is not XML")),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}
