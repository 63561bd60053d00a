//! The planners' questions in the window: their answers, the Analysis tab, and what-ifs on the canvas.
//!
//! An answer is dropped as soon as the figures that it is about change, so its indices are always the network's.

mod chart;
mod pages;
mod slot;
mod tab;
mod view;

use std::sync::Arc;
use std::time::Duration;

use egui::Context;
use slot::{Slot, TaskStatus};
pub use tab::AnalysisTab;
use view::Recipe;
pub use view::{View, WhatIf};

use super::App;
use super::job::Job;
use super::planner::Planner;
use super::preferences::Tab;
use crate::network::Conditions;
use crate::placement::Weights;
use crate::planning::analysis::curve::{self, Curve};
use crate::planning::analysis::frontier::Axis;
use crate::planning::analysis::growth::Growth;
use crate::planning::analysis::outages::Outages;
use crate::planning::analysis::rollout::{Pace, RollOut};
use crate::planning::analysis::why::Reasons;
use crate::planning::{Plan, Question};
use crate::project::{Project, Revision, Selection, Solved, Stamp};
use crate::report::section::Section;
use crate::search::Settings;

const CURVE_POINTS: usize = 20;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Topic {
    #[default]
    Curve,
    RollOut,
    Outages,
    Growth,
    Why,
}

impl Topic {
    /// Why it cannot be asked about this plan.
    fn objection(self, solved: &Solved) -> Option<&'static str> {
        match self {
            Self::RollOut if solved.builds_links() => Some("This needs a plan of fibre sites alone."),
            Self::RollOut if solved.new_sinks.is_empty() => Some("Run first: this needs a plan with new sites."),
            _ => None,
        }
    }
}

pub enum Request {
    /// Chooses which curve is shown.
    Axis(Axis),
    /// Only a roll-out uses the pace.
    Ask(Topic, Pace),
    Stop(Topic),
    /// With `None`, the canvas shows the plan again.
    Show(Option<WhatIf>),
    /// Shows it, and flies to what it concerns.
    Visit(WhatIf),
}

/// All that an answer about a plan depends on.
#[derive(PartialEq)]
struct Basis {
    network: [Stamp; 2],
    conditions: Conditions,
    sites: Vec<usize>,
    weights: Weights,
    /// With all that it depends on.
    works: (Arc<Plan>, Question, Stamp),
}

/// The answers about the shown plan.
#[derive(Default)]
struct OfPlan {
    basis: Option<Basis>,
    rollout: Slot<RollOut>,
    outages: Slot<Outages>,
    growth: Slot<Growth>,
    why: Slot<Reasons>,
    wanted: Option<WhatIf>,
    is_visiting: bool,
    /// One view is made at a time, so that a slider does not start a thread for each step.
    making: Option<(WhatIf, Job<View>)>,
    view: Option<(WhatIf, View)>,
}

#[derive(Default)]
pub struct Analyses {
    /// The curve needs no plan, so it has one for each axis until the network or the conditions change.
    curve_basis: Option<([Stamp; 2], Conditions)>,
    curves: [Slot<Curve>; 2],
    axis: Axis,
    plan: OfPlan,
}

fn figures_of(revision: Revision) -> [Stamp; 2] {
    [revision.model, revision.indices]
}

/// The shown plan, unless it is about to change.
fn subject(planner: &Planner, project: &Project) -> Option<Arc<Solved>> {
    planner.shared().filter(|_| planner.is_current(project) && !planner.is_running())
}

impl App {
    pub(super) fn refresh_analyses(&mut self, ctx: &Context) {
        let state = &mut self.state;
        if state.preferences.tab != Tab::Analysis {
            state.analyses.show_plan();
        }
        let visited = state.analyses.refresh(ctx, &state.planner, &state.project);
        visited.and_then(|it| state.scene.bounds_of(&it)).into_iter().for_each(|to| self.editor.camera.fly_to(to));
    }
}

impl Analyses {
    /// Takes any what-if off the canvas.
    pub fn show_plan(&mut self) {
        (self.plan.wanted, self.plan.making, self.plan.view) = (None, None, None);
    }

    /// The what-if that the canvas shows, which may lag behind the one that is wanted.
    pub fn view(&self) -> Option<&View> {
        self.plan.view.as_ref().map(|(_, view)| view)
    }

    pub fn is_idle(&self) -> bool {
        self.plan.making.is_none() && self.all().all(|slot| slot.progress().is_none())
    }

    /// All that has been asked and answered, for the reports.
    pub fn sections(&self) -> Vec<Section> {
        let finished = self.all().filter(|slot| slot.progress().is_none()).flat_map(TaskStatus::sections);
        finished.chain(self.view().into_iter().flat_map(|view| &view.sections)).cloned().collect()
    }

    fn curve(&self) -> &Slot<Curve> {
        &self.curves[self.axis as usize]
    }

    fn status(&self, topic: Topic) -> &dyn TaskStatus {
        match topic {
            Topic::Curve => self.curve(),
            Topic::RollOut => &self.plan.rollout,
            Topic::Outages => &self.plan.outages,
            Topic::Growth => &self.plan.growth,
            Topic::Why => &self.plan.why,
        }
    }

    fn all(&self) -> impl Iterator<Item = &dyn TaskStatus> {
        let of_plan = [Topic::RollOut, Topic::Outages, Topic::Growth, Topic::Why].map(|topic| self.status(topic));
        self.curves.iter().map(|curve| curve as _).chain(of_plan)
    }

    pub fn apply(&mut self, ctx: &Context, request: Request, planner: &Planner, project: &Project) {
        self.follow(planner, project);
        let setup = planner.setup();
        let unlimited = Settings { seed: setup.seed, ..Settings::default() };
        let limited =
            Settings { time_limit: setup.time_limit_seconds.map(Duration::from_secs_f64), ..unlimited.clone() };
        match (request, subject(planner, project)) {
            (Request::Stop(topic), _) => self.status(topic).stop(),
            (Request::Show(what_if), _) => (self.plan.wanted, self.plan.is_visiting) = (what_if, false),
            (Request::Visit(what_if), _) => (self.plan.wanted, self.plan.is_visiting) = (Some(what_if), true),
            (Request::Axis(axis), _) => self.axis = axis,
            (Request::Ask(Topic::Curve, _), _) => {
                let (network, axis) = (project.network().clone(), self.axis);
                let network = move || Ok(setup.request.conditions.fitted_to(&network).apply(network)?);
                self.curves[axis as usize].start(ctx, limited, network, move |network, task, so_far| {
                    curve::trace(network, axis, CURVE_POINTS, task, so_far)
                });
            }
            (Request::Ask(topic, pace), Some(solved)) if topic.objection(&solved).is_none() => {
                self.plan.ask(ctx, topic, pace, solved, if topic == Topic::RollOut { limited } else { unlimited });
            }
            (Request::Ask(..), _) => {}
        }
    }

    /// Drops what is out of date.
    pub fn follow(&mut self, planner: &Planner, project: &Project) {
        let network = figures_of(project.revision());
        let curve_basis = Some((network, planner.conditions().clone()));
        if curve_basis != self.curve_basis {
            (self.curve_basis, self.curves) = (curve_basis, Default::default());
        }
        let shown = planner.shown().filter(|solved| figures_of(solved.revision) == network && !planner.is_running());
        let basis = shown.map(|it| Basis {
            works: (it.record.rest.clone(), it.record.question, it.revision.figures_for(it.record.question)),
            network,
            conditions: it.record.conditions.clone(),
            sites: it.new_sinks.clone(),
            weights: it.record.weights,
        });
        if basis != self.plan.basis {
            self.plan = OfPlan { basis, ..OfPlan::default() };
        }
    }

    /// Takes in finished work. Gives what the canvas should fly to, if anything.
    fn refresh(&mut self, ctx: &Context, planner: &Planner, project: &Project) -> Option<Selection> {
        self.follow(planner, project);
        let OfPlan { rollout, outages, growth, why, .. } = &mut self.plan;
        let [by_money, by_sites] = &mut self.curves;
        let slots: [&mut dyn TaskStatus; 6] = [by_money, by_sites, rollout, outages, growth, why];
        slots.into_iter().for_each(|slot| slot.refresh(ctx));
        self.plan.refresh_view(ctx, subject(planner, project))
    }
}

impl OfPlan {
    fn ask(&mut self, ctx: &Context, topic: Topic, pace: Pace, solved: Arc<Solved>, settings: Settings) {
        let network = solved.network.clone();
        let network = move || Ok(network);
        match topic {
            Topic::Curve => {}
            Topic::RollOut => {
                (self.wanted, self.making, self.view) = (None, None, None);
                self.rollout.start(ctx, settings, network, move |_, task, so_far| {
                    solved.roll_out(pace, task, |order| so_far(order.clone()))
                });
            }
            Topic::Outages => self.outages.start(ctx, settings, network, move |_, task, _| solved.outages(task)),
            Topic::Growth => self.growth.start(ctx, settings, network, move |_, task, _| solved.growth(task)),
            Topic::Why => self.why.start(ctx, settings, network, move |_, task, _| solved.why(&[], task)),
        }
    }

    fn recipe(&self, what_if: &WhatIf) -> Option<Recipe> {
        Some(match *what_if {
            WhatIf::Failed(ref faults) => Recipe::Failed(faults.clone()),
            WhatIf::Phase(0) => Recipe::Built { name: "Today".into(), sites: Vec::new(), newest: Vec::new() },
            WhatIf::Phase(count) => {
                let rollout = self.rollout.answer()?;
                let newest = rollout.phases.get(count - 1)?.sites.clone();
                let name = format!("{} {count} of {}", rollout.noun(), rollout.phases.len());
                Recipe::Built { name, sites: rollout.built_after(count), newest }
            }
            WhatIf::Grown(factor) => {
                let corner = self.growth.answer()?.bottlenecks.iter().find(|corner| corner.factor == factor);
                Recipe::Grown { factor, corner: corner.cloned() }
            }
        })
    }

    fn refresh_view(&mut self, ctx: &Context, solved: Option<Arc<Solved>>) -> Option<Selection> {
        let Some(wanted) = self.wanted.clone() else {
            (self.making, self.view) = (None, None);
            return None;
        };
        if let Some(made) = self.making.as_ref().and_then(|(_, job)| job.poll()) {
            self.view = self.making.take().map(|(what_if, _)| what_if).zip(made.ok());
            self.wanted.take_if(|_| self.view.is_none());
        }
        if let Some((_, view)) = self.view.as_ref().filter(|(shown, _)| *shown == wanted) {
            return std::mem::take(&mut self.is_visiting).then(|| view.concerned.clone());
        }
        if let (None, Some(_), Some(solved), Some(recipe)) = (&self.making, &self.wanted, solved, self.recipe(&wanted))
        {
            let make = move || Ok(View::new(&solved, recipe)?);
            self.making = Some((wanted, Job::spawn(ctx, make)));
        }
        None
    }
}
