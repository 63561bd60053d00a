//! What sites cost when they are dug together: a Steiner tree that joins them to today's fibre.
//!
//! **Method.** The shortest-path heuristic of Takahashi and Matsuyama, and then a short run of the solver for links,
//! unless the graph is large. The same sites always get the same trenches.

use super::graph::RoadGraph;
use super::own_routes::OwnRoutes;
use super::skeleton::{Better, Skeleton, way_back};
use crate::expansion::{self, Brief, Method, Problem};
use crate::graph::{Arc, Dijkstra};
use crate::network::{Bandwidth, Figure, HasFigures, Link, LinkOption, Network, Position, Provenance};
use crate::network::{RoadClass, Role, Rule, Stretch, Tower};
use crate::search::Settings;

/// The solver gets graphs of up to this many edges, and makes this many moves.
const EFFORT: (usize, u64) = (30_000, 3000);
const GOOD_ENOUGH: f64 = 0.005;

/// A trench from one fork or site to the next.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trench {
    /// Its vertices.
    pub course: Vec<Position>,
    /// Its length.
    pub metres: f64,
    /// What digging it costs, with no site's fixed price.
    pub cost: f64,
    pub(crate) stretches: Vec<Stretch>,
}

/// The trenches that some sites can share. They are the best that a short search found, with no proof.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trenches {
    /// The towers that they join to fibre: those of the given ones whose costs were estimated along the roads.
    pub sites: Vec<usize>,
    /// No two overlap.
    pub trenches: Vec<Trench>,
    /// The price of the trenches, and the fixed price of each site.
    pub cost: f64,
    /// What the same sites cost with a route each.
    pub cost_apart: f64,
    /// The fixed price of one site.
    pub(crate) fixed: f64,
}

impl Trenches {
    /// `None` unless one of these towers has its cost from [`Rule::RoadDistance`].
    pub fn to(network: &Network, towers: &[usize]) -> Option<Self> {
        let &Rule::RoadDistance { fixed, per_km } = network.estimates.rule_for(Figure::Cost)? else { return None };
        towers.first()?;
        let (graph, own) = (RoadGraph::of(network).ok()?, OwnRoutes::of(network).ok()?);
        let routed = |&index: &usize| {
            let tower = network.towers.get(index).filter(|it| it.provenance(Figure::Cost) == Provenance::Estimated)?;
            Some((index, graph.place_of(tower)?, own.priced_m(tower)?))
        };
        let routed = Some(towers.iter().filter_map(routed).collect::<Vec<_>>()).filter(|it| !it.is_empty())?;
        let (places, sources) = (routed.iter().map(|it| it.1).collect::<Vec<_>>(), graph.sources(network));
        let mut is_terminal = vec![false; graph.feeds.end];
        places.iter().chain(&sources).for_each(|&node| is_terminal[node] = true);
        let skeleton = graph.skeleton.reduced(&is_terminal, Better::Cheaper);

        let priced_m = |edges: &Vec<usize>| edges.iter().map(|&edge| skeleton.edges[edge].priced_m).sum::<f64>();
        let grown = grow(&skeleton, &sources, &places);
        let tree = solve(&skeleton, &sources, &places).filter(|it| priced_m(it) < priced_m(&grown)).unwrap_or(grown);
        let mut is_gone = vec![true; skeleton.edges.len()];
        tree.into_iter().for_each(|edge| is_gone[edge] = false);
        let (tree, mut trenches) = (skeleton.without(&is_gone, &is_terminal), Vec::new());
        for edge in 0..tree.edges.len() {
            let pieces: Vec<Arc> = tree.pieces(Arc::along(edge)).collect();
            for dug in pieces.split(|&piece| graph.is_in_service(piece)) {
                let (course, stretches) =
                    (graph.course(dug.iter().copied()), graph.stretches(dug.iter().copied(), per_km));
                let [metres, cost] = stretches.iter().fold([0.0; 2], |sum, it| [sum[0] + it.metres, sum[1] + it.cost]);
                trenches.extend((course.len() > 1).then_some(Trench { course, metres, cost, stretches }));
            }
        }
        let all_fixed = fixed * routed.len() as f64;
        Some(Self {
            cost: trenches.iter().fold(all_fixed, |sum, trench| sum + trench.cost),
            cost_apart: routed.iter().fold(all_fixed, |sum, it| sum + it.2 * per_km / 1000.0),
            sites: routed.into_iter().map(|it| it.0).collect(),
            trenches,
            fixed,
        })
    }

    /// The length of all of them.
    pub fn metres(&self) -> f64 {
        self.trenches.iter().fold(0.0, |sum, trench| sum + trench.metres)
    }

    /// The fixed prices count with the drops.
    pub(crate) fn stretches(&self) -> Vec<Stretch> {
        let fixed = Stretch { class: RoadClass::Drop, metres: 0.0, cost: self.fixed * self.sites.len() as f64 };
        Stretch::totals(self.trenches.iter().flat_map(|trench| &trench.stretches).copied().chain([fixed]))
    }
}

/// Joins the nearest site to the tree, again and again. One search serves, since distances only fall.
pub(super) fn grow(skeleton: &Skeleton, sources: &[usize], places: &[usize]) -> Vec<usize> {
    let (count, mut tree) = (skeleton.graph.node_count(), Vec::new());
    let (mut search, mut is_waiting) = (Dijkstra::new(count), vec![false; count]);
    places.iter().for_each(|&place| is_waiting[place] = true);
    sources.iter().for_each(|&source| _ = search.relax(source, 0.0, None));
    while let Some(node) = skeleton.advance(&mut search) {
        if std::mem::take(&mut is_waiting[node]) {
            for arc in way_back(&skeleton.graph, &search, node) {
                tree.push(arc.edge());
                search.label(skeleton.graph.tail(arc), 0.0, None);
                search.enqueue(skeleton.graph.tail(arc));
            }
        }
    }
    tree
}

fn solve(skeleton: &Skeleton, sources: &[usize], places: &[usize]) -> Option<Vec<usize>> {
    if places.len() < 2 || skeleton.edges.len() > EFFORT.0 {
        return None;
    }
    let tower = |node: usize| Tower { role: Role::Junction, ..Tower::new(node.to_string()) };
    let mut network = Network { towers: (0..skeleton.graph.node_count()).map(tower).collect(), ..Network::default() };
    places.iter().for_each(|&place| network.towers[place].role = Role::Candidate);
    sources.iter().for_each(|&source| network.towers[source].role = Role::Existing);
    network.links.extend(skeleton.edges.iter().map(|edge| Link {
        options: vec![LinkOption::new(None, edge.priced_m)],
        ..Link::new(edge.ends[0], edge.ends[1], Bandwidth::ZERO)
    }));
    let settings =
        Settings { threads: Some(1), iteration_limit: Some(EFFORT.1), gap: Some(GOOD_ENOUGH), ..Settings::default() };
    let problem = Problem::new(network.into(), Brief::default()).ok()?;
    let outcome = expansion::solve(&problem, &Method::default(), &settings, |_| {}).ok()?;
    Some(outcome.best.bought.iter().map(|purchase| purchase.link).collect())
}
