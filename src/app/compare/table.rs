//! The comparison's table: a column for today and for each plan.

use egui::{Align, Align2, Color32, Label, Layout, Rect, RichText, Sense, Ui, UiBuilder, WidgetInfo, pos2, vec2};

use crate::app::command::Commands;
use crate::app::plans::choice_button;
use crate::app::state::State;
use crate::app::theme::{self, Theme, colour};
use crate::report::comparison::{Comparison, Row};

const ROW: f32 = 20.0;
const GAP: f32 = 6.0;
/// Enough for the button at a column's head.
const LEAST_COLUMN: f32 = 92.0;

/// The widths that the table's words need.
#[derive(Clone, Copy)]
pub(super) struct Widths {
    names: f32,
    today: f32,
    figure: f32,
    change: f32,
    plans: usize,
}

impl Widths {
    /// With `room` to spare, the columns widen for the plans' names.
    pub fn of(ui: &Ui, table: &Comparison, currency: &str, room: f32) -> Self {
        let width = |text, font| ui.painter().layout_no_wrap(text, font, Color32::PLACEHOLDER).size().x + GAP;
        let mut widths = Self { names: 0.0, today: 44.0, figure: 0.0, change: 0.0, plans: table.columns.len() - 1 };
        for row in &table.rows {
            widths.names = widths.names.max(width(row.heading(currency), theme::regular(12.0)));
            for (index, [figure, change]) in row.cells.iter().map(|cell| row.words(cell)).enumerate() {
                let widest = if index == 0 { &mut widths.today } else { &mut widths.figure };
                *widest = widest.max(width(figure, theme::semibold(12.0)) + 4.0);
                widths.change = widths.change.max(width(change, theme::regular(10.0)));
            }
        }
        let names = table.columns.iter().map(|column| width(column.name.clone(), theme::semibold(12.0)) + 4.0);
        let possible = ((room - widths.names - widths.today) / widths.plans as f32).clamp(LEAST_COLUMN, 150.0);
        widths.figure = widths.figure.max(names.fold(LEAST_COLUMN, f32::max).min(possible) - widths.change);
        widths
    }

    pub fn whole(self) -> f32 {
        self.figure_end(self.plans) + self.change
    }

    /// Where a column's figures end, and its differences begin.
    fn figure_end(self, column: usize) -> f32 {
        self.names + self.today + (column as f32 * (self.figure + self.change) - self.change).max(0.0)
    }
}

pub(super) fn show(ui: &mut Ui, state: &State, table: &Comparison, widths: Widths, commands: &mut Commands) {
    let theme = Theme::of(ui);
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        heading(ui, state, table, widths, commands);
        for (group, rows) in table.groups() {
            let (rect, _) = ui.allocate_exact_size(vec2(widths.whole(), ROW + 4.0), Sense::hover());
            let at = rect.left_bottom() - vec2(0.0, 3.0);
            ui.painter().text(at, Align2::LEFT_BOTTOM, group.title(), theme::semibold(11.5), theme.weak);
            ui.painter().hline(rect.x_range(), rect.bottom() - 0.5, theme.hairline());
            rows.iter().for_each(|row| show_row(ui, table, widths, row, &state.network().currency));
        }
    });
}

fn heading(ui: &mut Ui, state: &State, table: &Comparison, widths: Widths, commands: &mut Commands) {
    let (rect, _) = ui.allocate_exact_size(vec2(widths.whole(), 44.0), Sense::hover());
    for (index, column) in table.columns.iter().enumerate() {
        let end = rect.left() + widths.figure_end(index);
        let (span, align) = match index {
            0 => (end - widths.today..=end, Align::Max),
            _ => (end - widths.figure + GAP..=end + widths.change, Align::Center),
        };
        let cell = UiBuilder::new().id_salt(index).max_rect(Rect::from_x_y_ranges(span, rect.y_range()));
        let ui = &mut ui.new_child(cell.layout(Layout::top_down(align)));
        ui.spacing_mut().item_spacing.y = 4.0;
        let name = RichText::new(&column.name).font(theme::semibold(12.0));
        let name = ui.add(Label::new(name).truncate()).rect;
        ui.painter().hline(name.x_range(), name.bottom() + 1.0, (2.0, colour(Theme::of(ui).map.column(index))));
        if let Some(plan) = state.project.plan_named(&column.name).filter(|_| index > 0) {
            ui.spacing_mut().interact_size.y = 20.0;
            choice_button(ui, plan, commands);
        }
    }
}

fn show_row(ui: &mut Ui, table: &Comparison, widths: Widths, row: &Row, currency: &str) {
    let (theme, name) = (Theme::of(ui), row.heading(currency));
    let (rect, response) = ui.allocate_exact_size(vec2(widths.whole(), ROW), Sense::hover());
    let (painter, middle) = (ui.painter(), rect.center().y);
    if response.hovered() {
        painter.rect_filled(rect, 3.0, theme.raised);
    }
    painter.text(rect.left_center(), Align2::LEFT_CENTER, &name, theme::regular(12.0), theme.text);
    let mut spoken = Vec::new();
    for (index, cell) in row.cells.iter().enumerate() {
        let ([figure, change], end) = (row.words(cell), rect.left() + widths.figure_end(index));
        spoken.push(format!("{} {figure}{}", table.columns[index].name, if cell.is_best { " (best)" } else { "" }));
        let (font, ink) = match (index, cell.is_best) {
            (_, true) => (theme::semibold(12.0), theme.good),
            (0, _) => (theme::regular(12.0), theme.weak),
            _ => (theme::regular(12.0), theme.text),
        };
        let galley = painter.layout_no_wrap(figure, font, ink);
        let place = Align2::RIGHT_CENTER.anchor_size(pos2(end, middle), galley.size());
        if cell.is_best {
            painter.rect_filled(place.expand2(vec2(3.0, 1.0)), 4.0, theme.good.gamma_multiply(0.14));
        }
        painter.galley(place.min, galley, ink);
        painter.text(pos2(end + GAP, middle + 0.5), Align2::LEFT_CENTER, change, theme::regular(10.0), theme.weak);
    }
    response.widget_info(|| WidgetInfo::labeled(egui::Role::Label, true, format!("{name}: {}", spoken.join("; "))));
    response.on_hover_text(row.measure.explanation);
}
