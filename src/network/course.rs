//! The course that a link takes between its towers.
//!
//! A link keeps its course as it was surveyed, and it is fitted to where the towers stand now whenever it is used. So
//! no edit of a tower loses any of it.
//!
//! A tower that has moved is joined to the nearest bend. If both have moved alike, the course moves with them. If a
//! tower is farther from the course than half the distance between its ends, the link is straight.

use super::{Coordinates, Link, Network, Position};

/// Ends whose moves differ by less than this share of either were moved together.
const TOGETHER: f64 = 0.05;

impl Network {
    /// Every vertex of a link, from the tower `from` to the tower `to`, if both have a position.
    ///
    /// Where one tower has moved since [`Link::course`] was set, the course leads there from its nearest bend. Where
    /// both have moved alike, it has moved with them. A tower that is far from its course has a straight link.
    pub fn link_course(&self, link: &Link) -> Option<Vec<Position>> {
        let [from, to] = self.link_ends(link)?;
        Some([from].into_iter().chain(self.link_bends(link)).chain([to]).collect())
    }

    /// The length of a link in metres along its course, if both ends have a position.
    pub fn link_length_m(&self, link: &Link) -> Option<f64> {
        let [mut last, to] = self.link_ends(link)?;
        let leg = |next| self.coordinates.distance_m(std::mem::replace(&mut last, next), next);
        Some(self.link_bends(link).into_iter().chain([to]).map(leg).sum())
    }

    /// The vertices of [`Self::link_course`] between the towers.
    pub(crate) fn link_bends(&self, link: &Link) -> Vec<Position> {
        match (&link.course[..], self.link_ends(link)) {
            ([first, bends @ .., last], Some(ends)) if ends == [*first, *last] => bends.to_vec(),
            ([_, _, _, ..], Some(ends)) => fit(&link.course, ends, self.coordinates),
            _ => Vec::new(),
        }
    }

    fn link_ends(&self, link: &Link) -> Option<[Position; 2]> {
        Some([self.towers.get(link.from)?.position?, self.towers.get(link.to)?.position?])
    }
}

/// The bends of a course for towers that are no longer at its ends.
fn fit(course: &[Position], [from, to]: [Position; 2], coordinates: Coordinates) -> Vec<Position> {
    let (first, last) = (course[0], course[course.len() - 1]);
    let shifted = |at: Position| Position { x: at.x + from.x - first.x, y: at.y + from.y - first.y };
    if coordinates.distance_m(shifted(last), to) < TOGETHER * coordinates.distance_m(first, from) {
        let bends = course[1..course.len() - 1].iter().copied().map(shifted);
        return bends.filter(|&at| coordinates.check(at).is_ok()).collect();
    }
    let backwards: Vec<Position> = course.iter().rev().copied().collect();
    let passed = passed(course, from, coordinates).zip(passed(&backwards, to, coordinates));
    passed.and_then(|(head, tail)| course.get(head..course.len() - tail)).unwrap_or_default().to_vec()
}

/// How many of a course's first vertices lie behind a tower that stood at its start; nothing if it is far from all.
fn passed(course: &[Position], tower: Position, coordinates: Coordinates) -> Option<usize> {
    let distance = |a, b| coordinates.distance_m(a, b);
    // A course may come back near its start, which a small move must not cut short.
    let mut reach = 2.0 * distance(course[0], tower);
    let within = course.windows(2).take_while(|leg| {
        reach -= distance(leg[0], leg[1]);
        reach >= 0.0
    });
    let miss = |index: &usize| distance(course[*index], tower);
    let nearest = (0..=within.count()).min_by(|a, b| miss(a).total_cmp(&miss(b)))?;
    let is_behind = |next: &Position| distance(tower, *next) < distance(course[nearest], *next);
    let is_near = miss(&nearest) <= distance(course[0], course[course.len() - 1]) / 2.0;
    is_near.then(|| nearest + usize::from(nearest == 0 || course.get(nearest + 1).is_some_and(is_behind)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::Tower;

    /// The bends and the length of three sides of a square, with the towers at these places.
    fn with_towers(ends: [[i16; 2]; 2]) -> (Vec<[f64; 2]>, f64) {
        let at = |[x, y]: [i16; 2]| Position { x: x.into(), y: y.into() };
        let course = [[0, 0], [0, 50], [0, 100], [50, 100], [100, 100], [100, 0]].map(at).into();
        let towers = ends.map(|end| Tower { position: Some(at(end)), ..Tower::new("T") }).into();
        let (network, link) =
            (Network { towers, ..Network::default() }, Link { course, ..Link::with_default_capacity(0, 1) });
        (network.link_bends(&link).iter().map(|at| [at.x, at.y]).collect(), network.link_length_m(&link).unwrap())
    }

    #[test]
    fn a_course_follows_its_towers() {
        let (bends, length) = with_towers([[0, 0], [100, 0]]);
        assert_eq!((bends.len(), length), (4, 300.0));
        assert_eq!(with_towers([[0, -20], [100, 0]]), (bends.clone(), 320.0));
        assert_eq!(with_towers([[0, 40], [100, 30]]), (bends.clone(), 230.0));
        assert_eq!(with_towers([[0, 60], [100, 0]]), (bends[1..].to_vec(), 240.0), "it does not double back");
        let moved: Vec<_> = bends.iter().map(|[x, y]| [x + 500.0, y + 7.0]).collect();
        assert_eq!(with_towers([[500, 7], [600, 7]]), (moved, 300.0));
        assert_eq!(with_towers([[0, 0], [900, 0]]), (vec![], 900.0));
        assert_eq!(with_towers([[100, 0], [0, 0]]), (vec![], 100.0));
    }
}
