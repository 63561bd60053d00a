//! Every question as one [`Instance`], with flow that runs from the sinks to the towers.
//!
//! - A sink is an edge from the root: free if it exists, and at the tower's cost if it may be bought.
//! - Under the ordering rule a tower is two nodes, one for each class of link. A one-way edge leads from fibre to
//!   legacy.
//! - A customer that may be left out is a node of its own. It draws its load from its tower, or straight from the root
//!   at the price of the profit that is lost; under a share to cover or a budget, that edge loses its prize.
//!   Paying for the edge and using only a part of it never gains, so customers come out as all or nothing.

use std::collections::HashSet;

use super::instance::{Edge, Instance, Levels, ROOT, Step, undominated};
use super::problem::{capacity_with, cheapest_option, load};
use super::{Goal, Plan, Problem, Purchase};
use crate::network::LinkClass::{Fibre, Legacy};
use crate::network::{Link, Role, Tower};

/// What it means to buy on an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum EdgeKind {
    Link(usize),
    /// This tower becomes a sink.
    Sink(usize),
    /// This tower has fibre today.
    Existing(usize),
    /// From a tower's node on fibre to its node on legacy links.
    Ordering,
    /// This customer is not served.
    Skip(usize),
    /// Nothing that a plan records.
    Auxiliary,
}

/// The decisions that make a plan.
#[derive(Debug, Default)]
pub(super) struct Decisions {
    pub bought: Vec<Purchase>,
    pub new_sinks: Vec<usize>,
    pub customers: Vec<usize>,
}

/// A solution's cost in the instance is the plan's cost, or its profit negated. Its lost prizes are those of the
/// customers that the plan leaves out.
#[derive(Debug)]
pub(super) struct Formulation {
    pub instance: Instance,
    /// For each edge.
    pub edge_kinds: Vec<EdgeKind>,
    /// For each tower, whether it is a customer that is worth serving.
    wanted: Vec<bool>,
}

/// An instance in the making.
pub(super) struct Builder<'a> {
    problem: &'a Problem,
    /// No edge ever carries more.
    unlimited: i64,
    /// The prizes that a plan may do without.
    spare_prize: f64,
    demand: Vec<i64>,
    edges: Vec<(Edge, EdgeKind)>,
    fixed_cost: f64,
}

impl<'a> Builder<'a> {
    /// The towers and today's sinks, with no links and no demands.
    pub fn new(problem: &'a Problem) -> Self {
        let (unlimited, demand) = (problem.network().total_load().kbps(), vec![0; problem.node_count()]);
        let spare_prize = problem.total_prize() - problem.prize_target();
        let mut builder = Self { problem, unlimited, spare_prize, demand, edges: Vec::new(), fixed_cost: 0.0 };
        for (index, tower) in problem.network().towers.iter().enumerate() {
            if tower.role == Role::Existing {
                builder.add_fibre(index, 0.0, EdgeKind::Existing(index));
            }
            if problem.is_ordered() {
                let layers = [Fibre, Legacy].map(|class| problem.node(index, class));
                builder.add(layers, unlimited, 0.0, EdgeKind::Ordering);
            }
        }
        builder
    }

    pub fn add_sink(&mut self, tower: usize, cost: f64) {
        self.add_fibre(tower, cost, EdgeKind::Sink(tower));
    }

    fn add_fibre(&mut self, tower: usize, cost: f64, kind: EdgeKind) {
        let limit = self.problem.network().towers[tower].fibre_capacity.map_or(i64::MAX, |it| it.kbps());
        self.add([ROOT, self.problem.node(tower, Fibre)], limit.min(self.unlimited), cost, kind);
    }

    /// One of the offers must be free.
    pub fn add_link(&mut self, link: usize, offers: impl Iterator<Item = Step>) {
        let steps = undominated(offers.map(|step| (step, ())).collect(), self.unlimited);
        let ends = self.problem.ends(&self.problem.network().links[link]);
        let edge = Edge::two_way(ends, steps.into_iter().map(|(step, ())| step).collect());
        if edge.top().capacity > 0 {
            self.edges.push((edge, EdgeKind::Link(link)));
        }
    }

    /// The tower's load must be served, over links of any class.
    pub fn add_load(&mut self, tower: usize) {
        self.demand[self.problem.node(tower, Legacy)] = load(&self.problem.network().towers[tower]);
    }

    pub fn finish(self) -> (Instance, Vec<EdgeKind>) {
        let ((edges, edge_kinds), budget) = (self.edges.into_iter().unzip(), self.problem.spending_limit());
        (Instance::new(self.demand, edges).with_terms(self.spare_prize, self.fixed_cost, budget), edge_kinds)
    }

    fn add(&mut self, ends: [usize; 2], capacity: i64, cost: f64, kind: EdgeKind) {
        self.edges.push((Edge::one_way(ends, capacity, cost), kind));
    }

    /// The edge that leaves a customer out, and loses its prize.
    fn add_skip(&mut self, tower: usize, own: usize, cost: f64) {
        let steps = vec![Step::NOTHING, Step { capacity: self.demand[own], cost }];
        let lost_prize = self.problem.network().towers[tower].prize();
        self.edges.push((Edge { tail: ROOT, head: own, one_way: true, steps, lost_prize }, EdgeKind::Skip(tower)));
    }

    /// Says whether serving it can be of any use.
    fn add_customer(&mut self, index: usize, tower: &Tower) -> bool {
        let (problem, own, amount) = (self.problem, self.demand.len(), load(tower));
        let [fibre, legacy] = [Fibre, Legacy].map(|class| problem.node(index, class));
        let (gain, premium) = (tower.prize() - tower.setup_cost, problem.premium(tower));
        match problem.brief().goal {
            Goal::ServeAll => self.add_load(index),
            _ if tower.prize() == 0.0 => return false,
            Goal::Cover { .. } if tower.prize() > self.spare_prize => {
                self.fixed_cost += tower.setup_cost;
                self.add_load(index);
            }
            Goal::Cover { .. } | Goal::Budget { .. } => {
                self.demand.push(amount);
                self.add([legacy, own], self.unlimited, tower.setup_cost, EdgeKind::Auxiliary);
                self.add_skip(index, own, 0.0);
            }
            Goal::ProfitCovering { percent } if percent > 0.0 => {
                // The share may call for a customer that is a loss, so the costs count from the better of the two cases.
                let (is_optional, best) = (tower.prize() <= self.spare_prize, gain.max(0.0));
                let loss = if is_optional { best - gain } else { 0.0 };
                self.demand.push(amount);
                self.fixed_cost -= gain + loss;
                self.add([if premium > 0.0 { fibre } else { legacy }, own], self.unlimited, loss, EdgeKind::Auxiliary);
                if premium > 0.0 {
                    self.add([legacy, own], amount, loss + premium, EdgeKind::Auxiliary);
                }
                if is_optional {
                    self.add_skip(index, own, best);
                }
            }
            Goal::Profit | Goal::ProfitCovering { .. } if gain <= 0.0 => return false,
            Goal::Profit | Goal::ProfitCovering { .. } => {
                self.demand.push(amount);
                self.fixed_cost -= gain;
                self.add([if premium > 0.0 { fibre } else { legacy }, own], self.unlimited, 0.0, EdgeKind::Auxiliary);
                if premium > 0.0 && premium < gain {
                    self.add([legacy, own], amount, premium, EdgeKind::Auxiliary);
                }
                self.add([ROOT, own], amount, gain, EdgeKind::Skip(index));
            }
        }
        true
    }
}

/// Every link with its options, and every sink that may be bought.
pub(super) fn on_offer(problem: &Problem) -> Builder<'_> {
    let (network, mut builder) = (problem.network(), Builder::new(problem));
    network.links.iter().enumerate().for_each(|(index, link)| builder.add_link(index, offers(problem, link)));
    for (index, tower) in network.towers.iter().enumerate().filter(|(_, tower)| problem.may_buy_sink(tower)) {
        let certain = if tower.role == Role::Required { tower.cost } else { 0.0 };
        builder.fixed_cost += certain;
        builder.add_sink(index, tower.cost - certain);
    }
    builder
}

fn offers(problem: &Problem, link: &Link) -> impl Iterator<Item = Step> {
    let step = |(option, cost)| Step { capacity: capacity_with(link, option), cost };
    let on_sale = if problem.may_buy_on(link) { &link.options[..] } else { &[] };
    let options = on_sale.iter().enumerate().map(|(index, option)| (Some(index), option.price));
    [(None, 0.0)].into_iter().chain(options).map(step)
}

impl Formulation {
    pub fn of(problem: &Problem) -> Self {
        let mut builder = on_offer(problem);
        let mut wanted = vec![false; problem.network().towers.len()];
        problem.customers().for_each(|(index, tower)| wanted[index] = builder.add_customer(index, tower));
        let (instance, edge_kinds) = builder.finish();
        Self { instance, edge_kinds, wanted }
    }

    /// The steps that hold a plan. Each of its customers has all the edges that can feed it.
    pub fn levels(&self, problem: &Problem, plan: &Plan) -> Levels {
        let (links, mut left_out) = (&problem.network().links, HashSet::new());
        let is_skipped = |kind| matches!(kind, EdgeKind::Skip(tower) if plan.customers.binary_search(&tower).is_err());
        let edges = || self.instance.edges.iter().zip(self.edge_kinds.iter().copied());
        left_out.extend(edges().filter(|&(_, kind)| is_skipped(kind)).map(|(edge, _)| edge.head));
        let level = |(edge, kind): (&Edge, EdgeKind)| {
            let capacity = match kind {
                EdgeKind::Link(link) => {
                    let bought = plan.bought.binary_search_by_key(&link, |purchase| purchase.link).ok();
                    capacity_with(&links[link], bought.map(|place| plan.bought[place].option))
                }
                EdgeKind::Sink(tower) if plan.new_sinks.binary_search(&tower).is_err() => 0,
                EdgeKind::Skip(_) if !is_skipped(kind) => 0,
                EdgeKind::Auxiliary if left_out.contains(&edge.head) => 0,
                _ => i64::MAX,
            };
            edge.steps.iter().rposition(|step| step.capacity <= capacity).unwrap_or(0)
        };
        edges().map(level).collect()
    }

    pub fn read(&self, problem: &Problem, levels: &[usize]) -> Decisions {
        let (mut decisions, mut served) = (Decisions::default(), self.wanted.clone());
        for ((edge, &kind), &level) in self.instance.edges.iter().zip(&self.edge_kinds).zip(levels) {
            let capacity = edge.steps[level].capacity;
            match kind {
                EdgeKind::Link(link) => {
                    let option = cheapest_option(&problem.network().links[link], capacity);
                    decisions.bought.extend(option.map(|option| Purchase { link, option }));
                }
                EdgeKind::Sink(tower) if capacity > 0 || problem.network().towers[tower].role == Role::Required => {
                    decisions.new_sinks.push(tower);
                }
                EdgeKind::Skip(tower) if capacity > 0 => served[tower] = false,
                _ => {}
            }
        }
        decisions.customers = (0..served.len()).filter(|&tower| served[tower]).collect();
        decisions
    }
}
