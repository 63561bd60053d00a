//! `auto`: a ranked start, then swaps.

use super::{Evaluator, Plan, Problem};
use crate::search::Run;

pub(super) fn solve(problem: &Problem, start: Option<&[usize]>, run: &Run<Plan>) {
    let merit = |tower: usize| {
        let given = start.is_some_and(|start| start.contains(&tower));
        if given { f64::INFINITY } else { problem.graph.intake(tower) as f64 / (problem.opening[tower] + 1e-9) }
    };
    let mut ranked = problem.free.clone();
    ranked.sort_by(|&a, &b| merit(b).total_cmp(&merit(a)));
    let (open, closed) = ranked.split_at_mut(problem.to_choose());
    let mut evaluator = Evaluator::new(problem, &[&*open, &problem.required].concat());
    run.offer(evaluator.plan());
    let mut rng = run.rng(0);
    let mut failures = 0;
    while !open.is_empty() && !closed.is_empty() && failures < 20_000 && !run.should_stop() {
        let (out, into) = (rng.usize(..open.len()), rng.usize(..closed.len()));
        run.count_iterations(1);
        failures += 1;
        if evaluator.try_switch(&[open[out], closed[into]], evaluator.score() + 1e-9, || run.should_stop()) {
            std::mem::swap(&mut open[out], &mut closed[into]);
            run.offer(evaluator.plan());
            failures = 0;
        }
    }
}
