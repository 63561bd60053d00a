//! The most traffic for each of several budgets, in one share of time.
//!
//! Each budget is a run of the budget search on one thread. A quick pass gives every budget a plan and a bound.
//! A second pass goes on from the best plan known to fit, whichever budget found it, and spends the rest of the time
//! where the gaps are.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::{Study, Task};
use crate::network::{Bandwidth, Network, Role};
use crate::placement::{Constraint, Method, Plan, budget_target, maximum_flow_weights};
use crate::planning::{Error, Fingerprint, Origin, Question, SavedPlan};
use crate::search::{Outcome, PROOF_TOLERANCE, Settings, Status};

/// With no limit, each budget gets this long for each thousand towers.
const TIME_EACH: Duration = Duration::from_millis(500);
/// The first pass's share of the time.
const FIRST_PASS: f64 = 0.2;
/// A gap counts for no less and no more than this when time is shared out.
const GAPS: [f64; 2] = [0.0005, 0.01];

/// What is scarce.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Axis {
    /// The price of the new sites.
    #[default]
    Money,
    /// Their number.
    Sites,
}

/// The best plan found within a limit.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// Money, or a number of sites.
    pub limit: f64,
    /// The towers that get fibre.
    pub sites: Vec<usize>,
    /// Their price.
    pub cost: f64,
    /// The traffic that they carry.
    pub served: Bandwidth,
    /// No plan within the limit serves more.
    pub bound: Bandwidth,
}

impl Point {
    /// What it uses of what is scarce.
    pub fn size(&self, axis: Axis) -> f64 {
        match axis {
            Axis::Money => self.cost,
            Axis::Sites => self.sites.len() as f64,
        }
    }

    /// As a plan on the `network` of its curve. On the axis of sites its score is the share of traffic served.
    pub fn plan(&self, network: &Network, axis: Axis) -> SavedPlan {
        let weights = maximum_flow_weights(network);
        let (question, bound) = match axis {
            Axis::Money => (Question::Budget { money: self.limit.max(self.cost) }, self.bound.mbps()),
            Axis::Sites => {
                let share = self.bound.share_of(network.total_load()).unwrap_or(1.0);
                (Question::Sinks { k: self.sites.len() }, share * weights.traffic + weights.utilisation)
            }
        };
        let sinks = self.sites.iter().map(|&site| network.towers[site].id.clone()).collect();
        SavedPlan {
            question,
            origin: Origin::Solver,
            algorithm: Method::default().to_string(),
            status: if self.gap() == 0.0 { Status::Optimal } else { Status::Finished },
            bound: Some(bound),
            fingerprint: Fingerprint::of(network),
            ..SavedPlan::by_hand(sinks, weights, &network.conditions())
        }
    }

    /// How much more than it serves the best plan may, as a share of the bound. Zero counts as a proof.
    pub fn gap(&self) -> f64 {
        (self.bound - self.served).share_of(self.bound).filter(|&gap| gap > PROOF_TOLERANCE).unwrap_or(0.0)
    }
}

pub(super) struct Frontier<'a> {
    network: &'a Network,
    /// A limit on sites is a budget where every site costs one.
    priced: Arc<Network>,
    axis: Axis,
    /// With fibre wherever it may go.
    pub everything: Point,
}

impl<'a> Frontier<'a> {
    pub fn new(network: &'a Arc<Network>, axis: Axis) -> Result<Self, Error> {
        let mut priced = network.clone();
        if axis == Axis::Sites {
            Arc::make_mut(&mut priced).towers.iter_mut().for_each(|tower| tower.cost = 1.0);
        }
        let may_be_built = |&tower: &usize| matches!(network.towers[tower].role, Role::Candidate | Role::Required);
        let all: Vec<usize> = (0..network.towers.len()).filter(may_be_built).collect();
        let plan = Study::new(network.clone(), &all)?.plan;
        let (cost, served) = (plan.cost, plan.served_load);
        let mut everything = Point { limit: 0.0, sites: all, cost, served, bound: served };
        everything.limit = everything.size(axis);
        Ok(Self { network, priced, axis, everything })
    }

    /// These sites, as an answer for their own size of which nothing is proven yet.
    pub fn point(&self, mut sites: Vec<usize>, served: Bandwidth) -> Point {
        sites.sort_unstable();
        let cost = sites.iter().fold(0.0, |sum, &site| sum + self.network.towers[site].cost);
        let point = Point { limit: 0.0, sites, cost, served, bound: self.everything.served };
        Point { limit: point.size(self.axis), ..point }
    }

    /// The task, with a time limit for this many budgets unless it has a limit.
    pub fn timed<'t>(&self, task: &Task<'t>, budgets: usize) -> Task<'t> {
        task.by_default_within(TIME_EACH.mul_f64(budgets as f64), self.network.towers.len())
    }

    pub fn solve(
        &self,
        constraint: Constraint,
        start: Option<&[usize]>,
        settings: &Settings,
    ) -> Result<Outcome<Plan>, Error> {
        let method = start.map_or_else(Method::default, |sites| Method::default().starting_from(sites.to_vec()));
        Ok(budget_target::solve(self.priced.clone(), constraint, &method, settings, |_| {})?)
    }

    /// Each point must be within its limit, and the limits must rise. `on_change` gets them whenever one improves.
    pub fn improve(
        &self,
        points: Vec<Point>,
        task: &Task,
        on_change: &(dyn Fn(&[Point]) + Sync),
    ) -> Result<Vec<Point>, Error> {
        let points = Mutex::new(points);
        let lock = || points.lock().unwrap_or_else(PoisonError::into_inner);
        for is_first in [true, false] {
            let urgency = |point: &Point| if is_first { 1.0 } else { point.gap().clamp(GAPS[0], GAPS[1]) };
            let mut open: Vec<(usize, f64)> = lock()
                .iter()
                .enumerate()
                .filter(|(_, point)| point.gap() > 0.0)
                .map(|(index, point)| (index, urgency(point)))
                .collect();
            open.sort_by(|a, b| b.1.total_cmp(&a.1));
            let pass = match is_first {
                true => task.part(0.0, FIRST_PASS).within(task.time_left().map(|left| left.mul_f64(FIRST_PASS))),
                false => task.part(FIRST_PASS, 1.0),
            };
            let places: Vec<usize> = (0..open.len()).collect();
            let runs = pass.map(&(), &places, |(), &place| {
                let (index, urgency) = open[place];
                let share = task.threads() as f64 * urgency / open[place..].iter().map(|open| open.1).sum::<f64>();
                let time_limit = pass.time_left().map(|left| left.mul_f64(share.min(1.0)));
                let gap = if is_first { Some(GAPS[0]) } else { task.settings.gap };
                let seed = task.settings.seed.wrapping_add(u64::from(!is_first));
                let settings =
                    Settings { seed, threads: Some(1), time_limit, started: None, gap, ..task.settings.clone() };
                let Point { limit, sites, .. } = lock()[index].clone();
                let start = Some(&sites[..]).filter(|sites| !is_first && !sites.is_empty());
                let outcome = self.solve(Constraint::Budget(limit), start, &settings)?;
                let mut points = lock();
                self.absorb(&mut points, index, &outcome);
                on_change(&points);
                Ok(())
            });
            // A pass that is stopped leaves the points as they are.
            runs.into_iter().flatten().collect::<Result<(), Error>>()?;
        }
        Ok(points.into_inner().unwrap_or_else(PoisonError::into_inner))
    }

    /// A plan serves every limit that it fits, and a bound holds for every lower limit.
    fn absorb(&self, points: &mut [Point], index: usize, outcome: &Outcome<Plan>) {
        let plan = &outcome.best;
        let (found, limit) = (self.point(plan.new_sinks.clone(), plan.served_load), points[index].limit);
        let bound = traffic_bound(outcome);
        for point in points {
            let merit = |point: &Point| (point.served, -point.size(self.axis), -point.cost);
            if found.size(self.axis).min(limit) <= point.limit && merit(&found) > merit(point) {
                *point = Point { limit: point.limit, bound: point.bound, ..found.clone() };
            }
            if point.limit <= limit {
                point.bound = point.bound.min(bound);
            }
            debug_assert!(point.served <= point.bound, "one run's plan beats another's bound: {point:?}");
            if point.served > point.bound {
                point.bound = self.everything.served;
            }
        }
    }
}

/// What a run for a budget proves that no plan serves more than.
pub(crate) fn traffic_bound(outcome: &Outcome<Plan>) -> Bandwidth {
    let plan = &outcome.best;
    let kbps = outcome.bound.unwrap_or(1.0) * plan.total_load.kbps() as f64;
    // Traffic is a whole number of kbit/s, so the bound rounds down, but for the error of the product.
    Bandwidth::from_kbps((kbps * (1.0 + 1e-12)) as i64).min(plan.total_load)
}
