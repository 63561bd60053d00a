//! Hops, second paths and availability, on the command line and in the exports.

use serde_json::{Value, json};

use crate::support::{Folder, assert_says};

/// S – A – B, 40 km a hop, with fibre at S; and an island.
fn chain(links: &str) -> Folder {
    Folder::clean("id,lon,lat,load,sink\nS,11,47,10,1\nA,11.5,47,10,0\nB,12,47,10,0\nIsle,13,47,10,0", links)
}

fn stated() -> Folder {
    chain("from,to,availability\nS,A,99.99\nA,B,99.9")
}

fn rounded(figure: &Value) -> f64 {
    figure.as_f64().unwrap().round()
}

#[test]
fn outages_add_up_along_a_chain() {
    let folder = stated();
    let answer = folder.json("availability .");
    let towers = answer["towers"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| (it["id"].as_str().unwrap(), it["minutes"].as_f64().unwrap().floor()));
    assert_eq!(towers.collect::<Vec<_>>(), [("B", 578.0), ("A", 52.0), ("S", 0.0)]);
    assert_eq!((&answer["cut_off"], &answer["fibres"]["unknown"]), (&json!(["Isle"]), &json!(1)));
    assert_eq!(rounded(&folder.json("availability . --fibre-availability 99.99")["towers"][2]["minutes"]), 53.0);
    assert_says(
        &folder.run("availability . --out year.html"),
        &["at worst for 578.5 (B)", "stated for 2 links", "Isle"],
    );
    assert_says(&folder.read("year.html"), &["Availability", "rain cell of 10 km"]);
    assert!(folder.json("analyse . --points 2")["availability"]["mean_minutes"].is_number());
    folder.refuses("availability . --link-availability 0.999", 2, &["0.999%"]);
    folder.refuses("availability . --rain-cell 5000", 2, &["from 0 to 1000"]);
}

#[test]
fn a_radio_gives_an_availability_and_nothing_else_does() {
    let answer = chain("from,to,frequency\nS,A,11\nA,B,").json("availability .");
    assert_eq!(answer["links"], json!({"stated": 0, "radio": 1, "assumed": 0, "unknown": 1}));
    assert!(answer["towers"][0]["minutes"].as_f64().unwrap() > 5.0);
    let bare = chain("from,to\nS,A\nA,B");
    bare.refuses("availability .", 1, &["no link or fibre has an availability"]);
    assert!(bare.json("analyse . --points 2").get("availability").is_none());
}

#[test]
fn a_comparison_has_the_row_only_where_an_availability_is_known() {
    let row = |folder: Folder| {
        folder.run("evaluate . --sinks B --out b.json");
        let table = folder.json("compare . b.json");
        [&table["today"], &table["plans"][0]].map(|it| it["figures"].get("minutes_without_service").map(rounded))
    };
    assert_eq!(row(stated()), [Some(210.0), Some(0.0)]);
    assert_eq!(row(chain("from,to\nS,A\nA,B")), [None, None]);
}

#[test]
fn a_map_lists_hops_and_second_paths() {
    let folder = chain("from,to\nS,A\nS,A\nA,B");
    folder.run("evaluate . --sinks Isle --out plan.geojson");
    let map: Value = serde_json::from_str(&folder.read("plan.geojson")).unwrap();
    let of =
        |tower: usize| ["hops_to_fibre", "second_path"].map(|key| map["features"][tower]["properties"][key].clone());
    assert_eq!(json!([1, 2].map(of)), json!([[1.0, "Same site"], [2.0, "No"]]));
}
