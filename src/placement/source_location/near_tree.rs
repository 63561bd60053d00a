//! Solves a near-tree by dynamic programming: at once if nothing may be lost, and else with a price on the loss.
//!
//! The price is a Lagrange multiplier for the limit, found by tangents. A better solution than the best must then be
//! within the gap of the least priced value, so passes that keep more and more such states end with a proof.

use super::elimination::{self, Elimination};
use super::greedy;
use super::instance::{Goal, Instance, Solution};
use crate::search::Stop;

/// Sums in floating point may be off by this share of their terms.
const ROUNDING: f64 = 1e-11;

#[derive(Clone, Copy)]
enum Phase {
    Pricing,
    /// With the least priced value, and the slack of the next pass.
    Closing(f64, f64),
    Over,
}

pub(super) struct NearTree<'a> {
    instance: Instance,
    goal: Goal,
    order: Vec<u32>,
    phase: Phase,
    price: f64,
    /// The last solutions at too low a price and at too high a one.
    bracket: [Option<Solution>; 2],
    /// The work that the next pass may take.
    pub allowance: u64,
    /// Whether a pass has run out of work.
    pub has_failed: bool,
    pub work: u64,
    /// No solution has a lower value.
    pub bound: f64,
    stop: Stop<'a>,
}

impl<'a> NearTree<'a> {
    /// `None` if the instance is no near-tree. The goal must count either the cost or the loss, and limit the other.
    pub fn new(instance: Instance, goal: Goal, price: f64, stop: Stop<'a>) -> Option<Self> {
        (instance.graph.edge_count() < 2 * instance.node_count()).then_some(())?;
        let price =
            if goal.most_lost == instance.settled.lost { f64::INFINITY } else { Some(price).filter(|&it| it > 0.0)? };
        let (order, allowance) = (elimination::order(&instance)?, 1000 * instance.size());
        let (phase, bracket) = (Phase::Pricing, Default::default());
        Some(Self {
            instance,
            goal,
            order,
            phase,
            price,
            bracket,
            allowance,
            has_failed: false,
            work: 0,
            bound: 0.0,
            stop,
        })
    }

    pub fn is_over(&self) -> bool {
        matches!(self.phase, Phase::Over)
    }

    /// The bound on the goal's value that follows if no solution has a priced value under this.
    fn bound_from(&self, priced: f64) -> f64 {
        let (priced, goal) = (priced * (1.0 - ROUNDING), self.goal);
        match goal.per_cost > 0.0 {
            true => goal.per_cost * (priced - self.price * goal.most_lost as f64),
            false => goal.per_loss * (priced - goal.most_cost) / self.price,
        }
    }

    /// One pass, which may find a solution. `best` is the value of the best one known.
    pub fn step(&mut self, best: f64) -> Option<Solution> {
        let (goal, price, most_work) = (self.goal, self.price, self.work + self.allowance);
        let priced = |it: &Solution| it.cost + if price.is_finite() { price * it.lost as f64 } else { 0.0 };
        let slack = if let Phase::Closing(_, slack) = self.phase { slack } else { 0.0 };
        let pass = Elimination::new(&self.instance, price, slack, &mut self.work, most_work, self.stop);
        let Some(found) = pass.solve(&self.order, |it| if slack > 0.0 { goal.value(it) } else { priced(it) }) else {
            // With work to spare, it was the memory that ran out.
            self.phase = if self.work < most_work { Phase::Over } else { self.phase };
            (self.allowance, self.has_failed) = (4 * self.allowance, true);
            return None;
        };
        if price.is_infinite() {
            (self.bound, self.phase) = (goal.value(&found), Phase::Over);
            return Some(found);
        }
        if let Phase::Closing(least, _) = self.phase {
            self.bound = self.bound.max(goal.round_up(self.bound_from(least + slack)).min(goal.value(&found)));
            self.phase = Phase::Closing(least, 1.5 * slack);
            return Some(found);
        }
        let least = priced(&found);
        self.bound = self.bound.max(goal.round_up(self.bound_from(least)));
        let fitted = greedy::starting_from(&self.instance, &goal, &found.sites, self.stop);
        self.work += fitted.flow.work;
        let fitted = fitted.solution(&self.instance);
        let is_settled =
            self.bracket.iter().all(|end| end.as_ref().is_some_and(|end| priced(end) <= least * (1.0 + 1e-9)));
        let is_dear = if goal.per_cost > 0.0 { found.lost <= goal.most_lost } else { found.cost > goal.most_cost };
        self.bracket[usize::from(is_dear)] = Some(found);
        let next = match &self.bracket {
            [Some(low), Some(high)] => (high.cost - low.cost) / (low.lost - high.lost) as f64,
            _ => price * if is_dear { 0.6 } else { 1.6 },
        };
        if is_settled || !next.is_normal() || next < 0.0 {
            let gap = (best.min(goal.value(&fitted)) - self.bound_from(least))
                * if goal.per_cost > 0.0 { 1.0 } else { price };
            self.phase = if gap > 0.0 { Phase::Closing(least, gap / 50.0) } else { Phase::Over };
        } else {
            self.price = next;
        }
        Some(fitted)
    }
}
