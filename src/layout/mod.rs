//! What the two kinds of layout share: furniture in a room, and rooms from a graph.
//!
//! Both place prisms on the plane z = 0. Both post drafts to an [`Easel`] while they search, and both give a
//! [`FloorPlan`], from which the drawing and the model are made.

mod easel;
pub(crate) mod furniture;
pub(crate) mod rooms;

use std::pin::Pin;
use std::sync::Arc;

pub(crate) use easel::{Draft, Easel, Verdict};

use crate::design::{Constraints, Design, FloorPlan};
use crate::error::{Error, Result};
use crate::search::Pace;

pub(crate) type Work = Pin<Box<dyn Future<Output = Result<()>> + Send>>;

/// A compiled problem of layout.
pub(crate) trait Layout: Send + Sync {
    /// The design with no parts yet: all the shapes that could be placed, and their colours.
    fn blank(&self) -> Design;

    fn constraints(&self) -> &Constraints;

    /// Why there is no layout at all, if that can be proved without a search.
    fn impossibility(&self) -> Option<Error>;

    /// Searches until there is nothing better to find. It may be dropped at any pause.
    fn search(self: Arc<Self>, easel: Easel, pace: Pace) -> Work;

    /// The first thing that a design lacks, apart from its [`constraints`](Self::constraints). It starts from the
    /// design alone, which may come from a file.
    fn audit(&self, design: &Design) -> Result<(), String>;

    fn objective(&self, _design: &Design) -> Option<f64> {
        None
    }

    /// The design may be only a part of a layout.
    fn floor_plan(&self, design: &Design) -> FloorPlan;

    /// Headings and lines for a summary.
    fn rows(&self, design: &Design) -> Vec<(&'static str, String)>;

    /// Whether people would call two layouts much the same.
    fn are_alike(&self, a: &Design, b: &Design) -> bool;
}
