//! Whose traffic goes where.
//!
//! A flow does not say whose traffic takes which way out of a tower, so all of it is taken to split in the same
//! proportions. A sink keeps its own load, as far as its fibre takes that. Circles in the flow, which free links allow, are cancelled first.

use std::collections::BTreeMap;

use crate::network::{Bandwidth, Network};

/// A link in the direction of its flow.
#[derive(Clone, Copy, Debug)]
struct Hop {
    link: usize,
    from: usize,
    to: usize,
    kbps: i64,
}

/// A plan's flow as a graph with no circles.
#[derive(Clone, Debug)]
pub(crate) struct Routes {
    /// Sorted by `from`.
    hops: Vec<Hop>,
    /// Where each tower's hops start.
    starts: Vec<usize>,
    /// Every tower comes after all that it sends traffic to.
    downstream_first: Vec<usize>,
    /// For each tower, the kbit/s of its own that leave it.
    sent: Vec<i64>,
    /// For each tower, what it sends and all that arrives.
    passing: Vec<i64>,
    /// For each sink, what its fibre takes of its own load.
    kept: Vec<i64>,
    /// For each tower, the sinks that its passing traffic ends at, with their shares.
    ends: Vec<Vec<(usize, f64)>>,
}

/// A part of the traffic, in Mbit/s.
#[derive(Debug, Default)]
pub(crate) struct Trace {
    /// The towers at the far end, with the most traffic first.
    pub towers: Vec<(usize, f64)>,
    /// The links on the way.
    pub links: Vec<(usize, f64)>,
}

impl Routes {
    pub fn new(network: &Network, [served, flow]: [&[Bandwidth]; 2], is_sink: &[bool]) -> Self {
        let count = network.towers.len();
        let hop = |(link, ends): (usize, &crate::network::Link)| match flow[link].kbps() {
            0 => None,
            kbps @ 1.. => Some(Hop { link, from: ends.from, to: ends.to, kbps }),
            kbps => Some(Hop { link, from: ends.to, to: ends.from, kbps: -kbps }),
        };
        let mut hops: Vec<Hop> = network.links.iter().enumerate().filter_map(hop).collect();
        hops.sort_by_key(|hop| hop.from);
        let mut starts = vec![0; count + 1];
        hops.iter().for_each(|hop| starts[hop.from + 1] += 1);
        (0..count).for_each(|tower| starts[tower + 1] += starts[tower]);
        let downstream_first = cancel_circles(&mut hops, &starts);

        let taken = super::unserved::taken(network, [served, flow]);
        let keeps = |tower: usize| if is_sink[tower] { served[tower].min(taken[tower]).kbps().max(0) } else { 0 };
        let kept: Vec<i64> = (0..count).map(keeps).collect();
        let sent: Vec<i64> = served.iter().zip(&kept).map(|(served, kept)| served.kbps() - kept).collect();
        let mut passing = sent.clone();
        hops.iter().for_each(|hop| passing[hop.to] += hop.kbps);
        let mut routes = Self { hops, starts, downstream_first, sent, passing, kept, ends: Vec::new() };
        routes.ends = routes.find_ends();
        routes
    }

    /// Each way out of a tower, with the share of the passing traffic that takes it.
    fn ways_out(&self, tower: usize) -> impl Iterator<Item = (&Hop, f64)> {
        let hops = self.hops[self.starts[tower]..self.starts[tower + 1]].iter().filter(|hop| hop.kbps > 0);
        hops.map(move |hop| (hop, hop.kbps as f64 / self.passing[tower] as f64))
    }

    fn find_ends(&self) -> Vec<Vec<(usize, f64)>> {
        let mut ends: Vec<Vec<(usize, f64)>> = vec![Vec::new(); self.sent.len()];
        for &tower in &self.downstream_first {
            let mut shares = BTreeMap::new();
            let mut stays = self.passing[tower];
            for (hop, share) in self.ways_out(tower) {
                stays -= hop.kbps;
                ends[hop.to].iter().for_each(|&(sink, onward)| *shares.entry(sink).or_default() += share * onward);
            }
            if stays > 0 {
                shares.insert(tower, stays as f64 / self.passing[tower] as f64);
            }
            ends[tower] = shares.into_iter().collect();
        }
        ends
    }

    /// The sinks that take a tower's own traffic, with the Mbit/s that each takes.
    pub fn sinks_of(&self, tower: usize) -> impl Iterator<Item = (usize, f64)> {
        let sent = self.ends[tower].iter().map(move |&(sink, share)| (sink, share * mbps(self.sent[tower])));
        sent.chain([(tower, mbps(self.kept[tower]))]).filter(|&(_, amount)| amount > 0.0)
    }

    /// The sink that takes most of a tower's traffic.
    pub fn main_sink(&self, tower: usize) -> Option<usize> {
        self.sinks_of(tower).max_by(|a, b| a.1.total_cmp(&b.1)).map(|(sink, _)| sink)
    }

    /// How many links the served traffic crosses, on average. `None` if none is served. A trench from one tower to the
    /// next is one link, through however many road junctions.
    pub fn mean_hops(&self, network: &Network) -> Option<f64> {
        let served: i64 = self.sent.iter().chain(&self.kept).sum();
        let hops = self.hops.iter().filter(|hop| !network.towers[hop.to].is_road_junction());
        (served > 0).then(|| hops.fold(0.0, |sum, hop| sum + hop.kbps as f64) / served as f64)
    }

    /// A tower's own traffic, on its way to its sinks.
    pub fn traffic_of(&self, tower: usize) -> Trace {
        let mut arrived = vec![0.0; self.sent.len()];
        arrived[tower] = mbps(self.sent[tower]);
        let mut links = Vec::new();
        for &here in self.downstream_first.iter().rev() {
            let amount = arrived[here];
            for (hop, share) in self.ways_out(here).filter(|_| amount > 0.0) {
                arrived[hop.to] += amount * share;
                links.push((hop.link, amount * share));
            }
        }
        Trace::new(self.sinks_of(tower), links)
    }

    /// The traffic that ends at a sink, its own included.
    pub fn served_by(&self, sink: usize) -> Trace {
        let part = |of: &mut dyn Iterator<Item = (usize, f64)>| of.filter(|end| end.0 == sink).last().map(|end| end.1);
        let towers = (0..self.sent.len()).filter_map(|tower| Some((tower, part(&mut self.sinks_of(tower))?)));
        let on_hop = |hop: &Hop| Some((hop.link, mbps(hop.kbps) * part(&mut self.ends[hop.to].iter().copied())?));
        Trace::new(towers, self.hops.iter().filter(|hop| hop.kbps > 0).filter_map(on_hop).collect())
    }
}

impl Trace {
    fn new(towers: impl Iterator<Item = (usize, f64)>, links: Vec<(usize, f64)>) -> Self {
        let mut towers: Vec<(usize, f64)> = towers.collect();
        towers.sort_by(|a, b| b.1.total_cmp(&a.1));
        Self { towers, links }
    }
}

fn mbps(kbps: i64) -> f64 {
    kbps as f64 / 1000.0
}

/// Takes all circles out of the flow by depth-first search, and returns the towers in the order that it left them.
fn cancel_circles(hops: &mut [Hop], starts: &[usize]) -> Vec<usize> {
    let count = starts.len() - 1;
    let mut next_hop = starts.to_vec();
    let (mut done, mut on_path) = (vec![false; count], vec![false; count]);
    let (mut order, mut path) = (Vec::with_capacity(count), Vec::new());
    for root in 0..count {
        path.extend((!done[root]).then_some(root));
        while let Some(&tower) = path.last() {
            on_path[tower] = true;
            match hops[..starts[tower + 1]].get(next_hop[tower]).copied() {
                None => {
                    (done[tower], on_path[tower]) = (true, false);
                    order.extend(path.pop());
                }
                Some(hop) if hop.kbps == 0 || done[hop.to] => next_hop[tower] += 1,
                Some(hop) if !on_path[hop.to] => path.push(hop.to),
                Some(hop) => {
                    let start = path.iter().rposition(|&earlier| earlier == hop.to).unwrap_or_default();
                    let least = path[start..].iter().fold(hop.kbps, |least, &on| least.min(hops[next_hop[on]].kbps));
                    path[start..].iter().for_each(|&on| hops[next_hop[on]].kbps -= least);
                    path.drain(start + 1..).for_each(|left| on_path[left] = false);
                }
            }
        }
    }
    order
}
