//! What the symbols and colours stand for.

use super::map::symbol;
use super::{Figure, PALETTE, text, text_width};
use crate::report::style::{Rgb, Symbol, Usage};

const SIZE: f64 = 11.0;
const ROW: f64 = 18.0;

pub(in crate::report) enum Key {
    Tower(Symbol, Rgb, String),
    Link(Rgb, String),
    /// The ramp of links that are neither idle nor full.
    Utilisation,
}

/// In as few rows as fit.
pub(in crate::report) fn legend(keys: &[Key], width: f64) -> Figure {
    let (mut x, mut y, mut markup) = (0.0, ROW / 2.0, String::new());
    for key in keys {
        let (swatch, words) = match key {
            Key::Tower(_, _, words) => (12.0, words.as_str()),
            Key::Link(_, words) => (14.0, words.as_str()),
            Key::Utilisation => (36.0, "1–99% used"),
        };
        let length = swatch + 4.0 + text_width(words, SIZE);
        if x > 0.0 && x + length > width {
            (x, y) = (0.0, y + ROW);
        }
        let line = |from: f64, length: f64, colour: Rgb| {
            format!("<path d=\"M{:.1} {y}h{length}\" stroke=\"{colour}\" stroke-width=\"3.5\"/>\n", x + from)
        };
        match *key {
            Key::Tower(shape, colour, _) => {
                markup += &symbol(shape, colour, [x + 6.0, y], 4.6 * f64::from(shape.size_in_key()))
            }
            Key::Link(colour, _) => markup += &line(0.0, swatch, colour),
            Key::Utilisation => markup.extend(
                (0..6)
                    .map(f64::from)
                    .map(|step| line(6.0 * step, swatch - 6.0 * step, PALETTE.link(Usage::Part(step / 5.0)))),
            ),
        }
        markup += &text([x + swatch + 4.0, y + 0.36 * SIZE], SIZE, "", words);
        x += length + 10.0;
    }
    Figure { size: [width, y + ROW / 2.0], markup }
}
