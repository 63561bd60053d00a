//! From decisions to a plan. Every plan is made here, so a saved one reopens as it was found.

use super::formulation::{Builder, Decisions, EdgeKind};
use super::instance::{Arc, Residual, Step};
use super::problem::{capacity_with, cheapest_option, load};
use super::{Error, Goal, Plan, Problem, Purchase};
use crate::network::LinkClass::{Fibre, Legacy};
use crate::network::{Bandwidth, Role};

/// Where no more customers than this compete for too little fibre, every choice among them is tried.
const MOST_COMPETING: usize = 12;

impl Problem {
    /// The plan that buys these options and sinks, and serves these customers. [`Goal::ServeAll`] serves all.
    ///
    /// If the purchases do not carry everything, the flow is a maximum one, and some towers are served short.
    /// A new sink that has fibre already is left out.
    ///
    /// # Errors
    /// If an index is out of range, or two options of one link are bought.
    pub fn evaluate(&self, bought: &[Purchase], new_sinks: &[usize], customers: &[usize]) -> Result<Plan, Error> {
        let (towers, links) = (&self.network().towers, &self.network().links);
        let refuse = |cause: String| Err(Error::Purchases(cause));
        let exists = |it: &Purchase| links.get(it.link).is_some_and(|link| it.option < link.options.len());
        let bought = ascending(bought.iter().copied());
        if let Some(Purchase { link, option }) = bought.iter().find(|purchase| !exists(purchase)) {
            return refuse(format!("link {} has no option {}", link.saturating_add(1), option.saturating_add(1)));
        } else if let Some(pair) = bought.windows(2).find(|pair| pair[0].link == pair[1].link) {
            return refuse(format!("only one option of link {} can be bought", pair[0].link + 1));
        } else if let Some(tower) = new_sinks.iter().chain(customers).find(|&&tower| tower >= towers.len()) {
            return refuse(format!("there is no tower {}", tower.saturating_add(1)));
        }
        let new_sinks = ascending(new_sinks.iter().copied().filter(|&tower| towers[tower].role != Role::Existing));
        let customers = match self.brief().goal {
            Goal::ServeAll => self.customers().map(|(index, _)| index).collect(),
            _ => ascending(customers.iter().copied().filter(|&tower| load(&towers[tower]) > 0)),
        };
        Ok(self.plan(Decisions { bought, new_sinks, customers }))
    }

    /// The plan for a solver's decisions, without what its flow does not need.
    pub(super) fn trimmed_plan(&self, decisions: Decisions) -> Plan {
        let mut plan = self.plan(decisions);
        loop {
            let needed = self.needed_by(&plan);
            if needed.bought == plan.bought && needed.new_sinks == plan.new_sinks {
                return plan;
            }
            let trimmed = self.plan(needed);
            if trimmed.profit() < plan.profit() {
                return plan;
            }
            plan = trimmed;
        }
    }

    fn needed_by(&self, plan: &Plan) -> Decisions {
        let network = self.network();
        let cheapest = |&Purchase { link, .. }: &Purchase| {
            cheapest_option(&network.links[link], plan.flow[link].kbps().abs()).map(|option| Purchase { link, option })
        };
        let mut taken = plan.served.clone();
        for (link, &flow) in network.links.iter().zip(&plan.flow) {
            (taken[link.from], taken[link.to]) = (taken[link.from] - flow, taken[link.to] + flow);
        }
        let stays = |&sink: &usize| taken[sink] > Bandwidth::ZERO || network.towers[sink].role == Role::Required;
        Decisions {
            bought: plan.bought.iter().filter_map(cheapest).collect(),
            new_sinks: plan.new_sinks.iter().copied().filter(stays).collect(),
            customers: plan.customers.clone(),
        }
    }

    pub(super) fn plan(&self, Decisions { bought, new_sinks, customers }: Decisions) -> Plan {
        let (towers, links) = (&self.network().towers, &self.network().links);
        let mut options = vec![None; links.len()];
        bought.iter().for_each(|purchase| options[purchase.link] = Some(purchase.option));
        let mut builder = Builder::new(self);
        let capacities = links.iter().zip(options).map(|(link, option)| capacity_with(link, option));
        for (link, capacity) in capacities.enumerate().filter(|&(_, capacity)| capacity > 0) {
            builder.add_link(link, [Step { capacity, cost: 0.0 }].into_iter());
        }
        new_sinks.iter().for_each(|&tower| builder.add_sink(tower, 0.0));
        customers.iter().for_each(|&tower| builder.add_load(tower));
        let (instance, edge_kinds) = builder.finish();
        let (mut residual, unmet) = instance.max_flow(|arc| instance.edges[arc.edge()].free_capacity());

        let mut served = vec![Bandwidth::ZERO; towers.len()];
        for &tower in &customers {
            served[tower] = Bandwidth::from_kbps(load(&towers[tower]) - unmet[self.node(tower, Legacy)]);
        }
        let paying = || customers.iter().copied().filter(|&tower| served[tower].kbps() == load(&towers[tower]));
        let candidates = paying().filter(|&tower| self.premium(&towers[tower]) > 0.0).collect();
        let on_legacy = Promotion { problem: self, residual: &mut residual }.leave_behind(candidates);
        let mut flow = vec![Bandwidth::ZERO; links.len()];
        for (edge, kind) in edge_kinds.iter().enumerate() {
            if let &EdgeKind::Link(link) = kind {
                flow[link] = Bandwidth::from_kbps(-residual.flow(Arc::along(edge)));
            }
        }

        let pays = |tower: usize| match on_legacy.binary_search(&tower) {
            Ok(_) => towers[tower].legacy_prize(),
            Err(_) => towers[tower].prize(),
        };
        let prize = sum(paying().map(pays));
        let link_cost = sum(bought.iter().map(|purchase| links[purchase.link].options[purchase.option].price));
        let sink_cost = sum(new_sinks.iter().map(|&tower| towers[tower].cost));
        let set_up = customers.iter().filter(|_| self.brief().goal != Goal::ServeAll);
        let setup_cost = sum(set_up.map(|&tower| towers[tower].setup_cost));
        let cost = link_cost + sink_cost + setup_cost;
        Plan { bought, new_sinks, customers, on_legacy, served, flow, link_cost, sink_cost, setup_cost, cost, prize }
    }
}

/// Unlike `Iterator::sum`, it gives a plain zero for nothing.
fn sum(amounts: impl Iterator<Item = f64>) -> f64 {
    amounts.fold(0.0, |sum, amount| sum + amount)
}

fn ascending<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    items.sort_unstable();
    items.dedup();
    items
}

/// Moves served customers onto fibre, while everyone stays served.
struct Promotion<'a, 'b> {
    problem: &'a Problem,
    residual: &'a mut Residual<'b>,
}

impl Promotion<'_, '_> {
    /// Promotes those that pay most for their load first, and gives the others.
    fn leave_behind(mut self, mut candidates: Vec<usize>) -> Vec<usize> {
        let (problem, towers) = (self.problem, &self.problem.network().towers);
        let rate = |tower: usize| problem.premium(&towers[tower]) / load(&towers[tower]) as f64;
        candidates.sort_by(|&a, &b| rate(b).total_cmp(&rate(a)));
        let (mut promoted, mut behind): (Vec<_>, Vec<_>) = candidates.iter().partition(|&&tower| self.promote(tower));
        if !behind.is_empty() && promoted.len() < MOST_COMPETING {
            promoted.iter().for_each(|&tower| self.demote(tower));
            let fits_alone = |&tower: &usize| self.promote(tower).then(|| self.demote(tower)).is_some();
            let competing: Vec<_> = candidates.iter().copied().filter(fits_alone).collect();
            if competing.len() <= MOST_COMPETING {
                promoted = self.best_of(&competing).1;
            }
            promoted.retain(|&tower| self.promote(tower));
            behind = candidates.into_iter().filter(|tower| !promoted.contains(tower)).collect();
        }
        ascending(behind.into_iter())
    }

    /// The most premium that these can add, and who pays it.
    fn best_of(&mut self, competing: &[usize]) -> (f64, Vec<usize>) {
        let Some((&first, rest)) = competing.split_first() else { return (0.0, Vec::new()) };
        let without = self.best_of(rest);
        if !self.promote(first) {
            return without;
        }
        let (mut premium, mut chosen) = self.best_of(rest);
        self.demote(first);
        premium += self.problem.premium(&self.problem.network().towers[first]);
        chosen.push(first);
        if premium > without.0 { (premium, chosen) } else { without }
    }

    fn promote(&mut self, tower: usize) -> bool {
        let (fibre, legacy, amount) = self.sides(tower);
        let sent = self.residual.send(fibre, legacy, amount);
        if sent < amount {
            self.residual.send(legacy, fibre, sent);
        }
        sent == amount
    }

    fn demote(&mut self, tower: usize) {
        let (fibre, legacy, amount) = self.sides(tower);
        self.residual.send(legacy, fibre, amount);
    }

    fn sides(&self, tower: usize) -> (usize, usize, i64) {
        let problem = self.problem;
        (problem.node(tower, Fibre), problem.node(tower, Legacy), load(&problem.network().towers[tower]))
    }
}
