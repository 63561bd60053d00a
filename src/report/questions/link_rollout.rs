//! What a roll-out of links tells beyond one of sites.

use std::collections::HashMap;

use serde_json::{Value, json};

use super::{ids, link_json, link_name, merged};
use crate::network::Network;
use crate::planning::analysis::rollout::{Pace, Phase, RollOut};
use crate::report::figures::{self, counted};
use crate::report::section::{Table, Unit};

impl Phase {
    /// The length of its pieces of road, whose number says nothing to a planner.
    fn trench_m(&self, network: &Network) -> Option<f64> {
        let pieces = self.links.iter().map(|(purchase, _)| &network.links[purchase.link]);
        pieces.flat_map(|link| &link.stretches).map(|stretch| stretch.metres).reduce(|sum, metres| sum + metres)
    }

    fn whole_links(&self, network: &Network) -> impl Iterator<Item = (usize, f64)> {
        let links = self.links.iter().map(|&(purchase, price)| (purchase.link, price));
        links.filter(|&(link, _)| !network.links[link].follows_roads())
    }

    /// As in "2 km of trench, 3 links and 1 site".
    pub(crate) fn contents(&self, network: &Network) -> String {
        let counts = [
            (self.whole_links(network).count(), "link"),
            (self.sites.len(), "site"),
            (self.customers.len(), "customer"),
        ];
        let counts = counts.into_iter().filter(|part| part.0 > 0).map(|(count, noun)| counted(count, noun));
        let trench = self.trench_m(network).map(|metres| format!("{} of trench", figures::length(metres)));
        figures::joined(&trench.into_iter().chain(counts).collect::<Vec<_>>()).unwrap_or("nothing".into())
    }

    pub(super) fn links_json(&self, network: &Network) -> Value {
        let bought = self.links.iter().map(|&(purchase, price)| {
            merged(link_json(network, purchase.link), json!({"option": purchase.option, "cost": price}))
        });
        json!({"bought": bought.collect::<Value>(), "connects": ids(network, &self.customers)})
    }
}

impl RollOut {
    pub(super) fn link_rules(&self) -> Vec<String> {
        let flow = "Each phase carries all that fits over what stands by its end, so a customer may be served in part.";
        let pace = match self.pace {
            Pace::Crews(_) => Some(
                "Each tower that is worked at takes one crew, and each new route or trench one more, whatever its \
                 length. Spare crews work ahead.",
            ),
            Pace::Phases(_) => Some("The money comes in equal shares, and what one leaves goes to the next."),
            _ => None,
        };
        let has_set_up = self.phases.iter().any(|phase| !phase.customers.is_empty());
        let set_up = has_set_up.then_some("A customer whose set-up has a price counts once that is paid.");
        let protection = self.is_protected.then_some(
            "What adds no traffic is there to survive a failure. The plan's limit holds only once all of it is built.",
        );
        [flow].into_iter().chain(protection).chain(set_up).chain(pace).map(String::from).collect()
    }

    /// A row for each thing to build.
    pub(super) fn link_order(&self, network: &Network) -> Table {
        let mut rows = Vec::new();
        for (phase, number) in self.phases.iter().zip(1..) {
            let towers = |towers: &[usize]| -> Vec<_> { towers.iter().map(|&tower| &network.towers[tower]).collect() };
            let sites = towers(&phase.sites).into_iter().map(|it| ("Fibre site", it.label().into(), it.cost));
            let prices: HashMap<_, _> = phase.links.iter().copied().collect();
            let trenches = self.trenches.iter().filter_map(|trench| {
                let dug: Vec<f64> = trench.pieces.iter().filter_map(|piece| prices.get(piece).copied()).collect();
                let item = if dug.len() == trench.pieces.len() { "Trench" } else { "Part of a trench" };
                (!dug.is_empty()).then(|| (item, trench.name(network), dug.iter().sum()))
            });
            let links = phase.whole_links(network).map(|(link, cost)| ("Link", link_name(network, link), cost));
            let set_up =
                towers(&phase.customers).into_iter().map(|it| ("Customer set-up", it.label().into(), it.setup_cost));
            rows.extend(sites.chain(trenches).chain(links).chain(set_up).map(|row| (f64::from(number), row)));
        }
        Table::default()
            .numbers(self.noun(), Unit::Count, rows.iter().map(|row| row.0))
            .texts("Item", rows.iter().map(|(_, row)| row.0))
            .texts("Name", rows.iter().map(|(_, row)| &row.1))
            .numbers("Cost", Unit::Money, rows.iter().map(|(_, row)| row.2))
    }
}
