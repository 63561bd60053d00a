//! Designs that outlast the cut of any one trunk.
//!
//! **Model.** After the cut, each leg of each demand has one path within the capacities. Legs may be routed afresh,
//! and only the normal routing is priced. No path leaves its subnet, so each subnet is protected by itself. Two sites
//! can form no ring, so they get a second trunk on standby.
//!
//! **Method.** To route unsplit demands within capacities is NP-hard. So this tries the [`Router`], and moving only the
//! legs that were cut, and on a few sites a search of all paths.
//!
//! **Invariant.** A cut counts as survived only with a routing in hand, or with room for its whole load on every trunk.
//!
//! **Source.** The model is that of Chen and Phillips, "k-Edge Failure Resilient Network Design" (INOC 2013), with
//! k = 1 and unsplit demands.

use super::exact::routing;
use super::matrix::pairs;
use super::paths::Paths;
use super::router::{Router, room_after_cut};
use super::subnet::{Edge, Subnet, Topology};
use super::{Design, Level, Problem};

/// The trunks of which any one may be cut, with every demand still carried.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Protection {
    /// Those between concentrators.
    Primary,
    /// Those within the groups too.
    All,
}

impl Protection {
    pub(crate) const ALL: [Self; 2] = [Self::Primary, Self::All];

    /// As `backhaul backbone --protect` takes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Primary => "primary",
            Self::All => "all",
        }
    }

    /// Whether a trunk of that level may be cut.
    pub fn covers(self, level: Level) -> bool {
        self == Self::All || level == Level::Primary
    }
}

impl Problem {
    /// The trunks that the design should outlast the cut of, but is not shown to, by their places in it.
    pub(crate) fn fatal_cuts(&self, design: &Design) -> impl Iterator<Item = usize> {
        let subnets = self.protection().into_iter().flat_map(|_| design.subnets(self));
        subnets.filter(|(subnet, ..)| subnet.is_protected).flat_map(move |(subnet, topology, trunks)| {
            let loads: Vec<f64> = design.trunks[trunks.clone()].iter().map(|it| it.load.kbps() as f64).collect();
            let mut has_way_round = Vec::new();
            Paths::of(&subnet.km, &topology.edges).mark_rings(&mut has_way_round);
            (0..topology.edges.len()).filter_map(move |cut| {
                let is_survived = match subnet.len() {
                    2 => subnet.oversized_demand().is_none(),
                    _ if !has_way_round[cut] => false,
                    _ => room_after_cut(&subnet, &loads, cut) >= 0.0 || reroute(&subnet, &topology, cut).is_some(),
                };
                (!is_survived).then_some(trunks.start + cut)
            })
        })
    }

    /// The design without that trunk, with its subnet rerouted within the capacity, if a way to do so is found.
    pub(crate) fn after_cut(&self, design: &Design, trunk: usize) -> Option<Design> {
        let mut parts = design.subnets(self);
        let mut rest = Design::assemble(self, &design.grouping(self), |_| {
            let (subnet, topology, trunks) = parts.next()?;
            match trunks.contains(&trunk) && !subnet.has_standby() {
                true => reroute(&subnet, &topology, trunk - trunks.start),
                false => Some(topology),
            }
        })?;
        let ends = (design.trunks[trunk].from, design.trunks[trunk].to);
        rest.trunks.retain(|it| !(it.standby && (it.from, it.to) == ends));
        Some(rest)
    }
}

/// The subnet without that edge, with every demand on a path that has room.
fn reroute(subnet: &Subnet, topology: &Topology, cut: usize) -> Option<Topology> {
    let edges: Vec<Edge> = topology.edges.iter().copied().filter(|&edge| edge != topology.edges[cut]).collect();
    let (mut router, mut paths) = (Router::default(), Paths::default());
    router.unprotected_value(subnet, &edges, &mut paths)?;
    let detours = match router.loads().iter().all(|&load| load <= subnet.rates.capacity) {
        true => router.detours(&paths),
        false => move_cut_legs(subnet, topology, cut)
            .or_else(|| (subnet.len() <= routing::MOST_SITES).then(|| routing::any(subnet, &edges).ok()?)?)?,
    };
    Some(Topology { edges, detours })
}

/// Leaves the other demands where they are, and gives those that were cut the shortest paths with room, the largest
/// first. It gives every demand's stops.
fn move_cut_legs(subnet: &Subnet, topology: &Topology, cut: usize) -> Option<Vec<Vec<usize>>> {
    let (mut paths, mut loads) = (Paths::of(&subnet.km, &topology.edges), vec![0.0; topology.edges.len()]);
    let (mut all_stops, mut moved) = (Vec::new(), Vec::new());
    for (a, b) in pairs(subnet.len()).filter(|&(a, b)| subnet.demand[a][b] > 0.0) {
        let detour = topology.detours.iter().find(|stops| (stops[0], stops[stops.len() - 1]) == (a, b));
        let stops = detour.cloned().unwrap_or_else(|| paths.stops(a, paths.walk(a, b)));
        let taken: Vec<usize> = stops.windows(2).filter_map(|hop| paths.edge_between(hop[0], hop[1])).collect();
        if taken.contains(&cut) {
            moved.push((a, b));
        } else {
            taken.iter().for_each(|&edge| loads[edge] += subnet.demand[a][b]);
            all_stops.push(stops);
        }
    }
    moved.sort_by(|&(a, b), &(c, d)| subnet.demand[c][d].total_cmp(&subnet.demand[a][b]));
    for (a, b) in moved {
        let (demand, mut taken) = (subnet.demand[a][b], Vec::new());
        let is_open = |edge: usize| edge != cut && loads[edge] + demand <= subnet.rates.capacity;
        paths.search(a, b, is_open, &mut taken).then_some(())?;
        taken.iter().for_each(|&edge| loads[edge] += demand);
        all_stops.push(paths.stops(a, taken));
    }
    loads.iter().all(|&load| load <= subnet.rates.capacity).then_some(all_stops)
}
