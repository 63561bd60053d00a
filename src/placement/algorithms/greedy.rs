//! `greedy` and `greedy-random` (§3.3): open a tower of high Z, update the maximum flow, and repeat.
//!
//! Z rewards busy links, and the busiest lie next to the sinks. So that sinks do not bunch up, a step chooses among
//! the towers that are not served in full, while there are any.
//!
//! Each of the k steps takes one pass over the towers and one update of the flow. A run that is stopped takes the
//! sinks that it still lacks by the last Z.

use fastrand::Rng;

use super::parameters::{SERVED_TOO, TOP, TOP_SHARE};
use super::z::Ranking;
use super::{Method, choice};
use crate::placement::{Error, Evaluator, Plan, Problem};
use crate::search::Run;

pub(super) fn solve(problem: &Problem, method: &Method, run: &Run<Plan>) -> Result<(), Error> {
    let top = method.count(&TOP[0]);
    let mut evaluator = (top > 1).then(|| Evaluator::new(problem, &problem.required));
    let chosen = build(problem, method, run, |closed, ranking| {
        let best = choice::rank_best(closed, top, |tower| ranking.z(tower));
        evaluator.as_mut().map_or(0, |evaluator| open_best_scoring(evaluator, best, run))
    });
    choice::offer(problem, &chosen, run);
    Ok(())
}

pub(super) fn solve_random(problem: &Problem, method: &Method, run: &Run<Plan>) -> Result<(), Error> {
    choice::offer(problem, &choose_at_random(problem, method, &mut run.rng(0), run), run);
    Ok(())
}

pub(super) fn choose_at_random(problem: &Problem, method: &Method, rng: &mut Rng, run: &Run<Plan>) -> Vec<usize> {
    let share = method.value(&TOP_SHARE[0]) / 100.0;
    build(problem, method, run, |closed, ranking| {
        let count = ((closed.len() as f64 * share).ceil() as usize).clamp(1, closed.len());
        let rank = rng.usize(..count);
        choice::select_best(closed, rank + 1, |tower| ranking.z(tower));
        rank
    })
}

/// `pick` may reorder the towers to choose from, and gives the place of the one to open.
fn build(
    problem: &Problem,
    method: &Method,
    run: &Run<Plan>,
    mut pick: impl FnMut(&mut [usize], &Ranking) -> usize,
) -> Vec<usize> {
    let mut ranking = Ranking::new(problem, method, &[]);
    let mut closed = problem.free.clone();
    let mut chosen = Vec::new();
    let served_too = method.is_on(&SERVED_TOO[0]);
    while chosen.len() < problem.to_choose() && !run.should_stop() {
        let short = if served_too { 0 } else { move_unserved_to_front(&mut closed, &ranking) };
        let count = if short > 0 { short } else { closed.len() };
        let place = pick(&mut closed[..count], &ranking);
        let tower = closed.swap_remove(place);
        ranking.open(tower);
        chosen.push(tower);
    }
    choice::fit(problem, chosen, |tower| ranking.z(tower))
}

/// Gives their number.
fn move_unserved_to_front(towers: &mut [usize], ranking: &Ranking) -> usize {
    let mut count = 0;
    for place in 0..towers.len() {
        if !ranking.is_served(towers[place]) {
            towers.swap(count, place);
            count += 1;
        }
    }
    count
}

/// Opens the one of `towers` that scores best, and gives its place. If the run stops, the flow may be left unsolved.
fn open_best_scoring(evaluator: &mut Evaluator, towers: &[usize], run: &Run<Plan>) -> usize {
    let (mut best_place, mut best_score) = (0, f64::NEG_INFINITY);
    for (place, &tower) in towers.iter().enumerate().take_while(|_| !run.should_stop()) {
        let trial = evaluator.begin();
        evaluator.switch(tower);
        if evaluator.solve_above(best_score, || run.should_stop()) && evaluator.score() > best_score {
            (best_place, best_score) = (place, evaluator.score());
        }
        evaluator.undo(trial);
        run.count_iterations(1);
    }
    evaluator.switch(towers[best_place]);
    evaluator.solve_above(f64::NEG_INFINITY, || run.should_stop());
    best_place
}
