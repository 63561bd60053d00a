//! What a plan delivers over a year.

use serde_json::{Value, json};

use super::{Reportable, ids, model_in_words, tower_names};
use crate::estimate::weather::{HEAVY_RAIN_PERCENT, LEAST_OUTAGE_PERCENT};
use crate::network::Network;
use crate::planning::analysis::availability::{Availability, Estimate, MINUTES_A_YEAR, Sources};
use crate::report::figures::{brief, counted, joined, rounded};
use crate::report::section::{Section, Table, Unit};

/// With its error, unless that is too small to show in the figure.
pub(crate) fn minutes_in_words(Estimate { mean, error }: Estimate) -> String {
    match mean {
        0.0 => "0".into(),
        ..0.001 => "under 0.001".into(),
        _ if error < 0.002 * mean || error < 0.0005 => brief(mean),
        _ => format!("{} ± {}", brief(mean), brief(error)),
    }
}

/// The percentage that is left without this share, rounded down to two digits beyond its nines.
fn percent_without(share: f64) -> String {
    let decimals = (-(share.max(1e-9).log10().floor()) - 1.0).max(1.0) as usize;
    let steps = 10_f64.powi(decimals as i32);
    format!("{}%", rounded(100.0 - (100.0 * share * steps * (1.0 - 1e-9)).ceil() / steps, decimals))
}

fn sources_in_words(sources: Sources, noun: &str, assumed: Option<f64>) -> Option<String> {
    let Sources { stated, radio, unknown, .. } = sources;
    let assumption = format!("assumed to be {}% for", assumed.unwrap_or(100.0));
    let kinds = [
        (stated, "stated for"),
        (radio, "estimated from the radios for"),
        (sources.assumed, &assumption),
        (unknown, "unknown, and taken as 100%, for"),
    ];
    let parts =
        kinds.iter().filter(|kind| kind.0 > 0).map(|(count, words)| format!("{words} {}", counted(*count, noun)));
    Some(format!("The availability is {}.", joined(&parts.collect::<Vec<_>>())?))
}

fn sources_json(Sources { stated, radio, assumed, unknown }: Sources) -> Value {
    json!({"stated": stated, "radio": radio, "assumed": assumed, "unknown": unknown})
}

impl Availability {
    fn findings(&self, network: &Network) -> Vec<String> {
        let year = |minutes: Estimate| percent_without(minutes.mean / MINUTES_A_YEAR);
        let verdict = self.towers.first().map_or("No tower with a load has a path to fibre.".into(), |&(worst, most)| {
            format!(
                "A tower is without service for {} minutes a year on average ({} available), and at worst for {} ({}).",
                minutes_in_words(self.mean_minutes),
                year(self.mean_minutes),
                minutes_in_words(most),
                network.towers[worst].label()
            )
        });
        let cut_off = (!self.cut_off.is_empty() && !self.towers.is_empty()).then(|| {
            let (count, names) = (counted(self.cut_off.len(), "tower"), tower_names(network, 3, &self.cut_off));
            format!("That leaves out {count} with no path to fibre at all: {names}.")
        });
        let carried = (self.served.mbps() > 0.0).then(|| {
            let share = percent_without(self.lost_mbps.mean / self.served.mbps());
            format!("If the loads lasted all year, {share} of the traffic that is served would get through.")
        });
        [verdict].into_iter().chain(cut_off).chain(carried).collect()
    }

    fn rules(&self) -> Vec<String> {
        let assumed = self.assumptions;
        let mut rules = vec!["Without service means with no path to fibre; towers themselves never fail.".to_owned()];
        rules.extend(sources_in_words(self.links, "link", assumed.link_percent));
        rules.extend(sources_in_words(self.fibres, "fibre site", assumed.fibre_percent));
        rules.extend((self.links.radio > 0).then(|| {
            format!("Radios are rated over a clear path, and at no more than {}%.", 100.0 - LEAST_OUTAGE_PERCENT)
        }));
        rules.push(match assumed.rain_cell_km {
            0.0 => "All parts are assumed to fail independently.".into(),
            km => format!("Radio links within one rain cell of {km} km are assumed to fade together."),
        });
        rules.extend((self.unplaced_links > 0).then(|| {
            format!("With no position, {} can only be taken to fade alone.", counted(self.unplaced_links, "link"))
        }));
        rules.push(match self.resolution_minutes {
            0.0 => "Nothing had to be sampled.".into(),
            minutes => format!(
                "Single causes are summed exactly, and coinciding ones are sampled with seed {}. ± is one standard \
                 error, and a coincidence that lasts less than about {} minutes a year may be missed.",
                self.seed,
                brief(minutes.max(0.001))
            ),
        });
        rules
    }
}

impl Reportable for Availability {
    fn sections(&self, network: &Network) -> Vec<Section> {
        let rain = network.links.iter().any(|link| link.stated_rain_capacity.is_some()).then(|| {
            format!(
                "A stated capacity in rain holds for {HEAVY_RAIN_PERCENT}% of the year, besides the link's outages."
            )
        });
        let notes = self.rules().into_iter().chain(rain).chain([model_in_words(self.model)]);
        let sentences = self.findings(network).into_iter().chain(notes).collect();
        let towers = || self.towers.iter();
        let table = Table::default()
            .texts("Tower", towers().map(|&(tower, _)| network.towers[tower].label()))
            .numbers("Minutes a year without service", Unit::Number, towers().map(|it| it.1.mean))
            .numbers("Standard error", Unit::Number, towers().map(|it| it.1.error))
            .texts("Available", towers().map(|it| percent_without(it.1.mean / MINUTES_A_YEAR)));
        vec![Section { title: "Availability", sentences, table, plot: None }]
    }

    fn json(&self, network: &Network) -> Value {
        let tower = |&(tower, Estimate { mean, error }): &(usize, Estimate)| {
            let availability = 100.0 - 100.0 * mean / MINUTES_A_YEAR;
            json!({"id": network.towers[tower].id, "minutes": mean, "error": error, "availability": availability})
        };
        let assumed = self.assumptions;
        json!({
            "mean_minutes": self.mean_minutes.mean,
            "mean_minutes_error": self.mean_minutes.error,
            "resolution_minutes": self.resolution_minutes,
            "served_load": self.served.mbps(),
            "mean_lost": self.lost_mbps.mean,
            "mean_lost_error": self.lost_mbps.error,
            "towers": self.towers.iter().map(tower).collect::<Value>(),
            "cut_off": ids(network, &self.cut_off),
            "links": sources_json(self.links),
            "fibres": sources_json(self.fibres),
            "assumed": {
                "link_availability": assumed.link_percent,
                "fibre_availability": assumed.fibre_percent,
                "rain_cell_km": assumed.rain_cell_km,
            },
            "samples": assumed.samples,
            "seed": self.seed,
        })
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_availability_keeps_its_nines_and_is_never_rounded_up() {
        let said = [0.0, 1e-12, 1e-4, 1.234e-4, 0.01, 0.35].map(super::percent_without);
        assert_eq!(said, ["100%", "99.99999999%", "99.99%", "99.987%", "99%", "65%"]);
    }
}
