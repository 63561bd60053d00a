//! A plan as JSON. Other programs rely on these keys: add, but never rename or remove.

mod backbone;
mod links;

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::comparison::{Comparison, Row};
use super::questions::merged;
use crate::formats::{self, Error};
use crate::network::{Conditions, Network};
use crate::placement::{Problem, Terms, Weights, least_cost};
use crate::planning::analysis::caveats::Caveat;
use crate::planning::{BY_HAND, Evaluation, Fingerprint, Origin, Question, SavedPlan, Solution, sink_indices};
use crate::search::{PROOF_TOLERANCE, Status, gap};

#[derive(Serialize)]
struct PlanRecord<'a> {
    #[serde(skip_serializing_if = "str::is_empty")]
    name: &'a str,
    #[serde(skip_serializing_if = "str::is_empty")]
    note: &'a str,
    algorithm: &'a str,
    parameters: &'a BTreeMap<String, f64>,
    seed: Option<u64>,
    score: Option<f64>,
    bound: Option<f64>,
    gap: Option<f64>,
    #[serde(flatten)]
    target: TargetRecord,
    conditions: Option<ConditionsRecord>,
    status: &'static str,
    seconds: f64,
    cost: f64,
    served_load: f64,
    total_load: f64,
    weights: Map<String, Value>,
    terms: Map<String, Value>,
    notes: &'a [String],
    caveats: Value,
    fingerprint: String,
    new_sinks: Vec<&'a str>,
    towers: Vec<TowerRecord<'a>>,
    links: Vec<LinkRecord<'a>>,
}

/// The keys that only a budget or a target has.
#[derive(Default, Serialize, Deserialize)]
struct TargetRecord {
    #[serde(skip_serializing_if = "Option::is_none")]
    budget: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    traffic_bound: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    serve: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fewest: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sinks_bound: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cost_bound: Option<f64>,
}

impl TargetRecord {
    fn of(&SavedPlan { question, bound, .. }: &SavedPlan, problem: &Problem) -> Self {
        match question {
            Question::Budget { money } => Self { budget: Some(money), traffic_bound: bound, ..Self::default() },
            Question::Serve { percent, fewest } => {
                let sinks_bound = bound.filter(|_| fewest).map(|count| count as usize);
                let cost_bound = sinks_bound.map(|count| least_cost(problem, count)).or(bound);
                Self { serve: Some(percent), fewest: Some(fewest), sinks_bound, cost_bound, ..Self::default() }
            }
            _ => Self::default(),
        }
    }
}

/// Under the names of the flags.
#[derive(Serialize, Deserialize)]
pub(crate) struct ConditionsRecord {
    headroom: f64,
    growth: f64,
    years: f64,
    growth_at: Option<Vec<String>>,
}

impl ConditionsRecord {
    /// `None` if the network is as it was given.
    pub fn of(conditions: &Conditions) -> Option<Self> {
        let it = Some(conditions.clone()).filter(|conditions| !conditions.change_nothing())?;
        Some(Self { headroom: it.link_use_percent, growth: it.growth_percent, years: it.years, growth_at: it.growing })
    }

    fn conditions(&self) -> Conditions {
        let Self { headroom, growth, years, growth_at } = self;
        Conditions { link_use_percent: *headroom, growth_percent: *growth, years: *years, growing: growth_at.clone() }
    }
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

pub(crate) fn write(evaluation: &Evaluation, out: &mut dyn Write) -> io::Result<()> {
    let Evaluation { record: saved, network, notes, .. } = evaluation;
    let caveat = |it: &Caveat| json!({"kind": it.label().to_lowercase(), "text": it.sentence(network)});
    let (caveats, conditions) =
        (evaluation.caveats.iter().map(caveat).collect(), ConditionsRecord::of(&saved.conditions));
    let gap = saved.bound.map(|bound| gap(evaluation.gap().objective, bound));
    // The other jobs have keys of their own, and under `saved`, the plan as a document keeps it.
    let mut beside = |own: Value| {
        let common = json!({
            "algorithm": saved.algorithm,
            "cost": evaluation.cost,
            "bound": saved.bound,
            "gap": gap,
            "status": saved.status.name(),
            "seconds": saved.seconds,
            "conditions": conditions,
            "notes": notes,
            "caveats": caveats,
            "saved": formats::PlanRecord::of(saved.clone()),
        });
        writeln!(out, "{}", merged(common, own))
    };
    let (problem, plan) = match &evaluation.solution {
        Solution::Sites(it) => (&it.problem, &it.plan),
        Solution::Links(it) => return beside(links::json(it)),
        Solution::Backbone(it) => return beside(backbone::json(it)),
    };
    let id = |tower: usize| network.towers[tower].id.as_str();
    let by_name =
        |terms: Terms| Terms::NAMES.map(String::from).into_iter().zip(terms.to_array().map(Value::from)).collect();
    let towers =
        plan.served.iter().enumerate().map(|(tower, served)| TowerRecord { id: id(tower), served: served.mbps() });
    let links = network.links.iter().zip(&plan.flow);
    let is_scored = saved.question.is_scored();
    let record = PlanRecord {
        name: &saved.name,
        note: &saved.note,
        algorithm: &saved.algorithm,
        parameters: &saved.options.parameters,
        seed: saved.seed(),
        score: is_scored.then_some(plan.score),
        bound: saved.bound.filter(|_| is_scored),
        gap,
        target: TargetRecord::of(saved, problem),
        conditions,
        status: saved.status.name(),
        seconds: saved.seconds,
        cost: plan.cost,
        served_load: plan.served_load.mbps(),
        total_load: plan.total_load.mbps(),
        weights: by_name(problem.weights()),
        terms: by_name(plan.terms),
        notes,
        caveats,
        fingerprint: Fingerprint::of(network).hex(),
        new_sinks: plan.new_sinks.iter().map(|&sink| id(sink)).collect(),
        towers: towers.collect(),
        links: links
            .map(|(link, flow)| LinkRecord { from: id(link.from), to: id(link.to), flow: flow.mbps() })
            .collect(),
    };
    serde_json::to_writer(&mut *out, &record)?;
    writeln!(out)
}

/// An object for today and for each plan, with the table's rows as its keys.
pub(crate) fn write_comparison(plans: &[Evaluation], out: &mut dyn Write) -> io::Result<()> {
    let comparison = Comparison::of(plans);
    let mut columns = comparison.columns.iter().enumerate().map(|(index, column)| {
        let rows = || comparison.rows.iter().map(|Row { measure, cells }| (measure.key, cells[index]));
        json!({
            "name": column.name,
            "chosen": column.chosen,
            "figures": rows().map(|(key, cell)| (key, cell.figure)).collect::<Value>(),
            "changes": rows().filter_map(|(key, cell)| Some((key, cell.change?))).collect::<Value>(),
            "best_in": rows().filter(|(_, cell)| cell.is_best).map(|(key, _)| key).collect::<Value>(),
            "links_by_utilisation": column.spread,
        })
    });
    let today = columns.next();
    writeln!(out, "{}", json!({"today": today, "plans": columns.collect::<Value>(), "remarks": comparison.remarks}))
}

/// A plan of works as it is read back.
#[derive(Deserialize)]
struct WorksFile {
    saved: Option<formats::PlanRecord>,
    /// The only record of it in the files of the first release.
    group_range: Option<(usize, usize)>,
}

/// A plan as it is read back. Only its sinks must be there.
#[derive(Default, Deserialize)]
pub(crate) struct PlanFile {
    pub new_sinks: Vec<String>,
    name: Option<String>,
    note: Option<String>,
    algorithm: Option<String>,
    #[serde(default)]
    parameters: BTreeMap<String, f64>,
    seed: Option<u64>,
    score: Option<f64>,
    bound: Option<f64>,
    cost: Option<f64>,
    served_load: Option<f64>,
    #[serde(flatten)]
    target: TargetRecord,
    conditions: Option<ConditionsRecord>,
    status: Option<String>,
    seconds: Option<f64>,
    weights: Option<Map<String, Value>>,
    fingerprint: Option<String>,
    #[serde(skip)]
    saved: Option<SavedPlan>,
    #[serde(skip)]
    path: PathBuf,
}

impl PlanFile {
    pub fn read(path: &Path) -> Result<Self, Error> {
        let bytes = std::fs::read(path).map_err(|error| Error::io(path, &error))?;
        // PowerShell redirects output as UTF-16, which the byte-order mark tells.
        let text = encoding_rs::UTF_8.decode(&bytes).0;
        let refuse =
            |cause: String| Error::invalid(format!("it is not a plan in JSON: {cause}")).in_file(path.display());
        let file = match serde_json::from_str(&text).map_err(|error| refuse(error.to_string()))? {
            WorksFile { saved: Some(record), group_range } => {
                let mut saved = record.into_plan().map_err(|error| refuse(error.cause))?;
                if let Some((fewest, most)) = group_range.filter(|_| saved.rest.capacities.is_none()) {
                    saved.options.groups = Some(fewest..=most);
                }
                Self { new_sinks: saved.sinks.clone(), saved: Some(saved), ..Self::default() }
            }
            WorksFile { saved: None, .. } => serde_json::from_str(&text).map_err(|error| refuse(error.to_string()))?,
        };
        Ok(Self { path: path.into(), ..file })
    }

    /// Its bound and its proof are kept only if the network is the same, and the sinks still earn the stated score.
    pub fn plan_for(self, network: &Arc<Network>) -> Result<SavedPlan, Error> {
        let refuse = |cause: String| Error::invalid(cause).in_file(self.path.display());
        let stem = || self.path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        if let Some(mut saved) = self.saved {
            let (known, name) =
                (network.tower_indices(), if saved.name.is_empty() { stem() } else { saved.name.clone() });
            let ids: Vec<_> = saved.ids_mut().collect();
            return match ids.first().filter(|_| !ids.iter().any(|id| known.contains_key(id.as_str()))) {
                Some(id) => Err(refuse(format!("it is a plan for another network: no tower has the id {id:?}"))),
                None => Ok(SavedPlan { name, chosen: false, ..saved }),
            };
        }
        let weights = self.weights().map_err(refuse)?;
        let known = network.tower_indices();
        if !self.new_sinks.is_empty() && !self.new_sinks.iter().any(|id| known.contains_key(id.as_str())) {
            return Err(refuse(format!(
                "it is a plan for another network: no tower has the id {:?}",
                self.new_sinks[0]
            )));
        }
        let now = Fingerprint::of(network);
        let is_same_network = self.fingerprint.as_ref().map(|stated| *stated == now.hex());
        let (question, stated, bound) = self.claim();
        let conditions = self.conditions.as_ref().map(ConditionsRecord::conditions).unwrap_or_default();
        question.check().and(conditions.check().map_err(|fault| fault.to_string())).map_err(refuse)?;
        let figure = || {
            let problem =
                question.problem(conditions.apply(network.clone()).ok()?, self.new_sinks.len(), weights).ok()?;
            Some(question.measure(&problem.evaluate(&sink_indices(network, &self.new_sinks).ok()?).ok()?))
        };
        let holds = is_same_network == Some(true)
            && stated.is_some_and(|stated| figure().is_some_and(|figure| (figure - stated).abs() < PROOF_TOLERANCE));
        let endings = [Status::TimeLimit, Status::Cancelled].into_iter().chain(holds.then_some(Status::Optimal));
        let status = endings.into_iter().find(|status| self.status.as_deref() == Some(status.name()));
        let mut given = SavedPlan::by_hand(self.new_sinks, weights, &conditions);
        // In JSON, these names stand for sites that were given.
        if let Some(algorithm) = self.algorithm.filter(|name| ![BY_HAND, "evaluate", "today"].contains(&name.as_str()))
        {
            (given.origin, given.algorithm, given.options.parameters) = (Origin::Solver, algorithm, self.parameters);
        }
        Ok(SavedPlan {
            name: self.name.unwrap_or_else(stem),
            note: self.note.unwrap_or_default(),
            seed: self.seed.unwrap_or_default(),
            seconds: self.seconds.unwrap_or_default(),
            status: status.unwrap_or(Status::Finished),
            bound: bound.filter(|_| holds),
            question,
            fingerprint: if is_same_network == Some(false) { given.fingerprint } else { now },
            ..given
        })
    }

    /// The question, and the figure and the bound that the file states for it.
    fn claim(&self) -> (Question, Option<f64>, Option<f64>) {
        let (target, k) = (&self.target, self.new_sinks.len());
        match (target.budget, target.serve, target.fewest.unwrap_or(false)) {
            (Some(money), ..) => (Question::Budget { money }, self.served_load, target.traffic_bound),
            (_, Some(percent), fewest @ false) => (Question::Serve { percent, fewest }, self.cost, target.cost_bound),
            (_, Some(percent), fewest) => {
                (Question::Serve { percent, fewest }, Some(k as f64), target.sinks_bound.map(|count| count as f64))
            }
            _ => (Question::Sinks { k }, self.score, self.bound),
        }
    }

    fn weights(&self) -> Result<Weights, String> {
        let mut weights = Weights::BALANCED.to_array();
        for (name, weight) in self.weights.iter().flatten() {
            let term = Weights::NAMES.iter().position(|known| known == name);
            let term = term.ok_or_else(|| format!("the score has no term {name:?}"))?;
            weights[term] = weight.as_f64().ok_or_else(|| format!("the {name} weight is not a number"))?;
        }
        let weights = Weights::from_array(weights);
        weights.check_as_weights().map(|()| weights).map_err(|error| error.to_string())
    }
}
