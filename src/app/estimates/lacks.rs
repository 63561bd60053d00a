//! What a plan still lacks, each with the button that supplies it.

use egui::{CollapsingHeader, Label, RichText, Sides, Ui};

use super::Topic;
use crate::app::command::{Action, Command, Commands};
use crate::app::state::State;
use crate::app::theme::{self, Theme};
use crate::app::widgets;
use crate::estimate::Lack;
use crate::network::{Figure, Role};
use crate::planning::Question;
use crate::report::caveats::plural;
use crate::report::figures::{joined, rounded};

/// It shows nothing for a network that has all it needs.
pub fn show_lacks(ui: &mut Ui, state: &State, commands: &mut Commands) {
    let (review, setup) = (state.review(), state.planner.setup());
    let matters = |lack: &&Lack| match (setup.question(), lack) {
        (Question::Backbone(_), _) => false,
        (Question::Links(brief), Lack::Figures(census)) => census.figure != Figure::Cost || brief.new_sinks,
        _ => true,
    };
    let lacks: Vec<&Lack> = review.lacks.iter().filter(matters).collect();
    let outdated = joined(&review.outdated.iter().copied().map(plural).collect::<Vec<_>>());
    let is_backbone = setup.question().is_backbone();
    let lacks_hops = review.lacks_hops && !is_backbone;
    let roads = match state.network().estimates.roads {
        _ if review.has_outdated_roads => Some(("out of date", "Read again…", Action::Roads)),
        _ if !review.lacks_routes || is_backbone || !Action::Roads.is_enabled(state) => None,
        None => Some(("none", "Add…", Action::Roads)),
        Some(_) => Some(("not on offer", "Offer…", Action::ProposeRoutes)),
    };
    if lacks.is_empty() && outdated.is_none() && roads.is_none() && !lacks_hops {
        return;
    }
    let heading = RichText::new("What a plan still lacks").font(theme::semibold(13.0)).color(Theme::of(ui).warning);
    let list = CollapsingHeader::new(heading).default_open(true).show_unindented(ui, |ui| {
        for lack in lacks {
            let (name, detail, actions) = match *lack {
                Lack::Fibre => {
                    ("Fibre".into(), "none is known".into(), vec![("Mark…", Action::Estimate(Topic::Fibre))])
                }
                Lack::Links if lacks_hops => ("Links".into(), "none".into(), vec![("Add…", Action::Update)]),
                Lack::Links => {
                    ("Links".into(), "none".into(), vec![("Propose…", Action::ProposeRoutes), ("Add…", Action::Update)])
                }
                Lack::Figures(census) => {
                    let count =
                        if census.assumed == census.all { "all".into() } else { rounded(census.assumed as f64, 0) };
                    let name = if census.figure == Figure::Cost { "prices" } else { plural(census.figure) };
                    let action = match census.figure {
                        Figure::Capacity if review.can_rate_links => ("Rate…", Action::RateLinks),
                        figure => ("Estimate…", Action::Estimate(Topic::Figure(figure))),
                    };
                    (widgets::sentence(name), format!("{count} assumed"), vec![action])
                }
            };
            line(ui, [&name, &detail], &actions, commands);
        }
        if let Some((detail, button, action)) = roads {
            line(ui, ["Roads", detail], &[(button, action)], commands);
        }
        if lacks_hops {
            line(ui, ["Radio hops", "none"], &[("Propose…", Action::ProposeHops)], commands);
        }
        if let Some(outdated) = outdated {
            let refresh = [("Refresh…", Action::Estimate(Topic::Refresh))];
            line(ui, [&widgets::sentence(&outdated), "out of date"], &refresh, commands);
        }
    });
    list.header_response.on_hover_text("These decide a plan. Without them it rests on defaults.");
    ui.separator();
}

/// While no fibre is known, the selected towers can be marked with one click, which leads back to the list.
pub fn offer_to_mark_fibre(ui: &mut Ui, state: &State, commands: &mut Commands) {
    if state.review().lacks.contains(&Lack::Fibre) && !state.selection().towers.is_empty() {
        let mark = ui.button("Mark as having fibre today").on_hover_text("No tower is known to have fibre yet.");
        if mark.clicked() {
            commands.extend([Command::Do(Action::Mark(Role::Existing)), Command::Select(Default::default())]);
        }
        ui.separator();
    }
}

fn line(ui: &mut Ui, [name, detail]: [&str; 2], actions: &[(&str, Action)], commands: &mut Commands) {
    let words = |ui: &mut Ui| {
        ui.label(name);
        if !detail.is_empty() {
            ui.add(Label::new(RichText::new(detail).small().weak()).truncate());
        }
    };
    let buttons = |ui: &mut Ui| {
        for &(label, action) in actions {
            action.attach(ui.button(label).accessible_name(action.entry().label), commands);
        }
    };
    Sides::new().height(theme::ROW_HEIGHT).shrink_left().show(ui, words, buttons);
}
