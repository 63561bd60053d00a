//! The towers that no radio reaches, and the higher mast that would help each.

use petgraph::unionfind::UnionFind;
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::catalogue::Catalogue;
use super::{go_on, is_site, mast};
use crate::estimate::sight::{ASSUMED_GHZ, Antenna, Profile, Verdict};
use crate::estimate::terrain::Terrain;
use crate::estimate::{Error, radio};
use crate::network::{Network, Role};
use crate::search::Cancel;

/// A tower's higher mast is tried against this many of the nearest towers that are reached.
const PARTNERS: usize = 40;

/// A tower that no chain of links and hops joins to fibre.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Unreached {
    /// Its index.
    pub tower: usize,
    /// How many towers it can be joined to, itself included. A remedy for one helps them all.
    pub group_size: usize,
    /// The first of those, which tells the group.
    pub group: usize,
    /// What would join it to a tower that is reached.
    pub remedy: Remedy,
}

/// What would help a tower that nothing reaches.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Remedy {
    /// A higher mast.
    Raise {
        /// What it lacks for a clear path, in whole metres.
        metres: f64,
        /// The tower that it then sees.
        partner: usize,
    },
    /// Terrain with no voids, without which no height can be worked out.
    Terrain,
    /// A relay or a longer hop: no tower that is reached is near enough.
    Relay,
    /// A longitude and a latitude.
    Position,
}

/// Those that lack the least height first.
pub(super) fn unreached(
    network: &Network,
    terrain: &Terrain,
    links_and_hops: impl Iterator<Item = [usize; 2]>,
    catalogue: &Catalogue,
    within_km: f64,
    cancel: &Cancel,
) -> Result<Vec<Unreached>, Error> {
    let count = network.towers.len();
    let mut joined = UnionFind::<usize>::new(count);
    for [a, b] in links_and_hops {
        joined.union(a, b);
    }
    let (groups, sites) = (joined.into_labeling(), || (0..count).filter(|&tower| is_site(network, tower)));
    let (mut sizes, mut firsts, mut is_reached) = (vec![0; count], vec![count; count], vec![false; count]);
    for tower in sites() {
        let group = groups[tower];
        (sizes[group], firsts[group]) = (sizes[group] + 1, firsts[group].min(tower));
        is_reached[group] |= network.towers[tower].role == Role::Existing;
    }
    if !is_reached.contains(&true) {
        sites().rev().max_by_key(|&it| sizes[groups[it]]).into_iter().for_each(|it| is_reached[groups[it]] = true);
    }
    let (reached, cut_off): (Vec<usize>, Vec<usize>) = sites().partition(|&tower| is_reached[groups[tower]]);

    let place = |antenna: Antenna| network.coordinates.in_space(antenna.position);
    let partner = |tower: usize| mast(network, tower).map(|it| GeomWithData::new(place(it), (tower, it)));
    let partners = RTree::bulk_load(reached.into_iter().filter_map(partner).collect());
    let remedy = |tower: usize| -> Result<Remedy, Error> {
        go_on(cancel)?;
        let Some(own) = mast(network, tower) else { return Ok(Remedy::Position) };
        let is_near = |other: &Antenna| network.coordinates.distance_m(own.position, other.position) <= 1e3 * within_km;
        let near = partners.nearest_neighbor_iter(place(own)).map(|it| it.data).take_while(|it| is_near(&it.1));
        let mut best = Remedy::Relay;
        for (partner, other) in near.take(PARTNERS) {
            let profile = Profile::new(terrain, [own, other])?;
            let Some(metres) = profile.sight(ASSUMED_GHZ).raise.map(|raise| raise.one[0].ceil()) else {
                best = if best == Remedy::Relay { Remedy::Terrain } else { best };
                continue;
            };
            let holds = || {
                let raised = profile.with_antennas([Antenna { height: own.height + metres, ..own }, other])?;
                let in_sight =
                    |ghz| Some(raised.sight(ghz)).filter(|it| it.verdict != Verdict::Blocked)?.diffraction_db;
                catalogue.offers(&radio::path(network, [tower, partner], Some(&raised))?, in_sight).pop()
            };
            if !matches!(best, Remedy::Raise { metres: least, .. } if least <= metres) && holds().is_some() {
                best = Remedy::Raise { metres, partner };
            }
        }
        Ok(best)
    };
    let describe = |tower: usize| {
        Ok(Unreached { tower, group_size: sizes[groups[tower]], group: firsts[groups[tower]], remedy: remedy(tower)? })
    };
    let mut unreached: Vec<Unreached> = cut_off.into_par_iter().map(describe).collect::<Result<_, Error>>()?;
    let lack = |it: &Unreached| if let Remedy::Raise { metres, .. } = it.remedy { metres } else { f64::INFINITY };
    unreached.sort_by(|a, b| lack(a).total_cmp(&lack(b)));
    Ok(unreached)
}
