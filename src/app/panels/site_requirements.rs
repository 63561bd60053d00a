//! The controls for the requirements that only a plan of sites takes.

use egui::{Checkbox, DragValue, Ui};

use super::budget_target::{percent, sized};
use super::question::Form;
use crate::app::state::State;
use crate::network::Requirements;
use crate::placement::Method;
use crate::report::figures;

const FIRST_HOPS: usize = 3;
const FIRST_SHARE_IN_RAIN: f64 = 80.0;

impl Form {
    /// One that the data cannot put to the test is shown only while it is on.
    pub(super) fn site_requirements(&mut self, ui: &mut Ui, state: &State) {
        let mut asked = self.setup.request.options.requirements.clone();
        let count =
            |value, least: usize| DragValue::new(value).range(least..=1000).speed(0.05).update_while_editing(false);
        let tooltip = "Every tower with a load is within this many links of fibre.";
        self.switch(ui, ["Limit the hops", tooltip], &mut asked.max_hops, || FIRST_HOPS);
        if let Some(hops) = &mut asked.max_hops {
            self.line(ui, "Hops at most", tooltip, |ui, _| sized(ui, count(hops, 0)));
        }
        self.dual_homing(ui, &mut asked.dual_homing, state);
        if state.review().fades_in_rain || asked.rain_percent.is_some() {
            let tooltip = "The share of all traffic to carry while every link has its capacity in rain.";
            self.switch(ui, ["Hold in rain", tooltip], &mut asked.rain_percent, || FIRST_SHARE_IN_RAIN);
            if let Some(share) = &mut asked.rain_percent {
                self.line(ui, "Carry in rain", tooltip, |ui, _| sized(ui, percent(share, 0.0..=100.0)));
            }
        }
        let mut peaks = Some(asked.peaks).filter(|&peaks| peaks > 0);
        if state.review().has_peaks || peaks.is_some() {
            let tooltip = "The plan holds while any this many towers are at their peak loads.";
            self.switch(ui, ["Hold at peak loads", tooltip], &mut peaks, || 1);
            if let Some(peaks) = &mut peaks {
                self.line(ui, "Peaks at once", tooltip, |ui, _| sized(ui, count(peaks, 1)));
            }
        }
        self.setup.request.options.requirements = Requirements { peaks: peaks.unwrap_or(0), ..asked };
    }

    fn dual_homing(&mut self, ui: &mut Ui, ids: &mut Vec<String>, state: &State) {
        let (mut is_on, selected) = (!ids.is_empty(), &state.selection().towers);
        let towers = if is_on { figures::counted(ids.len(), "tower") } else { "the selection".into() };
        let choice =
            ui.add_enabled(is_on || !selected.is_empty(), Checkbox::new(&mut is_on, format!("Dual-home {towers}")));
        let tooltip = "Select towers on the map and tick this, and each gets separate paths to two fibre sites.";
        if choice.on_hover_text(tooltip).on_disabled_hover_text(tooltip).changed() {
            *ids = selected.iter().filter(|_| is_on).map(|&tower| state.network().towers[tower].id.clone()).collect();
            self.is_changed = true;
        }
    }

    /// Only the default algorithm meets requirements.
    pub(super) fn fit_algorithm(&mut self) {
        let default = Method::default().to_string();
        if self.setup.request.has_site_requirements() && self.setup.request.algorithm != default {
            (self.setup, self.is_changed) = (self.setup.clone().using(&default), true);
        }
    }
}
