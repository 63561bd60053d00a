//! For how long each tower is without service in a year, and how much traffic fading and failures lose.
//!
//! **Model.** Each link and each fibre is down for its share of the year. Radio links in one rain cell fade together,
//! and all else fails independently: see `hazards.rs`. A tower is *without service* while it has no path to fibre.
//!
//! **Method.** The effect of each hazard alone is summed exactly, and only what coinciding hazards add to that is
//! sampled: see `estimator.rs`. Paths and flows are updated as parts fail, and never worked out afresh.

mod connectivity;
mod estimator;
mod flow;
mod hazards;
#[cfg(test)]
mod tests;

use connectivity::Connectivity;
use estimator::{Expectation, estimate};
use flow::Flow;
use hazards::Hazards;

use super::{FlowModel, Task};
use crate::network::{Attribute, Bandwidth};
use crate::planning::{Error, Evaluation};
use crate::search::Settings;

/// A mean year has this many minutes.
pub const MINUTES_A_YEAR: f64 = 365.25 * 24.0 * 60.0;

/// What the network does not say.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Assumptions {
    /// The availability in percent of links that state none, and have no radio. With `None`, they never fail.
    pub link_percent: Option<f64>,
    /// The same for fibres.
    pub fibre_percent: Option<f64>,
    /// The side of the squares in which radio links fade together. With 0, each fades by itself.
    pub rain_cell_km: f64,
    /// About how many samples of coinciding failures are worked out.
    pub samples: usize,
}

impl Default for Assumptions {
    fn default() -> Self {
        Self { link_percent: None, fibre_percent: None, rain_cell_km: 10.0, samples: 2000 }
    }
}

impl Assumptions {
    pub(crate) const RAIN_CELLS_KM: std::ops::RangeInclusive<f64> = 0.0..=1000.0;
    pub(crate) const SAMPLES: std::ops::RangeInclusive<usize> = 100..=1_000_000;

    /// An availability as it is typed.
    pub(crate) fn parse_percent(text: &str) -> Result<f64, String> {
        let percent = text.trim_end_matches('%').trim().replace(',', ".").parse();
        Self::checked_percent(percent.map_err(|_| format!("{text:?} is not a percentage"))?)
    }

    fn checked_percent(percent: f64) -> Result<f64, String> {
        let checked = Attribute::named("availability").map_or(Ok(percent), |it| it.check(percent));
        checked.map_err(|fault| format!("an assumed availability of {percent}% {fault}"))
    }

    /// Why they cannot be used, if they cannot.
    fn fault(&self) -> Option<String> {
        if !Self::RAIN_CELLS_KM.contains(&self.rain_cell_km) {
            Some(format!("a rain cell is from 0 to {} km, not {}", Self::RAIN_CELLS_KM.end(), self.rain_cell_km))
        } else if !Self::SAMPLES.contains(&self.samples) {
            let (least, most) = Self::SAMPLES.into_inner();
            Some(format!("the samples are from {least} to {most}, not {}", self.samples))
        } else {
            self.link_percent.into_iter().chain(self.fibre_percent).find_map(|it| Self::checked_percent(it).err())
        }
    }
}

/// An expected value that rests in part on samples.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The value.
    pub mean: f64,
    /// Its standard error, which says nothing of how right the availabilities are.
    pub error: f64,
}

impl Estimate {
    /// A sample's correction may carry it out of its range.
    fn scaled(self, factor: f64, most: f64) -> Self {
        Self { mean: (self.mean * factor).clamp(0.0, most), error: self.error * factor }
    }
}

/// How many of a plan's links, or of its fibres, have their availability from each source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sources {
    /// They state it.
    pub stated: usize,
    /// It follows from the budget of their radios.
    pub radio: usize,
    /// It is that of the [`Assumptions`].
    pub assumed: usize,
    /// They have none, and are taken never to be down.
    pub unknown: usize,
}

/// What a plan delivers over a year.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Availability {
    /// How traffic finds its way.
    pub model: FlowModel,
    /// What it was worked out under.
    pub assumptions: Assumptions,
    /// That of the samples.
    pub seed: u64,
    /// Each tower that has a load and a path to fibre, with its minutes a year without service; the worst first.
    pub towers: Vec<(usize, Estimate)>,
    /// The mean of those.
    pub mean_minutes: Estimate,
    /// One sample counts for about this many minutes, so rarer coincidences may have been missed.
    pub resolution_minutes: f64,
    /// The towers that have a load, but no path to fibre even while nothing fails.
    pub cut_off: Vec<usize>,
    /// The traffic that is carried while nothing fails.
    pub served: Bandwidth,
    /// The Mbit/s of that which are lost, on average over the year.
    pub lost_mbps: Estimate,
    /// Of the links that have some capacity.
    pub links: Sources,
    /// Of the sites that have fibre.
    pub fibres: Sources,
    /// How many radio links fade by themselves, for want of a position.
    pub unplaced_links: usize,
}

impl Evaluation {
    /// What it delivers over a year. One seed gives every plan of a network the same samples.
    ///
    /// # Errors
    /// If it is a backbone, an assumption is out of its range, no availability is known, or the task is stopped.
    pub fn availability(&self, assumptions: Assumptions, task: &Task) -> Result<Availability, Error> {
        let (hazards, connectivity) = (Hazards::of(self, assumptions)?, Connectivity::new(self));
        let outages = estimate(&hazards.of_outages(), &connectivity, assumptions.samples, &task.part(0.0, 0.3))?;
        let study = self.study()?;
        let losses = estimate(&hazards, &Flow::new(&study), assumptions.samples, &task.part(0.3, 1.0))?;
        let minutes = |tower: usize| (tower, outages.each[tower].scaled(MINUTES_A_YEAR, MINUTES_A_YEAR));
        let mut towers: Vec<_> = connectivity.customers(true).map(minutes).collect();
        towers.sort_by(|a, b| b.1.mean.total_cmp(&a.1.mean));
        Ok(Availability {
            model: self.flow_model(),
            assumptions,
            seed: task.settings.seed,
            mean_minutes: mean_minutes(&outages, towers.len()),
            resolution_minutes: outages.resolution * MINUTES_A_YEAR,
            cut_off: connectivity.customers(false).collect(),
            served: study.plan.served_load,
            lost_mbps: losses.total.scaled(1e-3, study.plan.served_load.mbps()),
            links: hazards.links,
            fibres: hazards.fibres,
            unplaced_links: hazards.unplaced_links,
            towers,
        })
    }

    /// [`Availability::mean_minutes`] under the default assumptions and seed, which needs no flow.
    pub(crate) fn mean_minutes_without_service(&self) -> Option<f64> {
        let (assumptions, settings) = (Assumptions::default(), Settings::default());
        let (hazards, connectivity) = (Hazards::of(self, assumptions).ok()?.of_outages(), Connectivity::new(self));
        let outages = estimate(&hazards, &connectivity, assumptions.samples, &Task::new(&settings, &|_| {})).ok()?;
        let count = connectivity.customers(true).count();
        (count > 0).then(|| mean_minutes(&outages, count).mean)
    }
}

fn mean_minutes(outages: &Expectation, towers: usize) -> Estimate {
    outages.total.scaled(MINUTES_A_YEAR / towers.max(1) as f64, MINUTES_A_YEAR)
}
