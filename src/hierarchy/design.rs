//! A design, and the one place where its loads and its cost are worked out.

use std::collections::BTreeMap;
use std::ops::Range;

use super::brief::bandwidth;
use super::paths::Paths;
use super::subnet::{Grouping, Subnet, Topology};
use super::{Level, Problem, TrunkStatus};
use crate::network::Bandwidth;
use crate::search::Solution;

/// Sites that reach all others through one of them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Group {
    /// The tower that joins it to the backbone.
    pub concentrator: usize,
    /// Its towers in order, with the concentrator.
    pub members: Vec<usize>,
}

/// A link that the design builds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trunk {
    /// The tower with the lower index.
    pub from: usize,
    /// The other tower.
    pub to: usize,
    /// Whether it joins two groups or lies within one.
    pub level: Level,
    /// Both directions together.
    pub load: Bandwidth,
    /// In a straight line, or along roads.
    pub length_m: f64,
    /// The price of building it.
    pub setup_cost: f64,
    /// The price of carrying its load.
    pub flow_cost: f64,
    /// Whether it is new, or there already. Only a design that was restored under other quotes has a barred one.
    pub status: TrunkStatus,
    /// Whether it is the idle twin of the trunk before it. Two sites form no ring, so that is how they are protected.
    pub standby: bool,
}

/// Groups, trunks, and a path for every demand.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Design {
    /// In the order of their concentrators.
    pub groups: Vec<Group>,
    /// The primary trunks, then each group's.
    pub trunks: Vec<Trunk>,
    /// Set-up and flow, over both levels, and the concentrators.
    pub cost: f64,
    /// The part of that which is the concentrators'.
    pub concentrator_cost: f64,
    /// For a protected design, the cost of the cheapest that its run found with no protection, if it got that far.
    pub unprotected_cost: Option<f64>,
    /// Whether its method looked at trees only. A bound or a proof that comes with it then holds only among trees.
    pub among_trees: bool,
    /// The backbone's, then each group's.
    pub(super) routes: Vec<Routes>,
}

/// The paths within one subnet.
#[derive(Clone, Debug)]
pub(super) struct Routes {
    pub towers: Vec<usize>,
    paths: Paths,
    /// By their ends, and from the lower to the higher.
    pub detours: BTreeMap<(usize, usize), Vec<usize>>,
}

impl Design {
    /// `wire` answers each subnet with a connected graph. Capacities are not checked.
    pub(super) fn assemble(
        problem: &Problem,
        grouping: &Grouping,
        mut wire: impl FnMut(&Subnet) -> Option<Topology>,
    ) -> Option<Self> {
        let (mut trunks, mut routes) = (Vec::new(), Vec::new());
        for subnet in grouping.subnets(problem) {
            routes.push(Routes::new(problem, &subnet, wire(&subnet)?, &mut trunks));
        }
        let groups = routes[0].towers.iter().zip(&routes[1..]);
        let groups =
            groups.map(|(&concentrator, group)| Group { concentrator, members: group.towers.clone() }).collect();
        let concentrator_cost = problem.primary.per_site * routes[0].towers.len() as f64;
        let cost = trunks.iter().fold(concentrator_cost, |sum, trunk| sum + trunk.setup_cost + trunk.flow_cost);
        Some(Self { groups, trunks, cost, concentrator_cost, unprotected_cost: None, among_trees: false, routes })
    }

    pub(super) fn grouping(&self, problem: &Problem) -> Grouping {
        let (mut hub, site) = (vec![0; problem.len()], |tower| problem.site_at(tower).expect("the design is its own"));
        for group in &self.groups {
            group.members.iter().for_each(|&member| hub[site(member)] = site(group.concentrator));
        }
        Grouping { hub }
    }

    /// Each subnet, with its topology and the places of its trunks.
    pub(super) fn subnets(&self, problem: &Problem) -> impl Iterator<Item = (Subnet, Topology, Range<usize>)> {
        let (grouping, mut end) = (self.grouping(problem), 0);
        let subnets: Vec<Subnet> = grouping.subnets(problem).collect();
        subnets.into_iter().zip(&self.routes).map(move |(subnet, routes)| {
            let (start, edges) = (end, routes.paths.edges().to_vec());
            end += edges.len() + usize::from(subnet.has_standby());
            (subnet, Topology { edges, detours: routes.detours.values().cloned().collect() }, start..end)
        })
    }

    /// The price of building that level's trunks.
    pub fn setup_cost(&self, level: Level) -> f64 {
        self.trunks_of(level).fold(0.0, |sum, trunk| sum + trunk.setup_cost)
    }

    /// The price of carrying the traffic on that level.
    pub fn flow_cost(&self, level: Level) -> f64 {
        self.trunks_of(level).fold(0.0, |sum, trunk| sum + trunk.flow_cost)
    }

    /// The trunks of one level.
    pub fn trunks_of(&self, level: Level) -> impl Iterator<Item = &Trunk> + Clone {
        self.trunks.iter().filter(move |trunk| trunk.level == level)
    }

    /// The place in [`Design::groups`] of a tower's group, if it is a site.
    pub fn group_of(&self, tower: usize) -> Option<usize> {
        self.groups.iter().position(|group| group.members.binary_search(&tower).is_ok())
    }

    /// The towers that traffic passes between these two, with both. It is empty unless both are sites.
    pub fn path(&self, from: usize, to: usize) -> Vec<usize> {
        let (Some(first), Some(last)) = (self.group_of(from), self.group_of(to)) else { return Vec::new() };
        if first == last {
            return self.routes[1 + first].path(from, to);
        }
        let [exit, entry] = [first, last].map(|group| self.groups[group].concentrator);
        let mut path = self.routes[1 + first].path(from, exit);
        path.extend(&self.routes[0].path(exit, entry)[1..]);
        path.extend(&self.routes[1 + last].path(entry, to)[1..]);
        path
    }

    pub(super) fn fits(&self, problem: &Problem) -> bool {
        self.trunks
            .iter()
            .all(|trunk| trunk.load <= problem.capacity(trunk.level) && trunk.status != TrunkStatus::Barred)
            && self.groups.iter().all(|group| group.members.len() <= problem.largest_group())
            && problem.fatal_cuts(self).next().is_none()
    }
}

impl Solution for Design {
    fn objective(&self) -> f64 {
        -self.cost
    }
}

impl Routes {
    /// Adds the subnet's trunks to `trunks`. A detour over an edge that is not built is dropped.
    fn new(problem: &Problem, subnet: &Subnet, topology: Topology, trunks: &mut Vec<Trunk>) -> Self {
        let mut edges: Vec<_> = topology.edges.iter().map(|&(a, b)| (a.min(b), a.max(b))).collect();
        edges.sort_unstable();
        let (mut paths, mut loads, mut detours) = (Paths::of(&subnet.km, &edges), Vec::new(), BTreeMap::new());
        paths.load(&subnet.demand, &mut loads);
        for mut stops in topology.detours {
            if stops.first() > stops.last() {
                stops.reverse();
            }
            let &[from, .., to] = &stops[..] else { continue };
            let taken: Option<Vec<usize>> = stops.windows(2).map(|hop| paths.edge_between(hop[0], hop[1])).collect();
            let is_new =
                |taken: &Vec<usize>| !detours.contains_key(&(from, to)) && !paths.walk(from, to).eq(taken.clone());
            if let Some(taken) = taken.filter(is_new) {
                paths.walk(from, to).for_each(|edge| loads[edge] -= subnet.demand[from][to]);
                taken.iter().for_each(|&edge| loads[edge] += subnet.demand[from][to]);
                detours.insert((from, to), stops);
            }
        }
        let towers: Vec<usize> = subnet.sites.iter().map(|&site| problem.tower(site)).collect();
        trunks.extend(edges.iter().zip(loads).map(|(&(a, b), load)| Trunk {
            from: towers[a],
            to: towers[b],
            level: subnet.level,
            load: bandwidth(load),
            length_m: 1000.0 * problem.km[subnet.sites[a]][subnet.sites[b]],
            setup_cost: subnet.setup((a, b)),
            flow_cost: subnet.rates.flow * load * subnet.km[a][b],
            status: subnet.status((a, b)),
            standby: false,
        }));
        if let Some(&working) = trunks.last().filter(|_| subnet.has_standby()) {
            let (load, setup_cost, status) = (Bandwidth::ZERO, subnet.standby_setup(), TrunkStatus::New);
            trunks.push(Trunk { load, setup_cost, flow_cost: 0.0, status, standby: true, ..working });
        }
        Self { towers, paths, detours }
    }

    fn path(&self, from: usize, to: usize) -> Vec<usize> {
        let [low, high] = [from.min(to), from.max(to)].map(|tower| self.towers.partition_point(|&other| other < tower));
        let detour = self.detours.get(&(low, high)).cloned();
        let mut path = detour.unwrap_or_else(|| self.paths.stops(low, self.paths.walk(low, high)));
        path.iter_mut().for_each(|stop| *stop = self.towers[*stop]);
        if from > to {
            path.reverse();
        }
        path
    }
}
