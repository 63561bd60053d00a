mod curves;
mod questions;

use super::*;
use crate::network::{Link, Tower};
use crate::placement::testing::{limited_problem, small_problem};
use crate::placement::{Plan, Problem, Weights};
use crate::search::Outcome;

fn evaluated(problem: &Problem, plan: Plan) -> Evaluation {
    Evaluation::of_placement(problem, "", &Outcome::given(plan.into()))
}

fn random_cases() -> impl Iterator<Item = Evaluation> {
    let mut rng = fastrand::Rng::with_seed(5);
    (0..1500).map(move |case| {
        let problem = if case % 3 == 0 { limited_problem } else { small_problem }(&mut rng, 12);
        let sinks = [&problem.required, &problem.free[..problem.to_choose()]].concat();
        evaluated(&problem, problem.evaluate(&sinks).unwrap())
    })
}

fn total(amounts: &[(usize, f64)]) -> f64 {
    amounts.iter().map(|&(_, mbps)| mbps).sum()
}

#[test]
fn traces_add_up_to_what_is_served_and_fit_in_the_flow() {
    for plan in random_cases() {
        let (routes, is_sink) = (plan.routes.as_ref().unwrap(), &plan.is_sink);
        let (mut by_source, mut by_sink) = (vec![0.0; plan.flow.len()], vec![0.0; plan.flow.len()]);
        let mut taken = 0.0;
        for tower in 0..is_sink.len() {
            let (sent, received) = (routes.traffic_of(tower), routes.served_by(tower));
            assert!((total(&sent.towers) - plan.served[tower].mbps()).abs() < 1e-6);
            assert!(sent.towers.iter().all(|&(sink, _)| is_sink[sink]));
            sent.links.iter().for_each(|&(link, mbps)| by_source[link] += mbps);
            received.links.iter().for_each(|&(link, mbps)| by_sink[link] += mbps);
            taken += total(&received.towers);
        }
        assert!((taken - plan.served_load.mbps()).abs() < 1e-6);
        for (link, flow) in plan.flow.iter().enumerate() {
            assert!((by_source[link] - by_sink[link]).abs() < 1e-6 && by_sink[link] < flow.abs().mbps() + 1e-6);
        }
    }
}

#[test]
fn blocking_links_are_full_and_cut_the_tower_off() {
    let mut blocked = 0;
    for plan in random_cases() {
        let network = &plan.network;
        for &tower in
            plan.short_towers.iter().filter(|&&t| !matches!(plan.causes[t], Some(Cause::Weights | Cause::FullFibre)))
        {
            let cut = blocking_links(&plan, tower);
            assert_eq!(cut.is_empty(), plan.causes[tower] == Some(Cause::NoPath));
            assert!(cut.iter().all(|link| plan.busy_links[..plan.full_count].contains(link)));
            let open = |link: usize| !cut.contains(&link) && network.links[link].capacity > Bandwidth::ZERO;
            let reached = crate::graph::Graph::of(network).reachable(|at| at == tower, |half| open(half.arc.edge()));
            assert!(reached.iter().zip(&plan.is_sink).all(|(reached, is_sink)| !(reached & is_sink)));
            blocked += cut.len();
        }
    }
    assert!(blocked > 100);
}

#[test]
fn full_fibre_is_the_cause_only_where_more_fibre_would_help() {
    let mut blamed = 0;
    for plan in random_cases().map(|plan| plan.stressed(&[], 1.0).unwrap()) {
        let taken = plan.taken();
        for &tower in &plan.short_towers {
            let full = full_fibres(&plan, tower);
            assert_ne!(plan.causes[tower], Some(Cause::Weights));
            assert_eq!(full.is_empty(), plan.causes[tower] != Some(Cause::FullFibre));
            assert!(full.iter().all(|&site| plan.network.towers[site].fibre_capacity == Some(taken[site])));
            if let Some(&site) = full.first() {
                let mut wider = Network::clone(&plan.network);
                wider.towers[site].fibre_capacity = None;
                assert!(questions::cold(&wider, &plan.new_sinks) > plan.served_load.kbps());
                blamed += 1;
            }
        }
    }
    assert!(blamed > 100);
}

fn sink_and_two_towers(links: &[(usize, usize)]) -> Network {
    let towers = vec![Tower { role: Role::Existing, ..Tower::new("S") }, Tower::new("A"), Tower::new("B")];
    let links = links.iter().map(|&(from, to)| Link::new(from, to, Bandwidth::from_kbps(100_000))).collect();
    Network { towers, links, ..Network::default() }
}

#[test]
fn the_weights_are_told_apart_from_a_missing_path() {
    let network = sink_and_two_towers(&[(0, 1)]);
    let causes = |weights| {
        let problem = Problem::new(network.clone(), 0, weights).unwrap();
        evaluated(&problem, problem.evaluate(&[]).unwrap()).causes
    };
    assert_eq!(causes(Weights::MOST_TRAFFIC), [None, None, Some(Cause::NoPath)]);
    assert_eq!(causes(Weights { utilisation: 9.0, ..Weights::BALANCED })[1], Some(Cause::Weights));
}

#[test]
fn a_circle_in_the_flow_is_nobodys_traffic() {
    let network = sink_and_two_towers(&[(1, 0), (2, 1), (1, 2)]);
    let problem = Problem::new(network, 0, Weights::MOST_TRAFFIC).unwrap();
    let mut plan = problem.evaluate(&[]).unwrap();
    plan.flow = [100_000, 80_000, 30_000].map(Bandwidth::from_kbps).into();
    let trace = evaluated(&problem, plan).routes.unwrap().traffic_of(2);
    assert_eq!((trace.towers, trace.links), (vec![(0, 50.0)], vec![(1, 50.0), (0, 50.0)]));
}
