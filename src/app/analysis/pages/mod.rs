//! What each question shows.

mod availability;
mod building;
mod safety;
mod stress;
mod why;

use egui::{Button, Ui};

use super::chart::Chart;
use super::tab::Page;
use super::topics::Parameters;
use crate::planning::analysis::availability::Assumptions;
use crate::planning::analysis::rollout::Pace;

/// What limits a phase of a roll-out.
#[derive(Clone, Copy, Default, PartialEq)]
enum Scarce {
    #[default]
    Phases,
    Money,
    Crews,
}

/// What the pages' controls are set to.
#[derive(Default)]
pub(super) struct Choices {
    phases: Option<usize>,
    yearly_budget: Option<f64>,
    crews: Option<usize>,
    scarce: Scarce,
    /// While the roll-out plays, the time of its next step.
    next_step: Option<f64>,
    /// The one kind of failure that is listed.
    kind: Option<&'static str>,
    assumptions: Assumptions,
}

impl Choices {
    pub fn parameters(&self) -> Parameters {
        Parameters { pace: self.pace(), assumptions: self.assumptions }
    }

    pub fn pace(&self) -> Pace {
        let pace = match self.scarce {
            Scarce::Phases => self.phases.map(Pace::Phases),
            Scarce::Money => self.yearly_budget.map(Pace::Yearly),
            Scarce::Crews => self.crews.map(Pace::Crews),
        };
        pace.unwrap_or_default()
    }
}

/// One of a few, each with its name and its tooltip. Says whether it changed.
fn segments<T: Copy + PartialEq>(ui: &mut Ui, value: &mut T, options: &[(T, &str, &str)]) -> bool {
    let before = *value;
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        for &(option, name, tooltip) in options {
            if ui.add(Button::new(name).selected(*value == option)).on_hover_text(tooltip).clicked() {
                *value = option;
            }
        }
    });
    *value != before
}

impl Page<'_> {
    /// The plot of the page's answer, with a ring at the point of its first series that is `current`.
    fn chart(&self, ui: &mut Ui, current: Option<usize>, tooltip: &str) -> Option<usize> {
        let section = self.state.analyses.slot(self.topic).sections().first()?;
        let plot = section.plot.as_ref()?;
        let current = current.and_then(|index| plot.series[0].1.get(index).copied());
        let (name, currency) = (&format!("Plot: {}", section.title), &self.state.network().currency);
        Chart { name, plot, currency, current, tooltip }.show(ui)
    }
}
