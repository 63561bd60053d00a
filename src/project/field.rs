//! The columns of towers and links, as the inspector, the tables and the clipboard all see them.

use std::collections::BTreeSet;

use super::{Item, Refusal};
use crate::formats::import::ATTRIBUTE_PREFIX;
use crate::formats::wkt;
use crate::network::{
    Attribute, Coordinates, Fallback, Figure, Group, HasFigures, Network, OfferedRadio, Provenance, RADIO, Role,
    UPGRADES,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Table {
    Towers,
    Links,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Field {
    Id,
    Name,
    Role,
    East,
    North,
    /// East and north in one text.
    Position,
    From,
    To,
    /// A row of the table of attributes.
    Attribute(&'static Attribute),
    Options,
    /// The name of a link's radio in the catalogue.
    Radio,
    /// Only the clipboard has it.
    OptionRadios,
    /// Likewise.
    Course,
    /// A column that Backhaul does not use.
    Other(String),
}

/// Each role with its name and what it means.
pub(crate) const ROLES: [(Role, &str, &str); 5] = [
    (Role::Candidate, "Candidate", "A plan may give it fibre."),
    (Role::Existing, "Existing fibre", "It has fibre already, which costs nothing and is no new site."),
    (Role::Required, "Required", "Every plan must give it fibre. It counts as a new site."),
    (Role::Forbidden, "Forbidden", "No plan may give it fibre."),
    (Role::Junction, "Junction", "It only passes traffic on."),
];

/// The choice that states nothing, and leaves an attribute to what is implied.
pub(crate) const AUTOMATIC: &str = "Automatic";

pub(crate) fn role_name(role: Role) -> &'static str {
    ROLES.iter().find(|row| row.0 == role).map_or("", |row| row.1)
}

impl Table {
    pub fn item(self, index: usize) -> Item {
        match self {
            Self::Towers => Item::Tower(index),
            Self::Links => Item::Link(index),
        }
    }

    pub fn len(self, network: &Network) -> usize {
        match self {
            Self::Towers => network.towers.len(),
            Self::Links => network.links.len(),
        }
    }

    pub fn noun(self) -> &'static str {
        match self {
            Self::Towers => "tower",
            Self::Links => "link",
        }
    }

    /// All that Backhaul uses, in the order in which tables show them.
    pub fn fields(self) -> Vec<Field> {
        let (first, table, last): (_, Vec<_>, _) = match self {
            Self::Towers => (
                &[Field::Id, Field::Name, Field::Role][..],
                Attribute::of_towers().collect(),
                &[Field::East, Field::North][..],
            ),
            Self::Links => {
                (&[Field::From, Field::To][..], Attribute::of_links().collect(), &[Field::Radio, Field::Options][..])
            }
        };
        let mut fields = [first, &table.into_iter().map(Field::Attribute).collect::<Vec<_>>(), last].concat();
        fields.sort_by_key(|field| field.group().is_some());
        fields
    }

    /// The groups in which any of these rows says something.
    pub fn groups_in_use(self, network: &Network, rows: impl Iterator<Item = usize> + Clone) -> Vec<Group> {
        let is_used = |field: &Field| rows.clone().any(|row| !field.text(network, self.item(row)).is_empty());
        self.fields().iter().filter_map(|field| field.group().filter(|_| is_used(field))).collect()
    }

    /// The columns for these rows: Backhaul's own, less the groups that they do not use, and then the others.
    pub fn fields_in_use(self, network: &Network, rows: impl Iterator<Item = usize> + Clone) -> Vec<Field> {
        let (mut fields, groups) = (self.fields(), self.groups_in_use(network, rows.clone()));
        fields.retain(|field| field.group().is_none_or(|group| groups.contains(&group)));
        [fields, self.other_fields(network, rows)].concat()
    }

    /// The other attributes that any of these rows has.
    pub fn other_fields(self, network: &Network, rows: impl IntoIterator<Item = usize>) -> Vec<Field> {
        let keys: BTreeSet<&String> =
            rows.into_iter().flat_map(|row| self.item(row).owner(network).attributes().keys()).collect();
        keys.into_iter().map(|key| Field::Other(key.clone())).collect()
    }

    /// The field that a column of this name holds.
    pub fn field_named(self, name: &str, coordinates: Coordinates) -> Field {
        let hidden = [Field::Course, Field::OptionRadios].into_iter().filter(|_| self == Self::Links);
        let own =
            self.fields().into_iter().chain(hidden).find(|field| field.key(coordinates).eq_ignore_ascii_case(name));
        own.unwrap_or_else(|| Field::Other(name.strip_prefix(ATTRIBUTE_PREFIX).unwrap_or(name).into()))
    }

    /// A field's column on the clipboard. An attribute that could pass for something else is marked.
    pub fn column_of(self, field: &Field, coordinates: Coordinates) -> String {
        let key = field.key(coordinates);
        if self.field_named(key, coordinates) == *field { key.into() } else { format!("{ATTRIBUTE_PREFIX}{key}") }
    }
}

impl Item {
    pub fn owner(self, network: &Network) -> &dyn HasFigures {
        match self {
            Self::Tower(tower) => &network.towers[tower],
            Self::Link(link) => &network.links[link],
        }
    }
}

impl Field {
    /// Its column on the clipboard, its name in the window, and what it means.
    fn words(&self, coordinates: Coordinates) -> (&str, &str, &'static str) {
        let degrees = coordinates == Coordinates::Degrees;
        match self {
            Self::Id => ("id", "Id", "What files and plans call the tower. No two are the same."),
            Self::Name => ("name", "Name", "What people call the tower."),
            Self::Role => ("role", "Role", "What a plan may do with the tower."),
            Self::Attribute(it) => (it.name, it.label, it.meaning),
            Self::East if degrees => ("lon", "Longitude", "Degrees east, on WGS 84."),
            Self::East => ("x", "x", "Metres east."),
            Self::North if degrees => ("lat", "Latitude", "Degrees north, on WGS 84."),
            Self::North => ("y", "y", "Metres north."),
            Self::Position if degrees => ("position", "Lon, lat", "Degrees east, then degrees north."),
            Self::Position => ("position", "x, y", "Metres east, then metres north."),
            Self::From => ("from", "From", "The id of the tower at one end."),
            Self::To => ("to", "To", "The id of the tower at the other end."),
            Self::Options => (
                "options",
                "Options",
                "What can be bought on it, as added Mbit/s and price: 1000:25000|inf:90000. At most one is bought.",
            ),
            Self::Radio => ("radio", "Model", "The radio of the catalogue that supplies what the link does not state."),
            Self::OptionRadios => (OfferedRadio::COLUMN, "Options' radios", "Which radios its options buy."),
            Self::Course => ("line", "Course", "The way that the link takes, as WKT."),
            Self::Other(key) => (key, key, "Backhaul keeps this attribute, but does not use it."),
        }
    }

    pub fn key(&self, coordinates: Coordinates) -> &str {
        self.words(coordinates).0
    }

    pub fn label(&self, coordinates: Coordinates) -> &str {
        self.words(coordinates).1
    }

    pub fn meaning(&self, coordinates: Coordinates) -> &'static str {
        self.words(coordinates).2
    }

    /// Empty if it has none.
    pub fn unit<'a>(&self, network: &'a Network) -> &'a str {
        match (self, network.coordinates) {
            (Self::Attribute(it), _) => it.unit_name(&network.currency),
            (Self::East | Self::North | Self::Position, Coordinates::Metres) => "m",
            _ => "",
        }
    }

    pub fn group(&self) -> Option<Group> {
        match self {
            Self::Attribute(it) => it.group,
            Self::Radio => Some(RADIO),
            _ => (*self == Self::Options).then_some(UPGRADES),
        }
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Self::East | Self::North) || matches!(self, Self::Attribute(it) if it.choices().is_empty())
    }

    /// Whether an empty text is no value for it.
    pub fn needs_a_value(&self) -> bool {
        *self == Self::Role || matches!(self, Self::Attribute(it) if it.fallback == Fallback::Assumed)
    }

    pub fn number(&self, network: &Network, item: Item) -> Option<f64> {
        match (self, item) {
            (Self::Attribute(it), _) if self.is_number() => item.owner(network).value(it).number(),
            (Self::East, Item::Tower(tower)) => Some(network.towers[tower].position?.x),
            (Self::North, Item::Tower(tower)) => Some(network.towers[tower].position?.y),
            _ => None,
        }
    }

    /// In full, so that setting the field to this text changes nothing.
    pub fn text(&self, network: &Network, item: Item) -> String {
        if self.is_implied(network, item) { String::new() } else { self.text_in_effect(network, item) }
    }

    /// Whether it is not stated, and follows from other fields.
    pub fn is_implied(&self, network: &Network, item: Item) -> bool {
        matches!(self, Self::Attribute(it) if it.written(item.owner(network)).is_none())
    }

    /// The same as [`Self::text`], but with what is implied.
    pub fn text_in_effect(&self, network: &Network, item: Item) -> String {
        let towers = &network.towers;
        match (self, item) {
            (Self::Other(key), _) => item.owner(network).attributes().get(key).cloned(),
            (Self::Id, Item::Tower(tower)) => Some(towers[tower].id.clone()),
            (Self::Name, Item::Tower(tower)) => towers[tower].name.clone(),
            (Self::Role, Item::Tower(tower)) => Some(role_name(towers[tower].role).into()),
            (Self::Position, Item::Tower(tower)) => towers[tower].position.map(|at| format!("{}, {}", at.x, at.y)),
            (Self::From, Item::Link(link)) => Some(towers[network.links[link].from].id.clone()),
            (Self::To, Item::Link(link)) => Some(towers[network.links[link].to].id.clone()),
            (Self::Attribute(it), _) if !self.is_number() => {
                item.owner(network).value(it).number().and_then(|number| it.choice(number)).map(String::from)
            }
            (Self::Course, Item::Link(link)) => {
                Some(&network.links[link].course).filter(|it| !it.is_empty()).map(|it| wkt::lines_text(&[it]))
            }
            (Self::Radio, Item::Link(link)) => network.links[link].equipment().radio.clone(),
            (Self::OptionRadios, Item::Link(link)) => Some(network.links[link].offered_radios_text()),
            (Self::Options, Item::Link(link)) => Some(network.links[link].options_text()),
            _ => self.number(network, item).map(|number| number.to_string()),
        }
        .unwrap_or_default()
    }

    pub fn figure(&self) -> Option<Figure> {
        if let Self::Attribute(it) = self { it.figure } else { None }
    }

    /// A prize that follows from the load is [implied](Self::is_implied), which says enough.
    pub fn provenance(&self, network: &Network, item: Item) -> Provenance {
        let figure = self.figure().filter(|_| !self.is_implied(network, item));
        figure.map_or(Provenance::Stated, |figure| item.owner(network).provenance(figure))
    }
}

/// Commas may only separate thousands, since "1,250" could otherwise mean two things.
pub(super) fn parse_number(text: &str) -> Result<f64, Refusal> {
    let text = text.trim();
    let (whole, decimals) = text.split_once('.').unwrap_or((text, ""));
    let mut groups = whole.trim_start_matches(['+', '-']).split(',');
    let leads = groups.next().is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'));
    let is_grouped = leads && groups.all(|group| group.len() == 3) && !decimals.contains(',');
    match text.replace(',', "").parse::<f64>() {
        Ok(_) if text.contains(',') && !is_grouped => Err(format!("Write {text:?} with a point for its decimals.")),
        Ok(number) if number.is_finite() => Ok(number + 0.0),
        _ if text.is_empty() => Err("A number is needed.".into()),
        _ => Err(format!("{text:?} is not a number.")),
    }
}

/// The start of a choice's name is enough. `None` states nothing.
pub(super) fn parse_choice(attribute: &Attribute, text: &str) -> Result<Option<f64>, Refusal> {
    let names: Vec<&str> = [AUTOMATIC].into_iter().chain(attribute.choices().iter().map(|choice| choice.0)).collect();
    let begun = names.iter().find(|name| name.to_lowercase().starts_with(&text.to_lowercase()));
    let choice = attribute.choice_named(text).map(Some).or(begun.map(|name| attribute.choice_named(name)));
    choice.ok_or_else(|| format!("A {} is one of: {}.", attribute.label.to_lowercase(), names.join(", ")))
}

pub(super) fn parse_role(text: &str) -> Result<Role, Refusal> {
    let wanted = text.trim().to_lowercase();
    let row = ROLES.iter().find(|row| row.1.to_lowercase().starts_with(&wanted));
    row.map(|row| row.0).ok_or_else(|| format!("A role is one of: {}.", ROLES.map(|row| row.1).join(", ")))
}
