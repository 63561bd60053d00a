//! The small parts that panels are made of.

use egui::{Align, Align2, Button, Color32, Id, Key, Label, Layout, Modal, Response, RichText, Sense, StrokeKind};
use egui::{Event, TextEdit, Ui, WidgetInfo, vec2};
use egui_plot::{GridInput, GridMark, Plot};

use super::icons::Icon;
use super::theme::{self, GAP, NAME_WIDTH, RADIUS, ROW_HEIGHT, Theme};
use crate::network::projection::round_length;
use crate::project::Refusal;
pub(crate) use crate::report::figures::sentence;

pub fn title(ui: &mut Ui, text: impl Into<String>) -> Response {
    ui.add(Label::new(RichText::new(text).font(theme::semibold(15.0))).truncate())
}

/// The heading of a part of a panel.
pub fn section(ui: &mut Ui, text: impl Into<String>) {
    ui.add_space(GAP);
    ui.label(RichText::new(text).font(theme::semibold(12.0)).color(Theme::of(ui).weak));
}

pub fn hint(ui: &mut Ui, text: impl Into<String>) {
    ui.add(Label::new(RichText::new(text).small().weak()).wrap());
}

pub fn warning(ui: &mut Ui, text: impl Into<String>) {
    ui.add(Label::new(RichText::new(text).small().color(Theme::of(ui).warning)).wrap());
}

pub fn error(ui: &mut Ui, text: impl Into<String>) {
    ui.add(Label::new(RichText::new(text).small().color(Theme::of(ui).error)).wrap());
}

/// A name on the left, and a figure on the right.
pub fn fact(ui: &mut Ui, name: &str, figure: impl Into<String>) -> Response {
    let size = vec2(ui.available_width(), 16.0);
    let row = ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
        ui.weak(name);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.add(Label::new(figure.into()).truncate()));
    });
    row.response
}

/// A name in a column of its own, and a control that takes the rest of the row.
pub fn row<R>(ui: &mut Ui, name: &str, control: impl FnOnce(&mut Ui) -> R) -> R {
    let row = ui.horizontal(|ui| {
        ui.allocate_ui_with_layout(vec2(NAME_WIDTH, ROW_HEIGHT), Layout::left_to_right(Align::Center), |ui| {
            ui.set_width(NAME_WIDTH);
            ui.add(Label::new(RichText::new(name).weak()).truncate());
        });
        control(ui)
    });
    row.inner
}

/// A row of a list that leads somewhere.
pub fn list_row(ui: &mut Ui, selected: bool, name: &str, figure: &str) -> Response {
    let button = Button::selectable(selected, name).right_text(RichText::new(figure).small().weak()).truncate();
    let response = ui.scope(|ui| {
        ui.spacing_mut().button_padding = vec2(6.0, 2.0);
        ui.spacing_mut().interact_size.y = 20.0;
        ui.add(button.min_size(vec2(ui.available_width(), 20.0)))
    });
    response.inner.accessible_name(format!("{name} {figure}").trim_end())
}

pub fn primary(ui: &Ui, text: &str) -> Button<'static> {
    let text = RichText::new(text).font(theme::semibold(13.0)).color(Color32::WHITE);
    Button::new(text).fill(Theme::of(ui).primary)
}

/// A sum of money, with commas between its thousands.
pub fn money<'a>(amount: &'a mut f64, currency: &str) -> egui::DragValue<'a> {
    let speed = (*amount / 200.0).max(1.0);
    let control = egui::DragValue::new(amount).range(0.0..=1e15).speed(speed).update_while_editing(false);
    let control =
        control.custom_formatter(|amount, _| crate::report::figures::rounded(amount, 2)).custom_parser(parse_money);
    control.suffix(if currency.is_empty() { String::new() } else { format!(" {currency}") })
}

/// A comma counts only between thousands, so that "2,5" is not read as 25.
pub fn parse_money(text: &str) -> Option<f64> {
    let is_grouped = text.split('.').next()?.trim().split(',').skip(1).all(|group| group.len() == 3);
    text.replace([',', ' '], "").parse().ok().filter(|amount: &f64| is_grouped && amount.is_finite())
}

/// A bar that is filled to `share`.
pub fn meter(ui: &mut Ui, share: f64, ink: Color32) {
    let (mut bar, _) = ui.allocate_exact_size(vec2(ui.available_width(), 5.0), Sense::hover());
    ui.painter().rect_filled(bar, 3.0, Theme::of(ui).hovered);
    bar.set_width(bar.width() * share.clamp(0.0, 1.0) as f32);
    ui.painter().rect_filled(bar, 3.0, ink);
}

/// A plot that only shows: it neither pans nor zooms. Text in `ui` is small from here on.
pub fn plot<'a>(ui: &mut Ui, name: &str) -> Plot<'a> {
    ui.style_mut().override_text_style = Some(egui::TextStyle::Small);
    Plot::new(name)
        .show_background(false)
        .allow_drag(false)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .allow_axis_zoom_drag(false)
        .min_size(vec2(64.0, 32.0))
        .grid_color(Theme::of(ui).border)
        .grid_spacing(1.0..=2.0)
        .y_axis_min_width(44.0)
}

/// At least `about` marks for an axis of a plot, at round figures.
pub fn round_marks(from: f64, to: f64, about: f32) -> impl Fn(GridInput) -> Vec<GridMark> {
    let step_size = round_length((to - from) / f64::from(about.max(1.0)));
    let steps = (from / step_size).ceil() as i64..=(to / step_size) as i64;
    move |_| steps.clone().map(|step| GridMark { value: step as f64 * step_size, step_size }).collect()
}

/// A flat button with an icon. Screen readers get its name whether or not that is shown.
pub fn icon_button(ui: &mut Ui, icon: Icon, name: &str, shows_name: bool, selected: Option<bool>) -> Response {
    const SIDE: f32 = 28.0;
    let theme = Theme::of(ui);
    let words =
        shows_name.then(|| ui.painter().layout_no_wrap(name.into(), theme::regular(13.0), Color32::PLACEHOLDER));
    let width = SIDE + words.as_ref().map_or(0.0, |words| words.size().x + GAP);
    let (rect, response) = ui.allocate_exact_size(vec2(width, SIDE), Sense::click());
    response.widget_info(|| WidgetInfo { selected, ..WidgetInfo::labeled(egui::Role::Button, ui.is_enabled(), name) });
    let (fill, ink) = match selected {
        Some(true) => (theme.accent_wash, theme.accent),
        _ if response.hovered() => (theme.hovered, theme.text),
        _ => (Color32::TRANSPARENT, theme.text),
    };
    let outline = if response.has_focus() { theme.accent } else { Color32::TRANSPARENT };
    ui.painter().rect(rect, RADIUS, fill, (1.0, outline), StrokeKind::Inside);
    icon.paint(ui.painter(), rect.left_center() + vec2(SIDE / 2.0, 0.0), ink);
    if let Some(words) = words {
        let at = Align2::LEFT_CENTER.anchor_size(rect.left_center() + vec2(SIDE - 1.0, 0.0), words.size()).min;
        ui.painter().galley(at, words, ink);
    }
    response
}

/// A modal dialog. Returns false if Escape or a click outside asks to close it.
pub fn dialog(ui: &Ui, heading: &str, width: f32, content: impl FnOnce(&mut Ui)) -> bool {
    let frame = egui::Frame::popup(ui.style())
        .inner_margin(egui::Margin { right: 10, ..egui::Margin::same(18) })
        .corner_radius(10);
    let room = ui.content_rect().size() - vec2(60.0, 100.0);
    let modal = Modal::new(Id::unique(("dialog", heading))).frame(frame).show(ui, |ui| {
        let is_entered = is_enter_free(ui) && ui.input(|input| input.events.iter().any(is_enter));
        ui.data_mut(|data| data.insert_temp(entered_id(), is_entered));
        ui.set_width(width.min(room.x) + 8.0);
        ui.heading(heading);
        ui.add_space(4.0);
        egui::ScrollArea::vertical().max_height(room.y).min_scrolled_height(room.y).show(ui, |ui| {
            // The scroll bar floats in this margin.
            egui::Frame::new().inner_margin(egui::Margin { right: 8, ..egui::Margin::ZERO }).show(ui, content)
        });
    });
    !modal.should_close()
}

fn entered_id() -> Id {
    Id::unique("Enter in a dialog")
}

/// A field or a button with the focus has its own use for the key, and so has an open menu or a dialog on top.
fn is_enter_free(ui: &Ui) -> bool {
    ui.memory(|memory| memory.focused().is_none() && memory.top_modal_layer() == Some(ui.layer_id()))
        && !egui::Popup::is_any_open(ui)
}

/// A key that is held must not run through one dialog after another.
fn is_enter(event: &Event) -> bool {
    matches!(event, Event::Key { key: Key::Enter, pressed: true, repeat: false, modifiers, .. } if modifiers.is_none())
}

/// Whether the main button of a [`dialog`] was clicked, or Enter was pressed for it.
pub fn confirms(button: &Response) -> bool {
    button.clicked() || button.enabled() && button.ctx.data_mut(|data| data.remove_temp(entered_id())) == Some(true)
}

/// The only button of a dialog that asks nothing.
pub fn close_button(ui: &mut Ui) -> bool {
    let mut closes = false;
    buttons(ui, |ui| closes = confirms(&ui.button("Close")));
    closes
}

/// A dialog that only tells something. Returns whether it stays open.
pub fn message(ui: &Ui, heading: &str, text: &str) -> bool {
    notice(ui, heading, text, |ui| confirms(&ui.button("OK")))
}

/// The same while a network is being opened. Enter does not cancel that.
pub fn opening(ui: &Ui, text: &str) -> bool {
    notice(ui, "Opening…", text, |ui| ui.button("Cancel").clicked())
}

fn notice(ui: &Ui, heading: &str, text: &str, button: fn(&mut Ui) -> bool) -> bool {
    let mut is_dismissed = false;
    let stays = dialog(ui, heading, 420.0, |ui| {
        ui.add(Label::new(text).selectable(true));
        buttons(ui, |ui| is_dismissed = button(ui));
    });
    stays && !is_dismissed
}

/// A dialog's buttons, from right to left.
pub fn buttons(ui: &mut Ui, content: impl FnOnce(&mut Ui)) {
    ui.add_space(GAP);
    ui.allocate_ui_with_layout(vec2(ui.available_width(), 28.0), Layout::right_to_left(Align::Center), |ui| {
        ui.spacing_mut().button_padding = vec2(14.0, 5.0);
        content(ui);
    });
}

/// A text field that is applied on Enter or on leaving it, and keeps a refused text along with the reason.
pub struct Entry<'a> {
    /// It must change with whatever the field is about.
    pub id: Id,
    pub name: &'a str,
    pub text: &'a str,
    pub placeholder: &'a str,
    pub suffix: &'a str,
}

#[derive(Clone, Default)]
struct Typed {
    text: String,
    refusal: Option<Refusal>,
}

impl Entry<'_> {
    pub fn show(&self, ui: &mut Ui, apply: impl FnOnce(&str) -> Result<(), Refusal>) -> (Response, Option<Refusal>) {
        let (theme, memory) = (Theme::of(ui), self.id.with("typed"));
        let stored: Option<Typed> = ui.data(|data| data.get_temp(memory));
        let was_typing = stored.is_some();
        let mut typed = stored.unwrap_or(Typed { text: self.text.into(), refusal: None });
        let edit = TextEdit::singleline(&mut typed.text).id(self.id).hint_text(self.placeholder.to_owned());
        let edit = edit.suffix(RichText::new(self.suffix).small().weak()).margin(vec2(6.0, 4.0));
        let response = ui.add(edit.desired_width(ui.available_width())).accessible_name(self.name);
        if response.gained_focus() && !response.changed() {
            select_all(ui, self.id, &typed.text);
        }
        let mut is_typing = was_typing || response.changed();
        if response.lost_focus() && is_typing {
            let is_abandoned = ui.input(|input| input.key_pressed(Key::Escape));
            typed.refusal = if is_abandoned { None } else { apply(&typed.text).err() };
            is_typing = typed.refusal.is_some();
            if is_typing && ui.input(|input| input.key_pressed(Key::Enter)) {
                response.request_focus();
            }
        }
        let refusal = typed.refusal.clone();
        if refusal.is_some() {
            ui.painter().rect_stroke(response.rect, 5.0, (1.5, theme.error), StrokeKind::Inside);
        }
        ui.data_mut(|data| {
            if is_typing {
                data.insert_temp(memory, typed);
            } else {
                data.remove::<Typed>(memory);
            }
        });
        (response, refusal)
    }

    /// In a [`row`], with any refusal beneath.
    pub fn show_row(&self, ui: &mut Ui, tooltip: &str, apply: impl FnOnce(&str) -> Result<(), Refusal>) {
        let (response, refusal) = row(ui, self.name, |ui| self.show(ui, apply));
        response.on_hover_text(tooltip);
        refusal.into_iter().for_each(|refusal| error(ui, refusal));
    }
}

/// Selects the whole text of a field, so that typing replaces it.
pub fn select_all(ui: &Ui, id: Id, text: &str) {
    use egui::text::{CCursor, CCursorRange};
    let mut state = TextEdit::load_state(ui, id).unwrap_or_default();
    state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()))));
    state.store(ui, id);
}
