//! The table of the analyses that the window offers.

use egui::Ui;

use super::tab::Page;
use crate::planning::analysis::Task;
use crate::planning::analysis::availability::Assumptions;
use crate::planning::analysis::rollout::Pace;
use crate::planning::{Error, Evaluation};
use crate::report::questions::Reportable;

/// Its place in [`TOPICS`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Topic(pub(super) usize);

/// What the pages' controls ask for. Each analysis reads its own.
#[derive(Clone, Copy, Debug)]
pub struct Parameters {
    pub pace: Pace,
    pub assumptions: Assumptions,
}

pub(super) type Answer = Box<dyn Reportable>;
/// Takes an unfinished answer.
pub(super) type SoFar<'a> = &'a (dyn Fn(Answer) + Sync);
type Analyse = fn(&Evaluation, Parameters, &Task, SoFar) -> Result<Answer, Error>;

pub(super) struct Row {
    pub name: &'static str,
    pub button: &'static str,
    pub purpose: &'static str,
    /// A search keeps to the time limit, and may be run again. The others start by themselves on small networks.
    pub is_search: bool,
    /// `None` for the curve and the price of safety, which need no plan.
    pub analyse: Option<Analyse>,
    /// Why it cannot be asked about a plan.
    pub objection: fn(&Evaluation) -> Option<&'static str>,
    pub page: fn(&mut Page, &mut Ui),
}

const AVAILABILITY: &str = "Availability";

pub(super) const TOPICS: &[Row] = &[
    Row {
        name: "Curve",
        button: "Trace the curve",
        purpose: "What each budget buys, from nothing to full service.",
        is_search: true,
        analyse: None,
        objection: |_| None,
        page: |page, ui| page.curve(ui),
    },
    Row {
        name: "Safety",
        button: "Price the safety",
        purpose: "The least cost for each limit on the worst outage. The Plan panel says what to serve, and what may fail.",
        is_search: true,
        analyse: None,
        objection: |_| None,
        page: |page, ui| page.safety(ui),
    },
    Row {
        name: "Roll-out",
        button: "Find the order",
        purpose: "The order in which to build the shown plan's sites or links.",
        is_search: true,
        analyse: Some(|plan, asked, task, so_far| {
            Ok(Box::new(plan.roll_out(asked.pace, task, |it| so_far(Box::new(it.clone())))?))
        }),
        objection: |plan| match plan.purchases() {
            _ if plan.backbone().is_some() => Some("This needs a plan of fibre sites or of links."),
            Some(it) => (it.plan.bought.is_empty() && plan.new_sinks.is_empty() && plan.cost == 0.0)
                .then_some("This needs a plan that buys something."),
            None => plan.new_sinks.is_empty().then_some("Run first: this needs a plan with new sites."),
        },
        page: |page, ui| page.rollout(ui),
    },
    Row {
        name: "Outages",
        button: "Rank the outages",
        purpose: "What is lost when a link, a tower or a fibre fails.",
        is_search: false,
        analyse: Some(|plan, _, task, _| Ok(Box::new(plan.outages(task)?))),
        objection: |_| None,
        page: |page, ui| page.outages(ui),
    },
    Row {
        name: AVAILABILITY,
        button: "Work out the year",
        purpose: "For how many minutes a year each tower is without service, from rain and failures.",
        is_search: false,
        analyse: Some(|plan, asked, task, _| Ok(Box::new(plan.availability(asked.assumptions, task)?))),
        objection: |plan| plan.backbone().map(|_| "This needs a plan of fibre sites or of links."),
        page: |page, ui| page.availability(ui),
    },
    Row {
        name: "Growth",
        button: "Find the limit",
        purpose: "How far the loads can grow, and which links give out first.",
        is_search: false,
        analyse: Some(|plan, _, task, _| Ok(Box::new(plan.growth(task)?))),
        objection: |_| None,
        page: |page, ui| page.growth(ui),
    },
    Row {
        name: "Why?",
        button: "Explain the plan",
        purpose: "Why towers are unserved, and what each site and full link is worth.",
        is_search: false,
        analyse: Some(|plan, _, task, _| Ok(Box::new(plan.why(&[], task)?))),
        objection: |_| None,
        page: |page, ui| page.why(ui),
    },
];

impl Row {
    /// Whether its answer depends on more than a plan does, such as the towers' positions and the climate.
    pub fn reads_whole_network(&self) -> bool {
        self.name == AVAILABILITY
    }
}

impl Topic {
    pub(super) const SAFETY: Self = Self(1);

    pub(super) fn row(self) -> &'static Row {
        &TOPICS[self.0]
    }
}
