//! What a saved plan builds besides fibre sites. It names towers by id, so that it outlives edits.

use crate::network::Bandwidth;

/// Empty in a plan of sites alone.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct SavedWorks {
    pub bought: Vec<SavedPurchase>,
    /// The towers that are served, where the question leaves a choice.
    pub customers: Vec<String>,
    /// What a backbone joins, each with its traffic; all towers if `None`.
    pub sites: Option<Vec<(String, Bandwidth)>>,
    /// The first of each is its concentrator.
    pub groups: Vec<Vec<String>>,
    pub trunks: Vec<[String; 2]>,
    /// The paths that are not the shortest.
    pub detours: Vec<Vec<String>>,
    /// Whether the plan's bound and proof hold only among trees.
    pub among_trees: bool,
}

/// An option on a link. Its price is the network's, so a new price shows in the plan.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SavedPurchase {
    pub ends: [String; 2],
    /// How many links between these ends come before it.
    pub parallel: usize,
    /// `None` if it is unlimited.
    pub added: Option<Bandwidth>,
}

impl SavedWorks {
    /// All the tower ids that it holds.
    pub fn ids_mut(&mut self) -> impl Iterator<Item = &mut String> {
        let ends = self.bought.iter_mut().map(|purchase| &mut purchase.ends).chain(&mut self.trunks).flatten();
        let lists = self.groups.iter_mut().chain(&mut self.detours).chain([&mut self.customers]).flatten();
        ends.chain(lists).chain(self.sites.iter_mut().flatten().map(|(id, _)| id))
    }
}
