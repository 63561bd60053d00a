//! The best schedule of a few jobs, by dynamic programming over the set that stands after each phase.
//!
//! **Cost.** A maximum flow for each set, and then phases × 3^jobs steps.

use std::collections::HashSet;

use super::{Limits, Project, SLACK};
use crate::search::Stop;

const MOST_JOBS: usize = 10;
/// The most sets times edges.
const MOST_WORK: usize = 1 << 22;

/// Less is better: the traffic that is lost; the phases; and the jobs that stand idle, or once nothing is lost, wait.
type Rank = (i128, usize, u32);

/// `None` if there are too many jobs, or it is stopped.
pub(super) fn solve(project: &Project, stop: Stop) -> Option<Vec<Vec<usize>>> {
    let count = project.jobs.len();
    let phases = match project.limits {
        Limits::SoFar(limits) if limits.len() == 1 => return Some(vec![(0..count).collect()]),
        _ if count > MOST_JOBS || project.instance.edges.len() << count > MOST_WORK => return None,
        Limits::SoFar(limits) => limits.len(),
        Limits::Each { .. } => count,
    };
    let (all, start) = ((1_usize << count) - 1, project.start());
    let jobs = |set: usize| -> Vec<usize> { (0..count).filter(|job| set >> job & 1 == 1).collect() };
    let lost = |set: usize| (!stop()).then(|| project.build(start.clone(), &jobs(set)).lost() - project.least_lost);
    let lost: Vec<i64> = (0..=all).map(lost).collect::<Option<_>>()?;
    let sizes: Vec<f64> = (0..=all).map(|set| project.size(&jobs(set), &HashSet::new())).collect();
    let fits = |phase: usize, before: usize, after: usize| match project.limits {
        Limits::SoFar(limits) => phase + 1 == phases || sizes[after] <= limits[phase] * SLACK,
        Limits::Each { size, .. } => sizes[after ^ before] <= size * SLACK,
    };

    // From the last phase backwards: for each set that stands before it, the best rank of the rest, and the next set.
    let mut tables: Vec<Vec<Option<(Rank, usize)>>> =
        vec![(0..=all).map(|set| (set == all).then_some(((0, 0, 0), all))).collect()];
    for phase in (0..phases).rev() {
        let later = &tables[tables.len() - 1];
        let best = |before: usize| {
            let supersets = std::iter::successors(Some(before), |&set| (set < all).then_some((set + 1) | before));
            let ranked = supersets.filter(|&after| fits(phase, before, after)).filter_map(|after| {
                let ((loss, length, idle), _) = later[after]?;
                let waiting = if lost[after] > 0 { after } else { all ^ after }.count_ones();
                Some(((loss + i128::from(lost[after]), length + usize::from(before != all), idle + waiting), after))
            });
            ranked.min()
        };
        tables.push((0..=all).map(best).collect());
    }
    let (mut schedule, mut before) = (Vec::new(), 0);
    for table in tables[1..].iter().rev() {
        let (_, after) = table[before]?;
        if before != all || matches!(project.limits, Limits::SoFar(_)) {
            schedule.push(jobs(after ^ before));
        }
        before = after;
    }
    Some(schedule)
}
