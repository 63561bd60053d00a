//! The colours and symbols of a map, for the canvas and the exports alike.
//!
//! Ramps change steadily in lightness and symbols differ by shape, so nothing depends on hue alone.

use std::fmt;

use crate::network::{Bandwidth, Link, Network, Role, Tower};

/// Inter, regular and semibold.
pub(crate) static FONTS: [&[u8]; 2] =
    [include_bytes!("../../assets/fonts/Inter-Regular.otf"), include_bytes!("../../assets/fonts/Inter-SemiBold.otf")];

/// An opaque sRGB colour. It prints as `#rrggbb`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rgb(pub [u8; 3]);

impl Rgb {
    pub const fn hex(code: u32) -> Self {
        Self([(code >> 16) as u8, (code >> 8) as u8, code as u8])
    }

    pub fn towards(self, other: Self, share: f64) -> Self {
        Self([0, 1, 2].map(|c| (f64::from(self.0[c]) * (1.0 - share) + f64::from(other.0[c]) * share).round() as u8))
    }
}

impl fmt::Display for Rgb {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(formatter, "#{red:02x}{green:02x}{blue:02x}")
    }
}

/// Colours at even steps from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ramp([u32; 4]);

impl Ramp {
    pub fn at(&self, share: f64) -> Rgb {
        let along = share.clamp(0.0, 1.0) * 3.0;
        let step = (along as usize).min(2);
        Rgb::hex(self.0[step]).towards(Rgb::hex(self.0[step + 1]), along - step as f64)
    }
}

/// Every colour of a map on one background.
#[derive(Debug, PartialEq)]
pub(crate) struct Palette {
    pub background: Rgb,
    /// Labels and the scale bar.
    pub ink: Rgb,
    pub existing: Rgb,
    pub new_fibre: Rgb,
    pub served: Rgb,
    pub partly_served: Rgb,
    pub unserved: Rgb,
    pub idle_link: Rgb,
    pub full_link: Rgb,
    /// A link whose capacity a plan adds to.
    pub upgrade: Rgb,
    pub utilisation: Ramp,
    /// For a tower's figure, such as its load.
    pub figure: Ramp,
    /// For telling sinks' areas apart.
    pub categories: [Rgb; 8],
}

impl Palette {
    pub const LIGHT: Self = Self {
        background: Rgb::hex(0xf4f6f8),
        ink: Rgb::hex(0x1d2733),
        existing: Rgb::hex(0x1d2733),
        new_fibre: Rgb::hex(0x00996f),
        served: Rgb::hex(0x667a91),
        partly_served: Rgb::hex(0xd99a00),
        unserved: Rgb::hex(0xd6336c),
        idle_link: Rgb::hex(0xccd3dc),
        full_link: Rgb::hex(0xf0640f),
        upgrade: Rgb::hex(0xb030c8),
        utilisation: Ramp([0x94c2e8, 0x5c9ddb, 0x4670cc, 0x3f3a9e]),
        figure: Ramp([0xecc94b, 0x5cb870, 0x24808e, 0x3b2a70]),
        categories: categories([0x0072b2, 0xe69f00, 0x009e73, 0xcc79a7, 0x56b4e9, 0xd55e00, 0x7b5cd6, 0x8a8f1e]),
    };

    pub const DARK: Self = Self {
        background: Rgb::hex(0x0f141b),
        ink: Rgb::hex(0xe4e9f0),
        existing: Rgb::hex(0xf1f4f8),
        new_fibre: Rgb::hex(0x2fe0a8),
        served: Rgb::hex(0x8a9cb3),
        partly_served: Rgb::hex(0xffd24d),
        unserved: Rgb::hex(0xff6b9a),
        idle_link: Rgb::hex(0x2b3542),
        full_link: Rgb::hex(0xff8a33),
        upgrade: Rgb::hex(0xe583ff),
        utilisation: Ramp([0x2a4b70, 0x3474b8, 0x6b9ff2, 0xc4ccff]),
        figure: Ramp([0x5a4a9e, 0x2f93a3, 0x6fcf7f, 0xf7e463]),
        categories: categories([0x3d9be0, 0xf2b134, 0x2fc79a, 0xe393c1, 0x9ad6f7, 0xf57c3c, 0xa48cf5, 0xc5ca52]),
    };

    pub fn symbol(&self, symbol: Symbol) -> Rgb {
        match symbol {
            Symbol::Existing | Symbol::Concentrator => self.existing,
            Symbol::NewFibre => self.new_fibre,
            Symbol::Served | Symbol::Plain | Symbol::Junction | Symbol::Member => self.served,
            Symbol::PartlyServed => self.partly_served,
            Symbol::Unserved => self.unserved,
        }
    }

    /// The colours for this network's map. Over a relief, the usual idle link would look like a slope.
    pub fn for_map_of(&self, network: &Network) -> Self {
        let share = if network.estimates.terrain.paths.is_empty() { 0.0 } else { 0.6 };
        Self { idle_link: self.idle_link.towards(self.served, share), ..*self }
    }

    /// It recedes, so that it is not taken for links.
    pub fn fibre_map(&self) -> Rgb {
        self.background.towards(self.existing, 0.35)
    }

    /// The colour of one of several plans.
    pub fn plan(&self, index: usize) -> Rgb {
        self.categories[[0, 1, 3, 2, 6, 7, 4, 5][index % self.categories.len()]]
    }

    /// The same for a column of a comparison, of which the first is today's.
    pub fn column(&self, index: usize) -> Rgb {
        index.checked_sub(1).map_or(self.served, |plan| self.plan(plan))
    }

    /// The colour of a route that is not built.
    pub fn route(&self) -> Rgb {
        self.idle_link.towards(self.new_fibre, 0.22).towards(self.background, 0.3)
    }

    pub fn link(&self, usage: Usage) -> Rgb {
        match usage {
            Usage::Idle => self.idle_link,
            Usage::Part(share) => self.utilisation.at(share),
            Usage::Full => self.full_link,
        }
    }
}

const fn categories(codes: [u32; 8]) -> [Rgb; 8] {
    let mut colours = [Rgb([0; 3]); 8];
    let mut index = 0;
    while index < codes.len() {
        colours[index] = Rgb::hex(codes[index]);
        index += 1;
    }
    colours
}

/// A line between two towers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stroke {
    pub ends: [usize; 2],
    pub colour: Rgb,
    /// A multiple of the usual width.
    pub width: f32,
    /// From 0 to 2, or 3 among trunks. Higher ones are drawn on top.
    pub layer: u8,
}

/// The words for [`Palette::fibre_map`].
pub(crate) const FIBRE_MAP: &str = "Fibre to tap";
/// The words for [`Palette::route`].
pub(crate) const ROUTE: &str = "Possible route";

/// Whether the link is not built, but could be.
pub(crate) fn is_route(link: &Link) -> bool {
    link.capacity == Bandwidth::ZERO && !link.options.is_empty()
}

/// Whether it is such a link that follows no road, as a hop does.
pub(crate) fn is_straight_route(link: &Link) -> bool {
    is_route(link) && !link.follows_roads()
}

/// How strongly those are drawn beside a plan of links, which would be lost among the hundreds that it does not buy.
pub(crate) const PASSED_OVER: f32 = 0.25;

/// How much of a link's capacity is in use.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Usage {
    Idle,
    /// This share, above 0 and below 1.
    Part(f64),
    Full,
}

impl Usage {
    pub fn of(flow: Bandwidth, capacity: Bandwidth) -> Self {
        match flow.abs() {
            Bandwidth::ZERO => Self::Idle,
            flow if flow >= capacity => Self::Full,
            flow => Self::Part(flow.mbps() / capacity.mbps()),
        }
    }

    pub fn label(self) -> &'static str {
        ["Idle", "In use", "Full"][usize::from(self.layer())]
    }

    /// To the nearest 5%, so that many links share a colour.
    pub fn coarse(self) -> Self {
        if let Self::Part(share) = self { Self::Part((share * 20.0).round() / 20.0) } else { self }
    }

    /// A multiple of the link's width.
    pub fn weight(self) -> f32 {
        [0.7, 1.0, 1.25][usize::from(self.layer())]
    }

    /// Higher ones are drawn on top.
    pub fn layer(self) -> u8 {
        match self {
            Self::Idle => 0,
            Self::Part(_) => 1,
            Self::Full => 2,
        }
    }
}

/// About the median of the links that have a limited capacity. `None` if there are no links.
pub(crate) fn typical_capacity(network: &Network) -> Option<Bandwidth> {
    let mut sample: Vec<_> = network.links.iter().step_by(network.links.len() / 500 + 1).map(|l| l.capacity).collect();
    sample.retain(|&capacity| Bandwidth::ZERO < capacity && capacity < Bandwidth::MAX);
    sample.sort_unstable();
    sample.get(sample.len() / 2).copied().or(network.links.first().map(|_| Bandwidth::ZERO))
}

/// A link's width, as a multiple of that of a link of the `typical` capacity.
pub(crate) fn link_width(capacity: Bandwidth, typical: Bandwidth) -> f32 {
    (capacity.share_of(typical).unwrap_or(1.0) as f32).sqrt().clamp(0.6, 2.0)
}

/// What a tower is drawn as. Later ones matter more, and are drawn on top.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Symbol {
    Junction,
    /// A tower of a network with no fibre anywhere, or with no plan yet.
    Plain,
    Served,
    PartlyServed,
    Unserved,
    Existing,
    NewFibre,
    /// A site of a backbone.
    Member,
    Concentrator,
}

/// A shape around the origin, about as heavy as a disc of radius 1. y points down.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Outline {
    Disc,
    /// A ring with its left half filled.
    HalfDisc,
    Polygon(&'static [[f32; 2]]),
}

impl Symbol {
    pub const ALL: [Self; 9] = [
        Self::Junction,
        Self::Plain,
        Self::Served,
        Self::PartlyServed,
        Self::Unserved,
        Self::Existing,
        Self::NewFibre,
        Self::Member,
        Self::Concentrator,
    ];

    /// `served` is `None` where there is no flow to show.
    pub fn of(tower: &Tower, is_new_sink: bool, served: Option<Bandwidth>) -> Self {
        match (tower.role, served) {
            (Role::Existing, _) => Self::Existing,
            (Role::Junction, _) => Self::Junction,
            _ if is_new_sink => Self::NewFibre,
            (_, None) => Self::Plain,
            (_, Some(served)) if served >= tower.load => Self::Served,
            (_, Some(Bandwidth::ZERO)) => Self::Unserved,
            _ => Self::PartlyServed,
        }
    }

    /// Its words in a legend.
    pub fn label(self) -> &'static str {
        match self {
            Self::Junction => "Junction",
            Self::Plain => "Tower",
            Self::Served => "Served",
            Self::PartlyServed => "Partly served",
            Self::Unserved => "Unserved",
            Self::Existing => "Existing fibre",
            Self::NewFibre => "New fibre",
            Self::Member => "Site",
            Self::Concentrator => "Concentrator",
        }
    }

    pub fn has_fibre(self) -> bool {
        matches!(self, Self::Existing | Self::NewFibre | Self::Member | Self::Concentrator)
    }

    /// Whether its name stands out.
    pub fn is_bold(self) -> bool {
        self.has_fibre() && self != Self::Member
    }

    /// Its radius, as a multiple of a served tower's.
    pub fn size(self) -> f32 {
        match self {
            Self::Junction => 0.55,
            Self::Plain | Self::Served => 1.0,
            Self::PartlyServed => 1.25,
            Self::Unserved => 1.1,
            Self::Existing | Self::Member | Self::Concentrator => 1.5,
            Self::NewFibre => 1.65,
        }
    }

    /// A legend has no room for the large ones, but only its size tells a junction from a served tower.
    pub fn size_in_key(self) -> f32 {
        self.size().min(1.0)
    }

    pub fn outline(self) -> Outline {
        const SQUARE: [[f32; 2]; 4] = [[-0.86, -0.86], [0.86, -0.86], [0.86, 0.86], [-0.86, 0.86]];
        const DIAMOND: [[f32; 2]; 4] = [[0.0, -1.25], [1.15, 0.0], [0.0, 1.25], [-1.15, 0.0]];
        const TRIANGLE: [[f32; 2]; 3] = [[-1.1, -0.8], [1.1, -0.8], [0.0, 1.15]];
        const HEXAGON: [[f32; 2]; 6] =
            [[0.0, -1.15], [1.0, -0.575], [1.0, 0.575], [0.0, 1.15], [-1.0, 0.575], [-1.0, -0.575]];
        match self {
            Self::Junction | Self::Plain | Self::Served | Self::Member => Outline::Disc,
            Self::PartlyServed => Outline::HalfDisc,
            Self::Unserved => Outline::Polygon(&TRIANGLE),
            Self::Existing => Outline::Polygon(&SQUARE),
            Self::NewFibre => Outline::Polygon(&DIAMOND),
            Self::Concentrator => Outline::Polygon(&HEXAGON),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ramps_move_steadily_away_from_the_background_in_lightness() {
        let lightness = |Rgb([r, g, b]): Rgb| 0.2126 * f64::from(r) + 0.7152 * f64::from(g) + 0.0722 * f64::from(b);
        for palette in [Palette::LIGHT, Palette::DARK] {
            for ramp in [palette.utilisation, palette.figure] {
                let contrast =
                    |step| (lightness(ramp.at(f64::from(step) / 10.0)) - lightness(palette.background)).abs();
                assert!((0..10).all(|step| contrast(step) < contrast(step + 1)));
            }
        }
        assert_eq!(Palette::LIGHT.utilisation.at(1.0).to_string(), "#3f3a9e");
    }
}
