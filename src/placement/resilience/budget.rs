//! Greedy steps on the best plan for a budget, each of which leaves a plan.

use std::collections::BinaryHeap;

use super::check::Checker;
use super::context::Context;

/// The work that closing sites may take. It comes after the run's time is up.
const CLOSING_WORK: u64 = 50_000_000;

/// Adds the sites of most traffic for their money, as far as the budget and the requirements allow, and returns all.
pub(super) fn spend_rest(context: &mut Context, checker: &mut Checker) -> Vec<usize> {
    let (instance, objective) = (context.instance, context.objective);
    let Some(start) = context.best.clone() else { return Vec::new() };
    checker.reset(&instance.shares(&start));
    // Floats from zero up sort as their bits do.
    let merit = |tower: usize, gain: i64| (gain as f64 / objective.size[tower].max(1e-9)).to_bits();
    let closed = instance.free.iter().filter(|tower| start.binary_search(tower).is_err());
    let mut queue: BinaryHeap<_> = closed.map(|&tower| (merit(tower, instance.fibre[tower]), tower)).collect();
    let mut size = objective.size_of(&start);
    while let Some((_, tower)) = queue.pop().filter(|_| checker.fair.lost > 0 && !(context.stop)()) {
        if !objective.allows(size + objective.size[tower]) {
            continue;
        }
        let before = checker.fair.lost;
        checker.set(&[(tower, 1.0)]);
        let rank = merit(tower, before - checker.fair.lost);
        if queue.peek().is_some_and(|next| rank > 0 && rank < next.0) {
            queue.push((rank, tower));
        } else if rank > 0 && checker.holds() {
            size += objective.size[tower];
            checker.commit();
        }
        checker.roll_back();
        context.account_for(checker);
    }
    context.consider(checker);
    checker.chosen()
}

/// Closes the sites that add no traffic and that no requirement needs, the dearest first.
pub(super) fn close_idle_sites(context: &mut Context, checker: &mut Checker) {
    let Some(mut open) = context.best.clone() else { return };
    checker.reset(&context.instance.shares(&open));
    open.sort_by(|&a, &b| context.objective.size[b].total_cmp(&context.objective.size[a]));
    let (lost, most_work) = (checker.fair.lost, context.work() + CLOSING_WORK);
    for site in open {
        checker.set(&[(site, 0.0)]);
        if checker.fair.lost == lost && checker.holds() {
            checker.commit();
        }
        checker.roll_back();
        context.account_for(checker);
        if context.work() > most_work {
            break;
        }
    }
    context.consider(checker);
}
