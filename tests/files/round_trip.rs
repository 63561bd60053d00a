//! What `convert` writes reads back as the same network.

use backhaul::formats::{self, WRITE_FORMATS};
use backhaul::network::{Generator, Network};

use crate::support::{Folder, VERSION_1, VERSION_2, open};

#[test]
fn every_written_format_gives_the_same_network_back() {
    let named = |mut network: Network| {
        network.name = "A name".into();
        network
    };
    let networks = [
        open("n.ron", VERSION_1).network,
        open("n.ron", VERSION_2).network,
        Generator::new(30).generate().unwrap(),
        named(Network::default()),
        named(open("n.csv", "tx,rx,Tx power\nA,B,3\nB,A,4").network),
        open("n.gml", include_str!("fixtures/parallel.gml")).network,
        open("n.kml", include_str!("fixtures/earth.kml")).network,
        open("n.txt", include_str!("fixtures/sndlib.txt")).network,
        open("n.json", include_str!("fixtures/netjson.json")).network,
    ];
    // One folder serves all, since nothing of an earlier network may be left over.
    let folder = Folder::with(&[]);
    for network in networks {
        for (_, extension) in WRITE_FORMATS {
            let path = folder.path("copy").with_extension(extension);
            formats::write(&network, &path).unwrap();
            assert_eq!(formats::read(&path).as_ref(), Ok(&network), "{extension}");
        }
    }
}

#[test]
fn twins_stay_parallel_links_in_every_written_format() {
    let folder = Folder::clean("id\nA\nB", "from,to\nA,B\nB,A");
    for out in ["copy", "n.xlsx", "n.geojson", "n.kml", "n.graphml"] {
        folder.run(&format!("convert . {out}"));
        assert_eq!(folder.json(&format!("info {out}"))["links"], 2, "{out}");
    }
}

#[test]
fn a_folder_never_replaces_a_file_that_only_shares_a_name_with_its_tables() {
    let folder = Folder::with(&[("network.csv", "source,target\nA,B\n")]);
    folder.refuses("convert network.csv .", 1, &["network.csv", "another folder"]);
    assert_eq!(folder.read("network.csv"), "source,target\nA,B\n");
}
