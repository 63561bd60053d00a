//! Lower bounds on the cost of every design, mesh or tree. None relies on the triangle inequality where quotes break it.
//!
//! | bound | knows | a step takes |
//! |---|---|---|
//! | [`lower_bound`] | the shortest tree, and each site's first hop | n², once |
//! | [`Median`] | the shortest tree, and that only G sites are concentrators | n² |
//! | [`Arborescence`] | where concentrators, set-up and the way to them pull against each other; protection | n³ |
//!
//! The last two are Lagrangian relaxations, which [`Volume`] improves in slices between the rounds of a search. None
//! knows the capacities.
//!
//! **The shortest tree.** A design with G groups holds a spanning tree with exactly G − 1 primary trunks. The k-th
//! shortest edge of any spanning tree is no shorter than that of the shortest tree, so this one, with the dearer price
//! on its shortest edges, costs no more. With quotes each pair counts at its cheaper level.

mod arborescence;
mod flow;
mod median;
mod volume;

use arborescence::Arborescence;
use flow::Flow;
use median::Median;
use volume::Volume;

use super::matrix::pairs;
use super::subnet::spanning_tree;
use super::{Design, Level, Problem};
use crate::search::{Run, Stop};

/// Above this the arborescence takes too long to pass the median.
const MOST_SITES_FOR_ARBORESCENCE: usize = 160;
/// A bound within this share of the cost differs from it only by rounding.
const ROUNDING: f64 = 1e-10;

/// The quick bound.
pub(super) fn lower_bound(problem: &Problem) -> f64 {
    let (flow, sites) = (Flow::of(problem), problem.len());
    let mut first_hops: Vec<f64> = (0..sites).map(|site| flow.first_hop(site)).collect();
    first_hops.sort_by(f64::total_cmp);
    let with_groups = |(groups, setup): (usize, f64)| setup + first_hops[..sites - groups].iter().sum::<f64>();
    flow.base + setups(problem).into_iter().map(with_groups).fold(f64::INFINITY, f64::min)
}

/// Each allowed number of groups, with the least that its trunks and concentrators cost to build.
fn setups(problem: &Problem) -> Vec<(usize, f64)> {
    let Problem { km, primary, secondary, .. } = problem;
    let tree: Box<dyn Fn(usize) -> f64> = if problem.has_quotes() {
        let price = |level: Level, a: usize, b: usize| problem.setup_if_allowed(level, a, b);
        let cheaper = |a: usize, b: usize| price(Level::Primary, a, b).min(price(Level::Secondary, a, b));
        let all: f64 = spanning_tree(problem.len(), cheaper).into_iter().map(|(a, b)| cheaper(a, b)).sum();
        let surcharges = pairs(problem.len()).map(|(a, b)| price(Level::Primary, a, b) - cheaper(a, b));
        let surcharge = surcharges.filter(|it| it.is_finite()).reduce(f64::min).unwrap_or_default();
        Box::new(move |groups| all + (groups - 1) as f64 * surcharge)
    } else {
        let edges = spanning_tree(problem.len(), |a, b| km[a][b]);
        let mut lengths: Vec<f64> = edges.into_iter().map(|(a, b)| km[a][b]).collect();
        lengths.sort_by(f64::total_cmp);
        if primary.setup < secondary.setup {
            lengths.reverse();
        }
        Box::new(move |groups| {
            let rates = |place: usize| if place + 1 < groups { primary } else { secondary };
            lengths.iter().enumerate().map(|(place, &km)| rates(place).setup_of(km)).sum()
        })
    };
    problem.group_range().map(|groups| (groups, tree(groups) + groups as f64 * primary.per_site)).collect()
}

/// The relaxations of one problem, between two slices of work on them.
pub(super) struct Relaxations<'a> {
    problem: &'a Problem,
    /// The quicker first. They are built at the first slice that can afford it.
    duals: Option<Vec<Volume<'a>>>,
}

impl<'a> Relaxations<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self { problem, duals: None }
    }

    /// Does about that much work, in the units of the search, and offers the bounds. It needs a design to aim at.
    pub fn improve(&mut self, mut work: f64, run: &Run<Design>, stop: Stop) {
        let (problem, cost) = (self.problem, -run.best_objective());
        if !cost.is_finite() || stop() || self.duals.is_none() && work < problem.len().pow(2) as f64 / 20.0 {
            return;
        }
        let duals = self.duals.get_or_insert_with(|| {
            let flow = Flow::of(problem);
            let access = flow.access_costs();
            let is_small = problem.len() <= MOST_SITES_FOR_ARBORESCENCE;
            let arborescence = is_small.then(|| Volume::new(Arborescence::new(problem, flow.base, &access)));
            [Volume::new(Median::new(flow.base, access, setups(problem)))].into_iter().chain(arborescence).collect()
        });
        for dual in duals {
            work -= dual.ascend(cost, work, stop);
            run.offer_bound_within(-dual.bound(), ROUNDING * cost);
        }
    }
}

/// Each relaxation's bound once it no longer gains, when it aims at that cost.
#[cfg(test)]
pub(super) fn converged(problem: &Problem, cost: f64, work: f64) -> [f64; 2] {
    let flow = Flow::of(problem);
    let arborescence = Volume::new(Arborescence::new(problem, flow.base, &flow.access_costs()));
    [Volume::new(Median::new(flow.base, flow.access_costs(), setups(problem))), arborescence].map(|mut dual| {
        dual.ascend(cost, work, &|| false);
        dual.bound()
    })
}
