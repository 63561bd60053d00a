//! A notice at the top of the map.

use std::time::Duration;

use egui::{Align2, Area, Id, Label, Order, Rect, RichText, Ui, vec2};

use super::icons::Icon;
use super::state::Notice;
use super::theme::Theme;
use super::widgets;

const NEWS_SECONDS: f64 = 3.5;

pub struct Toast {
    pub notice: Notice,
    first_shown: Option<f64>,
}

impl Toast {
    pub fn new(notice: Notice) -> Self {
        Self { notice, first_shown: None }
    }

    /// Returns whether it stays.
    pub fn show(&mut self, ui: &Ui, over: Rect) -> bool {
        let (theme, now, Notice { text, is_problem }) = (Theme::of(ui), ui.input(|input| input.time), &self.notice);
        let seconds_left = *self.first_shown.get_or_insert(now) + NEWS_SECONDS - now;
        if !is_problem {
            ui.request_repaint_after(Duration::from_secs_f64(seconds_left.max(0.0)));
        }
        let area = Area::new(Id::unique(("toast", text))).order(Order::Foreground).interactable(*is_problem);
        let area = area.pivot(Align2::CENTER_TOP).fixed_pos(over.center_top() + vec2(0.0, 12.0));
        let content = |ui: &mut Ui| {
            ui.set_max_width((over.width() - 160.0).clamp(160.0, 460.0));
            let words = ui.add(
                Label::new(RichText::new(text).color(if *is_problem { theme.warning } else { theme.text })).wrap(),
            );
            ui.accesskit_node_builder(words.id, |node| node.set_live(egui::accesskit::Live::Polite));
            *is_problem && widgets::icon_button(ui, Icon::Close, "Dismiss", false, None).clicked()
        };
        let frame = theme.card().fill(theme.panel).shadow(ui.visuals().popup_shadow);
        let is_dismissed = area.show(ui, |ui| frame.show(ui, |ui| ui.horizontal(content).inner).inner).inner;
        !is_dismissed && (*is_problem || seconds_left > 0.0)
    }
}
