//! Small steps that the algorithms share. A *choice* lists free towers only; the required ones are added here.

use fastrand::Rng;

use crate::graph::MaxFlow;
use crate::placement::{Evaluator, Plan, Problem};
use crate::search::Run;

pub(super) fn with_required(problem: &Problem, choice: &[usize]) -> Vec<usize> {
    [choice, &problem.required].concat()
}

/// Scores a whole choice, and says whether it is the best so far.
pub(super) fn offer(problem: &Problem, choice: &[usize], run: &Run<Plan>) -> bool {
    debug_assert_eq!(choice.len(), problem.to_choose());
    run.offer(plan(problem, choice))
}

/// For a choice of any size.
pub(super) fn plan(problem: &Problem, choice: &[usize]) -> Plan {
    Evaluator::new(problem, &with_required(problem, choice)).plan()
}

/// A maximum flow to the fixed sinks and the chosen ones.
pub(super) fn max_flow<'a>(problem: &'a Problem, choice: &[usize]) -> MaxFlow<'a> {
    MaxFlow::dinic(&problem.graph, problem.fixed_sinks().chain(choice.iter().copied()))
}

/// The free towers that are not in the choice.
pub(super) fn others(problem: &Problem, choice: &[usize]) -> Vec<usize> {
    let mut chosen = vec![false; problem.graph.node_count()];
    choice.iter().for_each(|&tower| chosen[tower] = true);
    problem.free.iter().copied().filter(|&tower| !chosen[tower]).collect()
}

/// Moves the `count` towers of highest merit to the front, in no order. Ties go to the lower index.
pub(super) fn select_best(towers: &mut [usize], count: usize, merit: impl Fn(usize) -> f64) -> &mut [usize] {
    let count = count.min(towers.len());
    if count > 0 {
        towers.select_nth_unstable_by(count - 1, |&a, &b| merit(b).total_cmp(&merit(a)).then(a.cmp(&b)));
    }
    &mut towers[..count]
}

/// The same, with the best first.
pub(super) fn rank_best(towers: &mut [usize], count: usize, merit: impl Fn(usize) -> f64) -> &mut [usize] {
    let best = select_best(towers, count, &merit);
    best.sort_unstable_by(|&a, &b| merit(b).total_cmp(&merit(a)).then(a.cmp(&b)));
    best
}

/// Moves `count` random towers to the front, in random order.
pub(super) fn draw<'a>(towers: &'a mut [usize], count: usize, rng: &mut Rng) -> &'a mut [usize] {
    let count = count.min(towers.len());
    for place in 0..count {
        towers.swap(place, rng.usize(place..towers.len()));
    }
    &mut towers[..count]
}

/// Cuts a choice off at k, or fills it up with the towers of highest merit.
pub(super) fn fit(problem: &Problem, mut choice: Vec<usize>, merit: impl Fn(usize) -> f64) -> Vec<usize> {
    choice.truncate(problem.to_choose());
    let missing = problem.to_choose() - choice.len();
    choice.extend_from_slice(rank_best(&mut others(problem, &choice), missing, merit));
    choice
}

/// A rough merit that needs no flow: what a tower could take, for what it costs.
pub(super) fn intake_for_cost(problem: &Problem, tower: usize) -> f64 {
    problem.graph.intake(tower) as f64 / problem.opening[tower].max(1e-12)
}
