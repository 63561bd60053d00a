//! The first plan, which comes before any search.

use crate::placement::{Evaluator, Problem};

/// The given sinks, fitted to k; or else the towers that can take the most traffic for their cost.
pub(super) fn first_plan<'a>(problem: &'a Problem, given: Option<&[usize]>) -> Evaluator<'a> {
    let mut is_given = vec![false; problem.graph.node_count()];
    for &tower in given.unwrap_or_default() {
        if let Some(is_given) = is_given.get_mut(tower) {
            *is_given = true;
        }
    }
    let (mut kept, mut others): (Vec<usize>, Vec<usize>) = problem.free.iter().partition(|&&tower| is_given[tower]);
    let wanted = problem.to_choose();
    if kept.is_empty() {
        let mean_cost = problem.opening.iter().sum::<f64>() / problem.opening.len().max(1) as f64;
        let merit =
            |tower: usize| problem.graph.intake(tower) as f64 / (problem.opening[tower] + 0.1 * mean_cost + 1e-15);
        keep_best(&mut others, wanted, merit);
        return Evaluator::new(problem, &[&others[..], &problem.required].concat());
    }

    let mut evaluator = Evaluator::new(problem, &[&kept[..], &problem.required].concat());
    while kept.len() != wanted {
        // A few at a time, so that each change sees the prices that the others left.
        let count = kept.len().abs_diff(wanted).div_ceil(3).max(wanted / 50).min(kept.len().abs_diff(wanted));
        let (simplex, scale) = (evaluator.simplex(), problem.units.scale);
        let switches = if kept.len() < wanted {
            let worth = |tower: usize| {
                problem.graph.intake(tower) as f64 * simplex.price(tower) as f64 / scale - problem.opening[tower]
            };
            move_best(&mut others, &mut kept, count, worth)
        } else {
            let waste = |tower: usize| (problem.opening[tower] + 1e-15) / (simplex.absorbed(tower) + 1) as f64;
            move_best(&mut kept, &mut others, count, waste)
        };
        switches.into_iter().for_each(|tower| evaluator.switch(tower));
        evaluator.solve();
    }
    evaluator
}

fn keep_best(towers: &mut Vec<usize>, count: usize, merit: impl Fn(usize) -> f64) -> Vec<usize> {
    let mut ranked: Vec<(f64, usize)> = towers.iter().map(|&tower| (merit(tower), tower)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    *towers = ranked.into_iter().map(|(_, tower)| tower).collect();
    towers.split_off(count)
}

fn move_best(from: &mut Vec<usize>, to: &mut Vec<usize>, count: usize, merit: impl Fn(usize) -> f64) -> Vec<usize> {
    let rest = keep_best(from, count, merit);
    to.extend(from.iter());
    std::mem::replace(from, rest)
}
