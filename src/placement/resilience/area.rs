//! The area that a plan serves in full, where some traffic may go unserved and a failure's loss is limited.
//!
//! The links into that area from the starved towers are full, and so the failure of one loses all its capacity. A link
//! that can fail and is larger than the limit therefore never lies on the border: such links join the towers into
//! *clusters*, each of which is served or starved as a whole. Inside the area the question is that of full service,
//! whose search is much the stronger. That gives starts, and a bound.

use fastrand::Rng;

use super::check::{Breach, Checker};
use super::flow::{reach, with_excess};
use super::instance::Instance;
use super::objective::{Goal, Objective};
use super::search::Search;
use crate::graph::Pseudoflow;
use crate::network::Role;
use crate::search::Stop;

/// What a border costs, as shares of the traffic that crosses it. Each gives a start.
const BORDER_COSTS: [f64; 7] = [2.0, 4.0, 1.0, 8.0, 3.0, 6.0, 1.5];
/// The price of traffic is sought within this factor of its mean in a plan that serves everything.
const PRICE_RANGE: f64 = 32.0;
const BISECTIONS: usize = 10;
/// The work for each node and arc that improves the plan for an area.
const POLISHING: u64 = 6000;

impl Instance {
    fn joins_cluster(&self, link: usize) -> bool {
        self.failures.links && self.max_loss.is_some_and(|limit| self.capacity[link] > limit)
    }

    /// Each cluster, with what it loses at least if it is starved: its load, less what its links and its limited
    /// fibres can take.
    pub(super) fn clusters(&self) -> Vec<(Vec<usize>, i64)> {
        let (mut clusters, mut seen) = (Vec::new(), vec![false; self.node_count()]);
        let mut root_of = vec![usize::MAX; self.node_count()];
        for root in 0..self.node_count() {
            if seen[root] {
                continue;
            }
            let cluster = self.graph.breadth_first([root], &mut seen, |half| self.joins_cluster(half.arc.edge()));
            let cluster: Vec<usize> = cluster.into_iter().map(|it| it.0).collect();
            cluster.iter().for_each(|&tower| root_of[tower] = root);
            let deficit = |&tower: &usize| {
                let leaving = self.graph.halves_from(tower).iter().filter(|half| root_of[half.to as usize] != root);
                let may_be_full = self.is_limited[tower] && self.may_be_site(tower);
                let taken = leaving.map(|half| self.capacity[half.arc.edge()]).sum::<i64>();
                self.load[tower] - taken - i64::from(may_be_full) * self.fibre[tower]
            };
            let lost = cluster.iter().map(deficit).fold(0, i64::saturating_add);
            clusters.push((cluster, lost));
        }
        clusters
    }

    /// The most that one starved cluster is sure to lose, if that is anything.
    pub(super) fn largest_cluster_loss(&self) -> Option<i64> {
        self.clusters().into_iter().map(|it| it.1).max().filter(|&lost| lost > 0)
    }

    /// Full service of the clusters that lose more than `may_lose` if they are starved. Every plan that loses no more
    /// answers that question too.
    pub(super) fn sure_part(&self, may_lose: i64) -> Self {
        let mut load = vec![0; self.node_count()];
        let sure = self.clusters().into_iter().filter(|it| it.1 > may_lose).flat_map(|it| it.0);
        sure.for_each(|tower| load[tower] = self.load[tower]);
        Self { load, may_lose: Some(0), rain: None, peaks: 0, ..self.clone() }
    }

    /// Full service of the other towers, and of all that can come to them from the starved ones.
    fn without(&self, is_starved: &[bool]) -> Self {
        let mut area = Self { may_lose: Some(0), rain: None, peaks: 0, ..self.clone() };
        for tower in (0..self.node_count()).filter(|&tower| is_starved[tower]) {
            (area.load[tower], area.roles[tower]) = (0, Role::Forbidden);
            for half in self.graph.halves_from(tower) {
                let capacity = std::mem::take(&mut area.capacity[half.arc.edge()]);
                area.load[half.to as usize] += if is_starved[half.to as usize] { 0 } else { capacity };
            }
        }
        area.free.retain(|&tower| !is_starved[tower]);
        area
    }

    /// The clusters whose `savings`, in kbit/s, are worth more than their load and their border: a minimum cut.
    fn starved(&self, savings: impl Fn(usize) -> i64, border_cost: f64) -> Vec<bool> {
        let total = self.load.iter().sum::<i64>() + 1;
        let weight =
            |link| if self.joins_cluster(link) { total } else { (border_cost * self.capacity[link] as f64) as i64 };
        let room = (0..2 * self.capacity.len()).map(|arc| weight(arc / 2)).collect();
        let excess =
            |tower: usize| if self.is_fixed(tower) { -total } else { savings(tower).min(total) - self.load[tower] };
        let mut flow = Pseudoflow::new(&self.graph, room, (0..self.node_count()).map(excess).collect());
        flow.maximise();
        let (roots, mut is_starved) = (with_excess(&flow), vec![false; self.node_count()]);
        reach(&self.graph, &mut flow, roots).into_iter().for_each(|tower| is_starved[tower as usize] = true);
        is_starved
    }
}

/// Makes starts from a plan that serves everything, by giving up the areas where that is dearest.
pub(super) struct Areas<'a> {
    pub instance: &'a Instance,
    pub objective: &'a Objective<'a>,
    /// That of the plan.
    pub full_service: &'a Objective<'a>,
    pub plan: &'a [usize],
    pub rng: Rng,
    pub stop: Stop<'a>,
}

impl Areas<'_> {
    /// The best come first. They keep the budget or the target, and mostly the requirements.
    pub fn starts(mut self) -> Vec<Vec<usize>> {
        let mut starts: Vec<_> = BORDER_COSTS.iter().filter_map(|&cost| self.at_the_limit(cost)).collect();
        starts.sort_by(|a, b| a.0.total_cmp(&b.0));
        let polished = starts.first().and_then(|(_, area, sites)| self.cover(area, sites, POLISHING));
        polished.into_iter().chain(starts.into_iter().map(|it| it.2)).collect()
    }

    /// The value, the area and the sites at the best price of traffic that keeps the question's limit.
    fn at_the_limit(&mut self, border_cost: f64) -> Option<(f64, Instance, Vec<usize>)> {
        let (instance, objective) = (self.instance, self.objective);
        let mean_price = objective.size_of(self.plan) / instance.load.iter().sum::<i64>() as f64;
        let (shares, mut best) = (instance.shares(self.plan), None::<(f64, Instance, Vec<usize>)>);
        let (mut price, mut factor) = (mean_price, PRICE_RANGE);
        for _ in 0..BISECTIONS {
            let savings = |tower: usize| (shares[tower] * objective.size[tower] / price) as i64;
            let area = self.area(savings, border_cost);
            let Some(sites) = self.cover(&area, self.plan, 0) else { break };
            let (size, lost) = (objective.size_of(&sites), Checker::new(instance, instance.shares(&sites)).fair.lost);
            let (value, serves_too_little) = match objective.goal {
                Goal::Budget(_) => (lost as f64, objective.allows(size)),
                _ => (size, instance.may_lose.is_some_and(|may_lose| lost > may_lose)),
            };
            let is_allowed = objective.allows(size) && instance.may_lose.is_none_or(|may_lose| lost <= may_lose);
            if is_allowed && best.as_ref().is_none_or(|best| value < best.0) {
                best = Some((value, area, sites));
            }
            factor = factor.sqrt();
            price *= if serves_too_little { factor } else { factor.recip() };
        }
        best
    }

    /// Also gives up the islands that have none of the plan's sites, and the towers that no sites can protect.
    fn area(&self, savings: impl Fn(usize) -> i64, border_cost: f64) -> Instance {
        let (instance, mut is_lost) = (self.instance, vec![false; self.instance.node_count()]);
        loop {
            let is_starved = instance.starved(|it| if is_lost[it] { i64::MAX } else { savings(it) }, border_cost);
            let has_site =
                |it: usize| !is_starved[it] && (instance.is_fixed(it) || self.plan.binary_search(&it).is_ok());
            let is_served = instance.graph.reachable(has_site, |half| !is_starved[half.to as usize]);
            let area = instance.without(&is_served.iter().map(|is_served| !is_served).collect::<Vec<_>>());
            let breaches = Checker::new(&area, area.shares(&area.free)).breaches(instance.node_count(), 0);
            let exposed = breaches.iter().flat_map(Breach::towers);
            let new = exposed.filter(|&&tower| !std::mem::replace(&mut is_lost[tower as usize], true)).count();
            if new == 0 || (self.stop)() {
                return area;
            }
        }
    }

    /// Sites for the area, near the `start`.
    fn cover(&mut self, area: &Instance, start: &[usize], effort: u64) -> Option<Vec<usize>> {
        let start = start.iter().copied().filter(|&site| area.is_free(site)).collect();
        let mut search = Search::new(area, self.full_service, &[start], f64::NEG_INFINITY, self.rng.fork(), self.stop);
        search.step();
        while search.context.work() < effort * area.size() && !search.is_done() && !(self.stop)() {
            search.step();
        }
        search.context.best.take().filter(|_| !(self.stop)() || effort > 0)
    }
}
