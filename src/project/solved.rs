//! A plan with its flow on the network as it is now: all that the window shows of it.

use std::sync::Arc;
use std::time::Duration;

use super::ask::{Proposal, no_answer};
use super::{Reply, Revision, Stamp, works};
use crate::hierarchy::Site;
use crate::network::{Bandwidth, Network, Role};
use crate::placement::{Error, Method, Plan, Problem, Weights, maximum_flow_weights};
use crate::planning::analysis::caveats::Caveat;
use crate::planning::analysis::frontier::{Axis, Point};
use crate::planning::analysis::why::{self, Merit, Reasons};
use crate::planning::analysis::{self, Assessment, Task};
use crate::planning::{Fingerprint, Question, SavedPlan};
use crate::report::style::{Symbol, Usage};
use crate::report::works::Works;
use crate::report::{Answer, Reading, caveats};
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
    /// Its network has the capacity that the plan buys.
    pub problem: Arc<Problem>,
    pub works: Option<Works>,
    /// It has a bound or a proof only if that holds for this network.
    pub outcome: Outcome<Plan>,
    pub assessment: Assessment,
    /// Whether its sites were chosen for other figures than the network has now.
    pub predates_edit: bool,
    pub symbols: Vec<Symbol>,
    pub usage: Vec<Usage>,
    pub caveats: Vec<Caveat>,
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
        Self::with_works(record, (problem, None), outcome, revision)
    }

    fn with_works(
        record: SavedPlan,
        (problem, works): (Arc<Problem>, Option<Works>),
        outcome: Outcome<Plan>,
        revision: Revision,
    ) -> Self {
        let Reading { assessment, mut symbols, usage } = Reading::new(problem.network(), &outcome.best, works.as_ref());
        if works.is_none() && !assessment.is_sink.contains(&true) {
            symbols = problem.network().towers.iter().map(|tower| Symbol::of(tower, false, None)).collect();
        }
        let (stamp, predates_edit, caveats) = (Stamp::fresh(), false, Vec::new());
        let solved = Self {
            stamp,
            revision,
            record,
            problem,
            works,
            outcome,
            assessment,
            predates_edit,
            symbols,
            usage,
            caveats,
        };
        let answer = solved.answer();
        Self { caveats: answer.find_caveats(answer.seed.is_some()), ..solved }
    }

    /// `record` must be that of `reply`, and `revision` that of its network.
    pub fn of_reply(record: SavedPlan, reply: Reply, revision: Revision) -> Result<Self, Error> {
        let (problem, plan, works) = match Proposal::clone(&reply.outcome.best) {
            Proposal::Sites(problem, plan) => (problem, plan, None),
            Proposal::Works(works) => {
                let (problem, plan) = as_built(&works, record.weights)?;
                (Arc::new(problem), Arc::new(plan), Some(works))
            }
        };
        Ok(Self::with_works(record, (problem, works), reply.outcome.map(|_| plan), revision))
    }

    /// Solves the flow of a saved plan. What it builds is fitted to the network as it is, and the outcome's notes
    /// say how.
    pub fn evaluate(saved: &SavedPlan, mut network: Arc<Network>, revision: Revision) -> Result<Self, Error> {
        let is_current = saved.is_current(&network);
        network = saved.conditions.fitted_to(&network).apply(network)?;
        let adds_sites = match saved.question {
            Question::Links(brief) => brief.new_sinks,
            question => !question.builds_links(),
        };
        if saved.is_today() {
            network = analysis::without_requirements(network);
        }
        let (sinks, mut notes) = if adds_sites { fit(&network, &saved.sinks) } else { Default::default() };
        let of_works = |(works, more)| (Proposal::Works(works), more);
        let (proposal, more) = match saved.question {
            Question::Links(brief) => {
                of_works(works::restore_purchases(&saved.works, (brief, &sinks), network).map_err(no_answer)?)
            }
            Question::Backbone(brief) => {
                of_works(works::restore_backbone(&saved.works, brief, network).map_err(no_answer)?)
            }
            question => {
                let problem = question.problem(network, sinks.len(), saved.weights)?;
                let plan = problem.evaluate(&sinks)?;
                (Proposal::Sites(Arc::new(problem), Arc::new(plan)), Vec::new())
            }
        };
        notes.extend(more);
        let holds = is_current && notes.is_empty();
        let outcome = Outcome {
            best: Arc::new(proposal),
            bound: saved.bound.filter(|_| holds),
            status: if saved.status == Status::Optimal && !holds { Status::Finished } else { saved.status },
            elapsed: Duration::try_from_secs_f64(saved.seconds).unwrap_or_default(),
            notes,
        };
        let question = if saved.question.is_scored() { Question::Sinks { k: sinks.len() } } else { saved.question };
        let mut reply = Reply { question, outcome };
        reply.outcome.drop_beaten_bound(reply.standing().figure, question.is_maximised());
        let (name, note, fitted) = (saved.name.clone(), saved.note.clone(), reply.record(&saved.algorithm, saved.seed));
        let record = SavedPlan { name, note, chosen: saved.chosen, ..fitted };
        let is_draft = saved.is_by_hand() && saved.name.is_empty();
        let predates_edit = !is_current && !saved.is_today() && !is_draft;
        Ok(Self { predates_edit, ..Self::of_reply(record, reply, revision)? })
    }

    pub fn backbone(&self) -> Option<&crate::report::works::Backbone> {
        self.works.as_ref()?.backbone()
    }

    /// The towers that have fibre, existing or new, each with the traffic that it collects.
    pub fn fibre_sites(&self) -> Vec<Site> {
        let taken = self.assessment.taken(self.problem.network());
        let sinks = (0..taken.len()).filter(|&tower| self.assessment.is_sink[tower]);
        sinks.map(|tower| Site { tower, traffic: taken[tower] }).collect()
    }

    /// For the reports.
    pub fn answer(&self) -> Answer<'_> {
        let record = &self.record;
        Answer {
            question: record.question,
            works: self.works.as_ref().map(|works| (works, record)),
            name: &record.name,
            note: &record.note,
            chosen: record.chosen,
            seed: (!record.is_today() && !record.is_by_hand()).then_some(record.seed),
            predates_edit: self.predates_edit,
            known_caveats: Some(&self.caveats),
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
        Some(self.answer().standing().in_brief()? + caveats::qualification(&self.caveats))
    }

    pub fn plan(&self) -> &Plan {
        &self.outcome.best
    }
}

/// Works as a plan on the network that they make. A backbone leaves the network's own links empty.
fn as_built(works: &Works, weights: Weights) -> Result<(Problem, Plan), Error> {
    let network = works.network();
    let (network, sinks, traffic, cost) = match works {
        Works::Links(it) => {
            let traffic = [it.plan.served.clone(), it.plan.flow.clone()];
            (network.conditions().apply(it.built())?, &it.plan.new_sinks[..], traffic, it.plan.cost)
        }
        Works::Backbone(it) => {
            let none = [network.towers.len(), network.links.len()].map(|count| vec![Bandwidth::ZERO; count]);
            (network.clone(), &[][..], none, it.design.cost)
        }
    };
    let problem = Problem::new(analysis::without_requirements(network), sinks.len(), weights)?;
    let plan = problem.plan_with(sinks, traffic, cost);
    Ok((problem, plan))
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
