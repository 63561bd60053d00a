//! Towers' names, where there is room. No name covers another, or a fibre site.

use super::{PALETTE, text, text_width};
use crate::network::Network;
use crate::network::projection::Point;
use crate::report::figures;
use crate::report::style::Symbol;

const SIZE: f64 = 10.0;
const LONGEST: usize = 28;
/// The area of map that each tower needs for all to be named.
const ROOM: f64 = 6500.0;
/// The strip along the foot, which is the scale bar's.
const FOOT: f64 = 24.0;

/// A tower as it is drawn.
pub(super) struct Spot {
    pub tower: usize,
    pub symbol: Symbol,
    pub at: Point,
    pub radius: f64,
}

/// Left, top, right and bottom.
type Area = [f64; 4];

/// `spots` are in the order of drawing, so the last ones matter most.
pub(super) fn place(
    network: &Network,
    spots: &[Spot],
    [width, height]: [f64; 2],
    is_wanted: &dyn Fn(Point) -> bool,
) -> String {
    let has_room_for = |count: usize| count as f64 * ROOM < width * height;
    let named = spots.iter().rev().filter(|spot| spot.symbol.has_fibre() || has_room_for(spots.len()));
    if !has_room_for(named.clone().filter(|spot| is_wanted(spot.at)).count()) {
        return String::new();
    }
    let area_of = |&Spot { at: [x, y], radius, .. }: &Spot| [x - radius, y - radius, x + radius, y + radius];
    let mut taken: Vec<Area> = named.clone().map(area_of).collect();
    let short = spots.iter().filter(|spot| matches!(spot.symbol, Symbol::Unserved | Symbol::PartlyServed));
    if has_room_for(short.clone().count()) {
        taken.extend(short.map(area_of));
    }
    let mut markup = String::new();
    for spot in named.filter(|spot| is_wanted(spot.at)) {
        let name = figures::shortened(network.towers[spot.tower].label(), LONGEST);
        let ([x, y], gap, length) = (spot.at, 1.2 * spot.radius + 2.5, text_width(&name, SIZE));
        let sides = [
            ("start", 0.0, [x + gap, y - SIZE / 2.0]),
            ("end", 1.0, [x - gap - length, y - SIZE / 2.0]),
            ("middle", 0.5, [x - length / 2.0, y - gap - SIZE]),
            ("middle", 0.5, [x - length / 2.0, y + gap]),
        ];
        let area = |[left, top]: Point| [left - 1.0, top - 1.0, left + length + 1.0, top + SIZE + 1.0];
        let is_free = |own: Area| {
            let meets = |other: &Area| own[0] < other[2] && other[0] < own[2] && own[1] < other[3] && other[1] < own[3];
            own[0] > 0.0 && own[1] > 0.0 && own[2] < width && own[3] < height - FOOT && !taken.iter().any(meets)
        };
        let Some((anchor, along, corner)) = sides.into_iter().find(|side| is_free(area(side.2))) else { continue };
        taken.push(area(corner));
        let style =
            format!("text-anchor=\"{anchor}\" font-weight=\"{}\"", if spot.symbol.is_bold() { 600 } else { 400 });
        markup += &text([corner[0] + along * length, corner[1] + 0.86 * SIZE], SIZE, &style, &name);
    }
    let halo = PALETTE.background;
    format!("<g stroke=\"{halo}\" stroke-width=\"3\" stroke-linejoin=\"round\" paint-order=\"stroke\">\n{markup}</g>\n")
}
