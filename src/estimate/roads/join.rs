//! Which point of the roads each site drops to.
//!
//! A file holds islands: ways that were cut off at its edge, or that meet no other road. So a site takes the longest
//! connected roads that are within the longest drop, and an island counts only if it joins the site to something.

use rayon::prelude::*;

use super::chains::{Chains, Spot};
use super::fibre::{self, TAP_M};
use crate::network::projection::Point;

/// A site's drops, each with its metres.
#[derive(Clone, Copy)]
pub(super) struct Drops {
    /// It is there even if it is too long, unless the site can drop to a line of the map of fibre instead.
    pub to_road: Option<(Spot, f64)>,
    pub to_duct: Option<(Spot, f64)>,
}

pub(super) struct Joints {
    /// For each site.
    pub drops: Vec<Drops>,
    /// A point on a road, and one on the map of fibre.
    pub taps: Vec<[Spot; 2]>,
    /// Where a line of that map stops just short of another.
    pub splices: Vec<[Spot; 2]>,
}

struct Components<'a> {
    roads: &'a Chains,
    of_chain: Vec<usize>,
    metres: Vec<f64>,
    longest: f64,
}

impl<'a> Components<'a> {
    fn new(roads: &'a Chains) -> Self {
        let (of_chain, mut metres) = (roads.components([]), vec![0.0; roads.node_count]);
        roads.chains.iter().zip(&of_chain).for_each(|(chain, &component)| metres[component] += chain.metres);
        Self { roads, of_chain, longest: metres.iter().copied().fold(0.0, f64::max), metres }
    }

    fn length(&self, chain: usize) -> f64 {
        self.metres[self.of_chain[chain]]
    }

    /// The nearest point of the longest component within reach.
    fn best(&self, to: Point, reach_m: f64) -> Option<(Spot, f64)> {
        let (mut best, mut rank) = (None, (0.0, -reach_m));
        for (chain, at_least) in self.roads.by_nearness(to) {
            if at_least > if rank.0 == self.longest { -rank.1 } else { reach_m } {
                break;
            } else if (self.length(chain), -at_least) >= rank {
                let (spot, gap) = self.roads.nearest_on(chain, to);
                if gap <= reach_m && (self.length(chain), -gap) >= rank {
                    (best, rank) = (Some((spot, gap)), (self.length(chain), -gap));
                }
            }
        }
        best
    }
}

pub(super) fn join(sites: &[Point], roads: &Chains, ducts: &Chains, longest_drop_m: f64) -> Joints {
    let (components, mut taps, mut splices) = (Components::new(roads), fibre::taps(roads, ducts), Vec::new());
    let of_duct = ducts.components([]);
    for end in fibre::loose_ends(ducts) {
        taps.extend(components.best(end.at, longest_drop_m).filter(|it| it.1 > TAP_M).map(|(spot, _)| [spot, end]));
        let other = ducts.nearest(end.at, TAP_M, |chain| of_duct[chain] != of_duct[end.chain]);
        splices.extend(other.map(|(spot, _)| [end, spot]));
    }

    let first: Vec<_> = sites.par_iter().map(|&site| components.best(site, longest_drop_m)).collect();
    let chosen = || first.iter().flatten().map(|(spot, _)| spot.chain);
    let mut users = vec![0_usize; roads.node_count];
    chosen().for_each(|chain| users[components.of_chain[chain]] += 1);
    let main = chosen().max_by(|&a, &b| components.length(a).total_cmp(&components.length(b)));
    let main = main.or_else(|| (0..roads.chains.len()).find(|&chain| components.length(chain) == components.longest));
    for chain in taps.iter().map(|tap| tap[0].chain).chain(main) {
        let users = &mut users[components.of_chain[chain]];
        *users += if Some(chain) == main { 2 } else { usize::from(*users > 0) };
    }
    let leads_on = |chain: usize| users[components.of_chain[chain]] > 1;

    let drops = |(&site, first): (&Point, &Option<(Spot, f64)>)| {
        let to_road = first.filter(|it| leads_on(it.0.chain)).or_else(|| roads.nearest(site, f64::INFINITY, leads_on));
        let reach_m = to_road.map_or(longest_drop_m, |(_, gap)| longest_drop_m.min(gap + TAP_M));
        let to_duct = ducts.nearest(site, reach_m, |_| true);
        Drops { to_road: to_road.filter(|it| to_duct.is_none() || it.1 <= longest_drop_m), to_duct }
    };
    Joints { drops: sites.par_iter().zip(&first).map(drops).collect(), taps, splices }
}
