//! Every question about a network, and every kind of answer, in one form.
//!
//! [`solve()`] answers a [`Request`] with a [`Plan`], and a [`SavedPlan`] keeps the two together. [`evaluate`] gives a
//! plan's figures under a [`Scenario`]. The canvas, the reports and the [`analysis`] read only that [`Evaluation`].
//!
//! ```
//! use std::sync::Arc;
//!
//! use backhaul::network::Generator;
//! use backhaul::planning::analysis::Task;
//! use backhaul::planning::{self, Question, Request};
//! use backhaul::search::Settings;
//!
//! let (network, settings) = (Arc::new(Generator::new(20).generate()?), Settings::default());
//! let request = Request::new(Question::Budget { money: 150_000.0 });
//! let plan = planning::solve(&network, &request, &settings, |_| {})?.evaluate();
//! let outages = plan.outages(&Task::new(&settings, &|_| {}))?;
//! assert!(plan.cost <= 150_000.0 && outages.ranked[0].lost <= plan.served_load);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod analysis;
mod error;
mod evaluation;
mod fingerprint;
mod jobs;
mod mix;
mod plan;
mod question;
mod request;
mod saved_plan;
mod solve;
#[cfg(test)]
mod tests;

pub use error::Error;
pub use evaluation::{Evaluation, Scenario, evaluate};
pub use fingerprint::Fingerprint;
pub(crate) use jobs::resilient_sites::check_requirements;
pub(crate) use jobs::{Backbone, Purchases, Solution, Trench, check_sinks};
pub use plan::{Plan, Purchase};
pub use question::Question;
pub use request::{Options, Request};
pub(crate) use saved_plan::{BY_HAND, TODAY_NAME, sink_indices};
pub use saved_plan::{Origin, SavedPlan};
pub use solve::{Gap, Outcome, solve};
