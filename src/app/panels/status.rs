//! The line at the foot of the window.

use egui::{Label, RichText, Sides, Ui};

use crate::app::state::State;
use crate::app::theme::{self, Theme};
use crate::report::figures;

pub(super) fn show(ui: &mut Ui, state: &State) {
    let (network, project) = (state.network(), &state.project);
    let roads = state.review().roads;
    let [towers, links] = roads.map_or([network.towers.len(), network.links.len()], |(counts, _)| counts);
    let mut parts = vec![figures::counted(towers, "tower"), figures::counted(links, "link")];
    parts.extend(roads.map(|(_, metres)| format!("{} of roads", figures::length(metres))));
    match (state.current_plan(), state.planner.failure()) {
        _ if state.comparing.is_some() => {}
        (Some(solved), _) if !network.towers.is_empty() => {
            let served = || format!("{} of traffic served", figures::percent(solved.served_share()));
            parts.push(solved.backbone().map_or_else(served, |backbone| backbone.contents()));
            if !solved.record.is_today() {
                parts.push(format!("cost {}", figures::money(solved.cost, &network.currency)));
            }
            parts.extend(solved.proof());
        }
        (None, None) => parts.push("updating…".into()),
        _ => {}
    }
    let small = |text: String| RichText::new(text).font(theme::regular(12.0));
    let document = |ui: &mut Ui| {
        if state.planner.has_unsaved_work(project) {
            ui.label(small("● Unsaved".into()).color(Theme::of(ui).warning));
        }
        let synthetic = if network.synthetic { " · synthetic data" } else { "" };
        // A proof on the left says so itself.
        let has_proof = state.comparing.is_none() && state.current_plan().is_some_and(|it| it.proof().is_some());
        let assumed = if state.review().has_assumed_figures && !has_proof { " · some figures assumed" } else { "" };
        let title: String = project.title().chars().take(40).collect();
        ui.label(small(format!("{title}{synthetic}{assumed}")).weak());
    };
    Sides::new().height(18.0).shrink_left().show(
        ui,
        |ui| ui.add(Label::new(small(parts.join("  ·  "))).truncate()),
        document,
    );
}
