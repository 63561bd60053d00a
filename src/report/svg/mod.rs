//! Maps and plots as SVG, and a map as PNG. None of it needs a display.

mod ground;
mod labels;
mod legend;
mod map;
mod plot;
mod profile;

use std::io::{self, Write};

pub(super) use legend::legend;
pub(super) use map::{Drawing, Places};
pub(super) use plot::plot;
pub(crate) use profile::profile;
use resvg::{tiny_skia, usvg};

use super::style::{FONTS, Palette};
use super::{Extras, figures, words};
use crate::formats::xml::Escaped;
use crate::planning::Evaluation;
use crate::planning::analysis::caveats::Caveat;

pub(super) const PALETTE: &Palette = &Palette::LIGHT;
const FONT_FAMILY: &str = "Inter, 'Segoe UI', Helvetica, Arial, sans-serif";
const WIDTH: f64 = 1000.0;
const MARGIN: f64 = 20.0;
const PIXELS_PER_UNIT: f32 = 2.0;

/// A piece of SVG that fills a rectangle from the origin.
pub(super) struct Figure {
    pub size: [f64; 2],
    markup: String,
}

impl Figure {
    /// As a file, or as an element of a page. `description` is for those who cannot see it.
    pub fn element(&self, description: &str) -> String {
        let ([width, height], markup) = (self.size, &self.markup);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
             viewBox=\"0 0 {width:.0} {height:.0}\" font-family=\"{FONT_FAMILY}\" fill=\"{}\" role=\"img\" \
             aria-label=\"{}\">\n{markup}</svg>\n",
            PALETTE.ink,
            Escaped(description)
        )
    }

    fn moved(&self, [x, y]: [f64; 2]) -> String {
        format!("<g transform=\"translate({x:.0} {y:.0})\">\n{}</g>\n", self.markup)
    }
}

/// `attributes` is markup.
fn text([x, y]: [f64; 2], size: f64, attributes: &str, words: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" font-size=\"{size}\" {attributes}>{}</text>\n", Escaped(words))
}

/// A little more than it takes in the usual fonts. The reader's own font decides.
fn text_width(words: &str, size: f64) -> f64 {
    let width = |letter: char| match letter {
        ' ' | 'i' | 'j' | 'l' | 't' | 'f' | 'r' | 'I' | '.' | ',' | ':' => 0.35,
        'm' | 'w' | 'M' | 'W' | '%' => 0.95,
        '\u{2e80}'.. => 1.05,
        _ if letter.is_uppercase() => 0.72,
        _ => 0.62,
    };
    size * words.chars().map(width).sum::<f64>()
}

/// The map under a title, with its legend. Without paper, what lies under it shows through.
fn poster(plan: &Evaluation, extras: Extras, has_paper: bool) -> String {
    let (network, title, inner) = (&plan.network, words::title(plan), WIDTH - 2.0 * MARGIN);
    let mut facts = vec![plan.contents(), format!("cost {}", figures::money(plan.cost, &network.currency))];
    facts.extend(match plan.backbone() {
        Some(backbone) => backbone.caveats().first().map(|_| "assumed demands or prices".into()),
        None => Some(format!("{} of traffic served", figures::percent(plan.served_share()))),
    });
    facts.extend(network.synthetic.then(|| "synthetic data".into()));
    let basis = plan.caveats.iter().find(|caveat| matches!(caveat, Caveat::Figures(..)));
    facts.extend(basis.map(|caveat| format!("some figures are {}", caveat.label().to_lowercase())));
    let (places, drawing) = (Places::of(plan, extras), Drawing::of_plan(plan));
    let map = places.map_with_close_up(&drawing, [inner, places.height_for(inner, 400.0..=960.0)]);
    let legend = legend(&drawing.keys, inner);
    let (map_top, legend_top) = (72.0, 82.0 + map.size[1]);
    let size = [WIDTH, (legend_top + legend.size[1] + 12.0).round()];
    let markup = [
        format!(
            "<rect width=\"{}\" height=\"{}\" fill=\"{}\"/>\n",
            size[0],
            size[1],
            if has_paper { "#fff" } else { "none" }
        ),
        text([MARGIN, 36.0], 20.0, "font-weight=\"600\"", &figures::shortened(&title, 75)),
        text([MARGIN, 58.0], 13.0, "", &facts.join(" · ")),
        map.moved([MARGIN, map_top]),
        legend.moved([MARGIN, legend_top]),
    ];
    Figure { size, markup: markup.concat() }.element(&title)
}

pub(super) fn write_svg(plan: &Evaluation, extras: Extras, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}", poster(plan, extras, true))
}

pub(super) fn write_png(plan: &Evaluation, extras: Extras, out: &mut dyn Write) -> io::Result<()> {
    let poster = poster(plan, extras, false);
    // The bundled fonts hold Latin, Greek and Cyrillic.
    let needs_other_fonts = poster.chars().any(|letter| letter > '\u{52f}');
    let font = &usvg::FontdbResolver::new(move || {
        let mut fonts = usvg::fontdb::Database::new();
        FONTS.iter().for_each(|font| fonts.load_font_data(font.to_vec()));
        if needs_other_fonts {
            fonts.load_system_fonts();
        }
        fonts
    });
    let resolvers = usvg::Resolvers { font, ..usvg::Resolvers::default() };
    let tree = usvg::Tree::from_str(&poster, &usvg::Options::default(), &resolvers).map_err(io::Error::other)?;
    let [width, height] = [tree.size().width(), tree.size().height()].map(|side| (side * PIXELS_PER_UNIT) as u32);
    let mut pixels = tiny_skia::Pixmap::new(width, height).ok_or_else(|| io::Error::other("the map has no area"))?;
    let to_pixels = tiny_skia::Transform::from_scale(PIXELS_PER_UNIT, PIXELS_PER_UNIT);
    pixels.fill(tiny_skia::Color::WHITE);
    ground::paint_reliefs(tree.root(), to_pixels, &mut pixels)?;
    resvg::render(&tree, to_pixels, &mut pixels.as_mut());
    out.write_all(&pixels.encode_png().map_err(io::Error::other)?)
}
