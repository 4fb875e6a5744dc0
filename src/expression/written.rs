//! An expression as a description holds it, before it is compiled.

use std::fmt;

use crate::error::{Error, Location};

#[derive(Clone, Debug, Default)]
pub struct Expr {
    pub notation: Notation,
    /// Where it was written, or the place in another program's file that it stands for.
    pub location: Location,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Notation {
    Number(f64),
    /// Two or three coordinates.
    Vector(Box<[f64]>),
    /// Text in the expression language. In a document, only text that is also RON can stand without quotes.
    Text {
        text: Box<str>,
        is_quoted: bool,
    },
}

impl Expr {
    pub fn text(text: &str) -> Self {
        Notation::Text { text: text.into(), is_quoted: true }.into()
    }

    /// A keyword, which is written without quotes.
    pub fn word(word: &str) -> Self {
        Notation::Text { text: word.into(), is_quoted: false }.into()
    }

    pub fn at(self, location: Location) -> Self {
        Self { location, ..self }
    }

    /// Adds the expression to an error that has no place to point at.
    pub(super) fn quoted_in(&self, error: Error) -> Error {
        if error.position().is_some() { error } else { error.within(&format!("in `{}`", self.notation)) }
    }

    pub fn as_text(&self) -> Option<&str> {
        if let Notation::Text { text, .. } = &self.notation { Some(text) } else { None }
    }

    pub fn number(&self) -> Option<f64> {
        if let Notation::Number(number) = self.notation { Some(number) } else { None }
    }
}

impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        self.notation == other.notation
    }
}

impl From<Notation> for Expr {
    fn from(notation: Notation) -> Self {
        Self { notation, location: Location::NOWHERE }
    }
}

impl From<f64> for Expr {
    fn from(number: f64) -> Self {
        Notation::Number(number).into()
    }
}

impl<const N: usize> From<[f64; N]> for Expr {
    fn from(coordinates: [f64; N]) -> Self {
        Notation::Vector(coordinates.into()).into()
    }
}

impl From<&Expr> for Location {
    fn from(expr: &Expr) -> Self {
        expr.location
    }
}

impl Default for Notation {
    fn default() -> Self {
        Self::Number(0.0)
    }
}

/// As text in the expression language, which is read back to exactly the same value.
impl fmt::Display for Notation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let number = |number: &f64| format!("{number:?}").trim_end_matches(".0").to_owned();
        match self {
            Self::Number(value) => f.write_str(&number(value)),
            Self::Vector(coordinates) => write!(f, "({})", Vec::from_iter(coordinates.iter().map(number)).join(", ")),
            Self::Text { text, .. } => f.write_str(text),
        }
    }
}
