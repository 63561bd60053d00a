//! A plan as JSON. Other programs rely on these keys: add, but never rename or remove.

mod backbone;
mod links;

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::comparison::{Comparison, Row};
use super::questions::merged;
use crate::formats::{self, Error, RequirementsRecord};
use crate::network::{Bandwidth, Conditions, Link, Network};
use crate::placement::{Plan, Problem, Terms, Weights, least_cost};
use crate::planning::analysis::caveats::Caveat;
use crate::planning::{BY_HAND, Evaluation, Origin, Question, SavedPlan, Solution};
use crate::search::{PROOF_TOLERANCE, Status, gap};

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

/// The two long lists are written straight from the plan, since a [`Value`] for each row would be slow.
#[derive(Serialize)]
struct WithFlow<'a> {
    #[serde(flatten)]
    head: Value,
    towers: Vec<TowerRecord<'a>>,
    links: Vec<LinkRecord<'a>>,
}

pub(crate) fn write(plan: &Evaluation, out: &mut dyn Write) -> io::Result<()> {
    let Evaluation { record, network, .. } = plan;
    let caveat = |it: &Caveat| json!({"kind": it.label().to_lowercase(), "text": it.sentence(network)});
    let credit = network.road_credit().unwrap_or_default();
    let mut head = json!({
        "algorithm": record.algorithm,
        "parameters": record.options.parameters,
        "seed": record.seed(),
        "cost": plan.cost,
        "bound": record.bound,
        "gap": record.bound.map(|bound| gap(plan.gap().objective, bound)),
        "status": record.status.name(),
        "seconds": record.seconds,
        "conditions": ConditionsRecord::of(&record.conditions),
        "requirements": (!record.options.requirements.is_empty()).then(|| RequirementsRecord::of(&record.options.requirements)),
        "unmet": plan.unmet,
        "served_load": plan.served_load.mbps(),
        "total_load": plan.total_load.mbps(),
        "notes": plan.notes,
        "caveats": plan.caveats.iter().map(caveat).collect::<Value>(),
        "new_sinks": record.sinks,
    });
    for (key, text) in
        [("name", &*record.name), ("note", &record.note), ("credit", credit)].into_iter().filter(|it| !it.1.is_empty())
    {
        head[key] = json!(text);
    }
    plan.dug_together_json().into_iter().for_each(|shared| head["dug_together"] = shared);
    // Only a plan of sites can be read back from its keys alone.
    let with_saved = |own| merged(own, json!({"saved": formats::PlanRecord::of(record.clone())}));
    let own = match &plan.solution {
        Solution::Sites(it) => sites(record, &it.problem, &it.plan),
        Solution::Links(it) => with_saved(merged(links::json(it), json!({"bound_from": record.options.bound.name()}))),
        Solution::Backbone(it) => return writeln!(out, "{}", merged(head, with_saved(backbone::json(it)))),
    };
    let id = |tower: usize| network.towers[tower].id.as_str();
    let towers =
        plan.served.iter().zip(0..).map(|(served, tower)| TowerRecord { id: id(tower), served: served.mbps() });
    let link =
        |(link, flow): (&Link, &Bandwidth)| LinkRecord { from: id(link.from), to: id(link.to), flow: flow.mbps() };
    let links = network.links.iter().zip(&plan.flow).map(link).collect();
    serde_json::to_writer(&mut *out, &WithFlow { head: merged(head, own), towers: towers.collect(), links })?;
    writeln!(out)
}

fn sites(record: &SavedPlan, problem: &Problem, plan: &Plan) -> Value {
    let by_name = |terms: Terms| Terms::NAMES.into_iter().zip(terms.to_array()).collect::<Value>();
    let own = json!({
        "score": record.question.is_scored().then_some(plan.score),
        "bound": record.bound.filter(|_| record.question.is_scored()),
        "weights": by_name(problem.weights()),
        "terms": by_name(plan.terms),
        "fingerprint": record.fingerprint_on(problem.network()).hex(),
    });
    merged(own, json!(TargetRecord::of(record, problem)))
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

/// A plan as it is read back. Only `saved` or its sinks must be there.
#[derive(Deserialize)]
pub(crate) struct PlanFile {
    saved: Option<formats::PlanRecord>,
    /// In the files of the first release, `saved` lacks it.
    group_range: Option<(usize, usize)>,
    pub new_sinks: Option<Vec<String>>,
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
    requirements: Option<RequirementsRecord>,
    status: Option<String>,
    seconds: Option<f64>,
    weights: Option<Map<String, Value>>,
    fingerprint: Option<String>,
}

/// Reads a plan of `network` that was written as JSON. Its bound and its proof are kept only if they still hold.
///
/// # Errors
/// If the file cannot be read, is no plan, or names none of the network's towers.
pub fn read_plan(path: &Path, network: &Arc<Network>) -> Result<SavedPlan, Error> {
    let mut plan = PlanFile::read(path)?.into_plan(network).map_err(|error| error.in_file(path.display()))?;
    if plan.name.is_empty() {
        plan.name = path.file_stem().unwrap_or_default().to_string_lossy().into();
    }
    let (known, ids): (_, Vec<_>) = (network.tower_indices(), plan.ids_mut().collect());
    if let Some(id) = ids.first().filter(|_| !ids.iter().any(|id| known.contains_key(id.as_str()))) {
        let cause = format!("it is a plan for another network: no tower has the id {id:?}");
        return Err(Error::invalid(cause).in_file(path.display()));
    }
    Ok(SavedPlan { chosen: false, ..plan })
}

impl PlanFile {
    pub fn read(path: &Path) -> Result<Self, Error> {
        let bytes = std::fs::read(path).map_err(|error| Error::io(path, &error))?;
        // PowerShell redirects output as UTF-16, which the byte-order mark tells.
        let cause = match serde_json::from_str::<Self>(&encoding_rs::UTF_8.decode(&bytes).0) {
            Ok(file) if file.saved.is_some() || file.new_sinks.is_some() => return Ok(file),
            Ok(_) => "it has no `new_sinks`".into(),
            Err(error) => error.to_string(),
        };
        Err(Error::invalid(format!("it is not a plan in JSON: {cause}")).in_file(path.display()))
    }

    /// Without `saved`, a bound holds only if the network is the same, and the sinks still earn the stated figure.
    fn into_plan(mut self, network: &Arc<Network>) -> Result<SavedPlan, Error> {
        if let Some(mut saved) = self.saved.take().map(formats::PlanRecord::into_plan).transpose()? {
            if let Some((fewest, most)) = self.group_range.filter(|_| saved.rest.capacities.is_none()) {
                saved.options.groups = Some(fewest..=most);
            }
            return Ok(saved);
        }
        let ((question, stated, bound), weights) = (self.claim(), self.weights().map_err(Error::invalid)?);
        let conditions = self.conditions.as_ref().map(ConditionsRecord::conditions).unwrap_or_default();
        question.check().map_err(Error::invalid)?;
        conditions.check().map_err(Error::invalid)?;
        let mut plan =
            SavedPlan { question, ..SavedPlan::by_hand(self.new_sinks.unwrap_or_default(), weights, &conditions) };
        plan.options.requirements = self.requirements.unwrap_or_default().into_requirements()?;
        let now = plan.fingerprint_on(network);
        let is_same_network = self.fingerprint.map(|stated| stated == now.hex());
        let earns = |stated: f64| {
            plan.evaluate(network)
                .is_ok_and(|it| it.notes.is_empty() && (it.gap().objective - stated).abs() < PROOF_TOLERANCE)
        };
        let holds = is_same_network == Some(true) && stated.is_some_and(earns);
        let endings = [Status::TimeLimit, Status::Cancelled].into_iter().chain(holds.then_some(Status::Optimal));
        let status = endings.into_iter().find(|status| self.status.as_deref() == Some(status.name()));
        // In JSON, these names stand for sites that were given.
        if let Some(name) = self.algorithm.filter(|name| ![BY_HAND, "evaluate", "today"].contains(&name.as_str())) {
            (plan.origin, plan.algorithm, plan.options.parameters) = (Origin::Solver, name, self.parameters);
        }
        Ok(SavedPlan {
            name: self.name.unwrap_or_default(),
            note: self.note.unwrap_or_default(),
            seed: self.seed.unwrap_or_default(),
            seconds: self.seconds.unwrap_or_default(),
            status: status.unwrap_or(Status::Finished),
            bound: bound.filter(|_| holds),
            fingerprint: if is_same_network == Some(false) { plan.fingerprint } else { now },
            ..plan
        })
    }

    /// The question, and the figure and the bound that the file states for it.
    fn claim(&self) -> (Question, Option<f64>, Option<f64>) {
        let (target, k) = (&self.target, self.new_sinks.as_ref().map_or(0, Vec::len));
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
