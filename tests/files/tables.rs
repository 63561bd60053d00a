//! Tables as people save them.

use backhaul::formats::{self, ErrorKind};
use backhaul::network::{Coordinates, Role};

use crate::support::{Folder, assert_refused, assert_says, links, loads, notes, open, position, zipped};

const CLEAN: &str = "id,lon,lat,load,cost,value,potential,sink
Mühle,16.37,48.21,1200.5,45000,0.8,0.35,0
Straße,-16.5,48.19,60,0,0.5,0.5,1
";

#[test]
fn each_way_to_save_a_table_gives_the_clean_network() {
    let semicolons = CLEAN.replace(',', ";");
    let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        format!("{mark}{}", CLEAN.replace(',', "\t")).encode_utf16().flat_map(bytes).collect()
    };
    let texts = [
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', ",,\n \n,,,\n"),
        CLEAN.replace(',', " , ").replace("45000", "\"45,000\""),
        CLEAN.replace(',', "|"),
        format!("sep=;\n{semicolons}"),
        format!("Sites, as surveyed\nName:,Spring survey\n\n{CLEAN}"),
        format!("Site,Position,,Figures\n{CLEAN}Total,,,1260.5,45000\n"),
        CLEAN.replace("sink\n", "sink\n,deg,deg,Mbit/s,,,,\n"),
        semicolons.replace('.', ",").replace("1200", "1.200").replace("45000", "45.000"),
        semicolons.replace('.', ",").replace("1200", "1\u{a0}200"),
        semicolons.replace("1200.5", "1200,5").replace(";0.", ";0,"),
        CLEAN.replace("1200.5", "1.2005 Gbit/s").replace(",60,", ",60000kbps,").replace("0.35", "35%"),
        CLEAN
            .replace("16.37", "16.37° E")
            .replace("-16.5", "16°30'0\"W")
            .replace(",1\n", ",Yes\n")
            .replace(",0\n", ",\n"),
        CLEAN.replace(",1\n", ",TRUE\n").replace(",0\n", ",FALSE\n").replace("-16.5", "−16.5"),
        "FIBRE , Site,Latitude,LNG,Demand (Gbps),Upgrade cost [k],Value %,potential\n\
         ,Mühle,48.21,16.37,1.2005,45,80,.35\nx,Straße,48.19,-16.5,0.06,0,50,5e-1"
            .into(),
    ];
    let encoded = [
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(CLEAN).0.into(),
    ];
    let clean = open("n.csv", CLEAN).network;
    assert_eq!((loads(&clean).as_str(), clean.towers[1].role), ("Mühle:1200.5 Straße:60", Role::Existing));
    for bytes in texts.map(String::into_bytes).into_iter().chain(encoded) {
        let read = formats::open_bytes("n.txt", &bytes).map(|opened| opened.network);
        assert_eq!(read.as_ref(), Ok(&clean), "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn a_survey_sheet_is_read_with_a_word_on_all_that_was_done() {
    let opened = open("sites.csv", include_str!("fixtures/sites.csv"));
    let network = &opened.network;
    assert_eq!((loads(network).as_str(), network.currency.as_str()), ("007:120 7:60", "EUR"));
    assert_eq!((network.towers[0].cost, network.towers[0].attributes["Note"].as_str()), (45_000.0, "two\nlines"));
    assert!((position(network, 0).1 - 48.21).abs() < 1e-12);
    assert_eq!(opened.report.towers.to_string(), "3 read, 2 kept, 0 merged, 1 skipped");
    let said = [
        "header in row 4",
        "decimal comma",
        "in Gbit/s",
        "totals was skipped (sites.csv row 7)",
        "value is assumed to be 0.5",
    ];
    assert_says(&notes(&opened), &said);
}

#[test]
fn a_guessed_code_page_is_named_and_can_be_corrected() {
    let folder = Folder::with(&[]);
    folder.write("n.csv", encoding_rs::WINDOWS_1251.encode("id\nНовосибирск\nКрасноярск\n").0);
    let (network, said) = folder.import("n.csv");
    assert_eq!(network.towers[0].id, "Новосибирск");
    assert_says(&said, &["windows-1251", "n.csv line 2"]);
    assert_eq!(folder.import("n.csv --encoding latin1").0.towers[0].id, "Íîâîñèáèðñê");
}

#[test]
fn the_decimal_mark_is_decided_for_the_whole_file_or_asked_for() {
    let read = |text| loads(&open("n.csv", text).network);
    assert_eq!(read("id;load\nA;1.234\nB;2,5"), "A:1234 B:2.5");
    assert_eq!(read("id;load\nA;1.234\nB;2.5"), "A:1.234 B:2.5");
    assert_eq!(read("id;load;value\nA;1,234;0,5"), "A:1.234");
    assert_eq!(read("id,load\nA,1.234"), "A:1.234");
    assert_says(&notes(&open("n.csv", "id,load\nA,\"1,234\"")), &["\"1,234\" was read as 1234"]);
    assert_refused("n.csv", "id;load\nA;1,5\nB;2.5", &["row 3", "row 2", "different decimal marks"]);

    let folder = Folder::with(&[("n.csv", "id;load\nA;1.234")]);
    assert_eq!(formats::open(&folder.path("n.csv")).unwrap_err().kind, ErrorKind::Ambiguous);
    folder.refuses("info n.csv", 1, &["row 2", "--decimal"]);
    assert_eq!(loads(&folder.import("n.csv --decimal comma").0), "A:1234");
    let beside = Folder::clean("id;load\nA;2,5\nB;1", "from;to;capacity\nA;B;1.000");
    assert_eq!(links(&beside.import(".").0), "A-B:1000");
}

#[test]
fn missing_figures_get_marked_defaults_that_can_be_changed() {
    let folder = Folder::clean("id,load,Wind load\nA,10.0004,3\nB,,4\nC,n/a,5", "from,to\nA,B");
    let (network, said) = folder.import(".");
    assert_eq!((loads(&network).as_str(), links(&network).as_str()), ("A:10 B:50 C:50", "A-B:400"));
    assert_eq!(network.towers.iter().map(|tower| tower.assumed.load).collect::<Vec<_>>(), [false, true, true]);
    assert_says(&said, &["for 2 of the 3 towers (towers.csv row 3; towers.csv row 4)", "rounded (towers.csv row 2)"]);
    let (network, _) = folder.import(". --default load=80,capacity=1000");
    assert_eq!((loads(&network).as_str(), links(&network).as_str()), ("A:10 B:80 C:80", "A-B:1000"));
    assert!(network.links[0].capacity_assumed);
}

#[test]
fn look_alike_columns_are_not_misread() {
    let opened = open("n.csv", "Site A,Site B,Source,Bandwidth (MHz),Capacity after upgrade\nX,Y,survey,56,900");
    assert_eq!(links(&opened.network), "X-Y:400");
    assert_says(&notes(&opened), &["its unit does not fit", "\"Capacity after upgrade\" holds it"]);
    assert_eq!(links(&open("n.csv", "a,b,speed,unit\nX,Y,2,Gbps\nY,Z,50,Mbps").network), "X-Y:2000 Y-Z:50");
    assert_eq!(open("n.csv", "name,pop\nX,12000\nY,300").network.towers[0].role, Role::Candidate);
}

#[test]
fn an_angle_may_take_several_columns() {
    for table in [
        "Site,LAT_DEGREES,LAT_MINUTES,LAT_SECONDS,LAT_DIRECTION,Lon Deg,Lon Min\nA,33,30,0,S,-70,15",
        "Site,Lat,N/S,Lon,E/W\nA,33.5,S,70.25,W",
        "Site,Latitude (°S),Longitude (W),Sector\nA,33.5,70.25,N",
    ] {
        assert_eq!(position(&open("n.csv", table).network, 0), (-70.25, -33.5), "{table}");
    }
}

#[test]
fn footnotes_and_links_to_unknown_towers_can_be_skipped_with_a_word() {
    let folder = Folder::clean("id,Load (Gbps) 2026\n--,--\n=\"007\",1\nB,2\nSource: survey", "from,to\nB,Z\n007,B");
    folder.refuses("info .", 1, &["--skip-unknown"]);
    let (network, said) = folder.import(". --skip-unknown");
    assert_eq!((loads(&network).as_str(), links(&network).as_str()), ("007:1000 B:2000", "007-B:400"));
    assert_says(&said, &["towers.csv row 5", "links.csv row 2, \"Z\""]);
    assert_says(&notes(&open("n.csv", "Site A,Site B,100\nSite B,Site C,200")), &["taken as the header"]);
    assert_says(&notes(&open("n.csv", "from,to,speed\nA,B,100000000")), &["looks like bit/s"]);
}

#[test]
fn flags_map_columns_and_units() {
    let folder = Folder::with(&[("s.csv", "Kurz,Spitze,load\nA,2,1\nB,3,1"), ("h.csv", "P,Q,R\nA,B,5")]);
    folder.refuses("info s.csv --links h.csv", 1, &["s.csv", "\"Kurz\", \"Spitze\""]);
    folder.refuses("info s.csv --column id=Lang", 1, &["no column \"Lang\""]);
    folder.refuses("info s.csv --column colour=Kurz", 2, &["the fields are"]);
    let columns = "--column id=kurz --column load=Spitze --column from=P --column to=Q --column capacity=R";
    let (network, _) = folder.import(&format!("s.csv --links h.csv {columns} --unit capacity=Gbit/s"));
    assert_eq!((loads(&network).as_str(), links(&network).as_str()), ("A:2 B:3", "A-B:5000"));
    assert_eq!(network.towers[0].attributes["load"], "1");
    assert_eq!(loads(&folder.import("s.csv --column id=Kurz --column load=").0), "A:50 B:50");
}

#[test]
fn rows_for_each_direction_are_merged_but_never_in_the_clean_form() {
    let rows = "A,B,100\nB,A,80\nA,B,5\nB,A,5\nC,C,1\n";
    let folder = Folder::clean("id\nA\nB\nC", &format!("from,to,capacity\n{rows}"));
    assert_eq!(links(&folder.import(".").0), "A-B:100 B-A:80 A-B:5 B-A:5");
    assert_eq!(links(&folder.import(". --directions merge").0), "A-B:80 A-B:5");
    folder.write("links.csv", format!("tx_site,rx_site,bandwidth\n{rows}"));
    let (network, said) = folder.import(".");
    assert_eq!(links(&network), "A-B:80 A-B:5");
    assert_says(&said, &["5 read, 2 kept, 2 merged, 1 skipped", "lower was kept (links.csv row 3)", "itself"]);
    assert_eq!(folder.import(". --directions keep").0.links.len(), 4);
    folder.write("links.csv", format!("tx_site,rx_site,bandwidth\n{rows}B,C,1"));
    let (network, said) = folder.import(".");
    assert_eq!(network.links.len(), 5);
    assert_says(&said, &["4 of the 5 links have a twin"]);
}

#[test]
fn one_table_of_links_with_positions_gives_the_towers_too() {
    let rows = "48.1,16.1,48.2,16.2\n48.2,16.2,48.3,16.3\n";
    for header in ["NearLat,NearLon,FarLat,FarLon", "lat1,lng1,lat2,lng2", "Site A,,Site B,\nLat,Lon,Lat,Lon"] {
        let network = open("n.csv", format!("{header}\n{rows}")).network;
        assert_eq!((links(&network).as_str(), position(&network, 2)), ("T1-T2:400 T2-T3:400", (16.3, 48.3)));
    }
    let named = open("n.csv", "Site A,Lat A,Lon A,Site B,Lat B,Lon B\nX,48.1,16.1,Y,48.2,16.2").network;
    assert_eq!((links(&named).as_str(), position(&named, 1)), ("X-Y:400", (16.2, 48.2)));
    assert_eq!(named.coordinates, Coordinates::Degrees);
}

#[test]
fn links_may_use_names_or_another_letter_case() {
    let towers = "id,name\n1,2\n2,Mühle\n3,Hill";
    assert_eq!(links(&Folder::clean(towers, "from,to\n2,Hill").import(".").0), "1-3:400");
    assert_eq!(links(&Folder::clean(towers, "from,to\n2,3").import(".").0), "2-3:400");
    let (network, said) = Folder::clean(towers, "from,to\nHILL,Mu\u{308}hle").import(".");
    assert_eq!(links(&network), "3-2:400");
    assert_says(&said, &["letter case"]);
}

#[test]
fn the_two_files_are_found_from_either_or_in_an_archive() {
    let (towers, hops) = ("id,load\nA,1\nB,2", "from,to\nA,B");
    let folder = Folder::clean(towers, hops);
    folder.write("n.zip", zipped(&[("export/edges.csv", hops.as_bytes()), ("export/nodes.csv", towers.as_bytes())]));
    for name in ["towers.csv", "links.csv", "n.zip"] {
        let network = folder.import(name).0;
        assert_eq!((loads(&network).as_str(), links(&network).as_str()), ("A:1 B:2", "A-B:400"));
    }
}

#[test]
fn towers_with_a_repeated_id_can_be_skipped_with_a_word() {
    let folder = Folder::clean("id,load\nA,1\nB,2\nA,3\nC,4", "from,to\nA,C");
    folder.refuses("info .", 1, &["--skip-repeated"]);
    let (network, said) = folder.import(". --skip-repeated");
    assert_eq!((loads(&network).as_str(), links(&network).as_str()), ("A:1 B:2 C:4", "A-C:400"));
    assert_says(&said, &["towers.csv row 4, \"A\""]);
}
