//! What comes of the choices: the counts, the findings with their rows, and a little map.

use egui::{Align2, Label, RichText, ScrollArea, Sense, Ui, vec2};

use super::columns::View;
use super::preview::Preview;
use crate::app::theme::{self, Theme};
use crate::app::widgets;
use crate::formats::import::{Field, Options};
use crate::formats::{Note, NoteKind, Opened, Severity};
use crate::network::Coordinates;
use crate::network::projection::Point;
use crate::report::figures;

const FINDINGS_HEIGHT: f32 = 190.0;
const MAP_HEIGHT: f32 = 220.0;
const PLACES_SHOWN: usize = 12;

pub fn summary(preview: &Preview) -> String {
    let Ok(opened) = &preview.result else { return String::new() };
    let network = &opened.network;
    let [towers, links] = [(network.towers.len(), "tower"), (network.links.len(), "link")]
        .map(|(count, noun)| figures::counted(count, noun));
    format!("{towers} · {links} · {} of load", figures::traffic(network.total_load().mbps()))
}

/// The room for the findings, or for the error in their place.
pub fn area(ui: &mut Ui, content: impl FnOnce(&mut Ui)) {
    widgets::section(ui, "Findings");
    let area =
        ScrollArea::vertical().id_salt("findings").max_height(FINDINGS_HEIGHT).min_scrolled_height(FINDINGS_HEIGHT);
    area.auto_shrink(false).show(ui, content);
}

pub fn findings(ui: &mut Ui, preview: &Preview, view: &mut View, options: &mut Options) {
    let Ok(Opened { report, .. }) = &preview.result else { return };
    ui.spacing_mut().item_spacing.y = 3.0;
    ui.label(format!("Read as {}. Towers: {}. Links: {}.", report.format, report.towers, report.links));
    // A column that was passed over changes the plan most, and one click mends it.
    let mut notes: Vec<&Note> = report.notes.iter().collect();
    notes.sort_by_key(|note| (note.likely_column.is_none(), note.severity != Severity::Warning));
    notes.into_iter().for_each(|own| note(ui, own, preview, view, options));
}

/// The error, if there is one, and the ways past it. Returns whether the file is to be read again.
pub fn fault(ui: &mut Ui, preview: &Preview, options: &mut Options) -> bool {
    let Err(error) = &preview.result else { return false };
    let mut brief = error.clone();
    brief.file = std::path::Path::new(&error.file).file_name().unwrap_or_default().to_string_lossy().into();
    ui.add(Label::new(RichText::new(brief.to_string()).color(Theme::of(ui).error)).wrap().selectable(true));
    let buttons = ui.horizontal_wrapped(|ui| {
        if let Some(skip) = error.skip {
            let button = ui.add(widgets::primary(ui, "Skip such rows"));
            *super::rows::switch(options, skip) |=
                widgets::confirms(&button.on_hover_text("The findings will list them."));
        }
        ui.button("Read the file again").on_hover_text("Once you have mended and saved it. Your choices stay.")
    });
    buttons.inner.clicked()
}

fn note(ui: &mut Ui, note: &Note, preview: &Preview, view: &mut View, options: &mut Options) {
    let theme = Theme::of(ui);
    ui.spacing_mut().interact_size.y = 16.0;
    ui.horizontal_top(|ui| {
        let (mark, ink) = if note.severity == Severity::Warning { ("⚠", theme.warning) } else { ("✓", theme.good) };
        ui.add_sized([14.0, 16.0], Label::new(RichText::new(mark).color(ink)));
        ui.vertical(|ui| {
            ui.add(Label::new(widgets::sentence(&note.text)).wrap());
            if let (NoteKind::Assumed(figure), Some(column)) = (note.kind, &note.likely_column)
                && let Ok(field) = Field::named(figure.name())
            {
                let button = ui.small_button(format!("Use “{column}”"));
                if button.on_hover_text(format!("Read the {} from that column.", figure.name())).clicked() {
                    options.columns.insert(field, column.clone());
                }
            }
            if note.places.is_empty() {
                return;
            }
            ui.horizontal_wrapped(|ui| {
                let first_table = note.rows[0].as_ref().map_or("", |row| &row.table);
                for (index, (place, row)) in note.places.iter().zip(&note.rows).enumerate().take(PLACES_SHOWN) {
                    let brief = place.strip_prefix(first_table).filter(|_| index > 0).unwrap_or(place).trim_start();
                    let brief = RichText::new(brief).small();
                    let Some(row) = row else {
                        ui.weak(brief);
                        continue;
                    };
                    if ui.link(brief).on_hover_text("Show it in the table.").clicked() {
                        preview.locate(row).into_iter().for_each(|row| view.reveal(row));
                    }
                }
                if note.count > PLACES_SHOWN {
                    ui.weak(RichText::new(format!("and {} more", note.count - PLACES_SHOWN)).small());
                }
                if note.kind == NoteKind::Inactive {
                    let button =
                        ui.small_button("Keep them").on_hover_text("Read these rows as if they were in service.");
                    options.keep_inactive |= button.clicked();
                } else if note.kind == NoteKind::NearEnds
                    && ui
                        .small_button("Join them")
                        .on_hover_text("Make one tower of ends that are this close.")
                        .clicked()
                {
                    options.snap_m = Some(Options::SNAP_M);
                }
            });
        });
    });
}

/// It shows at a glance what no check can: axes that are swapped from land to land, or links that miss their towers.
pub fn map(ui: &mut Ui, preview: &Preview) {
    let theme = Theme::of(ui);
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), MAP_HEIGHT), Sense::hover());
    let painter = ui.painter_at(rect);
    painter.rect(rect, theme::RADIUS, theme::colour(theme.map.background), theme.hairline(), egui::StrokeKind::Inside);
    let caption = |text: String| {
        painter.text(
            rect.center_bottom() - vec2(0.0, 4.0),
            Align2::CENTER_BOTTOM,
            text,
            theme::regular(11.0),
            theme.weak,
        )
    };
    let (Some(sketch), Ok(opened)) = (&preview.sketch, &preview.result) else {
        caption(if preview.result.is_ok() { "No positions" } else { "Nothing to draw yet" }.into());
        return;
    };
    let room = rect.shrink(10.0).with_max_y(rect.bottom() - 24.0);
    let ([width, height], centre) = (sketch.bounds.size(), sketch.bounds.centre());
    let scale = (f64::from(room.width()) / width).min(f64::from(room.height()) / height).min(1e12);
    let to_screen =
        |[x, y]: Point| room.center() + vec2(((x - centre[0]) * scale) as f32, ((centre[1] - y) * scale) as f32);
    for ends in &sketch.links {
        painter.line_segment(ends.map(to_screen), (1.0, theme.weak.gamma_multiply(0.6)));
    }
    let radius = if sketch.towers.len() > 200 { 1.0 } else { 2.0 };
    for &tower in &sketch.towers {
        painter.circle_filled(to_screen(tower), radius, theme.accent);
    }
    let at = sketch.projection.to_position(centre);
    caption(match opened.network.coordinates {
        Coordinates::Degrees => {
            let [north, east] = [if at.y < 0.0 { 'S' } else { 'N' }, if at.x < 0.0 { 'W' } else { 'E' }];
            format!("Around {:.2}° {north}, {:.2}° {east}", at.y.abs(), at.x.abs())
        }
        Coordinates::Metres => format!("On a plane, {} across", figures::length(width.max(height))),
    });
}
