//! Radios against other programs' figures and other people's files, which are not in the repository.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use backhaul::estimate::radio::{self, Budget};
use backhaul::estimate::{self, Stated, hops};
use backhaul::formats;
use backhaul::network::{Polarisation, Radio, RadioSettings, Rule};

fn shared(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(path)
}

fn rows(path: &str) -> Vec<HashMap<String, String>> {
    csv::Reader::from_path(shared(path)).unwrap().deserialize().map(Result::unwrap).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn rain_is_within_half_a_percent_of_the_reference() {
    let cases = rows("geo/rain-reference.csv");
    assert_eq!(cases.len(), 116);
    for case in cases {
        let figure = |column: &str| case[column].parse::<f64>();
        let (mut radio, mut settings) = (Radio::generic()[1].clone(), RadioSettings::default());
        radio.frequency = figure("ghz").unwrap();
        radio.polarisation = if case["pol"] == "V" { Polarisation::Vertical } else { Polarisation::Horizontal };
        (settings.rain, settings.availability) =
            (figure("r001_mm_h").ok(), figure("percent").ok().map(|it| 100.0 - it));
        let found = Budget::new(&radio, &radio::Path::new(figure("km").unwrap()), &settings).rain_db;
        let right = figure("crc_db").or(figure("itur_db")).unwrap();
        // itur reads the exponent of C0 otherwise than crc-covlib, and so is 3% lower at 0.001% of the year.
        let is_other_reading = figure("crc_db").is_err() && case["percent"] == "0.001";
        let allowed = if is_other_reading { 1.0..1.035 } else { 0.995..1.005 };
        assert!(allowed.contains(&(found / right)), "{found} dB for {case:?}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn gas_is_within_one_percent_of_the_reference() {
    for case in rows("geo/gas-reference.csv") {
        let mut radio = Radio::generic()[1].clone();
        radio.frequency = case["ghz"].parse().unwrap();
        let found = Budget::new(&radio, &radio::Path::new(1.0), &RadioSettings::default()).gas_db;
        assert!((found / case["total_db_km"].parse::<f64>().unwrap() - 1.0).abs() < 0.01, "{found} dB for {case:?}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn real_registers_are_rated_from_their_own_columns() {
    for (file, band) in [("real/openmrg/cml_metadata.csv", 7.0..39.0), ("real/fcc/network.txt", 5.9..81.0)] {
        let mut network = formats::read(&shared(file)).unwrap();
        assert!(network.links.iter().all(|link| band.contains(&link.equipment().frequency.unwrap())), "{file}");
        let summary = estimate::apply(&mut network, Rule::Radios, Stated::Keep).unwrap();
        let [least, most] = summary.range.unwrap();
        assert!(summary.estimated == network.links.len() && least < most, "{file}: {summary:?}");
    }
    let sites = formats::read(&shared("real/itu/cell-sites.csv")).unwrap();
    assert!(sites.towers.iter().all(|tower| tower.height.is_some()));
}

#[test]
#[ignore = "needs ../shared"]
fn each_height_that_is_advised_in_andorra_brings_its_site_in_reach() {
    let network = formats::read(&shared("geo/andorra/sites.csv")).unwrap();
    let terrain = formats::read_terrain(&[shared("geo/andorra/dem.tif")]).unwrap();
    let unreached = |network: &_| {
        hops::propose(network, &terrain, &hops::Settings::default(), &Default::default(), &|_| {}).unwrap().unreached
    };
    let raises = unreached(&network).into_iter().filter_map(|it| match it.remedy {
        hops::Remedy::Raise { metres, .. } => Some((it.tower, metres)),
        _ => None,
    });
    let raises: Vec<_> = raises.collect();
    assert!(!raises.is_empty());
    for (tower, metres) in raises {
        let mut raised = network.clone();
        raised.towers[tower].height = Some(30.0 + metres);
        assert!(unreached(&raised).iter().all(|it| it.tower != tower), "{}", network.towers[tower].id);
    }
}
