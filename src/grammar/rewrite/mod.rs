//! Carrying out the steps of a rule. This file has the flow of control, the targets and the labels.

mod euler;
mod faces;
mod locate;
mod parts;
mod solids;

use smallvec::SmallVec;

use self::locate::{Found, Locator, REMOVED};
use super::atlas::Atlas;
use super::bindings::{self, Bindings};
use super::ledger::Ledger;
use super::site::{Located, faces_at};
use super::{Grammar, Named, Refusal, Rule, Step, Steps, Target};
use crate::design::Design;
use crate::error::Span;
use crate::expression::{Expression, Fault, Value};
use crate::geometry::{Bounds, Plane, Tolerance};
use crate::kernel::{Element, EulerError, FaceId, Handle, Kind, Solid, Stamp, Tag, Unfit};

/// Loops can multiply. One application that takes this many steps is a fault of the rule.
const MOST_STEPS: u32 = 1_000_000;

const NO_SOLID: &str = "the part has no valid solid, so it cannot be rewritten";

/// Why the steps were not carried out.
pub(super) enum Halt {
    /// It cannot be done here, so the rule is refused. The place is filled in on the way out.
    Refused(Option<Span>, String),
    /// The document is wrong, so the run ends.
    Fault(Fault),
    /// The design would be past its limit.
    TooLarge,
    TooManyParts,
}

impl From<&'static str> for Halt {
    fn from(cause: &'static str) -> Self {
        Self::Refused(None, cause.to_owned())
    }
}

impl From<EulerError> for Halt {
    fn from(error: EulerError) -> Self {
        Unfit::from(error).into()
    }
}

impl From<Unfit> for Halt {
    fn from(error: Unfit) -> Self {
        Self::Refused(None, error.to_string())
    }
}

impl From<Fault> for Halt {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

type Done<T = ()> = Result<T, Halt>;
type Elements = SmallVec<[Located; 8]>;

/// One rule at work, once its left side is bound.
pub(super) struct Rewriter<'a> {
    grammar: &'a Grammar,
    rule: &'a Rule,
    ledger: &'a mut Ledger,
    atlas: &'a mut Atlas,
    bindings: &'a mut Bindings,
    tolerance: Tolerance,
    anchor: Located,
    stamp: Stamp,
    /// The values of the anchor's part, which new parts start with.
    heritage: SmallVec<[Tag; 2]>,
    /// The faces that the rule has matched or made, each with its part. Some may be gone.
    own: SmallVec<[(usize, FaceId); 8]>,
    /// Where those of the innermost `Each` begin.
    own_from: usize,
    /// For each part that has been reshaped, the first face that is not yet among the rule's own.
    frontiers: SmallVec<[(usize, FaceId); 2]>,
    steps_taken: u32,
    /// Whether a symbol was not put, because it was there already.
    is_redundant: bool,
}

impl<'a> Rewriter<'a> {
    pub fn new(
        grammar: &'a Grammar,
        number: u32,
        ledger: &'a mut Ledger,
        atlas: &'a mut Atlas,
        bindings: &'a mut Bindings,
    ) -> Self {
        let rule = &grammar.rules[number as usize];
        let (mut generation, mut own) = (0, SmallVec::new());
        bindings.upset = Bounds::EMPTY;
        for found in rule.pattern.wanted.iter().filter_map(|sought| bindings.named[sought.name.0]) {
            generation = bindings::generation(&ledger.design, found).saturating_add(1).max(generation);
            if bindings.reach.is_some() {
                bindings.upset = bindings.upset.join(&found.room(&ledger.design));
            }
            if let Element::Face(face) = found.element {
                own.push((found.part, face));
            }
        }
        let anchor = bindings.named[rule.pattern.anchor().name.0].expect("the anchor is bound");
        Self {
            anchor,
            heritage: ledger.design.labels.values(Kind::Solid, anchor.part).collect(),
            stamp: Stamp::new(number, generation),
            tolerance: grammar.constraints.tolerance,
            grammar,
            rule,
            ledger,
            atlas,
            bindings,
            own,
            own_from: 0,
            frontiers: SmallVec::new(),
            steps_taken: 0,
            is_redundant: false,
        }
    }

    pub fn rewrite(&mut self) -> Done<Result<(), Refusal>> {
        let ground = self.ground();
        self.run(&self.rule.steps)?;
        if !self.frontiers.is_empty() {
            self.stamp_own_faces(ground);
        }
        self.ledger.close();
        Ok(if self.is_redundant && self.ledger.changes().next().is_none() { Err(Refusal::NoChange) } else { Ok(()) })
    }

    fn run(&mut self, steps: &'a Steps) -> Done {
        for (step, span) in steps {
            self.count_step(*span)?;
            self.step(step, *span).map_err(|halt| match halt {
                Halt::Refused(None, cause) => Halt::Refused(Some(*span), cause),
                other => other,
            })?;
            self.claim_new_faces();
        }
        Ok(())
    }

    fn count_step(&mut self, span: Span) -> Done {
        self.steps_taken += 1;
        if self.steps_taken > MOST_STEPS {
            return Err(Fault { span, cause: "one application takes more than the limit of a million steps" }.into());
        }
        Ok(())
    }

    fn step(&mut self, step: &'a Step, span: Span) -> Done {
        match step {
            Step::Let { slot, value } => value.store(*slot, &mut self.bindings.env)?,
            Step::Name { name, target } => self.bind(*name, self.only(target)?),
            Step::Label { label, value, target } => {
                let value = value.as_ref().map(|value| self.value(value)).transpose()?;
                for &Located { part, element } in self.elements(target)?.iter() {
                    match (element, value) {
                        (Element::Solid, _) => self.ledger.design.labels.put(Kind::Solid, part, *label, value),
                        // It would change nothing, and would only make the solid a copy of its own.
                        (_, None) if Located::new(part, element).has(self.design(), *label) => {}
                        (_, Some(value)) => self.relabel(part)?.set_value(element, *label, value),
                        (_, None) => self.relabel(part)?.label(element, *label),
                    }
                }
            }
            Step::Unlabel { label, target } => {
                for Located { part, element } in self.elements(target)? {
                    match element {
                        Element::Solid => self.ledger.design.labels.remove(Kind::Solid, part, *label),
                        _ => self.relabel(part)?.unlabel(element, *label),
                    }
                }
            }
            Step::If { condition, then, otherwise } => {
                self.run(if self.value(condition)? { then } else { otherwise })?
            }
            Step::For { counter, times, steps } => {
                for round in 0..self.value(times)?.round() as u64 {
                    self.count_step(span)?;
                    self.bindings.env.set(*counter, round as f64);
                    self.run(steps)?;
                }
            }
            Step::Each { target, name, steps } => self.each(target, *name, steps)?,
            Step::Euler(step) => self.euler(step)?,
            Step::Face(target, step) => {
                for found in self.elements(target)? {
                    self.model(found, step)?;
                }
            }
            Step::Part(step) => self.part_step(step)?,
        }
        Ok(())
    }

    fn each(&mut self, target: &Target, name: Named, steps: &'a Steps) -> Done {
        let outer = self.own_from;
        for found in self.elements(target)? {
            if found.exists(self.design()) {
                self.own_from = self.own.len();
                if let Element::Face(face) = found.element {
                    self.own.push((found.part, face));
                }
                self.bind(name, found);
                self.run(steps)?;
            }
        }
        self.own_from = outer;
        Ok(())
    }

    fn design(&self) -> &Design {
        &self.ledger.design
    }

    fn value<T: Value>(&self, expression: &Expression<T>) -> Result<T, Fault> {
        expression.evaluate(&self.bindings.env)
    }

    #[inline(always)]
    fn bind(&mut self, name: Named, found: Located) {
        self.bindings.bind(self.grammar, self.rule, &self.ledger.design, name, found);
    }

    fn solid(&self, part: usize) -> Found<&Solid> {
        self.design().part(part).solid().ok_or(NO_SOLID)
    }

    fn relabel(&mut self, part: usize) -> Found<&mut Solid> {
        self.ledger.edit(part, false).ok_or(NO_SOLID)
    }

    #[inline(always)]
    fn reshape(&mut self, part: usize) -> Found<&mut Solid> {
        let solid = self.ledger.edit(part, true).ok_or(NO_SOLID)?;
        if self.frontiers.iter().all(|&(known, _)| known != part) {
            self.frontiers.push((part, solid.next_face()));
        }
        Ok(solid)
    }

    #[inline]
    fn claim_new_faces(&mut self) {
        for (part, frontier) in self.frontiers.as_mut_slice() {
            let next = self.ledger.design.part(*part).solid().map_or(*frontier, Solid::next_face);
            (frontier.index()..next.index()).for_each(|index| self.own.push((*part, FaceId::from_index(index))));
            *frontier = next;
        }
    }

    /// Notes that all of a part is about to change.
    fn upset(&mut self, part: usize) {
        if self.bindings.reach.is_some() {
            self.bindings.upset = self.bindings.upset.join(&self.design().part(part).room());
        }
    }

    fn named(&self, name: Named) -> Found<Located> {
        self.bindings.named[name.0].filter(|found| found.exists(self.design())).ok_or(REMOVED)
    }

    /// The part that an element is in, or was in.
    #[inline(always)]
    fn part_of(&self, name: Named) -> Found<usize> {
        let whole = self.bindings.named[name.0].map(|found| Located::whole(found.part));
        whole
            .filter(|whole| whole.exists(self.design()) || whole.part == self.anchor.part && self.is_intact(whole.part))
            .map(|whole| whole.part)
            .ok_or("an earlier step has removed this part")
    }

    fn is_intact(&self, part: usize) -> bool {
        self.ledger.replaced().all(|replaced| replaced != part)
    }

    #[inline(always)]
    fn locator(&self, part: usize) -> Found<Locator<'_>> {
        Ok(Locator { solid: self.solid(part)?, part, own: &self.own[self.own_from..], named: &self.bindings.named })
    }

    fn elements(&mut self, target: &Target) -> Found<Elements> {
        if let Target::Parts(_) = target {
            self.bindings.reach_to(|| Bounds::ALL);
        }
        self.look_up(target)
    }

    fn only(&self, target: &Target) -> Found<Located> {
        match self.look_up(target)?[..] {
            [one] => Ok(one),
            _ => Err("this step needs a target that is exactly one element"),
        }
    }

    fn look_up(&self, target: &Target) -> Found<Elements> {
        let design = self.design();
        let through = |names: &[Named], find: fn(&Locator, &[Named]) -> Found<Element>| {
            let part = self.part_of(names[0])?;
            find(&self.locator(part)?, names).map(|element| Located::new(part, element))
        };
        let one = match target {
            Target::Faces(label) => {
                let mut own: Elements =
                    self.own[self.own_from..].iter().map(|&(part, face)| Located::new(part, face)).collect();
                own.retain(|found| label.map_or_else(|| found.exists(design), |label| found.has(design, label)));
                own.sort_unstable_by_key(|found| found.site());
                own.dedup();
                return Ok(own);
            }
            Target::Parts(label) => {
                let mut parts = design.labels.carriers(Kind::Solid, *label).to_vec();
                parts.sort_unstable();
                return Ok(parts.into_iter().map(|part| Located::whole(part as usize)).collect());
            }
            Target::Named(name) => match self.bindings.named[name.0] {
                Some(Located { element: Element::Solid, .. }) => Located::whole(self.part_of(*name)?),
                _ => self.named(*name)?,
            },
            Target::Part(name) => Located::whole(self.part_of(*name)?),
            Target::Edge(ends) => through(ends, |locator, ends| Ok(locator.edge([ends[0], ends[1]])?.edge().into()))?,
            Target::Loop(names) => through(names, |locator, names| Ok(locator.loop_through(names)?.into()))?,
            Target::Face(names) => through(names, |locator, names| Ok(locator.face_through(names)?.into()))?,
            Target::Shell(name) => {
                let found = self.named(*name)?;
                let solid = self.solid(found.part)?;
                faces_at(solid, found.element)
                    .first()
                    .map_or(found, |&face| Located::new(found.part, solid.shell_of(face)))
            }
        };
        Ok(SmallVec::from_slice(&[one]))
    }

    /// The plane of an anchor that is a face, and the generation in which it appeared.
    fn ground(&self) -> Option<(Plane, u16)> {
        let Element::Face(face) = self.anchor.element else { return None };
        let solid = self.anchor.solid(self.design()).filter(|_| !self.rule.only_labels())?;
        Some((Plane { point: solid.point_of(face), normal: solid.normal(face) }, solid.stamp(face).birth))
    }

    /// Marks the rule's own faces as its work, in the parts that it has reshaped.
    fn stamp_own_faces(&mut self, ground: Option<(Plane, u16)>) {
        for &(part, _) in &self.frontiers {
            let Some(solid) = self.ledger.edit(part, false) else { continue };
            for &(_, face) in self.own.iter().filter(|&&(home, _)| home == part) {
                if solid.contains(face) {
                    let lies_in = |(plane, _): &(Plane, u16)| {
                        let is_in_it =
                            |half_edge| plane.side(&solid.point(solid.origin(half_edge)), self.tolerance) == 0;
                        part == self.anchor.part && solid.half_edges(solid.outer_loop(face)).all(is_in_it)
                    };
                    let birth = ground.filter(lies_in).map_or(self.stamp.birth, |(_, birth)| birth);
                    solid.set_stamp(face, Stamp { birth, ..self.stamp });
                }
            }
        }
    }
}
