//! Terrain as the window and the exports show it alike: relief shading, the chart of a profile, and their words.

mod chart;
mod relief;
mod words;

pub(crate) use chart::{Chart, Shape};
pub(crate) use relief::Relief;
pub(crate) use words::{basis_in_words, remedy_in_words, sight_in_words};
