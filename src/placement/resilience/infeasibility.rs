//! Why no plan meets the requirements, and the nearest limit that one does.
//!
//! The requirements are added one at a time, and the first that leaves no plan is to blame. Its limit is then found by
//! bisection. Where more sites never hurt and their number is free, each step only checks the plan that builds all.

use fastrand::Rng;

use super::Brief;
use super::check::Checker;
use super::objective::{Goal, Objective};
use super::search::Search;
use super::shortfall::Shortfall;
use crate::network::{Bandwidth, Requirements};
use crate::search::Stop;

/// The work that one step may take.
const MOST_WORK: u64 = 100_000_000;
/// The share in rain is sought in steps of one over this many percent.
const RAIN_STEPS: f64 = 100.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Homing,
    Hops,
    Rain,
    Peaks,
    Loss,
}

impl Kind {
    const ALL: [Self; 5] = [Self::Homing, Self::Hops, Self::Rain, Self::Peaks, Self::Loss];

    /// The limit that is asked for, and one that asks for no more than any plan gives. A higher level asks for less.
    fn levels(self, brief: &Brief) -> Option<[i64; 2]> {
        let (asked, network) = (brief.requirements, brief.problem.network());
        Some(match self {
            Self::Homing => (!asked.dual_homing.is_empty()).then_some([0, 1])?,
            Self::Hops => [asked.max_hops?.min(network.towers.len()) as i64, network.towers.len() as i64 + 1],
            Self::Rain => [-(asked.rain_percent? * RAIN_STEPS).ceil() as i64, 0],
            Self::Peaks => (asked.peaks > 0).then_some([-(asked.peaks.min(network.towers.len()) as i64), 0])?,
            Self::Loss => [asked.max_loss?.kbps(), network.total_load().kbps()],
        })
    }

    /// With `None`, the limit that was asked for.
    fn set(self, level: Option<i64>, asked: &Requirements, mut to: Requirements) -> Requirements {
        match self {
            Self::Homing => to.dual_homing.clone_from(&asked.dual_homing),
            Self::Hops => to.max_hops = level.map(|hops| hops as usize).or(asked.max_hops),
            Self::Rain => to.rain_percent = level.map(|level| -level as f64 / RAIN_STEPS).or(asked.rain_percent),
            Self::Peaks => to.peaks = level.map_or(asked.peaks, |level| -level as usize),
            Self::Loss => to.max_loss = level.map(Bandwidth::from_kbps).or(asked.max_loss),
        }
        to
    }

    fn demand(self, asked: &Requirements) -> String {
        match self {
            Self::Homing => "gives the chosen towers separate paths to two fibre sites".into(),
            Self::Hops => format!("keeps to a hop limit of {}", asked.max_hops.unwrap_or_default()),
            Self::Rain => format!("carries {}% of the traffic in rain", asked.rain_percent.unwrap_or_default()),
            Self::Peaks => format!("holds with any {} of the towers at peak load", asked.peaks),
            Self::Loss => format!("keeps every failure's loss within {} Mbit/s", asked.max_loss.unwrap_or_default()),
        }
    }

    fn nearest(self, level: i64, is_proven: bool, brief: &Brief) -> Option<String> {
        let met = if is_proven { "that can be met" } else { "for which a plan was found" };
        Some(match self {
            Self::Homing => return None,
            Self::Hops if level >= brief.problem.network().towers.len() as i64 => {
                format!("there is no hop limit {met}, since some have no path to fibre at all")
            }
            Self::Hops => format!("the least hop limit {met} is {level}"),
            Self::Rain => format!("the largest share {met} is {}%", -level as f64 / RAIN_STEPS),
            Self::Peaks => format!("the largest number of peaks {met} is {}", -level),
            Self::Loss => format!("the least limit {met} is {} Mbit/s", Bandwidth::from_kbps(level)),
        })
    }
}

pub(super) struct Diagnosis<'a> {
    pub brief: &'a Brief<'a>,
    pub objective: &'a Objective<'a>,
    pub rng: Rng,
    pub stop: Stop<'a>,
}

impl Diagnosis<'_> {
    /// A plan that meets these requirements; or else whether it is proven that there is none.
    fn find(&mut self, requirements: &Requirements, near: &[usize]) -> Result<Vec<usize>, bool> {
        let instance = &self.brief.instance_for(requirements);
        if instance.is_monotone() && matches!(self.brief.goal, Goal::Serve { .. }) {
            let mut checker = Checker::new(instance, instance.shares(&instance.free));
            return if checker.holds() { Ok(instance.free.clone()) } else { Err(!checker.has_given_up) };
        } else if (self.stop)() && !requirements.is_empty() {
            return Err(false);
        }
        let starts = [near.to_vec()];
        let mut search = Search::new(instance, self.objective, &starts, f64::NEG_INFINITY, self.rng.fork(), self.stop);
        while search.context.best.is_none() && !search.is_done() && search.context.work() < MOST_WORK && !(self.stop)()
        {
            search.step();
        }
        search.context.best.clone().ok_or(search.is_done())
    }

    /// A plan after all, or else the sentence that says why there is none. `is_proven` says that there can be none.
    pub fn run(mut self, is_proven: bool) -> Result<Vec<usize>, String> {
        let (brief, asked) = (self.brief, self.brief.requirements);
        let mut met = Requirements { failures: asked.failures, ..Requirements::default() };
        let start = brief.starts.first().map_or(&[][..], Vec::as_slice);
        let mut plan = self.find(&met, start).map_err(|_| "no plan was found before the run ended")?;
        let kinds: Vec<_> = Kind::ALL.into_iter().filter_map(|kind| Some((kind, kind.levels(brief)?))).collect();
        for (place, &(kind, levels)) in kinds.iter().enumerate() {
            let stricter = kind.set(None, asked, met.clone());
            let is_last = place + 1 == kinds.len();
            let is_proven = match if is_last { Err(is_proven) } else { self.find(&stricter, &plan) } {
                Ok(found) => {
                    (met, plan) = (stricter, found);
                    continue;
                }
                Err(is_proven) => is_proven,
            };
            let (level, is_least) = self.bisect(kind, levels, &met, &mut plan);
            let Some(shortfall) = brief.instance_for(&stricter).shortfalls(&plan).pop() else {
                met = stricter;
                continue;
            };
            let nearest = kind.nearest(level, is_least && is_proven, brief);
            return Err(self.sentence(kind, is_proven, !met.is_empty(), (&plan, &shortfall), nearest));
        }
        Ok(plan)
    }

    /// Makes `plan` the one of the lowest level that is found. Returns that, and whether it is proven to be the least.
    fn bisect(
        &mut self,
        kind: Kind,
        [mut failed, mut level]: [i64; 2],
        met: &Requirements,
        plan: &mut Vec<usize>,
    ) -> (i64, bool) {
        let (brief, mut is_proven) = (self.brief, true);
        for step in 0.. {
            if kind == Kind::Loss {
                level = brief.instance_for(met).worst_outage(plan).kbps();
            }
            if level - failed <= 1 {
                break;
            }
            // A step just below the level ends the search at once if that is the least.
            let next = if kind == Kind::Loss && step % 2 == 1 { level - 1 } else { failed.midpoint(level) };
            match self.find(&kind.set(Some(next), brief.requirements, met.clone()), plan) {
                Ok(found) => (*plan, level) = (found, next),
                Err(proof) => (failed, is_proven) = (next, proof),
            }
        }
        (level, is_proven)
    }

    fn sentence(
        &self,
        kind: Kind,
        is_proven: bool,
        has_others: bool,
        best: (&[usize], &Shortfall),
        nearest: Option<String>,
    ) -> String {
        let (brief, (plan, shortfall)) = (self.brief, best);
        let plans = match brief.goal {
            Goal::Score => format!("no plan with k = {}", brief.problem.k()),
            Goal::Budget(_) => "no plan within the budget".into(),
            Goal::Serve { .. } => "no plan".into(),
        };
        let (found, others) = (
            if is_proven { "" } else { " was found that" },
            if has_others { ", beside the other requirements" } else { "" },
        );
        let builds_all = !plan.is_empty() && plan.len() == brief.problem.free.len();
        let case = if builds_all { "even with fibre wherever it may go" } else { "in the nearest plan" };
        let (demand, shortfall) = (kind.demand(brief.requirements), shortfall.describe(brief.problem.network()));
        let nearest = nearest.map(|nearest| format!("; {nearest}")).unwrap_or_default();
        format!("{plans}{found} {demand}{others}: {case}, {shortfall}{nearest}")
    }
}
