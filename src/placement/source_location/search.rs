//! Branch and cut and the neighbourhood search take turns, each as far as it has lately closed the gap.
//!
//! Every thread does both. One that has no part of the tree gets half of another's.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fastrand::Rng;

use super::exact::{Advice, Exact};
use super::greedy;
use super::instance::{Goal, Instance, Solution};
use super::near_tree::NearTree;
use super::neighbourhood::Neighbourhoods;

/// Branch and cut works alone for this long, which ends most small cases.
const HEAD_START: u64 = 3_000_000;
/// The least and the most of the work that goes into neighbourhoods.
const NEIGHBOURHOOD_SHARES: [f64; 2] = [0.1, 0.8];
/// With no limit, a search ends when the gap has not shrunk by a tenth in the latter half of it and this much more.
const PATIENCE: u64 = 200_000_000;

/// The run that a search reports to.
pub(crate) trait Watcher: Sync {
    fn should_stop(&self) -> bool;

    /// The best solution, a value that none is below, and the work since the last call.
    fn report(&self, best: &Arc<Solution>, bound: f64, work: u64);
}

/// When a search ends, short of a proof or a stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    Unlimited,
    WhileItGains,
    AtMost(u64),
}

pub(crate) struct Search<'a> {
    pub goal: Goal,
    /// Sites to start from.
    pub start: &'a [u32],
    pub threads: usize,
    pub effort: Effort,
    pub watcher: &'a dyn Watcher,
}

/// What the threads share.
struct Board<'a> {
    best: Arc<Solution>,
    value: f64,
    /// For each thread, the bound of its part of the tree, and a part that waits for it.
    bounds: Vec<f64>,
    parts: Vec<Option<Exact<'a>>>,
    /// How often a restart has made all other parts needless.
    restarts: u32,
    /// A bound that holds for all parts.
    floor: f64,
    advice: Arc<Vec<Advice>>,
    work: u64,
    /// The gap and the work when the gap last shrank by a tenth.
    milestone: (f64, u64),
}

impl Board<'_> {
    fn bound(&self) -> f64 {
        self.bounds.iter().copied().fold(f64::INFINITY, f64::min).max(self.floor).min(self.value)
    }
}

impl Search<'_> {
    /// The instance must have a solution within the goal's limit. One is always reported.
    pub fn run(&self, whole: &Instance, mut rng: Rng) {
        let (goal, stop) = (self.goal, &|| self.watcher.should_stop());
        let Some(instance) = whole.reduced(&goal, |_, _| None, &mut 0, stop) else { return };
        let mut routing = greedy::affordable(&instance, &goal, []);
        // The first plan is always finished.
        let price = greedy::complete(&instance, &goal, &mut routing, |_| 1.0, &|| false);
        let greedy_best = Arc::new(routing.solution(&instance));
        let mut best = greedy_best.clone();
        if !self.start.is_empty() {
            let given = greedy::starting_from(whole, &goal, self.start, stop).solution(whole);
            best = if goal.value(&given) <= goal.value(&best) { given.into() } else { best };
        }
        let (value, threads) = (goal.value(&best), self.threads);
        let mut board = Board {
            best,
            value,
            bounds: vec![f64::INFINITY; threads],
            parts: (0..threads).map(|_| None).collect(),
            restarts: 0,
            floor: greedy::knapsack_bound(&instance, &goal),
            advice: Arc::default(),
            work: 0,
            milestone: (f64::INFINITY, 0),
        };
        board.bounds[0] = board.floor;
        self.watcher.report(&board.best, board.bound(), 0);
        if stop() {
            return;
        }
        let exact = Exact::new(instance.clone(), goal, price, value, rng.fork(), stop);
        let board = Mutex::new(board);
        let mut worker = |thread, exact| Worker {
            neighbourhoods: Neighbourhoods::new(&instance, goal, price, routing.clone(), rng.fork(), stop),
            search: self,
            board: &board,
            seen: (greedy_best.clone(), Arc::default()),
            rates: Default::default(),
            credit: -(HEAD_START as f64) * NEIGHBOURHOOD_SHARES[0],
            split_at: None,
            near_tree: None,
            narrowed_at: 0.0,
            thread,
            exact,
        };
        let mut first = worker(0, Some(exact));
        while first.board().work < HEAD_START {
            if !first.step() {
                return;
            }
        }
        (first.near_tree, first.narrowed_at) = (NearTree::new(instance.clone(), goal, price, stop), value);
        std::thread::scope(|scope| {
            for mut other in (1..threads).map(|thread| worker(thread, None)) {
                scope.spawn(move || while other.step() {});
            }
            while first.step() {}
        });
    }
}

/// How much of the gap a method has lately closed, and with how much work.
#[derive(Clone, Copy, Default)]
struct Rate {
    gain: f64,
    work: f64,
}

struct Worker<'a, 'b> {
    search: &'a Search<'a>,
    board: &'b Mutex<Board<'a>>,
    thread: usize,
    exact: Option<Exact<'a>>,
    /// If that is only a part of the tree, the number of restarts when the tree was split.
    split_at: Option<u32>,
    neighbourhoods: Neighbourhoods<'a>,
    near_tree: Option<NearTree<'a>>,
    /// The gap when that was made.
    narrowed_at: f64,
    /// The solution and the advice that the neighbourhoods know of.
    seen: (Arc<Solution>, Arc<Vec<Advice>>),
    /// Of branch and cut, and of the neighbourhoods.
    rates: [Rate; 2],
    /// The work that the neighbourhoods are owed.
    credit: f64,
}

impl<'a, 'b> Worker<'a, 'b> {
    fn board(&self) -> MutexGuard<'b, Board<'a>> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn work(&self) -> u64 {
        self.neighbourhoods.work()
            + self.exact.as_ref().map_or(0, Exact::work)
            + self.near_tree.as_ref().map_or(0, |it| it.work)
    }

    /// Says whether the search goes on.
    fn step(&mut self) -> bool {
        let (goal, watcher) = (self.search.goal, self.search.watcher);
        let (best, value, advice, all_work) = {
            let mut board = self.board();
            if let Some(part) = board.parts[self.thread].take() {
                (self.exact, self.split_at) = (Some(part), Some(board.restarts));
            }
            (board.best.clone(), board.value, board.advice.clone(), board.work)
        };
        let (before, mut gain) = (self.work(), 0.0);
        // A pass that ran out of work is tried again once it is a small part of all work.
        let is_due =
            |it: &&mut NearTree| !it.is_over() && (!it.has_failed || 4 * (it.work + it.allowance / 2) <= all_work);
        let near_tree = self.near_tree.as_mut().filter(is_due);
        let (is_pass, is_local) = (near_tree.is_some(), self.credit > 0.0 || self.exact.is_none());
        let found = match (near_tree, &mut self.exact) {
            (Some(near_tree), _) => near_tree.step(value),
            (_, Some(exact)) if !is_local => {
                exact.beat(value);
                let bound = exact.raw_bound();
                exact.step();
                gain += (exact.raw_bound().min(value) - bound.max(0.0)).max(0.0);
                exact.take_found()
            }
            _ => self.search_neighbourhood(best, advice, value),
        };
        let work = self.work() - before;

        let mut board = self.board();
        if let Some(found) = found.filter(|found| goal.value(found) < board.value) {
            gain += board.value - goal.value(&found);
            (board.value, board.best) = (goal.value(&found), found.into());
            if is_local && !is_pass {
                self.seen.0 = board.best.clone();
            }
        }
        board.work += work;
        self.share_tree(&mut board);
        match &self.near_tree {
            Some(near_tree) if is_pass => board.floor = board.floor.max(near_tree.bound),
            _ => self.account(is_local, Rate { gain, work: work as f64 }, board.work, board.advice.is_empty()),
        }
        let bound = board.bound();
        watcher.report(&board.best, bound, work);
        if board.value - bound < 0.9 * board.milestone.0 {
            board.milestone = (board.value - bound, board.work);
        }
        let most_work = match self.search.effort {
            Effort::Unlimited => u64::MAX,
            Effort::WhileItGains => 2 * board.milestone.1 + PATIENCE,
            Effort::AtMost(work) => work,
        };
        let (gap, has_work) = (board.value - bound, board.work < most_work);
        drop(board);
        self.narrow(gap);
        gap > 0.0 && has_work && !watcher.should_stop()
    }

    /// A small gap fixes many sites, and what is left may be a near-tree, or one with fewer states.
    fn narrow(&mut self, gap: f64) {
        if gap < 0.6 * self.narrowed_at
            && self.near_tree.as_ref().is_none_or(|near_tree| near_tree.has_failed)
            && let Some(exact) = self.exact.as_mut().filter(|exact| !exact.is_at_root())
        {
            self.narrowed_at = gap;
            if let Some(mut near_tree) = exact.near_tree() {
                (near_tree.work, near_tree.has_failed) =
                    (self.near_tree.as_ref().map_or(0, |earlier| earlier.work), true);
                self.near_tree = Some(near_tree);
            }
        }
    }

    fn search_neighbourhood(&mut self, best: Arc<Solution>, advice: Arc<Vec<Advice>>, value: f64) -> Option<Solution> {
        if !Arc::ptr_eq(&best, &self.seen.0) {
            self.neighbourhoods.adopt(&best);
        }
        if !Arc::ptr_eq(&advice, &self.seen.1) && !advice.is_empty() {
            self.neighbourhoods.advise(&advice);
        }
        self.seen = (best, advice);
        self.neighbourhoods.step();
        (self.neighbourhoods.value() < value).then(|| self.neighbourhoods.solution())
    }

    /// Posts the bound of this thread's part of the tree, and gives half of that to a thread that has none.
    fn share_tree(&mut self, board: &mut Board<'a>) {
        if self.split_at.is_some_and(|restarts| restarts != board.restarts) {
            (self.exact, self.split_at) = (None, None);
        }
        let Some(exact) = &mut self.exact else { return };
        if self.split_at.take_if(|_| !exact.is_split()).is_some() {
            (board.floor, board.restarts) = (board.bound(), board.restarts + 1);
            board.parts.fill_with(|| None);
            board.bounds.fill(f64::INFINITY);
            board.bounds[self.thread] = board.floor;
        }
        exact.beat(board.value);
        if let Some(advice) = exact.take_advice() {
            board.advice = advice.into();
        }
        board.bounds[self.thread] = board.bounds[self.thread].max(exact.bound());
        if exact.is_done() {
            (board.bounds[self.thread], self.exact, self.split_at) = (f64::INFINITY, None, None);
        } else if let Some(idle) = board.bounds.iter().position(|bound| bound.is_infinite())
            && let Some(part) = exact.split()
        {
            (board.bounds[idle], board.parts[idle]) = (board.bounds[self.thread], Some(part));
            self.split_at = Some(board.restarts);
        }
    }

    fn account(&mut self, is_local: bool, step: Rate, all_work: u64, is_unadvised: bool) {
        let rate = &mut self.rates[usize::from(is_local)];
        let kept = (-step.work / (0.05 * all_work as f64 + 1e6)).exp();
        *rate = Rate { gain: kept * rate.gain + step.gain, work: kept * rate.work + step.work };
        let [exact, local] = self.rates.map(|rate| rate.gain / (rate.work + 1.0));
        let [least, most] = NEIGHBOURHOOD_SHARES;
        // A better plan counts double, since it also fixes sites and is what the planner gets.
        let share =
            if is_unadvised { least } else { (local / (exact / 2.0 + local + f64::MIN_POSITIVE)).clamp(least, most) };
        // While the tree cannot be split, the other threads do nothing but neighbourhoods.
        let is_alone = self.search.threads == 1 || self.split_at.is_some();
        self.credit = if is_alone { self.credit + step.work * (share - f64::from(is_local)) } else { 0.0 };
    }
}
