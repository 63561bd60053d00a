//! A part of a report, in no format yet: the HTML page and the workbook each lay it out in their own way.

use super::figures;
use crate::formats::records::{Records, Value};

/// A heading in the HTML report, and a sheet in the workbook.
#[derive(Clone, Debug, Default)]
pub(crate) struct Section {
    /// It names a sheet too: at most 31 letters, and none of `[]:*?/\`.
    pub title: &'static str,
    pub sentences: Vec<String>,
    /// The page shows its first rows, so the ones that matter come first. It may have no columns.
    pub table: Table,
    /// Only the page shows it.
    pub plot: Option<Plot>,
}

/// Lines through points. A series of one point is a dot.
#[derive(Clone, Debug)]
pub(crate) struct Plot {
    /// The name and the unit of x, then of y.
    pub axes: [(&'static str, Unit); 2],
    pub series: Vec<(String, Vec<[f64; 2]>)>,
}

/// Named columns of equal length.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    pub columns: Vec<Column>,
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub name: String,
    /// `None` for text.
    pub unit: Option<Unit>,
    pub cells: Vec<Value<'static>>,
}

/// What a number measures, and so how it is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Count,
    /// Shown with two decimals.
    Number,
    Money,
    /// Mbit/s.
    Traffic,
    MoneyPerTraffic,
    /// 1 is 100%.
    Share,
    /// A share that is rounded up.
    Gap,
    Score,
    Seconds,
    Metres,
    Gigahertz,
    Decibels,
    Degrees,
}

impl Unit {
    /// A figure with no unit after it, but for a percentage.
    pub fn show(self, figure: f64) -> String {
        match self {
            Self::Count | Self::Metres => figures::rounded(figure, 0),
            Self::Money | Self::Traffic | Self::MoneyPerTraffic => figures::brief(figure),
            Self::Gigahertz => figures::rounded(figure, 1),
            Self::Decibels => format!("{figure:.1}"),
            Self::Number => format!("{figure:.2}"),
            Self::Seconds if figure < 0.01 => "< 0.01".into(),
            Self::Seconds => format!("{figure:.2}"),
            Self::Share => figures::percent(figure),
            Self::Gap if figure == 0.0 => "0%".into(),
            Self::Gap => figures::percent_up(figure),
            Self::Score => format!("{figure:.4}"),
            Self::Degrees => format!("{figure:.5}"),
        }
    }

    /// A difference, with its sign.
    pub fn show_change(self, change: f64) -> String {
        let size = match self {
            Self::Share | Self::Gap => format!("{} pts", figures::rounded(100.0 * change.abs(), 1)),
            _ => self.show(change.abs()),
        };
        let is_nothing = !size.contains(|digit| matches!(digit, '1'..='9'));
        if is_nothing { "±0".into() } else { format!("{}{size}", if change < 0.0 { '−' } else { '+' }) }
    }

    /// A name with this unit after it, as in "Cost (EUR)".
    pub fn heading(self, name: &str, currency: &str) -> String {
        let unit = match self {
            Self::Money | Self::MoneyPerTraffic => currency,
            Self::Traffic => "Mbit/s",
            Self::Seconds => "s",
            Self::Metres => "m",
            Self::Gigahertz => "GHz",
            Self::Decibels => "dB",
            _ => "",
        };
        if unit.is_empty() { name.into() } else { format!("{name} ({unit})") }
    }
}

impl Column {
    pub fn heading(&self, currency: &str) -> String {
        self.unit.map_or_else(|| self.name.clone(), |unit| unit.heading(&self.name, currency))
    }

    /// Its name for programs, as in `traffic_taken_mbps`.
    pub fn key(&self) -> String {
        let suffix = match self.unit {
            Some(Unit::Traffic) => "_mbps",
            Some(Unit::Gigahertz) => "_ghz",
            Some(Unit::Decibels) => "_db",
            _ => "",
        };
        self.name.to_lowercase().replace([' ', '-'], "_") + suffix
    }
}

impl Table {
    pub fn texts(self, name: &str, cells: impl IntoIterator<Item: Into<String>>) -> Self {
        self.with(name, None, cells.into_iter().map(|text| Value::text(text.into())))
    }

    /// Each cell is an `f64`, or an `Option` of one.
    pub fn numbers(self, name: &str, unit: Unit, cells: impl IntoIterator<Item: Into<Option<f64>>>) -> Self {
        let cell = |figure: Option<f64>| figure.filter(|figure| figure.is_finite()).map_or(Value::Empty, Value::Number);
        self.with(name, Some(unit), cells.into_iter().map(|figure| cell(figure.into())))
    }

    fn with(mut self, name: &str, unit: Option<Unit>, cells: impl Iterator<Item = Value<'static>>) -> Self {
        self.columns.push(Column { name: name.into(), unit, cells: cells.collect() });
        debug_assert!(self.columns.iter().all(|column| column.cells.len() == self.rows()));
        self
    }

    pub fn beside(mut self, other: Self) -> Self {
        self.columns.extend(other.columns);
        self
    }

    /// Only these rows, in this order.
    pub fn rows_at(mut self, rows: &[usize]) -> Self {
        self.columns.iter_mut().for_each(|it| it.cells = rows.iter().map(|&row| it.cells[row].clone()).collect());
        self
    }

    pub fn rows(&self) -> usize {
        self.columns.first().map_or(0, |column| column.cells.len())
    }

    /// For the writers in `formats`, with each column called as `name_of` says.
    pub(super) fn records(&self, name: &'static str, name_of: impl Fn(&Column) -> String) -> Records<'_> {
        let mut records = Records::new(name, self.rows());
        self.columns.iter().for_each(|column| records.add(&name_of(column), |row| column.cells[row].clone()));
        records
    }
}
