//! Runs that wait their turn. Each one's plan is kept as it ends.

use std::collections::{BTreeSet, VecDeque};
use std::ops::RangeInclusive;

use egui::{Context, DragValue, TextEdit, Ui, vec2};

use crate::app::command::{Command, Commands};
use crate::app::planner::{Asking, Curve, Planner, Setup};
use crate::app::state::State;
use crate::app::widgets;
use crate::formats::SavedPlan;
use crate::placement::{ALGORITHMS, Method, Start};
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
    /// The runs that have ended, each with its k.
    ended: Vec<(usize, Curve)>,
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
        let mut names = plan.algorithm.split('+');
        let method = Method::named(names.next().unwrap_or_default());
        let method = method.and_then(|method| names.try_fold(method, Method::improved_by)).unwrap_or_default();
        let continues = method.algorithm().start == Start::Needed || method.name() == Method::default().name();
        let k = plan.sinks.len().clamp(*planner.k_range().start(), *planner.k_range().end());
        let setup = Setup { k, method, seed: plan.seed, ..planner.setup().asking_as(plan) };
        self.forget();
        self.waiting.push_back(Order { setup, start: continues.then(|| plan.sinks.clone()), name: plan.name.clone() });
    }

    /// Drops the runs that have not begun.
    pub fn cancel(&mut self) {
        self.waiting.clear();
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

    /// The course of each run so far, with its k.
    pub(super) fn curves<'a>(&'a self, planner: &'a Planner) -> Vec<(usize, &'a Curve)> {
        let running = self.running.as_ref().map(|order| order.setup.k).zip(planner.curve());
        self.ended.iter().map(|(k, curve)| (*k, curve)).chain(running).collect()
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
        self.ended.push((order.setup.k, curve.clone()));
        Some(SavedPlan { name: if order.name.is_empty() { curve.name.clone() } else { order.name }, ..plan })
    }

    pub(super) fn start_next(&mut self, ctx: &Context, project: &Project, planner: &mut Planner) {
        if !planner.is_running()
            && let Some(mut order) = self.waiting.pop_front()
        {
            planner.start_with(ctx, project, &order.setup, order.start.take());
            self.running = Some(order);
            ctx.request_repaint();
        }
    }
}

/// The dialog that asks which runs to queue.
pub struct QueueForm {
    algorithms: BTreeSet<&'static str>,
    sites: String,
    seconds: f64,
}

impl QueueForm {
    pub fn new(state: &State) -> Self {
        let setup = state.planner.setup();
        let is_offered = setup.method.algorithm().takes_k() && setup.method.algorithm().start != Start::Needed;
        Self {
            algorithms: [if is_offered { setup.method.name() } else { Method::default().name() }].into(),
            sites: setup.k.to_string(),
            seconds: setup.time_limit_seconds.unwrap_or(30.0),
        }
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, ui: &Ui, state: &State, commands: &mut Commands) -> bool {
        let mut is_done = false;
        let stays = widgets::dialog(ui, "Queue runs", 440.0, |ui| {
            widgets::hint(ui, "Each algorithm runs for each k, and every plan is kept.");
            let field = TextEdit::singleline(&mut self.sites).hint_text("5, 10, 20-24").margin(vec2(6.0, 4.0));
            let field = widgets::row(ui, "Values of k", |ui| ui.add(field.desired_width(ui.available_width())));
            field.accessible_name("Values of k").on_hover_text("Numbers of new fibre sites, such as 5, 10, 20-24.");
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
                let starts = ui.add_enabled(setups.is_ok(), widgets::primary(ui, &label)).clicked();
                commands.extend(setups.ok().filter(|_| starts).map(Command::Queue));
                is_done = ui.button("Cancel").clicked() || starts;
            });
        });
        stays && !is_done
    }

    fn algorithms(&mut self, columns: &mut [Ui]) {
        let offered: Vec<_> = ALGORITHMS.iter().filter(|it| it.takes_k() && it.start != Start::Needed).collect();
        for (ui, algorithms) in columns.iter_mut().zip(offered.chunks(offered.len().div_ceil(2))) {
            ui.spacing_mut().item_spacing.y = 0.0;
            for algorithm in algorithms {
                let mut is_on = self.algorithms.contains(algorithm.name);
                if ui.checkbox(&mut is_on, algorithm.label).on_hover_text(algorithm.summary).changed() {
                    _ = self.algorithms.remove(algorithm.name) || self.algorithms.insert(algorithm.name);
                }
            }
        }
    }

    /// The Plan panel's algorithm keeps its options. The others run with their defaults.
    fn setups(&self, state: &State) -> Result<Vec<Setup>, Refusal> {
        let (base, values) = (state.planner.setup(), values_of_k(&self.sites, state.planner.k_range())?);
        base.weights.check_as_weights().map_err(|fault| format!("The weights cannot be used: {fault}."))?;
        match values.len() * self.algorithms.len() {
            0 => return Err("Tick an algorithm, and give a value of k.".into()),
            runs if runs > MOST_RUNS => return Err(format!("That makes {runs} runs, and the most is {MOST_RUNS}.")),
            _ => {}
        }
        let ticked = ALGORITHMS.iter().map(|algorithm| algorithm.name).filter(|name| self.algorithms.contains(name));
        let method =
            |name| if name == base.method.name() { Some(base.method.clone()) } else { Method::named(name).ok() };
        let methods: Vec<Method> = ticked.filter_map(method).collect();
        let setup = |k, method: &Method| Setup {
            asking: Asking::Sites,
            k,
            method: method.clone(),
            time_limit_seconds: Some(self.seconds),
            ..base.clone()
        };
        Ok(values.iter().flat_map(|&k| methods.iter().map(move |method| setup(k, method))).collect())
    }
}

/// Reads numbers and ranges, such as `5, 10, 20-24`.
fn values_of_k(text: &str, allowed: &RangeInclusive<usize>) -> Result<BTreeSet<usize>, Refusal> {
    let number = |word: &str| match word.parse() {
        Ok(k) if allowed.contains(&k) => Ok(k),
        Ok(k) => Err(format!("k can be from {} to {} here, not {k}.", allowed.start(), allowed.end())),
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
