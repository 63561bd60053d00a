//! Each tower's hops to fibre, and whether it has a second path there. Any link with some capacity counts.
//!
//! **Method.** Join every fibre site to a root. A tower has paths to two sites that share no link exactly if no bridge
//! parts it from the root. With two edges from each site, the same tells whether it has two paths at all.

use crate::graph::Graph;
use crate::network::{Bandwidth, Network, Role};
use crate::planning::Evaluation;

/// Whether a tower has two paths to fibre that share no link. A site's own fibre is one of its two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum SecondPath {
    /// It has one path, or none.
    No,
    /// Both end at one site, so it survives the failure of any link, but not that of the fibre.
    SameSite,
    /// They end at different sites: it is dual-homed.
    OtherSite,
}

impl SecondPath {
    pub(crate) const ALL: [Self; 3] = [Self::No, Self::SameSite, Self::OtherSite];

    /// A few words, for a table.
    pub(crate) fn label(self) -> &'static str {
        ["No", "Same site", "Other site"][self as usize]
    }
}

/// How each tower is joined to fibre.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Paths {
    /// The fewest links to a fibre site; `None` if no path leads to one. Traffic may take a longer way.
    ///
    /// Links that meet at junctions, as the pieces of a trench do, count as one.
    pub hops: Vec<Option<u32>>,
    /// Whether there is a second path.
    pub second: Vec<SecondPath>,
}

impl Evaluation {
    /// `None` for a backbone.
    pub fn paths(&self) -> Option<Paths> {
        self.backbone().is_none().then(|| Paths::of(&self.network, &self.is_sink))
    }
}

impl Paths {
    pub(crate) fn of(network: &Network, is_sink: &[bool]) -> Self {
        let root = is_sink.len();
        let sinks = (0..root).filter(|&tower| is_sink[tower]);
        let with_root = |edges_each: usize| {
            let links = network.links.iter().filter(|link| link.capacity > Bandwidth::ZERO);
            let fibres = sinks.clone().flat_map(|sink| std::iter::repeat_n((sink, root, ()), edges_each));
            Graph::new(vec![(); root + 1], links.map(|link| (link.from, link.to, ())).chain(fibres).map(Some))
        };
        let [to_two_sites, by_two_paths] = [1, 2].map(|edges_each| with_root(edges_each).two_edge_connected_to(root));
        let second = |tower: usize| match (to_two_sites[tower], by_two_paths[tower] && !is_sink[tower]) {
            (true, _) => SecondPath::OtherSite,
            (false, true) => SecondPath::SameSite,
            (false, false) => SecondPath::No,
        };
        let (mut hops, is_junction) = (vec![None; root], |tower: usize| network.towers[tower].role == Role::Junction);
        for (tower, count) in with_root(0).within_hops(sinks.clone(), usize::MAX, is_junction) {
            hops[tower] = Some(count as u32);
        }
        Self { hops, second: (0..root).map(second).collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::testing::small_network;
    use crate::network::{Link, Tower};

    /// By Bellman and Ford, without one link or one fibre.
    fn hops(network: &Network, is_sink: &[bool], link: Option<usize>, fibre: Option<usize>) -> Vec<Option<u32>> {
        let mut hops: Vec<_> = (0..is_sink.len()).map(|it| (is_sink[it] && Some(it) != fibre).then_some(0)).collect();
        let links = network.links.iter().enumerate().filter(|it| Some(it.0) != link && it.1.capacity > Bandwidth::ZERO);
        for (_, link) in std::iter::repeat_n(links, is_sink.len()).flatten() {
            for (from, to) in [(link.from, link.to), (link.to, link.from)] {
                let passes = network.towers[from].role == Role::Junction && hops[from] != Some(0);
                hops[to] = hops[to].into_iter().chain(hops[from].map(|hops| hops + u32::from(!passes))).min();
            }
        }
        hops
    }

    #[test]
    fn the_pieces_of_a_trench_are_one_hop() {
        let roles = [Role::Existing, Role::Junction, Role::Junction, Role::Candidate, Role::Junction, Role::Candidate];
        let towers = roles.iter().zip(0..).map(|(&role, id)| Tower { role, ..Tower::new(format!("{id}")) }).collect();
        let links = (0..5).map(|from| Link::new(from, from + 1, Bandwidth::MAX)).collect();
        let paths = Paths::of(&Network { towers, links, ..Network::default() }, &roles.map(|it| it == Role::Existing));
        assert_eq!(paths.hops, [0, 1, 1, 1, 2, 2].map(Some));
    }

    #[test]
    fn a_second_path_is_what_survives_every_single_failure() {
        let (mut rng, mut seen) = (fastrand::Rng::with_seed(1), [0; 3]);
        for _ in 0..400 {
            let network = small_network(&mut rng, 9);
            let is_sink: Vec<bool> = network.towers.iter().map(|_| rng.u8(..5) == 0).collect();
            let paths = Paths::of(&network, &is_sink);
            assert_eq!(paths.hops, hops(&network, &is_sink, None, None));
            for (tower, &second) in paths.second.iter().enumerate() {
                let holds = |link, fibre| hops(&network, &is_sink, link, fibre)[tower].is_some();
                let any_link = holds(None, None) && (0..network.links.len()).all(|link| holds(Some(link), None));
                let any_fibre = (0..is_sink.len()).all(|fibre| holds(None, Some(fibre)));
                assert_eq!(second == SecondPath::OtherSite, any_link && any_fibre);
                assert_eq!(second == SecondPath::SameSite, any_link && !any_fibre && !is_sink[tower]);
                seen[second as usize] += 1;
            }
        }
        assert!(seen.iter().all(|&count| count > 100), "{seen:?}");
    }
}
