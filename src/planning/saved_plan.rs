//! A plan as a document keeps it: the question and the chosen towers. Its flow is solved again on opening.

use std::sync::Arc;
use std::time::Duration;

use super::{Fingerprint, Question, SavedWorks};
use crate::network::{Conditions, Network};
use crate::placement::{self, Plan, Problem, Weights};
use crate::search::{Outcome, Status};

const BY_HAND: &str = "by hand";

/// A plan that outlives its run, and edits to its network.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SavedPlan {
    /// What the planner calls it.
    pub name: String,
    /// The planner's own words about it.
    pub note: String,
    /// Whether it is the one that the planner has settled on.
    pub chosen: bool,
    /// What was asked.
    pub question: Question,
    /// The headroom and the forecast that it allows for.
    pub conditions: Conditions,
    /// The weights of its score.
    pub weights: Weights,
    /// The algorithm that found it.
    pub algorithm: String,
    /// That run's seed.
    pub seed: u64,
    /// That run's time.
    pub seconds: f64,
    /// Why that run ended. `Optimal` holds only while the plan [is current](Self::is_current).
    pub status: Status,
    /// That run's bound, on what the [`Question`] says. It holds only while the plan [is current](Self::is_current).
    pub bound: Option<f64>,
    /// The ids of the new sinks.
    pub sinks: Vec<String>,
    /// The network that it was made for.
    pub fingerprint: Fingerprint,
    /// Shared, since it can be long and plans are often copied.
    pub(crate) works: Arc<SavedWorks>,
}

impl SavedPlan {
    /// Keeps the result of a run.
    pub fn new(
        name: impl Into<String>,
        problem: &Problem,
        algorithm: &str,
        seed: u64,
        outcome: &Outcome<Plan>,
    ) -> Self {
        let network = problem.network();
        Self {
            name: name.into(),
            note: String::new(),
            chosen: false,
            question: Question::Sinks { k: problem.k() },
            conditions: network.conditions(),
            weights: problem.weights(),
            algorithm: algorithm.into(),
            seed,
            seconds: outcome.elapsed.as_secs_f64(),
            status: outcome.status,
            bound: outcome.bound,
            sinks: outcome.best.new_sinks.iter().map(|&sink| network.towers[sink].id.clone()).collect(),
            fingerprint: Fingerprint::of(network),
            works: Arc::default(),
        }
    }

    /// Sites that the planner chose, by id.
    pub(crate) fn by_hand(sinks: Vec<String>, weights: Weights) -> Self {
        Self {
            name: String::new(),
            note: String::new(),
            chosen: false,
            question: Question::Sinks { k: sinks.len() },
            conditions: Conditions::default(),
            weights,
            algorithm: BY_HAND.into(),
            seed: 0,
            seconds: 0.0,
            status: Status::Finished,
            bound: None,
            sinks,
            fingerprint: Fingerprint::of(&Network::default()),
            works: Arc::default(),
        }
    }

    /// All the tower ids that it holds.
    pub(crate) fn ids_mut(&mut self) -> impl Iterator<Item = &mut String> {
        let growing = self.conditions.growing.iter_mut().flatten();
        self.sinks.iter_mut().chain(growing).chain(Arc::make_mut(&mut self.works).ids_mut())
    }

    pub(crate) fn is_by_hand(&self) -> bool {
        self.algorithm == BY_HAND
    }

    /// The same sites under these weights. What was proven under other weights is dropped.
    pub(crate) fn under(&self, weights: Weights) -> Self {
        if weights == self.weights || self.question.builds_links() {
            return self.clone();
        }
        let status = if self.status == Status::Optimal { Status::Finished } else { self.status };
        Self { question: Question::Sinks { k: self.sinks.len() }, weights, status, bound: None, ..self.clone() }
    }

    /// Whether `network` still has the figures that the plan was made for.
    pub fn is_current(&self, network: &Network) -> bool {
        self.fingerprint == Fingerprint::for_question(self.question, network)
    }

    /// The plan's flow on `network`. If that has changed, or the plan beats its bound, the bound and any proof are dropped.
    ///
    /// # Errors
    /// If a sink is no longer in the network, or may no longer get fibre; or if the plan builds links.
    pub fn restore(&self, network: Arc<Network>) -> Result<(Problem, Outcome<Plan>), placement::Error> {
        if self.question.builds_links() {
            return Err(placement::Error::Sinks(format!("{:?} is not a plan of sites alone", self.name)));
        }
        let sinks = sink_indices(&network, &self.sinks)?;
        let current = self.is_current(&network);
        let k = if let Question::Sinks { k } = self.question { k } else { sinks.len() };
        let problem = self.question.problem(self.conditions.apply(network)?, k, self.weights)?;
        let best = Arc::new(problem.evaluate(&sinks)?);
        let bound = self.bound.filter(|_| current);
        let status = if self.status == Status::Optimal && !current { Status::Finished } else { self.status };
        let elapsed = Duration::try_from_secs_f64(self.seconds).unwrap_or_default();
        let mut outcome = Outcome { best, bound, status, elapsed, notes: Vec::new() };
        outcome.drop_beaten_bound(self.question.measure(&outcome.best), self.question.is_maximised());
        Ok((problem, outcome))
    }
}

/// The indices of the towers with these ids.
pub(crate) fn sink_indices(network: &Network, ids: &[String]) -> Result<Vec<usize>, placement::Error> {
    let indices = network.tower_indices();
    let unknown = |id| placement::Error::Sinks(format!("no tower has the id {id:?}"));
    ids.iter().map(|id| indices.get(id.as_str()).copied().ok_or_else(|| unknown(id))).collect()
}
