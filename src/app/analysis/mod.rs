//! The planners' questions in the window: their answers, the Analysis tab, and what-ifs on the canvas.
//!
//! An answer is dropped as soon as the figures that it is about change, so its indices are always the network's.

mod chart;
mod pages;
mod slot;
mod tab;
mod topics;
mod view;

use std::any::Any;
use std::sync::Arc;
use std::time::Duration;

use egui::Context;
use slot::Slot;
pub use tab::AnalysisTab;
use topics::{Parameters, TOPICS, Topic};
use view::Recipe;
pub use view::{View, WhatIf};

use super::App;
use super::job::Job;
use super::planner::Planner;
use super::preferences::Tab;
use crate::expansion::Goal;
use crate::network::Conditions;
use crate::planning::analysis::frontier::Axis;
use crate::planning::analysis::growth::Growth;
use crate::planning::analysis::rollout::RollOut;
use crate::planning::analysis::{coverage, curve, safety};
use crate::planning::{self, Plan};
use crate::project::{Project, Revision, Selection, Solved, Stamp};
use crate::report::section::Section;
use crate::search::Settings;

const CURVE_POINTS: usize = 20;
const SAFETY_POINTS: usize = 10;

pub enum Request {
    /// Chooses which curve is shown.
    Axis(Axis),
    Ask(Topic, Parameters),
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
    figures: Stamp,
    request: planning::Request,
    plan: (Vec<usize>, Arc<Plan>),
}

/// The answers about the shown plan.
#[derive(Default)]
struct OfPlan {
    basis: Option<Basis>,
    /// The state of the whole network that the plan was last evaluated on.
    network: Option<Stamp>,
    slots: [Slot; TOPICS.len()],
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
    curves: [Slot; 2],
    axis: Axis,
    /// While the Plan panel asks about links, the curve is that of their coverage, under the panel's rules.
    coverage_basis: Option<(Stamp, planning::Request)>,
    coverage: Slot,
    /// Nor does the price of safety need a plan. It follows the Plan panel's question.
    safety_basis: Option<(Stamp, Option<planning::Request>)>,
    safety: Slot,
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
        let finished = self.all().filter(|slot| slot.progress().is_none()).flat_map(Slot::sections);
        finished.chain(self.view().into_iter().flat_map(|view| &view.sections)).cloned().collect()
    }

    /// The shown plan's answer of this type, if there is one yet.
    fn answer<T: Any>(&self) -> Option<&T> {
        self.plan.answer()
    }

    fn slot(&self, topic: Topic) -> &Slot {
        match topic.row().analyse {
            Some(_) => &self.plan.slots[topic.0],
            None if topic == Topic::SAFETY => &self.safety,
            None if self.coverage_basis.is_some() => &self.coverage,
            None => &self.curves[self.axis as usize],
        }
    }

    fn all(&self) -> impl Iterator<Item = &Slot> {
        self.curves.iter().chain([&self.coverage, &self.safety]).chain(&self.plan.slots)
    }

    pub fn apply(&mut self, ctx: &Context, request: Request, planner: &Planner, project: &Project) {
        self.follow(planner, project);
        match request {
            Request::Stop(topic) => self.slot(topic).stop(),
            Request::Show(what_if) => (self.plan.wanted, self.plan.is_visiting) = (what_if, false),
            Request::Visit(what_if) => (self.plan.wanted, self.plan.is_visiting) = (Some(what_if), true),
            Request::Axis(axis) => self.axis = axis,
            Request::Ask(topic, parameters) => self.ask(ctx, topic, parameters, planner, project),
        }
    }

    fn ask(&mut self, ctx: &Context, topic: Topic, parameters: Parameters, planner: &Planner, project: &Project) {
        let (setup, row) = (planner.setup(), topic.row());
        let time_limit = setup.time_limit_seconds.filter(|_| row.is_search).map(Duration::from_secs_f64);
        let settings = Settings { seed: setup.seed, time_limit, ..Settings::default() };
        if topic == Topic::SAFETY {
            let network = project.network().clone();
            return self.safety.start(
                ctx,
                settings,
                || Ok(network),
                move |network, task, so_far| {
                    let request = setup.request.fitted_to(network);
                    Ok(Box::new(safety::trace(network, &request, SAFETY_POINTS, task, &|it| so_far(Box::new(it)))?))
                },
            );
        }
        if let (None, Some((_, request))) = (row.analyse, &self.coverage_basis) {
            let (network, request) = (project.network().clone(), request.clone());
            return self.coverage.start(
                ctx,
                settings,
                || Ok(network),
                move |network, task, so_far| {
                    let request = request.fitted_to(network);
                    Ok(Box::new(coverage::trace(network, &request, CURVE_POINTS, task, &|it| so_far(Box::new(it)))?))
                },
            );
        }
        let Some(analyse) = row.analyse else {
            let (network, axis) = (project.network().clone(), self.axis);
            let network = move || Ok(setup.request.conditions.fitted_to(&network).apply(network)?);
            return self.curves[axis as usize].start(ctx, settings, network, move |network, task, so_far| {
                Ok(Box::new(curve::trace(network, axis, CURVE_POINTS, task, &|it| so_far(Box::new(it)))?))
            });
        };
        let Some(plan) = subject(planner, project).filter(|plan| (row.objection)(plan).is_none()) else { return };
        if row.is_search {
            self.show_plan();
        }
        let network = plan.network.clone();
        self.plan.slots[topic.0].start(
            ctx,
            settings,
            || Ok(network),
            move |_, task, so_far| analyse(&plan, parameters, task, so_far),
        );
    }

    /// Drops what is out of date.
    pub fn follow(&mut self, planner: &Planner, project: &Project) {
        let network = figures_of(project.revision());
        let curve_basis = Some((network, planner.conditions().clone()));
        if curve_basis != self.curve_basis {
            (self.curve_basis, self.curves) = (curve_basis, Default::default());
        }
        let coverage_basis = planner.request().for_goal(Goal::ServeAll).map(|it| (project.revision().network, it));
        if coverage_basis != self.coverage_basis {
            (self.coverage_basis, self.coverage) = (coverage_basis, Slot::default());
        }
        let request = planner.request().at_least_cost();
        let safety_basis = Some((project.revision().figures_for(planner.request().question), request));
        if safety_basis != self.safety_basis {
            (self.safety_basis, self.safety) = (safety_basis, Slot::default());
        }
        let shown = planner.shown().filter(|solved| figures_of(solved.revision) == network && !planner.is_running());
        let basis = shown.map(|it| Basis {
            network,
            figures: it.revision.figures_for(it.record.question),
            request: it.record.request(),
            plan: (it.new_sinks.clone(), it.record.rest.clone()),
        });
        if basis != self.plan.basis {
            self.plan = OfPlan { basis, ..OfPlan::default() };
        }
        let network = shown.map(|it| it.revision.network);
        if std::mem::replace(&mut self.plan.network, network) != network {
            let outdated = self.plan.slots.iter_mut().zip(TOPICS).filter(|(_, row)| row.reads_whole_network());
            outdated.for_each(|(slot, _)| *slot = Slot::default());
        }
    }

    /// Takes in finished work. Gives what the canvas should fly to, if anything.
    fn refresh(&mut self, ctx: &Context, planner: &Planner, project: &Project) -> Option<Selection> {
        self.follow(planner, project);
        self.curves
            .iter_mut()
            .chain([&mut self.coverage, &mut self.safety])
            .chain(&mut self.plan.slots)
            .for_each(|slot| slot.refresh(ctx));
        self.plan.refresh_view(ctx, subject(planner, project))
    }
}

impl OfPlan {
    fn answer<T: Any>(&self) -> Option<&T> {
        self.slots.iter().find_map(Slot::answer)
    }

    fn recipe(&self, what_if: &WhatIf) -> Option<Recipe> {
        Some(match *what_if {
            WhatIf::Failed(ref faults) => Recipe::Failed(faults.clone()),
            WhatIf::Phase(0) => Recipe::Built { name: "Today".into(), phases: Vec::new() },
            WhatIf::Phase(count) => {
                let rollout = self.answer::<RollOut>()?;
                let name = format!("{} {count} of {}", rollout.noun(), rollout.phases.len());
                Recipe::Built { name, phases: rollout.phases.get(..count)?.to_vec() }
            }
            WhatIf::Grown(factor) => {
                let corner = self.answer::<Growth>()?.bottlenecks.iter().find(|corner| corner.factor == factor);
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
