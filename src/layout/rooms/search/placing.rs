//! Finding a shape and a place for one room: where the configuration spaces of its neighbours meet, on free ground.

use rand::RngExt;
use rand::seq::SliceRandom;
use smallvec::SmallVec;

use super::Builder;
use super::bearing::Bearing;
use super::crowd::Body;
use crate::layout::rooms::graph::Neighbour;
use crate::layout::rooms::programme::Choice;
use crate::layout::rooms::rect::{Rect, Xy};
use crate::layout::rooms::spaces::Space;
use crate::layout::rooms::template::Spot;
use crate::search::{Random, pick_weighted};

/// A region is thinned to so many patches. It trades the time of a move against the places that it can miss.
const MOST_PATCHES: usize = 128;
/// The chance that a shape is drawn although its repeat rule forbids it, so that two rooms can swap.
const POACHING: f64 = 0.1;
/// The chance that a room goes as near as it can to a neighbour that it cannot reach.
const REACHING: f64 = 0.6;
/// The chance that a room on a site goes into a corner of the free ground, where it wastes least.
const CORNERING: f64 = 0.6;

/// Places for a room's origin, and their weight.
pub(super) type Patch = (Rect, f64);

/// The places at which a room could be joined to one of its neighbours.
struct Reach {
    space: Space,
    from: Xy,
    is_first: bool,
}

impl Reach {
    fn patches(&self) -> impl Iterator<Item = Patch> {
        self.space.iter().map(|piece| {
            let offsets = if self.is_first { piece.offsets.negated() } else { piece.offsets };
            (offsets.moved(self.from), piece.through.map_or(1.0, |through| through.corridor.weight))
        })
    }
}

pub(super) fn point_in(rect: Rect, random: &mut Random) -> Xy {
    [0, 1].map(|axis| {
        if rect.size()[axis] == 0 { rect.low[axis] } else { random.random_range(rect.low[axis]..=rect.high[axis]) }
    })
}

fn corner_of(rect: Rect, random: &mut Random) -> Xy {
    rect.corners()[random.random_range(0..4)]
}

/// Replaces `region` with `narrower`, unless that would leave nothing. Says whether it did.
fn narrow(region: &mut Vec<Patch>, narrower: &mut Vec<Patch>, random: &mut Random) -> bool {
    if narrower.is_empty() {
        return false;
    }
    while narrower.len() > MOST_PATCHES {
        narrower.swap_remove(random.random_range(0..narrower.len()));
    }
    std::mem::swap(region, narrower);
    narrower.clear();
    true
}

impl Builder<'_> {
    /// By weight, and nearly always one that the repeat rules allow.
    pub(super) fn draw_variant(&mut self, room: usize) -> usize {
        let study = self.study;
        let (menu, heeds_rules) = (&study.menus[room], !self.random.random_bool(POACHING));
        let if_free = |choice: &Choice| {
            let mut weight = choice.weight;
            self.board.rivals(Body::Room(room), choice.variant, |_| weight = 0.0);
            weight
        };
        let free = heeds_rules.then(|| pick_weighted(menu.iter().map(if_free), &mut self.random)).flatten();
        let any = || pick_weighted(menu.iter().map(|choice| choice.weight), &mut self.random);
        menu[free.or_else(any).unwrap_or(0)].variant
    }

    /// For a room that is not on the board. It is joined to at most `heeded` of its neighbours on purpose.
    pub(super) fn find_spot(&mut self, room: usize, variant: usize, heeded: usize, bearing: &Bearing) -> Spot {
        let study = self.study;
        let programme = &*study.programme;
        if let Some(at) = programme.rooms[room].fixed {
            return Spot { variant, at };
        }
        let mut neighbours: SmallVec<[Neighbour; 8]> = SmallVec::from_slice(&study.graph.neighbours[room]);
        neighbours.shuffle(&mut self.random);
        let (mut region, mut narrower) = std::mem::take(&mut self.scratch);
        let (mut joined, mut missed, mut near) = (0, None, None);
        region.clear();
        for next in neighbours {
            let Some(other) = self.board.sketch.spots[next.room] else { continue };
            let passage = programme.passages[next.passage];
            let is_first = passage.rooms[0] == room;
            let pair = if is_first { [variant, other.variant] } else { [other.variant, variant] };
            let reach = Reach { space: self.spaces.of(programme, passage.link, pair), from: other.at, is_first };
            if joined == 0 {
                narrower.extend(reach.patches());
            } else if joined < heeded {
                for (rect, weight) in reach.patches() {
                    narrower.extend(region.iter().filter_map(|patch| Some((patch.0.meet(rect)?, patch.1 * weight))));
                }
            }
            near = Some(other.at);
            if narrow(&mut region, &mut narrower, &mut self.random) { joined += 1 } else { missed = Some(reach) }
        }
        let (own, rects) = (programme.variants[variant].bounds, &programme.variants[variant].rects);
        if region.is_empty() {
            let on_site = programme.site.as_ref().map(|site| site.bounds().sum(own.negated()));
            region.push((near.map(Rect::point).or(on_site).unwrap_or(Rect::point([0; 2])), 1.0));
        }
        // An obstacle that would leave no place at all is ignored, and left to the energy.
        let all = region.iter().map(|patch| patch.0).fold(region[0].0, Rect::join);
        self.board.obstacles(room, all.sum(own), |ground| {
            for barred in rects.iter().map(|&rect| ground.barring(rect)) {
                if region.iter().any(|patch| patch.0.meet(barred).is_some()) {
                    region
                        .iter()
                        .for_each(|&(rect, weight)| rect.without(barred, |left| narrower.push((left, weight))));
                    narrow(&mut region, &mut narrower, &mut self.random);
                }
            }
        });
        let nearest = missed.filter(|_| self.random.random_bool(REACHING)).and_then(|missed| {
            let pairs = missed.patches().flat_map(|(goal, _)| region.iter().map(move |patch| (patch.0, goal)));
            pairs.min_by_key(|&(rect, goal)| rect.distance(goal))
        });
        let at = match nearest {
            Some((rect, goal)) => rect.nearest_to(point_in(goal, &mut self.random)),
            None => self.sample(&region, variant, bearing),
        };
        self.scratch = (region, narrower);
        Spot { variant, at }
    }

    /// The best of a few random points.
    fn sample(&mut self, region: &[Patch], variant: usize, bearing: &Bearing) -> Xy {
        let study = self.study;
        let mut draw = || {
            let rect = region[pick_weighted(region.iter().map(|patch| patch.1), &mut self.random).unwrap_or(0)].0;
            let is_cornered = study.programme.site.is_some() && self.random.random_bool(CORNERING);
            let at = if is_cornered { corner_of(rect, &mut self.random) } else { point_in(rect, &mut self.random) };
            let contact = if bearing.is_snug { self.board.contact(Spot { variant, at }) } else { 0 };
            (bearing.misfit(study.programme.bounds(Spot { variant, at })) - contact as f64, at)
        };
        let first = draw();
        (1..bearing.samples).map(|_| draw()).fold(first, |best, next| if next.0 < best.0 { next } else { best }).1
    }
}
