//! Trunks that protect each other, but follow the same road and so are cut together.

use std::collections::{BTreeMap, HashMap};

use super::Backbone;
use crate::hierarchy::Level;

/// Two trunks must meet at a site, so a shorter stretch is not worth a warning.
const LEAST_SHARED_M: f64 = 50.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SharedRoad {
    /// Their places in the design.
    pub trunks: [usize; 2],
    pub metres: f64,
}

/// The longest first. Each group and the primary level outlast a cut by themselves, so only pairs within one count.
pub(super) fn find(backbone: &Backbone) -> Vec<SharedRoad> {
    let Backbone { problem, design, .. } = backbone;
    if backbone.roads.is_none() || problem.protection().is_none() {
        return Vec::new();
    }
    let (network, mut on_segment, mut shared) = (problem.network(), HashMap::<_, Vec<usize>>::new(), BTreeMap::new());
    let protected =
        design.trunks.iter().zip(backbone.links()).enumerate().filter(|(_, it)| problem.protects(it.0.level));
    for (place, (trunk, link)) in protected {
        let group = design.group_of(trunk.from).filter(|_| trunk.level == Level::Secondary);
        for segment in network.link_course(&link).unwrap_or_default().windows(2) {
            let mut ends = [segment[0], segment[1]].map(|at| [at.x.to_bits(), at.y.to_bits()]);
            ends.sort_unstable();
            let others = on_segment.entry((group, ends)).or_default();
            for &other in others.iter().filter(|&&other| other != place) {
                *shared.entry([other, place]).or_insert(0.0) += network.coordinates.distance_m(segment[0], segment[1]);
            }
            others.push(place);
        }
    }
    let long = shared.into_iter().filter(|&(_, metres)| metres >= LEAST_SHARED_M);
    let mut shared: Vec<_> = long.map(|(trunks, metres)| SharedRoad { trunks, metres }).collect();
    shared.sort_by(|a, b| b.metres.total_cmp(&a.metres));
    shared
}
