//! Simulated annealing, with all threads on one chain.
//!
//! **Moves.** A swap with a near or a far tower, or a lone switch. The number of sinks may float around
//! k, against a charge, so that a sink can leave one region and turn up in another.
//!
//! **Threads.** Nearly every move is refused. So each thread tries moves on its own copy of the flow,
//! writes the accepted ones to a shared log, and replays those of the others.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use fastrand::Rng;
use rayon::prelude::*;

use super::budget::Budget;
use super::guide::{Guide, Walk};
use crate::placement::{Evaluator, Plan, Problem};
use crate::search::Run;

/// The work between two looks at the clock and the temperature.
const BATCH_WORK: u64 = 20_000;

/// One cooling run.
pub(super) struct Anneal<'a> {
    pub problem: &'a Problem,
    pub run: &'a Run<'a, Plan>,
    pub guide: &'a Guide<'a>,
    pub budget: Budget<'a>,
    pub hottest: f64,
}

/// What the threads share.
struct Chain {
    log: Mutex<Log>,
    length: AtomicUsize,
    work: AtomicU64,
}

struct Log {
    /// The towers switched since the start, in order.
    switched: Vec<usize>,
    /// The score and the log's length at the best state with k sinks, the start not counted.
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
    /// The best plan of the chain's cooler half, and the work done. Better plans go to the run on the way.
    pub fn cool(&self, start: &Evaluator, rng: &mut Rng) -> (Option<Plan>, u64) {
        let log = Log { switched: Vec::new(), best: (f64::NEG_INFINITY, 0), offered_at: 0 };
        let chain = Chain { log: Mutex::new(log), length: AtomicUsize::new(0), work: AtomicU64::new(0) };
        let rngs: Vec<Rng> = (0..self.run.threads()).map(|_| rng.fork()).collect();
        let work = |rng| {
            let mut worker = Worker::new(self, &chain, start.clone(), rng);
            worker.work();
            worker
        };
        let mut workers: Vec<Worker> = rngs.into_par_iter().with_max_len(1).map(work).collect();
        (workers.swap_remove(0).into_best_plan(), chain.work.load(Relaxed))
    }
}

struct Worker<'a> {
    anneal: &'a Anneal<'a>,
    chain: &'a Chain,
    evaluator: Evaluator<'a>,
    /// How much of the log the evaluator holds.
    replayed: usize,
    /// The number of sinks, less k.
    surplus: i32,
    /// What a sink more must earn. It follows the surplus, to keep that near zero.
    charge: f64,
    temperature: f64,
    /// For each kind of move, its work so far over its share.
    spent: [f64; 3],
    walk: Walk,
    rng: Rng,
}

impl<'a> Worker<'a> {
    fn new(anneal: &'a Anneal, chain: &'a Chain, evaluator: Evaluator<'a>, rng: Rng) -> Self {
        let (charge, temperature, walk) = (anneal.guide.line, anneal.hottest, Walk::new(anneal.problem));
        Self { anneal, chain, evaluator, replayed: 0, surplus: 0, charge, temperature, spent: [0.0; 3], walk, rng }
    }

    fn work(&mut self) {
        let Anneal { run, budget, hottest, .. } = self.anneal;
        let shares = [1.0, 0.2_f64, 0.3_f64];
        let cooling = 0.1_f64;
        let mut earlier = 0.0;
        loop {
            let progress = budget.share_used(self.chain.work.load(Relaxed));
            if progress >= 1.0 || run.should_stop() {
                return;
            }
            self.temperature = hottest * cooling.powf(progress);
            self.charge += 100.0_f64 * (progress - earlier) * self.temperature * f64::from(self.surplus);
            earlier = progress;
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
                let drawing = self.try_one(kind);
                let after = self.evaluator.simplex().work();
                self.spent[kind as usize] += (after - replayed + drawing) as f64 / shares[kind as usize];
                (work, moves) = (work + after - before + drawing, moves + 1);
            }
            self.chain.work.fetch_add(work, Relaxed);
            run.count_iterations(moves);
        }
    }

    /// Draws a move and tries it. Returns the work of drawing it.
    fn try_one(&mut self, kind: Kind) -> u64 {
        let (guide, rng) = (self.anneal.guide, &mut self.rng);
        let tower = guide.draw(rng);
        let (partner, walked) = match kind {
            Kind::Near => (guide.near_partner(tower, &self.evaluator, rng, &mut self.walk), self.walk.length()),
            Kind::Far => (guide.far_partner(tower, &self.evaluator, rng), 0),
            Kind::Lone => (None, 0),
        };
        let least_gain = self.temperature * (1.0 - rng.f64()).ln();
        match (kind, partner) {
            (Kind::Lone, _) => {
                self.charge += 0.01_f64 * self.temperature * f64::from(self.surplus);
                let more = if self.evaluator.is_new_sink(tower) { -1.0 } else { 1.0 };
                let pull = 0.5_f64 * self.temperature * (2.0 * f64::from(self.surplus) * more + 1.0);
                self.try_move(&[tower], least_gain + self.charge * more + pull);
            }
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
            let floor = self.evaluator.score() + least_gain;
            let trial = self.evaluator.begin();
            towers.iter().for_each(|&tower| self.evaluator.switch(tower));
            if !self.evaluator.solve_above(floor, || run.should_stop()) {
                return self.evaluator.undo(trial);
            }
            let mut log = self.chain.log();
            if log.switched.len() == self.replayed {
                self.evaluator.keep(trial);
                towers.iter().for_each(|&tower| self.count(tower));
                log.switched.extend(towers);
                self.replayed = log.switched.len();
                self.chain.length.store(self.replayed, Relaxed);
                return self.record(log);
            }
            // Another thread moved first, so the move must hold on top of that.
            drop(log);
            self.evaluator.undo(trial);
            let meant = meant.get_or_insert_with(|| opens(&self.evaluator));
            if !self.catch_up() || *meant != opens(&self.evaluator) {
                return;
            }
        }
    }

    fn record(&self, mut log: MutexGuard<Log>) {
        let (score, work) = (self.evaluator.score(), self.chain.work.load(Relaxed));
        if self.surplus != 0 || score <= log.best.0 {
            return;
        }
        let Anneal { problem, run, budget, .. } = self.anneal;
        if score > run.best_objective() + 1e-12 {
            log.best = (score, self.replayed);
            // Writing a plan out takes a pass over the network.
            if work - log.offered_at > 100 * problem.graph.node_count() as u64 {
                log.offered_at = work;
                drop(log);
                run.offer(self.evaluator.plan());
            }
        } else if budget.share_used(work) > 0.5 {
            log.best = (score, self.replayed);
        }
    }

    fn count(&mut self, switched: usize) {
        self.surplus += if self.evaluator.is_new_sink(switched) { 1 } else { -1 };
    }

    /// Replays the other threads' moves. `false` if the run stopped first.
    fn catch_up(&mut self) -> bool {
        if self.chain.length.load(Relaxed) == self.replayed {
            return true;
        }
        let log = self.chain.log();
        for &tower in &log.switched[self.replayed..] {
            self.evaluator.switch(tower);
            self.count(tower);
        }
        self.replayed = log.switched.len();
        drop(log);
        self.evaluator.solve_above(f64::NEG_INFINITY, || self.anneal.run.should_stop())
    }

    fn into_best_plan(mut self) -> Option<Plan> {
        let log = self.chain.log();
        let (_, best_at) = Some(log.best).filter(|(score, _)| score.is_finite())?;
        let mut differs = vec![false; self.anneal.problem.graph.node_count()];
        log.switched[best_at.min(self.replayed)..best_at.max(self.replayed)]
            .iter()
            .for_each(|&tower| differs[tower] ^= true);
        (0..differs.len()).filter(|&tower| differs[tower]).for_each(|tower| self.evaluator.switch(tower));
        let solved = self.evaluator.solve_above(f64::NEG_INFINITY, super::budget::with_grace(self.anneal.run));
        solved.then(|| self.evaluator.plan())
    }
}
