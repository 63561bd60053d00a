//! The lines of roads.

use std::any::Any;
use std::sync::{Arc, Mutex, PoisonError};

use super::{RoadClass, RoadPrices};
use crate::network::{Coordinates, FibreMap, Position};

/// A position in whole steps: 10⁻⁷ degrees as in OpenStreetMap, or tenths of a metre. Roads join at equal vertices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Vertex(pub [i32; 2]);

impl Vertex {
    /// How many there are in a degree, or in a metre.
    pub fn steps(coordinates: Coordinates) -> f64 {
        if coordinates == Coordinates::Degrees { 1e7 } else { 10.0 }
    }

    /// `None` if the position is not one of these coordinates, or is over 200,000 km from a plane's origin.
    pub fn of(at: Position, coordinates: Coordinates) -> Option<Self> {
        let steps = [at.x, at.y].map(|figure| (figure * Self::steps(coordinates)).round());
        let fits = coordinates.check(at).is_ok() && steps.iter().all(|it| it.abs() <= f64::from(i32::MAX));
        fits.then(|| Self(steps.map(|it| it as i32)))
    }

    pub fn position(self, coordinates: Coordinates) -> Position {
        let [x, y] = self.0.map(|steps| f64::from(steps) / Self::steps(coordinates));
        Position { x, y }
    }

    /// Equal only for equal vertices.
    pub fn key(self) -> u64 {
        u64::from(self.0[0].cast_unsigned()) << 32 | u64::from(self.0[1].cast_unsigned())
    }

    pub fn length_m(line: &[Self], coordinates: Coordinates) -> f64 {
        let leg = |ends: &[Self]| coordinates.distance_m(ends[0].position(coordinates), ends[1].position(coordinates));
        line.windows(2).fold(0.0, |sum, ends| sum + leg(ends))
    }
}

/// What a line is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Way {
    pub class: RoadClass,
    /// A bridge or a tunnel.
    pub structure: Option<RoadClass>,
}

impl Way {
    pub fn plain(class: RoadClass) -> Self {
        Self { class, structure: None }
    }

    /// `None` if it is barred.
    pub fn factor(self, prices: &RoadPrices) -> Option<f64> {
        Some(prices.factor(self.class)? * self.structure.map_or(Some(1.0), |it| prices.factor(it))?)
    }

    /// The class under which a bill lists it.
    pub fn billed_as(self) -> RoadClass {
        self.structure.unwrap_or(self.class)
    }
}

/// What a map's roads were chosen for. For other sites or prices, a better route may have been left out.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Basis {
    /// In order.
    pub sites: Vec<Vertex>,
    /// A hash of the prices and of the map of fibre.
    pub terms: u64,
}

impl Basis {
    pub fn terms(prices: &RoadPrices, fibre: Option<&FibreMap>) -> u64 {
        let factors = RoadClass::priced().map(|class| prices.factor(class)).chain([prices.empty_ducts()]);
        let shapes = fibre.iter().flat_map(|map| &map.shapes);
        let shapes = shapes.flat_map(|shape| shape.iter().flat_map(|at| [Some(at.x), Some(at.y)]).chain([None]));
        hash(factors.chain(shapes).map(|figure| figure.map_or(u64::MAX, f64::to_bits)))
    }
}

/// It is saved, so it must never change.
fn hash(words: impl Iterator<Item = u64>) -> u64 {
    words.fold(0, |hash: u64, word| (hash.rotate_left(23) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15))
}

/// The roads around a network's towers, with their prices.
///
/// [`formats::read_roads`](crate::formats::read_roads) reads them, and a network keeps those that a plan could use.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RoadMap {
    /// Where they come from, such as a file's name.
    pub source: String,
    /// Whether they are from OpenStreetMap, whose licence asks for a credit.
    pub from_openstreetmap: bool,
    /// What it costs to dig along them.
    pub prices: RoadPrices,
    pub(crate) coordinates: Coordinates,
    pub(crate) basis: Basis,
    /// Each line, with the index in `vertices` at which it ends.
    ways: Vec<(Way, u32)>,
    vertices: Vec<Vertex>,
    pub(crate) cache: Cache,
}

impl RoadMap {
    /// No roads yet.
    pub fn new(source: impl Into<String>, coordinates: Coordinates) -> Self {
        Self { source: source.into(), coordinates, ..Self::default() }
    }

    /// Adds a road, which joins others wherever they share a vertex. Returns false, and adds nothing, if the class is
    /// not one of road or a position is not one of the map's coordinates.
    pub fn add_road(&mut self, class: RoadClass, line: &[Position]) -> bool {
        let vertices: Option<Vec<Vertex>> = line.iter().map(|&at| Vertex::of(at, self.coordinates)).collect();
        vertices.filter(|_| class.is_road()).map(|vertices| self.push(Way::plain(class), vertices)).is_some()
    }

    /// A repeated vertex counts once, and a line of no length not at all.
    pub(crate) fn push(&mut self, way: Way, line: impl IntoIterator<Item = Vertex>) {
        let (start, mut last) = (self.vertices.len(), None);
        self.vertices.extend(line.into_iter().filter(|&vertex| last.replace(vertex) != Some(vertex)));
        match self.vertices.len() - start {
            0 | 1 => self.vertices.truncate(start),
            _ => self.ways.push((way, self.vertices.len() as u32)),
        }
        self.cache = Cache::default();
    }

    /// The same map with no roads.
    pub(crate) fn emptied(&self) -> Self {
        let (from_openstreetmap, prices) = (self.from_openstreetmap, self.prices);
        Self { from_openstreetmap, prices, ..Self::new(&self.source, self.coordinates) }
    }

    pub(crate) fn lines(&self) -> impl ExactSizeIterator<Item = (Way, &[Vertex])> + Clone {
        let start = |index: usize| index.checked_sub(1).map_or(0, |before| self.ways[before].1 as usize);
        self.ways.iter().enumerate().map(move |(index, &(way, end))| (way, &self.vertices[start(index)..end as usize]))
    }

    pub(crate) fn vertex_count(&self) -> usize {
        self.vertices.len()
    }

    /// The length of all its roads, in metres.
    pub fn length_m(&self) -> f64 {
        self.lines().fold(0.0, |sum, (_, line)| sum + Vertex::length_m(line, self.coordinates))
    }

    /// A hash of all that decides the ways along it, with this map of fibre.
    pub(crate) fn hash(&self, fibre: Option<&FibreMap>) -> u64 {
        let ways =
            self.ways.iter().map(|&(way, end)| u64::from(end) << 16 | (way.class as u64) << 8 | way.billed_as() as u64);
        let vertices = self.vertices.iter().map(|vertex| vertex.key());
        hash(ways.chain(vertices).chain([Basis::terms(&self.prices, fibre), self.prices.longest_drop_m().to_bits()]))
    }
}

/// The last thing that was worked out from a map. It is no part of the map's value, and a copy starts without it.
#[derive(Debug, Default)]
pub(crate) struct Cache(Mutex<Option<Arc<dyn Any + Send + Sync>>>);

impl Cache {
    pub fn get<T: Any + Send + Sync>(&self) -> Option<Arc<T>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()?.downcast().ok()
    }

    pub fn set<T: Any + Send + Sync>(&self, value: Arc<T>) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(value);
    }
}

impl Clone for Cache {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl PartialEq for Cache {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
