//! The planners' questions, told as sections for people and as JSON for programs. `docs/json.md` lists the keys.

mod availability;
mod building;
mod coverage;
mod link_rollout;
mod safety;
mod stress;
mod why;

#[cfg(feature = "gui")]
pub(crate) use availability::minutes_in_words;
use serde_json::{Value, json};
pub(crate) use stress::{bottleneck_names, factor_words, fault_name};
pub(crate) use why::replacement_words;

use super::figures::{self, counted};
use super::section::Section;
use crate::network::{Conditions, Network};
use crate::planning::analysis::FlowModel;

/// Said wherever the flow is not that of the weights.
pub(crate) const MAXIMUM_FLOW: &str = "All the traffic that fits is carried (a maximum flow), whatever the weights.";

fn model_in_words(model: FlowModel) -> String {
    match model {
        FlowModel::MaximumFlow => MAXIMUM_FLOW.into(),
        FlowModel::Unordered => {
            format!("{MAXIMUM_FLOW} That sets aside the rule that fibre comes before legacy links.")
        }
        FlowModel::Paths => {
            "The links here are the backbone's trunks, and each demand keeps its path unless that fails.".into()
        }
    }
}

/// The answer to one question. `network` is the one that it was asked of.
pub(crate) trait Reportable: std::any::Any + Send {
    /// The first sentence of the first section is the answer in short.
    fn sections(&self, network: &Network) -> Vec<Section>;
    fn json(&self, network: &Network) -> Value;
}

/// A sentence for each condition that changes the network's figures.
pub(crate) fn conditions_in_words(conditions: &Conditions) -> Vec<String> {
    let headroom = (conditions.link_use_percent < 100.0).then(|| {
        format!(
            "Links are planned to at most {}% of their capacity, and count as full there.",
            figures::rounded(conditions.link_use_percent, 4)
        )
    });
    let forecast = (conditions.load_factor() != 1.0).then(|| {
        let towers = conditions.growing.as_ref().map_or("all towers".into(), |ids| counted(ids.len(), "tower"));
        format!(
            "Loads are a forecast: {:+}% a year for {} year{} at {towers}, which is {} times today's.",
            conditions.growth_percent,
            conditions.years,
            if conditions.years == 1.0 { "" } else { "s" },
            figures::rounded(conditions.load_factor(), 2)
        )
    });
    headroom.into_iter().chain(forecast).collect()
}

pub(crate) fn link_name(network: &Network, link: usize) -> String {
    let [from, to] = [network.links[link].from, network.links[link].to].map(|end| network.towers[end].label());
    format!("{from} – {to}")
}

/// The first few, and how many more there are.
pub(crate) fn some_of(most: usize, names: impl ExactSizeIterator<Item: Into<String>>) -> String {
    let rest = names.len().saturating_sub(most);
    let listed = names.take(most).map(Into::into).collect::<Vec<String>>().join(", ");
    if rest == 0 { listed } else { format!("{listed} and {} more", figures::rounded(rest as f64, 0)) }
}

pub(crate) fn tower_names(network: &Network, most: usize, towers: &[usize]) -> String {
    some_of(most, towers.iter().map(|&tower| network.towers[tower].label()))
}

pub(crate) fn link_names(network: &Network, most: usize, links: &[usize]) -> String {
    some_of(most, links.iter().map(|&link| link_name(network, link)))
}

fn ids(network: &Network, towers: &[usize]) -> Value {
    towers.iter().map(|&tower| network.towers[tower].id.as_str()).collect()
}

/// Parallel links differ only by `link`, their place in the input from zero.
fn link_json(network: &Network, link: usize) -> Value {
    let [from, to] = [network.links[link].from, network.links[link].to].map(|end| &network.towers[end].id);
    json!({"link": link, "from": from, "to": to})
}

fn links_json(network: &Network, links: &[usize]) -> Value {
    links.iter().map(|&link| link_json(network, link)).collect()
}

/// The keys of both objects.
pub(crate) fn merged(mut first: Value, second: Value) -> Value {
    if let (Value::Object(first), Value::Object(second)) = (&mut first, second) {
        first.extend(second);
    }
    first
}
