//! The relations between the parts of a packing.

use super::Compiler;
use crate::collide::Container;
use crate::document::description::{self, Axis};
use crate::document::notation::{Expr, Name};
use crate::error::Result;
use crate::geometry::{Point, Vector};
use crate::pack::{ItemSpec, PartRelation, RelationKind, Wire};

impl Compiler<'_> {
    pub(super) fn relations(
        &mut self,
        pack: &description::Pack,
        supplies: &mut [ItemSpec],
        container: Option<&Container>,
    ) -> Result<Vec<PartRelation>> {
        let dimensions = container.map_or(3, Container::dimensions);
        let relations = pack
            .relations
            .iter()
            .map(|relation| self.relation(relation, pack, dimensions))
            .collect::<Result<Vec<_>>>()?;
        for relation in &relations {
            let RelationKind::Wires { wires, .. } = &relation.kind else { continue };
            wires
                .iter()
                .flat_map(|wire| wire.ends)
                .for_each(|(item, at)| supplies[item].turns.are_distinct |= at.is_some());
        }
        Ok(relations)
    }

    fn relation(
        &mut self,
        relation: &description::Relation,
        pack: &description::Pack,
        dimensions: usize,
    ) -> Result<PartRelation> {
        use description::Relation::*;
        let (Near { wish, .. }
        | Far { wish, .. }
        | Touches { wish, .. }
        | Aligned { wish, .. }
        | Balanced { wish, .. }
        | Wires { wish, .. }) = relation;
        let item = |this: &Self, name: &Name| this.look_up(name, &pack.parts, "part");
        let length =
            |this: &mut Self, text: Option<&Expr>| text.map_or(Ok(0.0), |text| this.not_negative(text, "a distance"));
        let mask = |axes: &[Axis]| {
            Vector::from_fn(|axis, _| f64::from(axis < dimensions && axes.iter().any(|&own| own as usize == axis)))
        };
        let (name, demand) = match relation {
            Near { part, to, within, .. } => {
                let demand = RelationKind::Near {
                    part: item(self, part)?,
                    to: item(self, to)?,
                    within: length(self, within.as_ref().or(pack.clearance.as_ref()))?,
                };
                (format!("`{}` near `{}`", part.value, to.value), demand)
            }
            Far { part, from, by, .. } => {
                let demand =
                    RelationKind::Far { part: item(self, part)?, from: item(self, from)?, by: length(self, Some(by))? };
                (format!("`{}` far from `{}`", part.value, from.value), demand)
            }
            Touches { part, wall, within, .. } => {
                let sides = (0..2 * dimensions).filter(|&side| wall.is_none_or(|wall| wall as usize == side));
                let walls: Vec<(usize, bool)> = sides.map(|side| (side / 2, side % 2 == 1)).collect();
                if walls.is_empty() {
                    return Err(self.error(part.location, "the container has no such wall"));
                }
                let wall = wall.map_or("a wall".to_owned(), |wall| format!("the {wall:?}").to_lowercase());
                (
                    format!("`{}` at {wall}", part.value),
                    RelationKind::Touches { part: item(self, part)?, walls, within: length(self, within.as_ref())? },
                )
            }
            Aligned { parts, on, .. } => {
                let names: Vec<String> = parts.iter().map(|part| format!("`{}`", part.value)).collect();
                let parts = parts.iter().map(|part| item(self, part)).collect::<Result<_>>()?;
                (format!("the alignment of {}", names.join(", ")), RelationKind::Aligned { parts, axes: mask(on) })
            }
            Balanced { at, on, within, .. } => {
                let (at, axes) =
                    (self.constant::<Vector>(at)?.into(), mask(on.as_deref().unwrap_or(&[Axis::X, Axis::Y, Axis::Z])));
                (
                    "the centre of mass".to_owned(),
                    RelationKind::Balanced { at, axes, within: length(self, within.as_ref())? },
                )
            }
            Wires { connections, within, .. } => {
                if within.is_none() && wish.is_none() {
                    return Err(self.error_at_field("connections", "wires need a limit, `within`, or a `wish`"));
                }
                let mut wires = Vec::new();
                for wire in connections {
                    let mut end = |name: &Name, at: Option<&Expr>| -> Result<(usize, Option<Point>)> {
                        Ok((item(self, name)?, at.map(|at| self.constant::<Vector>(at)).transpose()?.map(Point::from)))
                    };
                    let ends = [end(&wire.from, wire.from_at.as_ref())?, end(&wire.to, wire.to_at.as_ref())?];
                    wires.push(Wire {
                        ends,
                        times: wire.times.as_ref().map_or(Ok(1.0), |text| self.not_negative(text, "`times`"))?,
                    });
                }
                ("the wires".to_owned(), RelationKind::Wires { wires, within: length(self, within.as_ref())? })
            }
        };
        Ok(PartRelation {
            name,
            kind: demand,
            wish: wish.as_ref().map(|text| self.not_negative(text, "the weight of a wish")).transpose()?,
        })
    }
}
