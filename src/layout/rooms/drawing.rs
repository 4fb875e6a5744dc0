//! From a sketch to a design: a floor slab for each room and each corridor, and the doors.
//!
//! A part has its template's own coordinates, and carries the template's name as a label.

use std::sync::Arc;

use nalgebra::Point2;
use rustc_hash::FxHashMap;

use super::doorway::{Demand, Doorway};
use super::programme::{CORRIDOR, Programme};
use super::rect::Xy;
use super::sketch::{Joint, Sketch};
use super::template::Spot;
use crate::design::{Body, Colour, Design, Door, Placement, Shape};
use crate::geometry::{Vector, transform};
use crate::kernel::{Kind, Label, Solid};

/// Pale and far apart, so that names can be read on them. Templates take them in turn.
const FLOORS: [u32; 10] =
    [0xe9c89b, 0xa9c8a0, 0x9fc0d8, 0xe0a99b, 0xc3b1d6, 0xe6dc9c, 0x96cbc2, 0xdcb0c4, 0xc2b59b, 0xb0b9e0];
const CORRIDOR_FLOOR: u32 = 0xcfcbc4;

/// It keeps the slabs that it has made, so that one draft after another shares them.
#[derive(Default)]
pub(super) struct Drawer {
    /// By room, or none for a corridor, and by template.
    slabs: FxHashMap<(Option<usize>, usize), Arc<Shape>>,
}

impl Programme {
    pub(super) fn point(&self, at: Xy) -> Point2<f64> {
        at.map(|steps| self.length(steps)).into()
    }

    /// A slab for each name that a part can have.
    pub(super) fn blank(&self) -> Design {
        let rooms = self.rooms.iter().enumerate().map(|(position, room)| (Some(position), room.menu[0]));
        let corridor = self.links.iter().find_map(|link| Some((None, *link.corridors.first()?)));
        let slabs = rooms.chain(corridor).map(|(room, choice)| self.slab(room, self.variants[choice.variant].template));
        Design::of_shapes(slabs.collect())
    }

    fn slab(&self, room: Option<usize>, template: usize) -> Arc<Shape> {
        let outline: Vec<_> = self.templates[template].outline.corners().iter().map(|&at| self.point(at)).collect();
        let sunk = transform::translation(&(Vector::z() * -self.walls.floor));
        let solid = Solid::prism(&outline, &[], self.walls.floor).transformed(&sunk);
        Arc::new(Shape::new(room.map_or(CORRIDOR, |room| &self.rooms[room].name), Body::Solid(solid), false))
    }

    fn floor_colour(&self, room: Option<usize>, template: usize) -> Colour {
        let given = room.and_then(|room| self.rooms[room].colour).or(self.templates[template].colour);
        let [_, rgb @ ..] = if room.is_some() { FLOORS[template % FLOORS.len()] } else { CORRIDOR_FLOOR }.to_be_bytes();
        given.unwrap_or_else(|| Colour::from_rgb(rgb.map(|channel| f32::from(channel) / 255.0)))
    }

    /// In the middle of the longest stretch that two joined shapes both offer.
    fn door_between(&self, [a, b]: [Spot; 2], demand: Demand) -> Doorway {
        let doorways = |spot: Spot| self.variants[spot.variant].doorways.iter().map(move |one| one.moved(spot.at));
        let shared = doorways(a).flat_map(|exit| {
            let entries = doorways(b).filter(move |&entry| exit.leads_to(entry, demand));
            entries.filter_map(move |entry| Some((exit, exit.starts().meet(entry.starts())?)))
        });
        let (exit, starts) = shared.max_by_key(|(exit, starts)| starts.size()[exit.axis()]).expect("they are joined");
        let middle = [0, 1].map(|axis| starts.low[axis].midpoint(starts.high[axis]));
        Doorway { stretch: exit.door_at(middle), ..exit }
    }

    fn door(&self, part: usize, other: Option<usize>, Doorway { stretch, kind, .. }: Doorway, one_way: bool) -> Door {
        let [from, to] = [stretch.low, stretch.high].map(|end| self.point(end).into());
        Door { part, other, from, to, tag: kind.tag.map(|tag| self.tags[tag].clone()), one_way }
    }
}

impl Drawer {
    /// The rooms come first, in their order.
    pub fn design(&mut self, programme: &Programme, sketch: &Sketch) -> Design {
        let (mut design, mut known) = (Design::default(), FxHashMap::default());
        let mut add = |design: &mut Design, room: Option<usize>, spot: Spot| {
            let (template, turn) = (programme.variants[spot.variant].template, programme.variants[spot.variant].turn);
            let shape = *known.entry((room, template)).or_insert_with(|| {
                design
                    .shapes
                    .push(self.slabs.entry((room, template)).or_insert_with(|| programme.slab(room, template)).clone());
                design.shapes.len() - 1
            });
            let ([x, y], at) = ([[1, 0], [0, 1]].map(|axis| turn.of(axis).map(f64::from)), programme.point(spot.at));
            let transform =
                transform::from_rows([[x[0], y[0], 0.0, at.x], [x[1], y[1], 0.0, at.y], [0.0, 0.0, 1.0, 0.0]]);
            let colour = Some(programme.floor_colour(room, template));
            let part = design.add(Placement { colour, ..Placement::new(shape, transform) });
            design.labels.add(Kind::Solid, part, Label::new(&programme.templates[template].name));
            (part, spot)
        };
        let spots = sketch.spots.iter().enumerate();
        let parts: Vec<_> = spots.map(|(room, spot)| spot.map(|spot| add(&mut design, Some(room), spot))).collect();
        for (passage, &joint) in programme.passages.iter().zip(&sketch.joints) {
            let [Some(first), Some(second)] = passage.rooms.map(|room| parts[room]) else { continue };
            let stages = match joint {
                Joint::Door => vec![first, second],
                Joint::Corridor(spot) => vec![first, add(&mut design, None, spot), second],
                Joint::Waiting | Joint::Broken(_) => continue,
            };
            let demand = programme.links[passage.link].demand;
            for &[(part, a), (other, b)] in stages.array_windows() {
                design.doors.push(programme.door(
                    part,
                    Some(other),
                    programme.door_between([a, b], demand),
                    demand.is_one_way,
                ));
            }
        }
        for (entrance, porch) in programme.entrances.iter().zip(&sketch.porches) {
            let placed = parts[entrance.room].zip(*porch);
            design.doors.extend(placed.map(|((part, _), porch)| programme.door(part, None, porch.door, false)));
        }
        design
    }
}
