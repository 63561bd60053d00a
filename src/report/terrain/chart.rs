//! A profile as plain shapes. The ray is straight, and the Earth's bulge is added to the ground.

use crate::estimate::sight::{CLEAR_SHARE, Point, Profile, Sight, Verdict};
use crate::network::projection::round_length;
use crate::report::figures::rounded;
use crate::report::style::{Palette, Rgb};

const EARTH: Rgb = Rgb::hex(0x9a8458);
const TREES: Rgb = Rgb::hex(0x4f9a58);

/// Its figures are shares of the chart's width and height, from the lower left.
pub(crate) enum Shape {
    /// An area, as a lower and an upper edge at each place from left to right.
    Band {
        colour: Rgb,
        opacity: f32,
        columns: Vec<[f64; 3]>,
    },
    Line {
        colour: Rgb,
        width: f32,
        is_dashed: bool,
        points: Vec<[f64; 2]>,
    },
    /// The worst point.
    Ring {
        colour: Rgb,
        at: [f64; 2],
    },
}

pub(crate) struct Chart {
    /// From the back to the front.
    pub shapes: Vec<Shape>,
    /// Round distances and heights, each with its share of the axis. The last has the unit.
    pub marks: [Vec<(f64, String)>; 2],
}

impl Palette {
    pub fn verdict(&self, verdict: Verdict) -> Rgb {
        match verdict {
            Verdict::Clear => self.new_fibre,
            Verdict::Grazing => self.partly_served,
            Verdict::Blocked => self.unserved,
            Verdict::Unknown => self.served,
        }
    }
}

impl Chart {
    /// `size` is that of the drawing in points, which decides how much detail it has.
    pub fn new(profile: &Profile, sight: &Sight, ghz: f64, size: [f64; 2], palette: &Palette) -> Self {
        let (points, km) = (thinned(profile.points(ghz).collect(), size[0] as usize), profile.km().max(1e-9));
        let zone = |point: &Point, radii: f64| Some(point.ray? + radii * point.fresnel);
        let heights = points.iter().flat_map(|it| [it.ground, it.obstacle(), zone(it, -1.0), zone(it, 1.0)]).flatten();
        let [least, most] = heights
            .fold(None, |range, it| range.map_or(Some([it; 2]), |[a, b]: [f64; 2]| Some([a.min(it), b.max(it)])))
            .unwrap_or_default();
        let room = (most - least).max(10.0);
        let (floor, rise) = (least - 0.12 * room, 1.2 * room);
        let (x, y) = (|point: &Point| point.km / km, |metres: f64| (metres - floor) / rise);
        let band = |colour, opacity, run: &[Point], edges: &dyn Fn(&Point) -> Option<[f64; 2]>| {
            let columns = run.iter().filter_map(|it| edges(it).map(|[lower, upper]| [x(it), y(lower), y(upper)]));
            Shape::Band { colour, opacity, columns: columns.collect() }
        };
        let line = |colour, width, is_dashed, run: &[Point], height: &dyn Fn(&Point) -> Option<f64>| {
            let points = run.iter().filter_map(|it| Some([x(it), y(height(it)?)])).collect();
            Shape::Line { colour, width, is_dashed, points }
        };

        let (ink, earth) = (palette.verdict(sight.verdict), palette.background.towards(EARTH, 0.5));
        let mut shapes = Vec::new();
        for run in points.chunk_by(|a, b| a.ground.is_some() == b.ground.is_some()) {
            if run[0].ground.is_none() {
                // Even one step of it must be seen.
                let edges = [(x(&run[0]) - 0.003).max(0.0), (x(&run[run.len() - 1]) + 0.003).min(1.0)];
                shapes.push(Shape::Band {
                    colour: palette.served,
                    opacity: 0.25,
                    columns: edges.map(|x| [x, 0.0, 1.0]).into(),
                });
                continue;
            }
            let bare = |point: &Point| Some(point.ground? + point.bulge);
            shapes.push(band(earth, 1.0, run, &|it| Some([floor + it.bulge, bare(it)?])));
            if run.iter().any(|point| point.clutter > 0.0) {
                shapes.push(band(TREES, 0.5, run, &|it| Some([bare(it)?, it.obstacle()?])));
            }
            shapes.push(line(EARTH, 1.0, false, run, &bare));
        }
        shapes.push(band(EARTH, 1.0, &points, &|it| Some([floor, floor + it.bulge])));
        shapes.push(band(ink, 0.2, &points, &|it| Some([zone(it, -1.0)?, zone(it, 1.0)?])));
        shapes.push(line(ink, 0.8, true, &points, &|it| zone(it, -CLEAR_SHARE)));
        let ends = [points[0], points[points.len() - 1]];
        shapes.push(line(ink, 1.6, false, &ends, &|it| it.ray));
        for (end, top) in ends.iter().zip(profile.antenna_altitudes()) {
            let points = [end.ground, top].into_iter().flatten().map(|metres| [x(end), y(metres)]).collect();
            shapes.push(Shape::Line { colour: palette.ink, width: 2.2, is_dashed: false, points });
        }
        let worst = sight.worst.and_then(|worst| Some([x(&worst), y(worst.obstacle()?)]));
        shapes.extend(worst.map(|at| Shape::Ring { colour: ink, at }));
        shapes.retain(|shape| match shape {
            Shape::Band { columns, .. } => columns.len() > 1,
            Shape::Line { points, .. } => points.len() > 1,
            Shape::Ring { .. } => true,
        });
        let knows_ground = points.iter().any(|point| point.ground.is_some());
        let heights = if knows_ground { marks(floor, rise, size[1] / 50.0, "m") } else { Vec::new() };
        Self { shapes, marks: [marks(0.0, km.max(0.001), size[0] / 110.0, "km"), heights] }
    }
}

/// The ends, and of each stretch between them a void if it has one, and else the highest point.
fn thinned(points: Vec<Point>, columns: usize) -> Vec<Point> {
    let inner = &points[1..points.len() - 1];
    let height = |point: &Point| point.obstacle().unwrap_or(f64::INFINITY);
    let stretches = inner.chunks(inner.len().div_ceil(columns.max(1)));
    let highest = stretches.filter_map(|stretch| stretch.iter().max_by(|a, b| height(a).total_cmp(&height(b))));
    points.first().into_iter().chain(highest).chain(points.last()).copied().collect()
}

fn marks(start: f64, length: f64, about: f64, unit: &str) -> Vec<(f64, String)> {
    let step = round_length(length / about.max(2.0));
    let steps = (start / step).ceil() as i64..=((start + length) / step).floor() as i64;
    let mark = |count: i64| {
        let figure = rounded(count as f64 * step, 4);
        (
            (count as f64 * step - start) / length,
            if count == *steps.end() { format!("{figure} {unit}") } else { figure },
        )
    };
    steps.clone().map(mark).collect()
}
