//! The trenches that a plan's sites could share: in words, as a table, as JSON and as a layer of a map.

use serde_json::{Value as Json, json};

use crate::formats::records::{Records, Shape, Value};
use crate::network::Stretch;
use crate::planning::Evaluation;
use crate::report::figures::{counted, length, money};
use crate::report::section::{Section, Table, Unit};

/// The words for the trenches of a plan of sites on a map.
pub(crate) const SHARED_TRENCH: &str = "Trench, if dug together";

impl Evaluation {
    /// What a plan's sites cost with shared trenches, in one sentence.
    pub(crate) fn dug_together_in_words(&self) -> Option<String> {
        let (shared, sum) = (self.dug_together()?, |amount| money(amount, &self.network.currency));
        let sites = match (shared.sites.len(), self.new_sinks.len()) {
            (1, 1) => return Some(format!("Its site needs {} of trench.", length(shared.metres()))),
            (some, all) if some == all => format!("its {}", counted(all, "site")),
            (some, all) => format!("the {some} of its {} that are priced along roads", counted(all, "site")),
        };
        let (together, apart, trench) = (sum(shared.cost), sum(shared.cost_apart), length(shared.metres()));
        Some(format!(
            "Dug together, {sites} cost {together} for {trench} of trench, against {apart} with a route each."
        ))
    }

    /// The bill of quantities of those trenches.
    pub(in crate::report) fn dug_together_section(&self) -> Option<Section> {
        let rows = self.dug_together()?.stretches();
        let table = Table::default()
            .texts("Along", rows.iter().map(|row| row.class.label()))
            .numbers("Length (km)", Unit::Number, rows.iter().map(|row| row.metres / 1000.0))
            .numbers("Cost", Unit::Money, rows.iter().map(|row| row.cost));
        let how = "The sites were chosen by their own routes' prices, and the trenches are the best that a short search \
                   found. Each site's fixed price counts with the drops.";
        Some(Section {
            title: "Dug together",
            sentences: vec![self.dug_together_in_words()?, how.into()],
            table,
            plot: None,
        })
    }

    pub(in crate::report) fn dug_together_json(&self) -> Option<Json> {
        let shared = self.dug_together()?;
        let row = |it: Stretch| json!({"class": it.class.name(), "km": it.metres / 1000.0, "cost": it.cost});
        Some(json!({
            "sites": shared.sites.iter().map(|&site| self.network.towers[site].id.as_str()).collect::<Json>(),
            "cost": shared.cost,
            "cost_apart": shared.cost_apart,
            "km": shared.metres() / 1000.0,
            "classes": shared.stretches().into_iter().map(row).collect::<Json>(),
        }))
    }

    /// Those trenches as a layer of a map, which may be empty.
    pub(in crate::report) fn trench_records(&self) -> Records<'_> {
        let trenches = self.dug_together().map_or(&[][..], |shared| &shared.trenches);
        let (mut layer, cents) =
            (Records::new("trenches", trenches.len()), |it: f64| Value::Number((it * 1e2).round() / 1e2));
        // The status keeps a reader from taking them for links in service.
        layer.add("status", |_| Value::text("planned"));
        layer.add("kind", |_| Value::text("shared trench"));
        layer.add("length", move |row| cents(trenches[row].metres));
        layer.add("trench_cost", move |row| cents(trenches[row].cost));
        layer.shape = Box::new(|row| Some(Shape::Line(trenches[row].course.clone())));
        layer
    }
}
