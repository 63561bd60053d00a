//! A plan as JSON. Other programs rely on these keys: add, but never rename or remove.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::{Map, Value};

use super::{Answer, Goal};
use crate::placement::Terms;
use crate::search::gap;

#[derive(Serialize)]
struct PlanRecord<'a> {
    algorithm: &'a str,
    score: Option<f64>,
    bound: Option<f64>,
    gap: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sinks_bound: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cost_bound: Option<f64>,
    status: &'static str,
    seconds: f64,
    cost: f64,
    served_load: f64,
    total_load: f64,
    weights: Map<String, Value>,
    terms: Map<String, Value>,
    notes: &'a [String],
    new_sinks: Vec<&'a str>,
    towers: Vec<TowerRecord<'a>>,
    links: Vec<LinkRecord<'a>>,
}

#[derive(Serialize)]
struct TowerRecord<'a> {
    id: &'a str,
    served: f64,
}

#[derive(Serialize)]
struct LinkRecord<'a> {
    from: &'a str,
    to: &'a str,
    flow: f64,
}

pub(crate) fn write(answer: &Answer, out: &mut dyn Write) -> io::Result<()> {
    let (network, outcome, plan) = (answer.problem.network(), answer.outcome, &answer.outcome.best);
    let id = |tower: usize| network.towers[tower].id.as_str();
    let by_name =
        |terms: Terms| Terms::NAMES.map(String::from).into_iter().zip(terms.to_array().map(Value::from)).collect();
    let towers =
        plan.served.iter().enumerate().map(|(tower, served)| TowerRecord { id: id(tower), served: served.mbps() });
    let links = network.links.iter().zip(&plan.flow);
    let (score, sinks_bound, cost_bound) = match answer.goal {
        Goal::Score => (Some(plan.score), None, None),
        Goal::FewestSinks { sinks_bound, cost_bound } => (None, Some(sinks_bound), Some(cost_bound)),
    };
    let record = PlanRecord {
        algorithm: answer.algorithm,
        score,
        bound: outcome.bound,
        gap: outcome.bound.map(|bound| gap(plan.score, bound)),
        sinks_bound,
        cost_bound,
        status: outcome.status.name(),
        seconds: outcome.elapsed.as_secs_f64(),
        cost: plan.cost,
        served_load: plan.served_load.mbps(),
        total_load: plan.total_load.mbps(),
        weights: by_name(answer.problem.weights()),
        terms: by_name(plan.terms),
        notes: &outcome.notes,
        new_sinks: plan.new_sinks.iter().map(|&sink| id(sink)).collect(),
        towers: towers.collect(),
        links: links
            .map(|(link, flow)| LinkRecord { from: id(link.from), to: id(link.to), flow: flow.mbps() })
            .collect(),
    };
    serde_json::to_writer(&mut *out, &record)?;
    writeln!(out)
}
