//! Which plans are compared, and their figures, which are worked out in the background.

use std::sync::Arc;

use egui::Context;

use crate::app::job::{Failure, Job};
use crate::network::Network;
use crate::planning::analysis::difference::Difference;
use crate::planning::{Evaluation, SavedPlan, TODAY_NAME};
use crate::project::{Project, Revision, Solved, Stamp};
use crate::report::after_today;
use crate::report::comparison::Comparison;

pub const MOST_PLANS: usize = 4;

/// What the planner asks to compare.
#[derive(Clone, Debug, PartialEq)]
pub struct Choice {
    /// The plans' names, in the order of their maps. Today's may be among them.
    pub names: Vec<String>,
    /// Whether all are evaluated under the first kept plan's weights.
    pub same_weights: bool,
}

/// Two or more plans on one state of the network.
pub struct Compared {
    pub stamp: Stamp,
    pub plans: Vec<Solved>,
    pub table: Comparison,
    /// Only two plans have one.
    pub difference: Option<Difference>,
}

/// The plans, and the state of the network.
type Inputs = (Vec<SavedPlan>, Stamp);

pub struct Comparing {
    pub choice: Choice,
    /// The kept plans as they last were, to follow a change of name.
    kept: Vec<SavedPlan>,
    /// `None` while too few plans are picked.
    wanted: Option<Inputs>,
    working: Option<(Inputs, Job<Compared>)>,
    done: Option<(Inputs, Result<Arc<Compared>, Failure>)>,
}

impl Comparing {
    /// The chosen plan and the latest ones; or if only one is kept, that and today's.
    pub fn new(project: &Project) -> Self {
        let mut plans: Vec<(usize, &SavedPlan)> = project.plans().iter().enumerate().collect();
        plans.sort_by_key(|(_, plan)| plan.chosen);
        plans.drain(..plans.len().saturating_sub(MOST_PLANS));
        plans.sort_by_key(|(index, _)| *index);
        let baseline = (plans.len() < 2).then(|| TODAY_NAME.to_owned());
        let names = baseline.into_iter().chain(plans.iter().map(|(_, plan)| plan.name.clone())).collect();
        let choice = Choice { names, same_weights: false };
        Self { choice, kept: project.plans().to_vec(), wanted: None, working: None, done: None }
    }

    /// The latest result that fits the network as it is. A newer one may be on its way.
    pub fn result(&self, project: &Project) -> Option<&Result<Arc<Compared>, Failure>> {
        let ((_, network), result) = self.done.as_ref().filter(|_| self.wanted.is_some())?;
        (*network == project.revision().network).then_some(result)
    }

    /// The result for just what is asked.
    pub fn finished(&self, project: &Project) -> Option<&Arc<Compared>> {
        self.result(project)?.as_ref().ok().filter(|_| !self.is_busy())
    }

    pub fn is_busy(&self) -> bool {
        self.wanted.is_some() && self.wanted.as_ref() != self.done.as_ref().map(|(inputs, _)| inputs)
    }

    pub fn refresh(&mut self, ctx: &Context, project: &Project) {
        if self.kept != project.plans() {
            self.follow(project);
        }
        if let Some(result) = self.working.as_ref().and_then(|(_, job)| job.poll()) {
            self.done = self.working.take().map(|(inputs, _)| (inputs, result.map(Arc::new)));
        }
        self.wanted = self.plans(project).map(|plans| (plans, project.revision().network));
        if let Some(inputs) = self.wanted.as_ref().filter(|_| self.is_busy() && self.working.is_none()) {
            let (plans, network, revision) = (inputs.0.clone(), project.network().clone(), project.revision());
            self.working = Some((inputs.clone(), Job::spawn(ctx, move || Compared::new(&plans, &network, revision))));
        }
    }

    fn follow(&mut self, project: &Project) {
        let before = std::mem::replace(&mut self.kept, project.plans().to_vec());
        for name in std::mem::take(&mut self.choice.names) {
            let now = match before.iter().find(|plan| plan.name == name) {
                Some(plan) => project.successor(plan, &before).map(|plan| plan.name.clone()),
                None => Some(name),
            };
            let names = &mut self.choice.names;
            names.extend(now.filter(|name| !names.contains(name)));
        }
    }

    /// Which plan is chosen is left out, since that changes no figure.
    fn plans(&self, project: &Project) -> Option<Vec<SavedPlan>> {
        let Choice { names, same_weights } = &self.choice;
        let first = names.iter().find_map(|name| project.plan_named(name))?;
        let weights = first.weights;
        let plan = |name: &String| match project.plan_named(name) {
            Some(plan) => SavedPlan { chosen: false, ..plan.under(if *same_weights { weights } else { plan.weights }) },
            None => SavedPlan::today(weights, &first.conditions),
        };
        (names.len() >= 2).then(|| names.iter().map(plan).collect())
    }
}

impl Compared {
    fn new(plans: &[SavedPlan], network: &Arc<Network>, revision: Revision) -> Result<Self, Failure> {
        let plans = plans.iter().map(|plan| plan.evaluate(network).map(|it| Solved::new(it, revision)));
        let plans: Vec<Solved> = plans.collect::<Result<_, _>>()?;
        let table = Comparison::of(&after_today(&without_today(&plans))?);
        let difference = match &plans[..] {
            [first, second] => first.difference_to(second),
            _ => None,
        };
        Ok(Self { stamp: Stamp::fresh(), plans, table, difference })
    }

    /// A plan's column in the table.
    pub fn column_of(&self, plan: usize) -> usize {
        let kept = self.plans[..=plan].iter().filter(|solved| !solved.record.is_today());
        if self.plans[plan].record.is_today() { 0 } else { kept.count() }
    }
}

/// Today's network is in every table as its baseline.
pub fn without_today(plans: &[Solved]) -> Vec<Evaluation> {
    plans.iter().filter(|solved| !solved.record.is_today()).map(|solved| Evaluation::clone(solved)).collect()
}
