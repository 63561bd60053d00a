//! A lower bound on the cost of every design, mesh or tree.
//!
//! **Set-up.** A design with G groups holds a spanning tree with exactly G − 1 primary trunks. The k-th shortest edge
//! of any spanning tree is no shorter than that of the shortest tree, so this one, with the dearer price on its
//! shortest edges, costs no more.
//!
//! **Flow.** No path is shorter than a direct trunk, and none is cheaper than the cheaper level. Where that is the
//! primary, the traffic of all sites but G still takes a secondary trunk at least as far as the nearest other site.
//!
//! It takes quadratic time. It knows no capacities and no detours, so it is far from tight.

use super::Problem;
use super::matrix::pairs;
use super::subnet::spanning_tree;

pub(super) fn lower_bound(problem: &Problem) -> f64 {
    let Problem { km, demand, primary, secondary, .. } = problem;
    let sites = problem.len();
    let mut lengths: Vec<f64> = spanning_tree(km).into_iter().map(|(a, b)| km[a][b]).collect();
    lengths.sort_by(f64::total_cmp);
    if primary.setup < secondary.setup {
        lengths.reverse();
    }
    let straight: f64 = pairs(sites).map(|(a, b)| demand[a][b] * km[a][b]).sum();
    let first_hops = |site: usize| {
        let others = (0..sites).filter(|&other| other != site);
        let nearest = others.clone().map(|other| km[site][other]).fold(f64::INFINITY, f64::min);
        // A demand of one hop has that hop counted from both its ends.
        others.map(|other| demand[site][other] * nearest.min(km[site][other] / 2.0)).sum()
    };
    let mut first_hops: Vec<f64> = (0..sites).map(first_hops).collect();
    first_hops.sort_by(f64::total_cmp);

    let with_groups = |groups: usize| {
        let (upper, lower) = lengths.split_at(groups - 1);
        let setup = primary.setup * upper.iter().sum::<f64>() + secondary.setup * lower.iter().sum::<f64>();
        let cheapest = match groups {
            1 => secondary.flow,
            _ if groups == sites => primary.flow,
            _ => primary.flow.min(secondary.flow),
        };
        setup + cheapest * straight + (secondary.flow - cheapest) * first_hops[..sites - groups].iter().sum::<f64>()
    };
    problem.group_range().map(with_groups).fold(f64::INFINITY, f64::min)
}
