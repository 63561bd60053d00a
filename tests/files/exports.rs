//! Plans and comparisons, written by `--out`.

use backhaul::formats;
use calamine::{Data, DataType, Reader};
use quick_xml::events::Event;
use serde_json::{Value, json};

use crate::support::{Folder, assert_says};

const NAMES: [&str; 4] = ["=1+1", "<b>x</b>", "A&B ]]>", "Žďár, \"東\""];

fn awkward(extension: &str) -> Folder {
    let folder = Folder::with(&[("n.ron", include_str!("fixtures/awkward-names.ron"))]);
    folder.run(&format!("solve n.ron -k 4 --out plan.{extension}"));
    folder
}

fn valleys() -> Folder {
    let folder = Folder::with(&[("n.ron", include_str!("../../sample_networks/two-valleys.ron"))]);
    for call in ["-k 2 --out best.json", "-k 2 --algorithm random --preset most-traffic --out luck.json"] {
        folder.run(&format!("solve n.ron {call}"));
    }
    folder
}

#[test]
fn the_upgrade_list_is_for_excel() {
    assert_eq!(
        awkward("csv").read("plan.csv"),
        "\u{feff}id,name,lon,lat,cost,load_mbps,traffic_taken_mbps,towers_served\n\
         \"Žďár, \"\"東\"\"\",\"Žďár, \"\"東\"\"\",16.4,48.1,4000,50,95,2\n\
         A&B ]]>,A&B ]]>,16.3,48,3000,40,40,1\n\
         <b>x</b>,<b>x</b>,16.2,48.1,2000.25,30,30,1\n\
         '=1+1,'=1+1,16.1,48,1000,20.5,20.5,1\n"
    );
}

#[test]
fn the_workbook_has_text_and_numbers_and_no_formula() {
    let folder = awkward("xlsx");
    let mut book: calamine::Xlsx<_> = calamine::open_workbook(folder.path("plan.xlsx")).unwrap();
    assert_eq!(book.sheet_names(), ["Summary", "Upgrades", "Towers", "Links", "Notes"]);
    assert!(book.sheet_names().iter().all(|name| book.worksheet_formula(name).unwrap().is_empty()));
    let mut column = |sheet: &str, heading: &str| -> Vec<Data> {
        let sheet = book.worksheet_range(sheet).unwrap();
        let index = sheet[0].iter().position(|cell| cell == heading).unwrap();
        sheet.rows().skip(1).map(|row| row[index].clone()).collect()
    };
    let sum = |cells: Vec<Data>| cells.iter().filter_map(Data::get_float).sum::<f64>();
    assert_eq!(column("Towers", "Id")[1..5], NAMES);
    assert_eq!(column("Towers", "status (from the network)")[0], "old");
    assert_eq!(column("Summary", "This plan")[..3], [4.0, 10_000.25, 195.5]);
    assert_eq!(sum(column("Upgrades", "Cost (<i>)")), 10_000.25);
    assert_eq!(["Served (Mbit/s)", "Traffic taken (Mbit/s)"].map(|name| sum(column("Towers", name))), [195.5; 2]);
    assert_eq!(column("Links", "Utilisation"), [0.0, 0.0, 1.0]);
}

#[test]
fn map_features_come_back_as_the_network_with_the_plan_on_it() {
    for extension in ["geojson", "kml"] {
        let folder = awkward(extension);
        let [old, new] = ["n.ron", &format!("plan.{extension}")].map(|name| formats::read(&folder.path(name)).unwrap());
        for (old, new) in old.towers.iter().zip(&new.towers) {
            assert_eq!((&old.id, old.label(), old.position, old.load), (&new.id, new.label(), new.position, new.load));
        }
        let served = new.towers.iter().map(|tower| tower.attributes["served_mbps"].parse::<f64>().unwrap());
        assert_eq!((served.sum::<f64>(), new.total_capacity()), (195.5, old.total_capacity()), "{extension}");
        assert_says(&folder.read(&format!("plan.{extension}")), &["New fibre", "Full links", "attribute:status"]);
    }
}

#[test]
fn names_stay_text_in_pages_and_pictures() {
    let folder = awkward("html");
    folder.run("solve n.ron -k 4 --out plan.svg");
    let mut plan = folder.json("solve n.ron -k 4");
    assert_eq!(plan["new_sinks"], json!(NAMES));
    (plan["name"], plan["note"]) = ("<b>name".into(), "<b>note".into());
    folder.write("plan.json", plan.to_string());
    folder.run("compare n.ron plan.json plan.json --out both.html");
    for name in ["plan.html", "plan.svg", "both.html"] {
        let text = folder.read(name);
        assert!(
            ["<b>x", "<b>n", "<script", "<i>", "]]>", "href", "src="].iter().all(|it| !text.contains(it)),
            "{name}"
        );
        assert_says(
            &text,
            &["&lt;b&gt;x&lt;/b&gt;", "Žďár, &quot;東&quot;", "10,000 &lt;i&gt;", "92.8%", " km<", "New fibre"],
        );
    }
    assert_says(&folder.read("plan.html"), &["Assumed, not measured: the load of 1 of", "Full link @Far", "proven"]);
    let picture = folder.read("plan.svg");
    let mut reader = quick_xml::Reader::from_str(&picture);
    while reader.read_event().unwrap() != Event::Eof {}

    folder.run("solve n.ron -k 4 --out plan.png");
    let pixels = resvg::tiny_skia::Pixmap::load_png(folder.path("plan.png")).unwrap();
    let has = |colour| pixels.pixels().iter().any(|pixel| [pixel.red(), pixel.green(), pixel.blue()] == colour);
    assert!(has([0x00, 0x99, 0x6f]) && has([0xf0, 0x64, 0x0f]));
}

#[test]
fn names_stay_text_beside_trenches_radios_trunks_and_answers() {
    const MARK: &str = "=<q>&;=";
    let villages = include_str!("../../sample_networks/hill-villages.csv").lines().take(7).collect::<Vec<_>>();
    let folder = Folder::with(&[
        ("t.csv", &villages.join(&format!("\n{MARK}"))),
        ("r.csv", &format!("name,frequency,price\n{MARK}Radio,11,100")),
        ("roads.geojson", include_str!("../../sample_networks/hill-villages-roads.geojson")),
    ]);
    folder.write("dem.tif", include_bytes!("../../sample_networks/hill-villages.tif"));
    folder.run(
        "convert t.csv n.ron --terrain dem.tif --propose-hops --radios r.csv --roads roads.geojson \
         --price-sites 1000+900/km --propose-routes inf:900/km",
    );
    folder.run("expand n.ron --iterations 5 --threads 1 --out links.json");
    folder.run("backbone n.ron --groups 2 --iterations 5 --threads 1 --out trunks.json");
    folder.run("solve n.ron -k 2 --iterations 5 --threads 1 --out sites.json");
    let mut files = Vec::new();
    for plan in ["links", "trunks", "sites"] {
        let own = ["html", "svg", "kml", "csv", "xlsx"].map(|extension| format!("{plan}.{extension}"));
        folder.run(&format!("export n.ron {plan}.json --out {}", own.join(" --out ")));
        files.extend(own);
    }
    for (call, file) in [
        ("outages n.ron --plan links.json", "outages.html"),
        ("why n.ron --plan sites.json", "why.xlsx"),
        ("compare n.ron links.json trunks.json sites.json", "all.html"),
        ("sight n.ron", "sight.csv"),
    ] {
        folder.run(&format!("{call} --out {file}"));
        files.push(file.into());
    }
    for file in files {
        if file.ends_with(".xlsx") {
            let mut book: calamine::Xlsx<_> = calamine::open_workbook(folder.path(&file)).unwrap();
            assert!(book.sheet_names().iter().all(|name| book.worksheet_formula(name).unwrap().is_empty()), "{file}");
            continue;
        }
        let text = folder.read(&file);
        let (safe, unsafe_forms): (_, &[&str]) = match file.ends_with(".csv") {
            true => ("'=<q>&;'=", &[";=", ",=", "\"=", "\n="]),
            false => ("=&lt;q&gt;&amp;;=", &["<q>", "&;"]),
        };
        assert!(text.contains(safe) && !unsafe_forms.iter().any(|it| text.contains(it)), "{file}");
    }
}

#[test]
fn a_network_with_no_place_on_earth_is_drawn_but_not_mapped() {
    let metres = Folder::clean("id,x,y\nA,0,0\nB,900,0\n", "from,to\nA,B\n");
    metres.refuses("solve . -k 1 --out plan.kml", 1, &["plan.kml", "longitudes and latitudes", "metres"]);
    let nowhere = Folder::clean("id\nA\nB\n", "from,to\nA,B\n");
    nowhere.refuses("solve . -k 1 --out plan.geojson", 1, &["no positions", ".svg"]);
    assert!(!nowhere.path("plan.geojson").exists());
    nowhere.run("solve . -k 1 --out plan.svg");
    assert_says(&nowhere.read("plan.svg"), &["not to scale"]);
}

#[test]
fn compare_reads_plans_back_and_ranks_like_with_like() {
    let folder = valleys();
    let best: Value = serde_json::from_str(&folder.read("best.json")).unwrap();
    let table = folder.json("compare n.ron best.json luck.json");
    let first = &table["plans"][0];
    assert!(["score", "cost", "served_load"].iter().all(|key| first["figures"][key] == best[key]));
    assert_eq!((&first["name"], &first["figures"]["gap"]), (&json!("best"), &json!(0.0)));
    let ranks_score = |table: &Value| table["plans"][0]["best_in"].as_array().unwrap().contains(&json!("score"));
    assert!(!ranks_score(&table) && ranks_score(&folder.json("compare n.ron best.json luck.json --same-weights")));
    let reweighed = folder.json("compare n.ron best.json luck.json --preset most-traffic");
    assert!(reweighed["plans"][0]["figures"]["gap"].is_null(), "a proof holds under its own weights only");

    let printed = folder.run("compare n.ron best.json luck.json --out table.csv");
    assert_says(&printed, &["Today", "luck", "★", "Cost per added Mbit/s", "not ranked", "synthetic"]);
    assert_says(
        &folder.read("table.csv"),
        &["Figure,Today,best,luck,\"best, change from today", "New fibre sites,0,2,2"],
    );
    folder.run("compare n.ron best.json luck.json --out table.xlsx");
    let mut book: calamine::Xlsx<_> = calamine::open_workbook(folder.path("table.xlsx")).unwrap();
    assert_eq!(book.worksheet_range("Upgrades").unwrap().height(), 5);
}

#[test]
fn a_proof_does_not_outlive_a_change_to_the_plan_or_the_network() {
    let folder = valleys();
    let [mut best, luck] =
        ["best.json", "luck.json"].map(|it| serde_json::from_str::<Value>(&folder.read(it)).unwrap());
    let site = best["new_sinks"][0].as_str().unwrap().to_owned();
    folder.write("edited.ron", folder.read("n.ron").replace(&format!("\"{site}\""), "\"Other\""));
    let table = folder.json("compare edited.ron best.json");
    assert!(table["plans"][0]["figures"]["gap"].is_null());
    assert_says(&table["remarks"].to_string(), &["before an edit", &format!("deleted: {site}")]);
    best["new_sinks"] = luck["new_sinks"].clone();
    folder.write("changed.json", best.to_string());
    assert!(folder.json("compare n.ron changed.json")["plans"][0]["figures"]["gap"].is_null());
}

#[test]
fn compare_says_what_it_cannot_use() {
    let folder = valleys();
    folder.write("foreign.json", r#"{"new_sinks": ["Nowhere"]}"#);
    folder.write("weights.json", r#"{"new_sinks": [], "weights": {"cost": -1}}"#);
    folder.write("kept.ron", crate::support::VERSION_1);
    folder.refuses("compare n.ron", 1, &["n.ron", "no plans"]);
    folder.refuses("compare n.ron foreign.json", 1, &["foreign.json", "another network", "Nowhere"]);
    folder.refuses("compare n.ron weights.json", 1, &["weights.json", "cost weight"]);
    folder.refuses("compare n.ron n.ron", 1, &["not a plan"]);
    folder.refuses("compare n.ron best.json --out c.png", 2, &[".html"]);
    folder.refuses("compare kept.ron Missing", 1, &["Missing", "neither a file nor"]);
    assert_says(&folder.run("compare kept.ron"), &[&formats::open(&folder.path("kept.ron")).unwrap().plans[0].name]);
}

#[test]
fn export_writes_a_saved_plan_with_its_weights_and_its_proof() {
    let folder = valleys();
    folder.run("export n.ron luck.json --out again.json");
    let [old, new] = ["luck.json", "again.json"].map(|it| serde_json::from_str::<Value>(&folder.read(it)).unwrap());
    assert!(old.as_object().unwrap().iter().all(|(key, value)| new[key] == *value || key == "notes"));
    folder.run("export n.ron best.json --out best.html --out best.csv");
    assert_says(&folder.read("best.html"), &["proven that no other choice of 2 sites does better"]);
    assert_eq!(folder.read("best.csv").lines().count(), 3);
    folder.refuses("export n.ron --out plan.html", 1, &["no plan is chosen"]);
    folder.refuses("export n.ron best.json --out first.csv --out plan.doc", 2, &[".html"]);
    assert!(!folder.path("first.csv").exists());
}
