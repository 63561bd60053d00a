//! All that panels read.

use std::sync::Arc;

use egui::Context;

use super::analysis::Analyses;
use super::canvas::Scene;
use super::compare::Comparing;
use super::job::Job;
use super::planner::Planner;
use super::plans::{PlanList, Queue};
use super::preferences::Preferences;
use super::terrain::{self, TerrainState};
use crate::estimate::roads::OwnRoutes;
use crate::estimate::terrain::Terrain;
use crate::estimate::{self, Lack, sight};
use crate::formats::ImportReport;
use crate::network::{Bandwidth, Coordinates, Figure, Finding, FindingKind, LinkClass, Network, Subject};
use crate::planning::analysis::{Trace, blocking_links};
use crate::project::{Item, Project, Selection, Solved, Stamp};

/// What the primary button does on the canvas.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tool {
    Select,
    Box,
    Tower,
    Link,
    Fibre,
}

/// A line over the map. News goes by itself; a problem stays until it is dismissed, or the next edit.
#[derive(Clone, Debug)]
pub struct Notice {
    pub text: String,
    pub is_problem: bool,
}

/// The traffic of the one selected tower: what it sends, or if it has fibre, what it takes.
#[derive(Debug)]
pub struct Focus {
    pub trace: Trace,
    /// The full links that keep the rest of its traffic from fibre.
    pub blocking: Vec<usize>,
    made_from: [Stamp; 2],
}

/// What a look over the whole network shows.
#[derive(Default)]
pub struct Review {
    findings: Vec<Finding>,
    /// Whether some loads, capacities or prices are defaults rather than data.
    pub has_assumed_figures: bool,
    /// Whether no link has anything to buy.
    pub lacks_options: bool,
    /// Where towers with a place on Earth have no link in service, whether no fibre route is on offer, and no hop.
    pub lacks_routes: bool,
    pub lacks_hops: bool,
    pub lacks_prizes: bool,
    /// Whether a link with an assumed capacity says enough of its radio to be rated.
    pub can_rate_links: bool,
    pub offers_fibre_and_radio: bool,
    pub fades_in_rain: bool,
    pub has_peaks: bool,
    /// If it has routes along roads: the number of its other towers and links, and the routes' metres.
    pub roads: Option<([usize; 2], f64)>,
    pub own_routes: Option<OwnRoutes>,
    pub has_outdated_roads: bool,
    pub lacks: Vec<Lack>,
    /// The figures whose estimates no longer fit the network.
    pub outdated: Vec<Figure>,
}

impl Review {
    fn of(network: &Network, terrain: &Terrain) -> Self {
        let mut findings = network.findings();
        findings.extend(sight::blocked_links(network, terrain).unwrap_or_else(|cause| {
            let message = format!("the links' line of sight cannot be checked: {cause}");
            vec![Finding { kind: FindingKind::Blocked, subject: Subject::Network, message }]
        }));
        // One line in the list of lacks says that for all of them.
        findings.retain(|finding| finding.kind != FindingKind::NoLink || !network.links.is_empty());
        let lacks = estimate::lacks(network);
        let is_bare = network.coordinates == Coordinates::Degrees
            && network.towers.len() > 1
            && network.total_capacity() == Bandwidth::ZERO;
        Self {
            findings,
            has_assumed_figures: lacks.iter().any(|lack| matches!(lack, Lack::Figures(_))),
            lacks_options: network.links.iter().all(|link| link.options.is_empty()),
            lacks_routes: is_bare && !network.offers(LinkClass::Fibre),
            lacks_hops: is_bare && !network.offers(LinkClass::Legacy),
            lacks_prizes: estimate::lacks_prizes(network),
            can_rate_links: estimate::radio::can_rate_assumed_links(network),
            offers_fibre_and_radio: network.offers_fibre_and_radio(),
            fades_in_rain: network.fades_in_rain(),
            has_peaks: network.has_peaks(),
            roads: network.road_routes_m().map(|metres| (network.counts_without_roads(), metres)),
            own_routes: OwnRoutes::of(network).ok(),
            has_outdated_roads: estimate::roads::is_outdated(network),
            lacks,
            outdated: estimate::outdated_over(network, &crate::formats::terrain_of_rules(network)),
        }
    }
}

pub struct State {
    pub project: Project,
    /// It changes when another project takes this one's place.
    #[cfg(test)]
    pub opened: Stamp,
    pub scene: Scene,
    pub planner: Planner,
    pub analyses: Analyses,
    pub terrain: TerrainState,
    pub queue: Queue,
    pub plan_list: PlanList,
    /// `Some` while plans are shown side by side.
    pub comparing: Option<Comparing>,
    pub preferences: Preferences,
    pub tool: Tool,
    /// What the reader did with the file.
    pub import_report: ImportReport,
    selection: (Selection, Stamp),
    focus: Option<Focus>,
    /// With the state of the network that they are about.
    findings: (Stamp, Review),
    finding: Option<Job<(Stamp, Review)>>,
}

impl Notice {
    pub fn news(text: impl Into<String>) -> Self {
        Self { text: text.into(), is_problem: false }
    }

    pub fn problem(text: impl Into<String>) -> Self {
        Self { text: text.into(), is_problem: true }
    }
}

impl State {
    pub fn new(project: Project, scene: Scene, preferences: Preferences) -> Self {
        Self {
            planner: Planner::new(&project),
            analyses: Analyses::default(),
            terrain: TerrainState::default(),
            queue: Queue::default(),
            plan_list: PlanList::default(),
            comparing: None,
            project,
            #[cfg(test)]
            opened: Stamp::fresh(),
            scene,
            preferences,
            tool: Tool::Select,
            import_report: ImportReport::default(),
            selection: (Selection::default(), Stamp::fresh()),
            focus: None,
            findings: (Stamp::fresh(), Review::default()),
            finding: None,
        }
    }

    pub fn network(&self) -> &Arc<Network> {
        self.project.network()
    }

    pub fn selection(&self) -> &Selection {
        &self.selection.0
    }

    pub fn selection_stamp(&self) -> Stamp {
        self.selection.1
    }

    pub fn select(&mut self, selection: Selection) {
        if selection != self.selection.0 {
            self.selection = (selection, Stamp::fresh());
        }
    }

    /// The shown plan, if its indices are those of the network. Its figures may be out of date.
    pub fn drawable_plan(&self) -> Option<&Solved> {
        self.planner.shown().filter(|solved| solved.revision.indices == self.project.revision().indices)
    }

    /// The shown plan, if its figures are those of the network as it is.
    pub fn current_plan(&self) -> Option<&Solved> {
        self.planner.shown().filter(|_| self.planner.is_current(&self.project))
    }

    pub fn is_busy_with_plans(&self) -> bool {
        self.queue.is_busy() || self.plan_list.is_busy() || self.comparing.as_ref().is_some_and(Comparing::is_busy)
    }

    /// What the canvas shows: a what-if, or else the current plan.
    pub fn plan_on_canvas(&self) -> Option<&Solved> {
        self.analyses.view().map(|view| &view.solved).or(self.current_plan())
    }

    pub fn focus(&self) -> Option<&Focus> {
        self.focus.as_ref()
    }

    /// `None` while they are being worked out.
    pub fn findings(&self) -> Option<&[Finding]> {
        let (about, review) = &self.findings;
        (*about == self.project.revision().network).then_some(&review.findings)
    }

    /// It may lag a moment behind an edit.
    pub fn review(&self) -> &Review {
        &self.findings.1
    }

    /// For when the terrain's files have changed under a network that has not.
    pub fn review_again(&mut self) {
        (self.findings.0, self.finding) = (Stamp::fresh(), None);
    }

    /// Brings all that is derived from the project up to date, or sets that in motion.
    pub fn refresh(&mut self, ctx: &Context) -> Option<Notice> {
        self.scene.follow(&self.project);
        let notice = self.planner.refresh(ctx, &self.project);
        self.comparing.iter_mut().for_each(|comparing| comparing.refresh(ctx, &self.project));
        terrain::refresh(self, ctx);
        if let Some(found) = Job::finish(&mut self.finding) {
            self.findings = found.unwrap_or((self.project.revision().network, Review::default()));
        }
        if self.findings().is_none() && self.finding.is_none() && !self.terrain.is_opening() {
            let terrain = self.terrain.get().cloned().unwrap_or_default();
            let (about, network) = (self.project.revision().network, self.network().clone());
            self.finding = Some(Job::spawn(ctx, move || Ok((about, Review::of(&network, &terrain)))));
        }
        let old = self.focus.take();
        if let (Some(Item::Tower(tower)), Some(solved)) = (self.selection().single(), self.drawable_plan()) {
            let made_from = [self.selection_stamp(), solved.stamp];
            self.focus = old.filter(|old| old.made_from == made_from).or_else(|| {
                let routes = solved.routes.as_ref()?;
                let trace = if solved.is_sink[tower] { routes.served_by(tower) } else { routes.traffic_of(tower) };
                Some(Focus { trace, blocking: blocking_links(solved, tower), made_from })
            });
        }
        notice
    }
}
