//! GeoJSON and KML, snapping, and coordinate systems.

use backhaul::network::Coordinates;
use serde_json::{Value, json};

use crate::support::{Folder, assert_says, links, loads, notes, open, position, zipped};

const EARTH: &str = include_str!("fixtures/earth.kml");

fn feature(kind: &str, coordinates: Value, properties: Value) -> Value {
    json!({"type": "Feature", "geometry": {"coordinates": coordinates, "type": kind}, "properties": properties})
}

fn collection(features: &[Value]) -> String {
    json!({"type": "FeatureCollection", "features": features}).to_string()
}

#[test]
fn kml_gives_every_folder_attribute_and_line() {
    for opened in [open("n.xml", EARTH), open("n.kmz", zipped(&[("doc.kml", EARTH.as_bytes())]))] {
        assert_eq!(opened.network.name, "Valley");
        assert_eq!(loads(&opened.network), "Hill & Dale:120 Pin #2:60 Pin #3:30");
        assert_eq!(links(&opened.network), "Hill & Dale-Pin #2:1000 Pin #2-Pin #3:1000");
        assert_eq!(opened.report.links.to_string(), "3 read, 2 kept, 0 merged, 1 skipped");
        assert_says(&notes(&opened), &["within 100 m", "placemark 4, 371 m away", "neither a point nor a line"]);
    }
    assert_eq!(Folder::with(&[("n.kml", EARTH)]).import("n.kml --snap 400").0.links.len(), 3);
}

#[test]
fn geojson_links_go_by_name_or_else_by_their_ends() {
    let point = |id, x| feature("Point", json!([x, 48.0, 300]), json!({"id": id, "radio": {"demand": 5}}));
    let nodes = collection(&[point("A", 16.0), point("B", 16.1), point("C", 16.2)]);
    let spans = collection(&[
        feature("LineString", json!([[16, 48], [16.1, 48]]), json!({"start": {"id": "A"}, "end": {"id": "C"}})),
        feature(
            "MultiLineString",
            json!([[[16, 48], [16.05, 48.1]], [[16.05, 48.1], [16.1, 48]], [[16.1, 48], [16.2, 48]]]),
            Value::Null,
        ),
    ]);
    let folder = Folder::with(&[("a.json", &nodes), ("b.json", &spans)]);
    let network = folder.import("a.json --links b.json").0;
    assert_eq!((loads(&network).as_str(), links(&network).as_str()), ("A:5 B:5 C:5", "A-C:400 A-B:400 B-C:400"));
}

#[test]
fn lines_alone_meet_in_towers() {
    let line = |from: f64, to: f64| feature("LineString", json!([[from, 48], [to, 48]]), json!({}));
    let opened = open("n.geojson", collection(&[line(16.0, 16.1), line(16.1001, 16.2)]));
    assert_eq!(links(&opened.network), "T1-T2:400 T2-T3:400");
    assert_says(&notes(&opened), &["became one tower"]);
}

#[test]
fn wkt_and_pairs_in_one_cell_are_positions() {
    let folder =
        Folder::clean("WKT,name\nPOINT (16 48),A\nPOINT (17 48),B", "WKT\n\"LINESTRING (17 48,16.5 49,16 48)\"");
    assert_eq!(links(&folder.import(".").0), "B-A:400");
    let mixed = "WKT,id,from,to\nPOINT (16 48),A,,\nPOINT (17 48),B,,\n\"LINESTRING (17 48,16 48)\",,B,A";
    assert_eq!(links(&open("n.csv", mixed).network), "B-A:400");
    let opened = open("n.csv", "id,GPS\nA,\"48.5, 16.5\"");
    assert_eq!(position(&opened.network, 0), (16.5, 48.5));
    assert_says(&notes(&opened), &["latitude, then longitude"]);
}

#[test]
fn projected_coordinates_are_converted() {
    // The expected degrees are from GDAL's gdaltransform.
    let is_near = |(x, y): (f64, f64), east: f64, north: f64| (x - east).abs() < 2e-5 && (y - north).abs() < 2e-5;
    let mut map: Value =
        serde_json::from_str(&collection(&[feature("Point", json!([600_000, 5_340_000]), json!({}))])).unwrap();
    let unplaced = open("n.geojson", map.to_string());
    assert_eq!(unplaced.network.coordinates, Coordinates::Metres);
    assert_says(&notes(&unplaced), &["too large for degrees", "--crs"]);
    map["crs"] = json!({"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32633"}});
    assert!(is_near(position(&open("n.geojson", map.to_string()).network, 0), 16.34593, 48.20535));

    let folder = Folder::with(&[("n.csv", "id,Easting,Northing\nA,530000,180000")]);
    assert_eq!(position(&folder.import("n.csv").0, 0), (530_000.0, 180_000.0));
    assert!(is_near(position(&folder.import("n.csv --crs EPSG:27700").0, 0), -0.12835, 51.50399));
    folder.refuses("info n.csv --crs EPSG:1", 2, &["EPSG"]);
}

#[test]
fn swapped_axes_and_degrees_in_x_and_y_get_a_warning() {
    for (table, first, words) in [
        ("id,lon,lat\nA,37.7,-122.4", (-122.4, 37.7), "swapped axes"),
        ("id,lon,lat\nA,48.2N,16.4E", (16.4, 48.2), "hemisphere letters"),
        ("id,lon,lat\nA,40.7,-73.9", (40.7, -73.9), "--swap-axes"),
        ("id,lon,lat\nA,48.2,16.4\nB,16.3,48.1\nC,16.5,48.3", (48.2, 16.4), "axes swapped (n.csv row 2)"),
        ("id,lon,lat\nA,0,0\nB,16.3,48.1\nC,16.5,48.3", (0.0, 0.0), "stands for none (n.csv row 2)"),
        ("X,Y,id\n16.3712,48.2101,A", (16.3712, 48.2101), "read as degrees"),
        ("x,y,id\n16.3712,48.2101,A", (16.3712, 48.2101), "read as metres"),
    ] {
        let opened = open("n.csv", table);
        assert_eq!(position(&opened.network, 0), first, "{table}");
        assert_says(&notes(&opened), &[words]);
    }
    let folder = Folder::with(&[("n.csv", "id,lon,lat\nA,40.7,-73.9")]);
    assert_eq!(position(&folder.import("n.csv --swap-axes").0, 0), (-73.9, 40.7));
}

#[test]
fn lines_may_run_backwards_come_in_parts_or_cross_the_date_line() {
    let named = |line, from, to| feature("LineString", line, json!({"from": from, "to": to}));
    let lines = [
        named(json!([[11.1, 46.6], [11.3, 46.5]]), "Oak", "Elm"),
        named(json!([[11.1, 46.6], [11.6, 46.7]]), "Elm", "Ash"),
    ];
    let network = open("n.geojson", collection(&lines)).network;
    assert_eq!([0, 1, 2].map(|tower| position(&network, tower)), [(11.3, 46.5), (11.1, 46.6), (11.6, 46.7)]);

    let point = |id, x| feature("Point", json!([x, -17]), json!({"id": id}));
    let with_line = |kind, line| {
        let features = [point("A", 179.5), point("B", -179.5), point("C", -179.0), feature(kind, line, Value::Null)];
        links(&open("n.geojson", collection(&features)).network)
    };
    assert_eq!(
        with_line("MultiLineString", json!([[[179.5, -17], [180, -17]], [[-179.5, -17], [-180, -17]]])),
        "A-B:400"
    );
    assert_eq!(with_line("LineString", json!([[179.5, -17], [-179.5, -17], [-179, -17]])), "A-B:400 B-C:400");
}

#[test]
fn groups_labels_and_empty_features_are_not_towers() {
    let label = "<kml><Placemark><name>Hop</name><MultiGeometry><Point><coordinates>11.2,46.55</coordinates></Point>\
                 <LineString><coordinates>11.3,46.5 11.1,46.6</coordinates></LineString></MultiGeometry></Placemark></kml>";
    let group = r#"<graphml><graph><node id="g"><graph><node id="a"/><node id="b"/></graph></node>
                   <edge source="a" target="b"/></graph></graphml>"#;
    let compound = r#"{"elements": [{"data": {"id": "g"}}, {"data": {"id": "a", "parent": "g"}},
                      {"data": {"id": "b", "parent": "g"}}, {"data": {"source": "a", "target": "b"}}]}"#;
    let empty = collection(&[
        feature("LineString", json!([[1, 2], [3, 4]]), Value::Null),
        json!({"type": "Feature", "geometry": null}),
    ]);
    for (name, text) in [("n.kml", label), ("n.graphml", group), ("n.json", compound), ("n.geojson", &empty)] {
        let network = open(name, text).network;
        assert_eq!((network.towers.len(), network.links.len()), (2, 1), "{name}");
    }
}

#[test]
fn a_placemark_has_its_figures_in_html_or_in_a_namespace() {
    for data in [
        "<description><![CDATA[<p><b>Load:</b>&nbsp;75</p>]]></description>",
        "<description><![CDATA[<table><tr><th>Owner</th><td>Acme</td></tr><tr><th>Load</th><td>75</td></tr></table>]]></description>",
        "<ExtendedData xmlns:n=\"urn:n\"><n:load>75</n:load></ExtendedData>",
    ] {
        let kml = format!(
            "<kml><Placemark><name>Oak</name>{data}<Point><coordinates>11,46</coordinates></Point></Placemark></kml>"
        );
        assert_eq!(loads(&open("n.kml", kml).network), "Oak:75", "{data}");
    }
}

#[test]
fn esri_features_and_ofds_spans_have_their_own_units() {
    let esri = json!({"spatialReference": {"wkid": 102_100}, "features": [{"attributes": {"id": "A"}, "geometry": {"x": 1_113_194.907_932_7, "y": 0}}]});
    assert_eq!(position(&open("n.json", esri.to_string()).network, 0), (10.0, 0.0));
    let ofds = json!({"networks": [{"nodes": [{"id": "1"}, {"id": "2"}], "spans": [{"start": "1", "end": "2", "capacity": 2.5}]}]});
    assert_eq!(links(&open("n.json", ofds.to_string()).network), "1-2:2500");
    let flattened = "id,spans/0/start,spans/0/end,spans/0/capacity,spans/0/route/coordinates\n\
                     n,1,2,2.5,\"11,46;11.1,46.2;11.3,46.1\"\nn,2,3,1,\"11.3,46.1;11.\"";
    let opened = open("n.csv", flattened);
    assert_eq!((links(&opened.network).as_str(), opened.network.links[0].course.len()), ("1-2:2500 2-3:1000", 3));
    assert_says(&notes(&opened), &["line cannot be read"]);
}

#[test]
fn feet_axis_order_and_old_datums_are_right_or_warned_of() {
    // The expected degrees are from GDAL's gdaltransform.
    for (table, (east, north), words) in [
        ("id,X (ft),Y (ft),crs\nA,6000000,2100000,2227", (-122.44273, 37.74620), ""),
        ("id,X (m),Y (m),crs\nA,1828803.658,640081.280,2227", (-122.44273, 37.74620), ""),
        ("id,X (EPSG:31468),Y (EPSG:31468)\nA,5334000,4468000", (11.56856, 48.14322), "northing comes first"),
        ("id,X (EPSG:5514),Y (EPSG:5514)\nA,1160000,598000", (16.60910, 49.20200), ""),
        ("id,wkt\nA,SRID=32632;POINT(680000 5150000)", (11.34498, 46.47953), ""),
        ("id,lat,lon\nA,463036N,0111836E", (11.31, 46.51), ""),
    ] {
        let opened = open("n.csv", table);
        let (x, y) = position(&opened.network, 0);
        assert!((x - east).abs() < 1e-4 && (y - north).abs() < 1e-4, "{table}: {x}, {y}");
        assert_says(&notes(&opened), &[words]);
    }
    assert_says(&notes(&open("n.csv", "id,lon,lat,datum\nA,-100,40,NAD27")), &["tens of metres"]);
    assert_says(&notes(&open("n.csv", "id,X (EPSG:2180),Y (EPSG:2180)\nA,360000,570000")), &["--swap-axes"]);
}

#[test]
fn a_map_of_fibre_gives_its_points_and_lines_in_service() {
    let folder = Folder::with(&[]);
    let line = |status| feature("LineString", json!([[11, 46], [11.5, 46.25], [12, 46]]), json!({"status": status}));
    folder.write(
        "n.geojson",
        collection(&[feature("Point", json!([10, 45]), Value::Null), line("built"), line("planned")]),
    );
    let (found, _) =
        backhaul::formats::read_fibre_map(&folder.path("n.geojson"), &open("n.csv", "lon,lat\n11,46").network).unwrap();
    assert_eq!((found.shapes.iter().map(Vec::len).collect::<Vec<_>>(), found.shapes[1][1].y), (vec![1, 3], 46.25));
}
