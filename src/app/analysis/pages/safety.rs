//! The price of safety.

use egui::Ui;

use crate::app::analysis::tab::{Page, columns, list};
use crate::app::command::Command;
use crate::planning::analysis::safety::Safety;
use crate::report::figures::{money, traffic};

impl Page<'_> {
    pub(in crate::app::analysis) fn safety(&mut self, ui: &mut Ui) {
        let (state, [mut side, mut middle, mut right]) = (self.state, columns(ui, [1.0, 1.8, 1.0]));
        self.side(&mut side, |_, _| {});
        let Some(Safety { points, .. }) = state.analyses.slot(self.topic).answer() else { return };
        let shown = self.solved.map(|shown| (&shown.record.sinks, &shown.record.rest));
        let current = points.iter().position(|point| shown == Some((&point.plan.sinks, &point.plan.rest)));
        let tooltip = "Click to open this plan.";
        let row = |index: usize| {
            let cost = money(points[index].gap.objective, &state.network().currency);
            (current == Some(index), cost, traffic(points[index].worst.mbps()))
        };
        let listed = list(&mut right, "Cost · worst outage", tooltip, points.len(), row);
        if let Some(index) =
            self.chart(&mut middle, current, tooltip).or(listed).filter(|_| !state.planner.is_running())
        {
            self.commands.push(Command::ShowPlan(points[index].plan.clone()));
        }
    }
}
