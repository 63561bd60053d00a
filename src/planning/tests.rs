//! Requests of every kind, from the solver to a saved plan and back; and the analyses of links and backbones.

use std::sync::Arc;

use fastrand::Rng;

use super::analysis::Task;
use super::analysis::difference::{LinkChange, TowerChange};
use super::analysis::outages::Fault;
use super::*;
use crate::network::{Bandwidth, Conditions, Coordinates, Demand, Link, LinkOption, Network, Position, Role, Tower};
use crate::search::{Settings, Status};
use crate::{expansion, hierarchy};

fn mbps(figure: i64) -> Bandwidth {
    Bandwidth::from_kbps(1000 * figure)
}

fn solved(network: &Arc<Network>, request: &Request) -> Result<Evaluation, Error> {
    let settings = Settings { threads: Some(1), iteration_limit: Some(2000), ..Settings::default() };
    Ok(solve(network, request, &settings, |_| {})?.evaluate())
}

fn with_task<R>(work: impl FnOnce(&Task) -> Result<R, Error>) -> R {
    work(&Task::new(&Settings::default(), &|_| {})).unwrap()
}

/// Towers "0", "1"… at these places, in km.
fn sites(places: &[[u8; 2]], demands: &[(usize, usize, i64)]) -> Network {
    let tower = |(id, at): (usize, &[u8; 2])| {
        let [x, y] = at.map(|km| 1000.0 * f64::from(km));
        Tower { position: Some(Position { x, y }), ..Tower::new(id.to_string()) }
    };
    let demands = demands.iter().map(|it| Demand::new(it.0.to_string(), it.1.to_string(), mbps(it.2))).collect();
    let towers = places.iter().enumerate().map(tower).collect();
    Network { towers, demands, coordinates: Coordinates::Metres, ..Network::default() }
}

/// One group around tower 0.
fn flat(network: &Network, trunks: &[[usize; 2]], capacity: i64) -> SavedPlan {
    let plan = Plan {
        groups: vec![network.towers.iter().map(|tower| tower.id.clone()).collect()],
        trunks: trunks.iter().map(|ends| ends.map(|end| end.to_string())).collect(),
        capacities: Some([mbps(capacity); 2]),
        ..Plan::default()
    };
    SavedPlan::of(&Request::new(Question::Backbone(Default::default())), plan)
}

/// 0 has fibre. 1 and 2 each send it 50 Mbit/s over a link of 20 that can be upgraded, and 1 pays for that.
fn star() -> Arc<Network> {
    let mut network = sites(&[[0, 0], [1, 0], [0, 1]], &[]);
    (network.towers[0].role, network.towers[0].load) = (Role::Existing, Bandwidth::ZERO);
    [network.towers[1].stated_prize, network.towers[2].stated_prize] = [Some(900.0), Some(1.0)];
    let link = |to| Link { options: vec![LinkOption::new(Some(mbps(80)), 100.0)], ..Link::new(0, to, mbps(20)) };
    Network { links: vec![link(1), link(2)], ..network }.into()
}

#[test]
fn a_plan_keeps_its_whole_request_and_its_proof_only_for_that() {
    let mut greedy = Request { algorithm: "greedy+exchange-z".into(), ..Request::new(Question::Sinks { k: 1 }) };
    (greedy.options.parameters, greedy.options.start) = ([("top".into(), 2.0)].into(), Some(vec!["2".into()]));
    let mut backbone =
        Request { algorithm: "best-tree".into(), ..Request::new(Question::Backbone(Default::default())) };
    (backbone.options.groups, backbone.conditions.link_use_percent) = (Some(2..=3), 50.0);
    let others = [
        Question::Budget { money: 6e4 },
        Question::Serve { percent: 70.0, fewest: true },
        Question::Links(Default::default()),
    ];
    let (network, folder) = (star(), tempfile::tempdir().unwrap());
    for request in others.map(Request::new).into_iter().chain([greedy, backbone]) {
        let (found, path) = (solved(&network, &request).unwrap(), folder.path().join("plan.ron"));
        crate::formats::save(&network, std::slice::from_ref(&found.record), &path).unwrap();
        let saved = crate::formats::open(&path).unwrap().plans.remove(0);
        let again = saved.evaluate(&network).unwrap();
        assert_eq!((saved.request(), saved.plan()), (request.clone(), found.record.plan()));
        assert_eq!((again.gap(), again.cost, again.served_load), (found.gap(), found.cost, found.served_load));

        let grown = Scenario {
            conditions: Some(Conditions { growth_percent: 10.0, ..saved.conditions.clone() }),
            ..Scenario::default()
        };
        for scenario in [grown, Scenario { failures: vec![Fault::Tower(1)], ..Scenario::default() }] {
            let gap = evaluate(&network, &saved, &scenario).unwrap().gap();
            assert!(gap.bound.is_none() && gap.status != Status::Optimal, "{request:?}");
        }
        let missing = Scenario { failures: vec![Fault::Link(9)], ..Scenario::default() };
        assert_eq!(evaluate(&network, &saved, &missing).err(), Some(Error::UnknownPart(Fault::Link(9))));
        let error = solved(&network, &Request { algorithm: "magic".into(), ..request }).unwrap_err();
        assert!(error.to_string().contains("\"magic\""), "{error}");
    }
}

#[test]
fn a_backbone_leaves_its_headroom_and_keeps_its_trunks_as_demands_grow() {
    let network = Arc::new(sites(&[[0, 0], [1, 0]], &[(0, 1, 80)]));
    let mut request = Request::new(Question::Backbone(hierarchy::Brief { groups: Some(1), ..Default::default() }));
    let secondary = |plan: &Evaluation| (plan.record.plan().capacities.unwrap()[1], plan.network.links[0].capacity);
    let plain = solved(&network, &request).unwrap();
    request.conditions.link_use_percent = 50.0;
    assert_eq!(
        [&plain, &solved(&network, &request).unwrap()].map(secondary),
        [(mbps(100), mbps(100)), (mbps(250), mbps(125))]
    );

    let doubled = Some(Conditions { growth_percent: 100.0, ..Conditions::default() });
    let grown = evaluate(&network, &plain.record, &Scenario { conditions: doubled, ..Scenario::default() }).unwrap();
    assert_eq!((grown.served_load, grown.total_load, grown.notes.len()), (mbps(100), mbps(160), 1));
    let reasons = with_task(|task| grown.why(&[], task));
    assert_eq!((&reasons.towers[0].blocking[..], reasons.links[0].gain), (&[0][..], mbps(60)));
}

#[test]
fn a_protected_backbone_loses_nothing_to_any_cut_until_its_demands_grow() {
    let (mut designs, mut standbys) = (0, 0);
    for seed in 0..12 {
        let network = Arc::new(hierarchy::generate(5 + seed as usize, hierarchy::Intensity::Light, seed).unwrap());
        let mut request = Request::new(Question::Backbone(hierarchy::Brief::of_thesis()));
        let protection = hierarchy::Protection::ALL[seed as usize % 2];
        request.options.protection = Some(protection);
        let settings = Settings { threads: Some(1), iteration_limit: Some(4000), ..Settings::default() };
        let Ok(outcome) = solve(&network, &request, &settings, |_| {}) else { continue };
        let plan = outcome.record().evaluate(&network).unwrap();
        assert!(plan.notes.is_empty() && plan.record.unprotected_cost.is_some());
        let trunks = plan.backbone().unwrap().design.trunks.iter().enumerate();
        for (cut, trunk) in trunks.filter(|(_, trunk)| protection.covers(trunk.level)) {
            let failure = plan.fail(&[Fault::Link(cut)]).unwrap();
            assert_eq!((failure.lost, failure.after.flow[cut]), (Bandwidth::ZERO, Bandwidth::ZERO), "seed {seed}");
            assert!(failure.after.flow.iter().zip(&plan.network.links).all(|(&flow, link)| flow <= link.capacity));
            standbys += usize::from(trunk.standby);
        }
        let conditions = Some(Conditions { growth_percent: 2000.0, ..Conditions::default() });
        let grown = evaluate(&network, &plan.record, &Scenario { conditions, ..Scenario::default() }).unwrap();
        assert!(grown.notes.iter().any(|note| note.starts_with("It is no longer protected")), "seed {seed}");
        assert_eq!(grown.record.unprotected_cost, None);
        designs += 1;
    }
    assert!(designs >= 10 && standbys > 0, "{designs}, {standbys}");
}

#[test]
fn a_ring_restores_what_its_spare_capacity_holds() {
    let network = Arc::new(sites(&[[0, 0], [3, 0], [0, 4]], &[(0, 1, 70), (0, 2, 10), (1, 2, 60)]));
    let ring = flat(&network, &[[0, 1], [0, 2], [1, 2]], 100).evaluate(&network).unwrap();
    let lost = |fault| ring.fail(&[fault]).unwrap().lost;
    assert_eq!([0, 1, 2].map(Fault::Link).map(lost), [30, 0, 30].map(mbps));
    assert_eq!(ring.fail(&[Fault::Link(0)]).unwrap().after.flow, [0, 50, 100].map(mbps));

    let tree = flat(&network, &[[0, 1], [0, 2]], 200).evaluate(&network).unwrap();
    let difference = ring.difference_to(&tree).unwrap();
    let changes: Vec<_> = difference.trunks.unwrap().into_iter().map(|trunk| trunk.1).collect();
    assert_eq!(changes, [LinkChange::CarriesMore, LinkChange::CarriesMore, LinkChange::BoughtOnlyInFirst]);
    assert_eq!(difference.towers, [TowerChange::InBoth, TowerChange::Same, TowerChange::Same]);
}

#[test]
fn a_backbone_loses_the_demands_that_are_cut_off_and_grows_until_a_trunk_is_full() {
    let mut rng = Rng::with_seed(7);
    for round in 0..150 {
        let count = rng.usize(2..9);
        let places: Vec<[u8; 2]> = (0..count).map(|_| [rng.u8(..9), rng.u8(..9)]).collect();
        let demands: Vec<_> =
            (0..count).flat_map(|a| (0..a).map(move |b| (a, b))).map(|(a, b)| (a, b, rng.i64(1..9))).collect();
        // Trees, then meshes with room for anything, then tight meshes.
        let mut trunks: Vec<[usize; 2]> = (1..count).map(|site| [rng.usize(..site), site]).collect();
        trunks.extend((0..4 * (round % 3).min(1)).map(|_| [rng.usize(..count), rng.usize(..count)]));
        let network = Arc::new(sites(&places, &demands));
        let roomy = flat(&network, &trunks, 1000).evaluate(&network).unwrap();
        let fullest = roomy.flow.iter().max().unwrap().kbps() / 1000;
        let plan = if round % 3 == 1 { roomy } else { flat(&network, &trunks, fullest).evaluate(&network).unwrap() };
        for outage in with_task(|task| plan.outages(task)).ranked {
            let mut parts = petgraph::unionfind::UnionFind::new(count);
            for (index, link) in plan.network.links.iter().enumerate() {
                if ![Fault::Link(index), Fault::Tower(link.from), Fault::Tower(link.to)].contains(&outage.fault) {
                    parts.union(link.from, link.to);
                }
            }
            let cut_off = mbps(demands.iter().filter(|it| !parts.equiv(it.0, it.1)).map(|it| it.2).sum());
            assert!(outage.lost == cut_off || round % 3 == 2 && outage.lost > cut_off, "{round}: {outage:?}");
            let failed = plan.fail(&[outage.fault]).unwrap();
            assert!(failed.lost == outage.lost && failed.after.backbone().unwrap().overloaded() == 0);
        }
        let growth = with_task(|task| plan.growth(task));
        assert_eq!(growth.limit(), Some(if round % 3 == 1 { 1000.0 / fullest as f64 } else { 1.0 }));
        for sample in growth.samples.iter().step_by(5) {
            let served = plan.stressed(&[], sample.factor).unwrap().served_load.mbps();
            assert!((served - sample.served_mbps).abs() < 0.1, "{round}: {served}, {sample:?}");
        }
    }
}

#[test]
fn a_concentrator_is_held_against_its_members() {
    // Tower 1 lies on the way from 0 to the other group.
    let network = Arc::new(sites(&[[0, 0], [2, 0], [9, 0]], &[(1, 2, 10)]));
    let mut plan = flat(&network, &[[0, 1], [0, 2]], 100).plan();
    plan.groups = vec![vec!["0".into(), "1".into()], vec!["2".into()]];
    let plan = SavedPlan::of(&Request::new(Question::Backbone(Default::default())), plan).evaluate(&network).unwrap();
    let worth = with_task(|task| plan.why(&[0], task)).sites[0];
    let (other, change) = worth.replacement.unwrap();
    // Two km less of primary trunk, and the demand leaves the secondary one.
    assert_eq!((worth.lost, other, change.cost), (mbps(10), 1, -2.0 * (15_000.0 + 10.0 * 5.0) - 2.0 * 10.0 * 30.0));
}

#[test]
fn the_analyses_of_a_link_plan_count_only_its_customers() {
    let profit = expansion::Brief { goal: expansion::Goal::Profit, ..Default::default() };
    let plan = solved(&star(), &Request::new(Question::Links(profit))).unwrap();
    let outages = with_task(|task| plan.outages(task));
    assert_eq!((plan.served_load, outages.served, outages.ranked[0].lost), (mbps(50), mbps(50), mbps(50)));
    assert_eq!(with_task(|task| plan.growth(task)).limit(), Some(2.0));
    assert_eq!(with_task(|task| plan.why(&[], task)).purchases, [(0, mbps(30))]);
}
