//! Outages and growth.

use egui::{Button, Ui};

use super::segments;
use crate::app::analysis::tab::{Page, columns, list};
use crate::app::analysis::{Request, WhatIf};
use crate::app::command::Command;
use crate::app::widgets;
use crate::network::Bandwidth;
use crate::planning::analysis::growth::Growth;
use crate::planning::analysis::outages::{Fault, Outages};
use crate::project::{Item, Selection};
use crate::report::figures;
use crate::report::questions::{bottleneck_names, factor_words, fault_name};

const KINDS: [(Option<&str>, &str, &str); 4] = [
    (None, "All", "List every failure that loses traffic."),
    (Some("link"), "Only links", "List only failed links."),
    (Some("tower"), "Only towers", "List only failed towers."),
    (Some("fibre"), "Only fibre", "List only cut fibre."),
];

impl Page<'_> {
    pub(in crate::app::analysis) fn outages(&mut self, ui: &mut Ui) {
        let (state, [mut side, mut middle, mut right]) = (self.state, columns(ui, [1.2, 1.4, 1.0]));
        self.side(&mut side, Self::fail_by_hand);
        self.towers_hit(&mut right);
        let Some((outages, plan)) = state.analyses.answer::<Outages>().zip(self.solved) else { return };
        segments(&mut middle, &mut self.choices.kind, &KINDS[..KINDS.len() - usize::from(plan.backbone().is_some())]);
        let harmful = outages.ranked.iter().take_while(|outage| outage.lost > Bandwidth::ZERO);
        let listed: Vec<_> =
            harmful.filter(|outage| self.choices.kind.is_none_or(|kind| kind == outage.fault.kind())).collect();
        let what_if = |index: usize| WhatIf::Failed(vec![listed[index].fault]);
        let row = |index: usize| {
            let name = fault_name(&plan.network, listed[index].fault);
            (self.wanted() == Some(&what_if(index)), name, figures::traffic(listed[index].lost.mbps()))
        };
        if let Some(index) =
            list(&mut middle, "Traffic lost after rerouting", "Click to show it on the map.", listed.len(), row)
        {
            self.request(Request::Visit(what_if(index)));
        }
    }

    fn fail_by_hand(&mut self, ui: &mut Ui) {
        let Selection { towers, links } = self.state.selection();
        let has_fibre = |tower: &&usize| self.solved.is_some_and(|solved| solved.is_sink[**tower]);
        let whole = towers.iter().copied().map(Fault::Tower).chain(links.iter().copied().map(Fault::Link)).collect();
        let fibres = towers.iter().filter(has_fibre).copied().map(Fault::Fibre).collect();
        let mut choices: [(&str, Vec<Fault>, &str); 2] = [
            ("Fail the selection", whole, "Select towers and links on the map, and fail them all at once."),
            ("Cut its fibre", fibres, "Select fibre sites on the map, and cut their fibre. Their radios still work."),
        ];
        if let Some(backbone) = self.solved.and_then(|solved| solved.backbone()) {
            let between = backbone
                .design
                .trunks
                .iter()
                .zip(0..)
                .filter(|(it, _)| towers.contains(&it.from) && towers.contains(&it.to));
            let trunks = between.map(|(_, trunk)| Fault::Link(trunk)).collect();
            choices[0].1.retain(|fault| matches!(fault, Fault::Tower(_)));
            choices[1] =
                ("Cut its trunks", trunks, "Select two or more sites on the map, and cut the trunks between them.");
        }
        ui.horizontal_wrapped(|ui| {
            for (name, faults, tooltip) in choices {
                let button = ui.add_enabled(!faults.is_empty() && self.solved.is_some(), Button::new(name));
                if button.on_hover_text(tooltip).on_disabled_hover_text(tooltip).clicked() {
                    self.request(Request::Show(Some(WhatIf::Failed(faults))));
                }
            }
        });
    }

    fn towers_hit(&mut self, ui: &mut Ui) {
        let Some(view) = self.state.analyses.view() else {
            return widgets::hint(ui, "Click a failure to see it on the map, with the towers that it hits.");
        };
        let row = |index: usize| {
            let (tower, lost) = view.hit[index];
            (false, self.state.network().towers[tower].label().to_owned(), figures::traffic(lost.mbps()))
        };
        let heading = format!("It hits {}", figures::counted(view.hit.len(), "tower"));
        if let Some(index) = list(ui, &heading, "Click to go there.", view.hit.len(), row) {
            self.commands.push(Command::Reveal(Item::Tower(view.hit[index].0)));
        }
    }

    pub(in crate::app::analysis) fn growth(&mut self, ui: &mut Ui) {
        let (state, [mut side, mut middle, mut right]) = (self.state, columns(ui, [1.0, 1.6, 1.2]));
        self.side(&mut side, |_, _| {});
        let Some((growth, plan)) = state.analyses.answer::<Growth>().zip(self.solved) else { return };
        let is_shown = |factor: f64| self.wanted() == Some(&WhatIf::Grown(factor));
        let (corners, tooltip) = (&growth.bottlenecks, "Click to show these loads on the map.");
        let row = |index: usize| {
            let corner = &corners[index];
            (
                is_shown(corner.factor),
                bottleneck_names(&plan.network, 1, corner),
                format!("at ×{}", factor_words(corner.factor)),
            )
        };
        let listed = list(&mut right, "Links that give out first", tooltip, corners.len(), row);
        let plotted = self.chart(&mut middle, growth.samples.iter().position(|at| is_shown(at.factor)), tooltip);
        if let Some(index) = listed {
            self.request(Request::Visit(WhatIf::Grown(corners[index].factor)));
        } else if let Some(index) = plotted {
            self.request(Request::Show(Some(WhatIf::Grown(growth.samples[index].factor))));
        }
    }
}
