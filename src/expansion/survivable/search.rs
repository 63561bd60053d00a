//! Simulated annealing over designs that survive: remove some purchases, repair, and prune what that made needless.

use std::collections::HashSet;
use std::sync::atomic::Ordering;

use fastrand::Rng;

use super::repair::{Design, Pricing};
use super::{Protection, Shared};
use crate::expansion::instance::{Instance, Levels, ROOT};
use crate::expansion::task::Task;

/// The first and the last temperature of a cycle, in typical purchases.
const TEMPERATURES: [f64; 2] = [0.15, 0.005];
/// The moves of the first cycle for each purchase, and their growth from one cycle to the next.
const SWEEPS: (f64, f64) = (1.0, 1.5);
const MOST_REMOVED: usize = 5;
/// The most purchases next to a change that a move tries to lower.
const MOST_PRUNED: usize = 10;
/// A move is first judged by the failures at so many nodes around it.
const NEAREST: usize = 60;
/// With no limit, the search ends after this much work with no gain, or so many cycles.
const PATIENCE: (u64, i32) = (500_000_000, 8);
/// The proof gets this much work in any case.
const LEAST_PROOF: u64 = 1_000_000;
/// The tries at a first design. Only a share to cover can make one fail.
const ATTEMPTS: usize = 10;

pub(super) struct Search<'a> {
    task: &'a Task<'a>,
    protection: &'a Protection,
    shared: &'a Shared,
    rng: Rng,
    /// `None` until a cycle has begun.
    design: Option<Design<'a>>,
    pricing: Pricing,
    /// What a unit of the coverage row is worth, roughly.
    rate: f64,
    typical_purchase: f64,
    cycle: i32,
    /// The moves that this cycle has made, and is to make.
    moves: [f64; 2],
    earlier_work: u64,
    /// The objective, the work and the cycle at the last gain.
    last_gain: (f64, u64, i32),
}

impl<'a> Search<'a> {
    pub fn new(task: &'a Task<'a>, protection: &'a Protection, shared: &'a Shared, stream: u64) -> Self {
        let instance = task.instance();
        let sum = |part: usize| {
            let first_steps = instance.edges.iter().filter(|edge| edge.steps.len() > 1);
            let added: Vec<f64> =
                first_steps.map(|edge| instance.coefficients(edge, 1)[part]).filter(|&it| it > 0.0).collect();
            if added.is_empty() { 1.0 } else { added.iter().sum::<f64>() / added.len() as f64 }
        };
        Self {
            task,
            protection,
            shared,
            rng: task.run.rng(1 + stream),
            design: None,
            pricing: Pricing { penalty: 0.0, factors: vec![1.0; instance.edges.len()], barred: None },
            rate: sum(0) / sum(1),
            typical_purchase: sum(0),
            cycle: 0,
            moves: [0.0; 2],
            earlier_work: 0,
            last_gain: (f64::INFINITY, 0, 0),
        }
    }

    pub fn work(&self) -> u64 {
        self.earlier_work + self.design.as_ref().map_or(0, Design::work)
    }

    /// Offers a first design, from these steps if it can. It heeds the stop rule only once it has one.
    pub fn begin(&mut self, start: Option<&Levels>) {
        let nothing = vec![0; self.instance().edges.len()];
        let starts = start.into_iter().chain(std::iter::repeat_n(&nothing, ATTEMPTS)).enumerate();
        for (attempt, levels) in starts {
            // What the row allows is kept for the customers that cannot be protected.
            self.pricing.penalty = self.rate * if attempt == 0 { 1.0 } else { 1e6 };
            if self.start_from(levels.clone()) || (attempt > 1 && self.task.run.should_stop()) {
                return;
            }
        }
    }

    /// One move, or the start of a cycle.
    pub fn step(&mut self) {
        self.task.run.count_iterations(1);
        self.pricing.penalty = self.rate * 30_f64.powf(2.0 * self.rng.f64() - 1.0);
        match self.design.take() {
            Some(mut design) if self.moves[0] < self.moves[1] => {
                self.attempt(&mut design);
                self.design = Some(design);
            }
            over => {
                self.earlier_work += over.map_or(0, |design| design.work());
                self.next_cycle();
            }
        }
        let best = self.task.best_objective();
        if best < self.last_gain.0 {
            self.last_gain = (best, self.work(), self.cycle);
        } else if self.work() > self.last_gain.1 + PATIENCE.0 || self.cycle > self.last_gain.2 + PATIENCE.1 {
            _ = self.shared.stale_at.compare_exchange(
                0,
                self.work().max(LEAST_PROOF),
                Ordering::Relaxed,
                Ordering::Relaxed,
            );
        }
    }

    fn instance(&self) -> &'a Instance {
        self.task.instance()
    }

    /// In turn from the relaxation, and from the best plan.
    fn next_cycle(&mut self) {
        self.cycle += 1;
        let (relaxed, best) = (self.shared.relaxed().clone(), self.task.run.best());
        let levels = match best {
            Some(best) if relaxed.is_empty() || self.cycle % 2 == 1 => {
                self.task.formulation.levels(self.task.problem, &best)
            }
            _ if relaxed.is_empty() => vec![0; self.instance().edges.len()],
            _ => {
                relaxed.iter().zip(&mut self.pricing.factors).for_each(|(it, factor)| *factor = (1.0 - it.1).max(0.01));
                relaxed.iter().map(|&(level, share)| if share > 0.99 { level } else { 0 }).collect()
            }
        };
        self.start_from(levels);
    }

    fn start_from(&mut self, levels: Levels) -> bool {
        let (instance, run) = (self.instance(), self.task.run);
        let mut design = Design::new(instance, self.protection, levels);
        self.pricing.barred = None;
        let holds = design.repair(&self.pricing, &mut self.rng) && design.keeps_row();
        self.pricing.factors.fill(1.0);
        self.earlier_work += 4 * instance.edges.len() as u64;
        if !holds {
            self.earlier_work += design.work();
            return false;
        }
        self.offer(&design);
        let bought = (0..instance.edges.len()).filter(|&edge| design.levels[edge] > 0).collect();
        let bought = self.dearest_first(bought, &design);
        bought.iter().take_while(|_| !run.should_stop()).for_each(|&edge| design.prune(edge));
        self.offer(&design);
        design.journal.clear();
        let paid = instance.edges.iter().zip(&design.levels).map(|(edge, &it)| instance.coefficients(edge, it)[0]);
        let mut paid: Vec<f64> = paid.filter(|&it| it > 0.0).collect();
        paid.sort_by(f64::total_cmp);
        self.typical_purchase = paid.get(paid.len() / 2).copied().unwrap_or(self.typical_purchase);
        self.moves = [0.0, SWEEPS.0 * SWEEPS.1.powi(self.cycle.min(20)) * bought.len() as f64];
        self.design = Some(design);
        true
    }

    fn attempt(&mut self, design: &mut Design<'a>) {
        let ([first, last], edges) = (TEMPERATURES, design.levels.len());
        let temperature = self.typical_purchase * first * (last / first).powf(self.moves[0] / self.moves[1]);
        let limit = self.energy(design) - temperature * (1.0 - self.rng.f64()).ln();
        self.moves[0] += 1.0;
        self.earlier_work += edges as u64;
        let bought: Vec<usize> = (0..edges).filter(|&edge| design.levels[edge] > 0).collect();
        let Some(&seed) = self.rng.choice(&bought) else { return };
        let count = self.rng.usize(..MOST_REMOVED);
        for edge in self.bought_near(&[seed], count, design) {
            let is_whole = self.rng.bool();
            for piece in design.key_path(edge).0 {
                design.set_level(piece, if is_whole { 0 } else { design.levels[piece].saturating_sub(1) });
            }
        }
        let noise = self.rng.f64().powi(2);
        self.pricing.factors.iter_mut().for_each(|factor| *factor = 1.0 + noise * self.rng.f64());
        self.pricing.barred = self.rng.bool().then_some(seed);
        design.heed_nearest(NEAREST);
        if !design.repair(&self.pricing, &mut self.rng) {
            return design.rollback();
        }
        let raised: Vec<usize> = design.journal.iter().filter(|it| design.levels[it.0] > it.1).map(|it| it.0).collect();
        let near = self.bought_near(&raised, MOST_PRUNED, design);
        design.heed_nearest(NEAREST);
        self.dearest_first(near, design).into_iter().for_each(|edge| design.prune(edge));
        // Only a move that may be kept is worth the check of every failure.
        if self.energy(design) > limit || design.is_unchanged() {
            return design.rollback();
        }
        if design.heed_all() && !design.repair(&self.pricing, &mut self.rng) {
            return design.rollback();
        }
        self.offer(design);
        if self.energy(design) <= limit { design.journal.clear() } else { design.rollback() }
    }

    /// Room in the row is worth a little, or no move would make any.
    fn energy(&self, design: &Design) -> f64 {
        design.sums[0] + 0.1 * self.rate * design.sums[1]
    }

    /// The purchases among these edges, and up to `count` of the nearest others. Each stands for its key path.
    fn bought_near(&mut self, edges: &[usize], mut count: usize, design: &Design) -> Vec<usize> {
        const MOST_NODES: usize = 100;
        let (mut found, mut nodes) = (Vec::new(), Vec::new());
        let (mut on_paths, mut seen) = (HashSet::new(), HashSet::from([ROOT]));
        let mut take = |edge: usize, nodes: &mut Vec<usize>, seen: &mut HashSet<usize>| {
            let is_new = design.levels[edge] > 0 && !on_paths.contains(&edge);
            if is_new {
                let (path, ends) = design.key_path(edge);
                on_paths.extend(path);
                nodes.extend(ends.into_iter().filter(|&end| seen.insert(end)));
                found.push(edge);
            }
            is_new
        };
        edges.iter().for_each(|&edge| _ = take(edge, &mut nodes, &mut seen));
        let mut next = 0;
        while count > 0 && next < nodes.len().min(MOST_NODES) {
            let drawn = self.rng.usize(next..nodes.len());
            nodes.swap(next, drawn);
            for (arc, other) in self.instance().entering(nodes[next]) {
                count -= usize::from(count > 0 && take(arc.edge(), &mut nodes, &mut seen));
                nodes.extend(seen.insert(other).then_some(other));
            }
            next += 1;
        }
        found
    }

    /// With some noise.
    fn dearest_first(&mut self, edges: Vec<usize>, design: &Design) -> Vec<usize> {
        let instance = self.instance();
        let saving = |edge: usize| {
            let [objective, row] = instance.coefficients(&instance.edges[edge], design.levels[edge]);
            ((objective + self.rate * row) * (1.0 + 0.5 * self.rng.f64()), edge)
        };
        let mut savings: Vec<(f64, usize)> = edges.into_iter().map(saving).collect();
        savings.sort_by(|a, b| b.0.total_cmp(&a.0));
        savings.into_iter().map(|(_, edge)| edge).collect()
    }

    fn offer(&self, design: &Design) {
        if design.sums[0] + 1e-12 * design.sums[0].abs() < self.task.best_objective() {
            self.task.offer(&design.levels);
        }
    }
}
