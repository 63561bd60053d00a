//! Bridges, by Tarjan's depth-first search, in O(V + E).

use super::Graph;

const UNSEEN: usize = usize::MAX;

impl<N, E> Graph<N, E> {
    /// For each node, whether two paths that share no edge join it to `root`.
    pub fn two_edge_connected_to(&self, root: usize) -> Vec<bool> {
        // When the search met each node, and the earliest that its subtree reaches without the edge from its parent.
        let (mut met, mut low) = (vec![UNSEEN; self.node_count()], vec![0; self.node_count()]);
        let mut is_bridge = vec![false; self.edge_count()];
        let (mut path, mut count) = (vec![(root, None, self.halves_from(root).iter())], 1);
        met[root] = 0;
        while let Some((node, from_parent, halves)) = path.last_mut() {
            let (node, from_parent) = (*node, *from_parent);
            match halves.next().map(|half| (half.to as usize, Some(half.arc.edge()))) {
                Some((_, edge)) if edge == from_parent => {}
                Some((next, _)) if met[next] != UNSEEN => low[node] = low[node].min(met[next]),
                Some((next, edge)) => {
                    (met[next], low[next], count) = (count, count, count + 1);
                    path.push((next, edge, self.halves_from(next).iter()));
                }
                None => {
                    path.pop();
                    if let Some((&(parent, ..), edge)) = path.last().zip(from_parent) {
                        low[parent] = low[parent].min(low[node]);
                        is_bridge[edge] = low[node] > met[parent];
                    }
                }
            }
        }
        self.reachable(|node| node == root, |half| !is_bridge[half.arc.edge()])
    }
}
