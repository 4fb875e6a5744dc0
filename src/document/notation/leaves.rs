//! Names and expressions that remember where they were written, and maps from names that keep their order.
//!
//! Serde knows nothing of positions, but RON can lend out a value's own text, which gives its [`Location`].

use std::fmt;
use std::marker::PhantomData;

use ron::value::RawValue;
use rustc_hash::FxHashMap;
use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::ron::serialize_raw;
use crate::error::Location;
use crate::expression::{Expr, Notation};

/// A string that is not an expression.
#[derive(Clone, Debug, Default)]
pub struct Name {
    pub value: String,
    pub location: Location,
}

/// A map that keeps its order.
#[derive(Clone, Debug, PartialEq)]
pub struct Entries<T>(pub Vec<(Name, T)>, FxHashMap<String, usize>);

impl Name {
    pub fn at(value: impl Into<String>, location: Location) -> Self {
        Self { value: value.into(), location }
    }
}

impl From<&str> for Name {
    fn from(value: &str) -> Self {
        Self::at(value, Location::NOWHERE)
    }
}

impl From<&Name> for Location {
    fn from(name: &Name) -> Self {
        name.location
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

/// The text between the quotes, if a value is a string.
fn unquoted(raw: &str) -> Option<&str> {
    raw.trim_start_matches(['r', '#']).trim_end_matches('#').strip_prefix('"')?.strip_suffix('"')
}

/// A plain number, or a vector of plain numbers.
fn literal(raw: &str) -> Option<Notation> {
    let number = |text: &str| text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    let Some(list) = raw.strip_prefix('(') else { return number(raw).map(Notation::Number) };
    let coordinates: Box<[f64]> = list.strip_suffix(')')?.split(',').map(number).collect::<Option<_>>()?;
    matches!(coordinates.len(), 2 | 3).then_some(Notation::Vector(coordinates))
}

/// An expression is in quotes, or bare if it is also RON, as numbers, vectors and names are.
impl<'de> Deserialize<'de> for Expr {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = <&RawValue>::deserialize(deserializer)?.trim().get_ron();
        let (text, is_quoted) = unquoted(raw).map_or((raw, false), |text| (text, true));
        let notation = literal(raw).unwrap_or_else(|| Notation::Text { text: text.into(), is_quoted });
        Ok(Self { notation, location: Location::of(text) })
    }
}

impl Serialize for Expr {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.notation {
            Notation::Text { text, is_quoted: true } => serialize_raw(&format!("\"{text}\""), serializer),
            other => serialize_raw(&other.to_string(), serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = <&RawValue>::deserialize(deserializer)?.trim();
        let value = raw.into_rust().map_err(|_| D::Error::custom("expected a name in double quotes"))?;
        Ok(Self { value, location: Location::of(unquoted(raw.get_ron()).unwrap_or(raw.get_ron())) })
    }
}

impl Serialize for Name {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.value)
    }
}

impl<T> Default for Entries<T> {
    fn default() -> Self {
        Self(Vec::new(), FxHashMap::default())
    }
}

impl<T> Entries<T> {
    pub fn push(&mut self, name: Name, value: T) {
        self.1.entry(name.value.clone()).or_insert(self.0.len());
        self.0.push((name, value));
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.1.get(name).copied()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(name, _)| name.value.as_str())
    }

    /// The first name that an earlier entry has too.
    pub fn duplicate(&self) -> Option<&Name> {
        self.0.iter().enumerate().find(|(index, (name, _))| self.1[&name.value] != *index).map(|(_, (name, _))| name)
    }
}

impl<T> FromIterator<(Name, T)> for Entries<T> {
    fn from_iter<I: IntoIterator<Item = (Name, T)>>(pairs: I) -> Self {
        let mut entries = Self::default();
        pairs.into_iter().for_each(|(name, value)| entries.push(name, value));
        entries
    }
}

impl<T: Serialize> Serialize for Entries<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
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
                    if entries.position(&name.value).is_some() {
                        return Err(A::Error::custom(format!("`{}` is given twice", name.value)));
                    }
                    entries.push(name, map.next_value()?);
                }
                Ok(entries)
            }
        }

        deserializer.deserialize_map(InOrder(PhantomData))
    }
}
