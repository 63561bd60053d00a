//! The order in which to build a plan's sites, for the most traffic summed over the phases.
//!
//! Each site has a *size*, which is one or its price, and each phase a limit on the size of all that stands by its end.

mod exact;
mod search;

use super::frontier::{Axis, Frontier, Point};
use super::incremental_throughput::IncrementalThroughput;
use super::{Study, Task};
use crate::network::Bandwidth;
use crate::planning::{Error, Evaluation};
use crate::search::{Outcome, Status};

/// The search keeps a flow for each phase.
pub const MOST_PHASES: usize = 50;

/// How fast sites are built.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Pace {
    /// In this many phases, of as nearly equal counts as can be.
    Phases(usize),
    /// This many sites in each phase.
    Sites(usize),
    /// For this much money a year. What a year leaves is saved for the next.
    Yearly(f64),
}

impl Default for Pace {
    fn default() -> Self {
        Self::Phases(4)
    }
}

/// A plan's sites in phases.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RollOut {
    /// What was asked for.
    pub pace: Pace,
    /// Before anything is built.
    pub served_today: Bandwidth,
    /// In their order.
    pub phases: Vec<Phase>,
    /// `Optimal` if every order was weighed.
    pub status: Status,
}

/// One step of building.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Phase {
    /// What it adds, the most useful first. A year that saves up adds nothing.
    pub sites: Vec<usize>,
    /// The most sites, or the most money, of this phase and those before it.
    pub limit: f64,
    /// Of this phase and those before it.
    pub cost: f64,
    /// The traffic that is carried by its end.
    pub served: Bandwidth,
    /// The best plan of its size from all towers, once that is known.
    pub free: Option<Point>,
}

impl Phase {
    /// The traffic that it gives up against the best free plan that was found.
    pub fn given_up(&self) -> Option<Bandwidth> {
        Some(self.free.as_ref()?.served - self.served)
    }
}

impl RollOut {
    /// What stands after this many phases.
    pub fn built_after(&self, phases: usize) -> Vec<usize> {
        self.phases[..phases].iter().flat_map(|phase| &phase.sites).copied().collect()
    }
}

/// Solvers know a site by its place in `sites`, and answer with each site's phase.
struct Schedule<'a> {
    study: &'a Study,
    sites: &'a [usize],
    sizes: Vec<f64>,
    limits: Vec<f64>,
}

impl<'a> Schedule<'a> {
    fn new(study: &'a Study, pace: Pace) -> Result<Self, Error> {
        let sites = &study.plan.new_sinks;
        if sites.is_empty() {
            return Err(Error::NoSites);
        }
        let price = |&site: &usize| study.network().towers[site].cost;
        let by_count = || vec![1.0; sites.len()];
        let (sizes, step): (Vec<f64>, f64) = match pace {
            Pace::Phases(phases) => (by_count(), (sites.len() as f64 / phases as f64).max(1.0)),
            Pace::Sites(count) => (by_count(), count as f64),
            Pace::Yearly(money) => (sites.iter().map(price).collect(), money),
        };
        if !(step > 0.0 && step.is_finite()) {
            return Err(Error::EmptyPhase);
        }
        let whole: f64 = sizes.iter().sum();
        let count = (whole / step / SLACK).ceil().max(1.0);
        if count > MOST_PHASES as f64 {
            return Err(Error::TooManyPhases(count as usize));
        }
        let limit = |phase: usize| match pace {
            Pace::Yearly(_) => phase as f64 * step,
            _ => (phase as f64 * step / SLACK).ceil().min(whole),
        };
        Ok(Self { study, sites, sizes, limits: (1..=count as usize).map(limit).collect() })
    }

    /// The last phase holds the whole plan.
    fn fits(&self, size: f64, phase: usize) -> bool {
        phase + 1 == self.limits.len() || size <= self.limits[phase] * SLACK
    }

    fn nothing_built(&self) -> IncrementalThroughput<'a> {
        IncrementalThroughput::new(&self.study.problem, &[])
    }
}

/// Sums of prices are not exact.
const SLACK: f64 = 1.0 + 1e-12;

impl Evaluation {
    /// The order of its sites, and what each phase gives up. Any links that it buys count as built from the start.
    /// `on_order` gets the order as soon as that is known.
    ///
    /// # Errors
    /// If the plan has no new sites, or the pace makes no phase or too many.
    pub fn roll_out(&self, pace: Pace, task: &Task, on_order: impl FnOnce(&RollOut)) -> Result<RollOut, Error> {
        plan(&self.study()?, pace, task, on_order)
    }

    /// What stands while only these of its sites are built.
    pub(crate) fn with_only(&self, sites: &[usize]) -> Result<Self, Error> {
        let Study { problem, plan } = self.study_on(self.network.clone(), sites)?;
        Ok(Self::of_placement(&problem, "", &Outcome::given(plan.into())))
    }
}

pub(super) fn plan(study: &Study, pace: Pace, task: &Task, on_order: impl FnOnce(&RollOut)) -> Result<RollOut, Error> {
    let mut rollout = order(study, pace, &task.part(0.0, 0.3).within(task.time_left().map(|left| left / 2)))?;
    on_order(&rollout);
    if task.stopped().is_some() {
        return Ok(rollout);
    }
    let (axis, whole) = match pace {
        Pace::Yearly(_) => (Axis::Money, study.plan.cost),
        _ => (Axis::Sites, f64::INFINITY),
    };
    let frontier = Frontier::new(study.network(), axis)?;
    let own = |(index, phase): (usize, &Phase)| Point {
        limit: phase.limit.min(whole),
        ..frontier.point(rollout.built_after(index + 1), phase.served)
    };
    let starts: Vec<Point> = rollout.phases.iter().enumerate().map(own).collect();
    let task = frontier.timed(&task.part(0.3, 1.0), starts.len());
    let free = frontier.improve(starts, &task, &|_| {})?;
    if !task.settings.cancel.is_cancelled() {
        rollout.phases.iter_mut().zip(free).for_each(|(phase, free)| phase.free = Some(free));
    }
    Ok(rollout)
}

/// A task that is stopped gives the best order so far.
pub(super) fn order(study: &Study, pace: Pace, task: &Task) -> Result<RollOut, Error> {
    let schedule = Schedule::new(study, pace)?;
    let ranking = search::greedy_ranking(&schedule, task);
    let proven = if schedule.limits.len() == 1 { Some(vec![0; ranking.len()]) } else { exact::solve(&schedule, task) };
    let (phase_of, status) = match proven {
        Some(phase_of) => (phase_of, Status::Optimal),
        None => (search::solve(&schedule, &ranking, task), task.stopped().unwrap_or(Status::Finished)),
    };

    let mut throughput = schedule.nothing_built();
    let (served_today, mut cost) = (throughput.served(), 0.0);
    let phase = |(phase, &limit): (usize, &f64)| {
        let places = ranking.iter().filter(|&&place| phase_of[place] == phase);
        let sites: Vec<usize> = places.map(|&place| schedule.sites[place]).collect();
        throughput.switch(&sites);
        sites.iter().for_each(|&site| cost += study.network().towers[site].cost);
        Phase { sites, limit, cost, served: throughput.served(), free: None }
    };
    Ok(RollOut { pace, served_today, phases: schedule.limits.iter().enumerate().map(phase).collect(), status })
}
