//! The links at each tower.

use super::Network;

/// One end of a link, seen from the tower there.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Spoke {
    pub link: usize,
    /// The tower at the other end.
    pub to: usize,
}

/// Every tower's spokes, in two flat arrays.
#[derive(Clone, Debug)]
pub(crate) struct Incidence {
    starts: Vec<usize>,
    spokes: Vec<Spoke>,
}

impl Incidence {
    pub fn of(network: &Network) -> Self {
        let mut starts = vec![0; network.towers.len() + 1];
        for link in &network.links {
            starts[link.from] += 1;
            starts[link.to] += 1;
        }
        (1..starts.len()).for_each(|tower| starts[tower] += starts[tower - 1]);
        let mut spokes = vec![Spoke::default(); 2 * network.links.len()];
        for (index, link) in network.links.iter().enumerate().rev() {
            for (here, to) in [(link.from, link.to), (link.to, link.from)] {
                starts[here] -= 1;
                spokes[starts[here]] = Spoke { link: index, to };
            }
        }
        Self { starts, spokes }
    }

    pub fn at(&self, tower: usize) -> &[Spoke] {
        &self.spokes[self.starts[tower]..self.starts[tower + 1]]
    }

    /// Walks outwards from `roots` over the spokes that `passes` allows, and marks what it meets in `seen`.
    ///
    /// Returns each newly met tower with the one that it was reached from, nearest first. A root is its own.
    pub fn spread(
        &self,
        roots: impl IntoIterator<Item = usize>,
        seen: &mut [bool],
        passes: impl Fn(usize, Spoke) -> bool,
    ) -> Vec<(usize, usize)> {
        let mut met: Vec<(usize, usize)> = roots.into_iter().map(|root| (root, root)).collect();
        met.iter().for_each(|&(root, _)| seen[root] = true);
        let mut next = 0;
        while let Some(&(tower, _)) = met.get(next) {
            next += 1;
            for &spoke in self.at(tower) {
                if !seen[spoke.to] && passes(tower, spoke) {
                    seen[spoke.to] = true;
                    met.push((spoke.to, tower));
                }
            }
        }
        met
    }
}
