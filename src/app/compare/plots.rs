//! Cost against traffic, and how full the links are.

use egui::{Align2, Rect, RichText, Sense, Ui, WidgetInfo, vec2};
use egui_plot::{HoverPosition, Points};

use crate::app::state::State;
use crate::app::theme::{self, Theme, colour};
use crate::app::widgets;
use crate::report::comparison::{BANDS, Comparison};
use crate::report::figures;
use crate::report::section::Unit;

pub(super) fn show(ui: &mut Ui, state: &State, table: &Comparison) {
    ui.spacing_mut().item_spacing = vec2(18.0, 3.0);
    ui.columns(2, |columns| {
        trade_off(&mut columns[0], table, &state.network().currency);
        spread(&mut columns[1], table);
    });
}

fn title(ui: &mut Ui, text: &str) {
    ui.label(RichText::new(text).font(theme::semibold(11.5)).weak());
}

fn trade_off(ui: &mut Ui, table: &Comparison, currency: &str) {
    let ((name, [_, (_, unit)]), palette) = (table.trade_off(), &Theme::of(ui).map);
    title(ui, &Unit::Money.heading(name, currency));
    let points = || table.columns.iter().filter_map(|column| column.point);
    let dearest = points().map(|point| point[0]).fold(1.0, f64::max);
    let high = points().map(|point| point[1]).fold(0.0, f64::max);
    let low = points().map(|point| point[1]).fold(high, f64::min);
    let (margin, room) = (0.15 * (high - low).max(0.01 * high.max(1.0)), ui.available_size());
    let top = if unit == Unit::Share { (high + margin).min(1.0) } else { high + margin };
    let describe = |hovered: &HoverPosition| match hovered {
        HoverPosition::NearDataPoint { plot_name, position, .. } => {
            Some(format!("{plot_name}: {} for {}", unit.show(position.y), figures::money(position.x, currency)))
        }
        HoverPosition::Elsewhere { .. } => None,
    };
    let plot = widgets::plot(ui, "trade-off")
        .x_grid_spacer(widgets::round_marks(0.0, 1.1 * dearest, room.x / 190.0))
        .y_grid_spacer(widgets::round_marks((low - margin).max(0.0), top, room.y / 75.0))
        .x_axis_formatter(|mark, _| figures::brief(mark.value))
        .y_axis_formatter(|mark, _| unit.show(mark.value * (1.0 + 1e-12)))
        .label_formatter(describe);
    let shown = plot.show(ui, |plot| {
        plot.set_plot_bounds_x(-0.06 * dearest..=1.18 * dearest);
        plot.set_plot_bounds_y(low - margin..=high + margin);
        for (index, column) in table.columns.iter().enumerate() {
            let point = Points::new(&column.name, Vec::from_iter(column.point));
            plot.points(point.color(colour(palette.column(index))).radius(5.0));
        }
    });
    shown.response.accessible_name(name);
}

/// A bar for each plan, in the colours of the map's links.
fn spread(ui: &mut Ui, table: &Comparison) {
    let theme = Theme::of(ui);
    title(ui, "Links, by how full they are");
    let height = (90.0 / table.columns.len() as f32).min(26.0) - 3.0;
    for (index, column) in table.columns.iter().enumerate() {
        let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::hover());
        let (name, mut bar) = rect.split_left_right_at_fraction(0.42);
        ui.painter().circle_filled(name.left_center() + vec2(4.0, 0.0), 4.0, colour(theme.map.column(index)));
        let (at, words) =
            (name.left_center() + vec2(12.0, 0.0), figures::shortened(&column.name, (name.width() / 6.4) as usize));
        ui.painter_at(name).text(at, Align2::LEFT_CENTER, words, theme::regular(11.0), theme.text);
        let per_link = bar.width() / column.spread.iter().sum::<usize>().max(1) as f32;
        for (&links, (_, usage)) in column.spread.iter().zip(BANDS) {
            let (band, rest) = bar.split_left_right_at_x(bar.left() + per_link * links as f32);
            ui.painter().rect_filled(band.shrink2(vec2(0.0, 1.0)), 0.0, colour(theme.map.link(usage)));
            bar = rest;
        }
        let bands = column
            .spread
            .iter()
            .zip(BANDS)
            .map(|(&links, band)| format!("{}: {}", band.0, figures::counted(links, "link")));
        let words = format!("{}\n{}", column.name, bands.collect::<Vec<_>>().join("\n"));
        response.widget_info(|| WidgetInfo::labeled(egui::Role::Label, true, &words));
        response.on_hover_text(words);
    }
    ui.spacing_mut().item_spacing = vec2(8.0, 0.0);
    ui.spacing_mut().interact_size.y = 15.0;
    ui.horizontal_wrapped(|ui| {
        for (band, usage) in BANDS {
            let words = ui.painter().layout_no_wrap(band.into(), theme::regular(10.5), theme.weak);
            let (rect, _) = ui.allocate_exact_size(words.size() + vec2(12.0, 0.0), Sense::hover());
            let swatch = Rect::from_center_size(rect.left_center() + vec2(4.5, 0.0), vec2(9.0, 9.0));
            ui.painter().rect_filled(swatch, 2.0, colour(theme.map.link(usage)));
            ui.painter().galley(rect.min + vec2(12.0, 0.0), words, theme.weak);
        }
    });
}
