//! What terrain says about a network as it stands.

use rayon::prelude::*;

use super::{Antenna, Profile, Verdict};
use crate::estimate::terrain::{Error, Terrain, locality};
use crate::network::{Bandwidth, Finding, FindingKind, Link, LinkClass, Network, Role, Subject};
use crate::search::Cancel;

/// Which of the towers that have a position stand on known ground.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Cover {
    pub covered: usize,
    pub uncovered: Vec<usize>,
}

pub(crate) fn cover(network: &Network, terrain: &Terrain, cancel: &Cancel) -> Result<Cover, Error> {
    let masts = (0..network.towers.len()).filter(|&tower| network.towers[tower].role != Role::Junction);
    let (towers, places): (Vec<_>, Vec<_>) =
        masts.filter_map(|it| Some((it, Antenna::of(network, it)?.position))).unzip();
    let grounds = towers.into_iter().zip(terrain.grounds(&places, cancel)?);
    let uncovered: Vec<usize> = grounds.filter(|(_, ground)| ground.is_nan()).map(|(tower, _)| tower).collect();
    Ok(Cover { covered: places.len() - uncovered.len(), uncovered })
}

/// Whether a link is in service, and may be a radio's: fibre, and whatever follows a course, needs no sight.
fn needs_sight(network: &Network, link: &Link) -> bool {
    let is_in_street = [link.from, link.to].iter().any(|&end| network.towers[end].role == Role::Junction);
    link.capacity > Bandwidth::ZERO && link.class() == LinkClass::Legacy && link.course.len() <= 2 && !is_in_street
}

/// A finding for each radio link in service that the terrain blocks. Such a link keeps its capacity, since the terrain
/// or an assumed height may be what is wrong.
///
/// # Errors
/// If a file turns out to be damaged.
pub fn blocked_links(network: &Network, terrain: &Terrain) -> Result<Vec<Finding>, Error> {
    let radios = network.links.iter().enumerate().filter(|(_, link)| !terrain.is_empty() && needs_sight(network, link));
    let mut paths: Vec<_> =
        radios.filter_map(|(at, it)| Some((at, Antenna::pair(network, [it.from, it.to])?))).collect();
    paths.sort_by_cached_key(|(_, ends)| locality(ends[0].position));
    let judge = |(link, ends): (usize, [Antenna; 2])| {
        // Whether the ray is cut does not depend on the frequency.
        let profile = Profile::new(terrain, ends)?;
        let is_blocked = profile.sight(super::ASSUMED_GHZ).verdict == Verdict::Blocked;
        Ok(is_blocked.then(|| (link, finding(network, link, &profile))))
    };
    let found: Result<Vec<_>, Error> =
        paths.into_iter().par_bridge().map(judge).filter_map(Result::transpose).collect();
    let mut found = found?;
    found.sort_unstable_by_key(|&(link, _)| link);
    Ok(found.into_iter().map(|(_, finding)| finding).collect())
}

fn finding(network: &Network, link: usize, profile: &Profile) -> Finding {
    let [from, to] = [network.links[link].from, network.links[link].to].map(|end| network.towers[end].label());
    let excess = profile.points(super::ASSUMED_GHZ).filter_map(|point| Some((point.km, -point.headroom()?)));
    let (km, metres) = excess.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
    let masts = match profile.antennas().iter().any(|antenna| antenna.is_height_assumed) {
        true => format!(", with an assumed mast of {} m", super::ASSUMED_HEIGHT_M),
        false => String::new(),
    };
    let message = format!(
        "the link from {from:?} to {to:?} looks blocked: the ground is {} m above its ray at {km:.1} km{masts}; \
         it keeps its capacity",
        metres.ceil()
    );
    Finding { kind: FindingKind::Blocked, subject: Subject::Link(link), message }
}
