//! Finding the tower at a link's end: by what the link calls it, or by where the link stops.

use std::cell::OnceCell;
use std::collections::HashMap;

use rstar::RTree;
use rstar::primitives::GeomWithData;
use unicode_normalization::UnicodeNormalization;

use super::{Field, Kind, Mapping};
use crate::formats::table::Origin;
use crate::network::{Coordinates, Position, Tower};

/// D3 may name an end by its place in the list of nodes.
pub(super) fn may_be_indices(links: &Mapping) -> bool {
    let is_index = |end| links.table.cells_of(end).all(|cell| cell.is_number && cell.text.parse::<usize>().is_ok());
    let is_node_link = links.table.origin == Origin::Structured(Kind::Links) && links.table.noun == "link";
    is_node_link && [Field::From, Field::To].into_iter().all(|end| links.column(end).is_some_and(is_index))
}

/// How an end was matched.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Match {
    Id,
    Name,
    Index,
    /// Apart from letter case, spaces, or the way that accents are stored.
    Loose,
    /// As `7.0` for `7`.
    Whole,
}

/// The towers by what links may call them. A text that fits several towers fits none.
pub(super) struct Names<'a> {
    towers: &'a [Tower],
    ids: HashMap<&'a str, usize>,
    names: OnceCell<HashMap<String, Option<usize>>>,
    loose: OnceCell<HashMap<String, Option<usize>>>,
    first_choice: Match,
}

/// The same for spellings that differ only in letter case, spaces, or the way that accents are stored.
pub(super) fn loosened(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ").nfkc().collect::<String>().to_uppercase().nfc().collect()
}

/// Without the `.0` that programs give to whole numbers in a column with gaps.
pub(super) fn whole(text: &str) -> &str {
    text.strip_suffix(".0").filter(|number| number.parse::<i64>().is_ok()).unwrap_or(text)
}

fn unique(keys: impl Iterator<Item = (String, usize)>) -> HashMap<String, Option<usize>> {
    let mut map = HashMap::new();
    for (key, tower) in keys {
        map.entry(key)
            .and_modify(|earlier: &mut Option<usize>| *earlier = earlier.filter(|&own| own == tower))
            .or_insert(Some(tower));
    }
    map
}

impl<'a> Names<'a> {
    pub fn new(towers: &'a [Tower], links: &Mapping) -> Self {
        let ids = towers.iter().map(|tower| tower.id.as_str()).zip(0..).collect();
        let mut names = Self { towers, ids, names: OnceCell::new(), loose: OnceCell::new(), first_choice: Match::Id };
        let columns = || [Field::From, Field::To].into_iter().filter_map(|end| links.column(end));
        let ends = || columns().flat_map(|end| links.table.cells_of(end)).map(|cell| cell.text);
        let says_name = links.heading(Field::From).is_some_and(|heading| heading.is_name());
        let has_names = towers.iter().any(|tower| tower.name.is_some());
        if may_be_indices(links) && towers.iter().all(|tower| tower.id.parse::<usize>().is_err()) {
            names.first_choice = Match::Index;
        } else if has_names
            && (says_name || !ends().all(|end| names.ids.contains_key(end)))
            && ends().all(|end| names.by_name(end).is_some())
        {
            names.first_choice = Match::Name;
        }
        names
    }

    fn by_name(&self, text: &str) -> Option<usize> {
        *self.names.get_or_init(|| unique(self.towers.iter().map(|tower| tower.label().into()).zip(0..))).get(text)?
    }

    pub fn find(&self, text: &str) -> Option<(usize, Match)> {
        let found = |tower: Option<usize>, how| Some((tower?, how));
        match self.first_choice {
            Match::Index => found(text.parse().ok().filter(|&index| index < self.towers.len()), Match::Index),
            Match::Name => found(self.by_name(text), Match::Name),
            _ => found(self.ids.get(text).copied(), Match::Id)
                .or_else(|| found(self.by_name(text), Match::Name))
                .or_else(|| found(self.ids.get(whole(text)).copied(), Match::Whole))
                .or_else(|| {
                    let keys = |(index, tower): (usize, &Tower)| {
                        [(loosened(&tower.id), index), (loosened(tower.label()), index)]
                    };
                    let loose = self.loose.get_or_init(|| unique(self.towers.iter().enumerate().flat_map(keys)));
                    found(*loose.get(&loosened(text))?, Match::Loose)
                }),
        }
    }

    /// What may have been meant, as the end of a sentence.
    pub fn advice(&self, text: &str) -> String {
        let bare = |id: &'_ str| id.trim_end_matches(".0").trim_start_matches('0').to_owned();
        let wanted = bare(text);
        if self.towers.iter().filter(|tower| tower.label() == text).count() > 1 {
            ", and several have that name".into()
        } else if let Some(near) = self.towers.iter().find(|tower| bare(&tower.id) == wanted) {
            format!("; ids are text, so it is not \"{}\", and a spreadsheet may have changed its zeros", near.id)
        } else {
            String::new()
        }
    }
}

/// The towers by where they stand.
pub(super) struct Places {
    coordinates: Coordinates,
    /// The first tower at each position, and whether there are more.
    exact: HashMap<[u64; 2], (usize, bool)>,
    /// In the order of their towers, until a search needs the tree.
    waiting: Vec<Spot>,
    tree: RTree<Spot>,
}

type Spot = GeomWithData<[f64; 3], Position>;

/// The nearest tower to a line's end.
pub(super) struct Nearest {
    pub tower: usize,
    pub distance_m: f64,
    /// Another tower stands in the same spot.
    pub is_shared: bool,
}

fn key(at: Position) -> [u64; 2] {
    [at.x, at.y].map(|figure| (figure + 0.0).to_bits())
}

impl Places {
    pub fn new(coordinates: Coordinates, towers: &[Tower]) -> Self {
        let mut places = Self { coordinates, exact: HashMap::new(), waiting: Vec::new(), tree: RTree::new() };
        towers
            .iter()
            .enumerate()
            .filter_map(|(index, tower)| Some((tower.position?, index)))
            .for_each(|(at, index)| places.add(at, index));
        places
    }

    /// On the unit sphere, the nearest in a straight line is the nearest on the ground.
    fn in_space(&self, at: Position) -> [f64; 3] {
        let (lon, lat) = (at.x.to_radians(), at.y.to_radians());
        match self.coordinates {
            Coordinates::Degrees => [lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin()],
            Coordinates::Metres => [at.x, at.y, 0.0],
        }
    }

    pub fn add(&mut self, at: Position, tower: usize) {
        if !self.exact.entry(key(at)).and_modify(|(_, is_shared)| *is_shared = true).or_insert((tower, false)).1 {
            self.waiting.push(Spot::new(self.in_space(at), at));
        }
    }

    pub fn at(&self, at: Position) -> Option<Nearest> {
        self.exact.get(&key(at)).map(|&(tower, is_shared)| Nearest { tower, distance_m: 0.0, is_shared })
    }

    pub fn within(&mut self, at: Position, reach_m: f64) -> Option<Nearest> {
        self.nearest(at).filter(|near| near.distance_m <= reach_m)
    }

    pub fn nearest(&mut self, at: Position) -> Option<Nearest> {
        self.at(at).or_else(|| {
            match self.tree.size() {
                0 => self.tree = RTree::bulk_load(std::mem::take(&mut self.waiting)),
                _ => self.waiting.drain(..).for_each(|spot| self.tree.insert(spot)),
            }
            let spot = self.tree.nearest_neighbor(self.in_space(at))?.data;
            Some(Nearest { distance_m: self.coordinates.distance_m(at, spot), ..self.at(spot)? })
        })
    }
}
