//! What descriptions are made of, and RON, the notation in which they are read and written.

mod abridged;
mod leaves;
pub(crate) mod ron;
mod variant;

pub(crate) use abridged::{Abridged, Short};
pub(crate) use leaves::{Entries, Name};
pub(crate) use variant::{Chosen, SharedFields, Tag, Variant};

pub(crate) use crate::expression::Expr;

/// A field that has its default value is not written.
pub(crate) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
