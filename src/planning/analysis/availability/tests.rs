use std::sync::Arc;

use fastrand::Rng;

use super::estimator::Harm;
use super::hazards::Damage;
use super::*;
use crate::graph::{FlowNetwork, MaxFlow};
use crate::network::testing::{small_network, with_limited_fibre};
use crate::network::{Conditions, Link, LinkOption, Network, Position, Role, Tower};
use crate::placement::Weights;
use crate::planning::{Question, Request, SavedPlan};

fn with_sites(network: &Network, sites: &[&str]) -> Evaluation {
    let plan =
        SavedPlan::by_hand(sites.iter().map(|&id| id.into()).collect(), Weights::MOST_TRAFFIC, &Conditions::default());
    plan.evaluate(&Arc::new(network.clone())).unwrap()
}

fn random_plan(rng: &mut Rng, network: &Network) -> Evaluation {
    let sites = network.towers.iter().filter(|_| rng.u8(..4) == 0).map(|tower| tower.id.as_str());
    with_sites(network, &sites.collect::<Vec<_>>())
}

fn analysed(plan: &Evaluation, assumptions: Assumptions, seed: u64) -> Availability {
    let settings = Settings { seed, threads: Some(1), ..Settings::default() };
    plan.availability(assumptions, &Task::new(&settings, &|_| {})).unwrap()
}

/// From cold: for each tower whether it has a path to fibre, and the kbit/s that are served.
fn after(plan: &Evaluation, damage: &[Damage]) -> (Vec<bool>, i64) {
    let (network, count) = (&plan.network, plan.is_sink.len());
    let mut links: Vec<_> = network.links.iter().map(|link| (link.from, link.to, link.capacity.kbps())).collect();
    for (index, tower) in network.towers.iter().enumerate() {
        let is_up = plan.is_sink[index] && !damage.contains(&Damage::Fibre(index));
        links.push((index, count, i64::from(is_up) * tower.fibre_capacity.unwrap_or(Bandwidth::MAX).kbps()));
    }
    for &damage in damage {
        if let Damage::Link(link, capacity) = damage {
            links[link].2 = links[link].2.min(capacity);
        }
    }
    let loads = network.towers.iter().map(|tower| tower.offered_load().kbps()).chain([0]).collect();
    let graph = FlowNetwork::of_links(loads, links.into_iter());
    (graph.reachable(|node| node == count, |_| true), MaxFlow::edmonds_karp(&graph, [count]).value())
}

#[test]
fn paths_and_flows_follow_any_damage_as_cold_ones_do() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..500 {
        let network = small_network(&mut rng, 10);
        let network = if rng.bool() { with_limited_fibre(network, &mut rng) } else { network };
        let plan = random_plan(&mut rng, &network);
        let (study, whole) = (plan.study().unwrap(), after(&plan, &[]));
        let (mut flow, mut connectivity) = (Flow::new(&study), Connectivity::new(&plan));
        for _ in 0..3 {
            let links = plan.network.links.iter().enumerate().filter(|(_, link)| link.capacity > Bandwidth::ZERO);
            let mut damage: Vec<Damage> =
                (0..plan.is_sink.len()).filter(|&it| plan.is_sink[it]).map(Damage::Fibre).collect();
            damage.extend(
                links.flat_map(|(index, link)| {
                    [0, rng.i64(0..link.capacity.kbps())].map(|left| Damage::Link(index, left))
                }),
            );
            rng.shuffle(&mut damage);
            let (mut lost, mut cuts) = (0, vec![0; plan.is_sink.len()]);
            for done in 1..=damage.len().min(12) {
                flow.suffer(damage[done - 1], |_, more| lost += more);
                connectivity.suffer(damage[done - 1], |tower, more| cuts[tower] += more);
                let (has_path, served) = after(&plan, &damage[..done]);
                assert_eq!(lost, whole.1 - served);
                for (index, tower) in network.towers.iter().enumerate() {
                    let is_hit = whole.0[index] && !has_path[index] && tower.offered_load() > Bandwidth::ZERO;
                    assert_eq!(cuts[index], i64::from(is_hit));
                }
            }
            flow.restore();
            connectivity.restore();
        }
    }
}

/// Each is a chance, and what then happens.
type Outcomes = Vec<(f64, Vec<Damage>)>;

/// What one draw can do to parts that each have a chance of their own.
fn together(mut parts: Vec<(f64, Damage)>) -> Outcomes {
    parts.sort_by(|a, b| b.0.total_cmp(&a.0));
    let bounds: Vec<f64> = [1.0].into_iter().chain(parts.iter().map(|part| part.0)).chain([0.0]).collect();
    let outcome = |count: usize| (bounds[count] - bounds[count + 1], parts[..count].iter().map(|it| it.1).collect());
    (0..=parts.len()).map(outcome).filter(|outcome| outcome.0 > 0.0).collect()
}

/// Each tower's minutes, and the Mbit/s lost, over all states. Links with the same middle fade together.
fn enumerated(plan: &Evaluation) -> (Vec<f64>, f64) {
    let network = &plan.network;
    let mut groups = std::collections::BTreeMap::<_, Vec<_>>::new();
    for (index, link) in network.links.iter().enumerate().filter(|(_, link)| link.capacity > Bandwidth::ZERO) {
        let ends = network.towers[link.from].position.zip(network.towers[link.to].position);
        let group = groups.entry(ends.map_or((0, index), |(a, b)| (1, (a.x + b.x) as usize))).or_default();
        let down = 1.0 - link.availability.unwrap_or(100.0) / 100.0;
        group.push((down, Damage::Link(index, 0)));
        group.extend(link.stated_rain_capacity.map(|left| (down + 1e-4, Damage::Link(index, left.kbps()))));
    }
    for (index, tower) in network.towers.iter().enumerate().filter(|&(index, _)| plan.is_sink[index]) {
        groups
            .insert((2, index), vec![(1.0 - tower.fibre_availability.unwrap_or(100.0) / 100.0, Damage::Fibre(index))]);
    }
    let states = groups.into_values().map(together).fold(vec![(1.0, Vec::new())], |states: Outcomes, group| {
        let with = |state: &(f64, Vec<Damage>)| {
            Vec::from_iter(group.iter().map(|it| (state.0 * it.0, [&state.1[..], &it.1].concat())))
        };
        states.iter().flat_map(with).collect()
    });
    let (mut minutes, mut lost, whole) = (vec![0.0; plan.is_sink.len()], 0.0, after(plan, &[]).1);
    for (chance, damage) in states {
        let (has_path, served) = after(plan, &damage);
        minutes.iter_mut().zip(has_path).filter(|it| !it.1).for_each(|it| *it.0 += chance * MINUTES_A_YEAR);
        lost += chance * (whole - served) as f64 / 1e3;
    }
    (minutes, lost)
}

#[test]
fn estimates_agree_with_an_enumeration_of_all_states() {
    let (mut rng, mut misses) = (Rng::with_seed(2), Vec::new());
    for case in 0..90 {
        let (mut network, down) = (small_network(&mut rng, 6), [20.0, 1.0, 0.01][case % 3]);
        network.links.truncate(6);
        for (place, tower) in network.towers.iter_mut().enumerate() {
            tower.fibre_availability = Some(100.0 - down * f64::from(rng.u8(..3)));
            tower.position = (case % 2 == 0).then_some(Position { x: 1e5 * place as f64, y: 0.0 });
        }
        for link in &mut network.links {
            link.availability = Some(100.0 - down * f64::from(rng.u8(1..4)));
            link.stated_rain_capacity = (rng.u8(..3) == 0).then(|| Bandwidth::from_kbps(link.capacity.kbps() / 3));
        }
        let plan = random_plan(&mut rng, &network);
        if !plan.is_sink.contains(&true) {
            continue;
        }
        let (found, (minutes, lost)) = (analysed(&plan, Assumptions::default(), case as u64), enumerated(&plan));
        let unseen = 5.0 * found.resolution_minutes + 1e-6;
        let mean = found.towers.iter().map(|it| minutes[it.0]).sum::<f64>() / found.towers.len().max(1) as f64;
        for (estimate, right) in found.towers.iter().map(|it| (it.1, minutes[it.0])).chain([(found.mean_minutes, mean)])
        {
            assert!(
                (estimate.mean - right).abs() <= 4.0 * estimate.error + unseen,
                "{case}: {estimate:?}, not {right}"
            );
            misses.extend((estimate.error > 0.0).then(|| (estimate.mean - right) / estimate.error));
        }
        assert!((found.lost_mbps.mean - lost).abs() <= 4.0 * found.lost_mbps.error + 1e-3 * lost + 1e-12, "{case}");
        assert!(found.cut_off.iter().all(|&tower| minutes[tower] > 0.999 * MINUTES_A_YEAR));
    }
    // The errors are neither flattering nor needlessly wide.
    let spread = (misses.iter().map(|miss| miss * miss).sum::<f64>() / misses.len() as f64).sqrt();
    assert!(misses.len() > 80 && (0.7..1.4).contains(&spread), "{} with {spread}", misses.len());
}

/// Two sites, and a tower between them with a link of 99.99% to each.
fn dual_homed(km_apart: f64) -> Network {
    let tower = |id, role, km: f64| Tower { role, position: Some(Position { x: 1e3 * km, y: 0.0 }), ..Tower::new(id) };
    let link = |to| Link { availability: Some(99.99), ..Link::new(0, to, Bandwidth::from_kbps(100_000)) };
    let sites = [tower("West", Role::Existing, -km_apart), tower("East", Role::Existing, km_apart)];
    let towers = [tower("Hill", Role::Candidate, 0.0)].into_iter().chain(sites).collect();
    Network { towers, links: vec![link(1), link(2)], ..Network::default() }
}

#[test]
fn the_nearer_two_links_are_the_more_they_fade_together() {
    let one_link = 1e-4 * MINUTES_A_YEAR;
    let minutes = |km, rain_cell_km| {
        let assumptions = Assumptions { rain_cell_km, ..Assumptions::default() };
        analysed(&with_sites(&dual_homed(km), &[]), assumptions, 0).towers[0].1
    };
    for (km, together) in [(0.001, 1.0), (2.5, 0.75), (5.0, 0.5)] {
        assert!((minutes(km, 10.0).mean / one_link - together).abs() < 1e-3, "{km} km");
    }
    // One part in a hundred million is found to within a few percent.
    for Estimate { mean, error } in [minutes(12.0, 10.0), minutes(0.001, 0.0)] {
        assert!((mean - 1e-4 * one_link).abs() < 4.0 * error && error < 0.02 * mean, "{mean} ± {error}");
    }
}

#[test]
fn every_plan_meets_the_same_samples_on_any_number_of_threads() {
    let mut network = dual_homed(30.0);
    network.links.iter_mut().for_each(|link| link.availability = Some(95.0));
    network.towers.extend(["Far", "Farther"].map(|id| Tower { fibre_availability: Some(90.0), ..Tower::new(id) }));
    network.links.push(Link { availability: Some(90.0), ..Link::new(3, 1, Bandwidth::ZERO) });
    network.links[2].options.push(LinkOption::new(None, 1.0));
    network.towers[4].load = Bandwidth::ZERO;
    let spare = network.towers[4].clone();
    network.towers.extend((0..5).map(|id| Tower { id: id.to_string(), ..spare.clone() }));
    let request = Request::new(Question::Links(crate::expansion::Brief::default()));
    let bought = crate::planning::solve(&Arc::new(network.clone()), &request, &Settings::default(), |_| {}).unwrap();
    let (plans, few) = (
        [with_sites(&network, &[]), with_sites(&network, &["Far"]), bought.evaluate()],
        Assumptions { samples: 400, ..Assumptions::default() },
    );
    let of_tower = |found: &Availability, tower| found.towers.iter().find(|it| it.0 == tower).map(|it| it.1.mean);
    let found = plans.each_ref().map(|plan| analysed(plan, few, 7));
    let hill = of_tower(&found[0], 0).unwrap();
    assert!(hill > 0.0 && found.iter().all(|it| (of_tower(it, 0).unwrap() - hill).abs() < 1e-6));
    assert_ne!(of_tower(&analysed(&plans[0], few, 8), 0), Some(hill));
    assert_eq!((&found[0].cut_off, found[2].links.stated), (&vec![3], 3));
    assert!(found[1..].iter().all(|it| (of_tower(it, 3).unwrap() / MINUTES_A_YEAR - 0.1).abs() < 1e-9));

    let settings = Settings { seed: 7, threads: Some(3), ..Settings::default() };
    assert_eq!(plans[2].availability(few, &Task::new(&settings, &|_| {})).unwrap().towers, found[2].towers);
}

#[test]
fn nothing_is_made_up_where_no_availability_is_known() {
    let mut network = dual_homed(1.0);
    assert_eq!(
        with_sites(&network, &[]).mean_minutes_without_service(),
        Some(analysed(&with_sites(&network, &[]), Assumptions::default(), 0).mean_minutes.mean)
    );
    network.links.iter_mut().for_each(|link| link.availability = None);
    let (plan, settings) = (with_sites(&network, &[]), Settings::default());
    let refusal = |assumptions| plan.availability(assumptions, &Task::new(&settings, &|_| {})).unwrap_err();
    assert_eq!((refusal(Assumptions::default()), plan.mean_minutes_without_service()), (Error::NoAvailability, None));
    let assuming = |percent| Assumptions { fibre_percent: Some(percent), ..Assumptions::default() };
    assert!(refusal(assuming(101.0)).to_string().contains("assumed availability"));
    let found = analysed(&plan, assuming(99.0), 0);
    assert_eq!((found.links.unknown, found.fibres.assumed), (2, 2));
    assert!(found.towers.iter().all(|it| (it.1.mean / MINUTES_A_YEAR - 1e-4).abs() < 1e-5));
}
