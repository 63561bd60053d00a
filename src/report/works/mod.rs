//! Plans that build links: what they add to a plan of sites, for the window and the exports alike.

mod backbone;
mod purchases;

use std::sync::Arc;

pub(crate) use backbone::Backbone;
pub(crate) use purchases::Purchases;

use super::proof::Standing;
use super::section::Section;
use super::style::{Palette, Rgb, Stroke};
use crate::network::Network;
use crate::planning::Question;
use crate::search::Outcome;

#[derive(Clone, Debug)]
pub(crate) enum Works {
    Links(Purchases),
    Backbone(Backbone),
}

/// A figure as it is shown: its name, its value, and a remark that may be empty.
pub(crate) type Fact = (&'static str, String, String);

/// How works change a map.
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

impl Works {
    /// The network that was asked about, before anything is built.
    pub fn network(&self) -> &Arc<Network> {
        match self {
            Self::Links(it) => it.problem.network(),
            Self::Backbone(it) => it.problem.network(),
        }
    }

    pub fn question(&self) -> Question {
        match self {
            Self::Links(it) => Question::Links(it.problem.brief()),
            Self::Backbone(it) => Question::Backbone(it.problem.brief()),
        }
    }

    pub fn purchases(&self) -> Option<&Purchases> {
        if let Self::Links(it) = self { Some(it) } else { None }
    }

    pub fn backbone(&self) -> Option<&Backbone> {
        if let Self::Backbone(it) = self { Some(it) } else { None }
    }

    pub fn standing<S>(&self, outcome: &Outcome<S>) -> Standing {
        let figure = match self {
            Self::Links(it) if self.question().seeks_profit() => it.plan.profit(),
            Self::Links(it) => it.plan.cost,
            Self::Backbone(it) => it.design.cost,
        };
        let among_trees = self.backbone().is_some_and(|it| it.design.among_trees);
        Standing { among_trees, ..Standing::new(self.question(), figure, outcome) }
    }

    /// What is built, as in "3 link upgrades and 1 fibre site".
    pub fn contents(&self) -> String {
        match self {
            Self::Links(it) => it.contents(),
            Self::Backbone(it) => it.contents(),
        }
    }

    /// The figures that matter, the foremost first.
    pub fn facts(&self) -> Vec<Fact> {
        match self {
            Self::Links(it) => it.facts(),
            Self::Backbone(it) => it.facts(),
        }
    }

    /// A row for each thing to buy.
    pub fn bill(&self) -> Section {
        match self {
            Self::Links(it) => it.bill(),
            Self::Backbone(it) => it.bill(),
        }
    }

    /// The rules that its figures follow.
    pub fn rules(&self) -> Vec<String> {
        match self {
            Self::Links(it) => it.rules(),
            Self::Backbone(it) => it.rules(),
        }
    }

    pub fn marking(&self, palette: &Palette) -> Marking {
        match self {
            Self::Links(it) => it.marking(palette),
            Self::Backbone(it) => it.marking(palette),
        }
    }
}
