//! What to build.

use crate::network::{Bandwidth, ROAD_JUNCTION_PREFIX};

/// What to build, whatever solver chose it. It names towers by id, so that it outlives edits.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Plan {
    /// The towers that get fibre.
    pub sinks: Vec<String>,
    /// The link options to buy.
    pub purchases: Vec<Purchase>,
    /// The towers that are served, where the question leaves a choice.
    pub customers: Vec<String>,
    /// A backbone's groups. The first of each is its concentrator.
    pub groups: Vec<Vec<String>>,
    /// A backbone's links.
    pub trunks: Vec<[String; 2]>,
    /// The paths over those that are not the shortest.
    pub detours: Vec<Vec<String>>,
    /// What a primary and a secondary trunk carry, before any headroom. They do not follow later changes in demand.
    pub capacities: Option<[Bandwidth; 2]>,
}

/// An option on a link. Its price is the network's, so a new price shows in the plan.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Purchase {
    /// The link's towers.
    pub ends: [String; 2],
    /// How many links between these ends come before it.
    pub parallel: usize,
    /// The capacity that it adds; `None` if that is unlimited.
    pub added: Option<Bandwidth>,
}

impl Plan {
    /// Whether it buys pieces of road, whose number says nothing to a planner.
    pub(crate) fn digs_along_roads(&self) -> bool {
        self.purchases.iter().flat_map(|purchase| &purchase.ends).any(|id| id.starts_with(ROAD_JUNCTION_PREFIX))
    }

    pub(super) fn ids_mut(&mut self) -> impl Iterator<Item = &mut String> {
        let ends = self.purchases.iter_mut().map(|purchase| &mut purchase.ends).chain(&mut self.trunks).flatten();
        let lists = self.groups.iter_mut().chain(&mut self.detours).chain([&mut self.sinks, &mut self.customers]);
        ends.chain(lists.flatten())
    }
}
