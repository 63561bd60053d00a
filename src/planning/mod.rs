//! Questions, the plans that answer them, and the analyses of those.

pub(crate) mod analysis;
mod fingerprint;
mod question;
mod saved_plan;
mod saved_works;

pub use fingerprint::Fingerprint;
pub use question::Question;
pub use saved_plan::SavedPlan;
pub(crate) use saved_plan::sink_indices;
pub(crate) use saved_works::{SavedPurchase, SavedWorks};
