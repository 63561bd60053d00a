//! The search for rows that a solution of the linear program violates.
//!
//! Whole sites are checked exactly. For fractions, sets come from [`Growth`], and from the checker, which is run on
//! random roundings of them and on sites that take only their share.
//!
//! **Stabilisation.** In a mesh the program evades each row by a tower just like the last. So the root grows its sets
//! for a running mean of its solutions, which has all of those (in-out separation; Ben-Ameur and Neto, 2007).

use super::check::Checker;
use super::context::{Context, Seen};
use super::formulation::Formulation;
use super::growth::{Grown, Growth};
use super::losses::Losses;
use super::pool::{Pool, VIOLATION};
use super::rounding::Knapsack;
use crate::milp::{Oracle, Row, Stage};

/// A row joins a round unless most of its sites are in this many of the others.
const MOST_USES: u32 = 16;
/// The weight of the latest solution in the mean, and the share below which a site drops out of that.
const LATEST_WEIGHT: f64 = 0.25;
const LEAST_MEAN: f64 = 0.02;
/// The sites that a chain closes at most.
const CHAIN_LENGTHS: std::ops::RangeInclusive<usize> = 8..=40;
/// A round at the root starts a chain at one in so many of the fractional sites.
const SITES_FOR_A_CHAIN: usize = 5;
/// The share of the other nodes that look for new rows, and their chains.
const NODE_SHARE: f64 = 0.2;
const NODE_CHAINS: usize = 3;
/// The checks of a round at the root: at least these, and at most those while it has too few rows.
const ROOT_DRAWS: [usize; 2] = [2, 20];
/// For the whole problem, and for a region.
const STALL_ROUNDS: [usize; 2] = [8, 3];

/// What a search keeps from one round to the next.
pub(super) struct Memory {
    /// The pool's rows over the binaries, and how many of the pool's have been looked at.
    known: Pool,
    looked_at: usize,
    /// The values that were last separated.
    last: Vec<f64>,
    /// For each tower; empty before the first round.
    mean: Vec<f64>,
    /// Whether it is the whole problem, whose bound is worth more effort than a region's.
    is_whole: bool,
}

impl Memory {
    pub fn whole(model: &Formulation) -> Self {
        Self { known: Pool::new(model.towers.len()), looked_at: 0, last: Vec::new(), mean: Vec::new(), is_whole: true }
    }

    /// Of the pool's first `looked_at`, only these `rows` can be violated.
    pub fn region(model: &Formulation, rows: impl Iterator<Item = Row>, looked_at: usize) -> Self {
        let mut memory = Self { looked_at, is_whole: false, ..Self::whole(model) };
        rows.for_each(|row| memory.known.add(row));
        memory
    }
}

/// The part that branch and cut calls back.
pub(super) struct Separator<'s, 'a> {
    pub context: &'s mut Context<'a>,
    pub checker: &'s mut Checker<'a>,
    pub model: &'s Formulation,
    pub memory: &'s mut Memory,
}

impl Separator<'_, '_> {
    /// The most violated of the rows that are known.
    fn known_rows(&mut self, values: &[f64]) -> Vec<Row> {
        let (new, memory) = (&self.context.pool.rows[self.memory.looked_at..], &mut *self.memory);
        new.iter().filter_map(|row| self.model.restricted(row)).for_each(|row| memory.known.add(row));
        memory.looked_at += new.len();
        let size = |row: &Row| 2 + row.entries.len() as u64;
        let (violated, work) = self.memory.known.violated(values);
        let sizes: u64 = new.iter().map(|row| &**row).chain(violated.iter().copied()).map(size).sum();
        self.context.spend(work + 3 * sizes);
        self.most_violated(violated, values)
    }

    /// Rows that share few sites, so that each moves the program in another place.
    fn most_violated(&self, rows: Vec<&Row>, values: &[f64]) -> Vec<Row> {
        let distance = |row: &Row| {
            row.violation(values) / row.entries.iter().map(|it| it.1 * it.1).sum::<f64>().max(1e-9).powf(0.25)
        };
        let mut ranked: Vec<(f64, &Row)> = rows.into_iter().map(|row| (distance(row), row)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut uses = vec![0_u32; self.model.towers.len()];
        let is_new = |row: &&Row| {
            let binaries =
                || row.entries.iter().map(|entry| entry.0 as usize).filter(|&it| it < self.model.towers.len());
            let is_new = binaries().next().is_none()
                || 2 * binaries().filter(|&it| uses[it] < MOST_USES).count() > binaries().count();
            binaries().for_each(|column| uses[column] += u32::from(is_new));
            is_new
        };
        ranked.into_iter().map(|it| it.1).filter(is_new).cloned().collect()
    }

    /// The rows of the checker's breaches at the `drawn` shares.
    fn rows_at(&mut self, drawn: &[f64], values: &[f64], shares: &[f64], seen: &mut Seen) -> Vec<Row> {
        let (instance, model) = (self.context.instance, self.model);
        self.checker.reset(drawn);
        let rows = self.context.learn(self.checker, shares, self.memory.is_whole, seen);
        let mut rows: Vec<Row> = rows.iter().filter_map(|row| model.restricted(row)).collect();
        for in_rain in [false, true] {
            let flow = if in_rain { self.checker.rain.as_mut() } else { Some(&mut self.checker.fair) };
            let Some((flow, losses)) = flow.zip(model.losses(instance, in_rain, values)) else { continue };
            for set in flow.starved_parts(&instance.graph, usize::MAX) {
                rows.extend(self.loss_row(&losses, in_rain, &Grown { towers: set, gains: Vec::new() }, shares));
            }
        }
        rows
    }

    fn loss_row(&mut self, losses: &Losses, in_rain: bool, set: &Grown, shares: &[f64]) -> Option<Row> {
        let rounded = losses.row(&mut self.context.rows, set, shares)?;
        let counted = set.towers.iter().copied().filter(|&tower| losses.is_counted[tower as usize]);
        self.model.with_losses(&rounded.row, in_rain, counted, rounded.per_loss * self.context.instance.unit)
    }

    /// Adds the row of each connected part of the network to the pool. In a dense mesh, that is most of the bound.
    fn add_components(&mut self, shares: &[f64]) {
        let (graph, mut seen) = (&self.context.instance.graph, vec![false; shares.len()]);
        for root in 0..shares.len() {
            if !seen[root] {
                let part = graph.breadth_first([root], &mut seen, |_| true).into_iter().map(|it| it.0 as u32).collect();
                self.context
                    .rows
                    .of_set(Grown { towers: part, gains: Vec::new() }, false, shares)
                    .into_iter()
                    .for_each(|row| self.context.pool.add(row));
            }
        }
    }

    /// The rows that `values` violate, of the sets that grow from so many of the sites that have these shares.
    fn grown_rows(&mut self, shares: &[f64], values: &[f64], chains: usize) -> Vec<Row> {
        let (instance, model, mut rows) = (self.context.instance, self.model, Vec::new());
        let is_seed = |&tower: &usize| shares[tower] > 0.0 && (shares[tower] < 1.0 || !instance.serves_all());
        let mut seeds: Vec<usize> = model.towers.iter().copied().filter(is_seed).collect();
        for in_rain in [false, true].into_iter().take(1 + usize::from(instance.rain.is_some())) {
            let losses = model.losses(instance, in_rain, values);
            let load = losses.as_ref().map_or([&instance.load[..], &[]], |losses| [&losses.served, &losses.lost]);
            let limit = instance.fibre_loss().filter(|_| !in_rain);
            let mut growth = Growth::new(instance, instance.capacity_in(in_rain), load, shares);
            let (mut sets, stop, rng) = (Vec::new(), self.context.stop, &mut self.context.rng);
            rng.shuffle(&mut seeds);
            for &seed in seeds.iter().take(chains).take_while(|_| !stop()) {
                let mut lost = 0;
                let distance = |new: &[u32], knapsack: Knapsack| {
                    let rounded = match (&losses, limit.filter(|&limit| limit < knapsack.demand)) {
                        (Some(losses), _) => {
                            lost += losses.lost_at(new);
                            losses.rounded(knapsack, lost, shares)
                        }
                        (None, Some(limit)) => {
                            let demand = knapsack.demand - limit;
                            Knapsack { demand, needs_spare: true, ..knapsack }.most_violated(shares, 0.0)
                        }
                        (None, None) => knapsack.most_violated(shares, 0.0),
                    };
                    Some(rounded?.distance)
                };
                sets.extend(growth.sets_around(seed, rng.usize(CHAIN_LENGTHS), rng, distance));
            }
            self.context.spend(growth.work);
            for set in sets {
                if let Some(losses) = &losses {
                    rows.extend(self.loss_row(losses, in_rain, &set, shares));
                } else if let Some(row) = self.context.rows.of_set(set, in_rain, shares) {
                    rows.extend(model.restricted(&row));
                    self.context.pool.add(row);
                }
            }
        }
        rows.retain(|row| row.violation(values) > VIOLATION);
        rows
    }

    /// The mean of the solutions so far and this one. It begins at the best plan.
    fn mean_with(&mut self, shares: &[f64]) -> Vec<f64> {
        let (context, mean) = (&self.context, &mut self.memory.mean);
        if mean.is_empty() {
            let best = context.best.as_ref().filter(|best| best.len() < context.instance.free.len());
            let Some(best) = best else { return shares.to_vec() };
            *mean = context.instance.shares(best);
        }
        for (mean, &share) in mean.iter_mut().zip(shares) {
            *mean += LATEST_WEIGHT * (share - *mean);
        }
        let rounded = |(&mean, &share): (&f64, &f64)| if (mean - share).abs() < LEAST_MEAN { share } else { mean };
        mean.iter().zip(shares).map(rounded).collect()
    }

    /// The first draw is the shares themselves. The others round them, or scale them, at random.
    fn draw(&mut self, shares: &[f64], number: usize) -> Vec<f64> {
        let (rng, mut drawn) = (&mut self.context.rng, shares.to_vec());
        let (factor, scales) = (1.0 + 1.5 * rng.f64(), rng.f64() < 0.3);
        for &tower in self.model.towers.iter().filter(|&&tower| number > 0 && shares[tower].fract() > 0.0) {
            let is_open = factor * shares[tower] > rng.f64();
            drawn[tower] =
                if scales { (factor * shares[tower] * 2.0 * rng.f64()).min(1.0) } else { f64::from(is_open) };
        }
        drawn
    }
}

impl Oracle for Separator<'_, '_> {
    fn cutoff(&self) -> f64 {
        self.model.objective_of(self.context.cutoff())
    }

    fn stall_rounds(&self) -> usize {
        if self.memory.is_whole { STALL_ROUNDS[0] } else { STALL_ROUNDS[1] }
    }

    fn separate(&mut self, values: &[f64], stage: Stage) -> Vec<Row> {
        // Rows that did not move the program are beyond its precision, and only branching helps.
        if std::mem::replace(&mut self.memory.last, values.to_vec()) == values {
            return Vec::new();
        }
        let (instance, shares, mut seen) = (self.context.instance, self.model.shares(values), Seen::new());
        let is_violated = |row: &Row| row.violation(values) > VIOLATION;
        let chains = 2 + shares.iter().filter(|share| share.fract() > 0.0).count() / SITES_FOR_A_CHAIN;
        let is_root = matches!(stage, Stage::Root(_)) && self.memory.is_whole;
        if is_root {
            self.add_components(&shares);
        }
        let (mut rows, enough) = (self.known_rows(values), if is_root { chains / 2 } else { 1 });
        rows.extend(self.model.cluster_rows(instance, &shares, values).into_iter().filter(is_violated));
        let may_look = self.memory.is_whole && (rows.is_empty() || !instance.serves_all());
        let [least_draws, most_draws] = match stage {
            // A mean of the sites would not fit the losses of one solution.
            Stage::Root(_) if is_root && self.model.has_flow() => {
                rows.extend(self.grown_rows(&shares, values, usize::MAX));
                ROOT_DRAWS
            }
            Stage::Root(_) if is_root => {
                let mean = self.mean_with(&shares);
                rows.extend(self.grown_rows(&mean, values, chains));
                if rows.len() < enough {
                    rows.extend(self.grown_rows(&shares, values, chains));
                }
                ROOT_DRAWS
            }
            Stage::Node if may_look && self.context.rng.f64() < NODE_SHARE => {
                if !self.model.has_flow() {
                    rows.extend(self.grown_rows(&shares, values, NODE_CHAINS));
                }
                [0, 1]
            }
            Stage::Node => [0, 0],
            Stage::Integral | Stage::Root(_) => [0, 1],
        };
        for number in 0..most_draws {
            if number >= least_draws && rows.len() >= enough || number > 0 && (self.context.stop)() {
                break;
            }
            let drawn = self.draw(&shares, number + usize::from(stage == Stage::Node));
            rows.extend(self.rows_at(&drawn, values, &shares, &mut seen).into_iter().filter(is_violated));
        }
        self.most_violated(rows.iter().collect(), values)
    }

    fn accept(&mut self, binaries: &[f64]) {
        if self.memory.known.violated(binaries).0.is_empty() {
            self.checker.reset(&self.model.shares(binaries));
            self.context.consider(self.checker);
        }
    }
}
