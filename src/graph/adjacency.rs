//! An undirected graph in compressed rows.

use std::ops::Range;

/// One direction of a link.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct HalfLink {
    /// The node that it leads to.
    pub to: u32,
    /// The index of the opposite half.
    pub twin: u32,
    /// The index of its link.
    pub link: u32,
    /// In kbit/s, and above zero.
    pub capacity: i64,
}

/// Nodes with loads, and links with capacities, in kbit/s. A link of no capacity has no halves.
#[derive(Clone, Debug)]
pub(crate) struct Graph {
    loads: Vec<i64>,
    first_half: Vec<u32>,
    halves: Vec<HalfLink>,
    /// For each link, the half that leaves its first end.
    forward: Vec<Option<u32>>,
}

impl Graph {
    /// Each link is `(from, to, capacity)`, between two different nodes.
    pub fn new(loads: Vec<i64>, links: impl Iterator<Item = (usize, usize, i64)> + Clone) -> Self {
        let mut first_half = vec![0; loads.len() + 1];
        for (from, to, _) in links.clone().filter(|link| link.2 > 0) {
            first_half[from + 1] += 1;
            first_half[to + 1] += 1;
        }
        for node in 0..loads.len() {
            first_half[node + 1] += first_half[node];
        }
        let mut next = first_half.clone();
        let mut halves = vec![HalfLink::default(); first_half[loads.len()] as usize];
        let place = |((from, to, capacity), link): ((usize, usize, i64), u32)| {
            (capacity > 0).then(|| {
                let (out, back) = (next[from], next[to]);
                next[from] += 1;
                next[to] += 1;
                halves[out as usize] = HalfLink { to: to as u32, twin: back, link, capacity };
                halves[back as usize] = HalfLink { to: from as u32, twin: out, link, capacity };
                out
            })
        };
        let forward = links.zip(0..).map(place).collect();
        Self { loads, first_half, halves, forward }
    }

    pub fn node_count(&self) -> usize {
        self.loads.len()
    }

    /// Links of no capacity included.
    pub fn link_count(&self) -> usize {
        self.forward.len()
    }

    pub fn loads(&self) -> &[i64] {
        &self.loads
    }

    pub fn halves(&self) -> &[HalfLink] {
        &self.halves
    }

    /// The indices of the halves that leave `node`.
    pub fn half_range(&self, node: usize) -> Range<usize> {
        self.first_half[node] as usize..self.first_half[node + 1] as usize
    }

    pub fn halves_from(&self, node: usize) -> &[HalfLink] {
        &self.halves[self.half_range(node)]
    }

    /// The index of the half that leaves the link's first end, unless the link has no capacity.
    pub fn forward_half(&self, link: usize) -> Option<usize> {
        self.forward[link].map(|half| half as usize)
    }

    /// In kbit/s.
    pub fn link_capacity(&self, link: usize) -> i64 {
        self.forward_half(link).map_or(0, |half| self.halves[half].capacity)
    }

    /// The most that `node` could take as a sink: its load and its links' capacities.
    pub fn intake(&self, node: usize) -> i64 {
        self.loads[node] + self.halves_from(node).iter().map(|half| half.capacity).sum::<i64>()
    }
}
