//! The profile of one path.

use super::{Figure, PALETTE, text, text_width};
use crate::estimate::sight::Profile;
use crate::report::figures::{brief, shortened};
use crate::report::terrain::{Chart, Shape, basis_in_words, remedy_in_words, sight_in_words};

const WIDTH: f64 = 680.0;
/// The chart's upper left corner, and its size.
const CORNER: [f64; 2] = [48.0, 24.0];
const SIZE: [f64; 2] = [WIDTH - 66.0, 130.0];
const TEXT: f64 = 10.5;

/// An `svg` element with the ground, the bulge, the Fresnel zone and the worst point, and the verdict in words beneath.
pub(crate) fn profile(profile: &Profile, ghz: f64, names: [&str; 2]) -> String {
    let (sight, names) = (profile.sight(ghz), names.map(|name| shortened(name, 30)));
    let chart = Chart::new(profile, &sight, ghz, SIZE, PALETTE);
    let place = |[x, y]: [f64; 2]| [CORNER[0] + x * SIZE[0], CORNER[1] + (1.0 - y) * SIZE[1]];
    let [right, base] = place([1.0, 0.0]);
    let mut markup = String::new();
    for (share, words) in &chart.marks[1] {
        let [x, y] = place([0.0, *share]);
        markup += &format!("<path d=\"M{x} {y:.1}H{right}\" stroke=\"{}\" stroke-width=\"0.6\"/>\n", PALETTE.idle_link);
        markup += &text([x - 6.0, y + 3.5], TEXT, "text-anchor=\"end\"", words);
    }
    for (share, words) in &chart.marks[0] {
        markup += &text([place([*share, 0.0])[0], base + 14.0], TEXT, "text-anchor=\"middle\"", words);
    }
    markup.extend(chart.shapes.iter().map(|shape| drawn(shape, place)));
    for (end, (x, anchor)) in [(CORNER[0], "start"), (right, "end")].into_iter().enumerate() {
        let mast = format!("{}, {} m", names[end], brief(profile.antennas()[end].height));
        markup += &text([x, 15.0], 11.5, &format!("text-anchor=\"{anchor}\" font-weight=\"600\""), &mast);
    }
    let [heading, detail] = sight_in_words(profile, &sight);
    let remedy = remedy_in_words(profile, &sight, [&names[0], &names[1]]).unwrap_or_default();
    let mut y = base + 20.0;
    let faint = format!("fill=\"{}\"", PALETTE.served);
    for (words, look) in [(format!("{heading}. {detail} {remedy}"), ""), (basis_in_words(profile, ghz), &faint)] {
        for line in wrapped(&words, SIZE[0]) {
            y += 14.0;
            markup += &text([CORNER[0], y], TEXT, look, &line);
        }
    }
    let size = [WIDTH, y + 8.0];
    let paper = format!("<rect width=\"{}\" height=\"{}\" fill=\"#fff\"/>\n", size[0], size[1]);
    Figure { size, markup: paper + &markup }.element(&format!("Profile from {} to {}: {heading}", names[0], names[1]))
}

fn drawn(shape: &Shape, place: impl Fn([f64; 2]) -> [f64; 2]) -> String {
    let listed = |points: Vec<[f64; 2]>| -> String {
        points.into_iter().map(&place).map(|[x, y]| format!("{x:.1},{y:.1} ")).collect()
    };
    match shape {
        Shape::Band { colour, opacity, columns } => {
            let upper = columns.iter().map(|&[x, _, y]| [x, y]);
            let outline = listed(upper.chain(columns.iter().rev().map(|&[x, y, _]| [x, y])).collect());
            format!("<polygon points=\"{outline}\" fill=\"{colour}\" fill-opacity=\"{opacity}\"/>\n")
        }
        Shape::Line { colour, width, is_dashed, points } => {
            let (points, dashes) = (listed(points.clone()), if *is_dashed { " stroke-dasharray=\"4 3\"" } else { "" });
            format!(
                "<polyline points=\"{points}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\"{dashes}/>\n"
            )
        }
        Shape::Ring { colour, at } => {
            let [x, y] = place(*at);
            format!(
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3.5\" fill=\"#fff\" stroke=\"{colour}\" stroke-width=\"2\"/>\n"
            )
        }
    }
}

fn wrapped(words: &str, width: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in words.split_whitespace() {
        match lines.last_mut().filter(|line| text_width(line, TEXT) + text_width(word, TEXT) < width) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word.into()),
        }
    }
    lines
}
