//! A design as the solvers hand it around.

use super::paths::Paths;
use super::subnet::{Edge, Grouping, Subnet, Topology};
use super::{Design, Problem};

/// The parent of a concentrator.
pub(super) const ROOT: usize = usize::MAX;

#[derive(Clone, Debug)]
pub(super) struct State {
    /// Each group as a tree that hangs from its concentrator.
    pub parent: Vec<usize>,
    /// Whether the groups' edges are in `trunks`, and the trees only tell who belongs together.
    pub has_meshes: bool,
    /// The edges between concentrators, and those of any meshes, by site.
    pub trunks: Vec<Edge>,
    /// The paths over those that are not the shortest, by site.
    pub detours: Vec<Vec<usize>>,
}

impl State {
    /// With no backbone yet.
    pub fn of_trees(parent: Vec<usize>) -> Self {
        Self { parent, has_meshes: false, trunks: Vec::new(), detours: Vec::new() }
    }

    /// Each group is a star.
    pub fn of_stars(grouping: &Grouping) -> Self {
        Self::of_trees(
            grouping.hub.iter().enumerate().map(|(site, &hub)| if hub == site { ROOT } else { hub }).collect(),
        )
    }

    /// The design's backbone, and of its groups only each site's first hop to its concentrator.
    pub fn trees_of(problem: &Problem, design: &Design) -> Self {
        let mut parts = design.subnets(problem);
        let (mut state, hub) = (Self::of_trees(vec![ROOT; problem.len()]), design.grouping(problem).hub);
        parts.next().into_iter().for_each(|(backbone, topology, _)| state.add(&backbone.sites, topology));
        for (Subnet { sites, km, .. }, topology, _) in parts {
            let (paths, gate) = (Paths::of(&km, &topology.edges), sites.partition_point(|&it| it < hub[sites[0]]));
            for member in (0..sites.len()).filter(|&member| member != gate) {
                state.parent[sites[member]] = sites[paths.stops(member, paths.walk(member, gate))[1]];
            }
        }
        state
    }

    /// With no edges at all yet.
    pub fn unwired(grouping: &Grouping) -> Self {
        Self { has_meshes: true, ..Self::of_stars(grouping) }
    }

    /// Adds this topology of a subnet that has these sites.
    pub fn add(&mut self, sites: &[usize], topology: Topology) {
        self.trunks.extend(topology.edges.iter().map(|&(a, b)| (sites[a], sites[b])));
        self.detours.extend(topology.detours.iter().map(|stops| stops.iter().map(|&stop| sites[stop]).collect()));
    }

    pub fn design(&self, problem: &Problem) -> Design {
        let wire = |subnet: &Subnet| Some(self.topology(subnet));
        Design::assemble(problem, &self.grouping(), wire).expect("every subnet is wired")
    }

    pub fn grouping(&self) -> Grouping {
        let root = |mut site: usize| {
            while self.parent[site] != ROOT {
                site = self.parent[site];
            }
            site
        };
        Grouping { hub: (0..self.parent.len()).map(root).collect() }
    }

    /// Its part in a subnet of its grouping.
    pub fn topology(&self, subnet: &Subnet) -> Topology {
        let branches = subnet.sites.iter().filter(|_| !self.has_meshes).map(|&site| (site, self.parent[site]));
        let place = |site: usize| subnet.sites.binary_search(&site).ok();
        let edges = self.trunks.iter().copied().chain(branches).filter_map(|(a, b)| place(a).zip(place(b)));
        let detours = self.detours.iter().filter_map(|stops| stops.iter().map(|&stop| place(stop)).collect());
        Topology { edges: edges.collect(), detours: detours.collect() }
    }
}
