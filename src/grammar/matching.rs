//! Finding the ways in which a left side holds at a site, by backtracking.
//!
//! The ways come in an order that depends only on the design, so one can be named by its ordinal.

use smallvec::SmallVec;

use super::atlas::Atlas;
use super::bindings::Bindings;
use super::site::Located;
use super::solve::solve;
use super::{Grammar, Link, Named, Pose, Rule, Site, Sought};
use crate::design::Design;
use crate::expression::{Env, Fault};
use crate::geometry::transform::{self, mix};
use crate::geometry::{Bounds, Transform};
use crate::kernel::{Element, Kind, VertexId};

/// Elements that may be anywhere multiply. At this many candidates for one site the rule is at fault.
const MOST_CANDIDATES: u32 = 10_000_000;

/// Whether the search is over.
type Flow = Result<bool, Fault>;
/// What is done once an element is bound.
type Then<'t, 'a> = &'t mut dyn FnMut(&mut Matcher<'a>) -> Flow;

pub(super) struct Matcher<'a> {
    pub grammar: &'a Grammar,
    pub rule: &'a Rule,
    pub design: &'a Design,
    pub atlas: &'a Atlas,
    pub bindings: &'a mut Bindings,
    pub luck: u64,
    pub candidates: u32,
}

impl<'a> Matcher<'a> {
    /// Calls `visit` for each way until it returns true, and leaves the bindings at that way.
    pub fn each_way(&mut self, site: Site, visit: &mut dyn FnMut(&Self) -> bool) -> Flow {
        let (anchor, design) = (self.rule.pattern.anchor(), self.design);
        let found = site.of_kind(anchor.kind);
        self.bindings.env.set_luck(self.luck);
        if !anchor.is_labelled(design, site) {
            return Ok(false);
        }
        self.bindings.reach_to(|| found.room(design));
        if !self.rule.queries.is_empty() {
            self.bindings.reach_to(|| Bounds::ALL);
            self.rule.queries.answer(design, self.grammar.constraints.tolerance, &mut self.bindings.env);
        }
        (self.bindings.frame, self.bindings.home) = (*design.part(found.part).transform(), Some(found.part));
        self.fit(anchor, found, 0, &mut |matcher| matcher.extend(1, visit))
    }

    /// Two ways that bind the same elements are one match, and share this key.
    pub fn key(&self) -> u64 {
        let one = |sought: &Sought| {
            let Site { part, element } = self.bound(sought.name).site();
            [part, element].into_iter().fold(sought.kind as u64, |hash, number| mix(mix(hash, 0), number.into()))
        };
        self.rule.pattern.wanted.iter().map(one).fold(0, u64::wrapping_add)
    }

    fn bound(&self, name: Named) -> Located {
        self.bindings.named[name.0].expect("a rule is compiled to use no name before it is bound")
    }

    /// Goes on from a match of the first `depth` elements.
    fn extend(&mut self, depth: usize, visit: &mut dyn FnMut(&Self) -> bool) -> Flow {
        let pattern = &self.rule.pattern;
        if let Some(sought) = pattern.wanted.get(depth) {
            return self.seek(sought, depth, &mut |matcher| matcher.extend(depth + 1, visit));
        }
        for sought in &pattern.absent {
            if self.seek(sought, depth, &mut |_| Ok(true))? {
                return Ok(false);
            }
        }
        self.bindings.env.set_luck(self.luck);
        let holds = pattern.condition.as_ref().map_or(Ok(true), |condition| condition.evaluate(&self.bindings.env))?;
        Ok(holds && visit(self))
    }

    fn seek(&mut self, sought: &'a Sought, depth: usize, then: Then<'_, 'a>) -> Flow {
        for found in self.candidates(sought)? {
            self.candidates += 1;
            if self.candidates > MOST_CANDIDATES {
                let cause = "the left side has too many combinations; link its elements with `beside` or `within`";
                return Err(Fault { span: self.rule.span, cause });
            }
            if self.fit(sought, found, depth, then)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn candidates(&mut self, sought: &Sought) -> Result<Vec<Located>, Fault> {
        let (grammar, design, tolerance) = (self.grammar, self.design, self.grammar.constraints.tolerance.distance());
        let (found, reach) = match sought.link {
            Link::Corner(name) if sought.kind == Kind::Vertex => (vec![self.bound(name)], Bounds::EMPTY),
            Link::Beside(name) if sought.kind == Kind::Solid && self.bound(name).element == Element::Solid => {
                let room = self.bound(name).room(design).grown(tolerance);
                (self.atlas.parts_near(&room), room)
            }
            Link::Corner(name) | Link::Beside(name) => (self.bound(name).beside(design, sought.kind), Bounds::EMPTY),
            Link::Near(chart) => {
                let centre = grammar.centre(design, self.bound(self.rule.pattern.anchor().name));
                let ball = Bounds::around([centre]).grown(sought.within.unwrap_or(0.0) + tolerance);
                (self.atlas.near(grammar, chart, &ball), ball)
            }
            Link::Posed => self.posed(sought)?,
            Link::Anchor | Link::Anywhere => self.anywhere(sought),
        };
        self.bindings.reach_to(|| reach);
        Ok(found)
    }

    fn anywhere(&self, sought: &Sought) -> (Vec<Located>, Bounds) {
        let mut sites: Vec<Site> = sought.sites(self.design).collect();
        sites.sort_unstable();
        (sites.into_iter().map(|site| site.of_kind(sought.kind)).collect(), Bounds::ALL)
    }

    /// The symbols at a pose. If its unknowns can move it, they may be anywhere.
    fn posed(&mut self, sought: &Sought) -> Result<(Vec<Located>, Bounds), Fault> {
        let (grammar, pose) = (self.grammar, sought.pose.as_ref().expect("only a symbol is linked by its pose"));
        let mut guess = |start: usize| {
            pose.unknowns
                .iter()
                .enumerate()
                .for_each(|(axis, unknown)| self.bindings.env.set(unknown.slot, unknown.guess(start, axis)));
            at(pose, &self.bindings.env).map(|at| self.bindings.frame * at)
        };
        let wanted = if pose.unknowns.is_empty() {
            guess(0)?
        } else {
            let pivots = || pose.symbols.iter().map(|&symbol| grammar.symbols[symbol].pivot);
            match [guess(0), guess(1), guess(2)] {
                [Ok(a), Ok(b), Ok(c)] if pivots().all(|pivot| a * pivot == b * pivot && a * pivot == c * pivot) => a,
                _ => return Ok(self.anywhere(sought)),
            }
        };
        let (mut all, mut reach) = (Vec::new(), Bounds::EMPTY);
        for &symbol in &pose.symbols {
            let (found, bounds) = self.atlas.posed(grammar, symbol, &wanted);
            all.extend(found.into_iter().filter(|found| found.has(self.design, grammar.symbols[symbol].label)));
            reach = reach.join(&bounds);
        }
        Ok((all, reach))
    }

    /// Binds an element in each way that it fits, after the first `depth` of the pattern.
    fn fit(&mut self, sought: &'a Sought, found: Located, depth: usize, then: Then<'_, 'a>) -> Flow {
        let design = self.design;
        let is_taken = self.rule.pattern.wanted[..depth].iter().any(|earlier| self.bound(earlier.name) == found);
        if is_taken || !sought.has_labels(design, found) || !self.is_placed_right(sought, found) {
            return Ok(false);
        }
        if depth > 0 {
            self.bindings.reach_to(|| found.room(design));
        }
        match &sought.pose {
            Some(pose) => self.fit_pose(sought, pose, found, then),
            None if sought.corners.is_empty() => self.accept(sought, found, then),
            None => self.fit_corners(sought, found, then),
        }
    }

    fn is_placed_right(&self, sought: &Sought, found: Located) -> bool {
        let (design, tolerance) = (self.design, self.grammar.constraints.tolerance);
        let is_near = |reach: f64| {
            let [a, b] =
                [self.bound(self.rule.pattern.anchor().name), found].map(|one| self.grammar.centre(design, one));
            (a - b).norm() <= reach + tolerance.distance()
        };
        let is_beside = |name: Named| match (self.bound(name), found.element) {
            (Located { part, element: Element::Solid }, Element::Solid) => {
                let [a, b] = [part, found.part].map(|part| design.part(part));
                a.has_body() && b.has_body() && a.meets(b, tolerance)
            }
            (other, _) => sought.link == Link::Beside(name) || other.beside(design, sought.kind).contains(&found),
        };
        sought.within.is_none_or(is_near) && sought.beside.is_none_or(is_beside)
    }

    fn accept(&mut self, sought: &'a Sought, found: Located, then: Then<'_, 'a>) -> Flow {
        self.bindings.bind(self.grammar, self.rule, self.design, sought.name, found);
        let holds = sought.condition.as_ref().map_or(Ok(true), |condition| condition.evaluate(&self.bindings.env))?;
        if holds { then(self) } else { Ok(false) }
    }

    /// The first name may go to any corner; the others follow it round.
    fn fit_corners(&mut self, sought: &'a Sought, found: Located, then: Then<'_, 'a>) -> Flow {
        let (design, corners) = (self.design, self.corners(found));
        for turn in (0..corners.len()).filter(|_| corners.len() == sought.corners.len()) {
            let vertices = corners.iter().cycle().skip(turn).map(|&vertex| Located::new(found.part, vertex));
            let pairs = sought.corners.iter().zip(vertices);
            if pairs.clone().any(|(&(name, is_bound), vertex)| is_bound && self.bound(name) != vertex) {
                continue;
            }
            pairs.for_each(|(&(name, _), vertex)| self.bindings.bind(self.grammar, self.rule, design, name, vertex));
            if self.accept(sought, found, then)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn corners(&self, found: Located) -> SmallVec<[VertexId; 8]> {
        let tolerance = self.grammar.constraints.tolerance;
        match (found.solid(self.design), found.element) {
            (_, Element::Vertex(vertex)) => SmallVec::from_slice(&[vertex]),
            (Some(solid), Element::Edge(edge)) => SmallVec::from_slice(&solid.ends(edge)),
            (Some(solid), Element::Loop(id)) => solid.turns(id, tolerance).map(|turn| solid.origin(turn)).collect(),
            // Corners describe a face only if it has no rings.
            (Some(solid), Element::Face(face)) if !solid.has_rings(face) => solid.true_corners(face, tolerance),
            _ => SmallVec::new(),
        }
    }

    fn fit_pose(&mut self, sought: &'a Sought, pose: &'a Pose, found: Located, then: Then<'_, 'a>) -> Flow {
        let Some(position) = sought.labels.iter().position(|&label| found.has(self.design, label)) else {
            return Ok(false);
        };
        let symbol = pose.symbols[position];
        match pose.variable {
            Some((name, true)) if self.bindings.symbol(name) != symbol => return Ok(false),
            Some((name, _)) => self.bindings.bind_symbol(name, symbol),
            None => {}
        }
        let is_anchor = sought.link == Link::Anchor;
        if !is_anchor && pose.at.is_none() {
            return self.accept(sought, found, then);
        }
        let placed = self.design.part(found.part).transform();
        for (number, motion) in self.grammar.symbols[symbol].symmetry.iter().enumerate() {
            let placed = if number == 0 { *placed } else { placed * motion };
            let fits = if is_anchor { self.fit_frame(pose, &placed)? } else { self.is_at(pose, &placed)? };
            if is_anchor && (number > 0 || pose.at.is_some()) {
                self.bindings.home = None;
            }
            if fits && self.accept(sought, found, then)? {
                return Ok(true);
            }
            // Only the anchor and unknowns can come out differently by another of the symbol's symmetries.
            if fits && !is_anchor && pose.unknowns.is_empty() {
                break;
            }
        }
        Ok(false)
    }

    /// Finds the rule's frame from its anchor, if the group has it.
    fn fit_frame(&mut self, pose: &Pose, placed: &Transform) -> Flow {
        let frame =
            |env: &Env| pose.at.as_ref().map_or(Ok(*placed), |at| Ok(placed * transform::inverse(&at.evaluate(env)?)));
        let group = self.grammar.group.as_ref();
        let residual = |env: &Env| {
            let frame = frame(env).ok()?;
            Some(
                (frame.matrix() - group.map_or(frame, |group| group.nearest(&frame)).matrix())
                    / transform::linear(&frame).amax(),
            )
        };
        if !pose.unknowns.is_empty() && !solve(&pose.unknowns, &mut self.bindings.env, residual) {
            return Ok(false);
        }
        self.bindings.frame = frame(&self.bindings.env)?;
        Ok(group.is_none_or(|group| group.contains(&self.bindings.frame)))
    }

    fn is_at(&mut self, pose: &Pose, placed: &Transform) -> Flow {
        let frame = self.bindings.frame;
        let residual = |env: &Env| {
            Some(((frame * at(pose, env).ok()?).matrix() - placed.matrix()) / transform::linear(placed).amax())
        };
        if !pose.unknowns.is_empty() && !solve(&pose.unknowns, &mut self.bindings.env, residual) {
            return Ok(false);
        }
        Ok(transform::is_same(&(frame * at(pose, &self.bindings.env)?), placed))
    }
}

fn at(pose: &Pose, env: &Env) -> Result<Transform, Fault> {
    pose.at.as_ref().map_or(Ok(Transform::identity()), |at| at.evaluate(env))
}
