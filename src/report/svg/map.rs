//! A network drawn whole, with a scale bar.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::ground::Ground;
use super::labels::{self, Spot};
use super::legend::Key;
use super::{Figure, PALETTE, text};
use crate::graph::layout;
use crate::network::projection::{Bounds, Point, Projection, distance, round_length};
use crate::network::{Link, Network, Position};
use crate::planning::Evaluation;
use crate::report::roads::TrunkCourses;
use crate::report::style::{
    FIBRE_MAP, Outline, PASSED_OVER, Palette, ROUTE, Rgb, Stroke, Symbol, Usage, is_route, is_straight_route,
    link_width, typical_capacity,
};
use crate::report::{Extras, figures};

/// Between the network and the map's edge.
const PADDING: f64 = 26.0;
/// A network of fewer towers needs no close-up.
const CROWD: usize = 100;
const LONGEST_SCALE_BAR: f64 = 100.0;

/// The look of every tower and link, and the keys that explain them.
pub(in crate::report) struct Drawing {
    /// A symbol, its colour, and its size as a multiple of the usual one.
    towers: Vec<(Symbol, Rgb, f32)>,
    links: Vec<Stroke>,
    /// `Some` if those are a backbone's trunks rather than the network's links.
    trunks: Option<TrunkCourses>,
    trenches: Vec<Vec<Position>>,
    pub keys: Vec<Key>,
}

/// Each link in a colour, as heavily as a usage is drawn.
fn strokes(network: &Network, looks: impl Iterator<Item = (Rgb, Usage)>) -> Vec<Stroke> {
    let typical = typical_capacity(network).unwrap_or_default();
    let stroke = |(link, (colour, usage)): (&Link, (Rgb, Usage))| {
        let width = usage.weight() * link_width(link.capacity, typical);
        Stroke { ends: [link.from, link.to], colour, width, layer: usage.layer() }
    };
    network.links.iter().zip(looks).map(stroke).collect()
}

impl Drawing {
    pub fn of_plan(plan: &Evaluation) -> Self {
        let palette = PALETTE.for_map_of(&plan.network);
        let look = |(link, usage): (&Link, Usage)| {
            (if is_route(link) { palette.route() } else { palette.link(usage.coarse()) }, usage)
        };
        let mut towers: Vec<_> = plan.symbols().iter().map(|&symbol| (symbol, PALETTE.symbol(symbol), 1.0)).collect();
        let mut links = strokes(&plan.network, plan.network.links.iter().zip(plan.usages()).map(look));
        let marking = plan.marking(PALETTE);
        let passed_over =
            links.iter_mut().zip(&plan.network.links).filter(|it| !marking.links.is_empty() && is_straight_route(it.1));
        passed_over.for_each(|(stroke, _)| stroke.width *= PASSED_OVER);
        marking.towers.into_iter().for_each(|(tower, colour, size)| towers[tower] = (towers[tower].0, colour, size));
        marking.links.into_iter().for_each(|(link, stroke)| links[link] = stroke);
        Self {
            towers,
            trunks: marking.trunks.as_ref().map(|_| TrunkCourses::of([plan])),
            trenches: plan.dug_together().iter().flat_map(|it| &it.trenches).map(|it| it.course.clone()).collect(),
            links: marking.trunks.unwrap_or(links),
            keys: Self::keys_of(std::slice::from_ref(plan)),
        }
    }

    /// One legend for the maps of all these plans.
    pub fn keys_of(all: &[Evaluation]) -> Vec<Key> {
        let towers = all.iter().flat_map(|it| it.symbols().into_iter().zip(&it.network.towers));
        let symbols: Vec<Symbol> = towers.filter(|it| !it.1.is_road_junction()).map(|it| it.0).collect();
        let used = Symbol::ALL.into_iter().rev().filter(|symbol| symbols.contains(symbol));
        let towers = used.map(|symbol| Key::Tower(symbol, PALETTE.symbol(symbol), symbol.label().into()));
        let mut own: Vec<_> = all.iter().flat_map(|it| it.marking(PALETTE).keys).collect();
        own.sort_by_key(|key| key.1);
        own.dedup();
        let palette = all.first().map_or(Palette::LIGHT, |it| PALETTE.for_map_of(&it.network));
        let has_routes = all.iter().any(|it| it.backbone().is_none() && it.network.links.iter().any(is_route));
        own.extend(has_routes.then_some((palette.route(), ROUTE)));
        own.extend(
            all.iter().find_map(|it| it.network.estimates.fibre.as_ref()).map(|_| (PALETTE.fibre_map(), FIBRE_MAP)),
        );
        own.extend(all.iter().find_map(|it| it.network.road_key()).map(|words| (palette.route(), words)));
        own.push((palette.idle_link, "Idle link"));
        let links = own.into_iter().map(|(colour, words)| Key::Link(colour, words.into()));
        towers.chain(links).chain([Key::Utilisation, Key::Link(PALETTE.full_link, "Full link".into())]).collect()
    }

    pub fn of_difference(plans: [&Evaluation; 2]) -> Option<Self> {
        let (difference, names) = (plans[0].difference_to(plans[1])?, plans.map(Evaluation::name));
        let towers = difference.tower_keys(names).into_iter().map(|(change, words)| {
            let (symbol, colour, _) = change.look(PALETTE);
            Key::Tower(symbol, colour, words)
        });
        let links =
            difference.link_keys(names).into_iter().map(|(change, words)| Key::Link(change.look(PALETTE).0, words));
        Some(Self {
            towers: difference.towers.iter().map(|change| change.look(PALETTE)).collect(),
            links: difference.strokes(PALETTE).unwrap_or_else(|| {
                strokes(&plans[1].network, difference.links.iter().map(|change| change.look(PALETTE)))
            }),
            trunks: difference.trunks.as_ref().map(|_| TrunkCourses::of(plans)),
            trenches: Vec::new(),
            keys: towers.chain(links).collect(),
        })
    }

    /// One path for all the links that look alike.
    fn paths(&self, at: &[Point], bends: &[Vec<Point>], usual_width: f64) -> String {
        let mut paths: BTreeMap<_, String> = BTreeMap::new();
        for (link, &Stroke { ends, colour, width, layer }) in self.links.iter().enumerate() {
            let bends = bends.get(link).into_iter().flatten();
            let bends: String = bends.map(|[x, y]| format!("L{x:.1} {y:.1}")).collect();
            let [[x1, y1], [x2, y2]] = ends.map(|end| at[end]);
            *paths.entry((layer, colour.0, (10.0 * usual_width * f64::from(width)) as u32)).or_default() +=
                &format!("M{x1:.1} {y1:.1}{bends}L{x2:.1} {y2:.1}");
        }
        let path = |((_, colour, tenths), course): (_, String)| {
            format!("<path stroke=\"{}\" stroke-width=\"{}\" d=\"{course}\"/>\n", Rgb(colour), f64::from(tenths) / 10.0)
        };
        format!(
            "<g fill=\"none\" stroke-linecap=\"round\" stroke-linejoin=\"round\">\n{}</g>\n",
            paths.into_iter().map(path).collect::<String>()
        )
    }
}

/// Where each tower lies on the flat map.
pub(in crate::report) struct Places<'a> {
    network: &'a Network,
    projection: Projection,
    points: Vec<Point>,
    bends: Vec<Vec<Point>>,
    whole: Frame,
    spacing: f64,
    ground: Ground,
}

/// A part of the flat map to show.
#[derive(Clone, Copy)]
struct Frame {
    centre: Point,
    /// Never zero.
    extent: [f64; 2],
}

impl Frame {
    fn around(bounds: Bounds, least_side: f64) -> Self {
        Self { centre: bounds.centre(), extent: bounds.size().map(|side| side.max(least_side)) }
    }

    /// The greatest at which it fits a picture of this size.
    fn scale(self, size: [f64; 2]) -> f64 {
        let [across, down] = [0, 1].map(|axis| (size[axis] - 2.0 * PADDING) / self.extent[axis]);
        across.min(down)
    }

    /// All that a picture of this size shows.
    fn shown(self, size: [f64; 2]) -> Bounds {
        let corner = |side: f64| [0, 1].map(|axis| self.centre[axis] + side * size[axis] / self.scale(size));
        Bounds { min: corner(-0.5), max: corner(0.5) }
    }

    fn place(self, [east, north]: Point, size: [f64; 2]) -> Point {
        let scale = self.scale(size);
        [size[0] / 2.0 + (east - self.centre[0]) * scale, size[1] / 2.0 - (north - self.centre[1]) * scale]
    }
}

impl<'a> Places<'a> {
    pub fn of(plan: &'a Evaluation, extras: Extras) -> Self {
        let (network, projection) = (plan.unbuilt(), Projection::of(plan.unbuilt()));
        let known = network.towers.iter().map(|tower| Some(projection.to_map(tower.position?)));
        let laid_out = || layout::complete(network, &known.collect::<Vec<_>>());
        let points = extras.points.map_or_else(laid_out, <[_]>::to_vec);
        let spacing = layout::spacing(network, &points.iter().copied().map(Some).collect::<Vec<_>>());
        let bends = projection.bends(network);
        let trenches = plan.dug_together().into_iter().flat_map(|it| &it.trenches).map(|it| &it.course);
        let trunks = plan.backbone().into_iter().flat_map(|_| &plan.network.links).map(|it| &it.course);
        let dug = trenches.chain(trunks).flatten().map(|&at| projection.to_map(at));
        let bounds = Bounds::around(points.iter().chain(bends.iter().flatten()).copied().chain(dug))
            .unwrap_or(Bounds { min: [0.0; 2], max: [0.0; 2] });
        Self {
            network,
            projection,
            points,
            bends,
            whole: Frame::around(bounds, spacing),
            spacing,
            ground: Ground::of(network),
        }
    }

    /// The height within `range` that wastes least of a map of this width.
    pub fn height_for(&self, width: f64, range: RangeInclusive<f64>) -> f64 {
        let height = (width - 2.0 * PADDING) * self.whole.extent[1] / self.whole.extent[0] + 2.0 * PADDING;
        height.clamp(*range.start(), *range.end()).round()
    }

    /// The whole network, and if that leaves room to spare, its crowded part enlarged beside it.
    pub fn map_with_close_up(&self, drawing: &Drawing, [width, height]: [f64; 2]) -> Figure {
        let [narrow, wide] = [0.36, 0.63].map(|share| [(share * width).round(), height]);
        let (whole, core) = (self.whole.scale([width, height]), self.core());
        if self.network.counts_without_roads()[0] < CROWD
            || self.whole.scale(narrow) < 0.6 * whole
            || core.scale(wide) < 1.5 * whole
        {
            return self.map(drawing, [width, height]);
        }
        let ([x, y], zoom) = (self.whole.place(core.centre, narrow), self.whole.scale(narrow) / core.scale(wide));
        let [across, down] = wide.map(|side| zoom * side);
        let outline = |[x, y]: Point, [width, height]: [f64; 2]| {
            format!(
                "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" rx=\"4\" fill=\"none\" \
                 stroke=\"{}\" stroke-dasharray=\"3 3\"/>\n",
                PALETTE.served
            )
        };
        let is_outside = |[east, south]: Point| (east - x).abs() > across / 2.0 || (south - y).abs() > down / 2.0;
        let overview = self.view(drawing, self.whole, narrow, &is_outside).markup
            + &outline([x - across / 2.0, y - down / 2.0], [across, down]);
        let close_up =
            self.view(drawing, core, wide, &|_| true).markup + &outline([0.5; 2], wide.map(|side| side - 1.0));
        // An inner `svg` clips what it holds.
        let pane = |x: f64, [width, _]: [f64; 2], markup: String| {
            format!("<svg x=\"{x}\" width=\"{width}\" height=\"{height}\">\n{markup}</svg>\n")
        };
        Figure { size: [width, height], markup: pane(0.0, narrow, overview) + &pane(width - wide[0], wide, close_up) }
    }

    /// All but the outermost towers on each side, with a margin.
    fn core(&self) -> Frame {
        let [[west, east], [south, north]] = [0, 1].map(|axis| {
            let mut figures: Vec<f64> = self.points.iter().map(|point| point[axis]).collect();
            figures.sort_by(f64::total_cmp);
            let outliers = figures.len() / 20;
            [figures.get(outliers), figures.iter().nth_back(outliers)].map(|figure| figure.copied().unwrap_or_default())
        });
        let core = Frame::around(Bounds { min: [west, south], max: [east, north] }, self.spacing);
        Frame { extent: core.extent.map(|side| 1.15 * side), ..core }
    }

    pub fn map(&self, drawing: &Drawing, size: [f64; 2]) -> Figure {
        self.view(drawing, self.whole, size, &|_| true)
    }

    fn view(&self, drawing: &Drawing, frame: Frame, size: [f64; 2], is_labelled: &dyn Fn(Point) -> bool) -> Figure {
        let (scale, [width, height]) = (frame.scale(size), size);
        let at: Vec<Point> = self.points.iter().map(|&point| frame.place(point, size)).collect();
        let placed = |bends: &Vec<Point>| {
            let mut bends: Vec<Point> = bends.iter().map(|&bend| frame.place(bend, size)).collect();
            bends.dedup_by(|next, last| distance(*next, *last) < 1.0);
            bends
        };
        let on_map = |course: &mut dyn Iterator<Item = Position>| course.map(|at| self.projection.to_map(at)).collect();
        let bends: Vec<_> = match &drawing.trunks {
            Some(courses) => drawing.links.iter().map(|it| placed(&on_map(&mut courses.bends(it.ends)))).collect(),
            None => self.bends.iter().map(placed).collect(),
        };
        let plain = (0.62 * (self.spacing * scale).sqrt()).clamp(0.7, 5.5);
        let sites = drawing.towers.iter().filter(|tower| tower.0.has_fibre()).count();
        let least_site =
            (0.13 * scale * (frame.extent[0] * frame.extent[1] / sites.max(1) as f64).sqrt()).clamp(1.5, 5.0);
        let spot = |(tower, &(symbol, _, size)): (usize, &(Symbol, Rgb, f32))| {
            let radius = (plain * f64::from(symbol.size())).max(if symbol.has_fibre() { least_site } else { 0.0 });
            Spot { tower, symbol, at: at[tower], radius: radius * f64::from(size) }
        };
        let mut spots: Vec<Spot> = drawing.towers.iter().enumerate().map(spot).collect();
        spots.retain(|spot| !self.network.towers[spot.tower].is_road_junction());
        spots.retain(|spot| [0, 1].iter().all(|&axis| (0.0..=size[axis]).contains(&spot.at[axis])));
        spots.sort_by_key(|spot| spot.symbol);

        let background = PALETTE.background;
        let mut markup = self.ground.markup(self.projection, frame.shown(size), size);
        // A point is a line of no length, and an inner `svg` clips what lies beyond the map.
        let mut draw = |shapes: Vec<Vec<Point>>, colour: Rgb, pen_width: f64| {
            let path = |shape: Vec<Point>| {
                let (last, shape) = (frame.place(*shape.last()?, size), placed(&shape));
                let ([x, y], vertices) = (shape[0], shape[1..].iter().chain([&last]));
                Some(format!("M{x:.1} {y:.1}{}", vertices.map(|[x, y]| format!("L{x:.1} {y:.1}")).collect::<String>()))
            };
            let course: String = shapes.into_iter().filter_map(path).collect();
            let pen = format!(
                "stroke=\"{colour}\" stroke-width=\"{pen_width}\" stroke-linecap=\"round\" stroke-linejoin=\"round\""
            );
            if !course.is_empty() {
                markup += &format!(
                    "<svg width=\"{width}\" height=\"{height}\"><path fill=\"none\" {pen} d=\"{course}\"/></svg>\n"
                );
            }
        };
        draw(self.projection.roads(self.network), PALETTE.route(), 0.8);
        draw(self.projection.fibre(self.network), PALETTE.fibre_map(), 4.0);
        draw(drawing.trenches.iter().map(|it| on_map(&mut it.iter().copied())).collect(), PALETTE.new_fibre, 2.4);
        markup += &drawing.paths(&at, &bends, (0.42 * plain).max(if drawing.links.len() < CROWD { 1.4 } else { 0.6 }));
        markup += &format!("<g stroke=\"{background}\" stroke-width=\"{:.1}\" paint-order=\"stroke\">\n", 0.45 * plain);
        markup.extend(spots.iter().map(|spot| symbol(spot.symbol, drawing.towers[spot.tower].1, spot.at, spot.radius)));
        markup += "</g>\n";
        markup += &labels::place(self.network, &spots, size, is_labelled);
        markup += &self.scale_bar(frame, size);
        Figure { size, markup }
    }

    /// True to the middle of the map. A layout has no scale, and says so.
    fn scale_bar(&self, frame: Frame, [width, height]: [f64; 2]) -> String {
        let (right, base) = (width - 12.0, height - 9.0);
        let remark = |words: &str| text([10.0, base], 10.0, "", words);
        let laid_out = match self.network.towers.iter().filter(|tower| tower.position.is_none()).count() {
            all if all == self.points.len() => return remark("Automatic layout, not to scale"),
            0 => String::new(),
            some => remark(&format!("{} drawn by layout", figures::counted(some, "tower"))),
        };
        let metres_per_unit = self.projection.metres_per_unit(frame.centre) / frame.scale([width, height]);
        let metres = round_length(LONGEST_SCALE_BAR.min(width / 5.0) * metres_per_unit);
        let (length, ink) = (metres / metres_per_unit, PALETTE.ink);
        let bar = format!("<path d=\"M{right} {}v4h-{length:.1}v-4\" fill=\"none\" stroke=\"{ink}\"/>\n", base - 4.0);
        laid_out
            + &bar
            + &text([right - length / 2.0, base - 4.0], 10.0, "text-anchor=\"middle\"", &figures::length(metres))
    }
}

pub(super) fn symbol(symbol: Symbol, colour: Rgb, [x, y]: Point, radius: f64) -> String {
    let disc = format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius:.1}\" fill=\"{colour}\"/>\n");
    match symbol.outline() {
        Outline::Disc => disc,
        Outline::HalfDisc => {
            let (hole, background) = (0.68 * radius, PALETTE.background);
            let course = format!("M{x:.1} {:.1}a{hole:.1} {hole:.1} 0 0 1 0 {:.1}z", y - hole, 2.0 * hole);
            format!("{disc}<path d=\"{course}\" fill=\"{background}\" stroke=\"none\"/>\n")
        }
        Outline::Polygon(corners) => {
            let corner =
                |&[dx, dy]: &[f32; 2]| format!("{:.1},{:.1}", x + radius * f64::from(dx), y + radius * f64::from(dy));
            format!(
                "<polygon points=\"{}\" fill=\"{colour}\"/>\n",
                corners.iter().map(corner).collect::<Vec<_>>().join(" ")
            )
        }
    }
}
