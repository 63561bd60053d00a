//! The best order of a few sites, by dynamic programming over their subsets.
//!
//! A Gray code visits every subset by switching one site at a time. The best sum for a set at the end of a phase is
//! its traffic, plus the best sum of any of its subsets a phase earlier. That takes phases × sites × 2^sites steps.

use super::{Schedule, Task};

/// The most subsets times towers.
const MOST_WORK: usize = 1 << 23;
const MOST_SITES: usize = 16;

/// `None` if there are too many sites, or the task is stopped.
pub(super) fn solve(schedule: &Schedule, task: &Task) -> Option<Vec<usize>> {
    let count = schedule.sites.len();
    if count > MOST_SITES || schedule.study.network().towers.len() << count > MOST_WORK {
        return None;
    }
    let (mut throughput, sets) = (schedule.nothing_built(), 1_usize << count);
    let mut served = vec![throughput.served().kbps(); sets];
    for step in 1..sets {
        task.go_on().ok()?;
        task.report(step as f64 / sets as f64);
        throughput.switch(&[schedule.sites[step.trailing_zeros() as usize]]);
        served[step ^ step >> 1] = throughput.served().kbps();
    }
    let places = |set: usize| (0..count).filter(move |place| set >> place & 1 == 1);
    let sizes: Vec<f64> = (0..sets).map(|set| places(set).map(|place| schedule.sizes[place]).sum()).collect();

    // For each phase and set, the best sum so far of any subset that fits, and that subset.
    let mut tables: Vec<Vec<(i128, usize)>> = Vec::new();
    for phase in 0..schedule.limits.len() - 1 {
        let sum = |set: usize| i128::from(served[set]) + tables.last().map_or(0, |earlier| earlier[set].0);
        let mut table: Vec<_> =
            (0..sets).map(|set| (if schedule.fits(sizes[set], phase) { sum(set) } else { -1 }, set)).collect();
        for place in 0..count {
            for set in (0..sets).filter(|set| set >> place & 1 == 1) {
                table[set] = table[set].max(table[set ^ 1 << place]);
            }
        }
        tables.push(table);
    }
    let (mut phase_of, mut set) = (vec![tables.len(); count], sets - 1);
    for (phase, table) in tables.iter().enumerate().rev() {
        set = table[set].1;
        places(set).for_each(|place| phase_of[place] = phase);
    }
    Some(phase_of)
}
