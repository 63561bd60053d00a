//! The decomposition: once groups and concentrators are fixed, each group and the backbone is a flat problem.
//!
//! A demand between two groups is added to three others: from its one end to that end's concentrator, between the two
//! concentrators, and on to its other end. Source: Thomadsen 2002, section 9.2.1.

use std::sync::Arc;

use petgraph::unionfind::UnionFind;

use super::brief::Rates;
use super::matrix::{SquareMatrix, least, pairs};
use super::paths::HOP_KM;
use super::prices::Quoted;
use super::{Level, Problem, TrunkStatus};

/// Two places in a subnet's list of sites.
pub(super) type Edge = (usize, usize);

/// Which sites form groups, and around which concentrators.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Grouping {
    /// For each site its group's concentrator, which is its own.
    pub hub: Vec<usize>,
}

impl Grouping {
    pub fn hubs(&self) -> Vec<usize> {
        (0..self.hub.len()).filter(|&site| self.hub[site] == site).collect()
    }

    /// With the concentrator.
    pub fn members(&self, hub: usize) -> Vec<usize> {
        (0..self.hub.len()).filter(|&site| self.hub[site] == hub).collect()
    }

    /// Makes the site the concentrator of its group.
    pub fn promote(&mut self, site: usize) {
        let former = self.hub[site];
        self.hub.iter_mut().filter(|hub| **hub == former).for_each(|hub| *hub = site);
    }

    /// The backbone, then each group in the order of the concentrators.
    pub fn subnets<'a>(&'a self, problem: &'a Problem) -> impl Iterator<Item = Subnet> + 'a {
        let groups = self.hubs().into_iter().map(|hub| Subnet::group(problem, self.members(hub), hub));
        std::iter::once(Subnet::backbone(problem, self)).chain(groups)
    }
}

/// A flat problem: join these sites, and give each demand one path.
#[derive(Clone, Debug)]
pub(super) struct Subnet {
    pub level: Level,
    pub rates: Rates,
    pub sites: Vec<usize>,
    /// The lengths by which flow is priced.
    pub km: SquareMatrix,
    pub demand: SquareMatrix,
    /// Whether it must outlast any one cut.
    pub is_protected: bool,
    quoted: Option<Arc<Quoted>>,
}

/// An answer to a [`Subnet`].
#[derive(Clone, Debug, Default)]
pub(super) struct Topology {
    pub edges: Vec<Edge>,
    /// The stops of each demand that does not take its shortest path.
    pub detours: Vec<Vec<usize>>,
}

impl Topology {
    pub fn direct(edges: Vec<Edge>) -> Self {
        Self { edges, detours: Vec::new() }
    }
}

impl Subnet {
    /// It depends on no other group.
    pub fn group(problem: &Problem, members: Vec<usize>, hub: usize) -> Self {
        let mut subnet = Self::new(problem, Level::Secondary);
        subnet.make_group(problem, &members, hub);
        subnet
    }

    /// The same, in the memory of another group.
    pub fn make_group(&mut self, problem: &Problem, members: &[usize], hub: usize) {
        self.reset(problem, members);
        let gate = members.iter().position(|&site| site == hub).expect("a concentrator is in its group");
        for (place, &site) in members.iter().enumerate().filter(|&(place, _)| place != gate) {
            let row = &mut self.demand[place];
            row.iter_mut().zip(members).for_each(|(demand, &other)| *demand = problem.demand[site][other]);
            let to_gate = row[gate] + problem.traffic[site] - row.iter().sum::<f64>();
            self.demand.set_both(place, gate, to_gate);
        }
    }

    pub fn backbone(problem: &Problem, grouping: &Grouping) -> Self {
        let hubs = grouping.hubs();
        let group: Vec<usize> = grouping.hub.iter().map(|hub| hubs.partition_point(|other| other < hub)).collect();
        let mut subnet = Self::new(problem, Level::Primary);
        subnet.reset(problem, &hubs);
        for (site, &own) in group.iter().enumerate() {
            let row = &mut subnet.demand[own];
            problem.demand[site].iter().zip(&group).for_each(|(traffic, &other)| row[other] += traffic);
            row[own] = 0.0;
        }
        subnet
    }

    /// With no sites.
    fn new(problem: &Problem, level: Level) -> Self {
        let ((sites, km, demand), quoted) = (Default::default(), problem.quoted(level).cloned());
        Self { level, rates: problem.rates(level), sites, km, demand, is_protected: problem.protects(level), quoted }
    }

    /// Takes these sites, with no demands.
    pub fn reset(&mut self, problem: &Problem, sites: &[usize]) {
        sites.clone_into(&mut self.sites);
        self.km.reset(sites.len(), 0.0);
        self.demand.reset(sites.len(), 0.0);
        for (place, row) in sites.iter().map(|&site| &problem.flow_km(self.level)[site]).enumerate() {
            self.km[place].iter_mut().zip(sites).for_each(|(km, &other)| *km = row[other]);
        }
    }

    pub fn len(&self) -> usize {
        self.sites.len()
    }

    /// Whether its one edge is protected by a second beside it.
    pub fn has_standby(&self) -> bool {
        self.is_protected && self.len() == 2
    }

    /// Whether it must have no bridge.
    pub fn needs_rings(&self) -> bool {
        self.is_protected && self.len() > 2
    }

    /// The most that the small extra length of each hop adds to the flow's cost on shortest paths.
    pub fn hop_cost(&self) -> f64 {
        let traffic: f64 = pairs(self.len()).map(|(a, b)| self.demand[a][b]).sum();
        self.rates.flow * traffic * HOP_KM * self.len() as f64
    }

    #[inline]
    pub fn setup(&self, (a, b): Edge) -> f64 {
        match &self.quoted {
            Some(table) => table.setup[self.sites[a]][self.sites[b]],
            None => self.rates.setup_of(self.km[a][b]),
        }
    }

    /// What the standby costs. A trunk that exists is there only once, so its standby is built at the tariff.
    pub fn standby_setup(&self) -> f64 {
        self.quoted.as_ref().map_or_else(|| self.setup((0, 1)), |table| table.standby[self.sites[0]][self.sites[1]])
    }

    pub fn status(&self, (a, b): Edge) -> TrunkStatus {
        self.quoted.as_ref().map_or(TrunkStatus::New, |table| table.status[self.sites[a]][self.sites[b]])
    }

    pub fn is_barred(&self, edge: Edge) -> bool {
        self.status(edge) == TrunkStatus::Barred
    }

    /// As [`Problem::apart`].
    #[inline]
    pub fn apart(&self, a: usize, b: usize) -> f64 {
        self.quoted.as_ref().map_or_else(|| self.km[a][b], |table| table.apart(self.sites[a], self.sites[b]))
    }

    /// What it costs before any traffic, with these edges.
    pub fn fixed_cost(&self, edges: &[Edge]) -> f64 {
        let standby = if self.has_standby() { self.standby_setup() } else { 0.0 };
        edges.iter().map(|&edge| self.setup(edge)).sum::<f64>() + standby + self.rates.per_site * self.len() as f64
    }

    /// What these edges' loads cost.
    pub fn flow_cost(&self, edges: &[Edge], loads: &[f64]) -> f64 {
        self.rates.flow * edges.iter().zip(loads).map(|(&(a, b), load)| self.km[a][b] * load).sum::<f64>()
    }

    /// What it costs with these edges, if each demand goes that far.
    pub fn relaxed_cost(&self, edges: &[Edge], km: &SquareMatrix) -> f64 {
        let row = |a: usize| self.demand[a][..a].iter().zip(&km[a]).map(|(load, km)| load * km).sum::<f64>();
        self.fixed_cost(edges) + self.rates.flow * (1..self.len()).map(row).sum::<f64>()
    }

    /// The largest demand, if no trunk can carry it. Otherwise a trunk for every pair is an answer.
    pub fn oversized_demand(&self) -> Option<Edge> {
        let oversized = pairs(self.len()).filter(|&(a, b)| self.demand[a][b] > self.rates.capacity);
        least(oversized, |&(a, b)| -self.demand[a][b])
    }

    /// Every edge that is not barred, the cheapest to build first.
    pub fn edges_by_price(&self) -> Vec<Edge> {
        let mut edges: Vec<Edge> = pairs(self.len()).filter(|&edge| !self.is_barred(edge)).collect();
        edges.sort_by(|&(a, b), &(c, d)| self.apart(a, b).total_cmp(&self.apart(c, d)));
        edges
    }
}

/// Adds the shortest edges that make the graph connected, by Prim's method in quadratic time.
pub(super) fn connect(size: usize, km: impl Fn(usize, usize) -> f64, edges: &mut Vec<Edge>) {
    let mut parts = UnionFind::new(size);
    if edges.iter().filter(|&&(a, b)| parts.union(a, b)).count() + 1 >= size {
        return;
    }
    let part = parts.into_labeling();
    let length = |a: usize, b: usize| if part[a] == part[b] { -1.0 } else { km(a, b) };
    let mut outside: Vec<(usize, usize, f64)> = (1..size).map(|site| (site, 0, length(0, site))).collect();
    while let Some(nearest) = least(0..outside.len(), |&place| outside[place].2) {
        let (joined, to, _) = outside.swap_remove(nearest);
        edges.extend((part[joined] != part[to]).then_some((joined.min(to), joined.max(to))));
        for (site, to, shortest) in &mut outside {
            if length(joined, *site) < *shortest {
                (*to, *shortest) = (joined, length(joined, *site));
            }
        }
    }
}

/// The shortest tree through all sites.
pub(super) fn spanning_tree(size: usize, km: impl Fn(usize, usize) -> f64) -> Vec<Edge> {
    let mut edges = Vec::new();
    connect(size, km, &mut edges);
    edges
}
