//! A plan's upgrades, towers and links as tables.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::figures::{brief, counted, money};
use super::section::{Section, Table, Unit};
use super::without_roads::WithoutRoads;
use crate::network::{self, Attribute, Attributes, Bandwidth, Coordinates, HasFigures, Network, Provenance};
use crate::planning::Evaluation;
use crate::planning::analysis::paths::Paths;

/// A row for each new fibre site, the busiest first.
pub(super) fn upgrades(plan: &Evaluation) -> Section {
    let (mut sites, taken, customers) = (plan.new_sinks.clone(), plan.taken(), customers(plan));
    sites.sort_by_key(|&site| Reverse(taken[site]));
    let table = identities(&plan.network, &sites)
        .numbers("Traffic taken", Unit::Traffic, sites.iter().map(|&site| taken[site].mbps()))
        .numbers("Towers served", Unit::Count, sites.iter().map(|&site| customers[site] as f64));
    let (cost, taken) = (money(plan.cost, &plan.network.currency), sites.iter().map(|&site| taken[site].mbps()));
    let total = format!("In all: {} for {cost}, taking {} Mbit/s.", counted(sites.len(), "site"), brief(taken.sum()));
    Section { title: "Upgrades", sentences: vec![total], table, plot: None }
}

/// For each tower, how many towers send most of their traffic to it, itself included.
pub(super) fn customers(plan: &Evaluation) -> Vec<usize> {
    let mut customers = vec![0; plan.is_sink.len()];
    let site = |tower: usize| if plan.is_sink[tower] { Some(tower) } else { plan.main_sink(tower) };
    (0..customers.len()).filter_map(site).for_each(|site| customers[site] += 1);
    customers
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

/// The towers and the links, each with what the network and the plan say of it.
pub(super) fn towers_and_links(plan: &Evaluation) -> [Table; 2] {
    let view = WithoutRoads::of(plan);
    [towers(plan, view.as_ref()), links(plan, view.as_ref())]
}

/// Every tower but the road junctions at which no trench ends.
fn towers(plan: &Evaluation, view: Option<&WithoutRoads>) -> Table {
    let towers = &plan.network.towers;
    let table = identities(&plan.network, &(0..towers.len()).collect::<Vec<_>>())
        .beside(tower_results(plan))
        .with_figures(towers, Attribute::of_towers())
        .with_provenance(towers)
        .with_attributes(towers.iter().map(|tower| &tower.attributes));
    view.iter().fold(table, |table, view| table.rows_at(&view.towers))
}

/// What the plan adds to each tower.
pub(super) fn tower_results(plan: &Evaluation) -> Table {
    let (towers, taken, customers) = (&plan.network.towers, plan.taken(), customers(plan));
    let at_sinks = |figure: &dyn Fn(usize) -> f64| -> Vec<_> {
        (0..towers.len()).map(|tower| plan.is_sink[tower].then(|| figure(tower))).collect()
    };
    let paths = Paths::of(&plan.network, &plan.is_sink);
    let site = |tower| plan.main_sink(tower).map_or("", |site| &towers[site].id);
    Table::default()
        .texts("Status", plan.symbols().iter().map(|symbol| symbol.label()))
        .numbers("Served", Unit::Traffic, plan.served.iter().map(|served| served.mbps()))
        .texts("Why unserved", plan.causes.iter().map(|cause| cause.map_or("", |cause| cause.label())))
        .texts("Served by", (0..towers.len()).map(site))
        .numbers("Traffic taken", Unit::Traffic, at_sinks(&|sink| taken[sink].mbps()))
        .numbers("Towers served", Unit::Count, at_sinks(&|sink| customers[sink] as f64))
        .numbers("Hops to fibre", Unit::Count, paths.hops.iter().map(|hops| hops.map(f64::from)))
        .texts("Second path", paths.second.iter().map(|second| second.label()))
}

/// Every link, and each trench in place of the roads.
fn links(plan: &Evaluation, view: Option<&WithoutRoads>) -> Table {
    let network = view.map_or(&*plan.network, |view| &view.network);
    let results = view.map_or_else(|| link_results(plan), |view| link_results_without_roads(plan, view));
    let links = &network.links;
    Table::default()
        .texts("From", links.iter().map(|link| &network.towers[link.from].id))
        .texts("To", links.iter().map(|link| &network.towers[link.to].id))
        .numbers("Capacity", Unit::Traffic, links.iter().map(|link| link.capacity.mbps()))
        .beside(results)
        .numbers("Length", Unit::Metres, links.iter().map(|link| network.link_length_m(link)))
        .with_figures(links, Attribute::of_links())
        .with_provenance(links)
        .with_attributes(links.iter().map(|link| &link.attributes))
}

/// What the plan adds to each link. A negative flow runs from `to` to `from`.
pub(super) fn link_results(plan: &Evaluation) -> Table {
    results_of(plan, &plan.flow, prices(plan))
}

/// The same, where each trench is one link.
pub(super) fn link_results_without_roads(plan: &Evaluation, view: &WithoutRoads) -> Table {
    let (mut flow, mut prices) = (plan.flow.clone(), prices(plan));
    for (&link, trench) in view.links.iter().rev().zip(view.trenches.iter().rev()) {
        flow[link] = flow[link].abs();
        prices.iter_mut().for_each(|prices| prices[link] = Some(trench.cost));
    }
    results_of(plan, &flow, prices).rows_at(&view.links)
}

/// What is paid on each link, if it is a plan of links.
fn prices(plan: &Evaluation) -> Option<Vec<Option<f64>>> {
    let (purchases, mut prices) = (plan.purchases()?, vec![None; plan.network.links.len()]);
    purchases.plan.bought.iter().for_each(|&purchase| prices[purchase.link] = Some(purchases.option(purchase).price));
    Some(prices)
}

fn results_of(plan: &Evaluation, flow: &[Bandwidth], prices: Option<Vec<Option<f64>>>) -> Table {
    let flows = || flow.iter().zip(&plan.network.links);
    let table = Table::default()
        .texts("Status", plan.usages().map(|usage| usage.label()))
        .numbers("Flow", Unit::Traffic, flows().map(|(flow, _)| flow.mbps()))
        .numbers("Utilisation", Unit::Share, flows().map(|(flow, link)| flow.abs().share_of(link.capacity)));
    let Some(prices) = prices else { return table };
    let radios = plan.purchases().map(|it| it.radio_results()).unwrap_or_default();
    table.numbers("Bought for", Unit::Money, prices).beside(radios)
}

impl Table {
    /// The attributes that it does not show yet, where any row has them.
    fn with_figures(self, rows: &[impl HasFigures], attributes: impl Iterator<Item = &'static Attribute>) -> Self {
        attributes.fold(self, |table, it| {
            let numbers = rows.iter().map(|row| it.written(row));
            match it.unit {
                _ if table.columns.iter().any(|own| own.name == it.label) || numbers.clone().all(|n| n.is_none()) => {
                    table
                }
                network::Unit::Mbps | network::Unit::Plain { name: "Mbit/s", .. } => {
                    table.numbers(it.label, Unit::Traffic, numbers)
                }
                network::Unit::Money { .. } => table.numbers(it.label, Unit::Money, numbers),
                // An availability needs all its nines.
                network::Unit::Plain { name: "%", .. } => table.numbers(it.label, Unit::Score, numbers),
                network::Unit::Plain { .. } => table.numbers(it.label, Unit::Number, numbers),
                network::Unit::Choice(_) => {
                    table.texts(it.label, numbers.map(|n| n.and_then(|n| it.choice(n)).unwrap_or("")))
                }
            }
        })
    }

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
