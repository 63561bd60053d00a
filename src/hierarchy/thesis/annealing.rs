//! The thesis's simulated annealing, with its own schedule and on one thread.
//!
//! **Method.** The state is the grouping, and its value the sum of the flat heuristic's costs. A move names another
//! concentrator, or pulls a near site into a group. Moves are drawn at random, which the thesis found a little better
//! than its cycle.
//!
//! **Invariant.** Every state has a design. A group's topology depends only on its members and its concentrator, and is
//! kept under those.
//!
//! **Cost.** One to three thousand moves, each of which solves up to three flat problems afresh.
//!
//! **Source.** Thomadsen 2002, chapter 10.

use std::collections::HashMap;

use fastrand::Rng;

use super::heuristic;
use super::starts::{self, Start};
use crate::hierarchy::subnet::{Grouping, Subnet};
use crate::hierarchy::{Design, Level, Problem};
use crate::search::Run;

const MOST_REJECTIONS_IN_A_ROW: usize = 200;
const MOST_INFEASIBLE_IN_A_ROW: usize = 500;

/// The assignment start and the flat heuristic, with no annealing.
pub(in crate::hierarchy) fn construct(problem: &Problem, run: &Run<Design>) {
    each_start(problem, starts::assignment, run, |_, _, _, _| ());
}

pub(in crate::hierarchy) fn anneal(problem: &Problem, start: Start, run: &Run<Design>) {
    each_start(problem, start, run, |evaluator, mut current, mut cost, rng| {
        let sites = problem.len() as f64;
        let (mut temperature, cooling) = (0.75 * sites.powf(-0.25), 0.9978 - 0.0015 / sites.sqrt());
        let (mut best, mut rejections) = (cost, 0);
        // Moves of no cost are always taken half the time, so only the cold ends a run among them.
        while rejections < MOST_REJECTIONS_IN_A_ROW && temperature > 1e-9 && !run.should_stop() {
            temperature *= cooling;
            let mut tries = (0..MOST_INFEASIBLE_IN_A_ROW).take_while(|_| !run.should_stop());
            let feasible =
                tries.find_map(|_| neighbour(problem, &current, rng).and_then(|it| Some((evaluator.value(&it)?, it))));
            let Some((value, next)) = feasible else { return };
            run.count_iterations(1);
            best = best.min(value);
            rejections += 1;
            if value < cost || rng.f64() < 1.0 / (1.0 + ((value - best) / best / temperature).exp()) {
                (current, cost, rejections) = (next, value, 0);
            }
        }
    });
}

/// Hands `search` a repaired start and its cost, for each number of groups.
fn each_start(
    problem: &Problem,
    start: Start,
    run: &Run<Design>,
    search: impl Fn(&mut Evaluator, Grouping, f64, &mut Rng),
) {
    let mut evaluator = Evaluator { problem, run, groups: HashMap::new() };
    let mut counts: Vec<usize> = problem.group_range().collect();
    counts.sort_by_key(|groups| groups.abs_diff(problem.len().isqrt()));
    for groups in counts {
        let mut rng = run.rng(groups as u64);
        let first = starts::repair(problem, start(problem, groups, &mut rng), &mut rng, &|| run.should_stop());
        if let Some((cost, first)) = first.and_then(|first| Some((evaluator.value(&first)?, first))) {
            search(&mut evaluator, first, cost, &mut rng);
        }
        if run.should_stop() {
            return;
        }
    }
}

fn neighbour(problem: &Problem, grouping: &Grouping, rng: &mut Rng) -> Option<Grouping> {
    let (sites, hubs, mut next) = (problem.len(), grouping.hubs(), grouping.clone());
    let mut plain: Vec<usize> = (0..sites).filter(|&site| grouping.hub[site] != site).collect();
    if let Some(&site) = plain.get(rng.usize(..plain.len() + sites)) {
        next.promote(site);
        return Some(next);
    }
    let hub = rng.choice(&hubs).copied().filter(|&hub| grouping.members(hub).len() < problem.largest_group())?;
    plain.retain(|&site| grouping.hub[site] != hub);
    plain.sort_by(|&a, &b| problem.km[hub][a].total_cmp(&problem.km[hub][b]));
    plain.truncate(sites.div_ceil(hubs.len()));
    next.hub[rng.choice(plain)?] = hub;
    Some(next)
}

struct Evaluator<'a> {
    problem: &'a Problem,
    run: &'a Run<'a, Design>,
    /// By concentrator and members.
    groups: HashMap<(usize, Vec<usize>), Option<heuristic::Priced>>,
}

impl Evaluator<'_> {
    /// The grouping's cost, if it has a design. The best so far goes to the run.
    fn value(&mut self, grouping: &Grouping) -> Option<f64> {
        let (problem, run) = (self.problem, self.run);
        let mut cost = 0.0;
        for hub in grouping.hubs() {
            let wire = |(hub, members): &(usize, Vec<usize>)| {
                heuristic::wire(&Subnet::group(problem, members.clone(), *hub), &|| run.should_stop())
            };
            cost += self.groups.entry((hub, grouping.members(hub))).or_insert_with_key(wire).as_ref()?.0;
        }
        let (backbone_cost, backbone) = heuristic::wire(&Subnet::backbone(problem, grouping), &|| run.should_stop())?;
        cost += backbone_cost;
        if -cost > run.best_objective() {
            run.offer(Design::assemble(problem, grouping, |subnet| match subnet.level {
                Level::Primary => Some(backbone.clone()),
                Level::Secondary => {
                    Some(self.groups[&(grouping.hub[subnet.sites[0]], subnet.sites.clone())].clone()?.1)
                }
            })?);
        }
        Some(cost)
    }
}
