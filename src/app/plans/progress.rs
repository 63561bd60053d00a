//! The course of all queued runs, in one plot.

use egui::Ui;
use egui_plot::{Corner, GridMark, HoverPosition, Legend, Line, Points};

use crate::app::planner::{Curve, Reading};
use crate::app::state::State;
use crate::app::theme::{Theme, colour};
use crate::app::widgets;
use crate::report::{figures, proof};

/// Runs take from milliseconds to minutes, so time is on a logarithmic axis, which starts here.
const FIRST_SECONDS: f64 = 0.001;
/// A longer legend would be taller than the panel.
const MOST_KEYS: usize = 6;

/// Says whether there are several runs to show. If not, it shows nothing.
pub fn show(ui: &mut Ui, state: &State) -> bool {
    let curves = state.queue.curves(&state.planner);
    let palette = &Theme::of(ui).map;
    // Scores of different k do not compare, but traffic does.
    let is_one_k = curves.iter().all(|curve| curve.question == curves[0].question && curve.question.is_scored());
    let own = curves.first().map(|curve| curve.question).filter(|question| is_one_k || question.builds_links());
    let level = |reading: &Reading| own.map(|_| reading.objective).or(reading.served_share.map(|share| 100.0 * share));
    let (measure, unit) = own.map_or(("Traffic served", "%"), |question| (proof::objective(question).0, ""));
    let time = |seconds: f64| seconds.max(FIRST_SECONDS).log10();
    let course = |curve: &Curve| -> Vec<[f64; 2]> {
        let mut points = curve.steps(level);
        points.iter_mut().for_each(|point| point[0] = time(point[0]));
        points.dedup();
        points
    };
    let courses: Vec<Vec<[f64; 2]>> = curves.iter().map(|curve| course(curve)).collect();
    if courses.len() < 2 || courses.iter().all(Vec::is_empty) {
        return false;
    }
    let range = |axis: usize| {
        let figures = courses.iter().flatten().map(|point| point[axis]);
        figures.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], figure| [low.min(figure), high.max(figure)])
    };
    let ([first, last], [low, high]) = (range(0), range(1));
    let (first, margin) = (first.floor(), 0.12 * (high - low).max(1e-3 * high.abs()).max(1e-6));
    // The legend gets the room on the right.
    let end = last + (last - first).max(1.0) * 0.3;
    let describe = |hovered: &HoverPosition| match hovered {
        HoverPosition::NearDataPoint { plot_name, position, .. } => {
            let [level, seconds] = [position.y, 10_f64.powf(position.x)].map(|figure| figures::rounded(figure, 3));
            Some(format!("{plot_name}: {level}{unit} at {seconds} s"))
        }
        HoverPosition::Elsewhere { .. } => None,
    };
    let decades = (first as i32..=end as i32).map(|decade| GridMark { value: decade.into(), step_size: 1.0 });
    let mut plot = widgets::plot(ui, "queue")
        .x_grid_spacer(move |_| decades.clone().collect())
        .y_grid_spacer(widgets::round_marks(low - margin, high + margin, ui.available_height() / 60.0))
        .x_axis_formatter(|mark, _| format!("{} s", figures::rounded(10_f64.powf(mark.value), 3)))
        .y_axis_formatter(|mark, _| format!("{}{unit}", figures::rounded(mark.value, 6)))
        .y_axis_label(measure)
        .label_formatter(describe);
    if curves.len() <= MOST_KEYS {
        let legend = Legend::default().position(Corner::RightTop).follow_insertion_order(true);
        plot = plot.legend(legend.text_style(egui::TextStyle::Small));
    }
    let shown = plot.show(ui, |plot| {
        plot.set_plot_bounds_x(first - 0.05..=end);
        plot.set_plot_bounds_y(low - margin..=high + margin);
        for (index, (curve, course)) in curves.iter().zip(courses).enumerate() {
            let (ink, tip) = (colour(palette.plan(index)), Vec::from_iter(course.last().copied()));
            plot.line(Line::new(&curve.name, course).allow_band(false).color(ink).width(2.0));
            plot.points(Points::new(&curve.name, tip).color(ink).radius(3.5));
        }
    });
    shown.response.accessible_name(format!("{measure} against time, for {} runs", curves.len()));
    true
}
