//! What is left of a graph when all that no best plan uses is taken away.
//!
//! A share, a budget, new fibre sites and radio hops can each leave any subset of the terminals to be joined by any
//! forest. So only these tests are made, which ask nothing of the other terminals:
//!
//! - a part with no terminal that hangs on one node goes, as a dead end does;
//! - edges in series become one;
//! - an edge goes if a path between its ends is better.
//!
//! **Cost.** A few rounds, each linear but for one short search from each node.

use std::ops::Range;

use rayon::prelude::*;

use crate::graph::{Arc, Dijkstra, Graph};

/// A search for a better path settles no more nodes than this.
const REACH: usize = 60;
/// Another round follows if one removes more than this share of the edges.
const WORTHWHILE: f64 = 0.005;

#[derive(Clone, Debug)]
pub(super) struct Edge {
    pub ends: [usize; 2],
    /// Its metres, each times the factor of its class.
    pub priced_m: f64,
    pub metres: f64,
    /// Where its pieces are listed.
    path: Range<u32>,
}

/// What makes one path better than another.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Better {
    Cheaper,
    /// It keeps the shortest paths too.
    CheaperAndShorter,
}

/// The first nodes are those that may be terminals, and keep their numbers.
pub(super) struct Skeleton {
    pub graph: Graph,
    pub edges: Vec<Edge>,
    /// The first of them are sites, through which no other's path leads.
    site_count: usize,
    paths: Vec<Arc>,
}

impl Skeleton {
    /// Each piece has its ends, its priced metres and its metres.
    pub fn new(node_count: usize, site_count: usize, pieces: impl Iterator<Item = ([usize; 2], f64, f64)>) -> Self {
        let edge = |((ends, priced_m, metres), piece)| Edge { ends, priced_m, metres, path: piece..piece + 1 };
        let edges: Vec<Edge> = pieces.zip(0..).map(edge).collect();
        let paths = (0..edges.len()).map(Arc::along).collect();
        Self::of(node_count, site_count, edges, paths)
    }

    fn of(node_count: usize, site_count: usize, edges: Vec<Edge>, paths: Vec<Arc>) -> Self {
        let ends = edges.iter().map(|&Edge { ends: [a, b], .. }| (a != b).then_some((a, b, ())));
        Self { graph: Graph::new(vec![(); node_count], ends), edges, site_count, paths }
    }

    /// The pieces of an arc, in its direction.
    pub fn pieces(&self, arc: Arc) -> impl Iterator<Item = Arc> {
        let Range { start, end } = self.edges[arc.edge()].path;
        let path = &self.paths[start as usize..end as usize];
        (0..path.len()).map(move |at| if arc.is_along() { path[at] } else { path[path.len() - 1 - at].reversed() })
    }

    /// `is_terminal` has an entry for each of the first nodes.
    pub fn reduced(&self, is_terminal: &[bool], better: Better) -> Self {
        let mut reduced = self.without(&vec![false; self.edges.len()], is_terminal);
        loop {
            let is_beaten = reduced.beaten(better);
            let share = is_beaten.iter().filter(|&&it| it).count() as f64 / is_beaten.len().max(1) as f64;
            if share > 0.0 {
                reduced = reduced.without(&is_beaten, is_terminal);
            }
            if share <= WORTHWHILE {
                return reduced;
            }
        }
    }

    /// Without these edges and what then leads to no terminal, and with series joined.
    pub fn without(&self, is_gone: &[bool], is_terminal: &[bool]) -> Self {
        let is_needed = self.between_terminals(is_gone, is_terminal);
        let open = |node: usize| {
            self.graph.halves_from(node).iter().filter(|half| !is_gone[half.arc.edge()] && is_needed[half.to as usize])
        };
        let mut count = is_terminal.len();
        let number = |node: usize| match is_terminal.get(node) {
            _ if !is_needed[node] => None,
            Some(true) => Some(node),
            _ if open(node).count() == 2 => None,
            Some(false) => Some(node),
            None => Some((count, count += 1).0),
        };
        let numbers: Vec<Option<usize>> = (0..is_needed.len()).map(number).collect();
        let (mut is_walked, mut edges, mut paths) = (vec![false; self.edges.len()], Vec::new(), Vec::new());
        for (node, from) in numbers.iter().enumerate().filter_map(|(node, number)| Some((node, (*number)?))) {
            for mut half in open(node) {
                let (start, mut priced_m, mut metres) = (paths.len(), 0.0, 0.0);
                while !std::mem::replace(&mut is_walked[half.arc.edge()], true) {
                    let edge = &self.edges[half.arc.edge()];
                    (priced_m, metres) = (priced_m + edge.priced_m, metres + edge.metres);
                    paths.extend(self.pieces(half.arc));
                    match numbers[half.to as usize] {
                        Some(to) if to == from => paths.truncate(start),
                        Some(to) => edges.push(Edge {
                            ends: [from, to],
                            priced_m,
                            metres,
                            path: start as u32..paths.len() as u32,
                        }),
                        None => {
                            half = open(half.to as usize).find(|next| next.arc != half.arc.reversed()).unwrap_or(half)
                        }
                    }
                }
            }
        }
        Self::of(count, self.site_count, edges, paths)
    }

    /// For each node, whether it is a terminal or on a simple path between two. A depth-first search finds the cut
    /// nodes, after Hopcroft and Tarjan.
    fn between_terminals(&self, is_gone: &[bool], is_terminal: &[bool]) -> Vec<bool> {
        #[derive(Clone, Copy, Default)]
        struct Visit {
            /// From 1.
            order: u32,
            low: u32,
            parent: u32,
            holds_terminal: bool,
        }
        let (graph, mut visits) = (&self.graph, vec![Visit::default(); self.graph.node_count()]);
        let (mut met, mut stack) = (Vec::new(), Vec::new());
        for root in (0..is_terminal.len()).filter(|&node| is_terminal[node]) {
            let mut next = (visits[root].order == 0).then_some((root, root));
            loop {
                if let Some((node, parent)) = next.take() {
                    met.push(node);
                    let (order, holds_terminal) = (met.len() as u32, is_terminal.get(node) == Some(&true));
                    visits[node] = Visit { order, low: order, parent: parent as u32, holds_terminal };
                    stack.push((node, graph.halves_from(node).iter()));
                }
                let Some((node, halves)) = stack.last_mut() else { break };
                let (node, own) = (*node, visits[*node]);
                match halves.find(|half| !is_gone[half.arc.edge()]).map(|half| half.to as usize) {
                    Some(to) if visits[to].order == 0 => next = Some((to, node)),
                    Some(to) => visits[node].low = own.low.min(visits[to].order),
                    None => {
                        let parent = &mut visits[own.parent as usize];
                        (parent.low, parent.holds_terminal) =
                            (parent.low.min(own.low), parent.holds_terminal || own.holds_terminal);
                        stack.pop();
                    }
                }
            }
        }
        let mut is_needed = vec![false; visits.len()];
        for node in met {
            let (own, parent) = (visits[node], visits[node].parent as usize);
            is_needed[node] = own.holds_terminal || is_needed[parent] && own.low < visits[parent].order;
        }
        is_needed
    }

    /// For each edge, whether a short search finds a better path. Since that is strictly better, all can go at once.
    fn beaten(&self, better: Better) -> Vec<bool> {
        const ROUNDING_M: f64 = 1e-6;
        let (graph, edges) = (&self.graph, &self.edges);
        let beats = |priced_m: f64, metres: f64, edge: &Edge| match better {
            Better::Cheaper if priced_m < edge.priced_m - ROUNDING_M => true,
            _ => priced_m <= edge.priced_m && metres < edge.metres - ROUNDING_M,
        };
        let from_node = |search: &mut Dijkstra<f64, f64>, node: usize, beaten: &mut Vec<usize>| {
            let own = || graph.halves_from(node).iter().filter(|half| half.arc.is_along());
            let Some(limit) = own().map(|half| edges[half.arc.edge()].priced_m).reduce(f64::max) else { return };
            search.restart();
            search.relax(node, 0.0, 0.0);
            for _ in 0..REACH {
                let Some((here, priced_m)) = search.pop() else { break };
                for half in graph.halves_from(here).iter().filter(|_| here == node || here >= self.site_count) {
                    let edge = &edges[half.arc.edge()];
                    if priced_m + edge.priced_m <= limit {
                        search.relax(half.to as usize, priced_m + edge.priced_m, search.via(here) + edge.metres);
                    }
                }
            }
            let is_beaten = |to: usize, edge: usize| beats(search.distance(to), search.via(to), &edges[edge]);
            beaten.extend(
                own().map(|half| (half.to as usize, half.arc.edge())).filter(|it| is_beaten(it.0, it.1)).map(|it| it.1),
            );
        };
        let (count, threads) = (graph.node_count(), rayon::current_num_threads());
        let share = |thread: usize| {
            let (mut search, mut beaten) = (Dijkstra::new(count), Vec::new());
            (count * thread / threads..count * (thread + 1) / threads)
                .for_each(|it| from_node(&mut search, it, &mut beaten));
            beaten
        };
        let mut is_beaten = vec![false; edges.len()];
        (0..threads)
            .into_par_iter()
            .flat_map_iter(share)
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|it| is_beaten[it] = true);
        is_beaten
    }

    /// Settles the next node, and labels its neighbours with the arcs that lead from them to it.
    pub fn advance(&self, search: &mut Dijkstra<f64, Option<Arc>>) -> Option<usize> {
        let (node, priced_m) = search.pop()?;
        for half in self.graph.halves_from(node) {
            search.relax(half.to as usize, priced_m + self.edges[half.arc.edge()].priced_m, Some(half.arc.reversed()));
        }
        Some(node)
    }
}

/// The arcs from a node that a search has reached to where it began.
pub(super) fn way_back<E: Copy>(graph: &Graph<(), E>, search: &Dijkstra<f64, Option<Arc>>, from: usize) -> Vec<Arc> {
    std::iter::successors(search.via(from), |&arc| search.via(graph.head(arc))).collect()
}
