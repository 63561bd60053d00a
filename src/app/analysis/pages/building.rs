//! The curve and the roll-out.

use std::time::Duration;

use egui::{DragValue, Slider, Ui};

use super::{Scarce, segments};
use crate::app::analysis::tab::{Page, columns, list};
use crate::app::analysis::{Request, WhatIf};
use crate::app::command::Command;
use crate::app::widgets;
use crate::planning::analysis::coverage::Coverage;
use crate::planning::analysis::curve::Curve;
use crate::planning::analysis::frontier::Axis;
use crate::planning::analysis::rollout::{MOST_PHASES, Pace, RollOut};
use crate::report::figures::{self, counted, money, percent};

/// How long each phase stays on the canvas while the roll-out plays, in seconds.
const STEP: f64 = 1.2;
const FIRST_CREWS: usize = 10;

impl Page<'_> {
    pub(in crate::app::analysis) fn curve(&mut self, ui: &mut Ui) {
        if self.state.analyses.coverage_basis.is_some() {
            return self.coverage(ui);
        }
        let (state, [mut side, mut middle, mut right]) = (self.state, columns(ui, [1.0, 1.8, 1.0]));
        self.side(&mut side, |page, ui| {
            let mut axis = state.analyses.axis;
            let options = [
                (Axis::Money, "By money", "The most traffic for each budget."),
                (Axis::Sites, "By sites", "The most traffic for each number of sites."),
            ];
            if segments(ui, &mut axis, &options) {
                page.request(Request::Axis(axis));
            }
        });
        let Some(curve) = state.analyses.slot(self.topic).answer::<Curve>() else { return };
        let current = self.solved.and_then(|shown| curve.points.iter().position(|at| at.sites == shown.new_sinks));
        let (knee, tooltip) = (curve.knee(), "Click to open this plan.");
        let row = |index: usize| {
            let point = &curve.points[index];
            let size = match point.sites.len() {
                0 => "No new sites".into(),
                sites => format!("{} for {}", counted(sites, "site"), money(point.cost, &state.network().currency)),
            };
            let share = percent(point.served.share_of(curve.total_load).unwrap_or(1.0));
            (current == Some(index), size, if knee == Some(index) { format!("knee · {share}") } else { share })
        };
        let clicked =
            self.chart(&mut middle, current, tooltip).or(list(&mut right, "Plans", tooltip, curve.points.len(), row));
        if let Some(index) = clicked.filter(|_| !state.planner.is_running())
            && let Ok(network) = state.planner.conditions().fitted_to(state.network()).apply(state.network().clone())
        {
            self.commands.push(Command::ShowPlan(curve.points[index].plan(&network, curve.axis)));
        }
    }

    fn coverage(&mut self, ui: &mut Ui) {
        let (state, [mut side, mut middle, mut right]) = (self.state, columns(ui, [1.0, 1.8, 1.0]));
        self.side(&mut side, |_, _| {});
        let Some(curve @ Coverage { points, .. }) = state.analyses.slot(self.topic).answer() else { return };
        let shown = self.solved.map(|shown| (&shown.record.sinks, &shown.record.rest));
        let current = points.iter().position(|point| shown == Some((&point.plan.sinks, &point.plan.rest)));
        let (knee, tooltip) = (curve.knee(), "Click to open this plan.");
        let row = |index: usize| {
            let (cost, share) =
                (money(points[index].gap.objective, &state.network().currency), percent(points[index].covered));
            (current == Some(index), cost, if knee == Some(index) { format!("knee · {share}") } else { share })
        };
        let listed = list(&mut right, "Cost · covered", tooltip, points.len(), row);
        let clicked = self.chart(&mut middle, current, tooltip).or(listed).filter(|_| !state.planner.is_running());
        self.commands.extend(clicked.map(|index| Command::ShowPlan(points[index].plan.clone())));
    }

    pub(in crate::app::analysis) fn rollout(&mut self, ui: &mut Ui) {
        let (state, [mut side, mut middle, mut right]) = (self.state, columns(ui, [1.0, 1.6, 1.2]));
        self.side(&mut side, Self::pace);
        let Some(rollout) = state.analyses.answer::<RollOut>() else { return self.choices.next_step = None };
        let current = if let Some(&WhatIf::Phase(count)) = self.wanted() { Some(count) } else { None };
        let played = self.player(&mut middle, rollout, current);
        let (total, tooltip) =
            (self.solved.map(|solved| solved.total_load).unwrap_or_default(), "Click to show it on the map.");
        let row = |index: usize| {
            let phase = &rollout.phases[index];
            let adds = match rollout.is_of_links {
                true => phase.contents(state.network()),
                false => format!("+{}", counted(phase.sites.len(), "site")),
            };
            let name = format!("{} {}: {adds}", rollout.noun(), index + 1);
            let given_up =
                phase.given_up().map(|lost| format!(" · {}", figures::traffic(lost.mbps()))).unwrap_or_default();
            (current == Some(index + 1), name, percent(phase.served.share_of(total).unwrap_or(1.0)) + &given_up)
        };
        let heading = if rollout.is_of_links { "Served" } else { "Served · given up against a free plan" };
        let listed = list(&mut right, heading, tooltip, rollout.phases.len(), row);
        let clicked = self.chart(&mut middle, current, tooltip).or(listed.map(|index| index + 1));
        self.choices.next_step.take_if(|_| clicked.is_some());
        if let Some(count) = clicked.or(played) {
            self.request(Request::Show(Some(WhatIf::Phase(count))));
        }
    }

    fn pace(&mut self, ui: &mut Ui) {
        let links = self.solved.and_then(|solved| solved.purchases());
        let yearly = "Spend as much in each year. What a year leaves is saved for the next.";
        let of_sites = [
            (Scarce::Phases, "By count", "Build as many sites in each phase."),
            (Scarce::Money, "By yearly budget", yearly),
        ];
        let of_links = [
            (Scarce::Phases, "Evenly", "Spend as much in each phase."),
            (Scarce::Money, "By budget", yearly),
            (Scarce::Crews, "By crews", "Each tower that is worked at takes a crew, and each new route one more."),
        ];
        if self.solved.is_some() && links.is_none() && self.choices.scarce == Scarce::Crews {
            self.choices.scarce = Scarce::Phases;
        }
        segments(ui, &mut self.choices.scarce, if links.is_some() { &of_links } else { &of_sites[..] });
        let cost = self.solved.map_or(0.0, |solved| solved.cost);
        ui.horizontal(|ui| match self.choices.pace() {
            _ if self.choices.scarce == Scarce::Crews => {
                ui.label("Crews");
                let control =
                    DragValue::new(self.choices.crews.get_or_insert(FIRST_CREWS)).range(1..=100_000).speed(0.1);
                ui.add(control).accessible_name("Crews").on_hover_text("How many crews work in each phase.");
            }
            _ if self.choices.scarce == Scarce::Money => {
                let step = 10_f64.powf((cost / 40.0).max(1.0).log10().floor());
                let yearly = self.choices.yearly_budget.get_or_insert((cost / 4.0 / step).ceil() * step);
                ui.label("Each year");
                let control = ui.add(widgets::money(yearly, &self.state.network().currency));
                control.accessible_name("Each year").on_hover_text("The money that each year adds.");
            }
            Pace::Phases(count) => {
                ui.label("Phases");
                let control =
                    DragValue::new(self.choices.phases.get_or_insert(count)).range(1..=MOST_PHASES).speed(0.1);
                ui.add(control).accessible_name("Phases").on_hover_text("In how many phases the plan is built.");
            }
            _ => {}
        });
    }

    /// The slider and its Play button. Gives the phase that they move to.
    fn player(&mut self, ui: &mut Ui, rollout: &RollOut, current: Option<usize>) -> Option<usize> {
        let (last, now, next_step) = (rollout.phases.len(), ui.input(|input| input.time), &mut self.choices.next_step);
        let mut moved = None;
        ui.horizontal(|ui| {
            let button =
                egui::Button::new(if next_step.is_some() { "Pause" } else { "Play" }).min_size(egui::vec2(56.0, 0.0));
            if ui.add(button).on_hover_text("Show the phases on the map, one after another.").clicked() {
                *next_step = next_step.is_none().then_some(now + STEP);
                moved = next_step.map(|_| current.filter(|&count| count < last).unwrap_or(0));
            }
            ui.spacing_mut().slider_width = ui.available_width() - 12.0;
            let mut count = current.unwrap_or(last);
            let slider = ui.add(Slider::new(&mut count, 0..=last).show_value(false)).accessible_name("Phase shown");
            if slider.on_hover_text("Drag to see the network as it stands after each phase.").changed() {
                (*next_step, moved) = (None, Some(count));
            }
        });
        match (*next_step, moved.or(current)) {
            (Some(due), Some(count)) if count < last => {
                if now >= due {
                    (*next_step, moved) = (Some(now + STEP), Some(count + 1));
                }
                ui.request_repaint_after(Duration::from_secs_f64((due - now).max(0.0)));
            }
            _ => *next_step = None,
        }
        moved
    }
}
