//! The columns about rain, availability, peaks and limited fibre.

use backhaul::estimate::weather::capacities_in_rain;
use backhaul::formats::{self, WRITE_FORMATS};
use backhaul::network::{Bandwidth, Conditions, Network, Role};
use backhaul::planning::Fingerprint;

use crate::support::{Folder, assert_says, notes, open};

fn stated() -> Folder {
    Folder::clean(
        "id,lon,lat,load,sink,peak_load,fibre_availability,fibre_capacity\n\
         A,11,47,10,1,,99.9,1000\nB,11.1,47,20,0,35,0.9995,2 Gbit/s\nC,11.2,47,30,0,5,,",
        "from,to,capacity,rain_capacity,availability\nA,B,400,100,99.995\nB,C,200,900,\nA,C,50,,",
    )
}

fn mbps(amounts: impl IntoIterator<Item = Bandwidth>) -> Vec<f64> {
    amounts.into_iter().map(Bandwidth::mbps).collect()
}

fn assert_survives_every_format(network: &Network, folder: &Folder) {
    for (_, extension) in WRITE_FORMATS {
        let path = folder.path("copy").with_extension(extension);
        formats::write(network, &path).unwrap();
        assert_eq!(formats::read(&path).as_ref(), Ok(network), "{extension}");
    }
}

#[test]
fn the_figures_are_read_and_follow_the_conditions() {
    let folder = stated();
    let opened = formats::open(&folder.path(".")).unwrap();
    assert!(!notes(&opened).contains("peak_load"), "{}", notes(&opened));
    let network = opened.network;
    assert_eq!((network.links[0].availability, network.towers[1].fibre_availability), (Some(99.995), Some(99.95)));
    assert_eq!(mbps(capacities_in_rain(&network)), [100.0, 200.0, 50.0]);
    assert_survives_every_format(&network, &folder);

    let mut conditions = Conditions::default();
    (conditions.link_use_percent, conditions.growth_percent) = (80.0, 100.0);
    let planned = conditions.apply(network).unwrap();
    assert_eq!(mbps(capacities_in_rain(&planned)), [80.0, 160.0, 40.0]);
    assert_eq!(mbps(planned.towers.iter().map(|tower| tower.peak_load())), [20.0, 70.0, 60.0]);
    assert_eq!(mbps(planned.towers.iter().filter_map(|tower| tower.fibre_capacity)), [800.0, 1600.0]);
}

#[test]
fn only_a_fibres_capacity_changes_every_proof() {
    let network = formats::read(&stated().path(".")).unwrap();
    let mut other = network.clone();
    (other.links[0].availability, other.links[0].stated_rain_capacity) = (None, None);
    (other.towers[1].stated_peak_load, other.towers[1].fibre_availability) = (None, None);
    assert_eq!(Fingerprint::of(&other), Fingerprint::of(&network));
    other.towers[0].fibre_capacity = None;
    assert_ne!(Fingerprint::of(&other), Fingerprint::of(&network));
}

#[test]
fn an_odd_cell_is_kept_with_a_warning() {
    let folder = Folder::clean(
        "id,lon,lat,load,peak_load,fibre_availability,fibre_capacity\nA,11,47,1,noon,2027,0\nB,11.1,47,1,-1,soon,48 cores",
        "from,to,rain_capacity,availability\nA,B,low,Q3",
    );
    let opened = formats::open(&folder.path(".")).unwrap();
    let network = &opened.network;
    assert!(network.towers.iter().all(|tower| tower.attributes.len() == 3 && tower.fibre_capacity.is_none()));
    assert_eq!(network.links[0].attributes.len(), 2);
    assert_says(&notes(&opened), &["\"noon\"", "\"Q3\"", "not a possible fibre limit"]);
    assert_survives_every_format(network, &folder);
}

#[test]
fn a_peak_load_alone_is_still_the_load() {
    let tower = &open("n.csv", "id,peak_load,fibre_capacity\nA,70,100\nB,80,").network.towers[0];
    assert_eq!((tower.load.mbps(), tower.stated_peak_load, tower.role), (70.0, None, Role::Candidate));
}
