//! The report on several plans. Its first page stands alone.

use std::io::{self, Write};

use super::{HALF_WIDTH, Page};
use crate::report::comparison::{BANDS, Comparison, Group};
use crate::report::figures::{counted, money, percent};
use crate::report::section::{Plot, Unit};
use crate::report::svg::{self, Drawing, PALETTE, Places};
use crate::report::{Answer, Digest, words};

pub(in crate::report) fn write(answers: &[Answer], out: &mut dyn Write) -> io::Result<()> {
    Digest::after_today(answers, |digests| {
        let (today, plans, network) = (&digests[0], &digests[1..], digests[1].network);
        let (mut page, places, comparison) = (Page::new(&network.currency), Places::of(today), Comparison::of(digests));
        page.within("header", |page| {
            page.element("p class=\"lead\"", &lead(&comparison, today));
            page.list("ul", &plans.iter().map(in_a_line).collect::<Vec<_>>());
            page.list("ul class=\"caveats\"", &[words::data_caveats(network), comparison.remarks.clone()].concat());
            page.comparison(&comparison, &[Group::Money, Group::Service]);
            page.within("div class=\"pair\"", |page| {
                page.within("figure", |page| cost_against_traffic(page, &comparison));
                page.within("figure", |page| spread(page, &comparison));
            });
        });
        // Today's map fills the place that an odd number of plans leaves.
        page.part("The maps", |page| page.small_maps(&places, if plans.len() % 2 == 1 { digests } else { plans }));
        if let [first, second] = plans {
            let title = format!("What changes from {} to {}", first.name(), second.name());
            page.part(&title, |page| page.large_map(&places, &Drawing::of_difference([first, second]), 440.0, &title));
        }
        page.part("Scores, and how near the best possible they are", |page| {
            page.comparison(&comparison, &[Group::Score, Group::Run]);
        });
        for digest in plans {
            page.part(digest.name(), |page| {
                page.note(digest);
                page.element("p", &words::headline(digest, today));
                page.upgrades(digest);
                let unserved = words::unserved(digest);
                page.element("h3", unserved.title);
                page.contents(&unserved);
                page.element("h3", "How near the best possible it is");
                page.element("p", &words::nearness(digest).join(" "));
                page.element("p class=\"aside\"", &words::weighing(digest));
            });
        }
        page.part("Assumptions", |page| page.list("ul", &words::assumptions(network)));
        let subject = if network.name.is_empty() { String::new() } else { format!("{}: ", network.name) };
        page.finish(&format!("{subject}{} compared", counted(plans.len(), "fibre plan")), out)
    })
}

/// Which plan leads in what a manager asks first.
fn lead(comparison: &Comparison, today: &Digest) -> String {
    let mut sentences = vec![format!("Today {} of peak traffic is served.", percent(today.plan.served_share()))];
    let merits = [
        ("served_load", "serves the most"),
        ("cost", "costs the least"),
        ("cost_per_added_mbps", "adds traffic at the lowest price"),
    ];
    for (index, column) in comparison.columns.iter().enumerate() {
        let leads = |key: &str| {
            let best = comparison.rows.iter().filter(|row| row.measure.key == key).flat_map(|row| &row.cells);
            best.enumerate().filter(|(_, cell)| cell.is_best).map(|(at, _)| at).eq([index])
        };
        let mut said: Vec<&str> = merits.iter().filter(|merit| leads(merit.0)).map(|merit| merit.1).collect();
        said.extend(column.chosen.then_some("is the chosen plan"));
        sentences.extend(match &said[..] {
            [] => None,
            [only] => Some(format!("{} {only}.", column.name)),
            [first @ .., last] => Some(format!("{} {} and {last}.", column.name, first.join(", "))),
        });
    }
    sentences.join(" ")
}

fn in_a_line(digest: &Digest) -> String {
    let (plan, sites) = (digest.plan, counted(digest.plan.new_sinks.len(), "new fibre site"));
    let (cost, share) = (money(plan.cost, &digest.network.currency), percent(plan.served_share()));
    format!("{}: {sites} for {cost}, serving {share}.", digest.name())
}

fn cost_against_traffic(page: &mut Page, comparison: &Comparison) {
    let series =
        comparison.columns.iter().map(|column| (column.name.clone(), vec![[column.cost, column.served_share]]));
    let plot =
        Plot { axes: [("Upgrade cost", Unit::Money), ("Traffic served", Unit::Share)], series: series.collect() };
    let figure = svg::plot(&plot, page.currency, [HALF_WIDTH, 220.0], |column| PALETTE.column(column));
    page.element("figcaption", "Cost against traffic");
    page.markup(&figure.element("Cost against traffic"));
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
