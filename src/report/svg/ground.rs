//! What lies under a map: its background, with the relief where there is terrain.

use std::io;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use resvg::tiny_skia::{ColorU8, FilterQuality, Pixmap, PixmapPaint, Transform};
use resvg::usvg::{Group, ImageKind, Node};

use super::{PALETTE, text};
use crate::estimate::terrain::Terrain;
use crate::formats;
use crate::network::projection::{Bounds, Projection};
use crate::network::{Coordinates, Network};
use crate::report::figures::shortened;
use crate::report::style::Rgb;
use crate::report::terrain::Relief;
use crate::search::Cancel;

/// The side of the relief's pixels, in the picture's units.
const PIXEL: f64 = 1.5;

/// The terrain, or why it cannot be read.
pub(super) struct Ground(Result<Terrain, String>);

impl Ground {
    pub fn of(network: &Network) -> Self {
        Self(match network.coordinates {
            Coordinates::Degrees => formats::terrain_of(network).map_err(|error| error.cause),
            _ => Ok(Terrain::default()),
        })
    }

    /// For a picture of this size that shows these bounds. A plan's map is worth having even if its terrain is damaged.
    pub fn markup(&self, projection: Projection, bounds: Bounds, size @ [width, height]: [f64; 2]) -> String {
        let plain =
            || format!("<rect width=\"{width}\" height=\"{height}\" rx=\"6\" fill=\"{}\"/>\n", PALETTE.background);
        let remark = |words: &str| {
            let look = format!("fill=\"{}\"", PALETTE.served);
            text([8.0, 13.0], 8.5, &look, &shortened(words, (width / 4.6) as usize))
        };
        match self.0.clone().and_then(|terrain| Ok((picture(&terrain, projection, bounds, size)?, terrain))) {
            Ok((Some(png), terrain)) => {
                let area = format!("width=\"{width}\" height=\"{height}\" preserveAspectRatio=\"none\"");
                let image = format!("<image {area} href=\"data:image/png;base64,{}\"/>\n", STANDARD.encode(png));
                image + &terrain.credits().first().map(|_| remark(&terrain.credits().join("; "))).unwrap_or_default()
            }
            Ok((None, _)) => plain(),
            Err(cause) => plain() + &remark(&format!("No relief, since the terrain cannot be read: {cause}")),
        }
    }
}

fn picture(
    terrain: &Terrain,
    projection: Projection,
    bounds: Bounds,
    size: [f64; 2],
) -> Result<Option<Vec<u8>>, String> {
    if terrain.is_empty() {
        return Ok(None);
    }
    let pixel = PIXEL * bounds.size()[0] / size[0];
    // A report goes to other people, so it names no folder of this computer.
    let relief =
        Relief::new(terrain, projection, bounds, pixel, &Cancel::default()).map_err(|_| "a file is damaged")?;
    let pixels = Pixmap::new(relief.size[0] as u32, relief.size[1] as u32).filter(|_| !relief.is_blank());
    let Some(mut pixels) = pixels else { return Ok(None) };
    for (pixel, [red, green, blue, opacity]) in pixels.pixels_mut().iter_mut().zip(relief.pixels(false)) {
        let Rgb([red, green, blue]) = PALETTE.background.towards(Rgb([red, green, blue]), f64::from(opacity) / 255.0);
        *pixel = ColorU8::from_rgba(red, green, blue, 255).premultiply();
    }
    pixels.encode_png().map(Some).map_err(|error| error.to_string())
}

/// Paints the reliefs of a drawing, which lie under all else. The renderer is built without decoders of images.
pub(super) fn paint_reliefs(group: &Group, to_pixels: Transform, pixels: &mut Pixmap) -> io::Result<()> {
    for node in group.children() {
        match node {
            Node::Group(inner) => paint_reliefs(inner, to_pixels, pixels)?,
            Node::Image(image) if let ImageKind::PNG(png) = image.kind() => {
                let relief = Pixmap::decode_png(png).map_err(io::Error::other)?;
                let paint = PixmapPaint { quality: FilterQuality::Bilinear, ..PixmapPaint::default() };
                pixels.draw_pixmap(0, 0, relief.as_ref(), &paint, to_pixels.pre_concat(group.abs_transform()), None);
            }
            _ => {}
        }
    }
    Ok(())
}
