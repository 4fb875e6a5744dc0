//! What documents that lay out furniture and rooms have in common.

use std::sync::Arc;

use super::{Choices, Compiler};
use crate::design::Walls;
use crate::document::text::Text;
use crate::error::Result;
use crate::problem::Problem;

/// Unless they are given, these are shares of the walls' height.
const THICKNESS: f64 = 0.08;
const DOOR_HEIGHT: f64 = 0.8;
/// No length of the walls is more than so many times longer or shorter than their usual height.
const FARTHEST: f64 = 5000.0;

impl Compiler<'_> {
    /// Nothing if the document is of another kind.
    pub(super) fn layout(&mut self, choices: &Choices) -> Result<Option<Arc<dyn Problem>>> {
        let syntax = self.syntax;
        let own = match (&syntax.arrange, &syntax.rooms) {
            (None, None) if syntax.walls.is_some() => {
                return Err(self.error_at_field("walls", "`walls` needs `arrange` or `rooms`"));
            }
            (None, None) => return Ok(None),
            (Some(_), _) => "arrange",
            (None, Some(_)) => "rooms",
        };
        let others = [
            ("rooms", own != "rooms" && syntax.rooms.is_some()),
            ("pack", syntax.pack.is_some()),
            ("solids", !syntax.solids.0.is_empty()),
            ("symbols", syntax.symbols.is_some()),
            ("colours", !syntax.colours.0.is_empty()),
            ("container", syntax.container.is_some()),
            ("start", !syntax.start.is_empty()),
            ("rules", !syntax.rules.0.is_empty()),
            ("constraints", !syntax.constraints.is_empty()),
            ("derive", !syntax.derive.is_empty()),
            ("search", syntax.search.is_some()),
            ("finish", !syntax.finish.is_empty()),
        ];
        if let Some((field, _)) = others.into_iter().find(|&(_, is_given)| is_given) {
            return Err(self.error_at_field(field, format!("a document with `{own}` has no use for `{field}`")));
        }
        self.realisation(choices.realisation)?;
        let of_arrangement = syntax.arrange.as_ref().map(|arrange| self.arrange(arrange));
        of_arrangement.or_else(|| syntax.rooms.as_ref().map(|rooms| self.rooms(rooms))).transpose()
    }

    /// They are so high, unless the document says otherwise.
    pub(super) fn walls(&mut self, height: f64) -> Result<Walls> {
        let given = self.syntax.walls.unwrap_or_default();
        let is_in_proportion = move |length: &f64| (height / FARTHEST..=height * FARTHEST).contains(length);
        let mut length = |text: Option<Text>, what: &str, otherwise: f64| {
            let Some(text) = text else { return Ok(otherwise) };
            let length = Some(self.positive(text, what)?).filter(is_in_proportion);
            length.ok_or_else(|| self.error(text, format!("{what} is out of all proportion to the rooms")))
        };
        let height = length(given.height, "the height of the walls", height)?;
        let thickness = length(given.thickness, "the thickness of the walls", THICKNESS * height)?;
        let door_height = length(given.door_height, "the height of the doors", DOOR_HEIGHT * height)?.min(height);
        Ok(Walls { thickness, height, door_height, floor: length(given.floor, "the floor's thickness", thickness)? })
    }
}
