//! Hub and spoke: a backbone of hubs, spokes on the hubs, and a second hop behind some spokes.
//!
//! The shares are those that Hubmer gives for a real Austrian network.

use std::f64::consts::TAU;

use fastrand::Rng;

use super::{Generator, SPACING_M, Site, between, mesh, random_link, random_tower, step};
use crate::network::{Link, Role, Tower};

/// Towers with three links or more.
const HUB_SHARE: f64 = 0.194;
/// Towers that are neither a hub nor next to one.
const SECOND_HOP_SHARE: f64 = 0.19;
const TOWERS_PER_LARGE_HUB: usize = 1500;
const TOWERS_PER_SINK: usize = 100;
const COST: f64 = 50_000.0;

pub(super) fn generate(settings: &Generator, rng: &mut Rng) -> (Vec<Tower>, Vec<Link>) {
    let share = |share: f64| (settings.towers as f64 * share).round() as usize;
    let hubs = share(HUB_SHARE).max(1).min(settings.towers);
    let second_hops = share(SECOND_HOP_SHARE);
    let mut sites = settings.scatter(hubs, rng);
    let mut pairs = mesh::neighbours(&sites, settings, rng);
    let backbone = pairs.len();

    let mut bearings = Vec::new();
    for (hub, spokes) in deal_spokes(settings.towers - hubs - second_hops, hubs, &pairs, rng).into_iter().enumerate() {
        let reach = SPACING_M * (spokes as f64).sqrt() * if sites[hub].in_city { 0.25 } else { 0.6 };
        let turn = rng.f64();
        for spoke in 0..spokes {
            let bearing = TAU * (turn + (spoke as f64 + 0.7 * rng.f64()) / spokes as f64);
            pairs.push([hub, sites.len()]);
            bearings.push((sites.len(), bearing));
            sites.push(Site { at: step(sites[hub].at, bearing, reach * between(rng, 0.3, 1.0)), ..sites[hub] });
        }
    }
    rng.shuffle(&mut bearings);
    for &(spoke, bearing) in &bearings[..second_hops] {
        let distance = SPACING_M * between(rng, 0.2, 0.6);
        pairs.push([spoke, sites.len()]);
        sites.push(Site { at: step(sites[spoke].at, bearing + between(rng, -0.6, 0.6), distance), ..sites[spoke] });
    }

    let mut towers: Vec<Tower> =
        sites.iter().enumerate().map(|(index, &site)| Tower { cost: COST, ..random_tower(index, site, rng) }).collect();
    // The hubs lie in random order, and the large ones are first: so these are small hubs anywhere.
    towers[..hubs].iter_mut().rev().take(settings.towers / TOWERS_PER_SINK).for_each(|hub| hub.role = Role::Existing);
    let mut links: Vec<Link> = pairs.into_iter().map(|ends| random_link(ends, &sites, rng)).collect();
    links[..backbone].iter_mut().for_each(|link| link.capacity = link.capacity + link.capacity);
    (towers, links)
}

/// How many spokes each hub gets: enough for three links, then a crowd for the first few, then at random.
fn deal_spokes(total: usize, hubs: usize, backbone: &[[usize; 2]], rng: &mut Rng) -> Vec<usize> {
    let mut spokes = vec![3_usize; hubs];
    backbone.iter().flatten().for_each(|&hub| spokes[hub] = spokes[hub].saturating_sub(1));
    let mut left = total;
    for wanted in &mut spokes {
        *wanted = left.min(*wanted);
        left -= *wanted;
    }
    for large in spokes.iter_mut().take((total + hubs).div_ceil(TOWERS_PER_LARGE_HUB)) {
        let crowd = rng.usize(100..=160).min(left / 3);
        *large += crowd;
        left -= crowd;
    }
    (0..left).for_each(|_| spokes[rng.usize(..hubs)] += 1);
    spokes
}
