//! A table's rows as quotes for a backbone's trunks.

use std::collections::{HashMap, HashSet};

use super::cells::{Cells, same_currency};
use super::ends::Names;
use super::{Field, Kind, Mapping, Options};
use crate::formats::source::Source;
use crate::formats::table::{Row, Table};
use crate::formats::text::quoted;
use crate::formats::{Error, ImportReport};
use crate::hierarchy::{Level, Quote, TrunkStatus};
use crate::network::Network;

/// The names of the columns besides the ends, in lower case and with letters only.
const LEVEL: &[&str] = &["level"];
const STATUS: &[&str] = &["status"];
const SETUP: &[&str] = &["setup", "setupcost", "setupprice", "price", "cost"];
const FLOW: &[&str] = &["flow", "flowprice", "flowpermbps"];

impl Source {
    /// The quotes that this table lists, for the towers of `network`, with a warning for each column that is not used.
    pub fn quotes(&self, network: &Network) -> Result<(Vec<Quote>, ImportReport), Error> {
        let [table] = self.tables() else {
            return Err(Error::invalid("the quotes must be a file of one table").in_file(self.path.display()));
        };
        let (options, mut report) = (Options::default(), ImportReport::default());
        let mut ends = Mapping::guess(table, Kind::Demands, &options, &HashSet::new());
        ends.set(Field::Traffic, None);
        let (level, status) = (column(table, LEVEL)?, column(table, STATUS)?);
        let prices = [column(table, SETUP)?, column(table, FLOW)?];
        if !ends.names_ends() || status.or(prices[0]).or(prices[1]).is_none() {
            return Err(
                ends.lacks("quotes need the columns \"from\" and \"to\", and \"status\", \"setup\" or \"flow\"")
            );
        }
        let used = [ends.column(Field::From), ends.column(Field::To), level, status, prices[0], prices[1]];
        for (_, unused) in table.columns.iter().enumerate().filter(|(place, _)| !used.contains(&Some(*place))) {
            report.warn(format!("the column {} of {} is not used", quoted(&unused.name), table.title()));
        }
        let mut quotes = pairs(&ends, network)?;
        for (quote, row) in quotes.iter_mut().zip(table.rows()) {
            let levels = Level::ALL.map(|level| (level.name(), Some(level)));
            quote.level = choice(table, row, level, &[levels[0], levels[1], ("both", None)])?.flatten();
            quote.status = choice(table, row, status, &TrunkStatus::ALL.map(|it| (it.name(), it)))?.unwrap_or_default();
        }
        // Each price is read as a table's one figure, so that both help to tell the decimal mark.
        let [setups, flows] = prices.map(|column| {
            let mut mapping = ends.over(table);
            mapping.set(Field::Traffic, column);
            mapping
        });
        for (mapping, is_setup) in [(&setups, true), (&flows, false)] {
            let cells = Cells::new(mapping, &[&setups, &flows], &options, &mut report)?;
            for (quote, row) in quotes.iter_mut().zip(table.rows()) {
                *(if is_setup { &mut quote.setup } else { &mut quote.flow }) = price(&cells, row, &network.currency)?;
            }
        }
        let mut first_rows = HashMap::new();
        for (quote, row) in quotes.iter().zip(table.rows()) {
            quote.check().map_err(|cause| row.invalid(cause))?;
            if let Some(first) = first_rows.insert(quote.subject(), row.number()) {
                return Err(row.invalid(format!("{} {first} is for the same sites and level", table.noun)));
            }
        }
        if quotes.is_empty() { Err(table.blame(Error::invalid("it lists no quotes"))) } else { Ok((quotes, report)) }
    }
}

fn column(table: &Table, names: &[&str]) -> Result<Option<usize>, Error> {
    let name = |column: usize| &table.columns[column].name;
    let letters = |column: usize| name(column).to_lowercase().replace(|it: char| !it.is_alphanumeric(), "");
    let mut found = (0..table.columns.len()).filter(|&column| names.contains(&letters(column).as_str()));
    match (found.next(), found.next()) {
        (Some(a), Some(b)) => {
            let [a, b] = [a, b].map(|column| quoted(name(column)));
            Err(table.blame(Error::invalid(format!("the columns {a} and {b} mean the same; remove one"))))
        }
        (only, _) => Ok(only),
    }
}

/// A quote for each row, with only its ends.
fn pairs(mapping: &Mapping, network: &Network) -> Result<Vec<Quote>, Error> {
    let names = Names::new(&network.towers, mapping);
    let id = |row: Row, end: Field| {
        let cell = mapping.column(end).and_then(|column| row.get(column));
        let text = cell.ok_or_else(|| row.invalid("one end of the trunk is missing"))?.text;
        let unknown = || row.invalid(format!("no tower has the id {}{}", quoted(text), names.advice(text)));
        names.find(text).map(|(tower, _)| &network.towers[tower].id).ok_or_else(unknown)
    };
    mapping.table.rows().map(|row| Ok(Quote::new(id(row, Field::From)?, id(row, Field::To)?))).collect()
}

fn choice<T: Copy>(table: &Table, row: Row, column: Option<usize>, words: &[(&str, T)]) -> Result<Option<T>, Error> {
    let Some(cell) = column.and_then(|column| row.get(column)) else { return Ok(None) };
    words.iter().find(|(word, _)| word.eq_ignore_ascii_case(cell.text)).map(|it| Some(it.1)).ok_or_else(|| {
        let words = words.iter().map(|it| it.0).collect::<Vec<_>>().join(", ");
        row.invalid(format!("{} {} is none of {words}", table.columns[cell.column].name, quoted(cell.text)))
    })
}

fn price<'a>(cells: &Cells<'a, '_>, row: Row<'a>, currency: &str) -> Result<Option<f64>, Error> {
    let Some(cell) = cells.given(row, Field::Traffic) else { return Ok(None) };
    match cells.number(row, cell, Field::COST)? {
        (_, Some(unit)) if !currency.is_empty() && !same_currency(currency, unit.currency()) => {
            Err(cells.fault(row, cell, format!("is not in {currency}, as the network's costs are")))
        }
        (figure, unit) => Ok(Some(unit.map_or(figure, |unit| unit.apply(figure)) + 0.0)),
    }
}
