//! How a plan stands up to failures and to growth.

use serde_json::{Value, json};

use super::{Reportable, ids, link_json, link_name, links_json, merged, model_in_words, some_of, tower_names};
use crate::network::{Bandwidth, Network};
use crate::planning::analysis::FlowModel;
use crate::planning::analysis::growth::{Bottleneck, Growth, Sample};
use crate::planning::analysis::outages::{Blackout, Fault, Outage, Outages};
use crate::report::figures::{counted, percent, rounded, traffic};
use crate::report::section::{Plot, Section, Table, Unit};

pub(crate) fn fault_name(network: &Network, fault: Fault) -> String {
    match fault {
        Fault::Fibre(tower) => format!("Fibre at {}", network.towers[tower].label()),
        Fault::Link(link) => format!("Link {}", link_name(network, link)),
        Fault::Tower(tower) => format!("Tower {}", network.towers[tower].label()),
    }
}

fn fault_json(network: &Network, fault: Fault) -> Value {
    let place = match fault {
        Fault::Link(link) => link_json(network, link),
        Fault::Fibre(tower) | Fault::Tower(tower) => json!({"id": network.towers[tower].id}),
    };
    merged(json!({"kind": fault.kind()}), place)
}

impl Reportable for Outages {
    fn sections(&self, network: &Network) -> Vec<Section> {
        let harmful = || self.ranked.iter().take_while(|outage| outage.lost > Bandwidth::ZERO);
        let share = |outage: &Outage| outage.lost.share_of(self.served).unwrap_or(0.0);
        let loss = |outage: &Outage| format!("{} ({})", traffic(outage.lost.mbps()), fault_name(network, outage.fault));
        let worst = harmful().next().map_or("No single failure loses any traffic.".into(), |worst| {
            format!("The worst failure loses {}, {} of what is served.", loss(worst), percent(share(worst)))
        });
        let of_kind = |(kind, noun): (&str, &str)| {
            let all = || self.ranked.iter().filter(|outage| outage.fault.kind() == kind);
            let (count, worst) = (counted(all().count(), noun), all().next()?);
            Some(match all().filter(|outage| outage.lost > Bandwidth::ZERO).count() {
                0 => format!("Of {count}, none would be missed."),
                missed => {
                    format!("Of {count}, {} would be missed, at worst by {}.", rounded(missed as f64, 0), loss(worst))
                }
            })
        };
        let kinds = [("fibre", "fibre connection"), ("link", "link")].into_iter().filter_map(of_kind);
        let rules = match self.model {
            FlowModel::Paths => "Losses are after a greedy rerouting, and a site's include its own demands.",
            _ => "Losses are after rerouting, and a tower's include its own traffic.",
        };
        let sentences = [worst].into_iter().chain(kinds).chain([rules.into(), model_in_words(self.model)]).collect();
        let table = Table::default()
            .texts("Failure", harmful().map(|outage| fault_name(network, outage.fault)))
            .numbers("Lost", Unit::Traffic, harmful().map(|outage| outage.lost.mbps()))
            .numbers("Share of served", Unit::Share, harmful().map(share));
        vec![Section { title: "Outages", sentences, table, plot: None }]
    }

    fn json(&self, network: &Network) -> Value {
        let outage = |outage: &Outage| merged(fault_json(network, outage.fault), json!({"lost": outage.lost.mbps()}));
        json!({"served_load": self.served.mbps(), "outages": self.ranked.iter().map(outage).collect::<Value>()})
    }
}

impl Reportable for Blackout {
    fn sections(&self, network: &Network) -> Vec<Section> {
        let (after, hit) = (&self.after, || self.hit.iter());
        let failed = some_of(3, self.faults.iter().map(|&fault| fault_name(network, fault)));
        let loss = match self.lost {
            Bandwidth::ZERO => "nothing".into(),
            lost => traffic(lost.mbps()),
        };
        let verdict =
            format!("Failed: {failed}. That loses {loss}, and {} is still served.", percent(after.served_share()));
        let table = Table::default()
            .texts("Tower", hit().map(|&(tower, _)| network.towers[tower].label()))
            .numbers("Lost", Unit::Traffic, hit().map(|(_, lost)| lost.mbps()))
            .numbers("Still served", Unit::Traffic, hit().map(|&(tower, _)| after.served[tower].mbps()));
        vec![Section {
            title: "A chosen failure",
            sentences: vec![verdict, model_in_words(after.flow_model())],
            table,
            plot: None,
        }]
    }

    fn json(&self, network: &Network) -> Value {
        let hit = |&(tower, lost): &(usize, Bandwidth)| json!({"id": network.towers[tower].id, "lost": lost.mbps()});
        json!({
            "failed": self.faults.iter().map(|&fault| fault_json(network, fault)).collect::<Value>(),
            "lost": self.lost.mbps(),
            "served_load": self.after.served_load.mbps(),
            "towers": self.hit.iter().map(hit).collect::<Value>(),
        })
    }
}

/// To three digits, and rounded down, so that a limit holds.
pub(crate) fn factor_words(factor: f64) -> String {
    let decimals = (2.0 - factor.log10().floor()).clamp(2.0, 15.0);
    let steps = 10_f64.powf(decimals);
    rounded((factor * steps * (1.0 + 1e-12)).floor() / steps, decimals as usize)
}

/// The first few of the fibres and the links that give out.
pub(crate) fn bottleneck_names(network: &Network, most: usize, corner: &Bottleneck) -> String {
    let fibres = corner.fibres.iter().map(|&site| fault_name(network, Fault::Fibre(site)));
    let names: Vec<String> = fibres.chain(corner.links.iter().map(|&link| link_name(network, link))).collect();
    some_of(most, names.into_iter())
}

fn growth_verdict(growth: &Growth) -> String {
    let Some(limit) = growth.limit() else { return "No traffic needs a link, so no link limits growth.".into() };
    let factor = factor_words(limit);
    let what = if growth.bottlenecks[0].fibres.is_empty() { "links are" } else { "fibre is" };
    match limit {
        ..1.0 => format!(
            "The {what} too small already: all towers are served in full only up to {factor} times their loads."
        ),
        _ => format!("All towers are served in full up to {factor} times their loads."),
    }
}

impl Reportable for Growth {
    fn sections(&self, network: &Network) -> Vec<Section> {
        let corners = || self.bottlenecks.iter();
        let first =
            corners().next().map(|first| format!("First to give out: {}.", bottleneck_names(network, 3, first)));
        let cut_off = (!self.cut_off.is_empty())
            .then(|| format!("That leaves out {} with no path to fibre.", counted(self.cut_off.len(), "tower")));
        let sentences =
            [growth_verdict(self)].into_iter().chain(cut_off).chain(first).chain([model_in_words(self.model)]);
        let table = Table::default()
            .numbers("Load factor", Unit::Number, corners().map(|corner| corner.factor))
            .texts("Links that give out", corners().map(|corner| bottleneck_names(network, 4, corner)))
            .texts("Towers behind them", corners().map(|corner| tower_names(network, 3, &corner.towers)));
        let line = |figure: fn(&Sample) -> f64| self.samples.iter().map(|at| [at.factor, figure(at)]).collect();
        let mut series =
            vec![("Served".into(), line(|at| at.served_mbps)), ("Offered".into(), line(|at| at.offered_mbps))];
        let at_limit = self.samples.iter().find(|at| Some(at.factor) == self.limit());
        series.extend(at_limit.map(|at| ("First link gives out".into(), vec![[at.factor, at.served_mbps]])));
        let plot = Plot { axes: [("Load factor", Unit::Number), ("Traffic", Unit::Traffic)], series };
        vec![Section { title: "Growth", sentences: sentences.collect(), table, plot: Some(plot) }]
    }

    fn json(&self, network: &Network) -> Value {
        let corner = |Bottleneck { factor, links, fibres, towers }: &Bottleneck| json!({"factor": factor, "links": links_json(network, links), "fibres": ids(network, fibres), "towers": ids(network, towers)});
        let sample =
            |at: &Sample| json!({"factor": at.factor, "total_load": at.offered_mbps, "served_load": at.served_mbps});
        json!({
            "factor": self.limit(),
            "cut_off": ids(network, &self.cut_off),
            "bottlenecks": self.bottlenecks.iter().map(corner).collect::<Value>(),
            "points": self.samples.iter().map(sample).collect::<Value>(),
        })
    }
}
