//! Other people's networks and files, which are not in the repository.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

fn shared(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(path)
}

/// Runs the program in ../shared.
fn json(call: &str) -> Value {
    let mut command = Command::new(env!("CARGO_BIN_EXE_backhaul"));
    let output = command.args(call.split(' ')).arg("--json").current_dir(shared("")).output().unwrap();
    assert!(output.status.success(), "{call}: {}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
#[ignore = "needs ../shared"]
fn every_real_file_gives_its_listed_counts_and_solves() {
    let mut cases = Vec::new();
    let zoo = [
        ("Abilene", 11, 14),
        ("Rediris", 19, 32),
        ("Geant2012", 40, 61),
        ("Ntt", 47, 216),
        ("Ai3", 10, 9),
        ("Kdl", 754, 899),
    ];
    for (name, towers, links) in zoo {
        cases.extend(["graphml", "gml"].map(|form| (format!("topology-zoo/{name}.{form}"), towers, links)));
    }
    for (name, towers, links, demands) in [("polska", 12, 18, 66), ("germany50", 50, 88, 662), ("ta2", 65, 108, 1869)] {
        let files = ["txt", "xml"].map(|form| format!("sndlib/{name}.{form}"));
        let [native, xml] = files.each_ref().map(|file| backhaul::formats::read(&shared("real").join(file)).unwrap());
        assert!(native == xml && native.demands.len() == demands, "{name}");
        cases.extend(files.map(|file| (file, towers, links)));
    }
    let square = "terragraph-planner/test_raw_square_topology";
    cases.extend([
        ("openmrg/cml_metadata.csv".into(), 418, 363),
        ("fcc/network.txt".into(), 145, 164),
        ("fcc/network.txt --header-row 0 --where #2=Active".into(), 145, 164),
        ("fcc/network.txt --keep-inactive".into(), 176, 204),
        ("itu/cell-sites.csv".into(), 100, 0),
        ("itu/points-of-interest.csv".into(), 100, 0),
        ("watra/GHA_nodes.geojson --links real/watra/GHA_lines.geojson".into(), 140, 57),
        ("ofds/ofds_NOFBI_Kenya_spans.geojson".into(), 102, 111),
        (format!("{square}.kml"), 12, 8),
        (format!("{square}.kmz"), 12, 8),
        (format!("{square}_sites.csv --links real/{square}_links.csv"), 6, 8),
        ("terragraph-planner/test_csv_with_latlon_strings.csv".into(), 3, 0),
        ("netjson/netjson.json".into(), 147, 191),
        ("netjson/netjsonmap.json".into(), 55, 25),
        ("ofds/ofds_NOFBI_Kenya_nodes.geojson --links real/ofds/ofds_NOFBI_Kenya_spans.geojson".into(), 102, 111),
        ("ofds/ofds_NOFBI_Kenya.xlsx".into(), 102, 111),
    ]);
    for (file, towers, links) in cases {
        let info = json(&format!("info real/{file}"));
        assert_eq!((&info["towers"], &info["links"]), (&towers.into(), &links.into()), "{file}");
        let plan = json(&format!("solve real/{file} -k 2 --threads 1 --iterations 200"));
        assert_eq!(plan["new_sinks"].as_array().unwrap().len(), 2, "{file}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn real_files_keep_their_own_ids_and_places() {
    let read = |file: &str| backhaul::formats::read(&shared("real").join(file)).unwrap();
    for file in ["itu/cell-sites.csv", "itu/points-of-interest.csv"] {
        assert!(read(file).towers.iter().all(|tower| tower.id.len() == 36), "{file} has UUIDs");
    }
    assert_eq!(read("itu/visibility.csv").links.len(), 233);

    let [nodes, spans] = ["nodes", "spans"].map(|part| read(&format!("ofds/ofds_NOFBI_Kenya_{part}.geojson")));
    let listed = nodes.tower_indices();
    for tower in &spans.towers {
        assert_eq!(tower.position, nodes.towers[listed[tower.id.as_str()]].position, "{}", tower.id);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_raw_register_of_links_gives_a_plan_with_prices_that_differ() {
    for file in ["fcc/network.txt", "openmrg/cml_metadata.csv"] {
        let folder = tempfile::tempdir().unwrap();
        let document = folder.path().join("plan.ron");
        let flags = "--fibre-at T1 --price-sites 5000+15000/km -k 5 --threads 1 --iterations 200";
        json(&format!("solve real/{file} {flags} --out {}", document.display()));
        let opened = backhaul::formats::open(&document).unwrap();
        let sites = opened.network.towers.iter().filter(|tower| opened.plans[0].sinks.contains(&tower.id));
        let prices: std::collections::BTreeSet<u64> = sites.map(|tower| tower.cost.to_bits()).collect();
        assert_eq!(prices.len(), 5, "{file}");
    }
}
