//! Runs that wait their turn. Each one's plan is kept as it ends.

use std::collections::{BTreeSet, VecDeque};
use std::ops::RangeInclusive;

use egui::{Context, DragValue, TextEdit, Ui, vec2};

use crate::app::command::{Command, Commands};
use crate::app::planner::{Curve, Planner, Setup};
use crate::app::state::State;
use crate::app::widgets;
use crate::placement::{ALGORITHMS, Method, Start};
use crate::planning::{Question, SavedPlan};
use crate::project::{Project, Refusal};
use crate::report::figures;

const MOST_RUNS: usize = 40;

struct Order {
    setup: Setup,
    /// The sites to continue from.
    start: Option<Vec<String>>,
    /// For its plan. If it is empty, the run's own name serves.
    name: String,
}

#[derive(Default)]
pub struct Queue {
    waiting: VecDeque<Order>,
    running: Option<Order>,
    /// The runs that have ended.
    ended: Vec<Curve>,
    /// The plans kept so far, if they are to be compared at the end.
    rivals: Option<Vec<SavedPlan>>,
}

impl Queue {
    pub fn is_busy(&self) -> bool {
        self.running.is_some() || !self.waiting.is_empty()
    }

    pub(super) fn add(&mut self, setups: Vec<Setup>) {
        self.forget();
        self.waiting.extend(setups.into_iter().map(|setup| Order { setup, start: None, name: String::new() }));
    }

    /// A plan that no algorithm made is solved by the default one.
    pub(super) fn solve_again(&mut self, plan: &SavedPlan, planner: &Planner) {
        let k = plan.sinks.len().clamp(*planner.k_range().start(), *planner.k_range().end());
        let mut setup = planner.setup().asking_as(plan).with_k(k);
        let continues = setup
            .method()
            .is_some_and(|it| it.algorithm().start == Start::Needed || it.name() == Method::default().name());
        setup.seed = plan.seed;
        self.forget();
        self.waiting.push_back(Order { setup, start: continues.then(|| plan.sinks.clone()), name: plan.name.clone() });
    }

    pub fn compare_fibre_and_radio(&mut self, planner: &Planner) {
        let mut setup = planner.setup();
        setup.turn_to(Question::Links(Default::default()));
        self.forget();
        for (name, request) in setup.request.fibre_against_radio() {
            let mut setup = setup.clone();
            setup.request = request;
            self.waiting.push_back(Order { setup, start: None, name: name.into() });
        }
        self.rivals = Some(Vec::new());
    }

    /// Notes a plan as the document has kept it.
    pub(super) fn note_kept(&mut self, plan: &SavedPlan) {
        self.rivals.iter_mut().for_each(|rivals| rivals.push(plan.clone()));
    }

    /// The names of the plans to compare, once all their runs have ended.
    pub(super) fn take_comparison(&mut self) -> Option<Vec<String>> {
        let is_over = !self.is_busy();
        let plans = self.rivals.take_if(|_| is_over).filter(|plans| plans.len() > 1)?;
        Some(plans.into_iter().map(|plan| plan.name).collect())
    }

    /// Drops the runs that have not begun.
    pub fn cancel(&mut self) {
        self.waiting.clear();
        self.rivals = None;
    }

    /// Clears the plot of a queue that is over.
    pub fn forget(&mut self) {
        if !self.is_busy() {
            self.ended.clear();
        }
    }

    pub(super) fn status(&self) -> Option<String> {
        let number = self.ended.len() + 1;
        self.running.as_ref().map(|_| format!("Run {number} of {}…", number + self.waiting.len()))
    }

    /// The course of each run so far.
    pub(super) fn curves<'a>(&'a self, planner: &'a Planner) -> Vec<&'a Curve> {
        self.ended.iter().chain(self.running.as_ref().and(planner.curve())).collect()
    }

    /// The plan of a run that has just ended. One that failed has none, and the planner has said why.
    pub(super) fn take_finished(&mut self, planner: &Planner) -> Option<SavedPlan> {
        let order = self.running.take_if(|_| !planner.is_running())?;
        let curve = planner.curve()?;
        let Some(plan) = planner.found() else {
            // The planner has taken over by hand.
            self.cancel();
            return None;
        };
        self.ended.push(curve.clone());
        Some(SavedPlan { name: if order.name.is_empty() { curve.name.clone() } else { order.name }, ..plan })
    }

    pub(super) fn start_next(&mut self, ctx: &Context, project: &Project, planner: &mut Planner) {
        if !planner.is_running()
            && let Some(mut order) = self.waiting.pop_front()
        {
            order.setup.request = order.setup.request.no_worse_than(self.rivals.clone().unwrap_or_default());
            planner.start_with(ctx, project, &order.setup, order.start.take());
            self.running = Some(order);
            ctx.request_repaint();
        }
    }
}

/// The dialog that asks which runs to queue.
pub struct QueueForm {
    /// A budget and a target have one algorithm, so their queue asks for k.
    base: Box<Setup>,
    offers: Vec<(&'static str, &'static str)>,
    algorithms: BTreeSet<&'static str>,
    sites: String,
    seconds: f64,
}

impl QueueForm {
    pub fn new(state: &State) -> Self {
        let mut base = state.planner.setup();
        if !base.question().builds_links() {
            base.turn_to(Question::Sinks { k: 0 });
        }
        let mut offers = base.algorithms();
        offers.retain(|offer| !ALGORITHMS.iter().any(|it| it.name == offer.0 && it.start == Start::Needed));
        let current = base.algorithm().filter(|current| offers.contains(current)).unwrap_or(offers[0]);
        let count = if let Question::Backbone(brief) = base.question() { brief.groups.unwrap_or(3) } else { base.k() };
        let seconds = base.time_limit_seconds.unwrap_or(30.0);
        Self { algorithms: [current.0].into(), offers, sites: count.to_string(), seconds, base: base.into() }
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, ui: &Ui, state: &State, commands: &mut Commands) -> bool {
        let mut is_done = false;
        let stays = widgets::dialog(ui, "Queue runs", 440.0, |ui| {
            let (each, name, tooltip) = match self.base.question() {
                Question::Links(_) => ("once", "", ""),
                Question::Backbone(_) => ("for each number of groups", "Groups", "Numbers of groups, such as 3, 5-8."),
                _ => ("for each number of sites", "New sites", "Numbers of new fibre sites, such as 5, 10, 20-24."),
            };
            widgets::hint(ui, format!("Each algorithm runs {each}, and every plan is kept."));
            if !name.is_empty() {
                let field = TextEdit::singleline(&mut self.sites).hint_text("5, 10, 20-24").margin(vec2(6.0, 4.0));
                let field = widgets::row(ui, name, |ui| ui.add(field.desired_width(ui.available_width())));
                field.accessible_name(name).on_hover_text(tooltip);
            }
            let limit = DragValue::new(&mut self.seconds).range(0.1..=86_400.0).speed(0.2).max_decimals(1);
            let limit = widgets::row(ui, "Time limit", |ui| ui.add(limit.suffix(" s for each run")));
            limit.accessible_name("Time limit for each run").on_hover_text("A run ends sooner if it no longer gains.");
            widgets::section(ui, "Algorithms");
            ui.columns(2, |columns| self.algorithms(columns));
            let setups = self.setups(state);
            setups.as_ref().err().into_iter().for_each(|refusal| widgets::error(ui, refusal));
            widgets::buttons(ui, |ui| {
                let label = setups
                    .as_ref()
                    .map_or("Start".into(), |all| format!("Start {}", figures::counted(all.len(), "run")));
                let starts = widgets::confirms(&ui.add_enabled(setups.is_ok(), widgets::primary(ui, &label)));
                commands.extend(setups.ok().filter(|_| starts).map(Command::Queue));
                is_done = ui.button("Cancel").clicked() || starts;
            });
        });
        stays && !is_done
    }

    fn algorithms(&mut self, columns: &mut [Ui]) {
        for (ui, algorithms) in columns.iter_mut().zip(self.offers.chunks(self.offers.len().div_ceil(2))) {
            ui.spacing_mut().item_spacing.y = 0.0;
            for &(name, summary) in algorithms {
                let mut is_on = self.algorithms.contains(name);
                if ui.checkbox(&mut is_on, figures::algorithm(name)).on_hover_text(summary).changed() {
                    _ = self.algorithms.remove(name) || self.algorithms.insert(name);
                }
            }
        }
    }

    /// The Plan panel's algorithm keeps its options. The others run with their defaults.
    fn setups(&self, state: &State) -> Result<Vec<Setup>, Refusal> {
        let base = &*self.base;
        let values = match base.question() {
            Question::Links(_) => [base.k()].into(),
            Question::Backbone(_) => counts(&self.sites, "The number of groups", &(1..=state.network().towers.len()))?,
            _ => counts(&self.sites, "The number of sites", state.planner.k_range())?,
        };
        base.request.weights.check_as_weights().map_err(|fault| format!("The weights cannot be used: {fault}."))?;
        match values.len() * self.algorithms.len() {
            0 => return Err("Tick an algorithm, and give a number.".into()),
            runs if runs > MOST_RUNS => return Err(format!("That makes {runs} runs, and the most is {MOST_RUNS}.")),
            _ => {}
        }
        let ticked = || self.offers.iter().filter(|offer| self.algorithms.contains(offer.0));
        let setup = |count: usize, offer: &(&str, &str)| {
            let mut setup = if base.algorithm() == Some(*offer) { base.clone() } else { base.clone().using(offer.0) };
            if let Question::Backbone(brief) = &mut setup.request.question {
                (brief.groups, setup.request.options.groups) = (Some(count), None);
            }
            setup.time_limit_seconds = Some(self.seconds);
            setup.with_k(count)
        };
        let setup = &setup;
        Ok(values.iter().flat_map(|&count| ticked().map(move |offer| setup(count, offer))).collect())
    }
}

/// Reads numbers and ranges, such as `5, 10, 20-24`.
fn counts(text: &str, subject: &str, allowed: &RangeInclusive<usize>) -> Result<BTreeSet<usize>, Refusal> {
    let number = |word: &str| match word.parse() {
        Ok(k) if allowed.contains(&k) => Ok(k),
        Ok(k) => Err(format!("{subject} can be from {} to {} here, not {k}.", allowed.start(), allowed.end())),
        Err(_) => Err("Give whole numbers or ranges, such as 5, 10, 20-24.".to_owned()),
    };
    let mut values = BTreeSet::new();
    for word in text.split([',', ';', ' ']).filter(|word| !word.is_empty()) {
        let (first, last) = word.split_once(['-', '–']).unwrap_or((word, word));
        let (first, last) = (number(first)?, number(last)?);
        if first.abs_diff(last) >= MOST_RUNS {
            return Err(format!("{word} makes more than {MOST_RUNS} runs."));
        }
        values.extend(first.min(last)..=first.max(last));
    }
    Ok(values)
}
