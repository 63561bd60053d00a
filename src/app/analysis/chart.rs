//! A report's plot in the window, whose points can be clicked.

use egui::{Sense, Ui};
use egui_plot::{Corner, GridInput, GridMark, Legend, Line, LineStyle, MarkerShape, Points};

use crate::app::theme::Theme;
use crate::app::widgets;
use crate::report::figures;
use crate::report::section::{Plot, Unit};

/// A longer series is only a line.
const MOST_DOTS: usize = 30;

pub(super) struct Chart<'a> {
    pub name: &'a str,
    pub plot: &'a Plot,
    pub currency: &'a str,
    /// The point that the canvas shows.
    pub current: Option<[f64; 2]>,
    /// What a click on a point does.
    pub tooltip: &'a str,
}

/// No figure is below zero, and a count has no marks between whole numbers.
fn marks(from: f64, to: f64, about: f32, unit: Unit) -> impl Fn(GridInput) -> Vec<GridMark> {
    let most = if unit == Unit::Count { (to - from.max(0.0)).max(1.0) as f32 * 0.9 } else { about };
    widgets::round_marks(from.max(0.0), to.max(f64::from(unit == Unit::Count)), about.min(most))
}

impl Chart<'_> {
    /// Gives the point of the first series that was clicked.
    pub fn show(&self, ui: &mut Ui) -> Option<usize> {
        let (theme, room, Plot { axes, series }) = (Theme::of(ui), ui.available_size(), self.plot);
        let points = &series.first()?.1;
        let span = |axis: usize| {
            let figures = || series.iter().flat_map(|series| &series.1).map(|point| point[axis]);
            let (low, high) = (figures().fold(f64::INFINITY, f64::min), figures().fold(0.0, f64::max));
            let margin = 0.06 * if high > low { high - low } else { high.max(1.0) };
            (low - margin, high + margin)
        };
        let ((left, right), (bottom, top)) = (span(0), span(1));
        let [across, up] = axes.map(|(name, unit)| unit.heading(name, self.currency));
        let tick = |unit: Unit| {
            move |mark: GridMark, _: &_| match unit {
                Unit::Number => figures::rounded(mark.value, 2),
                _ => unit.show(mark.value + 1e-12),
            }
        };
        // A long figure in the margin would be cut off.
        let last_mark = if axes[0].1 == Unit::Money { right - 0.08 * (right - left) } else { right };
        // The legend takes the corner that the line leaves free.
        let falls = points.first().zip(points.last()).is_some_and(|(a, b)| (b[0] - a[0]) * (b[1] - a[1]) < 0.0);
        let plot = widgets::plot(ui, self.name)
            .legend(
                Legend::default()
                    .position(if falls { Corner::RightTop } else { Corner::RightBottom })
                    .text_style(egui::TextStyle::Small)
                    .follow_insertion_order(true),
            )
            .sense(Sense::click())
            .show_x(false)
            .show_y(false)
            .show_crosshair(false)
            .x_grid_spacer(marks(left, last_mark, room.x / 170.0, axes[0].1))
            .y_grid_spacer(marks(bottom, top, room.y / 70.0, axes[1].1))
            .x_axis_label(&across)
            .y_axis_label(&up)
            .x_axis_formatter(tick(axes[0].1))
            .y_axis_formatter(tick(axes[1].1));
        let shown = plot.show(ui, |plot| {
            plot.set_plot_bounds_x(left..=right);
            plot.set_plot_bounds_y(bottom..=top);
            for (index, (name, points)) in series.iter().enumerate() {
                let (line, dots) = (Line::new(name, points.clone()), Points::new(name, points.clone()));
                match (index, points.len()) {
                    (0, ..=MOST_DOTS) => {
                        // One path would be drawn with a wedge at a sharp corner between near points.
                        for piece in points.windows(2) {
                            plot.line(Line::new(name, piece.to_vec()).color(theme.accent).width(2.0));
                        }
                        plot.points(dots.color(theme.accent).radius(3.0));
                    }
                    (0, _) => plot.line(line.color(theme.accent).width(2.0)),
                    (_, 1) => plot.points(dots.color(theme.warning).shape(MarkerShape::Diamond).radius(7.0)),
                    _ => plot.line(line.color(theme.weak).width(1.5).style(LineStyle::dashed_dense())),
                }
            }
        });
        let on_screen = |point: [f64; 2]| shown.transform.position_from_point(&point.into());
        let ring = |point, ink| ui.painter().circle_stroke(on_screen(point), 8.0, (1.5, ink));
        self.current.into_iter().for_each(|point| _ = ring(point, theme.text));
        let response = shown.response.clone().accessible_name(self.name);
        let pointer = response.hover_pos().or(response.interact_pointer_pos())?;
        let distance = |index: usize| on_screen(points[index]).distance(pointer);
        let nearest = (0..points.len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b)))?;
        ring(points[nearest], theme.accent);
        let [x, y] = [0, 1].map(|axis| axes[axis].1.show(points[nearest][axis]));
        let response = response.on_hover_text_at_pointer(format!("{across}: {x}\n{up}: {y}\n{}", self.tooltip));
        response.clicked().then_some(nearest)
    }
}
