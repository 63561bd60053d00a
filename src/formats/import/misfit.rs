//! Why a column cannot be what its name suggests.
//!
//! Such a column is kept as text, with a warning. Other programs use the names `class`, `options`, `prize` and
//! `setup_cost` for other things, so a cell that does not fit is an error only in the clean form, or in `options` that
//! hold a list or an `inf`. A `class` in which no cell fits is text even there.

use super::angles::{parse_line, parse_pair};
use super::cells::{choices, names_fibre, parse_flag, unit_in_cell};
use super::heading::{Heading, has_word, tokens};
use super::numbers::{Written, is_missing};
use super::upgrades::are_options;
use super::{Crs, Decimal, Field, Kind, Mapping, Quantity, Unit};
use crate::formats::table::Origin;
use crate::formats::text::quoted;
use crate::network::Figure;

/// How many cells decide whether a column can be what its name says.
pub(super) const SAMPLE: usize = 100;
/// The widths of radio channels in MHz that are no usual rate in Mbit/s.
pub(super) const ODD_WIDTHS: [f64; 16] =
    [1.75, 3.5, 3.75, 7.0, 13.75, 14.0, 27.5, 28.0, 29.65, 55.0, 56.0, 59.3, 62.5, 112.0, 224.0, 2160.0];
/// Those that may be either.
pub(super) const ROUND_WIDTHS: [f64; 11] = [5.0, 10.0, 20.0, 25.0, 30.0, 40.0, 50.0, 60.0, 80.0, 110.0, 160.0];
/// Those of the millimetre bands, which are usual rates too.
const WIDE_WIDTHS: [f64; 7] = [125.0, 250.0, 500.0, 750.0, 1000.0, 1500.0, 2000.0];

fn number(text: &str) -> Option<f64> {
    Written::parse(text).and_then(|written| written.value(Decimal::Point).or(written.value(Decimal::Comma)))
}

impl Mapping<'_> {
    /// The reason is empty where it needs no word. One with the clean form's name always fits, so faults in it are errors.
    pub(super) fn misfit(&self, field: Field, column: usize) -> Option<&'static str> {
        let heading = self.headings[column].as_ref();
        let (remark, unit) = (heading.map_or("", |heading| heading.remark.as_str()), self.stated_unit(field, column));
        let is_other_unit = Unit::is_any(remark) && unit.is_none();
        if field.has_default() && (is_other_unit || field == Field::COST && Unit::is_foreign(remark)) {
            return Some("its unit does not fit");
        } else if field == Field::LOAD && unit.is_none() && self.is_processor_load(column) {
            return Some("it looks like the load of a processor");
        } else if field == Field::CAPACITY && self.is_channel_width(column) == Some(true) {
            return Some("it looks like the width of a channel in MHz");
        }
        let is_clean_name = self.table.columns[column].name.eq_ignore_ascii_case(field.name());
        let is_structured = matches!(self.table.origin, Origin::Structured(_));
        let is_share =
            |text: &str| number(text).is_some_and(|figure| figure <= 1.0 || text.contains('%') || unit.is_some());
        let is_pair = |text: &str| parse_pair(text).is_some() && text.contains(['.', '°', '[', '(', ';']);
        let (fits, why): (&dyn Fn(&str) -> bool, _) = match field {
            // A label that every row has is a category.
            Field::Id | Field::Name if heading.is_some_and(Heading::is_name) && !is_clean_name => {
                let is_category =
                    self.table.cells_of(column).nth(2).is_some() && self.table.values_of(column, 2).len() == 1;
                return is_category.then_some("");
            }
            Field::Position | Field::FromPosition | Field::ToPosition => (&is_pair, ""),
            Field::From | Field::To if heading.is_some_and(Heading::is_host) => (&|text| !is_pair(text), ""),
            Field::Line => (&|text| parse_line(text).is_some(), ""),
            Field::LoadUnit | Field::CapacityUnit => (&|text| Unit::parse(text, Quantity::Rate).is_some(), ""),
            Field::Crs => (&|text| Crs::named(text).is_some(), ""),
            Field::Assumed | Field::Estimated => {
                (&|text| text.split(' ').all(|word| Figure::named(word).is_some()), "")
            }
            _ if is_structured && field.quantity() == Some(Quantity::Share) => {
                (&is_share, "its numbers are not from 0 to 1")
            }
            Field::Sink if heading.is_some_and(|heading| heading.is_medium) => {
                return (!self.table.cells_of(column).any(|cell| names_fibre(cell.text))).then_some("");
            }
            _ if is_clean_name => return None,
            _ if field.is_flag() => (&|text| parse_flag(text, field).is_some(), "it does not hold yes or no"),
            Field::Attribute(_) => (
                &|text| Written::parse(text).is_some_and(|written| unit_in_cell(&written, field).is_ok()),
                "it does not hold such numbers",
            ),
            _ => return None,
        };
        let (good, all) =
            self.sample(column).fold((0, 0), |(good, all), text| (good + usize::from(fits(text)), all + 1));
        (2 * good < all || all == 0 && why.is_empty()).then_some(why)
    }

    /// The same for what a file need not have, where every cell must fit. In the clean form a slip is an error.
    pub(super) fn optional_misfit(&self, field: Field, column: usize) -> Option<String> {
        let (table, attribute, unit) = (self.table, field.attribute(), self.stated_unit(field, column));
        let fits = |text: &str| match attribute {
            None => are_options(text),
            Some(it) if field.quantity().is_none() => it.choice_named(text).is_some(),
            Some(it) => {
                Written::parse(text).and_then(|written| unit_in_cell(&written, field).ok()).is_some_and(|own| {
                    number(text)
                        .is_some_and(|figure| it.check(own.or(unit).unwrap_or(Unit::PLAIN).apply(figure)).is_ok())
                })
            }
        };
        let mut texts = table.cells_of(column).map(|cell| cell.text).filter(|text| !is_missing(text));
        let keys: &[Field] = if self.kind == Kind::Towers { &[Field::Id] } else { &[Field::From, Field::To] };
        let is_clean = !matches!(table.origin, Origin::Structured(_))
            && table.name.eq_ignore_ascii_case(self.kind.noun())
            && table.columns[column].name.to_lowercase().replace([' ', '-'], "_").starts_with(field.name())
            && keys.iter().all(|key| table.column_named(key.name()).is_some());
        // Many operators have classes of their own.
        let is_meant = is_clean && (field.quantity().is_some() || texts.clone().any(fits));
        // A lone `10:30` may be a time, but nothing else looks like a list of options.
        let is_list = |text: &str| (text.contains('|') || text.starts_with("inf:")) && text.contains(':') && fits(text);
        if is_meant || field == Field::Options && texts.clone().any(is_list) {
            return None;
        }
        let wanted = match (attribute, field.quantity()) {
            (None, _) => "pairs of capacity and price, as in 1000:25000|inf:90000".into(),
            (Some(it), None) => choices(it).join(" or "),
            (_, Some(Quantity::Money)) => "an amount of money".into(),
            (Some(it), _) => format!("a possible {}", it.label.to_lowercase()),
        };
        texts.find(|text| !fits(text)).map(|text| format!("{} is not {wanted}", quoted(text)))
    }

    pub(super) fn stated_unit(&self, field: Field, column: usize) -> Option<Unit> {
        self.headings[column].as_ref()?.unit(field.quantity()?)
    }

    fn sample(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.table.cells_of(column).map(|cell| cell.text).filter(|text| !is_missing(text)).take(SAMPLE)
    }

    fn has_column_with(&self, words: &str) -> bool {
        self.table.columns.iter().any(|column| has_word(&column.name, words))
    }

    /// Routers report their `loadavg`, or a small `load` beside their uptime and memory.
    fn is_processor_load(&self, column: usize) -> bool {
        let name = tokens(&self.table.columns[column].name).concat();
        let is_small = || self.sample(column).all(|text| text.parse().is_ok_and(|load: f64| load < 10.0));
        match name.as_str() {
            "loadavg" => true,
            "loadaverage" => is_small(),
            // Our own tables name a cost beside the load.
            "load" => self.has_column_with("uptime memory") && self.table.column_named("cost").is_none() && is_small(),
            _ => false,
        }
    }

    /// Whether a `Bandwidth` with no unit is a radio channel's; nothing where it could be either.
    pub(super) fn is_channel_width(&self, column: usize) -> Option<bool> {
        let is_bare = self.headings[column].as_ref().is_some_and(Heading::is_bandwidth)
            && self.stated_unit(Field::CAPACITY, column).is_none()
            && self.table.column_named("unit").is_none()
            && self.sample(column).next().is_some()
            && self.sample(column).all(|text| Written::parse(text).is_some_and(|written| written.unit.is_empty()));
        if !is_bare {
            return Some(false);
        }
        let is_radio = self.has_column_with("frequency freq band channel modulation emission");
        // Regulators state it in kHz or Hz too.
        let scales: &[f64] = if is_radio { &[1.0, 1e3, 1e6] } else { &[1.0] };
        let is_among = |text: &str, widths: &[f64]| {
            number(text).is_some_and(|figure| scales.iter().any(|scale| widths.contains(&(figure / scale))))
        };
        let all_among =
            |lists: &[&[f64]]| self.sample(column).all(|text| lists.iter().any(|list| is_among(text, list)));
        let (odd, all) =
            (self.sample(column).filter(|text| is_among(text, &ODD_WIDTHS)).count(), self.sample(column).count());
        let are_usual = all_among(&[&ODD_WIDTHS, &ROUND_WIDTHS]);
        let is_telling = odd > 0 && all_among(&[&ODD_WIDTHS, &ROUND_WIDTHS, &WIDE_WIDTHS]) || 2 * odd > all;
        if is_radio && (are_usual || odd > 0) || is_telling && all > 1 {
            Some(true)
        } else {
            (!is_radio && !are_usual).then_some(false)
        }
    }
}
