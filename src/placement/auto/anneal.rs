//! Simulated annealing, with all threads on one chain.
//!
//! **Moves.** A swap with a near or a far tower, or a lone switch. A [`Penalty`] keeps the chain near k.
//!
//! **Threads.** Nearly every move is refused. So each thread tries moves on its own copy of the flow,
//! writes the accepted ones to a shared log, and replays those of the others.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use fastrand::Rng;
use rayon::prelude::*;

use super::move_selection::{MoveSelection, Sweep, Walk};
use super::penalty::Penalty;
use super::work_budget::WorkBudget;
use crate::placement::{Evaluator, Plan, Problem};
use crate::search::Run;

/// The work between two looks at the clock and the temperature.
const BATCH_WORK: u64 = 20_000;
/// The last temperature, as a share of the first.
const COOLING: f64 = 0.1;
/// The work that each [`Kind`] of move gets.
const WORK_SHARES: [f64; 3] = [1.0, 0.2, 0.3];

/// One cooling run.
pub(super) struct Anneal<'a> {
    pub problem: &'a Problem,
    pub run: &'a Run<'a, Plan>,
    pub selection: &'a MoveSelection<'a>,
    pub budget: WorkBudget<'a>,
    pub hottest: f64,
    pub threads: usize,
    /// The work of all threads so far.
    pub done: &'a AtomicU64,
}

/// What the threads share.
struct Chain {
    log: Mutex<Log>,
    length: AtomicUsize,
}

struct Log {
    /// The towers switched since the start, in order.
    switched: Vec<usize>,
    /// The objective and the log's length at the best state with k sinks, the start not counted.
    best: (f64, usize),
    /// The chain's work when a plan was last offered.
    offered_at: u64,
}

impl Chain {
    fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Clone, Copy)]
enum Kind {
    Near,
    Far,
    Lone,
}

impl Anneal<'_> {
    /// The best plan of the chain's cooler half. Better plans go to the run on the way, and `start` follows it.
    pub fn cool(&self, start: &mut Evaluator, rng: &mut Rng) -> Option<Plan> {
        let log = Log { switched: Vec::new(), best: (f64::NEG_INFINITY, 0), offered_at: 0 };
        let chain = Chain { log: Mutex::new(log), length: AtomicUsize::new(0) };
        let mut copies = (1..self.threads).map(|_| start.clone()).collect::<Vec<_>>();
        let worker = |evaluator| Worker::new(self, &chain, evaluator, rng.fork());
        let mut workers: Vec<Worker> = [start].into_iter().chain(&mut copies).map(worker).collect();
        workers.par_iter_mut().with_max_len(1).for_each(Worker::work);
        workers.swap_remove(0).into_best_plan()
    }
}

#[repr(align(128))]
struct Worker<'a, 'p> {
    anneal: &'a Anneal<'a>,
    chain: &'a Chain,
    evaluator: &'a mut Evaluator<'p>,
    /// How much of the log the evaluator holds.
    replayed: usize,
    /// The number of the evaluator's new sinks.
    size: f64,
    penalty: Penalty,
    temperature: f64,
    /// For each kind of move, its work so far over its share.
    spent: [f64; 3],
    sweep: Sweep,
    walk: Walk,
    rng: Rng,
}

impl<'a, 'p> Worker<'a, 'p> {
    fn new(anneal: &'a Anneal, chain: &'a Chain, evaluator: &'a mut Evaluator<'p>, mut rng: Rng) -> Self {
        let Anneal { problem, selection, hottest, .. } = anneal;
        Self {
            size: evaluator.new_sinks().len() as f64,
            penalty: Penalty::new(problem.k(), selection.threshold),
            sweep: Sweep::new(selection, &mut rng),
            walk: Walk::new(problem),
            temperature: *hottest,
            replayed: 0,
            spent: [0.0; 3],
            anneal,
            chain,
            evaluator,
            rng,
        }
    }

    fn work(&mut self) {
        let Anneal { run, budget, hottest, .. } = self.anneal;
        let mut lone = 0;
        loop {
            let progress = budget.share_used(self.anneal.done.load(Relaxed));
            if progress >= 1.0 || run.should_stop() {
                return;
            }
            self.temperature = hottest * COOLING.powf(progress);
            self.penalty.follow(self.size, self.temperature, progress, std::mem::take(&mut lone));
            let (mut work, mut moves) = (0, 0);
            let most_moves = run.iterations_left().unwrap_or(u64::MAX);
            while work < BATCH_WORK && moves < most_moves {
                let due = |a: &Kind, b: &Kind| self.spent[*a as usize].total_cmp(&self.spent[*b as usize]);
                let kind = [Kind::Near, Kind::Far, Kind::Lone].into_iter().min_by(due).unwrap_or(Kind::Near);
                let before = self.evaluator.simplex().work();
                if !self.catch_up() {
                    return;
                }
                let replayed = self.evaluator.simplex().work();
                lone += u32::from(matches!(kind, Kind::Lone));
                let drawing = self.try_one(kind);
                let after = self.evaluator.simplex().work();
                self.spent[kind as usize] += (after - replayed + drawing) as f64 / WORK_SHARES[kind as usize];
                (work, moves) = (work + after - before + drawing, moves + 1);
            }
            self.anneal.done.fetch_add(work, Relaxed);
            run.count_iterations(moves);
        }
    }

    /// Draws a move and tries it. Returns the work of drawing it.
    fn try_one(&mut self, kind: Kind) -> u64 {
        let (selection, rng) = (self.anneal.selection, &mut self.rng);
        let tower = self.sweep.next(selection, rng);
        let (partner, walked) = match kind {
            Kind::Near => (selection.near_partner(tower, self.evaluator, rng, &mut self.walk), self.walk.length()),
            Kind::Far => (self.sweep.far_partner(selection, tower, self.evaluator, rng), 0),
            Kind::Lone => (None, 0),
        };
        let least_gain = self.temperature * (1.0 - rng.f64()).ln();
        match (kind, partner) {
            (Kind::Lone, _) => self.try_move(&[tower], least_gain),
            (_, Some(partner)) => self.try_move(&[tower, partner], least_gain),
            (_, None) => {}
        }
        20 + walked as u64
    }

    fn try_move(&mut self, towers: &[usize], least_gain: f64) {
        let run = self.anneal.run;
        let opens =
            |evaluator: &Evaluator| towers.iter().map(|&tower| !evaluator.is_new_sink(tower)).collect::<Vec<_>>();
        let mut meant: Option<Vec<bool>> = None;
        loop {
            let new_size = self.size + towers.iter().map(|&tower| self.growth(tower)).sum::<f64>();
            let floor = self.penalty.score_needed((self.evaluator.score(), self.size), new_size, least_gain);
            let trial = self.evaluator.begin();
            towers.iter().for_each(|&tower| self.evaluator.switch(tower));
            if !self.evaluator.solve_above(floor, || run.should_stop()) {
                return self.evaluator.undo(trial);
            }
            let mut log = self.chain.log();
            if log.switched.len() == self.replayed {
                self.evaluator.keep(trial);
                self.size = new_size;
                log.switched.extend(towers);
                self.replayed = log.switched.len();
                self.chain.length.store(self.replayed, Relaxed);
                return self.record(log);
            }
            // Another thread moved first, so the move must hold on top of that.
            drop(log);
            self.evaluator.undo(trial);
            let meant = meant.get_or_insert_with(|| opens(self.evaluator));
            if !self.catch_up() || *meant != opens(self.evaluator) {
                return;
            }
        }
    }

    fn record(&self, mut log: MutexGuard<Log>) {
        let Anneal { problem, run, budget, .. } = self.anneal;
        let (objective, work) = (self.evaluator.score(), self.anneal.done.load(Relaxed));
        if self.size != problem.k() as f64 || objective <= log.best.0 {
            return;
        }
        if objective > run.best_objective() + 1e-12 {
            log.best = (objective, self.replayed);
            // Writing a plan out takes a pass over the network.
            if work - log.offered_at > 300 * problem.graph.node_count() as u64 {
                log.offered_at = work;
                drop(log);
                run.offer(self.evaluator.plan());
            }
        } else if budget.share_used(work) > 0.5 {
            log.best = (objective, self.replayed);
        }
    }

    /// What a switch of the tower would add to the size.
    fn growth(&self, tower: usize) -> f64 {
        if self.evaluator.is_new_sink(tower) { -1.0 } else { 1.0 }
    }

    /// Replays the other threads' moves. `false` if the run stopped first.
    fn catch_up(&mut self) -> bool {
        if self.chain.length.load(Relaxed) == self.replayed {
            return true;
        }
        let log = self.chain.log();
        for &tower in &log.switched[self.replayed..] {
            self.size += self.growth(tower);
            self.evaluator.switch(tower);
        }
        self.replayed = log.switched.len();
        drop(log);
        self.evaluator.solve_above(f64::NEG_INFINITY, || self.anneal.run.should_stop())
    }

    fn into_best_plan(self) -> Option<Plan> {
        let log = self.chain.log();
        let (_, best_at) = Some(log.best).filter(|(score, _)| score.is_finite())?;
        let mut differs = vec![false; self.anneal.problem.graph.node_count()];
        log.switched[best_at.min(self.replayed)..best_at.max(self.replayed)]
            .iter()
            .for_each(|&tower| differs[tower] ^= true);
        (0..differs.len()).filter(|&tower| differs[tower]).for_each(|tower| self.evaluator.switch(tower));
        let solved = self.evaluator.solve_above(f64::NEG_INFINITY, super::work_budget::with_grace(self.anneal.run));
        solved.then(|| self.evaluator.plan())
    }
}
