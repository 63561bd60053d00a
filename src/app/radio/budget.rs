//! The budget of the selected link, with its table of modes.

use egui::{Align, CollapsingHeader, ComboBox, Id, Label, Layout, RichText, Ui};

use crate::app::command::{Action, Commands};
use crate::app::state::State;
use crate::app::theme::{self, Theme};
use crate::app::widgets;
use crate::estimate::radio::{self, Budget, Rating};
use crate::estimate::sight::Verdict;
use crate::network::Link;
use crate::report::figures::{rounded, traffic};
use crate::report::radio_words::{self, NOT_MODELLED};

/// It shows nothing for a link with no radio to rate.
pub fn show_budget(ui: &mut Ui, state: &State, index: usize, commands: &mut Commands) {
    let (network, link) = (state.network(), &state.network().links[index]);
    let (profile, id) =
        (state.terrain.profile_of([link.from, link.to]), Id::unique(("radio", state.selection_stamp())));
    let own = Some(Rating::new(network, link, profile)).filter(|it| radio::is_built(link) && it.budget.is_some());
    let offered = || (0..link.options.len()).filter(|&option| link.offered_radio(option).is_some());
    let bought = state.current_plan().and_then(|plan| plan.purchases()?.option_on(index));
    let bought = offered().find(|&option| Some(link.options[option]) == bought);
    let usual = bought.or(offered().next().filter(|_| own.is_none()));
    let mut option = ui.data(|data| data.get_temp::<Option<usize>>(id)).unwrap_or(usual);
    let rating = match option.filter(|&option| link.offered_radio(option).is_some()) {
        Some(option) => Rating::of_option(network, link, option, profile),
        None => Some(Rating::new(network, link, profile)),
    };
    if rating.as_ref().is_some_and(|it| it.budget.is_none()) && offered().next().is_none() {
        return;
    }
    let section = CollapsingHeader::new("Link budget").default_open(true).show_unindented(ui, |ui| {
        if offered().next().is_some() && choose_radio(ui, link, own.is_some(), bought, &mut option) {
            ui.data_mut(|data| data.insert_temp(id, option));
        }
        match &rating {
            Some(rating @ Rating { budget: Some(budget), .. }) => {
                figures(ui, state, rating, budget);
                let change = ui.link(RichText::new("Change the rain or the availability…").small());
                if option.is_some() { Action::ProposeHops } else { Action::RateLinks }.attach(change, commands);
            }
            Some(_) => widgets::hint(ui, "A budget needs the positions of both ends."),
            None => widgets::hint(ui, "That radio is not in this network's catalogue."),
        }
    });
    section.header_response.on_hover_text("What the link's radios carry, and for how much of the year.");
    ui.separator();
}

/// `None` is the radio that the link has. Returns whether the choice changed.
fn choose_radio(ui: &mut Ui, link: &Link, has_own: bool, bought: Option<usize>, chosen: &mut Option<usize>) -> bool {
    let name = |option: Option<usize>| match option.and_then(|option| link.offered_radio(option)) {
        Some(radio) => format!("{} ({})", radio.name, if option == bought { "bought" } else { "on offer" }),
        None => "Today's radio".into(),
    };
    let (before, offered) = (*chosen, (0..link.options.len()).filter(|&it| link.offered_radio(it).is_some()));
    let list = ComboBox::from_id_salt("radio").selected_text(name(before)).width(ui.available_width()).truncate();
    let list = list.show_ui(ui, |ui| {
        let choices = has_own.then_some(None).into_iter().chain(offered.map(Some));
        choices.for_each(|option| drop(ui.selectable_value(chosen, option, name(option))));
    });
    list.response.accessible_name("Radio to show").on_hover_text("The radio whose budget is shown.");
    *chosen != before
}

fn figures(ui: &mut Ui, state: &State, rating: &Rating, budget: &Budget) {
    let headline = match budget.mode() {
        _ if rating.capacity_mbps().is_none() => "The rate is unknown".into(),
        Some(mode) => format!("{} with {}", traffic(mode.mbps), mode.modulation.name()),
        None => "No mode holds".into(),
    };
    ui.label(RichText::new(headline).font(theme::semibold(13.0)));
    widgets::hint(ui, format!("For {}.", radio_words::weather(&state.network().estimates.radio)));
    match rating.sight.verdict {
        Verdict::Blocked => widgets::warning(ui, "The path looks blocked. A link in service keeps its capacity."),
        Verdict::Unknown => widgets::hint(ui, "With no terrain to judge by, the path counts as clear."),
        _ => {}
    }
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        ui.spacing_mut().interact_size.y = 14.0;
        ui.style_mut().override_text_style = Some(egui::TextStyle::Small);
        modes(ui, budget);
        ui.add_space(4.0);
        radio_words::budget_lines(budget).into_iter().for_each(|(name, figure)| drop(widgets::fact(ui, name, figure)));
    });
    let radio = rating.radio.iter().map(|radio| format!("{}.", radio_words::radio(radio)));
    let filled_in = radio_words::filled_in(rating).map(|it| format!("Filled in: {it}."));
    widgets::hint(ui, radio.chain(filled_in).chain([NOT_MODELLED.into()]).collect::<Vec<_>>().join(" "));
}

fn modes(ui: &mut Ui, budget: &Budget) {
    let theme = Theme::of(ui);
    let mut row = |cells: [String; 4], ink| {
        ui.columns(4, |columns| {
            for (index, (ui, cell)) in columns.iter_mut().zip(cells).enumerate() {
                let layout = Layout::top_down(if index == 0 { Align::Min } else { Align::Max });
                ui.with_layout(layout, |ui| ui.add(Label::new(RichText::new(cell).color(ink)).extend()));
            }
        });
    };
    row(["Mode", "Mbit/s", "Margin", "Holds for"].map(String::from), theme.weak);
    for mode in &budget.modes {
        let (name, margin) = (mode.modulation.name().into(), format!("{:.1} dB", mode.margin_db));
        let ink = if budget.mode() == Some(mode) { theme.accent } else { theme.text };
        row([name, rounded(mode.mbps, 0), margin, radio_words::availability(mode)], ink);
    }
}
