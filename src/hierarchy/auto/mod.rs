//! The default method: simulated annealing with successive halving, on all cores.
//!
//! **Method.** The shape of the backbone freezes early and decides most of the cost, so one long annealing is a gamble.
//! A bracket anneals many fresh starts briefly, then reheats the better half for twice as long, until one is left.
//! Its groups, which are trees until then, are annealed once more with rings allowed. Each bracket is four times as
//! large as the last, and the incumbent takes part. Where the groups are protected they are meshes all along.
//! A slice of each round goes to the bound.
//!
//! **Invariant.** Only designs within all limits reach the run. On few sites the first incumbent is the best tree,
//! and on fewer still an exact search comes first.
//!
//! **Cost.** Effort is counted in the work of [`Schedule`], so one seed and one number of threads give one design.

mod annealer;
mod chain;
mod forest;
mod mesh;
mod moves;
mod regroup;
mod rings;
mod schedule;
mod start;

use annealer::{Annealer, Rank};
use chain::Chain;
use fastrand::Rng;
use mesh::Mesh;
use rayon::prelude::*;
use rings::Rings;
use schedule::Schedule;

use super::bound::Relaxations;
use super::exact::{meshes, subsets};
use super::router::Router;
use super::state::State;
use super::subnet::Subnet;
use super::thesis::annealing;
use super::{Design, Level, Problem};
use crate::search::{Run, with_threads};

/// Up to here the best tree takes a tenth of a second.
const MOST_SITES_FOR_BEST_TREE: usize = 12;
/// Up to here the thesis's repair is a quick second opinion when no design was found.
const MOST_SITES_FOR_REPAIR: usize = 100;
/// The work of each thread in the first bracket, for each site.
const FIRST_WORK: f64 = 1500.0;
const GROWTH: f64 = 4.0;
/// With no time limit, no bracket gives a thread more work than this: five to ten seconds.
const MOST_WORK: f64 = 1e7;
/// A bracket that saves a smaller share of the cost has gained nothing.
const LEAST_GAIN: f64 = 1e-4;
/// For each site. A shorter annealing says too little about a start.
const LEAST_START_WORK: f64 = 2000.0;
/// Temperatures, as shares of the cost for each site.
const HOT: f64 = 0.7;
const REHEATED: f64 = 0.3;
const HOT_FOR_RINGS: f64 = 0.1;
const COLD: f64 = 0.01;
/// The bound gets this share of the work and of the time, and at most this much more work if the search ends early.
const BOUND_SHARE: f64 = 0.08;
const LAST_BOUND_WORK: f64 = 6e6;
/// Under a time limit the search may leave it nothing at the end, so the short early rounds give it this much.
const LEAST_BOUND_WORK: f64 = 3e5;
/// The tables of all threads together stay below about this many bytes.
const MOST_MEMORY: usize = 1 << 31;

pub(super) fn search(problem: &Problem, run: &Run<Design>) {
    let mut relaxations = Relaxations::new(problem);
    let nearest = anneal(problem, None, run, |work| {
        let deadline = run.time_left().map(|left| run.elapsed() + left.mul_f64(BOUND_SHARE));
        let stop = || run.should_stop() || deadline.is_some_and(|deadline| run.elapsed() > deadline);
        relaxations.improve((BOUND_SHARE * work).max(deadline.map_or(0.0, |_| LEAST_BOUND_WORK)), run, &stop);
    });
    if run.best().is_none() {
        return problem.blame(&nearest.design(problem)).into_iter().for_each(|cause| run.note(cause));
    }
    relaxations.improve(LAST_BOUND_WORK, run, &|| run.should_stop());
}

/// The search with no work on the bound. It calls `before_round` with each round's work, and gives its best state.
pub(super) fn anneal(
    problem: &Problem,
    first: Option<State>,
    run: &Run<Design>,
    before_round: impl FnMut(f64),
) -> State {
    let takes_trees = problem.protection().is_none();
    let is_small = takes_trees && problem.len() <= MOST_SITES_FOR_BEST_TREE;
    let best_tree = is_small.then(|| subsets::best_tree(problem, &|| run.should_stop())).flatten();
    if problem.len() <= meshes::MOST_SITES {
        best_tree.iter().for_each(|(_, tree)| _ = run.offer(tree.design(problem)));
        meshes::search(problem, run);
    }
    let best = anneal_from(problem, best_tree.map(|(_, tree)| tree).or(first), run, before_round);
    if takes_trees && run.best().is_none() && problem.len() <= MOST_SITES_FOR_REPAIR {
        annealing::construct(problem, run);
    }
    best
}

/// With no state given, it makes its own.
pub(super) fn anneal_from(
    problem: &Problem,
    first: Option<State>,
    run: &Run<Design>,
    mut before_round: impl FnMut(f64),
) -> State {
    let mut rng = run.rng(0);
    let first = first.unwrap_or_else(|| start::fresh(problem, &mut rng, &|| run.should_stop()));
    let threads = run.threads().min(MOST_MEMORY / (24 * problem.len().pow(2))).max(1);
    let search = Search { problem, run, threads, neighbours: moves::neighbours(problem) };
    search.offer(first.design(problem));
    if problem.len() == 1 || run.should_stop() {
        return first;
    }
    let mut incumbent = (search.annealer(&first).rank(), first);
    let (mut work, mut ring_share, mut idle) = (FIRST_WORK * problem.len() as f64, 0.1, 0);
    for round in 1.. {
        before_round(work);
        let (started, before, excess_before) = (run.elapsed(), run.best_objective(), incumbent.0.excess);
        incumbent = search.successive_halving(incumbent, work * (1.0 - ring_share), 1.0 - ring_share, &mut rng);
        // Where rings save more than a hundredth, they get most of the effort.
        let with_rings = search.add_rings(&incumbent.1, work * ring_share, &mut rng);
        ring_share = if with_rings < 0.99 * incumbent.0.cost || incumbent.0.excess > 0.0 { 0.7 } else { 0.1 };
        let is_nearer = incumbent.0.excess < 0.99 * excess_before;
        idle = if is_nearer || run.best_objective() > before * (1.0 - LEAST_GAIN) { 0 } else { idle + 1 };
        work = match run.time_left() {
            _ if run.should_stop() => break,
            None if (round >= 3 && idle >= 2) || work >= MOST_WORK / 2.0 => break,
            None => MOST_WORK.min(GROWTH * work),
            Some(_) if round >= 4 && idle >= 2 => break,
            Some(left) => {
                // The last bracket takes all the time that is left.
                let affordable = work * left.div_duration_f64(run.elapsed() - started);
                if affordable < 3.0 * GROWTH * work { affordable } else { GROWTH * work }
            }
        };
    }
    incumbent.1
}

struct Search<'a> {
    problem: &'a Problem,
    run: &'a Run<'a, Design>,
    threads: usize,
    neighbours: Vec<Vec<usize>>,
}

impl Search<'_> {
    fn annealer(&self, start: &State) -> Box<dyn Annealer + '_> {
        match start.has_meshes {
            true => Box::new(Rings::new(self.problem, &self.neighbours, start)),
            false => Box::new(Chain::new(self.problem, &self.neighbours, start)),
        }
    }

    /// Each thread does about that much work, in at most that share of the time left.
    fn successive_halving(&self, incumbent: (Rank, State), work: f64, share: f64, rng: &mut Rng) -> (Rank, State) {
        let sites = self.problem.len() as f64;
        // Every round of it takes the same work, and halves the waves of starts that each thread anneals.
        let has_room = |rounds: &u32| f64::from(rounds << (rounds - 1)) * LEAST_START_WORK * sites <= work;
        let rounds = (2..16).take_while(has_room).last().unwrap_or(1);
        let unit = incumbent.0.cost / sites;
        let mut survivors: Vec<(Rank, State)> = Vec::new();
        for round in (0..rounds).rev() {
            let waves = 1 << round;
            let results = self.in_parallel(waves * self.threads, rng, |job, rng| {
                let (start, hot) = match survivors.get(job) {
                    Some((_, state)) => (state.clone(), REHEATED),
                    None if job == 0 && rounds == 1 && self.threads > 1 => (incumbent.1.clone(), REHEATED),
                    None => (start::fresh(self.problem, rng, &|| self.run.should_stop()), HOT),
                };
                let jobs_left = waves * (round as usize + 1) - job / self.threads;
                let work = work / f64::from(rounds) / waves as f64;
                let schedule = Schedule::new(self.run, [hot * unit, COLD * unit], work, share / jobs_left as f64);
                self.annealer(&start).anneal(schedule, rng, &|rank, state| self.show(rank, state))
            });
            survivors = results;
            survivors.extend((round <= 1).then(|| incumbent.clone()));
            survivors.sort_by(|(a, _), (b, _)| a.excess.total_cmp(&b.excess).then(a.cost.total_cmp(&b.cost)));
            survivors.dedup_by(|(a, _), (b, _)| a.excess == b.excess && (a.cost - b.cost).abs() <= 1e-9 * b.cost);
        }
        survivors.swap_remove(0)
    }

    /// Anneals each group's edges, offers the design, and gives its cost.
    fn add_rings(&self, state: &State, work: f64, rng: &mut Rng) -> f64 {
        let grouping = state.grouping();
        let groups: Vec<Subnet> = grouping.subnets(self.problem).skip(1).filter(|group| group.len() > 2).collect();
        let jobs = groups.len() * self.threads.div_ceil(groups.len().max(1));
        let sites: usize = groups.iter().cycle().take(jobs).map(Subnet::len).sum();
        let mut results = self.in_parallel(jobs, rng, |job, rng| {
            let (group, mut router) = (&groups[job % groups.len()], Router::default());
            let mesh = Mesh::new(group.clone(), state.topology(group).edges, &mut router);
            let unit = mesh.value.cost / group.len() as f64;
            let work = work * ((self.threads * group.len()) as f64 / sites as f64).min(1.0);
            let share = 1.0 / (jobs - job).div_ceil(self.threads) as f64;
            let schedule = Schedule::new(self.run, [HOT_FOR_RINGS * unit, COLD * unit], work, share);
            let mut mesh = mesh.anneal(schedule, &mut router, rng);
            (mesh.value, &group.sites, mesh.topology(&mut router))
        });
        results.sort_by(|(a, ..), (b, ..)| a.overload.total_cmp(&b.overload).then(a.cost.total_cmp(&b.cost)));
        let design = Design::assemble(self.problem, &grouping, |subnet| {
            let best = results.iter().find(|(_, sites, _)| subnet.level == Level::Secondary && **sites == subnet.sites);
            Some(best.map_or_else(|| state.topology(subnet), |(.., topology)| topology.clone()))
        });
        design.map_or(f64::INFINITY, |design| self.offer(design))
    }

    fn show(&self, Rank { excess, cost }: Rank, state: &State) {
        if excess == 0.0 && -cost * (1.0 + 1e-9) > self.run.best_objective() {
            self.offer(state.design(self.problem));
        }
    }

    /// Gives its cost back.
    fn offer(&self, design: Design) -> f64 {
        let cost = design.cost;
        if -cost > self.run.best_objective() && design.fits(self.problem) {
            self.run.offer(design);
        }
        cost
    }

    /// The results in the jobs' order. Once the run stops, no more jobs begin.
    fn in_parallel<T: Send>(&self, jobs: usize, rng: &mut Rng, work: impl Fn(usize, &mut Rng) -> T + Sync) -> Vec<T> {
        let streams: Vec<Rng> = (0..jobs).map(|_| rng.fork()).collect();
        // A bridge hands the jobs out in order, which their shares of the time rely on.
        let begun = streams.into_iter().enumerate().take_while(|_| !self.run.should_stop()).par_bridge();
        let mut results: Vec<_> =
            with_threads(self.threads, || begun.map(|(job, mut rng)| (job, work(job, &mut rng))).collect());
        results.sort_by_key(|&(job, _)| job);
        results.into_iter().map(|(_, result)| result).collect()
    }
}
