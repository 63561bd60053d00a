//! A plan with its flow on the network as it is now: all that the window shows of it.

use std::sync::Arc;
use std::time::Duration;

use super::{Revision, Stamp};
use crate::analysis::frontier::{Axis, Point};
use crate::analysis::why::{self, Merit, Reasons};
use crate::analysis::{self, Assessment, Task};
use crate::formats::{Fingerprint, Question, SavedPlan};
use crate::network::{Network, Role};
use crate::placement::{Error, Method, Plan, Problem, Weights, maximum_flow_weights};
use crate::report::Answer;
use crate::report::style::{Symbol, Usage};
use crate::search::{Outcome, Status};

/// No kept plan may have it.
pub(crate) const TODAY_NAME: &str = "Today";
const TODAY: &str = "today";

/// Making one takes time in the size of the network, so it is done in the background.
#[derive(Debug)]
pub(crate) struct Solved {
    pub stamp: Stamp,
    /// The state of the project that it was solved on.
    pub revision: Revision,
    /// The plan as a document would keep it now.
    pub record: SavedPlan,
    pub problem: Arc<Problem>,
    /// It has a bound or a proof only if that holds for this network.
    pub outcome: Outcome<Plan>,
    pub assessment: Assessment,
    /// Whether its sites were chosen for other figures than the network has now.
    pub predates_edit: bool,
    pub symbols: Vec<Symbol>,
    pub usage: Vec<Usage>,
}

/// The baseline: no new fibre.
pub(crate) fn today(weights: Weights) -> SavedPlan {
    SavedPlan { name: TODAY_NAME.into(), algorithm: TODAY.into(), ..SavedPlan::by_hand(Vec::new(), weights) }
}

/// A point of a curve on `network`, as a plan. On the axis of sites its score is the share of traffic served.
pub(crate) fn plan_at(network: &Network, axis: Axis, point: &Point) -> SavedPlan {
    let weights = maximum_flow_weights(network);
    let (question, bound) = match axis {
        Axis::Money => (Question::Budget { money: point.limit.max(point.cost) }, point.bound.mbps()),
        Axis::Sites => {
            let share = point.bound.share_of(network.total_load()).unwrap_or(1.0);
            (Question::Sinks { k: point.sites.len() }, share * weights.traffic + weights.utilisation)
        }
    };
    SavedPlan {
        question,
        conditions: network.conditions(),
        algorithm: Method::default().to_string(),
        status: if point.gap() == 0.0 { Status::Optimal } else { Status::Finished },
        bound: Some(bound),
        fingerprint: Fingerprint::of(network),
        ..SavedPlan::by_hand(point.sites.iter().map(|&site| network.towers[site].id.clone()).collect(), weights)
    }
}

impl SavedPlan {
    pub(crate) fn is_today(&self) -> bool {
        self.algorithm == TODAY
    }
}

impl Solved {
    /// `record` must be that of `outcome`, and `revision` that of the problem's network.
    pub fn new(record: SavedPlan, problem: Arc<Problem>, outcome: Outcome<Plan>, revision: Revision) -> Self {
        let (network, plan) = (problem.network(), &outcome.best);
        let assessment = Assessment::new(network, plan.clone());
        let has_fibre = assessment.is_sink.contains(&true);
        let symbol = |tower: usize| {
            Symbol::of(&network.towers[tower], assessment.is_sink[tower], has_fibre.then(|| plan.served[tower]))
        };
        let symbols = (0..network.towers.len()).map(symbol).collect();
        let usage = network.links.iter().zip(&plan.flow).map(|(link, &flow)| Usage::of(flow, link.capacity)).collect();
        let (stamp, predates_edit) = (Stamp::fresh(), false);
        Self { stamp, revision, record, problem, outcome, assessment, predates_edit, symbols, usage }
    }

    /// Solves the flow of a saved plan. Its sites are fitted to the network as it is, and the outcome's notes say how.
    pub fn evaluate(saved: &SavedPlan, mut network: Arc<Network>, revision: Revision) -> Result<Self, Error> {
        let is_current = saved.is_current(&network);
        network = saved.conditions.fitted_to(&network).apply(network)?;
        if saved.is_today() {
            network = analysis::without_requirements(network);
        }
        let (sinks, notes) = fit(&network, &saved.sinks);
        let problem = saved.question.problem(network, sinks.len(), saved.weights)?;
        let holds = is_current && notes.is_empty();
        let outcome = Outcome {
            best: Arc::new(problem.evaluate(&sinks)?),
            bound: saved.bound.filter(|_| holds),
            status: if saved.status == Status::Optimal && !holds { Status::Finished } else { saved.status },
            elapsed: Duration::try_from_secs_f64(saved.seconds).unwrap_or_default(),
            notes,
        };
        let fitted = SavedPlan::new(&saved.name, &problem, &saved.algorithm, saved.seed, &outcome);
        let question = if saved.question.is_scored() { fitted.question } else { saved.question };
        let record = SavedPlan { question, note: saved.note.clone(), chosen: saved.chosen, ..fitted };
        let is_draft = saved.is_by_hand() && saved.name.is_empty();
        let predates_edit = !is_current && !saved.is_today() && !is_draft;
        Ok(Self { predates_edit, ..Self::new(record, Arc::new(problem), outcome, revision) })
    }

    /// For the reports.
    pub fn answer(&self) -> Answer<'_> {
        let record = &self.record;
        Answer {
            question: record.question,
            name: &record.name,
            note: &record.note,
            chosen: record.chosen,
            seed: (!record.is_today() && !record.is_by_hand()).then_some(record.seed),
            predates_edit: self.predates_edit,
            ..Answer::new(&self.problem, &record.algorithm, &self.outcome)
        }
    }

    /// The reasons behind the plan, or `only` those about these towers.
    pub fn explain(&self, only: &[usize], task: &Task) -> Result<Reasons, Error> {
        let merit = if self.record.question.is_scored() { Merit::Score } else { Merit::Traffic };
        why::explain(&self.problem, &self.assessment, merit, only, task)
    }

    /// How good it is proven to be, in a few words.
    pub fn proof(&self) -> Option<String> {
        crate::report::proof::in_brief(self.record.question, &self.outcome)
    }

    pub fn plan(&self) -> &Plan {
        &self.outcome.best
    }
}

/// The listed towers that may get fibre and the required ones, and a sentence for each way in which that differs.
fn fit(network: &Network, ids: &[String]) -> (Vec<usize>, Vec<String>) {
    let indices = if ids.is_empty() { Default::default() } else { network.tower_indices() };
    let mut is_listed = vec![false; network.towers.len()];
    let (mut sinks, mut deleted, mut barred, mut added) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for id in ids {
        match indices.get(id.as_str()) {
            Some(&tower) => is_listed[tower] = true,
            None => deleted.push(id.as_str()),
        }
    }
    for (index, tower) in network.towers.iter().enumerate() {
        match (tower.role, is_listed[index]) {
            (Role::Candidate | Role::Required, true) => sinks.push(index),
            (Role::Required, false) => {
                sinks.push(index);
                added.push(tower.label());
            }
            (_, true) => barred.push(tower.label()),
            (_, false) => {}
        }
    }
    let kinds = [
        ("Left out, since deleted", deleted),
        ("Left out, since no longer a candidate", barred),
        ("Added, since required", added),
    ];
    let sentence = |(what, names): (&str, Vec<&str>)| match names.len() {
        0 => None,
        1..=5 => Some(format!("{what}: {}.", names.join(", "))),
        count => Some(format!("{what}: {} and {} more.", names[..4].join(", "), count - 4)),
    };
    (sinks, kinds.into_iter().filter_map(sentence).collect())
}
