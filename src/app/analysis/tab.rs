//! The Analysis tab: a page for each question, in three columns.

use egui::{Align, Button, Layout, ProgressBar, Rect, ScrollArea, Ui, UiBuilder, vec2};

use super::pages::Choices;
use super::{Request, TOPICS, Topic, WhatIf, subject};
use crate::app::command::{Command, Commands};
use crate::app::state::State;
use crate::app::{theme, widgets};
use crate::planning::analysis::why::Reasons;
use crate::project::Solved;

/// Up to this many towers, the quick questions are answered without being asked.
const QUICK: usize = 2000;
const GUTTER: f32 = 14.0;
pub(super) const ROW: f32 = 20.0;

#[derive(Default)]
pub struct AnalysisTab {
    topic: Topic,
    choices: Choices,
}

/// What a page reads, and where its commands go.
pub(super) struct Page<'a> {
    pub state: &'a State,
    pub topic: Topic,
    /// `None` while the plan is changing.
    pub solved: Option<&'a Solved>,
    pub choices: &'a mut Choices,
    pub commands: &'a mut Commands,
}

impl AnalysisTab {
    /// From right to left, beside the tabs.
    pub fn controls(&mut self, ui: &mut Ui, commands: &mut Commands) {
        ui.spacing_mut().item_spacing.x = 2.0;
        for topic in (0..TOPICS.len()).rev().map(Topic) {
            if ui
                .add(Button::selectable(self.topic == topic, topic.row().name))
                .on_hover_text(topic.row().purpose)
                .clicked()
            {
                self.topic = topic;
                commands.push(Command::Analyse(Request::Show(None)));
            }
        }
    }

    pub fn show(&mut self, ui: &mut Ui, state: &State, commands: &mut Commands) {
        let solved = subject(&state.planner, &state.project);
        let mut page =
            Page { state, topic: self.topic, solved: solved.as_deref(), choices: &mut self.choices, commands };
        let is_quick = !self.topic.row().is_search && state.network().towers.len() <= QUICK;
        if is_quick && page.can_ask() && state.analyses.slot(self.topic).is_unasked() {
            page.ask();
        }
        ui.spacing_mut().item_spacing.y = 4.0;
        ui.push_id(self.topic.0, |ui| (self.topic.row().page)(&mut page, ui));
    }
}

/// Columns that share the room in these proportions.
pub(super) fn columns<const N: usize>(ui: &mut Ui, shares: [f32; N]) -> [Ui; N] {
    let whole = ui.available_rect_before_wrap().shrink2(vec2(0.0, 4.0));
    let unit = (whole.width() - GUTTER * (N - 1) as f32).max(0.0) / shares.iter().sum::<f32>();
    let mut left = whole.left();
    std::array::from_fn(|index| {
        let rect = Rect::from_x_y_ranges(left..=left + unit * shares[index], whole.y_range());
        left = rect.right() + GUTTER;
        let mut column =
            ui.new_child(UiBuilder::new().id_salt(index).max_rect(rect).layout(Layout::top_down(Align::Min)));
        column.shrink_clip_rect(rect.expand(4.0));
        column
    })
}

/// A row of a list: whether it is the current one, its name and its figure.
pub(super) type Row = (bool, String, String);

/// A list of any length, of which only the visible rows are made. Gives the row that was clicked.
pub(super) fn list(
    ui: &mut Ui,
    heading: &str,
    tooltip: &str,
    count: usize,
    row: impl Fn(usize) -> Row,
) -> Option<usize> {
    ui.add(egui::Label::new(egui::RichText::new(heading).font(theme::semibold(12.0)).weak()).truncate());
    if count == 0 {
        widgets::hint(ui, "None.");
    }
    ui.spacing_mut().item_spacing.y = 0.0;
    let rows = ScrollArea::vertical().id_salt(heading).auto_shrink(false).min_scrolled_height(ROW).show_rows(
        ui,
        ROW,
        count,
        |ui, visible| {
            let mut show = |index: usize| {
                let (is_current, name, figure) = row(index);
                widgets::list_row(ui, is_current, &name, &figure).on_hover_text(format!("{name}\n{tooltip}")).clicked()
            };
            visible.fold(None, |clicked, index| show(index).then_some(index).or(clicked))
        },
    );
    rows.inner
}

impl Page<'_> {
    pub fn request(&mut self, request: Request) {
        self.commands.push(Command::Analyse(request));
    }

    pub fn wanted(&self) -> Option<&WhatIf> {
        self.state.analyses.plan.wanted.as_ref()
    }

    fn can_ask(&self) -> bool {
        !self.state.network().towers.is_empty()
            && (self.topic.row().analyse.is_none()
                || self.solved.is_some_and(|solved| (self.topic.row().objection)(solved).is_none()))
    }

    pub fn ask(&mut self) {
        self.request(Request::Ask(self.topic, self.choices.parameters()));
    }

    /// The first column: the page's own controls, its button or its progress, and the answer in words.
    pub fn side(&mut self, ui: &mut Ui, controls: impl FnOnce(&mut Self, &mut Ui)) {
        let status = self.state.analyses.slot(self.topic);
        let &super::topics::Row { button, purpose, is_search, objection, .. } = self.topic.row();
        ScrollArea::vertical().auto_shrink(false).min_scrolled_height(ROW).show(ui, |ui| {
            controls(self, ui);
            if let Some(share) = status.progress() {
                ui.horizontal(|ui| {
                    if ui.button("Cancel").on_hover_text("Stop working on this question.").clicked() {
                        self.request(Request::Stop(self.topic));
                    }
                    ui.add(ProgressBar::new(share).desired_height(6.0)).accessible_name("Progress of the analysis");
                });
            } else if is_search || status.sections().is_empty() {
                let objection = self.solved.and_then(|solved| objection(solved));
                objection.into_iter().for_each(|objection| widgets::warning(ui, objection));
                let why_not = objection.unwrap_or("Wait for the plan.");
                let button = ui.add_enabled(self.can_ask(), widgets::primary(ui, button));
                if button.on_hover_text(purpose).on_disabled_hover_text(why_not).clicked() {
                    self.ask();
                }
            }
            status
                .failure()
                .into_iter()
                .for_each(|cause| widgets::warning(ui, format!("There is no answer: {cause}.")));
            match status.sections().first().and_then(|section| section.sentences.split_first()) {
                None => widgets::hint(ui, purpose),
                // That page says its own.
                Some(_) if status.answer::<Reasons>().is_some() => {}
                Some((first, others)) => {
                    ui.add(egui::Label::new(first).wrap());
                    widgets::hint(ui, others.join(" "));
                }
            }
        });
    }
}
