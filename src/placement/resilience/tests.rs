//! The solver against exhaustive search, and the incremental check against a cold one that shares no code with it.

use fastrand::Rng;

use super::*;
use crate::network::testing::{extreme_network, small_network};
use crate::network::{Failures, Generator, Link, Network, Role, Tower};
use crate::placement::{Weights, maximum_flow_weights};
use crate::search::Status;

/// Edmonds and Karp's algorithm on a matrix, from `supply` to `drain`.
fn maximum_flow(network: &Network, capacity: impl Fn(usize, &Link) -> i64, supply: &[i64], drain: &[i64]) -> i64 {
    let (source, sink) = (supply.len(), supply.len() + 1);
    let mut room = vec![vec![0; sink + 1]; sink + 1];
    for (index, link) in network.links.iter().enumerate() {
        room[link.from][link.to] += capacity(index, link);
        room[link.to][link.from] += capacity(index, link);
    }
    (0..source).for_each(|tower| (room[source][tower], room[tower][sink]) = (supply[tower], drain[tower]));
    let mut total = 0;
    loop {
        let (mut before, mut queue) = (vec![None; sink + 1], std::collections::VecDeque::from([source]));
        while let Some(from) = queue.pop_front() {
            for to in (0..=sink).filter(|&to| to != source && room[from][to] > 0) {
                if before[to].is_none() {
                    before[to] = Some(from);
                    queue.push_back(to);
                }
            }
        }
        let path = || std::iter::successors(before[sink].zip(Some(sink)), |&(from, _)| before[from].zip(Some(from)));
        let Some(amount) = path().map(|(from, to)| room[from][to]).min() else { return total };
        for (from, to) in path() {
            room[from][to] -= amount;
            room[to][from] += amount;
        }
        total += amount;
    }
}

/// A plan, with every figure worked out from nothing.
struct Cold<'a> {
    network: &'a Network,
    is_site: Vec<bool>,
    load: Vec<i64>,
    fibre: Vec<i64>,
}

impl<'a> Cold<'a> {
    fn new(network: &'a Network, sites: &[usize]) -> Self {
        let towers = || network.towers.iter().enumerate();
        let is_site: Vec<bool> = towers().map(|(at, it)| it.role == Role::Existing || sites.contains(&at)).collect();
        let fibre =
            towers().map(|(at, it)| i64::from(is_site[at]) * it.fibre_capacity.map_or(1 << 60, Bandwidth::kbps));
        Self { fibre: fibre.collect(), load: towers().map(|it| it.1.offered_load().kbps()).collect(), is_site, network }
    }

    fn served(&self) -> i64 {
        maximum_flow(self.network, |_, link| link.capacity.kbps(), &self.load, &self.fibre)
    }

    fn worst_outage(&self, failures: Failures) -> i64 {
        let after = |is_down: &dyn Fn(usize, &Link) -> bool, cut: Option<usize>| {
            let mut fibre = self.fibre.clone();
            cut.into_iter().for_each(|tower| fibre[tower] = 0);
            maximum_flow(
                self.network,
                |at, link| i64::from(!is_down(at, link)) * link.capacity.kbps(),
                &self.load,
                &fibre,
            )
        };
        let towers = 0..self.load.len();
        let links =
            (0..self.network.links.len()).filter(|_| failures.links).map(|link| after(&|at, _| at == link, None));
        let fibres =
            towers.clone().filter(|&it| failures.fibre && self.is_site[it]).map(|it| after(&|_, _| false, Some(it)));
        let dark =
            towers.filter(|_| failures.towers).map(|it| after(&|_, link| link.from == it || link.to == it, Some(it)));
        links.chain(fibres).chain(dark).min().map_or(0, |least| self.served() - least)
    }

    fn is_within(&self, hops: usize) -> bool {
        let (mut is_near, towers) = (self.is_site.clone(), &self.network.towers);
        for _ in 0..hops {
            let before = is_near.clone();
            let links = self.network.links.iter().filter(|link| link.capacity > Bandwidth::ZERO);
            for link in std::iter::repeat_n(links, towers.len()).flatten() {
                for (from, to) in [(link.from, link.to), (link.to, link.from)] {
                    is_near[to] |= before[from] || is_near[from] && towers[from].role == Role::Junction;
                }
            }
        }
        is_near.iter().zip(&self.load).all(|(&is_near, &load)| is_near || load == 0)
    }

    fn is_dual_homed(&self, id: &str) -> bool {
        let supply: Vec<i64> = self.network.towers.iter().map(|tower| 2 * i64::from(tower.id == id)).collect();
        let drain: Vec<i64> = self.is_site.iter().map(|&is_site| is_site.into()).collect();
        maximum_flow(self.network, |_, link| link.capacity.kbps().min(1), &supply, &drain) == 2
    }

    /// With these of the towers at their peak, and up to `more` of those from `first` on.
    fn most_unserved(&self, load: &[i64], first: usize, more: usize) -> i64 {
        let unserved =
            load.iter().sum::<i64>() - maximum_flow(self.network, |_, it| it.capacity.kbps(), load, &self.fibre);
        let raised = |tower: usize| {
            let mut load = load.to_vec();
            load[tower] = self.network.towers[tower].peak_load().kbps();
            self.most_unserved(&load, tower + 1, more - 1)
        };
        let may_rise = |&tower: &usize| more > 0 && self.network.towers[tower].peak_load().kbps() > load[tower];
        (first..load.len()).filter(may_rise).map(raised).fold(unserved, i64::max)
    }

    /// The percentages are whole.
    fn meets(&self, asked: &Requirements, target: Option<f64>) -> bool {
        let total: i64 = self.load.iter().sum();
        let spare = |percent: f64| total * (100 - percent as i64) / 100;
        let in_rain = |_, link: &Link| link.stated_rain_capacity.unwrap_or(link.capacity).kbps();
        let unserved = total - self.served();
        unserved <= target.map_or(total, spare)
            && asked.max_hops.is_none_or(|hops| self.is_within(hops))
            && asked.dual_homing.iter().all(|id| self.is_dual_homed(id))
            && asked
                .rain_percent
                .is_none_or(|it| total - maximum_flow(self.network, in_rain, &self.load, &self.fibre) <= spare(it))
            && asked.max_loss.is_none_or(|limit| self.worst_outage(asked.failures) <= limit.kbps())
            && self.most_unserved(&self.load, 0, asked.peaks) <= target.map_or(unserved, spare)
    }
}

fn part_of(whole: Bandwidth, rng: &mut Rng) -> Bandwidth {
    Bandwidth::from_kbps(whole.kbps() * rng.i64(0..=4) / 4)
}

/// With rain and peaks, and sometimes with limited fibre.
fn exposed(mut network: Network, rng: &mut Rng) -> Network {
    let is_limited = rng.u8(..3) == 0;
    for tower in &mut network.towers {
        tower.stated_peak_load = rng.bool().then(|| (tower.load + part_of(tower.load, rng)).min(Bandwidth::MAX));
        let limit = part_of(tower.load + tower.load + tower.load, rng).clamp(Bandwidth::from_kbps(1), Bandwidth::MAX);
        tower.fibre_capacity = (is_limited && rng.bool()).then_some(limit);
    }
    network.links.iter_mut().for_each(|link| link.stated_rain_capacity = Some(part_of(link.capacity, rng)));
    network
}

/// The requirement of this number, and now and then others.
fn requirements(kind: usize, network: &Network, rng: &mut Rng) -> Requirements {
    let [loss, hops, homing, rain, peaks] = [0, 1, 2, 3, 4].map(|it| it == kind % 5 || rng.u8(..8) == 0);
    let [links, fibre, towers] = [0, 1, 2].map({
        let mask = rng.u8(1..8);
        move |bit| mask >> bit & 1 == 1
    });
    let some = |rng: &mut Rng| network.towers[rng.usize(..network.towers.len())].clone();
    Requirements {
        max_loss: loss.then(|| part_of(some(rng).load + some(rng).load, rng).min(Bandwidth::MAX)),
        failures: Failures { links, fibre, towers },
        max_hops: hops.then(|| rng.usize(0..3)),
        dual_homing: (0..rng.usize(1..3)).filter(|_| homing).map(|_| some(rng).id).collect(),
        rain_percent: rain.then(|| [50.0, 80.0, 100.0][rng.usize(..3)]),
        peaks: usize::from(peaks) * rng.usize(1..4),
    }
}

fn in_rain(network: &Network) -> Vec<Bandwidth> {
    network.links.iter().map(|link| link.stated_rain_capacity.unwrap_or(link.capacity)).collect()
}

fn problem_for(network: &Network, goal: Goal, k: usize) -> Problem {
    match goal {
        Goal::Score => Problem::new(network.clone(), k, Weights::BALANCED),
        _ => Problem::new(network.clone(), *Problem::k_range(network).start(), maximum_flow_weights(network)),
    }
    .unwrap()
}

fn answer(
    problem: &Problem,
    goal: Goal,
    requirements: &Requirements,
    bound: Option<f64>,
) -> Result<Outcome<Plan>, Error> {
    let brief = Brief { problem, goal, requirements, in_rain: &in_rain(problem.network()), starts: Vec::new(), bound };
    let threads = Some(1 + problem.network().links.len() % 3);
    solve(&brief, &Settings { threads, ..Settings::default() }, |_| {})
}

/// Each set of sites within the question's limit, with its merit.
fn all_plans(problem: &Problem, goal: Goal) -> Vec<(Vec<usize>, f64)> {
    let (network, free) = (problem.network(), &problem.free);
    let plan = |mask: usize| {
        let chosen = free.iter().enumerate().filter(|it| mask >> it.0 & 1 == 1).map(|it| it.1);
        let sites: Vec<usize> = chosen.chain(&problem.required).copied().collect();
        let cost: f64 = sites.iter().map(|&site| network.towers[site].cost).sum();
        let merit = match goal {
            Goal::Score => problem.evaluate(&sites).ok()?.score,
            Goal::Budget(money) => (cost <= money).then(|| Cold::new(network, &sites).served() as f64 / 1e3)?,
            Goal::Serve { fewest, .. } => -if fewest { sites.len() as f64 } else { cost },
        };
        Some((sites, merit))
    };
    (0..1 << free.len()).filter_map(plan).collect()
}

/// Returns whether there is a plan, or `None` if the question has none even with no requirements.
fn compare_with_exhaustive_search(network: &Network, round: usize, rng: &mut Rng) -> Option<bool> {
    let goal = match round % 4 {
        0 => Goal::Score,
        1 => Goal::Budget(f64::from(rng.u32(0..25)) * 1e4),
        2 => Goal::Serve { percent: [30.0, 60.0, 90.0][rng.usize(..3)], fewest: rng.bool() },
        _ => Goal::Serve { percent: 100.0, fewest: rng.u8(..4) == 0 },
    };
    let problem = problem_for(network, goal, rng.usize(Problem::k_range(network)));
    let (asked, mut plans) =
        (requirements(if rng.bool() { 0 } else { round }, network, rng), all_plans(&problem, goal));
    let meets = |sites: &[usize], asked: &Requirements| Cold::new(network, sites).meets(asked, goal.target());
    plans.retain(|plan| meets(&plan.0, &Requirements::default()));
    plans.sort_by(|a, b| b.1.total_cmp(&a.1));
    let bound = Some(plans.first()?.1 + 1e-9).filter(|_| rng.bool());
    let case = format!("round {round}: {goal:?}, {asked:?}");
    match (answer(&problem, goal, &asked, bound), plans.iter().find(|plan| meets(&plan.0, &asked))) {
        (Ok(found), Some(&(_, best))) => {
            let merit = Objective::new(&problem, goal).merit(&found.best);
            assert!(meets(&found.best.new_sinks, &asked), "{case}");
            assert!((merit - best).abs() < 1e-6 && found.bound >= Some(best - 1e-9), "{case}: {merit} against {best}");
            assert_eq!(found.status, Status::Optimal, "{case}");
            Some(true)
        }
        (Err(error), None) => {
            let (error, others) = (error.to_string(), Requirements { max_loss: None, ..asked.clone() });
            let allowed = plans.iter().filter(|plan| meets(&plan.0, &others));
            if let Some(least) = allowed.map(|plan| Cold::new(network, &plan.0).worst_outage(asked.failures)).min() {
                let words = format!("the least limit that can be met is {} Mbit/s", Bandwidth::from_kbps(least));
                assert!(error.contains(&words) && error.contains("the failure of"), "{case}: {error}, but {words}");
            }
            assert!(!error.contains("was found"), "{case}: {error}");
            Some(false)
        }
        (found, best) => panic!("{case}: {found:?} against {best:?}"),
    }
}

#[test]
fn every_question_and_requirement_equals_exhaustive_search() {
    let mut seen = [0; 2];
    for round in 0..400 {
        let rng = &mut Rng::with_seed(round as u64);
        let network = exposed(small_network(rng, 7), rng);
        compare_with_exhaustive_search(&network, round, rng).into_iter().for_each(|it| seen[usize::from(it)] += 1);
    }
    assert!(seen[0] > 40 && seen[1] > 200, "{seen:?}");
}

#[test]
fn extreme_figures_equal_exhaustive_search() {
    // A target below 100% is rounded, and a score is too coarse, at these sizes.
    for round in (1..160).step_by(2) {
        let rng = &mut Rng::with_seed(round as u64);
        let network = exposed(extreme_network(rng, 5), rng);
        compare_with_exhaustive_search(&network, round, rng);
    }
}

#[test]
fn the_check_follows_changes_and_roll_backs() {
    let mut seen = [0; 2];
    for round in 0..100 {
        let rng = &mut Rng::with_seed(round as u64);
        let network = exposed(small_network(rng, 12), rng);
        let (asked, target) = (requirements(4 * round, &network, rng), [None, Some(70.0), Some(100.0)][round % 3]);
        let instance = Instance::new(&network, &asked, &in_rain(&network), target);
        let mut checker = Checker::new(&instance, instance.shares(&instance.free));
        for _ in 0..12 {
            let Some(&tower) = rng.choice(&instance.free) else { break };
            checker.set(&[(tower, 1.0 - checker.shares()[tower])]);
            let sites: Vec<usize> = (0..network.towers.len()).filter(|&it| checker.shares()[it] > 0.0).collect();
            let (cold, is_on_target) =
                (Cold::new(&network, &sites), checker.fair.lost <= instance.may_lose.unwrap_or(i64::MAX));
            let holds = if rng.bool() {
                checker.holds()
            } else {
                checker.penalty(0.0) == 0.0 && is_on_target || checker.holds()
            };
            assert_eq!(holds, cold.meets(&asked, target), "round {round}");
            assert_eq!(instance.worst_outage(&sites).kbps(), cold.worst_outage(asked.failures), "round {round}");
            assert_eq!(is_on_target && instance.shortfalls(&sites).is_empty(), holds, "round {round}");
            seen[usize::from(holds)] += 1;
            if rng.u8(..3) == 0 { checker.roll_back() } else { checker.commit() }
        }
    }
    assert!(seen.iter().all(|&count| count > 200), "{seen:?}");
}

/// Some sets of one chain, whether or not their rows are violated.
fn grown(
    instance: &Instance,
    capacity: &[i64],
    load: [&[i64]; 2],
    shares: &[f64],
    rng: &mut Rng,
) -> Vec<growth::Grown> {
    let (seed, mut ranks) = (rng.usize(..shares.len()), rng.fork());
    growth::Growth::new(instance, capacity, load, shares).sets_around(seed, 9, rng, |_, _| Some(ranks.f64()))
}

/// A mesh whose loads need several sites.
fn tight_mesh(towers: usize, rng: &mut Rng) -> Network {
    let mut network = Generator { keep: rng.f64(), seed: rng.u64(..), ..Generator::new(towers) }.generate().unwrap();
    let factor = rng.i64(1..6);
    network.towers.iter_mut().for_each(|tower| tower.load = Bandwidth::from_kbps(factor * tower.load.kbps()));
    network
}

#[test]
fn tight_meshes_equal_exhaustive_search() {
    let has_plan = |&round: &usize| {
        let rng = &mut Rng::with_seed(round as u64);
        compare_with_exhaustive_search(&exposed(tight_mesh(8, rng), rng), round, rng) == Some(true)
    };
    assert!((0..60).filter(has_plan).count() > 25);
}

#[test]
fn what_holds_for_partial_service_cuts_off_no_plan() {
    let mut seen = [0; 2];
    for round in 0..80 {
        let rng = &mut Rng::with_seed(round as u64);
        let network = exposed(if round % 2 == 0 { tight_mesh(7, rng) } else { small_network(rng, 7) }, rng);
        let Requirements { max_loss, failures, .. } = requirements(0, &network, rng);
        let (asked, goal) = (Requirements { max_loss, failures, ..Default::default() }, Goal::Budget(f64::INFINITY));
        let (instance, problem) =
            (Instance::new(&network, &asked, &[], None).tightened(), problem_for(&network, goal, 0));
        let (prices, mut found) = (vec![1.0; instance.node_count()], Vec::new());
        for _ in 0..20 {
            let mut shares = instance.shares(&[]);
            instance.free.iter().for_each(|&tower| shares[tower] = [0.0, rng.f64().powi(2), 1.0][rng.usize(..5) / 2]);
            let lost: Vec<f64> = instance.load.iter().map(|&load| load as f64 * rng.f64().powi(4)).collect();
            let losses = losses::Losses::new(&instance, false, &lost);
            for mut set in grown(&instance, &instance.capacity, [&losses.served, &losses.lost], &shares, rng) {
                let row = losses.row(&mut rows::Rows::new(&instance, &prices), &set, &shares);
                set.towers.retain(|&tower| losses.is_counted[tower as usize]);
                found.extend(row.zip(Some(set.towers)));
            }
        }
        for (sites, _) in all_plans(&problem, goal) {
            let (cold, shares) = (Cold::new(&network, &sites), instance.shares(&sites));
            if !cold.meets(&asked, None) {
                continue;
            }
            // One maximum flow serves each tower as far as those before it allow.
            let served_up_to = |end: usize| {
                let load: Vec<i64> = cold.load.iter().zip(0..).map(|(&load, at)| load * i64::from(at < end)).collect();
                maximum_flow(&network, |_, link| link.capacity.kbps(), &load, &cold.fibre)
            };
            let lost: Vec<i64> =
                (0..shares.len()).map(|it| cold.load[it] + served_up_to(it) - served_up_to(it + 1)).collect();
            for (rounded, towers) in &found {
                let lost = towers.iter().map(|&tower| lost[tower as usize]).sum::<i64>() as f64;
                assert!(rounded.row.violation(&shares) <= rounded.per_loss * lost + 1e-9, "round {round}");
            }
            let part = instance.sure_part(lost.iter().sum());
            assert!(Checker::new(&part, shares).holds(), "round {round}: {sites:?}");
            seen = [seen[0] + found.len(), seen[1] + usize::from(part.load.iter().any(|&load| load > 0))];
        }
    }
    assert!(seen.iter().all(|&count| count > 300), "{seen:?}");
}

#[test]
fn no_row_cuts_off_a_plan() {
    let mut count = 0;
    for round in 0..120 {
        let rng = &mut Rng::with_seed(round as u64);
        let network = exposed(small_network(rng, 7), rng);
        let goal = Goal::Serve { percent: [100.0, 100.0, 70.0][round % 3], fewest: false };
        let (asked, problem) =
            (requirements(if rng.bool() { 0 } else { round }, &network, rng), problem_for(&network, goal, 0));
        let (instance, objective) = (
            Instance::new(&network, &asked, &in_rain(&network), goal.target()).tightened(),
            Objective::new(&problem, goal),
        );
        let mut context = context::Context::new(&instance, &objective, rng.fork(), &|| false);
        for _ in 0..20 {
            let [mut drawn, mut shares] = [(); 2].map(|()| instance.shares(&[]));
            for &tower in &instance.free {
                (drawn[tower], shares[tower]) =
                    (f64::from(rng.u8(..3) == 0), [0.0, rng.f64().powi(2), 1.0][rng.usize(..5) / 2]);
            }
            context.learn(&mut Checker::new(&instance, drawn), &shares, true, &mut Default::default());
            for in_rain in [false, instance.rain.is_some()] {
                for set in grown(&instance, instance.capacity_in(in_rain), [&instance.load, &[]], &shares, rng) {
                    context.rows.of_set(set, in_rain, &shares).into_iter().for_each(|row| context.pool.add(row));
                }
            }
        }
        for (sites, _) in all_plans(&problem, goal) {
            if Cold::new(&network, &sites).meets(&asked, goal.target()) {
                assert_eq!(
                    context.pool.violated(&instance.shares(&sites)).0,
                    [] as [&crate::milp::Row; 0],
                    "round {round}"
                );
                count += context.pool.rows.len();
            }
        }
    }
    assert!(count > 2000, "{count}");
}

#[test]
fn a_check_that_is_cut_short_passes_no_plan() {
    // Every failure on a long ring is rerouted all the way round.
    let count = 3000;
    let tower = |id: usize| Tower { load: Bandwidth::from_kbps(1), ..Tower::new(id.to_string()) };
    let links = (0..count).map(|from| Link::new(from, (from + 1) % count, Bandwidth::from_kbps(5000))).collect();
    let network = Network { towers: (0..count).map(tower).collect(), links, ..Network::default() };
    let asked = Requirements { max_loss: Some(Bandwidth::ZERO), ..Requirements::default() };
    let instance = Instance::new(&network, &asked, &[], Some(100.0));
    let mut checker = Checker::new(&instance, instance.shares(&[0, count / 2]));
    checker.stop = &|| true;
    assert!(!checker.holds() && checker.was_cut_short());
    checker.stop = &|| false;
    assert!(checker.holds());
}

#[test]
fn a_ring_takes_a_second_site_when_its_links_are_just_too_small() {
    for (capacity, sites) in [(30_000, 1), (29_999, 2)] {
        let towers =
            (0..4).map(|id| Tower { load: Bandwidth::from_kbps(10_000), ..Tower::new(id.to_string()) }).collect();
        let links = (0..4).map(|from| Link::new(from, (from + 1) % 4, Bandwidth::from_kbps(capacity))).collect();
        let (network, goal) =
            (Network { towers, links, ..Network::default() }, Goal::Serve { percent: 100.0, fewest: true });
        let failures = Failures { fibre: false, ..Failures::default() };
        let asked = Requirements { max_loss: Some(Bandwidth::ZERO), failures, ..Requirements::default() };
        assert_eq!(answer(&problem_for(&network, goal, 0), goal, &asked, None).unwrap().best.new_sinks.len(), sites);
    }
}
