//! All parts in the fewest containers.
//!
//! Containers are filled one after another. Then, again and again, the emptiest and a few others are emptied and
//! filled anew, with the parts' worths stirred. That is kept if it takes fewer containers, or leaves them more
//! unevenly full, which is the way to emptying one.

use rand::RngExt;
use rand::seq::{SliceRandom, index};

use crate::error::Result;
use crate::pack::item::Item;
use crate::pack::problem::{GoalDefinition, Packing, Placed};
use crate::pack::shelves;
use crate::pack::solve::fill;
use crate::pack::task::{Load, Task};
use crate::search::{Random, RunControl};

/// The share of the budget for filling all containers with care, and then for one container at most.
const CAREFUL_SHARE: f64 = 0.35;
const REFILL_SHARE: f64 = 0.004;
/// Besides the emptiest. More make each try likelier to help, and slower.
const MOST_EMPTIED: usize = 6;
/// How much a large part is favoured, as a power of its size at most; and how far worths are stirred at most.
const FAVOUR: f64 = 0.3;
const STIR: f64 = 0.1;
/// One container is offered no more kinds than this, unless it takes more to fill it so many times over. More give it
/// better fits, and take longer.
const MOST_KINDS: usize = 300;
const LEAST_OFFERED: f64 = 3.0;
/// [`REFILL_SHARE`] is for so many containers. With more, each try gets less, so that all are tried.
const USUAL_FLEET: f64 = 8.0;
/// Posting costs as much as there are parts, so past so many containers a first filling posts only once in so many.
const POSTING_STRIDE: usize = 64;

pub(super) const FEWEST: GoalDefinition = GoalDefinition {
    needs_all: true,
    needs_shapes: false,
    needs_container: true,
    has_many_containers: true,
    advice: "allow more time or a larger container; `--goal most` packs what fits",
    measure: |_, parts| (parts.iter().map(|part| f64::from(part.bin + 1)).fold(0.0, f64::max), "number of containers"),
    solve: |packing, control| Box::pin(async move { solve(&Task::whole(packing, &control), &control).await }),
};

struct Fleet<'a> {
    whole: &'a Task,
    control: &'a RunControl,
    burdens: Vec<f64>,
    random: Random,
}

async fn solve(whole: &Task, control: &RunControl) -> Result<()> {
    shelves::post(whole);
    let packing = &whole.packing;
    let shares = |item: &Item| shares(packing, item.measure, item.weight);
    let burdens: Vec<f64> = packing.items.iter().map(|item| shares(item).into_iter().fold(1e-12, f64::max)).collect();
    let sums =
        [0, 1].map(|which| packing.items.iter().map(|item| shares(item)[which] * item.count as f64).sum::<f64>());
    let least = (sums[0].max(sums[1]) - 1e-6).ceil().max(1.0) as usize;
    let mut fleet = Fleet { whole, control, burdens, random: control.random() };

    let mut bins = fleet.refill(whole.counts.clone(), true, None, usize::MAX).await?.unwrap_or_default();
    whole.offer(&together(&bins));
    let (mut share, mut emptied) = (CAREFUL_SHARE / bins.len().max(1) as f64, Vec::from_iter(0..bins.len()));
    while bins.len() > least && !control.is_spent() {
        let old = || emptied.iter().map(|&bin| &bins[bin]);
        let has_first = !packing.pinned.is_empty() && emptied.contains(&0);
        let counts = packing.tally(old().flatten());
        let unevenness: f64 = old().map(|load| fleet.fullness(load).powi(2)).sum();
        if let Some(new) = fleet.refill(counts, has_first, Some(share), emptied.len()).await?
            && (new.len() < emptied.len()
                || new.iter().map(|load| fleet.fullness(load).powi(2)).sum::<f64>() >= unevenness - 1e-9)
        {
            let mut number = 0..;
            bins.retain(|_| number.next().is_some_and(|number| !emptied.contains(&number)));
            let at = if has_first { 0 } else { bins.len() };
            bins.splice(at..at, new);
            whole.offer(&together(&bins));
        }
        let emptiest = (0..bins.len()).min_by(|&a, &b| fleet.fullness(&bins[a]).total_cmp(&fleet.fullness(&bins[b])));
        let others = fleet.random.random_range(2..=MOST_EMPTIED).min(bins.len());
        emptied = index::sample(&mut fleet.random, bins.len(), others).into_iter().chain(emptiest).collect();
        emptied.sort_unstable();
        emptied.dedup();
        share = REFILL_SHARE * (USUAL_FLEET / bins.len() as f64).clamp(0.1, 4.0);
    }
    Ok(())
}

/// Of one container's room, and of its limit on weight.
fn shares(packing: &Packing, measure: f64, weight: f64) -> [f64; 2] {
    [
        if packing.dimensions == 0 { 0.0 } else { measure / packing.capacity() },
        weight / packing.most_weight.max(f64::MIN_POSITIVE),
    ]
}

fn together(bins: &[Load]) -> Load {
    bins.iter().zip(0..).flat_map(|(load, bin)| load.iter().map(move |&part| Placed { bin, ..part })).collect()
}

impl Fleet<'_> {
    fn fullness(&self, load: &Load) -> f64 {
        load.iter().map(|part| self.burdens[part.item]).sum()
    }

    /// The loads that hold these parts, if at `most` so many do. With no `share` of the budget for each, they are rough.
    async fn refill(
        &mut self,
        mut counts: Vec<usize>,
        has_first: bool,
        share: Option<f64>,
        most: usize,
    ) -> Result<Option<Vec<Load>>> {
        let (favour, stir) = if share.is_some() {
            (FAVOUR * self.random.random::<f64>(), STIR * self.random.random::<f64>())
        } else {
            (FAVOUR / 3.0, 0.0)
        };
        let worths = self
            .burdens
            .iter()
            .map(|burden| burden.powf(1.0 + favour) * (1.0 + stir * self.random.random::<f64>()))
            .collect();
        let mut task =
            Task { worths, is_lowered: false, is_rough: share.is_none(), is_posted: false, ..self.whole.clone() };
        let mut bins: Vec<Load> = Vec::new();
        while counts.iter().any(|&count| count > 0) || (has_first && bins.is_empty()) {
            (task.is_first, task.counts) = (has_first && bins.is_empty(), self.choice(&counts));
            if bins.len() >= most {
                return Ok(None);
            }
            let load = fill(&task, &self.control.sub_budget(share.unwrap_or(0.0))).await?;
            if load.is_empty() && task.pins().is_empty() {
                return Ok(share.is_none().then_some(bins));
            }
            // The same load serves again while the parts last.
            let used = task.packing.tally(&load);
            let lasts = counts.iter().zip(&used).filter_map(|(count, &used)| count.checked_div(used)).min();
            let times = lasts.filter(|_| task.pins().is_empty()).unwrap_or(1);
            counts.iter_mut().zip(used).for_each(|(count, used)| *count -= times * used);
            bins.extend(std::iter::repeat_n(load, times));
            if share.is_none() && (bins.len() < POSTING_STRIDE || bins.len().is_multiple_of(POSTING_STRIDE)) {
                self.whole.hold(true, || together(&bins));
            }
        }
        Ok((bins.len() <= most).then_some(bins))
    }

    /// Of very many kinds, the largest and some others.
    fn choice(&mut self, counts: &[usize]) -> Vec<usize> {
        let mut kinds: Vec<usize> = (0..counts.len()).filter(|&item| counts[item] > 0).collect();
        let mut chosen = counts.to_vec();
        if kinds.len() > MOST_KINDS {
            kinds.sort_by(|&a, &b| self.burdens[b].total_cmp(&self.burdens[a]));
            kinds[MOST_KINDS / 4..].shuffle(&mut self.random);
            let mut taken = 0.0;
            for (rank, item) in kinds.into_iter().enumerate() {
                taken += self.burdens[item] * counts[item] as f64;
                chosen[item] *= usize::from(rank < MOST_KINDS || taken < LEAST_OFFERED);
            }
        }
        chosen
    }
}
