//! The bill of quantities of a plan of links: trenches by class of road, radios by kind, and the money for each.

use serde_json::{Value, json};

use super::links::Kind;
use crate::network::Stretch;
use crate::planning::Purchases;
use crate::report::figures::money;
use crate::report::section::{Section, Table, Unit};

/// One row.
pub(crate) struct Quantity {
    pub item: String,
    pub km: Option<f64>,
    pub count: Option<usize>,
    pub cost: f64,
}

impl Purchases {
    /// They add up to the plan's cost. There are none unless it digs along roads or buys a named radio.
    pub fn quantities(&self) -> Vec<Quantity> {
        let (plan, network) = (&self.plan, self.network());
        let trenches = self.trenches();
        let by_class = Stretch::totals(trenches.iter().flat_map(|trench| trench.stretches.iter().copied()));
        let along = |it: &Stretch| Quantity {
            item: format!("Trench: {}", it.class.label().to_lowercase()),
            km: Some(it.metres / 1000.0),
            count: None,
            cost: it.cost,
        };
        let (mut others, mut has_radios) = (Vec::<Quantity>::new(), false);
        let mut add = |item: String, km: Option<f64>, cost: f64| match others.iter_mut().find(|it| it.item == item) {
            Some(it) => {
                (it.km, it.count, it.cost) =
                    (it.km.zip(km).map(|(a, b)| a + b), it.count.map(|n| n + 1), it.cost + cost)
            }
            None => others.push(Quantity { item, km, count: Some(1), cost }),
        };
        for &purchase in &plan.bought {
            let (link, kind) = (&network.links[purchase.link], self.kind(purchase));
            let item = match link.offered_radio(purchase.option) {
                _ if kind == Kind::Trench => continue,
                Some(radio) => format!("{}: {}", kind.words()[0], radio.name),
                None => kind.words()[0].into(),
            };
            has_radios |= link.offered_radio(purchase.option).is_some();
            add(item, network.link_length_m(link).map(|metres| metres / 1000.0), self.option(purchase).price);
        }
        plan.new_sinks.iter().for_each(|&site| add("Fibre site".into(), None, network.towers[site].cost));
        let set_up = plan.customers.iter().map(|&tower| network.towers[tower].setup_cost);
        set_up
            .filter(|&cost| cost > 0.0 && plan.setup_cost > 0.0)
            .for_each(|it| add("Customer set-up".into(), None, it));
        others.sort_by(|a, b| b.cost.total_cmp(&a.cost));
        if trenches.is_empty() && !has_radios { Vec::new() } else { by_class.iter().map(along).chain(others).collect() }
    }

    pub fn bill_of_quantities(&self) -> Option<Section> {
        let rows = Some(self.quantities()).filter(|rows| !rows.is_empty())?;
        let table = Table::default()
            .texts("Item", rows.iter().map(|row| &row.item))
            .numbers("Count", Unit::Count, rows.iter().map(|row| row.count.map(|count| count as f64)))
            .numbers("Length (km)", Unit::Number, rows.iter().map(|row| row.km))
            .numbers("Cost", Unit::Money, rows.iter().map(|row| row.cost));
        let total = format!("In all: {} for {}.", self.contents(), money(self.plan.cost, &self.network().currency));
        Some(Section { title: "Bill of quantities", sentences: vec![total], table, plot: None })
    }

    pub(in crate::report) fn quantities_json(&self) -> Value {
        let row = |it: &Quantity| json!({"item": it.item, "count": it.count, "km": it.km, "cost": it.cost});
        self.quantities().iter().map(row).collect()
    }
}
