//! The shown plan in figures: traffic and money first, the score second.

use egui::{RichText, Sense, Shape, Ui, vec2};

use super::{link_row, links_and_trunks, list};
use crate::app::canvas::{Batch, Sprite};
use crate::app::command::{Action, Commands};
use crate::app::state::State;
use crate::app::theme::{self, Theme, colour};
use crate::app::widgets;
use crate::project::{Item, Solved};
use crate::report::questions::{MAXIMUM_FLOW, conditions_in_words};
use crate::report::style::Symbol;
use crate::report::{figures, proof};

/// A tower's symbol, and words beside it.
pub(super) fn symbol_line(ui: &mut Ui, symbol: Symbol, words: &str) {
    ui.horizontal(|ui| {
        let (rect, _) = ui.allocate_exact_size(vec2(12.0, 12.0), Sense::hover());
        let mut batch = Batch::new(ui, 1);
        batch.sprite(Sprite::Symbol(symbol), rect.center(), 5.0, colour(Theme::of(ui).map.symbol(symbol)));
        ui.painter().add(Shape::Mesh(batch.finish()));
        ui.add(egui::Label::new(words).truncate());
    });
}

pub(super) fn show(ui: &mut Ui, state: &State, commands: &mut Commands) {
    if let Some(cause) = state.planner.failure() {
        widgets::error(ui, format!("The plan cannot be shown: {cause}."));
    }
    let Some(solved) = state.planner.shown().filter(|_| !state.network().towers.is_empty()) else { return };
    let (record, is_current) = (&solved.record, state.current_plan().is_some());
    let is_streamed = state.planner.is_streaming() && record.name.is_empty();
    let name = if is_streamed { "Best plan so far" } else { crate::app::plans::name_of(record) };
    widgets::title(ui, if is_current { name.into() } else { format!("{name} (out of date)") });
    ui.add_enabled_ui(is_current, |ui| figures_of(ui, state, solved));
    if !record.question.is_scored() {
        let asked = proof::asked(record.question, &record.options, &state.network().currency);
        let flow = if solved.builds_links() { "" } else { MAXIMUM_FLOW };
        widgets::hint(ui, format!("Asked for {asked}. {flow}").trim_end());
    }
    solved.backbone().into_iter().flat_map(|backbone| backbone.caveats()).for_each(|it| widgets::warning(ui, it));
    solved.backbone().into_iter().flat_map(|it| it.protection_in_words()).for_each(|it| widgets::hint(ui, it));
    conditions_in_words(&record.conditions).into_iter().for_each(|sentence| widgets::hint(ui, sentence));
    solved.notes.iter().for_each(|note| widgets::warning(ui, note));
    let is_kept = crate::app::plans::show_details(ui, state, commands);
    if solved.predates_edit && !is_kept {
        widgets::warning(
            ui,
            "It was made before an edit. These figures are for the network as it is now; Run may find a better plan.",
        );
    }
    if Action::KeepPlan.is_enabled(state) && !state.preferences.plan_panel {
        Action::KeepPlan.button(ui, state, commands);
    }
    if is_current {
        links_and_trunks::lists(ui, state, solved, commands);
    }
    if is_current && solved.is_sink.contains(&true) {
        lists(ui, state, solved, commands);
    }
    ui.add_space(6.0);
}

fn figures_of(ui: &mut Ui, state: &State, solved: &Solved) {
    if solved.builds_links() {
        links_and_trunks::figures(ui, solved)
    } else {
        service(ui, state, solved)
    }
    if solved.purchases().is_some() || solved.builds_links() && solved.served_load < solved.total_load {
        widgets::fact(ui, "Traffic served", figures::percent(solved.served_share()));
    }
    solved.requirements_in_words().into_iter().for_each(|it| drop(ui.label(RichText::new(it).small())));
    if let Some(proof) = solved.gap().in_brief() {
        let claim = match solved.earns_tick() {
            true => RichText::new(format!("✓ {proof}")).color(Theme::of(ui).good),
            false => RichText::new(widgets::sentence(&proof)),
        };
        ui.label(claim.small()).on_hover_text(
            "This is proven, and is the worst case. The plan may be nearer to the best than can be proven, \
             above all for a backbone.",
        );
    }
    for line in solved.caveat_lines().into_iter().filter(|_| !solved.record.is_today()) {
        if line.is_warning { widgets::warning(ui, line.sentence) } else { widgets::hint(ui, line.sentence) }
    }
}

fn service(ui: &mut Ui, state: &State, solved: &Solved) {
    let theme = Theme::of(ui);
    let count = |count: usize| figures::rounded(count as f64, 0);
    ui.horizontal(|ui| {
        ui.label(RichText::new(figures::percent(solved.served_share())).font(theme::semibold(26.0)));
        ui.weak("of traffic served");
    });
    widgets::meter(ui, solved.served_share(), colour(theme.map.new_fibre));
    let mut traffic =
        format!("{} of {}", figures::brief(solved.served_load.mbps()), figures::traffic(solved.total_load.mbps()));
    if let Some(today) = state
        .planner
        .baseline()
        .and_then(|today| today.share_of(solved.total_load))
        .filter(|_| !solved.record.is_today())
    {
        traffic += &format!(", from {} today", figures::percent(today));
    }
    widgets::hint(ui, traffic);
    ui.add_space(4.0);
    if !solved.record.is_today() {
        widgets::fact(ui, "Cost", figures::money(solved.cost, &state.network().currency));
        if let Some((shared, words)) = solved.dug_together().zip(solved.dug_together_in_words()) {
            let apart: f64 = shared.sites.iter().map(|&site| solved.network.towers[site].cost).sum();
            let together = figures::money(solved.cost - apart + shared.cost, &state.network().currency);
            widgets::fact(ui, "Dug together", together).on_hover_text(words);
            widgets::fact(ui, "Trenches", figures::length(shared.metres()));
        }
        widgets::fact(ui, "New fibre sites", count(solved.new_sinks.len()));
    }
    widgets::fact(ui, "Towers partly served", count(solved.short_towers.len() - solved.unserved_count));
    widgets::fact(ui, "Towers unserved", count(solved.unserved_count));
    widgets::fact(ui, "Full links", count(solved.full_count));
    if let Some(it) = solved.placement().filter(|_| !solved.record.is_today() && solved.record.question.is_scored()) {
        let score = widgets::fact(ui, "Score", format!("{:.4}", it.score));
        score.on_hover_text(
            "The weighted sum that a run makes as high as it can. It compares only plans with as many sites, and the same weights.",
        );
    }
}

fn lists(ui: &mut Ui, state: &State, solved: &Solved, commands: &mut Commands) {
    let network = state.network();
    let tower_row = |tower: usize, figure| (Item::Tower(tower), network.towers[tower].label().to_owned(), figure);
    let sites = solved
        .new_sinks
        .iter()
        .map(|&site| tower_row(site, figures::money(network.towers[site].cost, &network.currency)));
    list(ui, "Sites to build", solved.new_sinks.len(), sites, commands);
    let lost = |tower: usize| figures::traffic(solved.lost(tower).mbps());
    let short = solved.short_towers.iter().map(|&tower| tower_row(tower, lost(tower)));
    list(ui, "Most traffic lost", solved.short_towers.len(), short, commands);
    let busy = solved.busy_links.iter().filter(|&&link| !solved.network.links[link].follows_roads());
    // Counting takes time in the size of the network, which only roads make necessary.
    let count = if state.review().roads.is_some() { busy.clone().count() } else { solved.busy_links.len() };
    list(ui, "Busiest links", count, busy.map(|&link| link_row(state, solved, link)), commands);
}
