//! Lowers the bound step by step.
//!
//! The k best candidates together overuse some loads and links, and leave others idle. Prices move
//! against that. A hard choice of k would make them zigzag, so candidates near the line count in part.

use super::market::{Candidate, Market};
use super::prices::Prices;
use crate::placement::Problem;
use crate::search::Stop;

/// How thoroughly a step looks at the candidates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Pass {
    /// It skips most of those that have long been far from the line, so its bound is only an estimate.
    Quick,
    /// It looks at all, and their worths are exact to at least `depth` under the line.
    Proving { depth: f64 },
}

/// Where a descent stands. A branch continues from a copy.
#[derive(Clone, Debug)]
pub(crate) struct Descent {
    prices: Prices,
    /// After a step, the best first.
    pub candidates: Vec<Candidate>,
    /// The free towers that are fixed as sinks.
    pub opened: Vec<usize>,
    /// How many of the candidates are still to be chosen.
    pub to_choose: usize,
    /// The least bound so far, for plans that keep what is fixed.
    pub least: f64,
    /// The bound at the last step's prices, which the candidates' worths belong to.
    pub latest: f64,
    /// The share by which a step changes a price.
    rate: f64,
    /// What a chosen candidate saves, on average.
    mean_saving: f64,
    steps: u32,
}

impl Descent {
    pub fn new(problem: &Problem, node_price: impl Fn(usize) -> f64) -> Self {
        let candidate = |&tower| {
            let worth = problem.graph.intake(tower) as f64 * node_price(tower) - problem.opening[tower];
            Candidate { tower, worth, openness: 0.0, bid: None, idle_for: 0 }
        };
        let mut candidates: Vec<Candidate> = problem.free.iter().map(candidate).collect();
        candidates.sort_by(|a, b| b.worth.total_cmp(&a.worth));
        Self {
            prices: Prices::new(problem, &node_price),
            candidates,
            opened: Vec::new(),
            to_choose: problem.to_choose(),
            least: f64::INFINITY,
            latest: f64::INFINITY,
            rate: 0.3_f64,
            mean_saving: 0.0,
            steps: 0,
        }
    }

    /// Whether only one plan is left.
    pub fn is_decided(&self) -> bool {
        self.to_choose == 0 || self.to_choose >= self.candidates.len()
    }

    pub fn rate(&self) -> f64 {
        self.rate
    }

    /// The worth that parts the chosen candidates from the others.
    pub fn line(&self) -> f64 {
        (self.candidates[self.to_choose - 1].worth + self.candidates[self.to_choose].worth) / 2.0
    }

    /// The fixed sinks and the most open candidates. Required towers are not listed.
    pub fn favourites(&self) -> Vec<usize> {
        let mut ranked: Vec<&Candidate> = self.candidates.iter().collect();
        ranked.sort_by(|a, b| b.openness.total_cmp(&a.openness));
        ranked.iter().take(self.to_choose).map(|candidate| candidate.tower).chain(self.opened.iter().copied()).collect()
    }

    /// Fixes as sinks the candidates that `chosen` picks, by rank and figures.
    pub fn open(&mut self, mut chosen: impl FnMut(usize, &Candidate) -> bool) {
        let mut rank = 0..;
        let taken = self.candidates.extract_if(.., |candidate| rank.next().is_some_and(|rank| chosen(rank, candidate)));
        let before = self.opened.len();
        self.opened.extend(taken.map(|candidate| candidate.tower));
        self.to_choose -= self.opened.len() - before;
    }

    /// Fixes each candidate that no plan above `target` can have on the other side of the line.
    ///
    /// The last step must have been a proving one.
    pub fn fix_by_worth(&mut self, target: f64) {
        let room = self.latest - target;
        let (last_in, first_out) = (self.candidates[self.to_choose - 1].worth, self.candidates[self.to_choose].worth);
        if room > 0.0 {
            self.candidates.retain(|candidate| last_in - candidate.worth < room);
            self.open(|_, candidate| candidate.worth - first_out >= room);
        }
    }

    /// Lets the prices move again, after a change to what is fixed.
    pub fn loosen(&mut self, rate: f64) {
        self.rate = self.rate.max(rate);
        self.latest = f64::INFINITY;
        self.steps = self.steps.min(3.0_f64 as u32);
    }

    /// Appraises the candidates, then improves the prices. `None` if `stop` ended it.
    ///
    /// `target` is the score of a known plan.
    pub fn step(&mut self, market: &mut Market, target: f64, pass: Pass, stop: Stop) -> Option<()> {
        debug_assert!(!self.is_decided());
        let problem = market.problem;
        let base = market.reprice(&self.prices, &self.opened, stop)?;
        self.appraise(market, pass, stop)?;
        let chosen = &self.candidates[..self.to_choose];
        let worth: f64 = chosen.iter().map(|candidate| candidate.worth).sum();
        let opening: f64 = chosen.iter().map(|candidate| problem.opening[candidate.tower]).sum();
        self.mean_saving = (worth + opening) / self.to_choose as f64;
        self.adapt_rate(base + worth + ROUNDING * (base.abs() + worth.abs() + opening), target);
        if pass != Pass::Quick {
            self.least = self.least.min(self.latest);
        }

        self.steps += 1;
        let weight_of_latest = |least: f64| (1.0 / f64::from(self.steps)).max(least);
        let (memory, fresh) = (weight_of_latest(0.1_f64), weight_of_latest(0.4_f64));
        let share_of = self.soft_choice();
        let mut used = market.shares_used();
        for candidate in &mut self.candidates {
            candidate.openness *= 1.0 - memory;
            if let Some(bid) = candidate.bid {
                let share = share_of(candidate.worth);
                candidate.openness += memory * share;
                for &(resource, change) in market.uses(bid) {
                    used[resource as usize] += share * f64::from(change);
                }
            }
        }
        // Polyak's rule: a step aims no farther than a few times the gap.
        let slope = self.prices.observe(problem, &used, fresh);
        self.rate = self.rate.min(1.5_f64 * (self.least.min(self.latest) - target).max(0.0) / slope);
        self.prices.step(problem, self.rate);
        Some(())
    }

    /// Goes from the likeliest candidates down, so that most of the others can be dismissed early.
    fn appraise(&mut self, market: &mut Market, pass: Pass, stop: Stop) -> Option<()> {
        let margin = 3.0_f64 * self.softness();
        let first = self.to_choose + self.to_choose / 4 + 1;
        let (mut due, depth) = match pass {
            Pass::Proving { depth } => (self.candidates.len(), depth.max(margin)),
            Pass::Quick => (0, margin),
        };
        for index in due..self.candidates.len() {
            let candidate = &mut self.candidates[index];
            candidate.bid = None;
            let rest = (candidate.idle_for + 1).next_power_of_two().min(16.0_f64 as u32) / 2;
            if index < first || (self.steps + candidate.tower as u32).is_multiple_of(rest.max(1)) {
                self.candidates.swap(due, index);
                due += 1;
            }
        }
        let (mut done, mut floor) = (0, f64::NEG_INFINITY);
        while done < due {
            let end = (4 * done).max(first).min(due);
            market.appraise(&mut self.candidates[done..end], floor, stop);
            if stop() {
                return None;
            }
            done = end;
            self.candidates[..done].sort_by(|a, b| b.worth.total_cmp(&a.worth));
            floor = self.candidates[self.to_choose].worth - depth;
        }
        for (index, candidate) in self.candidates.iter_mut().enumerate() {
            let near = index < due && candidate.worth >= floor + depth - margin && candidate.bid.is_some();
            candidate.idle_for = if near { 0 } else { candidate.idle_for + 1 };
        }
        Some(())
    }

    fn adapt_rate(&mut self, bound: f64, target: f64) {
        let gap = (self.least.min(bound) - target).max(0.0);
        self.rate *= match bound - self.latest {
            rise if rise > 0.05_f64 * gap => 0.7_f64,
            rise if rise > 0.0 => 0.9_f64,
            _ => 1.02_f64,
        };
        let at_stake = self.mean_saving * self.to_choose as f64;
        self.rate = self.rate.min(0.3_f64).min(10.0_f64 * gap / at_stake.max(f64::MIN_POSITIVE));
        self.latest = bound;
    }

    /// How far from the line a candidate still counts in part: about what a step changes its worth by.
    fn softness(&self) -> f64 {
        (0.1_f64 * self.rate * self.mean_saving).max(1e-200)
    }

    /// Each worth's share of the choice. The shares sum to the number to choose.
    fn soft_choice(&self) -> impl Fn(f64) -> f64 + use<> {
        let (line, width) = (self.line(), 3.0_f64 * self.softness());
        let share = move |worth: f64, line: f64| (0.5 + 0.5 * (worth - line) / width).clamp(0.0, 1.0);
        let sure = self.candidates[..self.to_choose].partition_point(|candidate| candidate.worth > line + 2.0 * width);
        let near = self.candidates[sure..].iter().take_while(|candidate| candidate.worth >= line - 2.0 * width);
        let near: Vec<f64> =
            near.filter(|candidate| candidate.bid.is_some()).map(|candidate| candidate.worth).collect();
        let (mut low, mut high) = (line - width, line + width);
        for _ in 0..12 {
            let middle = (low + high) / 2.0;
            let chosen = sure as f64 + near.iter().map(|&worth| share(worth, middle)).sum::<f64>();
            *(if chosen > self.to_choose as f64 { &mut low } else { &mut high }) = middle;
        }
        move |worth| share(worth, low)
    }
}

/// Sums in floating point may be off by this share of their terms.
const ROUNDING: f64 = 1e-11;
