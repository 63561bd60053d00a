//! How to join sites in two levels.

use std::sync::{Arc, OnceLock};

use super::shared_roads::{self, SharedRoad};
use super::{Job, Report, Solution, ids, if_stopped, note};
use crate::estimate::roads::TrunkRoads;
use crate::hierarchy::{self, Blueprint, Brief, Design, Group, Level, Problem, Site, Trunk, TrunkStatus};
use crate::network::{Bandwidth, Link, Network, Role};
use crate::planning::analysis::outages::Fault;
use crate::planning::analysis::trunks::Routing;
use crate::planning::evaluation::Traffic;
use crate::planning::{Error, Options, Plan, Request, SavedPlan};
use crate::search::{Outcome, Settings};

#[derive(Clone, Debug)]
pub(crate) struct Backbone {
    /// Its capacities are what the headroom leaves.
    pub problem: Arc<Problem>,
    pub design: Arc<Design>,
    capacities: [Bandwidth; 2],
    /// `None` if its trunks are straight.
    pub roads: Option<Arc<TrunkRoads>>,
    shared_roads: OnceLock<Arc<[SharedRoad]>>,
}

impl Backbone {
    fn new((problem, capacities, roads): Asked, design: Arc<Design>) -> Self {
        Self { problem, design, capacities, roads, shared_roads: OnceLock::new() }
    }

    /// The pairs of trunks that should protect each other but follow one road, the longest first.
    pub fn shared_roads(&self) -> &[SharedRoad] {
        self.shared_roads.get_or_init(|| shared_roads::find(self).into())
    }

    /// What is lost if both trunks of a pair are cut.
    pub fn lost_together(&self, pairs: impl Iterator<Item = [usize; 2]>) -> Vec<Bandwidth> {
        let routing = Routing::of(self, 1.0);
        pairs.map(|pair| routing.lost(&pair.map(Fault::Link))).collect()
    }

    pub fn overloaded(&self) -> usize {
        self.design.trunks.iter().filter(|trunk| trunk.load > self.problem.capacity(trunk.level)).count()
    }

    pub(in crate::planning) fn with_design(&self, design: Design) -> Self {
        Self { design: design.into(), ..self.clone() }
    }

    /// The trunks as links, in their order.
    pub fn links(&self) -> Vec<Link> {
        let ends = self.design.trunks.iter().map(|trunk| [trunk.from, trunk.to]);
        let mut courses = self.roads.as_ref().map(|roads| roads.courses(ends)).unwrap_or_default().into_iter();
        let link = |trunk: &Trunk| Link {
            course: courses.next().unwrap_or_default(),
            ..Link::new(trunk.from, trunk.to, self.problem.capacity(trunk.level))
        };
        self.design.trunks.iter().map(link).collect()
    }

    /// `demands` gives the ends of each, its traffic, and the part of that which is lost.
    pub(in crate::planning) fn traffic_of(
        &self,
        demands: impl Iterator<Item = ([usize; 2], [Bandwidth; 2])>,
    ) -> Traffic {
        let mut network = Network { links: self.links(), adjusted: None, ..Network::clone(self.network()) };
        network.towers.iter_mut().for_each(|tower| (tower.load, tower.role) = (Bandwidth::ZERO, Role::Candidate));
        let mut served = vec![Bandwidth::ZERO; network.towers.len()];
        let [mut served_load, mut total_load] = [Bandwidth::ZERO; 2];
        for (ends, [traffic, lost]) in demands {
            (served_load, total_load) = (served_load + traffic - lost, total_load + traffic);
            for end in ends {
                (served[end], network.towers[end].load) =
                    (served[end] + traffic - lost, network.towers[end].load + traffic);
            }
        }
        let flow = self.design.trunks.iter().map(|trunk| trunk.load).collect();
        Traffic { network: network.into(), new_sinks: Vec::new(), served, flow, served_load, total_load }
    }
}

impl Job for Backbone {
    fn network(&self) -> &Arc<Network> {
        self.problem.network()
    }

    fn plan(&self) -> Plan {
        let (network, Blueprint { groups, trunks, detours }) = (self.network(), self.design.blueprint());
        let led = |Group { concentrator, members }: &Group| {
            ids(network, [concentrator].into_iter().chain(members.iter().filter(|&it| it != concentrator)))
        };
        Plan {
            groups: groups.iter().map(led).collect(),
            trunks: trunks.iter().map(|&(from, to)| [from, to].map(|end| network.towers[end].id.clone())).collect(),
            detours: detours.iter().map(|path| ids(network, path)).collect(),
            capacities: Some(self.capacities),
            ..Plan::default()
        }
    }

    fn cost(&self) -> f64 {
        self.design.cost
    }

    fn traffic(&self) -> Traffic {
        // Here, so that the window's thread finds them ready.
        self.shared_roads();
        match self.overloaded() {
            0 => self.traffic_of(self.problem.demands().map(|(from, to, it)| ([from, to], [it, Bandwidth::ZERO]))),
            _ => Routing::of(self, 1.0).traffic(&[]).1,
        }
    }
}

/// A backbone but for its design.
type Asked = (Arc<Problem>, [Bandwidth; 2], Option<Arc<TrunkRoads>>);

/// With the trunks' full capacities: the brief's, or else those `built`, or else ones that fit the demands.
fn problem(
    network: Arc<Network>,
    brief: Brief,
    options: &Options,
    built: Option<[Bandwidth; 2]>,
) -> Result<Asked, Error> {
    let (conditions, indices) = (network.conditions(), network.tower_indices());
    let site = |(id, traffic): &(String, Bandwidth)| {
        let tower = *indices.get(id.as_str()).ok_or_else(|| Error::UnknownTower(id.clone()))?;
        let grows = conditions.growing.as_ref().is_none_or(|ids| ids.contains(id));
        let kbps = traffic.kbps() as f64 * if grows { conditions.load_factor() } else { 1.0 };
        Ok(Site { tower, traffic: Bandwidth::from_kbps(kbps.round() as i64) })
    };
    let sites = options.sites.as_ref().map(|sites| sites.iter().map(site).collect::<Result<Vec<_>, Error>>());
    let problem = Problem::new(network.clone(), brief, sites.transpose()?.as_deref())?;
    let mut problem = options.groups.clone().into_iter().try_fold(problem, Problem::with_group_range)?;
    let towers: Vec<usize> = problem.sites().iter().map(|site| site.tower).collect();
    let roads = network.estimates.roads.as_ref().map(|_| TrunkRoads::new(&network, &towers)).transpose();
    let roads = roads.map_err(|cause| hierarchy::Error::Sites(cause.to_string()))?.map(Arc::new);
    if let Some(roads) = &roads {
        problem = problem.with_lengths(&roads.lengths_m());
    }
    let problem = problem.with_protection(options.protection).with_prices(options.prices.clone())?;
    let open = built.unwrap_or_else(|| problem.fitted_capacities(conditions.link_use_percent / 100.0));
    let capacities = [0, 1].map(|level| brief.tariff(Level::ALL[level]).capacity.unwrap_or(open[level]));
    Ok((
        problem.with_capacities(capacities.map(|full| conditions.usable(full.max(Bandwidth::ZERO)))).into(),
        capacities,
        roads,
    ))
}

pub(super) fn solve(
    network: Arc<Network>,
    brief: Brief,
    request: &Request,
    settings: &Settings,
    report: Report,
) -> Result<Outcome<Solution>, Error> {
    let (method, asked) = (request.algorithm.parse()?, problem(network, brief, &request.options, None)?);
    let solution = |design| Solution::Backbone(Backbone::new(asked.clone(), design)).into();
    Ok(hierarchy::solve(&asked.0, &method, settings, |now| report(if_stopped(now).map(solution)))?.map(solution))
}

pub(super) fn restore(
    network: Arc<Network>,
    brief: Brief,
    saved: &SavedPlan,
    notes: &mut Vec<String>,
) -> Result<Solution, Error> {
    let (indices, plan) = (network.tower_indices(), &saved.rest);
    let index = |id: &String| indices.get(id.as_str()).copied();
    let group = |ids: &Vec<String>| {
        // `restore` replaces a concentrator that is no site.
        let concentrator = ids.first().and_then(index).unwrap_or(usize::MAX);
        Group { concentrator, members: ids.iter().filter_map(index).collect() }
    };
    let blueprint = Blueprint {
        groups: plan.groups.iter().map(group).collect(),
        trunks: plan.trunks.iter().filter_map(|[from, to]| index(from).zip(index(to))).collect(),
        detours: plan.detours.iter().filter_map(|path| path.iter().map(index).collect()).collect(),
    };
    let asked = problem(network.clone(), brief, &saved.options, plan.capacities)?;
    let mut design = asked.0.restore(&blueprint)?;
    let is_as_made = saved.is_current(&network) && network.conditions() == saved.conditions;
    (design.among_trees, design.unprotected_cost) = (saved.among_trees, saved.unprotected_cost.filter(|_| is_as_made));
    let backbone = Backbone::new(asked, design.into());
    let overloaded = Some(backbone.overloaded()).filter(|&count| count > 0);
    notes.extend(overloaded.map(|count| format!("The traffic is now over the capacity of {count} of the trunks.")));
    let Backbone { problem, design, .. } = &backbone;
    let name = |trunk: &Trunk| [trunk.from, trunk.to].map(|end| network.towers[end].label()).join(" – ");
    let fatal: Vec<String> = problem.fatal_cuts(design).map(|trunk| name(&design.trunks[trunk])).collect();
    notes.extend(note("It is no longer protected against a cut of", &fatal));
    let barred = design.trunks.iter().filter(|trunk| trunk.status == TrunkStatus::Barred);
    notes.extend(note("It now needs barred trunks", &barred.map(name).collect::<Vec<_>>()));
    Ok(Solution::Backbone(backbone))
}
