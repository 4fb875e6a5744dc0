//! The elements of a left side as they are written. The kinds share most of their fields.

use serde::Deserialize;

use super::variant::{Shared, Variant};
use crate::document::text::{Entries, Name, Text};
use crate::kernel::Kind;

pub type Find = Variant<Sort, Fields>;

#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(variant_identifier)]
pub enum Sort {
    Vertex,
    Edge,
    Loop,
    Face,
    Shell,
    Solid,
    Symbol,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Fields {
    pub label: Option<Name>,
    pub also: Vec<Name>,
    pub lacks: Vec<Name>,
    pub name: Option<Name>,
    pub beside: Option<Name>,
    pub within: Option<Text>,
    pub when: Option<Text>,
    pub ends: Option<(Name, Name)>,
    pub corners: Vec<Name>,
    pub is: Option<Name>,
    pub among: Vec<Name>,
    pub at: Option<Text>,
    pub solve: Entries<(Text, Text)>,
}

impl Sort {
    pub fn kind(self) -> Kind {
        match self {
            Self::Vertex => Kind::Vertex,
            Self::Edge => Kind::Edge,
            Self::Loop => Kind::Loop,
            Self::Face => Kind::Face,
            Self::Shell => Kind::Shell,
            Self::Solid | Self::Symbol => Kind::Solid,
        }
    }
}

impl Shared<Sort> for Fields {
    fn misfit(&self, sort: Sort) -> Option<String> {
        let is_symbol = sort == Sort::Symbol;
        let strays = [
            ("label", self.label.is_some() && is_symbol),
            ("ends", self.ends.is_some() && sort != Sort::Edge),
            ("corners", !self.corners.is_empty() && !matches!(sort, Sort::Face | Sort::Loop)),
            ("is", self.is.is_some() && !is_symbol),
            ("among", !self.among.is_empty() && !is_symbol),
            ("at", self.at.is_some() && !is_symbol),
            ("solve", !self.solve.0.is_empty() && !is_symbol),
        ];
        let stray = strays
            .into_iter()
            .find(|&(_, is_stray)| is_stray)
            .map(|(field, _)| format!("a `{sort:?}` has no field `{field}`"));
        stray.or_else(|| (is_symbol && self.is.is_none()).then(|| "the field `is` is missing".to_owned()))
    }
}
