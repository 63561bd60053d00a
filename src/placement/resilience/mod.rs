//! Sites that meet [`Requirements`]: limits on outages, hops and second paths, a share in rain, and room for peaks.
//!
//! **Model.** A binary for each tower, and for each set of towers and each failure a row that says what the set's
//! sites must take. `rows.rs` lists them.
//!
//! **Method.** Branch and cut, which gets its rows from an incremental check of all failures. Where all traffic must be
//! served it takes turns with large neighbourhood search, and elsewhere with simulated annealing. Further threads run
//! only those.
//!
//! **Cost.** The problem is NP-hard. A check takes time in the failures near the sites that have changed.

mod anneal;
mod area;
mod check;
mod context;
mod covering;
mod exact;
mod flow;
mod formulation;
mod full_service;
mod greedy;
mod growth;
mod heuristic;
mod infeasibility;
mod instance;
mod losses;
mod objective;
mod outages;
mod peaks;
mod pool;
mod rounding;
mod rows;
mod search;
mod separation;
mod sharing;
mod shortfall;
#[cfg(test)]
mod tests;

use std::sync::atomic::{AtomicBool, Ordering};

use check::Checker;
use context::{Context, Planner};
use heuristic::Heuristic;
use infeasibility::Diagnosis;
pub(crate) use instance::Instance;
pub(crate) use objective::Goal;
use objective::Objective;
use search::Search;
use sharing::{Member, Shared};

use super::{Error, Plan, Problem};
use crate::network::{Bandwidth, Requirements};
use crate::search::{Outcome, Progress, Run, Settings};

/// The share of the time left after which a run with no plan turns to finding out why.
const FIRST_PLAN: f64 = 0.6;
/// Better plans are reported at most once in this much work for each node and arc.
const REPORT_WORK: u64 = 1000;

/// The work that counts as one iteration.
const ITERATION_WORK: u64 = 5000;

/// A question about sites, with its requirements.
pub(crate) struct Brief<'a> {
    /// Unless the goal is the score, its flow must be a maximum one.
    pub problem: &'a Problem,
    pub goal: Goal,
    pub requirements: &'a Requirements,
    /// Each link's capacity in rain, if a share in rain is asked for.
    pub in_rain: &'a [Bandwidth],
    /// Sites to start from, which need not meet the requirements. The first answers the question without them.
    pub starts: Vec<Vec<usize>>,
    /// A bound from that question, in the terms of [`solve`].
    pub bound: Option<f64>,
}

impl Brief<'_> {
    fn instance_for(&self, requirements: &Requirements) -> Instance {
        Instance::new(self.problem.network(), requirements, self.in_rain, self.goal.target()).tightened()
    }
}

/// Looks for the best plan. Its bound is above the score, the Mbit/s served, or the cost or number of sites negated.
///
/// # Errors
/// If no plan meets the requirements, or none was found in time.
pub(crate) fn solve(
    brief: &Brief,
    settings: &Settings,
    on_progress: impl Fn(Progress<Plan>) + Sync,
) -> Result<Outcome<Plan>, Error> {
    let (instance, objective) = (&brief.instance_for(brief.requirements), &Objective::new(brief.problem, brief.goal));
    let merit = |plan: &Plan| objective.merit(plan);
    let run = Run::new(settings, &on_progress).ranked_by(&merit);
    let diagnose = |is_proven: bool| {
        let stop = &|| settings.cancel.is_cancelled() || run.time_left().is_some_and(|left| left.is_zero());
        Diagnosis { brief, objective, rng: run.rng(2), stop }.run(is_proven).map_err(Error::NoAnswer)
    };
    let mut starts = brief.starts.clone();
    if instance.is_monotone() && brief.goal.target().is_some() {
        let mut checker = Checker::new(instance, instance.shares(&instance.free));
        if !checker.holds() {
            diagnose(!checker.has_given_up)?;
        }
    }
    let mut bound = brief.bound.map_or(f64::NEG_INFINITY, |it| objective.value_at(it));
    if !instance.serves_all() {
        let (more, least) = full_service::starts_and_bound(brief, instance, objective, &run);
        (starts, bound) = ([more, starts].concat(), bound.max(least));
    }

    let (shared, is_over) = (&Shared::default(), &AtomicBool::new(false));
    let stop = &|| run.should_stop() || is_over.load(Ordering::Relaxed);
    let give_up_at = run.time_left().map(|left| run.elapsed() + left.mul_f64(FIRST_PLAN));
    let is_limited = run.time_left().is_some() || run.iterations_left().is_some();
    let (mut planner, mut reported) = (Planner::new(brief.problem), (f64::INFINITY, 0));
    let mut search = std::thread::scope(|scope| {
        let (_end, run, starts) = (SetOnDrop(is_over), &run, &starts);
        for stream in 1..run.threads() as u64 {
            let context = move || Context::new(instance, objective, run.rng(2 + stream), stop);
            scope.spawn(move || help(context(), starts, Member::new(shared, false), run));
        }
        let mut search = Search::new(instance, objective, starts, bound, run.rng(0), stop);
        search.member = (run.threads() > 1).then(|| Member::new(shared, true));
        while !search.is_done() && !stop() && (is_limited || !search.is_idle()) {
            let (value, work) = (search.context.value, search.context.work());
            match &search.context.best {
                Some(best) if value < reported.0 && work >= reported.1 && best.len() < instance.free.len() => {
                    let began = run.elapsed();
                    run.offer(planner.plan(best));
                    // The last plan needs a flow too, and the step before it must end.
                    run.keep_back(2 * (run.elapsed() - began));
                    reported = (value, work + REPORT_WORK * instance.size());
                }
                None if give_up_at.is_some_and(|time| run.elapsed() > time) => break,
                _ => {}
            }
            run.offer_bound(objective.merit_at(search.bound()));
            search.step();
            run.count_iterations((search.context.work() - work).div_ceil(ITERATION_WORK));
        }
        search
    });
    search.finish();
    let best = search.context.best.clone().map_or_else(|| diagnose(search.is_done()), Ok)?;
    run.offer(planner.plan(&best));
    run.offer_bound(objective.merit_at(search.bound()));
    if search.context.is_unsure {
        run.note("The towers can peak in too many ways to try them all, so the plan may be safer than was asked for.");
    }
    run.finish().ok_or_else(|| Error::NoAnswer("the solver found no plan".into()))
}

/// Ends the other threads, even if this one panics.
struct SetOnDrop<'a>(&'a AtomicBool);

impl Drop for SetOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// What each further thread does until it is stopped.
fn help<'a>(mut context: Context<'a>, starts: &[Vec<usize>], mut member: Member, run: &Run<Plan>) {
    let ((mut heuristic, mut checker), mut advice) = (Heuristic::new(&mut context, starts), None);
    loop {
        let work = context.work();
        member.exchange(&mut context, &mut checker, &mut advice);
        if (context.stop)() {
            return;
        }
        heuristic.step(&mut context, advice.as_ref());
        run.count_iterations((context.work() - work).div_ceil(ITERATION_WORK));
    }
}
