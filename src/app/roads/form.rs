//! The dialog that reads roads, prices them, and gives the network its prices and routes along them. Its preview is
//! worked out in the background, again after each change of a setting.

use std::path::PathBuf;
use std::sync::Arc;

use egui::{Checkbox, CollapsingHeader, Context, Label, Ui};

use super::prices;
use super::reading::{Reading, RoadFile};
use super::recipe::{Preview, Recipe};
use crate::app::command::{Action, Command, Commands};
use crate::app::job::{Failure, Job};
use crate::app::preferences::Preferences;
use crate::app::state::{Notice, State};
use crate::app::widgets::{self, sentence};
use crate::estimate::{self, Census, roads};
use crate::network::{Bandwidth, Figure, Network, Provenance, Rule};
use crate::planning::Question;
use crate::project::Stamp;

/// The fixed price and the price for each km, until the planner has typed their own.
const EXAMPLE: [f64; 2] = [5000.0, 15_000.0];

pub struct RoadForm {
    recipe: Recipe,
    knows_fibre: bool,
    has_stated_costs: bool,
    reading: Option<Reading>,
    file: Option<Result<Arc<RoadFile>, Failure>>,
    /// What the job, or else the preview, is for: the settings, the file and the network.
    asked: Option<(Recipe, Option<Stamp>, Stamp)>,
    job: Option<Job<Preview>>,
    preview: Option<Result<Preview, Failure>>,
}

impl RoadForm {
    pub fn new(state: &State, wants_routes: bool) -> Self {
        let network = state.network();
        let (rule, map) = (network.estimates.rule_for(Figure::Cost), network.estimates.roads.as_ref());
        let [fixed, per_km] = match rule {
            Some(&(Rule::RoadDistance { fixed, per_km } | Rule::FibreDistance { fixed, per_km, .. })) => {
                [fixed, per_km]
            }
            _ => state.preferences.road_price.unwrap_or(EXAMPLE),
        };
        let (costs, knows_fibre) = (Census::of(network, Figure::Cost), estimate::knows_fibre(network));
        let has_stated_costs = costs.count(Provenance::Stated) > 0;
        let recipe = Recipe {
            fixed,
            per_km,
            classes: map.map(|map| map.prices).unwrap_or_default(),
            prices_sites: knows_fibre
                && costs.assumed + costs.estimated > 0
                && !matches!(rule, Some(Rule::Scaled { .. })),
            replaces_stated: false,
            offers_routes: wants_routes || map.is_none() || network.road_routes_m().is_some(),
        };
        Self { recipe, knows_fibre, has_stated_costs, reading: None, file: None, asked: None, job: None, preview: None }
    }

    pub fn is_busy(&self) -> bool {
        self.reading.is_some() || self.job.is_some()
    }

    pub(super) fn read(&mut self, ctx: &Context, path: PathBuf, state: &State) {
        (self.reading, self.file) = (Some(Reading::start(ctx, path, state.network().clone())), None);
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, ui: &Ui, state: &State, commands: &mut Commands) -> bool {
        let mut is_done = false;
        let stays = widgets::dialog(ui, "Roads", 640.0, |ui| {
            widgets::hint(
                ui,
                "Fibre is dug along roads. Backhaul reads OpenStreetMap, and lines in GeoJSON, KML, shapefiles and \
                 GeoPackages. Geofabrik has a free .osm.pbf extract of every region, at download.geofabrik.de.",
            );
            self.choose_file(ui, state, commands);
            self.settings(ui, state);
            self.refresh(ui, state);
            ui.add_space(4.0);
            match (&self.file, &self.preview) {
                (Some(Err(cause)), _) => widgets::error(ui, format!("The roads were not read. {cause}")),
                (_, Some(Err(cause))) => widgets::error(ui, format!("{}.", sentence(&cause.to_string()))),
                (_, Some(Ok(preview))) => {
                    ui.label(&preview.summary);
                    preview.warnings.iter().for_each(|it| widgets::warning(ui, format!("{}.", sentence(it))));
                }
                (_, None) => drop(ui.weak(if self.job.is_some() { "Working it out…" } else { "" })),
            }
            widgets::buttons(ui, |ui| is_done = self.buttons(ui, state, commands));
        });
        stays && !is_done
    }

    fn choose_file(&mut self, ui: &mut Ui, state: &State, commands: &mut Commands) {
        if let Some(read) = self.reading.as_ref().and_then(Reading::poll) {
            (self.reading, self.file) = (None, Some(read.map(Arc::new)));
        }
        if self.reading.is_some() {
            self.reading.take_if(|reading| !reading.show(ui));
            return;
        }
        let name = match (&self.file, &state.network().estimates.roads) {
            (Some(Ok(file)), _) => file.map.source.clone(),
            (None, Some(kept)) => format!("{}, as the document keeps them", kept.source),
            _ => String::new(),
        };
        widgets::row(ui, "File", |ui| {
            Action::ChooseRoads.button(ui, state, commands);
            ui.add(Label::new(name).truncate());
        });
    }

    fn settings(&mut self, ui: &mut Ui, state: &State) {
        let (recipe, currency) = (&mut self.recipe, &state.network().currency);
        let amounts = [
            ("Fixed price", "What every site costs, however near the fibre is.", &mut recipe.fixed, currency.clone()),
            ("For each km", "What each km of trench costs.", &mut recipe.per_km, format!("{currency}/km")),
        ];
        for (name, tooltip, amount, unit) in amounts {
            let control = widgets::row(ui, name, |ui| ui.add_sized([200.0, 24.0], widgets::money(amount, &unit)));
            control.accessible_name(name).on_hover_text(tooltip);
        }
        if [recipe.fixed, recipe.per_km] == EXAMPLE {
            widgets::warning(ui, "These prices are only examples. Type your own.");
        }
        let classes = |ui: &mut Ui| prices::show(ui, &mut recipe.classes, recipe.per_km, state.network());
        let classes = CollapsingHeader::new("Prices by class of road").show_unindented(ui, classes);
        classes.header_response.on_hover_text("Make a class, bridges or tunnels dearer or cheaper, or bar them.");
        ui.horizontal(|ui| {
            let sites = Checkbox::new(&mut recipe.prices_sites, "Price each site by its own route to fibre");
            let sites = ui.add_enabled(self.knows_fibre, sites).on_hover_text("A plan of sites uses these prices.");
            sites.on_disabled_hover_text("No fibre is known to measure from. Mark today's fibre first.");
            if self.has_stated_costs && recipe.prices_sites {
                let replace = ui.checkbox(&mut recipe.replaces_stated, "Replace the stated costs too");
                replace.on_hover_text("Those that a file gave, or that you typed.");
            }
        });
        ui.checkbox(&mut recipe.offers_routes, "Offer the roads as routes").on_hover_text(
            "A plan of links can then buy trenches that sites share. They take the place of any earlier routes along roads.",
        );
    }

    /// Returns whether the dialog is done.
    fn buttons(&mut self, ui: &mut Ui, state: &State, commands: &mut Commands) -> bool {
        let is_ready = matches!(&self.preview, Some(Ok(preview)) if preview.changes_anything);
        let apply = ui.add_enabled(is_ready, widgets::primary(ui, "Apply")).on_hover_text("Undo takes it back.");
        if let Some(Ok(Preview { network, .. })) = self.preview.take_if(|_| widgets::confirms(&apply)) {
            let road_price = Some([self.recipe.fixed, self.recipe.per_km]);
            let news = match self.recipe.offers_routes {
                true => "Roads added. Select a tower to see its route, or ask which links to buy.",
                false => "Roads added. Select a tower to see its route to fibre.",
            };
            // With no link in service, the question about sites has nothing to work with.
            if self.recipe.offers_routes && network.total_capacity() == Bandwidth::ZERO {
                let mut setup = state.planner.setup();
                setup.turn_to(Question::Links(Default::default()));
                commands.push(Command::SetUp(setup));
            }
            commands.extend([
                Command::Edit(state.project.update_roads_to(network, "Add roads")),
                Command::Prefer(Preferences { road_price, ..state.preferences.clone() }),
                Command::Notify(Notice::news(news)),
            ]);
            return true;
        }
        let is_cancelled = ui.button("Cancel").clicked();
        let tooltip = "Take the roads and the routes along them away. The sites keep their prices.";
        if state.network().estimates.roads.is_some() && ui.button("Remove the roads").on_hover_text(tooltip).clicked() {
            let mut network = Network::clone(state.network());
            roads::forget(&mut network);
            commands.push(Command::Edit(state.project.update_roads_to(network, "Remove roads")));
            return true;
        }
        is_cancelled
    }

    /// One job at a time, so that dragging a figure does not start hundreds.
    fn refresh(&mut self, ui: &Ui, state: &State) {
        let file = self.file.as_ref().and_then(|file| file.as_ref().ok()).cloned();
        let has_kept = self.reading.is_none() && self.file.is_none() && state.network().estimates.roads.is_some();
        let wanted = (self.recipe, file.as_ref().map(|file| file.stamp), state.project.revision().network);
        let wanted = (file.is_some() || has_kept).then_some(wanted);
        self.preview = Job::finish(&mut self.job).or(self.preview.take());
        if self.asked == wanted {
            return;
        }
        self.preview = None;
        if self.job.is_none() {
            let (recipe, network) = (self.recipe, state.network().clone());
            self.job = wanted.map(|_| Job::spawn(ui, move || recipe.preview(&network, file.as_deref())));
            self.asked = wanted;
        }
    }
}
