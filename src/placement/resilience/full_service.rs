//! What questions of full service tell about one that lets traffic go unserved.

use super::Brief;
use super::area::Areas;
use super::check::Checker;
use super::instance::Instance;
use super::objective::{Goal, Objective};
use super::search::Search;
use crate::placement::Plan;
use crate::search::Run;

/// The share of the time, and the work, that may go into a start that serves everything.
const FULL_SERVICE: (f64, u64) = (0.15, 300_000_000);
/// The same for the bound from the loads that every plan serves.
const SURE_PART: (f64, u64) = (0.5, 1_000_000_000);
/// The share of the time that may go into starts that give up some areas.
const AREAS_SHARE: f64 = 0.4;

/// Starts, and a bound on the value.
pub(super) fn starts_and_bound(
    brief: &Brief,
    instance: &Instance,
    limit: &Objective,
    run: &Run<Plan>,
) -> (Vec<Vec<usize>>, f64) {
    let fewest = matches!(brief.goal, Goal::Score | Goal::Serve { fewest: true, .. });
    let objective = &Objective::new(brief.problem, Goal::Serve { percent: 100.0, fewest });
    let stop_after = |share: f64| {
        let end = run.time_left().map(|left| run.elapsed() + left.mul_f64(share));
        move || run.should_stop() || end.is_some_and(|end| run.elapsed() > end)
    };
    // The best plan, and a bound on its size.
    let solve = |instance: &Instance, (share, work): (f64, u64), ends_above: f64| {
        let (stop, rng) = (&stop_after(share), run.rng(1));
        Checker::new(instance, instance.shares(&instance.free)).holds().then_some(())?;
        let mut search = Search::new(instance, objective, &brief.starts, f64::NEG_INFINITY, rng, stop);
        while !search.is_done() && !stop() && search.context.work() < work && search.bound() <= ends_above {
            search.step();
        }
        Some((search.context.best.clone()?, search.bound()))
    };
    let (mut starts, mut bound) = (Vec::new(), f64::NEG_INFINITY);
    let everything = Instance { may_lose: Some(0), ..instance.clone() };
    let ends_above = if brief.goal == Goal::Score { limit.most_size() } else { f64::INFINITY };
    let Some((plan, least_size)) = solve(&everything, FULL_SERVICE, ends_above) else { return (starts, bound) };
    if instance.max_loss.is_some() && brief.goal != Goal::Score {
        let (rng, stop) = (run.rng(1), &stop_after(AREAS_SHARE));
        starts = Areas { instance, objective: limit, full_service: objective, plan: &plan, rng, stop }.starts();
    }
    starts.extend((objective.size_of(&plan) <= limit.most_size()).then_some(plan));

    // With a budget, the question is whether it pays for the largest cluster.
    let most_lost = match brief.goal {
        Goal::Budget(_) if least_size > limit.most_size() => instance.largest_cluster_loss().map(|lost| lost - 1),
        _ => instance.may_lose,
    };
    let sure = most_lost.map(|lost| (lost, instance.sure_part(lost)));
    let is_most = |part: &Instance| 2 * part.load.iter().sum::<i64>() > instance.load.iter().sum();
    if let Some((lost, part)) = sure.filter(|it| instance.max_loss.is_some() && is_most(&it.1))
        && let Some((sites, least_size)) = solve(&part, SURE_PART, limit.most_size())
    {
        starts.push(sites);
        match brief.goal {
            Goal::Serve { .. } => bound = least_size,
            _ if least_size > limit.most_size() => bound = (lost + 1) as f64,
            _ => {}
        }
    }
    (starts, bound)
}
