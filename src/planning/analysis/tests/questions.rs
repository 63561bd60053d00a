//! Each analysis against exhaustive search, with every flow found from cold by Edmonds and Karp's algorithm.

use std::sync::Arc;

use fastrand::Rng;

use crate::graph::{FlowNetwork, MaxFlow};
use crate::network::testing::{extreme_network, small_network, with_limited_fibre};
use crate::network::{Bandwidth, Generator, Network, Role};
use crate::placement::Problem;
use crate::placement::testing::small_problem;
use crate::planning::analysis::outages::{self, Fault};
use crate::planning::analysis::rollout::{self, Pace};
use crate::planning::analysis::why::{self, Merit};
use crate::planning::analysis::{Study, Task, growth};
use crate::search::{Settings, Status};

pub(super) fn with_task<R>(work: impl FnOnce(&Task) -> R) -> R {
    work(&Task::new(&Settings::default(), &|share| assert!((0.0..=1.0).contains(&share))))
}

fn studies(count: usize, most_towers: usize) -> impl Iterator<Item = Study> {
    let mut rng = Rng::with_seed(8);
    (0..count).map(move |case| {
        let network = if case % 10 == 0 { extreme_network } else { small_network }(&mut rng, most_towers);
        let network = if case % 3 == 1 { with_limited_fibre(network, &mut rng) } else { network };
        let odds = rng.f64();
        let may = |&tower: &usize| matches!(network.towers[tower].role, Role::Candidate | Role::Required);
        let sites: Vec<usize> = (0..network.towers.len()).filter(may).filter(|_| rng.f64() < odds).collect();
        Study::new(Arc::new(network), &sites).unwrap()
    })
}

fn flow_to(network: &Network, sinks: impl IntoIterator<Item = usize>) -> i64 {
    let (loads, root) = (network.towers.iter().map(|tower| tower.offered_load().kbps()), network.towers.len());
    let fibre = |sink: usize| (sink, root, network.towers[sink].fibre_capacity.unwrap_or(network.total_load()).kbps());
    let fibres: Vec<_> = sinks.into_iter().map(fibre).collect();
    let links = network.links.iter().map(|link| (link.from, link.to, link.capacity.kbps())).chain(fibres);
    MaxFlow::edmonds_karp(&FlowNetwork::of_links(loads.chain([0]).collect(), links), [root]).value()
}

/// The maximum flow to these sites and the existing fibre, in kbit/s.
pub(super) fn cold(network: &Network, sites: &[usize]) -> i64 {
    let is_sink = |tower: &usize| network.towers[*tower].role == Role::Existing || sites.contains(tower);
    flow_to(network, (0..network.towers.len()).filter(is_sink))
}

fn cold_after(study: &Study, faults: &[Fault]) -> i64 {
    let (mut network, is_sink) = (Network::clone(study.network()), study.is_sink());
    for (index, link) in network.links.iter_mut().enumerate() {
        if [Fault::Link(index), Fault::Tower(link.from), Fault::Tower(link.to)]
            .iter()
            .any(|fault| faults.contains(fault))
        {
            link.capacity = Bandwidth::ZERO;
        }
    }
    let works = |tower: usize| !faults.contains(&Fault::Tower(tower)) && !faults.contains(&Fault::Fibre(tower));
    flow_to(&network, (0..is_sink.len()).filter(|&tower| is_sink[tower] && works(tower)))
}

#[test]
fn outages_equal_cold_flows() {
    let mut rng = Rng::with_seed(1);
    for study in studies(600, 14) {
        let (network, whole) = (study.network(), cold_after(&study, &[]));
        let plan = super::evaluated(&study.problem, study.plan.clone());
        let found = with_task(|task| plan.outages(task)).unwrap();
        let fibres = study.is_sink().iter().filter(|&&is_sink| is_sink).count();
        assert_eq!(
            (found.served.kbps(), found.ranked.len()),
            (whole, network.links.len() + network.towers.len() + fibres)
        );
        assert!(found.ranked.is_sorted_by(|a, b| a.lost >= b.lost));
        assert_eq!(outages::worst(&study), found.ranked[0].lost);
        for outage in &found.ranked {
            assert_eq!(outage.lost.kbps(), whole - cold_after(&study, &[outage.fault]), "{:?}", outage.fault);
        }
        let faults: Vec<Fault> = found.ranked.iter().map(|outage| outage.fault).filter(|_| rng.u8(..6) == 0).collect();
        let blackout = plan.fail(&faults).unwrap();
        assert_eq!(blackout.lost.kbps(), whole - cold_after(&study, &faults));
        assert!(blackout.hit.iter().map(|hit| hit.1).sum::<Bandwidth>() >= blackout.lost);
    }
}

#[test]
fn growth_equals_the_lowest_of_all_cuts() {
    let (mut limited, mut below_one) = (0, 0);
    for study in studies(600, 9) {
        let (network, is_sink) = (study.network(), study.is_sink());
        let found = with_task(|task| growth::analyse(&study, task)).unwrap();
        let load = |tower: usize| network.towers[tower].offered_load().mbps();
        let towers = || 0..is_sink.len();
        let fibre = |tower: usize| {
            if is_sink[tower] { network.towers[tower].fibre_capacity.map(Bandwidth::mbps) } else { Some(0.0) }
        };
        let sets = (0..1_usize << is_sink.len())
            .filter(|set| towers().all(|tower| set >> tower & 1 == 0 || fibre(tower).is_some()));
        // The capacity that leaves each set, the load in it that can reach fibre, and the load outside.
        let cuts: Vec<[f64; 3]> = sets
            .map(|set| {
                let has = |tower: usize| set >> tower & 1 == 1;
                [
                    network
                        .links
                        .iter()
                        .filter(|l| has(l.from) != has(l.to))
                        .map(|l| l.capacity.mbps())
                        .chain(towers().filter(|&tower| has(tower)).filter_map(fibre))
                        .sum(),
                    towers().filter(|&tower| has(tower) && !found.cut_off.contains(&tower)).map(load).sum(),
                    towers().filter(|&tower| !has(tower)).map(load).sum(),
                ]
            })
            .collect();
        let is_close = |a: f64, b: f64| (a - b).abs() <= 1e-9 * a.max(b);
        let limit = cuts.iter().filter(|cut| cut[1] > 0.0).map(|cut| cut[0] / cut[1]).reduce(f64::min);
        assert_eq!(limit.is_some(), found.limit().is_some());
        assert!(limit.zip(found.limit()).is_none_or(|(a, b)| a > 0.0 && is_close(a, b)), "{limit:?} {found:?}");
        for sample in &found.samples {
            let served = cuts.iter().map(|cut| cut[0] + sample.factor * cut[2]).fold(f64::INFINITY, f64::min);
            assert!(is_close(served, sample.served_mbps), "{served} {sample:?}");
        }
        assert!(found.bottlenecks.is_sorted_by(|a, b| a.factor < b.factor));
        if let Some(first) = found.bottlenecks.first() {
            let capacity: f64 = first
                .links
                .iter()
                .map(|&link| network.links[link].capacity.mbps())
                .chain(first.fibres.iter().copied().filter_map(fibre))
                .sum();
            assert!(capacity >= (1.0 - 1e-9) * first.factor * first.towers.iter().copied().map(load).sum::<f64>());
            (limited, below_one) = (limited + 1, below_one + usize::from(first.factor < 1.0));
        }
    }
    assert!(limited > 100 && below_one > 30);
}

/// The best sum of traffic over every way to give each site a phase.
fn best_order(study: &Study, limits: &[f64], size: impl Fn(usize) -> f64) -> i64 {
    let (sites, phases) = (&study.plan.new_sinks, limits.len());
    let pick =
        |set: usize| sites.iter().enumerate().filter(move |(place, _)| set >> place & 1 == 1).map(|(_, &site)| site);
    let served: Vec<i64> =
        (0..1 << sites.len()).map(|set| cold(study.network(), &pick(set).collect::<Vec<_>>())).collect();
    let sum = |code: usize| -> Option<i64> {
        let at_end = |phase: usize| {
            let built = (0..sites.len()).filter(|&place| code / phases.pow(place as u32) % phases <= phase);
            let set: usize = built.map(|place| 1 << place).sum();
            (pick(set).map(&size).sum::<f64>() <= limits[phase]).then(|| served[set])
        };
        (0..phases).map(at_end).sum()
    };
    (0..phases.pow(sites.len() as u32)).filter_map(sum).max().unwrap()
}

fn check_phases(study: &Study, found: &rollout::RollOut, size: impl Fn(usize) -> f64) {
    for (index, phase) in found.phases.iter().enumerate() {
        let built = found.built_after(index + 1);
        assert_eq!(phase.served.kbps(), cold(study.network(), &built));
        assert!(built.iter().copied().map(&size).sum::<f64>() <= phase.limit);
    }
    let mut all = found.built_after(found.phases.len());
    all.sort_unstable();
    assert_eq!(all, study.plan.new_sinks);
}

#[test]
fn a_roll_out_equals_the_best_of_all_orders() {
    let mut rng = Rng::with_seed(2);
    for study in studies(400, 9).filter(|study| (1..=6).contains(&study.plan.new_sinks.len())) {
        let yearly = (study.plan.cost / f64::from(rng.u8(1..=4))).ceil().max(1.0);
        for pace in [Pace::Phases(rng.usize(1..=4)), Pace::Sites(rng.usize(2..=3)), Pace::Yearly(yearly)] {
            let size = |site: usize| if pace == Pace::Yearly(yearly) { study.network().towers[site].cost } else { 1.0 };
            let found = with_task(|task| rollout::order(&study, pace, task)).unwrap();
            check_phases(&study, &found, size);
            let limits: Vec<f64> = found.phases.iter().map(|phase| phase.limit).collect();
            let sum: i64 = found.phases.iter().map(|phase| phase.served.kbps()).sum();
            assert_eq!((sum, found.status), (best_order(&study, &limits, size), Status::Optimal));
            if let Pace::Phases(count) = pace {
                assert_eq!(limits.len(), count.min(study.plan.new_sinks.len()));
            }
        }
    }
}

#[test]
fn many_sites_get_an_order_that_no_swap_of_two_improves() {
    let network = Arc::new(Generator::new(200).generate().unwrap());
    let study = Study::new(network.clone(), &(0..200).step_by(10).collect::<Vec<_>>()).unwrap();
    let by_money = with_task(|task| rollout::order(&study, Pace::Yearly(study.plan.cost / 3.5), task)).unwrap();
    check_phases(&study, &by_money, |site| network.towers[site].cost);
    let found = with_task(|task| rollout::order(&study, Pace::Phases(2), task)).unwrap();
    check_phases(&study, &found, |_| 1.0);
    assert_eq!(found.status, Status::Finished);
    for (place, &later) in (0..10).flat_map(|place| found.phases[1].sites.iter().map(move |later| (place, later))) {
        let mut first = found.built_after(1);
        first[place] = later;
        assert!(cold(&network, &first) <= found.phases[0].served.kbps());
    }
}

#[test]
fn a_replacement_is_the_best_of_all_towers() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..400 {
        let problem = small_problem(&mut rng, 10);
        let plan = problem.evaluate(&[&problem.required, &problem.free[..problem.to_choose()]].concat()).unwrap();
        let (chosen, others) = problem.free.split_at(problem.to_choose());
        let fewer = Problem::new(problem.network().clone(), problem.k().saturating_sub(1), problem.weights());
        let without = |site: usize| plan.new_sinks.iter().copied().filter(|&kept| kept != site).collect::<Vec<_>>();
        for worth in with_task(|task| why::sites(&problem, &plan, chosen, Merit::Score, task)).unwrap() {
            let swapped =
                |&other: &usize| problem.evaluate(&[without(worth.site), vec![other]].concat()).unwrap().score;
            let best = others.iter().map(swapped).reduce(f64::max);
            assert_eq!(best.is_some(), worth.replacement.is_some());
            if let (Some(best), Some((other, difference))) = (best, worth.replacement) {
                assert!((swapped(&other) - best).abs() < 1e-7 && (plan.score + difference.score - best).abs() < 1e-7);
            }
            // Under other weights, flows of equal score may differ in traffic.
            if problem.weights() == crate::placement::Weights::MOST_TRAFFIC {
                let rest = fewer.as_ref().unwrap().evaluate(&without(worth.site)).unwrap();
                assert_eq!(worth.lost, plan.served_load - rest.served_load);
            }
        }
    }
    for Study { problem, plan } in studies(400, 10) {
        let (network, whole) = (problem.network(), plan.served_load.kbps());
        for worth in with_task(|task| why::sites(&problem, &plan, &plan.new_sinks, Merit::Traffic, task)).unwrap() {
            let rest: Vec<usize> = plan.new_sinks.iter().copied().filter(|&kept| kept != worth.site).collect();
            assert_eq!(worth.lost.kbps(), whole - cold(network, &rest));
            let saving = |other: usize| network.towers[worth.site].cost - network.towers[other].cost;
            let merit = |&other: &usize| (cold(network, &[&rest[..], &[other]].concat()) - whole, saving(other) as i64);
            let best = problem.free.iter().filter(|other| !plan.new_sinks.contains(other)).map(merit).max();
            assert_eq!(worth.replacement.map(|(_, change)| (change.traffic.kbps(), -change.cost as i64)), best);
        }
    }
}

#[test]
fn a_link_is_worth_what_a_cold_flow_gains_without_its_limit() {
    let mut worthwhile = 0;
    for study in studies(600, 12) {
        let found = with_task(|task| why::links(&study, &study.plan.flow, task)).unwrap();
        for link in (0..study.plan.flow.len()).filter(|&link| study.network().links[link].capacity > Bandwidth::ZERO) {
            let mut wider = Network::clone(study.network());
            wider.links[link].capacity = study.plan.total_load;
            let gain = cold(&wider, &study.plan.new_sinks) - study.plan.served_load.kbps();
            let is_full = study.plan.flow[link].abs() == study.network().links[link].capacity;
            let listed = found.iter().find(|worth| worth.link == link).map(|worth| worth.gain.kbps());
            assert_eq!(listed, (is_full || gain > 0).then_some(gain));
            worthwhile += usize::from(gain > 0);
        }
    }
    assert!(worthwhile > 100);
}

#[test]
fn a_cancelled_ranking_is_no_answer_but_a_cancelled_order_is_whole() {
    let study = Study::new(Arc::new(Generator::new(60).generate().unwrap()), &[3, 20, 41, 50]).unwrap();
    let settings = Settings::default();
    settings.cancel.cancel();
    let task = Task::new(&settings, &|_| {});
    let plan = super::evaluated(&study.problem, study.plan.clone());
    assert!(plan.outages(&task).is_err() && plan.growth(&task).is_err());
    assert!(why::sites(&study.problem, &study.plan, &[3], Merit::Traffic, &task).is_err());
    let order = rollout::order(&study, Pace::Sites(1), &task).unwrap();
    check_phases(&study, &order, |_| 1.0);
    assert_eq!(order.status, Status::Cancelled);
}
