//! Pieces of a document that remember where they stand in it.
//!
//! Serde knows nothing of positions, but RON can lend out a value's own text. The address of that text
//! is kept, and is turned into a span against the source that it was read from.

use std::fmt;
use std::marker::PhantomData;

use ron::value::RawValue;
use rustc_hash::FxHashMap;
use serde::de::{Deserialize, Deserializer, Error, MapAccess, Visitor};

use crate::error::{Source, Span};

/// An expression: in quotes, or bare if it is also RON, as numbers, vectors and names are.
#[derive(Clone, Copy, Debug)]
pub struct Text {
    address: usize,
    length: usize,
}

/// A string that is not an expression.
#[derive(Clone, Debug)]
pub struct Name {
    pub value: String,
    pub text: Text,
}

/// A map that keeps its order.
#[derive(Clone, Debug)]
pub struct Entries<T>(pub Vec<(Name, T)>, FxHashMap<String, usize>);

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

impl Text {
    fn new(raw: &str) -> Self {
        let quoted = raw.trim_start_matches(['r', '#']).trim_end_matches('#');
        let inside = quoted.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(raw);
        Self { address: inside.as_ptr().addr(), length: inside.len() }
    }

    pub fn span(self, source: &Source) -> Span {
        let start = self.address - source.text.as_ptr().addr();
        Span::new(start, start + self.length)
    }
}

impl<'de> Deserialize<'de> for Text {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self::new(<&RawValue>::deserialize(deserializer)?.trim().get_ron()))
    }
}

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = <&RawValue>::deserialize(deserializer)?.trim();
        let value = raw.into_rust().map_err(|_| D::Error::custom("expected a name in double quotes"))?;
        Ok(Self { value, text: Text::new(raw.get_ron()) })
    }
}

impl<T> Default for Entries<T> {
    fn default() -> Self {
        Self(Vec::new(), FxHashMap::default())
    }
}

impl<T> Entries<T> {
    pub fn position(&self, name: &str) -> Option<usize> {
        self.1.get(name).copied()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(name, _)| name.value.as_str())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Entries<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct InOrder<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for InOrder<T> {
            type Value = Entries<T>;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("names with values, in braces")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
                let mut entries = Entries::default();
                while let Some(name) = map.next_key::<Name>()? {
                    if entries.1.insert(name.value.clone(), entries.0.len()).is_some() {
                        return Err(A::Error::custom(format!("`{}` is given twice", name.value)));
                    }
                    entries.0.push((name, map.next_value()?));
                }
                Ok(entries)
            }
        }

        deserializer.deserialize_map(InOrder(PhantomData))
    }
}
