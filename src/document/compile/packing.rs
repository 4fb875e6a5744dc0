//! A document that packs parts.

use std::sync::Arc;

use nalgebra::Matrix3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Compiler;
use crate::collide::Container;
use crate::design::Shape;
use crate::document::description::{self};
use crate::document::notation::{Expr, Name, Short};
use crate::error::Result;
use crate::geometry::{Transform, Vector, transform};
use crate::pack::{AllowedTurns, ItemSpec, Packing, PackingSpec};
use crate::problem::Problem;

/// Of the turn of a pinned part, whose numbers may have been written to eight digits.
const MOST_DISTORTION: f64 = 1e-7;

pub(super) fn compile(compiler: &mut Compiler) -> Result<Option<Arc<dyn Problem>>> {
    let Some(pack) = &compiler.description.pack else { return Ok(None) };
    compiler.realisation()?;
    let packing = compiler.packing(pack)?;
    compiler.warnings.extend(packing.units_warning());
    Ok(Some(Arc::new(packing)))
}

impl Compiler<'_> {
    fn packing(&mut self, pack: &description::Pack) -> Result<Packing> {
        self.require_no_derivation()?;
        let grammar = (!self.description.rules.0.is_empty()).then(|| self.grammar()).transpose()?;
        let shapes = grammar.as_ref().map_or_else(|| self.shapes(), |grammar| Ok(grammar.start.shapes.clone()))?;
        let container = self.container(&shapes)?;
        let solids: FxHashMap<&str, &Arc<Shape>> = self.description.solids.names().zip(&shapes).collect();
        let is_knapsack = container.is_none()
            && pack.goal.0.definition().needs_container
            && pack.parts.names().all(|name| !solids.contains_key(name));
        let mut supplies: Vec<ItemSpec> = Vec::new();
        for (name, Short(stock)) in &pack.parts.0 {
            let shape = match solids.get(&*name.value) {
                Some(&shape) => shape.clone(),
                None if is_knapsack => Arc::new(Shape::nothing().renamed(&name.value)),
                None => shapes[self.look_up(name, &self.description.solids, "solid")?].clone(),
            };
            supplies.push(self.supply(shape, stock, pack)?);
        }
        let mut amount =
            |text: &Option<Expr>, what: &str| text.as_ref().map(|text| self.not_negative(text, what)).transpose();
        let (clearance, most_weight) =
            (amount(&pack.clearance, "the clearance")?, amount(&pack.max_weight, "`max_weight`")?);
        let support = pack
            .support
            .as_ref()
            .map(|text| self.number(text, "`support`", "from 0 to 1", |share| (0.0..=1.0).contains(&share)));
        let zone = |name: &Name| Ok(shapes[self.look_up(name, &self.description.solids, "solid")?].clone());
        let brief = PackingSpec {
            keep_out: pack.keep_out.iter().map(zone).collect::<Result<_>>()?,
            pinned: self.pins(pack, &supplies)?,
            relations: self.relations(pack, &mut supplies, container.as_ref())?,
            goal: pack.goal.0.definition(),
            clearance: clearance.unwrap_or(0.0),
            support: support.transpose()?.unwrap_or(0.0),
            max_weight: most_weight.unwrap_or(f64::INFINITY),
            supplies,
            container,
            grammar,
        };
        self.require_sense(&brief, pack)?;
        let (needs_boxes, packing) = (brief.support > 0.0, Packing::new(brief));
        if let Some(name) = packing.floating_pin() {
            return Err(self.error_at_field(
                "pinned",
                format!("`{name}` is pinned out of the container: it must lie on z = 0, and in a bar on y = 0 too"),
            ));
        }
        let mut total = 0usize;
        for (count, (name, _)) in packing.counts().zip(&pack.parts.0) {
            total = total.saturating_add(count);
            self.limits.require_room_to_pack(total, &name.value, |cause| self.error(name.location, cause))?;
        }
        let flaw = match total {
            0 => "there are no parts to pack".to_owned(),
            _ if needs_boxes && !packing.is_all_boxes() => {
                "support is for boxes in a box, and some of these are other shapes".to_owned()
            }
            _ => return Ok(packing),
        };
        Err(self.error_at_field("parts", flaw))
    }

    fn require_no_derivation(&self) -> Result<()> {
        let description = self.description;
        let of_grammars = [
            ("start", description.start.is_empty() || !description.rules.0.is_empty()),
            ("colours", description.colours.0.is_empty()),
            ("constraints", description.constraints.is_empty()),
            ("derive", description.derive.is_empty()),
            ("search", description.search.is_none()),
            ("finish", description.finish.is_empty()),
        ];
        match of_grammars.into_iter().find(|(_, is_absent)| !is_absent) {
            Some(("start", _)) => Err(self
                .error_at_field("start", "a document with `pack` has a `start` only if it has rules")
                .help("use `pinned`")),
            Some((field, _)) => {
                Err(self.error_at_field(field, format!("a document with `pack` cannot have `{field}`")))
            }
            None if description.start.is_empty() && !description.rules.0.is_empty() => {
                Err(self.error_at_field("rules", "rules need a first part, in `start`"))
            }
            None => Ok(()),
        }
    }

    fn supply(&mut self, shape: Arc<Shape>, stock: &description::Supply, pack: &description::Pack) -> Result<ItemSpec> {
        let is_any = |text: &Expr| text.as_text().is_some_and(|word| word.eq_ignore_ascii_case("any"));
        let count = match &stock.count {
            Some(text) if is_any(text) => None,
            Some(text) => Some(self.count(text, "a count")?.min(self.limits.most_parts_to_pack() as u64 + 1) as usize),
            None => Some(1),
        };
        let mut amount =
            |text: &Option<Expr>, what: &str| text.as_ref().map(|text| self.not_negative(text, what)).transpose();
        let (value, weight) = (amount(&stock.value, "a value")?, amount(&stock.weight, "a weight")?.unwrap_or(0.0));
        let vertical: Vector = stock.vertical.as_ref().map_or(Ok(Vector::repeat(1.0)), |text| self.constant(text))?;
        let turns = AllowedTurns {
            rotation: stock.rotation.unwrap_or(pack.rotation).0,
            angles: stock.angles.iter().map(|text| self.constant(text)).collect::<Result<_>>()?,
            vertical: vertical.map(|flag| flag != 0.0).into(),
            are_distinct: false,
        };
        Ok(ItemSpec { shape, count, value, weight, turns })
    }

    /// The document's, and then the run's.
    fn pins(&mut self, pack: &description::Pack, supplies: &[ItemSpec]) -> Result<Vec<(usize, Transform)>> {
        const NOT_RIGID: &str = "a pinned part may be moved and turned, but not scaled or mirrored";
        let is_rigid = |at: &Transform| {
            let turn = transform::linear(at);
            transform::is_usable(at)
                && turn.determinant() > 0.0
                && (turn.tr_mul(&turn) - Matrix3::identity()).amax() < MOST_DISTORTION
        };
        let mut pins = Vec::new();
        for pin in &pack.pinned {
            let at = pin.at.as_ref().map_or(Ok(Transform::identity()), |text| self.constant(text))?;
            pins.push((
                self.look_up(&pin.part, &pack.parts, "part")?,
                Some(at).filter(is_rigid).ok_or_else(|| self.error(pin.part.location, NOT_RIGID))?,
            ));
        }
        let (names, source) = (|| supplies.iter().map(|supply| supply.shape.name()), self.source);
        let numbers: FxHashMap<&str, usize> = names().zip(0..).collect();
        for (name, at) in self.overrides.pins {
            let unknown = || source.error(format!("there is no part called `{name}` to pin")).suggest(name, names());
            pins.push((
                numbers.get(&**name).copied().ok_or_else(unknown)?,
                Some(*at).filter(is_rigid).ok_or_else(|| source.error(NOT_RIGID))?,
            ));
        }
        Ok(pins)
    }

    /// Refuses what cannot be asked together.
    fn require_sense(&self, brief: &PackingSpec, pack: &description::Pack) -> Result<()> {
        let PackingSpec { supplies, container, goal, .. } = brief;
        let (has_bodies, has_relations) =
            (supplies.iter().any(|supply| supply.shape.has_body()), !brief.relations.is_empty());
        let is_endless = matches!(container, None | Some(Container::Strip(_) | Container::Plane));
        let (has_rules, has_support) = (brief.grammar.is_some(), brief.support > 0.0);
        let is_bar = matches!(container, Some(Container::Bar(_)));
        let flaws = [
            (has_relations && is_bar, "relations", "relations need a container of two or three dimensions"),
            (
                has_bodies && goal.needs_container && matches!(container, None | Some(Container::Plane)),
                "pack",
                "parts that have shapes need a container with an end, unless the goal is `Smallest`",
            ),
            (
                !has_bodies && brief.pinned.len() + brief.keep_out.len() + brief.relations.len() > 0,
                "pack",
                "parts without shapes have no places",
            ),
            (!has_bodies && goal.needs_shapes && goal.needs_container, "goal", "parts without shapes have no height"),
            (
                has_relations && (is_endless || goal.has_many_containers || !goal.needs_container),
                "relations",
                "relations need one container of a fixed size",
            ),
            (
                has_rules && (has_relations || goal.has_many_containers || !brief.pinned.is_empty()),
                "rules",
                "parts that rules place are in one container, with no relations or pins",
            ),
            (
                has_support && (has_rules || has_relations),
                "support",
                "support cannot be asked together with rules or relations",
            ),
            (
                has_support && container.as_ref().is_some_and(|container| container.dimensions() < 3),
                "support",
                "support is for boxes in a box, and this container is flat",
            ),
            (
                has_support && brief.clearance > 0.0,
                "support",
                "boxes cannot both rest on each other and keep a clearance",
            ),
        ];
        if let Some((_, field, flaw)) = flaws.into_iter().find(|flaw| flaw.0) {
            return Err(self.error_at_field(field, flaw));
        }
        if let Some(name) = self
            .description
            .start
            .iter()
            .flat_map(|start| &start.solid)
            .find(|name| pack.parts.position(&name.value).is_none())
        {
            return Err(
                self.error(name.location, format!("`{}` is in the start, so it must be among the `parts`", name.value))
            );
        }
        let mut names = FxHashSet::default();
        for (supply, (name, _)) in supplies.iter().zip(&pack.parts.0) {
            let has_end = !is_endless || (supply.weight > 0.0 && brief.max_weight.is_finite());
            let flaw = match supply.count {
                _ if !names.insert(supply.shape.name()) => "has the name of another part",
                None if goal.needs_all || has_relations => "is unlimited, so not all of it can be packed",
                None if !has_end => "is unlimited, and neither a container nor a limit on weight bounds it",
                _ => continue,
            };
            return Err(self.error(name.location, format!("`{}` {flaw}", name.value)));
        }
        Ok(())
    }
}
