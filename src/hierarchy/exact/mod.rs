//! Methods that end with a proof. They write a set of sites as the bits of a number.

mod branch;
pub(super) mod enumerate;
pub(super) mod meshes;
pub(super) mod model;
pub(super) mod routing;
pub(super) mod subsets;

use super::Design;
use super::matrix::SquareMatrix;
use crate::search::Run;

type Set = usize;

fn members(mut set: Set) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lowest)
    })
}

/// From the set itself down to the empty one.
fn subsets(set: Set) -> impl Iterator<Item = Set> + Clone {
    std::iter::successors(Some(set), move |&subset| subset.checked_sub(1).map(|lower| lower & set))
}

/// For each set of sites, the traffic between it and the others.
fn cuts(demand: &SquareMatrix) -> Vec<f64> {
    let mut cuts = vec![0.0; 1 << demand.size()];
    for set in 1..cuts.len() {
        let (row, rest) = (&demand[set.trailing_zeros() as usize], set & (set - 1));
        cuts[set] = cuts[rest] + row.iter().sum::<f64>() - 2.0 * members(rest).map(|site| row[site]).sum::<f64>();
    }
    cuts
}

/// Offers a search's own figure for the cheapest design, which it added up in another order than the design does.
fn offer_optimum(run: &Run<Design>, cost: f64) {
    run.offer_bound_within(-cost, 1e-11 * cost);
}

fn offer_tree(run: &Run<Design>, design: Option<Design>) {
    if let Some(design) = design {
        run.offer(Design { among_trees: true, ..design });
    }
}
