//! What the columns of a table with no header hold, guessed from their values.
//!
//! One position makes a row a tower. Two make it a link, as do two columns that share names. Latitude comes first
//! unless the figures show otherwise. Loads and capacities are never guessed.

use std::collections::HashSet;

use super::angles::{Angle, parse_line, parse_pair};
use super::numbers::{Written, is_missing};
use super::status::Status;
use crate::formats::table::Table;

/// How many cells of a column are looked at.
const SAMPLE: usize = 1000;

fn sample(table: &Table, column: usize) -> impl Iterator<Item = &str> + Clone {
    table.cells_of(column).map(|cell| cell.text).filter(|text| !is_missing(text)).take(SAMPLE)
}

/// Whether more than half of a column's cells are of a sort.
pub(super) fn mostly(table: &Table, column: usize, holds: impl Fn(&str) -> bool) -> bool {
    let (good, all) =
        sample(table, column).fold((0, 0), |(good, all), text| (good + usize::from(holds(text)), all + 1));
    2 * good > all
}

pub(super) fn holds_statuses(table: &Table, column: usize) -> bool {
    mostly(table, column, |text| Status::named(text).is_some())
}

/// Whether every row has a value of its own in this column.
pub(super) fn is_key(table: &Table, column: usize) -> bool {
    let mut seen = HashSet::new();
    table.rows().all(|row| row.get(column).is_some_and(|cell| seen.insert(cell.text)))
}

/// A number with a fraction or a hemisphere that could be degrees. `222.8m` is a height.
pub(super) fn angle(text: &str) -> Option<Angle> {
    let angle = Angle::parse(text).filter(|angle| angle.figure.abs() <= 180.0)?;
    let is_plain = text.contains(['.', ',']) && Written::parse(text).is_some_and(|written| written.unit.is_empty());
    (is_plain || text.contains('°') || angle.is_latitude.is_some() && text.len() > 4).then_some(angle)
}

/// A column that could hold a coordinate.
struct Axis {
    column: usize,
    mean: f64,
    /// The most digits after the point.
    places: usize,
    is_latitude: Option<bool>,
}

impl Axis {
    fn of(table: &Table, column: usize) -> Option<Self> {
        let angles: Vec<Angle> = sample(table, column).filter_map(angle).collect();
        let is_beyond_pole = angles.iter().any(|angle| angle.figure.abs() > 90.0);
        let places = |text: &str| text.rsplit_once(['.', ',']).map_or(0, |(_, fraction)| fraction.len());
        mostly(table, column, |text| angle(text).is_some()).then(|| Self {
            column,
            mean: angles.iter().map(|angle| angle.figure).sum::<f64>() / angles.len() as f64,
            places: sample(table, column).map(places).max().unwrap_or(0),
            is_latitude: angles[0].is_latitude.or(is_beyond_pole.then_some(false)),
        })
    }

    fn is_near(&self, other: &Self) -> bool {
        (self.mean - other.mean).abs() < 2.0
    }
}

/// The columns of one position or of two, each as latitude and longitude.
fn positions(table: &Table) -> Vec<[usize; 2]> {
    let axes: Vec<Axis> = (0..table.columns.len().min(100)).filter_map(|column| Axis::of(table, column)).collect();
    let pairs: Vec<[&Axis; 2]> =
        axes.windows(2).filter(|two| two[0].column + 1 == two[1].column).map(|two| [&two[0], &two[1]]).collect();
    let apart = pairs.iter().flat_map(|one| pairs.iter().map(move |other| (*one, *other)));
    // The two ends of links lie in one region. They stand as lat, lon, lat, lon, or as lat, lat, lon, lon.
    let both_ends = apart.filter(|(one, other)| one[1].column < other[0].column).filter_map(|([a, b], [c, d])| {
        let by_axis = (a.is_near(b) && c.is_near(d)).then(|| vec![[a, c], [b, d]]);
        (a.is_near(c) && b.is_near(d)).then(|| vec![[a, b], [c, d]]).or(by_axis)
    });
    // Heights and loads have fewer digits than positions. Of equals, the first counts.
    let fineness = |ends: &Vec<[&Axis; 2]>| ends.iter().flatten().map(|axis| axis.places).min();
    let (two, one) =
        (both_ends.rev().max_by_key(fineness), pairs.iter().rev().map(|&pair| vec![pair]).max_by_key(fineness));
    let is_coarse = |two: &Vec<_>| fineness(two) < Some(3) && one.as_ref().is_some_and(|one| fineness(one) > Some(3));
    let best = two.filter(|two| !is_coarse(two)).or(one).unwrap_or_default();
    let is_east_first = best.iter().any(|[a, b]| a.is_latitude == Some(false) || b.is_latitude == Some(true));
    best.iter().map(|[a, b]| if is_east_first { [b.column, a.column] } else { [a.column, b.column] }).collect()
}

/// Whether two columns draw on one list of names, and seldom agree in a row.
pub(super) fn share_names(table: &Table, [a, b]: [usize; 2]) -> bool {
    let names: HashSet<&str> = table.cells_of(a).map(|cell| cell.text).collect();
    let loops = table.rows().filter(|row| row.get(a).map(|cell| cell.text) == row.get(b).map(|cell| cell.text)).count();
    2 * loops < table.row_count() && table.cells_of(b).any(|cell| names.contains(cell.text))
}

/// For each column, the name that a header would have given it.
pub(super) fn names(table: &Table) -> Vec<Option<&'static str>> {
    let mut names = vec![None; table.columns.len()];
    let places = positions(table);
    let axes = if places.len() == 1 { [["lat", "lon"]; 2] } else { [["from lat", "from lon"], ["to lat", "to lon"]] };
    for (&column, name) in places.iter().flatten().zip(axes.as_flattened()) {
        names[column] = Some(*name);
    }
    let mut counts = places.len();
    for (column, name) in names.iter_mut().enumerate().filter(|_| places.is_empty()) {
        if mostly(table, column, |text| parse_line(text).is_some()) {
            (*name, counts) = (Some("wkt"), 2);
        } else if mostly(table, column, |text| text.starts_with("POINT") && parse_pair(text).is_some()) {
            (*name, counts) = (Some("wkt"), 1);
        }
    }

    let is_number =
        |column| mostly(table, column, |text| Written::parse(text).is_some_and(|written| written.unit.is_empty()));
    let is_word = |text: &str| text.starts_with(char::is_alphabetic);
    let free: Vec<usize> =
        (0..names.len().min(100)).filter(|&column| names[column].is_none() && !holds_statuses(table, column)).collect();
    let words: Vec<usize> = free.iter().copied().filter(|&column| mostly(table, column, is_word)).collect();
    if counts != 1 {
        let later = |(index, &a): (usize, &usize)| words[index + 1..].iter().map(move |&b| [a, b]);
        let first_two = free.first_chunk::<2>().copied().filter(|&[a, b]| is_number(a) == is_number(b));
        let mut pairs = words.iter().enumerate().take(10).flat_map(later).chain(first_two);
        // The links of a hub share no name between the columns.
        let star = first_two.filter(|&[a, _]| table.is_headerless && counts == 0 && !is_key(table, a));
        if let Some([from, to]) = pairs.find(|&pair| share_names(table, pair)).or(star) {
            (names[from], names[to]) = (Some("from"), Some("to"));
            return names;
        }
    }
    if counts < 2
        && let Some(&id) =
            free.iter().take(2).find(|&&column| is_key(table, column) && (column == 0 || !is_number(column)))
    {
        names[id] = Some("id");
        let name = words.iter().find(|&&column| column == id + 1 && is_key(table, column));
        name.into_iter().for_each(|&column| names[column] = Some("name"));
    }
    names
}
