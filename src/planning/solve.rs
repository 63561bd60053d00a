//! One entry to every solver.

use std::sync::Arc;
use std::time::Duration;

use super::{Error, Evaluation, Origin, Plan, Question, Request, SavedPlan, Solution, jobs};
use crate::network::Network;
use crate::search::{self, Settings, Status};

/// A run's best plan. It is quick to copy.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// With no plan in it yet.
    asked: Arc<SavedPlan>,
    run: search::Outcome<Solution>,
}

/// A plan's objective beside its proven bound.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Gap {
    /// It says what the objective is.
    pub question: Question,
    /// The plan's score, traffic, cost, number of sites or profit.
    pub objective: f64,
    /// No plan for the same request does better.
    pub bound: Option<f64>,
    /// Why the run ended.
    pub status: Status,
    /// Whether the bound and the proof hold only for backbones with no rings.
    pub among_trees: bool,
    /// Whether they hold only for backbones with the same protection.
    pub(crate) among_protected: bool,
}

/// Looks for the best plan, and calls `on_progress` with each better plan or bound, as if the run were stopped there.
///
/// The callback runs on the solver's threads, one call at a time, and should return quickly.
///
/// # Errors
/// If the request does not fit the network, names an unknown algorithm or parameter, or has no answer.
pub fn solve(
    network: &Arc<Network>,
    request: &Request,
    settings: &Settings,
    on_progress: impl Fn(Outcome) + Sync,
) -> Result<Outcome, Error> {
    request.options.requirements.check().map_err(Error::Requirements)?;
    let network = request.conditions.apply(network.clone())?;
    let request = &Request { question: request.question_on(&network), ..request.clone() };
    let (algorithm, seed, blank) = (request.algorithm.clone(), settings.seed, SavedPlan::of(request, Plan::default()));
    let asked = Arc::new(SavedPlan { origin: Origin::Solver, algorithm, seed, ..blank });
    let outcome = |run| Outcome { asked: asked.clone(), run };
    jobs::solve(network, request, settings, &|run| on_progress(outcome(run))).map(outcome)
}

impl Outcome {
    /// How good it is, and how good a plan can be.
    pub fn gap(&self) -> Gap {
        self.run.best.gap(self.asked.question, self.run.bound, self.run.status)
    }

    /// The time since the run began.
    pub fn elapsed(&self) -> Duration {
        self.run.elapsed
    }

    /// The plan with its request, as a document keeps it.
    pub fn record(&self) -> SavedPlan {
        SavedPlan::clone(&self.asked).with_result(&self.run)
    }

    /// All its figures. That takes time in the size of the network.
    pub fn evaluate(&self) -> Evaluation {
        Evaluation::new(SavedPlan::clone(&self.asked), &self.run)
    }

    /// `None` unless it is a plan of sites alone.
    pub(crate) fn served_share(&self) -> Option<f64> {
        Some(self.run.best.sites()?.plan.served_share())
    }
}

impl Gap {
    /// How far the bound lies from the objective, as a share of that; `None` if nothing is proven.
    pub fn relative(self) -> Option<f64> {
        match self.status {
            Status::Optimal => Some(0.0),
            _ => Some(search::gap(self.objective, self.bound?)).filter(|gap| gap.is_finite()),
        }
    }
}
