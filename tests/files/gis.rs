//! Shapefiles and GeoPackages. `make_fixtures.sh` has GDAL write them.

use backhaul::formats::{self, Opened};

use crate::support::{
    Folder, assert_refused, assert_says, gunzipped, links, loads, notes, open, position, unzipped, zipped,
};

const SHAPEFILES: &[u8] = include_bytes!("fixtures/shapefiles.zip");
const GEOPACKAGE: &[u8] = include_bytes!("fixtures/valley.gpkg.gz");

#[track_caller]
fn assert_is_the_valley(opened: &Opened) {
    let network = &opened.network;
    assert_eq!((loads(network).as_str(), links(network).as_str()), ("007:120.5 B:60 C:50", "007-B:400 B-C:150"));
    assert_eq!(network.towers.iter().map(|tower| tower.label()).collect::<Vec<_>>(), ["Žižkov", "Łąka", "Győr"]);
    let (lon, lat) = position(network, 0);
    assert!((lon - 16.37).abs() < 1e-6 && (lat - 48.21).abs() < 1e-6, "{lon}, {lat}");
}

fn unpacked_shapefiles() -> Folder {
    let folder = Folder::with(&[]);
    for (name, bytes) in unzipped(SHAPEFILES) {
        folder.write(name.trim_start_matches("valley/"), bytes);
    }
    folder
}

/// The archive, with one member changed, or left out where `change` empties it.
fn shapefiles_with(member: &str, change: impl Fn(&mut Vec<u8>)) -> Vec<u8> {
    let mut members = unzipped(SHAPEFILES);
    change(&mut members.iter_mut().find(|(name, _)| name.ends_with(member)).unwrap().1);
    members.retain(|(_, bytes)| !bytes.is_empty());
    zipped(&members.iter().map(|(name, bytes)| (name.as_str(), bytes.as_slice())).collect::<Vec<_>>())
}

fn geopackage_after(sql: &str) -> Vec<u8> {
    let folder = Folder::with(&[]);
    folder.write("n.gpkg", gunzipped(GEOPACKAGE));
    rusqlite::Connection::open(folder.path("n.gpkg")).unwrap().execute_batch(sql).unwrap();
    std::fs::read(folder.path("n.gpkg")).unwrap()
}

#[test]
fn shapefiles_are_read_zipped_as_a_folder_or_by_any_of_their_parts() {
    assert_is_the_valley(&open("n.zip", SHAPEFILES));
    let folder = unpacked_shapefiles();
    assert_is_the_valley(&formats::open(&folder.path("")).unwrap());
    for towers in ["sites.shp", "sites.dbf", "sites.prj", "sites.shx"] {
        assert_eq!(links(&folder.import(&format!("{towers} --links hops.shp")).0), "007-B:400 B-C:150");
    }
}

#[test]
fn a_shapefile_says_which_of_its_parts_is_missing_or_does_not_fit() {
    assert_is_the_valley(&open("n.zip", shapefiles_with("sites.shx", Vec::clear)));
    assert_says(&notes(&open("n.zip", shapefiles_with("sites.dbf", Vec::clear))), &["sites.dbf is missing"]);
    assert_says(&notes(&open("n.zip", shapefiles_with("sites.cpg", Vec::clear))), &["not UTF-8"]);
    assert_refused("n.zip", shapefiles_with("sites.dbf", |dbf| dbf[4] = 2), &["sites.shp", "3 shapes", "2 records"]);
    assert_refused("n.zip", shapefiles_with("sites.dbf", |dbf| dbf.truncate(200)), &["sites.shp", "cut short"]);
    assert_refused("n.zip", shapefiles_with("sites.shp", |shp| shp.truncate(130)), &["sites.shp", "cut short"]);
    assert_refused("n.prj", "GEOGCS[\"GCS_WGS_1984\"]", &["only a part of a shapefile"]);
}

#[test]
fn a_deleted_record_takes_its_shape_with_it() {
    let delete_first = |dbf: &mut Vec<u8>| {
        let start = usize::from(u16::from_le_bytes([dbf[8], dbf[9]]));
        dbf[start] = b'*';
    };
    assert_eq!(links(&open("n.zip", shapefiles_with("hops.dbf", delete_first)).network), "B-C:150");
}

#[test]
fn an_unknown_coordinate_system_can_be_named() {
    let folder = unpacked_shapefiles();
    folder.write("sites.prj", "LOCAL_CS[\"Quarry grid\"]");
    assert_says(&folder.import("sites.shp").1, &["\"Quarry grid\" is unknown", "--crs"]);
    assert!((position(&folder.import("sites.shp --crs EPSG:32633").0, 0).0 - 16.37).abs() < 1e-6);
}

#[test]
fn a_geopackage_is_read_with_all_its_layers() {
    assert_is_the_valley(&open("n.gpkg.gz", GEOPACKAGE));
    assert_is_the_valley(&open("n.gpkg", geopackage_after("PRAGMA journal_mode = WAL")));
    let table = "DELETE FROM gpkg_contents WHERE table_name = 'hops';
                 CREATE TABLE radio (fid INTEGER PRIMARY KEY, site_a TEXT, site_b TEXT, mbps REAL);
                 INSERT INTO radio VALUES (1, '007', 'C', 80.5);
                 CREATE VIEW busy AS SELECT * FROM sites;
                 INSERT INTO gpkg_contents (table_name, data_type) VALUES ('radio', 'attributes'), ('busy', 'features');";
    let opened = open("n.gpkg", geopackage_after(&format!("PRAGMA foreign_keys = OFF; {table}")));
    assert_eq!(links(&opened.network), "007-C:80.5");
    assert_says(&notes(&opened), &["a view", "busy"]);
}

#[test]
fn a_cell_of_json_gives_a_column_for_each_member() {
    let nested =
        r#"ALTER TABLE sites ADD COLUMN owner; UPDATE sites SET owner = iif(fid = 1, '{"kind": "farm"}', '{none')"#;
    let towers = open("n.gpkg", geopackage_after(nested)).network.towers;
    assert_eq!((&*towers[0].attributes["owner/kind"], &*towers[1].attributes["owner"]), ("farm", "{none"));
}

#[test]
fn a_damaged_geopackage_or_another_database_is_named() {
    assert_refused("n.gpkg", &gunzipped(GEOPACKAGE)[..9000], &["n.gpkg", "damaged or cut short"]);
    let cut_shape = geopackage_after("UPDATE sites SET WKT = substr(WKT, 1, 20) WHERE fid = 2");
    assert_refused("n.gpkg", cut_shape, &["n.gpkg/sites, feature 2", "damaged"]);
    let other = geopackage_after("PRAGMA foreign_keys = OFF; DROP TABLE gpkg_contents");
    assert_refused("n.sqlite", other, &["other than a GeoPackage", "ogr2ogr"]);
}
