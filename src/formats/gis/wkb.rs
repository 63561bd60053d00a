//! Well-known binary: the shapes of OGC Simple Features, with ISO's or PostGIS's marks for heights and measures.

use crate::formats::binary::Bytes;
use crate::formats::contents::Feature;
use crate::formats::limits;

/// Adds the next shape to `feature`. An arc counts as a line through its points.
pub(super) fn read(bytes: &mut Bytes, depth: usize, feature: &mut Feature) -> Option<()> {
    bytes.is_big_endian = bytes.u8().filter(|_| depth < limits::NESTING)? == 0;
    let code = bytes.u32()?;
    let (kind, iso_marks) = ((code & 0xffff) % 1000, (code & 0xffff) / 1000);
    let figures = 2 + (iso_marks.count_ones() + (code >> 30).count_ones()) as usize;
    let line = |bytes: &mut Bytes| bytes.u32().and_then(|count| bytes.positions(count, figures));
    match kind {
        // An empty point is written as NaN.
        1 => feature.points.extend(bytes.positions(1, figures)?.into_iter().filter(|at| !at.x.is_nan())),
        2 | 8 => feature.lines.extend(Some(line(bytes)?).filter(|line| !line.is_empty())),
        // Polygons and triangles.
        3 | 17 => {
            (0..bytes.u32()?).try_for_each(|_| line(bytes).map(drop))?;
            feature.has_other_shape = true;
        }
        // Collections of points, of lines, of anything, and of curves.
        4 | 5 | 7 | 11 => (0..bytes.u32()?).try_for_each(|_| read(bytes, depth + 1, feature))?,
        // A compound curve, and the surfaces that are made of other shapes.
        6 | 9 | 10 | 12 | 15 | 16 => {
            let mut parts = Feature::default();
            (0..bytes.u32()?).try_for_each(|_| read(bytes, depth + 1, &mut parts))?;
            let mut course = parts.lines.concat();
            course.dedup();
            feature.lines.extend((kind == 9 && !course.is_empty()).then_some(course));
            feature.has_other_shape |= kind != 9;
        }
        _ => return None,
    }
    Some(())
}
