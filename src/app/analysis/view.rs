//! A what-if on the canvas, in place of the plan: a phase, a failure, or grown loads.

use crate::app::canvas::{Emphasis, Key, Look, Sprite};
use crate::app::theme::{Theme, colour};
use crate::network::Bandwidth;
use crate::planning::Error;
use crate::planning::analysis::growth::Bottleneck;
use crate::planning::analysis::outages::Fault;
use crate::planning::analysis::rollout::Phase;
use crate::project::{Selection, Solved};
use crate::report::figures::{self, percent};
use crate::report::questions::{Reportable, factor_words};
use crate::report::section::Section;
use crate::report::style::{Rgb, Stroke};

#[derive(Clone, Debug, PartialEq)]
pub enum WhatIf {
    /// What stands after this many phases.
    Phase(usize),
    Failed(Vec<Fault>),
    /// All loads times this.
    Grown(f64),
}

/// What a view is made from.
pub(super) enum Recipe {
    Built { name: String, phases: Vec<Phase> },
    Failed(Vec<Fault>),
    Grown { factor: f64, corner: Option<Bottleneck> },
}

pub struct View {
    pub solved: Solved,
    /// Says what the canvas shows.
    pub caption: String,
    /// For the reports.
    pub sections: Vec<Section>,
    /// What stands out from the rest.
    pub concerned: Selection,
    /// The towers that lose traffic in a failure, most first.
    pub hit: Vec<(usize, Bandwidth)>,
    faults: Vec<Fault>,
    /// What the last phase of a roll-out buys.
    new_links: Vec<usize>,
    /// The ends of the trunks that stand out, which are none of the network's links.
    trunks: Vec<[usize; 2]>,
}

impl View {
    pub(super) fn new(plan: &Solved, recipe: Recipe) -> Result<Self, Error> {
        let (network, mut concerned) = (&plan.network, Selection::default());
        let (mut sections, mut hit, mut faults, mut new_links) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let (shown, caption) = match recipe {
            Recipe::Built { name, phases } => {
                let built = plan.after(&phases)?;
                let contents = match built.builds_links() {
                    true => built.contents(),
                    false => figures::counted(built.new_sinks.len(), "new site"),
                };
                let cost = figures::money(built.cost, &network.currency);
                let caption = format!("{name}: {contents} for {cost}, {} served", percent(built.served_share()));
                concerned.towers.extend(phases.last().into_iter().flat_map(|newest| &newest.sites));
                new_links.extend(phases.last().into_iter().flat_map(|newest| &newest.links).map(|it| it.0.link));
                (built, caption)
            }
            Recipe::Grown { factor, corner } => {
                let grown = plan.stressed(&[], factor)?;
                let caption = format!("Loads ×{}: {} served", factor_words(factor), percent(grown.served_share()));
                if let Some(Bottleneck { links, fibres, towers, .. }) = corner {
                    concerned = Selection {
                        towers: towers.into_iter().chain(fibres).collect(),
                        links: links.into_iter().collect(),
                    };
                }
                (grown, caption)
            }
            Recipe::Failed(failed) => {
                let blackout = plan.fail(&failed)?;
                concerned.towers.extend(blackout.hit.iter().map(|&(tower, _)| tower));
                for &fault in &failed {
                    match fault {
                        Fault::Link(link) => concerned.links.insert(link),
                        Fault::Fibre(tower) | Fault::Tower(tower) => concerned.towers.insert(tower),
                    };
                }
                (sections, hit, faults) = (blackout.sections(network), blackout.hit, failed);
                (blackout.after, sections[0].sentences[0].clone())
            }
        };
        let mut trunks = Vec::new();
        if plan.backbone().is_some() {
            trunks.extend(
                std::mem::take(&mut concerned.links).iter().map(|&it| [network.links[it].from, network.links[it].to]),
            );
            concerned.towers.extend(trunks.iter().flatten());
        }
        Ok(Self {
            solved: Solved::new(shown, plan.revision),
            caption,
            sections,
            concerned,
            hit,
            faults,
            new_links,
            trunks,
        })
    }

    /// `look` must be that of its own plan.
    pub fn decorate(&self, look: &mut Look, theme: &Theme) {
        let (network, has_links) = (self.solved.unbuilt(), !self.concerned.links.is_empty() || !self.trunks.is_empty());
        if self.faults.is_empty() && !has_links {
            self.new_links.iter().for_each(|&link| look.links[link].emphasis = Emphasis::Selected);
            return self.concerned.towers.iter().for_each(|&site| look.towers[site].emphasis = Emphasis::Selected);
        }
        look.towers.iter_mut().filter(|mark| !mark.symbol.is_bold()).for_each(|mark| mark.emphasis = Emphasis::Faded);
        look.links.iter_mut().for_each(|strand| strand.emphasis = Emphasis::Faded);
        self.concerned.towers.iter().for_each(|&tower| look.towers[tower].emphasis = Emphasis::Traced);
        let is_hit = |tower: &usize| self.concerned.towers.contains(tower);
        for (strand, link) in look.links.iter_mut().zip(&network.links) {
            if is_hit(&link.from) || is_hit(&link.to) {
                strand.emphasis = Emphasis::Normal;
            }
        }
        let (ink, words) = match self.faults.is_empty() {
            true => (colour(theme.map.full_link), "Gives out"),
            false => (theme.error, "Failed link"),
        };
        let colour = Rgb([ink.r(), ink.g(), ink.b()]);
        look.trunks.extend(self.trunks.iter().map(|&ends| Stroke { ends, colour, width: 3.4, layer: 2 }));
        for &link in &self.concerned.links {
            let strand = &mut look.links[link];
            (strand.colour, strand.width, strand.emphasis) = (ink, strand.width.max(2.0), Emphasis::Selected);
        }
        for &fault in &self.faults {
            if let Fault::Fibre(tower) | Fault::Tower(tower) = fault {
                let mark = &mut look.towers[tower];
                (mark.badge, mark.size, mark.emphasis) = (Some(Sprite::Barred), 2.0 * mark.size, Emphasis::Selected);
            }
        }
        if self.faults.iter().any(|fault| !matches!(fault, Fault::Link(_))) {
            look.legend.insert(0, Key::Sprite(Sprite::Barred, theme.text, "Failed".into()));
        }
        if has_links {
            look.legend.push(Key::Line(ink, words.into()));
        }
    }
}
