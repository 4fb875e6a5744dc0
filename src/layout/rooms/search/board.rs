//! The sketch that is being worked on, with its energy and a journal to take changes back.
//!
//! The energy is a sum over faults, in steps of the grid. It is zero exactly when all that is placed is valid.

use super::crowd::{Body, Crowd, Member};
use crate::layout::rooms::rect::Rect;
use crate::layout::rooms::sketch::{Entry, Joint, Porch, Sketch};
use crate::layout::rooms::study::Study;
use crate::layout::rooms::template::{Repeat, Spot};

/// What any fault costs besides its size, as a share of a room's side. It trades few faults against small ones.
const FAULT: f64 = 0.25;

pub(super) struct Board<'a> {
    study: &'a Study,
    pub sketch: Sketch,
    pub energy: i64,
    crowd: Crowd,
    /// For each template that must never repeat, the bodies that have it.
    holders: Vec<Vec<Body>>,
    /// The entries that have been overwritten since the last commit.
    journal: Vec<Entry>,
    fault: i64,
}

/// A state that the board can go back to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    length: usize,
    pub energy: i64,
}

impl<'a> Board<'a> {
    pub fn new(study: &'a Study) -> Self {
        Self {
            sketch: Sketch::empty(&study.programme),
            energy: 0,
            crowd: Crowd::new(study.graph.len(), study.scale),
            holders: vec![Vec::new(); study.programme.templates.len()],
            journal: Vec::new(),
            fault: (FAULT * study.scale).ceil() as i64,
            study,
        }
    }

    pub fn mark(&self) -> Mark {
        Mark { length: self.journal.len(), energy: self.energy }
    }

    pub fn set(&mut self, entry: Entry) {
        let before = self.write(entry);
        self.energy += self.cost(entry) - self.cost(before);
        self.journal.push(before);
    }

    pub fn undo(&mut self, mark: Mark) {
        while self.journal.len() > mark.length
            && let Some(entry) = self.journal.pop()
        {
            self.write(entry);
        }
        self.energy = mark.energy;
    }

    pub fn commit(&mut self) {
        self.journal.clear();
    }

    /// The sketch as it was at the last commit.
    pub fn committed(&self) -> Sketch {
        let mut sketch = self.sketch.clone();
        self.journal.iter().rev().for_each(|&entry| _ = sketch.write(entry));
        sketch
    }

    /// All that a room has in the sketch: its passages, its entrances and itself.
    pub fn entries(&self, room: usize) -> impl Iterator<Item = Entry> {
        let passages = self.study.graph.neighbours[room].iter().map(|next| next.passage);
        let passages = passages.map(|passage| Entry::Passage(passage, self.sketch.joints[passage]));
        let entrances = self.study.entrances[room].iter().map(|&n| Entry::Entrance(n, self.sketch.porches[n]));
        passages.chain(entrances).chain([Entry::Room(room, self.sketch.spots[room])])
    }

    /// Takes a room off the board.
    pub fn lift(&mut self, room: usize) {
        let study = self.study;
        study.graph.neighbours[room].iter().for_each(|next| self.set(Entry::Passage(next.passage, Joint::Waiting)));
        study.entrances[room].iter().for_each(|&entrance| self.set(Entry::Entrance(entrance, None)));
        self.set(Entry::Room(room, None));
    }

    fn member(&self, entry: Entry) -> Option<Member> {
        let (body, spot) = match entry {
            Entry::Room(room, Some(spot)) => (Body::Room(room), spot),
            Entry::Passage(passage, Joint::Corridor(spot)) => (Body::Corridor(passage), spot),
            _ => return None,
        };
        Some(Member { body, spot, bounds: self.study.programme.bounds(spot) })
    }

    fn write(&mut self, entry: Entry) -> Entry {
        let (before, programme) = (self.sketch.write(entry), &self.study.programme);
        if let Some(member) = self.member(before) {
            self.crowd.remove(member);
            self.holders[programme.variants[member.spot.variant].template].retain(|&body| body != member.body);
        }
        if let Some(member) = self.member(entry) {
            self.crowd.add(member);
            let is_unique = programme.repeat(member.spot.variant) == Repeat::Never;
            self.holders[programme.variants[member.spot.variant].template].extend(is_unique.then_some(member.body));
        }
        before
    }

    /// What an entry would add to the energy, with all the others as they are.
    pub fn cost(&self, entry: Entry) -> i64 {
        let mut cost = 0;
        self.faults(entry, |_, size| cost += self.fault + size);
        cost
    }

    /// Visits each fault of an entry, with its size and the other body that has a part in it.
    pub fn faults(&self, entry: Entry, mut visit: impl FnMut(Option<Body>, i64)) {
        let mut visit = |other, size| {
            if size > 0 {
                visit(other, size);
            }
        };
        match (entry, self.member(entry)) {
            (_, Some(member)) => self.clashes(member, visit),
            (Entry::Passage(passage, Joint::Broken(gap)), _) => visit(Some(Body::Corridor(passage)), gap),
            (Entry::Entrance(entrance, Some(porch)), _) => self.trespasses(entrance, porch, visit),
            _ => {}
        }
    }

    fn clashes(&self, Member { body, spot, bounds }: Member, mut visit: impl FnMut(Option<Body>, i64)) {
        let programme = &*self.study.programme;
        let variant = &programme.variants[spot.variant];
        self.crowd.visit(bounds.grown(programme.spacing), |other| {
            if other.body != body {
                visit(Some(other.body), programme.depth(spot, other.spot, self.gap(body, other.body)));
            }
        });
        self.reserved(bounds, |owner, ground| visit(owner, variant.depth_in(spot.at, ground)));
        self.rivals(body, spot.variant, |rival| visit(Some(rival), self.fault));
    }

    fn trespasses(&self, entrance: usize, porch: Porch, mut visit: impl FnMut(Option<Body>, i64)) {
        let programme = &*self.study.programme;
        for ground in porch.clear {
            self.crowd.visit(ground, |&Member { body, spot: Spot { variant, at }, .. }| {
                visit(Some(body), programme.variants[variant].depth_in(at, ground));
            });
        }
        for &other in
            self.study.entrances[programme.entrances[entrance].room].iter().filter(|&&other| other != entrance)
        {
            visit(
                None,
                self.sketch.porches[other].map_or(0, |other| other.clear[1].depth(porch.clear[1]).clamp(0, 1).into()),
            );
        }
    }

    /// Visits the ground within `bounds` that no body may cover, with the room that wants it clear.
    fn reserved(&self, bounds: Rect, mut visit: impl FnMut(Option<Body>, Rect)) {
        let is_near = |ground: &Rect| ground.depth(bounds) > 0;
        self.study.off_site.iter().copied().filter(is_near).for_each(|ground| visit(None, ground));
        for (porch, entrance) in self.sketch.porches.iter().zip(&self.study.programme.entrances) {
            let clear = porch.iter().flat_map(|porch| porch.clear).filter(is_near);
            clear.for_each(|ground| visit(Some(Body::Room(entrance.room)), ground));
        }
    }

    /// Visits the others that have the variant's template, where that is against its rule.
    pub fn rivals(&self, body: Body, variant: usize, visit: impl FnMut(Body)) {
        let programme = &*self.study.programme;
        match (programme.repeat(variant), body) {
            (Repeat::Never, _) => {
                let holders = self.holders[programme.variants[variant].template].iter().copied();
                holders.filter(|&other| other != body).for_each(visit);
            }
            (Repeat::NotNextDoor, Body::Room(room)) => {
                let is_rival = |&room: &usize| {
                    self.sketch.spots[room].is_some_and(|spot| !programme.may_adjoin(variant, spot.variant))
                };
                self.study.graph.neighbours[room]
                    .iter()
                    .map(|next| next.room)
                    .filter(is_rival)
                    .map(Body::Room)
                    .for_each(visit);
            }
            _ => {}
        }
    }

    fn gap(&self, a: Body, b: Body) -> i32 {
        let (Study { programme, graph, .. }, Body::Room(a), Body::Room(b)) = (self.study, a, b) else { return 0 };
        let is_spaced =
            programme.spacing > 0 && graph.passage(a, b).is_none_or(|passage| programme.has_corridor(passage));
        if is_spaced { programme.spacing } else { 0 }
    }

    /// About how much wall a room, which is not on the board, would share with others.
    pub fn contact(&self, spot: Spot) -> i64 {
        let (programme, mut contact) = (&*self.study.programme, 0);
        let bounds = programme.bounds(spot).grown(1);
        self.crowd.visit(bounds, |other| {
            contact += bounds.meet(other.bounds).map_or(0, |both| both.size()[0].max(both.size()[1]))
        });
        contact.into()
    }

    /// Visits the ground within `bounds` that a room, which is not on the board, should keep off.
    pub fn obstacles(&self, room: usize, bounds: Rect, mut visit: impl FnMut(Rect)) {
        let programme = &*self.study.programme;
        self.reserved(bounds, |_, ground| visit(ground));
        self.crowd.visit(bounds.grown(programme.spacing), |&Member { body, spot, .. }| {
            let gap = self.gap(Body::Room(room), body);
            programme.variants[spot.variant].rects.iter().for_each(|rect| visit(rect.moved(spot.at).grown(gap)));
        });
    }
}
