//! Finds cuts that the shares of a linear program miss.
//!
//! - **Connectivity** (Putz, §3.7.1 to §3.7.3): a maximum flow to each demand. It gives the cut nearest the demand and
//!   the one nearest the root. A cut that is found is filled, to find those behind it.
//! - **Capacity** (§3.3): a maximum flow to all demands, and flows to the demands around one, with every step cut down
//!   to about the deficit of a known set.
//! - **Local search** from those sets, from the known ones, and from their unions, intersections and differences. It
//!   finds what flows cannot: the cuts of a meshed radio network, whose strength depends on the set's deficit.
//!
//! Each set gives its strongest cut, as [`knapsack`](super::knapsack) says.

mod flows;
mod local_search;

use std::collections::HashSet;

use fastrand::Rng;

use super::cut_set::CutSet;
use super::{Choices, Cut};
use crate::expansion::instance::Instance;

/// A cut is taken if it is missed by this much, out of 1.
const LEAST_VIOLATION: f64 = 2e-3;

/// A cut, and the nodes behind it.
pub(super) struct Found {
    pub cut: Cut,
    pub set: Vec<u32>,
    pub violation: f64,
}

/// The most violated first, and the work done. Each of the searches does about `budget` at most. `known` are sets whose cuts bind.
pub(super) fn separate(
    instance: &Instance,
    choices: &Choices,
    shares: &[f64],
    mut known: Vec<&[u32]>,
    budget: u64,
    rng: &mut Rng,
) -> (Vec<Found>, u64) {
    let in_use = instance.arcs().map(|arc| {
        let steps = &instance.edges[arc.edge()].steps;
        let shares = steps[1..].iter().zip(&shares[choices.of_arc(arc)]);
        shares.filter(|it| *it.1 > 1e-5).map(|(step, &share)| (step.capacity - steps[0].capacity, share)).collect()
    });
    let in_use: Vec<Vec<_>> = in_use.collect();
    let mut terminals: Vec<_> = instance.terminals().collect();
    rng.shuffle(&mut terminals);
    known.retain(|set| !set.is_empty());
    rng.shuffle(&mut known);
    let (set, seen, found) = (CutSet::new(instance, choices, &in_use), HashSet::new(), Vec::new());
    let mut separator = Separator { instance, in_use: &in_use, terminals: &terminals, set, seen, found, rng, work: 0 };
    separator.connectivity(budget);
    let total = instance.total_demand();
    if instance.edges.iter().flat_map(|edge| &edge.steps).any(|step| (1..total).contains(&step.capacity)) {
        separator.all_demands(&known, budget / 4);
        separator.nearby_demands(&known, budget);
        separator.combine(&known, budget / 3);
        separator.local_search(&known, budget);
    }
    separator.found.sort_by(|a, b| b.violation.total_cmp(&a.violation));
    let work = separator.work();
    (separator.found, work)
}

struct Separator<'a> {
    instance: &'a Instance,
    in_use: &'a [Vec<(i64, f64)>],
    /// In random order.
    terminals: &'a [usize],
    set: CutSet<'a>,
    /// Fingerprints of the sets that gave a cut.
    seen: HashSet<u64>,
    found: Vec<Found>,
    rng: &'a mut Rng,
    /// That of the flows.
    work: u64,
}

impl Separator<'_> {
    fn work(&self) -> u64 {
        self.work + self.set.work()
    }

    /// Takes the set's cut if it is missed, and says whether it is.
    fn try_set(&mut self) -> bool {
        let Some(rounding) = self.set.strongest().filter(|it| it.violation > LEAST_VIOLATION) else { return false };
        // Sets that differ only where nothing is in use give the same left side.
        let print =
            self.set.live_arcs().iter().fold(0, |print, arc| print ^ Rng::with_seed(arc.index() as u64).u64(..));
        if self.seen.insert(print ^ Rng::with_seed(!self.set.deficit as u64).u64(..)) {
            let (cut, set) = (self.set.cut(&rounding), self.set.nodes().to_vec());
            self.found.push(Found { cut, set, violation: rounding.violation });
        }
        true
    }
}
