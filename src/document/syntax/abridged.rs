//! A value that is written as named fields in brackets, or as just the value of the first: `(count: 3)`, or `3`.

use ron::value::RawValue;
use serde::Deserialize;
use serde::de::{Deserializer, Error};

use crate::formats;

/// Read in either form.
#[derive(Debug)]
pub struct Short<T>(pub T);

pub trait Abridged {
    type First;

    fn of(first: Self::First) -> Self;
}

impl<'de, T: Deserialize<'de> + Abridged<First: Deserialize<'de>>> Deserialize<'de> for Short<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (raw, options) = (<&RawValue>::deserialize(deserializer)?.trim().get_ron(), formats::ron::options());
        let has_fields =
            formats::ron::body(raw).strip_prefix('(').is_some_and(|rest| !formats::ron::body(rest).starts_with('"'));
        let read = if has_fields { options.from_str(raw) } else { options.from_str(raw).map(T::of) };
        read.map(Self).map_err(|error| match error.code {
            ron::Error::NoSuchStructField { expected, found, .. } => D::Error::unknown_field(&found, expected),
            ron::Error::MissingStructField { field, .. } => D::Error::missing_field(field),
            ron::Error::ExpectedArray => D::Error::custom("expected a list in square brackets"),
            other => D::Error::custom(other),
        })
    }
}
