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
