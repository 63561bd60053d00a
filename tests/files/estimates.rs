//! Estimates of what a file lacks, and what a plan says of the figures that it rests on.

use serde_json::json;

use crate::support::{Folder, assert_says};

const TOWERS: &str = "id,x,y,load,cost,backhaul\nA,0,0,10,,Fiber\nB,1000,0,20,,microwave\nC,2000,0,30,77,microwave\n";
const LINKS: &str = "from,to,capacity,options\nA,B,15,100:10\nB,C,15,100:10\n";

fn costs(folder: &Folder, flags: &str) -> Vec<f64> {
    folder.import(flags).0.towers.iter().map(|tower| tower.cost).collect()
}

#[test]
fn prices_follow_the_distance_to_fibre_and_spare_what_is_stated() {
    let folder = Folder::clean(TOWERS, LINKS);
    assert_eq!(costs(&folder, ". --fibre-where backhaul=fiber --price-sites 100+1000/km"), [100.0, 1500.0, 77.0]);
    assert_eq!(
        costs(&folder, ". --column sink= --fibre-at b --price-sites 1000/km --detour 2 --replace"),
        [2000.0, 0.0, 2000.0]
    );
    assert_eq!(folder.json("info imported.ron")["estimated"]["cost"], 3);
    folder.refuses("info . --column sink= --price-sites 5", 1, &["no fibre", "--fibre-at"]);
    folder.refuses("info . --fibre-at Z", 1, &["\"Z\""]);
    folder.refuses("info . --fibre-where backhaul=copper", 1, &["\"copper\"", "\"microwave\""]);
    folder.refuses("info . --fibre-at A --price-sites 5 --detour 0.5", 2, &["detour"]);
}

#[test]
fn a_document_remembers_its_rules() {
    let folder = Folder::clean(TOWERS, LINKS);
    folder.run("convert . priced.ron --fibre-at A --price-sites 1000/km --detour 1 --replace");
    assert_says(&folder.run("info priced.ron --fibre-at C"), &["out of date", "--refresh"]);
    assert_eq!(costs(&folder, "priced.ron --fibre-at C --refresh"), [0.0, 1000.0, 0.0]);
    folder.run("solve priced.ron -k 1 --out plan.html");
    assert_says(&folder.read("plan.html"), &["Estimated: all ", "1,000 for each km"]);
}

#[test]
fn a_profit_needs_prizes() {
    let folder = Folder::clean(TOWERS, LINKS);
    folder.refuses("expand . --fibre-at A --profit", 1, &["--price-per-mbps"]);
    assert_eq!(folder.json("expand . --fibre-at A --profit --price-per-mbps 2")["profit"], json!(100.0));
}

#[test]
fn a_choice_among_equal_towers_is_called_arbitrary() {
    let folder = Folder::with(&[("sites.csv", "id,x,y\nA,0,0\nB,5,0\nC,9,0\nD,20,0\n")]);
    let summary = folder.run("solve sites.csv -k 2");
    assert_says(
        &summary,
        &["The choice is arbitrary", "No link carries traffic", "all loads (50 Mbit/s) and all costs"],
    );
    assert!(summary.starts_with("Bring fibre to ") && summary.to_lowercase().matches("assumed").count() == 1);
    let plan = folder.json("solve sites.csv -k 2");
    let kinds: Vec<_> = plan["caveats"].as_array().unwrap().iter().map(|caveat| &caveat["kind"]).collect();
    assert_eq!(kinds, ["assumed", "links", "arbitrary"]);
}

#[test]
fn prices_are_measured_to_any_point_of_a_line_which_the_map_shows() {
    let folder = Folder::clean(TOWERS, LINKS);
    folder.write("ducts.csv", "wkt\n\"LINESTRING(-5000 300, 9000 300)\"\n");
    assert_eq!(costs(&folder, ". --column sink= --fibre ducts.csv --price-sites 1000/km"), [420.0, 420.0, 77.0]);
    folder.run("solve imported.ron -k 1 --out plan.svg");
    assert_says(&folder.read("plan.svg"), &["Fibre to tap"]);
    folder.write("abroad.csv", "id,lon,lat\nCabinet,16,48\n");
    folder.refuses("info . --fibre abroad.csv", 1, &["abroad.csv", "degrees", "metres"]);
}
