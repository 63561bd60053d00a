//! The window's fonts, colours and spacing. The map's colours are in [`crate::report::style`].

use std::sync::Arc;

use egui::{Color32, Context, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, Frame, Margin, Shadow};
use egui::{Stroke, Style, TextStyle, vec2};

use crate::report::style::{FONTS, Palette, Rgb};

pub const ROW_HEIGHT: f32 = 24.0;
pub const RADIUS: u8 = 6;
pub const GAP: f32 = 8.0;
/// The column of names beside a column of values.
pub const NAME_WIDTH: f32 = 76.0;
const SEMIBOLD: &str = "semibold";

#[derive(Debug, PartialEq)]
pub struct Theme {
    pub map: Palette,
    pub panel: Color32,
    /// Buttons, and cards on a panel.
    pub raised: Color32,
    pub hovered: Color32,
    pub field: Color32,
    pub border: Color32,
    pub text: Color32,
    pub weak: Color32,
    /// Selection, links and focus.
    pub accent: Color32,
    /// Behind what is selected.
    pub accent_wash: Color32,
    /// The one button to press, under white text.
    pub primary: Color32,
    pub good: Color32,
    pub warning: Color32,
    pub error: Color32,
}

pub const fn colour(Rgb([red, green, blue]): Rgb) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

const fn hex(code: u32) -> Color32 {
    colour(Rgb::hex(code))
}

static LIGHT: Theme = Theme {
    map: Palette::LIGHT,
    panel: hex(0xffffff),
    raised: hex(0xf0f3f7),
    hovered: hex(0xe3e8ef),
    field: hex(0xffffff),
    border: hex(0xd9dfe7),
    text: hex(0x1d2733),
    weak: hex(0x5f6d7e),
    accent: hex(0x1f62e0),
    accent_wash: hex(0xdfeaff),
    primary: hex(0x1f62e0),
    good: hex(0x007d5b),
    warning: hex(0x9a5b00),
    error: hex(0xc4264f),
};

static DARK: Theme = Theme {
    map: Palette::DARK,
    panel: hex(0x181e27),
    raised: hex(0x232b37),
    hovered: hex(0x2f3947),
    field: hex(0x11161d),
    border: hex(0x303a48),
    text: hex(0xe4e9f0),
    weak: hex(0x94a2b5),
    accent: hex(0x7db1ff),
    accent_wash: hex(0x1f3a63),
    primary: hex(0x2f6fe4),
    good: hex(0x2fe0a8),
    warning: hex(0xf2bd4b),
    error: hex(0xff7d9c),
};

pub fn regular(size: f32) -> FontId {
    FontId::proportional(size)
}

pub fn semibold(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(SEMIBOLD.into()))
}

impl Theme {
    pub fn of(ctx: &Context) -> &'static Self {
        match ctx.theme() {
            egui::Theme::Light => &LIGHT,
            egui::Theme::Dark => &DARK,
        }
    }

    pub fn panel_frame(&self, x: i8, y: i8) -> Frame {
        Frame::new().fill(self.panel).inner_margin(Margin::symmetric(x, y))
    }

    /// For what floats over the map.
    pub fn card(&self) -> Frame {
        let frame = self.panel_frame(10, 6).fill(self.panel.gamma_multiply(0.94));
        frame.stroke(self.hairline()).corner_radius(RADIUS)
    }

    pub fn hairline(&self) -> Stroke {
        Stroke::new(1.0, self.border)
    }

    fn apply(&self, style: &mut Style) {
        style.text_styles = [
            (TextStyle::Small, regular(11.5)),
            (TextStyle::Body, regular(13.0)),
            (TextStyle::Button, regular(13.0)),
            (TextStyle::Heading, semibold(16.0)),
            (TextStyle::Monospace, FontId::monospace(12.0)),
        ]
        .into();
        style.interaction.selectable_labels = false;
        let spacing = &mut style.spacing;
        spacing.item_spacing = vec2(GAP, 6.0);
        spacing.button_padding = vec2(9.0, 3.0);
        spacing.interact_size = vec2(40.0, ROW_HEIGHT);
        spacing.scroll.fade.strength = 0.0;
        spacing.menu_margin = Margin::same(7);
        (spacing.slider_rail_height, spacing.tooltip_width, spacing.combo_height) = (4.0, 320.0, 460.0);

        let visuals = &mut style.visuals;
        (visuals.panel_fill, visuals.window_fill, visuals.window_stroke) = (self.panel, self.panel, self.hairline());
        (visuals.extreme_bg_color, visuals.faint_bg_color) = (self.field, self.raised.gamma_multiply(0.5));
        (visuals.weak_text_color, visuals.hyperlink_color) = (Some(self.weak), self.accent);
        (visuals.warn_fg_color, visuals.error_fg_color) = (self.warning, self.error);
        (visuals.selection.bg_fill, visuals.selection.stroke) = (self.accent_wash, Stroke::new(1.0, self.accent));
        (visuals.menu_corner_radius, visuals.window_corner_radius) = (CornerRadius::same(8), CornerRadius::same(10));
        visuals.popup_shadow = Shadow { offset: [0, 4], blur: 16, spread: 0, color: Color32::from_black_alpha(40) };
        visuals.text_cursor.stroke = Stroke::new(1.5, self.accent);
        // A blinking cursor would keep an idle window drawing.
        visuals.text_cursor.blink = false;
        (visuals.slider_trailing_fill, visuals.indent_has_left_vline) = (true, false);
        visuals.handle_shape = egui::style::HandleShape::Circle;
        let widgets = &mut visuals.widgets;
        for (widget, fill, outline) in [
            (&mut widgets.noninteractive, self.panel, self.border),
            (&mut widgets.inactive, self.raised, self.border),
            (&mut widgets.hovered, self.hovered, self.border),
            (&mut widgets.active, self.hovered, self.accent),
            (&mut widgets.open, self.hovered, self.border),
        ] {
            (widget.bg_fill, widget.weak_bg_fill, widget.bg_stroke) = (fill, fill, Stroke::new(1.0, outline));
            (widget.fg_stroke, widget.corner_radius, widget.expansion) = (Stroke::new(1.2, self.text), 5.into(), 0.0);
        }
        widgets.inactive.bg_fill = self.hovered;
    }
}

pub fn install(ctx: &Context) {
    let mut fonts = FontDefinitions::default();
    let fallbacks = fonts.families.get(&FontFamily::Proportional).cloned().unwrap_or_default();
    let faces: [(&str, FontFamily, &'static [u8]); 2] =
        [("Inter", FontFamily::Proportional, FONTS[0]), ("Inter SemiBold", semibold(1.0).family, FONTS[1])];
    for (name, family, bytes) in faces {
        fonts.font_data.insert(name.into(), Arc::new(FontData::from_static(bytes)));
        fonts.families.insert(family, [&[name.to_owned()], &fallbacks[..]].concat());
    }
    ctx.set_fonts(fonts);
    ctx.style_mut_of(egui::Theme::Light, |style| LIGHT.apply(style));
    ctx.style_mut_of(egui::Theme::Dark, |style| DARK.apply(style));
}
