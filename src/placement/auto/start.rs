//! The first plan and the first multipliers, and how any set of sinks is fitted to k.

use std::cmp::Ordering;

use crate::placement::lagrangian::Subgradient;
use crate::placement::relaxation::Relaxation;
use crate::placement::{Evaluator, Plan, Problem};
use crate::search::Run;

/// The relaxation only starts the multipliers, so it need not be solved finely.
const RELAXATION_TOLERANCE: f64 = 1e-4;

/// The bound's first multipliers, and sets of free towers that are worth a try. `None` if the run stopped first.
pub(super) fn first_multipliers<'a>(
    problem: &'a Problem,
    run: &Run<Plan>,
) -> Option<(Subgradient<'a>, Vec<Vec<usize>>)> {
    let subgradient = Subgradient::new(problem, |tower| 0.5 * problem.full_price(tower));
    if subgradient.is_decided() {
        return Some((subgradient, Vec::new()));
    }
    let mut relaxation = (!run.should_stop()).then(|| Relaxation::new(problem))?;
    let fractional = relaxation.solve_to(RELAXATION_TOLERANCE, || run.should_stop())?;
    run.offer_bound(fractional.bound);
    let mean_price = problem.earning.iter().sum::<f64>() / problem.graph.loads().iter().sum::<i64>().max(1) as f64;
    let if_full = |tower| problem.graph.intake(tower) as f64 * mean_price - problem.opening[tower];
    let free = || problem.free.iter().copied();
    let mut rounded = vec![ranked(free(), |tower| fractional.fraction[tower]), ranked(free(), if_full)];
    rounded.iter_mut().for_each(|towers| towers.truncate(problem.to_choose()));
    Some((Subgradient::new(problem, |tower| relaxation.price(tower)), rounded))
}

/// The given sinks, or else the towers that can take the most traffic for their cost, fitted to k.
pub(super) fn first_plan<'a>(problem: &'a Problem, given: Option<&[usize]>) -> Evaluator<'a> {
    let mut sinks = problem.free_among(given.unwrap_or_default());
    if sinks.is_empty() {
        let mean_cost = problem.opening.iter().sum::<f64>() / problem.opening.len().max(1) as f64;
        let merit = |tower| problem.graph.intake(tower) as f64 / (problem.opening[tower] + 0.1 * mean_cost + 1e-15);
        sinks = ranked(problem.free.iter().copied(), merit);
        sinks.truncate(problem.to_choose());
    }
    let mut evaluator = Evaluator::new(problem, &[&sinks[..], &problem.required].concat());
    fit(problem, &mut evaluator);
    evaluator
}

/// Opens or closes a few sinks at a time, so that each change sees the prices that the others left.
fn fit(problem: &Problem, evaluator: &mut Evaluator) {
    loop {
        let simplex = evaluator.simplex();
        let (open, closed): (Vec<usize>, Vec<usize>) = problem.free.iter().partition(|&&it| evaluator.is_new_sink(it));
        let (count, off) = (open.len() + problem.required.len(), open.len().abs_diff(problem.to_choose()));
        let saving = |tower| problem.graph.intake(tower) as f64 * simplex.price(tower) as f64 / problem.units.scale;
        let waste = |tower: usize| (problem.opening[tower] + 1e-15) / (simplex.absorbed(tower) + 1) as f64;
        let switches = match count.cmp(&problem.k()) {
            Ordering::Equal => return,
            Ordering::Greater => ranked(open.into_iter(), waste),
            Ordering::Less => ranked(closed.into_iter(), |tower| saving(tower) - problem.opening[tower]),
        };
        switches.into_iter().take((off / 3).max(off.min(count / 50)).max(1)).for_each(|tower| evaluator.switch(tower));
        evaluator.solve();
    }
}

/// The best first.
fn ranked(towers: impl Iterator<Item = usize>, merit: impl Fn(usize) -> f64) -> Vec<usize> {
    let mut ranked: Vec<(f64, usize)> = towers.map(|tower| (merit(tower), tower)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    ranked.into_iter().map(|(_, tower)| tower).collect()
}
