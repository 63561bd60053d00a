//! The radios that a plan buys, each with the profile of its path.

use std::error::Error;

use super::Page;
use crate::estimate::radio;
use crate::formats;
use crate::planning::Evaluation;
use crate::report::figures::counted;
use crate::report::{radios, svg};

/// It keeps the page to a few megabytes.
const MOST_PROFILES: usize = 200;

impl Page<'_> {
    /// All of them, since this is what gets built.
    pub(super) fn radios(&mut self, plan: &Evaluation) {
        let Some(section) = radios::section(plan) else { return };
        self.part(section.title, |page| {
            section.sentences.iter().for_each(|sentence| page.element("p", sentence));
            page.table(&section.table, usize::MAX);
        });
    }

    /// They take many pages, and so come last.
    pub(super) fn profiles(&mut self, plan: &Evaluation) {
        if plan.purchases().is_some_and(|it| !it.radios().is_empty()) {
            self.part("The paths of the radios", |page| {
                if let Err(cause) = page.draw_profiles(plan) {
                    page.element("p class=\"aside\"", &format!("Profiles are left out: {cause}."));
                }
            });
        }
    }

    fn draw_profiles(&mut self, plan: &Evaluation) -> Result<(), Box<dyn Error>> {
        let (network, radios) = (plan.unbuilt().original(), plan.purchases().map(|it| it.radios()).unwrap_or_default());
        let terrain = formats::terrain_of(network)?;
        if terrain.is_empty() {
            let is_missing = !network.estimates.terrain.paths.is_empty();
            return Err(
                if is_missing { "the terrain's files are missing" } else { "the network has no terrain" }.into()
            );
        }
        for bought in radios.iter().take(MOST_PROFILES) {
            let Some(profile) = radio::profile(network, bought.link, &terrain)? else { continue };
            let names = [bought.link.from, bought.link.to].map(|end| network.towers[end].label());
            self.within("figure", |page| {
                page.element("figcaption", &bought.in_words());
                page.markup(&svg::profile(&profile, bought.radio.frequency, names));
            });
        }
        match radios.len().saturating_sub(MOST_PROFILES) {
            0 => Ok(()),
            rest => Err(format!("those of the shortest {}, which the window shows", counted(rest, "hop")).into()),
        }
    }
}
