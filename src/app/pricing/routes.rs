//! The dialog that proposes fibre routes. They are found in the background, again after each change of a setting.

use egui::{Button, DragValue, RadioButton, Slider, Ui};

use super::list::List;
use crate::app::command::{Action, Command, Commands};
use crate::app::job::{Failure, Job};
use crate::app::preferences::Preferences;
use crate::app::state::{Notice, State};
use crate::app::widgets;
use crate::network::prices::Price;
use crate::network::routes::{self, Reach};
use crate::network::{Link, Network};
use crate::project::Stamp;
use crate::report::figures;

const EXAMPLE: [Price; 1] = [Price { added_mbps: None, fixed: 2000.0, per_km: 15_000.0 }];
const FIRST_LIMIT_KM: f64 = 10.0;

/// All that the routes depend on.
#[derive(Clone, PartialEq)]
struct Settings {
    reach: Reach,
    prices: Vec<Price>,
    among_selected: bool,
    network: Stamp,
}

struct Proposal {
    routes: Vec<Link>,
    summary: String,
}

pub struct RouteForm {
    list: List,
    reach: Reach,
    among_selected: bool,
    /// What the job, or else the proposal, is for.
    asked: Option<Settings>,
    job: Option<Job<Proposal>>,
    proposal: Option<Result<Proposal, Failure>>,
}

impl RouteForm {
    pub fn new(state: &State) -> Self {
        let (list, reach) = (List::new(&state.preferences.route_prices, &EXAMPLE), state.preferences.reach);
        Self { list, reach, among_selected: state.selection().towers.len() > 1, asked: None, job: None, proposal: None }
    }

    pub fn is_busy(&self) -> bool {
        self.proposal.is_none()
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, ui: &Ui, state: &State, commands: &mut Commands) -> bool {
        let mut is_done = false;
        let stays = widgets::dialog(ui, "Propose routes", 520.0, |ui| {
            widgets::hint(
                ui,
                "A route is fibre that could be dug, in a straight line. It carries nothing until a plan buys it.",
            );
            self.reach_form(ui, state);
            widgets::section(ui, "What a route costs");
            self.list.show(ui, &state.network().currency);
            self.refresh(ui, state);
            ui.add_space(4.0);
            match &self.proposal {
                Some(Ok(proposal)) => drop(ui.label(&proposal.summary)),
                Some(Err(cause)) => widgets::error(ui, format!("{}.", widgets::sentence(&cause.to_string()))),
                None => drop(ui.weak("Looking for routes…")),
            }
            widgets::buttons(ui, |ui| {
                let found = self.proposal.as_mut().and_then(|it| it.as_mut().ok()).filter(|it| !it.routes.is_empty());
                let add = ui.add_enabled(found.is_some(), widgets::primary(ui, "Add the routes"));
                if let Some(found) = found.filter(|_| widgets::confirms(&add.on_hover_text("Undo takes them back."))) {
                    let news = Notice::news(format!("Added {}.", figures::counted(found.routes.len(), "route")));
                    let change = state.project.add_routes(std::mem::take(&mut found.routes));
                    let (route_prices, reach) = (self.list.prices.clone(), self.reach);
                    let preferences = Preferences { route_prices, reach, ..state.preferences.clone() };
                    commands.extend([Command::Edit(change), Command::Prefer(preferences), Command::Notify(news)]);
                    is_done = true;
                }
                is_done |= ui.button("Cancel").clicked();
                Action::Roads.attach(
                    ui.add_enabled(Action::Roads.is_enabled(state), Button::new("Follow roads instead…")),
                    commands,
                );
            });
        });
        stays && !is_done
    }

    fn reach_form(&mut self, ui: &mut Ui, state: &State) {
        widgets::row(ui, "Between", |ui| {
            ui.radio_value(&mut self.among_selected, false, "All towers").on_hover_text("Those that have a position.");
            let selected = RadioButton::new(self.among_selected, "The selected towers");
            let selected = ui.add_enabled(state.selection().towers.len() > 1, selected);
            let selected = selected.on_hover_text("No route leaves the selection.");
            self.among_selected |= selected.on_disabled_hover_text("Select two towers or more first.").clicked();
        });
        widgets::row(ui, "To the", |ui| {
            let slider = Slider::new(&mut self.reach.nearest, 1..=Reach::MOST_NEAREST).suffix(" nearest");
            ui.name_inputs("Nearest towers", |ui| ui.add(slider)).on_hover_text(
                "Each tower gets a route to this many neighbours. The shortest routes that join clusters are added.",
            );
        });
        widgets::row(ui, "Length", |ui| {
            let mut is_limited = self.reach.most_km.is_some();
            let mut km = self.reach.most_km.unwrap_or(FIRST_LIMIT_KM);
            ui.checkbox(&mut is_limited, "At most").on_hover_text("Leave out long routes, even if towers stay apart.");
            let length = DragValue::new(&mut km).range(0.001..=20_000.0).speed(0.1).suffix(" km");
            ui.add_enabled(is_limited, length).accessible_name("Longest route").on_hover_text("No route is longer.");
            self.reach.most_km = is_limited.then_some(km);
        });
    }

    /// One job at a time, so that dragging a slider does not start hundreds.
    fn refresh(&mut self, ui: &Ui, state: &State) {
        let Self { reach, among_selected, .. } = *self;
        let prices = self.list.prices.clone();
        let settings = Settings { reach, prices, among_selected, network: state.project.revision().network };
        self.proposal = Job::finish(&mut self.job).or(self.proposal.take());
        if self.asked.as_ref() == Some(&settings) {
            return;
        }
        self.proposal = None;
        if self.job.is_none() {
            let (network, prices) = (state.network().clone(), settings.prices.clone());
            let towers: Vec<usize> = match among_selected {
                true => state.selection().towers.iter().copied().collect(),
                false => (0..network.towers.len()).collect(),
            };
            self.job = Some(Job::spawn(ui, move || Proposal::new(&network, &towers, reach, &prices)));
            self.asked = Some(settings);
        }
    }
}

impl Proposal {
    fn new(network: &Network, towers: &[usize], reach: Reach, prices: &[Price]) -> Result<Self, Failure> {
        let routes = routes::propose(network, towers, reach, prices)?;
        let metres: f64 = routes.iter().filter_map(|route| network.link_length_m(route)).sum();
        let mut summary = match routes.len() {
            0 => "No new routes: near towers have theirs already, or none are that near.".into(),
            count => format!("{}, {} in all.", figures::counted(count, "new route"), figures::length(metres)),
        };
        let unplaced = towers.iter().filter(|&&tower| network.towers[tower].position.is_none()).count();
        if unplaced > 0 {
            summary += &format!(" Left out for want of a position: {}.", figures::counted(unplaced, "tower"));
        }
        Ok(Self { routes, summary })
    }
}
