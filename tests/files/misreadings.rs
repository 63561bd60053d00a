//! Files that are easily misread: each is read right, or gets a warning whose advice works.

use backhaul::network::Network;

use crate::support::{Folder, assert_refused, assert_says, links, loads, notes, open, position};

fn links_of(table: &str) -> String {
    links(&open("n.csv", table).network)
}

#[track_caller]
fn assert_near(network: &Network, (lon, lat): (f64, f64)) {
    let (x, y) = position(network, 0);
    assert!((x - lon).abs() < 1e-4 && (y - lat).abs() < 1e-4, "{x}, {y}");
}

#[test]
fn a_link_is_in_service_only_if_no_status_says_otherwise() {
    for name in ["MW Status", "STATUS_DESC", "Betriebsstatus", "Situação"] {
        assert_eq!(links_of(&format!("from,to,{name}\nOak,Elm,live\nElm,Ash,ceased")), "Oak-Elm:400", "{name}");
    }
    assert_eq!(loads(&open("n.csv", "id,load,MW Status\nOak,1,live\nElm,2,removed").network), "Oak:1 Elm:2");
    let two = "from,to,Permit,Licence status,Hop status,disused\nOak,Elm,1,valid,live,\nElm,Ash,2,valid,removed,\n\
               Ash,Yew,3,lapsed,planned,\nYew,Oak,4,valid,live,yes";
    assert_eq!(links_of(two), "Oak-Elm:400");
    assert_eq!(links_of("from,to,status\nOak,Elm,live\nElm,Ash,Pending termination"), "Oak-Elm:400 Elm-Ash:400");
}

#[test]
fn a_column_that_may_be_a_status_gets_a_filter_that_works() {
    for (name, good, bad, filter) in [
        ("permit_status", "B7", "revoked", "permit_status!=revoked"),
        ("remark", "live", "planned", "remark!=planned"),
        ("folder", "North", "Dismantled", "folder!=Dismantled"),
        ("termination_date", "", "2021-06-30", "termination_date="),
    ] {
        let folder = Folder::with(&[("n.csv", &format!("from,to,{name}\nOak,Elm,{good}\nElm,Ash,{bad}"))]);
        assert_says(&folder.import("n.csv").1, &["read as in service", filter, "row 3"]);
        assert_eq!(links(&folder.import(&format!("n.csv --where {filter}")).0), "Oak-Elm:400");
    }
}

#[test]
fn ends_find_the_towers_that_they_mean() {
    let folder = Folder::clean("id,code,load\n1,2,10\n2,3,20\n3,1,30", "from_code,to_code\n2,3");
    let network = folder.import(".").0;
    assert_eq!((loads(&network).as_str(), links(&network).as_str()), ("2:10 3:20 1:30", "2-3:400"));
    assert_eq!(links_of("id,load,parent\n4,1,\n5,1,4.0\n6,1,5.0"), "5-4:400 6-5:400");

    let tree = r#"{"name": "Oak", "children": [{"name": "AP"}, {"name": "Elm", "children": [{"name": "AP"}]}]}"#;
    assert_eq!(links(&open("n.json", tree).network), "Oak-AP:400 Oak-Elm:400 Elm-AP #2:400");

    folder
        .write("n.csv", "from,from lat,from lon,to,to lat,to lon\nMt. Oak,46,11,Elm,46.1,11\nMt Oak,46,11,Ash,46.2,11");
    assert_says(&folder.import("n.csv").1, &["different names at one position", "--colocated merge"]);
    assert_eq!(links(&folder.import("n.csv --colocated merge").0), "Mt. Oak-Elm:400 Mt. Oak-Ash:400");
}

#[test]
fn positions_go_to_their_ends_where_headings_do_not_name_both() {
    for table in [
        "From,Lat,Lon,To,Lat,Lon\nOak,46,11,Elm,47,12",
        "From,Lat,Lon,To,Lat.1,Lon.1\nOak,46,11,Elm,47,12",
        "To,Lat,Lon,From,Lat,Lon\nElm,47,12,Oak,46,11",
        "Site A,Site B,Far lat,Far lon,Lat,Lon\nOak,Elm,47,12,46,11",
    ] {
        let network = open("n.csv", table).network;
        assert_eq!((network.towers[0].id.as_str(), position(&network, 0)), ("Oak", (11.0, 46.0)), "{table}");
        assert_eq!(position(&network, 1), (12.0, 47.0), "{table}");
    }
}

/// The expected positions are GDAL's.
#[test]
fn datums_and_grads_are_converted_once_or_warned_of() {
    let folder =
        Folder::with(&[("n.csv", "id,lon,lat,Geodetic datum\nOak,135,35,Tokyo"), ("g.csv", "id,x,y\nOak,1,50")]);
    assert_near(&folder.import("n.csv").0, (134.99720, 35.00320));
    folder.run("convert n.csv copy");
    assert_near(&folder.import("copy").0, (134.99720, 35.00320));
    assert_near(&folder.import("g.csv --crs EPSG:4807").0, (3.23659, 44.99998));
    assert_near(&open("n.csv", "id,Lon (ED50),Lat (ED50)\nOak,5,50").network, (4.99875, 49.99915));
    assert_says(&notes(&open("n.csv", "id,lon,lat,datum\nOak,7,9,Minna")), &["\"Minna\"", "not shifted"]);
    assert!(!notes(&open("n.csv", "id,lon,lat,Datum\nOak,7,9,01.02.2020")).contains("shifted"));
    let zones = "id,Easting,Northing,Zone\nOak,700000,5000000,30N\nElm,300000,5000000,31N";
    assert_says(&notes(&open("n.csv", zones)), &["\"30N\" and \"31N\"", "one plane"]);
}

#[test]
fn odd_longitudes_are_read_or_explained() {
    assert_eq!(position(&open("n.csv", "id,lat,lon\nOak,-17,179.5\nElm,-17,180.25").network, 1), (-179.75, -17.0));
    assert_refused("n.csv", "id,lat,lon\nOak,46,18.5\nElm,46,185", &["row 3"]);
    assert_refused("n.csv", "id,lat,lon\nOak,41°N,4°15'O", &["west in Spanish", "W or E"]);
}

#[test]
fn subtotals_are_no_towers_and_a_failed_lookup_is_no_figure() {
    let table = "id,lat,lon,load\nOak,46,11,5\nWest total,,,5\nTotal Garage,46,12,#N/A\nSubtotal East,,,0\nElm,,,7";
    let opened = open("n.csv", table);
    assert_eq!(loads(&opened.network), "Oak:5 Total Garage:50 Elm:7");
    assert_says(&notes(&opened), &["totals was skipped", "for 1 of the 3 towers"]);
}

#[test]
fn estimates_say_what_they_leave_unused_and_advise_no_idle_flag() {
    let fibre = "lat,lon,status\n46.1,11,live\n46.2,11,removed";
    let folder = Folder::with(&[("n.csv", "id,lat,lon,load,homes\nOak,46,11,5,40"), ("f.csv", fibre)]);
    let said = folder.import("n.csv --column load=homes --scale load=2 --fibre f.csv").1;
    assert_says(&said, &["\"load\" is only kept as text", "not in service, and was left out", "made in the file"]);
    assert!(!said.contains("--keep-inactive"), "{said}");
}
