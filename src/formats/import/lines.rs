//! The lines that rows draw: reading them, joining their parts, and turning them the right way round.

use std::collections::HashMap;

use super::cells::Cells;
use super::ends::{Places, loosened};
use super::{Field, Options, positions};
use crate::formats::Error;
use crate::formats::table::Row;
use crate::network::{Coordinates, Position};

/// A polyline, which has at least one vertex.
pub(super) type Path = Vec<Position>;

/// Vertices this close are one, as 180° east and 180° west are.
const SAME_POINT_M: f64 = 0.01;
/// How many lines of one name are asked where that name lies.
const WITNESSES: usize = 16;

/// Where one row says that its link lies.
#[derive(Default)]
pub(super) struct Drawing {
    /// The positions of the two ends, where columns state which is which.
    pub ends: [Option<Position>; 2],
    /// These may be in any order, and each may run either way.
    pub parts: Vec<Path>,
}

impl Drawing {
    pub fn is_empty(&self) -> bool {
        self.ends == [None; 2] && self.parts.is_empty()
    }

    fn positions(&mut self) -> impl Iterator<Item = &mut Position> {
        self.ends.iter_mut().flatten().chain(self.parts.iter_mut().flatten())
    }
}

/// A drawing for each row, and their coordinates. Nothing if no row has a position.
pub(super) fn read<'a>(
    rows: &[Row<'a>],
    cells: &mut Cells<'a, '_>,
    options: &Options,
) -> Result<Option<(Vec<Drawing>, Coordinates)>, Error> {
    use Field::*;
    if !cells.mapping.has_positions() {
        return Ok(None);
    }
    let (mut drawings, mut places, mut row_starts) = (Vec::with_capacity(rows.len()), Vec::new(), Vec::new());
    for &row in rows {
        let ends = [cells.position(row, [FromX, FromY, FromPosition])?, cells.position(row, [ToX, ToY, ToPosition])?];
        let mut drawing = Drawing { ends, parts: cells.line(row)? };
        // On a map, the columns of coordinates hold the ends of the shape, whichever way it was drawn.
        if cells.mapping.column(FromX).is_some_and(|column| cells.mapping.table.columns[column].field.is_some())
            && let [Some(first), Some(last)] = ends
        {
            if drawing.parts.is_empty() {
                drawing.parts.push(vec![first, last]);
            }
            drawing.ends = [cells.point(row, FromPosition)?, cells.point(row, ToPosition)?];
        }
        row_starts.push(places.len());
        places.extend(drawing.positions().map(|at| Some(*at)));
        drawings.push(drawing);
    }
    let row_of = |index| rows[row_starts.partition_point(|&start| start <= index) - 1];
    let coordinates = positions::settle(&mut places, &row_of, rows, cells, options)?;
    drawings.iter_mut().flat_map(Drawing::positions).zip(places.into_iter().flatten()).for_each(|(at, new)| *at = new);
    Ok(coordinates.map(|coordinates| (drawings, coordinates)))
}

pub(super) fn tips(path: &[Position]) -> [Position; 2] {
    [path[0], path[path.len() - 1]]
}

/// Joins parts wherever exactly two of them stop at one point, or else within `gap_m`, and `may_join` holds there.
pub(super) fn stitch(
    parts: Vec<Path>,
    coordinates: Coordinates,
    gap_m: f64,
    mut may_join: impl FnMut(Position) -> bool,
) -> Vec<Path> {
    [SAME_POINT_M, gap_m].into_iter().fold(parts, |mut parts, reach_m| {
        if parts.len() < 2 {
            return parts;
        }
        // Tip 2n is the start of part n, and tip 2n + 1 its end.
        let (mut spots, mut meetings) = (Places::new(coordinates, &[]), Vec::<Vec<usize>>::new());
        for (tip, at) in parts.iter().flat_map(|part| tips(part)).enumerate().filter(|&(_, at)| may_join(at)) {
            match spots.within(at, reach_m) {
                Some(near) => meetings[near.tower].push(tip),
                None => {
                    spots.add(at, meetings.len());
                    meetings.push(vec![tip]);
                }
            }
        }
        let mut partner = vec![None; 2 * parts.len()];
        for meeting in meetings {
            if let [a, b] = meeting[..] {
                (partner[a], partner[b]) = (Some(b), Some(a));
            }
        }
        // Chains begin at a loose tip; what is left then are rings.
        let loose = (0..partner.len()).filter(|&tip| partner[tip].is_none());
        let chain = |first: usize| {
            let (mut path, mut next) = (Path::new(), Some(first));
            while let Some(tip) = next.filter(|tip| !parts[tip / 2].is_empty()) {
                append(&mut path, std::mem::take(&mut parts[tip / 2]), tip % 2 == 1, coordinates);
                next = partner[tip ^ 1];
            }
            path
        };
        loose.chain(0..partner.len()).map(chain).filter(|path| !path.is_empty()).collect()
    })
}

fn append(path: &mut Path, mut part: Path, backwards: bool, coordinates: Coordinates) {
    if backwards {
        part.reverse();
    }
    let repeats = path.last().is_some_and(|&last| coordinates.distance_m(last, part[0]) <= SAME_POINT_M);
    path.extend(part.into_iter().skip(repeats.into()));
}

/// The parts of what is known to be one link, with straight steps over any gaps.
pub(super) fn as_one(parts: Vec<Path>, coordinates: Coordinates) -> Option<Path> {
    let mut parts = stitch(parts, coordinates, Options::SNAP_M, |_| true).into_iter();
    let mut path = parts.next()?;
    for (index, part) in parts.enumerate() {
        let gaps = |at| tips(&part).map(|tip| coordinates.distance_m(at, tip));
        let [from_start, mut from_end] = tips(&path).map(gaps);
        if index == 0 && from_start[0].min(from_start[1]) < from_end[0].min(from_end[1]) {
            path.reverse();
            from_end = from_start;
        }
        append(&mut path, part, from_end[1] < from_end[0], coordinates);
    }
    Some(path)
}

/// Turns a path round if it then begins and ends nearer to `ends`.
pub(super) fn orient(path: &mut [Position], ends: [Option<Position>; 2], coordinates: Coordinates) {
    let [first, last] = tips(path);
    let miss = |end: Option<Position>, tip| end.map_or(0.0, |end| coordinates.distance_m(end, tip));
    if miss(ends[0], last) + miss(ends[1], first) < miss(ends[0], first) + miss(ends[1], last) {
        path.reverse();
    }
}

/// Makes a course begin and end at its towers. Returns false, and empties it, if it leads somewhere else.
pub(super) fn anchor(course: &mut Path, towers: [Option<Position>; 2], coordinates: Coordinates) -> bool {
    let [first, last] = tips(course);
    let reach_m = coordinates.distance_m(first, last).max(Options::SNAP_M);
    // The last end comes first, and each turn puts the other one last.
    for (tower, tip) in [(towers[1], last), (towers[0], first)] {
        let Some((tower, gap_m)) = tower.map(|at| (at, coordinates.distance_m(at, tip))).filter(|own| own.1 <= reach_m)
        else {
            course.clear();
            return false;
        };
        course.pop_if(|_| gap_m <= Options::SNAP_M);
        course.push(tower);
        course.reverse();
    }
    true
}

/// With no towers to go by, a name lies where the other lines of that name stop. Each drawing has at most one part.
pub(super) fn orient_by_names(names: &[[Option<&str>; 2]], drawings: &mut [Drawing], coordinates: Coordinates) {
    let mut lines_of: HashMap<String, Vec<[usize; 2]>> = HashMap::new();
    let keys: Vec<_> = names.iter().map(|names| names.map(|name| name.map(loosened))).collect();
    let drawn: Vec<usize> = (0..drawings.len()).filter(|&line| !drawings[line].parts.is_empty()).collect();
    for (line, end) in drawn.iter().flat_map(|&line| [(line, 0), (line, 1)]) {
        keys[line][end].iter().for_each(|key| lines_of.entry(key.clone()).or_default().push([line, end]));
    }
    for line in drawn {
        let own = tips(&drawings[line].parts[0]);
        let likeliest = |end: usize| {
            let mut places = Vec::new();
            for &[other, its_end] in lines_of[keys[line][end].as_ref()?].iter().take(WITNESSES) {
                let theirs = tips(&drawings[other].parts[0]);
                // Earlier lines are settled. A later one between the same two names tells nothing.
                if other < line {
                    places.push(theirs[its_end]);
                } else if keys[other][1 - its_end] != keys[line][1 - end] {
                    places.extend(theirs);
                }
            }
            let miss = |at: &Position| coordinates.distance_m(*at, own[0]).min(coordinates.distance_m(*at, own[1]));
            places.into_iter().min_by(|a, b| miss(a).total_cmp(&miss(b)))
        };
        let ends = [0, 1].map(|end| drawings[line].ends[end].or_else(|| likeliest(end)));
        orient(&mut drawings[line].parts[0], ends, coordinates);
    }
}
