//! Hill shading of a part of the flat map, lit from the north-west.

use crate::estimate::terrain::{Error, Terrain};
use crate::network::projection::{Bounds, Projection};
use crate::search::Cancel;

const MOST_PIXELS_ACROSS: f64 = 1600.0;
/// Few shades make a small file, and the eye sees no more.
const SHADES: f32 = 24.0;

pub(crate) struct Relief {
    /// Columns and rows.
    pub size: [usize; 2],
    /// From -1 for a slope in shadow to 1 for one in full light, row by row from the north; NaN where there is no ground.
    light: Vec<f32>,
}

impl Relief {
    /// `pixel` is the side of a pixel in the map's units. It grows to that of the terrain's cells, which would show as facets.
    pub fn new(
        terrain: &Terrain,
        projection: Projection,
        bounds: Bounds,
        pixel: f64,
        cancel: &Cancel,
    ) -> Result<Self, Error> {
        let metres_per_unit = projection.metres_per_unit(bounds.centre());
        let pixel = pixel.max(0.5 * terrain.finest_cell_m().unwrap_or(0.0) / metres_per_unit);
        let [columns, rows] = bounds.size().map(|side| (side / pixel).ceil().clamp(2.0, MOST_PIXELS_ACROSS) as usize);
        let step = [bounds.size()[0] / columns as f64, bounds.size()[1] / rows as f64];
        // One more pixel on each side gives those at the edge their slopes.
        let place = |column: usize, row: usize| {
            projection.to_position([
                bounds.min[0] + (column as f64 - 0.5) * step[0],
                bounds.max[1] - (row as f64 - 0.5) * step[1],
            ])
        };
        let places: Vec<_> =
            (0..rows + 2).flat_map(|row| (0..columns + 2).map(move |column| place(column, row))).collect();
        let ground = terrain.grounds(&places, cancel)?;
        // Slopes flatten as they are measured over longer steps, which this makes up for.
        let [east, south] =
            step.map(|step| (step * metres_per_unit) as f32).map(|metres| (metres / 30.0).max(1.0).powf(0.3) / metres);
        let light = |at: usize| {
            let rise = |step: usize| ground[at + step] - ground[at - step];
            let facing = 1.3 * (east * rise(1) + south * rise(columns + 2));
            if ground[at].is_nan() { f32::NAN } else { (facing / (0.6 + facing.abs()) * SHADES).round() / SHADES }
        };
        let pixels = (1..=rows).flat_map(|row| (1..=columns).map(move |column| row * (columns + 2) + column));
        Ok(Self { size: [columns, rows], light: pixels.map(light).collect() })
    }

    pub fn is_blank(&self) -> bool {
        self.light.iter().all(|light| light.is_nan())
    }

    /// Each pixel's red, green, blue and opacity, to lay over a map. Level ground has a faint tint, which a void lacks.
    pub fn pixels(&self, is_on_dark: bool) -> impl Iterator<Item = [u8; 4]> {
        self.light.iter().map(move |&light| match (light.is_nan(), is_on_dark) {
            (true, _) => [0; 4],
            (_, true) => [150, 165, 185, (255.0 * (0.07 + 0.08 * light + 0.07 * light.max(0.0))) as u8],
            (_, false) => [62, 74, 66, (255.0 * (0.08 - 0.1 * light - 0.15 * light.min(0.0))) as u8],
        })
    }
}
