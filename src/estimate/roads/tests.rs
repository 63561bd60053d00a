use std::sync::Arc;

use super::*;
use crate::estimate::{Stated, apply, outdated};
use crate::network::RoadClass::{self, *};
use crate::network::roads::Way;
use crate::network::{Bandwidth, Coordinates, FibreMap, Figure, Link, Position, Price, Provenance};

/// A metre costs 1.
const BY_ROAD: Rule = Rule::RoadDistance { fixed: 0.0, per_km: 1000.0 };
const TRENCH: [Price; 1] = [Price { added_mbps: None, fixed: 0.0, per_km: 1000.0 }];

fn at([x, y]: [i32; 2]) -> Position {
    Position { x: x.into(), y: y.into() }
}

/// The first has fibre.
fn towers_at(places: impl IntoIterator<Item = Position>) -> Network {
    let tower = |(position, id): (Position, char)| Tower {
        position: Some(position),
        role: if id == 'A' { Role::Existing } else { Role::Candidate },
        ..Tower::new(id)
    };
    Network { towers: places.into_iter().zip('A'..).map(tower).collect(), ..Network::default() }
}

fn map_of(lines: &[(RoadClass, &[[i32; 2]])]) -> RoadMap {
    let mut map = RoadMap::new("roads", Coordinates::Metres);
    for (class, line) in lines {
        assert!(map.add_road(*class, &line.iter().copied().map(at).collect::<Vec<_>>()));
    }
    map
}

fn priced(settings: &[&str]) -> RoadPrices {
    let mut prices = RoadPrices::default();
    settings.iter().for_each(|setting| prices.set(setting).unwrap());
    prices
}

fn with_fibre(mut network: Network, shapes: &[&[[i32; 2]]]) -> Network {
    let shapes = shapes.iter().map(|shape| shape.iter().copied().map(at).collect()).collect();
    network.estimates.fibre = Some(Arc::new(FibreMap::new("ducts", shapes)));
    network
}

/// Each tower's estimated cost, to the metre.
fn costs(network: &mut Network, map: &RoadMap, prices: RoadPrices) -> Vec<Option<f64>> {
    keep(network, map, prices).unwrap();
    apply(network, BY_ROAD, Stated::Keep).unwrap();
    let is_estimated = |tower: usize| network.provenance(Figure::Cost, tower) == Some(Provenance::Estimated);
    (0..network.towers.len()).map(|it| is_estimated(it).then(|| network.towers[it].cost.round())).collect()
}

fn cheapest_plan(network: &Network) -> f64 {
    let problem = crate::expansion::Problem::new(network.clone().into(), Default::default()).unwrap();
    let settings = crate::search::Settings { threads: Some(1), iteration_limit: Some(3), ..Default::default() };
    crate::expansion::solve(&problem, &Default::default(), &settings, |_| {}).unwrap().best.cost.round()
}

type Edges = Vec<(usize, usize, f64)>;

/// By Floyd and Warshall.
fn distances(count: usize, edges: &Edges) -> Vec<Vec<f64>> {
    let mut apart = vec![vec![f64::INFINITY; count]; count];
    for (a, b, weight) in edges.iter().copied().chain((0..count).map(|node| (node, node, 0.0))) {
        (apart[a][b], apart[b][a]) = (apart[a][b].min(weight), apart[b][a].min(weight));
    }
    for (via, a, b) in (0..count.pow(3)).map(|it| (it / count / count, it / count % count, it % count)) {
        apart[a][b] = apart[a][b].min(apart[a][via] + apart[via][b]);
    }
    apart
}

/// For each subset of the terminals, the weight of its best tree, by Dreyfus and Wagner.
fn steiner_trees(apart: &[Vec<f64>], terminals: &[usize]) -> Vec<f64> {
    let least = |figures: &mut dyn Iterator<Item = f64>| figures.fold(f64::INFINITY, f64::min);
    let mut with_node = vec![vec![0.0; apart.len()]];
    for set in 1_usize..1 << terminals.len() {
        let fork = |node: usize| match set.is_power_of_two() {
            true => apart[terminals[set.ilog2() as usize]][node],
            false => least(
                &mut (1..set).filter(|it| it & set == *it).map(|it| with_node[it][node] + with_node[set ^ it][node]),
            ),
        };
        let forks: Vec<f64> = (0..apart.len()).map(fork).collect();
        with_node.push(apart.iter().map(|row| least(&mut row.iter().zip(&forks).map(|(a, b)| a + b))).collect());
    }
    with_node.iter().map(|row| least(&mut row.iter().copied())).collect()
}

#[track_caller]
fn assert_close(fast: f64, slow: f64) {
    assert!((fast - slow).abs() < 0.2, "{fast} against {slow}");
}

#[test]
fn what_is_kept_serves_every_subset_of_the_sites_as_well_as_all_the_roads() {
    const SIDE: usize = 6;
    let (mut rng, mut removed_m) = (fastrand::Rng::with_seed(3), 0.0);
    for case in 0..40 {
        // Without the jitter, many paths tie.
        let jitter = [1, 300][case % 2];
        let mut place = |node: usize| at([node % SIDE, node / SIDE].map(|it| 400 * it as i32 + rng.i32(0..jitter)));
        let nodes: Vec<Position> = (0..SIDE * SIDE).map(&mut place).collect();
        let prices = priced([&[][..], &["track=0.3", "primary=4"], &["track=0"]][case % 3]);
        let (mut map, mut by_price, mut by_length) =
            (RoadMap::new("grid", Coordinates::Metres), Edges::new(), Edges::new());
        for node in 1..nodes.len() {
            let (left, below) = ((node % SIDE > 0).then(|| node - 1), node.checked_sub(SIDE));
            let mut others: Vec<usize> =
                left.into_iter().chain(below).chain(left.and(below).map(|it| it - 1)).collect();
            rng.shuffle(&mut others);
            for &other in others.iter().take(rng.usize(1..4)) {
                let (class, ends) = ([Primary, Track, Service][rng.usize(..3)], [nodes[node], nodes[other]]);
                let metres = Coordinates::Metres.distance_m(ends[0], ends[1]);
                map.add_road(class, &ends);
                by_price.push((node, other, metres * prices.factor(class).unwrap()));
                by_length.push((node, other, metres));
            }
        }
        let sites = rng.choose_multiple(0..nodes.len(), 5);
        let mut network = towers_at(sites.iter().map(|&node| nodes[node]));
        keep(&mut network, &map, prices).unwrap();
        removed_m += map.length_m() - network.estimates.roads.as_ref().unwrap().length_m();
        let [by_price, by_length] = [by_price, by_length].map(|edges| distances(nodes.len(), &edges));
        let best = steiner_trees(&by_price, &sites);

        apply(&mut network, BY_ROAD, Stated::Keep).unwrap();
        let trunks = TrunkRoads::new(&network, &[0, 1, 2, 3, 4]).unwrap();
        for (site, lengths) in trunks.lengths_m().iter().enumerate() {
            assert_close(network.towers[site].cost, by_price[sites[0]][sites[site]]);
            for (other, &metres) in lengths.iter().enumerate() {
                assert_close(metres, by_length[sites[site]][sites[other]]);
                let course = trunks.courses([[site, other]].into_iter()).remove(0);
                assert_close(
                    network.link_length_m(&Link { course, ..Link::with_default_capacity(site, other) }).unwrap(),
                    metres,
                );
            }
        }
        let shared = Trenches::to(&network, &[1, 2, 3, 4]).unwrap();
        assert!(shared.cost > best[31] - 0.2 && shared.cost < (1.01 * best[31]).min(shared.cost_apart) + 0.2);

        propose_routes(&mut network, &TRENCH).unwrap();
        network.validate().unwrap();
        for link in &network.links {
            assert_close(link.stretches.iter().map(|it| it.metres).sum(), network.link_length_m(link).unwrap());
            assert_close(link.stretches.iter().map(|it| it.cost).sum(), link.options[0].price);
        }
        let offered = network.links.iter().map(|link| (link.from, link.to, link.options[0].price)).collect();
        let offered = steiner_trees(&distances(network.towers.len(), &offered), &[0, 1, 2, 3, 4]);
        offered.into_iter().zip(best).for_each(|(fast, slow)| assert_close(fast, slow));
    }
    assert!(removed_m > 40.0 * 3000.0, "the tests remove something: {removed_m}");
}

#[test]
fn a_site_drops_to_the_nearest_point_of_the_connected_roads_or_is_listed() {
    let map = map_of(&[
        (Primary, &[[0, 0], [9000, 0]]),
        // An island beside B, one that only C is near, and one that E and F share.
        (Service, &[[3000, 510], [3100, 510]]),
        (Service, &[[5000, 4000], [5100, 4000]]),
        (Track, &[[0, 8000], [900, 8000]]),
        // More road than the towers have, far away.
        (Primary, &[[0, 90_000], [50_000, 90_000]]),
    ]);
    let places = [[100, -30], [3000, 500], [5000, 4000], [0, 0], [0, 8000], [900, 8000], [3000, 500], [3000, -20]];
    let mut network = towers_at(places.map(at));
    network.towers[3].position = None;
    let expected = [Some(0.0), Some(3430.0), None, None, None, None, Some(3430.0), Some(2950.0)];
    assert_eq!(costs(&mut network, &map, RoadPrices::default()), expected);
    assert_eq!(left_out(&network), Ok(LeftOut { unplaced: vec![3], too_far: vec![(2, 4000.0)], cut_off: vec![4, 5] }));

    let trunks = TrunkRoads::new(&network, &[0, 2, 4, 5]).unwrap();
    let across = 4100_f64.hypot(4000.0);
    assert_eq!(trunks.off_road, [2, 5]);
    trunks
        .lengths_m()
        .concat()
        .into_iter()
        .zip([8930.0, 9830.0 + across, 900.0 + across])
        .for_each(|(a, b)| assert_close(a, b));

    propose_routes(&mut network, &TRENCH).unwrap();
    assert!(network.links.iter().all(|link| link.from != 2 && link.to != 2));
    let mut prices = RoadPrices::default();
    prices.set_longest_drop_m(4500.0).unwrap();
    assert_eq!(costs(&mut network, &map, prices)[2], Some(8930.0));
}

#[test]
fn lines_join_at_equal_vertices_and_not_where_they_only_cross() {
    let cost = |crossing: &[[i32; 2]]| {
        let map = map_of(&[(Road, &[[0, 0], [500, 0], [1000, 0], [1000, 900], [500, 900]]), (Road, crossing)]);
        costs(&mut towers_at([[0, 0], [500, 500]].map(at)), &map, RoadPrices::default())[1]
    };
    assert_eq!(cost(&[[500, -100], [500, 0], [500, 900]]), Some(1000.0));
    assert_eq!(cost(&[[500, -100], [500, 900]]), Some(2800.0));
}

#[test]
fn classes_bridges_and_drops_have_prices_or_bars() {
    let mut map = map_of(&[(Track, &[[0, 0], [0, 1000], [1000, 1000], [1000, 0]]), (Path, &[[0, 0], [1000, 0]])]);
    let bridge = [[0, 0], [500, -500], [1000, 0]].map(|it| Vertex::of(at(it), Coordinates::Metres).unwrap());
    map.push(Way { class: Motorway, structure: Some(Bridge) }, bridge);
    let cost =
        |settings: &[&str]| costs(&mut towers_at([[0, 0], [1100, 0]].map(at)), &map, priced(settings))[1].unwrap();
    assert_eq!(cost(&[]), 1514.0);
    assert_eq!(cost(&["path=1", "drop=2"]), 1200.0);
    assert_eq!(cost(&["bridge=3", "motorway=0.5"]), 2221.0);
    assert_eq!([cost(&["bridge=bar"]), cost(&["motorway=bar"]), cost(&["track=0.1"])], [3100.0, 3100.0, 400.0]);
    let barred = keep(&mut towers_at([at([0, 0])]), &map, priced(&["track=bar", "motorway=bar"]));
    assert!(barred.unwrap_err().to_string().contains("barred"));
}

#[test]
fn fibre_is_tapped_along_its_length_and_an_empty_duct_is_cheap_to_follow() {
    let map = map_of(&[(Road, &[[0, 0], [10_000, 0], [10_000, 3000]])]);
    let sites = || towers_at([[0, 0], [10_000, 3000], [7000, -50], [6040, 1500]].map(at));
    let mut crossed = with_fibre(sites(), &[&[[6000, -9000], [6000, 9000]]]);
    crossed.towers[0].role = Role::Candidate;
    assert_eq!(costs(&mut crossed, &map, RoadPrices::default()), [6000.0, 7000.0, 1050.0, 40.0].map(Some));
    let Some(OwnRoute::Found { course, .. }) = OwnRoutes::of(&crossed).unwrap().route(&crossed.towers[2]) else {
        panic!()
    };
    assert_eq!([course[0], course[1], course[course.len() - 1]], [[7000, -50], [7000, 0], [6000, 0]].map(at));
    let shared = Trenches::to(&crossed, &[0, 1, 2, 3]).unwrap();
    assert_eq!([shared.cost, shared.metres(), shared.cost_apart].map(f64::round), [13_090.0, 13_090.0, 14_090.0]);
    propose_routes(&mut crossed, &TRENCH).unwrap();
    assert_eq!(crossed.towers.iter().filter(|tower| tower.role == Role::Existing).count(), 1);
    assert_eq!((cheapest_plan(&crossed), outdated(&crossed), is_outdated(&crossed)), (13_090.0, vec![], false));

    let mut cabinet = with_fibre(sites(), &[&[[9000, -700]]]);
    assert_eq!(costs(&mut cabinet, &map, RoadPrices::default())[1..3], [Some(4700.0), Some(2750.0)]);

    // Its two parts stop 10 m short of each other.
    let duct: [&[_]; 2] = [&[[1000, 20], [5000, 20]], &[[5010, 20], [9000, 20]]];
    let mut prices = RoadPrices::default();
    assert_eq!(costs(&mut with_fibre(sites(), &duct), &map, prices)[1..3], [Some(4020.0), Some(70.0)]);
    prices.set_empty_ducts(Some(0.1)).unwrap();
    assert_eq!(costs(&mut with_fibre(sites(), &duct), &map, prices)[1..3], [Some(5840.0), Some(1690.0)]);
}

#[test]
fn routes_are_offered_once_and_leave_other_links_alone() {
    let map = map_of(&[(Road, &[[0, 0], [1000, 0], [2000, 0], [5000, 0]]), (Track, &[[1000, 0], [1000, 700]])]);
    let mut network = towers_at([[0, 10], [2000, 20], [1000, 700], [1000, 700]].map(at));
    keep(&mut network, &map, RoadPrices::default()).unwrap();
    let prices = ["inf:100+1000/km", "10:1+1/km"].map(|row| row.parse::<Price>().unwrap());
    let offer = propose_routes(&mut network, &prices).unwrap();
    assert_eq!((offer, cheapest_plan(&network)), (Offer { routes: 4, junctions: 1, metres: 2730.0 }, 3030.0));
    assert_eq!((&*network.towers[4].id, network.towers[4].label()), ("J@1000/0", "junction near C"));
    let once = network.clone();
    keep(&mut network, &map, RoadPrices::default()).unwrap();
    propose_routes(&mut network, &prices).unwrap();
    assert_eq!(network, once);

    network.towers.push(Tower { position: Some(at([4000, 0])), ..Tower::new("E") });
    network.links.push(Link::with_default_capacity(5, 1));
    assert!(is_outdated(&network) && !is_outdated(&once));
    let built = network.links.iter().position(|link| link.from == 0 || link.to == 0).unwrap();
    network.links[built].capacity = Bandwidth::from_kbps(1_000_000);
    keep(&mut network, &map, RoadPrices::default()).unwrap();
    assert_eq!(propose_routes(&mut network, &TRENCH).unwrap().junctions, 1, "the built route's junction stands");
    assert_eq!(cheapest_plan(&network), 1720.0);
    forget(&mut network);
    assert_eq!((network.towers.len(), network.links.len(), network.validate()), (6, 2, Ok(())));
    assert_eq!(propose_routes(&mut network, &TRENCH), Err(Error::NoRoads));
}

#[test]
fn roads_cross_the_date_line() {
    let place = |x: f64, y: f64| Position { x, y };
    let mut network =
        Network { coordinates: Coordinates::Degrees, ..towers_at([place(179.98, -17.0), place(-179.99, -17.001)]) };
    let mut map = RoadMap::new("Fiji", Coordinates::Degrees);
    map.add_road(Road, &[place(179.97, -17.0), place(-179.97, -17.0)]);
    assert_eq!(costs(&mut network, &map, RoadPrices::default())[1], Some(3301.0));
    let area = Area::around(&network, None).unwrap();
    let is_read = |x: f64| area.contains(Vertex::of(place(x, -17.05), Coordinates::Degrees).unwrap());
    assert_eq!([179.8, 179.9, -179.9, -179.8, 0.0].map(is_read), [false, true, true, false, false]);
}
