//! One path for each demand of a small subnet, within the capacity, by a search of all paths.
//!
//! **Method.** Depth first, the largest demand first and its shortest path first. The bound has the other demands on
//! their shortest paths.

use crate::hierarchy::matrix::pairs;
use crate::hierarchy::paths::across;
use crate::hierarchy::subnet::{Edge, Subnet};

/// Between two of this many sites there are at most 65 paths.
pub(in crate::hierarchy) const MOST_SITES: usize = 6;
const MOST_NODES: usize = 20_000;

/// The search took too long, so nothing is known.
pub(in crate::hierarchy) struct GaveUp;

/// The stops of each demand.
type Routing = Vec<Vec<usize>>;

#[derive(Clone)]
struct Path {
    km: f64,
    stops: Vec<usize>,
    edges: Vec<usize>,
}

/// The routing with the least flow cost below the ceiling, after that cost.
pub(super) fn cheapest(subnet: &Subnet, edges: &[Edge], ceiling: f64) -> Result<Option<(f64, Routing)>, GaveUp> {
    search(subnet, edges, subnet.rates.flow, ceiling)
}

pub(in crate::hierarchy) fn any(subnet: &Subnet, edges: &[Edge]) -> Result<Option<Routing>, GaveUp> {
    Ok(search(subnet, edges, 0.0, 1.0)?.map(|(_, routing)| routing))
}

fn search(subnet: &Subnet, edges: &[Edge], rate: f64, ceiling: f64) -> Result<Option<(f64, Routing)>, GaveUp> {
    let with_traffic = pairs(subnet.len()).filter(|&(a, b)| subnet.demand[a][b] > 0.0);
    let mut demands: Vec<_> =
        with_traffic.map(|(a, b)| (subnet.demand[a][b], all_paths(subnet, edges, a, b))).collect();
    demands.sort_by(|a, b| b.0.total_cmp(&a.0));
    let shortest: Option<f64> = demands.iter().map(|(traffic, paths)| Some(rate * traffic * paths.first()?.km)).sum();
    let Some(shortest) = shortest.filter(|&cost| cost < ceiling) else { return Ok(None) };
    let (room, demands) = (vec![subnet.rates.capacity; edges.len()], &demands[..]);
    let mut search = Search { demands, rate, room, taken: Vec::new(), best: None, ceiling, nodes: 0 };
    search.branch(shortest)?;
    Ok(search.best.map(|paths| (search.ceiling, paths.into_iter().map(|path| path.stops.clone()).collect())))
}

/// The shortest first.
fn all_paths(subnet: &Subnet, edges: &[Edge], from: usize, to: usize) -> Vec<Path> {
    let (mut done, mut open) = (Vec::new(), vec![(from, Path { km: 0.0, stops: vec![from], edges: Vec::new() })]);
    while let Some((at, path)) = open.pop() {
        for (place, &edge) in edges.iter().enumerate().filter(|&(_, &(a, b))| a == at || b == at) {
            let next = across(edge, at);
            if !path.stops.contains(&next) {
                let mut longer = Path { km: path.km + subnet.km[at][next], ..path.clone() };
                longer.stops.push(next);
                longer.edges.push(place);
                if next == to { done.push(longer) } else { open.push((next, longer)) }
            }
        }
    }
    done.sort_by(|a, b| a.km.total_cmp(&b.km).then(a.edges.len().cmp(&b.edges.len())));
    done
}

struct Search<'a> {
    demands: &'a [(f64, Vec<Path>)],
    rate: f64,
    room: Vec<f64>,
    taken: Vec<&'a Path>,
    best: Option<Vec<&'a Path>>,
    ceiling: f64,
    nodes: usize,
}

impl Search<'_> {
    fn branch(&mut self, bound: f64) -> Result<(), GaveUp> {
        self.nodes += 1;
        let Some((traffic, paths)) = self.demands.get(self.taken.len()) else {
            (self.best, self.ceiling) = (Some(self.taken.clone()), bound);
            return Ok(());
        };
        for path in paths {
            let bound = bound + self.rate * traffic * (path.km - paths[0].km);
            if bound >= self.ceiling {
                break;
            } else if self.nodes > MOST_NODES {
                return Err(GaveUp);
            } else if path.edges.iter().all(|&edge| self.room[edge] >= *traffic) {
                path.edges.iter().for_each(|&edge| self.room[edge] -= traffic);
                self.taken.push(path);
                self.branch(bound)?;
                self.taken.pop();
                path.edges.iter().for_each(|&edge| self.room[edge] += traffic);
            }
        }
        Ok(())
    }
}
