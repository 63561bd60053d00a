//! A network and a brief that have been checked against each other.

use std::sync::Arc;

use super::{Bound, Brief, Error, Goal, Plan, infeasibility, survivable};
use crate::network::{Bandwidth, Failures, Link, LinkClass, Network, Role, Tower};

/// In kbit/s. It leaves room to add up flows in 64 bits.
const MAX_TOTAL_LOAD: i64 = 1_000_000_000_000_000;
/// Sums of prizes differ by this share with the order of adding.
const ROUNDING: f64 = 1e-12;

/// A question about what to buy, ready to be solved.
#[derive(Clone, Debug)]
pub struct Problem {
    network: Arc<Network>,
    brief: Brief,
    two_prizes: bool,
    /// The only class of link on which anything may be bought.
    only: Option<LinkClass>,
    pub(super) loss_limit: Option<(Bandwidth, Failures)>,
    pub(super) known: Vec<Plan>,
    pub(super) bound: Bound,
}

impl Problem {
    /// # Errors
    /// If the network is invalid or has no sink, or if buying everything would not reach the goal.
    pub fn new(network: Arc<Network>, brief: Brief) -> Result<Self, Error> {
        Self::buying_only(network, brief, None)
    }

    /// The same, but options may be bought only on links of this class. Other links keep the capacity that they have.
    ///
    /// # Errors
    /// As [`Problem::new`].
    pub fn buying_only(network: Arc<Network>, brief: Brief, only: Option<LinkClass>) -> Result<Self, Error> {
        let problem = Self::lenient(network, brief, only)?;
        if !problem.network.towers.iter().any(|tower| tower.role == Role::Existing || problem.may_buy_sink(tower)) {
            return Err(Error::NoSink);
        }
        infeasibility::check(&problem)?;
        Ok(problem)
    }

    /// Does not ask whether the goal can be reached, so that a plan can be evaluated after any edit.
    pub(crate) fn lenient(network: Arc<Network>, brief: Brief, only: Option<LinkClass>) -> Result<Self, Error> {
        network.validate()?;
        if brief.goal.share().is_some_and(|percent| !(0.0..=100.0).contains(&percent)) {
            return Err(Error::Share);
        } else if brief.goal.budget().is_some_and(|money| !(money >= 0.0 && money.is_finite())) {
            return Err(Error::Budget);
        } else if network.total_load().kbps() > MAX_TOTAL_LOAD {
            return Err(Error::TooLarge);
        }
        let pays_less = |tower: &Tower| load(tower) > 0 && tower.legacy_prize() < tower.prize();
        let two_prizes = brief.goal.seeks_profit() && network.towers.iter().any(pays_less);
        Ok(Self { network, brief, two_prizes, only, loss_limit: None, known: Vec::new(), bound: Bound::CutSet })
    }

    /// No single failure of these kinds may lose more than `max_loss` of the customers' traffic, after rerouting.
    /// Rerouted traffic need not keep the ordering rule. Only [`Method::Auto`](super::Method::Auto) takes this.
    ///
    /// # Errors
    /// If buying everything would not keep the limit.
    pub fn surviving(self, max_loss: Bandwidth, failures: Failures) -> Result<Self, Error> {
        let problem = Self { loss_limit: Some((max_loss.max(Bandwidth::ZERO), failures)), ..self };
        survivable::check(&problem).map(|()| problem)
    }

    /// The outcome's bound is then from this alone, even where the default proves more. If its model would be too
    /// large, or a failure's loss is limited, the default takes over and a note says so.
    #[must_use]
    pub fn bounded_by(self, bound: Bound) -> Self {
        Self { bound, ..self }
    }

    pub(crate) fn is_protected(&self) -> bool {
        self.loss_limit.is_some()
    }

    pub(super) fn unprotected(&self) -> Self {
        Self { loss_limit: None, ..self.clone() }
    }

    /// The answer will be at least as good as each of these plans that meets the goal. They must be this problem's.
    pub(crate) fn no_worse_than(self, known: Vec<Plan>) -> Self {
        Self { known, ..self }
    }

    /// Under the default bound. Neither goal may seek a profit.
    pub(super) fn with_goal(&self, goal: Goal) -> Self {
        Self { brief: Brief { goal, ..self.brief }, bound: Bound::CutSet, ..self.clone() }
    }

    pub(crate) fn only(&self) -> Option<LinkClass> {
        self.only
    }

    pub(crate) fn may_buy_on(&self, link: &Link) -> bool {
        self.only.is_none_or(|class| link.class() == class)
    }

    /// A percentage of the prizes that buying everything is sure to cover; `None` if that serves every load.
    pub(crate) fn servable_percent(&self) -> Option<f64> {
        infeasibility::servable_percent(self)
    }

    /// The budget, with room for the rounding of a sum of prices.
    pub(super) fn spending_limit(&self) -> Option<f64> {
        self.brief.goal.budget().map(|money| money * (1.0 + 10.0 * ROUNDING))
    }

    /// The network that it is about.
    pub fn network(&self) -> &Arc<Network> {
        &self.network
    }

    /// What was asked for.
    pub fn brief(&self) -> Brief {
        self.brief
    }

    /// Whether the ordering rule holds: by the brief, or because customers pay more on fibre than on legacy.
    pub fn is_ordered(&self) -> bool {
        self.brief.ordering || self.two_prizes
    }

    /// The prizes of all customers together.
    pub fn total_prize(&self) -> f64 {
        self.customers().fold(0.0, |sum, (_, tower)| sum + tower.prize())
    }

    /// The prizes of the customers that a plan serves in full. One on legacy counts with its whole prize too.
    pub fn covered_prize(&self, plan: &Plan) -> f64 {
        let in_full = self.customers().filter(|&(index, tower)| plan.served.get(index) == Some(&tower.offered_load()));
        in_full.fold(0.0, |sum, (_, tower)| sum + tower.prize())
    }

    /// That as a share of all prizes; 1 if there are none.
    pub(crate) fn coverage(&self, plan: &Plan) -> f64 {
        let all = self.total_prize();
        if all > 0.0 { self.covered_prize(plan) / all } else { 1.0 }
    }

    /// The least prize that a plan must cover.
    pub(super) fn prize_target(&self) -> f64 {
        self.brief.goal.share().map_or(0.0, |percent| self.total_prize() * percent / 100.0 * (1.0 - ROUNDING))
    }

    /// The towers with a load, and their indices.
    pub(super) fn customers(&self) -> impl Iterator<Item = (usize, &Tower)> {
        self.network.towers.iter().enumerate().filter(|(_, tower)| load(tower) > 0)
    }

    pub(super) fn may_buy_sink(&self, tower: &Tower) -> bool {
        self.brief.new_sinks && matches!(tower.role, Role::Candidate | Role::Required)
    }

    /// What a customer pays on top of its legacy prize when it is on fibre.
    pub(super) fn premium(&self, tower: &Tower) -> f64 {
        if self.two_prizes { (tower.prize() - tower.legacy_prize()).max(0.0) } else { 0.0 }
    }

    /// The root and the towers' nodes. Under the ordering rule a tower has one node for each class.
    pub(super) fn node_count(&self) -> usize {
        1 + self.network.towers.len() * (1 + usize::from(self.is_ordered()))
    }

    pub(super) fn node(&self, tower: usize, class: LinkClass) -> usize {
        let lower_layer = self.is_ordered() && class == LinkClass::Legacy;
        1 + tower + usize::from(lower_layer) * self.network.towers.len()
    }

    /// `None` for the root, and for a customer's own node.
    pub(super) fn tower_at(&self, node: usize) -> Option<usize> {
        (1..self.node_count()).contains(&node).then(|| (node - 1) % self.network.towers.len())
    }

    /// The nodes that a link joins.
    pub(super) fn ends(&self, link: &Link) -> [usize; 2] {
        [link.from, link.to].map(|tower| self.node(tower, link.class()))
    }

    /// What the planner should know about how the figures are read.
    pub(super) fn notes(&self) -> Vec<String> {
        let towers = &self.network.towers;
        let mut notes = Vec::new();
        if self.two_prizes && !self.brief.ordering {
            notes.push("Some customers pay more on fibre, so legacy links may not feed fibre.".into());
        }
        let idle = towers.iter().filter(|tower| load(tower) == 0 && tower.prize() > 0.0).count();
        if idle > 0 && self.brief.goal != Goal::ServeAll {
            notes.push(format!("A tower with no load is no customer, so its prize is left out ({idle} in all)."));
        }
        let odd = self.customers().filter(|(_, tower)| tower.legacy_prize() > tower.prize()).count();
        if odd > 0 && self.brief.goal.seeks_profit() {
            notes.push(format!("A legacy prize above the prize counts as the prize ({odd} in all)."));
        }
        notes
    }
}

/// In kbit/s.
pub(super) fn load(tower: &Tower) -> i64 {
    tower.offered_load().kbps()
}

/// What a link carries with this option, in kbit/s.
pub(super) fn capacity_with(link: &Link, option: Option<usize>) -> i64 {
    let added = option.map_or(0, |option| link.options[option].added.map_or(i64::MAX, |added| added.kbps()));
    link.capacity.kbps().saturating_add(added)
}

/// The cheapest option with which a link carries `amount`, and of those the largest. `None` if it needs none.
pub(super) fn cheapest_option(link: &Link, amount: i64) -> Option<usize> {
    let enough = |&option: &usize| link.capacity.kbps() < amount && capacity_with(link, Some(option)) >= amount;
    (0..link.options.len()).filter(enough).min_by(|&a, &b| {
        let by_size = capacity_with(link, Some(b)).cmp(&capacity_with(link, Some(a)));
        link.options[a].price.total_cmp(&link.options[b].price).then(by_size)
    })
}
