//! The columns about radios, masts and resilience.
//!
//! Registers hold all sorts of things in them, and most plans never use them. So they are first kept as text like any
//! other column, and read from that text once rows have been merged. An odd cell is then a warning and stays as it is.
//! A cell is dropped only where it has our own name for its field, and the figure says all that it did.

use std::collections::{BTreeMap, BTreeSet};

use super::heading::{ATTRIBUTE_PREFIX, has_word};
use super::misfit::SAMPLE;
use super::numbers::is_missing;
use super::radio_cells::{Reader, proven_decimal};
use super::{Decimal, Field, Kind, Mapping, Options, Unit, radio_names, values};
use crate::formats::ImportReport;
use crate::formats::table::{Origin, Row};
use crate::formats::text::quoted;
use crate::network::{Attribute, Attributes, HasFigures, Network, OfferedRadio, Provenance};

/// In a table with no header, lengths above this are the ground's above the sea, since few masts are as high.
const TALL_MAST_M: f64 = 150.0;

/// For each field, the likeliest of these columns, as its index. `sample` gives some of a column's cells.
fn choose<'a>(
    kind: Kind,
    names: &[&str],
    sample: impl Fn(usize) -> Vec<&'a str>,
    is_free: impl Fn(usize) -> bool,
) -> BTreeMap<Field, usize> {
    let has = |name: &str| names.iter().any(|own| own.eq_ignore_ascii_case(name));
    let names_radios = names.iter().any(|name| has_word(name, "frequency freq band channel modulation polarisation"));
    let mut found = Vec::new();
    for (column, name) in names.iter().enumerate().filter(|&(column, _)| is_free(column)) {
        let Some(naming) = radio_names::read(name, kind) else { continue };
        let (field, sample) = (naming.field, sample(column));
        let reader = Reader::new(field, radio_names::unit_in(name, field), Decimal::Point, &sample);
        let fits = match field.name() {
            "radio" | OfferedRadio::COLUMN => !sample.is_empty(),
            // Graph tools give each node's box a height and a width.
            "height" if name.eq_ignore_ascii_case("height") && (has("width") || has("shape")) => false,
            // Tools that have no altitudes write zeros, which must not override the terrain.
            "altitude" | "from-altitude" | "to-altitude" if naming.rank > 0 || !has("id") => {
                sample.iter().any(|text| reader.read(text).is_some_and(|metres| metres != 0.0))
            }
            _ if naming.is_vague => {
                let borne_out = sample.iter().filter(|text| reader.bears_out(text)).count();
                2 * borne_out > sample.len() && (names_radios || sample.iter().any(|text| Unit::is_frequency(text)))
            }
            _ => sample.iter().any(|text| reader.read(text).is_some()) || naming.rank == 0 && !sample.is_empty(),
        };
        found.extend(fits.then_some((naming.rank, column, field)));
    }
    found.sort_unstable();
    found.into_iter().rev().map(|(_, column, field)| (field, column)).collect()
}

impl<'a> Mapping<'a> {
    fn some_cells(&self, column: usize) -> Vec<&'a str> {
        self.table.cells_of(column).map(|cell| cell.text).filter(|text| !is_missing(text)).take(SAMPLE).collect()
    }

    /// Finds the columns of the fields that are not `settled`, among those that no other field has taken.
    pub(super) fn guess_radios(&mut self, settled: &[Field], options: &Options) {
        let names: Vec<&str> = self.table.columns.iter().map(|column| column.name.as_str()).collect();
        let is_free = |column| !self.is_used(column) && !self.describes_radios(column);
        let mut found = choose(self.kind, &names, |column| self.some_cells(column), is_free);
        if self.table.is_headerless && self.kind == Kind::Links && self.has(Field::FromX) {
            found.extend(self.radios_by_values().into_iter().filter(|&(_, column)| is_free(column)));
        }
        found.into_iter().filter(|it| !settled.contains(&it.0)).for_each(|(field, at)| self.set(field, Some(at)));
        for &field in self.kind.fields().iter().filter(|field| field.is_lenient()) {
            let stated = self.name_of(field).and_then(|name| radio_names::unit_in(name, field));
            self.units.extend(options.units.get(&field).copied().or(stated).map(|unit| (field, unit)));
        }
    }

    /// A licence register with no header has an altitude after each position, and frequencies in MHz or with a unit.
    fn radios_by_values(&self) -> Vec<(Field, usize)> {
        let (table, mut found) = (self.table, Vec::new());
        let reads = |field, text: &str| Reader::new(field, None, Decimal::Point, &[text]).read(text);
        let is_altitude = |text: &str| {
            text.ends_with(char::is_alphabetic) && reads(Field::FromAltitude, text).is_some_and(|it| it > TALL_MAST_M)
        };
        let ends = [(Field::FromAltitude, Field::FromX, Field::FromY), (Field::ToAltitude, Field::ToX, Field::ToY)];
        for (field, x, y) in ends {
            let next = self.column(x).max(self.column(y)).map(|last| last + 1);
            found.extend(next.filter(|&column| values::mostly(table, column, is_altitude)).map(|next| (field, next)));
        }
        let Ok(frequency) = Field::named("frequency") else { return found };
        let is_frequency = |text: &str| {
            let is_listed = text.starts_with('[') && text.contains('.');
            (is_listed || Unit::is_frequency(text)) && reads(frequency, text).is_some_and(|ghz| ghz >= 2.0)
        };
        let column = (0..table.columns.len()).find(|&column| values::mostly(table, column, is_frequency));
        found.extend(column.map(|column| (frequency, column)));
        found
    }
}

fn kept(network: &mut Network, kind: Kind, index: usize) -> &mut Attributes {
    if kind == Kind::Links { &mut network.links[index].attributes } else { &mut network.towers[index].attributes }
}

/// The text of a column, with that of the rows in the other direction where both ends share the field.
fn text_of(attributes: &Attributes, key: &str, field: Field) -> Option<String> {
    let shared =
        ["frequency", "channel_width", "polarisation", "modulation", "tx_power", "rain_capacity", "availability"];
    let is_shared = shared.contains(&field.name());
    let reverse = is_shared.then(|| attributes.get(&format!("reverse {key}"))).flatten();
    attributes.get(key).into_iter().chain(reverse).cloned().reduce(|own, reverse| format!("{own}; {reverse}"))
}

/// Gives the tower or link at `index` what the text says. Returns whether the text then says no more than the network,
/// or nothing if it cannot be read.
fn store(network: &mut Network, index: usize, field: Field, reader: &Reader, text: &str) -> Option<bool> {
    let Some(attribute) = field.kept_in() else {
        let link = &mut network.links[index];
        if field == Field::Radio {
            link.edit_equipment(|it| it.radio = text.split("; ").next().map(String::from));
            return Some(!text.contains("; "));
        }
        let offered = OfferedRadio::parse_all(text).ok()?;
        link.edit_equipment(|it| it.offered = offered);
        return Some(true);
    };
    let number = reader.read(text)?;
    if field.attribute().is_some() {
        let owner: &mut dyn HasFigures =
            if attribute.is_of_links() { &mut network.links[index] } else { &mut network.towers[index] };
        owner.set(attribute, number, Provenance::Stated).ok()?;
        return Some(
            attribute.choice_named(text).or(text.parse().ok().filter(|_| attribute.choices().is_empty()))
                == Some(number),
        );
    }
    let link = &network.links[index];
    let tower = if matches!(field, Field::FromHeight | Field::FromAltitude) { link.from } else { link.to };
    raise(&mut network.towers[tower], attribute, number);
    Some(false)
}

/// Of a mast's antennas the highest counts, and of the figures for its ground the first.
fn raise(tower: &mut dyn HasFigures, attribute: &Attribute, number: f64) {
    if tower.value(attribute).given().is_none_or(|own| attribute.name == "height" && own < number) {
        tower.set(attribute, number, Provenance::Stated).ok();
    }
}

/// What a tower states itself takes precedence over what its links say of it.
fn keeping_masts(network: &mut Network, read_links: impl FnOnce(&mut Network)) {
    let stated: Vec<Option<f64>> = network.towers.iter().map(|tower| tower.height).collect();
    read_links(network);
    network.towers.iter_mut().zip(stated).for_each(|(tower, height)| tower.height = height.or(tower.height));
}

/// Reads the columns that the mapping has found. `rows` are in step with the network's towers, or with its links.
pub(super) fn fill(
    mapping: &Mapping,
    rows: &[Row],
    options: &Options,
    network: &mut Network,
    report: &mut ImportReport,
) {
    let (table, kind) = (mapping.table, mapping.kind);
    let around = || proven_decimal(table.rows().take(SAMPLE).flat_map(Row::cells).map(|cell| cell.text));
    let is_local = matches!(table.origin, Origin::Delimited(separator) if separator != b',');
    let decimal = options.decimal.or_else(|| is_local.then(around).flatten()).unwrap_or(Decimal::Point);
    let mut read = |network: &mut Network, field: Field, column: usize| {
        let (name, reader) = (&table.columns[column].name, mapping.some_cells(column));
        let reader = Reader::new(field, mapping.unit(field), decimal, &reader);
        let (key, is_kept) = (name.trim_start_matches(ATTRIBUTE_PREFIX), mapping.keeps(column));
        let note = format!("a cell of {} is not a possible {}, and is only kept as text", quoted(name), field.noun());
        for (index, row) in rows.iter().enumerate() {
            let attributes = kept(network, kind, index);
            let text = if is_kept { text_of(attributes, key, field) } else { row.get(column).map(|it| it.text.into()) };
            let Some(text) = text.filter(|text| !is_missing(text)) else { continue };
            match store(network, index, field, &reader, &text) {
                Some(true) if is_kept && name == field.name() => drop(kept(network, kind, index).remove(key)),
                Some(_) => {}
                None => report.warn_at(&note, || row.place().with(quoted(&text))),
            }
        }
    };
    let fields = kind.fields().iter().filter(|field| field.is_lenient());
    let columns: Vec<(Field, usize)> = fields.filter_map(|&field| Some((field, mapping.column(field)?))).collect();
    keeping_masts(network, |network| columns.iter().for_each(|&(field, column)| read(network, field, column)));
}

/// Reads the columns that a document of before format 4 only kept. They stay as they are.
pub(in crate::formats) fn read_kept_radios(network: &mut Network) {
    for kind in [Kind::Towers, Kind::Links] {
        let all: Vec<&Attributes> = match kind {
            Kind::Links => network.links.iter().map(|link| &link.attributes).collect(),
            _ => network.towers.iter().map(|tower| &tower.attributes).collect(),
        };
        let names = Vec::from_iter(BTreeSet::from_iter(all.iter().flat_map(|it| it.keys()).map(String::as_str)));
        let sample = |column: usize| {
            let texts = all.iter().filter_map(|it| it.get(names[column])).map(String::as_str);
            texts.filter(|text| !is_missing(text)).take(SAMPLE).collect::<Vec<_>>()
        };
        let reader = |(field, column): (Field, usize)| {
            let unit = radio_names::unit_in(names[column], field);
            (field, names[column].to_owned(), Reader::new(field, unit, Decimal::Point, &sample(column)))
        };
        let readers: Vec<_> = choose(kind, &names, sample, |_| true).into_iter().map(reader).collect();
        let count = all.len();
        keeping_masts(network, |network| {
            for ((field, key, reader), index) in readers.iter().flat_map(|it| (0..count).map(move |at| (it, at))) {
                if let Some(text) = text_of(kept(network, kind, index), key, *field).filter(|it| !is_missing(it)) {
                    store(network, index, *field, reader, &text);
                }
            }
        });
    }
}
