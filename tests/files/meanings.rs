//! What the rows and columns of other people's tables mean.

use backhaul::formats::{self, NoteKind, Opened};
use backhaul::network::{Coordinates, Figure, Provenance, Role};

use crate::support::{Folder, assert_refused, assert_says, links, loads, notes, open, position};

/// A register with no header: a licence, its status, and both ends with their heights.
const REGISTER: &str = "\
71;Active;46.5112;11.3101;410.5m;46.6204;11.1502;377.0m;18100
71;Active;46.5112;11.3101;410.5m;46.6204;11.1502;377.0m;18155
72;Active;46.6204;11.1502;377.0m;46.5112;11.3101;410.5m;19110
73;Expired;46.6204;11.1502;377.0m;46.7003;11.6504;560.2m;18100
74;Active;46.4005;11.2406;250.0m;46.5112;11.3101;410.5m;23000
";

fn ids(opened: &Opened) -> Vec<&str> {
    opened.network.towers.iter().map(|tower| tower.id.as_str()).collect()
}

/// The first flags that a message gives after these words.
fn advised(message: &str, after: &str) -> String {
    let rest = &message[message.find(after).unwrap_or_else(|| panic!("{after:?} is not in: {message}"))..];
    rest[rest.find("(--").unwrap() + 1..].split(')').next().unwrap().replace('\'', "")
}

#[test]
fn places_are_their_own_ids_unless_they_repeat_or_there_are_others() {
    for (table, expected) in [
        ("Village,lon,lat\nOak,11,47\nElm,11.1,47", ["Oak", "Elm"]),
        ("School name,lon,lat\nOak,11,47\nElm,11.1,47", ["Oak", "Elm"]),
        ("Town,lon,lat\nOak,11,47\nOak,11.1,47", ["1", "2"]),
        ("Town,Site,lon,lat\nOak,A,11,47\nElm,B,11.1,47", ["A", "B"]),
    ] {
        assert_eq!(ids(&open("n.csv", table)), expected);
    }
}

#[test]
fn full_width_brackets_hold_a_unit_too() {
    assert_eq!(loads(&open("n.csv", "id,Peak load （Gbit/s）\nOak,2").network), "Oak:2000");
}

#[test]
fn the_ends_of_links_have_many_spellings() {
    for header in [
        "Name S1,Name S2",
        "Left site,Right site",
        "Device A,Device B",
        "src_host,dst_host",
        "Master,Slave",
        "Origem,Destino",
        "Site,Remote site",
    ] {
        assert_eq!(
            links(&open("n.csv", format!("{header}\nOak,Elm\nElm,Ash")).network),
            "Oak-Elm:400 Elm-Ash:400",
            "{header}"
        );
    }
    let both = "Device A,Site A,Device B,Site B\nr1,Oak,r2,Elm\nr3,Elm,r4,Ash";
    assert_eq!(links(&open("n.csv", both).network), "Oak-Elm:400 Elm-Ash:400");
    let named = open("n.csv", "A-end code,A-end name,B-end code,B-end name\nS1,Oak,S2,Elm").network;
    assert_eq!((links(&named).as_str(), named.towers[1].label()), ("S1-S2:400", "Elm"));
    let equipment = open("n.csv", "Site,Lat,Lon,Router 1,Router 2\nOak,46.5,11.3,r1,r2\nElm,46.6,11.1,r3,r4");
    assert_eq!((ids(&equipment), equipment.network.links.len()), (vec!["Oak", "Elm"], 0));

    let folder = Folder::with(&[("s.csv", "id\nOak\nElm\nAsh"), ("h.csv", "Hop,Hier,Dort\nh1,Oak,Elm\nh2,Elm,Ash")]);
    assert_eq!(links(&folder.import("s.csv --links h.csv").0), "Oak-Elm:400 Elm-Ash:400");
}

#[test]
fn a_parent_column_or_nested_children_give_the_links() {
    let table = "Site,Uplink site,Capacity,Load\nOak,-,,5\nElm,Oak,300,6\nAsh,elm,100,7";
    let network = open("n.csv", table).network;
    assert_eq!((links(&network).as_str(), loads(&network).as_str()), ("Elm-Oak:300 Ash-Elm:100", "Oak:5 Elm:6 Ash:7"));
    assert_eq!(
        links(&open("n.json", r#"{"nodes": [{"id": 1, "parent": 0}, {"id": 2, "parent": 1}]}"#).network),
        "2-1:400"
    );
    assert!(open("n.csv", "Site,Parent company\nOak,Acme\nElm,Acme").network.links.is_empty());

    let folder = Folder::with(&[("n.csv", "id,Über\nOak,\nElm,Oak")]);
    assert_eq!(links(&folder.import("n.csv --column parent=Über").0), "Elm-Oak:400");
    let tree = r#"{"name": "Oak", "children": [{"name": "Elm", "capacity": 90, "children": [{"name": "Ash"}]}]}"#;
    assert_eq!(links(&open("n.json", tree).network), "Oak-Elm:90 Elm-Ash:400");
}

#[test]
fn a_table_with_no_header_is_read_by_its_values_or_by_numbers() {
    let folder = Folder::with(&[("n.txt", REGISTER), ("e.csv", "Site A,Site B,100\nSite B,Site C,200")]);
    let (network, said) = folder.import("n.txt");
    assert_eq!((links(&network).as_str(), position(&network, 0)), ("T1-T2:400 T3-T1:400", (11.3101, 46.5112)));
    assert_eq!(network.links[0].attributes["column 9"], "18100; 18155");
    assert_says(&said, &["no header", "from-lat = \"column 3\"", "5 read, 2 kept, 2 merged, 1 skipped"]);
    let swapped = "--column from-lon=#3 --column from-lat=#4 --column to-lon=#6 --column to-lat=#7";
    assert_eq!(position(&folder.import(&format!("n.txt --header-row 0 {swapped}")).0, 0), (46.5112, 11.3101));
    assert_eq!(
        links(&folder.import("e.csv --header-row 0 --column capacity=#3").0),
        "Site A-Site B:100 Site B-Site C:200"
    );
    folder.refuses("info n.txt --column capacity=#10", 1, &["no column \"#10\""]);

    assert_eq!(links(&open("n.csv", "Oak,Elm\nElm,Ash").network), "Oak-Elm:400 Elm-Ash:400");
    assert_eq!(links(&open("n.txt", REGISTER.replace('.', ",")).network), links(&network));
    assert_eq!(links(&open("n.txt", "Oak Elm 7\nElm Ash 9\n").network), "Oak-Elm:400 Elm-Ash:400");
    assert_refused("n.csv", "Kurz,2025,2026\nOak,1,2", &["\"Kurz\", \"2025\"", "--header-row 0"]);
    let sites = open("n.csv", "Masts of 2026\nOak,tower,46.51,11.31\nElm,tower,46.62,11.15");
    assert_eq!((ids(&sites), position(&sites.network, 1)), (vec!["Oak", "Elm"], (11.15, 46.62)));
}

#[test]
fn columns_that_a_user_calls_latitude_and_longitude_are_degrees() {
    let folder = Folder::with(&[("n.csv", "id,p,q\nOak,46.5,11.3\nElm,46.6,11.1")]);
    assert_eq!(folder.import("n.csv --column lat=p --column lon=q").0.coordinates, Coordinates::Degrees);
    assert_eq!(folder.import("n.csv --column y=p --column x=q").0.coordinates, Coordinates::Metres);
}

#[test]
fn the_id_is_the_column_that_tells_the_towers_apart() {
    assert_eq!(ids(&open("n.csv", "school_id,label,lat,lon\ns1,rural,46.5,11.3\ns2,rural,46.6,11.1")), ["s1", "s2"]);
    let gaps = open("n.csv", "asset_ref,name,lat,lon\na1,Oak,46.5,11.3\na2,,46.6,11.1");
    assert_eq!((ids(&gaps), gaps.network.towers[0].label()), (vec!["a1", "a2"], "Oak"));
    let folder = Folder::clean("No.,Kurz\n1,Oak\n2,Elm", "from,to\nElm,Oak");
    assert_eq!(links(&folder.import(".").0), "Elm-Oak:400");
}

#[test]
fn a_name_is_one_tower_at_one_place_and_two_at_two() {
    let header = "from,from_lat,from_lon,to,to_lat,to_lon\nMühle,46.5,11.3,Silo,46.6,11.1";
    let opened = open("n.csv", format!("{header}\nMU\u{308}HLE,46.50001,11.3,Silo,45.9,10.2"));
    assert_eq!(links(&opened.network), "Mühle-Silo:400 Mühle-Silo #2:400");
    assert_says(&notes(&opened), &["letter case", "far apart"]);

    let folder = Folder::with(&[("n.csv", "lat1,lon1,lat2,lon2\n46.5,11.3,46.6,11.1\n46.60003,11.1,46.7,11.6")]);
    let (apart, said) = folder.import("n.csv");
    let joined = folder.import(&format!("n.csv {}", advised(&said, "stay separate"))).0;
    assert_eq!((apart.towers.len(), joined.towers.len()), (4, 3));
}

#[test]
fn cells_and_sectors_at_one_position_are_one_tower() {
    let sectors = "site,sector,lat,lon,load\nOak,1,46.5,11.3,10\nOak,2,46.5,11.3,15\nElm,1,46.6,11.1,7";
    assert_eq!(loads(&Folder::clean(sectors, "from,to\nOak,Elm").import(".").0), "Oak:25 Elm:7");
    assert_refused("n.csv", sectors.replace("Oak,2,46.5", "Oak,2,46.9"), &["repeated"]);

    let folder = Folder::with(&[("n.csv", "id,lat,lon,load\nOak N,46.5,11.3,10\nOak S,46.5,11.3,15\nElm,46.6,11.1,7")]);
    let (network, said) = folder.import("n.csv");
    assert_eq!(network.towers.len(), 3);
    assert_eq!(loads(&folder.import(&format!("n.csv {}", advised(&said, "share a position"))).0), "Oak N:25 Elm:7");
}

#[test]
fn only_a_bare_register_has_channels() {
    let rows = "Oak,Elm,18100\nOak,Elm,18155\nElm,Oak,19110\nElm,Ash,23000";
    let folder =
        Folder::with(&[("n.csv", &format!("tx,rx,frequency\n{rows}")), ("c.csv", &format!("tx,rx,capacity\n{rows}"))]);
    assert_eq!(links(&folder.import("n.csv").0), "Oak-Elm:400 Elm-Ash:400");
    assert_eq!(["n.csv --directions keep", "c.csv"].map(|call| folder.import(call).0.links.len()), [4, 4]);
}

#[test]
fn rows_that_are_not_in_service_are_left_out_and_can_be_kept() {
    let towers = "id,status\nOak,live\nElm,live\nAsh,planned\nYew,dismantled";
    let hops = "from,to,capacity,options,Link status\nOak,Elm,300,,In service\nElm,Ash,200,,Planned\nOak,Ash,0,inf:9,Planned\n\
                Oak,Yew,100,,In service\nOak,Ash,oops,,Cancelled\nElm,Oak,50,,Alarm";
    let folder = Folder::clean(towers, hops);
    let opened = formats::open(&folder.path(".")).unwrap();
    assert_eq!(links(&opened.network), "Oak-Elm:300 Elm-Ash:0 Oak-Ash:0 Elm-Oak:50");
    assert_eq!(opened.report.links.to_string(), "6 read, 4 kept, 0 merged, 2 skipped");
    assert_eq!(opened.report.notes.iter().filter(|note| note.kind == NoteKind::Inactive).count(), 3);
    assert_says(&notes(&opened), &["\"Cancelled\"", "got no capacity", "with its tower", "only planned", "\"Alarm\""]);

    folder.write("links.csv", hops.replace("oops", "10"));
    let kept = folder.import(". --keep-inactive").0;
    assert_eq!((kept.towers.len(), kept.links.len()), (4, 6));
    folder.run("convert imported.ron again");
    assert_eq!(formats::read(&folder.path("again")).unwrap(), kept);

    assert_eq!(open("n.csv", "from,to,status\nOak,Elm,planned").network.links.len(), 1);
    assert_says(&notes(&open("n.csv", "from,to,status\nOak,Elm,1\nElm,Ash,4")), &["\"1\" or \"4\"", "--where"]);
    assert_refused("n.csv", "from,to,status\nOak,Elm,expired", &["--keep-inactive"]);
    assert!(!notes(&open("n.csv", "id,state\nA,OK\nB,TX\nC,KS")).contains("service"));
}

#[test]
fn filters_keep_rows_of_whichever_table_has_the_column() {
    let towers = "id,region\nOak,North\nElm,north\nAsh,South\nYew,";
    let folder =
        Folder::clean(towers, "from,to,band,status\nOak,Elm,18.0,active\nElm,Ash,23,active\nAsh,Yew,80,planned");
    let read = |filters: &str| links(&folder.import(&format!(". {filters}")).0);
    assert_eq!(read("--where region=NORTH"), "Oak-Elm:400");
    assert_eq!(read("--where band!=18"), "Elm-Ash:400 Ash-Yew:0");
    assert_eq!(read("--where #3=23 --where #3=18 --where region!="), "Oak-Elm:400 Elm-Ash:400");
    assert_eq!(read("--where status=planned"), "Ash-Yew:400");
    folder.refuses("info . --where region=East", 1, &["towers.csv", "\"North\", \"north\", \"South\""]);
    folder.refuses("info . --where owner=Acme", 1, &["no column \"owner\""]);
    folder.refuses("info . --where region", 2, &["COLUMN=VALUE"]);
    folder.refuses("info imported.ron --where region=North", 1, &["no rows to filter"]);
}

#[test]
fn other_quantities_are_neither_loads_nor_capacities() {
    let routers = open("n.csv", "hostname,load,uptime,clients,bandwidth_mhz\nOak,0.2,9000,12,20\nElm,1.4,800,3,40");
    assert_eq!(loads(&routers.network), "Oak:50 Elm:50");
    assert_says(&notes(&routers), &["processor", "--column load=clients --scale"]);
    assert!(!notes(&routers).contains("bandwidth_mhz"));
    assert_eq!(links(&open("n.csv", "from,to,band,bandwidth\nOak,Elm,23,28").network), "Oak-Elm:400");
    assert_eq!(links(&open("n.csv", "from,to,bandwidth\nOak,Elm,300").network), "Oak-Elm:300");
    assert_says(&notes(&open("n.csv", "from,to,bandwidth\nOak,Elm,40")), &["width of a channel"]);
    assert_eq!(loads(&open("n.csv", "id,load\nOak,nan\nElm,<NA>\nAsh,3").network), "Oak:50 Elm:50 Ash:3");

    let media = open("n.csv", "id,Backhaul type\nOak,Fibre optic\nElm,VSAT\nAsh,fibre planned").network;
    assert_eq!(media.towers.iter().map(|tower| tower.role == Role::Existing).collect::<Vec<_>>(), [true, false, false]);
    assert_eq!(media.towers[1].attributes["Backhaul type"], "VSAT");
}

#[test]
fn advice_leads_to_the_right_network() {
    let follow = |table: &str, after: &str| {
        let folder = Folder::with(&[("n.csv", table)]);
        let said = String::from_utf8(folder.command("convert n.csv out").output().unwrap().stderr).unwrap();
        folder.import(&format!("n.csv {}", advised(&said, after))).0
    };
    assert_eq!(links(&follow("Hier,Dort\nOak,Elm\nElm,Ash", "look like links")), "Oak-Elm:400 Elm-Ash:400");
    assert_eq!(links(&follow("from,to,LOS\nOak,Elm,yes\nElm,Ash,no", "no line of sight")), "Oak-Elm:400");
    let hops = "name,pn,pe,qn,qe\nh1,46.51,11.31,46.62,11.15\nh2,46.62,11.15,46.70,11.65";
    assert_eq!(links(&follow(hops, "rows are links")), "T1-T2:400 T2-T3:400");
    assert_eq!(position(&follow("id,B,L\nOak,46.51,11.31\nElm,46.62,11.15", "no positions"), 0), (11.31, 46.51));
    assert_eq!(loads(&follow("name,Kurz\nSilo,S1\nSilo,S2\nOak,O1", "repeated")), "S1:50 S2:50 O1:50");
    assert_eq!(follow("name,lat,lon\nSilo,46.5,11.3\nSilo,46.6,11.1\nOak,46.7,11.6", "repeated").towers.len(), 3);
    assert_eq!(links(&follow("from,to,agreed_gbps\nOak,Elm,2", "capacity is assumed")), "Oak-Elm:2000");
}

#[test]
fn estimates_stay_estimates_and_never_replace_what_is_stated() {
    let towers = "id,load,cost,prize,estimated\nOak,10,500,4,load prize\nElm,20,600,,cost";
    let folder = Folder::clean(towers, "from,to,capacity,estimated\nOak,Elm,90,capacity");
    let network = folder.import(".").0;
    let of = |figure, index| network.provenance(figure, index).unwrap();
    assert_eq!(
        [of(Figure::Load, 0), of(Figure::Prize, 0), of(Figure::Cost, 1), of(Figure::Capacity, 0)],
        [Provenance::Estimated; 4]
    );
    assert_eq!(of(Figure::Load, 1), Provenance::Stated);

    folder.write("new.csv", "id,load,estimated\nOak,11,\nElm,99,load");
    let updated = folder.import(". --update new.csv").0;
    assert_eq!(
        (loads(&updated).as_str(), updated.provenance(Figure::Load, 0)),
        ("Oak:11 Elm:20", Some(Provenance::Stated))
    );
}

#[test]
fn a_scaled_column_gives_estimates_that_can_be_made_again() {
    let towers =
        "id;sector;lat;lon;homes\nOak;1;46,5;11,3;1.200\nOak;2;46,5;11,3;300\nElm;1;46,6;11,1;1,234\nAsh;1;46,7;11,6;";
    let folder = Folder::clean(towers, "from,to,capacity (Gbit/s)\nOak,Elm,2");
    let (network, said) = folder.import(". --decimal comma --column load=#5 --scale load=2,capacity=0.5");
    assert_eq!((loads(&network).as_str(), links(&network).as_str()), ("Oak:3000 Elm:2.468 Ash:50", "Oak-Elm:1000"));
    let provenances = [0, 2].map(|tower| network.provenance(Figure::Load, tower).unwrap());
    assert_eq!(provenances, [Provenance::Estimated, Provenance::Assumed]);
    assert_says(&said, &["2 times \"homes\"", "for 1 of the 3 towers"]);
    assert_eq!(backhaul::estimate::outdated(&network), []);
    assert_eq!(loads(&folder.import("imported.ron --column load=homes --scale load=1").0), "Oak:1500 Elm:1.234 Ash:50");
    folder.refuses("info . --decimal comma --scale cost=2", 1, &["--column cost="]);

    folder.write("n.csv", "id,load,homes\nOak,10,3");
    folder.run("convert n.csv n.ron");
    let read = |call: &str| loads(&folder.import(call).0);
    assert_eq!([read("n.csv --scale load=1.5"), read("n.ron --scale load=1.5")], ["Oak:15"; 2]);
    assert_eq!(
        ["", " --replace"].map(|flag| read(&format!("n.ron --column load=homes --scale load=2{flag}"))),
        ["Oak:10", "Oak:6"]
    );

    folder.write("bare.csv", "Oak,46.51,11.31,glass\nElm,46.62,11.15,air");
    assert_eq!(folder.json("info bare.csv --fibre-where #4=glass")["sinks"], 1);
}

#[test]
fn the_library_reads_as_the_flags_do() {
    let sites =
        "Masts\nKurz;Ost;Nord;Homes;Zone\nOak;680000;5150000;1.200;a\nElm;681000;5151000;;a\nAsh;682000;5152000;9;b";
    let folder = Folder::with(&[
        ("s.csv", sites),
        ("h.csv", "Hops\nP;Q;R\nOak;Elm;2,5\nOak;Yew;1"),
        ("new.csv", "id,cost\nOak,7\nFir,8"),
    ]);
    let flags = "s.csv --links h.csv --header-row 2 --decimal comma --column id=Kurz --column x=Ost --column y=Nord \
                 --crs EPSG:32632 --column load=Homes --scale load=2 --default load=5 --where Zone=a --skip-unknown \
                 --column from=P --column to=Q --column capacity=#3 --unit capacity=Gbit/s";
    let mut options = formats::ImportOptions::default();
    (options.links, options.header_row) = (Some(folder.path("h.csv")), Some(2));
    (options.decimal, options.skip_unknown) = (Some(formats::Decimal::Comma), true);
    for (field, name) in
        [("id", "Kurz"), ("x", "Ost"), ("y", "Nord"), ("load", "Homes"), ("from", "P"), ("to", "Q"), ("capacity", "#3")]
    {
        options.column(field, name).unwrap();
    }
    options.crs("EPSG:32632").unwrap().filter("Zone=a").unwrap().unit("capacity", "Gbit/s").unwrap();
    options.scale(Figure::Load, 2.0).unwrap().assume(Figure::Load, 5.0).unwrap();
    let network = options.open(&folder.path("s.csv")).unwrap().network;
    assert_eq!((loads(&network).as_str(), links(&network).as_str()), ("Oak:2400 Elm:5", "Oak-Elm:2500"));
    assert_eq!(network, folder.import(flags).0);

    let mut options = formats::ImportOptions::default();
    options.add_new = true;
    let updated = options.update(&network, &folder.path("new.csv")).unwrap().network;
    folder.run("convert imported.ron updated.ron --update new.csv --add-new");
    assert_eq!((updated.towers.len(), &updated), (3, &formats::read(&folder.path("updated.ron")).unwrap()));
    assert!(options.column("colour", "Zone").is_err() && options.assume(Figure::Value, 2.0).is_err());
}

#[test]
fn a_status_or_a_parent_keeps_its_name_in_an_export_where_that_is_safe() {
    let folder = Folder::clean("id,hub,status\nOak,Elm,live\nElm,,live", "from,to\nOak,Elm");
    folder.run("convert . copy");
    assert_says(&folder.read("copy/towers.csv"), &[",hub,status"]);
    let mut unlinked = folder.import("copy").0;
    unlinked.links.clear();
    formats::write(&unlinked, &folder.path("bare")).unwrap();
    assert_eq!(formats::read(&folder.path("bare")).unwrap(), unlinked);
}
