//! The heuristics where all traffic must be served: greedy repair, and large neighbourhood search.
//!
//! The search frees the towers of one region of the best plan, and lets branch and cut choose them anew. The rows that
//! it learns there stay in the pool, so a region that is visited again seldom needs a flow. When that
//! stops gaining, it may pass through slightly dearer plans (record-to-record travel).

use std::collections::{BinaryHeap, HashMap, HashSet, VecDeque};
use std::sync::Arc;

use super::check::Checker;
use super::context::Context;
use super::exact::Exact;
use super::greedy::close_idle_sites;
use super::sharing::Advice;
use crate::milp::Row;

/// The number of free towers stays within these.
const REGION_SIZES: [f64; 2] = [10.0, 600.0];
/// The work that one region may take: this, and so much for each node and arc of the network.
const REGION_WORK: [u64; 2] = [8_000_000, 500];
/// A closed tower is left out of a region if its reduced cost is above some share of this.
const MOST_REDUCED_COST: f64 = 0.35;
/// The work of rounding for each unit of the regions'.
const ROUNDING_SHARE: f64 = 0.2;
/// The walk is stuck once it has chosen each site anew this often with no better plan.
const IDLE_SWEEPS: usize = 4;
/// This share of its steps then closes a site by force, if that costs at most this share of a site more than the best.
const KICK_SHARE: f64 = 0.4;
const THRESHOLD: f64 = 0.5;
/// So many such sites stay closed at most, and this share of the steps frees one.
const MOST_BARRED: usize = 3;
const RELEASE_SHARE: f64 = 0.125;

pub(super) struct Covering<'a> {
    checker: Checker<'a>,
    /// The sites that are still to be made into plans.
    pub starts: Vec<Vec<usize>>,
    advice: Option<Arc<Advice>>,
    /// The work of rounding, and of regions.
    work: [u64; 2],
    /// The plan whose regions are solved, and the value of the best plan when the walk set out from that.
    walk: Vec<usize>,
    record: f64,
    /// The sites that have been chosen anew since then.
    idle: usize,
    /// Sites that were closed by force, and may not open yet.
    barred: VecDeque<usize>,
    visits: Vec<u32>,
    region_size: f64,
}

/// The greedy algorithm: the towers to open so that the rows hold, as far as they can.
fn cover(rows: &[&Row], shares: &[f64], price: impl Fn(usize) -> f64) -> Vec<usize> {
    let mut lacks: Vec<f64> = rows.iter().map(|row| row.violation(shares)).collect();
    let mut columns = HashMap::<usize, Vec<(usize, f64)>>::new();
    for (index, row) in rows.iter().enumerate() {
        let closed = row.entries.iter().filter(|entry| shares[entry.0 as usize] == 0.0);
        closed.for_each(|&(tower, factor)| columns.entry(tower as usize).or_default().push((index, factor)));
    }
    // Floats from zero up sort as their bits do.
    let merit = |tower: usize, lacks: &[f64]| {
        let open_rows = columns[&tower].iter().filter(|it| lacks[it.0] > 1e-6);
        (open_rows.fold(0.0, |sum, &(row, factor)| sum + factor.min(lacks[row])) / price(tower)).to_bits()
    };
    let mut queue: BinaryHeap<(u64, usize)> = columns.keys().map(|&tower| (merit(tower, &lacks), tower)).collect();
    let mut chosen = Vec::new();
    while let Some((rank, tower)) = queue.pop().filter(|it| it.0 > 0) {
        match merit(tower, &lacks) {
            now if now < rank => queue.push((now, tower)),
            _ => {
                columns[&tower].iter().for_each(|&(row, factor)| lacks[row] -= factor);
                chosen.push(tower);
            }
        }
    }
    chosen
}

impl<'a> Covering<'a> {
    pub fn new(context: &Context<'a>, starts: Vec<Vec<usize>>) -> Self {
        let instance = context.instance;
        let mut checker = Checker::new(instance, instance.shares(&instance.free));
        checker.stop = context.stop;
        Self {
            checker,
            starts,
            advice: None,
            walk: Vec::new(),
            record: f64::INFINITY,
            idle: 0,
            barred: VecDeque::new(),
            work: [0; 2],
            visits: vec![0; instance.node_count()],
            region_size: 3.0 * REGION_SIZES[0],
        }
    }

    /// Makes a plan from the towers that are more than half open. The others are the cheaper, the more open they are.
    fn round(&mut self, context: &mut Context<'a>, advice: &[f64]) {
        let (instance, objective) = (context.instance, context.objective);
        let least_price = 1e-6 * objective.typical_size();
        let price = |tower: usize| (objective.size[tower] + least_price) * (1.05 - advice[tower]);
        // A site that takes more mends more of what has not been found yet.
        let rank = |tower: usize| price(tower) / (instance.fibre[tower] as f64 + 1.0).sqrt();
        let mut shares: Vec<f64> = advice.iter().map(|&share| f64::from(share > 0.5)).collect();
        let (known, work) = context.pool.violated(&shares);
        let mut new = cover(&known, &shares, rank);
        context.spend(4 * work);
        loop {
            new.iter().for_each(|&tower| shares[tower] = 1.0);
            self.checker.reset(&shares);
            let rows = context.learn(&mut self.checker, &shares, true, &mut HashSet::new());
            new = cover(&Vec::from_iter(&rows), &shares, rank);
            context.spend(rows.iter().map(|row| 30 * row.entries.len() as u64).sum());
            if new.is_empty() {
                break;
            } else if (context.stop)() {
                return;
            }
        }
        close_idle_sites(context, &mut self.checker, price, |context| (context.stop)());
    }

    /// Rounds the advice if that is new and has not had its share of the work, or else solves a region.
    pub fn step(&mut self, context: &mut Context<'a>, advice: Option<&Arc<Advice>>) {
        if let Some(start) = self.starts.pop() {
            return self.round(context, &context.instance.shares(&start));
        }
        let is_new = |advice: &&Arc<Advice>| self.advice.as_ref().is_none_or(|old| !Arc::ptr_eq(old, advice));
        let (new, before) = (advice.filter(is_new), context.work());
        self.advice = advice.cloned();
        let rounds = new.filter(|_| self.work[0] as f64 <= ROUNDING_SHARE * self.work[1] as f64);
        match rounds {
            Some(advice) => self.round(context, &advice.shares),
            None => self.walk(context),
        }
        self.work[usize::from(rounds.is_none())] += context.work() - before;
    }

    /// One region of the walk, which stands in for the best plan meanwhile.
    fn walk(&mut self, context: &mut Context<'a>) {
        let Some(best) = context.best.clone() else { return context.spend(context.instance.size()) };
        let (record, site) = (context.value, (context.value - context.objective.least_size) / best.len().max(1) as f64);
        if record < self.record {
            (self.record, self.walk, self.idle) = (record, best.clone(), 0);
            self.barred.clear();
        }
        let value = context.objective.size_of(&self.walk);
        let mut fixed = context.instance.shares(&self.walk);
        let mut towers = self.region(context, &fixed);
        let open: Vec<usize> = towers.iter().copied().filter(|&tower| fixed[tower] > 0.0).collect();
        open.iter().for_each(|&tower| fixed[tower] = 0.0);
        self.idle += open.len();
        let is_stuck = self.idle > IDLE_SWEEPS * best.len();
        let closing = context.rng.choice(&open).copied().filter(|_| is_stuck && context.rng.f64() < KICK_SHARE);
        let ceiling = closing.map_or(value, |_| record + THRESHOLD * site);
        towers.retain(|&tower| Some(tower) != closing && (!self.barred.contains(&tower) || open.contains(&tower)));
        (context.best, context.value) = (None, ceiling);
        self.solve_region(context, towers, fixed, &open);
        if let Some(found) = context.best.take() {
            self.walk = found;
            self.barred.extend(closing);
        }
        if self.barred.len() > MOST_BARRED || context.rng.f64() < RELEASE_SHARE {
            self.barred.pop_front();
        }
        let is_better = context.value < record;
        (context.best, context.value) =
            if is_better { (Some(self.walk.clone()), context.value) } else { (Some(best), record) };
    }

    fn solve_region(&mut self, context: &mut Context<'a>, towers: Vec<usize>, fixed: Vec<f64>, open: &[usize]) {
        let (began, mut exact) = (context.work(), Exact::region(context, towers, fixed, open));
        let most_work = REGION_WORK[0] + REGION_WORK[1] * context.instance.size();
        while exact.bound() <= context.cutoff() && context.work() - began < most_work && !(context.stop)() {
            exact.step(context, &mut self.checker);
        }
        let factor = match context.work() - began {
            work if work < most_work / 3 => 1.05,
            work if work < most_work => 1.0,
            _ => 0.9,
        };
        self.region_size = (self.region_size * factor).clamp(REGION_SIZES[0], REGION_SIZES[1]);
    }

    /// The open towers around one that was seldom visited, and those of the closed ones that are promising.
    fn region(&mut self, context: &mut Context, shares: &[f64]) -> Vec<usize> {
        let (instance, rng) = (context.instance, &mut context.rng);
        let draws = std::iter::repeat_with(|| rng.usize(..shares.len())).take(3);
        let seed = draws.min_by_key(|&tower| self.visits[tower]).unwrap_or_default();
        let tolerance = MOST_REDUCED_COST * rng.f64().powi(2);
        let mut towers = Vec::new();
        for (tower, _) in instance.graph.breadth_first([seed], &mut vec![false; shares.len()], |_| true) {
            self.visits[tower] += 1;
            let reduced_cost = self.advice.as_ref().map_or(0.0, |advice| advice.reduced_costs[tower]);
            let is_promising = shares[tower] > 0.0 || reduced_cost <= 1e-6 + tolerance * rng.f64();
            towers.extend((instance.is_free(tower) && is_promising).then_some(tower));
            if towers.len() as f64 >= self.region_size {
                break;
            }
        }
        context.spend(2 * instance.size());
        towers
    }
}
