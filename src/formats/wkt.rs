//! Well-known text (WKT), and PostGIS's form of it that begins with `SRID=25833;`.

use crate::network::Position;

/// The parts of one shape.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Geometry {
    pub points: Vec<Position>,
    pub lines: Vec<Vec<Position>>,
}

/// The code of the coordinate system, if there is one, and the shape.
pub(super) fn split_srid(text: &str) -> (Option<&str>, &str) {
    let is_srid = text.get(..5).is_some_and(|start| start.eq_ignore_ascii_case("SRID="));
    let parts = is_srid.then(|| text[5..].split_once(';')).flatten();
    parts.map_or((None, text), |(code, shape)| (Some(code), shape))
}

/// Whether it is a shape with nothing in it, such as `POINT EMPTY`.
pub(super) fn is_empty(text: &str) -> bool {
    text.rsplit_once(' ').is_some_and(|(_, last)| last.eq_ignore_ascii_case("EMPTY"))
}

/// The points and lines of a shape, without its areas. Nothing if it is not WKT.
pub(crate) fn parse(text: &str) -> Option<Geometry> {
    const KINDS: [&str; 3] = ["POINT", "LINESTRING", "POLYGON"];
    let (mut geometry, mut kind) = (Geometry::default(), None);
    // Each innermost bracket belongs to the last name before it.
    let pieces = split_srid(text).1.trim_end().strip_suffix(')')?.split(')');
    for (head, body) in pieces.filter_map(|piece| piece.rsplit_once('(')) {
        let head = head.to_uppercase();
        kind = KINDS.into_iter().filter(|name| head.contains(name)).max_by_key(|name| head.rfind(name)).or(kind);
        let vertices = body.split(',').map(|vertex| position(vertex.split_whitespace())).collect::<Option<Vec<_>>>()?;
        match kind? {
            "POINT" => geometry.points.extend(vertices),
            "LINESTRING" => geometry.lines.push(vertices),
            _ => {}
        }
    }
    kind.map(|_| geometry)
}

/// East and north, from figures that may go on with a height and a measure.
pub(super) fn position<'a>(figures: impl Iterator<Item = &'a str>) -> Option<Position> {
    let mut figures = figures.map(|figure| figure.trim().parse::<f64>().ok());
    let at = Position { x: figures.next()??, y: figures.next()?? };
    (figures.by_ref().take(2).all(|figure| figure.is_some()) && figures.next().is_none()).then_some(at)
}

/// A `LINESTRING`, or a `MULTILINESTRING` for several parts.
pub(crate) fn lines_text(parts: &[impl AsRef<[Position]>]) -> String {
    let part = |vertices: &[Position]| {
        format!("({})", vertices.iter().map(|at| format!("{} {}", at.x, at.y)).collect::<Vec<_>>().join(", "))
    };
    match &parts.iter().map(|vertices| part(vertices.as_ref())).collect::<Vec<_>>()[..] {
        [only] => format!("LINESTRING {only}"),
        several => format!("MULTILINESTRING ({})", several.join(", ")),
    }
}

/// A `LINESTRING` of at most so many letters, with both its ends and as many of its other vertices as fit.
pub(super) fn thinned(text: &str, most: usize) -> String {
    let vertices: Vec<&str> = text.split(", ").collect();
    let Some((last, others)) = vertices.split_last() else { return text.into() };
    let every = |step| others.iter().step_by(step).chain([last]).copied().collect::<Vec<_>>().join(", ");
    (text.len().div_ceil(most)..vertices.len())
        .map(every)
        .find(|text| text.len() <= most)
        .unwrap_or_else(|| text.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_part_of_a_collection_keeps_its_kind() {
        let text = "SRID=4326;GeometryCollection(MULTIPOINT Z((1 2 9),(3 4 9)),POLYGON((0 0,1 1,0 0)),\
                    MULTILINESTRING((1 2,3 4),(5 6,7 8.5)))";
        let Geometry { points, lines } = parse(text).unwrap();
        assert_eq!(points, [Position { x: 1.0, y: 2.0 }, Position { x: 3.0, y: 4.0 }]);
        assert_eq!(lines_text(&lines), "MULTILINESTRING ((1 2, 3 4), (5 6, 7 8.5))");
        for text in ["LINESTRING (1 2, 3)", "LINESTRING (1 2, 3 4", "(1 2)", "Point (north)"] {
            assert_eq!(parse(text), None, "{text}");
        }
    }
}
