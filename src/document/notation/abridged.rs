//! A value that is written as named fields in brackets, or as just the value of the first: `(count: 3)`, or `3`.

use ron::value::RawValue;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::ron::{body, options};

/// Reads either form, and writes the short one if only the first field is set.
#[derive(Clone, Debug, PartialEq)]
pub struct Short<T>(pub T);

pub trait Abridged: PartialEq + Sized {
    type First: Clone;

    fn of(first: Self::First) -> Self;

    fn first(&self) -> Option<&Self::First>;
}

impl<T: Serialize + Abridged<First: Serialize>> Serialize for Short<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.first().filter(|&first| T::of(first.clone()) == self.0) {
            Some(first) => first.serialize(serializer),
            None => self.0.serialize(serializer),
        }
    }
}

impl<'de, T: Deserialize<'de> + Abridged<First: Deserialize<'de>>> Deserialize<'de> for Short<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (raw, options) = (<&RawValue>::deserialize(deserializer)?.trim().get_ron(), options());
        let has_fields = body(raw).strip_prefix('(').is_some_and(|rest| !body(rest).starts_with('"'));
        let read = if has_fields { options.from_str(raw) } else { options.from_str(raw).map(T::of) };
        read.map(Self).map_err(|error| match error.code {
            ron::Error::NoSuchStructField { expected, found, .. } => D::Error::unknown_field(&found, expected),
            ron::Error::MissingStructField { field, .. } => D::Error::missing_field(field),
            ron::Error::ExpectedArray => D::Error::custom("expected a list in square brackets"),
            other => D::Error::custom(other),
        })
    }
}
