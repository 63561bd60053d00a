//! A tower or a link in a few lines: its name first. A line may be empty.

use crate::app::state::State;
use crate::network::{Bandwidth, Role};
use crate::project::role_name;
use crate::report::figures;
use crate::report::style::Symbol;

pub fn describe_tower(state: &State, index: usize) -> [String; 4] {
    let (network, tower) = (state.network(), &state.network().towers[index]);
    let status = state.plan_on_canvas().map(|solved| match (solved.symbols[index], solved.causes[index]) {
        _ if let Some(backbone) = solved.backbone() => match backbone.group_of(index) {
            None => "Not in the backbone".into(),
            Some(group) if group.concentrator == index => {
                format!("Concentrator of {}", figures::counted(group.members.len(), "site"))
            }
            Some(group) => format!("In the group of {}", network.towers[group.concentrator].label()),
        },
        (Symbol::Plain, _) => String::new(),
        (symbol, None) => symbol.label().into(),
        (symbol, Some(cause)) => format!("{}: {}", symbol.label(), cause.label().to_lowercase()),
    });
    let price = match tower.role {
        Role::Candidate => format!("Fibre costs {}", figures::money(tower.cost, &network.currency)),
        Role::Existing | Role::Junction => String::new(),
        role => role_name(role).into(),
    };
    [tower.label().into(), status.unwrap_or_default(), format!("Load {}", figures::traffic(tower.load.mbps())), price]
}

pub fn describe_link(state: &State, index: usize) -> [String; 4] {
    let (network, link) = (state.network(), &state.network().links[index]);
    let solved = state.plan_on_canvas().filter(|solved| solved.backbone().is_none());
    let flow = solved.map(|solved| solved.flow[index]);
    let bought = solved.and_then(|solved| solved.purchases()?.option_on(index));
    let capacity = solved.map_or(link.capacity, |solved| solved.network.original().links[index].capacity);
    let [from, to] = [link.from, link.to].map(|end| network.towers[end].label());
    let name = match flow.unwrap_or_default().kbps() {
        0 => format!("{from} – {to}"),
        1.. => format!("{from} → {to}"),
        _ => format!("{to} → {from}"),
    };
    let carried = flow.and_then(|flow| {
        let share = flow.abs().share_of(capacity)?;
        let share = if capacity < Bandwidth::MAX { format!(" ({})", figures::percent(share)) } else { String::new() };
        let bought = bought.map(|option| {
            let added = option.added.map_or("unlimited capacity".into(), |added| figures::traffic(added.mbps()));
            format!("\nThe plan adds {added} for {}", figures::money(option.price, &network.currency))
        });
        let goal = match flow.kbps() {
            0 => String::new(),
            1.. => format!(" to {to}"),
            _ => format!(" to {from}"),
        };
        Some(format!("Carries {}{share}{goal}{}", figures::traffic(flow.abs().mbps()), bought.unwrap_or_default()))
    });
    let length = network.link_length_m(link).map(|metres| format!("Length {}", figures::length(metres)));
    let capacity = format!("Capacity {}", figures::traffic(link.capacity.mbps()));
    let cheapest = link.options.iter().map(|option| option.price).reduce(f64::min);
    let capacity = match cheapest.map(|price| figures::money(price, &network.currency)) {
        Some(price) if link.capacity.kbps() == 0 => format!("Not built; from {price}"),
        Some(price) => format!("{capacity}; more from {price}"),
        None => capacity,
    };
    [name, carried.unwrap_or_default(), capacity, length.unwrap_or_default()]
}
