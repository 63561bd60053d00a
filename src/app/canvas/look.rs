//! The colour, size and symbol of every tower and link, and the legend that explains them.

use egui::Color32;
use serde::{Deserialize, Serialize};

use super::atlas::Sprite;
use super::{Scene, View};
use crate::app::theme::{Theme, colour};
use crate::network::{Network, Position, Role};
use crate::planning::analysis::paths::SecondPath;
use crate::project::{Solved, Stamp};
use crate::report::figures;
use crate::report::jobs::Marking;
use crate::report::roads::TrunkCourses;
use crate::report::style::{
    FIBRE_MAP, PASSED_OVER, ROUTE, Ramp, Stroke, Symbol, Usage, is_route, is_straight_route, link_width,
    typical_capacity,
};

/// What a tower's colour or size stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Measure {
    #[default]
    Status,
    Load,
    Cost,
    Value,
    Potential,
    ShareServed,
    /// As a colour, the site that takes most of a tower's traffic. As a size, the traffic that a site takes.
    FibreSite,
    Hops,
    SecondPath,
}

/// How much something stands out. Later ones are drawn on top.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Emphasis {
    Faded,
    Normal,
    Traced,
    Selected,
}

#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub symbol: Symbol,
    pub colour: Color32,
    /// A multiple of the symbol's usual size.
    pub size: f32,
    pub badge: Option<Sprite>,
    pub emphasis: Emphasis,
}

#[derive(Clone, Copy, Debug)]
pub struct Strand {
    pub colour: Color32,
    /// A multiple of the usual width.
    pub width: f32,
    /// From 0 to 2. Higher ones are drawn on top.
    pub layer: u8,
    /// 1 if traffic runs from `from` to `to`, -1 if it runs back, and 0 if there is none.
    pub direction: i8,
    pub emphasis: Emphasis,
}

/// One entry of a legend.
#[derive(Clone, Debug)]
pub enum Key {
    Sprite(Sprite, Color32, String),
    Line(Color32, String),
    /// The words before and after it.
    Ramp(Ramp, String, String),
}

/// Anyone may change a look before it is first drawn, to show a difference between plans for instance.
#[derive(Clone, Debug)]
pub struct Look {
    pub(super) stamp: Stamp,
    pub towers: Vec<Mark>,
    pub links: Vec<Strand>,
    /// A backbone's lines, which lie over the links.
    pub trunks: Vec<Stroke>,
    pub courses: TrunkCourses,
    /// Those that a plan's sites could share.
    pub trenches: Vec<Vec<Position>>,
    pub legend: Vec<Key>,
    /// For each tower, whether it is a road junction. It is empty if none is.
    junctions: Vec<bool>,
    sites: usize,
}

/// Radii in screen points, at one zoom.
#[derive(Clone, Copy)]
pub(super) struct Radii {
    pub plain: f32,
    /// Fibre sites stay easy to find, as far as their number leaves room.
    least_site: f32,
}

impl Radii {
    pub fn of(self, mark: &Mark) -> f32 {
        let usual = self.plain * mark.symbol.size();
        mark.size * if mark.symbol.has_fibre() { usual.max(self.least_site) } else { usual }
    }
}

impl Measure {
    pub const ALL: [Self; 9] = [
        Self::Status,
        Self::Load,
        Self::Cost,
        Self::Value,
        Self::Potential,
        Self::ShareServed,
        Self::FibreSite,
        Self::Hops,
        Self::SecondPath,
    ];

    pub fn label(self) -> &'static str {
        match self {
            Self::Status => "Status",
            Self::Load => "Load",
            Self::Cost => "Cost",
            Self::Value => "Value",
            Self::Potential => "Potential",
            Self::ShareServed => "Share served",
            Self::FibreSite => "Fibre site",
            Self::Hops => "Hops to fibre",
            Self::SecondPath => "Second path",
        }
    }

    /// Each tower's figure from 0 to 1, and the words for the two ends. `None` if there is nothing to measure.
    fn shares(self, network: &Network, solved: Option<&Solved>) -> Option<(Vec<f64>, [String; 2])> {
        let towers = network.towers.iter();
        let figures: Vec<f64> = match self {
            Self::Status => return None,
            Self::Load => towers.map(|tower| tower.load.mbps()).collect(),
            Self::Cost => towers.map(|tower| tower.cost).collect(),
            Self::Value => towers.map(|tower| tower.value).collect(),
            Self::Potential => towers.map(|tower| tower.potential).collect(),
            Self::ShareServed => {
                let shares = solved?
                    .network
                    .towers
                    .iter()
                    .zip(&solved?.served)
                    .map(|(tower, served)| served.share_of(tower.offered_load()));
                return Some((shares.map(|share| share.unwrap_or(1.0)).collect(), ["0%".into(), "100%".into()]));
            }
            Self::FibreSite => {
                let (routes, mut taken) = (solved?.routes.as_ref()?, vec![0.0; network.towers.len()]);
                (0..taken.len()).flat_map(|tower| routes.sinks_of(tower)).for_each(|(sink, mbps)| taken[sink] += mbps);
                taken
            }
            Self::Hops => {
                let hops = &solved?.paths.as_ref()?.hops;
                // Junctions along a road are many hops apart, and are not drawn.
                let drawn = hops.iter().zip(towers).filter(|(_, tower)| !tower.is_road_junction());
                let most = *drawn.filter_map(|(hops, _)| hops.as_ref()).max()?;
                hops.iter().map(|hops| f64::from(hops.unwrap_or(most).min(most))).collect()
            }
            Self::SecondPath => {
                let second = &solved?.paths.as_ref()?.second;
                let shares = second.iter().map(|&it| f64::from(it as u8) / f64::from(SecondPath::OtherSite as u8));
                return Some((shares.collect(), ["none".into(), "another site".into()]));
            }
        };
        let (least, most) = (figures.iter().copied().reduce(f64::min)?, figures.iter().copied().reduce(f64::max)?);
        let last = match self {
            Self::Load | Self::FibreSite => figures::traffic(most),
            Self::Cost => figures::money(most, &network.currency),
            _ => figures::brief(most),
        };
        let share = |figure: f64| if most > least { (figure - least) / (most - least) } else { 0.5 };
        Some((figures.into_iter().map(share).collect(), [figures::brief(least), last]))
    }
}

impl Look {
    /// `solved` must have the indices of `network`.
    pub fn new(network: &Network, solved: Option<&Solved>, [colour_by, size_by]: [Measure; 2], theme: &Theme) -> Self {
        let palette = &theme.map.for_map_of(network);
        let some_are_placed = network.towers.iter().any(|tower| tower.position.is_some());
        let mut is_used = [false; Symbol::ALL.len()];
        let mark = |(index, tower): (usize, &crate::network::Tower)| {
            let symbol = solved.map_or_else(|| Symbol::of(tower, false, None), |solved| solved.symbols[index]);
            is_used[symbol as usize] |= !tower.is_road_junction();
            let badge = match tower.role {
                Role::Required => Some(Sprite::Ring),
                Role::Forbidden => Some(Sprite::Barred),
                _ => (some_are_placed && tower.position.is_none()).then_some(Sprite::Dashed),
            };
            Mark { symbol, colour: colour(palette.symbol(symbol)), size: 1.0, badge, emphasis: Emphasis::Normal }
        };
        let towers: Vec<Mark> = network.towers.iter().enumerate().map(mark).collect();
        let sites = towers.iter().filter(|mark| mark.symbol.has_fibre()).count();
        let junctions = network.towers.iter().map(|tower| tower.is_road_junction()).collect();
        let junctions = Some(junctions).filter(|all: &Vec<bool>| all.contains(&true)).unwrap_or_default();
        let (links, trunks, legend) = Default::default();
        let courses = TrunkCourses::of(solved.map(|solved| &**solved));
        let trenches = solved.and_then(|it| it.dug_together()).into_iter().flat_map(|it| &it.trenches);
        let trenches = trenches.map(|trench| trench.course.clone()).collect();
        let mut look =
            Self { stamp: Stamp::fresh(), towers, links, trunks, courses, trenches, legend, junctions, sites };

        let marking = solved.map(|solved| solved.marking(palette)).unwrap_or_default();
        for &(tower, ink, size) in &marking.towers {
            (look.towers[tower].colour, look.towers[tower].size) = (colour(ink), size);
        }
        // A backbone has no flow to fibre.
        let solved = solved.filter(|solved| solved.backbone().is_none());
        let is_recoloured = look.colour_towers(network, solved, colour_by, theme) || !marking.towers.is_empty();
        for symbol in Symbol::ALL.into_iter().rev().filter(|&symbol| is_used[symbol as usize]) {
            let ink = match symbol {
                Symbol::Plain if marking.trunks.is_some() => colour(palette.idle_link),
                _ if is_recoloured => theme.weak,
                _ => colour(palette.symbol(symbol)),
            };
            look.legend.push(Key::Sprite(Sprite::Symbol(symbol), ink, symbol.label().into()));
        }
        for (badge, words) in
            [(Sprite::Ring, "Required"), (Sprite::Barred, "Forbidden"), (Sprite::Dashed, "No position")]
        {
            if look.towers.iter().any(|mark| mark.badge == Some(badge)) {
                look.legend.push(Key::Sprite(badge, colour(palette.ink), words.into()));
            }
        }
        if let Some((shares, [least, most])) = size_by.shares(network, solved) {
            look.towers
                .iter_mut()
                .zip(shares)
                .for_each(|(mark, share)| mark.size = 0.55 + 1.15 * (share as f32).sqrt());
            let words = format!("Size: {}, {least} to {most}", size_by.label().to_lowercase());
            look.legend.push(Key::Sprite(Sprite::Symbol(Symbol::Plain), theme.weak, words));
        }
        let built = solved.filter(|it| it.builds_links()).map_or(network, |solved| &solved.network);
        look.add_links(built, solved.filter(|_| sites > 0), marking, theme);
        look.legend
            .extend(network.estimates.fibre.as_ref().map(|_| Key::Line(colour(palette.fibre_map()), FIBRE_MAP.into())));
        look.legend.extend(network.road_key().map(|words| Key::Line(colour(palette.route()), words.into())));
        look
    }

    /// A road junction is drawn only while it is selected.
    pub(super) fn shows(&self, tower: usize) -> bool {
        self.junctions.get(tower) != Some(&true) || self.towers[tower].emphasis == Emphasis::Selected
    }

    fn colour_towers(&mut self, network: &Network, solved: Option<&Solved>, by: Measure, theme: &Theme) -> bool {
        let (palette, paths) = (&theme.map, solved.and_then(|solved| solved.paths.as_ref()));
        if let (Measure::FibreSite, Some(solved)) = (by, solved) {
            let mut category = vec![0; self.towers.len()];
            let sinks = (0..category.len()).filter(|&tower| solved.is_sink[tower]);
            sinks.zip((0..palette.categories.len()).cycle()).for_each(|(sink, next)| category[sink] = next);
            for (tower, mark) in self.towers.iter_mut().enumerate() {
                let sink = if mark.symbol.has_fibre() { Some(tower) } else { solved.main_sink(tower) };
                mark.colour = sink.map_or(theme.weak, |sink| colour(palette.categories[category[sink]]));
            }
            let words = "Colour: the site that takes most of its traffic".into();
            self.legend.push(Key::Sprite(Sprite::Symbol(Symbol::Plain), colour(palette.categories[0]), words));
        } else if let (Measure::SecondPath, Some(paths)) = (by, paths) {
            let ink = |second: SecondPath| colour(palette.figure.at(f64::from(second as u8) / 2.0));
            self.towers.iter_mut().zip(&paths.second).for_each(|(mark, &second)| mark.colour = ink(second));
            let words = ["No second path", "Two paths to one site", "Paths to two sites"];
            let key =
                |(second, words): (_, &str)| Key::Sprite(Sprite::Symbol(Symbol::Plain), ink(second), words.into());
            self.legend.extend(SecondPath::ALL.into_iter().zip(words).map(key));
        } else if let Some((shares, [least, most])) = by.shares(network, solved) {
            self.towers.iter_mut().zip(shares).for_each(|(mark, share)| mark.colour = colour(palette.figure.at(share)));
            self.legend.push(Key::Ramp(palette.figure, format!("{} {least}", by.label()), most));
        } else {
            return false;
        }
        let hops = paths.filter(|_| matches!(by, Measure::Hops | Measure::SecondPath)).map_or(&[][..], |it| &it.hops);
        let cut_off = self.towers.iter_mut().zip(hops).filter(|(_, hops)| hops.is_none());
        cut_off.for_each(|(mark, _)| mark.colour = theme.weak);
        true
    }

    fn add_links(&mut self, network: &Network, solved: Option<&Solved>, marking: Marking, theme: &Theme) {
        const STEPS: usize = 64;
        let palette = &theme.map.for_map_of(network);
        let (typical, route) = (typical_capacity(network).unwrap_or_default(), colour(palette.route()));
        let ramp: [Color32; STEPS] =
            std::array::from_fn(|step| colour(palette.link(Usage::Part(step as f64 / STEPS as f64))));
        let (idle, full) = (colour(palette.link(Usage::Idle)), colour(palette.link(Usage::Full)));
        let plain = idle.lerp_to_gamma(colour(palette.served), 0.45);
        let has_bought = !marking.links.is_empty();
        let strand = |(index, link): (usize, &crate::network::Link)| {
            let usage = solved.map(|solved| Usage::of(solved.flow[index], solved.network.links[index].capacity));
            let colour = match usage {
                _ if marking.trunks.is_some() => idle.gamma_multiply(0.3),
                _ if has_bought && is_straight_route(link) => route.gamma_multiply(PASSED_OVER),
                _ if is_route(link) => route,
                None => plain,
                Some(Usage::Idle) => idle,
                Some(Usage::Part(share)) => ramp[((share * STEPS as f64) as usize).min(STEPS - 1)],
                Some(Usage::Full) => full,
            };
            let (weight, layer) = usage.map_or((0.9, 0), |usage| (usage.weight(), usage.layer()));
            let direction = solved.map_or(0, |solved| solved.flow[index].kbps().signum() as i8);
            let width = weight * link_width(link.capacity, typical);
            Strand { colour, width, layer, direction, emphasis: Emphasis::Normal }
        };
        self.links = network.links.iter().enumerate().map(strand).collect();
        let has_others = network.links.iter().filter(|link| !is_route(link)).count() > marking.links.len();
        for (link, Stroke { colour: ink, width, layer, .. }) in marking.links {
            self.links[link] = Strand { colour: colour(ink), width, layer, ..self.links[link] };
        }
        self.legend.extend(marking.keys.into_iter().map(|(ink, words)| Key::Line(colour(ink), words.into())));
        if marking.trunks.is_none() && network.links.iter().any(is_route) {
            self.legend.push(Key::Line(route, ROUTE.into()));
        }
        if let Some(trunks) = marking.trunks {
            self.trunks = trunks;
            self.legend.push(Key::Ramp(palette.utilisation, "Trunk use 1%".into(), "99%".into()));
            self.legend.push(Key::Line(full, "Full".into()));
        } else if solved.is_some() && has_others {
            self.legend.push(Key::Line(idle, "Idle".into()));
            self.legend.push(Key::Ramp(palette.utilisation, "Link use 1%".into(), "99%".into()));
            self.legend.push(Key::Line(full, "Full".into()));
        } else if has_others {
            self.legend.push(Key::Line(plain, "Link, by capacity".into()));
        }
    }

    pub(super) fn radii(&self, scene: &Scene, view: View) -> Radii {
        let [width, height] = scene.bounds.size();
        let room = (width * height / self.sites.max(1) as f64).sqrt() * view.scale;
        Radii { plain: scene.tower_radius(view), least_site: (0.13 * room as f32).clamp(1.5, 6.0) }
    }
}
