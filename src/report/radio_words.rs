//! Ratings and proposed hops in words, for the window and the command line alike.

use std::collections::BTreeMap;

use super::figures::{counted, joined, length, rounded};
use crate::estimate::hops::{Proposal, Remedy, Unreached};
use crate::estimate::radio::{self, Budget, Mode, Rating};
use crate::estimate::sight::{ASSUMED_HEIGHT_M, Verdict};
use crate::network::{Link, Network, Radio, RadioSettings, Role};

/// What must be said wherever a rate is shown.
pub(crate) const NOT_MODELLED: &str = "Interference is not modelled, nor are reflections and failures of equipment.";
pub(crate) const ASSUMED_PRICES: &str = "The generic radios are no vendor's, and their prices are assumed.";
/// Hardly any mast is made higher by more.
const MOST_TO_RAISE_M: f64 = 150.0;

/// As in "99.99% of the year, with rain of 42 mm/h (assumed)".
pub(crate) fn weather(settings: &RadioSettings) -> String {
    let assumed = if settings.rain.is_none() { " (assumed)" } else { "" };
    format!("{}% of the year, with rain of {} mm/h{assumed}", settings.availability_percent(), settings.rain_mm_h())
}

/// As in "18 GHz, 56 MHz, V, up to 4096QAM, 0.6 m dish".
pub(crate) fn radio(radio: &Radio) -> String {
    let antenna = radio.gain.map_or(format!("{} m dish", rounded(radio.dish, 2)), |gain| format!("{gain:.1} dBi"));
    let (ghz, mhz) = (rounded(radio.frequency, 3), rounded(radio.channel_width, 3));
    format!("{ghz} GHz, {mhz} MHz, {}, up to {}, {antenna}", radio.polarisation.name(), radio.modulation.name())
}

/// What a rating takes from the catalogue or the settings; nothing if it has no radio, or one that is on offer.
pub(crate) fn filled_in(rating: &Rating) -> Option<String> {
    let (frequency, rest): (Vec<&str>, Vec<&str>) = rating.filled_in.iter().partition(|&&it| it == "frequency");
    let frequency = if frequency.is_empty() { "" } else { "the frequency that was given for all links, and " };
    Some(format!("{frequency}the {} of {}", joined(&rest)?, rating.radio.as_ref()?.name))
}

/// The gains and the losses of a budget, each as its name and its figure.
pub(crate) fn budget_lines(budget: &Budget) -> Vec<(&'static str, String)> {
    let loss = |db: f64| format!("{:.1} dB", 0.0 - (10.0 * db).round() / 10.0);
    vec![
        ("Transmitter", format!("{:.1} dBm", budget.tx_power_dbm)),
        ("Antennas, less feeds", format!("{:+.1} dB", budget.gains_db)),
        ("Free space", loss(budget.free_space_db)),
        ("Gas", loss(budget.gas_db)),
        ("Diffraction", loss(budget.diffraction_db)),
        ("Received", format!("{:.1} dBm", budget.received_dbm)),
        ("Noise", format!("{:.1} dBm", budget.noise_dbm)),
        ("Fade in rain", format!("{:.1} dB", budget.rain_db)),
    ]
}

/// Rounded down, and within the range for which the model of rain holds.
pub(crate) fn availability(mode: &Mode) -> String {
    match mode.availability_percent() {
        _ if mode.margin_db <= 0.0 => "never".into(),
        ..99.0 => "< 99%".into(),
        99.999.. => "> 99.999%".into(),
        percent => format!("{:.3}%", (1e3 * percent).floor() / 1e3),
    }
}

/// What the ratings of a network's links in service rest on, and what should be looked at. Each is a clause.
#[derive(Default)]
pub(crate) struct Remarks {
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Remarks {
    pub fn on(network: &Network, ratings: &[Rating]) -> Self {
        let (mut remarks, settings) = (Self::default(), &network.estimates.radio);
        let is_radio = |link: &Link| radio::is_built(link) && radio::may_be_radio(network, link);
        let rated = || network.links.iter().zip(ratings).filter(|it| is_radio(it.0));
        let mut filled: BTreeMap<&str, usize> = BTreeMap::new();
        for name in rated().filter(|it| it.1.budget.is_some()).flat_map(|it| &it.1.filled_in) {
            *filled.entry(name).or_default() += 1;
        }
        if let Some((count, ghz)) = filled.remove("frequency").zip(settings.frequency) {
            remarks.notes.push(format!("{ghz} GHz was taken for the {} with no frequency", counted(count, "link")));
        }
        let mut by_count: BTreeMap<usize, Vec<&str>> = BTreeMap::new();
        filled.into_iter().for_each(|(name, count)| by_count.entry(count).or_default().push(name));
        let parts = by_count.iter().rev();
        let parts =
            parts.filter_map(|(&count, names)| Some(format!("the {} of {}", joined(names)?, counted(count, "link"))));
        let parts = parts.reduce(|all, part| format!("{all}; {part}"));
        remarks.notes.extend(parts.map(|parts| format!("filled in from the catalogue: {parts}")));

        let is_unlisted = |name: &String| !settings.catalogue().any(|radio| radio.is_called(name));
        let has_no_frequency = |link: &Link| link.equipment().frequency.is_none();
        let is_blocked = |rating: &Rating| rating.sight.verdict == Verdict::Blocked;
        type Test<'a> = &'a dyn Fn(&Link, &Rating) -> bool;
        let doubts: [(&str, Test); 6] = [
            ("Blocked by the terrain, as it seems, so the capacity is kept", &|_, it| is_blocked(it)),
            ("No mode meets the availability, so the rate is 0", &|_, it| {
                it.capacity_mbps() == Some(0.0) && !is_blocked(it)
            }),
            ("Not rated for want of a frequency", &|link, it| it.radio.is_none() && has_no_frequency(link)),
            ("Not rated, since the frequency is outside 1 to 100 GHz", &|link, it| {
                it.radio.is_none() && !has_no_frequency(link)
            }),
            ("Not rated for want of a position", &|_, it| it.radio.is_some() && it.km.is_none()),
            ("The radio that is named is not in the catalogue", &|link, _| {
                link.equipment().radio.as_ref().is_some_and(is_unlisted)
            }),
        ];
        for (doubt, holds) in doubts {
            let links: Vec<&Link> = rated().filter(|it| holds(it.0, it.1)).map(|it| it.0).collect();
            let name = |link: &&Link| [link.from, link.to].map(|end| network.towers[end].label()).join(" – ");
            let (named, more) = (links.iter().take(3).map(name).collect::<Vec<_>>().join(", "), links.len() > 3);
            let (first, rest) = doubt.split_at(1);
            let (count, more) = (counted(links.len(), "link"), if more { " and others" } else { "" });
            let warning = format!("{}{rest}: {count} ({named}{more})", first.to_lowercase());
            remarks.warnings.extend((!links.is_empty()).then_some(warning));
        }
        let unseen = rated().filter(|it| it.1.budget.is_some() && it.1.sight.verdict == Verdict::Unknown).count();
        if unseen > 0 {
            remarks.notes.push(format!("with no terrain to judge by, {} counted as clear", counted(unseen, "path")));
        }
        remarks
    }
}

/// What a proposal offers, as a clause.
pub(crate) fn offer(proposal: &Proposal, within_km: f64) -> String {
    let [in_sight, blocked, unknown] =
        [proposal.in_sight, proposal.blocked, proposal.unknown].map(|count| rounded(count as f64, 0));
    let upgrades = Some(proposal.upgrades).filter(|&count| count > 0);
    let upgrades = upgrades.map(|count| format!(", and larger radios on {}", counted(count, "link")));
    format!(
        "{}{}; of the pairs within {}, {in_sight} are in sight, {blocked} blocked and {unknown} unknown",
        counted(proposal.hops, "hop"),
        upgrades.unwrap_or_default(),
        length(1e3 * within_km)
    )
}

/// That masts of a usual height stand in for those that are not stated, if any do.
pub(crate) fn assumed_heights(network: &Network) -> Option<String> {
    let sites = network.towers.iter().filter(|tower| tower.role != Role::Junction && !tower.is_road_point());
    let count = Some(sites.filter(|tower| tower.height.is_none()).count()).filter(|&count| count > 0)?;
    Some(format!("masts of {ASSUMED_HEIGHT_M} m are assumed for {} with no height", counted(count, "tower")))
}

/// What heads the list of the towers that nothing reaches.
pub(crate) fn unreached_heading(network: &Network, unreached: &[Unreached]) -> String {
    let has_fibre = network.towers.iter().any(|tower| tower.role == Role::Existing && !tower.is_road_point());
    let goal = if has_fibre { "fibre" } else { "the largest group" };
    format!("no chain of hops joins {} to {goal}", counted(unreached.len(), "tower"))
}

/// What would help it, as a clause.
pub(crate) fn remedy(network: &Network, unreached: &Unreached) -> String {
    match unreached.remedy {
        Remedy::Raise { metres, partner } => {
            let (height, partner) = (rounded(metres, 0), network.towers[partner].label());
            let others = Some(unreached.group_size - 1).filter(|&others| others > 0);
            let others = others.map(|others| format!(", and join {others} more")).unwrap_or_default();
            let instead = if metres > MOST_TO_RAISE_M { "; try a relay" } else { "" };
            format!("a mast {height} m higher would see {partner}{others}{instead}")
        }
        Remedy::Terrain => "the terrain has voids or no data on its paths".into(),
        Remedy::Relay => "no height would help, as no tower that is reached is in range".into(),
        Remedy::Position => "it has no longitude and latitude".into(),
    }
}
