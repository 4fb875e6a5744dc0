//! The relations of an arrangement, and the words in which messages speak of them.

use super::Inventory;
use crate::document::compile::Compiler;
use crate::document::description::furniture::Relation as Written;
use crate::document::notation::{Expr, Name};
use crate::error::Result;
use crate::layout::furniture::{EntityKind, RelationEnd, SpatialKind, SpatialRelation};
use crate::words::rounded;

impl Compiler<'_> {
    /// An end with no feature, and what it is called.
    fn whole(&self, name: &Name, inventory: &Inventory, may_be_room: bool) -> Result<(RelationEnd, String)> {
        let thing = inventory.find(&name.value).ok_or_else(|| {
            if self
                .description
                .arrange
                .iter()
                .flat_map(|arrange| arrange.groups.names())
                .any(|group| group == name.value)
            {
                return self
                    .error(name.location, format!("`{}` is a group", name.value))
                    .help("name one of its members");
            }
            let error = self
                .error(name.location, format!("there is no element, obstacle, place or door called `{}`", name.value));
            error.suggest(&name.value, inventory.things.iter().map(|thing| thing.name.as_str()))
        })?;
        match inventory.things[thing].kind {
            EntityKind::Room if may_be_room => {
                Ok((RelationEnd { entity: thing, feature: None }, "the room".to_owned()))
            }
            EntityKind::Room => Err(self
                .error(name.location, "the room can only be `a` of `Adjacent`")
                .help("name a point of it under `places`")),
            _ => Ok((RelationEnd { entity: thing, feature: None }, format!("`{}`", name.value))),
        }
    }

    fn with_side(
        &mut self,
        (end, words): (RelationEnd, String),
        side: Option<&Expr>,
        inventory: &Inventory,
    ) -> Result<(RelationEnd, String)> {
        let (Some(text), thing) = (side, &inventory.things[end.entity]) else { return Ok((end, words)) };
        if thing.kind == EntityKind::Place {
            return Err(self.error(text, format!("{words} is a point, and has no sides")));
        }
        let (names, count) = (&inventory.sides[end.entity], thing.sizes[0].outline.len());
        let side = self.side(text, names, count)?;
        let name =
            names.iter().find(|named| named.1 == side).map_or((side + 1).to_string(), |named| format!("`{}`", named.0));
        Ok((RelationEnd { feature: Some(side), ..end }, format!("side {name} of {words}")))
    }

    fn with_point(&self, name: &Name, point: Option<&Name>, inventory: &Inventory) -> Result<(RelationEnd, String)> {
        let (end, words) = self.whole(name, inventory, false)?;
        let (Some(point), names) = (point, &inventory.points[end.entity]) else { return Ok((end, words)) };
        let number = names.iter().position(|known| *known == point.value).ok_or_else(|| {
            let error = self.error(point.location, format!("{words} has no point called `{}`", point.value));
            error.suggest(&point.value, names.iter().map(String::as_str))
        })?;
        Ok((RelationEnd { feature: Some(number), ..end }, format!("point `{}` of {words}", point.value)))
    }

    pub(super) fn spatial_relation(&mut self, written: &Written, inventory: &Inventory) -> Result<SpatialRelation> {
        let (Written::Adjacent { a, b, wish, .. }
        | Written::Distance { a, b, wish, .. }
        | Written::Orient { a, b, wish, .. }
        | Written::Sight { a, b, wish, .. }
        | Written::Access { a, b, wish, .. }) = written;
        let wish = wish.as_ref().map(|text| self.not_negative(text, "the weight of a wish")).transpose()?;
        let ((end_a, of_a), (end_b, of_b)) = match written {
            Written::Adjacent { side_a, side_b, .. } | Written::Orient { side_a, side_b, .. } => {
                let (a, b) = (
                    self.whole(a, inventory, matches!(written, Written::Adjacent { .. }))?,
                    self.whole(b, inventory, false)?,
                );
                (self.with_side(a, side_a.as_ref(), inventory)?, self.with_side(b, side_b.as_ref(), inventory)?)
            }
            Written::Distance { point_a, point_b, .. } | Written::Sight { point_a, point_b, .. } => {
                (self.with_point(a, point_a.as_ref(), inventory)?, self.with_point(b, point_b.as_ref(), inventory)?)
            }
            Written::Access { .. } => (self.whole(a, inventory, false)?, self.whole(b, inventory, false)?),
        };
        let place = [(a, end_a), (b, end_b)]
            .into_iter()
            .find(|(_, end)| inventory.things[end.entity].kind == EntityKind::Place);
        let (demand, words) = match written {
            _ if end_a.entity == end_b.entity => {
                return Err(self.error(b.location, "a relation is between two different things"));
            }
            Written::Adjacent { .. } if let Some((name, _)) = place => {
                let error = self.error(name.location, format!("`{}` is a point, and has no sides", name.value));
                return Err(error.help("use `Distance`"));
            }
            Written::Adjacent { .. } => (SpatialKind::Adjacent, format!("{of_b} lies against {of_a}")),
            Written::Distance { limit, .. } => {
                let limit = if wish.is_some() {
                    self.not_negative(limit, "the limit")
                } else {
                    self.positive(limit, "the limit")
                }?;
                (SpatialKind::Distance(limit), format!("{of_a} is within {} of {of_b}", rounded(limit)))
            }
            Written::Orient { side_a: None, side_b: None, .. } => {
                return Err(self.error(a.location, "`Orient` needs `side_a` or `side_b`"));
            }
            Written::Orient { side_a: None, .. } => (SpatialKind::Orient, format!("{of_b} faces {of_a}")),
            Written::Orient { .. } => (SpatialKind::Orient, format!("{of_a} faces {of_b}")),
            Written::Sight { over, .. } => {
                let over = over.as_ref().map_or(Ok(0.0), |text| self.not_negative(text, "`over`"))?;
                (SpatialKind::Sight(over), format!("{of_b} can be seen from {of_a}"))
            }
            Written::Access { width, .. } => {
                let width = self.positive(width, "the width")?;
                (SpatialKind::Access(width), format!("a way {} wide leads from {of_a} to {of_b}", rounded(width)))
            }
        };
        Ok(SpatialRelation { kind: demand, ends: [end_a, end_b], wish, words, span: self.span(a.location) })
    }
}
