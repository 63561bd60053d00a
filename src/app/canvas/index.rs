//! Finds the towers or links in a part of the map.

use rstar::primitives::{GeomWithData, Line};
use rstar::{AABB, RTree, RTreeObject};

use crate::network::projection::{Bounds, Point};

/// An R-tree that follows a list of shapes.
#[derive(Debug)]
pub(super) struct Index<S: RTreeObject> {
    shapes: Vec<S>,
    tree: RTree<GeomWithData<S, usize>>,
}

pub(super) trait Figure: RTreeObject<Envelope = AABB<Point>> + Copy + PartialEq {
    fn corners(self) -> [Point; 2];
}

impl Figure for Point {
    fn corners(self) -> [Point; 2] {
        [self; 2]
    }
}

impl Figure for Line<Point> {
    fn corners(self) -> [Point; 2] {
        [self.from, self.to]
    }
}

impl<S: Figure> Index<S> {
    pub fn new() -> Self {
        Self { shapes: Vec::new(), tree: RTree::new() }
    }

    /// Most edits change a few shapes, and then only those are replaced.
    pub fn follow(&mut self, shapes: Vec<S>) {
        let entry = |shapes: &[S], index: usize| shapes.get(index).map(|&shape| GeomWithData::new(shape, index));
        let all = 0..shapes.len().max(self.shapes.len());
        let changed: Vec<usize> = all.filter(|&index| shapes.get(index) != self.shapes.get(index)).collect();
        if changed.len() > shapes.len() / 20 {
            self.tree = RTree::bulk_load((0..shapes.len()).filter_map(|index| entry(&shapes, index)).collect());
        } else {
            for index in changed {
                entry(&self.shapes, index).and_then(|old| self.tree.remove(&old));
                entry(&shapes, index).into_iter().for_each(|new| self.tree.insert(new));
            }
        }
        self.shapes = shapes;
    }

    pub fn corners(&self, index: usize) -> [Point; 2] {
        self.shapes[index].corners()
    }

    /// The same as [`Self::within`]. For a large `share` of the shapes, a scan is quicker than the tree.
    pub fn find(&self, bounds: Bounds, share: f64) -> Vec<usize> {
        if share < 0.04 {
            return self.within(bounds);
        }
        let Bounds { min: [west, south], max: [east, north] } = bounds;
        // With no branch to mispredict, this takes a few cycles for each shape.
        let (mut found, mut count) = (vec![0; self.shapes.len() + 1], 0);
        for (index, shape) in self.shapes.iter().enumerate() {
            let [[x, y], [other_x, other_y]] = shape.corners();
            let meets = |a: f64, b: f64, low: f64, high: f64| ((a >= low) | (b >= low)) & ((a <= high) | (b <= high));
            found[count] = index;
            count += usize::from(meets(x, other_x, west, east) & meets(y, other_y, south, north));
        }
        found.truncate(count);
        found
    }

    /// Those whose box meets `bounds`, in no order.
    pub fn within(&self, bounds: Bounds) -> Vec<usize> {
        let envelope = AABB::from_corners(bounds.min, bounds.max);
        self.tree.locate_in_envelope_intersecting(envelope).map(|entry| entry.data).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_index_finds_what_a_scan_finds_after_any_changes() {
        let mut rng = fastrand::Rng::with_seed(1);
        let (mut index, mut points) = (Index::new(), vec![[0.0; 2]; 200]);
        for _ in 0..300 {
            let (tower, point) = (rng.usize(..points.len()), [rng.f64(), rng.f64()]);
            match rng.u8(..4) {
                0 => points.push(point),
                1 => drop(points.remove(tower)),
                _ => points[tower] = point,
            }
            index.follow(points.clone());
            let mut found = index.find(Bounds { min: [0.0; 2], max: point }, [0.0, 1.0][rng.usize(..2)]);
            found.sort_unstable();
            let is_inside = |&tower: &usize| points[tower][0] <= point[0] && points[tower][1] <= point[1];
            assert_eq!(found, (0..points.len()).filter(is_inside).collect::<Vec<_>>());
        }
    }
}
