//! The profile of the selected path: small in the inspector, and wide in its tab.

use egui::{Align2, DragValue, Id, Label, Mesh, Painter, Rect, RichText, ScrollArea, Sense, Sides, Stroke, Ui, Vec2};
use egui::{WidgetInfo, vec2};

use super::Request;
use super::sight::{Judged, selected_ends};
use crate::app::canvas::View;
use crate::app::command::{Action, Command, Commands};
use crate::app::preferences::Tab;
use crate::app::state::State;
use crate::app::theme::{self, GAP, Theme, colour};
use crate::app::widgets;
use crate::estimate::sight::{Point, Verdict};
use crate::network::{Attribute, Position};
use crate::project::{Adjustment, Draft, Field, Item};
use crate::report::figures::{brief, length, rounded};
use crate::report::terrain::{Chart, Shape, basis_in_words, remedy_in_words, sight_in_words};

const LEGEND: &str = "The ground is raised by the Earth's bulge, which is the dark band at its foot. The tinted lens is the \
    first Fresnel zone, and a clear path keeps the ground under the dashed line. The ring is the worst point.";

fn pointed_id() -> Id {
    Id::unique("pointed at in the profile")
}

/// It shows nothing unless a path with a place on Earth is selected.
pub fn show_in_inspector(ui: &mut Ui, state: &State, commands: &mut Commands) {
    if selected_ends(state).is_none() {
        return;
    } else if state.network().estimates.terrain.paths.is_empty() {
        return Action::Terrain
            .attach(ui.link(RichText::new("Add terrain, to see the line of sight…").small()), commands);
    }
    let preferences = &state.preferences;
    if preferences.bottom_panel && preferences.tab == Tab::Profile {
        return;
    }
    if let Some(judged) = judged(ui, state) {
        heading(ui, judged);
        chart(ui, judged, vec2(ui.available_width(), 124.0));
        particulars(ui, state, judged, commands);
    }
    ui.separator();
}

pub fn show_in_tab(ui: &mut Ui, state: &State, commands: &mut Commands) {
    if state.network().estimates.terrain.paths.is_empty() {
        ui.weak("A profile needs terrain.");
        return Action::Terrain.button(ui, state, commands);
    } else if selected_ends(state).is_none() {
        return drop(ui.weak("Select a link, or two towers, to see the ground between them."));
    }
    let Some(judged) = judged(ui, state) else { return };
    let room = ui.available_size() - vec2(0.0, 4.0);
    ui.horizontal_top(|ui| {
        chart(ui, judged, vec2(room.x - (0.42 * room.x).min(400.0), room.y));
        ui.vertical(|ui| {
            ui.spacing_mut().item_spacing.y = 3.0;
            ScrollArea::vertical().max_height(room.y).min_scrolled_height(0.0).show(ui, |ui| {
                heading(ui, judged);
                particulars(ui, state, judged, commands);
            });
        });
    });
}

/// Says why, where there is none.
fn judged<'a>(ui: &mut Ui, state: &'a State) -> Option<&'a Judged> {
    match (&state.terrain.selected.judged, state.terrain.trouble()) {
        (Some(Ok(judged)), _) => return Some(judged),
        (Some(Err(cause)), _) => widgets::error(ui, format!("The line of sight is unknown: {cause}")),
        (None, Some(trouble)) => widgets::warning(ui, format!("The line of sight is unknown. {trouble}")),
        (None, None) => widgets::hint(ui, "Reading the terrain…"),
    }
    None
}

fn heading(ui: &mut Ui, Judged { profile, sight, .. }: &Judged) {
    let (theme, [heading, _]) = (Theme::of(ui), sight_in_words(profile, sight));
    let ink = match sight.verdict {
        Verdict::Clear => theme.good,
        Verdict::Grazing => theme.warning,
        Verdict::Blocked => theme.error,
        Verdict::Unknown => theme.weak,
    };
    let words = RichText::new(heading).font(theme::semibold(13.0)).color(ink);
    let verdict = |ui: &mut Ui| ui.label(words).on_hover_text(LEGEND);
    Sides::new().height(18.0).show(ui, verdict, |ui| widgets::hint(ui, "Line of sight"));
}

fn particulars(
    ui: &mut Ui,
    state: &State,
    judged @ Judged { towers, profile, ghz, sight }: &Judged,
    commands: &mut Commands,
) {
    let names = towers.map(|tower| state.network().towers[tower].label());
    ui.columns(2, |columns| (0..2).for_each(|end| mast(&mut columns[end], state, judged, end, commands)));
    let [_, detail] = sight_in_words(profile, sight);
    let remedy = remedy_in_words(profile, sight, names).unwrap_or_default();
    ui.add(Label::new(RichText::new(format!("{detail} {remedy}").trim_end()).small()).wrap());
    widgets::hint(ui, basis_in_words(profile, *ghz));
}

/// A drag is shown as it goes, and is one edit when it ends.
fn mast(ui: &mut Ui, state: &State, judged: &Judged, end: usize, commands: &mut Commands) {
    let (tower, antenna) = (judged.towers[end], judged.profile.antennas()[end]);
    let (name, mut height) = (state.network().towers[tower].label(), antenna.height);
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        let control = DragValue::new(&mut height).range(0.0..=1000.0).speed(0.5).max_decimals(1).suffix(" m");
        let control = control.custom_formatter(|metres, _| rounded(metres, 1).replace(',', ""));
        let control = ui.add(control.update_while_editing(false)).accessible_name(format!("Mast at {name}"));
        let control = control.on_hover_text("The antenna's height above the ground. Drag it, or click and type.");
        ui.add(Label::new(RichText::new(name).small().weak()).truncate());
        if control.dragged() && control.changed() {
            commands.push(Command::Terrain(Request::TryHeight(end, height)));
        } else if let Some(attribute) = Attribute::of_towers().find(|it| it.name == "height")
            && (control.changed() || control.drag_stopped())
        {
            let (items, field) = ([Item::Tower(tower)], Field::Attribute(attribute));
            commands
                .push(Draft::change_all(&state.project, &items, &field, Adjustment::Set, &height.to_string()).into());
        }
    });
}

fn chart(ui: &mut Ui, Judged { profile, sight, ghz, .. }: &Judged, size: Vec2) {
    let (theme, (whole, response)) =
        (Theme::of(ui), ui.allocate_exact_size(size.max(Vec2::splat(60.0)), Sense::hover()));
    response.widget_info(|| WidgetInfo::labeled(egui::Role::Image, true, "Profile of the path"));
    let area = Rect::from_min_max(whole.min + vec2(40.0, 4.0), whole.max - vec2(GAP, 15.0));
    let chart = Chart::new(profile, sight, *ghz, [area.width(), area.height()].map(f64::from), &theme.map);
    let (painter, font) = (ui.painter_at(whole.expand(2.0)), theme::regular(10.0));
    let place = |[x, y]: [f64; 2]| area.lerp_inside(vec2(x as f32, 1.0 - y as f32));
    for (share, words) in &chart.marks[1] {
        let at = place([0.0, *share]);
        painter.hline(area.x_range(), at.y, theme.hairline());
        painter.text(at - vec2(4.0, 0.0), Align2::RIGHT_CENTER, words, font.clone(), theme.weak);
    }
    for (share, words) in &chart.marks[0] {
        let anchor = if *share > 0.95 { Align2::RIGHT_TOP } else { Align2::CENTER_TOP };
        painter.text(place([*share, 0.0]) + vec2(0.0, 2.0), anchor, words, font.clone(), theme.weak);
    }
    chart.shapes.iter().for_each(|shape| paint(&painter, shape, place));

    let Some(pointer) = response.hover_pos() else { return };
    let mut points = profile.points(*ghz);
    let step = ((pointer.x - area.left()) / area.width()).clamp(0.0, 1.0) * (points.len() - 1) as f32;
    if let Some(point) = points.nth(step.round() as usize) {
        painter.vline(area.x_range().clamp(pointer.x), area.y_range(), (1.0, theme.accent));
        let pass = ui.ctx().cumulative_pass_nr();
        ui.data_mut(|data| data.insert_temp(pointed_id(), (pass, profile.position(point.km))));
        let words = painter.layout_no_wrap(reading(point), font, theme.text);
        let tag = Align2::CENTER_BOTTOM.anchor_size(whole.center_bottom(), words.size());
        painter.rect_filled(tag.expand2(vec2(4.0, 1.0)), 3.0, theme.raised);
        painter.galley(tag.min, words, theme.text);
    }
}

fn reading(point: Point) -> String {
    let ground = point.ground.map_or("ground unknown".into(), |metres| format!("ground {metres:.0} m"));
    let ray = point
        .headroom()
        .map(|it| format!(" · ray {} m {}", brief(it.abs().round()), if it > 0.0 { "above" } else { "below" }));
    format!("{} · {ground}{}", length(1e3 * point.km), ray.unwrap_or_default())
}

fn paint(painter: &Painter, shape: &Shape, place: impl Fn([f64; 2]) -> egui::Pos2) {
    match *shape {
        Shape::Band { colour: ink, opacity, ref columns } => {
            let mut mesh = Mesh::default();
            for at in columns.iter().flat_map(|&[x, lower, upper]| [[x, lower], [x, upper]]) {
                mesh.colored_vertex(place(at), colour(ink).gamma_multiply(opacity));
            }
            (2..mesh.vertices.len() as u32).for_each(|last| mesh.add_triangle(last - 2, last - 1, last));
            painter.add(mesh);
        }
        Shape::Line { colour: ink, width, is_dashed, ref points } => {
            let (points, pen): (Vec<_>, _) =
                (points.iter().copied().map(place).collect(), Stroke::new(width, colour(ink)));
            match is_dashed {
                true => painter.extend(egui::Shape::dashed_line(&points, pen, 4.0, 3.0)),
                false => drop(painter.line(points, pen)),
            }
        }
        Shape::Ring { colour: ink, at } => {
            painter.circle(place(at), 3.5, Theme::of(painter.ctx()).panel, (2.0, colour(ink)));
        }
    }
}

/// The frame in which the pointer was last in a profile, and the place that it was at.
pub fn pointed_at(ctx: &egui::Context) -> Option<(u64, Position)> {
    ctx.data(|data| data.get_temp(pointed_id()))
}

/// The way between two selected towers, and the place that is pointed at.
pub fn mark_on_map(painter: &Painter, view: View, state: &State) {
    let Some(Ok(Judged { towers, sight, .. })) = &state.terrain.selected.judged else { return };
    let theme = Theme::of(painter.ctx());
    if state.selection().links.is_empty() {
        let ends = towers.map(|tower| view.to_screen(state.scene.points[tower]));
        painter.line_segment(ends, (1.5, colour(theme.map.verdict(sight.verdict))));
    }
    // The panels are drawn before the map.
    if let Some((_, at)) = pointed_at(painter.ctx()).filter(|it| it.0 == painter.ctx().cumulative_pass_nr()) {
        painter.circle(view.to_screen(state.scene.projection.to_map(at)), 5.5, theme.accent, (2.0, theme.panel));
    }
}
