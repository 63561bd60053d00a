//! The selected tower's own route to fibre.

use egui::{Painter, Ui};

use crate::app::canvas::{self, View};
use crate::app::state::State;
use crate::app::theme::Theme;
use crate::app::widgets;
use crate::estimate::roads::OwnRoute;
use crate::network::Role;
use crate::project::Item;
use crate::report::roads::own_route_in_words;

fn selected_route(state: &State) -> Option<OwnRoute> {
    let Some(Item::Tower(tower)) = state.selection().single() else { return None };
    let tower = Some(&state.network().towers[tower]).filter(|tower| tower.role != Role::Existing)?;
    state.review().own_routes.as_ref()?.route(tower)
}

/// It goes under the network, as a wide line.
pub fn paint_route(painter: &Painter, view: View, state: &State) {
    if let Some(OwnRoute::Found { course, .. }) = selected_route(state) {
        let ink = Theme::of(painter.ctx()).accent;
        canvas::paint_course(painter, view, &state.scene, &course, (5.0, ink));
    }
}

pub fn describe_route(ui: &mut Ui, state: &State) {
    match selected_route(state) {
        Some(route @ OwnRoute::Found { .. }) => widgets::hint(ui, own_route_in_words(&route)),
        Some(route) => widgets::warning(ui, own_route_in_words(&route)),
        None => {}
    }
}
