//! Running a packing.

use std::sync::Arc;

use super::outcome::{Finding, Status};
use super::{Engine, SearchSetup, Shown};
use crate::design::Design;
use crate::error::{Error, Result};
use crate::pack::{Goal, Packer, Packing};
use crate::search::{Annealer, Reading, Slice};

/// The search stops early enough for the final check to end on time. This is about what that takes, and
/// the greatest share of the budget that it may have.
const SECONDS_PER_TRIANGLE: f64 = 1e-6;
const MOST_FOR_CHECKING: f64 = 0.4;

pub(super) struct Pack {
    packing: Arc<Packing>,
    annealer: Annealer<Packer>,
    time_limit: Option<f64>,
    is_stopped: bool,
    /// Known before any search.
    failure: Option<(Status, Error)>,
}

impl Pack {
    pub fn new(packing: Arc<Packing>, SearchSetup { budget, chains, seed, schedule }: SearchSetup) -> Self {
        let annealer = Annealer::new(&Packer::new(packing.clone()), schedule.unwrap_or_default(), budget, chains, seed);
        let failure = hopeless(&packing);
        Self { packing, annealer, time_limit: budget.seconds, is_stopped: failure.is_some(), failure }
    }

    fn checking_time(&self) -> f64 {
        self.packing.triangles(self.annealer.best()) as f64 * SECONDS_PER_TRIANGLE / rayon::current_num_threads() as f64
    }
}

/// Why there is no point in searching, if there is none.
fn hopeless(packing: &Packing) -> Option<(Status, Error)> {
    let mut misfits = packing.misfits();
    let status = |is_proved: bool| if is_proved { Status::Impossible } else { Status::NotFound };
    match packing.goal {
        Goal::Most if packing.has_a_fit() => None,
        Goal::Most => {
            let is_proved = misfits.iter().all(|&(_, is_proved)| is_proved);
            Some((
                status(is_proved),
                misfits.remove(0).0.help("no part fits; are the parts and the box in the same units?"),
            ))
        }
        Goal::Lowest => {
            misfits.extend(packing.overflow().map(|error| (error, true)));
            misfits
                .into_iter()
                .min_by_key(|&(_, is_proved)| !is_proved)
                .map(|(error, is_proved)| (status(is_proved), error))
        }
    }
}

impl Engine for Pack {
    fn advance(&mut self, slice: Slice, seconds: f64) -> Result<()> {
        // However late it is, there is a first move, so that there is something to show for the run.
        let is_late = |limit: f64| seconds + self.checking_time().min(MOST_FOR_CHECKING * limit) >= limit;
        self.is_stopped |= self.annealer.steps() > 0 && self.time_limit.is_some_and(is_late);
        if self.is_stopped { Ok(()) } else { self.annealer.advance(&slice, seconds) }
    }

    fn is_done(&self) -> bool {
        self.is_stopped || self.annealer.is_done()
    }

    fn stop(&mut self) -> Result<()> {
        self.is_stopped = true;
        Ok(())
    }

    fn steps(&self) -> u64 {
        self.annealer.steps()
    }

    fn design(&self, shown: Shown) -> Result<Design> {
        Ok(self.packing.design(if shown == Shown::Best {
            self.annealer.best()
        } else {
            self.annealer.current().pieces()
        }))
    }

    fn into_finding(self: Box<Self>) -> Result<Finding> {
        let design = self.design(Shown::Best)?;
        let left_out = self.packing.report(&design).left_out;
        let falls_short = design.placements.is_empty() || (self.packing.goal == Goal::Lowest && !left_out.is_empty());
        let cut_short = (!self.annealer.current().is_filled())
            .then(|| Error::new("the run ended before every part had been tried").help("allow more time"));
        let failure = self.failure.or_else(|| {
            let names: Vec<String> = left_out.iter().map(|(name, count)| format!("{count} of `{name}`")).collect();
            let no_room = Error::new(format!("no room was found for {}", names.join(", ")))
                .help("allow more time or a larger box; `--goal most` packs what fits");
            falls_short.then(|| (Status::NotFound, cut_short.clone().unwrap_or(no_room)))
        });
        let misfits = self.packing.misfits().into_iter().map(|(misfit, _)| misfit);
        let warnings = misfits.chain(cut_short).filter(|_| failure.is_none()).collect();
        Ok(Finding { failure, warnings, ..Finding::placed(design) })
    }

    fn reading(&self) -> Option<Reading> {
        Some(self.annealer.reading())
    }

    fn reheat(&mut self, seconds: f64) {
        self.annealer.reheat(seconds);
    }
}
