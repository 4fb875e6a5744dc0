//! Chooses a room's variant and position, in the intersection of its neighbours' configuration spaces, less obstacles.

use rand::RngExt;
use rand::seq::SliceRandom;
use smallvec::SmallVec;

use super::heuristic::PlacementHeuristic;
use super::room_grid::Occupant;
use super::state::LayoutState;
use crate::layout::rooms::analysis::GraphAnalysis;
use crate::layout::rooms::config_space::{ConfigSpace, SpaceCache};
use crate::layout::rooms::graph::Neighbour;
use crate::layout::rooms::shapes::{GridPose, Rect, Xy};
use crate::layout::rooms::spec::WeightedVariant;
use crate::search::{Random, pick_weighted};

/// A region is thinned to this many rectangles. It trades the time of a move against the positions that it can miss.
const MAX_REGION_RECTS: usize = 128;
/// The chance that a shape is drawn although its repeat rule forbids it, so that two rooms can swap.
const IGNORE_REPEAT_CHANCE: f64 = 0.1;
/// The chance that a room goes as near as it can to a neighbour that it cannot be connected to.
const APPROACH_CHANCE: f64 = 0.6;
/// The chance that a room on a site goes into a corner of the free region, where it wastes the least space.
const CORNER_CHANCE: f64 = 0.6;

/// Positions for a room's origin, and their weight.
type WeightedRect = (Rect, f64);

pub(super) struct Placer<'a> {
    pub analysis: &'a GraphAnalysis,
    pub state: LayoutState<'a>,
    pub spaces: SpaceCache,
    /// Two regions whose allocations are reused.
    scratch: (Vec<WeightedRect>, Vec<WeightedRect>),
}

/// The positions at which a room could be connected to one placed neighbour.
struct NeighbourSpace {
    space: ConfigSpace,
    from: Xy,
    is_first: bool,
}

impl NeighbourSpace {
    fn rects(&self) -> impl Iterator<Item = WeightedRect> {
        self.space.iter().map(|piece| {
            let offsets = if self.is_first { piece.offsets.negated() } else { piece.offsets };
            (offsets.moved(self.from), piece.route.map_or(1.0, |route| route.corridor.weight))
        })
    }
}

pub(super) fn point_in(rect: Rect, rng: &mut Random) -> Xy {
    let mut between = |low, high| if low == high { low } else { rng.random_range(low..=high) };
    [0, 1].map(|axis| between(rect.low[axis], rect.high[axis]))
}

/// Replaces `region` with `narrower`, unless that is empty. Returns whether it did.
fn narrow(region: &mut Vec<WeightedRect>, narrower: &mut Vec<WeightedRect>, rng: &mut Random) -> bool {
    if narrower.is_empty() {
        return false;
    }
    while narrower.len() > MAX_REGION_RECTS {
        narrower.swap_remove(rng.random_range(0..narrower.len()));
    }
    std::mem::swap(region, narrower);
    narrower.clear();
    true
}

impl<'a> Placer<'a> {
    pub fn new(analysis: &'a GraphAnalysis) -> Self {
        Self { analysis, state: LayoutState::new(analysis), spaces: Default::default(), scratch: Default::default() }
    }

    /// Draws a variant by weight. It is nearly always one that the repeat rules allow.
    pub fn draw_variant(&self, room: usize, rng: &mut Random) -> usize {
        let analysis = self.analysis;
        let (domain, obeys_rules) = (&analysis.domains[room], !rng.random_bool(IGNORE_REPEAT_CHANCE));
        let if_free = |choice: &WeightedVariant| {
            let mut weight = choice.weight;
            self.state.duplicates(Occupant::Room(room), choice.variant, |_| weight = 0.0);
            weight
        };
        let free = obeys_rules.then(|| pick_weighted(domain.iter().map(if_free), rng)).flatten();
        let any = || pick_weighted(domain.iter().map(|choice| choice.weight), rng);
        domain[free.or_else(any).unwrap_or(0)].variant
    }

    /// The room must be unplaced.
    pub fn find_pose(&mut self, room: usize, variant: usize, hint: &PlacementHeuristic, rng: &mut Random) -> GridPose {
        let analysis = self.analysis;
        let spec = &*analysis.spec;
        if let Some(at) = spec.rooms[room].fixed {
            return GridPose { variant, at };
        }
        let mut neighbours: SmallVec<[Neighbour; 8]> = SmallVec::from_slice(&analysis.graph.neighbours[room]);
        neighbours.shuffle(rng);
        let (mut region, mut narrower) = std::mem::take(&mut self.scratch);
        let (mut joined, mut missed, mut near) = (0, None, None);
        region.clear();
        for next in neighbours {
            let Some(other) = self.state.layout.poses[next.room] else { continue };
            let passage = spec.passages[next.passage];
            let is_first = passage.rooms[0] == room;
            let pair = if is_first { [variant, other.variant] } else { [other.variant, variant] };
            let allowed =
                NeighbourSpace { space: self.spaces.get(spec, passage.type_index, pair), from: other.at, is_first };
            if joined == 0 {
                narrower.extend(allowed.rects());
            } else if joined < hint.max_neighbours {
                for (rect, weight) in allowed.rects() {
                    narrower.extend(region.iter().filter_map(|own| Some((own.0.intersection(rect)?, own.1 * weight))));
                }
            }
            near = Some(other.at);
            if narrow(&mut region, &mut narrower, rng) { joined += 1 } else { missed = Some(allowed) }
        }
        let (own, rects) = (spec.variants[variant].bounds, &spec.variants[variant].rects);
        if region.is_empty() {
            let on_site = spec.site.as_ref().map(|site| site.bounds().sum(own.negated()));
            region.push((near.map(Rect::point).or(on_site).unwrap_or(Rect::point([0; 2])), 1.0));
        }
        // An obstacle that would leave no place at all is ignored, and left to the energy.
        let all = region.iter().map(|part| part.0).fold(region[0].0, Rect::join);
        self.state.obstacles(room, all.sum(own), |zone| {
            for barred in rects.iter().map(|&rect| zone.no_fit_offsets(rect)) {
                if region.iter().any(|part| part.0.intersection(barred).is_some()) {
                    for &(rect, weight) in &region {
                        rect.without(barred, |left| narrower.push((left, weight)));
                    }
                    narrow(&mut region, &mut narrower, rng);
                }
            }
        });
        let nearest = missed.filter(|_| rng.random_bool(APPROACH_CHANCE)).and_then(|missed| {
            let pairs = missed.rects().flat_map(|(goal, _)| region.iter().map(move |part| (part.0, goal)));
            pairs.min_by_key(|&(rect, goal)| rect.distance(goal))
        });
        let at = match nearest {
            Some((rect, goal)) => rect.nearest_to(point_in(goal, rng)),
            None => self.sample(&region, variant, hint, rng),
        };
        self.scratch = (region, narrower);
        GridPose { variant, at }
    }

    /// The best of a few random points.
    fn sample(&self, region: &[WeightedRect], variant: usize, heuristic: &PlacementHeuristic, rng: &mut Random) -> Xy {
        let analysis = self.analysis;
        let mut draw = || {
            let rect = region[pick_weighted(region.iter().map(|part| part.1), rng).unwrap_or(0)].0;
            let is_cornered = analysis.spec.site.is_some() && rng.random_bool(CORNER_CHANCE);
            let at = if is_cornered { rect.corners()[rng.random_range(0..4)] } else { point_in(rect, rng) };
            let contact = if heuristic.prefers_contact { self.state.contact(GridPose { variant, at }) } else { 0 };
            (heuristic.cost(analysis.spec.bounds(GridPose { variant, at })) - contact as f64, at)
        };
        let first = draw();
        (1..heuristic.samples).map(|_| draw()).fold(first, |best, next| if next.0 < best.0 { next } else { best }).1
    }
}
