//! What a column can mean.

use std::collections::BTreeSet;

use super::Quantity;
use crate::formats::Error;
use crate::network::Figure;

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
    Load,
    /// A column that holds each row's unit.
    LoadUnit,
    Cost,
    Value,
    Potential,
    Sink,
    Required,
    Forbidden,
    Junction,
    Prize,
    LegacyPrize,
    SetupCost,
    /// The tower that feeds this one.
    Parent,
    From,
    To,
    Capacity,
    CapacityUnit,
    Class,
    Options,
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
        match self {
            Self::Towers => &[
                Id,
                Name,
                X,
                Y,
                Position,
                Load,
                LoadUnit,
                Cost,
                Value,
                Potential,
                Sink,
                Required,
                Forbidden,
                Junction,
                Prize,
                LegacyPrize,
                SetupCost,
                Parent,
                Status,
            ],
            Self::Links => &[
                From,
                To,
                Capacity,
                CapacityUnit,
                Class,
                Options,
                FromX,
                FromY,
                ToX,
                ToY,
                FromPosition,
                ToPosition,
                Line,
                Status,
                Sight,
            ],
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
    pub(super) const COUNT: usize = Crs as usize + 1;
    /// Those that have a default.
    pub const FIGURES: [Self; 5] = [Load, Cost, Value, Potential, Capacity];
    /// Those of link upgrades. Other programs use such words for other things, so only these very names count.
    pub(super) const UPGRADES: [Self; 5] = [Prize, LegacyPrize, SetupCost, Class, Options];

    /// Its name in flags and messages.
    pub fn name(self) -> &'static str {
        match self {
            Id => "id",
            Name => "name",
            X => "lon",
            Y => "lat",
            Position => "position",
            Load => "load",
            LoadUnit => "load-unit",
            Cost => "cost",
            Value => "value",
            Potential => "potential",
            Sink => "sink",
            Required => "required",
            Forbidden => "forbidden",
            Junction => "junction",
            Prize => "prize",
            LegacyPrize => "legacy-prize",
            SetupCost => "setup-cost",
            Class => "class",
            Options => "options",
            From => "from",
            To => "to",
            Capacity => "capacity",
            CapacityUnit => "capacity-unit",
            FromX => "from-lon",
            FromY => "from-lat",
            ToX => "to-lon",
            ToY => "to-lat",
            FromPosition => "from-position",
            ToPosition => "to-position",
            Line => "line",
            Parent => "parent",
            Status => "status",
            Sight => "line-of-sight",
            Estimated => "estimated",
            Traffic => "traffic",
            Assumed => "assumed",
            Crs => "crs",
        }
    }

    /// `x` and `y` may stand for `lon` and `lat`.
    pub fn named(name: &str) -> Result<Self, Error> {
        let name = name.trim().to_lowercase().replace('_', "-");
        let fields = || [Kind::Towers, Kind::Links].into_iter().flat_map(Kind::fields).copied();
        let on_plane = |field: Self| field.name().replace("lon", "x").replace("lat", "y");
        fields().find(|&field| field.name() == name || on_plane(field) == name).ok_or_else(|| {
            let names: Vec<_> = BTreeSet::from_iter(fields()).into_iter().map(Self::name).collect();
            Error::invalid(format!("the fields are {}", names.join(", ")))
        })
    }

    /// What its numbers measure, if it holds numbers.
    pub fn quantity(self) -> Option<Quantity> {
        match self {
            Load | Capacity | Options | Traffic => Some(Quantity::Rate),
            Cost | Prize | LegacyPrize | SetupCost => Some(Quantity::Money),
            Value | Potential => Some(Quantity::Share),
            X | Y | FromX | FromY | ToX | ToY => Some(Quantity::Coordinate),
            _ => None,
        }
    }

    pub fn of(figure: Figure) -> Self {
        Self::named(figure.name()).expect("every figure has a field")
    }

    pub fn figure(self) -> Option<Figure> {
        Figure::named(self.name())
    }

    pub(super) fn is_flag(self) -> bool {
        matches!(self, Sink | Required | Forbidden | Junction)
    }
}
