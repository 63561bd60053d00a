//! The reasons behind a plan.

use serde_json::{Value, json};

use super::{Reportable, ids, link_json, link_name, link_names, links_json, merged, tower_names};
use crate::network::{Bandwidth, Network};
use crate::planning::analysis::Cause;
use crate::planning::analysis::why::{LinkWorth, Merit, REPLACEMENTS, Reasons, Shortfall, SiteWorth};
use crate::report::figures::{counted, rounded, traffic};
use crate::report::section::{Section, Table, Unit};

/// What a site's best replacement would change, in a sentence.
pub(crate) fn replacement_words(network: &Network, worth: &SiteWorth, merit: Merit) -> String {
    let Some((other, change)) = worth.replacement else { return "No other tower may take its place.".into() };
    let score = if merit == Merit::Score {
        format!(", score {}", Unit::Score.show_change(change.score))
    } else {
        String::new()
    };
    format!(
        "Its best replacement is {}: traffic {} Mbit/s, cost {}{score}.",
        network.towers[other].label(),
        Unit::Traffic.show_change(change.traffic.mbps()),
        format!("{} {}", Unit::Money.show_change(change.cost), network.currency).trim_end(),
    )
}

impl Reasons {
    fn towers_section(&self, network: &Network) -> Section {
        let verdict = match (self.short_count, self.towers.len()) {
            (0, _) => "No tower loses traffic.".into(),
            (all, listed) if listed < all => {
                format!("Traffic is lost at {}; these {listed} lose most.", counted(all, "tower"))
            }
            (all, _) => format!("Traffic is lost at {}.", counted(all, "tower")),
        };
        let towers = || self.towers.iter();
        let mut table = Table::default()
            .texts("Tower", towers().map(|short| network.towers[short.tower].label()))
            .numbers("Unserved", Unit::Traffic, towers().map(|short| short.lost.mbps()))
            .texts("Why", towers().map(|short| short.cause.label()))
            .texts("Full links that cut it off", towers().map(|short| link_names(network, 3, &short.blocking)));
        if towers().any(|short| !short.full_fibres.is_empty()) {
            table = table.texts("Full fibre at", towers().map(|short| tower_names(network, 3, &short.full_fibres)));
        }
        Section { title: "Why towers are unserved", sentences: vec![verdict], table, plot: None }
    }

    fn sites_section(&self, network: &Network) -> Section {
        let (sites, label) = (|| self.sites.iter(), |tower: usize| network.towers[tower].label());
        let changes = || sites().map(|worth| worth.replacement.map(|(_, change)| change));
        let first = self.sites.first().map(|most| {
            let replacement = replacement_words(network, most, self.merit);
            format!("Without {}, {} would be lost. {replacement}", label(most.site), traffic(most.lost.mbps()))
        });
        let rule = match self.merit {
            Merit::Score => "The best replacement scores most under the plan's weights.",
            Merit::Traffic => "The best replacement carries most, whatever it costs; of equals, the cheapest.",
            Merit::Cost => &format!(
                "The sites are the concentrators. Of its {REPLACEMENTS} nearest members, the best replacement takes over a group's primary trunks for the least."
            ),
        };
        let mut table = Table::default()
            .texts("Site", sites().map(|worth| label(worth.site)))
            .numbers("Lost without it", Unit::Traffic, sites().map(|worth| worth.lost.mbps()))
            .texts("Best replacement", sites().map(|worth| worth.replacement.map_or("", |(other, _)| label(other))))
            .numbers("Change in traffic", Unit::Traffic, changes().map(|change| Some(change?.traffic.mbps())))
            .numbers("Change in cost", Unit::Money, changes().map(|change| Some(change?.cost)));
        if self.merit == Merit::Score {
            table = table.numbers("Change in score", Unit::Score, changes().map(|change| Some(change?.score)));
        }
        Section {
            title: "Why each site",
            sentences: first.into_iter().chain([rule.into()]).collect(),
            table,
            plot: None,
        }
    }

    fn purchases_section(&self, network: &Network) -> Option<Section> {
        let (&(link, lost), purchases) = (self.purchases.first()?, || self.purchases.iter());
        let most =
            format!("Without what is bought on {}, {} would be lost.", link_name(network, link), traffic(lost.mbps()));
        let table = Table::default().texts("Link", purchases().map(|it| link_name(network, it.0))).numbers(
            "Lost without it",
            Unit::Traffic,
            purchases().map(|it| it.1.mbps()),
        );
        Some(Section { title: "Why each purchase", sentences: vec![most], table, plot: None })
    }

    fn links_section(&self, network: &Network) -> Section {
        let links = || self.links.iter();
        let verdict = match links().filter(|worth| worth.gain > Bandwidth::ZERO).count() {
            0 => "More capacity on any one link would add no traffic.".into(),
            useful => format!(
                "More capacity would add traffic on {} of {}.",
                rounded(useful as f64, 0),
                counted(self.links.len(), "full link")
            ),
        };
        let rule = "Each gain is for that link alone, and takes as much added capacity.";
        let table = Table::default()
            .texts("Full link", links().map(|worth| link_name(network, worth.link)))
            .numbers("Capacity", Unit::Traffic, links().map(|worth| network.links[worth.link].capacity.mbps()))
            .numbers("Would add", Unit::Traffic, links().map(|worth| worth.gain.mbps()));
        Section { title: "What more capacity would add", sentences: vec![verdict, rule.into()], table, plot: None }
    }
}

impl Reportable for Reasons {
    fn sections(&self, network: &Network) -> Vec<Section> {
        let sites = (!self.sites.is_empty()).then(|| self.sites_section(network));
        [self.towers_section(network)]
            .into_iter()
            .chain(sites)
            .chain(self.purchases_section(network))
            .chain([self.links_section(network)])
            .collect()
    }

    fn json(&self, network: &Network) -> Value {
        let id = |tower: usize| &network.towers[tower].id;
        let tower = |short: &Shortfall| {
            let cause = match short.cause {
                Cause::NoPath => "no_path",
                Cause::FullLinks => "full_links",
                Cause::FullFibre => "full_fibre",
                Cause::Weights => "weights",
                Cause::NotChosen => "not_chosen",
                Cause::Trunks => "trunks",
            };
            json!({"id": id(short.tower), "lost": short.lost.mbps(), "cause": cause, "links": links_json(network, &short.blocking), "fibres": ids(network, &short.full_fibres)})
        };
        let site = |worth: &SiteWorth| {
            let replacement = worth.replacement.map(|(other, change)| {
                let score = (self.merit == Merit::Score).then_some(change.score);
                json!({"id": id(other), "traffic_change": change.traffic.mbps(), "cost_change": change.cost, "score_change": score})
            });
            json!({"id": id(worth.site), "lost": worth.lost.mbps(), "replacement": replacement})
        };
        let link = |worth: &LinkWorth| merged(link_json(network, worth.link), json!({"gain": worth.gain.mbps()}));
        let purchase = |it: &(usize, Bandwidth)| merged(link_json(network, it.0), json!({"lost": it.1.mbps()}));
        json!({
            "unserved_count": self.short_count,
            "unserved": self.towers.iter().map(tower).collect::<Value>(),
            "sites": self.sites.iter().map(site).collect::<Value>(),
            "purchases": self.purchases.iter().map(purchase).collect::<Value>(),
            "full_links": self.links.iter().map(link).collect::<Value>(),
        })
    }
}
