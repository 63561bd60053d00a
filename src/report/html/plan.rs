//! The report on one plan. Its first page stands alone.

use std::io::{self, Write};

use super::Page;
use crate::planning::Evaluation;
use crate::report::comparison::{Comparison, Group};
use crate::report::figures::{brief, counted, money, percent, rounded};
use crate::report::section::Section;
use crate::report::svg::{Drawing, Places};
use crate::report::{Extras, after_today, words};

pub(in crate::report) fn write(plan: &Evaluation, extras: Extras, out: &mut dyn Write) -> io::Result<()> {
    let plans = &after_today(std::slice::from_ref(plan))?;
    let today = &plans[0];
    let (mut page, places) = (Page::new(&plan.network.currency), Places::of(plan, extras));
    page.within("header", |page| {
        page.element("p class=\"lead\"", &words::headline(plan, today));
        page.list("ul class=\"caveats\"", &words::caveats(plan));
        page.within("div class=\"tiles\"", |page| tiles(page, plan, today));
        page.list("ul", &words::summary(plan, today));
        page.note(plan);
        page.list("ul class=\"caveats\"", &words::plan_caveats(plan));
        page.large_map(&places, &Drawing::of_plan(plan), 580.0, "Map of the plan");
    });
    if let Some(backbone) = plan.backbone() {
        let [costs, groups, demands] = backbone.sections();
        [costs, groups].iter().for_each(|section| page.section(section));
        backbone.shared_roads_section().iter().for_each(|section| page.section(section));
        page.part("Trunks to build", |page| page.upgrades(plan));
        page.section(&demands);
    } else {
        if !plan.new_sinks.is_empty() || plan.builds_links() {
            page.part("Before and after", |page| {
                page.small_maps(&places, plans);
                page.comparison(&Comparison::of(plans), &[Group::Money, Group::Service]);
            });
            plan.purchases().and_then(|it| it.bill_of_quantities()).iter().for_each(|it| page.section(it));
            page.part("What to buy", |page| {
                if !plan.builds_links() {
                    page.element("p", "Each tower is counted at the site that takes most of its traffic.");
                }
                page.upgrades(plan);
            });
            plan.dug_together_section().iter().for_each(|it| page.section(it));
            page.radios(plan);
        }
        page.section(&words::unserved(plan));
    }
    extras.sections.iter().for_each(|section| page.section(section));
    page.part("How near the best possible it is", |page| page.element("p", &words::nearness(plan).join(" ")));
    page.part("Assumptions", |page| page.list("ul", &words::assumptions_of(plan)));
    page.profiles(plan);
    page.finish(&words::title(plan), out)
}

fn tiles(page: &mut Page, plan: &Evaluation, today: &Evaluation) {
    let count = |count: usize| rounded(count as f64, 0);
    let existing = today.is_sink.iter().filter(|&&is_sink| is_sink).count();
    let each = match plan.new_sinks.len() {
        0 => "nothing to build".into(),
        sites => format!("{} a site, on average", brief(plan.cost / sites as f64)),
    };
    let mut tiles = vec![
        ("Cost", money(plan.cost, page.currency), each),
        ("New fibre sites", count(plan.new_sinks.len()), format!("{} today", counted(existing, "site"))),
        ("Traffic served", percent(plan.served_share()), format!("{} today", percent(today.served_share()))),
        (
            "Towers served fully",
            count(plan.fully_served()),
            format!("of {}; {} today", count(plan.tower_count()), count(today.fully_served())),
        ),
    ];
    if plan.builds_links() {
        tiles = plan.facts().into_iter().chain(tiles.into_iter().skip(2)).take(4).collect();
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
    pub(super) fn note(&mut self, plan: &Evaluation) {
        if !plan.record.note.is_empty() {
            self.element("p class=\"note\"", &plan.record.note);
        }
    }

    /// All of them, since this is what gets built.
    pub(super) fn upgrades(&mut self, plan: &Evaluation) {
        let Section { mut table, sentences, .. } = plan.bill();
        // The page is narrow, so names stand in for a link's ids, and are left out where they only repeat a site's.
        let is_named = plan.builds_links() || plan.new_sinks.iter().any(|&it| plan.network.towers[it].name.is_some());
        table.columns.retain(|it| !matches!(it.name.as_str(), "From" | "To") && (is_named || it.name != "Name"));
        self.table(&table, usize::MAX);
        sentences.iter().for_each(|sentence| self.element("p", sentence));
    }
}
