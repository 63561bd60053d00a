//! The section of the Plan panel for what a plan must survive.

use egui::{Checkbox, CollapsingHeader, DragValue, Ui};

use super::question::Form;
use crate::app::state::State;
use crate::network::Bandwidth;
use crate::planning::Question;

impl Form {
    pub(super) fn requirements(&mut self, ui: &mut Ui, state: &State) {
        let question = self.setup.question();
        let options = &self.setup.request.options;
        let is_off = options.requirements.is_empty() && options.protection.is_none();
        let header =
            CollapsingHeader::new(if is_off { "Resilience" } else { "Resilience: on" }).id_salt("requirements");
        let header = header.show_unindented(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 3.0;
            match question {
                Question::Backbone(_) => self.protection(ui),
                Question::Links(_) => self.loss(ui),
                _ => {
                    self.loss(ui);
                    self.site_requirements(ui, state);
                }
            }
        });
        header.header_response.on_hover_text("What the plan must survive.");
        self.fit_algorithm();
    }

    /// A checkbox that gives a requirement its first value, or takes it away.
    pub(super) fn switch<T>(
        &mut self,
        ui: &mut Ui,
        [name, tooltip]: [&str; 2],
        value: &mut Option<T>,
        first: impl FnOnce() -> T,
    ) {
        let mut is_on = value.is_some();
        if ui.checkbox(&mut is_on, name).on_hover_text(tooltip).changed() {
            (*value, self.is_changed) = (is_on.then(first), true);
        }
    }

    fn loss(&mut self, ui: &mut Ui) {
        const TOOLTIP: &str =
            "No single failure may lose more traffic than this, after rerouting. 0 is full protection.";
        let requirements = &self.setup.request.options.requirements;
        let (mut limit, mut failures) = (requirements.max_loss.map(Bandwidth::mbps), requirements.failures);
        let was_off = limit.is_none();
        let tooltip = "The traffic is still carried after any one failure, or all but a part that you allow.";
        self.switch(ui, ["Survive any one failure", tooltip], &mut limit, || 0.0);
        // A set number of sites is seldom enough for that, so the question becomes what it takes.
        if was_off && limit.is_some() && self.setup.question().is_scored() {
            self.turn_to(Question::Serve { percent: 100.0, fewest: false });
        }
        if let Some(limit) = &mut limit {
            let speed = (*limit / 200.0).max(1.0);
            let control = DragValue::new(limit).range(0.0..=Bandwidth::MAX.mbps()).speed(speed).suffix(" Mbit/s");
            let control = control.custom_formatter(|mbps, _| format!("{}", (1e3 * mbps).round() / 1e3));
            self.line(ui, "Lose at most", TOOLTIP, |ui, _| ui.add(control.update_while_editing(false)));
            let is_last = failures.names().len() == 1;
            ui.horizontal_wrapped(|ui| {
                for (fails, name, tooltip) in [
                    (&mut failures.links, "Links", "Any one link may fail."),
                    (&mut failures.fibre, "Fibre", "Any one site's fibre may be cut."),
                    (&mut failures.towers, "Towers", "Any one tower may go dark. Its own traffic counts as lost."),
                ] {
                    let choice = ui.add_enabled(!(is_last && *fails), Checkbox::new(fails, name));
                    let choice = choice.accessible_name(format!("{name} may fail")).on_hover_text(tooltip);
                    self.is_changed |= choice.on_disabled_hover_text(tooltip).changed();
                }
            });
        }
        let requirements = &mut self.setup.request.options.requirements;
        (requirements.max_loss, requirements.failures) = (limit.and_then(|it| Bandwidth::from_mbps(it).ok()), failures);
    }
}
