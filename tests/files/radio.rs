//! Rating links, and proposing hops, on the command line.

use backhaul::formats;
use backhaul::network::{Figure, LinkClass, Provenance};
use serde_json::{Value, json};

use crate::support::{Folder, assert_says, links};

/// A plain at 200 m in the tile N45E010, with a ridge of 60 m along 10.1° east.
fn with_ridge(towers: &str, links: &str) -> Folder {
    let folder = Folder::clean(towers, links);
    let row = (0..1201).flat_map(|column| if (117..124).contains(&column) { 260_i16 } else { 200 }.to_be_bytes());
    std::fs::create_dir(folder.path("dem")).unwrap();
    folder.write("dem/N45E010.hgt", row.collect::<Vec<u8>>().repeat(1201));
    folder
}

const SITES: &str = "id,lon,lat,load,sink\nA,10.01,45.5,0,1\nB,10.05,45.5,300,0\nC,10.05,45.55,40,0\nD,10.15,45.5,40,0";

fn warnings(folder: &Folder, call: &str) -> String {
    String::from_utf8(folder.command(call).output().unwrap().stderr).unwrap()
}

#[test]
fn the_budget_is_printed_with_null_for_what_cannot_be_known() {
    let towers = "id,x,y,altitude,height\nA,0,0,470,30\nB,10000,0,520,30\nC,,,,";
    let folder = Folder::clean(towers, "from,to,frequency,class\nA,B,18,\nB,A,,\nA,C,18,\nA,B,18,fibre");
    let printed = folder.json("radio . --rain K --availability 99.9");
    let [rated, bare, unplaced, fibre] = &printed["links"].as_array().unwrap()[..] else { panic!("{printed}") };
    let figure = |key: &str| (100.0 * rated[key].as_f64().unwrap()).round() / 100.0;
    assert_eq!(["km", "free_space_db", "gas_db", "rain_db", "capacity"].map(figure), [10.0, 137.56, 0.58, 7.8, 431.0]);
    assert_eq!(
        ["sight", "clearance", "diffraction_db"].map(|key| &rated[key]),
        [&json!("unknown"), &Value::Null, &Value::Null]
    );
    assert!([bare, unplaced, fibre].iter().all(|link| link["capacity"].is_null() && link["rain_db"].is_null()));
    assert_eq!(folder.json("radio . --frequency 18")["links"][1]["capacity"], 258.0);
    assert_says(
        &folder.run("radio ."),
        &["42 mm/h (assumed)", "Interference is not", "64QAM", "99.995%", "channel width"],
    );
    folder.refuses("radio . --rain Z", 2, &["zone", "K (42)"]);
    folder.refuses("radio . --availability 50", 2, &["99 to 99.999"]);
}

#[test]
fn rated_capacities_are_remembered_estimates() {
    let rows = "from,to,capacity,frequency,channel_width,modulation,polarisation\n\
                A,B,,18,28,64QAM,both\nB,C,77,18,,,\nA,C,,,,,\nA,D,,80,,,";
    let folder = Folder::clean("id,x,y\nA,0,0\nB,1000,0\nC,0,1000\nD,30000,0", rows);
    let said = warnings(&folder, "convert . rated.ron --rate-links");
    assert_says(&said, &["modulation and polarisation of 2 links", "--replace", "--rain", "--frequency", "rate is 0"]);
    let network = formats::read(&folder.path("rated.ron")).unwrap();
    assert_eq!(links(&network), "A-B:258 B-C:77 A-C:400 A-D:0");
    let origins = [0, 1, 2].map(|link| network.provenance(Figure::Capacity, link).unwrap());
    assert_eq!(origins, [Provenance::Estimated, Provenance::Stated, Provenance::Assumed]);
    assert_eq!(network.links[3].class(), LinkClass::Legacy);
    assert_eq!(links(&folder.import(". --rate-links --replace --frequency 23").0), "A-B:258 B-C:504 A-C:431 A-D:0");

    assert!(!folder.run("info rated.ron").contains("out of date"));
    assert_says(&folder.run("info rated.ron --frequency 23"), &["out of date"]);
    assert_eq!(links(&folder.import("rated.ron --frequency 23 --refresh").0), "A-B:258 B-C:77 A-C:431 A-D:0");
}

#[test]
fn a_blocked_link_keeps_its_capacity_and_a_rating_outlasts_its_terrain() {
    let towers = format!("{SITES}\nE,10.05,45.7,1,0").replace("sink\n", "sink,height\n").replace(",1,0", ",1,0,1");
    let folder = with_ridge(&towers, "from,to,capacity,frequency\nB,D,90,18\nA,D,,18\nB,E,,11");
    let said = warnings(&folder, "convert . rated.ron --rate-links --replace --terrain dem");
    assert_says(&said, &["blocked", "2 links (B – D, A – D)"]);
    let rated = formats::read(&folder.path("rated.ron")).unwrap();
    assert!(links(&rated).starts_with("B-D:90 A-D:400"));
    let printed = folder.json("radio rated.ron");
    assert_eq!([0, 2].map(|link| &printed["links"][link]["sight"]), ["blocked", "grazing"]);
    assert!(rated.links[2].capacity < folder.import(". --rate-links").0.links[2].capacity);

    std::fs::remove_dir_all(folder.path("dem")).unwrap();
    assert!(!folder.run("info rated.ron").contains("out of date"));
    assert_eq!(links(&folder.import("rated.ron --refresh").0), links(&rated));
}

#[test]
fn hops_become_a_plan_whose_radios_are_in_every_export() {
    let folder = with_ridge(SITES, "from,to");
    folder.refuses("convert . hops.ron --propose-hops", 1, &["--terrain"]);
    folder.write("own.csv", "name,frequency,price\n<b>Mine</b>,23,5000");
    let said = warnings(&folder, "convert . hops.ron --terrain dem --propose-hops --rain 30 --radios own.csv");
    assert_says(&said, &["3 hops", "D: a mast", "m higher would see", "prices are assumed", "masts of 30 m"]);
    let offered = folder.read("hops.ron");
    folder.run("convert hops.ron hops.ron --propose-hops");
    assert_eq!(folder.read("hops.ron"), offered);
    folder.refuses("expand hops.ron", 1, &["\"D\"", "share"]);
    assert_says(&folder.run("expand hops.ron --new-sinks --out hops.ron"), &["<b>Mine</b> at 23 GHz", "30 mm/h"]);

    folder.run("export hops.ron --out drawn.html");
    folder.run("convert hops.ron csv");
    std::fs::remove_file(folder.path("own.csv")).unwrap();
    std::fs::remove_dir_all(folder.path("dem")).unwrap();
    let [from_csv, saved] = ["csv", "hops.ron"].map(|it| folder.json(&format!("expand {it} --new-sinks")));
    assert_eq!(from_csv["bought"], saved["bought"]);
    assert!(saved["bought"].as_array().unwrap().iter().all(|it| it["radio"]["margin_db"].as_f64() > Some(0.0)));
    for (file, words) in [
        ("plan.html", ["Radios to buy", "&lt;b&gt;Mine", "Margin (dB)"]),
        ("plan.geojson", ["radio_bought", "<b>Mine", "margin_db"]),
        ("plan.kml", ["radio_bought", "&lt;b&gt;Mine", "band_ghz"]),
    ] {
        folder.run(&format!("export hops.ron --out {file}"));
        assert_says(&folder.read(file), &words);
    }
    let [drawn, bare] = ["drawn.html", "plan.html"].map(|file| folder.read(file));
    assert_eq!(drawn.matches("<svg").count() - bare.matches("<svg").count(), saved["bought"].as_array().unwrap().len());
    assert_says(&bare, &["Profiles are left out"]);
    folder.run("export hops.ron --out plan.xlsx");
    let book: calamine::Xlsx<_> = calamine::open_workbook(folder.path("plan.xlsx")).unwrap();
    assert!(calamine::Reader::sheet_names(&book).contains(&"Radios to buy".into()));
}

#[test]
fn hops_and_routes_are_offered_in_one_call() {
    let folder = with_ridge(SITES, "from,to");
    folder.run("convert . both.ron --terrain dem --propose-hops --propose-routes inf:4000/km --within 12");
    let plan = folder.json("expand both.ron");
    assert_says(&plan["caveats"].to_string(), &["Assumed: the prices of generic radios"]);
    let classes: Vec<&str> = plan["bought"].as_array().unwrap().iter().filter_map(|it| it["class"].as_str()).collect();
    assert!(classes.contains(&"fibre") && classes.contains(&"legacy"), "{plan}");
}
