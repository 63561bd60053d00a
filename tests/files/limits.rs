//! Files that would take too much are refused before they do.

use backhaul::formats::{self, ErrorKind};

use crate::support::{Folder, assert_says, notes, ods, open, zipped};

#[track_caller]
fn assert_too_large(name: &str, content: impl AsRef<[u8]>) {
    let error = formats::open_bytes(name, content.as_ref()).map(drop).unwrap_err();
    assert_eq!(error.kind, ErrorKind::TooLarge, "{error}");
}

#[test]
fn deep_nesting_is_refused() {
    assert_too_large("n.json", format!("{{\"nodes\": [{{\"a\": {}", "[".repeat(100_000)));
    assert_too_large("n.kml", format!("<kml>{}", "<Folder>".repeat(100_000)));
    assert_too_large("n.gml", "graph [ ".repeat(100_000));
    assert!(formats::open_bytes("n.ron", format!("(towers: {}", "[(".repeat(100_000)).as_bytes()).is_err());
}

#[test]
fn too_many_columns_are_refused() {
    assert_too_large("n.csv", "a,".repeat(3000));
    let nodes: Vec<String> = (0..3000).map(|key| format!("{{\"k{key}\": 1}}")).collect();
    assert_too_large("n.json", format!("{{\"nodes\": [{}]}}", nodes.join(",")));
}

#[test]
fn a_huge_file_is_refused_unread() {
    let folder = Folder::with(&[]);
    std::fs::File::create(folder.path("n.csv")).unwrap().set_len(3 << 30).unwrap();
    folder.refuses("info n.csv", 1, &["n.csv", "2 GiB"]);
}

#[test]
fn an_archive_is_judged_by_its_stated_size_and_held_to_it() {
    let honest = zipped(&[("doc.kml", &[b' '; 100_000])]);
    let stating = |size: u32| {
        let entry = honest.windows(4).rposition(|mark| mark == b"PK\x01\x02").unwrap();
        [&honest[..entry + 24], &size.to_le_bytes(), &honest[entry + 28..]].concat()
    };
    assert_too_large("n.kmz", stating(1 << 30));
    assert_says(&formats::open_bytes("n.kmz", &stating(10)).unwrap_err().to_string(), &["damaged"]);
}

#[test]
fn a_small_file_cannot_repeat_itself_into_a_huge_one() {
    let cell = r#"<table:table-cell table:number-columns-repeated="90" office:value-type="float" office:value="1"/>"#;
    let row = format!(r#"<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>"#);
    assert_too_large("n.ods", ods(&format!(r#"<table:table table:name="a">{row}</table:table>"#)));
    let key = format!("<key id='k'><default>{}</default></key>", "x".repeat(100_000));
    assert_too_large("n.graphml", format!("<graphml>{key}<graph>{}</graph></graphml>", "<node/>".repeat(5000)));
}

#[test]
fn entities_are_not_expanded_and_named_files_are_not_read() {
    let folder = Folder::with(&[("other.txt", "its content")]);
    let entities =
        format!("<!ENTITY a 'aaaa'><!ENTITY b '&a;&a;'><!ENTITY f SYSTEM '{}'>", folder.path("other.txt").display());
    let placemark = "<Placemark><name>&b; &f;</name><Point><coordinates>1,2</coordinates></Point></Placemark>";
    let opened = open("n.kml", format!("<!DOCTYPE kml [{entities}]><kml>{placemark}</kml>"));
    assert_eq!(opened.network.towers[0].id, "&b; &f;");
    assert_says(&notes(&opened), &["not expanded"]);
}
