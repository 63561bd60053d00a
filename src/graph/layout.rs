//! Places on the map for towers that have no position. They are for drawing only.
//!
//! A tower with a path to a placed one starts beside it; any other part starts as a radial tree, in rows beside the
//! rest. Springs and short-range repulsion then even things out, within a fixed amount of work.

use std::collections::HashMap;
use std::f64::consts::TAU;

use super::Graph;
use crate::network::Network;
use crate::network::projection::{Bounds, Point, distance};

/// The length of a link where no placed towers suggest one.
const DEFAULT_SPACING: f64 = 1000.0;
/// Rounds times towers.
const WORK: usize = 150_000;
const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;

/// The `rank`th of points that fill a disc evenly from its centre, about 1 apart.
pub(crate) fn sunflower(rank: usize) -> Point {
    let radius = 0.62 * (rank as f64 + 0.5).sqrt();
    let (sin, cos) = (rank as f64 * GOLDEN_ANGLE).sin_cos();
    [radius * cos, radius * sin]
}

/// The usual distance between neighbouring towers, among those that have a place.
pub(crate) fn spacing(network: &Network, known: &[Option<Point>]) -> f64 {
    let sample = network.links.iter().step_by(network.links.len() / 2000 + 1).filter(|link| !link.follows_roads());
    let lengths = sample.filter_map(|link| Some(distance(known[link.from]?, known[link.to]?)));
    let mut lengths: Vec<f64> = lengths.filter(|&length| length > 0.0).collect();
    lengths.sort_by(f64::total_cmp);
    let extent = Bounds::around(known.iter().flatten().copied()).map_or(0.0, |all| distance(all.min, all.max));
    let count = known.len() - network.towers.iter().filter(|tower| tower.is_road_junction()).count();
    let if_even = if extent > 0.0 { extent / (count.max(1) as f64).sqrt() } else { DEFAULT_SPACING };
    lengths.get(lengths.len() / 2).map_or(if_even, |median| median.min(if_even))
}

/// A point for every tower. Those in `known` stay where they are.
pub(crate) fn complete(network: &Network, known: &[Option<Point>]) -> Vec<Point> {
    let mut points: Vec<Point> = known.iter().map(|point| point.unwrap_or_default()).collect();
    let loose: Vec<usize> = (0..known.len()).filter(|&tower| known[tower].is_none()).collect();
    if loose.is_empty() {
        return points;
    }
    let (graph, spacing) = (Graph::of(network), spacing(network, known));
    let mut seen = vec![false; known.len()];
    let mut children = vec![0; known.len()];
    let placed = (0..known.len()).filter(|&tower| known[tower].is_some());
    for (tower, parent) in graph.breadth_first(placed, &mut seen, |_| true) {
        if tower != parent {
            children[parent] += 1;
            let (sin, cos) = (tower as f64 * GOLDEN_ANGLE).sin_cos();
            let reach = spacing * 0.6 * f64::from(children[parent]).sqrt();
            points[tower] = [points[parent][0] + reach * cos, points[parent][1] + reach * sin];
        }
    }
    let taken = Bounds::around((0..known.len()).filter(|&tower| seen[tower]).map(|tower| points[tower]));
    let corner = taken.map_or([0.0; 2], |taken| [taken.max[0] + 2.0 * spacing, taken.max[1]]);
    for (tower, [x, y]) in in_rows(free_parts(&graph, &mut seen)) {
        points[tower] = [corner[0] + x * spacing, corner[1] + y * spacing];
    }
    relax(&graph, &loose, spacing, &mut points);
    points
}

/// Towers around the origin, in units of the spacing.
struct Part {
    radius: f64,
    towers: Vec<(usize, Point)>,
}

/// Each part that is not `seen` yet as a radial tree, in which a branch gets an angle to match its size.
fn free_parts(graph: &Graph, seen: &mut [bool]) -> Vec<Part> {
    let count = seen.len();
    let mut roots: Vec<usize> = (0..count).filter(|&tower| !seen[tower]).collect();
    roots.sort_by_key(|&tower| std::cmp::Reverse(graph.halves_from(tower).len()));
    let (mut size, mut depth, mut next_turn) = (vec![1.0; count], vec![0.0_f64; count], vec![0.0; count]);
    let mut parts = Vec::new();
    for root in roots {
        if seen[root] {
            continue;
        }
        let tree = graph.breadth_first([root], seen, |_| true);
        tree[1..].iter().rev().for_each(|&(tower, parent)| size[parent] += size[tower]);
        let mut part = Part { radius: 0.0, towers: vec![(root, [0.0; 2])] };
        for (rank, &(tower, parent)) in tree.iter().enumerate().skip(1) {
            let turn = size[tower] / (size[root] - 1.0);
            next_turn[tower] = next_turn[parent];
            next_turn[parent] += turn;
            depth[tower] = (depth[parent] + 0.7).max(0.6 * (rank as f64).sqrt());
            let (sin, cos) = (TAU * (next_turn[tower] + turn / 2.0)).sin_cos();
            part.towers.push((tower, [depth[tower] * cos, depth[tower] * sin]));
            part.radius = part.radius.max(depth[tower]);
        }
        parts.push(part);
    }
    parts
}

/// The parts side by side, largest first, to the right of and below the origin.
fn in_rows(mut parts: Vec<Part>) -> Vec<(usize, Point)> {
    parts.sort_by(|a, b| b.radius.total_cmp(&a.radius));
    let side = |part: &Part| 2.0 * part.radius + 1.5;
    let row_width = 1.3 * parts.iter().map(|part| side(part).powi(2)).sum::<f64>().sqrt();
    let (mut left, mut top, mut row_height) = (0.0, 0.0, 0.0_f64);
    let mut placed = Vec::new();
    for part in &parts {
        if left + side(part) > row_width {
            (left, top, row_height) = (0.0, top - row_height, 0.0);
        }
        let centre = [left + side(part) / 2.0, top - side(part) / 2.0];
        placed.extend(part.towers.iter().map(|&(tower, [x, y])| (tower, [centre[0] + x, centre[1] + y])));
        left += side(part);
        row_height = row_height.max(side(part));
    }
    placed
}

fn relax(graph: &Graph, loose: &[usize], spacing: f64, points: &mut [Point]) {
    /// Bounds the work where many towers crowd one cell.
    const MOST_PER_CELL: usize = 24;
    let reach = 2.0 * spacing;
    let cell_of = |point: Point| point.map(|figure| (figure / reach).floor() as i64);
    let rounds = (WORK / points.len()).min(200);
    for round in 0..rounds {
        let mut cells: HashMap<[i64; 2], Vec<usize>> = HashMap::new();
        points.iter().enumerate().for_each(|(tower, &point)| cells.entry(cell_of(point)).or_default().push(tower));
        let longest_step = 0.5 * spacing * (1.0 - round as f64 / rounds as f64);
        for &tower in loose {
            let here = points[tower];
            let mut force = [0.0; 2];
            let mut pull = |other: usize, strength: fn(f64) -> f64| {
                let apart = distance(here, points[other]) / spacing;
                if apart > 0.0 {
                    (0..2).for_each(|axis| force[axis] += (points[other][axis] - here[axis]) / apart * strength(apart));
                }
            };
            graph.halves_from(tower).iter().for_each(|half| pull(half.to as usize, |apart| apart - 0.7));
            let [column, row] = cell_of(here);
            for cell in (0..9).filter_map(|near| cells.get(&[column + near % 3 - 1, row + near / 3 - 1])) {
                cell.iter().take(MOST_PER_CELL).for_each(|&other| pull(other, |apart| (0.3 - 0.6 / apart).min(0.0)));
            }
            let step = (longest_step / distance(force, [0.0; 2])).min(0.3);
            points[tower] = [0, 1].map(|axis| here[axis] + step * force[axis]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::testing::small_network;

    #[test]
    fn known_points_stay_and_the_others_keep_apart() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..60 {
            let network = small_network(&mut rng, 20);
            let share_known = [0.0, 0.5][rng.usize(..2)];
            let place = |_| (rng.f64() < share_known).then(|| [rng.f64() * 9e3, rng.f64() * 9e3]);
            let known: Vec<Option<Point>> = network.towers.iter().map(place).collect();
            let points = complete(&network, &known);
            let least = 0.05 * spacing(&network, &known);
            for (tower, &point) in points.iter().enumerate() {
                let apart = |other: usize| other == tower || distance(point, points[other]) > least;
                assert!(known[tower].map_or_else(|| (0..points.len()).all(apart), |known| known == point));
            }
        }
    }
}
