//! The question that is asked, the run that answers it, and the plan on the canvas.
//!
//! The planner knows which plan is *wanted*, by its sites' ids. Whenever that or the network changes, the flow is
//! solved again in the background, and until then [`Planner::is_current`] is false.

mod baseline;
mod run;
mod setup;
mod unkept;

use std::collections::{BTreeSet, HashMap};
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::{Duration, Instant};

use baseline::Baseline;
use egui::Context;
pub use run::{Curve, Found, Reading, Run};
pub use setup::{Scope, Setup};
#[cfg(test)]
pub(super) use unkept::supersedes;

use super::job::Job;
use super::state::Notice;
use crate::network::{Bandwidth, Conditions};
use crate::placement::{Problem, Start};
use crate::planning::{Request, SavedPlan};
use crate::project::{Project, ShownPlanEdit, Solved, Stamp};
use crate::search::Status;

/// How often the window looks at a run.
const TICK: Duration = Duration::from_millis(80);
/// Up to this many towers, a flow is solved so quickly that a frame can wait for it.
const SMALL_NETWORK: usize = 2000;

#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "there is only one at a time")]
enum Wanted {
    Saved(SavedPlan),
    /// With the ids that have changed since its run began, in order.
    Found(Found, Vec<Vec<(String, String)>>),
}

pub struct Planner {
    setup: Setup,
    k_range: (Stamp, RangeInclusive<usize>),
    wanted: (Wanted, Stamp),
    /// The document's plans as they last were, with the state of the project.
    kept: (Stamp, Vec<SavedPlan>),
    /// The plan that was changed by hand, which comes back if its sites do.
    before_hand: Option<SavedPlan>,
    /// The unkept plans other than the wanted one.
    aside: Vec<SavedPlan>,
    /// Where the wanted plan is listed among those, if it is unkept.
    place: usize,
    /// With the stamps of the wanted plan and of the network that it is for.
    solving: Option<(Job<Solved>, [Stamp; 2])>,
    solved_for: Option<[Stamp; 2]>,
    shown: Result<Arc<Solved>, Option<String>>,
    baseline: Baseline,
    run: Option<(Run, Instant)>,
    renamed_in_run: Vec<Vec<(String, String)>>,
    curve: Option<Curve>,
}

impl Wanted {
    fn record(&self) -> SavedPlan {
        match self {
            Self::Saved(plan) => plan.clone(),
            Self::Found(found, renamed) => {
                renamed.iter().fold(found.outcome.record(), |plan, pairs| rename(plan, pairs))
            }
        }
    }
}

fn rename_all<'a>(ids: impl Iterator<Item = &'a mut String>, pairs: &[(String, String)]) {
    let new_ids: HashMap<&String, &String> = pairs.iter().map(|(old, new)| (old, new)).collect();
    ids.for_each(|id| new_ids.get(id).into_iter().for_each(|new| id.clone_from(new)));
}

fn rename(mut plan: SavedPlan, pairs: &[(String, String)]) -> SavedPlan {
    rename_all(plan.ids_mut(), pairs);
    plan
}

impl Planner {
    /// It shows the document's chosen plan, or else its latest, or else today's network.
    pub fn new(project: &Project) -> Self {
        let saved = project.plans().iter().find(|plan| plan.chosen).or(project.plans().last());
        let setup = Setup::new(project.network(), saved);
        Self {
            k_range: (project.revision().model, Problem::k_range(project.network())),
            wanted: (Wanted::Saved(saved.cloned().unwrap_or_else(|| setup.today())), Stamp::fresh()),
            setup,
            kept: (project.state(), project.plans().to_vec()),
            before_hand: None,
            aside: Vec::new(),
            place: 0,
            solving: None,
            solved_for: None,
            shown: Err(None),
            baseline: Baseline::default(),
            run: None,
            renamed_in_run: Vec::new(),
            curve: None,
        }
    }

    /// With k brought into the range that the network allows.
    pub fn setup(&self) -> Setup {
        self.setup.clone().with_k(self.setup.k().clamp(*self.k_range().start(), *self.k_range().end()))
    }

    /// What the Plan panel asks for.
    pub fn request(&self) -> &Request {
        &self.setup.request
    }

    pub fn conditions(&self) -> &Conditions {
        &self.setup.request.conditions
    }

    pub fn k_range(&self) -> &RangeInclusive<usize> {
        &self.k_range.1
    }

    /// A plan that no solver chose follows the weights and the conditions as they change.
    pub fn set_up(&mut self, setup: Setup) {
        if let Wanted::Saved(plan) = &self.wanted.0
            && (plan.is_today() || (plan.is_by_hand() && plan.name.is_empty()))
            && (plan.weights != setup.request.weights || plan.conditions != setup.request.conditions)
            && setup.request.weights.check_as_weights().is_ok()
        {
            self.want(Wanted::Saved(SavedPlan {
                weights: setup.request.weights,
                conditions: setup.request.conditions.clone(),
                ..plan.clone()
            }));
        }
        self.setup = setup;
    }

    pub fn shown(&self) -> Option<&Solved> {
        self.shown.as_deref().ok()
    }

    /// The shown plan, for another thread.
    pub fn shared(&self) -> Option<Arc<Solved>> {
        self.shown.clone().ok()
    }

    /// The wanted plan's. It is empty unless that is kept, or today's.
    pub fn name(&self) -> &str {
        if let Wanted::Saved(plan) = &self.wanted.0 { &plan.name } else { "" }
    }

    /// The wanted plan, if it comes straight from a run.
    pub fn found(&self) -> Option<SavedPlan> {
        matches!(self.wanted.0, Wanted::Found(..)).then(|| self.wanted.0.record())
    }

    /// Why there is no plan to show.
    pub fn failure(&self) -> Option<&str> {
        self.shown.as_ref().err()?.as_deref()
    }

    /// Whether the shown figures are those of the wanted plan on the network as it is. During a run, any of its
    /// plans will do.
    pub fn is_current(&self, project: &Project) -> bool {
        let is_wanted = self.solved_for.is_some_and(|[wanted, _]| wanted == self.wanted.1);
        let is_streamed = matches!(self.wanted.0, Wanted::Found(..));
        let fits = |it: &Solved| {
            it.revision.figures_for(it.record.question) == project.revision().figures_for(it.record.question)
        };
        self.shown().is_some_and(fits) && (is_wanted || is_streamed)
    }

    /// Whether nothing is running or waiting to be shown.
    pub fn is_idle(&self, project: &Project) -> bool {
        self.run.is_none() && self.solved_for == Some([self.wanted.1, project.revision().network])
    }

    /// What today's fibre serves of the shown plan's network under its weights, if that is known.
    pub fn baseline(&self) -> Option<Bandwidth> {
        self.baseline.beside(self.shown()?)
    }

    pub fn is_running(&self) -> bool {
        self.run.is_some()
    }

    /// Whether a run is going on, and the wanted plan is one of its own.
    pub fn is_streaming(&self) -> bool {
        matches!((&self.run, &self.wanted.0), (Some((run, _)), Wanted::Found(found, _)) if found.run == run.stamp)
    }

    /// That of the latest run.
    pub fn curve(&self) -> Option<&Curve> {
        self.curve.as_ref()
    }

    /// It changes whenever another plan is wanted.
    pub fn wanted_stamp(&self) -> Stamp {
        self.wanted.1
    }

    /// The wanted plan, as a document would keep it.
    pub fn record(&self, project: &Project) -> SavedPlan {
        match self.shown().filter(|_| self.is_idle(project)) {
            Some(solved) => solved.record.clone(),
            None => self.wanted.0.record(),
        }
    }

    pub fn start(&mut self, ctx: &Context, project: &Project) {
        let start = match self.setup.method().map_or(Start::Ignored, |method| method.algorithm().start) {
            Start::Needed => Some(self.wanted.0.record().sinks),
            Start::Optional if self.setup.continues => Some(self.wanted.0.record().sinks).filter(|ids| !ids.is_empty()),
            Start::Optional | Start::Ignored => None,
        };
        self.start_with(ctx, project, &self.setup(), start);
    }

    /// Runs something else than the Plan panel asks for. `start` is the plan to continue from.
    pub fn start_with(&mut self, ctx: &Context, project: &Project, setup: &Setup, start: Option<Vec<String>>) {
        let (run, curve) = Run::start(ctx, project, setup, start);
        (self.run, self.curve) = (Some((run, Instant::now())), Some(curve));
        self.renamed_in_run.clear();
    }

    pub fn stop(&self) {
        self.run.iter().for_each(|(run, _)| run.stop());
    }

    /// A change by hand ends any run, and goes on from the plan that it has reached.
    pub fn edit(&mut self, edit: ShownPlanEdit) {
        match (edit, &mut self.wanted.0) {
            (ShownPlanEdit::Renamed(pairs), wanted) => {
                match wanted {
                    Wanted::Saved(plan) => *plan = rename(plan.clone(), &pairs),
                    Wanted::Found(_, renamed) => renamed.push(pairs.clone()),
                }
                self.before_hand = self.before_hand.take().map(|plan| rename(plan, &pairs));
                self.aside.iter_mut().for_each(|plan| rename_all(plan.ids_mut(), &pairs));
                let growing = rename(self.setup.today(), &pairs).conditions.growing;
                self.setup.request.conditions.growing = growing;
                rename_all(self.setup.request.options.requirements.dual_homing.iter_mut(), &pairs);
                match &mut self.setup.scope {
                    Scope::All => {}
                    Scope::Listed(sites) => rename_all(sites.iter_mut().map(|(id, _)| id), &pairs),
                    Scope::FibreOf(plan) => rename_all(plan.ids_mut(), &pairs),
                }
                self.renamed_in_run.push(pairs);
            }
            (ShownPlanEdit::Fibre { ids, given }, wanted) => {
                let old = wanted.record();
                if let (Some(_), Some(curve)) = (self.run.take(), &mut self.curve) {
                    curve.status = Some(Status::Cancelled);
                }
                let mut sinks: BTreeSet<String> = old.sinks.iter().cloned().collect();
                for id in ids {
                    if given {
                        sinks.insert(id)
                    } else {
                        sinks.remove(&id)
                    };
                }
                let weights = if old.is_today()
                    || !self.setup.question().is_scored()
                    || self.setup.request.weights.check_as_weights().is_err()
                {
                    old.weights
                } else {
                    self.setup.request.weights
                };
                let (conditions, is_draft) = (old.conditions.clone(), old.is_by_hand() && old.name.is_empty());
                // They stay, so that the planner sees at once if the change breaks one.
                let requirements = (!old.question.builds_links()).then(|| old.options.requirements.clone());
                let origin = self.before_hand.get_or_insert(old);
                let is_back = origin.sinks.len() == sinks.len() && origin.sinks.iter().all(|id| sinks.contains(id));
                let plan = self.before_hand.take_if(|_| is_back);
                let plan = plan.unwrap_or_else(|| {
                    let mut plan = SavedPlan::by_hand(sinks.into_iter().collect(), weights, &conditions);
                    plan.options.requirements = requirements.unwrap_or_default();
                    plan
                });
                if is_draft {
                    self.aside.retain(|other| *other != plan);
                } else {
                    self.make_room_for(&plan);
                }
                self.want(Wanted::Saved(plan));
            }
        }
    }

    /// The ids of the wanted plan's new sites.
    pub fn sites(&self) -> BTreeSet<String> {
        self.wanted.0.record().sinks.into_iter().collect()
    }

    pub fn refresh(&mut self, ctx: &Context, project: &Project) -> Option<Notice> {
        if self.k_range.0 != project.revision().model {
            self.k_range = (project.revision().model, Problem::k_range(project.network()));
        }
        self.follow_kept_plans(project);
        let notice = self.follow_run(ctx, project);
        self.collect(Duration::ZERO);
        let goal = [self.wanted.1, project.revision().network];
        if self.solving.is_none() && self.solved_for != Some(goal) {
            let (wanted, network, revision) = (self.wanted.0.clone(), project.network().clone(), project.revision());
            let job = Job::spawn(ctx, move || {
                let evaluation = match wanted {
                    Wanted::Found(found, _) if found.revision.network == revision.network => found.outcome.evaluate(),
                    _ => wanted.record().evaluate(&network)?,
                };
                Ok(Solved::new(evaluation, revision))
            });
            self.solving = Some((job, goal));
            if self.run.is_none() && project.network().towers.len() <= SMALL_NETWORK {
                self.collect(Duration::from_millis(8));
            }
        }
        self.shown.iter().for_each(|shown| self.baseline.follow(ctx, project, shown));
        notice
    }

    fn want(&mut self, wanted: Wanted) {
        self.wanted = (wanted, Stamp::fresh());
    }

    /// A kept plan stays shown through a change to it. One that leaves the document stays as an unkept plan.
    fn follow_kept_plans(&mut self, project: &Project) {
        if self.kept.0 == project.state() {
            return;
        }
        let (_, before) = std::mem::replace(&mut self.kept, (project.state(), project.plans().to_vec()));
        let follow = |plan: &SavedPlan| match project.successor(plan, &before) {
            _ if plan.is_today() => plan.clone(),
            Some(successor) => successor.clone(),
            None => SavedPlan { name: String::new(), chosen: false, ..plan.clone() },
        };
        self.before_hand = self.before_hand.as_ref().map(follow);
        self.aside.retain(|plan| project.successor(plan, &before).is_none());
        if let Wanted::Saved(plan) = &self.wanted.0
            && let Some(changed) = Some(follow(plan)).filter(|now| now != plan)
        {
            self.want(Wanted::Saved(changed));
        }
    }

    fn follow_run(&mut self, ctx: &Context, project: &Project) -> Option<Notice> {
        let ((run, next_look), curve) = (self.run.as_mut()?, self.curve.as_mut()?);
        let found = match run.poll(curve) {
            None => {
                ctx.request_repaint_after(TICK);
                let found = (Instant::now() >= *next_look).then(|| run.take_latest()).flatten()?;
                // Showing a plan takes time from the solver, in the size of the network.
                *next_look = Instant::now() + Duration::from_micros(10 * project.network().towers.len() as u64);
                found
            }
            Some(Ok(found)) => {
                self.run = None;
                found
            }
            Some(Err(cause)) => {
                (self.run, self.curve) = (None, None);
                return Some(Notice::problem(format!("There is no plan: {cause}")));
            }
        };
        if !matches!(&self.wanted.0, Wanted::Found(earlier, _) if earlier.run == found.run) {
            self.make_room_for(&found.outcome.record());
        }
        self.before_hand = None;
        self.want(Wanted::Found(found, self.renamed_in_run.clone()));
        None
    }

    fn collect(&mut self, patience: Duration) {
        let Some(result) = self.solving.as_ref().and_then(|(job, _)| job.wait(patience)) else { return };
        self.solved_for = self.solving.take().map(|(_, goal)| goal);
        let old = std::mem::replace(&mut self.shown, result.map(Arc::new).map_err(|cause| Some(cause.to_string())));
        if old.as_ref().is_ok_and(|old| old.symbols.len() > SMALL_NETWORK) {
            // Freeing a large plan would take much of a frame.
            std::thread::spawn(move || drop(old));
        }
    }
}
