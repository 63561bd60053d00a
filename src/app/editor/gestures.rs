//! What each tool makes of clicks and drags. The project changes only as a gesture ends, so each is one undo step.

use egui::{
    Align2, Color32, CursorIcon, Painter, PointerButton, Pos2, Rect, Response, Shape, Stroke, StrokeKind, Ui, vec2,
};

use super::Editor;
use crate::app::canvas::{Look, View, arrow_keys};
use crate::app::command::{Command, Commands};
use crate::app::state::{State, Tool};
use crate::app::theme::{self, Theme};
use crate::network::projection::Point;
use crate::project::{Item, Selection};
use crate::report::figures;

/// Smaller towers move only once they are selected, or every pan of a dense map would drag one along.
const LEAST_RADIUS_TO_GRAB: f32 = 3.0;
const NUDGE: f64 = 8.0;

#[derive(Clone, Copy, Debug)]
pub(super) enum Gesture {
    Pan,
    Move { from: Point },
    Box { from: Point },
    Link { from: usize },
}

#[derive(Clone, Copy)]
pub(super) struct Input<'a> {
    pub ui: &'a Ui,
    pub response: &'a Response,
    pub state: &'a State,
    pub look: &'a Look,
    pub view: View,
}

impl Input<'_> {
    fn towers_at(&self, at: Pos2) -> Vec<usize> {
        self.state.scene.towers_at(self.view, self.look, at)
    }

    /// Of towers that hide each other, a selected one comes first.
    fn tower_at(&self, at: Pos2) -> Option<usize> {
        let towers = self.towers_at(at);
        towers.iter().find(|tower| self.state.selection().towers.contains(tower)).or(towers.first()).copied()
    }

    fn grabbable_at(&self, at: Pos2) -> Option<usize> {
        let are_large = self.state.scene.tower_radius(self.view) >= LEAST_RADIUS_TO_GRAB;
        self.tower_at(at).filter(|tower| are_large || self.state.selection().towers.contains(tower))
    }

    fn pointer(&self) -> Option<Pos2> {
        self.response.interact_pointer_pos().or(self.response.hover_pos())
    }

    fn extends(&self) -> bool {
        self.ui.input(|input| input.modifiers.shift || input.modifiers.command)
    }

    /// A second click on towers that hide each other picks the next of them.
    fn clicked_selection(&self, at: Pos2) -> Selection {
        let (selection, mut towers) = (self.state.selection(), self.towers_at(at));
        let item = self.state.scene.item_at(self.view, self.look, at);
        towers.sort_unstable();
        let place = towers.iter().position(|&tower| selection.single() == Some(Item::Tower(tower)));
        match (item, place) {
            (Some(item), _) if self.extends() => selection.toggled(item),
            (None, _) if self.extends() => selection.clone(),
            (_, Some(place)) => Item::Tower(towers[(place + 1) % towers.len()]).into(),
            (item, None) => item.into_iter().collect(),
        }
    }

    /// A group keeps its true positions relative to each other; one tower goes just where it is dropped.
    fn moved(&self, [east, north]: Point) -> Command {
        let (state, towers) = (self.state, &self.state.selection().towers);
        let points = if towers.len() == 1 { &state.scene.points } else { state.project.points() };
        let moves: Vec<_> =
            towers.iter().map(|&tower| (tower, [points[tower][0] + east, points[tower][1] + north])).collect();
        Command::Edit(state.project.move_towers(&moves))
    }
}

impl Editor {
    /// Returns whether the primary button is panning.
    pub(super) fn follow_pointer(&mut self, input: &Input, commands: &mut Commands) -> bool {
        let Input { ui, response, state, view, .. } = *input;
        if response.has_focus() && ui.input(|input| input.modifiers.shift_only()) && arrow_keys(ui) != vec2(0.0, 0.0) {
            let by = arrow_keys(ui);
            commands.push(input.moved([by.x, -by.y].map(|steps| f64::from(steps) * NUDGE / view.scale)));
        }
        let Some(pointer) = input.pointer() else { return false };
        let mut gesture = self.gesture.map(|(gesture, _)| gesture);
        if response.secondary_clicked() {
            (self.menu_at, gesture) = (view.to_map(pointer), None);
            let item = input.tower_at(pointer).map(Item::Tower).or(state.scene.item_at(view, input.look, pointer));
            if !item.is_some_and(|item| state.selection().contains(item)) {
                commands.push(Command::Select(item.into_iter().collect()));
            }
        } else if response.clicked_by(PointerButton::Primary) {
            gesture = click(input, pointer, gesture, commands);
        } else if response.drag_started_by(PointerButton::Primary) {
            let origin = ui.input(|input| input.pointer.press_origin()).unwrap_or(pointer);
            gesture = Some(start_drag(input, origin, commands));
        } else if response.drag_stopped_by(PointerButton::Primary) {
            commands.extend(gesture.take().and_then(|gesture| end_drag(input, pointer, gesture)));
        }
        self.gesture = gesture.map(|gesture| (gesture, state.project.revision().indices));
        ui.set_cursor_icon(match (gesture, state.tool) {
            (Some(Gesture::Pan | Gesture::Move { .. }), _) => CursorIcon::Grabbing,
            (Some(_), _) | (None, Tool::Box | Tool::Tower | Tool::Link) => CursorIcon::Crosshair,
            (None, Tool::Select) if input.grabbable_at(pointer).is_some() => CursorIcon::Move,
            (None, Tool::Fibre) if input.tower_at(pointer).is_some() => CursorIcon::PointingHand,
            (None, _) => CursorIcon::Default,
        });
        matches!(gesture, Some(Gesture::Pan))
    }

    pub(super) fn dragged_by(&self, input: &Input) -> Option<Point> {
        let (Gesture::Move { from }, _) = self.gesture? else { return None };
        let to = input.view.to_map(input.pointer()?);
        Some([to[0] - from[0], to[1] - from[1]])
    }

    pub(super) fn paint_gesture(&self, painter: &Painter, input: &Input) {
        let (Input { state, view, .. }, theme) = (*input, Theme::of(painter.ctx()));
        let Some(pointer) = input.pointer() else { return };
        match self.gesture.map(|(gesture, _)| gesture) {
            Some(Gesture::Box { from }) => {
                let area = Rect::from_two_pos(view.to_screen(from), pointer);
                painter.rect(area, 2.0, theme.accent.gamma_multiply(0.1), (1.0, theme.accent), StrokeKind::Inside);
            }
            Some(Gesture::Link { from }) => {
                let to = input.tower_at(pointer);
                let start = view.rect.expand(4000.0).clamp(view.to_screen(state.scene.points[from]));
                let end = to.map_or(pointer, |to| view.to_screen(state.scene.points[to]));
                painter.extend(Shape::dashed_line(&[start, end], Stroke::new(2.0, theme.accent), 7.0, 4.0));
                let (network, here) = (state.network(), state.scene.projection.to_position(view.to_map(pointer)));
                let ends = network.towers[from].position.zip(to.map_or(Some(here), |to| network.towers[to].position));
                if let Some((from, to)) = ends {
                    paint_tag(input.ui, painter, pointer, &figures::length(network.coordinates.distance_m(from, to)));
                }
            }
            None if state.tool == Tool::Tower => {
                painter.circle_filled(
                    pointer,
                    state.scene.tower_radius(view).max(3.0),
                    theme.accent.gamma_multiply(0.5),
                );
            }
            _ => {}
        }
    }
}

/// Returns the gesture that goes on after the click.
fn click(input: &Input, at: Pos2, pending: Option<Gesture>, commands: &mut Commands) -> Option<Gesture> {
    let tower = input.tower_at(at);
    match (input.state.tool, pending) {
        (Tool::Link, Some(link @ Gesture::Link { .. })) => commands.extend(end_drag(input, at, link)),
        (Tool::Link, _) => return tower.map(|from| Gesture::Link { from }),
        (Tool::Tower, _) if tower.is_none() => commands.push(Command::AddTower(input.view.to_map(at))),
        (Tool::Fibre, _) => commands.extend(tower.map(|tower| Command::SwitchFibre(vec![tower]))),
        (Tool::Select | Tool::Box | Tool::Tower, _) => commands.push(Command::Select(input.clicked_selection(at))),
    }
    None
}

fn start_drag(input: &Input, at: Pos2, commands: &mut Commands) -> Gesture {
    let from = input.view.to_map(at);
    match (input.state.tool, input.grabbable_at(at)) {
        (Tool::Link, _) => input.tower_at(at).map_or(Gesture::Pan, |from| Gesture::Link { from }),
        _ if input.extends() => Gesture::Box { from },
        (Tool::Box, Some(tower)) if input.state.selection().towers.contains(&tower) => Gesture::Move { from },
        (Tool::Box, _) => Gesture::Box { from },
        (Tool::Select | Tool::Tower, Some(tower)) => {
            if !input.state.selection().towers.contains(&tower) {
                commands.push(Command::Select(Item::Tower(tower).into()));
            }
            Gesture::Move { from }
        }
        _ => Gesture::Pan,
    }
}

fn end_drag(input: &Input, at: Pos2, gesture: Gesture) -> Option<Command> {
    let (state, to) = (input.state, input.view.to_map(at));
    match gesture {
        Gesture::Pan => None,
        Gesture::Move { from } => Some(input.moved([to[0] - from[0], to[1] - from[1]])),
        Gesture::Box { from } => {
            let boxed = state.scene.boxed(input.view.bounds_of(Rect::from_two_pos(input.view.to_screen(from), at)));
            Some(Command::Select(if input.extends() {
                boxed.items().chain(state.selection().items()).collect()
            } else {
                boxed
            }))
        }
        Gesture::Link { from } => {
            let to = input.towers_at(at).into_iter().find(|&to| to != from)?;
            Some(state.project.add_link(from, to).into())
        }
    }
}

/// A figure beside the pointer, for the eye and for screen readers.
fn paint_tag(ui: &Ui, painter: &Painter, pointer: Pos2, text: &str) {
    let galley = painter.layout_no_wrap(text.into(), theme::semibold(12.0), Color32::WHITE);
    let area = Align2::LEFT_BOTTOM.anchor_size(pointer + vec2(18.0, -14.0), galley.size());
    painter.rect_filled(area.expand2(vec2(6.0, 3.0)), 5.0, Theme::of(ui).primary);
    painter.galley(area.min, galley, Color32::WHITE);
    let response = ui.interact(area, Editor::id().with("tag"), egui::Sense::hover());
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Label, true, text));
}
