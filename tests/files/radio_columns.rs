//! The columns about radios and masts, and catalogues of radios.

use backhaul::formats::{self, WRITE_FORMATS};
use backhaul::network::{Network, Polarisation};

use crate::support::{Folder, assert_says, links, notes, open};

fn heights(network: &Network) -> Vec<[Option<f64>; 2]> {
    network.towers.iter().map(|tower| [tower.height, tower.altitude]).collect()
}

#[test]
fn a_register_gives_its_radios_and_masts_and_keeps_its_cells() {
    let register = "Site A;Site B;Tx Freq (MHz);Bandwidth;Pol;Modulation;Dish A (ft);Dish B (ft);Height A;Height B\n\
                    Oak;Elm;18195,5;56;Vertical;256 QAM;2;4;20;35\nElm;Oak;19205,5;56;Vertical;256 QAM;4;2;35;20\n\
                    Elm;Ash;23000;28;H+V;QPSK;1;1;42,5;9\nAsh;Elm;22000;28;H+V;QPSK;1;1;9;42,5";
    let network = open("n.csv", register).network;
    let first = network.links[0].equipment();
    assert_eq!((first.frequency, first.channel_width), (Some(19.2055), Some(56.0)));
    assert_eq!((first.dishes, first.modulation.unwrap().name()), ([Some(0.6096), Some(1.2192)], "256QAM"));
    assert_eq!(network.links[1].equipment().polarisation, Some(Polarisation::Both));
    assert_eq!(heights(&network), [20.0, 42.5, 9.0].map(|metres| [Some(metres), None]));
    assert_eq!(network.links[0].attributes["Tx Freq (MHz)"], "18195,5");
}

#[test]
fn an_odd_cell_is_kept_with_a_warning_and_survives_every_format() {
    let folder = Folder::clean(
        "id,lon,lat,height,altitude\nA,11,47,30,0\nB,11.1,47,roof,0\nC,11.2,47,5000,0",
        "from,to,frequency,channel_width,polarisation,modulation,radio\n\
         A,B,18,56,V,256QAM,Mine\nB,C,weekly,\"1,5\",slant,ACM,\nA,C,23000,7.5,Vertical,n/a,4G",
    );
    let opened = formats::open(&folder.path(".")).unwrap();
    let network = &opened.network;
    assert!(network.links[0].attributes.is_empty() && network.towers[0].attributes.is_empty());
    assert_eq!((network.links[1].attributes.len(), network.links[2].equipment().frequency), (4, Some(23.0)));
    assert_eq!(heights(network), [[Some(30.0), Some(0.0)], [None, Some(0.0)], [None, Some(0.0)]]);
    assert_says(&notes(&opened), &["\"weekly\"", "\"roof\"", "not a possible modulation", "row 3"]);
    for (_, extension) in WRITE_FORMATS {
        let path = folder.path("copy").with_extension(extension);
        formats::write(network, &path).unwrap();
        assert_eq!(formats::read(&path).as_ref(), Ok(network), "{extension}");
    }
}

#[test]
fn what_only_looks_like_a_mast_is_not_read_as_one() {
    for table in ["id,width,height\nA,80,30\nB,80,30", "name,altitude\nA,0\nB,0", "id,Cabinet height\nA,2\nB,2"] {
        assert_eq!(heights(&open("n.csv", table).network), [[None; 2]; 2], "{table}");
    }
    let sectors = "site,sector,lat,lon,tower_height,antenna_height\nOak,1,46.5,11.3,50,18\nOak,2,46.5,11.3,50,27";
    assert_eq!(heights(&open("n.csv", sectors).network), [[Some(27.0), None]]);
}

#[test]
fn flags_work_on_these_columns() {
    let folder = Folder::clean("id,height\nA,30\nB,12\nC,12", "from,to,channel_width,f\nA,B,56,900\nB,C,28,11000");
    assert_eq!(links(&folder.import(". --where channel_width=28").0), "B-C:400");
    assert_eq!(links(&folder.import(". --column capacity=channel_width --scale capacity=5").0), "A-B:280 B-C:140");
    assert_eq!(folder.json("info . --fibre-where height=12")["sinks"], 2);
    let network = folder.import(". --column frequency=f --unit frequency=MHz --column height=").0;
    assert_eq!((network.links[0].equipment().frequency, network.towers[0].height), (Some(0.9), None));
    folder.run("convert imported.ron a.ron --column capacity=channel_width --scale capacity=2");
    assert_eq!(links(&formats::read(&folder.path("a.ron")).unwrap()), "A-B:112 B-C:56");
}

#[test]
fn an_old_document_gives_up_the_radios_in_its_kept_columns() {
    let document = r#"(format_version: 3, coordinates: Metres,
        towers: [(id: "A", attributes: {"Mast height": "25 m"}), (id: "B")],
        links: [(from: "A", to: "B", attributes: {"Freq_GHz": "37.3", "reverse Freq_GHz": "38.5", "Pol": "odd"})])"#;
    let network = open("old.ron", document).network;
    assert_eq!((network.towers[0].height, network.links[0].equipment().frequency), (Some(25.0), Some(38.5)));
    assert_eq!(network.links[0].attributes.len(), 3);
}

#[test]
fn a_catalogue_is_filled_in_from_the_generic_radios_and_refused_with_its_row() {
    let read = |text: &str| formats::read_radios(&Folder::with(&[("own.csv", text)]).path("own.csv"));
    let (radios, report) =
        read("Model;Frequency (MHz);Dish;Price (kEUR);Colour\nMine;24500;0,3;7,5;grey\ngeneric 5 GHz;;;;").unwrap();
    assert_eq!((radios[0].frequency, radios[0].dish, radios[0].tx_power), (24.5, 0.3, 22.0));
    assert_eq!((radios[0].price, radios[1].price, radios[1].max_eirp), (Some(7500.0), None, Some(36.0)));
    let said: String = report.warnings().map(ToString::to_string).collect();
    assert_says(&said, &["\"Colour\" was not used", "no tx_power", "never offered"]);
    assert_eq!(read(include_str!("../../assets/radios.csv")).unwrap().0, backhaul::network::Radio::generic());
    for (rows, words) in [
        ("A,18,5\nB,fast,5", ["row 3", "\"fast\" is not a possible frequency"]),
        ("A,150,5", ["row 2", "frequency is above 100"]),
        ("A,18,-5", ["row 2", "price is negative"]),
        ("A,18,cheap", ["row 2", "\"cheap\" is not a number"]),
        ("A,,5", ["row 2", "no frequency"]),
        ("A,18,5\na,23,5", ["row 3", "repeated"]),
        ("A|B,18,5", ["row 2", "without a |"]),
        ("", ["own.csv", "no radios"]),
    ] {
        let error = read(&format!("name,frequency,price\n{rows}")).unwrap_err().to_string();
        assert_says(&error, &[&words[..], &["own.csv"]].concat());
    }
}
