//! What a backbone was built to survive, what that costs, and where roads undo it.

use super::Fact;
use crate::hierarchy::Protection;
use crate::planning::Backbone;
use crate::report::figures::{counted, length, money, percent};
use crate::report::section::{Section, Table, Unit};

/// The table of shared roads lists this many pairs.
const MOST_PAIRS: usize = 100;

/// As in "any one primary trunk".
fn cut_in_words(protection: Protection) -> &'static str {
    match protection {
        Protection::Primary => "any one primary trunk",
        Protection::All => "any one trunk",
    }
}

impl Backbone {
    /// What protection adds, in money and as a share of the cost without it.
    pub fn surcharge(&self) -> Option<(f64, f64)> {
        let without = self.design.unprotected_cost?;
        let added = (self.design.cost - without).max(0.0);
        Some((added, if added > 0.0 { added / without } else { 0.0 })).filter(|it| it.1.is_finite())
    }

    pub(super) fn protection_fact(&self) -> Option<Fact> {
        let (added, share) = self.surcharge()?;
        Some(("Protection adds", money(added, &self.problem.network().currency), format!("({})", percent(share))))
    }

    /// What it was built to survive, and at what price. It is empty if that is nothing.
    pub fn protection_in_words(&self) -> Vec<String> {
        let Some(protection) = self.problem.protection() else { return Vec::new() };
        let sum = |amount: f64| money(amount, &self.problem.network().currency);
        let aim = format!("It was planned so that every demand still fits after {} is cut.", cut_in_words(protection));
        let price = self.surcharge().zip(self.design.unprotected_cost).map(|((added, share), without)| {
            let (added, share, without) = (sum(added), percent(share), sum(without));
            format!("That adds {added}, or {share}, to the {without} of the cheapest design found with no protection.")
        });
        let standby = Some(self.design.trunks.iter().filter(|trunk| trunk.standby).count()).filter(|&count| count > 0);
        let standby = standby.map(|count| {
            let trunks = counted(count, "second trunk");
            format!("Two sites alone form no ring, so it has {trunks} on standby (marked in the list of trunks), to be laid along another route.")
        });
        [Some(aim), price, standby].into_iter().flatten().collect()
    }

    pub fn shared_roads_in_words(&self) -> Option<String> {
        let (shared, trunks) = (self.shared_roads(), &self.design.trunks);
        let longest = shared.first()?;
        let [a, b] = longest.trunks.map(|trunk| self.trunk_name(&trunks[trunk]));
        let others =
            (shared.len() > 1).then(|| format!(" The same holds for {}.", counted(shared.len() - 1, "more pair")));
        Some(format!(
            "{a} and {b} follow the same road for {}, so one dig can cut both, which the protection does not cover.{}",
            length(longest.metres),
            others.unwrap_or_default()
        ))
    }

    pub fn shared_roads_section(&self) -> Option<Section> {
        let (all, trunks) = (self.shared_roads(), &self.design.trunks);
        let listed = all.get(..all.len().clamp(1, MOST_PAIRS))?;
        let name = |which: usize| listed.iter().map(move |shared| self.trunk_name(&trunks[shared.trunks[which]]));
        let lost = self.lost_together(listed.iter().map(|shared| shared.trunks));
        let table = Table::default()
            .texts("Trunk", name(0))
            .texts("Other trunk", name(1))
            .numbers("Shared road", Unit::Metres, listed.iter().map(|shared| shared.metres))
            .numbers("Lost if both are cut", Unit::Traffic, lost.into_iter().map(|lost| lost.mbps()));
        let cut =
            (all.len() > listed.len()).then(|| format!("Of {}, the longest are listed.", counted(all.len(), "pair")));
        let advice = "Each trunk takes the shortest roads. To part a pair, lay one along another route, or bar it.";
        let sentences = [advice.into()].into_iter().chain(cut).collect();
        Some(Section { title: "Trunks on the same road", sentences, table, plot: None })
    }
}
