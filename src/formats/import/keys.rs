//! The columns that identify towers, where a name alone does not tell: the id, a parent, and the ends of links.
//!
//! The id is the column that holds what the links call their ends. Of several such columns, it is the one that the
//! ends' headings name, as `from_code` names `code`. Failing that, it is a column called id or site, then a name that
//! every row has for itself, then a column such as `osm_id` that tells all rows apart.

use std::collections::{HashMap, HashSet};

use super::angles::parse_line;
use super::ends::whole;
use super::heading::{ATTRIBUTE_PREFIX, Heading, kind_by_name, tokens};
use super::lines::tips;
use super::mapping::Candidate;
use super::numbers::is_missing;
use super::values::{is_key, share_names};
use super::vocabulary::{FAR_SIDES, NAME_RANKS, SIDES};
use super::{Field, Kind, Mapping};
use crate::formats::table::Row;
use crate::formats::text::quoted;

/// The words of a column that names the tower which feeds this one.
const PARENTS: [&str; 18] = [
    "parent",
    "uplink",
    "upstream",
    "feeder",
    "fedby",
    "fedfrom",
    "donor",
    "hub",
    "nexthop",
    "connectedto",
    "connectsto",
    "linkedto",
    "homedto",
    "servedby",
    "backhaulto",
    "backhaulsite",
    "backhaulfrom",
    "farend",
];

/// Such as `osm_id`: an id, of something that the vocabulary does not know.
fn names_own_id(name: &str) -> bool {
    let words = tokens(name);
    let is_id =
        |word: Option<&String>| word.is_some_and(|word| matches!(word.as_str(), "id" | "uuid" | "guid" | "ref"));
    let is_id = is_id(words.last()) || is_id(words.first()) || matches!(words.concat().as_str(), "callsign" | "cellid");
    is_id && !name.contains('/') && !name.starts_with(ATTRIBUTE_PREFIX) && !names_parent(name)
}

pub(super) fn names_parent(name: &str) -> bool {
    let key = tokens(name).concat();
    let is_far =
        || Heading::read(name).is_some_and(|heading| heading.side.is_some_and(|side| FAR_SIDES.contains(&side)));
    !name.starts_with(ATTRIBUTE_PREFIX) && (PARENTS.iter().any(|word| key.starts_with(word)) || is_far())
}

impl<'a> Mapping<'a> {
    /// Ranks the candidates for the id by their values. `named_ends` are ids that links use.
    pub(super) fn rank_ids(&self, candidates: &mut Vec<Candidate>, named_ends: &HashSet<&str>) {
        let table = self.table;
        let is_name = |column: usize| self.headings[column].as_ref().is_some_and(Heading::is_name);
        let ends_held = |column| {
            let cells = table.cells_of(column).map(|cell| cell.text);
            cells.filter(|text| named_ends.contains(text)).collect::<HashSet<_>>().len()
        };
        let (mut ids, others): (Vec<_>, Vec<_>) = candidates.drain(..).partition(|own| own.field == Field::Id);
        *candidates = others;
        ids.sort_by_key(|candidate| candidate.rank);
        if ids.first().is_some_and(|best| best.rank == 0 && named_ends.is_empty()) {
            return candidates.extend(ids);
        }

        // A column of any name is the id if only it holds what links call their ends.
        let has_holder = ids.iter().any(|id| ends_held(id.column) > 0);
        let is_own_id = |&column: &usize| {
            let holds_ends = || !has_holder && named_ends.len() > 1 && ends_held(column) == named_ends.len();
            self.headings[column].is_none()
                && !self.is_used(column)
                && (names_own_id(&table.columns[column].name) || holds_ends())
        };
        let own = (0..table.columns.len()).filter(is_own_id).filter(|&column| is_key(table, column));
        let own = own.map(|column| (ends_held(column), column)).rev().max_by_key(|&(held, _)| held);
        let own =
            own.filter(|&(held, _)| held > 0 || named_ends.is_empty() || !ids.is_empty()).map(|(_, column)| column);
        ids.extend(own.map(|column| Candidate { field: Field::Id, rank: 8 * NAME_RANKS.end - 1, column }));
        ids.sort_by_key(|candidate| candidate.rank);

        if ids.len() > 1 {
            // The id is what links call their ends. Names stay names, since links may use those too.
            let used = ids.iter().position(|id| !named_ends.is_empty() && ends_held(id.column) == named_ends.len());
            // A name that is missing or repeated gives way to a column that tells all rows apart.
            let is_better = |id: &Candidate| (Some(id.column) == own || !table.has_shapes) && is_key(table, id.column);
            let whole =
                || ids.iter().position(is_better).filter(|_| is_name(ids[0].column) && !is_key(table, ids[0].column));
            if let Some(best) = used.filter(|&used| !is_name(ids[used].column)).or_else(whole) {
                ids.iter_mut().for_each(|candidate| candidate.rank += 1);
                ids[best].rank = 0;
            }
        }
        candidates.extend(ids);
    }

    /// Takes for the id the column that `end` names, as `from_code` names `code`: numbers may fit another by chance.
    pub(super) fn follow_heading(&mut self, end: Option<&Heading>, ends: &HashSet<&str>) {
        let (table, Some(end), Some(id)) = (self.table, end, self.column(Field::Id)) else { return };
        let held = |column| table.cells_of(column).filter(|cell| ends.contains(cell.text)).count();
        let named = [true, false].into_iter().find_map(|with_site| {
            let stem = end.stem(with_site);
            let fits = |own: &Heading| own.side.is_none() && !stem.is_empty() && own.stem(with_site) == stem;
            let free = (0..table.columns.len()).filter(|&column| !self.is_used(column));
            [id].into_iter().chain(free).find(|&column| self.headings[column].as_ref().is_some_and(fits))
        });
        if named.is_some_and(|column| column != id && held(column) >= held(id).max(1) && is_key(table, column)) {
            self.set(Field::Id, named);
        }
    }

    /// Two latitudes and two longitudes beside a link's ends, where the headings repeat or only one names its end.
    pub(super) fn guess_unsided_places(&mut self) {
        let Some((from, to)) = self.column(Field::From).zip(self.column(Field::To)) else { return };
        let pair = |axis| {
            let columns = self.headings.iter().zip(0..).filter_map(|(own, column)| Some((own.as_ref()?, column)));
            let [(a, first), (b, second)] = columns.filter(|own| own.0.names(axis)).collect::<Vec<_>>()[..] else {
                return None;
            };
            let is_first_end = |side| SIDES.iter().any(|(words, _)| words.split(' ').any(|word| word == side));
            let is_in_order = match (a.side, b.side) {
                // Programs put a 1 after a heading that repeats.
                (None, None | Some("1")) => from < to,
                (None, Some(side)) => !is_first_end(side),
                (Some(side), None) => is_first_end(side),
                _ => return None,
            };
            Some(if is_in_order { [first, second] } else { [second, first] })
        };
        let Some(([from_x, to_x], [from_y, to_y])) = pair(Field::X).zip(pair(Field::Y)) else { return };
        for (field, column) in [(Field::FromX, from_x), (Field::FromY, from_y), (Field::ToX, to_x), (Field::ToY, to_y)]
        {
            self.set(field, Some(column));
        }
        let [a, b, from, to] = [from_y, to_y, from, to].map(|column| quoted(&self.table.columns[column].name));
        self.warnings.push(format!("{a} was read as the position of {from}, and {b} as that of {to}"));
    }

    /// A column that is named like a parent, and holds towers of this table.
    pub(super) fn guess_parent(&self) -> Option<usize> {
        let table = self.table;
        let mut named = (0..table.columns.len())
            .filter(|&own| !self.is_used(own) && names_parent(&table.columns[own].name))
            .peekable();
        named.peek().filter(|_| self.has(Field::Id))?;
        let labels = [Field::Id, Field::Name].into_iter().filter_map(|field| self.column(field));
        let labels: HashSet<String> =
            labels.flat_map(|own| table.cells_of(own)).map(|cell| cell.text.to_lowercase()).collect();
        named.find(|&column| {
            let parents: Vec<&str> =
                table.cells_of(column).map(|cell| cell.text).filter(|text| !is_missing(text)).collect();
            let known = parents
                .iter()
                .filter(|text| [**text, whole(text)].iter().any(|own| labels.contains(&own.to_lowercase())))
                .count();
            // A figure such as `Uplink Mbps` may be a tower's number by chance.
            let is_figure = self.unit_at_end(column, super::Quantity::Rate).is_some();
            known > 0 && 2 * known >= parents.len() && !is_figure
        })
    }

    /// Finds the ends of links in a table that has no pair such as `from` and `to`. `hosts` are pairs of devices.
    pub(super) fn guess_ends(&mut self, hosts: &[Candidate]) {
        let has_own_place = self.unsided(Field::X).is_some() || self.unsided(Field::Position).is_some();
        let best = |field| {
            let fitting = hosts.iter().filter(|own| own.field == field && self.misfit(field, own.column).is_none());
            fitting.min_by_key(|own| own.rank).map(|own| own.column)
        };
        let hosts = best(Field::From).zip(best(Field::To)).map(<[usize; 2]>::from);
        // Several devices may stand on one tower, and a tower's row may list its devices.
        let hosts = hosts.filter(|&pair| if self.has_positions() { self.name_places(pair) } else { !has_own_place });
        if let Some(pair) = hosts.or_else(|| self.two_ids()) {
            self.set_ends(pair);
        } else {
            self.guess_near_and_far();
        }
    }

    fn set_ends(&mut self, [from, to]: [usize; 2]) {
        self.set(Field::From, Some(from));
        self.set(Field::To, Some(to));
    }

    /// The column that would be this field in a table of towers.
    fn unsided(&self, field: Field) -> Option<usize> {
        let rank = |column: usize| {
            let meanings = self.headings[column].as_ref()?.meanings(Kind::Towers);
            Some((meanings.iter().find(|meaning| meaning.field == field)?.rank, column))
        };
        (0..self.headings.len())
            .filter(|&column| !self.is_used(column))
            .filter_map(rank)
            .min()
            .map(|(_, column)| column)
    }

    /// `Site` and `Remote site`, where the first end has no word of its own.
    fn guess_near_and_far(&mut self) {
        let table = self.table;
        let far = |field| {
            let is_far = |heading: &Heading| {
                heading.side.is_some_and(|side| FAR_SIDES.contains(&side))
                    && heading.meanings(Kind::Links).iter().any(|meaning| meaning.field == field)
            };
            self.headings.iter().position(|heading| heading.as_ref().is_some_and(is_far))
        };
        let Some(to) = far(Field::From) else { return };
        let is_site = |&column: &usize| self.headings[column].as_ref().is_some_and(Heading::is_site);
        let mut near = (0..table.columns.len()).filter(is_site).chain(self.unsided(Field::Id));
        let is_declared = kind_by_name(&table.name) == Some(Kind::Links);
        let places = [self.unsided(Field::X), self.unsided(Field::Y), far(Field::FromX), far(Field::FromY)];
        let has_places = !places.contains(&None);
        let Some(from) = near.find(|&from| is_declared || has_places || share_names(table, [from, to])) else { return };
        // With one row for each tower, and figures of its own, it is a table of towers and their parents.
        let has_figures =
            [Field::X, Field::Position, Field::LOAD, Field::COST].iter().any(|&own| self.unsided(own).is_some());
        if has_places {
            [Field::FromX, Field::FromY, Field::ToX, Field::ToY]
                .into_iter()
                .zip(places)
                .for_each(|(own, at)| self.set(own, at));
        } else if has_figures && !is_declared {
            return;
        }
        self.set_ends([from, to]);
    }

    /// The first two ids of a table of lines, such as `poi_id` and `ict_id`, if they go with the lines' ends.
    fn two_ids(&self) -> Option<[usize; 2]> {
        let table = self.table;
        let ids = (0..table.columns.len())
            .filter(|&own| self.headings[own].is_none() && names_own_id(&table.columns[own].name));
        let ids: Vec<usize> = ids.take(5).filter(|_| self.has_positions()).collect();
        let mut pairs = ids.iter().flat_map(|&a| ids.iter().map(move |&b| [a, b])).filter(|[a, b]| a != b);
        // Ids of the links themselves would go with any ends that are all different.
        let repeats = |column| table.values_of(column, usize::MAX).len() < table.cells_of(column).count();
        pairs.find(|&pair| pair.into_iter().any(repeats) && self.name_places(pair))
    }

    /// Whether each name in these columns stands for one position, and each position has one name.
    fn name_places(&self, columns: [usize; 2]) -> bool {
        let place = |row: Row<'a>, end: usize| {
            let fields =
                [[Field::FromX, Field::FromY, Field::FromPosition], [Field::ToX, Field::ToY, Field::ToPosition]];
            let line = self.text(row, Field::Line).and_then(parse_line).map(|parts| tips(&parts.concat()));
            let texts: Vec<&str> = fields[end].iter().filter_map(|&field| self.text(row, field)).collect();
            let figures = match line {
                Some(ends) => vec![ends[end].x.to_string(), ends[end].y.to_string()],
                None => texts.into_iter().map(String::from).collect(),
            };
            // Lines that a program drew miss their towers by a little.
            let rounded = |text: &String| text.parse().map_or(text.clone(), |figure: f64| format!("{figure:.3}"));
            Some(figures.iter().map(rounded).collect::<Vec<_>>()).filter(|place| !place.is_empty())
        };
        let ends =
            self.table.rows().flat_map(|row| [0, 1].map(|end| Some((row.get(columns[end])?.text, place(row, end)?))));
        let (mut places, mut names, mut all, mut odd) = (HashMap::new(), HashMap::new(), 0, 0);
        for (name, place) in ends.flatten() {
            let fits =
                *places.entry(name).or_insert(place.clone()) == place && *names.entry(place).or_insert(name) == name;
            (all, odd) = (all + 1, odd + usize::from(!fits));
        }
        10 * odd < all
    }

    /// Takes the only two columns that hold towers for the ends, whatever their names.
    pub(super) fn find_ends_among(&mut self, towers: &Mapping) {
        let table = self.table;
        let labels = [Field::Id, Field::Name].into_iter().filter_map(|field| towers.column(field));
        let labels: HashSet<&str> = labels.flat_map(|own| towers.table.cells_of(own)).map(|cell| cell.text).collect();
        let holds_towers = |&column: &usize| {
            let known = table.cells_of(column).filter(|cell| labels.contains(cell.text)).count();
            // A header that names a tower is a link itself.
            known > 1 && 10 * known >= 9 * table.row_count() && !labels.contains(table.columns[column].name.as_str())
        };
        let found: Vec<usize> =
            (0..table.columns.len()).filter(|&own| !self.is_used(own)).filter(holds_towers).collect();
        if let [from, to] = found[..] {
            self.set_ends([from, to]);
            let [from, to] = [from, to].map(|column| quoted(&table.columns[column].name));
            self.warnings.push(format!("{from} and {to} hold towers, and were read as the ends of the links"));
        }
    }
}
