//! The dialog that estimates one figure, or says where fibre is. Its preview is worked out in the background, again
//! after each change of a setting.

use std::path::PathBuf;

use egui::{ComboBox, DragValue, RadioButton, TextEdit, Ui, vec2};

use super::Topic;
use super::recipe::{Preview, Recipe};
use crate::app::command::{Action, Command, Commands};
use crate::app::job::{Failure, Job};
use crate::app::state::{Notice, State};
use crate::app::widgets;
use crate::estimate::{self, Census, Stated};
use crate::network::{Figure, Network, Provenance, Rule};
use crate::project::Stamp;
use crate::report::caveats::{plural, unit_of};
use crate::report::figures;

/// The fixed price and the price for each km, until the planner has typed their own.
const EXAMPLE: [f64; 2] = [5000.0, 15_000.0];
/// A column with more different values than this is no category.
const MOST_CATEGORIES: usize = 200;

/// Where the figures, or the fibre, come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Basis {
    List,
    Category,
    Map,
    Distance,
    Load,
    Column,
    Same,
}

impl Basis {
    fn of(topic: Topic) -> &'static [Self] {
        match topic {
            Topic::Fibre => &[Self::List, Self::Category, Self::Map],
            Topic::Figure(Figure::Cost) => &[Self::Distance, Self::Column, Self::Same],
            Topic::Figure(Figure::Prize) => &[Self::Load, Self::Column],
            Topic::Figure(_) => &[Self::Column, Self::Same],
            Topic::Refresh => &[],
        }
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::List => ("These towers", "Name the towers that have fibre."),
            Self::Category => ("By a column", "The towers with one value in a column have fibre."),
            Self::Map => ("From a map", "A file of points and lines where fibre can be had."),
            Self::Distance => ("Distance to fibre", "A fixed price, and a price for each km to the nearest fibre."),
            Self::Load => ("Load times a price", "A price for each Mbit/s of a customer's load."),
            Self::Column => ("A column times a rate", "Such as households times the Mbit/s of each."),
            Self::Same => ("The same for all", "State one figure, as if you typed it for each."),
        }
    }
}

pub struct EstimateForm {
    topic: Topic,
    basis: Option<Basis>,
    /// The columns that fit the topic; for fibre, each with its values.
    columns: Vec<(String, Vec<String>)>,
    /// Neither is chosen at first, since a guess would pass for advice.
    column: Option<usize>,
    category: Option<usize>,
    names: String,
    map: Option<PathBuf>,
    rate: f64,
    same: f64,
    prices: [f64; 2],
    detour: f64,
    stated_count: usize,
    replaces: bool,
    knows_fibre: bool,
    /// What the job, or else the preview, is for.
    asked: Option<(Recipe, Stamp)>,
    job: Option<Job<Preview>>,
    preview: Option<Result<Preview, Failure>>,
}

impl EstimateForm {
    pub fn new(topic: Topic, state: &State) -> Self {
        let network = state.network();
        let figure = if let Topic::Figure(figure) = topic { Some(figure) } else { None };
        let columns = match figure {
            Some(figure) => estimate::numeric_columns(network, figure).into_iter().map(|it| (it, Vec::new())).collect(),
            None => estimate::categories(network, MOST_CATEGORIES),
        };
        let selected = state.selection().towers.iter().map(|&tower| network.towers[tower].id.as_str());
        let mut form = Self {
            topic,
            basis: None,
            columns,
            column: None,
            category: None,
            names: selected.collect::<Vec<_>>().join("\n"),
            map: None,
            rate: 1.0,
            same: figure.and_then(|figure| figure.owners(network).next()?.figure(figure)).unwrap_or_default(),
            prices: EXAMPLE,
            detour: Rule::USUAL_DETOUR,
            stated_count: figure.map_or(0, |figure| Census::of(network, figure).count(Provenance::Stated)),
            replaces: false,
            knows_fibre: estimate::knows_fibre(network),
            asked: None,
            job: None,
            preview: None,
        };
        form.basis = Basis::of(topic).iter().copied().find(|&basis| form.offers(basis));
        match figure.and_then(|figure| network.estimates.rule_for(figure)) {
            Some(&Rule::FibreDistance { fixed, per_km, detour }) => {
                (form.prices, form.detour) = ([fixed, per_km], detour)
            }
            Some(&Rule::RoadDistance { fixed, per_km }) => form.prices = [fixed, per_km],
            Some(&Rule::PrizePerMbps { price }) => form.rate = price,
            Some(Rule::Scaled { column, rate, .. }) => {
                if let Some(index) = form.columns.iter().position(|it| it.0 == *column) {
                    (form.basis, form.column, form.rate) = (Some(Basis::Column), Some(index), *rate);
                }
            }
            Some(Rule::Radios) | None => {}
        }
        form
    }

    pub fn is_busy(&self) -> bool {
        self.job.is_some()
    }

    pub fn set_map(&mut self, path: PathBuf) {
        (self.map, self.asked) = (Some(path), None);
    }

    fn offers(&self, basis: Basis) -> bool {
        !matches!(basis, Basis::Column | Basis::Category) || !self.columns.is_empty()
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, ui: &Ui, state: &State, commands: &mut Commands) -> bool {
        let (heading, mut is_done) = (Action::Estimate(self.topic).entry().label.trim_end_matches('…'), false);
        let stays = widgets::dialog(ui, heading, 480.0, |ui| {
            widgets::hint(ui, Action::Estimate(self.topic).entry().tooltip);
            self.choose_basis(ui);
            match self.topic {
                Topic::Fibre => self.fibre_form(ui, commands),
                Topic::Figure(figure) => self.figure_form(ui, figure, state, commands),
                Topic::Refresh => {}
            }
            self.refresh(ui, state);
            ui.add_space(4.0);
            match &self.preview {
                Some(Ok(preview)) => drop(ui.label(&preview.summary)),
                Some(Err(cause)) => widgets::error(ui, format!("{}.", widgets::sentence(&cause.to_string()))),
                None => drop(ui.weak(if self.is_busy() { "Working it out…" } else { "" })),
            }
            widgets::buttons(ui, |ui| {
                let is_ready = matches!(&self.preview, Some(Ok(preview)) if preview.changes_anything);
                let apply =
                    ui.add_enabled(is_ready, widgets::primary(ui, "Apply")).on_hover_text("Undo takes it back.");
                if let Some(Ok(Preview { network, summary, .. })) = self.preview.take_if(|_| widgets::confirms(&apply))
                {
                    let change = state.project.update_to(network, heading);
                    let news =
                        if self.topic == Topic::Refresh { "The estimates are up to date.".into() } else { summary };
                    commands.extend([Command::Edit(change), Command::Notify(Notice::news(news))]);
                    is_done = true;
                }
                is_done |= ui.button("Cancel").clicked();
            });
        });
        stays && !is_done
    }

    fn choose_basis(&mut self, ui: &mut Ui) {
        ui.horizontal_wrapped(|ui| {
            for &basis in Basis::of(self.topic) {
                let (name, tooltip) = basis.words();
                let choice = ui.add_enabled(self.offers(basis), RadioButton::new(self.basis == Some(basis), name));
                if choice.on_hover_text(tooltip).on_disabled_hover_text("The network has no such column.").clicked() {
                    self.basis = Some(basis);
                }
            }
        });
    }

    fn choose_column(&mut self, ui: &mut Ui) {
        let names: Vec<&String> = self.columns.iter().map(|column| &column.0).collect();
        if picker(ui, "Column", "A column that was kept from the file.", &names, &mut self.column) {
            self.category = None;
        }
    }

    fn fibre_form(&mut self, ui: &mut Ui, commands: &mut Commands) {
        match self.basis {
            Some(Basis::Category) => {
                self.choose_column(ui);
                let values: Vec<&String> = self.column.iter().flat_map(|&column| &self.columns[column].1).collect();
                picker(ui, "Is", "The value that means fibre.", &values, &mut self.category);
            }
            Some(Basis::Map) => {
                widgets::row(ui, "File", |ui| {
                    Action::ChooseFibreMap.attach(ui.button("Choose…"), commands);
                    self.map.iter().for_each(|it| drop(ui.label(it.file_name().unwrap_or_default().to_string_lossy())));
                });
                widgets::hint(ui, "Prices are measured to these points and lines. No tower gets fibre from them.");
            }
            _ => {
                let names = TextEdit::multiline(&mut self.names).hint_text("One id or name on each line");
                let names = ui.add(names.desired_rows(3).desired_width(ui.available_width()).margin(vec2(6.0, 4.0)));
                names.accessible_name("Towers with fibre").on_hover_text("You can paste a column of a spreadsheet.");
                widgets::hint(ui, "Or close this, click the towers on the map, and mark them in the inspector.");
            }
        }
    }

    fn figure_form(&mut self, ui: &mut Ui, figure: Figure, state: &State, commands: &mut Commands) {
        let unit = unit_of(figure, state.network());
        match self.basis {
            Some(Basis::Distance) => {
                let [fixed, per_km] = &mut self.prices;
                number(ui, "Fixed price", "What every site costs, however near.", widgets::money(fixed, unit));
                number(ui, "For each km", "What each km of route adds.", widgets::money(per_km, &format!("{unit}/km")));
                let detour = DragValue::new(&mut self.detour).range(Rule::DETOURS).speed(0.01);
                let tooltip = "Roads are usually 1.3 to 1.6 times as long as the straight line.";
                match &state.network().estimates.roads {
                    Some(roads) => widgets::hint(ui, format!("Each route follows the roads of {}.", roads.source)),
                    None => number(ui, "Detour", tooltip, detour.suffix(" × the straight line")),
                }
                if self.prices == EXAMPLE {
                    widgets::warning(ui, "These prices are only examples. Type your own.");
                }
                if !self.knows_fibre {
                    widgets::warning(ui, "No fibre is known to measure from.");
                    Action::Estimate(Topic::Fibre).button(ui, state, commands);
                }
            }
            Some(Basis::Column) => {
                self.choose_column(ui);
                let rate = widgets::money(&mut self.rate, unit).custom_formatter(|it, _| figures::rounded(it, 9));
                number(ui, "Times", "What each unit of the column stands for.", rate.speed(0.01));
            }
            Some(Basis::Load) => {
                let tooltip = "What each Mbit/s earns, over the time in which the links must pay.";
                number(ui, "Each Mbit/s", tooltip, widgets::money(&mut self.rate, unit));
            }
            _ => number(ui, &format!("Each {}", figure.owner()), "The figure.", widgets::money(&mut self.same, unit)),
        }
        if self.stated_count > 0 {
            let name = format!("Replace the stated {} too", plural(figure));
            ui.checkbox(&mut self.replaces, name).on_hover_text("Those that a file gave, or that you typed.");
        }
    }

    /// `None` while a setting is missing.
    fn recipe(&self, network: &Network) -> Option<Recipe> {
        let stated = if self.replaces { Stated::Replace } else { Stated::Keep };
        let column = self.column.map(|column| &self.columns[column]);
        let (rate, [fixed, per_km], detour) = (self.rate, self.prices, self.detour);
        Some(match (self.basis, self.topic) {
            (Some(Basis::List), _) => {
                let lines = self.names.lines().map(str::trim).filter(|line| !line.is_empty());
                Recipe::FibreAt(Some(lines.map(String::from).collect::<Vec<_>>()).filter(|it| !it.is_empty())?)
            }
            (Some(Basis::Category), _) => Recipe::FibreWhere(column?.0.clone(), column?.1[self.category?].clone()),
            (Some(Basis::Map), _) => Recipe::FibreMap(self.map.clone()?),
            (Some(Basis::Distance), _) if !self.knows_fibre => return None,
            (Some(Basis::Distance), _) if network.estimates.roads.is_some() => {
                Recipe::Rule(Rule::RoadDistance { fixed, per_km }, stated)
            }
            (Some(Basis::Distance), _) => Recipe::Rule(Rule::FibreDistance { fixed, per_km, detour }, stated),
            (Some(Basis::Load), _) => Recipe::Rule(Rule::PrizePerMbps { price: rate }, stated),
            (Some(Basis::Column), Topic::Figure(figure)) => {
                Recipe::Rule(Rule::Scaled { figure, column: column?.0.clone(), rate }, stated)
            }
            (_, Topic::Figure(figure)) => Recipe::Same(figure, self.same, stated),
            _ => (!network.estimates.rules().is_empty()).then_some(Recipe::Refresh)?,
        })
    }

    /// One job at a time, so that dragging a figure does not start hundreds.
    fn refresh(&mut self, ui: &Ui, state: &State) {
        let wanted = self.recipe(state.network()).map(|recipe| (recipe, state.project.revision().network));
        self.preview = Job::finish(&mut self.job).or(self.preview.take());
        if self.asked == wanted {
            return;
        }
        self.preview = None;
        if self.job.is_none() {
            let network = state.network().clone();
            let start = |(recipe, _): (Recipe, _)| Job::spawn(ui, move || recipe.preview(&network));
            (self.job, self.asked) = (wanted.clone().map(start), wanted);
        }
    }
}

fn number(ui: &mut Ui, name: &str, tooltip: &str, control: DragValue) {
    widgets::row(ui, name, |ui| ui.add_sized([200.0, 24.0], control)).accessible_name(name).on_hover_text(tooltip);
}

/// Returns whether the choice changed.
fn picker(ui: &mut Ui, name: &str, tooltip: &str, choices: &[&String], chosen: &mut Option<usize>) -> bool {
    let before = *chosen;
    let list = ComboBox::from_id_salt(name).selected_text(before.map_or("Choose", |index| choices[index]));
    let offer =
        |ui: &mut Ui| (0..choices.len()).for_each(|it| drop(ui.selectable_value(chosen, Some(it), choices[it])));
    let list = widgets::row(ui, name, |ui| list.width(200.0).truncate().show_ui(ui, offer));
    list.response.accessible_name(name).on_hover_text(tooltip);
    *chosen != before
}
