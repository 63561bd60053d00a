use fastrand::Rng;

use super::*;
use crate::graph::{FlowNetwork, MaxFlow};
use crate::network::{Coordinates, Position, Radio, Tower};

const CORNERS: [Position; 2] = [Position { x: 9.9, y: 44.9 }, Position { x: 10.6, y: 45.6 }];

/// Towers at so many hundredths of a degree east and north. The first has fibre.
fn sites(places: impl IntoIterator<Item = [f64; 2]>) -> Network {
    let tower = |(index, [east, north]): (usize, [f64; 2])| Tower {
        position: Some(Position { x: 10.0 + east / 100.0, y: 45.0 + north / 100.0 }),
        role: if index == 0 { Role::Existing } else { Role::Candidate },
        ..Tower::new(format!("T{index}"))
    };
    let towers = places.into_iter().enumerate().map(tower).collect();
    Network { towers, coordinates: Coordinates::Degrees, ..Network::default() }
}

/// A plain, with a ridge 10 hundredths east and a void 20 hundredths north.
fn ridge() -> Terrain {
    let ground = |at: Position| if (at.x - 10.1).abs() < 0.004 { 260.0 } else { 200.0 };
    Terrain::from_fn(CORNERS, 0.002, move |at| ((at.y - 45.2).abs() > 0.004).then(|| ground(at)))
}

fn proposed(network: &Network, terrain: &Terrain, settings: Settings) -> (Network, Proposal) {
    let proposal = propose(network, terrain, &settings, &Cancel::default(), &|_| {}).unwrap();
    let mut offered = network.clone();
    proposal.apply_to(&mut offered);
    (offered, proposal)
}

fn ends(network: &Network) -> Vec<[usize; 2]> {
    network.links.iter().map(Link::pair).collect()
}

#[test]
fn only_pairs_in_sight_get_hops_and_the_height_that_is_advised_helps() {
    let mut network = sites([[0.0, 0.0], [5.0, 0.0], [14.0, 0.0], [16.0, 1.0], [0.0, 14.0], [0.0, 23.0], [50.0, 50.0]]);
    network.towers.push(Tower { role: Role::Junction, id: "J".into(), ..network.towers[1].clone() });
    network.towers.push(Tower::new("Nowhere"));
    let (offered, proposal) = proposed(&network, &ridge(), Settings::default());
    assert_eq!(ends(&offered), [[0, 1], [0, 4], [1, 4], [2, 3]]);
    assert!(offered.links.iter().all(|it| it.class() == LinkClass::Legacy && it.capacity == Bandwidth::ZERO));
    let [first, second, others @ ..] = &proposal.unreached[..] else { panic!("{proposal:?}") };
    let remedies: Vec<_> = others.iter().map(|it| (it.tower, it.remedy)).collect();
    assert_eq!(remedies, [(5, Remedy::Terrain), (6, Remedy::Relay), (8, Remedy::Position)]);
    assert_eq!([first, second].map(|it| (it.group, it.group_size)), [(2, 2); 2]);

    let Remedy::Raise { metres, partner } = first.remedy else { panic!("{first:?}") };
    network.towers[first.tower].height = Some(30.0 + metres);
    let (raised, proposal) = proposed(&network, &ridge(), Settings::default());
    assert!(ends(&raised).contains(&[partner, first.tower]) && proposal.unreached.len() == 3);
}

#[test]
fn options_are_the_radios_that_hold_and_that_no_other_beats() {
    let (offered, _) =
        proposed(&sites([[0.0, 0.0], [0.3, 0.0], [3.0, 2.0], [1.0, 12.0]]), &ridge(), Settings::default());
    for link in &offered.links {
        let profile = radio::profile(&offered, link, &ridge()).unwrap();
        let rate = |radio: &Radio| {
            let mut built = Link::with_default_capacity(link.from, link.to);
            built.edit_equipment(|it| it.radio = Some(radio.name.clone()));
            radio::Rating::new(&offered, &built, profile.as_ref()).capacity_mbps().unwrap()
        };
        let all: Vec<_> = Radio::generic().iter().map(|it| (it.price.unwrap(), rate(it), it.name.clone())).collect();
        let is_beaten = |own: &(f64, f64, String)| all.iter().any(|it| it != own && it.0 <= own.0 && it.1 >= own.1);
        let mut right: Vec<_> = all.iter().filter(|own| own.1 > 0.0 && !is_beaten(own)).cloned().collect();
        right.sort_by(|a, b| a.0.total_cmp(&b.0));
        let option = |(index, it): (usize, &LinkOption)| {
            (it.price, it.added.unwrap().mbps(), link.offered_radio(index).unwrap().name.clone())
        };
        assert_eq!(link.options.iter().enumerate().map(option).collect::<Vec<_>>(), right);
    }
    assert_eq!(offered.links.len(), 6);
}

#[test]
fn a_second_run_replaces_the_first_and_spares_the_planners_own_options() {
    let mut network = sites([[0.0, 0.0], [4.0, 0.0], [4.0, 4.0], [14.0, 0.0]]);
    let own = LinkOption::new(None, 99_000.0);
    let standing = |to| Link { options: vec![own], ..Link::new(0, to, Bandwidth::from_kbps(300_000)) };
    network.links = vec![standing(1), standing(3), Link { options: vec![own], ..Link::new(1, 2, Bandwidth::ZERO) }];
    let (mut offered, proposal) = proposed(&network, &ridge(), Settings::default());
    assert_eq!((proposal.hops, proposal.upgrades, &offered.links[1..3]), (2, 1, &network.links[1..]));
    let upgrade = &offered.links[0];
    let rating = radio::Rating::of_option(&offered, upgrade, 1, None).unwrap();
    assert_eq!((upgrade.options[0], upgrade.offered_radio(0)), (own, None));
    assert_eq!(upgrade.options[1].added.map(|added| added.mbps() + 300.0), rating.capacity_mbps());
    assert!(proposed(&offered, &ridge(), Settings::default()).1.changes_nothing());

    offered.towers[2].position = Some(Position { x: 10.13, y: 45.04 });
    assert_eq!(ends(&proposed(&offered, &ridge(), Settings::default()).0)[3..], [[2, 3]]);
}

#[test]
fn a_thinned_offer_joins_and_carries_as_much_as_the_whole_one() {
    let (mut rng, plain) = (Rng::with_seed(3), Terrain::from_fn(CORNERS, 0.05, |_| Some(100.0)));
    let mut is_thinner = false;
    for _ in 0..4 {
        let clusters = [[0.0, 0.0], [9.0, 2.0], [18.0, 9.0], [45.0, 45.0]];
        let mut near = |[east, north]: [f64; 2]| [east + 2.0 * rng.f64(), north + 2.0 * rng.f64()];
        let mut network = sites((0..120).map(|index| near(clusters[index % 4])));
        let most = [100, 2000, 20_000][rng.usize(..3)];
        network.towers.iter_mut().for_each(|tower| tower.load = Bandwidth::from_kbps(1000 * rng.i64(1..most)));
        let [(thin, of_thin), (whole, of_whole)] =
            [false, true].map(|offers_all| proposed(&network, &plain, Settings { within_km: 12.0, offers_all }));
        let carried = |offered: &Network| {
            let loads = offered.towers.iter().map(|tower| tower.load.kbps()).collect();
            let links = offered.links.iter().map(|it| (it.from, it.to, it.greatest_capacity().unwrap().kbps()));
            MaxFlow::dinic(&FlowNetwork::of_links(loads, links), [0]).value()
        };
        let parts = |offered: &Network| {
            let edges = offered.links.iter().map(|link| (link.from as u32, link.to as u32));
            petgraph::algo::connected_components(&petgraph::graph::UnGraph::<(), ()>::from_edges(edges))
        };
        assert_eq!((carried(&thin), parts(&thin)), (carried(&whole), parts(&whole)));
        assert!(proposed(&thin, &plain, Settings { within_km: 12.0, offers_all: false }).1.changes_nothing());
        is_thinner |= 3 * of_thin.hops < 2 * of_whole.hops;
    }
    assert!(is_thinner);
}

#[test]
fn it_can_be_cancelled() {
    let cancel = Cancel::default();
    let stopped =
        propose(&sites([[0.0, 0.0], [1.0, 0.0]]), &ridge(), &Settings::default(), &cancel, &|_| cancel.cancel());
    assert_eq!(stopped, Err(crate::estimate::terrain::Error::Cancelled.into()));
}
