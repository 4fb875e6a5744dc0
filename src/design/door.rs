//! The openings between the rooms of a layout.

use nalgebra::Point2;
use serde::{Deserialize, Serialize};

/// A stretch of a room's outline that can be walked through.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Door {
    /// The position of the room among the parts.
    pub part: usize,
    /// The room on the other side, or `None` if the door leads outside.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub other: Option<usize>,
    pub from: [f64; 2],
    pub to: [f64; 2],
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tag: Option<String>,
    /// Whether it can only be passed from `part` to `other`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub one_way: bool,
}

impl Door {
    pub fn ends(&self) -> [Point2<f64>; 2] {
        [self.from.into(), self.to.into()]
    }
}
