//! The relations of an arrangement, and the words in which messages speak of them.

use super::EntityTable;
use crate::document::compile::compiler::Compiler;
use crate::document::description::furniture::Relation as Written;
use crate::document::notation::{Expr, Name};
use crate::error::Result;
use crate::layout::furniture::{EntityKind, RelationEnd, SpatialKind, SpatialRelation};
use crate::words::rounded;

/// One end of a relation, and the words for it in messages.
type NamedEnd = (RelationEnd, String);

impl Compiler<'_> {
    /// An end that is a whole entity, not one of its sides or points.
    fn whole_entity(&self, name: &Name, table: &EntityTable, may_be_room: bool) -> Result<NamedEnd> {
        let entity = table.find(&name.value).ok_or_else(|| {
            let mut groups = self.description.arrange.iter().flat_map(|arrange| arrange.groups.names());
            if groups.any(|group| group == name.value) {
                return self.error(name, format!("`{}` is a group", name.value)).help("name one of its members");
            }
            let error =
                self.error(name, format!("there is no element, obstacle, place or door called `{}`", name.value));
            error.suggest(&name.value, table.entities.iter().map(|entity| entity.name.as_str()))
        })?;
        let words = match table.entities[entity].kind {
            EntityKind::Room if may_be_room => "the room".to_owned(),
            EntityKind::Room => {
                let error = self.error(name, "the room can only be `a` of `Adjacent`");
                return Err(error.help("name a point of it under `places`"));
            }
            _ => format!("`{}`", name.value),
        };
        Ok((RelationEnd { entity, feature: None }, words))
    }

    fn with_side(&mut self, (end, words): NamedEnd, side: Option<&Expr>, table: &EntityTable) -> Result<NamedEnd> {
        let (Some(expr), entity) = (side, &table.entities[end.entity]) else { return Ok((end, words)) };
        if entity.kind == EntityKind::Place {
            return Err(self.error(expr, format!("{words} is a point, and has no sides")));
        }
        let (names, count) = (&table.sides[end.entity], entity.sizes[0].outline.len());
        let side = self.side(expr, names, count)?;
        let name =
            names.iter().find(|named| named.1 == side).map_or((side + 1).to_string(), |named| format!("`{}`", named.0));
        Ok((RelationEnd { feature: Some(side), ..end }, format!("side {name} of {words}")))
    }

    fn with_point(&self, name: &Name, point: Option<&Name>, table: &EntityTable) -> Result<NamedEnd> {
        let (end, words) = self.whole_entity(name, table, false)?;
        let (Some(point), names) = (point, &table.points[end.entity]) else { return Ok((end, words)) };
        let number = names.iter().position(|known| *known == point.value).ok_or_else(|| {
            let error = self.error(point, format!("{words} has no point called `{}`", point.value));
            error.suggest(&point.value, names.iter().map(String::as_str))
        })?;
        Ok((RelationEnd { feature: Some(number), ..end }, format!("point `{}` of {words}", point.value)))
    }

    pub(super) fn spatial_relation(&mut self, written: &Written, table: &EntityTable) -> Result<SpatialRelation> {
        let (Written::Adjacent { a, b, wish, .. }
        | Written::Distance { a, b, wish, .. }
        | Written::Orient { a, b, wish, .. }
        | Written::Sight { a, b, wish, .. }
        | Written::Access { a, b, wish, .. }) = written;
        let wish = self.optional_not_negative(wish, "the weight of a wish")?;
        let ((end_a, of_a), (end_b, of_b)) = match written {
            Written::Adjacent { side_a, side_b, .. } | Written::Orient { side_a, side_b, .. } => {
                let a = self.whole_entity(a, table, matches!(written, Written::Adjacent { .. }))?;
                let b = self.whole_entity(b, table, false)?;
                (self.with_side(a, side_a.as_ref(), table)?, self.with_side(b, side_b.as_ref(), table)?)
            }
            Written::Distance { point_a, point_b, .. } | Written::Sight { point_a, point_b, .. } => {
                (self.with_point(a, point_a.as_ref(), table)?, self.with_point(b, point_b.as_ref(), table)?)
            }
            Written::Access { .. } => (self.whole_entity(a, table, false)?, self.whole_entity(b, table, false)?),
        };
        let place =
            [(a, end_a), (b, end_b)].into_iter().find(|(_, end)| table.entities[end.entity].kind == EntityKind::Place);
        let (kind, words) = match written {
            _ if end_a.entity == end_b.entity => {
                return Err(self.error(b, "a relation is between two different things"));
            }
            Written::Adjacent { .. } if let Some((name, _)) = place => {
                let error = self.error(name, format!("`{}` is a point, and has no sides", name.value));
                return Err(error.help("use `Distance`"));
            }
            Written::Adjacent { .. } => (SpatialKind::Adjacent, format!("{of_b} lies against {of_a}")),
            Written::Distance { limit, .. } => {
                let read = if wish.is_some() { Self::not_negative } else { Self::positive };
                let limit = read(self, limit, "the limit")?;
                (SpatialKind::Distance(limit), format!("{of_a} is within {} of {of_b}", rounded(limit)))
            }
            Written::Orient { side_a: None, side_b: None, .. } => {
                return Err(self.error(a, "`Orient` needs `side_a` or `side_b`"));
            }
            Written::Orient { side_a: None, .. } => (SpatialKind::Orient, format!("{of_b} faces {of_a}")),
            Written::Orient { .. } => (SpatialKind::Orient, format!("{of_a} faces {of_b}")),
            Written::Sight { over, .. } => {
                let over = self.optional_not_negative(over, "`over`")?.unwrap_or(0.0);
                (SpatialKind::Sight(over), format!("{of_b} can be seen from {of_a}"))
            }
            Written::Access { width, .. } => {
                let width = self.positive(width, "the width")?;
                (SpatialKind::Access(width), format!("a way {} wide leads from {of_a} to {of_b}", rounded(width)))
            }
        };
        Ok(SpatialRelation { kind, ends: [end_a, end_b], wish, words, span: self.span(a) })
    }
}
