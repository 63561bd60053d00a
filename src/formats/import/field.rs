//! What a column can mean.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use super::Quantity;
use crate::formats::Error;
use crate::network::{self, ATTRIBUTES, Fallback, Figure};

/// What a table lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Towers,
    Links,
    Demands,
    /// One row about the network as a whole.
    Facts,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Field {
    Id,
    Name,
    X,
    Y,
    /// Both coordinates in one cell.
    Position,
    From,
    To,
    /// The row at this index of the table of attributes.
    Attribute(u8),
    /// A column that holds each row's unit.
    LoadUnit,
    CapacityUnit,
    Sink,
    Required,
    Forbidden,
    Junction,
    /// The tower that feeds this one.
    Parent,
    Options,
    /// The name of a link's radio in the catalogue.
    Radio,
    /// Which radios its options are.
    OptionRadios,
    /// What a link says of the masts at its ends.
    FromHeight,
    ToHeight,
    FromAltitude,
    ToAltitude,
    FromX,
    FromY,
    ToX,
    ToY,
    FromPosition,
    ToPosition,
    /// A WKT line.
    Line,
    /// Whether a tower or a link is in service.
    Status,
    /// Whether a link has a line of sight.
    Sight,
    /// Of a demand.
    Traffic,
    /// The names of the row's figures that are defaults, as our own writers list them.
    Assumed,
    /// The same for its estimates.
    Estimated,
    Crs,
}

use Field::*;

impl Kind {
    /// The fields that a user can map.
    pub fn fields(self) -> &'static [Field] {
        fn around(before: &[Field], of_links: bool, after: &[Field]) -> Vec<Field> {
            let attributes = Field::attributes().filter(|(_, it)| it.is_of_links() == of_links).map(|own| own.0);
            before.iter().copied().chain(attributes).chain(after.iter().copied()).collect()
        }
        static TOWERS: LazyLock<Vec<Field>> = LazyLock::new(|| {
            around(&[Id, Name, X, Y, Position], false, &[LoadUnit, Sink, Required, Forbidden, Junction, Parent, Status])
        });
        static LINKS: LazyLock<Vec<Field>> = LazyLock::new(|| {
            let rest = [CapacityUnit, Options, FromX, FromY, ToX, ToY, FromPosition, ToPosition, Line, Status, Sight];
            let radios = [Radio, FromHeight, ToHeight, FromAltitude, ToAltitude, OptionRadios];
            let mut fields = around(&[From, To], true, &[&rest[..], &radios].concat());
            fields.sort_by_key(|field| field.is_lenient());
            fields
        });
        match self {
            Self::Towers => &TOWERS,
            Self::Links => &LINKS,
            Self::Demands | Self::Facts => &[],
        }
    }

    pub fn noun(self) -> &'static str {
        match self {
            Self::Towers => "towers",
            Self::Links => "links",
            Self::Demands => "demands",
            Self::Facts => "network",
        }
    }
}

impl Field {
    // The attributes whose columns are easily mistaken, and so have rules of their own.
    pub const LOAD: Self = Self::of(Figure::Load);
    pub const COST: Self = Self::of(Figure::Cost);
    pub const VALUE: Self = Self::of(Figure::Value);
    pub const POTENTIAL: Self = Self::of(Figure::Potential);
    pub const CAPACITY: Self = Self::of(Figure::Capacity);

    pub const fn of(figure: Figure) -> Self {
        let mut index = 0;
        while !matches!(ATTRIBUTES[index].figure, Some(own) if own as u8 == figure as u8) {
            index += 1;
        }
        Attribute(index as u8)
    }

    /// Each row of the table of attributes, with its field.
    pub fn attributes() -> impl Iterator<Item = (Self, &'static network::Attribute)> + Clone {
        (0..).map(Attribute).zip(ATTRIBUTES)
    }

    pub fn attribute(self) -> Option<&'static network::Attribute> {
        if let Attribute(index) = self { ATTRIBUTES.get(usize::from(index)) } else { None }
    }

    pub fn figure(self) -> Option<Figure> {
        self.attribute()?.figure
    }

    /// The attribute that takes its numbers, which for the end of a link is a tower's.
    pub fn kept_in(self) -> Option<&'static network::Attribute> {
        match self {
            FromHeight | ToHeight => network::Attribute::named("height"),
            FromAltitude | ToAltitude => network::Attribute::named("altitude"),
            _ => self.attribute(),
        }
    }

    /// Whether it is [read from kept text](super::radios), as the fields of radios, masts and resilience are.
    pub fn is_lenient(self) -> bool {
        matches!(self, Radio | OptionRadios) || self.kept_in().is_some_and(network::Attribute::is_lenient)
    }

    /// What a sentence calls it.
    pub fn noun(self) -> String {
        self.kept_in().map_or(self.name(), |it| it.label).to_lowercase()
    }

    /// Whether a number is assumed where a file has none.
    pub fn has_default(self) -> bool {
        self.attribute().is_some_and(|it| it.fallback == Fallback::Assumed)
    }

    /// Its name in flags and messages.
    pub fn name(self) -> &'static str {
        match self {
            Id => "id",
            Name => "name",
            X => "lon",
            Y => "lat",
            Position => "position",
            From => "from",
            To => "to",
            Attribute(index) => ATTRIBUTES[usize::from(index)].name,
            LoadUnit => "load-unit",
            CapacityUnit => "capacity-unit",
            Sink => "sink",
            Required => "required",
            Forbidden => "forbidden",
            Junction => "junction",
            Parent => "parent",
            Options => "options",
            Radio => "radio",
            OptionRadios => network::OfferedRadio::COLUMN,
            FromHeight => "from-height",
            ToHeight => "to-height",
            FromAltitude => "from-altitude",
            ToAltitude => "to-altitude",
            FromX => "from-lon",
            FromY => "from-lat",
            ToX => "to-lon",
            ToY => "to-lat",
            FromPosition => "from-position",
            ToPosition => "to-position",
            Line => "line",
            Status => "status",
            Sight => "line-of-sight",
            Traffic => "traffic",
            Assumed => "assumed",
            Estimated => "estimated",
            Crs => "crs",
        }
    }

    /// `x` and `y` may stand for `lon` and `lat`, and a hyphen for an underscore.
    pub fn named(name: &str) -> Result<Self, Error> {
        let name = name.trim().to_lowercase().replace('_', "-");
        let fields = || [Kind::Towers, Kind::Links].into_iter().flat_map(Kind::fields).copied();
        let on_plane = |field: Self| field.name().replace("lon", "x").replace("lat", "y");
        fields().find(|&field| field.name().replace('_', "-") == name || on_plane(field) == name).ok_or_else(|| {
            let names: Vec<_> = BTreeSet::from_iter(fields()).into_iter().map(Self::name).collect();
            Error::invalid(format!("the fields are {}", names.join(", ")))
        })
    }

    /// What its numbers measure, if it holds numbers.
    pub fn quantity(self) -> Option<Quantity> {
        match self {
            Options | Traffic => Some(Quantity::Rate),
            X | Y | FromX | FromY | ToX | ToY => Some(Quantity::Coordinate),
            _ => Quantity::of(self.kept_in()?.unit),
        }
    }

    pub(super) fn is_flag(self) -> bool {
        matches!(self, Sink | Required | Forbidden | Junction)
    }
}
