//! The columns of towers and links, as the inspector, the tables and the clipboard all see them.

use std::collections::BTreeSet;

use super::{Item, Refusal};
use crate::formats::import::ATTRIBUTE_PREFIX;
use crate::network::{Coordinates, Figure, HasFigures, LinkClass, Network, Provenance, Role};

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
    Load,
    Cost,
    Value,
    Potential,
    East,
    North,
    /// East and north in one text.
    Position,
    From,
    To,
    Capacity,
    Prize,
    LegacyPrize,
    SetupCost,
    Class,
    Options,
    /// An attribute that Backhaul does not use.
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

/// Each class with its name and what it means.
pub(crate) const CLASSES: [(Option<LinkClass>, &str, &str); 3] = [
    (None, "Automatic", "Fibre if it has no capacity yet, and else legacy."),
    (Some(LinkClass::Fibre), "Fibre", "It may feed links of either class."),
    (Some(LinkClass::Legacy), "Legacy", "Radio or coax."),
];

fn class_name(class: LinkClass) -> &'static str {
    CLASSES.iter().find(|row| row.0 == Some(class)).map_or("", |row| row.1)
}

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

    /// The columns that every network has.
    pub fn own_fields(self) -> &'static [Field] {
        use Field::{Capacity, Cost, East, From, Id, Load, Name, North, Potential, Role, To, Value};
        match self {
            Self::Towers => &[Id, Name, Role, Load, Cost, Value, Potential, East, North],
            Self::Links => &[From, To, Capacity],
        }
    }

    /// The columns that only link upgrades use.
    pub fn upgrade_fields(self) -> &'static [Field] {
        match self {
            Self::Towers => &[Field::Prize, Field::LegacyPrize, Field::SetupCost],
            Self::Links => &[Field::Class, Field::Options],
        }
    }

    /// Whether any of these rows says something in one of [`Self::upgrade_fields`].
    pub fn uses_upgrades(self, network: &Network, rows: impl IntoIterator<Item = usize>) -> bool {
        rows.into_iter().any(|row| match self {
            Self::Towers => {
                let tower = &network.towers[row];
                tower.stated_prize.or(tower.stated_legacy_prize).is_some() || tower.setup_cost > 0.0
            }
            Self::Links => network.links[row].stated_class.is_some() || !network.links[row].options.is_empty(),
        })
    }

    /// The other attributes that any of these rows has.
    pub fn other_fields(self, network: &Network, rows: impl IntoIterator<Item = usize>) -> Vec<Field> {
        let keys: BTreeSet<&String> =
            rows.into_iter().flat_map(|row| self.item(row).owner(network).attributes().keys()).collect();
        keys.into_iter().map(|key| Field::Other(key.clone())).collect()
    }

    /// The field that a column of this name holds.
    pub fn field_named(self, name: &str, coordinates: Coordinates) -> Field {
        let mut known = self.own_fields().iter().chain(self.upgrade_fields());
        let own = known.find(|field| field.key(coordinates).eq_ignore_ascii_case(name));
        own.cloned().unwrap_or_else(|| Field::Other(name.strip_prefix(ATTRIBUTE_PREFIX).unwrap_or(name).into()))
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
            Self::Load => ("load", "Load", "The tower's peak traffic."),
            Self::Cost => ("cost", "Cost", "The price of bringing fibre to the tower."),
            Self::Value => ("value", "Value", "What its customers are worth today, from 0 to 1."),
            Self::Potential => ("potential", "Potential", "What its customers may be worth later, from 0 to 1."),
            Self::East if degrees => ("lon", "Longitude", "Degrees east, on WGS 84."),
            Self::East => ("x", "x", "Metres east."),
            Self::North if degrees => ("lat", "Latitude", "Degrees north, on WGS 84."),
            Self::North => ("y", "y", "Metres north."),
            Self::Position if degrees => ("position", "Lon, lat", "Degrees east, then degrees north."),
            Self::Position => ("position", "x, y", "Metres east, then metres north."),
            Self::From => ("from", "From", "The id of the tower at one end."),
            Self::To => ("to", "To", "The id of the tower at the other end."),
            Self::Capacity => ("capacity", "Capacity", "The most that the link carries, in either direction."),
            Self::Prize => ("prize", "Prize", "What it earns as a customer. Unless you say, its load in Mbit/s."),
            Self::LegacyPrize => {
                ("legacy_prize", "Legacy prize", "What it earns on radio or coax instead. Unless you say, its prize.")
            }
            Self::SetupCost => ("setup_cost", "Set-up cost", "The price of connecting it as a customer."),
            Self::Class => {
                ("class", "Class", "Fibre, or legacy: radio or coax. Unless you say, only unbuilt routes are fibre.")
            }
            Self::Options => (
                "options",
                "Options",
                "What can be bought on it, as added Mbit/s and price: 1000:25000|inf:90000. At most one is bought.",
            ),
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
            (Self::Load | Self::Capacity, _) => "Mbit/s",
            (Self::Cost | Self::Prize | Self::LegacyPrize | Self::SetupCost, _) => &network.currency,
            (Self::East | Self::North | Self::Position, Coordinates::Metres) => "m",
            _ => "",
        }
    }

    pub fn is_number(&self) -> bool {
        matches!(
            self,
            Self::Load | Self::Cost | Self::Value | Self::Potential | Self::Capacity | Self::East | Self::North
        ) || Table::Towers.upgrade_fields().contains(self)
    }

    pub fn number(&self, network: &Network, item: Item) -> Option<f64> {
        let tower = match item {
            Item::Tower(tower) => &network.towers[tower],
            Item::Link(link) => return (*self == Self::Capacity).then(|| network.links[link].capacity.mbps()),
        };
        match self {
            Self::Load => Some(tower.load.mbps()),
            Self::Cost => Some(tower.cost),
            Self::Value => Some(tower.value),
            Self::Potential => Some(tower.potential),
            Self::Prize => Some(tower.prize()),
            Self::LegacyPrize => Some(tower.legacy_prize()),
            Self::SetupCost => Some(tower.setup_cost),
            Self::East => Some(tower.position?.x),
            Self::North => Some(tower.position?.y),
            _ => None,
        }
    }

    /// In full, so that setting the field to this text changes nothing.
    pub fn text(&self, network: &Network, item: Item) -> String {
        if self.is_implied(network, item) { String::new() } else { self.text_in_effect(network, item) }
    }

    /// Whether it is not stated, and follows from other fields.
    pub fn is_implied(&self, network: &Network, item: Item) -> bool {
        match (self, item) {
            (Self::Prize, Item::Tower(tower)) => network.towers[tower].stated_prize.is_none(),
            (Self::LegacyPrize, Item::Tower(tower)) => network.towers[tower].stated_legacy_prize.is_none(),
            (Self::Class, Item::Link(link)) => network.links[link].stated_class.is_none(),
            _ => false,
        }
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
            (Self::Class, Item::Link(link)) => Some(class_name(network.links[link].class()).into()),
            (Self::Options, Item::Link(link)) => Some(network.links[link].options_text()),
            _ => self.number(network, item).map(|number| number.to_string()),
        }
        .unwrap_or_default()
    }

    pub fn figure(&self) -> Option<Figure> {
        Figure::named(self.key(Coordinates::Metres)).filter(|_| !matches!(self, Self::Other(_)))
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

/// No text leaves the class unstated.
pub(super) fn parse_class(text: &str) -> Result<Option<LinkClass>, Refusal> {
    let wanted = text.trim().to_lowercase().replace("fiber", "fibre");
    let row = CLASSES.iter().find(|row| row.1.to_lowercase().starts_with(&wanted));
    row.map(|row| row.0).ok_or_else(|| format!("A class is one of: {}.", CLASSES.map(|row| row.1).join(", ")))
}

pub(super) fn parse_role(text: &str) -> Result<Role, Refusal> {
    let wanted = text.trim().to_lowercase();
    let row = ROLES.iter().find(|row| row.1.to_lowercase().starts_with(&wanted));
    row.map(|row| row.0).ok_or_else(|| format!("A role is one of: {}.", ROLES.map(|row| row.1).join(", ")))
}
