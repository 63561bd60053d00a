//! The words that columns' names are made of.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::Field;

/// The words for a link's two ends, in the order in which pairs are preferred.
pub(super) const SIDES: [(&str, &str); 27] = [
    ("from", "to"),
    ("source", "target destination dest dst to"),
    ("src", "dst dest tgt target"),
    ("a", "b z"),
    ("start begin", "end stop"),
    ("tx", "rx"),
    ("near", "far"),
    ("1", "2"),
    ("s1", "s2"),
    ("p1", "p2"),
    ("origin orig originating", "destination dest term terminating"),
    ("local", "remote"),
    ("von", "nach"),
    ("quelle", "ziel"),
    ("anfang", "ende"),
    ("origen origem origine", "destino destination"),
    ("inicio début", "fin fim"),
    ("parent", "child"),
    ("left", "right"),
    ("transmitter transmit", "receiver receive"),
    ("master", "slave"),
    ("head", "tail"),
    ("one", "two"),
    ("donor", "recipient"),
    ("this", "peer neighbor neighbour"),
    ("u", "v"),
    ("upstream", "downstream"),
];

/// The words for a second end that need none for the first, as in `Site` and `Remote site`.
pub(super) const FAR_SIDES: [&str; 9] =
    ["remote", "far", "peer", "neighbor", "neighbour", "to", "target", "destination", "dest"];

/// What a list of places to connect calls its rows. In a list of towers they only say where each one stands.
pub(super) const PLACES: &str = "village town city hamlet settlement locality community municipality place school clinic \
                                 ort dorf gemeinde commune localité localidad pueblo";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Word {
    Filler,
    /// It makes a figure's name longer without changing it, as `peak` does.
    Qualifier,
    /// A word for a tower.
    Site,
    /// A word for equipment, which stands for its tower where nothing else does.
    Host,
    Side,
    Part(Field),
}

/// Besides the names in the table of attributes. In each list the earlier word wins where two columns compete.
const VOCABULARY: [(Word, &str); 18] = [
    (
        Word::Part(Field::Id),
        "id identifier code ref key kennung uuid name label title nom nombre bezeichnung number no nr fid objectid",
    ),
    (Word::Part(Field::X), "lon longitude lng long längengrad länge longitud x easting east rechtswert"),
    (Word::Part(Field::Y), "lat latitude breitengrad breite latitud y northing north hochwert"),
    (Word::Part(Field::Position), "position coordinates coordinate coords coord pos koordinaten gps point"),
    (Word::Part(Field::Line), "line wkt geometry geom shape"),
    (Word::Part(Field::Sink), "sink fibre fiber fibred fibered glasfaser fibra gateway pop backhaul"),
    (Word::Part(Field::Required), "required mandatory must pflicht"),
    (Word::Part(Field::Forbidden), "forbidden excluded exclude prohibited verboten"),
    (Word::Part(Field::Junction), "junction"),
    (Word::Part(Field::LoadUnit), "unit units einheit"),
    (Word::Part(Field::Assumed), "assumed"),
    (Word::Part(Field::Crs), "crs epsg srid"),
    (Word::Site, "site tower node station mast standort vertex location sitio"),
    (Word::Host, "device router switch host equipment"),
    (
        Word::Qualifier,
        "peak busy hour bh total max maximum avg average mean offered current estimated est upgrade build connection",
    ),
    (Word::Qualifier, "customer cust growth data radio nominal installed configured is has on existing connected raw"),
    (Word::Filler, "link edge span hop base geo graphics feature placemark endpoint side the of"),
    (Word::Filler, "dec decimal deg degrees dd dms wgs84 wgs utm"),
];

/// From `name` on, the words for an id are names; from `number` on, they may only count the rows.
pub(super) const NAME_RANKS: std::ops::Range<usize> = 6..12;
/// The words for a coordinate that mean degrees.
pub(super) const DEGREE_WORDS: [&str; 12] = [
    "lon",
    "longitude",
    "lng",
    "long",
    "längengrad",
    "länge",
    "longitud",
    "lat",
    "latitude",
    "breitengrad",
    "breite",
    "latitud",
];

pub(super) static WORDS: LazyLock<HashMap<String, (Word, usize)>> = LazyLock::new(|| {
    let attributes = Field::attributes().filter(|(_, it)| !it.other_names.is_empty());
    let attributes = attributes.map(|(field, it)| (Word::Part(field), format!("{} {}", it.name, it.other_names)));
    let sides = SIDES.iter().flat_map(|&(from, to)| [(Word::Side, from), (Word::Side, to)]);
    let mut words = HashMap::new();
    for (word, list) in attributes.chain(VOCABULARY.into_iter().chain(sides).map(|(word, list)| (word, list.into()))) {
        words.extend(list.split(' ').zip(0..).map(|(text, rank)| (text.replace('_', ""), (word, rank))));
    }
    words
});
