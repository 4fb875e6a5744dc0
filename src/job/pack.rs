//! Running a packing.

use std::sync::Arc;

use super::outcome::{Finding, Status};
use super::{Engine, Shown};
use crate::design::Design;
use crate::error::{Error, Result, Warning};
use crate::pack::{self, Board, Goal, Packing};
use crate::search::{Procedure, Reading, Setup, Slice};
use crate::words::{counted, listed};

/// The search stops early enough for the final check to end on time. This is about what that takes, and
/// the greatest share of the budget that it may have.
const SECONDS_PER_TRIANGLE: f64 = 7e-7;
const MOST_FOR_CHECKING: f64 = 0.4;
/// Of the parts that a message is about.
const MOST_NAMED: usize = 10;

pub(super) struct Pack {
    packing: Arc<Packing>,
    board: Board,
    procedure: Procedure,
    time_limit: Option<f64>,
    /// Known before any search.
    failure: Option<(Status, Error)>,
}

impl Pack {
    pub fn new(packing: Arc<Packing>, setup: Setup) -> Self {
        let board = Board::new(packing.clone());
        let mut procedure = Procedure::new(setup, |pace| pack::run(board.clone(), pace));
        let failure = packing
            .hopeless()
            .map(|why| (if why.is_proved { Status::Impossible } else { Status::NotFound }, why.error));
        if failure.is_some() {
            procedure.stop();
        }
        Self { packing, board, procedure, time_limit: setup.budget.seconds, failure }
    }

    fn checking_time(&self) -> f64 {
        self.packing.triangles_to_test(&self.board.best()) * SECONDS_PER_TRIANGLE / rayon::current_num_threads() as f64
    }

    fn cut_short(&self) -> Option<Error> {
        self.board
            .is_cut_short()
            .then(|| Error::new("the run ended before every part had been tried").help("allow more time"))
    }

    /// What the best design lacks, if it is no result.
    fn shortfall(&self, design: &Design) -> Option<Error> {
        let left_out = self.packing.report(design).left_out;
        if design.placements.is_empty() || (self.packing.needs_all() && !left_out.is_empty()) {
            let names = listed(left_out.iter().map(|(name, count)| format!("{count} of `{name}`")), MOST_NAMED);
            let error =
                Error::new(format!("no room was found for {}", if names.is_empty() { "any part" } else { &names }));
            let help = match self.packing.goal {
                Goal::Smallest => "allow more time",
                Goal::Most => "allow more time or a larger container",
                _ => "allow more time or a larger container; `--goal most` packs what fits",
            };
            return self.cut_short().or(Some(error.help(help)));
        }
        let parts = self.packing.parts_of(design);
        let unmet = self.packing.unmet(&parts).map(|(relation, miss)| relation.shortfall(miss));
        let unmet = Some(listed(unmet, MOST_NAMED)).filter(|unmet| !unmet.is_empty())?;
        Some(
            Error::new(format!("in the best layout that was found, {unmet}"))
                .help("if it can be met at all, allow more time; else loosen it, or make it a `wish`"),
        )
    }

    fn warnings(&self, design: &Design) -> Vec<Warning> {
        let may_lock = self.packing.dimensions == 3 && !self.packing.items_are_boxes();
        let groups = if may_lock { design.interlocked(self.packing.constraints.tolerance) } else { Vec::new() };
        let locked = groups.iter().take(MOST_NAMED).map(|group| {
            let names =
                listed(group.iter().map(|&part| format!("{part} (`{}`)", design.part(part).name())), MOST_NAMED);
            Error::new(format!("{} cannot be pulled apart in straight lines: {names}", counted(group.len(), "part")))
                .help("they may come apart with a twist; or try another seed, or more clearance")
        });
        let floating = self.packing.unsupported_pin(design).map(|what| Error::new(format!("the pinned {what}")));
        let unruled = self.packing.is_unruled(design).then(|| {
            Error::new("no rule could add a part")
                .help("a rule must attach one of the `parts`, inside the container, and keep the clearance")
        });
        self.packing
            .misfits()
            .take(MOST_NAMED)
            .map(|misfit| misfit.error)
            .chain(locked)
            .chain(floating)
            .chain(unruled)
            .chain(self.cut_short())
            .collect()
    }
}

impl Engine for Pack {
    fn advance(&mut self, slice: Slice, seconds: f64) -> Result<()> {
        let must_check = |limit: f64| seconds + self.checking_time().min(MOST_FOR_CHECKING * limit) >= limit;
        if self.time_limit.is_some_and(must_check) && (self.steps() > 0 || !self.board.best().is_empty()) {
            self.procedure.stop();
        }
        self.procedure.advance(&slice, seconds)
    }

    fn is_done(&self) -> bool {
        self.procedure.is_done()
    }

    fn stop(&mut self) -> Result<()> {
        self.procedure.stop();
        Ok(())
    }

    fn steps(&self) -> u64 {
        self.procedure.steps()
    }

    fn design(&self, shown: Shown) -> Result<Design> {
        Ok(self.packing.design(&if shown == Shown::Best { self.board.best() } else { self.board.current() }))
    }

    fn into_finding(self: Box<Self>) -> Result<Finding> {
        let design = self.design(Shown::Best)?;
        let failure = self.failure.clone().or_else(|| Some((Status::NotFound, self.shortfall(&design)?)));
        let warnings = if failure.is_none() { self.warnings(&design) } else { Vec::new() };
        Ok(Finding { failure, warnings, ..Finding::placed(design) })
    }

    fn reading(&self) -> Option<Reading> {
        Some(self.board.reading())
    }

    fn reheat(&mut self, _: f64) {
        self.procedure.reheat();
    }
}
