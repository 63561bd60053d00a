//! The Steiner tree instances of the PACE 2018 challenge, against their published optima.

use std::path::Path;
use std::sync::Arc;

use backhaul::expansion::{Brief, Method, Problem, solve};
use backhaul::formats;
use backhaul::search::Settings;
use petgraph::unionfind::UnionFind;

#[test]
#[ignore = "needs ../shared"]
fn every_steiner_tree_is_within_one_percent_and_every_bound_is_valid() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/fibre");
    let reference = std::fs::read_to_string(folder.join("reference.csv")).unwrap();
    let mut settings = Settings::default();
    (settings.threads, settings.iteration_limit) = (Some(1), Some(30_000));
    assert_eq!(reference.lines().skip(1).count(), 9);
    for row in reference.lines().skip(1) {
        let name = row.split(',').next().unwrap();
        let optimum: f64 = row.rsplit(',').next().unwrap().parse().unwrap();
        let network = Arc::new(formats::read(&folder.join(name)).unwrap());
        let problem = Problem::new(network.clone(), Brief::default()).unwrap();
        let outcome = solve(&problem, &Method::Auto, &settings, |_| {}).unwrap();

        let (mut joined, mut cost) = (UnionFind::new(network.towers.len()), 0.0);
        for purchase in &outcome.best.bought {
            let link = &network.links[purchase.link];
            joined.union(link.from, link.to);
            cost += link.options[purchase.option].price;
        }
        let sink = network.towers.iter().position(|tower| tower.role == backhaul::network::Role::Existing).unwrap();
        assert!(outcome.best.customers.iter().all(|&tower| joined.equiv(tower, sink)), "{name}");
        assert_eq!((outcome.best.served_load(), outcome.best.cost), (network.total_load(), cost), "{name}");
        let bound = outcome.bound.unwrap();
        assert!((optimum..=1.01 * optimum).contains(&cost), "{name}: {cost}");
        assert!((0.97 * optimum..=optimum).contains(&bound), "{name}: {bound}");
    }
}
