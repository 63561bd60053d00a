//! A map for each plan, or one of their difference. All share one camera and one pointer.

use egui::{Align, Id, Label, Layout, PopupAnchor, Rect, Response, RichText, Sense, Tooltip, Ui, UiBuilder, Vec2};
use egui::{WidgetInfo, vec2};

use super::model::Compared;
use crate::app::basemap::Basemap;
use crate::app::canvas::{self, Camera, Canvas, Emphasis, Key, Look, Mark, Measure, Picture, Sprite, View};
use crate::app::editor::attribution;
use crate::app::state::State;
use crate::app::theme::{self, GAP, Theme, colour};
use crate::network::{Bandwidth, Network};
use crate::planning::analysis::difference::Difference;
use crate::project::{Item, Solved, Stamp};
use crate::report::figures;
use crate::report::roads::TrunkCourses;
use crate::report::style::{Usage, link_width, typical_capacity};

const SEAM: f32 = 2.0;

struct Pane {
    title: String,
    /// The plan's column in the table, which gives it its colour.
    column: Option<usize>,
    look: Look,
    canvas: Canvas,
}

pub(super) struct Maps {
    pub camera: Camera,
    /// As they were in the last frame.
    pub views: Vec<View>,
    panes: Vec<Pane>,
    legend: Vec<Key>,
    legend_height: f32,
    /// The comparison, whether its difference is shown, what colour and size stand for, and the theme.
    made_for: Option<(Stamp, bool, [Measure; 2], egui::Theme)>,
}

impl Maps {
    pub fn new(state: &State) -> Self {
        let camera = Camera::framing(state.scene.bounds).under_title();
        Self { camera, views: Vec::new(), panes: Vec::new(), legend: Vec::new(), legend_height: 0.0, made_for: None }
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        state: &State,
        compared: &Compared,
        as_difference: bool,
        basemap: &mut Basemap,
    ) {
        let (whole, theme) = (ui.available_rect_before_wrap(), Theme::of(ui));
        let measures = [state.preferences.colour_by, state.preferences.size_by];
        let inputs = Some((compared.stamp, as_difference, measures, ui.theme()));
        if self.made_for != inputs {
            self.made_for = inputs;
            self.make_panes(state.network(), compared, as_difference, measures, theme);
        }
        ui.painter().rect_filled(whole, 0.0, colour(theme.map.background));
        let area = whole.with_max_y(whole.bottom() - self.legend_height);
        ui.painter().rect_filled(area, 0.0, theme.border);
        let cells = cells(area, self.panes.len(), state.scene.bounds.size());
        let interact = |(index, (&cell, pane)): (usize, (&Rect, &Pane))| {
            let response = ui.interact(cell, Id::unique(("compared map", index)), Sense::click_and_drag());
            response.widget_info(|| WidgetInfo::labeled(egui::Role::Canvas, true, format!("Map: {}", pane.title)));
            if response.is_pointer_button_down_on() {
                response.request_focus();
            }
            response
        };
        let responses: Vec<Response> = cells.iter().zip(&self.panes).enumerate().map(interact).collect();
        responses.iter().for_each(|response| self.camera.navigate(ui, response, true));
        self.views = cells.iter().map(|&cell| self.camera.view(ui, cell)).collect();
        let hovered = responses.iter().zip(&self.views).zip(&self.panes).find_map(|((response, &view), pane)| {
            let pointer = response.hover_pos().filter(|_| !response.dragged())?;
            Some((response, state.scene.item_at(view, &pane.look, pointer)?))
        });

        for (index, (pane, &view)) in self.panes.iter_mut().zip(&self.views).enumerate() {
            let painter = ui.painter_at(view.rect);
            painter.rect_filled(view.rect, 0.0, colour(theme.map.background));
            basemap.paint(&painter, view, state);
            let title = Rect::from_min_size(view.rect.min, vec2(view.rect.width().min(260.0), 40.0));
            let scale_bar = Rect::from_min_max(view.rect.max - vec2(120.0, 34.0), view.rect.max);
            let (network, scene, labelled) = (&**state.network(), &state.scene, state.preferences.labels);
            let picture =
                Picture { network, scene, look: &pane.look, labelled, covered: &[title, scale_bar], dragged_by: None };
            pane.canvas.paint(&painter, view, &picture);
            hovered.iter().for_each(|&(_, item)| canvas::paint_hover(&painter, view, scene, &pane.look, item));
            canvas::paint_scale_bar(&painter, view, scene);
            pane.show_title(ui, index, view.rect);
        }
        for spare in &cells[self.panes.len()..] {
            ui.painter().rect_filled(*spare, 0.0, colour(theme.map.background));
        }
        self.views.truncate(self.panes.len());
        attribution(ui, area, state);
        hovered.into_iter().for_each(|(response, item)| tooltip(response, state.network(), compared, item));
        // The legend leaves room for a scale bar, which it has no need to here.
        let legend = canvas::paint_legend(ui.painter(), whole.with_max_x(whole.right() + 120.0), &self.legend);
        let height = legend.height().max(0.0) + 2.0 * GAP;
        if height != std::mem::replace(&mut self.legend_height, height) {
            ui.request_repaint();
        }
    }

    fn make_panes(
        &mut self,
        network: &Network,
        compared: &Compared,
        as_difference: bool,
        measures: [Measure; 2],
        theme: &Theme,
    ) {
        let look = |solved| Look::new(network, Some(solved), measures, theme);
        let pane = |title, column, look| Pane { title, column, look, canvas: Canvas::default() };
        self.panes = match (&compared.plans[..], compared.difference.as_ref().filter(|_| as_difference)) {
            ([first, second], Some(difference)) => {
                let names = [first, second].map(|solved| solved.record.name.as_str());
                let mut look = look_of_difference(look(second), network, difference, names, theme);
                (look.courses, look.trenches) = (TrunkCourses::of([&**first, &**second]), Vec::new());
                vec![pane(format!("From {} to {}", names[0], names[1]), None, look)]
            }
            (plans, _) => {
                let of_plan = |(index, solved): (usize, _)| {
                    pane(plans[index].record.name.clone(), Some(compared.column_of(index)), look(solved))
                };
                plans.iter().enumerate().map(of_plan).collect()
            }
        };
        self.legend.clear();
        let words = |key: &Key| match key {
            Key::Sprite(.., words) | Key::Line(_, words) | Key::Ramp(_, words, _) => words.clone(),
        };
        for key in self.panes.iter().rev().flat_map(|pane| &pane.look.legend) {
            if self.legend.iter().all(|known| words(known) != words(key)) {
                self.legend.push(key.clone());
            }
        }
        self.legend.sort_by_key(|key| !matches!(key, Key::Sprite(..)));
    }
}

impl Pane {
    fn show_title(&self, ui: &mut Ui, index: usize, cell: Rect) {
        let (theme, layout) = (Theme::of(ui), Layout::left_to_right(Align::Min));
        let mut corner = ui.new_child(UiBuilder::new().id_salt(index).max_rect(cell.shrink(6.0)).layout(layout));
        theme.card().inner_margin(vec2(8.0, 3.0)).show(&mut corner, |ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            self.column.into_iter().for_each(|column| drop(ui.colored_label(colour(theme.map.column(column)), "●")));
            ui.add(Label::new(RichText::new(&self.title).font(theme::semibold(13.0))).truncate());
        });
    }
}

/// The grid for `count` maps in which a network of this `extent` is drawn largest. It may have a cell to spare.
fn cells(area: Rect, count: usize, extent: [f64; 2]) -> Vec<Rect> {
    let shape = |columns: usize| vec2(columns as f32, count.div_ceil(columns) as f32);
    let size = |columns: usize| ((area.size() + Vec2::splat(SEAM)) / shape(columns)).floor() - Vec2::splat(SEAM);
    // The camera keeps a margin, which costs a small map the most.
    let scale =
        |columns: usize| ((size(columns) - vec2(0.0, 30.0)) / vec2(extent[0] as f32, extent[1] as f32)).min_elem();
    let columns = [1, count.div_ceil(2), count].into_iter().max_by(|&a, &b| scale(a).total_cmp(&scale(b))).unwrap_or(1);
    let cell = |index: usize| {
        let place = vec2((index % columns) as f32, (index / columns) as f32);
        Rect::from_min_size(area.min + place * (size(columns) + Vec2::splat(SEAM)), size(columns).max(Vec2::splat(1.0)))
    };
    (0..columns * count.div_ceil(columns)).map(cell).collect()
}

fn look_of_difference(
    mut look: Look,
    network: &Network,
    difference: &Difference,
    names: [&str; 2],
    theme: &Theme,
) -> Look {
    let (palette, typical) = (&theme.map, typical_capacity(network).unwrap_or_default());
    for (mark, change) in look.towers.iter_mut().zip(&difference.towers) {
        let (symbol, ink, size) = change.look(palette);
        *mark = Mark { symbol, colour: colour(ink), size, badge: None, emphasis: Emphasis::Normal };
    }
    for ((strand, change), link) in look.links.iter_mut().zip(&difference.links).zip(&network.links) {
        let (ink, usage) = change.look(palette);
        (strand.colour, strand.layer, strand.direction) = (colour(ink), usage.layer(), 0);
        strand.width = usage.weight() * link_width(link.capacity, typical);
    }
    look.trunks = difference.strokes(palette).unwrap_or_default();
    let towers = difference.tower_keys(names).into_iter().map(|(change, words)| {
        let (symbol, ink, _) = change.look(palette);
        Key::Sprite(Sprite::Symbol(symbol), colour(ink), words)
    });
    let links =
        difference.link_keys(names).into_iter().map(|(change, words)| Key::Line(colour(change.look(palette).0), words));
    look.legend = towers.chain(links).collect();
    look
}

/// How a tower or a link fares in each plan.
fn tooltip(response: &Response, network: &Network, compared: &Compared, item: Item) {
    let heading = match item {
        Item::Tower(tower) => network.towers[tower].label().to_owned(),
        Item::Link(link) => {
            [network.links[link].from, network.links[link].to].map(|end| network.towers[end].label()).join(" – ")
        }
    };
    let fate = |solved: &Solved| {
        let network = &solved.network;
        if solved.backbone().is_some() {
            let status = if let Item::Tower(at) = item { solved.symbols[at].label() } else { "Not used" };
            return format!("{}: {}", solved.record.name, status.to_lowercase());
        }
        let (status, part, whole) = match item {
            Item::Tower(at) => (solved.symbols[at].label(), solved.served[at], network.towers[at].offered_load()),
            Item::Link(at) => {
                let (flow, capacity) = (solved.flow[at].abs(), network.links[at].capacity);
                (Usage::of(flow, capacity).label(), flow, capacity)
            }
        };
        let [part, whole] = [
            figures::brief(part.mbps()),
            if whole < Bandwidth::MAX { figures::traffic(whole.mbps()) } else { "unlimited Mbit/s".into() },
        ];
        format!("{}: {}, {part} of {whole}", solved.record.name, status.to_lowercase())
    };
    let tooltip = Tooltip::always_open(response.ctx.clone(), response.layer_id, response.id, PopupAnchor::Pointer);
    tooltip.gap(16.0).show(|ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        ui.label(RichText::new(heading).font(theme::semibold(13.0)));
        compared.plans.iter().for_each(|solved| drop(ui.small(fate(solved))));
    });
}
