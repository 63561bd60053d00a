//! Small, awkward random networks for property tests.

use fastrand::Rng;

use super::{Assumed, Bandwidth, Link, Network, Role, Tower};

/// Up to `max_towers` towers of every role, with parallel links, several components, zeros and ties.
pub(crate) fn small_network(rng: &mut Rng, max_towers: usize) -> Network {
    // Few distinct figures make ties, which is where a simplex stalls.
    let steps = [2, 5, 1000][rng.usize(..3)];
    network_with(rng, max_towers, |rng, most_mbps| Bandwidth::from_kbps(rng.i64(0..=steps) * most_mbps * 1000 / steps))
}

/// The same, with loads and capacities from the least to the greatest that a network may hold.
pub(crate) fn extreme_network(rng: &mut Rng, max_towers: usize) -> Network {
    network_with(rng, max_towers, |rng, _| Bandwidth::from_kbps(10_i64.pow([0, 1, 6, 11, 12, 12][rng.usize(..6)])))
}

/// Limits the fibre of some towers or of all, to anything from a part of their own load to several towers' loads.
pub(crate) fn with_limited_fibre(mut network: Network, rng: &mut Rng) -> Network {
    let (loads, odds): (Vec<i64>, _) = (network.towers.iter().map(|tower| tower.load.kbps()).collect(), rng.u8(1..=3));
    for tower in &mut network.towers {
        let limit = (loads[rng.usize(..loads.len())] * rng.i64(1..=8) / 2).clamp(1, Bandwidth::MAX.kbps());
        tower.fibre_capacity = (rng.u8(..3) < odds).then_some(Bandwidth::from_kbps(limit));
    }
    network
}

fn network_with(rng: &mut Rng, max_towers: usize, bandwidth: impl Fn(&mut Rng, i64) -> Bandwidth) -> Network {
    let count = rng.usize(1..=max_towers);
    let restricted = rng.bool();
    let special = [Role::Existing, Role::Required, Role::Forbidden, Role::Junction];
    let towers = (0..count)
        .map(|index| Tower {
            load: bandwidth(rng, 100),
            cost: f64::from(rng.u32(0..=10)) * 1e4,
            value: f64::from(rng.u32(0..=4)) / 4.0,
            potential: f64::from(rng.u32(0..=4)) / 4.0,
            role: special.get(rng.usize(..14)).copied().filter(|_| restricted).unwrap_or_default(),
            assumed: Assumed::default(),
            ..Tower::new(format!("T{index}"))
        })
        .collect();
    let most_mbps = [60, 200, 600][rng.usize(..3)];
    let links = (0..rng.usize(0..=3 * count))
        .map(|_| Link::new(rng.usize(..count), rng.usize(..count), bandwidth(rng, most_mbps)))
        .filter(|link| link.from != link.to)
        .collect();
    Network { towers, links, ..Network::default() }
}
