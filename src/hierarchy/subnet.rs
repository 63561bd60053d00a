//! The decomposition: once groups and concentrators are fixed, each group and the backbone is a flat problem.
//!
//! A demand between two groups is added to three others: from its one end to that end's concentrator, between the two
//! concentrators, and on to its other end. Source: Thomadsen 2002, section 9.2.1.

use petgraph::unionfind::UnionFind;

use super::brief::Rates;
use super::matrix::{SquareMatrix, least, pairs};
use super::{Level, Problem};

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
    pub km: SquareMatrix,
    pub demand: SquareMatrix,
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
        let mut demand = SquareMatrix::from_fn(members.len(), |a, b| problem.demand[members[a]][members[b]]);
        let gate = members.iter().position(|&site| site == hub).expect("a concentrator is in its group");
        for member in (0..members.len()).filter(|&member| member != gate) {
            let outward = problem.traffic[members[member]] - demand[member].iter().sum::<f64>();
            demand.set_both(member, gate, demand[member][gate] + outward);
        }
        Self::new(problem, Level::Secondary, members, demand)
    }

    pub fn backbone(problem: &Problem, grouping: &Grouping) -> Self {
        let hubs = grouping.hubs();
        let group: Vec<usize> = grouping.hub.iter().map(|hub| hubs.partition_point(|other| other < hub)).collect();
        let mut demand = SquareMatrix::filled(hubs.len(), 0.0);
        for (site, &own) in group.iter().enumerate() {
            let row = &mut demand[own];
            problem.demand[site].iter().zip(&group).for_each(|(traffic, &other)| row[other] += traffic);
            row[own] = 0.0;
        }
        Self::new(problem, Level::Primary, hubs, demand)
    }

    fn new(problem: &Problem, level: Level, sites: Vec<usize>, demand: SquareMatrix) -> Self {
        let km = SquareMatrix::from_fn(sites.len(), |a, b| problem.km[sites[a]][sites[b]]);
        Self { level, rates: problem.rates(level), sites, km, demand }
    }

    pub fn len(&self) -> usize {
        self.sites.len()
    }

    /// The largest demand, if no trunk can carry it. Otherwise a trunk for every pair is an answer.
    pub fn oversized_demand(&self) -> Option<Edge> {
        let oversized = pairs(self.len()).filter(|&(a, b)| self.demand[a][b] > self.rates.capacity);
        least(oversized, |&(a, b)| -self.demand[a][b])
    }

    /// Every possible edge, the shortest first.
    pub fn edges_by_length(&self) -> Vec<Edge> {
        let mut edges: Vec<Edge> = pairs(self.len()).collect();
        edges.sort_by(|&(a, b), &(c, d)| self.km[a][b].total_cmp(&self.km[c][d]));
        edges
    }
}

/// Adds the shortest edges that make the graph connected, by Prim's method in quadratic time.
pub(super) fn connect(km: &SquareMatrix, edges: &mut Vec<Edge>) {
    let mut parts = UnionFind::new(km.size());
    if edges.iter().filter(|&&(a, b)| parts.union(a, b)).count() + 1 >= km.size() {
        return;
    }
    let part = parts.into_labeling();
    let length = |a: usize, b: usize| if part[a] == part[b] { -1.0 } else { km[a][b] };
    let mut outside: Vec<(usize, usize, f64)> = (1..km.size()).map(|site| (site, 0, length(0, site))).collect();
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
pub(super) fn spanning_tree(km: &SquareMatrix) -> Vec<Edge> {
    let mut edges = Vec::new();
    connect(km, &mut edges);
    edges
}
