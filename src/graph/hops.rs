//! Hops between towers, where a junction only passes a link on.

use super::Graph;

impl<N, E> Graph<N, E> {
    /// The nodes within `most` hops of the roots, nearest first, each with its hops.
    ///
    /// Edges that meet at junctions, as the pieces of a trench do, are one hop together. A junction has the hops of
    /// the way that it lies on.
    pub fn within_hops(
        &self,
        roots: impl IntoIterator<Item = usize>,
        most: usize,
        is_junction: impl Fn(usize) -> bool,
    ) -> Vec<(usize, usize)> {
        let mut met: Vec<(usize, usize)> = roots.into_iter().map(|root| (root, 0)).collect();
        let (mut seen, mut next, mut passing) = (vec![false; self.node_count()], 0, Vec::new());
        met.iter().for_each(|&(root, _)| seen[root] = true);
        while let Some(&(node, hops)) = met.get(next).filter(|it| it.1 < most) {
            next += 1;
            passing.push(node);
            while let Some(from) = passing.pop() {
                for to in self.halves_from(from).iter().map(|half| half.to as usize) {
                    if !std::mem::replace(&mut seen[to], true) {
                        met.push((to, hops + 1));
                        passing.extend(is_junction(to).then_some(to));
                    }
                }
            }
        }
        met
    }
}
