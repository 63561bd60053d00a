//! Files of roads, and what the command line makes of them.

use std::fmt::Write;

use backhaul::formats::{self, RoadOptions};
use serde_json::{Value, json};

use crate::support::{Folder, assert_says, gzipped};

/// On the equator, where 0.01° is 1,112 m.
const SITES: &str = "id,lon,lat,load,sink\nA,10,0,10,1\nB,10.02,0.01,10,0\nC,10.03,0,10,0\n";
const NODES: [(i64, f64, f64); 8] = [
    (1, 10.0, 0.0),
    (2, 10.02, 0.0),
    (3, 10.03, 0.0),
    (4, 10.02, 0.01),
    (5, 10.01, 0.005),
    (6, 20.0, 5.0),
    (7, 20.1, 5.0),
    (8, 10.03, 0.01),
];
type Way = (&'static [(&'static str, &'static str)], &'static [i64]);
/// A road; a bridge off its middle; a footway, a river and a planned road that would be shorter; a stray; a dead end.
const WAYS: [Way; 7] = [
    (&[("highway", "primary_link")], &[1, 2, 3]),
    (&[("bridge", "yes"), ("highway", "track")], &[2, 4]),
    (&[("highway", "footway")], &[1, 5, 4]),
    (&[("waterway", "river")], &[1, 4]),
    (&[("highway", "proposed")], &[1, 4]),
    (&[("highway", "primary")], &[6, 7]),
    (&[("highway", "service")], &[3, 8]),
];
const PRICE: &str = "--price-sites 1000/km";

fn xml_parts(ways: &[Way]) -> [String; 2] {
    let nodes = NODES.iter().map(|(id, lon, lat)| format!("<node id='{id}' lat='{lat}' lon='{lon}'/>\n")).collect();
    let mut text = String::new();
    for (id, (tags, members)) in ways.iter().enumerate() {
        writeln!(text, "<way id=\"{id}\">").unwrap();
        members.iter().for_each(|node| writeln!(text, "<nd ref=\"{node}\"/>").unwrap());
        tags.iter().for_each(|(key, value)| writeln!(text, "<tag k=\"{key}\" v=\"{value}\"/>").unwrap());
        text += "</way>\n";
    }
    [nodes, text]
}

fn in_osm(elements: &str) -> String {
    format!("<?xml version='1.0'?>\n<osm version='0.6'>\n{elements}</osm>")
}

fn xml() -> String {
    in_osm(&xml_parts(&WAYS).concat())
}

fn varint(mut number: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    while number > 127 {
        bytes.push(number as u8 | 128);
        number >>= 7;
    }
    [bytes, vec![number as u8]].concat()
}

fn field(number: u8, bytes: &[u8]) -> Vec<u8> {
    [&[number << 3 | 2][..], &varint(bytes.len() as u64), bytes].concat()
}

fn deltas(number: u8, figures: impl IntoIterator<Item = i64>) -> Vec<u8> {
    let mut last = 0;
    let steps = figures.into_iter().map(|figure| figure - std::mem::replace(&mut last, figure));
    field(number, &steps.flat_map(|step| varint((step << 1 ^ step >> 63) as u64)).collect::<Vec<_>>())
}

/// A header, a block of nodes, and one of ways.
fn pbf_blocks(feature: &str) -> [Vec<u8>; 3] {
    let block = |kind: &str, content: &[u8]| {
        let mut packer = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
        std::io::Write::write_all(&mut packer, content).unwrap();
        let blob = field(3, &packer.finish().unwrap());
        let header = [field(1, kind.as_bytes()), vec![3 << 3], varint(blob.len() as u64)].concat();
        [&(header.len() as u32).to_be_bytes()[..], &header, &blob].concat()
    };
    let steps = |degrees: f64| (degrees * 1e7).round() as i64;
    let dense = [
        deltas(1, NODES.map(|it| it.0)),
        deltas(8, NODES.map(|it| steps(it.2))),
        deltas(9, NODES.map(|it| steps(it.1))),
    ];
    let words: Vec<&str> =
        [""].into_iter().chain(WAYS.iter().flat_map(|way| way.0).flat_map(|it| [it.0, it.1])).collect();
    let index = |word: &str| words.iter().position(|it| *it == word).unwrap() as u8;
    let way = |(tags, members): &Way| {
        let (keys, values): (Vec<u8>, Vec<u8>) = tags.iter().map(|(key, value)| (index(key), index(value))).unzip();
        field(3, &[vec![1 << 3, 1], field(2, &keys), field(3, &values), deltas(8, members.iter().copied())].concat())
    };
    let table = field(1, &words.iter().flat_map(|word| field(1, word.as_bytes())).collect::<Vec<_>>());
    let data = |group: Vec<u8>| block("OSMData", &[table.clone(), field(2, &group)].concat());
    [
        block("OSMHeader", &field(4, feature.as_bytes())),
        data(field(2, &dense.concat())),
        data(WAYS.iter().flat_map(way).collect()),
    ]
}

fn line(members: &[i64]) -> Vec<[f64; 2]> {
    members.iter().map(|&id| NODES[id as usize - 1]).map(|(_, lon, lat)| [lon, lat]).collect()
}

fn geojson(ways: &[Way]) -> String {
    let feature = |(tags, members): &Way| {
        let properties: Value = tags.iter().map(|&(key, value)| (key, value)).collect();
        json!({"type": "Feature", "properties": properties, "geometry": {"type": "LineString", "coordinates": line(members)}})
    };
    json!({"type": "FeatureCollection", "features": ways.iter().map(feature).collect::<Value>()}).to_string()
}

fn with_roads() -> Folder {
    Folder::with(&[("sites.csv", SITES), ("roads.osm", &xml())])
}

/// Those of B and C, and what is said on the way.
fn costs(folder: &Folder, arguments: &str) -> ([f64; 2], String) {
    let output = folder.command(&format!("convert {arguments} priced.ron")).output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{arguments}: {said}");
    let network = formats::read(&folder.path("priced.ron")).unwrap();
    ([1, 2].map(|tower| network.towers[tower].cost.round()), said)
}

#[test]
fn every_encoding_gives_the_same_routes() {
    let (folder, [nodes, ways]) = (with_roads(), xml_parts(&WAYS));
    let mut placed = ways.clone();
    for (id, lon, lat) in NODES {
        placed = placed.replace(&format!("ref=\"{id}\""), &format!("ref=\"{id}\" lat=\"{lat}\" lon=\"{lon}\""));
    }
    let backwards: String = nodes.lines().rev().collect();
    let deleted = "<way id='9' action='delete'><nd ref='1'/><nd ref='4'/><tag k='highway' v='road'/></way>";
    let files = [
        ("plain.osm", xml().into_bytes()),
        ("packed.osm.gz", gzipped(xml())),
        ("ways-first.xml", in_osm(&format!("{ways}{backwards}{deleted}")).into_bytes()),
        ("no-nodes.osm", in_osm(&placed).into_bytes()),
        ("extract.osm.pbf", pbf_blocks("DenseNodes").concat()),
        ("lines.geojson", geojson(&WAYS).into_bytes()),
    ];
    for (name, content) in files {
        folder.write(name, content);
        let (found, said) =
            costs(&folder, &format!("sites.csv --roads {name} {PRICE} --road-price bridge=3,primary=0.5"));
        assert_eq!((found, said.contains(name)), ([4448.0, 1668.0], false), "{name}: {said}");
        let kept = formats::read(&folder.path("priced.ron")).unwrap().estimates.roads.unwrap();
        assert!(kept.from_openstreetmap && kept.length_m() < 5600.0, "{name}");
    }
    assert_eq!(costs(&folder, &format!("sites.csv --roads roads.osm {PRICE} --road-price path=1")).0, [2486.0, 3336.0]);
}

#[test]
fn lines_need_no_classes_and_unknown_ones_are_named() {
    let folder = with_roads();
    let placemark = |way: &Way| {
        let vertices: String = line(way.1).iter().map(|[lon, lat]| format!("{lon},{lat} ")).collect();
        format!("<Placemark><LineString><coordinates>{vertices}</coordinates></LineString></Placemark>")
    };
    folder.write(
        "own.kml",
        format!("<kml><Document>{}</Document></kml>", WAYS[..2].iter().map(placemark).collect::<String>()),
    );
    assert_eq!(costs(&folder, &format!("sites.csv --roads own.kml {PRICE} --road-price road=2")).0, [6672.0; 2]);
    assert!(!formats::read(&folder.path("priced.ron")).unwrap().estimates.roads.unwrap().from_openstreetmap);
    folder.write("own.geojson", geojson(&[(&[("Class", "Primary")], &[1, 2, 3]), (&[("Class", "Gravel")], &[2, 4])]));
    let (found, said) = costs(&folder, &format!("sites.csv --roads own.geojson {PRICE} --road-price road=2"));
    assert_eq!(found, [4448.0, 3336.0]);
    assert_says(&said, &["own.geojson", "Gravel"]);
}

#[test]
fn a_missing_node_cuts_its_way_and_a_site_out_of_reach_is_listed() {
    let folder = with_roads();
    folder.write("gap.osm", in_osm(&xml_parts(&[WAYS[0], (&[("highway", "road")], &[8, 4, 99, 2])]).concat()));
    let (found, said) =
        costs(&folder, &format!("sites.csv --roads gap.osm {PRICE} --longest-drop 500 --road-margin 2000"));
    assert_eq!(found, [50_000.0, 3336.0]);
    assert_says(&said, &["lacks nodes of 1 of its roads", "more than 500 m from the connected roads: B (1.11 km)"]);
    folder.run("convert priced.ron routes.ron --propose-routes inf:1000/km");
    folder.refuses("expand routes.ron", 1, &["\"B\""]);
    assert_says(&folder.run("backbone routes.ron --groups 1"), &["straight line does: B"]);
}

#[test]
fn a_damaged_file_is_refused_with_its_place_and_cause() {
    let folder = with_roads();
    let (blocks, packed) = (pbf_blocks("DenseNodes"), gzipped(xml()));
    let mut flipped = blocks.concat();
    flipped[blocks[0].len() + 40] ^= 0x55;
    let cases: [(&str, Vec<u8>, &[&str]); 13] = [
        ("cut.osm", xml().split("<way").next().unwrap().into(), &["line 11", "cut short"]),
        ("torn.osm", xml().as_bytes()[..70].into(), &["line 3", "cut short"]),
        ("number.osm", xml().replace("lon='10.03'", "lon='1O.03'").into(), &["line 5", "1O.03"]),
        ("north.osm", xml().replace("lat='5'", "lat='95'").into(), &["line 8", "not on Earth"]),
        ("cut.osm.gz", packed[..packed.len() / 2].into(), &["cut short"]),
        ("late.osm", in_osm("<remark>runtime error: Query timed out</remark>").into(), &["line 3", "timed out"]),
        ("ways.osm", in_osm(&xml_parts(&WAYS)[1]).into(), &["no nodes"]),
        ("far.osm", in_osm(&xml_parts(&WAYS[5..6]).concat()).into(), &["not near the towers"]),
        ("page.osm.pbf", "<html><body>404</body></html>".into(), &["web page"]),
        ("flipped.osm.pbf", flipped, &["block 2", "damaged"]),
        ("history.osm.pbf", pbf_blocks("HistoricalInformation").concat(), &["HistoricalInformation"]),
        ("nodes.osm.pbf", blocks[..2].concat(), &["no roads"]),
        ("points.csv", SITES.into(), &["no roads"]),
    ];
    for (name, content, words) in cases {
        folder.write(name, content);
        folder.refuses(&format!("info sites.csv --roads {name}"), 1, &[&[name], words].concat());
    }
    folder.refuses("info sites.csv --roads gone.osm.pbf", 1, &["gone.osm.pbf", "no such file"]);
    folder.refuses("info sites.csv --roads roads.osm --road-price lane=2", 2, &["lane=2", "living_street"]);
    folder.refuses("info sites.csv --road-price track=2", 2, &["--roads"]);
    folder.write("plane.csv", "id,x,y\nA,0,0\nB,5000,0\n");
    folder.refuses("info plane.csv --roads roads.osm", 1, &["roads.osm", "degrees", "metres"]);
}

#[test]
fn no_cut_is_read_as_a_whole_file_and_no_garbling_panics() {
    let folder = with_roads();
    let (network, mut rng) = (formats::read(&folder.path("sites.csv")).unwrap(), fastrand::Rng::with_seed(2));
    let read = |name: &str, bytes: &[u8], options: &RoadOptions| {
        folder.write(name, bytes);
        formats::read_roads(&folder.path(name), &network, options, |share| assert!((0.0..=1.0).contains(&share)))
    };
    let (usual, cancelled) = (RoadOptions::default(), RoadOptions::default());
    cancelled.cancel.cancel();
    for (name, whole) in
        [("a.osm.pbf", pbf_blocks("DenseNodes").concat()), ("a.osm", xml().into()), ("a.osm.gz", gzipped(xml()))]
    {
        let all = read(name, &whole, &usual).unwrap().0;
        assert_says(&read(name, &whole, &cancelled).unwrap_err().to_string(), &["cancelled"]);
        for length in 0..whole.len() {
            assert_says(&read(name, &whole[..length], &usual).unwrap_err().to_string(), &[name]);
        }
        for _ in 0..300 {
            let mut garbled = whole.clone();
            garbled[rng.usize(..whole.len())] = rng.u8(..);
            // Only plain text has no checksum.
            assert!(read(name, &garbled, &usual).ok().is_none_or(|(map, _)| name == "a.osm" || map == all));
        }
    }
}

#[test]
fn a_saved_plan_of_sites_shows_its_trenches_without_the_road_file() {
    let folder = with_roads();
    let summary =
        folder.run("evaluate sites.csv --roads roads.osm --price-sites 100+1000/km --sinks B,C --out plan.ron");
    assert_says(&summary, &["6,872", "cost 4,648 for 4.45 km of trench, against 6,872"]);
    std::fs::remove_file(folder.path("roads.osm")).unwrap();
    for ending in ["json", "html", "geojson", "kml", "svg", "xlsx"] {
        folder.run(&format!("export plan.ron --out plan.{ending}"));
    }
    let shared = &serde_json::from_str::<Value>(&folder.read("plan.json")).unwrap()["dug_together"];
    let classes = shared["classes"].as_array().unwrap();
    assert_eq!(
        classes.iter().map(|it| it["class"].as_str().unwrap()).collect::<Vec<_>>(),
        ["primary", "bridge", "drop"]
    );
    assert_eq!(classes.iter().map(|it| it["cost"].as_f64().unwrap()).sum::<f64>().round(), 4648.0);
    assert_says(
        &folder.read("plan.html"),
        &["Dug together", "Primary road", "along the roads of roads.osm", "OpenStreetMap"],
    );
    assert_says(&folder.read("plan.svg"), &["Trench, if dug together"]);
    for map in ["plan.geojson", "plan.kml"] {
        assert_eq!(folder.read(map).matches("shared trench").count(), 3, "{map}");
        let read = formats::read(&folder.path(map)).unwrap();
        assert!(read.towers.len() == 3 && read.total_capacity().kbps() == 0, "{map}: a trench is not in service");
    }
}

#[test]
fn routes_survive_every_format_and_are_not_doubled() {
    let folder = with_roads();
    let propose = "--roads roads.osm --propose-routes inf:100+1000/km";
    folder.run(&format!("convert sites.csv once.ron {propose}"));
    let plan = folder.json("expand once.ron");
    assert_eq!(plan["cost"].as_f64().unwrap().round(), 4648.0);
    assert_says(&costs(&folder, "once.ron --road-price track=2").1, &["routes on offer stay", "read their file again"]);
    assert!(!costs(&folder, &format!("once.ron --road-price track=2 {propose}")).1.contains("route may be missing"));
    for copy in ["copy.ron", "copy", "copy.geojson", "copy.xlsx"] {
        folder.run(&format!("convert once.ron {copy}"));
        let copied = folder.json(&format!("expand {copy}"));
        assert_eq!([&copied["quantities"], &copied["credit"]], [&plan["quantities"], &plan["credit"]], "{copy}");
        assert_says(&folder.run(&format!("convert {copy} twice.ron {propose}")), &["4 towers and 3 links"]);
    }
}

#[test]
fn a_backbone_follows_the_roads_and_keeps_its_proof_only_with_them() {
    let folder = with_roads();
    let call = "backbone sites.csv --groups 1 --secondary-setup 1000 --secondary-flow 0 --secondary-capacity 1000";
    let design = folder.json(&format!("{call} --roads roads.osm --out design.ron"));
    assert_eq!([&design["cost"], &design["bound"]].map(|it| it.as_f64().unwrap().round()), [5560.0; 2]);
    assert_eq!(folder.json(call)["cost"].as_f64().unwrap().round(), 4059.0);
    std::fs::remove_file(folder.path("roads.osm")).unwrap();
    folder.run("export design.ron --out design.geojson");
    assert_eq!(folder.read("design.geojson").matches("[10.02,0.0]").count(), 2, "both trunks pass the junction");
    folder.run("export design.ron --out kept.json");
    folder.run("export design.ron --out straight.json --no-roads");
    let bound = |name| serde_json::from_str::<Value>(&folder.read(name)).unwrap()["bound"].as_f64().map(f64::round);
    assert_eq!([bound("kept.json"), bound("straight.json")], [Some(5560.0), None]);
}
