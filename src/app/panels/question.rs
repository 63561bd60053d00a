//! What to ask, how to answer it, and Run.

use egui::{Button, CollapsingHeader, ComboBox, DragValue, Response, RichText, Slider, Ui, vec2};

use crate::app::command::{Action, Command, Commands};
use crate::app::planner::Setup;
use crate::app::state::State;
use crate::app::{theme, widgets};
use crate::placement::{IMPROVERS, Improver, Method, Parameter, ParameterKind, Start, Weights};
use crate::planning::Question;
use crate::report::figures;

/// In the order of [`Weights::to_array`].
const WEIGHT_TOOLTIPS: [&str; 6] = [
    "How much cheap sites count.",
    "How much it counts that every tower is served, large or small.",
    "How much it counts to serve towers of high potential.",
    "How much it counts to serve towers of high value.",
    "How much it counts that links stay lightly used.",
    "How much each Mbit/s that is served counts.",
];
const PRESETS: [(&str, Weights, &str); 2] = [
    ("Balanced", Weights::BALANCED, "Cost, towers served, customers and spare capacity count alike."),
    ("Most traffic", Weights::MOST_TRAFFIC, "Carry all the traffic that can be; cost only breaks ties."),
];

/// The setup as the controls leave it.
pub(super) struct Form {
    pub setup: Setup,
    pub is_changed: bool,
}

pub(super) fn show(ui: &mut Ui, state: &State, commands: &mut Commands) {
    let mut form = Form { setup: state.planner.setup(), is_changed: false };
    form.problem(ui, state);
    match form.setup.question() {
        Question::Links(brief) => form.links(ui, brief, state, commands),
        Question::Backbone(brief) => form.backbone(ui, brief, state),
        _ => form.question(ui, state),
    }
    form.algorithm(ui);
    ui.add_space(2.0);
    let run = run_button(ui, state);
    ui.spacing_mut().indent = 16.0;
    if form.setup.question().is_scored() {
        let preset =
            PRESETS.iter().find(|preset| preset.1 == form.setup.request.weights).map_or("your own", |preset| preset.0);
        let weights = CollapsingHeader::new(format!("Weights: {}", preset.to_lowercase())).id_salt("weights");
        let weights = weights.show_unindented(ui, |ui| form.weights(ui));
        weights.header_response.on_hover_text("What makes one plan better than another.");
        if let Err(fault) = form.setup.request.weights.check_as_weights() {
            widgets::error(ui, format!("These cannot be used: {fault}."));
        }
    }
    if let Question::Backbone(brief) = form.setup.question() {
        form.tariffs(ui, brief, state, commands);
    }
    form.conditions(ui, state);
    form.requirements(ui, state);
    let options = CollapsingHeader::new("Options").show_unindented(ui, |ui| form.options(ui));
    options.header_response.on_hover_text("The time limit, the seed, and the algorithm's own settings.");
    commands.extend(form.is_changed.then_some(Command::SetUp(form.setup)));
    run.0.attach(run.1, commands);
}

fn run_button(ui: &mut Ui, state: &State) -> (Action, Response) {
    let (action, button) = match state.planner.is_running() {
        true => (Action::Stop, Button::new(RichText::new("Stop").font(theme::semibold(13.0)))),
        false => (Action::Run, widgets::primary(ui, "Run")),
    };
    let sized = |ui: &mut Ui| ui.add_sized(vec2(ui.available_width(), 34.0), button.corner_radius(theme::RADIUS));
    (action, ui.add_enabled_ui(action.is_enabled(state), sized).inner)
}

impl Form {
    fn problem(&mut self, ui: &mut Ui, state: &State) {
        let links = "Choose link upgrades and routes to dig, with or without new fibre sites.";
        let backbone = "Design a backbone: groups of sites, and trunks on two levels.";
        let problems = [
            (Question::Sinks { k: 0 }, "Where should fibre go?", "Choose the towers that get fibre."),
            (Question::Links(Default::default()), "Which links to buy?", links),
            (Question::Backbone(Default::default()), "How to join the sites?", backbone),
        ];
        let current = problems.iter().find(|problem| problem.0.is_like(self.setup.question())).unwrap_or(&problems[0]);
        let size = if ui.available_width() < 215.0 { 13.5 } else { 15.0 };
        let title = RichText::new(current.1).font(theme::semibold(size));
        let picker = ComboBox::from_id_salt("question").selected_text(title).width(ui.available_width()).truncate();
        let picker = picker.show_ui(ui, |ui| {
            for (kind, name, tooltip) in problems {
                let is_current = kind == current.0;
                if ui.selectable_label(is_current, name).on_hover_text(tooltip).clicked() && !is_current {
                    self.turn_to(kind);
                    self.setup.scope = super::backbone::likely_scope(state).unwrap_or(self.setup.scope.clone());
                }
            }
        });
        picker.response.accessible_name("Question").on_hover_text("Ask about fibre sites, links or the backbone.");
    }

    pub fn turn_to(&mut self, kind: Question) {
        self.setup.turn_to(kind);
        self.is_changed = true;
    }

    /// A name on the left and a small control on the right.
    pub fn line(
        &mut self,
        ui: &mut Ui,
        name: &str,
        tooltip: &str,
        control: impl FnOnce(&mut Ui, &mut Setup) -> Response,
    ) {
        let sides = egui::Sides::new().height(theme::ROW_HEIGHT).shrink_left().truncate();
        let (_, response) = sides.show(ui, |ui| ui.label(name), |ui| control(ui, &mut self.setup));
        self.is_changed |= response.accessible_name(name).on_hover_text(tooltip).changed();
    }

    pub fn sites(&mut self, ui: &mut Ui, k: &mut usize, state: &State) {
        const TOOLTIP: &str = "How many towers get fibre. Required towers count; existing fibre does not.";
        let range = state.planner.k_range().clone();
        self.line(ui, "New fibre sites", TOOLTIP, |ui, _| {
            ui.add_sized(
                vec2(58.0, theme::ROW_HEIGHT),
                DragValue::new(k).range(range.clone()).speed(0.2).update_while_editing(false),
            )
        });
        ui.spacing_mut().slider_width = ui.available_width();
        ui.spacing_mut().interact_size.y = 16.0;
        let slider = Slider::new(k, range.clone()).logarithmic(*range.end() > 40).show_value(false);
        let slider = ui.add(slider).accessible_name("Slider for new fibre sites");
        self.is_changed |= slider
            .on_hover_text(format!("{TOOLTIP} The most is {}.", figures::rounded(*range.end() as f64, 0)))
            .changed();
        ui.spacing_mut().interact_size.y = theme::ROW_HEIGHT;
    }

    fn algorithm(&mut self, ui: &mut Ui) {
        let (question, improver) = (self.setup.question(), self.setup.method().and_then(|it| it.improver()));
        let suitable = self.setup.algorithms();
        let Some((current, summary)) = self.setup.algorithm().filter(|_| suitable.len() > 1) else {
            return widgets::hint(ui, super::budget_target::purpose(question));
        };
        let picker = ComboBox::from_id_salt("algorithm").selected_text(figures::algorithm(current)).truncate();
        let list = |ui: &mut Ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for &(name, summary) in &suitable {
                if ui.selectable_label(name == current, figures::algorithm(name)).on_hover_text(summary).clicked() {
                    self.choose(name, improver);
                    // Another algorithm is run to see what it finds by itself.
                    self.setup.continues = name == suitable[0].0 || question.builds_links() && self.setup.continues;
                }
            }
        };
        let picker = widgets::row(ui, "Algorithm", |ui| picker.width(ui.available_width()).show_ui(ui, list).response);
        picker.accessible_name("Algorithm").on_hover_text(summary);
        widgets::hint(ui, summary);
    }

    /// Parameters that the new method shares keep their values.
    fn choose(&mut self, algorithm: &str, improver: Option<&Improver>) {
        let old = self.setup.method();
        let name = improver.map_or(algorithm.into(), |improver| format!("{algorithm}+{}", improver.name));
        (self.setup, self.is_changed) = (self.setup.clone().using(&name), true);
        if let Some((old, new)) = old.zip(self.setup.method()) {
            let carry = |method: Method, it: &Parameter| {
                method.clone().with_parameter(it.name, old.value(it)).unwrap_or(method)
            };
            self.setup.request.set_method(&old.parameters().into_iter().fold(new, carry));
        }
    }

    fn weights(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            for (name, weights, tooltip) in PRESETS {
                let button = Button::new(name).selected(self.setup.request.weights == weights);
                if ui.add(button).on_hover_text(tooltip).clicked() {
                    (self.setup.request.weights, self.is_changed) = (weights, true);
                }
            }
        });
        ui.spacing_mut().item_spacing.y = 3.0;
        let mut weights = self.setup.request.weights.to_array();
        for (weight, (name, tooltip)) in weights.iter_mut().zip(Weights::LABELS.into_iter().zip(WEIGHT_TOOLTIPS)) {
            let control = DragValue::new(weight).range(0.0..=1e6).speed(0.02).min_decimals(0).max_decimals(4);
            self.line(ui, name, tooltip, |ui, _| ui.add_sized(vec2(58.0, theme::ROW_HEIGHT), control));
        }
        self.setup.request.weights = Weights::from_array(weights);
    }

    fn options(&mut self, ui: &mut Ui) {
        ui.spacing_mut().item_spacing.y = 3.0;
        if self.setup.method().is_some_and(|method| method.algorithm().start == Start::Optional) {
            let choice = ui.checkbox(&mut self.setup.continues, "Continue from the shown plan");
            self.is_changed |= choice
                .on_hover_text("After an edit or a change in the number of sites, that finds the answer sooner.")
                .changed();
        }
        let mut is_limited = self.setup.time_limit_seconds.is_some();
        let choice = ui.checkbox(&mut is_limited, "Limit the time");
        if choice.on_hover_text("With no limit, a run ends when it no longer gains.").changed() {
            (self.setup.time_limit_seconds, self.is_changed) = (is_limited.then_some(10.0), true);
        }
        if let Some(mut seconds) = self.setup.time_limit_seconds {
            let control = DragValue::new(&mut seconds).range(0.1..=86_400.0).speed(0.2).max_decimals(1).suffix(" s");
            self.line(ui, "Time limit", "The longest that a run takes.", |ui, _| ui.add(control));
            self.setup.time_limit_seconds = Some(seconds);
        }
        self.line(ui, "Seed", "Decides every random choice.", |ui, setup| ui.add(DragValue::new(&mut setup.seed)));
        if let Question::Links(_) = self.setup.question() {
            self.bound(ui);
        }
        let Some(method) = self.setup.method() else { return };
        let (algorithm, improver) = (method.algorithm(), method.improver());
        let asks_k = self.setup.question().is_scored() && !self.setup.request.has_site_requirements();
        let label = |improver: Option<&'static Improver>| improver.map_or("Nothing", |improver| improver.label);
        let list = |ui: &mut Ui| {
            for option in [None].into_iter().chain(IMPROVERS.iter().map(Some)) {
                let summary = option.map_or("Keep the algorithm's plan as it is.", |option| option.summary);
                if ui.selectable_label(label(option) == label(improver), label(option)).on_hover_text(summary).clicked()
                {
                    self.choose(algorithm.name, option);
                }
            }
        };
        let picker = ComboBox::from_id_salt("improver").selected_text(label(improver)).truncate();
        if asks_k {
            let picker =
                widgets::row(ui, "Afterwards", |ui| picker.width(ui.available_width()).show_ui(ui, list).response);
            picker.accessible_name("Afterwards").on_hover_text("A local search that improves the algorithm's plan.");
        }
        method.parameters().into_iter().for_each(|parameter| self.parameter(ui, parameter));
    }

    fn parameter(&mut self, ui: &mut Ui, parameter: &Parameter) {
        let Some(method) = self.setup.method().filter(|it| it.parameters().contains(&parameter)) else { return };
        let mut value = method.value(parameter);
        self.line(ui, parameter.label, parameter.summary, |ui, _| {
            let mut is_on = value != 0.0;
            let number = |value| DragValue::new(value).range(parameter.range.clone()).min_decimals(0);
            match parameter.kind {
                ParameterKind::Count => ui.add(number(&mut value).speed(0.2).max_decimals(0)),
                ParameterKind::Percent => ui.add(number(&mut value).speed(0.2).suffix("%")),
                ParameterKind::Weight => ui.add(number(&mut value).speed(0.02)),
                ParameterKind::Switch => {
                    let response = ui.checkbox(&mut is_on, "");
                    value = f64::from(is_on);
                    response
                }
            }
        });
        let value = if parameter.kind == ParameterKind::Count { value.round() } else { value };
        if let Ok(method) = method.with_parameter(parameter.name, value) {
            self.setup.request.set_method(&method);
        }
    }
}
