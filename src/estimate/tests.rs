use std::sync::Arc;

use super::*;
use crate::network::{Coordinates, FibreMap, Link, Position, Role, Tower};

const BY_DISTANCE: Rule = Rule::FibreDistance { fixed: 5000.0, per_km: 1000.0, detour: 1.5 };

fn at(x: f64, y: f64) -> Position {
    Position { x, y }
}

/// A has fibre, and the others stand 1 km apart to the east of it.
fn with_homes(homes: &[&str]) -> Network {
    let tower = |((id, homes), km): ((char, &&str), u8)| Tower {
        position: Some(at(1000.0 * f64::from(km), 0.0)),
        role: if km == 0 { Role::Existing } else { Role::Candidate },
        attributes: [("Homes".to_owned(), (*homes).to_owned())].into(),
        ..Tower::new(id)
    };
    Network { towers: ('A'..).zip(homes).zip(0..).map(tower).collect(), ..Network::default() }
}

fn per_home(rate: f64) -> Rule {
    Rule::Scaled { figure: Figure::Load, column: "homes".into(), rate }
}

fn figures(network: &Network, figure: Figure) -> Vec<(f64, Provenance)> {
    figure.owners(network).map(|it| (it.figure(figure).unwrap(), it.provenance(figure))).collect()
}

#[test]
fn an_estimate_replaces_a_stated_figure_only_when_asked() {
    use Provenance::{Assumed, Estimated};
    let mut network = with_homes(&["10", "n/a", "1,200"]);
    network.state(Figure::Load, 0, 7.0).unwrap();
    let summary = apply(&mut network, per_home(2.5), Stated::Keep).unwrap();
    assert_eq!(figures(&network, Figure::Load), [(7.0, Provenance::Stated), (50.0, Assumed), (3000.0, Estimated)]);
    assert_eq!(summary, Summary { estimated: 1, stated: 1, assumed: 1, range: Some([3000.0; 2]) });
    apply(&mut network, per_home(0.1), Stated::Replace).unwrap();
    assert_eq!(figures(&network, Figure::Load), [(1.0, Estimated), (50.0, Assumed), (120.0, Estimated)]);
    assert_eq!(network.estimates.rules(), [per_home(0.1)]);
}

#[test]
fn a_column_has_one_decimal_mark_and_one_unit_or_is_refused() {
    let loads = |homes: &[&str]| {
        let mut network = with_homes(homes);
        let applied = apply(&mut network, per_home(1.0), Stated::Keep);
        assert!(applied.is_ok() || network == with_homes(homes));
        applied
            .map(|_| network.towers.iter().map(|tower| tower.load.mbps()).collect::<Vec<_>>())
            .map_err(|it| it.to_string())
    };
    assert_eq!(loads(&["1.200", "2,5"]), Ok(vec![1200.0, 2.5]));
    assert_eq!(loads(&["1.200", "2.5"]), Ok(vec![1.2, 2.5]));
    assert_eq!(loads(&["56 MHz", "28 MHz"]), Ok(vec![56.0, 28.0]));
    for (homes, words) in [
        (["3", "1.200"], "thousands"),
        (["2.5", "2,5"], "decimal mark"),
        (["56 MHz", "500 kHz"], "another unit"),
        (["3", "many"], "not a number"),
        (["3", "12k"], "not a number"),
        (["3", "-1"], "is negative"),
    ] {
        let message = loads(&homes).unwrap_err();
        assert!(message.starts_with("tower \"B\"") && message.contains(words), "{message}");
    }
}

#[test]
fn estimates_follow_an_edit_when_they_are_refreshed() {
    let mut network = with_homes(&["1", "2", "3", "4"]);
    for rule in [Rule::PrizePerMbps { price: 10.0 }, BY_DISTANCE, per_home(2.0)] {
        apply(&mut network, rule, Stated::Keep).unwrap();
    }
    assert_eq!(outdated(&network), [Figure::Prize]);
    network.towers[3].role = Role::Existing;
    network.towers[1].position = None;
    assert_eq!(outdated(&network), [Figure::Cost, Figure::Prize]);
    refresh(&mut network).unwrap();
    assert_eq!((network.towers[2].cost, network.towers[2].prize(), outdated(&network)), (6500.0, 60.0, vec![]));
    assert_eq!(network.provenance(Figure::Cost, 1), Some(Provenance::Assumed));
    network.towers.iter_mut().for_each(|tower| tower.role = Role::Candidate);
    assert_eq!((outdated(&network), refresh(&mut network)), (vec![Figure::Cost], Err(Error::NoFibre)));
}

#[test]
fn distances_to_points_and_lines_match_a_walk_along_them() {
    let mut rng = fastrand::Rng::with_seed(5);
    for centre in [at(16.0, 48.0), at(180.0, -17.0), at(-70.0, 78.0)].repeat(4) {
        let mut spot = || at(centre.x + rng.f64() - 0.5, centre.y + rng.f64() - 0.5);
        let shapes: Vec<Vec<Position>> = [1, 2, 3].map(|vertices| (0..vertices).map(|_| spot()).collect()).into();
        let along = |ends: &[Position]| {
            let [a, b] = [ends[0], ends[1]];
            (0..=2000)
                .map(|step| f64::from(step) / 2e3)
                .map(move |it| at(a.x + it * (b.x - a.x), a.y + it * (b.y - a.y)))
        };
        let walk: Vec<Position> =
            shapes.iter().flat_map(|it| it.windows(2)).flat_map(along).chain([shapes[0][0]]).collect();
        let wrapped = |it: Position| at((it.x + 180.0).rem_euclid(360.0) - 180.0, it.y);
        let towers = (0..8).map(|id| Tower { position: Some(wrapped(spot())), ..Tower::new(id.to_string()) }).collect();
        let mut network = Network { towers, coordinates: Coordinates::Degrees, ..Network::default() };
        let shapes = shapes.into_iter().map(|shape| shape.into_iter().map(wrapped).collect()).collect();
        network.estimates.fibre = Some(Arc::new(FibreMap::new("ducts", shapes)));
        for (tower, fast) in network.towers.iter().zip(distance::to_fibre_m(&network).unwrap()) {
            let apart = walk.iter().map(|&it| Coordinates::Degrees.distance_m(tower.position.unwrap(), it));
            let slow = apart.fold(f64::INFINITY, f64::min);
            assert!((fast.unwrap() - slow).abs() < 5.0 + 200.0 * 30.0 / (slow + 200.0), "{fast:?} against {slow}");
        }
    }
}

#[test]
fn towers_are_found_by_id_by_name_and_by_category() {
    let mut network = with_homes(&["few", "Many", "many"]);
    (network.towers[1].name, network.towers[2].name) = (Some("Mu\u{308}hle".into()), Some("a".into()));
    assert_eq!(towers_named(&network, &["A", " MÜHLE", "c"]), Ok(vec![0, 1, 2]));
    assert_eq!(towers_named(&network, &["a"]), Err(Error::NoTower("a".into())));
    assert_eq!(towers_where(&network, "homes", "MANY"), Ok(vec![1, 2]));
    assert!(towers_where(&network, "homes", "some").unwrap_err().to_string().ends_with("\"Many\", \"few\", \"many\""));
    assert!(towers_where(&network, "kind", "pop").unwrap_err().to_string().ends_with("\"Homes\""));
}

#[test]
fn what_is_supplied_is_no_longer_lacking() {
    let names = |network: &Network| {
        let name = |lack| match lack {
            Lack::Fibre => "fibre",
            Lack::Links => "links",
            Lack::Figures(census) => census.figure.name(),
        };
        lacks(network).into_iter().map(name).collect::<Vec<_>>().join(" ")
    };
    let mut network = with_homes(&["1", "2"]);
    network.towers[0].role = Role::Candidate;
    assert_eq!(names(&network), "fibre links load cost");
    network.towers[0].role = Role::Existing;
    network.links.push(Link::with_default_capacity(0, 1));
    [BY_DISTANCE, per_home(1.0)].into_iter().for_each(|rule| _ = apply(&mut network, rule, Stated::Keep).unwrap());
    assert_eq!(names(&network), "capacity");
}
