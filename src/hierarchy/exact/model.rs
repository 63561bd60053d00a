//! The whole problem as a mixed-integer linear program.
//!
//! **Model.** A binary for each edge and level, and one for each site and concentrator that it may have; naming a group
//! by its concentrator leaves no symmetry. Each demand sends one unit along directed arcs. The thesis fixes only the
//! undirected flow at each site, which lets a demand split or never arrive once there are rings. In a tree the path is
//! unique, so only a mesh needs the arcs to be binary.
//!
//! **Invariant.** Only the groups and the edges are taken from the solver; loads and cost are worked out afresh. The
//! mesh model may send two demands between the same concentrators different ways, which a design does not. Its bound
//! holds all the same.
//!
//! **Cost.** About n⁴ variables.
//!
//! **Source.** Thomadsen 2002, section 7.1.

use crate::hierarchy::matrix::{SquareMatrix, pairs};
use crate::hierarchy::subnet::{Edge, Grouping, Subnet, Topology};
use crate::hierarchy::{Design, Level, Problem};
use crate::milp::{self, Backend, Column, Found, Model, Relation, Sense, Variable};
use crate::search::Run;

pub(in crate::hierarchy) const MOST_SITES: usize = if cfg!(feature = "highs") { 8 } else { 6 };
/// A bound within this share of the cost differs from it only by the solver's tolerances.
const TOLERANCE: f64 = 1e-8;

pub(in crate::hierarchy) fn search(problem: &Problem, among_trees: bool, run: &Run<Design>) {
    let mut builder = Builder::new(problem);
    builder.add_groups(among_trees);
    builder.add_paths(among_trees);
    let Builder { model, belongs, built, arcs, .. } = builder;
    milp::solve(model, Backend::ALL[0], run, |found| match found {
        Found::Solution(values) => {
            let design = read(problem, &belongs, &built, &arcs, &values).filter(|design| design.fits(problem));
            design.into_iter().for_each(|design| _ = run.offer(Design { among_trees, ..design }));
        }
        Found::Bound(bound) => run.offer_bound_within(bound, TOLERANCE * bound.abs()),
    });
}

/// A demand's variable on a directed edge of one level.
struct Arc {
    demand: Edge,
    from: usize,
    to: usize,
    variable: Variable,
}

struct Builder<'a> {
    problem: &'a Problem,
    model: Model,
    /// By site and concentrator.
    belongs: Vec<Vec<Variable>>,
    /// Each edge's primary and secondary trunk.
    built: Vec<(Edge, [Variable; 2])>,
    arcs: Vec<Arc>,
}

impl<'a> Builder<'a> {
    fn new(problem: &'a Problem) -> Self {
        let (sites, mut model) = (problem.len(), Model::new(Sense::Minimise));
        let mut binary = |name: String, cost: f64| model.add_column(Column::binary(name, cost, false));
        let belongs = (0..sites).map(|site| {
            (0..sites)
                .map(|hub| binary(format!("in_{site}_{hub}"), if hub == site { problem.primary.per_site } else { 0.0 }))
                .collect()
        });
        let belongs = belongs.collect();
        let built = pairs(sites).map(|(a, b)| {
            let trunk = |level: Level| binary(format!("{}_{a}_{b}", level.name()), problem.setup(level, a, b));
            ((a, b), Level::ALL.map(trunk))
        });
        let built = built.collect();
        Self { problem, model, belongs, built, arcs: Vec::new() }
    }

    fn add_groups(&mut self, among_trees: bool) {
        let Self { problem, model, belongs, built, .. } = self;
        let (sites, (fewest, most)) = (problem.len(), problem.group_range().into_inner());
        let hubs = |weight: f64| (0..sites).map(|hub| (belongs[hub][hub], weight)).collect::<Vec<_>>();
        model.add_row("fewest_groups".into(), hubs(1.0), Relation::AtLeast, fewest as f64);
        model.add_row("most_groups".into(), hubs(1.0), Relation::AtMost, most as f64);
        for (hub, own) in belongs.iter().enumerate() {
            let (is_hub, others) = (own[hub], (0..sites).filter(|&site| site != hub));
            model.add_row(format!("one_group_{hub}"), own.iter().map(|&it| (it, 1.0)), Relation::Equal, 1.0);
            let size = others.clone().map(|site| (belongs[site][hub], 1.0));
            let room = (is_hub, 1.0 - problem.largest_group() as f64);
            model.add_row(format!("size_{hub}"), size.chain([room]), Relation::AtMost, 0.0);
            for site in others {
                let terms = [(belongs[site][hub], 1.0), (is_hub, -1.0)];
                model.add_row(format!("open_{site}_{hub}"), terms, Relation::AtMost, 0.0);
            }
        }
        for &((a, b), [primary, secondary]) in built.iter() {
            let barred = Level::ALL.into_iter().zip([primary, secondary]).filter(|it| problem.is_barred(it.0, a, b));
            for (level, trunk) in barred {
                model.add_row(format!("barred_{}_{a}_{b}", level.name()), [(trunk, 1.0)], Relation::AtMost, 0.0);
            }
            for (end, other) in [(a, b), (b, a)] {
                let terms = [(primary, 1.0), (belongs[end][end], -1.0)];
                model.add_row(format!("hub_{end}_{other}"), terms, Relation::AtMost, 0.0);
                for (hub, (&own, &others)) in belongs[end].iter().zip(&belongs[other]).enumerate() {
                    let terms = [(secondary, 1.0), (own, 1.0), (others, -1.0)];
                    model.add_row(format!("together_{end}_{other}_{hub}"), terms, Relation::AtMost, 1.0);
                }
            }
        }
        let count = if among_trees { Relation::Equal } else { Relation::AtLeast };
        let trunks = |level: usize| built.iter().map(move |(_, trunks)| (trunks[level], 1.0));
        model.add_row("primary_trunks".into(), trunks(0).chain(hubs(-1.0)), count, -1.0);
        model.add_row("secondary_trunks".into(), trunks(1).chain(hubs(1.0)), count, sites as f64);
    }

    /// The first site has a path to every other even with no traffic, which makes the design connected.
    fn add_paths(&mut self, among_trees: bool) {
        let Self { problem, model, built, arcs, .. } = self;
        let mut loads = vec![[Vec::new(), Vec::new()]; built.len()];
        for (source, target) in pairs(problem.len()).filter(|&(a, b)| a == 0 || problem.demand[a][b] > 0.0) {
            let (traffic, first) = (problem.demand[source][target], arcs.len());
            for (&((a, b), trunks), loads) in built.iter().zip(&mut loads) {
                for ((level, trunk), load) in Level::ALL.into_iter().zip(trunks).zip(loads) {
                    let name = |from: usize, to: usize| format!("{}_{from}_{to}_for_{source}_{target}", level.name());
                    let cost = problem.rates(level).flow * traffic * problem.flow_km(level)[a][b];
                    let mut used = vec![(trunk, -1.0)];
                    for (from, to) in [(a, b), (b, a)].into_iter().filter(|&(from, to)| from != target && to != source)
                    {
                        let variable = model
                            .add_column(Column { integer: !among_trees, ..Column::share(name(from, to), cost, 0.0) });
                        arcs.push(Arc { demand: (source, target), from, to, variable });
                        used.push((variable, 1.0));
                        load.push((variable, traffic));
                    }
                    model.add_row(format!("built_{}", name(a, b)), used, Relation::AtMost, 0.0);
                }
            }
            for site in (0..problem.len()).filter(|&site| site != target) {
                let sign = |arc: &Arc| f64::from(arc.from == site) - f64::from(arc.to == site);
                let terms = arcs[first..].iter().map(|arc| (arc.variable, sign(arc)));
                model.add_row(
                    format!("pass_{site}_for_{source}_{target}"),
                    terms,
                    Relation::Equal,
                    f64::from(site == source),
                );
            }
        }
        for (&((a, b), trunks), loads) in built.iter().zip(loads) {
            for ((level, trunk), load) in Level::ALL.into_iter().zip(trunks).zip(loads) {
                let capacity = problem.rates(level).capacity;
                if load.iter().map(|(_, traffic)| traffic).sum::<f64>() > capacity {
                    let terms = load.into_iter().chain([(trunk, -capacity)]);
                    model.add_row(format!("capacity_{}_{a}_{b}", level.name()), terms, Relation::AtMost, 0.0);
                }
            }
        }
    }
}

fn read(
    problem: &Problem,
    belongs: &[Vec<Variable>],
    built: &[(Edge, [Variable; 2])],
    arcs: &[Arc],
    values: &[f64],
) -> Option<Design> {
    let hub = belongs.iter().map(|hubs| hubs.iter().position(|hub| hub.is_set(values))).collect::<Option<_>>()?;
    let trunks =
        built.iter().filter(|(_, trunks)| trunks.iter().any(|trunk| trunk.is_set(values))).map(|&(edge, _)| edge);
    let path = |demand: Edge| {
        let taken = |&from: &usize| {
            arcs.iter().find(|arc| (arc.demand, arc.from) == (demand, from) && arc.variable.is_set(values))
        };
        std::iter::successors(Some(demand.0), |from| Some(taken(from)?.to)).take(problem.len()).collect::<Vec<_>>()
    };
    Design::assemble(problem, &Grouping { hub }, |subnet: &Subnet| {
        let place = |site: usize| subnet.sites.binary_search(&site).ok();
        let edges = trunks.clone().filter_map(|(a, b)| place(a).zip(place(b))).collect();
        // Of the demands that travel together, the largest sets the way.
        let mut ways: SquareMatrix<(f64, Edge)> = SquareMatrix::filled(subnet.len(), (0.0, (0, 0)));
        let stops = |demand: Edge| path(demand).into_iter().filter_map(place).collect::<Vec<_>>();
        for (a, b) in pairs(problem.len()) {
            if let [first, .., last] = stops((a, b))[..]
                && problem.demand[a][b] > ways[first][last].0
            {
                ways.set_both(first, last, (problem.demand[a][b], (a, b)));
            }
        }
        let detours = pairs(subnet.len()).filter(|&(a, b)| ways[a][b].0 > 0.0).map(|(a, b)| stops(ways[a][b].1));
        Some(Topology { edges, detours: detours.collect() })
    })
}
