//! The report on several plans. Its first page stands alone.

use std::io::{self, Write};

use super::{HALF_WIDTH, Page};
use crate::planning::Evaluation;
use crate::report::comparison::{BANDS, Comparison, Group};
use crate::report::figures::{counted, joined, money, percent};
use crate::report::section::Plot;
use crate::report::svg::{self, Drawing, PALETTE, Places};
use crate::report::{Extras, words};

pub(in crate::report) fn write(all: &[Evaluation], extras: Extras, out: &mut dyn Write) -> io::Result<()> {
    let (today, plans, network) = (&all[0], &all[1..], all[1].unbuilt());
    let (mut page, places, comparison) = (Page::new(&network.currency), Places::of(today, extras), Comparison::of(all));
    page.within("header", |page| {
        page.element("p class=\"lead\"", &lead(&comparison, today));
        page.list("ul", &plans.iter().map(in_a_line).collect::<Vec<_>>());
        page.list("ul class=\"caveats\"", &[words::data_caveats(network), comparison.remarks.clone()].concat());
        page.comparison(&comparison, &[Group::Money, Group::Service]);
        page.within("div class=\"pair\"", |page| {
            page.within("figure", |page| trade_off(page, &comparison));
            page.within("figure", |page| spread(page, &comparison));
        });
    });
    // Today's map fills the place that an odd number of plans leaves.
    page.part("The maps", |page| {
        page.small_maps(&places, if plans.len() % 2 == 1 && comparison.is_of_traffic { all } else { plans })
    });
    if let [first, second] = plans
        && let Some(drawing) = Drawing::of_difference([first, second])
    {
        let title = format!("What changes from {} to {}", first.name(), second.name());
        page.part(&title, |page| page.large_map(&places, &drawing, 440.0, &title));
    }
    page.part("How near the best possible they are", |page| {
        page.comparison(&comparison, &[Group::Score, Group::Run]);
    });
    for plan in plans {
        page.part(plan.name(), |page| {
            page.note(plan);
            page.element("p", &words::headline(plan, today));
            plan.purchases()
                .and_then(|it| it.bill_of_quantities())
                .iter()
                .for_each(|it| page.table(&it.table, usize::MAX));
            page.upgrades(plan);
            if plan.backbone().is_none() {
                let unserved = words::unserved(plan);
                page.element("h3", unserved.title);
                page.contents(&unserved);
            }
            page.element("h3", "How near the best possible it is");
            page.element("p", &words::nearness(plan).join(" "));
            page.element("p class=\"aside\"", &plan.rules().join(" "));
        });
    }
    page.part("Assumptions", |page| page.list("ul", &words::assumptions(network)));
    let subject = if network.name.is_empty() { String::new() } else { format!("{}: ", network.name) };
    page.finish(
        &format!(
            "{subject}{} compared",
            counted(plans.len(), if plans.iter().all(|it| !it.builds_links()) { "fibre plan" } else { "plan" })
        ),
        out,
    )
}

/// Which plan leads in what a manager asks first.
fn lead(comparison: &Comparison, today: &Evaluation) -> String {
    let mut sentences = vec![format!("Today {} of peak traffic is served.", percent(today.served_share()))];
    sentences.retain(|_| comparison.is_of_traffic);
    let merits = [
        ("served_load", "serves the most"),
        ("cost", "costs the least"),
        ("profit", "makes the most profit"),
        ("cost_per_added_mbps", "adds traffic at the lowest price"),
    ];
    for (index, column) in comparison.columns.iter().enumerate() {
        let leads = |key: &str| {
            let best = comparison.rows.iter().filter(|row| row.measure.key == key).flat_map(|row| &row.cells);
            best.enumerate().filter(|(_, cell)| cell.is_best).map(|(at, _)| at).eq([index])
        };
        let mut said: Vec<&str> = merits.iter().filter(|merit| leads(merit.0)).map(|merit| merit.1).collect();
        said.extend(column.chosen.then_some("is the chosen plan"));
        sentences.extend(joined(&said).map(|said| format!("{} {said}.", column.name)));
    }
    sentences.join(" ")
}

fn in_a_line(plan: &Evaluation) -> String {
    let cost = money(plan.cost, &plan.network.currency);
    let served = plan.backbone().is_none().then(|| format!(", serving {}", percent(plan.served_share())));
    format!("{}: {} for {cost}{}.", plan.name(), plan.contents(), served.unwrap_or_default())
}

fn trade_off(page: &mut Page, comparison: &Comparison) {
    let (title, axes) = comparison.trade_off();
    let series = comparison.columns.iter().map(|column| (column.name.clone(), Vec::from_iter(column.point)));
    let plot = Plot { axes, series: series.collect() };
    let figure = svg::plot(&plot, page.currency, [HALF_WIDTH, 220.0], |column| PALETTE.column(column));
    page.element("figcaption", title);
    page.markup(&figure.element(title));
}

fn spread(page: &mut Page, comparison: &Comparison) {
    page.element("figcaption", "Links, by how full they are");
    for column in &comparison.columns {
        page.element("div class=\"aside\"", &column.name);
        page.within("div class=\"bar\"", |page| {
            for (&links, (band, usage)) in column.spread.iter().zip(BANDS) {
                let (colour, count) = (PALETTE.link(usage), counted(links, "link"));
                page.element(&format!("i style=\"flex: {links}; background: {colour}\" title=\"{band}: {count}\""), "");
            }
        });
    }
    for (band, usage) in BANDS {
        page.markup(&format!("<span class=\"key\"><i style=\"background: {}\"></i>{band}</span>", PALETTE.link(usage)));
    }
}
