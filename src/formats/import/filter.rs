//! A user's conditions on rows, such as `status=Active`.

use super::{Layout, Mapping};
use crate::formats::Error;
use crate::formats::table::Row;
use crate::formats::text::quoted;

/// Keeps the rows whose cell in a column is a value, or those where it is not.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Filter {
    /// A name, or `#3` for the third.
    pub column: String,
    /// Empty for an empty cell.
    pub value: String,
    pub is_negated: bool,
}

impl Filter {
    /// From `COLUMN=VALUE` or `COLUMN!=VALUE`.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let (column, value) =
            text.split_once('=').ok_or_else(|| Error::invalid("it must be COLUMN=VALUE or COLUMN!=VALUE"))?;
        let (column, is_negated) = column.strip_suffix('!').map_or((column, false), |column| (column, true));
        match column.trim() {
            "" => Err(Error::invalid("it needs a column's name, or its number as in #3, before the =")),
            column => Ok(Self { column: column.into(), value: value.trim().into(), is_negated }),
        }
    }

    /// Letter case does not count, nor the zeros after a number's point.
    fn is_value(&self, text: &str) -> bool {
        let lower = |text| str::chars(text).flat_map(char::to_lowercase);
        let is_same_number = || text.parse::<f64>().is_ok_and(|number| self.value.parse() == Ok(number));
        lower(text).eq(lower(&self.value)) || (text.contains('.') || self.value.contains('.')) && is_same_number()
    }

    /// A number means the tables without a header, where there are any.
    fn column_in(&self, mapping: &Mapping, layout: &Layout) -> Option<usize> {
        let is_for_others = self.column.starts_with('#')
            && !mapping.table.is_headerless
            && layout.mappings().any(|other| other.table.is_headerless);
        mapping.table.column_named(&self.column).filter(|_| !is_for_others)
    }
}

/// The filters that concern one table, each with its column.
pub(super) struct Filters<'f>(Vec<(usize, &'f Filter)>);

impl<'f> Filters<'f> {
    pub fn on(mapping: &Mapping, layout: &Layout, filters: &'f [Filter]) -> Self {
        Self(filters.iter().filter_map(|filter| Some((filter.column_in(mapping, layout)?, filter))).collect())
    }

    /// A row must pass in every column. Where several values are wanted in one column, any of them will do.
    pub fn keep(&self, row: Row) -> bool {
        let holds =
            |&(column, filter): &(usize, &Filter)| filter.is_value(row.get(column).map_or("", |cell| cell.text));
        self.0.iter().all(|own| match own.1.is_negated {
            true => !holds(own),
            false => self.0.iter().any(|other| other.0 == own.0 && !other.1.is_negated && holds(other)),
        })
    }

    /// Whether the user asks for certain values of this column.
    pub fn want(&self, column: usize) -> bool {
        self.0.iter().any(|(own, filter)| *own == column && !filter.is_negated)
    }

    /// Those whose value no row has, which may be a slip, each with the values that there are.
    pub fn misses(&self, mapping: &Mapping) -> Vec<String> {
        let table = mapping.table;
        let is_missed = |&&(column, filter): &&(usize, &Filter)| {
            table.row_count() > 0
                && !table.rows().any(|row| filter.is_value(row.get(column).map_or("", |cell| cell.text)))
        };
        let words = |&(column, filter): &(usize, &Filter)| {
            let values: Vec<String> = table.values_of(column, 9).into_iter().map(quoted).collect();
            let found = match values.len() {
                0 => "it is empty".into(),
                9 => format!("it holds {}, …", values[..8].join(", ")),
                _ => format!("it holds {}", values.join(", ")),
            };
            let (value, name) = (quoted(&filter.value), quoted(&table.columns[column].name));
            format!("no row of {} has {value} in {name}; {found}", table.title())
        };
        self.0.iter().filter(is_missed).map(words).collect()
    }
}

/// Refuses a filter on a column that no table has.
pub(super) fn check(layout: &Layout, filters: &[Filter]) -> Result<(), Error> {
    let is_lost = |filter: &&Filter| layout.mappings().all(|mapping| filter.column_in(mapping, layout).is_none());
    match filters.iter().find(is_lost).zip(layout.mappings().find(|mapping| mapping.table.row_count() > 0)) {
        Some((filter, any)) => Err(any.lacks(&format!("there is no column {} to filter by", quoted(&filter.column)))),
        None => Ok(()),
    }
}
