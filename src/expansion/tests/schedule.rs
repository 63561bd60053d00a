//! Schedules against every assignment of jobs to phases, with each phase evaluated as a plan.

use std::collections::BTreeSet;

use super::*;
use crate::expansion::schedule::{Job, Limits, Work};

/// A plan, with jobs of random sizes, under limits of either kind.
fn project(problem: &Problem, case: u64) -> (Plan, Vec<Job>, Limits) {
    let (rng, by_crews) = (&mut Rng::with_seed(case), case.is_multiple_of(3));
    let plan = Plan::clone(&solve(problem, &Method::Auto, &settings(50), |_| {}).unwrap().best);
    let job = |work: Work| {
        let towers = match work {
            Work::Link(Purchase { link, .. }) => {
                vec![problem.network().links[link].from, problem.network().links[link].to]
            }
            Work::Sink(tower) | Work::Customer(tower) => vec![tower],
        };
        let size = f64::from(rng.u8(0..=if by_crews { 1 } else { 9 }));
        Job { work, size, towers: if by_crews { towers } else { Vec::new() } }
    };
    let jobs: Vec<Job> = problem.works(&plan).into_iter().map(job).collect();
    let whole: f64 = jobs.iter().map(|job| job.size).sum();
    let limits = match by_crews {
        true => Limits::Each { size: f64::from(rng.u8(3..=5)), phases: 1000 },
        false => Limits::SoFar(vec![whole / 3.0, 2.0 * whole / 3.0, whole]),
    };
    (plan, jobs, limits)
}

/// What is served after each phase, in kbit/s. `None` if a phase passes its limit.
fn served(
    problem: &Problem,
    (plan, jobs, limits): &(Plan, Vec<Job>, Limits),
    phases: &[Vec<usize>],
) -> Option<Vec<i64>> {
    let after = |count: usize| {
        let built = phases[..count].concat();
        let (counted, limit) = match limits {
            Limits::SoFar(limits) => (&built, limits[count - 1]),
            Limits::Each { size, .. } => (&phases[count - 1], *size),
        };
        let towers: BTreeSet<_> = counted.iter().flat_map(|&job| &jobs[job].towers).collect();
        (counted.iter().map(|&job| jobs[job].size).sum::<f64>() + towers.len() as f64 <= limit + 1e-9).then_some(())?;
        let stands = |work: Work| jobs.iter().position(|job| job.work == work).is_none_or(|job| built.contains(&job));
        let bought: Vec<_> = plan.bought.iter().copied().filter(|&it| stands(Work::Link(it))).collect();
        let sinks: Vec<_> = plan.new_sinks.iter().copied().filter(|&it| stands(Work::Sink(it))).collect();
        let customers: Vec<_> = plan.customers.iter().copied().filter(|&it| stands(Work::Customer(it))).collect();
        Some(problem.evaluate(&bought, &sinks, &customers).unwrap().served_load().kbps())
    };
    (1..=phases.len()).map(after).collect()
}

/// Each job comes once, each phase keeps its limit and serves what it says. Gives the traffic that is lost.
fn checked_loss(problem: &Problem, project: &(Plan, Vec<Job>, Limits), stop: crate::search::Stop) -> (i64, bool) {
    let (plan, jobs, limits) = project;
    let schedule = problem.schedule(plan, jobs, limits, 0, stop);
    let mut all = schedule.phases.concat();
    all.sort_unstable();
    assert!(all.into_iter().eq(0..jobs.len()));
    let claimed: Vec<i64> = schedule.served[1..].iter().map(|it| it.kbps()).collect();
    assert_eq!(served(problem, project, &schedule.phases).as_ref(), Some(&claimed));
    (claimed.iter().map(|served| plan.served_load().kbps() - served).sum(), schedule.is_proven)
}

#[test]
fn a_few_jobs_get_the_best_of_all_schedules() {
    let mut losing = 0;
    for (case, problem, _) in SOLVED.iter() {
        let project = project(problem, *case);
        let (count, whole) = (project.1.len(), project.0.served_load().kbps());
        if !(2..=4).contains(&count) {
            continue;
        }
        let phases = if let Limits::SoFar(limits) = &project.2 { limits.len() } else { count };
        let loss = |code: usize| {
            let phase = |phase| (0..count).filter(|&job| code / phases.pow(job as u32) % phases == phase).collect();
            let served = served(problem, &project, &(0..phases).map(phase).collect::<Vec<_>>())?;
            Some(served.iter().map(|served| whole - served).sum::<i64>())
        };
        let least = (0..phases.pow(count as u32)).filter_map(loss).min().unwrap();
        assert_eq!(checked_loss(problem, &project, NEVER), (least, true), "case {case}");
        losing += usize::from(least > 0);
    }
    assert!(losing > 50, "{losing}");
}

#[test]
fn the_search_is_sound_even_when_stopped_and_near_the_best() {
    let (mut sums, mut searched) = ([0, 0], 0);
    for case in 0..120 {
        let rng = &mut Rng::with_seed(case);
        let towers = rng.usize(10..26);
        let network = Arc::new(oracle::network(rng, towers, 2 * towers));
        let Ok(problem) = Problem::new(network, oracle::brief(case, rng)) else { continue };
        let project = project(&problem, case);
        let (plan, jobs, limits) = &project;
        checked_loss(&problem, &project, &|| true);
        if (1..=10).contains(&jobs.len()) {
            let [greedy, exact] = problem.greedy_and_exact_loss(plan, jobs, limits);
            assert!(greedy >= exact, "case {case}");
            sums = [sums[0] + greedy, sums[1] + exact];
        } else if case % 4 == 0 {
            searched += usize::from(!checked_loss(&problem, &project, NEVER).1);
        }
    }
    assert!(searched >= 3 && sums[1] > 0 && sums[0] as f64 <= 1.03 * sums[1] as f64, "{searched}, {sums:?}");
}
