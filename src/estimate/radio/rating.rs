//! The budget of a network's link: from what it states, the catalogue for the rest, and the terrain if there is any.

use rayon::prelude::*;

use super::{Budget, Path, air};
use crate::estimate::sight::{ASSUMED_GHZ, ASSUMED_HEIGHT_M, Antenna, Profile, Sight, Verdict};
use crate::estimate::terrain::{Error, Terrain, locality};
use crate::network::{
    Bandwidth, Coordinates, Equipment, Figure, HasFigures, Link, LinkClass, Network, Polarisation, Provenance, Radio,
    RadioSettings, Role,
};

/// What is known of one link's radio path.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rating {
    /// In a straight line, if both ends have a position.
    pub km: Option<f64>,
    /// At the radio's frequency, or with no radio at [`ASSUMED_GHZ`].
    pub sight: Sight,
    /// A row of the catalogue, with all that the link states in place of its own figures. It is `None` for fibre, and
    /// where no frequency from 1 to 100 GHz is known.
    pub radio: Option<Radio>,
    /// The names of the radio's figures that the link does not state.
    pub filled_in: Vec<&'static str>,
    /// It needs the radio and the length. Unknown terrain takes nothing.
    pub budget: Option<Budget>,
}

/// Whether it carries traffic today, or would if its radios held.
pub(crate) fn is_built(link: &Link) -> bool {
    link.capacity > Bandwidth::ZERO || link.provenance(Figure::Capacity) != Provenance::Stated
}

/// A link that states nothing is taken for a radio's, unless it is fibre or runs along a street.
pub(crate) fn may_be_radio(network: &Network, link: &Link) -> bool {
    let states_radio = link.equipment().frequency.is_some() || link.equipment().radio.is_some();
    let is_in_street = [link.from, link.to].iter().any(|&end| network.towers[end].role == Role::Junction);
    match link.stated_class {
        Some(LinkClass::Fibre) => false,
        _ => states_radio || link.class() == LinkClass::Legacy && link.course.len() <= 2 && !is_in_street,
    }
}

/// Whether a link with an assumed capacity has all that a rating needs.
pub(crate) fn can_rate_assumed_links(network: &Network) -> bool {
    network.links.iter().any(|link| link.capacity_assumed && Rating::new(network, link, None).budget.is_some())
}

impl Rating {
    /// `profile` is the link's, if there is terrain. A hop that is only on offer has the first of its radios.
    pub fn new(network: &Network, link: &Link, profile: Option<&Profile>) -> Self {
        let offered = (0..link.options.len()).find(|&it| !is_built(link) && link.offered_radio(it).is_some());
        offered.and_then(|option| Self::of_option(network, link, option, profile)).unwrap_or_else(|| {
            let radio = may_be_radio(network, link).then(|| complete(link.equipment(), &network.estimates.radio));
            Self::with(network, link, radio.flatten(), profile)
        })
    }

    /// The same with the radio that an option buys; `None` unless the catalogue has that.
    pub fn of_option(network: &Network, link: &Link, option: usize, profile: Option<&Profile>) -> Option<Self> {
        let name = &link.offered_radio(option)?.name;
        let radio = network.estimates.radio.catalogue().find(|radio| radio.is_called(name))?;
        Some(Self::with(network, link, Some((radio.clone(), Vec::new())), profile))
    }

    fn with(network: &Network, link: &Link, radio: Option<Completed>, profile: Option<&Profile>) -> Self {
        let (radio, filled_in) = radio.unzip();
        let ghz = radio.as_ref().map_or(ASSUMED_GHZ, |radio| radio.frequency);
        let (sight, path) =
            (profile.map_or(Sight::UNKNOWN, |it| it.sight(ghz)), path(network, [link.from, link.to], profile));
        let budget = radio.as_ref().zip(path).map(|(radio, path)| {
            let path = Path { diffraction_db: sight.diffraction_db.unwrap_or(0.0), ..path };
            Budget::new(radio, &path, &network.estimates.radio)
        });
        Self { km: path.map(|path| path.km), sight, radio, filled_in: filled_in.unwrap_or_default(), budget }
    }

    /// What the budget allows, in Mbit/s. It is `None` too where the terrain blocks the path by an unknown amount.
    pub fn capacity_mbps(&self) -> Option<f64> {
        let is_unknown = self.sight.verdict == Verdict::Blocked && self.sight.diffraction_db.is_none();
        self.budget.as_ref().filter(|_| !is_unknown).map(Budget::capacity_mbps)
    }
}

/// A clear path between two towers. Ground of unknown height is at sea level, where multipath is worst.
pub(in crate::estimate) fn path(network: &Network, ends: [usize; 2], profile: Option<&Profile>) -> Option<Path> {
    let towers = ends.map(|end| &network.towers[end]);
    let (a, b) = (towers[0].position?, towers[1].position?);
    let known = profile.map_or([None; 2], Profile::antenna_altitudes);
    let ground = |end: usize| towers[end].altitude.or(towers[1 - end].altitude).unwrap_or(0.0);
    let antenna = |end: usize| known[end].unwrap_or(ground(end) + towers[end].height.unwrap_or(ASSUMED_HEIGHT_M));
    let path = Path { antennas_m: [0, 1].map(antenna), ..Path::new(network.coordinates.distance_m(a, b) / 1e3) };
    Some(if network.coordinates == Coordinates::Degrees { Path { latitude: a.y.midpoint(b.y), ..path } } else { path })
}

/// A radio, and the names of the figures that were filled in.
type Completed = (Radio, Vec<&'static str>);

fn complete(stated: &Equipment, settings: &RadioSettings) -> Option<Completed> {
    let named = stated.radio.as_ref().and_then(|name| settings.catalogue().find(|radio| radio.is_called(name)));
    let frequency = stated.frequency.or(named.map(|radio| radio.frequency)).or(settings.frequency);
    let frequency = frequency.filter(|ghz| Radio::FREQUENCIES.contains(ghz))?;
    let like = named.or_else(|| Radio::nearest(settings.catalogue(), frequency))?;
    let gain_at = |end: usize| stated.gains[end].or(stated.dishes[end].map(|dish| air::dish_gain_dbi(dish, frequency)));
    // A budget takes only the sum of the two gains.
    let gain = [0, 1].into_iter().filter_map(gain_at).reduce(f64::midpoint);
    let (channel_width, polarisation) =
        (stated.channel_width.unwrap_or(like.channel_width), stated.polarisation.unwrap_or(like.polarisation));
    let spectrum = |mhz: f64, polarisation| if polarisation == Polarisation::Both { 2.0 * mhz } else { mhz };
    let more_spectrum = spectrum(channel_width, polarisation) / spectrum(like.channel_width, like.polarisation);
    let radio = Radio {
        frequency,
        channel_width,
        polarisation,
        modulation: stated.modulation.unwrap_or(like.modulation),
        dish: stated.dishes[0].or(stated.dishes[1]).unwrap_or(like.dish),
        gain: gain.or(like.gain),
        tx_power: stated.tx_power.unwrap_or(like.tx_power),
        // A power that is stated is the one in use, whatever the usual limit.
        max_eirp: like.max_eirp.filter(|_| stated.tx_power.is_none()),
        max_rate: like.max_rate.map(|mbps| (mbps * more_spectrum).round()),
        ..like.clone()
    };
    let is_stated = [
        ("frequency", stated.frequency.is_some() || named.is_some()),
        ("channel width", stated.channel_width.is_some()),
        ("polarisation", stated.polarisation.is_some()),
        ("modulation", stated.modulation.is_some()),
        ("dish", gain.is_some()),
        ("power", stated.tx_power.is_some()),
        ("noise figure", false),
    ];
    Some((radio, is_stated.into_iter().filter(|it| !it.1).map(|it| it.0).collect()))
}

/// The ground under a link, if there is terrain and its towers are on Earth.
pub(crate) fn profile(network: &Network, link: &Link, terrain: &Terrain) -> Result<Option<Profile>, Error> {
    let antennas = Antenna::pair(network, [link.from, link.to]).filter(|_| !terrain.is_empty());
    antennas.map(|antennas| Profile::new(terrain, antennas)).transpose()
}

/// Rates every link, in order and on all cores. `terrain` may be empty.
///
/// # Errors
/// If a terrain file turns out to be damaged.
pub fn rate_links(network: &Network, terrain: &Terrain) -> Result<Vec<Rating>, Error> {
    let mut order: Vec<(usize, &Link)> = network.links.iter().enumerate().collect();
    // Near links need the same few blocks of terrain.
    order.sort_by_cached_key(|(_, link)| network.towers[link.from].position.map(locality));
    let rate = |(index, link): (usize, &Link)| {
        let profile = if may_be_radio(network, link) { profile(network, link, terrain)? } else { None };
        Ok((index, Rating::new(network, link, profile.as_ref())))
    };
    let mut ratings: Vec<_> = order.into_par_iter().map(rate).collect::<Result<_, Error>>()?;
    ratings.sort_unstable_by_key(|&(index, _)| index);
    Ok(ratings.into_iter().map(|(_, rating)| rating).collect())
}

/// For each link, the capacity that [`Rule::Radios`](crate::network::Rule::Radios) gives it, if any.
pub(in crate::estimate) fn capacities(network: &Network, terrain: &Terrain) -> Result<Vec<Option<f64>>, Error> {
    let capacity = |(link, rating): (&Link, Rating)| match rating.sight.verdict {
        _ if !is_built(link) => None,
        // The link is there, so it is the terrain or a height that is wrong.
        Verdict::Blocked => (link.provenance(Figure::Capacity) == Provenance::Estimated).then(|| link.capacity.mbps()),
        _ => rating.capacity_mbps(),
    };
    Ok(network.links.iter().zip(rate_links(network, terrain)?).map(capacity).collect())
}
