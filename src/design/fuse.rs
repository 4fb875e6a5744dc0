//! Making one part of all, with no inner walls.

use super::{Body, Colour, Design, Part};
use crate::error::{Error, Result};
use crate::geometry::Transform;
use crate::kernel::{Label, Solid};

/// With more colours than this, the parts' colours are not kept on the faces of the union.
const MAX_COLOURS: usize = 64;
/// A part with more separate pieces than this is taken to have none that overlap.
const MAX_PIECES: usize = 256;

impl Design {
    /// The union of the parts, under a name. Parts that are not solids stay as they are.
    pub(crate) fn fused(&self, name: &str) -> Result<Self> {
        let mut fused = self.only(|part| part.solid().is_none());
        let mut colours: Vec<String> = self.parts().filter_map(Part::colour).map(Colour::hex).collect();
        colours.sort_unstable();
        colours.dedup();
        let keeps_colours = (2..=MAX_COLOURS).contains(&colours.len());
        let mut solids = Vec::new();
        for (part, own) in self.parts().filter_map(|part| Some((part, part.solid()?))) {
            let mut solid = own.transformed(part.transform());
            let paint = part.colour().filter(|_| keeps_colours).map(|colour| Label::new(&colour.hex()));
            for label in part.labels().into_iter().chain(paint) {
                Vec::from_iter(solid.faces()).into_iter().for_each(|face| solid.label(face, label));
            }
            // The pieces of one part may overlap too.
            let pieces = (2..=MAX_PIECES).contains(&own.shells().count()).then(|| solid.bodies());
            let piece = |shells: &Vec<_>| {
                let mut piece = Solid::new();
                piece.absorb(&solid, &Transform::identity(), |shell| shells.contains(&shell));
                piece
            };
            solids.extend(pieces.map(|pieces| pieces.iter().map(piece).collect()).unwrap_or_else(|| vec![solid]));
        }
        if solids.len() < 2 {
            return Ok(self.clone());
        }
        let union = Solid::fused(&solids, self.bounds().longest_side());
        let union = union.map_err(|error| Error::new(format!("the parts cannot be fused: {error}")))?;
        let painted =
            colours.iter().filter(|_| keeps_colours).filter_map(|hex| Some((Label::new(hex), Colour::parse(hex)?)));
        fused.colours.extend(painted);
        let body = union.map_or_else(Body::Triangles, Body::Solid);
        fused.add_body(name, body, Transform::identity(), self.parts().find_map(Part::colour));
        Ok(fused)
    }
}
