//! How far the loads can grow before a plan runs out of capacity, and where it does.
//!
//! **Idea.** With all loads times a factor, a set of towers without unlimited fibre is a *cut*: what is served is at
//! most the capacity of the links that leave it and of the fibres in it, plus the loads outside it.
//! That is a line in the factor, and the traffic served
//! is the lowest of all these lines. The lowest cut only gains towers as the factor rises, and at each corner some
//! links give out.
//!
//! **Method.** Where two lines of the curve cross, a maximum flow either finds a lower line, or shows that the crossing
//! is a corner (Eisner and Severance). So each corner is exact, a ratio of a capacity to a load, and takes a few flows.

use super::trunks::Routing;
use super::{FlowModel, Study, Task};
use crate::graph::{FlowNetwork, MaxFlow};
use crate::network::Bandwidth;
use crate::planning::{Error, Evaluation};

/// How many corners are listed.
pub(super) const CORNERS: usize = 10;
/// How many steps the plot has.
const STEPS: usize = 32;

/// What a plan carries as all loads grow by one factor.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Growth {
    /// How traffic finds its way.
    pub model: FlowModel,
    /// The first places to run out, in the order that they do. None if no link ever does.
    pub bottlenecks: Vec<Bottleneck>,
    /// From a factor of zero upwards.
    pub samples: Vec<Sample>,
    /// The towers that have a load but no path to fibre. They are never served, and set no limit.
    pub cut_off: Vec<usize>,
}

/// Links and fibres that are all full at one factor, so that the towers behind them cannot grow any more.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bottleneck {
    /// The factor on all loads.
    pub factor: f64,
    /// The links that give out.
    pub links: Vec<usize>,
    /// The sites whose fibre gives out.
    pub fibres: Vec<usize>,
    /// Those that were not short before.
    pub towers: Vec<usize>,
}

/// One point of the plot.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Sample {
    /// The factor on all loads.
    pub factor: f64,
    /// All the traffic at that factor.
    pub offered_mbps: f64,
    /// The part of it that is carried.
    pub served_mbps: f64,
}

impl Growth {
    /// The largest factor at which every tower that can reach fibre is served in full; `None` if any factor will do.
    pub fn limit(&self) -> Option<f64> {
        self.bottlenecks.first().map(|first| first.factor)
    }
}

struct Cut {
    inside: Vec<bool>,
    /// Of the links that leave it and of the fibres in it, in kbit/s.
    capacity: i64,
    /// Of the towers in it, in kbit/s at a factor of one.
    load: i64,
}

/// The loads that need links or limited fibre, and have a path to fibre.
struct Demand<'a> {
    study: &'a Study,
    sinks: Vec<usize>,
    /// For each sink whose fibre is limited, its capacity in kbit/s.
    limits: Vec<Option<i64>>,
    loads: Vec<i64>,
    /// Flows count in this fraction of a kbit/s, so that rounding the grown loads does not matter.
    resolution: i64,
}

impl Demand<'_> {
    /// The lowest cut at this factor, which may be infinite.
    fn cut_at(&self, factor: f64) -> Cut {
        let (network, plain) = (self.study.network(), &self.study.problem.graph);
        let grown = |(tower, &load): (usize, &i64)| {
            let more_than_can_leave =
                (plain.capacity_at(tower) + self.limits[tower].unwrap_or(0)) * self.resolution + 1;
            ((load as f64 * self.resolution as f64 * factor) as i64).min(more_than_can_leave)
        };
        let links = network.links.iter().map(|link| (link.from, link.to, link.capacity.kbps() * self.resolution));
        let graph = FlowNetwork::of_links(self.loads.iter().enumerate().map(grown).collect(), links)
            .with_sink_limits(self.limits.iter().map(|&limit| Some(limit? * self.resolution)));
        let flow = MaxFlow::dinic(&graph, self.sinks.iter().copied());
        let inside = graph.reachable(|tower| flow.unserved(tower) > 0, |half| flow.residual().room(half.arc) > 0);
        let leaving = network.links.iter().filter(|link| inside[link.from] != inside[link.to]);
        let fibres = self.limits.iter().zip(&inside).filter_map(|(limit, &inside)| limit.filter(|_| inside));
        Cut {
            capacity: leaving.map(|link| link.capacity.kbps()).chain(fibres).sum(),
            load: self.loads.iter().zip(&inside).filter(|(_, inside)| **inside).map(|(load, _)| load).sum(),
            inside,
        }
    }

    fn bottlenecks(&self, task: &Task) -> Result<Vec<Bottleneck>, Error> {
        let mut passed = Cut { inside: vec![false; self.loads.len()], capacity: 0, load: 0 };
        let mut ahead = vec![self.cut_at(f64::INFINITY)];
        let mut found: Vec<Bottleneck> = Vec::new();
        while let Some(next) = ahead.pop().filter(|next| next.load > passed.load) {
            task.go_on()?;
            let (capacity, load) = (next.capacity - passed.capacity, next.load - passed.load);
            let factor = capacity as f64 / load as f64;
            let lowest = self.cut_at(factor);
            let is_lower = i128::from(lowest.capacity - passed.capacity) * i128::from(load)
                < i128::from(lowest.load - passed.load) * i128::from(capacity);
            if is_lower && passed.load < lowest.load && lowest.load < next.load {
                ahead.extend([next, lowest]);
                continue;
            }
            let corner = self.corner(factor, &passed, &next);
            if let Some(same) = found.last_mut().filter(|last| factor <= last.factor * (1.0 + 1e-12)) {
                same.links.extend(corner.links);
                same.fibres.extend(corner.fibres);
                same.towers.extend(corner.towers);
            } else if found.len() == CORNERS {
                break;
            } else {
                found.push(corner);
            }
            task.report(0.5 * found.len() as f64 / CORNERS as f64);
            passed = next;
        }
        Ok(found)
    }

    fn corner(&self, factor: f64, before: &Cut, after: &Cut) -> Bottleneck {
        let links = &self.study.network().links;
        let leaves = |cut: &Cut, link: usize| cut.inside[links[link].from] != cut.inside[links[link].to];
        let gives_out =
            |&link: &usize| links[link].capacity > Bandwidth::ZERO && leaves(after, link) && !leaves(before, link);
        let joining = (0..self.loads.len()).filter(|&tower| after.inside[tower] && !before.inside[tower]);
        Bottleneck {
            factor,
            links: (0..links.len()).filter(gives_out).collect(),
            fibres: joining.clone().filter(|&tower| self.limits[tower].is_some()).collect(),
            towers: joining.filter(|&tower| self.loads[tower] > 0).collect(),
        }
    }
}

impl Evaluation {
    /// How far its loads can grow, and which links give out first.
    ///
    /// # Errors
    /// If the task is stopped.
    pub fn growth(&self, task: &Task) -> Result<Growth, Error> {
        match self.backbone() {
            Some(backbone) => Ok(Routing::of(backbone, 1.0).growth()),
            None => Ok(Growth { model: self.flow_model(), ..analyse(&self.study()?, task)? }),
        }
    }
}

/// Where the plot is sampled.
pub(super) fn factors(bottlenecks: &[Bottleneck]) -> Vec<f64> {
    let limit = bottlenecks.first().map(|first| first.factor);
    let end = (2.0 * limit.unwrap_or(0.0)).max(3.0);
    let mut factors: Vec<f64> =
        (0..=STEPS).map(|step| end * step as f64 / STEPS as f64).chain(limit).chain([1.0]).collect();
    factors.sort_by(f64::total_cmp);
    factors.dedup();
    factors
}

pub(super) fn analyse(study: &Study, task: &Task) -> Result<Growth, Error> {
    let (network, is_sink, all_loads) = (study.network(), study.is_sink(), study.problem.graph.loads());
    let towers = || 0..is_sink.len();
    let sinks: Vec<usize> = towers().filter(|&tower| is_sink[tower]).collect();
    let is_connected = study.problem.graph.reachable(|tower| is_sink[tower], |_| true);
    let limits: Vec<_> =
        towers().map(|tower| study.problem.graph.sink_limit(tower).filter(|_| is_sink[tower])).collect();
    let is_bottomless = |tower: usize| is_sink[tower] && limits[tower].is_none();
    let loads = towers().map(|tower| if is_connected[tower] && !is_bottomless(tower) { all_loads[tower] } else { 0 });
    let capacity = network.total_capacity().kbps() + limits.iter().flatten().sum::<i64>();
    let resolution = (i64::MAX / 8 / (capacity + 1)).max(1);
    let demand = Demand { study, loads: loads.collect(), sinks, limits, resolution };
    let bottlenecks = demand.bottlenecks(task)?;

    let reachable: i64 = towers().filter(|&tower| is_connected[tower]).map(|tower| all_loads[tower]).sum();
    let samples = task.part(0.5, 1.0).map(&(), &factors(&bottlenecks), |(), &factor| {
        let cut = demand.cut_at(factor);
        let served_kbps = cut.capacity as f64 + factor * (reachable - cut.load) as f64;
        Sample { factor, offered_mbps: factor * study.plan.total_load.mbps(), served_mbps: served_kbps / 1000.0 }
    })?;
    let cut_off = towers().filter(|&tower| !is_connected[tower] && all_loads[tower] > 0).collect();
    Ok(Growth { model: FlowModel::MaximumFlow, bottlenecks, samples, cut_off })
}
