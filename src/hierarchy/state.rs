//! A design whose groups are trees, as the solvers hand it around.

use super::subnet::{Edge, Grouping, Subnet, Topology};
use super::{Design, Problem};

/// The parent of a concentrator.
pub(super) const ROOT: usize = usize::MAX;

#[derive(Clone, Debug)]
pub(super) struct State {
    pub parent: Vec<usize>,
    /// The edges between concentrators, by site.
    pub trunks: Vec<Edge>,
    /// The paths between concentrators that are not the shortest, by site.
    pub detours: Vec<Vec<usize>>,
}

impl State {
    /// Takes this topology of a backbone whose sites are `hubs`.
    pub fn new(parent: Vec<usize>, hubs: &[usize], backbone: Topology) -> Self {
        let trunks = backbone.edges.iter().map(|&(a, b)| (hubs[a], hubs[b])).collect();
        let detours = backbone.detours.iter().map(|stops| stops.iter().map(|&stop| hubs[stop]).collect()).collect();
        Self { parent, trunks, detours }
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
        let branches = subnet.sites.iter().map(|&site| (site, self.parent[site]));
        let place = |site: usize| subnet.sites.binary_search(&site).ok();
        let edges = self.trunks.iter().copied().chain(branches).filter_map(|(a, b)| place(a).zip(place(b)));
        let detours = self.detours.iter().filter_map(|stops| stops.iter().map(|&stop| place(stop)).collect());
        Topology { edges: edges.collect(), detours: detours.collect() }
    }
}
