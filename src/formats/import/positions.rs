//! What a table's coordinates measure, decided for all its rows at once, and the signs that they are misread.

use super::cells::Cells;
use super::crs::Conversion;
use super::{Crs, Field, Options, Unit};
use crate::formats::table::{Origin, Row};
use crate::formats::text::quoted;
use crate::formats::{Error, ImportReport};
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

/// Turns `places` into a network's coordinates. There are equally many for each of `rows`.
pub(super) fn settle(
    places: &mut [Option<Position>],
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
    let each = places.len() / rows.len();
    let row_of = |index: usize| rows[index / each];
    let stated = options.crs.map_or_else(|| stated_crs(rows, cells), |chosen| Ok(Some(chosen)))?;
    let coordinates = match stated {
        Some(Crs::Epsg(code)) => {
            let conversion = Conversion::from_epsg(code);
            for (index, at) in places.iter_mut().enumerate().filter_map(|(index, at)| Some((index, at.as_mut()?))) {
                let fault = || row_of(index).invalid(format!("the position {}, {} is not in EPSG:{code}", at.x, at.y));
                *at = conversion.as_ref().and_then(|conversion| conversion.to_degrees(*at)).ok_or_else(fault)?;
            }
            cells.report.inform(format!("positions were converted from EPSG:{code} to longitude and latitude"));
            Coordinates::Degrees
        }
        Some(Crs::Degrees) if options.crs.is_some() => Coordinates::Degrees,
        Some(Crs::Metres) => Coordinates::Metres,
        _ => guess(places, cells, stated.is_some()),
    };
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

fn stated_crs(rows: &[Row], cells: &Cells) -> Result<Option<Crs>, Error> {
    let mapping = cells.mapping;
    let mut named = rows.iter().filter_map(|row| Some((row, row.get(mapping.column(Field::Crs)?)?.text)));
    let first = named.next().map(|(_, name)| name);
    if let Some((row, other)) = named.find(|&(_, name)| Some(name) != first) {
        return Err(
            row.invalid(format!("the coordinate system changes to {}; a table must keep to one", quoted(other)))
        );
    }
    Ok(mapping.table.crs.or(mapping.crs_in_header()).or(first.and_then(Crs::named)))
}

fn guess(places: &mut [Option<Position>], cells: &mut Cells, said_degrees: bool) -> Coordinates {
    let (mapping, report) = (cells.mapping, &mut *cells.report);
    let title = mapping.table.title();
    let count = places.iter().flatten().count();
    let share = |holds: &dyn Fn(Position) -> bool| {
        places.iter().flatten().filter(|&&at| holds(at)).count() as f64 / count as f64
    };
    let axis = [Field::X, Field::FromX].into_iter().find(|&axis| mapping.has(axis));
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
    } else {
        report.warn(format!(
            "in {title}, the positions are too large for degrees, and were read as metres with no place on Earth; \
             to put them on a map, name their coordinate system (--crs EPSG:CODE)"
        ));
        return Coordinates::Metres;
    }
    Coordinates::Degrees
}

fn warn_of_strays(places: &[Option<Position>], place: impl Fn(usize) -> String, report: &mut ImportReport) {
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
