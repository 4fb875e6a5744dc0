//! What documents that lay out furniture and rooms have in common.

use super::compiler::Compiler;
use crate::design::Walls;
use crate::document::notation::Expr;
use crate::error::Result;

/// The default thickness of walls and height of doors, as shares of the walls' height.
const DEFAULT_THICKNESS: f64 = 0.08;
const DEFAULT_DOOR_HEIGHT: f64 = 0.8;
/// Each dimension of the walls must be within this factor of their default height.
const MAX_RATIO: f64 = 5000.0;

impl Compiler<'_> {
    /// Refuses the fields that a layout has no use for. `own` is the field that describes it.
    pub(super) fn require_only_layout(&self, own: &str) -> Result<()> {
        let description = self.description;
        let others = [
            ("rooms", own != "rooms" && description.rooms.is_some()),
            ("pack", description.pack.is_some()),
            ("solids", !description.solids.0.is_empty()),
            ("symbols", description.symbols.is_some()),
            ("colours", !description.colours.0.is_empty()),
            ("container", description.container.is_some()),
            ("start", !description.start.is_empty()),
            ("rules", !description.rules.0.is_empty()),
            ("constraints", !description.constraints.is_empty()),
            ("derive", !description.derive.is_empty()),
            ("search", description.search.is_some()),
            ("finish", !description.finish.is_empty()),
        ];
        if let Some((field, _)) = others.into_iter().find(|&(_, is_given)| is_given) {
            return Err(self.error_at_field(field, format!("a document with `{own}` has no use for `{field}`")));
        }
        self.realisation().map(drop)
    }

    /// `height` is the default, which the document may override.
    pub(super) fn walls(&mut self, height: f64) -> Result<Walls> {
        let (none, description) = (Default::default(), self.description);
        let given = description.walls.as_ref().unwrap_or(&none);
        let is_in_proportion = move |length: &f64| (height / MAX_RATIO..=height * MAX_RATIO).contains(length);
        let mut length = |expr: &Option<Expr>, what: &str, otherwise: f64| {
            let Some(expr) = expr else { return Ok(otherwise) };
            let length = Some(self.positive(expr, what)?).filter(is_in_proportion);
            length.ok_or_else(|| self.error(expr, format!("{what} is out of all proportion to the rooms")))
        };
        let height = length(&given.height, "the height of the walls", height)?;
        let thickness = length(&given.thickness, "the thickness of the walls", DEFAULT_THICKNESS * height)?;
        let door_height =
            length(&given.door_height, "the height of the doors", DEFAULT_DOOR_HEIGHT * height)?.min(height);
        Ok(Walls { thickness, height, door_height, floor: length(&given.floor, "the floor's thickness", thickness)? })
    }
}
