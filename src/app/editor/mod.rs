//! The canvas that is edited: the map with its tools, its menu, and what floats over it.

mod gestures;
mod overlays;

use egui::{EventFilter, Id, Rect, Response, Sense, Ui, WidgetInfo};
use gestures::Gesture;
pub use overlays::attribution;

use super::basemap::Basemap;
use super::canvas::{self, Camera, Canvas, Emphasis, Look, Measure, Picture, View};
use super::command::Commands;
use super::state::{State, Tool};
use super::theme::{Theme, colour};
use crate::network::projection::Point;
use crate::project::{Item, Stamp};

/// All that the editor's look depends on.
#[derive(PartialEq)]
struct LookInputs {
    network: Stamp,
    selection: Stamp,
    plan: Option<Stamp>,
    measures: [Measure; 2],
    theme: egui::Theme,
}

pub struct Editor {
    pub camera: Camera,
    canvas: Canvas,
    look: Option<(LookInputs, Look)>,
    /// With the state of the indices that it holds.
    gesture: Option<(Gesture, Stamp)>,
    /// The view and the pointer as they were in the last frame.
    view: Option<View>,
    pointer: Option<Point>,
    /// What the context menu was opened on.
    menu_at: Point,
}

impl Editor {
    pub fn new(state: &State) -> Self {
        let (camera, canvas) = (Camera::framing(state.scene.bounds), Canvas::default());
        Self { camera, canvas, look: None, gesture: None, view: None, pointer: None, menu_at: [0.0; 2] }
    }

    pub fn id() -> Id {
        Id::unique("map")
    }

    pub fn view(&self) -> Option<View> {
        self.view
    }

    /// Where new towers go: to the pointer if that is over the map, else to the middle.
    pub fn target(&self) -> Point {
        self.pointer.or(self.view.map(|view| view.centre)).unwrap_or_default()
    }

    /// Says whether there was one.
    pub fn cancel_gesture(&mut self) -> bool {
        self.gesture.take().is_some()
    }

    pub fn show(&mut self, ui: &mut Ui, state: &State, basemap: &mut Basemap, commands: &mut Commands) {
        let (rect, theme) = (ui.available_rect_before_wrap(), Theme::of(ui));
        let response = ui.interact(rect, Self::id(), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(egui::Role::Canvas, true, "Map"));
        if response.is_pointer_button_down_on() {
            response.request_focus();
        }
        let keys = EventFilter { horizontal_arrows: true, vertical_arrows: true, ..EventFilter::default() };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, keys));

        let (inputs, look) = self.take_look(ui, state);
        self.gesture.take_if(|gesture| gesture.1 != state.project.revision().indices);
        let view = self.camera.view(ui, rect);
        let input = gestures::Input { ui, response: &response, state, look: &look, view };
        let is_panning = self.follow_pointer(&input, commands);
        self.camera.navigate(ui, &response, is_panning);
        let view = self.camera.view(ui, rect);
        let input = gestures::Input { view, ..input };

        let painter = ui.painter_at(rect);
        painter.rect_filled(rect, 0.0, colour(theme.map.background));
        let map_trouble = basemap.paint(&painter, view, state);
        // The network goes under the legend, but has to know where that is.
        let covered: Vec<Rect> = ui.data(|data| data.get_temp(Self::id())).unwrap_or_default();
        let picture = Picture {
            network: state.network(),
            scene: &state.scene,
            look: &look,
            labelled: state.preferences.labels,
            covered: &covered,
            dragged_by: self.dragged_by(&input),
        };
        super::roads::paint_route(&painter, view, state);
        self.canvas.paint(&painter, view, &picture);
        super::terrain::mark_on_map(&painter, view, state);
        self.paint_gesture(&painter, &input);
        self.show_hover(&painter, &input);
        let now_covered = vec![
            canvas::paint_legend(&painter, rect, &look.legend),
            canvas::paint_scale_bar(&painter, view, &state.scene),
            overlays::attribution(ui, rect, state),
            overlays::view_controls(ui, rect, state, commands),
            overlays::remarks(ui, rect, state, map_trouble),
        ];
        let now_covered: Vec<Rect> = now_covered.into_iter().filter(Rect::is_positive).collect();
        if now_covered != covered {
            ui.data_mut(|data| data.insert_temp(Self::id(), now_covered));
            ui.request_repaint();
        }
        overlays::welcome(&painter, state);
        response.context_menu(|ui| overlays::context_menu(ui, state, self.menu_at, commands));
        self.remember_pointer(&response, view);
        self.look = Some((inputs, look));
    }

    fn remember_pointer(&mut self, response: &Response, view: View) {
        self.view = Some(view);
        self.pointer = match response.context_menu_opened() {
            true => Some(self.menu_at),
            false => response.hover_pos().map(|pointer| view.to_map(pointer)),
        };
    }

    fn take_look(&mut self, ui: &Ui, state: &State) -> (LookInputs, Look) {
        let view = state.analyses.view();
        let solved = view.map(|view| &view.solved).or(state.drawable_plan());
        let inputs = LookInputs {
            network: state.project.revision().network,
            selection: state.selection_stamp(),
            plan: solved.map(|solved| solved.stamp),
            measures: [state.preferences.colour_by, state.preferences.size_by],
            theme: ui.theme(),
        };
        self.look.take().filter(|(old, _)| *old == inputs).unwrap_or_else(|| {
            let mut look = Look::new(state.network(), solved, inputs.measures, Theme::of(ui));
            view.into_iter().for_each(|view| view.decorate(&mut look, Theme::of(ui)));
            emphasise(&mut look, state);
            (inputs, look)
        })
    }

    fn show_hover(&self, painter: &egui::Painter, input: &gestures::Input) {
        let gestures::Input { response, state, look, view, .. } = *input;
        let is_busy = response.dragged() || response.context_menu_opened() || state.tool == Tool::Tower;
        let Some(pointer) = response.hover_pos().filter(|_| !is_busy) else { return };
        let item = state.scene.item_at(view, look, pointer);
        let wants_towers = matches!(state.tool, Tool::Link | Tool::Fibre);
        if let Some(item) = item.filter(|item| matches!(item, Item::Tower(_)) || !wants_towers) {
            canvas::paint_hover(painter, view, &state.scene, look, item);
            if self.gesture.is_none() {
                let hidden = state.scene.towers_at(view, look, pointer).len().saturating_sub(1);
                overlays::tooltip(response, state, item, hidden);
            }
        }
    }
}

/// Lifts the selection and its traffic out of the rest.
fn emphasise(look: &mut Look, state: &State) {
    let focus = state.focus().filter(|_| state.analyses.view().is_none());
    if let Some(focus) = focus.filter(|focus| !focus.trace.links.is_empty() || !focus.blocking.is_empty()) {
        look.towers.iter_mut().for_each(|mark| mark.emphasis = Emphasis::Faded);
        look.links.iter_mut().for_each(|strand| strand.emphasis = Emphasis::Faded);
        for link in focus.trace.links.iter().map(|&(link, _)| link).chain(focus.blocking.iter().copied()) {
            look.links[link].emphasis = Emphasis::Traced;
            state.scene.ends[link].iter().for_each(|&tower| look.towers[tower].emphasis = Emphasis::Normal);
        }
        focus.trace.towers.iter().for_each(|&(tower, _)| look.towers[tower].emphasis = Emphasis::Traced);
    }
    for item in state.selection().items() {
        match item {
            Item::Tower(tower) => look.towers[tower].emphasis = Emphasis::Selected,
            Item::Link(link) => look.links[link].emphasis = Emphasis::Selected,
        }
    }
}
