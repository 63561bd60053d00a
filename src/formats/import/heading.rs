//! What a column's name says.
//!
//! A name is cut into known words, whatever its case and punctuation: `NearLatitude_DecDeg` is a side, a part and
//! some filler. A name with any unknown word means nothing, so `Wind load` is not a load.

use super::numbers::plain_letter;
use super::status::{self, Status};
use super::vocabulary::{DEGREE_WORDS, NAME_RANKS, SIDES, WORDS, Word};
use super::{Field, Kind, Quantity, Unit, keys, positions};

/// Marks a column that is only kept, although its name might mean something.
pub(crate) const ATTRIBUTE_PREFIX: &str = "attribute:";
const MAX_LETTERS: usize = 60;

/// A column's name, understood.
#[derive(Clone, Debug, Default)]
pub(super) struct Heading {
    words: Vec<&'static str>,
    /// What it names, as a tower's field; nothing for a bare `Site` or `From`.
    part: Option<Field>,
    part_rank: usize,
    /// It names what a tower is connected by, rather than whether that is fibre.
    pub is_medium: bool,
    pub side: Option<&'static str>,
    /// What stands in brackets, or the unit at its end.
    pub remark: String,
}

/// One thing that a column may mean. The lowest rank wins.
#[derive(Clone, Copy, Debug)]
pub(super) struct Meaning {
    pub field: Field,
    pub rank: usize,
}

impl Heading {
    pub fn read(name: &str) -> Option<Self> {
        if name.len() > 4 * MAX_LETTERS || name.starts_with(ATTRIBUTE_PREFIX) {
            return None;
        }
        let name: String = name.chars().map(plain_letter).collect();
        let (name, remark) = name.split_once(['(', '[']).unwrap_or((&name, ""));
        let remark = remark.trim().trim_end_matches([')', ']']);
        if name.contains(['%', '€', '$', '£', '°']) || remark.is_empty() && name.contains(['/', '_', ' ']) {
            // `Value %` must not pass for a bare `Value`, nor `x_m` for a word.
            if let Some(heading) = Self::with_unit_at_end(name) {
                return Some(heading);
            }
        }
        Self::of_words(name, remark).or_else(|| Self::with_unit_at_end(name))
    }

    fn with_unit_at_end(name: &str) -> Option<Self> {
        name.char_indices()
            .rev()
            .take(24)
            .map(|(cut, _)| name.split_at(cut))
            .filter_map(|(words, unit)| {
                let is_apart = !words.ends_with(char::is_alphanumeric) || !unit.starts_with(char::is_alphanumeric);
                if words.is_empty() {
                    // A column called `Mbps` is a rate of some kind.
                    let rate =
                        Self { part: Some(Field::CAPACITY), part_rank: 20, remark: unit.into(), ..Self::default() };
                    return (unit.len() > 3 && Unit::parse(unit, Quantity::Rate).is_some()).then_some(rate);
                }
                let heading = Self::of_words(words, unit.trim()).filter(|_| is_apart || unit.len() >= 3)?;
                let is_ours = Unit::parse(unit, heading.part?.quantity()?).is_some();
                (is_ours || unit.trim() == "%").then_some(heading)
            })
            .last()
    }

    fn of_words(name: &str, remark: &str) -> Option<Self> {
        let key: String = name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect();
        let mut heading = Self { remark: remark.into(), ..Self::default() };
        // Other programs use such words for other things, so only these very names count.
        let exact =
            Field::attributes().filter(|(_, it)| it.other_names.is_empty() && !it.is_lenient()).map(|own| own.0);
        let is_named = |field: &Field| field.name().bytes().filter(|&letter| letter != b'_').eq(key.bytes());
        heading.part = exact.chain([Field::Options, Field::Estimated]).find(is_named);
        if heading.part.is_some() {
            return Some(heading);
        } else if names_medium(&key) {
            return Some(Self { part: Some(Field::Sink), part_rank: 30, is_medium: true, ..heading });
        } else if key.is_empty() || key.len() > MAX_LETTERS || !segment(&key, &mut 0, &mut heading.words) {
            return None;
        }
        let mut sides = Vec::new();
        for &text in &heading.words {
            match (WORDS[text], heading.part) {
                ((Word::Side, _), _) => sides.push(text),
                ((Word::Part(part), rank), None) => (heading.part, heading.part_rank) = (Some(part), rank),
                ((Word::Part(part), rank), Some(earlier)) => {
                    let both = combine(earlier, part).or_else(|| combine(part, earlier))?;
                    heading.part_rank = if both == earlier { heading.part_rank } else { rank };
                    heading.part = Some(both);
                }
                _ => {}
            }
        }
        heading.side = match sides[..] {
            [] => None,
            [side] | [side, "end"] | ["end", side] => Some(side),
            _ => return None,
        };
        Some(heading)
    }

    fn has(&self, word: Word) -> bool {
        self.words.iter().any(|text| WORDS[*text].0 == word)
    }

    /// Whether it is a single letter or digit, which a cell of data may be too.
    pub fn is_slight(&self) -> bool {
        self.words.len() == 1 && self.words[0].trim_end_matches(['1', '2']).len() <= 1 && self.side.is_some()
    }

    /// Its words but for the side, with or without those for a tower: `from site no` gives `site no` or `no`.
    pub fn stem(&self, with_site: bool) -> Vec<&'static str> {
        let counts = |word| matches!(word, Word::Part(_)) || with_site && word == Word::Site;
        self.words.iter().copied().filter(|text| counts(WORDS[*text].0)).collect()
    }

    pub fn names(&self, part: Field) -> bool {
        self.part == Some(part)
    }

    pub fn is_host(&self) -> bool {
        self.has(Word::Host)
    }

    /// Whether it names a tower, and no end of a link.
    pub fn is_site(&self) -> bool {
        self.has(Word::Site) && self.side.is_none() && matches!(self.part, None | Some(Field::Id))
    }

    /// Whether it uses the word that radio engineers use for a channel's width.
    pub fn is_bandwidth(&self) -> bool {
        self.words.iter().any(|word| ["bandwidth", "bw", "bandbreite"].contains(word))
    }

    pub fn is_name(&self) -> bool {
        self.part == Some(Field::Id) && NAME_RANKS.contains(&self.part_rank)
    }

    /// Whether it is a graph library's `pos`, which is more often a drawing's than the Earth's.
    pub fn is_layout(&self) -> bool {
        self.words == ["pos"]
    }

    /// Whether the name says that a position's latitude comes first, or its longitude.
    pub fn latitude_first(&self) -> Option<bool> {
        let axis = |text: &&str| match WORDS[*text].0 {
            Word::Part(axis @ (Field::X | Field::Y)) => Some(axis == Field::Y),
            _ => (*text == "pos").then_some(false),
        };
        self.words.iter().find_map(axis)
    }

    /// The unit that the name states or implies.
    pub fn unit(&self, quantity: Quantity) -> Option<Unit> {
        let says = |wanted: &[&str]| self.words.iter().any(|word| wanted.contains(word));
        let whole = Unit::parse(&self.remark, quantity);
        let stated = whole.or_else(|| {
            self.remark.split([',', ';', ' ', '(', ')', '[', ']']).find_map(|word| Unit::parse(word, quantity))
        });
        stated.or(match quantity {
            // The Internet Topology Zoo's `LinkSpeedRaw`.
            Quantity::Rate if says(&["raw"]) => Some(Unit::BPS),
            Quantity::Coordinate if says(&DEGREE_WORDS) || says(&["deg", "degrees", "wgs84", "gps"]) => {
                Some(Unit::DEGREES)
            }
            Quantity::Coordinate if says(&["easting", "northing", "utm", "graphics"]) => Some(Unit::METRES),
            _ => None,
        })
    }

    /// What it may mean in a table of that kind. A link's end is given as if it were the first.
    pub fn meanings(&self, kind: Kind) -> Vec<Meaning> {
        use Field::*;
        let says = |word| self.words.contains(&word);
        let at = |field, rank: usize| Meaning { field, rank: 8 * rank + self.words.len().saturating_sub(1).min(7) };
        let (is_plain, rank) = (!self.has(Word::Qualifier), self.part_rank);
        match (kind, self.side, self.part) {
            (Kind::Towers | Kind::Links, None, Some(part @ (Assumed | Estimated | Crs))) => vec![at(part, rank)],
            (Kind::Towers, None, None) if says("location") && is_plain => vec![at(Position, 20), at(Id, 20)],
            (Kind::Towers, None, None) if self.has(Word::Site) && is_plain => vec![at(Id, NAME_RANKS.start - 1)],
            (Kind::Towers, None, None) if self.is_host() && is_plain => vec![at(Id, 23)],
            (Kind::Towers, None, Some(Id)) if self.is_host() && self.is_name() => vec![at(Id, 23), at(Name, 23)],
            (Kind::Towers, None, Some(Id)) if self.is_host() => vec![at(Id, 22)],
            // What a router costs is not what fibre costs.
            (_, _, Some(Field::COST | Field::VALUE | Field::LOAD | Sink)) if self.is_host() => vec![],
            // `Busy hour (Gbit/s)` says what it is by its unit.
            (Kind::Towers, None, None) if !is_plain && self.unit(Quantity::Rate).is_some() && !says("max") => {
                vec![at(Field::LOAD, 22)]
            }
            (Kind::Towers, None, Some(Id)) if !is_plain || ["link", "edge", "span", "hop"].into_iter().any(says) => {
                vec![]
            }
            (Kind::Towers, None, Some(Id)) if self.is_name() => vec![at(Id, rank), at(Name, rank)],
            (Kind::Towers, None, Some(Id)) if says("feature") || says("placemark") => vec![at(Id, 21)],
            // `Site no.` is an id, while a bare `No.` counts the rows.
            (Kind::Towers, None, Some(Id)) if rank >= NAME_RANKS.end && self.has(Word::Site) => vec![at(Id, 4)],
            (Kind::Towers, None, Some(Line)) => vec![at(Position, rank)],
            (Kind::Towers, None, Some(Field::CAPACITY)) if says("throughput") || self.words.is_empty() => {
                vec![at(Field::LOAD, 20)]
            }
            // A tower's bare `Bandwidth` may be its channel's, in MHz.
            (Kind::Towers, None, Some(Field::CAPACITY)) if says("bandwidth") && self.unit(Quantity::Rate).is_some() => {
                vec![at(Field::LOAD, 21)]
            }
            (Kind::Towers, _, Some(part)) if Kind::Links.fields().contains(&part) => vec![],
            (Kind::Towers, None, Some(part)) => vec![at(part, rank)],
            (Kind::Links, _, Some(Field::CAPACITY)) if says("raw") => vec![at(Field::CAPACITY, 1)],
            (Kind::Links, _, Some(part @ (Attribute(_) | Options))) if kind.fields().contains(&part) => {
                vec![at(part, rank)]
            }
            (Kind::Links, None, Some(LoadUnit)) if !says("load") => vec![at(CapacityUnit, rank)],
            (Kind::Links, None, Some(Line)) => vec![at(Line, rank)],
            (Kind::Links | Kind::Demands, Some(_), None) if is_plain => vec![at(From, 1)],
            (Kind::Links | Kind::Demands, Some(_), Some(Id)) if is_plain => vec![at(From, 2 * rank)],
            (Kind::Links, Some(_), Some(X)) => vec![at(FromX, rank)],
            (Kind::Links, Some(_), Some(Y)) => vec![at(FromY, rank)],
            (Kind::Links, Some(_), Some(Position)) => vec![at(FromPosition, rank)],
            (Kind::Demands, None, Some(Field::LOAD | Field::CAPACITY | Field::VALUE)) => vec![at(Traffic, rank)],
            _ => vec![],
        }
    }
}

/// What two parts in one name mean together, as in `fibre cost`.
fn combine(first: Field, second: Field) -> Option<Field> {
    use Field::*;
    match (first, second) {
        (X, Y) => Some(Position),
        (Required, Field::LOAD | Field::CAPACITY) | (Field::CAPACITY, Field::LOAD) => Some(Field::LOAD),
        (Field::LOAD | Field::CAPACITY, LoadUnit) => Some(LoadUnit),
        (Sink, Field::COST | Field::CAPACITY | Field::LOAD | Required | Forbidden)
        | (Position | Line, X | Y)
        | (Line, Position) => Some(second),
        (Field::VALUE, Field::POTENTIAL | Field::LOAD | Field::CAPACITY) => Some(second),
        _ => (first == second).then_some(first),
    }
}

/// Cuts `key` into known words, longest first. `failed` marks the lengths of the rests that cannot be cut.
fn segment(key: &str, failed: &mut u64, words: &mut Vec<&'static str>) -> bool {
    if key.is_empty() || *failed & (1 << key.len()) != 0 {
        return key.is_empty();
    }
    for end in (1..=key.len().min(20)).rev() {
        if let Some((word, _)) = key.get(..end).and_then(|start| WORDS.get_key_value(start)) {
            words.push(word);
            if segment(&key[end..], failed, words) {
                return true;
            }
            words.pop();
        }
    }
    *failed |= 1 << key.len();
    false
}

/// The words of any name in lower case, cut at punctuation and where a capital follows a small letter.
pub(super) fn tokens(name: &str) -> Vec<String> {
    let (mut spaced, mut after_small) = (String::new(), false);
    for letter in name.chars() {
        spaced.extend((after_small && letter.is_uppercase()).then_some(' '));
        spaced.extend(letter.to_lowercase());
        after_small = letter.is_lowercase();
    }
    spaced.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).map(String::from).collect()
}

/// Whether any word of a name is one of `words`, which have spaces between them.
pub(super) fn has_word(name: &str, words: &str) -> bool {
    tokens(name).iter().any(|own| words.split(' ').any(|word| word == own))
}

/// Such as `Backhaul type`, whose cells say fibre, microwave or satellite.
fn names_medium(key: &str) -> bool {
    let rest = ["backhaul", "transmission", "transport", "connectivity", "uplink"]
        .iter()
        .find_map(|word| key.strip_prefix(word));
    rest.is_some_and(|rest| ["type", "medium", "media", "technology", "tech"].contains(&rest))
}

pub(in crate::formats) fn names_a_figure(name: &str) -> bool {
    Heading::read(name)
        .and_then(|heading| heading.part)
        .is_some_and(|part| part.attribute().is_some_and(|it| !it.other_names.is_empty()) || part.is_flag())
}

/// Whether a writer must mark an attribute with this name and these texts, so that a reader does not act on it.
pub(in crate::formats) fn could_be_mistaken<'a>(
    name: &str,
    mut texts: impl Iterator<Item = &'a String>,
    kind: Kind,
    has_links: bool,
) -> bool {
    let is_understood = |heading: Heading| heading.side.is_some() || !heading.meanings(kind).is_empty();
    let is_inactive = |text: &String| Status::of_cell(name, text).is_some_and(|status| status != Status::InService);
    name.starts_with(ATTRIBUTE_PREFIX)
        || kind.fields().iter().any(|field| field.is_lenient() && field.name() == name)
        || Heading::read(name).is_some_and(is_understood)
        || status::field_named(name) == Some(Field::Status) && texts.any(is_inactive)
        || positions::names_datum(name) && texts.any(|text| text.starts_with(char::is_alphabetic))
        || !has_links && keys::names_parent(name)
}

/// A record is a link if its keys name both ends.
pub(in crate::formats) fn classify_keys<'a>(keys: impl Iterator<Item = &'a str>) -> Kind {
    let sides: Vec<&str> = keys.filter_map(|key| Heading::read(key)?.side).collect();
    let has = |words: &str| words.split(' ').any(|word| sides.contains(&word));
    if SIDES.iter().any(|(from, to)| has(from) && has(to)) { Kind::Links } else { Kind::Towers }
}

/// What a sheet or a file lists, by the last telling word of its name.
pub(in crate::formats) fn kind_by_name(name: &str) -> Option<Kind> {
    let name = name.to_lowercase();
    let towers = "tower site node station mast point vertices standort knoten";
    let links = "link edge span hop line path connection verbindung strecke kante";
    let kinds = [(Kind::Towers, towers), (Kind::Links, links), (Kind::Demands, "demands")];
    let last = |(kind, words): (Kind, &str)| Some((words.split(' ').filter_map(|word| name.rfind(word)).max()?, kind));
    kinds.into_iter().filter_map(last).max_by_key(|&(at, _)| at).map(|(_, kind)| kind)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn best(name: &str, kind: Kind) -> Option<Field> {
        Some(Heading::read(name)?.meanings(kind).first()?.field)
    }

    #[test]
    fn every_attribute_is_known_by_each_of_its_names() {
        for (field, it) in Field::attributes().filter(|(_, it)| !it.is_lenient()) {
            let kind = if it.is_of_links() { Kind::Links } else { Kind::Towers };
            for name in it.other_names.split_whitespace().chain([it.name, it.label]) {
                assert_eq!(best(name, kind), Some(field), "{name}");
            }
        }
    }

    #[test]
    fn usual_names_are_understood_and_look_alikes_are_not() {
        use Field::*;
        for (name, field) in [
            ("SITE_ID", Id),
            ("Site No.", Id),
            ("base_lon", X),
            ("location/lng", X),
            ("Y coordinate", Y),
            ("Lat/Long", Position),
            ("Busy-hour traffic [Gbit/s]", Field::LOAD),
            ("LOADMBPS", Field::LOAD),
            ("Busy hour (Gbit/s)", Field::LOAD),
            ("Required bandwidth", Field::LOAD),
            ("Fibre cost in k€", Field::COST),
            ("Customer value %", Field::VALUE),
            ("Has fibre?", Sink),
            ("On fibre?", Sink),
            ("Fibre quote (£)", Field::COST),
        ] {
            assert_eq!(best(name, Kind::Towers), Some(field), "{name}");
        }
        for name in [
            "Wind load",
            "Battery capacity",
            "Bandwidth",
            "phase/id",
            "No fibre",
            "type",
            "Customer name",
            "attribute:load",
        ] {
            assert_eq!(best(name, Kind::Towers), None, "{name}");
        }
        for (name, field) in
            [("A-End", From), ("Rx Site Name", From), ("FarLatitude_DecDeg", FromY), ("Mbps", Field::CAPACITY)]
        {
            assert_eq!(best(name, Kind::Links), Some(field), "{name}");
        }
    }
}
