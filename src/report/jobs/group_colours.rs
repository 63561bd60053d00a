//! Colours for a backbone's groups, such that neighbours differ.
//!
//! Two groups are neighbours if the Delaunay triangulation of the sites joins them. It is greedy colouring, from the
//! group with the most neighbours on, and then each group chooses again a few times.

use std::collections::BTreeSet;

use spade::{DelaunayTriangulation, Point2, Triangulation};

use crate::report::style::Rgb;

const PASSES: usize = 4;

/// For each group, given by its sites' places on the map, the index of a colour.
pub(super) fn choose(groups: &[Vec<[f64; 2]>], colours: &[Rgb]) -> Vec<usize> {
    let neighbours = neighbours(groups);
    let mut order: Vec<usize> = (0..groups.len()).collect();
    order.sort_by_key(|&group| std::cmp::Reverse(neighbours[group].len()));
    let mut chosen: Vec<Option<usize>> = vec![None; groups.len()];
    for &group in order.iter().cycle().take(PASSES * groups.len()) {
        chosen[group] = None;
        // The same colour next door is the worst. Then comes a like one, or the same two doors away; then any reuse.
        let clash = |colour: usize| {
            let has_it = |&other: &usize| f64::from(chosen[other] == Some(colour));
            let near = neighbours[group].iter().filter_map(|&other| chosen[other]);
            let near: f64 = near.map(|other| likeness(colours[colour], colours[other])).sum();
            let beyond: f64 = neighbours[group].iter().flat_map(|&other| &neighbours[other]).map(has_it).sum();
            let (same, uses) =
                (neighbours[group].iter().map(has_it).sum::<f64>(), order.iter().map(has_it).sum::<f64>());
            1e6 * same + 3.0 * near + 0.5 * beyond + 2.0 * uses
        };
        let best = (0..colours.len()).map(|colour| (clash(colour), colour)).min_by(|a, b| a.0.total_cmp(&b.0));
        chosen[group] = best.map(|(_, colour)| colour);
    }
    chosen.into_iter().flatten().collect()
}

/// From 1 for the same colour down to 0.
fn likeness(a: Rgb, b: Rgb) -> f64 {
    let apart = a.0.iter().zip(b.0).map(|(&a, b)| f64::from(a.abs_diff(b)).powi(2)).sum::<f64>().sqrt();
    (1.0 - apart / 170.0).max(0.0)
}

fn neighbours(groups: &[Vec<[f64; 2]>]) -> Vec<BTreeSet<usize>> {
    let (mut mesh, mut groups_at) = (DelaunayTriangulation::<Point2<f64>>::new(), Vec::<Vec<usize>>::new());
    for (group, &[x, y]) in groups.iter().enumerate().flat_map(|(group, sites)| sites.iter().map(move |at| (group, at)))
    {
        if let Ok(vertex) = mesh.insert(Point2::new(x, y)) {
            groups_at.resize(mesh.num_vertices(), Vec::new());
            groups_at[vertex.index()].push(group);
        }
    }
    let edges = mesh.undirected_edges().map(|edge| edge.vertices().map(|end| end.fix().index()));
    let mut neighbours = vec![BTreeSet::new(); groups.len()];
    for [a, b] in edges.flat_map(|[a, b]| [[a, b], [b, a]]).chain((0..groups_at.len()).map(|vertex| [vertex; 2])) {
        groups_at[a].iter().for_each(|&own| neighbours[own].extend(groups_at[b].iter().filter(|&&other| other != own)));
    }
    neighbours
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::style::Palette;

    #[test]
    fn groups_that_lie_side_by_side_differ() {
        for (seed, count) in (0..20).zip([5, 8, 12, 60].into_iter().cycle()) {
            let mut rng = fastrand::Rng::with_seed(seed);
            let sites: Vec<[f64; 2]> = (0..4 * count).map(|_| [rng.f64(), rng.f64()]).collect();
            let nearest = |site: usize, others: &mut dyn Iterator<Item = usize>| {
                let apart = |other: usize| (sites[site][0] - sites[other][0]).hypot(sites[site][1] - sites[other][1]);
                others.min_by(|&a, &b| apart(a).total_cmp(&apart(b))).unwrap()
            };
            let hub: Vec<usize> = (0..sites.len()).map(|site| nearest(site, &mut (0..count))).collect();
            let members = |own: usize| (0..sites.len()).filter(|&site| hub[site] == own).map(|it| sites[it]).collect();
            let colours = choose(&(0..count).map(members).collect::<Vec<_>>(), &Palette::LIGHT.categories);
            for site in 0..sites.len() {
                let other = nearest(site, &mut (0..sites.len()).filter(|&other| other != site));
                assert_eq!(colours[hub[site]] == colours[hub[other]], hub[site] == hub[other], "seed {seed}");
            }
            assert!(BTreeSet::from_iter(&colours).len() >= count.min(7), "seed {seed}");
        }
    }
}
