//! Where a room would best go, of the places that are free: back towards the room that its path must close on, and out
//! into open ground if many rooms are still to hang on it.

use nalgebra::Vector2;

use super::Builder;
use crate::layout::rooms::graph::Chain;
use crate::layout::rooms::rect::Rect;
use crate::layout::rooms::study::Study;

/// With so many rooms left, a path should be between these shares of their full stretch from its target. Nearer, it
/// ties itself in knots; farther, it cannot get back.
const SLACK: [f64; 2] = [0.4, 0.6];
/// The places that are compared for a room on a path that must close.
const PATH_SAMPLES: usize = 8;
/// How much open ground counts against keeping within the slack.
const OUTWARD: f64 = 0.3;

/// On a site, a room with no more than so many hanging on it compares so many places for the walls that it would share.
/// It trades variety against scraps of ground that no room can use.
const LIGHT: usize = 3;
const SNUG_SAMPLES: usize = 6;

pub(super) struct Bearing {
    /// How many places are worth comparing.
    pub samples: usize,
    /// Whether walls that are shared with other rooms count in a place's favour.
    pub is_snug: bool,
    outward: Vector2<f64>,
    /// A point, and the least and the greatest distance to keep from it.
    tether: Option<(Vector2<f64>, [f64; 2])>,
}

impl Bearing {
    pub fn new(study: &Study, room: usize, outward: Vector2<f64>) -> Self {
        let load = study.chains.loads[room];
        let is_snug = study.programme.site.is_some() && load <= LIGHT;
        let samples = if is_snug { SNUG_SAMPLES } else { 1 + 2 * (1 + load).ilog2() as usize };
        Self { samples, is_snug, outward, tether: None }
    }

    /// Of a room with these bounds. Less is better.
    pub fn misfit(&self, bounds: Rect) -> f64 {
        let centre = Vector2::from(bounds.centre());
        let strain = |(point, [least, most]): (Vector2<f64>, [f64; 2])| {
            let distance = (centre - point).norm();
            (least - distance).max(distance - most).max(0.0)
        };
        self.tether.map_or(0.0, strain) - OUTWARD * self.outward.dot(&centre)
    }
}

impl Builder<'_> {
    fn centre(&self, room: usize) -> Option<Vector2<f64>> {
        self.board.sketch.spots[room].map(|spot| self.study.programme.bounds(spot).centre().into())
    }

    /// The way from a chain's holder to open ground. Every room pushes, and so do all that are still to hang on it.
    pub(super) fn outward(&self, chain: &Chain) -> Vector2<f64> {
        let study = self.study;
        let is_worth_it = chain.weight > chain.rooms.len();
        let Some(from) = chain.holder.filter(|_| is_worth_it).and_then(|holder| self.centre(holder)) else {
            return Vector2::zeros();
        };
        let placed = (0..study.graph.len()).map(|room| (room, 1));
        let to_come = study.chains.all.iter().zip(&self.is_laid).filter(|&(_, is_laid)| !is_laid);
        let mut push = Vector2::zeros();
        for (room, count) in placed.chain(to_come.filter_map(|(chain, _)| Some((chain.holder?, chain.weight)))) {
            if let Some(away) = self.centre(room).map(|centre| from - centre) {
                push += away * (count as f64 / (1.0 + away.norm_squared()));
            }
        }
        push.try_normalize(0.0).unwrap_or_default()
    }

    /// For the greedy start of the room at this position in a chain.
    pub(super) fn bearing(&self, chain: &Chain, position: usize, outward: Vector2<f64>) -> Bearing {
        let study = self.study;
        let (programme, room) = (&*study.programme, chain.rooms[position]);
        let tether = chain.target.and_then(|target| self.centre(target)).map(|target| {
            let corridors = &programme.link(study.graph.neighbours[room][0].passage).corridors;
            let (stride, left) = (study.scale + programme.side(corridors), chain.rooms.len() - position);
            (
                target,
                [SLACK[0] * left.min(position + 1) as f64, 1.0 + SLACK[1] * (left - 1) as f64]
                    .map(|rooms| rooms * stride),
            )
        });
        let free = Bearing::new(study, room, outward);
        Bearing { samples: free.samples.max(if tether.is_some() { PATH_SAMPLES } else { 0 }), tether, ..free }
    }
}
