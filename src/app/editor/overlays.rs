//! What floats over the map: its buttons, its remarks, its tooltip and its menu.

use egui::{Align, Align2, Layout, Painter, PopupAnchor, Rect, Response, RichText, Tooltip, Ui, UiBuilder, vec2};

use crate::app::basemap;
use crate::app::command::{Action, Command, Commands};
use crate::app::icons::Icon;
use crate::app::panels::{describe_link, describe_tower, menus};
use crate::app::state::{State, Tool};
use crate::app::theme::{self, GAP, Theme};
use crate::app::widgets;
use crate::network::projection::Point;
use crate::project::Item;
use crate::report::figures;

/// Each of these returns the area that it covers.
fn corner(ui: &mut Ui, name: &str, rect: Rect, layout: Layout, content: impl FnOnce(&mut Ui)) -> Rect {
    let mut corner = ui.new_child(UiBuilder::new().id_salt(name).max_rect(rect.shrink(GAP)).layout(layout));
    content(&mut corner);
    corner.min_rect()
}

pub(super) fn view_controls(ui: &mut Ui, rect: Rect, state: &State, commands: &mut Commands) -> Rect {
    let column = Rect::from_min_max(rect.right_top() - vec2(34.0 + 2.0 * GAP, 0.0), rect.right_bottom());
    corner(ui, "view controls", column, Layout::top_down(Align::Min), |ui| {
        Theme::of(ui).card().inner_margin(2).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for (action, icon) in
                [(Action::ZoomIn, Icon::Plus), (Action::ZoomOut, Icon::Minus), (Action::Fit, Icon::Fit)]
            {
                action.attach(widgets::icon_button(ui, icon, action.entry().label, false, None), commands);
            }
            let style = widgets::icon_button(ui, Icon::Layers, "Map style", false, None);
            let style = style.on_hover_text("Choose what the towers' colours and sizes stand for.");
            egui::Popup::menu(&style).show(|ui| menus::map_style(ui, state, commands));
        });
    })
}

/// What a planner must know to read the map rightly.
pub(super) fn remarks(ui: &mut Ui, rect: Rect, state: &State, map_trouble: Option<String>) -> Rect {
    let layout = match state.scene.laid_out {
        0 => None,
        all if all == state.scene.points.len() => Some("Automatic layout: these towers have no positions".into()),
        some => Some(format!("{} with no position, drawn by layout", figures::counted(some, "tower"))),
    };
    let is_stale = state.planner.shown().is_some() && state.current_plan().is_none();
    let stale = is_stale.then(|| "Out of date: updating the flow…".to_owned());
    let narrowed = rect.with_max_x(rect.right() - 50.0);
    corner(ui, "remarks", narrowed, Layout::top_down(Align::Min), |ui| {
        if let Some(view) = state.analyses.view() {
            Theme::of(ui).card().stroke((1.0, Theme::of(ui).accent)).show(ui, |ui| {
                ui.spacing_mut().item_spacing.y = 1.0;
                ui.add(egui::Label::new(RichText::new(&view.caption).font(theme::semibold(12.5))).wrap());
                widgets::hint(ui, "A what-if, with traffic rerouted. Escape goes back to the plan.");
            });
        }
        for remark in [layout, map_trouble, stale].into_iter().flatten() {
            Theme::of(ui).card().show(ui, |ui| widgets::warning(ui, remark));
        }
    })
}

pub fn attribution(ui: &mut Ui, rect: Rect, state: &State) -> Rect {
    let tiles = &state.preferences.tiles;
    let credits_tiles = basemap::is_shown(state) && !tiles.attribution.is_empty();
    let credits = state.terrain.get().map(|terrain| terrain.credits()).unwrap_or_default();
    if !credits_tiles && credits.is_empty() {
        return Rect::NOTHING;
    }
    corner(ui, "attribution", rect.with_max_y(rect.bottom() - 30.0), Layout::bottom_up(Align::Max), |ui| {
        let card = Theme::of(ui).card().inner_margin(vec2(5.0, 2.0));
        if credits_tiles {
            card.show(ui, |ui| match tiles.licence_page() {
                Some(page) => ui.hyperlink_to(RichText::new(&tiles.attribution).small(), page).on_hover_text(page),
                None => ui.small(&tiles.attribution),
            });
        }
        credits.iter().take(3).for_each(|credit| drop(card.show(ui, |ui| ui.small(credit))));
    })
}

/// Tells how to begin on an empty canvas.
pub(super) fn welcome(painter: &Painter, state: &State) {
    if state.network().towers.is_empty() {
        let (middle, theme) = (painter.clip_rect().center(), Theme::of(painter.ctx()));
        let how = if state.tool == Tool::Tower {
            "Click to add the first tower."
        } else {
            "Choose the Tower tool, and click."
        };
        painter.text(middle, Align2::CENTER_BOTTOM, "An empty network", theme::semibold(18.0), theme.text);
        painter.text(
            middle + vec2(0.0, GAP),
            Align2::CENTER_TOP,
            format!("{how} Or drop a file here."),
            theme::regular(13.0),
            theme.weak,
        );
    }
}

/// `hidden` is the number of other towers under the pointer.
pub(super) fn tooltip(response: &Response, state: &State, item: Item, hidden: usize) {
    let tooltip = Tooltip::always_open(response.ctx.clone(), response.layer_id, response.id, PopupAnchor::Pointer);
    tooltip.gap(16.0).show(|ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        let [name, lines @ ..] = match item {
            Item::Tower(tower) => describe_tower(state, tower),
            Item::Link(link) => describe_link(state, link),
        };
        ui.label(RichText::new(name).font(theme::semibold(13.0)));
        lines.into_iter().filter(|line| !line.is_empty()).for_each(|line| drop(ui.small(line)));
        if hidden > 0 {
            ui.label(RichText::new(format!("{hidden} more here: click again, or zoom in")).small().weak());
        }
    });
}

pub(super) fn context_menu(ui: &mut Ui, state: &State, at: Point, commands: &mut Commands) {
    ui.set_min_width(210.0);
    if state.selection().is_empty() {
        if ui.button("Add a tower here").on_hover_text("Add a tower with the default figures.").clicked() {
            commands.push(Command::AddTower(at));
        }
        menus::items(ui, state, commands, &[&[Action::Paste], &[Action::SelectAll, Action::Fit]]);
        return;
    }
    if !state.selection().towers.is_empty() {
        menus::items(ui, state, commands, &[&[Action::SwitchFibre, Action::LinkTowers], &menus::MARKS]);
        ui.separator();
    }
    if !state.selection().links.is_empty() {
        menus::items(ui, state, commands, &[&[Action::ApplyPriceList]]);
        ui.separator();
    }
    menus::items(ui, state, commands, &[&[Action::Copy, Action::Duplicate, Action::Delete], &[Action::FitSelection]]);
}
