//! The useful multiples of modules that may each be bought many times.
//!
//! A combination is useful if no other gives as much for no more. Every part of a useful combination is useful, so
//! the list grows from its own entries, cheapest first, as in Dijkstra's method. It takes a heap operation for each
//! entry and module, and gives up being complete after a fixed number of those.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The most options that a link gets. The smaller half are never thinned out.
const MOST: usize = 64;
const MOST_COMBINATIONS: usize = 8192;

/// Or several together. Both figures are finite, and not negative.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Module {
    pub capacity: f64,
    pub price: f64,
}

/// Rising in capacity and price, up to the first that carries `traffic` and the largest module's; and whether that is
/// all of them.
pub(super) fn useful_multiples(modules: &[Module], traffic: f64) -> (Vec<Module>, bool) {
    let enough = modules.iter().fold(traffic, |most, module| most.max(module.capacity));
    // The bits of such floats sort as they do.
    let key = |module: Module| (Reverse((module.price + 0.0).to_bits()), (module.capacity + 0.0).to_bits());
    let mut queue: BinaryHeap<_> = modules.iter().copied().map(key).collect();
    let (mut useful, mut tried, mut is_complete) = (Vec::<Module>::new(), 0, true);
    while let Some((Reverse(price), capacity)) = queue.pop() {
        let next = Module { capacity: f64::from_bits(capacity), price: f64::from_bits(price) };
        if next.capacity <= useful.last().map_or(0.0, |last| last.capacity) {
            continue;
        }
        add(&mut useful, next);
        if next.capacity >= enough {
            break;
        }
        tried += modules.len();
        is_complete = tried <= MOST_COMBINATIONS;
        if is_complete {
            let with = |module: &Module| Module {
                capacity: next.capacity + module.capacity,
                price: next.price + module.price,
            };
            queue.extend(modules.iter().map(with).map(key));
        }
    }
    while let Some(&Module { capacity, price }) = useful.last().filter(|last| last.capacity < enough) {
        let times = (enough / capacity).ceil().clamp(2.0, 4.0);
        add(&mut useful, Module { capacity: times * capacity, price: times * price });
    }
    if useful.len() > MOST { (thinned(&useful), false) } else { (useful, is_complete) }
}

/// `next` has more capacity than all before it. Prices that differ only by rounding count as equal.
fn add(useful: &mut Vec<Module>, next: Module) {
    useful.pop_if(|last| last.price >= next.price * (1.0 - 1e-12));
    useful.push(next);
}

/// The small ones, and large ones in equal ratios up to the last.
fn thinned(useful: &[Module]) -> Vec<Module> {
    let (small, large) = useful.split_at(MOST / 2);
    let (first, last) = (small[MOST / 2 - 1].capacity, large[large.len() - 1].capacity);
    let at_step = |step: usize| {
        let wanted = last * (first / last).powf(step as f64 / (MOST / 2) as f64);
        large[large.partition_point(|module| module.capacity < wanted).min(large.len() - 1)]
    };
    let mut kept: Vec<Module> = small.iter().copied().chain((0..MOST / 2).rev().map(at_step)).collect();
    kept.dedup();
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_capacity_costs_what_the_cheapest_combination_does() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let module = |_| Module { capacity: rng.u8(0..20).into(), price: rng.u8(0..30).into() };
            let modules: Vec<Module> = (0..3).map(module).chain([Module { capacity: 3.0, price: 20.0 }]).collect();
            let (useful, is_complete) = useful_multiples(&modules, 60.0);
            assert!(is_complete && useful.is_sorted_by(|a, b| a.capacity < b.capacity && a.price < b.price));
            let mut cheapest = vec![0.0];
            for wanted in 1..=60_usize {
                let real = modules.iter().filter(|module| module.capacity > 0.0);
                let prices =
                    real.map(|module| module.price + cheapest[wanted.saturating_sub(module.capacity as usize)]);
                cheapest.push(prices.fold(f64::INFINITY, f64::min));
                let offered = useful.iter().find(|module| module.capacity >= wanted as f64);
                assert_eq!(offered.map(|module| module.price), Some(cheapest[wanted]), "{modules:?}");
            }
        }
    }

    #[test]
    fn a_tiny_module_gives_a_short_list_that_still_carries_everything() {
        let (useful, is_complete) = useful_multiples(&[Module { capacity: 1.0, price: 3.0 }], 1e8);
        assert!(!is_complete && useful.len() <= MOST && useful.last().unwrap().capacity >= 1e8);
        assert!(useful.iter().all(|module| module.price == 3.0 * module.capacity));
    }
}
