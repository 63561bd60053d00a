//! A row's cells as positions and lines, with the figures as the file has them.

use super::angles::{Angle, parse_line, parse_pair};
use super::cells::Cells;
use super::lines::Path;
use super::{Field, Unit};
use crate::formats::table::{Cell, Row};
use crate::formats::text::quoted;
use crate::formats::{Error, wkt};
use crate::network::{InvalidValue, Position};

/// The columns of one place: east, north, and both in one.
type PlaceFields = [Field; 3];

impl<'a> Cells<'a, '_> {
    fn coordinate(&self, row: Row<'a>, field: Field) -> Result<Option<Angle>, Error> {
        let Some(cell) = self.given(row, field) else { return Ok(None) };
        let as_number = || {
            let (figure, beside) = self.number(row, cell, field)?;
            Ok(Angle::plain(beside.or(self.mapping.unit(field)).unwrap_or(Unit::PLAIN).apply(figure)))
        };
        let angle = match self.mapping.unit(field) {
            Some(Unit::DEGREES) => match self.with_sequels(row, field, cell.text) {
                Some(whole) => Angle::parse(&whole)
                    .ok_or_else(|| self.fault(row, Cell { text: &whole, ..cell }, "is not an angle")),
                None => Angle::parse(cell.text).map_or_else(as_number, Ok),
            },
            Some(_) => as_number(),
            None => as_number().or_else(|error: Error| Angle::parse(cell.text).ok_or(error)),
        };
        let angle = angle.map_err(|error| match Angle::parse(&cell.text.replace('O', "W")) {
            Some(_) if cell.text.contains('O') && !cell.text.trim_matches('O').contains('O') => self.fault(
                row,
                cell,
                "has an O, which is west in Spanish and French but east in German; replace it with W or E",
            ),
            _ => error,
        })?;
        if angle.figure.is_finite() { Ok(Some(angle)) } else { Err(self.fault(row, cell, InvalidValue::NotFinite)) }
    }

    /// An angle with its parts from other columns, or with the hemisphere of a header like `Longitude (W)`.
    fn with_sequels(&self, row: Row<'a>, field: Field, first: &str) -> Option<String> {
        let columns = self.mapping.sequels.iter().filter(|sequel| sequel.0 == field);
        let sequels = columns.filter_map(|&(_, column)| row.get(column)).map(|cell| cell.text);
        let remark = self.mapping.heading(field).map(|heading| heading.remark.trim_start_matches('°'));
        let hemisphere = remark.filter(|remark| matches!(*remark, "W" | "S") && !first.ends_with(char::is_alphabetic));
        let rest: Vec<&str> = sequels.chain(hemisphere).collect();
        (!rest.is_empty()).then(|| format!("{first} {}", rest.join(" ")))
    }

    /// As the file has it: what its figures measure is settled later, for all rows at once.
    pub fn position(&mut self, row: Row<'a>, [x, y, both]: PlaceFields) -> Result<Option<Position>, Error> {
        let pair = match (self.coordinate(row, x)?, self.coordinate(row, y)?, self.shape(row, both)) {
            (Some(x), Some(y), _) => [x, y],
            (_, _, Some(cell)) => self.pair(row, cell, both)?,
            (None, None, None) => return Ok(None),
            _ => {
                self.report.warn_at("a position with only one coordinate was left out", || row.place());
                return Ok(None);
            }
        };
        let [x, y] = match pair.map(|angle| angle.is_latitude) {
            [Some(first), Some(second)] if first == second => {
                return Err(row.invalid("both coordinates are of one axis"));
            }
            [Some(true), _] | [_, Some(false)] => {
                self.report.warn_at("the hemisphere letters show swapped axes, which were put right", || row.place());
                [pair[1], pair[0]]
            }
            _ => pair,
        };
        Ok(Some(Position { x: x.figure, y: y.figure }))
    }

    /// East first.
    fn pair(&mut self, row: Row, cell: Cell, field: Field) -> Result<[Angle; 2], Error> {
        let ([a, b], is_east_first) =
            parse_pair(cell.text).ok_or_else(|| self.fault(row, cell, "is not a position"))?;
        let name = &self.mapping.table.columns[cell.column].name;
        let by_name = self.mapping.heading(field).and_then(|heading| heading.latitude_first());
        // A flattened GeoJSON position is called `location/coordinates`.
        let by_notation = (is_east_first || name.contains('/')).then_some(false);
        let by_letters = a.is_latitude.or(b.is_latitude.map(|second| !second));
        let latitude_first = by_letters.or(by_name).or(by_notation).unwrap_or_else(|| {
            let name = quoted(name);
            self.report.warn(format!(
                "{name} was read as latitude, then longitude; if that is wrong, swap the axes (--swap-axes)"
            ));
            true
        });
        Ok(if latitude_first { [b, a] } else { [a, b] })
    }

    fn shape(&self, row: Row<'a>, field: Field) -> Option<Cell<'a>> {
        self.given(row, field).filter(|cell| !wkt::is_empty(cell.text))
    }

    /// A position in one cell.
    pub fn point(&mut self, row: Row<'a>, field: Field) -> Result<Option<Position>, Error> {
        let pair = self.shape(row, field).map(|cell| self.pair(row, cell, field)).transpose()?;
        Ok(pair.map(|[x, y]| Position { x: x.figure, y: y.figure }))
    }

    /// The parts of the row's line. A link whose ends are known without it can do without it.
    pub fn line(&mut self, row: Row<'a>) -> Result<Vec<Path>, Error> {
        let Some(cell) = self.shape(row, Field::Line) else { return Ok(Vec::new()) };
        let parts = parse_line(cell.text);
        if parts.is_none() && (self.mapping.names_ends() || self.mapping.has(Field::FromX)) {
            self.report.warn_at("a line cannot be read, so its link is straight", || row.place());
            return Ok(Vec::new());
        }
        parts.ok_or_else(|| self.fault(row, cell, "is not a WKT line"))
    }
}
