//! The first plan and the first multipliers, and how any set of sinks is fitted to the limit.

use crate::placement::goal::{Goal, Limit};
use crate::placement::lagrangian::Subgradient;
use crate::placement::relaxation::Relaxation;
use crate::placement::{Evaluator, Plan};
use crate::search::Run;

/// The relaxation only starts the multipliers, so it need not be solved finely.
const RELAXATION_TOLERANCE: f64 = 1e-4;

/// The bound's first multipliers, and sets of free towers that are worth a try. `None` if the run stopped first.
pub(super) fn first_multipliers<'a>(goal: &'a Goal, run: &Run<Plan>) -> Option<(Subgradient<'a>, Vec<Vec<usize>>)> {
    let problem = goal.problem;
    // Near full service, the last towers must be able to outbid the others many times over.
    let level = if let Limit::Reach(share) = goal.limit { (20.0 * (1.0 - share)).clamp(0.001, 0.5) } else { 0.5 };
    let subgradient = Subgradient::new(goal, |tower| level * problem.full_price(tower));
    if subgradient.is_decided() || !matches!(goal.limit, Limit::Exactly(_)) {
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
    Some((Subgradient::new(goal, |tower| relaxation.price(tower)), rounded))
}

/// The given sinks, or else the towers that can take the most traffic for their cost, fitted to the limit.
pub(super) fn first_plan<'a>(goal: &Goal<'a>, given: Option<&[usize]>) -> Evaluator<'a> {
    let problem = goal.problem;
    let mut sinks = problem.free_among(given.unwrap_or_default());
    if sinks.is_empty()
        && let Limit::Exactly(_) = goal.limit
    {
        let mean_cost = problem.opening.iter().sum::<f64>() / problem.opening.len().max(1) as f64;
        let merit = |tower| problem.graph.intake(tower) as f64 / (problem.opening[tower] + 0.1 * mean_cost + 1e-15);
        sinks = ranked(problem.free.iter().copied(), merit);
        sinks.truncate(problem.to_choose());
    }
    let mut evaluator = Evaluator::new(problem, &[&sinks[..], &problem.required].concat());
    fit(goal, &mut evaluator, &|| false);
    evaluator
}

/// Opens or closes a few sinks at a time, so that each change sees the prices that the others left.
///
/// `false` if `stop` ended it first.
pub(super) fn fit(goal: &Goal, evaluator: &mut Evaluator, stop: &dyn Fn() -> bool) -> bool {
    let problem = goal.problem;
    loop {
        let (simplex, size) = (evaluator.simplex(), goal.size_of(&evaluator.new_sinks()));
        let (open, closed): (Vec<usize>, Vec<usize>) = problem.free.iter().partition(|&&it| evaluator.is_new_sink(it));
        let saving = |tower| problem.graph.intake(tower) as f64 * simplex.price(tower) as f64 / problem.units.scale;
        let gain = |tower| (saving(tower) - problem.opening[tower]) / (goal.size(tower) + 1e-100);
        let waste =
            |tower: usize| (problem.opening[tower] + 1e-15 * goal.size(tower)) / (simplex.absorbed(tower) + 1) as f64;
        let part_of = |whole: f64| (whole / 3.0).max(whole.min(size / 50.0));
        let switches = match goal.limit {
            Limit::Exactly(most) | Limit::AtMost(most) if size > most => {
                first_up_to(ranked(open.into_iter(), waste), part_of(size - most), |tower| goal.size(tower))
            }
            Limit::Exactly(most) | Limit::AtMost(most) => {
                let useful = |tower| matches!(goal.limit, Limit::Exactly(_)) || saving(tower) > 0.0;
                let fitting = closed.into_iter().filter(|&tower| size + goal.size(tower) <= most && useful(tower));
                first_up_to(ranked(fitting, gain), part_of(most - size), |tower| goal.size(tower))
            }
            Limit::Reach(_) if goal.objective(&evaluator.plan()).is_finite() => Vec::new(),
            Limit::Reach(share) => first_up_to(ranked(closed.into_iter(), gain), share - evaluator.score(), saving),
        };
        if switches.is_empty() {
            return true;
        }
        switches.into_iter().for_each(|tower| evaluator.switch(tower));
        if !evaluator.solve_above(f64::NEG_INFINITY, stop) {
            return false;
        }
    }
}

/// The best first.
fn ranked(towers: impl Iterator<Item = usize>, merit: impl Fn(usize) -> f64) -> Vec<usize> {
    let mut ranked: Vec<(f64, usize)> = towers.map(|tower| (merit(tower), tower)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    ranked.into_iter().map(|(_, tower)| tower).collect()
}

/// The first tower, and those after it while their amounts sum to at most `most`.
fn first_up_to(mut towers: Vec<usize>, most: f64, amount: impl Fn(usize) -> f64) -> Vec<usize> {
    let mut sum = 0.0;
    let over = towers.iter().position(|&tower| {
        sum += amount(tower);
        sum > most
    });
    towers.truncate(over.map_or(usize::MAX, |over| over.max(1)));
    towers
}
