//! Real roads, against distances from networkx and the shortest known trenches.

use std::path::{Path, PathBuf};

use backhaul::estimate::{self, Stated, roads};
use backhaul::expansion::{Brief, Method, Problem, solve};
use backhaul::formats::{self, RoadOptions};
use backhaul::network::{Network, RoadPrices, Rule};
use backhaul::search::Settings;

/// Each with its roads, and the metres of the shortest known trenches.
const REGIONS: [(&str, &str, f64); 3] = [
    ("bayreuth", "bayreuth/north-bayreuth.osm.gz", 58_388.0),
    ("andorra", "andorra/andorra-2025.osm.pbf", 130_513.0),
    ("heidelberg", "heidelberg/heidelberg.osm.pbf", 34_797.0),
];

fn shared(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/geo").join(name)
}

/// A metre costs 1.
fn priced(region: &str, file: &str) -> Network {
    let mut network = formats::read(&shared(region).join("sites.csv")).unwrap();
    let (map, report) = formats::read_roads(&shared(file), &network, &RoadOptions::default(), |_| {}).unwrap();
    assert_eq!(report.warnings().next(), None, "{file}");
    roads::keep(&mut network, &map, RoadPrices::default()).unwrap();
    assert_eq!(roads::left_out(&network), Ok(Default::default()), "{file}");
    estimate::apply(&mut network, Rule::RoadDistance { fixed: 0.0, per_km: 1000.0 }, Stated::Keep).unwrap();
    network
}

#[test]
#[ignore = "needs ../shared"]
fn nine_distances_in_ten_agree_with_networkx() {
    for (region, file, _) in REGIONS {
        let (network, table) = (priced(region, file), shared(region).join("road-distances.csv"));
        let (table, towers) = (std::fs::read_to_string(table).unwrap(), network.tower_indices());
        let agrees = |row: &&str| {
            let (id, metres) = row.split_once(',').unwrap();
            let metres: f64 = metres.parse().unwrap();
            (network.towers[towers[id]].cost - metres).abs() <= (0.01 * metres).max(150.0)
        };
        let (agreeing, all) = (table.lines().skip(1).filter(agrees).count(), network.towers.len());
        println!("{region}: {agreeing} of {all}");
        assert!(10 * agreeing >= 9 * all, "{region}: {agreeing} of {all}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn bayreuth_is_the_same_from_xml_a_shapefile_and_a_geopackage() {
    let expected = priced("bayreuth", REGIONS[0].1);
    for file in ["encodings/bayreuth-roads-utm32.shp", "encodings/bayreuth-roads.gpkg"] {
        for (tower, other) in priced("bayreuth", file).towers.iter().zip(&expected.towers) {
            assert!(
                (tower.cost - other.cost).abs() < 0.5,
                "{file}, {}: {} against {}",
                tower.id,
                tower.cost,
                other.cost
            );
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn trenches_are_within_one_percent_of_the_shortest_known_and_of_a_bound() {
    let mut settings = Settings::default();
    (settings.threads, settings.gap) = (Some(1), Some(0.01));
    for (region, file, known) in REGIONS {
        let mut network = priced(region, file);
        let shared = roads::Trenches::to(&network, &Vec::from_iter(0..network.towers.len())).unwrap();
        roads::propose_routes(&mut network, &["inf:1000/km".parse().unwrap()]).unwrap();
        let problem = Problem::new(network.into(), Brief::default()).unwrap();
        let outcome = solve(&problem, &Method::Auto, &settings, |_| {}).unwrap();
        let (cost, bound) = (outcome.best.cost, outcome.bound.unwrap());
        println!("{region}: {cost:.0} m, at least {bound:.0}; dug together {:.0}", shared.cost);
        assert!(cost <= 1.01 * known && cost - bound <= 0.01 * cost, "{region}: {cost} and {bound}");
        assert!((bound - 1.0..=1.005 * cost).contains(&shared.cost), "{region}: {}", shared.cost);
    }
}
