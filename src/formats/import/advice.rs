//! The columns that may hold what a file seems to lack, each with the flags that would read it.

use super::heading::{ATTRIBUTE_PREFIX, has_word, tokens};
use super::numbers::Written;
use super::values::{self, is_key, mostly};
use super::{Field, Mapping, Quantity, Unit};
use crate::formats::Error;
use crate::formats::text::quoted;

const COLUMNS_NAMED: usize = 3;
/// Things whose number tells a tower's traffic.
const COUNTED: &str = "clients subscribers subs customers users households homes premises dwellings population \
                       inhabitants residents students pupils cpes einwohner haushalte kunden";
/// A load or a speed of these is no traffic.
const OTHER_THINGS: &str = "cpu loadavg memory wind ice snow power battery channel frequency freq";
/// Money that is not paid once for fibre.
const OTHER_SUMS: &str = "revenue income arpu rent lease opex monthly annual yearly prize value";

/// As it must be typed.
fn shell_word(text: &str) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || "_-./=#".contains(letter);
    if text.chars().all(is_plain) && !(text.starts_with('#') && text.contains('=')) {
        text.into()
    } else {
        format!("'{}'", text.replace('\'', "'\\''"))
    }
}

impl Mapping<'_> {
    /// The flag that takes a field from a column.
    pub(super) fn column_flag(&self, field: Field, column: usize) -> String {
        format!("--column {}={}", field.name(), shell_word(&self.flag_name(column)))
    }

    /// The flag, in brackets, that leaves out the rows with this text.
    pub(super) fn filter_flag(&self, column: usize, text: &str) -> String {
        format!("(--where {})", shell_word(&format!("{}!={text}", self.flag_name(column))))
    }

    /// The same for the rows with any text.
    pub(super) fn empty_flag(&self, column: usize) -> String {
        format!("(--where {})", shell_word(&format!("{}=", self.flag_name(column))))
    }

    /// What a flag calls a column.
    fn flag_name(&self, column: usize) -> String {
        if self.table.is_headerless { format!("#{}", column + 1) } else { self.table.columns[column].name.clone() }
    }

    /// The flags for the columns whose values look like these fields, if the first of them is among those.
    fn flags_by_values(&self, wanted: &[Field]) -> Option<String> {
        let fields = values::names(self.table).into_iter().map(|name| Field::named(&name?.replace(' ', "-")).ok());
        let found = fields
            .enumerate()
            .filter_map(|(column, field)| Some((field.filter(|field| wanted.contains(field))?, column)));
        let flags: Vec<String> = found.map(|(field, column)| self.column_flag(field, column)).collect();
        (!flags.is_empty()).then(|| flags.join(" "))
    }

    /// The flags that would read this table as links, if its values look like that.
    pub(super) fn flags_for_ends(&self) -> Option<String> {
        self.flags_by_values(&[Field::From, Field::To, Field::FromX, Field::FromY, Field::ToX, Field::ToY])
    }

    /// For towers with no positions, where columns look as if they held those.
    pub(super) fn advice_on_positions(&self) -> Option<String> {
        let flags = self.flags_by_values(&[Field::X, Field::Y])?;
        Some(format!("the towers have no positions; if two columns hold them, choose those ({flags})"))
    }

    /// The error for towers that nothing names.
    pub(super) fn lacks_id(&self, has_links: bool) -> Error {
        let choice = "call one \"id\", or choose it (--column id=NAME)";
        let is_unknown = !self.table.is_headerless && self.headings.iter().all(Option::is_none);
        let choice =
            if is_unknown { &format!("{choice}; if the first row is data, say so (--header-row 0)") } else { choice };
        self.lacks(&match (has_links, self.flags_for_ends()) {
            (true, _) => format!("there is no id column; {choice}"),
            (_, Some(flags)) => format!("there is no id column, and the rows look like links; choose their ends ({flags})"),
            _ => format!("there is no id column; {choice}; if the rows are links, choose their ends (--column from=NAME --column to=NAME)"),
        })
    }

    /// The end of a sentence on an id that is missing or repeated; empty if only the file can be mended.
    pub(super) fn advice_on_id(&self, links: Option<&Mapping>) -> String {
        let table = self.table;
        let is_label = |column| {
            mostly(table, column, |text| text.len() < 50 && Written::parse(text).is_none_or(|own| !own.unit.is_empty()))
        };
        let key =
            (0..table.columns.len()).find(|&column| !self.is_used(column) && is_label(column) && is_key(table, column));
        match (links, self.flags_for_ends(), key) {
            (Some(links), ..) if links.names_ends() && links.table.row_count() > 0 => String::new(),
            (None, Some(flags), _) => format!("; if the rows are links, choose their ends ({flags})"),
            (.., Some(key)) => {
                format!(
                    "; if {} tells the towers apart, choose it ({})",
                    quoted(&table.columns[key].name),
                    self.column_flag(Field::Id, key)
                )
            }
            _ if self.has_positions() => "; if each row is a tower of its own, number them (--column id=)".into(),
            _ => String::new(),
        }
    }

    /// The end of a sentence on a figure that is assumed throughout; empty if no column could hold it. With it
    /// comes the column that most likely holds the figure itself.
    pub(super) fn advice_on(&self, field: Field) -> (String, Option<String>) {
        let table = self.table;
        let is_free = |&column: &usize| {
            !self.is_used(column)
                && !self.refused.contains(&column)
                && !table.columns[column].name.starts_with(ATTRIBUTE_PREFIX)
                && mostly(table, column, |text| Written::parse(text).is_some_and(|own| !Unit::is_frequency(&own.unit)))
        };
        let named = |fits: &dyn Fn(&str) -> bool| -> Vec<usize> {
            let fitting = (0..table.columns.len()).filter(|&column| fits(&table.columns[column].name));
            fitting.filter(is_free).take(COLUMNS_NAMED).collect()
        };
        let list = |columns: &[usize]| {
            columns.iter().map(|&column| quoted(&table.columns[column].name)).collect::<Vec<_>>().join(" or ")
        };
        let counts_people =
            |name: &str| field == Field::LOAD && has_word(name, COUNTED) && !hints_at(name, Field::COST);
        let (holders, counts) = (named(&|name| hints_at(name, field)), named(&counts_people));
        let mut advice = String::new();
        if let Some(&first) = holders.first() {
            advice +=
                &format!("; if {} holds it, choose that column ({})", list(&holders), self.column_flag(field, first));
        }
        if let Some(&first) = counts.iter().find(|column| !holders.contains(column)) {
            let (name, flag) = (list(&[first]), self.column_flag(field, first));
            advice += &format!("; it can be estimated as {name} times a rate ({flag} --scale load=N)");
        }
        (advice, holders.first().map(|&first| self.flag_name(first)))
    }
}

/// Whether a name that means nothing as a whole has a word for this field, or a unit of it.
fn hints_at(name: &str, field: Field) -> bool {
    let (words, lower) = (tokens(name), name.to_lowercase());
    let is_rate = |word: &str| word.len() > 3 && Unit::parse(word, Quantity::Rate).is_some();
    let has_rate = lower.split([' ', '_', '(', ')', '[', ']']).any(is_rate) || words.iter().any(|word| is_rate(word));
    let stems: &[&str] = match field {
        Field::LOAD => &["load", "demand", "traffic", "throughput"],
        Field::CAPACITY => &["capacity", "bandwidth", "speed", "throughput"],
        Field::COST => &["cost", "capex", "price"],
        _ => &[field.name()],
    };
    let has_stem = stems.iter().any(|stem| lower.contains(stem));
    if field.quantity() != Some(Quantity::Rate) {
        let in_brackets = name.split(['(', ')', '[', ']']).nth(1).and_then(|unit| Unit::parse(unit, Quantity::Money));
        let is_sum = in_brackets.is_some_and(|unit| !unit.currency().is_empty()) && !has_word(name, OTHER_SUMS);
        return has_stem || field == Field::COST && is_sum;
    }
    // What a tower's backhaul can carry is not what the tower offers.
    let is_limit = field == Field::LOAD && has_word(name, "backhaul capacity");
    let is_use = field == Field::CAPACITY && has_word(name, "traffic load usage demand");
    let is_other = Unit::is_frequency(name) || has_word(name, OTHER_THINGS) || !has_rate && Unit::is_foreign(name);
    (has_stem || has_rate) && !is_limit && !is_use && !is_other
}
