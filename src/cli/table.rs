//! Rows of text, as CSV or as Markdown.

use std::io::{self, Write};

use super::output::printable;
use crate::formats::spreadsheet_text;

#[derive(Debug)]
pub(super) struct Table {
    /// The first is the heading.
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(heading: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { rows: vec![heading.into_iter().map(Into::into).collect()] }
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = String>) {
        self.rows.push(row.into_iter().collect());
    }

    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut writer = csv::Writer::from_writer(out);
        for row in &self.rows {
            writer.write_record(row.iter().map(|cell| spreadsheet_text(cell).into_owned()))?;
        }
        writer.flush()
    }

    /// The columns are padded, so that it reads well on a terminal too. Figures stand to the right.
    pub fn markdown(&self) -> String {
        let rows: Vec<Vec<String>> =
            self.rows.iter().map(|row| row.iter().map(|cell| escape(cell)).collect()).collect();
        let columns = 0..rows[0].len();
        let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).fold(3, usize::max);
        let is_figure = |column: usize| rows[1..].iter().all(|row| !row[column].starts_with(char::is_alphabetic));
        let shapes: Vec<(usize, bool)> = columns.map(|column| (width(column), is_figure(column))).collect();
        let rule = shapes.iter().map(|&(width, right)| "-".repeat(width - 1) + if right { ":" } else { "-" }).collect();
        let line = |row: &Vec<String>| {
            let cells = row.iter().zip(&shapes).map(|(cell, &(width, right))| match right {
                true => format!(" {cell:>width$} |"),
                false => format!(" {cell:width$} |"),
            });
            format!("|{}\n", cells.collect::<String>())
        };
        [&rows[0], &rule].into_iter().chain(&rows[1..]).map(line).collect()
    }
}

/// A network's name stays text.
fn escape(cell: &str) -> String {
    let mut escaped = String::new();
    for letter in printable(cell).chars() {
        escaped.extend("\\|*_`<[&".contains(letter).then_some('\\').into_iter().chain([letter]));
    }
    escaped
}

/// The items that have equal keys, in the order that the keys first come.
pub(super) fn group_by<T, K: PartialEq>(items: impl IntoIterator<Item = T>, key: impl Fn(&T) -> K) -> Vec<(K, Vec<T>)> {
    let mut groups: Vec<(K, Vec<T>)> = Vec::new();
    for item in items {
        let key = key(&item);
        match groups.iter_mut().rev().find(|(known, _)| *known == key) {
            Some((_, group)) => group.push(item),
            None => groups.push((key, vec![item])),
        }
    }
    groups
}

pub(super) fn mean<T>(items: &[T], figure: impl Fn(&T) -> f64) -> f64 {
    items.iter().map(figure).sum::<f64>() / items.len() as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text_in_both_forms() {
        let mut table = Table::new(["network", "k"]);
        table.push(["=a|<b>".into(), "12".into()]);
        table.push(["c".into(), "5".into()]);
        assert_eq!(
            table.markdown(),
            "| network  |   k |\n| -------- | --: |\n| =a\\|\\<b> |  12 |\n| c        |   5 |\n"
        );
        let mut csv = Vec::new();
        table.write_csv(&mut csv).unwrap();
        assert_eq!(csv, b"network,k\n'=a|<b>,12\nc,5\n");
    }
}
