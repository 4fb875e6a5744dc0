//! Finding the rooms and corridors near a place.
//!
//! Each is filed under the square that its lowest corner is in. The squares wrap round, so the ground has no edge.

use crate::layout::rooms::rect::{Rect, Xy, minus};
use crate::layout::rooms::template::Spot;

/// What covers ground.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Body {
    Room(usize),
    /// Of this passage.
    Corridor(usize),
}

#[derive(Clone, Copy)]
pub(super) struct Member {
    pub body: Body,
    pub spot: Spot,
    pub bounds: Rect,
}

pub(super) struct Crowd {
    squares: Vec<Vec<Member>>,
    /// The number of squares each way, which is a power of two, and the logarithm of their side.
    count: i32,
    shift: u32,
    /// The greatest size of any member so far.
    largest: Xy,
}

impl Crowd {
    /// For so many rooms, with about this side.
    pub fn new(rooms: usize, side: f64) -> Self {
        let count = rooms.isqrt().next_power_of_two();
        let shift = ((2.0 * side) as u32).next_power_of_two().ilog2();
        Self { squares: vec![Vec::new(); count * count], count: count as i32, shift, largest: [0; 2] }
    }

    fn position(&self, [column, row]: Xy) -> usize {
        ((column & (self.count - 1)) + (row & (self.count - 1)) * self.count) as usize
    }

    fn square_of(&mut self, bounds: Rect) -> &mut Vec<Member> {
        let position = self.position(bounds.low.map(|low| low >> self.shift));
        &mut self.squares[position]
    }

    pub fn add(&mut self, member: Member) {
        self.largest = [0, 1].map(|axis| self.largest[axis].max(member.bounds.size()[axis]));
        self.square_of(member.bounds).push(member);
    }

    pub fn remove(&mut self, member: Member) {
        self.square_of(member.bounds).retain(|other| other.body != member.body);
    }

    /// Visits those whose bounds overlap the ground.
    pub fn visit(&self, ground: Rect, mut visit: impl FnMut(&Member)) {
        let [low, high] = [minus(ground.low, self.largest), ground.high].map(|at| at.map(|at| at >> self.shift));
        let [columns, rows] = [0, 1].map(|axis| low[axis]..(high[axis] + 1).min(low[axis] + self.count));
        for row in rows {
            for column in columns.clone() {
                let members = self.squares[self.position([column, row])].iter();
                members.filter(|member| member.bounds.depth(ground) > 0).for_each(&mut visit);
            }
        }
    }
}
