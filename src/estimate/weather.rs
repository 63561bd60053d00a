//! What links carry in bad weather: as they state it, or else as the budgets of their radios say over a clear path.

use super::radio::{Mode, Rating};
use crate::network::{Bandwidth, Link, Network};

/// Heavy rain is that of the network's rain rate, which is exceeded for this percentage of the year.
pub(crate) const HEAVY_RAIN_PERCENT: f64 = 0.01;
/// The models of fading say nothing of shorter times, so no radio is taken to be down for less of the year.
pub(crate) const LEAST_OUTAGE_PERCENT: f64 = 0.001;

/// For `percent` of the year, a link carries at most `capacity`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fade {
    pub percent: f64,
    pub capacity: Bandwidth,
}

/// For each link, what it carries in heavy rain: the stated figure, or else what its radio keeps, or else its capacity.
///
/// It is never more than the capacity, and allows for the network's [conditions](Network::conditions).
pub fn capacities_in_rain(network: &Network) -> Vec<Bandwidth> {
    let (original, conditions) = (network.original(), network.conditions());
    let by_radio = |link: &Link| {
        let modes = Modes::of(Rating::new(original, link, None), link.capacity)?;
        Some(conditions.usable(modes.rate(modes.working.iter().find(|mode| mode.rain_percent <= HEAVY_RAIN_PERCENT))))
    };
    let in_rain = |(link, full): (&Link, &Link)| {
        link.stated_rain_capacity.or_else(|| by_radio(full)).map_or(link.capacity, |it| it.min(link.capacity))
    };
    network.links.iter().zip(&original.links).map(in_rain).collect()
}

/// The modulations that a radio falls back through.
struct Modes {
    /// Those that work in clear air, the highest first. There is at least one.
    working: Vec<Mode>,
    capacity: Bandwidth,
}

impl Modes {
    /// A link that stands although no mode should work has another radio than its rating, which then tells nothing.
    fn of(rating: Rating, capacity: Bandwidth) -> Option<Self> {
        let mut working = rating.budget?.modes;
        working.retain(|mode| mode.margin_db > 0.0);
        (!working.is_empty() && capacity > Bandwidth::ZERO).then_some(Self { working, capacity })
    }

    /// A link that is said to carry more than its radio could keeps the same share in each mode.
    fn rate(&self, mode: Option<&Mode>) -> Bandwidth {
        let share = mode.map_or(0.0, |mode| mode.mbps / self.working[0].mbps.min(self.capacity.mbps()));
        Bandwidth::from_kbps((share.min(1.0) * self.capacity.kbps() as f64).round() as i64)
    }

    fn outage_percent(mode: &Mode) -> f64 {
        (100.0 - mode.availability_percent()).max(LEAST_OUTAGE_PERCENT)
    }

    /// The percentage of the year for which no mode works.
    fn down_percent(&self) -> f64 {
        self.working.iter().map(Self::outage_percent).fold(100.0, f64::min)
    }

    /// When a mode fails, the next takes over.
    fn fallbacks(&self) -> Vec<Fade> {
        let fade = |pair: &[Mode]| Fade { percent: Self::outage_percent(&pair[0]), capacity: self.rate(pair.get(1)) };
        self.working.windows(2).map(fade).collect()
    }
}

/// Where a link's availability comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Basis {
    Stated,
    Radio,
    Assumed,
    /// It is taken never to be down.
    Unknown,
}

/// How a link fades once `option` is bought on it: the most frequent fade first, and each deeper than the one before.
///
/// `network` is under no conditions. An availability, stated or `assumed`, is that of the whole link. A capacity in
/// rain is that of what stands today, or on a route, of what is bought. It holds for [`HEAVY_RAIN_PERCENT`] of the year,
/// besides the time that the link is down.
pub(crate) fn fades(network: &Network, link: &Link, option: Option<usize>, assumed: Option<f64>) -> (Basis, Vec<Fade>) {
    let standing = (link.capacity, Modes::of(Rating::new(network, link, None), link.capacity));
    let bought = option.map(|option| {
        let added = link.options[option].added.unwrap_or(Bandwidth::MAX);
        (added, Rating::of_option(network, link, option, None).and_then(|rating| Modes::of(rating, added)))
    });
    let parts: Vec<_> = [standing].into_iter().chain(bought).filter(|part| part.0 > Bandwidth::ZERO).collect();
    let (basis, availability) = match (link.availability, assumed) {
        (Some(_), _) => (Basis::Stated, link.availability),
        _ if parts.iter().any(|part| part.1.is_some()) => (Basis::Radio, None),
        (_, Some(_)) => (Basis::Assumed, assumed),
        _ => (Basis::Unknown, None),
    };
    let of_part = |(place, (capacity, modes)): (usize, &(Bandwidth, Option<Modes>))| {
        let down = availability.map(|percent| 100.0 - percent).or(modes.as_ref().map(Modes::down_percent));
        let mut fades = match link.stated_rain_capacity.filter(|_| place == 0) {
            Some(capacity) => vec![Fade { percent: down.unwrap_or(0.0) + HEAVY_RAIN_PERCENT, capacity }],
            None => modes.as_ref().map_or_else(Vec::new, Modes::fallbacks),
        };
        fades.extend(down.map(|percent| Fade { percent, capacity: Bandwidth::ZERO }));
        (*capacity, fades)
    };
    (basis, side_by_side(&parts.iter().enumerate().map(of_part).collect::<Vec<_>>()))
}

/// The fades of capacities, each with its own, that share a path and so the weather.
fn side_by_side(parts: &[(Bandwidth, Vec<Fade>)]) -> Vec<Fade> {
    let left_for = |percent: f64| {
        let of_part = |(full, fades): &(Bandwidth, Vec<Fade>)| {
            fades.iter().filter(|fade| fade.percent >= percent).fold(*full, |least, fade| least.min(fade.capacity))
        };
        Fade { percent, capacity: parts.iter().map(of_part).sum::<Bandwidth>().min(Bandwidth::MAX) }
    };
    let mut fades: Vec<Fade> = parts.iter().flat_map(|part| &part.1).map(|fade| left_for(fade.percent)).collect();
    fades.sort_by(|a, b| b.percent.total_cmp(&a.percent));
    let mut before = left_for(f64::INFINITY).capacity;
    fades.retain(|fade| fade.percent > 0.0 && fade.capacity < std::mem::replace(&mut before, fade.capacity));
    fades
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::{Conditions, LinkOption, Position, Tower};

    fn mbps(figure: f64) -> Bandwidth {
        Bandwidth::from_mbps(figure).unwrap()
    }

    /// 18 GHz in a climate of 42 mm/h. Over 10 km, the radio has 504 Mbit/s in clear air, and 258 in heavy rain.
    fn hop(km: f64, capacity: f64) -> Network {
        let tower = |id, x| Tower { position: Some(Position { x, y: 0.0 }), ..Tower::new(id) };
        let mut network = Network { towers: vec![tower("A", 0.0), tower("B", 1e3 * km)], ..Network::default() };
        network.links.push(Link::new(0, 1, mbps(capacity)));
        network.links[0].edit_equipment(|it| it.frequency = Some(18.0));
        network.estimates.radio.rain = Some(42.0);
        network
    }

    fn steps(network: &Network, option: Option<usize>) -> Vec<(f64, f64)> {
        let fades = fades(network, &network.links[0], option, None).1;
        fades.iter().map(|fade| ((1e6 * fade.percent).round() / 1e6, fade.capacity.mbps())).collect()
    }

    #[test]
    fn rain_leaves_what_the_radio_keeps() {
        for (km, capacity, right) in
            [(10.0, 504.0, 258.0), (10.0, 1008.0, 516.0), (10.0, 200.0, 200.0), (0.5, 900.0, 900.0)]
        {
            assert_eq!(capacities_in_rain(&hop(km, capacity)), [mbps(right)], "{km} km, {capacity} Mbit/s");
        }
        assert_eq!(capacities_in_rain(&hop(60.0, 400.0)), [Bandwidth::ZERO]);
        let half = Conditions { link_use_percent: 50.0, ..Conditions::default() };
        assert_eq!(capacities_in_rain(&half.apply(hop(10.0, 504.0)).unwrap()), [mbps(129.0)]);
    }

    #[test]
    fn a_radio_falls_through_its_modes_unless_the_link_says_otherwise() {
        let mut network = hop(10.0, 504.0);
        let ladder = steps(&network, None);
        assert_eq!(ladder.iter().map(|step| step.1).collect::<Vec<_>>(), [431.0, 347.0, 258.0, 168.0, 84.0, 0.0]);
        assert!(ladder.is_sorted_by(|a, b| a.0 > b.0) && ladder[2].0 > 0.01 && ladder[3].0 < 0.01);
        network.links[0].availability = Some(99.98);
        assert_eq!(steps(&network, None), [ladder[0], ladder[1], (0.02, 0.0)]);
        network.links[0].stated_rain_capacity = Some(mbps(100.0));
        assert_eq!(steps(&network, None), [(0.03, 100.0), (0.02, 0.0)]);
    }

    #[test]
    fn fibre_beside_a_radio_does_not_fade() {
        let mut network = hop(10.0, 504.0);
        network.links[0].options.push(LinkOption::new(Some(mbps(1000.0)), 1.0));
        let lifted = steps(&network, None).into_iter().map(|(percent, left)| (percent, left + 1000.0));
        assert_eq!(steps(&network, Some(0)), lifted.collect::<Vec<_>>());
    }
}
