//! Radio hops that could be built between towers in sight, and larger radios for the links that stand.
//!
//! A hop is a legacy link with no capacity, and an option for each radio that is worth buying on it. `docs/radio.md`
//! says which pairs get one.

mod catalogue;
mod reach;
#[cfg(test)]
mod tests;
mod thinning;

use std::collections::{HashMap, HashSet};

use rayon::prelude::*;

use super::Error;
use super::radio::{self, Path};
use super::sight::{ASSUMED_GHZ, Antenna, Pair, Verdict, pairs_in_sight};
use super::terrain::Terrain;
use crate::network::{Bandwidth, Link, LinkClass, LinkOption, Network, OfferedRadio, Role};
use crate::search::Cancel;
use catalogue::{Catalogue, Offer};
pub use reach::{Remedy, Unreached};

/// Which hops to offer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// No new hop is longer.
    pub within_km: f64,
    /// Whether every pair in sight gets a hop, rather than a few for each tower.
    pub offers_all: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { within_km: 20.0, offers_all: false }
    }
}

/// What [`propose`] found.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Proposal {
    /// The pairs within the distance that see each other.
    pub in_sight: usize,
    /// Those that the terrain blocks.
    pub blocked: usize,
    /// Those with a void or no terrain between them.
    pub unknown: usize,
    /// The hops on offer, with any that were on offer before.
    pub hops: usize,
    /// The links in service that can get a larger radio.
    pub upgrades: usize,
    /// The towers that neither links in service nor any hop can join to fibre, or with no fibre, to most of the others.
    pub unreached: Vec<Unreached>,
    /// By their indices, which are past the network's for the new ones.
    pub(crate) changed: Vec<(usize, Link)>,
    /// The earlier hops on which nothing is left to buy, in rising order.
    pub(crate) withdrawn: Vec<usize>,
}

impl Proposal {
    /// Whether the network has all of it already.
    pub fn changes_nothing(&self) -> bool {
        self.changed.is_empty() && self.withdrawn.is_empty()
    }

    /// Puts the offer into the network that it was made for, in place of any earlier one.
    pub fn apply_to(&self, network: &mut Network) {
        for (index, link) in self.changed.iter().cloned() {
            match network.links.get_mut(index) {
                Some(old) => *old = link,
                None => network.links.push(link),
            }
        }
        let mut indices = 0..;
        network.links.retain(|_| indices.next().is_some_and(|index| self.withdrawn.binary_search(&index).is_err()));
        network.estimates.hops_basis = (self.hops + self.upgrades > 0).then(|| basis(network));
    }
}

/// Whether a mast or the clutter has changed since hops were proposed, so that their rates may no longer hold.
pub fn is_outdated(network: &Network) -> bool {
    network.estimates.hops_basis.is_some_and(|then| then != basis(network))
}

/// Documents keep it, so it must never change. The order of the towers plays no part.
fn basis(network: &Network) -> u64 {
    let mix = |hash: u64, figure: Option<f64>| {
        let hash = (hash ^ figure.map_or(u64::MAX, |it| (it + 0.0).to_bits())).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        hash ^ (hash >> 29)
    };
    let sites = (0..network.towers.len()).filter(|&tower| is_site(network, tower)).map(|tower| &network.towers[tower]);
    let masts = sites.filter_map(|it| Some([Some(it.position?.x), Some(it.position?.y), it.height, it.altitude]));
    let clutter = mix(0, Some(network.estimates.terrain.clutter_m));
    masts.map(|mast| mast.into_iter().fold(1, mix)).fold(clutter, u64::wrapping_add)
}

/// A pair in sight on which some radio holds.
#[derive(Clone, Copy, Debug)]
struct Candidate {
    pair: Pair,
    /// What its largest radio carries.
    most: Bandwidth,
    /// For each end, the most of its load that a unit of money carries away.
    worth: [f32; 2],
}

/// Finds what radios can do for a network, under its [`RadioSettings`](crate::network::RadioSettings).
///
/// `on_progress` gets the share of the work that is done, on any thread.
///
/// # Errors
/// If the settings are out of range, no radio has a price, a terrain file is damaged, or it is cancelled.
pub fn propose(
    network: &Network,
    terrain: &Terrain,
    settings: &Settings,
    cancel: &Cancel,
    on_progress: &(dyn Fn(f64) + Sync),
) -> Result<Proposal, Error> {
    /// The share of the time that the lines of sight take.
    const SIGHT: f64 = 0.7;
    let catalogue = Catalogue::new(&network.estimates.radio)?;
    let antennas: Vec<_> = (0..network.towers.len()).map(|tower| mast(network, tower)).collect();
    let lowest_ghz = network.estimates.radio.catalogue().map(|radio| radio.frequency).fold(ASSUMED_GHZ, f64::min);
    let pairs = pairs_in_sight(terrain, &antennas, settings.within_km, lowest_ghz, cancel, &|share| {
        on_progress(SIGHT * share)
    })?;
    let offers_on = |pair: &Pair| {
        let antennas_m = pair.ends.map(|end| pairs.antenna_altitudes[end].unwrap_or_default());
        let path = radio::path(network, pair.ends, None).map(|path| Path { antennas_m, ..path });
        path.map(|path| catalogue.offers(&path, |ghz| pair.diffraction_db(ghz))).unwrap_or_default()
    };

    let standing: HashSet<[usize; 2]> =
        network.links.iter().filter(|link| radio::is_built(link)).map(Link::pair).collect();
    let candidate = |&pair: &Pair| {
        let offers = if standing.contains(&pair.ends) { Vec::new() } else { offers_on(&pair) };
        let worth = pair.ends.map(|end| {
            let carried = |offer: &Offer| offer.radio.added.min(network.towers[end].offered_load()).mbps();
            offers.iter().map(|offer| carried(offer) / offer.price.max(1.0)).fold(0.0, f64::max) as f32
        });
        Some(Candidate { pair, most: offers.last()?.radio.added, worth })
    };
    let mut candidates = Vec::new();
    let batch = pairs.open.len().div_ceil(50).max(1000);
    for (some, done) in pairs.open.chunks(batch).zip((0..).step_by(batch)) {
        go_on(cancel)?;
        on_progress(SIGHT + 0.2 * done as f64 / pairs.open.len() as f64);
        candidates.par_extend(some.par_iter().filter_map(candidate));
    }

    // A hop that is there already stays, since a saved plan may have bought it.
    let is_hop =
        |link: &Link| !radio::is_built(link) && link.class() == LinkClass::Legacy && radio::may_be_radio(network, link);
    let earlier = network.links.iter().enumerate().rev().filter(|(_, link)| is_hop(link));
    let earlier: HashMap<[usize; 2], usize> = earlier.map(|(index, link)| (link.pair(), index)).collect();
    let mut is_chosen = match settings.offers_all {
        true => vec![true; candidates.len()],
        false => thinning::choose(network, &candidates, cancel)?,
    };
    is_chosen.iter_mut().zip(&candidates).for_each(|(chosen, it)| *chosen |= earlier.contains_key(&it.pair.ends));

    let unknown = pairs.open.iter().filter(|pair| pair.verdict(ASSUMED_GHZ) == Verdict::Unknown).count();
    let mut proposal =
        Proposal { in_sight: pairs.open.len() - unknown, blocked: pairs.blocked, unknown, ..Proposal::default() };
    let mut offers = upgrades(network, terrain, &catalogue, cancel)?;
    let carries = |&(link, larger): &(&Link, &Vec<Offer>)| link.capacity > Bandwidth::ZERO || !larger.is_empty();
    let joined = network.links.iter().zip(&offers).filter(carries).map(|(link, _)| link.pair());
    let joined = joined.chain(candidates.iter().map(|it| it.pair.ends));
    proposal.unreached = reach::unreached(network, terrain, joined, &catalogue, settings.within_km, cancel)?;

    let mut added = Vec::new();
    for (Candidate { pair, .. }, _) in candidates.iter().zip(is_chosen).filter(|it| it.1) {
        match earlier.get(&pair.ends) {
            Some(&index) => offers[index] = offers_on(pair),
            None => {
                let hop = Link::new(pair.ends[0], pair.ends[1], Bandwidth::ZERO);
                added.push(offering(Link { stated_class: Some(LinkClass::Legacy), ..hop }, offers_on(pair)));
            }
        }
    }
    for ((index, old), offers) in network.links.iter().enumerate().zip(offers) {
        if offers.is_empty() && old.equipment().offered.is_empty() {
            continue;
        }
        let new = offering(old.clone(), offers);
        let count = if radio::is_built(old) { &mut proposal.upgrades } else { &mut proposal.hops };
        *count += usize::from(!new.equipment().offered.is_empty());
        if is_hop(old) && new.options.is_empty() && new.attributes.is_empty() {
            proposal.withdrawn.push(index);
        } else if new != *old {
            proposal.changed.push((index, new));
        }
    }
    proposal.hops += added.len();
    proposal.changed.extend((network.links.len()..).zip(added));
    on_progress(1.0);
    Ok(proposal)
}

fn go_on(cancel: &Cancel) -> Result<(), Error> {
    if cancel.is_cancelled() { Err(super::terrain::Error::Cancelled.into()) } else { Ok(()) }
}

/// The antenna of a tower that can have a hop. The points that roads add cannot.
fn mast(network: &Network, tower: usize) -> Option<Antenna> {
    Antenna::of(network, tower).filter(|_| is_site(network, tower))
}

fn is_site(network: &Network, tower: usize) -> bool {
    network.towers[tower].role != Role::Junction && !network.towers[tower].is_road_point()
}

/// For each link in service, the radios that would carry more in place of its own.
///
/// That a link stands shows that unknown ground is no obstacle, but nothing is offered where it looks blocked.
fn upgrades(
    network: &Network,
    terrain: &Terrain,
    catalogue: &Catalogue,
    cancel: &Cancel,
) -> Result<Vec<Vec<Offer>>, Error> {
    let larger = |link: &Link| {
        go_on(cancel)?;
        if !radio::is_built(link) || !radio::may_be_radio(network, link) {
            return Ok(Vec::new());
        }
        let profile = radio::profile(network, link, terrain)?;
        let Some(path) = radio::path(network, [link.from, link.to], profile.as_ref()) else { return Ok(Vec::new()) };
        let mut offers = catalogue.offers(&path, |ghz| match profile.as_ref().map(|profile| profile.sight(ghz)) {
            Some(sight) if sight.verdict == Verdict::Blocked => None,
            sight => Some(sight.and_then(|sight| sight.diffraction_db).unwrap_or(0.0)),
        });
        offers.iter_mut().for_each(|offer| offer.radio.added = offer.radio.added - link.capacity);
        offers.retain(|offer| offer.radio.added > Bandwidth::ZERO);
        Ok(offers)
    };
    network.links.par_iter().map(larger).collect()
}

/// The link with these radios in place of those that it offered. The planner's own options stay.
fn offering(mut link: Link, mut offers: Vec<Offer>) -> Link {
    let own = (0..link.options.len()).filter(|&option| link.offered_radio(option).is_none());
    link.options = own.map(|option| link.options[option]).collect();
    // What an option adds is what tells its radio.
    offers.retain(|offer| link.options.iter().all(|own| own.added != Some(offer.radio.added)));
    link.options.extend(offers.iter().map(|offer| LinkOption::new(Some(offer.radio.added), offer.price)));
    let offered: Vec<OfferedRadio> = offers.into_iter().map(|offer| offer.radio).collect();
    link.edit_equipment(|it| it.offered = offered);
    link
}
