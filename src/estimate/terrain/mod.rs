//! The height of the ground, from rasters that are read block by block. `docs/terrain.md` describes it, and
//! [`formats::read_terrain`](crate::formats::read_terrain) makes it from files.

mod block;
mod cache;
mod path;
mod raster;
mod reader;
mod section;

use std::fmt;
use std::sync::Arc;

pub(crate) use block::Cells;
use cache::Cache;
pub(crate) use path::Path;
pub(crate) use raster::{Blocks, Grid, Plane, Raster};
use rayon::prelude::*;
pub(crate) use reader::Reader;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
pub(crate) use section::Section;

use crate::network::Position;
use crate::search::Cancel;

/// Why work on terrain ended without an answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A part of a file, which was not needed until now, cannot be read.
    #[error("{file}: {cause}")]
    Unreadable {
        /// The file.
        file: String,
        /// What is wrong with it.
        cause: String,
    },
    /// More pairs of towers are in sight than this many.
    #[error("more than {0} pairs of towers may be in sight, which is past Backhaul's limit; choose a shorter distance")]
    TooManyPairs(usize),
    /// It was asked to stop.
    #[error("it was cancelled")]
    Cancelled,
}

/// The ground's height above the sea, by longitude and latitude. Clones share one cache, and any thread may read.
///
/// Where rasters overlap, the finest one that has no void there gives the height. The default knows no ground at all.
#[derive(Clone, Default)]
pub struct Terrain {
    rasters: Arc<Rasters>,
    clutter_m: f64,
    pub(crate) warnings: Vec<String>,
    pub(crate) credits: Vec<String>,
}

#[derive(Default)]
struct Rasters {
    /// Finest first.
    all: Vec<Raster>,
    /// Each one's extent, also a turn to the east and to the west, for paths across 180°.
    extents: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>,
    cache: Cache,
}

impl Terrain {
    pub(crate) fn new(mut all: Vec<Raster>) -> Self {
        all.sort_by(|a, b| a.cell_m.total_cmp(&b.cell_m));
        let turned = |(index, raster): (usize, &Raster)| {
            let [[west, south], [east, north]] = raster.extent;
            let extent = |turn: f64| Rectangle::from_corners([west + turn, south], [east + turn, north]);
            [-360.0, 0.0, 360.0].map(|turn| GeomWithData::new(extent(turn), index))
        };
        let extents = RTree::bulk_load(all.iter().enumerate().flat_map(turned).collect());
        Self { rasters: Arc::new(Rasters { all, extents, cache: Cache::default() }), ..Self::default() }
    }

    /// Samples `ground` every `step` degrees between two corners, as far as it is needed. `None` is a void.
    ///
    /// # Panics
    /// Unless `step` is above 0, and the second corner lies north-east of the first.
    pub fn from_fn(
        [south_west, north_east]: [Position; 2],
        step: f64,
        ground: impl Fn(Position) -> Option<f64> + Send + Sync + 'static,
    ) -> Self {
        assert!(step > 0.0 && south_west.x < north_east.x && south_west.y < north_east.y, "the grid is empty");
        Self::new(vec![Raster::from_fn([south_west, north_east], step, ground)])
    }

    /// The same ground, with trees or roofs of this height on it. Profiles leave them out close to their ends.
    #[must_use]
    pub fn with_clutter(self, metres: f64) -> Self {
        Self { clutter_m: metres, ..self }
    }

    /// Whether it has no raster.
    pub fn is_empty(&self) -> bool {
        self.rasters.all.is_empty()
    }

    /// In metres above the sea, interpolated bilinearly; `None` in a void, and outside every raster.
    ///
    /// # Errors
    /// If the file that holds this place turns out to be damaged.
    pub fn ground(&self, at: Position) -> Result<Option<f64>, Error> {
        self.reader().ground(at)
    }

    /// What the user should know, such as that a file is missing.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Whom to name wherever it is shown.
    pub fn credits(&self) -> &[String] {
        &self.credits
    }

    /// The heights at many places, on all cores and a region at a time; NaN where they are not known.
    pub(crate) fn grounds(&self, places: &[Position], cancel: &Cancel) -> Result<Vec<f32>, Error> {
        let mut readings: Vec<(u32, usize, f32)> =
            (0..).zip(places).map(|(index, &at)| (locality(at), index, 0.0)).collect();
        readings.sort_unstable_by_key(|reading| reading.0);
        readings.chunks_mut(4096).par_bridge().try_for_each(|batch| {
            let mut reader = self.reader();
            batch.iter_mut().try_for_each(|(_, index, height)| {
                if cancel.is_cancelled() {
                    return Err(Error::Cancelled);
                }
                reader.ground(places[*index]).map(|ground| *height = ground.map_or(f32::NAN, |it| it as f32))
            })
        })?;
        let mut heights = vec![f32::NAN; places.len()];
        readings.into_iter().for_each(|(_, index, height)| heights[index] = height);
        Ok(heights)
    }

    /// The south-west and north-east corners of each raster.
    pub(crate) fn extents(&self) -> impl Iterator<Item = [Position; 2]> {
        self.rasters.all.iter().map(|raster| raster.extent.map(|[x, y]| Position { x, y }))
    }

    pub(crate) fn finest_cell_m(&self) -> Option<f64> {
        self.rasters.all.first().map(|raster| raster.cell_m)
    }

    pub(crate) fn clutter_m(&self) -> f64 {
        self.clutter_m
    }

    /// For many readings on one thread.
    pub(crate) fn reader(&self) -> Reader<'_> {
        Reader::new(&self.rasters)
    }
}

impl fmt::Debug for Terrain {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Terrain of {} rasters", self.rasters.all.len())
    }
}

impl Rasters {
    /// Those that may reach into a box of degrees, finest first.
    fn within(&self, [south_west, north_east]: [[f64; 2]; 2]) -> Vec<usize> {
        let found = self.extents.locate_in_envelope_intersecting(AABB::from_corners(south_west, north_east));
        let mut found: Vec<usize> = found.map(|extent| extent.data).collect();
        found.sort_unstable();
        found.dedup();
        found
    }
}

/// A key that sorts near places together, so that work in its order needs few blocks at a time: the Z-order curve.
pub(crate) fn locality(at: Position) -> u32 {
    let [x, y] = [at.x + 180.0, at.y + 90.0].map(|degrees| (degrees * 128.0) as u32);
    (0..16).fold(0, |key, bit| key | (x >> bit & 1) << (2 * bit) | (y >> bit & 1) << (2 * bit + 1))
}
