//! A table's rows as radios. Unlike a register of links, a catalogue is written for Backhaul, so a slip is an error.

use super::cells::parse_flag;
use super::heading::tokens;
use super::misfit::SAMPLE;
use super::numbers::{Evidence, Written, is_missing};
use super::radio_cells::{Reader, proven_decimal};
use super::{Decimal, Field, Kind, Quantity, Unit, radio_names};
use crate::formats::source::Source;
use crate::formats::table::{Origin, Row, Table};
use crate::formats::text::quoted;
use crate::formats::{Error, ImportReport, limits};
use crate::network::{Modulation, Polarisation, Radio};

/// The columns that links have too, and that are spelt as theirs are.
const OF_LINKS: [&str; 7] = ["frequency", "channel_width", "polarisation", "modulation", "dish", "gain", "tx_power"];
/// The others, each with its other names.
const OWN: [(&str, &str); 6] = [
    ("name", "radio model"),
    ("noise_figure", "nf"),
    ("shared_channel", "tdd"),
    ("max_eirp", "eirp"),
    ("max_rate", ""),
    ("price", "cost"),
];

/// Our name for a column of this name.
fn meaning(name: &str) -> Option<&'static str> {
    let words = tokens(name.split(['(', '[']).next().unwrap_or(name)).join("_");
    let own = OWN.iter().find(|(own, others)| *own == words || others.split_whitespace().any(|it| it == words));
    let of_links = || Some(radio_names::read(name, Kind::Links)?.field.name()).filter(|it| OF_LINKS.contains(it));
    own.map(|own| own.0).or_else(of_links)
}

struct Catalogue<'a> {
    table: &'a Table,
    meanings: Vec<Option<&'static str>>,
    /// The mark that the table's numbers prove.
    decimal: Option<Decimal>,
}

impl Source {
    /// The radios that these files list.
    pub fn radios(&self) -> Result<(Vec<Radio>, ImportReport), Error> {
        let of = |table| Catalogue::new(table);
        let all: Vec<Catalogue> = self.tables().iter().filter(|table| table.row_count() > 0).map(of).collect();
        let best = all.iter().rev().max_by_key(|it| it.meanings.iter().flatten().count());
        best.ok_or_else(|| Error::invalid("it lists no radios"))?.read()
    }
}

impl<'a> Catalogue<'a> {
    fn new(table: &'a Table) -> Self {
        let meanings: Vec<_> = table.columns.iter().map(|column| meaning(&column.name)).collect();
        let cells = table.rows().take(SAMPLE).flat_map(Row::cells);
        let figures = cells.filter(|cell| meanings[cell.column].is_some_and(|it| it != "name"));
        let is_local = matches!(table.origin, Origin::Delimited(separator) if separator != b',');
        let decimal = if is_local { proven_decimal(figures.map(|cell| cell.text)) } else { Some(Decimal::Point) };
        Self { table, meanings, decimal }
    }

    fn column(&self, name: &str) -> Option<usize> {
        self.meanings.iter().position(|&meaning| meaning == Some(name))
    }

    fn read(&self) -> Result<(Vec<Radio>, ImportReport), Error> {
        let (table, mut report, mut radios) = (self.table, ImportReport::default(), Vec::<Radio>::new());
        if self.column("name").is_none() {
            let cause = "a catalogue needs a header with the columns \"name\" and \"frequency\"";
            return Err(table.blame(Error::invalid(cause)));
        } else if table.row_count() > Radio::MOST_OWN {
            return Err(table.blame(limits::exceeded(format!("it has more than {} radios", Radio::MOST_OWN))));
        }
        for (index, (column, meaning)) in table.columns.iter().zip(&self.meanings).enumerate() {
            if meaning.and_then(|meaning| self.column(meaning)) != Some(index) {
                report.warn(format!("the column {} was not used", quoted(&column.name)));
            }
        }
        for row in table.rows() {
            let radio = self.radio(row, &mut report)?;
            if let Some(fault) = radio.fault() {
                return Err(row.invalid(fault));
            } else if radios.iter().any(|other| other.is_called(&radio.name)) {
                return Err(row.invalid(format!("the name {} is repeated", quoted(&radio.name))));
            } else if radio.price.is_none() {
                report.warn_at("a radio with no price rates links, but is never offered", || row.place());
            }
            radios.push(radio);
        }
        Ok((radios, report))
    }

    fn text(&self, row: Row<'a>, name: &str) -> Option<&'a str> {
        Some(row.get(self.column(name)?)?.text).filter(|text| !is_missing(text))
    }

    fn figure(&self, row: Row<'a>, name: &str) -> Result<Option<f64>, Error> {
        let Some((text, column)) = self.text(row, name).zip(self.column(name)) else { return Ok(None) };
        let (heading, decimal) = (&self.table.columns[column].name, self.decimal.unwrap_or(Decimal::Point));
        let refuse = |cause: &str| row.invalid(format!("{heading} {} {cause}", quoted(text)));
        let written = Written::parse(text);
        if let Some(field) = Field::named(name).ok().filter(|_| OF_LINKS.contains(&name)) {
            let figure = Reader::new(field, radio_names::unit_in(heading, field), decimal, &[text]).read(text);
            return figure.map(Some).ok_or_else(|| refuse(&format!("is not a possible {}", field.noun())));
        } else if name == "shared_channel" {
            let flag =
                parse_flag(text, Field::Required).ok_or_else(|| refuse("is neither yes nor no; write 1 or 0"))?;
            return Ok(Some(f64::from(flag)));
        } else if self.decimal.is_none()
            && written.as_ref().is_some_and(|it| matches!(it.evidence(), Evidence::Either(_)))
        {
            return Err(refuse("may have a decimal mark or a mark for thousands; write it without one"));
        }
        let quantity = match name {
            "price" => Quantity::Money,
            "max_rate" => Quantity::Rate,
            "max_eirp" => Quantity::Other("dBm"),
            _ => Quantity::Other("dB"),
        };
        let in_heading = heading.split_once(['(', '[']).map_or("", |it| it.1.trim_end_matches([')', ']']));
        let figure = written.and_then(|written| {
            let unit = if written.unit.is_empty() { in_heading } else { &written.unit };
            let unit = if unit.is_empty() { Unit::PLAIN } else { Unit::parse(unit, quantity)? };
            Some(unit.apply(written.value(decimal)?))
        });
        figure.map(Some).ok_or_else(|| refuse("is not a number with a known unit"))
    }

    fn radio(&self, row: Row<'a>, report: &mut ImportReport) -> Result<Radio, Error> {
        let name = self.text(row, "name").ok_or_else(|| row.invalid("it has no name"))?;
        let (figure, generic) = (|name| self.figure(row, name), || Radio::generic().iter());
        let frequency = figure("frequency")?;
        let like = generic().find(|it| it.is_called(name)).or_else(|| Radio::nearest(generic(), frequency?));
        let like = like.ok_or_else(|| row.invalid("it has no frequency"))?;
        let gain = figure("gain")?;
        let mut or_like = |name, typical: f64| {
            let stated = figure(name)?;
            if stated.is_none() && !like.is_called(self.text(row, "name").unwrap_or_default()) {
                report.warn_at(&format!("a radio with no {name} got that of the nearest generic one"), || row.place());
            }
            Ok::<_, Error>(stated.unwrap_or(typical))
        };
        // A generic radio's limits hold only for a row that changes that radio.
        let limit = |limit: Option<f64>| limit.filter(|_| like.is_called(name));
        Ok(Radio {
            name: name.into(),
            frequency: frequency.unwrap_or(like.frequency),
            channel_width: or_like("channel_width", like.channel_width)?,
            polarisation: figure("polarisation")?.map_or(like.polarisation, |it| Polarisation::ALL[it as usize]),
            modulation: Modulation::at(or_like("modulation", like.modulation.index() as f64)? as usize)
                .unwrap_or(like.modulation),
            dish: if gain.is_some() { figure("dish")?.unwrap_or(like.dish) } else { or_like("dish", like.dish)? },
            gain,
            tx_power: or_like("tx_power", like.tx_power)?,
            noise_figure: or_like("noise_figure", like.noise_figure)?,
            shared_channel: figure("shared_channel")?.map_or(like.shared_channel, |flag| flag == 1.0),
            max_eirp: figure("max_eirp")?.or(limit(like.max_eirp)),
            max_rate: figure("max_rate")?.or(limit(like.max_rate)),
            price: figure("price")?,
        })
    }
}
