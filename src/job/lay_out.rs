//! Running a layout.

use std::sync::Arc;

use super::outcome::{Finding, Status};
use super::{Engine, Shown};
use crate::design::Design;
use crate::error::{Error, Result};
use crate::layout::{Draft, Easel, Layout, Verdict};
use crate::search::{Procedure, Reading, Setup, Slice};

pub(super) struct LayOut {
    layout: Arc<dyn Layout>,
    easel: Easel,
    procedure: Procedure,
}

impl LayOut {
    pub fn new(layout: Arc<dyn Layout>, setup: Setup) -> Self {
        let easel = Easel::default();
        let mut procedure = Procedure::new(setup, |pace| layout.clone().search(easel.clone(), pace));
        if let Some(error) = layout.impossibility() {
            easel.post(Draft { design: layout.blank(), verdict: Verdict::Impossible(error) }, None, Reading::default());
            procedure.stop();
        }
        Self { layout, easel, procedure }
    }
}

impl Engine for LayOut {
    fn advance(&mut self, slice: Slice, seconds: f64) -> Result<()> {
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
        let posted =
            if shown == Shown::Best { self.easel.best().map(|draft| draft.design) } else { self.easel.current() };
        Ok(posted.unwrap_or_else(|| self.layout.blank()))
    }

    fn into_finding(self: Box<Self>) -> Result<Finding> {
        let Draft { design, verdict } = self.easel.best().unwrap_or_else(|| Draft {
            design: self.layout.blank(),
            verdict: Verdict::Short(Error::new("the run ended before anything had been tried")),
        });
        let failure = match verdict {
            Verdict::Solved => None,
            Verdict::Short(error) => Some((Status::NotFound, error)),
            Verdict::Impossible(error) => Some((Status::Impossible, error)),
        };
        Ok(Finding { failure, ..Finding::placed(design) })
    }

    fn reading(&self) -> Option<Reading> {
        Some(self.easel.reading()).filter(|reading| !reading.measure.is_empty())
    }

    fn reheat(&mut self, _: f64) {
        self.procedure.reheat();
    }
}
