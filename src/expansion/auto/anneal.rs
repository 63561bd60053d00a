//! Simulated annealing over the moves of [`RuinAndRecreate`].
//!
//! The threshold for each move is drawn before it, so its searches can give up early. The coverage row has an adaptive
//! penalty, which rises while the row is broken and falls while it is kept. Only designs that keep it are recorded.

use fastrand::Rng;

use super::ruin_and_recreate::RuinAndRecreate;
use crate::expansion::Plan;
use crate::expansion::budget::MovingTarget;
use crate::expansion::routing::{Design, Routing};
use crate::search::Run;

/// The moves between two looks at the clock.
const BATCH: u64 = 16;
/// The last temperature, in typical purchases.
const LAST_TEMPERATURE: f64 = 0.008;
/// The last temperature is at least this share of the first, so that a hot run is not mostly frozen.
const MOST_COOLING: f64 = 0.1;
/// The factor on the penalty after each move.
const PENALTY_STEP: f64 = 1.004;
/// The least work between two reports: some tenths of a second.
const REPORT_WORK: u64 = 20_000_000;

#[derive(Clone, Copy, Debug)]
pub(super) struct Schedule {
    /// The moves for each purchase of the first design.
    pub sweeps: f64,
    /// The first temperature, in typical purchases.
    pub temperature: f64,
}

/// Gives the best design that it meets, and shows `report` some on the way. Every demand must be met.
///
/// It cools faster if the run's time or iterations would otherwise end first.
pub(super) fn anneal(
    routing: &mut Routing,
    schedule: Schedule,
    run: &Run<Plan>,
    rng: &mut Rng,
    report: &dyn Fn(&Design),
) -> Option<Design> {
    anneal_region(routing, &[], schedule, run, rng, report)
}

/// The same, with moves that start at these edges, or anywhere if there are none.
pub(super) fn anneal_region(
    routing: &mut Routing,
    region: &[usize],
    schedule: Schedule,
    run: &Run<Plan>,
    rng: &mut Rng,
    report: &dyn Fn(&Design),
) -> Option<Design> {
    let instance = routing.instance;
    let scale = typical_purchase(routing);
    let lost_prizes: f64 = instance.edges.iter().map(|edge| edge.lost_prize).sum();
    let usual_penalty =
        (routing.cost() - instance.fixed_cost).max(scale) / (lost_prizes - routing.spare_prize).max(0.01 * lost_prizes);
    routing.penalty = if lost_prizes > 0.0 { usual_penalty } else { 0.0 };
    let purchases = match region {
        [] => routing.bought().len(),
        _ => region.iter().filter(|&&edge| routing.level(edge) > 0).count(),
    };
    let moves = (schedule.sweeps * purchases.max(8) as f64).min(run.iterations_left().unwrap_or(u64::MAX) as f64);
    let (began, time) = (run.elapsed(), run.time_left().map(|left| 0.95 * left.as_secs_f64()));
    let (mut neighbourhood, mut best) =
        (RuinAndRecreate::new(routing, region), Best { rank: [f64::INFINITY; 2], flows: None });
    let (mut made, mut reported) = (0, (routing.work, best.rank));
    let mut target = MovingTarget::new(instance, rng);
    best.note(routing);
    while !run.should_stop() {
        let by_time = time.map_or(0.0, |time| (run.elapsed() - began).as_secs_f64() / time);
        let progress = by_time.max(made as f64 / moves);
        if progress >= 1.0 || routing.bought().is_empty() {
            break;
        }
        let temperature =
            scale * schedule.temperature * (LAST_TEMPERATURE / schedule.temperature).max(MOST_COOLING).powf(progress);
        for _ in 0..BATCH {
            if routing.bought().is_empty() {
                break;
            }
            neighbourhood.attempt(routing, routing.energy() - temperature * (1.0 - rng.f64()).ln(), rng);
            best.note(routing);
            target.iter_mut().for_each(|target| target.tighten(routing));
            if lost_prizes > 0.0 {
                let factor = if routing.violation() > 0.0 { PENALTY_STEP } else { PENALTY_STEP.recip() };
                routing.penalty = (routing.penalty * factor).clamp(1e-2 * usual_penalty, 1e6 * usual_penalty);
            }
        }
        target.iter().for_each(|target| target.relax(routing, progress));
        made += BATCH;
        run.count_iterations(BATCH);
        if routing.work > reported.0 + REPORT_WORK && best.rank < reported.1 {
            reported = (routing.work, best.rank);
            best.flows.iter().for_each(|flows| report(&Design::of(instance, flows.clone())));
        }
    }
    best.flows.map(|flows| Design::of(instance, flows))
}

struct Best {
    /// As [`Design::rank`].
    rank: [f64; 2],
    flows: Option<Vec<i64>>,
}

impl Best {
    fn note(&mut self, routing: &Routing) {
        let (rank, [objective, cost]) = ([routing.objective(), routing.cost()], self.rank);
        let is_below = |a: f64, b: f64| a + 1e-12 * a.abs() < b;
        let is_better = is_below(rank[0], objective) || (!is_below(objective, rank[0]) && is_below(rank[1], cost));
        if is_better && routing.is_feasible() {
            (self.rank, self.flows) = (rank, Some(routing.flows()));
        }
    }
}

/// The median price of what is bought.
fn typical_purchase(routing: &Routing) -> f64 {
    let price = |&edge: &usize| routing.instance.edges[edge].steps[routing.level(edge)].cost;
    let mut prices: Vec<f64> = routing.bought().iter().map(price).filter(|&price| price > 0.0).collect();
    prices.sort_by(f64::total_cmp);
    prices.get(prices.len() / 2).copied().unwrap_or(1.0)
}
