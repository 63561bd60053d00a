//! A row's cells as figures, flags and positions.
//!
//! One decimal mark holds for a whole table, and a number such as `2,5` proves it. Where every number could be either,
//! as `1.234` could, a comma-separated file has a decimal point. Other tables follow their coordinates or the table
//! beside them, with a warning. A file with semicolons and no such clue is refused until the user says.

use std::collections::BTreeSet;

use super::heading::{ATTRIBUTE_PREFIX, has_word, tokens};
use super::numbers::{Evidence, Written, is_missing};
use super::{Decimal, Field, Mapping, Options, Quantity, Unit, scales};
use crate::formats::table::{Cell, Origin, Row};
use crate::formats::text::quoted;
use crate::formats::{Error, ErrorKind, ImportReport};
use crate::network::{Attribute, Attributes, Bandwidth, Figure, HasFigures, InvalidValue, Provenance};

pub(super) const ROUNDED: &str = "a figure finer than 0.001 Mbit/s was rounded";

/// Reads the cells of one table.
pub(super) struct Cells<'a, 'r> {
    pub mapping: &'a Mapping<'a>,
    pub report: &'r mut ImportReport,
    /// What the costs have named so far.
    pub currency: &'static str,
    pub decimal: Decimal,
    is_kept: Vec<bool>,
    /// Each scaled field with its rate, and the attribute that keeps its numbers.
    scaled: Vec<(Field, f64, String)>,
}

pub(super) fn parse_flag(text: &str, field: Field) -> Option<bool> {
    let word = text.trim_end_matches('.').to_lowercase();
    let is_among = |words: &str| words.split(' ').any(|known| known == word);
    let number = word.replace(',', ".").parse::<f64>().ok();
    if number == Some(1.0) || is_among("yes y x true t ja j wahr oui vrai si sí sim ✓ ✔") || word == field.name() {
        Some(true)
    } else if number == Some(0.0) || is_among("no n false f nein falsch non faux não") || is_missing(text) {
        Some(false)
    } else if field == Field::Sink && (is_among("existing") || names_fibre(text)) {
        Some(true)
    } else {
        (field == Field::Sink && is_among("microwave mw radio wireless satellite vsat copper dsl")).then_some(false)
    }
}

/// Whether a text names fibre that is there, as `Fibre optic` does and `Fibre planned` does not.
pub(super) fn names_fibre(text: &str) -> bool {
    let fibre = "fibre fiber fibra glasfaser ftth fttp fttb gpon fo";
    let beside = "optic optics optical optique óptica ótica dark leased own owned cable";
    has_word(text, fibre) && tokens(text).iter().all(|word| has_word(word, fibre) || has_word(word, beside))
}

/// The unit beside a number, if there is one; an error if those words are not a unit of the field.
pub(super) fn unit_in_cell(written: &Written, field: Field) -> Result<Option<Unit>, ()> {
    match field.quantity() {
        Some(quantity) if !written.unit.is_empty() => Unit::parse(&written.unit, quantity).map(Some).ok_or(()),
        _ => Ok(None),
    }
}

/// What a table's numbers show of its decimal mark: the first cell of each sort.
#[derive(Default)]
struct Survey<'a> {
    /// By mark: point, then comma.
    proofs: [Option<(Row<'a>, &'a str)>; 2],
    /// Degrees are often pasted in from a map, with a mark of their own, so they only hint.
    hints: [bool; 2],
    either: Option<(Row<'a>, &'a str, Decimal)>,
}

impl<'a> Survey<'a> {
    fn of(mapping: &Mapping<'a>) -> Self {
        let fields = mapping.kind.fields().iter().chain(&[Field::Traffic]).filter(|field| field.quantity().is_some());
        // A spreadsheet leaves the numbers inside a text as they are, whatever its own mark.
        let fields = fields.filter(|&&field| field != Field::Options && !field.is_lenient());
        let columns: Vec<(Field, usize)> = fields.filter_map(|&field| Some((field, mapping.column(field)?))).collect();
        let mut survey = Self::default();
        for (row, &(field, column)) in mapping.table.rows().flat_map(|row| columns.iter().map(move |each| (row, each)))
        {
            let Some(Cell { text, is_number: false, .. }) = row.get(column) else { continue };
            let (point, comma) = (text.contains('.'), text.contains(','));
            if mapping.unit(field) == Some(Unit::DEGREES) {
                survey.hints = [survey.hints[0] || point, survey.hints[1] || comma];
            } else if comma || point && (survey.proofs[0].is_none() || text.parse::<f64>().is_err()) {
                match Written::parse(text).map_or(Evidence::None, |written| written.evidence()) {
                    Evidence::Proves(mark) => drop(survey.proofs[mark as usize].get_or_insert((row, text))),
                    Evidence::Either(mark) => drop(survey.either.get_or_insert((row, text, mark))),
                    Evidence::None => {}
                }
            }
        }
        survey
    }

    fn proven(&self) -> Option<Decimal> {
        only(self.proofs.map(|proof| proof.is_some()))
    }
}

fn only(marks: [bool; 2]) -> Option<Decimal> {
    match marks {
        [true, false] => Some(Decimal::Point),
        [false, true] => Some(Decimal::Comma),
        _ => None,
    }
}

/// One mark for a whole table: by its own numbers, else by the tables beside it, else by its separator.
fn decide_decimal(mapping: &Mapping, others: &[&Mapping], report: &mut ImportReport) -> Result<Decimal, Error> {
    const WAY_OUT: &str = "choose the decimal mark (--decimal point or --decimal comma)";
    let survey = Survey::of(mapping);
    if let [Some(point), Some(comma)] = survey.proofs {
        let ((first, a), (second, b)) =
            if point.0.number() <= comma.0.number() { (point, comma) } else { (comma, point) };
        let (a, b, noun, number) = (quoted(a), quoted(b), mapping.table.noun, first.number());
        let cause = format!("{b} and {a} in {noun} {number} have different decimal marks; write all numbers one way");
        return Err(second.blame(Error::new(ErrorKind::Ambiguous, cause)));
    }
    let (None, Some((row, text, mark))) = (survey.proven(), survey.either) else {
        return Ok(survey.proven().unwrap_or(Decimal::Point));
    };
    let origin = mapping.table.origin;
    if mark == Decimal::Point && matches!(origin, Origin::Delimited(b',') | Origin::Structured(_)) && !survey.hints[1] {
        return Ok(Decimal::Point);
    }
    let alike = others.iter().filter(|other| other.table.origin == origin).map(|other| Survey::of(other));
    let by_others = || alike.into_iter().find_map(|other| other.proven().or(only(other.hints)));
    let by_custom = match (origin, mark) {
        (Origin::Delimited(b','), _) | (Origin::Delimited(b'\t' | b'|') | Origin::Sheet, Decimal::Point) => {
            Some(Decimal::Point)
        }
        _ => None,
    };
    let Some(decimal) = only(survey.hints).or_else(by_others).or(by_custom) else {
        let cause = format!("in {} the {} may set off thousands or decimals; {WAY_OUT}", quoted(text), mark.name());
        return Err(row.blame(Error::new(ErrorKind::Ambiguous, cause)));
    };
    let figure = Written::parse(text).and_then(|written| written.value(decimal)).unwrap_or_default();
    report.warn_at(&format!("{} was read as {figure}; if that is wrong, {WAY_OUT}", quoted(text)), || row.place());
    Ok(decimal)
}

impl<'a, 'r> Cells<'a, 'r> {
    /// `all` are the import's tables, this one among them.
    pub fn new(
        mapping: &'a Mapping<'a>,
        all: &[&Mapping],
        options: &Options,
        report: &'r mut ImportReport,
    ) -> Result<Self, Error> {
        let decimal = options.decimal.map_or_else(|| decide_decimal(mapping, all, report), Ok)?;
        if decimal == Decimal::Comma {
            report.inform(format!("in {}, numbers have a decimal comma", mapping.table.title()));
        }
        let is_kept = (0..mapping.table.columns.len()).map(|column| mapping.keeps(column)).collect();
        let scaled = options.scales.iter().map(|(&figure, &rate)| (Field::of(figure), rate));
        let scaled = scaled.filter_map(|(field, rate)| Some((field, rate, scales::key(mapping, field)?))).collect();
        Ok(Self { mapping, report, currency: "", decimal, is_kept, scaled })
    }

    pub fn cell(&self, row: Row<'a>, field: Field) -> Option<Cell<'a>> {
        row.get(self.mapping.column(field)?)
    }

    pub fn text(&self, row: Row<'a>, field: Field) -> Option<&'a str> {
        Some(self.cell(row, field)?.text)
    }

    pub fn given(&self, row: Row<'a>, field: Field) -> Option<Cell<'a>> {
        self.cell(row, field).filter(|cell| !is_missing(cell.text))
    }

    pub fn fault(&self, row: Row, cell: Cell, fault: impl std::fmt::Display) -> Error {
        row.invalid(format!("{} {} {fault}", self.mapping.table.columns[cell.column].name, quoted(cell.text)))
    }

    /// The number, and the unit beside it.
    pub fn number(&self, row: Row, cell: Cell, field: Field) -> Result<(f64, Option<Unit>), Error> {
        if (cell.is_number || self.decimal == Decimal::Point || !cell.text.contains('.'))
            && let Ok(figure) = cell.text.parse()
        {
            return Ok((figure, None));
        }
        let written = Written::parse(cell.text).ok_or_else(|| self.fault(row, cell, "is not a number"))?;
        let unit =
            unit_in_cell(&written, field).map_err(|()| self.fault(row, cell, "is not a number with a known unit"))?;
        let decimal = if cell.is_number { Decimal::Point } else { self.decimal };
        let figure = written.value(decimal).ok_or_else(|| match written.value(decimal.other()) {
            Some(_) => self.fault(row, cell, format!("is not a number with a decimal {}", self.decimal.name())),
            None => self.fault(row, cell, "is not a number"),
        })?;
        Ok((figure, unit))
    }

    /// The number and its unit, wherever that is stated.
    fn measure(&self, row: Row<'a>, cell: Cell, field: Field) -> Result<(f64, Unit), Error> {
        let (figure, beside) = self.number(row, cell, field)?;
        let unit_field = if field == Field::LOAD { Field::LoadUnit } else { Field::CapacityUnit };
        let in_column = self.given(row, unit_field).filter(|_| field.quantity() == Some(Quantity::Rate));
        let parse = |unit: Cell| {
            Unit::parse(unit.text, Quantity::Rate).ok_or_else(|| self.fault(row, unit, "is not a known unit"))
        };
        Ok((figure, beside.or(self.mapping.unit(field)).or(in_column.map(parse).transpose()?).unwrap_or(Unit::PLAIN)))
    }

    fn rate(&self, field: Field) -> Option<f64> {
        self.scaled.iter().find(|scaled| scaled.0 == field).map(|scaled| scaled.1)
    }

    /// In the quantity's own unit and scaled, once it has passed `check`.
    fn figure(
        &mut self,
        row: Row<'a>,
        field: Field,
        check: impl Fn(f64) -> Result<f64, InvalidValue>,
    ) -> Result<Option<f64>, Error> {
        let Some(cell) = self.given(row, field) else { return Ok(None) };
        let (figure, unit) = self.measure(row, cell, field)?;
        let is_default = || field.figure().is_some_and(|figure| self.provenance(row, figure) == Provenance::Assumed);
        let figure = self.rate(field).filter(|_| !is_default()).map_or(figure, |rate| rate * figure);
        if field.quantity() == Some(Quantity::Money) {
            self.note_currency(row, cell, unit.currency())?;
        }
        let advice = if field.quantity() == Some(Quantity::Share) && figure > 1.0 && unit != Unit::PERCENT {
            format!("; if these are percentages, choose that unit (--unit {}=%)", field.name())
        } else {
            String::new()
        };
        check(unit.apply(figure) + 0.0).map(Some).map_err(|fault| self.fault(row, cell, format!("{fault}{advice}")))
    }

    pub fn note_currency(&mut self, row: Row, cell: Cell, currency: &'static str) -> Result<(), Error> {
        if self.currency.is_empty() {
            self.currency = currency;
        } else if !same_currency(self.currency, currency) {
            let fault =
                format!("is in {currency}, but earlier costs are in {}; give all in one currency", self.currency);
            return Err(self.fault(row, cell, fault));
        }
        Ok(())
    }

    pub fn bandwidth(&mut self, row: Row<'a>, field: Field) -> Result<Option<Bandwidth>, Error> {
        let check = |mbps| Bandwidth::from_mbps(mbps).map(|_| mbps);
        let Some(mbps) = self.figure(row, field, check)? else { return Ok(None) };
        let rounded = Bandwidth::from_mbps(mbps).unwrap_or_default();
        if (rounded.mbps() - mbps).abs() > 1e-13 * mbps {
            self.report.warn_at(ROUNDED, || row.place());
        }
        Ok(Some(rounded))
    }

    /// Gives a tower or a link each attribute that the row states.
    pub fn fill(&mut self, owner: &mut impl HasFigures, row: Row<'a>) -> Result<(), Error> {
        for (field, attribute) in self.mapping.attributes() {
            let number = match field.quantity() {
                Some(Quantity::Rate) => self.bandwidth(row, field)?.map(Bandwidth::mbps),
                Some(_) => self.figure(row, field, |number| attribute.check(number))?,
                None => self.given(row, field).map(|cell| self.choice(row, cell, field, attribute)).transpose()?,
            };
            let Some(number) = number else { continue };
            let provenance = attribute.figure.map_or(Provenance::Stated, |figure| self.provenance(row, figure));
            owner.set(attribute, number, provenance).map_err(|fault| row.invalid(fault))?;
        }
        Ok(())
    }

    fn choice(&self, row: Row, cell: Cell, field: Field, attribute: &Attribute) -> Result<f64, Error> {
        let fault = || format!("is neither {}; {}", choices(attribute).join(" nor "), keep_as_text(field));
        attribute.choice_named(cell.text).ok_or_else(|| self.fault(row, cell, fault()))
    }

    pub fn flag(&self, row: Row<'a>, field: Field) -> Result<bool, Error> {
        let Some(cell) = self.cell(row, field) else { return Ok(false) };
        match cell.text {
            "0" => Ok(false),
            text if self.mapping.heading(field).is_some_and(|heading| heading.is_medium) => Ok(names_fibre(text)),
            text => parse_flag(text, field).ok_or_else(|| self.fault(row, cell, "is neither yes nor no; write 1 or 0")),
        }
    }

    /// Of a figure that the row gives. Our own writers list those that are not stated.
    fn provenance(&self, row: Row<'a>, figure: Figure) -> Provenance {
        let lists =
            |field| self.text(row, field).is_some_and(|names| names.split(' ').any(|name| name == figure.name()));
        match (lists(Field::Assumed), lists(Field::Estimated)) {
            (true, _) => Provenance::Assumed,
            _ if self.scaled.iter().any(|scaled| scaled.0.figure() == Some(figure)) => Provenance::Estimated,
            (_, true) => Provenance::Estimated,
            _ => Provenance::Stated,
        }
    }

    /// The cells that no field took.
    pub fn attributes(&self, row: Row<'a>) -> Attributes {
        let mut attributes = Attributes::new();
        for cell in row.cells().filter(|cell| self.is_kept[cell.column]) {
            let name = self.mapping.table.columns[cell.column].name.as_str();
            attributes.insert(name.strip_prefix(ATTRIBUTE_PREFIX).unwrap_or(name).into(), cell.text.into());
        }
        let is_estimate =
            |field: Field| field.figure().is_some_and(|own| self.provenance(row, own) == Provenance::Estimated);
        for (field, _, key) in self.scaled.iter().filter(|scaled| is_estimate(scaled.0)) {
            let base = self.given(row, *field).and_then(|cell| self.measure(row, cell, *field).ok());
            attributes.extend(base.map(|(number, unit)| (key.clone(), scales::text(unit.apply(number)))));
        }
        attributes
    }
}

/// The names of an attribute's choices, as a message lists them.
pub(super) fn choices(attribute: &Attribute) -> Vec<String> {
    Vec::from_iter(BTreeSet::from_iter(attribute.choices().iter().map(|choice| choice.0.to_lowercase())))
}

pub(super) fn keep_as_text(field: Field) -> String {
    format!("if the column means something else, keep it as text (--column {}=)", field.name())
}

/// Whether an amount in `stated`, which may be empty or a bare `$`, can be in the `known` currency.
pub(super) fn same_currency(known: &str, stated: &str) -> bool {
    let is_dollar = |[a, b]: [&str; 2]| a == "$" && b.ends_with('D');
    stated.is_empty() || stated == known || is_dollar([known, stated]) || is_dollar([stated, known])
}

/// The label of a row that adds up those above it.
pub(super) fn is_total(text: &str) -> bool {
    let labels = ["total", "totals", "grand total", "sum", "summe", "gesamt"];
    labels.iter().any(|label| label.eq_ignore_ascii_case(text.trim_end_matches(':')))
}
