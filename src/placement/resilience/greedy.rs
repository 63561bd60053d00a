//! Greedy steps on a plan, each of which leaves a plan.

use std::collections::BinaryHeap;

use super::check::Checker;
use super::context::Context;
use super::pool::VIOLATION;
use crate::placement::pruning::close_idle;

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

/// Closes those of the checker's sites that add no traffic and that no requirement needs, the dearest first.
pub(super) fn close_idle_sites(
    context: &mut Context,
    checker: &mut Checker,
    price: impl Fn(usize) -> f64,
    stop: impl Fn(&Context) -> bool,
) {
    let (mut shares, lost) = (checker.shares().to_vec(), checker.fair.lost);
    let open = checker.chosen().into_iter().map(|site| (site, price(site))).collect();
    let (mut lacks, work) = context.pool.lacks(&shares);
    context.spend(work);
    close_idle(context, open, stop, |context, site| {
        // The known rows spare most sites a flow.
        let rows = &context.pool.rows_of[site];
        let is_needed = rows.iter().any(|&(row, factor)| lacks[row as usize] + f64::from(factor) > VIOLATION);
        context.spend(rows.len() as u64);
        if is_needed {
            return;
        }
        shares[site] = 0.0;
        checker.set(&[(site, 0.0)]);
        let breaches = checker.breaches(1, 0);
        if breaches.is_empty() && !checker.was_cut_short() && checker.fair.lost == lost {
            checker.commit();
            context.pool.rows_of[site].iter().for_each(|&(row, factor)| lacks[row as usize] += f64::from(factor));
        } else {
            checker.roll_back();
            breaches.iter().flat_map(|breach| context.rows.of(breach, &shares)).for_each(|row| context.pool.add(row));
            shares[site] = 1.0;
            lacks.extend(context.pool.rows[lacks.len()..].iter().map(|row| row.violation(&shares)));
        }
        context.account_for(checker);
    });
    context.consider(checker);
}
