//! Lines and dots on two axes.

use super::legend::{Key, legend};
use super::{Figure, PALETTE, text};
use crate::network::projection::round_length;
use crate::report::figures;
use crate::report::section::{Plot, Unit};
use crate::report::style::{Rgb, Symbol};

const SIZE: f64 = 10.5;
const LEFT: f64 = 68.0;
const BOTTOM: f64 = 38.0;
/// A longer series is only a line.
const MOST_DOTS: usize = 40;

/// From zero to a round figure, in round steps.
struct Axis {
    step: f64,
    steps: u32,
}

impl Axis {
    fn around(figures: impl Iterator<Item = f64>, unit: Unit, marks: f64) -> Self {
        let most = Some(figures.fold(0.0, f64::max)).filter(|&most| most > 0.0).unwrap_or(1.0);
        let step = round_length(2.0 * most / marks).max(if unit == Unit::Count { 1.0 } else { 0.0 });
        Self { step, steps: (most / step - 1e-9).ceil().max(1.0) as u32 }
    }

    fn share(&self, figure: f64) -> f64 {
        figure / (self.step * f64::from(self.steps))
    }

    fn marks(&self) -> impl Iterator<Item = f64> {
        (0..=self.steps).map(|mark| f64::from(mark) * self.step)
    }
}

/// `colour` is given each series' index.
pub(in crate::report) fn plot(plot: &Plot, currency: &str, size: [f64; 2], colour: impl Fn(usize) -> Rgb) -> Figure {
    let (right, top, base) = (size[0] - 34.0, 10.0, size[1] - BOTTOM);
    let is_finite = |point: &&[f64; 2]| point.iter().all(|figure| figure.is_finite());
    let points = || plot.series.iter().flat_map(|series| &series.1).filter(is_finite);
    let [across, up] = [(0, size[0] / 110.0), (1, size[1] / 45.0)]
        .map(|(axis, marks)| Axis::around(points().map(|point| point[axis]), plot.axes[axis].1, marks));
    let (x_of, y_of) = (|x| LEFT + across.share(x) * (right - LEFT), |y| base - up.share(y) * (base - top));
    let grid =
        |course: String| format!("<path d=\"{course}\" stroke=\"{}\" stroke-width=\"0.7\"/>\n", PALETTE.idle_link);
    let [x_name, y_name] = plot.axes.map(|(name, unit)| unit.heading(name, currency));
    let middle = "text-anchor=\"middle\"";

    let mut markup = text([LEFT.midpoint(right), size[1] - 5.0], SIZE, middle, &x_name);
    markup += &text([-top.midpoint(base), 11.0], SIZE, &format!("{middle} transform=\"rotate(-90)\""), &y_name);
    for mark in across.marks() {
        markup += &grid(format!("M{:.1} {top}V{base}", x_of(mark)));
        markup += &text([x_of(mark), base + 16.0], SIZE, middle, &plot.axes[0].1.show(mark));
    }
    for mark in up.marks() {
        markup += &grid(format!("M{LEFT} {:.1}H{right}", y_of(mark)));
        markup += &text([LEFT - 8.0, y_of(mark) + 3.5], SIZE, "text-anchor=\"end\"", &plot.axes[1].1.show(mark));
    }
    let mut keys = Vec::new();
    for (index, (name, points)) in plot.series.iter().enumerate() {
        let at: Vec<[f64; 2]> = points.iter().filter(is_finite).map(|&[x, y]| [x_of(x), y_of(y)]).collect();
        let (colour, name) = (colour(index), figures::shortened(name, 32));
        if at.len() > 1 {
            let course: String = at.iter().map(|[x, y]| format!("{x:.1},{y:.1} ")).collect();
            markup +=
                &format!("<polyline points=\"{course}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"2\"/>\n");
        }
        let radius = if at.len() == 1 { 5.0 } else { 2.8 };
        let dots = at.iter().filter(|_| at.len() <= MOST_DOTS);
        markup.extend(dots.map(|&at| super::map::symbol(Symbol::Plain, colour, at, radius)));
        keys.push(if at.len() == 1 { Key::Tower(Symbol::Plain, colour, name) } else { Key::Link(colour, name) });
    }
    if keys.len() < 2 {
        return Figure { size, markup };
    }
    let legend = legend(&keys, size[0] - LEFT);
    Figure { size: [size[0], size[1] + legend.size[1] + 4.0], markup: markup + &legend.moved([LEFT, size[1] + 4.0]) }
}
