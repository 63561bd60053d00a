//! Roads that fibre can be dug along: their lines, their classes and prices, and a link's part on each class.

mod class;
mod map;
mod offer;
mod points;
mod stretch;

pub use class::{InvalidRoadPrice, RoadClass, RoadPrices};
pub use map::RoadMap;
pub(crate) use map::{Basis, Vertex, Way};
pub(crate) use points::ROAD_JUNCTION_PREFIX;
pub(crate) use stretch::Stretch;
