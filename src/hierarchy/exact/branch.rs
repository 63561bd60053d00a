//! The cheapest tree for a flat problem, by branch and bound.
//!
//! **Method.** Decide the edges from the cheapest on, as Kruskal's method meets them: first with the edge, then
//! without.
//!
//! **Bound.** The set-up of the shortest completion, and every demand on its shortest path over the edges that are
//! built or still open. Beyond the thesis, a built edge is also charged, against its capacity, with the least that
//! each other component must add to it.
//!
//! **Cost.** Cubic in the sites for each node, of which there may be as many as there are trees.
//!
//! **Source.** Thomadsen 2002, chapter 5.

use super::{Set, cuts, members};
use crate::hierarchy::subnet::{Edge, Subnet};
use crate::search::Stop;

pub(in crate::hierarchy) const MOST_SITES: usize = 11;
const NODES_PER_LOOK: u64 = 256;

/// Its cost and its edges.
pub(super) type Tree = (f64, Vec<Edge>);

/// The cheapest tree below the ceiling. If stopped, the cheapest so far.
pub(super) fn best_tree(subnet: &Subnet, ceiling: f64, stop: Stop) -> Option<Tree> {
    let (edges, cuts) = (subnet.edges_by_price(), cuts(&subnet.demand));
    let mut search = Search { subnet, edges, cuts, ceiling, best: None, stop, nodes: 0, is_stopped: false };
    let component = std::array::from_fn(|site| 1 << site);
    search.branch(&Partial { component, built: [((0, 0), 0); MOST_SITES], count: 0 }, 0);
    search.best.map(|edges| (search.ceiling, edges))
}

/// A forest.
#[derive(Clone, Copy)]
struct Partial {
    component: [Set; MOST_SITES],
    /// Each edge, and the sites on the side of its first end.
    built: [(Edge, Set); MOST_SITES],
    count: usize,
}

impl Partial {
    fn built(&self) -> &[(Edge, Set)] {
        &self.built[..self.count]
    }

    fn with(mut self, (a, b): Edge) -> Self {
        let (of_a, of_b) = (self.component[a], self.component[b]);
        for (_, side) in &mut self.built[..self.count] {
            *side |= if *side >> a & 1 == 1 {
                of_b
            } else if *side >> b & 1 == 1 {
                of_a
            } else {
                0
            };
        }
        self.built[self.count] = ((a, b), of_a);
        self.count += 1;
        join(&mut self.component, a, b);
        self
    }
}

/// Says whether they were apart.
fn join(component: &mut [Set; MOST_SITES], a: usize, b: usize) -> bool {
    let (joined, were_apart) = (component[a] | component[b], component[a] != component[b]);
    if were_apart {
        members(joined).for_each(|site| component[site] = joined);
    }
    were_apart
}

struct Search<'a> {
    subnet: &'a Subnet,
    /// The cheapest to build first.
    edges: Vec<Edge>,
    cuts: Vec<f64>,
    ceiling: f64,
    best: Option<Vec<Edge>>,
    stop: Stop<'a>,
    nodes: u64,
    is_stopped: bool,
}

impl Search<'_> {
    /// The edges from `first_open` on are not decided yet.
    fn branch(&mut self, partial: &Partial, first_open: usize) {
        if partial.count + 1 == self.subnet.len() {
            let bound = self.bound(partial, self.edges.len());
            if bound < self.ceiling {
                (self.ceiling, self.best) = (bound, Some(partial.built().iter().map(|&(edge, _)| edge).collect()));
            }
            return;
        }
        for next in first_open..self.edges.len() {
            let (a, b) = self.edges[next];
            if partial.component[a] == partial.component[b] {
                continue;
            }
            self.nodes += 1;
            self.is_stopped |= self.nodes.is_multiple_of(NODES_PER_LOOK) && (self.stop)();
            if self.is_stopped || self.bound(partial, next) >= self.ceiling {
                return;
            }
            let larger = partial.with((a, b));
            if self.can_fit(&larger) {
                self.branch(&larger, next + 1);
            }
        }
    }

    fn can_fit(&self, partial: &Partial) -> bool {
        let between = |a: Set, b: Set| (self.cuts[a] + self.cuts[b] - self.cuts[a | b]) / 2.0;
        let components = &partial.component[..self.subnet.len()];
        let each_once = components.iter().enumerate().filter(|&(site, set)| set.trailing_zeros() as usize == site);
        partial.built().iter().all(|&((a, _), near)| {
            let (own, far) = (components[a], components[a] & !near);
            let others = each_once.clone().filter(|&(_, &other)| other != own);
            let least_added: f64 = others.map(|(_, &other)| between(other, near).min(between(other, far))).sum();
            between(near, far) + least_added <= self.subnet.rates.capacity
        })
    }

    /// For a whole tree, its cost.
    fn bound(&self, partial: &Partial, first_open: usize) -> f64 {
        let Subnet { km, demand, rates, .. } = self.subnet;
        let sites = self.subnet.len();
        let open = self.edges[first_open..].iter().filter(|&&(a, b)| partial.component[a] != partial.component[b]);
        let built = partial.built().iter().map(|(edge, _)| edge);
        let mut component = partial.component;
        let completion = open.clone().filter(|&&(a, b)| join(&mut component, a, b));
        let setup: f64 = built.clone().chain(completion).map(|&edge| self.subnet.setup(edge)).sum();
        if component[0].count_ones() as usize != sites {
            return f64::INFINITY;
        }
        let mut shortest = [[f64::INFINITY; MOST_SITES]; MOST_SITES];
        built.chain(open).for_each(|&(a, b)| (shortest[a][b], shortest[b][a]) = (km[a][b], km[a][b]));
        for via in 0..sites {
            let onward = shortest[via];
            for row in &mut shortest[..sites] {
                let first = row[via];
                row.iter_mut()
                    .zip(onward)
                    .for_each(|(km, rest)| *km = if first + rest < *km { first + rest } else { *km });
            }
        }
        let row = |a: usize| demand[a][..a].iter().zip(shortest[a]).map(|(load, km)| load * km).sum::<f64>();
        setup + rates.per_site * sites as f64 + rates.flow * (0..sites).map(row).sum::<f64>()
    }
}
