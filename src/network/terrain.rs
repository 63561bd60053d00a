//! How a network refers to the terrain under it.

use std::path::PathBuf;

/// The files that hold a network's terrain. [`formats::terrain_of`](crate::formats::terrain_of) opens them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TerrainFiles {
    /// Files and folders; none if the network has no terrain. A document holds them relative to itself.
    pub paths: Vec<PathBuf>,
    /// The height of the trees and roofs that the files leave out, in metres.
    pub clutter_m: f64,
}

impl TerrainFiles {
    pub(crate) const CLUTTER_M: std::ops::RangeInclusive<f64> = 0.0..=200.0;
}
