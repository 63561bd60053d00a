//! Copies of an instance with other prices, which lead a search over a ridge.
//!
//! A trunk of large steps pays only once much traffic has moved onto it, so no single move builds one or takes one
//! away. A search under prices that favour the change makes it, and a search under the true prices then judges it.

use crate::expansion::bound::Shares;
use crate::expansion::instance::Instance;

/// No step's price above the one below falls under this share of itself.
const LEAST_FACTOR: f64 = 0.05;

/// On these edges, each step's price above the one below is multiplied by `factor(edge, level)`.
fn repriced(instance: &Instance, edges: impl Iterator<Item = usize>, factor: impl Fn(usize, usize) -> f64) -> Instance {
    let mut copy = instance.clone();
    for edge in edges {
        let (steps, repriced) = (&instance.edges[edge].steps, &mut copy.edges[edge].steps);
        for level in 1..steps.len() {
            let more = steps[level].cost - steps[level - 1].cost;
            repriced[level].cost = repriced[level - 1].cost + more * factor(edge, level).max(LEAST_FACTOR);
        }
    }
    copy
}

/// What the relaxation buys is cheaper, and nearly free from the share `enough` on.
pub(super) fn towards(
    instance: &Instance,
    edges: impl Iterator<Item = usize>,
    shares: &Shares,
    enough: f64,
) -> Instance {
    repriced(instance, edges, |edge, level| 1.0 - shares.at_least(edge, level) / enough)
}

/// The steps from `lowest` up are dearer or cheaper by a factor.
pub(super) fn large_steps(
    instance: &Instance,
    edges: impl Iterator<Item = usize>,
    lowest: usize,
    factor: f64,
) -> Instance {
    repriced(instance, edges, |_, level| if level >= lowest { factor } else { 1.0 })
}
