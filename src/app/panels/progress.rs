//! The score and its proven bound, against time.

use egui::{Label, RichText, Ui};
use egui_plot::{Corner, HoverPosition, Legend, Line, LineStyle, Points};

use crate::app::state::State;
use crate::app::theme::Theme;
use crate::app::widgets;
use crate::report::{figures, proof};
use crate::search::Status;

/// How the latest run stands, in a line.
pub(super) fn summary(ui: &mut Ui, state: &State) {
    let Some(curve) = state.planner.curve().filter(|_| ui.available_width() > 80.0) else { return };
    let ending = match curve.status {
        None => "running for",
        Some(Status::TimeLimit) => "out of time after",
        Some(Status::Cancelled) => "stopped after",
        Some(_) => "finished in",
    };
    let is_current = curve.revision.figures_for(curve.question) == state.project.revision().figures_for(curve.question);
    let standing = if is_current { curve.proof.as_deref() } else { Some("on the network before your edit") };
    let standing = standing.map(|words| format!(", {words}")).unwrap_or_default();
    let seconds = figures::rounded(curve.seconds, if curve.seconds < 1.0 { 3 } else { 1 });
    ui.add(
        Label::new(RichText::new(format!("{}: {ending} {seconds} s{standing}", curve.name)).small().weak()).truncate(),
    );
}

pub(super) fn show(ui: &mut Ui, state: &State) {
    let theme = Theme::of(ui);
    let Some((curve, last)) = state.planner.curve().and_then(|curve| Some((curve, curve.readings.last()?))) else {
        let words = if state.planner.is_running() {
            "Looking for a first plan…"
        } else if state.network().towers.is_empty() {
            "Draw towers and links, or open a network or a sample from the File menu. Then press Run."
        } else {
            "Press Run. Each better plan appears here, with a proven bound on the best possible."
        };
        ui.centered_and_justified(|ui| ui.weak(words));
        return;
    };
    // The first plans and bounds lie far out, and would flatten what matters.
    let at = |share: f64| curve.readings.iter().rfind(|reading| reading.seconds < share * curve.seconds);
    let first_bound = curve.readings.iter().find_map(|reading| reading.bound);
    let bottom = at(0.1).unwrap_or(&curve.readings[0]).objective;
    let top = at(0.2).and_then(|reading| reading.bound).or(first_bound).unwrap_or(last.objective);
    let (bottom, top) = (bottom.min(top), bottom.max(top));
    let (name, unit) = proof::objective(curve.question);
    let measure = &unit.heading(name, &state.network().currency);
    let margin = 0.2 * (top - bottom).max(1e-3 * top.abs()).max(1e-6);
    let (low, high, end) = (bottom - 2.0 * margin, top + margin, 1.16 * curve.seconds.max(1e-3));
    let describe = |hovered: &HoverPosition| match hovered {
        HoverPosition::NearDataPoint { plot_name, position, .. } => {
            Some(format!("{plot_name} {} at {:.2} s", figures::rounded(position.y, 6), position.x))
        }
        HoverPosition::Elsewhere { .. } => None,
    };
    let room = ui.available_size();
    let plot = widgets::plot(ui, "progress")
        .legend(Legend::default().position(Corner::RightTop).text_style(egui::TextStyle::Small))
        .x_grid_spacer(widgets::round_marks(0.0, end, room.x / 220.0))
        .y_grid_spacer(widgets::round_marks(low, high, room.y / 70.0))
        .x_axis_formatter(|mark, _| format!("{} s", figures::rounded(mark.value, 4)))
        .y_axis_formatter(|mark, _| figures::rounded(mark.value, 6))
        .label_formatter(describe);
    let shown = plot.show(ui, |plot| {
        plot.set_plot_bounds_x(0.0..=end);
        plot.set_plot_bounds_y(low..=high);
        if last.bound.is_some() {
            plot.line(
                Line::new("Proven bound", curve.steps(|reading| reading.bound))
                    .color(theme.weak)
                    .width(1.5)
                    .style(LineStyle::dashed_dense()),
            );
        }
        plot.line(
            Line::new(measure, curve.steps(|reading| Some(reading.objective)))
                .allow_band(false)
                .color(theme.accent)
                .width(2.0),
        );
        plot.points(Points::new(measure, vec![[last.seconds, last.objective]]).color(theme.accent).radius(3.5));
    });
    shown.response.accessible_name(format!("{measure} against time"));
}
