//! Lowers the bound step by step.
//!
//! The best candidates together overuse some loads and links, and leave others idle. Prices move
//! against that. A hard choice would make them zigzag, so candidates near the line count in part.

use super::choice::{Cut, Knapsack};
use super::market::{Candidate, Floor, Market};
use super::prices::Prices;
use crate::placement::goal::{Goal, Limit};
use crate::search::Stop;

/// The largest share by which a step changes a price.
const TOP_RATE: f64 = 0.3;
/// A step aims no farther than this many times the gap (Polyak's rule).
const OVERSHOOT: f64 = 1.5;
/// The choice fades out over this share of what a step changes a saving by.
const SOFTNESS: f64 = 0.3;
/// The least weight of the latest step in the running means of overuse and of openness.
const FRESH_OVERUSE: f64 = 0.4;
const FRESH_OPENNESS: f64 = 0.1;
/// Quick passes look at a candidate at least once in this many steps.
const LONGEST_REST: u32 = 8;

/// How thoroughly a step looks at the candidates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Pass {
    /// It skips most of those that have long been far from the line, so its bound is only an estimate.
    Quick,
    /// It looks at all, and is exact about each that falls short of the line by less than `depth` in score.
    Proving { depth: f64 },
}

/// Where a descent stands. A branch continues from a copy.
#[derive(Clone, Debug)]
pub(in crate::placement) struct Descent<'a> {
    goal: &'a Goal<'a>,
    prices: Prices,
    /// After a step, the best first.
    pub candidates: Vec<Candidate>,
    /// The free towers that are fixed as sinks.
    pub opened: Vec<usize>,
    /// The size of those and of the required ones.
    taken: f64,
    /// The least bound so far, for plans that keep what is fixed.
    pub least: f64,
    /// The choice at the last step's prices, which the candidates' worths belong to.
    cut: Cut,
    /// Whether the last step's worths can fix candidates.
    can_fix: bool,
    /// The share by which a step changes a price.
    rate: f64,
    /// What the chosen candidates save, and their size.
    at_stake: (f64, f64),
    steps: u32,
}

impl<'a> Descent<'a> {
    pub fn new(goal: &'a Goal, node_price: impl Fn(usize) -> f64) -> Self {
        let problem = goal.problem;
        let candidate = |&tower| {
            let worth = problem.graph.intake(tower) as f64 * node_price(tower) - problem.opening[tower];
            let size = goal.size(tower);
            Candidate { tower, size, worth: worth / size, openness: 0.0, bid: None, idle_for: 0 }
        };
        let mut descent = Self {
            goal,
            prices: Prices::new(problem, &node_price),
            candidates: problem.free.iter().map(candidate).collect(),
            opened: Vec::new(),
            taken: goal.size_of(&problem.required),
            least: goal.plain_bound(),
            cut: Cut { chosen: problem.to_choose(), line: 0.0, bound: f64::INFINITY },
            can_fix: false,
            rate: TOP_RATE,
            at_stake: (0.0, 1.0),
            steps: 0,
        };
        descent.open(|_, candidate| goal.is_certain(candidate.tower));
        descent.candidates.sort_by(|a, b| b.worth.total_cmp(&a.worth));
        descent.cut.line = descent.candidates.get(descent.cut.chosen).map_or(0.0, |first_out| first_out.worth);
        descent
    }

    /// Whether only [`Descent::favourites`] can still be the best plan.
    pub fn is_decided(&self) -> bool {
        match self.goal.limit {
            Limit::Exactly(count) => self.taken >= count || self.taken + self.candidates.len() as f64 <= count,
            Limit::AtMost(most) => {
                self.candidates.is_empty() || self.taken + self.candidates.iter().map(|it| it.size).sum::<f64>() <= most
            }
            Limit::Reach(_) => self.candidates.is_empty(),
        }
    }

    /// Whether more steps are unlikely to lower the bound by much.
    pub fn is_settled(&self) -> bool {
        self.rate < 0.02 || self.steps >= 100
    }

    pub fn rate(&self) -> f64 {
        self.rate
    }

    /// The bound at the last step's prices. After a quick pass it is not proven.
    pub fn latest(&self) -> f64 {
        self.cut.bound
    }

    /// The score that a unit more of size would earn.
    pub fn line(&self) -> f64 {
        self.cut.line
    }

    /// What the chosen candidates save, at the last step's prices.
    pub fn at_stake(&self) -> f64 {
        self.at_stake.0
    }

    /// A difference of objectives as one of scores.
    pub fn as_score(&self, difference: f64) -> f64 {
        difference * if matches!(self.goal.limit, Limit::Reach(_)) { self.cut.line } else { 1.0 }
    }

    /// The fixed sinks and the most open candidates. Required towers are not listed.
    pub fn favourites(&self) -> Vec<usize> {
        let mut ranked: Vec<&Candidate> = self.candidates.iter().collect();
        ranked.sort_by(|a, b| b.openness.total_cmp(&a.openness));
        let mut room = match self.goal.limit {
            Limit::Exactly(size) | Limit::AtMost(size) => size - self.taken,
            Limit::Reach(_) => {
                ranked.truncate(ranked.iter().map(|candidate| candidate.openness).sum::<f64>().round() as usize);
                f64::INFINITY
            }
        };
        ranked.retain(|candidate| {
            let fits = candidate.size <= room;
            room -= if fits { candidate.size } else { 0.0 };
            fits
        });
        ranked.iter().map(|candidate| candidate.tower).chain(self.opened.iter().copied()).collect()
    }

    /// Fixes as sinks the candidates that `chosen` picks, by rank and figures.
    pub fn open(&mut self, mut chosen: impl FnMut(usize, &Candidate) -> bool) {
        let mut rank = 0..;
        let taken = self.candidates.extract_if(.., |candidate| rank.next().is_some_and(|rank| chosen(rank, candidate)));
        for candidate in taken {
            self.opened.push(candidate.tower);
            self.taken += candidate.size;
            self.cut.chosen = self.cut.chosen.saturating_sub(1);
        }
        if let Limit::AtMost(most) = self.goal.limit {
            self.candidates.retain(|candidate| self.taken + candidate.size <= most);
        }
    }

    /// Fixes each candidate that no plan above `target` can have on the other side of the line.
    pub fn fix_by_worth(&mut self, target: f64) {
        let room = self.as_score(self.cut.bound - target);
        if std::mem::take(&mut self.can_fix) && room > 0.0 {
            let first_out = self.candidates[self.cut.chosen].worth;
            let last_in = 2.0 * self.cut.line - first_out;
            self.candidates.retain(|candidate| (last_in - candidate.worth) * candidate.size < room);
            self.open(|_, candidate| (candidate.worth - first_out) * candidate.size >= room);
        }
    }

    /// Lets the prices move again, after a change to what is fixed.
    pub fn loosen(&mut self, rate: f64) {
        self.rate = self.rate.max(rate);
        self.cut.bound = f64::INFINITY;
        self.steps = self.steps.min(3);
    }

    /// Appraises the candidates, then improves the prices. `None` if `stop` ended it.
    ///
    /// `target` is the objective of a known plan.
    pub fn step(&mut self, market: &mut Market, target: f64, pass: Pass, stop: Stop) -> Option<()> {
        debug_assert!(!self.is_decided());
        let problem = self.goal.problem;
        let knapsack = Knapsack::new(self.goal.limit, market.reprice(&self.prices, &self.opened, stop)?, self.taken);
        let earlier = self.cut.bound;
        let Some(cut) = self.appraise(market, &knapsack, pass, stop) else {
            // Only a target can be out of reach, and then every candidate was appraised.
            let stopped = stop();
            (self.least, self.can_fix) = (if stopped { self.least } else { f64::NEG_INFINITY }, false);
            return (!stopped).then_some(());
        };
        (self.cut, self.can_fix) = (cut, pass != Pass::Quick && !knapsack.is_full());
        if pass != Pass::Quick {
            self.least = self.least.min(cut.bound);
        }
        let saving = |it: &Candidate| (it.worth * it.size + problem.opening[it.tower], it.size);
        let chosen = self.candidates[..cut.chosen.max(1)].iter().map(saving);
        self.at_stake = chosen.fold((0.0, 0.0), |sum, (saving, size)| (sum.0 + saving, sum.1 + size));

        let gap = (self.least.min(cut.bound) - target).max(0.0);
        self.rate *= match cut.bound - earlier {
            rise if rise > 0.05 * gap => 0.7,
            rise if rise > 0.0 => 0.9,
            _ => 1.02,
        };
        self.steps += 1;
        let weight_of_latest = |least: f64| (1.0 / f64::from(self.steps)).max(least);
        let (fresh_openness, fresh_overuse) = (weight_of_latest(FRESH_OPENNESS), weight_of_latest(FRESH_OVERUSE));
        let share_of = knapsack.soft_shares(&self.candidates, cut, self.softness());
        let mut used = market.shares_used();
        for candidate in &mut self.candidates {
            candidate.openness *= 1.0 - fresh_openness;
            if let Some(bid) = candidate.bid {
                let share = share_of(candidate.worth);
                candidate.openness += fresh_openness * share;
                for &(resource, change) in market.uses(bid) {
                    used[resource as usize] += share * f64::from(change);
                }
            }
        }
        let slope = self.prices.observe(problem, &used, fresh_overuse);
        let gap = self.as_score(gap);
        self.rate = self.rate.min(TOP_RATE).min(OVERSHOOT * gap / slope).min(10.0 * gap / self.at_stake.0);
        self.prices.step(problem, self.rate);
        Some(())
    }

    /// Goes from the likeliest candidates down, so that most of the others can be dismissed early.
    fn appraise(&mut self, market: &mut Market, knapsack: &Knapsack, pass: Pass, stop: Stop) -> Option<Cut> {
        let first = self.cut.chosen + self.cut.chosen / 4 + 2;
        let (mut due, depth) = match pass {
            Pass::Proving { depth } => (self.candidates.len(), depth),
            Pass::Quick => (0, 0.0),
        };
        let undecided = due..self.candidates.len();
        for index in undecided {
            let candidate = &mut self.candidates[index];
            candidate.bid = None;
            let rest = ((candidate.idle_for + 1).next_power_of_two() / 2).clamp(1, LONGEST_REST);
            if index < first || (self.steps + candidate.tower as u32).is_multiple_of(rest) {
                self.candidates.swap(due, index);
                due += 1;
            }
        }
        let (mut done, mut cut) = (0, None::<Cut>);
        while done < if cut.is_some() { due } else { self.candidates.len() } {
            let end = (4 * done).max(first).min(if done < due { due } else { self.candidates.len() });
            let line = cut.map_or(f64::NEG_INFINITY, |cut| self.candidates[cut.chosen].worth);
            let floor = Floor { line, margin: self.softness(), depth };
            market.appraise(&mut self.candidates[done..end], floor, stop);
            if stop() {
                return None;
            }
            done = end;
            self.candidates[..done].sort_by(|a, b| b.worth.total_cmp(&a.worth));
            cut = knapsack.cut(&self.candidates[..done]);
        }
        let near = self.candidates[cut?.chosen].worth - self.softness();
        for candidate in &mut self.candidates {
            let is_near = candidate.bid.is_some() && candidate.worth >= near;
            candidate.idle_for = if is_near { 0 } else { candidate.idle_for + 1 };
        }
        cut
    }

    /// How far from the line a candidate still counts in part.
    fn softness(&self) -> f64 {
        (SOFTNESS * self.rate * self.at_stake.0 / self.at_stake.1).max(1e-200)
    }
}
