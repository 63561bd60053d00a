//! The heuristics where all traffic must be served: greedy repair, and large neighbourhood search.
//!
//! The search frees the towers of one region of the best plan, and lets branch and cut choose them anew. The rows that
//! it learns there stay in the pool, so a region that is visited again seldom needs a flow.

use std::collections::{BinaryHeap, HashMap, HashSet};

use super::check::Checker;
use super::context::Context;
use super::exact::Exact;
use crate::milp::Row;

/// The number of free towers stays within these.
const REGION_SIZES: [f64; 2] = [10.0, 600.0];
/// The work that one region may take: this, and so much for each node and arc of the network.
const REGION_WORK: [u64; 2] = [8_000_000, 500];
/// A closed tower is left out of a region if its reduced cost is above some share of this.
const MOST_REDUCED_COST: f64 = 0.5;

pub(super) struct Covering<'a> {
    checker: Checker<'a>,
    /// For each tower, its reduced cost in the latest linear program.
    pub reduced_costs: Vec<f64>,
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
    pub fn new(context: &Context<'a>) -> Self {
        let instance = context.instance;
        let checker = Checker::new(instance, instance.shares(&instance.free));
        let (reduced_costs, visits) = (vec![0.0; instance.node_count()], vec![0; instance.node_count()]);
        Self { checker, reduced_costs, visits, region_size: 3.0 * REGION_SIZES[0] }
    }

    /// Makes a plan from the towers that are more than half open. The others are the cheaper, the more open they are.
    pub fn round(&mut self, context: &mut Context<'a>, advice: &[f64]) {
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
        let mut open = self.checker.chosen();
        open.sort_by(|&a, &b| price(b).total_cmp(&price(a)));
        let stop = context.stop;
        for tower in open.into_iter().take_while(|_| !stop()) {
            self.close_if_idle(context, tower);
        }
        context.consider(&mut self.checker);
    }

    fn close_if_idle(&mut self, context: &mut Context<'a>, tower: usize) {
        let mut shares = self.checker.shares().to_vec();
        shares[tower] = 0.0;
        let mut rows = context.pool.rows_of[tower].iter().rev().map(|&row| &context.pool.rows[row as usize]);
        let mut work = shares.len() as u64 / 4;
        let is_needed = rows.any(|row| {
            work += row.entries.len() as u64;
            row.violation(&shares) > 1e-6
        });
        context.spend(work);
        if !is_needed {
            self.checker.set(&[(tower, 0.0)]);
            match self.checker.breaches(1, 0).first() {
                None => self.checker.commit(),
                Some(breach) => {
                    context.rows.of(breach, &shares).iter().for_each(|row| context.pool.add(row));
                    self.checker.roll_back();
                }
            }
            context.account_for(&mut self.checker);
        }
    }

    /// Solves one region of the best plan.
    pub fn step(&mut self, context: &mut Context<'a>) {
        let Some(best) = &context.best else { return context.spend(context.instance.size()) };
        let mut fixed = context.instance.shares(best);
        let towers = self.region(context, &fixed);
        let open: Vec<usize> = towers.iter().copied().filter(|&tower| fixed[tower] > 0.0).collect();
        open.iter().for_each(|&tower| fixed[tower] = 0.0);
        let (began, mut exact) = (context.work(), Exact::region(context, towers, fixed, &open));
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
            let is_promising = shares[tower] > 0.0 || self.reduced_costs[tower] <= 1e-6 + tolerance * rng.f64();
            towers.extend((instance.is_free(tower) && is_promising).then_some(tower));
            if towers.len() as f64 >= self.region_size {
                break;
            }
        }
        context.spend(2 * instance.size());
        towers
    }
}
