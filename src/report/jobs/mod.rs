//! What each kind of job adds to a plan's words, tables and map, for the window and the exports alike.

mod backbone;
mod group_colours;
mod links;
mod protection;
mod quantities;

use super::figures::counted;
use super::questions::MAXIMUM_FLOW;
use super::section::Section;
use super::style::{Palette, Rgb, Stroke, Symbol, Usage};
use super::{figures, lists};
use crate::planning::{Evaluation, Solution};

/// A figure as it is shown: its name, its value, and a remark that may be empty.
pub(crate) type Fact = (&'static str, String, String);

/// How a job changes a map.
#[derive(Default)]
pub(crate) struct Marking {
    /// Towers in other colours, each with a multiple of its usual size.
    pub towers: Vec<(usize, Rgb, f32)>,
    /// The links of the network that are drawn otherwise.
    pub links: Vec<(usize, Stroke)>,
    /// Lines that take the place of the network's links, from the bottom one to the top one.
    pub trunks: Option<Vec<Stroke>>,
    pub keys: Vec<(Rgb, &'static str)>,
}

impl Evaluation {
    pub(crate) fn name(&self) -> &str {
        if self.record.name.is_empty() { "This plan" } else { &self.record.name }
    }

    pub(crate) fn builds_links(&self) -> bool {
        self.record.question.builds_links()
    }

    /// What it is called, and what it builds, as in "3 link upgrades and 1 fibre site".
    pub(crate) fn kind_and_contents(&self) -> (&'static str, String) {
        match &self.solution {
            Solution::Sites(_) => ("fibre plan", counted(self.new_sinks.len(), "new fibre site")),
            Solution::Links(it) => ("link plan", it.contents()),
            Solution::Backbone(it) => ("backbone", it.contents()),
        }
    }

    pub(crate) fn contents(&self) -> String {
        self.kind_and_contents().1
    }

    /// The figures that only its job has, the foremost first.
    pub(crate) fn facts(&self) -> Vec<Fact> {
        match &self.solution {
            Solution::Sites(_) => Vec::new(),
            Solution::Links(it) => it.facts(),
            Solution::Backbone(it) => it.facts(),
        }
    }

    /// A row for each thing to buy.
    pub(crate) fn bill(&self) -> Section {
        match &self.solution {
            Solution::Sites(_) => lists::upgrades(self),
            Solution::Links(it) => it.bill(),
            Solution::Backbone(it) => it.bill(),
        }
    }

    /// The rules that its flow, and so every figure, follows.
    pub(crate) fn rules(&self) -> Vec<String> {
        match &self.solution {
            Solution::Sites(_) if !self.record.question.is_scored() => vec![MAXIMUM_FLOW.into()],
            Solution::Sites(_) => {
                let weights = figures::weights(self.record.weights);
                vec![format!("The score adds up terms from 0 to 1, with these weights: {weights}.")]
            }
            Solution::Links(it) => it.rules(),
            Solution::Backbone(it) => it.rules(),
        }
    }

    pub(crate) fn marking(&self, palette: &Palette) -> Marking {
        match &self.solution {
            Solution::Sites(_) => {
                let key = self.dug_together().map(|_| (palette.new_fibre, super::roads::SHARED_TRENCH));
                Marking { keys: key.into_iter().collect(), ..Marking::default() }
            }
            Solution::Links(it) => it.marking(palette),
            Solution::Backbone(it) => it.marking(palette),
        }
    }

    pub(crate) fn symbols(&self) -> Vec<Symbol> {
        let towers = self.network.towers.iter().zip(&self.is_sink).zip(&self.served);
        let by_service =
            || towers.map(|((tower, &is_sink), &served)| Symbol::of(tower, is_sink, Some(served))).collect();
        self.backbone().map_or_else(by_service, |it| it.symbols())
    }

    /// That of each link of its own network.
    pub(crate) fn usages(&self) -> impl Iterator<Item = Usage> + Clone {
        self.network.links.iter().zip(&self.flow).map(|(link, &flow)| Usage::of(flow, link.capacity))
    }
}
