//! The thesis's test cases: sites on a grid of 100 by 100 km, where each pair's demand is the sum of two weights.
//!
//! The thesis set its medium demand by hand, so that trees are barely feasible, and its figures are lost. Ours follows
//! that rule by formula. Source: Thomadsen 2002, sections 11.2 and 12.1.

use std::collections::HashSet;

use super::matrix::pairs;
use super::{Brief, Error, Tariff};
use crate::network::{Bandwidth, Demand, Network, Position, Tower};

const GRID_KM: u32 = 100;
/// Every pair has a demand, so this makes half a million.
const MOST_SITES: usize = 1000;
const PRIMARY_MBPS: i64 = 400;
const SECONDARY_MBPS: i64 = 100;

/// How much traffic a generated case has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Intensity {
    /// Half of medium.
    Light,
    /// Trees are barely feasible.
    Medium,
    /// From 30% to 50% more than medium.
    Heavy,
}

impl Brief {
    /// The prices and the capacities of the thesis's table 12.1.
    pub(crate) fn of_thesis() -> Self {
        let tariff = |setup_per_km, flow_per_km, mbps: i64| Tariff {
            setup_per_km,
            flow_per_km,
            capacity: Some(Bandwidth::from_kbps(1000 * mbps)),
        };
        Self {
            primary: tariff(400.0, 1.0, PRIMARY_MBPS),
            secondary: tariff(200.0, 2.0, SECONDARY_MBPS),
            ..Self::default()
        }
    }
}

/// The thesis's number of groups: the root of the number of sites, or a little less.
pub(super) fn usual_groups(sites: usize) -> usize {
    match sites {
        0..15 => sites.min(3),
        15..=25 => 4,
        _ => (sites - 1).isqrt(),
    }
}

/// In Mbit/s.
fn total_demand(sites: usize, intensity: Intensity) -> f64 {
    let (count, groups) = (sites as f64, usual_groups(sites) as f64);
    // A star's trunk carries all that leaves a group, and the busiest site has half as much again as the mean.
    let fills_primary = PRIMARY_MBPS as f64 * groups * groups / (2.0 * (groups - 1.0));
    let fills_secondary = SECONDARY_MBPS as f64 * count / 3.0;
    let medium = (0.9 * fills_primary).min(if sites < 15 { 1.1 } else { 0.8 } * fills_secondary);
    match (intensity, sites) {
        (Intensity::Light, _) => 0.5 * medium,
        (Intensity::Medium, _) => medium,
        (Intensity::Heavy, 0..15) => 1.3 * medium,
        (Intensity::Heavy, 15..45) => 1.4 * medium,
        (Intensity::Heavy, _) => 1.5 * medium,
    }
}

/// A synthetic network with demands and no links.
pub(crate) fn generate(sites: usize, intensity: Intensity, seed: u64) -> Result<Network, Error> {
    if !(2..=MOST_SITES).contains(&sites) {
        return Err(Error::Brief(format!("a backbone case has from 2 to {MOST_SITES} sites")));
    }
    let (mut rng, mut taken) = (fastrand::Rng::with_seed(seed), HashSet::new());
    let points =
        std::iter::repeat_with(|| (rng.u32(..GRID_KM), rng.u32(..GRID_KM))).filter(|&point| taken.insert(point));
    let tower = |(number, (x, y)): (usize, (u32, u32))| Tower {
        position: Some(Position { x: 1000.0 * f64::from(x), y: 1000.0 * f64::from(y) }),
        load: Bandwidth::ZERO,
        ..Tower::new(format!("S{number}"))
    };
    let mut towers: Vec<Tower> = (1..=sites).zip(points).map(tower).collect();
    let weights: Vec<f64> = (0..sites).map(|_| 1.0 - rng.f64()).collect();
    let kbps_per_weight = 1000.0 * total_demand(sites, intensity) / ((sites - 1) as f64 * weights.iter().sum::<f64>());
    let mut demands = Vec::new();
    for (a, b) in pairs(sites) {
        let traffic = Bandwidth::from_kbps(((weights[a] + weights[b]) * kbps_per_weight).round().max(1.0) as i64);
        demands.push(Demand { from: towers[a].id.clone(), to: towers[b].id.clone(), traffic });
        for end in [a, b] {
            (towers[end].load, towers[end].assumed.load) = (towers[end].load + traffic, false);
        }
    }
    let demand = format!("{intensity:?}").to_lowercase();
    let description = format!(
        "Made by Thomadsen's generator with seed {seed}, at {demand} demand for {} groups and the thesis's capacities.",
        usual_groups(sites)
    );
    let name = format!("Backbone case of {sites} sites");
    Ok(Network { name, description, synthetic: true, towers, demands, ..Network::default() })
}
