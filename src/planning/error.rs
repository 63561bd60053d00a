//! Why a request or an analysis has no answer.

use super::analysis::outages::Fault;
use super::analysis::rollout::MOST_PHASES;
use crate::network::InvalidConditions;
use crate::search::Status;
use crate::{estimate, expansion, hierarchy, placement};

/// It prints as a sentence for a planner.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The headroom or the forecast cannot be applied.
    #[error(transparent)]
    Conditions(#[from] InvalidConditions),
    /// From a question about sites.
    #[error(transparent)]
    Placement(#[from] placement::Error),
    /// From a question about links.
    #[error(transparent)]
    Expansion(#[from] expansion::Error),
    /// From a question about a backbone.
    #[error(transparent)]
    Hierarchy(#[from] hierarchy::Error),
    /// A requirement is out of its range, or does not apply to the question.
    #[error("{0}")]
    Requirements(String),
    /// The network has no tower with this id.
    #[error("no tower has the id {0:?}")]
    UnknownTower(String),
    /// The algorithm takes no parameters, but this one is set.
    #[error("this algorithm has no parameters, so {0:?} cannot be set")]
    UnknownParameter(String),
    /// The failure names a part that the plan's network lacks.
    #[error("the plan has no such {} to fail", .0.kind())]
    UnknownPart(Fault),
    /// A profit is asked for, but nothing says what customers pay.
    #[error("{}; estimate the prizes first", estimate::NO_PRIZES)]
    NoPrizes,
    /// The plan is a backbone, where one with fibre sites is needed.
    #[error("a backbone has no fibre sites of its own; this takes a plan of sites or of links")]
    IsBackbone,
    /// Nothing in the network is known ever to fail.
    #[error("no link or fibre has an availability, and no link a radio; state some, or assume one")]
    NoAvailability,
    /// An assumption of an analysis is out of its range.
    #[error("{0}")]
    Assumptions(String),
    /// A roll-out needs a plan with new sites.
    #[error("the plan has no new sites, so there is nothing to put in order")]
    NoSites,
    /// A roll-out of links needs a plan that buys something.
    #[error("the plan buys nothing, so there is nothing to put in order")]
    NothingBought,
    /// One part of a plan of links takes this many crews at once.
    #[error("some of the work takes {0} crews at once: one at each tower, and one for a new route; allow that many")]
    TooFewCrews(usize),
    /// The request is about something else than links.
    #[error("this takes a question about links")]
    NotLinks,
    /// A roll-out's pace builds nothing.
    #[error("a phase must have room to build something")]
    EmptyPhase,
    /// A roll-out's pace would take at least this many phases.
    #[error("that takes at least {0} phases, and {MOST_PHASES} is the most; build more in each")]
    TooManyPhases(usize),
    /// An analysis was cancelled, or ran out of time, and a part of its answer would mislead.
    #[error("{} before it had an answer", if *.0 == Status::Cancelled { "it was cancelled" } else { "time ran out" })]
    Stopped(Status),
}
