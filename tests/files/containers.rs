//! Folders, archives and gzip; and the formats that are not read.

use backhaul::formats::{self, ErrorKind};

use crate::support::{Folder, VERSION_1, assert_refused, assert_says, gzipped, links, loads, notes, open, zipped};

const SITES: &str = "name,lat,lon,load\nA,47.1,15.4,1\nB,47.2,15.5,2\n";
const HOPS: &str = "site_a,site_b,mbps\nA,B,30\n";

#[test]
fn gzip_may_hold_any_format() {
    assert_eq!(loads(&open("n.csv.gz", gzipped(SITES)).network), "A:1 B:2");
    assert_eq!(open("n.ron.gz", gzipped(VERSION_1)).network, open("n.ron", VERSION_1).network);
    let folder = Folder::with(&[]);
    folder.write("towers.csv.gz", gzipped(SITES));
    folder.write("links.csv.gz", gzipped(HOPS));
    assert_eq!(links(&folder.import("towers.csv.gz").0), "A-B:30");
    assert_refused("n.csv.gz", gzipped(SITES.replace(",2\n", ",-2\n")), &["n.csv.gz, row 3", "negative"]);
    assert_refused("n.csv.gz", &gzipped(SITES)[..30], &["n.csv.gz", "cut short"]);
    let nested = (0..5).fold(SITES.as_bytes().to_vec(), |bytes, _| gzipped(bytes));
    assert_eq!(formats::open_bytes("n.gz", &nested).unwrap_err().kind, ErrorKind::TooLarge);
}

#[test]
fn the_columns_tell_the_files_of_a_folder_or_an_archive() {
    let files = [("export 1.csv", HOPS), ("export 2.csv", SITES), ("README.txt", "Ask Operations."), ("old.json", "{")];
    let (network, said) = Folder::with(&files).import(".");
    assert_eq!((loads(&network).as_str(), links(&network).as_str()), ("A:1 B:2", "A-B:30"));
    assert_says(&said, &["was not read", "old.json"]);
    let members = files.map(|(name, text)| (name, text.as_bytes()));
    assert_eq!(links(&open("n.zip", zipped(&members)).network), "A-B:30");
}

#[test]
fn files_that_fit_equally_are_asked_about_and_the_advice_works() {
    let folder = Folder::with(&[("sites.csv", SITES), ("may.csv", HOPS), ("june.csv", &HOPS.replace("30", "60"))]);
    folder.refuses("info .", 1, &["\"may\"", "\"june\"", "--links-sheet"]);
    assert_eq!(links(&folder.import(". --links-sheet june").0), "A-B:60");
    assert_eq!(links(&folder.import(". --links may.csv").0), "A-B:30");
}

#[test]
fn a_kmz_is_its_main_file_and_those_that_it_links_to() {
    let kml = |name: &str, link: &str| {
        let point = format!("<Point><coordinates>16,4{}</coordinates></Point>", name.len());
        let link = format!("<NetworkLink><Link><href>{link}</href></Link></NetworkLink>");
        format!("<kml><Document><Placemark><name>{name}</name>{point}</Placemark>{link}</Document></kml>")
    };
    let files = [
        ("files/draft.kml", kml("Draft", "")),
        ("doc.kml", kml("A", "layers/north%20side.kml")),
        ("layers/north side.kml", kml("Bb", "south.kml")),
        ("layers/south.kml", kml("Ccc", "../doc.kml")),
    ];
    let opened = open("n.kmz", zipped(&files.each_ref().map(|(name, text)| (*name, text.as_bytes()))));
    assert_eq!(loads(&opened.network), "A:50 Bb:50 Ccc:50");
    assert_says(&notes(&opened), &["does not link to", "files/draft.kml"]);
    assert!(!notes(&opened).contains("not followed"));
}

#[test]
fn a_format_that_is_not_read_is_named_with_a_way_out() {
    let (word, binary_workbook) = (zipped(&[("word/document.xml", b"")]), zipped(&[("xl/workbook.bin", b"")]));
    for (name, content, words) in [
        ("n.csv", &b"%PDF-1.7\n1 0 obj"[..], ["a PDF document", "spreadsheet"]),
        ("n.dat", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0", ["a PNG image", "table"]),
        ("n.docx", &word, ["a Word document", "spreadsheet"]),
        ("n.xlsb", &binary_workbook, ["XLSB", "save it as .xlsx"]),
        ("n.xls", b"<html><table><tr><td>id", ["HTML", "save its table as .xlsx"]),
        ("n.gml", b"<ogr:FeatureCollection/>", ["Geography Markup Language", "ogr2ogr"]),
        ("n.gpx", b"<?xml version='1.0'?><gpx/>", ["a GPX file", "ogr2ogr"]),
        ("n.tab", b"!table\n!version 300\n", ["MapInfo", "ogr2ogr"]),
        ("n.json", br#"{"type": "Topology", "objects": {}, "arcs": []}"#, ["TopoJSON", "ogr2ogr"]),
        ("n.7z", b"7z\xbc\xaf\x27\x1c\0\x04", ["a 7z archive", "unpack it"]),
        ("n.bin", &[1; 40], ["not in a format", "CSV"]),
    ] {
        let error = formats::open_bytes(name, content).unwrap_err();
        assert_eq!((error.kind, error.file.as_str()), (ErrorKind::Unsupported, name), "{error}");
        assert_says(&error.cause, &words);
    }
}
