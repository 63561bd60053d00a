//! The order in which to build a plan's sites or links, for the most traffic summed over the phases.
//!
//! Each site has a *size*, which is one or its price, and each phase a limit on the size of all that stands by its end.

mod exact;
mod links;
mod search;

use super::frontier::{Axis, Frontier, Point};
use super::incremental_throughput::IncrementalThroughput;
use super::{Study, Task};
use crate::expansion::Purchase;
use crate::network::Bandwidth;
use crate::planning::{Error, Evaluation, Solution, Trench};
use crate::search::{Outcome, Status};

/// The search keeps a flow for each phase.
pub const MOST_PHASES: usize = 50;

/// How fast a plan is built.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Pace {
    /// In this many phases, of as nearly equal counts as can be; for a plan of links, of equal money.
    /// A share of the money that builds nothing makes no phase.
    Phases(usize),
    /// This many sites in each phase. Links come as soon as they are of use.
    Sites(usize),
    /// For this much money a year. What a year leaves is saved for the next.
    Yearly(f64),
    /// With this many crews in each phase: one for each tower that is worked at, and one for each new route or trench.
    Crews(usize),
}

impl Default for Pace {
    fn default() -> Self {
        Self::Phases(4)
    }
}

/// A plan in phases.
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
    pub(crate) is_of_links: bool,
    /// Whether the whole plan of links keeps a limit on a failure's loss.
    pub(crate) is_protected: bool,
    /// Those of the whole plan.
    pub(crate) trenches: Vec<Trench>,
}

/// One step of building.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Phase {
    /// The sites that it adds; of a plan of sites, the most useful first. A year that saves up adds nothing.
    pub sites: Vec<usize>,
    /// The link options that it buys, each with its price, from the fibre outwards.
    pub links: Vec<(Purchase, f64)>,
    /// The customers of a plan of links whose set-up it pays.
    pub customers: Vec<usize>,
    /// The most sites, or the most money, of this phase and those before it; or its crews, for a plan of links.
    pub limit: f64,
    /// Of this phase and those before it.
    pub cost: f64,
    /// The traffic that is carried by its end.
    pub served: Bandwidth,
    /// The best plan of its size from all towers, once that is known. A plan of links has none.
    pub free: Option<Point>,
}

impl Phase {
    fn new(sites: Vec<usize>, limit: f64, cost: f64, served: Bandwidth) -> Self {
        Self { sites, links: Vec::new(), customers: Vec::new(), limit, cost, served, free: None }
    }

    /// The traffic that it gives up against the best free plan that was found.
    pub fn given_up(&self) -> Option<Bandwidth> {
        Some(self.free.as_ref()?.served - self.served)
    }
}

impl RollOut {
    /// The sites that stand after this many phases.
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
            Pace::Sites(count) | Pace::Crews(count) => (by_count(), count as f64),
            Pace::Yearly(money) => (sites.iter().map(price).collect(), money),
        };
        let limits = limits(sizes.iter().sum(), step, !matches!(pace, Pace::Yearly(_)))?;
        Ok(Self { study, sites, sizes, limits })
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

/// For each phase, the most that stands by its end, where each adds `step` until `whole` is reached.
fn limits(whole: f64, step: f64, is_count: bool) -> Result<Vec<f64>, Error> {
    if !(step > 0.0 && step.is_finite()) {
        return Err(Error::EmptyPhase);
    }
    let count = (whole / step / SLACK).ceil().max(1.0);
    if count > MOST_PHASES as f64 {
        return Err(Error::TooManyPhases(count as usize));
    }
    let limit =
        |phase: usize| if is_count { (phase as f64 * step / SLACK).ceil().min(whole) } else { phase as f64 * step };
    Ok((1..=count as usize).map(limit).collect())
}

impl Evaluation {
    /// The order in which to build it, and for a plan of sites what each phase gives up. A phase's traffic is carried
    /// by what stands at its end alone. `on_order` gets the order as soon as that is known.
    ///
    /// # Errors
    /// If the plan builds nothing or is a backbone, or the pace makes no phase or too many.
    pub fn roll_out(&self, pace: Pace, task: &Task, on_order: impl FnOnce(&RollOut)) -> Result<RollOut, Error> {
        match self.purchases() {
            Some(purchases) => links::plan(purchases, pace, task).inspect(on_order),
            None => plan(&self.study()?, pace, task, on_order),
        }
    }

    /// What stands after the first few phases of its roll-out.
    pub(crate) fn after(&self, phases: &[Phase]) -> Result<Self, Error> {
        if let Some(purchases) = self.purchases() {
            let built = Solution::Links(purchases.after(phases)?);
            return Ok(Self::new(self.record.clone(), &Outcome::given(built.into())));
        }
        let sites: Vec<usize> = phases.iter().flat_map(|phase| &phase.sites).copied().collect();
        let Study { problem, plan } = self.study_on(self.network.clone(), &sites)?;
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
        Phase::new(sites, limit, cost, throughput.served())
    };
    Ok(RollOut {
        pace,
        served_today,
        phases: schedule.limits.iter().enumerate().map(phase).collect(),
        status,
        is_of_links: false,
        is_protected: false,
        trenches: Vec::new(),
    })
}
