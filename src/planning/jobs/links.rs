//! Which link options to buy.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use super::{Job, Report, Solution, ids, if_stopped, note, sites};
use crate::estimate;
use crate::expansion::{self, Brief, Goal, Problem, Purchase};
use crate::network::{Bandwidth, LinkOption, Network, Requirements, pair};
use crate::planning::evaluation::Traffic;
use crate::planning::{Error, Plan, Question, Request, SavedPlan, Trench, plan};
use crate::search::{Outcome, Settings};

#[derive(Clone, Debug)]
pub(crate) struct Purchases {
    pub problem: Arc<Problem>,
    pub plan: Arc<expansion::Plan>,
    /// Worked out when first asked for, and shared by its clones.
    pub(super) trenches: Arc<OnceLock<Vec<Trench>>>,
}

impl Purchases {
    pub fn new(problem: Arc<Problem>, plan: Arc<expansion::Plan>) -> Self {
        Self { problem, plan, trenches: Arc::default() }
    }

    /// As the network's file has it, with no headroom taken off.
    pub fn option(&self, purchase: Purchase) -> LinkOption {
        self.network().original().links[purchase.link].options[purchase.option]
    }

    /// Whether the question leaves a choice of whom to serve.
    pub fn chooses_customers(&self) -> bool {
        self.problem.brief().goal != Goal::ServeAll
    }
}

impl Job for Purchases {
    fn network(&self) -> &Arc<Network> {
        self.problem.network()
    }

    fn plan(&self) -> Plan {
        let (network, parallels) = (self.network(), parallels(self.network()));
        let by_id = |&purchase: &Purchase| {
            let link = &network.links[purchase.link];
            plan::Purchase {
                ends: [link.from, link.to].map(|end| network.towers[end].id.clone()),
                parallel: parallels[&link.pair()].partition_point(|&other| other < purchase.link),
                added: self.option(purchase).added,
            }
        };
        Plan {
            sinks: ids(network, &self.plan.new_sinks),
            purchases: self.plan.bought.iter().map(by_id).collect(),
            customers: ids(network, self.plan.customers.iter().filter(|_| self.chooses_customers())),
            ..Plan::default()
        }
    }

    fn cost(&self) -> f64 {
        self.plan.cost
    }

    fn objective(&self, _: Question) -> f64 {
        self.plan.measure(self.problem.brief().goal)
    }

    fn traffic(&self) -> Traffic {
        let mut built = self.network().original().clone();
        for &purchase in &self.plan.bought {
            let link = &mut built.links[purchase.link];
            let added = self.option(purchase).added.unwrap_or(Bandwidth::MAX);
            (link.stated_class, link.options) = (Some(link.class()), Vec::new());
            link.capacity = (link.capacity + added).min(Bandwidth::MAX);
        }
        let built = self.network().conditions().apply(built).expect("they were applied to the same towers before");
        Traffic::to_fibre(built, &self.plan.new_sinks, &self.plan.served, &self.plan.flow)
    }
}

pub(super) fn solve(
    network: Arc<Network>,
    brief: Brief,
    request: &Request,
    settings: &Settings,
    report: Report,
) -> Result<Outcome<Solution>, Error> {
    if brief.goal.seeks_profit() && estimate::lacks_prizes(&network) {
        return Err(Error::NoPrizes);
    }
    let (method, problem) = (request.algorithm.parse()?, Problem::buying_only(network, brief, request.options.only)?);
    let Requirements { max_loss, failures, .. } = request.options.requirements;
    if request.options.requirements != (Requirements { max_loss, failures, ..Requirements::default() }) {
        return Err(Error::Requirements(
            "a plan of links takes a limit on a failure's loss, and no other requirement".into(),
        ));
    }
    let problem = if let Some(limit) = max_loss { problem.surviving(limit, failures)? } else { problem };
    let rivals = request.rivals.iter().filter_map(|rival| fit(&problem, rival, &mut Vec::new()).ok()).collect();
    let problem = Arc::new(problem.no_worse_than(rivals).bounded_by(request.options.bound));
    let wrap = |found: Outcome<_>| found.map(|plan| Solution::Links(Purchases::new(problem.clone(), plan)).into());
    Ok(wrap(expansion::solve(&problem, &method, settings, |now| report(wrap(if_stopped(now))))?))
}

pub(super) fn restore(
    network: Arc<Network>,
    brief: Brief,
    saved: &SavedPlan,
    notes: &mut Vec<String>,
) -> Result<Solution, Error> {
    let problem = Arc::new(Problem::lenient(network, brief, saved.options.only)?);
    let plan = fit(&problem, saved, notes)?;
    Ok(Solution::Links(Purchases::new(problem, plan.into())))
}

/// What a saved plan buys, as far as the problem offers it.
fn fit(problem: &Problem, saved: &SavedPlan, notes: &mut Vec<String>) -> Result<expansion::Plan, Error> {
    let network = problem.network();
    let sinks = if problem.brief().new_sinks { sites::fit(network, &saved.sinks, notes) } else { Vec::new() };
    let (indices, parallels) = (network.tower_indices(), parallels(network));
    let (mut bought, mut gone, mut replaced) = (Vec::new(), Vec::new(), Vec::new());
    let options = |link: usize| &network.original().links[link].options;
    for plan::Purchase { ends, parallel, added } in &saved.rest.purchases {
        let find = || {
            let [from, to] = [indices.get(ends[0].as_str())?, indices.get(ends[1].as_str())?];
            let between = parallels.get(&pair(*from, *to))?;
            // Proposing again changes the order of parallel links, such as a hop and a route.
            let own = between.get(*parallel).filter(|&&link| problem.may_buy_on(&network.links[link]));
            let others = between.iter().filter(|&&link| problem.may_buy_on(&network.links[link]));
            let is_exact = |link: &&usize| options(**link).iter().any(|option| option.added == *added);
            let link = *own.into_iter().chain(others).find(is_exact).or(own)?;
            Some(Purchase { link, option: nearest_option(options(link), *added)? })
        };
        match find() {
            Some(purchase) => {
                replaced.extend((options(purchase.link)[purchase.option].added != *added).then(|| ends.join(" – ")));
                bought.push(purchase);
            }
            None => gone.push(ends.join(" – ")),
        }
    }
    notes.extend(note("Left out, since no longer on offer", &gone));
    notes.extend(note("Given a larger option, since the plan's own is no longer on offer", &replaced));
    bought.sort_by_key(|purchase| purchase.link);
    bought.dedup_by_key(|purchase| purchase.link);
    let customers: Vec<_> = saved.rest.customers.iter().filter_map(|id| indices.get(id.as_str()).copied()).collect();
    Ok(problem.evaluate(&bought, &sinks, &customers)?)
}

/// The cheapest option that adds just this, or else the cheapest that adds more.
fn nearest_option(options: &[LinkOption], added: Option<Bandwidth>) -> Option<usize> {
    let size = |added: Option<Bandwidth>| added.map_or(i64::MAX, Bandwidth::kbps);
    let enough = (0..options.len()).filter(|&option| size(options[option].added) >= size(added));
    enough.min_by(|&a, &b| {
        let differs = |option: usize| options[option].added != added;
        differs(a).cmp(&differs(b)).then(options[a].price.total_cmp(&options[b].price))
    })
}

/// For each pair of towers, the links between them, in order.
fn parallels(network: &Network) -> HashMap<[usize; 2], Vec<usize>> {
    let mut parallels: HashMap<_, Vec<_>> = HashMap::new();
    for (index, link) in network.links.iter().enumerate() {
        parallels.entry(link.pair()).or_default().push(index);
    }
    parallels
}
