//! The roll-out of a plan of links: its purchases, its new sites and its customers' set-up.
//!
//! **Crews.** Each tower at which a phase works takes one crew, however many of its links are worked on. Each new
//! route or trench takes one more, whatever its length. A junction takes none.

use std::collections::HashMap;
use std::sync::Arc;

use super::{MOST_PHASES, Pace, Phase, RollOut, SLACK, Task, limits};
use crate::expansion::schedule::{Job, Limits, Work};
use crate::network::{Bandwidth, LinkClass, Role};
use crate::planning::{Error, Purchases};
use crate::search::Status;

pub(super) fn plan(purchases: &Purchases, pace: Pace, task: &Task) -> Result<RollOut, Error> {
    let (jobs, limits) = purchases.jobs(pace)?;
    let stop = || task.stopped().is_some();
    let schedule = purchases.problem.schedule(&purchases.plan, &jobs, &limits, task.settings.seed, &stop);
    if schedule.phases.len() > MOST_PHASES {
        return Err(Error::TooManyPhases(schedule.phases.len()));
    }
    let mut cost = 0.0;
    let phase = |(index, places): (usize, &Vec<usize>)| {
        let limit = match &limits {
            Limits::SoFar(limits) => limits[index],
            Limits::Each { size, .. } => *size,
        };
        let mut phase = Phase::new(Vec::new(), limit, cost, schedule.served[index + 1]);
        for work in places.iter().map(|&place| jobs[place].work) {
            phase.cost += purchases.price(work);
            match work {
                Work::Link(purchase) => phase.links.push((purchase, purchases.price(work))),
                Work::Sink(tower) => phase.sites.push(tower),
                Work::Customer(tower) => phase.customers.push(tower),
            }
        }
        cost = phase.cost;
        phase
    };
    let counts = |(_, places): &(usize, &Vec<usize>)| !places.is_empty() || !matches!(pace, Pace::Phases(_));
    let phases = schedule.phases.iter().enumerate().filter(counts).map(phase).collect();
    let status = if schedule.is_proven { Status::Optimal } else { task.stopped().unwrap_or(Status::Finished) };
    Ok(RollOut {
        pace,
        served_today: schedule.served[0],
        phases,
        status,
        is_of_links: true,
        is_protected: purchases.problem.is_protected(),
        trenches: purchases.trenches().to_vec(),
    })
}

impl Purchases {
    /// What stands after these phases of its roll-out.
    pub(super) fn after(&self, phases: &[Phase]) -> Result<Self, Error> {
        let bought: Vec<_> = phases.iter().flat_map(|phase| &phase.links).map(|&(purchase, _)| purchase).collect();
        let sinks: Vec<_> = phases.iter().flat_map(|phase| &phase.sites).copied().collect();
        let connected = self.plan.customers.iter().filter(|&&tower| !self.problem.has_set_up(tower));
        let customers: Vec<_> = connected.chain(phases.iter().flat_map(|phase| &phase.customers)).copied().collect();
        Ok(Self::new(self.problem.clone(), Arc::new(self.problem.evaluate(&bought, &sinks, &customers)?)))
    }

    fn price(&self, work: Work) -> f64 {
        let towers = &self.problem.network().towers;
        match work {
            Work::Link(purchase) => self.option(purchase).price,
            Work::Sink(tower) => towers[tower].cost,
            Work::Customer(tower) => towers[tower].setup_cost,
        }
    }

    fn jobs(&self, pace: Pace) -> Result<(Vec<Job>, Limits), Error> {
        let (works, whole) = (self.problem.works(&self.plan), self.plan.cost);
        if works.is_empty() {
            return Err(Error::NothingBought);
        }
        let sized = |size: &dyn Fn(Work) -> f64| -> Vec<Job> {
            works.iter().map(|&work| Job { work, size: size(work), towers: Vec::new() }).collect()
        };
        let (jobs, limits) = match pace {
            Pace::Crews(crews) => return self.crew_jobs(&works, crews),
            Pace::Sites(_) if self.plan.new_sinks.is_empty() => return Err(Error::NoSites),
            Pace::Sites(count) => {
                let limits = limits(self.plan.new_sinks.len() as f64, count as f64, true)?;
                (sized(&|work| f64::from(matches!(work, Work::Sink(_)))), limits)
            }
            Pace::Yearly(money) => (sized(&|work| self.price(work)), limits(whole, money, false)?),
            Pace::Phases(count) => {
                let step = if whole > 0.0 { whole } else { 1.0 } / count.min(works.len()) as f64;
                (sized(&|work| self.price(work)), limits(whole, step, false)?)
            }
        };
        Ok((jobs, Limits::SoFar(limits)))
    }

    fn crew_jobs(&self, works: &[Work], crews: usize) -> Result<(Vec<Job>, Limits), Error> {
        let (network, mut digging) = (self.problem.network().original(), HashMap::new());
        for trench in self.trenches() {
            digging.extend(trench.pieces.iter().map(|piece| (piece.link, 1.0 / trench.pieces.len() as f64)));
        }
        let job = |&work: &Work| {
            let (size, mut towers) = match work {
                Work::Link(purchase) => {
                    let link = &network.links[purchase.link];
                    let is_route = link.class() == LinkClass::Fibre && link.capacity == Bandwidth::ZERO;
                    (digging.get(&purchase.link).copied().unwrap_or(f64::from(is_route)), vec![link.from, link.to])
                }
                Work::Sink(tower) | Work::Customer(tower) => (0.0, vec![tower]),
            };
            towers.retain(|&tower| network.towers[tower].role != Role::Junction);
            Job { work, size, towers }
        };
        let jobs: Vec<Job> = works.iter().map(job).collect();
        let least = jobs.iter().map(|job| job.size.ceil() as usize + job.towers.len()).fold(1, usize::max);
        if crews < least {
            return Err(Error::TooFewCrews(least));
        }
        let mut towers: Vec<usize> = jobs.iter().flat_map(|job| &job.towers).copied().collect();
        towers.sort_unstable();
        towers.dedup();
        let whole = jobs.iter().map(|job| job.size).sum::<f64>() + towers.len() as f64;
        match (whole / crews as f64 / SLACK).ceil() as usize {
            fewest if fewest > MOST_PHASES => Err(Error::TooManyPhases(fewest)),
            _ => Ok((jobs, Limits::Each { size: crews as f64, phases: MOST_PHASES })),
        }
    }
}
