//! What a table's coordinates measure, decided for all its rows at once, and the signs that they are misread.
//!
//! | sign | what happens |
//! |---|---|
//! | latitudes beyond 90°, or hemisphere letters in the wrong columns | the axes are put right |
//! | a northing before the easting, where the figures show it | the axes are put right |
//! | a network in the open sea or on ice that would not be, if swapped | only a warning |
//! | a tower at 0, 0; or far from the rest, but among them if swapped | only a warning |
//! | `X` in a system whose surveyors call the northing X | it is read as the easting |
//! | "degrees" in the thousands | they are `DDMMSS` if all can be, and else metres |
//! | a longitude beyond 180° near the other positions | 180.1 is read as −179.9 |
//! | an unknown datum, several datums, or several UTM zones | nothing is converted |
//! | `x` and `y` that look like degrees | only a warning |
//!
//! Each of these gives a warning. Axes that are swapped from land to land cannot be told.

use super::angles::from_packed;
use super::cells::{Cells, unit_in_cell};
use super::crs::Conversion;
use super::heading::{ATTRIBUTE_PREFIX, has_word};
use super::numbers::{Written, is_missing};
use super::{Crs, Field, Options, Quantity, Unit};
use crate::formats::place::Place;
use crate::formats::table::{Origin, Row};
use crate::formats::text::quoted;
use crate::formats::{Error, ImportReport, wkt};
use crate::network::{Coordinates, Position};

/// West, south, east and north of waters and ice where networks land when their axes are swapped.
const NO_MANS_LAND: [[f64; 4]; 8] = [
    [-180.0, -90.0, 180.0, -57.0],
    [-180.0, 81.0, 180.0, 90.0],
    [-5.0, 71.5, 50.0, 76.0],
    [50.0, -3.0, 72.0, 7.0],
    [52.0, 7.0, 71.0, 11.5],
    [56.0, 11.5, 70.0, 16.5],
    [41.5, -9.0, 45.5, -2.0],
    [-40.0, -52.0, 10.0, -24.0],
];

fn swapped(at: Position) -> Position {
    Position { x: at.y, y: at.x }
}

fn is_on_earth(at: Position) -> bool {
    Coordinates::Degrees.check(at).is_ok()
}

/// Turns `places` into a network's coordinates. `row_of` gives the one of `rows` that has the place at an index.
pub(super) fn settle<'a>(
    places: &mut [Option<Position>],
    row_of: &dyn Fn(usize) -> Row<'a>,
    rows: &[Row],
    cells: &mut Cells,
    options: &Options,
) -> Result<Option<Coordinates>, Error> {
    if places.iter().all(Option::is_none) {
        return Ok(None);
    }
    if options.swap_axes {
        places.iter_mut().flatten().for_each(|at| *at = swapped(*at));
    }
    let stated = options.crs.clone().map_or_else(|| stated_crs(rows, cells), |chosen| Ok(Some(chosen)))?;
    let coordinates = match &stated {
        Some(crs @ (Crs::Epsg(_) | Crs::Described(_))) => {
            convert(places, crs, cells, options).map_err(|(index, at)| {
                row_of(index).invalid(format!("the position {}, {} is not in {crs}", at.x, at.y))
            })?;
            Coordinates::Degrees
        }
        Some(Crs::Degrees) if options.crs.is_some() => Coordinates::Degrees,
        Some(Crs::Metres) => Coordinates::Metres,
        _ => guess(places, cells, stated.is_some()),
    };
    match coordinates {
        Coordinates::Degrees => wrap_longitudes(places, cells),
        Coordinates::Metres => warn_of_zones(cells),
    }
    for (index, at) in places.iter().enumerate().filter_map(|(index, at)| Some((index, (*at)?))) {
        if let Err(fault) = coordinates.check(at) {
            let advice = if is_on_earth(swapped(at)) { "; its axes may be swapped" } else { "" };
            return Err(
                row_of(index).invalid(format!("a coordinate of the position {}, {} {fault}{advice}", at.x, at.y))
            );
        }
    }
    if coordinates == Coordinates::Degrees {
        warn_of_strays(places, |index| row_of(index).place(), cells.report);
    }
    Ok(Some(coordinates))
}

/// Maps go on past 180° to keep a network in one piece. Far from the rest, such a longitude is a slip.
fn wrap_longitudes(places: &mut [Option<Position>], cells: &mut Cells) {
    let Some(anchor) = places.iter().flatten().copied().find(|&at| is_on_earth(at)) else { return };
    let is_near = |x: f64| (x - anchor.x + 30.0).rem_euclid(360.0) <= 60.0;
    for at in places.iter_mut().flatten().filter(|at| at.x.abs() > 180.0 && at.x.abs() <= 360.0 && is_near(at.x)) {
        at.x = ((at.x - 360f64.copysign(at.x)) * 1e9).round() / 1e9;
        let title = cells.mapping.table.title();
        cells.report.warn(format!("in {title}, longitudes beyond 180° were read as in the other hemisphere"));
    }
}

/// Each UTM zone is a plane of its own.
fn warn_of_zones(cells: &mut Cells) {
    let table = cells.mapping.table;
    let number = |text: &str| text.trim_end_matches(char::is_alphabetic).trim().parse::<u8>().ok();
    let columns = (0..table.columns.len()).filter(|&own| has_word(&table.columns[own].name, "zone utmzone huso fuso"));
    let mut zones = columns.flat_map(|own| table.values_of(own, 60)).filter_map(|text| Some((number(text)?, text)));
    if let Some((first, a)) = zones.next()
        && let Some((_, b)) = zones.find(|zone| zone.0 != first)
    {
        cells.report.warn(format!(
            "in {}, the zones {} and {} were read as one plane; if they are UTM zones, the distances between them are \
             wrong, and a GIS must convert the positions to longitude and latitude first",
            table.title(),
            quoted(a),
            quoted(b)
        ));
    }
}

pub(super) fn names_datum(column: &str) -> bool {
    has_word(column, "datum") && !has_word(column, "vertical height elevation") && !column.starts_with(ATTRIBUTE_PREFIX)
}

/// The old datum that a column gives for a table's degrees. In German, a `Datum` is a date.
fn datum(cells: &mut Cells) -> Option<Crs> {
    let (mapping, table) = (cells.mapping, cells.mapping.table);
    first_axis(cells).filter(|&axis| mapping.unit(axis) == Some(Unit::DEGREES) && !table.has_shapes)?;
    let columns = (0..table.columns.len()).filter(|&own| names_datum(&table.columns[own].name));
    let mut names: Vec<&str> = columns.flat_map(|own| table.values_of(own, 20)).collect();
    names.retain(|name| name.starts_with(char::is_alphabetic) && !is_missing(name));
    let old = names.iter().find(|name| Crs::named(name).is_none_or(|crs| crs.needs_shift()))?;
    let shared = Crs::named(old).filter(|crs| names.iter().all(|name| Crs::named(name).as_ref() == Some(crs)));
    if shared.is_none() {
        cells.report.warn(format!(
            "the datum {} is unknown, or not that of every row, so positions were not shifted and may be off by \
             several hundred metres; if all rows have one system, name it (--crs EPSG:CODE)",
            quoted(old)
        ));
    }
    shared
}

/// From `crs` to degrees. The error is the first place that the system cannot hold, and its index.
fn convert(
    places: &mut [Option<Position>],
    crs: &Crs,
    cells: &mut Cells,
    options: &Options,
) -> Result<(), (usize, Position)> {
    let conversion = Conversion::new(crs);
    if let Some((conversion, unit_m)) = conversion.as_ref().and_then(|own| Some((own, own.unit_m()?))) {
        // Figures that name their unit are metres by now. A foot is the system's own foot, which may be the US one.
        if let Some(stated) = stated_length(cells, options) {
            let divisor = if (stated.factor / unit_m - 1.0).abs() < 1e-4 { stated.factor } else { unit_m };
            places.iter_mut().flatten().for_each(|at| *at = Position { x: at.x / divisor, y: at.y / divisor });
        }
        if !options.swap_axes && !conversion.tells_axes_by_size() {
            order_axes(places, crs, conversion, cells);
        }
    }
    for (index, at) in places.iter_mut().enumerate().filter_map(|(index, at)| Some((index, at.as_mut()?))) {
        *at = conversion.as_ref().and_then(|conversion| conversion.to_degrees(*at)).ok_or((index, *at))?;
    }
    cells.report.inform(format!("positions were converted from {crs} to longitude and latitude"));
    if let Some(error) = conversion.and_then(|conversion| conversion.datum_error) {
        cells.report.warn(format!(
            "Backhaul has no exact shift from the datum of {crs} to WGS 84, so the positions may be off by {error}; \
             a GIS can convert the file to WGS 84 first"
        ));
    }
    Ok(())
}

/// The field of the table's first coordinate, if each has a column of its own.
fn first_axis(cells: &Cells) -> Option<Field> {
    [Field::X, Field::FromX].into_iter().find(|&axis| cells.mapping.has(axis))
}

/// The unit that the user, the header or the cells give. `Easting` alone gives none.
fn stated_length(cells: &Cells, options: &Options) -> Option<Unit> {
    let (mapping, axis) = (cells.mapping, first_axis(cells)?);
    let first = mapping.table.cells_of(mapping.column(axis)?).next()?;
    let remark = mapping.heading(axis).map_or("", |heading| &heading.remark);
    let is_named = options.units.contains_key(&axis)
        || options.units.contains_key(&Field::X)
        || remark.split([',', ';', ' ']).any(|word| Unit::parse(word, Quantity::Coordinate).is_some());
    let in_cell = Written::parse(first.text).and_then(|written| unit_in_cell(&written, axis).ok()?);
    in_cell.or(mapping.unit(axis).filter(|&unit| unit != Unit::DEGREES && (is_named || unit.factor != 1.0)))
}

/// Puts the easting first where the figures show that it is not, and warns where they cannot show it.
fn order_axes(places: &mut [Option<Position>], crs: &Crs, conversion: &Conversion, cells: &mut Cells) {
    let (mapping, title) = (cells.mapping, cells.mapping.table.title());
    let all = |holds: &dyn Fn(Position) -> Option<bool>| places.iter().flatten().all(|&at| holds(at) == Some(true));
    let shows = |east: f64, north: f64| Some(conversion.offset_m(east)? < 500e3 && conversion.offset_m(north)? > 600e3);
    let name = first_axis(cells).and_then(|axis| mapping.name_of(axis)).unwrap_or_default();
    let says_x = name.split(|letter: char| !letter.is_alphabetic()).any(|word| word.eq_ignore_ascii_case("x"));
    if all(&|at| shows(at.y, at.x)) {
        cells
            .report
            .warn(format!("in {title}, the figures show that the northing comes first, so the axes were swapped"));
        places.iter_mut().flatten().for_each(|at| *at = swapped(*at));
    } else if says_x && crs.calls_northing_x() && !all(&|at| shows(at.x, at.y)) {
        cells.report.warn(format!(
            "in {title}, X was read as the easting, as GIS programs write it, but surveyors call the northing of \
             {crs} X; if this file does, swap the axes (--swap-axes)"
        ));
    }
}

/// What the file says of its system: as a whole, in a header, in a column, or before each shape.
fn stated_crs(rows: &[Row], cells: &mut Cells) -> Result<Option<Crs>, Error> {
    let mapping = cells.mapping;
    // A column of unknown systems has no field.
    let column = mapping
        .column(Field::Crs)
        .or_else(|| ["crs", "epsg", "srid"].into_iter().find_map(|name| mapping.table.column_named(name)));
    let shapes: Vec<usize> = [Field::Position, Field::FromPosition, Field::Line]
        .into_iter()
        .filter_map(|field| mapping.column(field))
        .collect();
    let mut named = rows.iter().filter_map(|row| {
        let in_shape = shapes.iter().find_map(|&shape| wkt::split_srid(row.get(shape)?.text).0);
        Some((row, in_shape.or_else(|| Some(row.get(column?)?.text))?))
    });
    let first = named.next().map(|(_, name)| name);
    let is_first = |name| Some(name) == first || Crs::named(name) == first.and_then(Crs::named);
    if let Some((row, other)) = named.find(|&(_, name)| !is_first(name)) {
        return Err(
            row.invalid(format!("the coordinate system changes to {}; a table must keep to one", quoted(other)))
        );
    }
    let stated = mapping.table.crs.clone().or(mapping.crs_in_header()).or(first.and_then(Crs::named));
    let in_header = first_axis(cells).and_then(|axis| mapping.heading(axis)).map(|heading| heading.remark.as_str());
    if let (None, Some(name)) = (&stated, first.or(in_header.filter(|remark| remark.to_uppercase().contains("EPSG")))) {
        cells.report.warn(format!("the coordinate system {} is unknown; name it (--crs)", quoted(name)));
    }
    Ok(stated.or_else(|| datum(cells)))
}

fn guess(places: &mut [Option<Position>], cells: &mut Cells, said_degrees: bool) -> Coordinates {
    let axis = first_axis(cells);
    let (mapping, report) = (cells.mapping, &mut *cells.report);
    let title = mapping.table.title();
    let count = places.iter().flatten().count();
    let share = |holds: &dyn Fn(Position) -> bool| {
        places.iter().flatten().filter(|&&at| holds(at)).count() as f64 / count as f64
    };
    let is_layout = mapping.heading(Field::Position).is_some_and(|heading| heading.is_layout());
    let unit = axis.map_or((!is_layout).then_some(Unit::DEGREES), |axis| mapping.unit(axis));

    if unit != Some(Unit::DEGREES) && !said_degrees {
        // Nobody gives metres to a millimetre, on a plot of a few hundred.
        let is_fine = |figure: f64| ((figure * 100.0).round() - figure * 100.0).abs() > 1e-6;
        let looks_like_degrees = unit.is_none()
            && share(&is_on_earth) == 1.0
            && share(&|at| is_fine(at.x) || is_fine(at.y)) >= 0.5
            && share(&|at| at.x.abs().max(at.y.abs()) > 1.0) > 0.0;
        let is_plain_x = axis.and_then(|axis| mapping.name_of(axis)) == Some("x");
        if looks_like_degrees && !is_plain_x && !matches!(mapping.table.origin, Origin::Structured(_)) {
            report.warn(format!("in {title}, x and y were read as degrees; if they are metres, say so (--crs metres)"));
            return Coordinates::Degrees;
        } else if looks_like_degrees {
            report.warn(format!(
                "in {title}, x and y were read as metres, but look like degrees; if they are, say so (--crs degrees)"
            ));
        }
        return Coordinates::Metres;
    }

    if share(&is_on_earth) >= 0.5 {
        // A few faults are errors of their rows.
    } else if share(&|at| is_on_earth(swapped(at))) == 1.0 {
        report.warn(format!("in {title}, latitudes beyond 90° show swapped axes, which were put right"));
        places.iter_mut().flatten().for_each(|at| *at = swapped(*at));
    } else if share(&|at| (0.0..=360.0).contains(&at.x) && at.y.abs() <= 90.0) == 1.0 {
        report.warn(format!("in {title}, longitudes from 180° to 360° were read as west of Greenwich"));
        places.iter_mut().flatten().filter(|at| at.x > 180.0).for_each(|at| at.x -= 360.0);
    } else if axis.is_some() && !mapping.table.has_shapes && share(&|at| unpacked(at).is_some()) == 1.0 {
        report.warn(format!(
            "in {title}, figures such as 481236 were read as degrees, minutes and seconds; \
             if they are metres, name their coordinate system (--crs EPSG:CODE)"
        ));
        places.iter_mut().for_each(|at| *at = at.and_then(unpacked));
    } else {
        report.warn(format!(
            "in {title}, the positions are too large for degrees, and were read as metres with no place on Earth; \
             to put them on a map, name their coordinate system (--crs EPSG:CODE)"
        ));
        return Coordinates::Metres;
    }
    Coordinates::Degrees
}

fn unpacked(at: Position) -> Option<Position> {
    let degrees = Position { x: from_packed(at.x)?, y: from_packed(at.y)? };
    (is_on_earth(degrees) && degrees.x.abs().max(degrees.y.abs()) >= 1.0).then_some(degrees)
}

fn warn_of_strays(places: &[Option<Position>], place: impl Fn(usize) -> Place, report: &mut ImportReport) {
    let median = |axis: fn(&Position) -> f64| {
        let mut figures: Vec<f64> = places.iter().flatten().map(axis).collect();
        let middle = figures.len() / 2;
        *figures.select_nth_unstable_by(middle, f64::total_cmp).1
    };
    let centre = Position { x: median(|at| at.x), y: median(|at| at.y) };
    let is_lost = |at: Position| {
        NO_MANS_LAND
            .iter()
            .any(|[west, south, east, north]| (west..=east).contains(&&at.x) && (south..=north).contains(&&at.y))
    };
    if is_lost(centre) && is_on_earth(swapped(centre)) && !is_lost(swapped(centre)) {
        report.warn(format!(
            "the network lies at sea or on ice, around latitude {:.1}, longitude {:.1}; its axes may be swapped (--swap-axes)",
            centre.y, centre.x
        ));
    }
    let away = |at: Position| (at.x - centre.x).abs().max((at.y - centre.y).abs());
    let mut distances: Vec<f64> = places.iter().flatten().map(|&at| away(at)).collect();
    let middle = (distances.len() - 1) / 2;
    let far = 10.0 * distances.select_nth_unstable_by(middle, f64::total_cmp).1.max(0.2);
    for (index, at) in
        places.iter().enumerate().filter_map(|(index, at)| Some((index, at.filter(|&at| away(at) > far)?)))
    {
        if (at.x, at.y) == (0.0, 0.0) {
            report.warn_at("a position of 0, 0 probably stands for none", || place(index));
        } else if away(swapped(at)) < far / 2.0 {
            report
                .warn_at("a position lies far from the others, and would lie among them with its axes swapped", || {
                    place(index)
                });
        }
    }
}
