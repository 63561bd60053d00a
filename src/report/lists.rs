//! A plan's upgrades, towers and links as tables.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::Digest;
use super::section::{Table, Unit};
use crate::network::{Attributes, Coordinates, HasFigures, Network, Provenance};

/// What to buy, with the name of its sheet.
pub(super) fn bill(digest: &Digest) -> (&'static str, Table) {
    digest.works().map(|works| works.bill()).map_or_else(|| ("Upgrades", upgrades(digest)), |it| (it.title, it.table))
}

/// A row for each new fibre site, the busiest first.
pub(super) fn upgrades(digest: &Digest) -> Table {
    let mut sites = digest.plan.new_sinks.clone();
    sites.sort_by_key(|&site| Reverse(digest.taken[site]));
    identities(digest.network, &sites)
        .numbers("Traffic taken", Unit::Traffic, sites.iter().map(|&site| digest.taken[site].mbps()))
        .numbers("Towers served", Unit::Count, sites.iter().map(|&site| digest.customers[site] as f64))
}

fn identities(network: &Network, indices: &[usize]) -> Table {
    let towers = || indices.iter().map(|&tower| &network.towers[tower]);
    let ([x, y], unit) = match network.coordinates {
        Coordinates::Degrees => (["Lon", "Lat"], Unit::Degrees),
        Coordinates::Metres => (["X", "Y"], Unit::Metres),
    };
    Table::default()
        .texts("Id", towers().map(|tower| &tower.id))
        .texts("Name", towers().map(|tower| tower.label()))
        .numbers(x, unit, towers().map(|tower| Some(tower.position?.x)))
        .numbers(y, unit, towers().map(|tower| Some(tower.position?.y)))
        .numbers("Cost", Unit::Money, towers().map(|tower| tower.cost))
        .numbers("Load", Unit::Traffic, towers().map(|tower| tower.offered_load().mbps()))
}

/// Every tower, with what the network and the plan say of it.
pub(super) fn towers(digest: &Digest) -> Table {
    let towers = &digest.network.towers;
    identities(digest.network, &(0..towers.len()).collect::<Vec<_>>())
        .beside(tower_results(digest))
        .numbers("Value", Unit::Number, towers.iter().map(|tower| tower.value))
        .numbers("Potential", Unit::Number, towers.iter().map(|tower| tower.potential))
        .with_provenance(towers)
        .with_attributes(towers.iter().map(|tower| &tower.attributes))
}

/// What the plan adds to each tower.
pub(super) fn tower_results(digest: &Digest) -> Table {
    let (towers, assessment) = (&digest.network.towers, &digest.assessment);
    let at_sinks = |figure: &dyn Fn(usize) -> f64| -> Vec<_> {
        (0..towers.len()).map(|tower| assessment.is_sink[tower].then(|| figure(tower))).collect()
    };
    let site = |tower| assessment.routes.main_sink(tower).map_or("", |site| &towers[site].id);
    Table::default()
        .texts("Status", digest.symbols.iter().map(|symbol| symbol.label()))
        .numbers("Served", Unit::Traffic, digest.plan.served.iter().map(|served| served.mbps()))
        .texts("Why unserved", assessment.causes.iter().map(|cause| cause.map_or("", |cause| cause.label())))
        .texts("Served by", (0..towers.len()).map(site))
        .numbers("Traffic taken", Unit::Traffic, at_sinks(&|sink| digest.taken[sink].mbps()))
        .numbers("Towers served", Unit::Count, at_sinks(&|sink| digest.customers[sink] as f64))
}

/// Every link, with what the network and the plan say of it.
pub(super) fn links(digest: &Digest) -> Table {
    let (network, links) = (digest.network, &digest.network.links);
    Table::default()
        .texts("From", links.iter().map(|link| &network.towers[link.from].id))
        .texts("To", links.iter().map(|link| &network.towers[link.to].id))
        .numbers("Capacity", Unit::Traffic, links.iter().map(|link| link.capacity.mbps()))
        .beside(link_results(digest))
        .numbers("Length", Unit::Metres, links.iter().map(|link| network.link_length_m(link)))
        .with_provenance(links)
        .with_attributes(links.iter().map(|link| &link.attributes))
}

/// What the plan adds to each link. A negative flow runs from `to` to `from`.
pub(super) fn link_results(digest: &Digest) -> Table {
    let flows = || digest.plan.flow.iter().zip(&digest.network.links);
    let table = Table::default()
        .texts("Status", digest.usage.iter().map(|usage| usage.label()))
        .numbers("Flow", Unit::Traffic, flows().map(|(flow, _)| flow.mbps()))
        .numbers("Utilisation", Unit::Share, flows().map(|(flow, link)| flow.abs().share_of(link.capacity)));
    let Some(purchases) = digest.works().and_then(|works| works.purchases()) else { return table };
    let mut prices = vec![None; digest.network.links.len()];
    purchases.plan.bought.iter().for_each(|&purchase| prices[purchase.link] = Some(purchases.option(purchase).price));
    table.numbers("Bought for", Unit::Money, prices)
}

impl Table {
    fn with_provenance(self, rows: &[impl HasFigures]) -> Self {
        let names = |provenance| rows.iter().map(move |row| row.figure_names(provenance));
        let table = self.texts("Assumed", names(Provenance::Assumed));
        let has_estimates = names(Provenance::Estimated).any(|names| !names.is_empty());
        if has_estimates { table.texts("Estimated", names(Provenance::Estimated)) } else { table }
    }

    /// The planner's own columns.
    fn with_attributes<'a>(self, rows: impl Iterator<Item = &'a Attributes> + Clone) -> Self {
        let keys: BTreeSet<&String> = rows.clone().flat_map(Attributes::keys).collect();
        keys.into_iter().fold(self, |table, key| {
            let is_taken = table.columns.iter().any(|column| column.name.eq_ignore_ascii_case(key));
            let name = if is_taken { format!("{key} (from the network)") } else { key.clone() };
            table.texts(&name, rows.clone().map(|row| row.get(key).map_or("", String::as_str)))
        })
    }
}
