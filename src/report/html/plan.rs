//! The report on one plan. Its first page stands alone.

use std::io::{self, Write};

use super::Page;
use crate::report::comparison::{Comparison, Group};
use crate::report::figures::{brief, counted, money, percent, rounded};
use crate::report::section::Section;
use crate::report::svg::{Drawing, Places};
use crate::report::works::Works;
use crate::report::{Answer, Digest, lists, words};

pub(in crate::report) fn write(answer: &Answer, out: &mut dyn Write) -> io::Result<()> {
    Digest::after_today(&[*answer], |digests| {
        let (today, digest) = (&digests[0], &digests[1]);
        let (mut page, places) = (Page::new(&digest.network.currency), Places::of(digest));
        page.within("header", |page| {
            page.element("p class=\"lead\"", &words::headline(digest, today));
            page.list("ul class=\"caveats\"", &words::caveats(digest));
            page.within("div class=\"tiles\"", |page| tiles(page, digest, today));
            page.list("ul", &words::summary(digest, today));
            page.note(digest);
            page.list("ul class=\"caveats\"", &words::plan_caveats(digest));
            page.large_map(&places, &Drawing::of_plan(digest), 580.0, "Map of the plan");
        });
        if let Some(backbone) = digest.backbone() {
            let [costs, groups, demands] = backbone.sections();
            [costs, groups].iter().for_each(|section| page.section(section));
            page.part("Trunks to build", |page| page.upgrades(digest));
            page.section(&demands);
        } else {
            if !digest.plan.new_sinks.is_empty() || digest.works().is_some() {
                page.part("Before and after", |page| {
                    page.small_maps(&places, digests);
                    page.comparison(&Comparison::of(digests), &[Group::Money, Group::Service]);
                });
                page.part("What to buy", |page| {
                    if digest.works().is_none() {
                        page.element("p", "Each tower is counted at the site that takes most of its traffic.");
                    }
                    page.upgrades(digest);
                });
            }
            page.section(&words::unserved(digest));
        }
        answer.sections.iter().for_each(|section| page.section(section));
        page.part("How near the best possible it is", |page| page.element("p", &words::nearness(digest).join(" ")));
        page.part("Assumptions", |page| page.list("ul", &words::assumptions_of(digest)));
        page.finish(&words::title(digest), out)
    })
}

fn tiles(page: &mut Page, digest: &Digest, today: &Digest) {
    let (plan, count) = (digest.plan, |count: usize| rounded(count as f64, 0));
    let existing = today.assessment.is_sink.iter().filter(|&&is_sink| is_sink).count();
    let each = match plan.new_sinks.len() {
        0 => "nothing to build".into(),
        sites => format!("{} a site, on average", brief(plan.cost / sites as f64)),
    };
    let mut tiles = vec![
        ("Cost", money(plan.cost, page.currency), each),
        ("New fibre sites", count(plan.new_sinks.len()), format!("{} today", counted(existing, "site"))),
        ("Traffic served", percent(plan.served_share()), format!("{} today", percent(today.plan.served_share()))),
        (
            "Towers served fully",
            count(digest.fully_served()),
            format!("of {}; {} today", count(digest.tower_count()), count(today.fully_served())),
        ),
    ];
    if let Some(works) = digest.works() {
        tiles = works.facts().into_iter().chain(tiles.into_iter().skip(2)).take(4).collect();
    }
    for (name, figure, remark) in tiles {
        page.within("div", |page| {
            page.element("span", name);
            page.element("b", &figure);
            page.element("small", &remark);
        });
    }
}

impl Page<'_> {
    /// The planner's own words.
    pub(super) fn note(&mut self, digest: &Digest) {
        if !digest.answer.note.is_empty() {
            self.element("p class=\"note\"", digest.answer.note);
        }
    }

    /// All of them, since this is what gets built.
    pub(super) fn upgrades(&mut self, digest: &Digest) {
        if let Some(Section { mut table, sentences, .. }) = digest.works().map(Works::bill) {
            // The names say as much as the ids, and the page is narrow.
            table.columns.retain(|column| !matches!(column.name.as_str(), "From" | "To"));
            self.table(&table, usize::MAX);
            return sentences.iter().for_each(|sentence| self.element("p", sentence));
        }
        let mut table = lists::upgrades(digest);
        let is_named = digest.plan.new_sinks.iter().any(|&site| digest.network.towers[site].name.is_some());
        table.columns.retain(|column| is_named || column.name != "Name");
        self.table(&table, usize::MAX);
        let taken: f64 = digest.plan.new_sinks.iter().map(|&site| digest.taken[site].mbps()).sum();
        let (sites, cost) = (counted(table.rows(), "site"), money(digest.plan.cost, self.currency));
        self.element("p", &format!("In all: {sites} for {cost}, taking {} Mbit/s.", brief(taken)));
    }
}
