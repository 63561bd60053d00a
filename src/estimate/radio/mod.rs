//! From a radio and a path to Mbit/s. `docs/radio.md` gives the models, and says what is unconfirmed.
//!
//! ```
//! use backhaul::estimate::radio::{Budget, Path};
//! use backhaul::network::{Radio, RadioSettings};
//!
//! let radio = Radio::generic().iter().find(|radio| radio.frequency == 18.0).unwrap();
//! let mut settings = RadioSettings::default();
//! settings.rain = Some(42.0);
//! assert_eq!(Budget::new(radio, &Path::new(10.0), &settings).capacity_mbps(), 258.0);
//! ```

mod air;
mod budget;
mod multipath;
mod rain;
mod rating;
#[cfg(test)]
mod tests;

pub(super) use budget::Model;
pub use budget::{Budget, Mode, Path};
pub use rating::{Rating, rate_links};
pub(crate) use rating::{can_rate_assumed_links, is_built, may_be_radio, profile};
pub(super) use rating::{capacities, path};
