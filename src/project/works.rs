//! Between works, which hold indices, and their saved form, which holds ids.

use std::collections::HashMap;
use std::sync::Arc;

use crate::expansion::{self, Purchase};
use crate::hierarchy::{self, Blueprint, Group, Site};
use crate::network::{Bandwidth, LinkOption, Network, Role};
use crate::planning::{SavedPurchase, SavedWorks};
use crate::report::figures::counted;
use crate::report::questions::some_of;
use crate::report::works::{Backbone, Purchases, Works};

/// For each pair of towers, the links between them, in order.
fn parallels(network: &Network) -> HashMap<[usize; 2], Vec<usize>> {
    let mut parallels: HashMap<_, Vec<_>> = HashMap::new();
    for (index, link) in network.links.iter().enumerate() {
        parallels.entry(pair(link.from, link.to)).or_default().push(index);
    }
    parallels
}

fn pair(from: usize, to: usize) -> [usize; 2] {
    [from.min(to), from.max(to)]
}

pub(super) fn save(works: &Works) -> SavedWorks {
    let network = works.network();
    let id = |&tower: &usize| network.towers[tower].id.clone();
    match works {
        Works::Links(it) => {
            let parallels = parallels(network);
            let saved = |&purchase: &Purchase| {
                let link = &network.links[purchase.link];
                let parallel = parallels[&pair(link.from, link.to)].partition_point(|&other| other < purchase.link);
                SavedPurchase { ends: [id(&link.from), id(&link.to)], parallel, added: it.option(purchase).added }
            };
            let customers = it.plan.customers.iter().filter(|_| it.chooses_customers()).map(id).collect();
            SavedWorks { bought: it.plan.bought.iter().map(saved).collect(), customers, ..SavedWorks::default() }
        }
        Works::Backbone(Backbone { problem, design }) => {
            let Blueprint { groups, trunks, detours } = design.blueprint();
            let led = |Group { concentrator, members, .. }: &Group| {
                [concentrator].into_iter().chain(members.iter().filter(|&it| it != concentrator)).map(id).collect()
            };
            let own_load = |site: &Site| site.traffic == network.towers[site.tower].offered_load();
            let towers = network.towers.iter().filter(|tower| tower.role != Role::Junction).count();
            let is_all = problem.sites().len() == towers && problem.sites().iter().all(own_load);
            SavedWorks {
                sites: (!is_all).then(|| problem.sites().iter().map(|site| (id(&site.tower), site.traffic)).collect()),
                groups: groups.iter().map(led).collect(),
                trunks: trunks.iter().map(|(from, to)| [id(from), id(to)]).collect(),
                detours: detours.iter().map(|path| path.iter().map(id).collect()).collect(),
                among_trees: design.among_trees,
                ..SavedWorks::default()
            }
        }
    }
}

/// The saved purchases that `network` still offers, and a sentence for each way in which that differs.
pub(super) fn restore_purchases(
    saved: &SavedWorks,
    (brief, sinks): (expansion::Brief, &[usize]),
    network: Arc<Network>,
) -> Result<(Works, Vec<String>), expansion::Error> {
    let (indices, parallels) = (network.tower_indices(), parallels(&network));
    let (mut bought, mut gone) = (Vec::new(), Vec::new());
    for SavedPurchase { ends, parallel, added } in &saved.bought {
        let find = || {
            let [from, to] = [indices.get(ends[0].as_str())?, indices.get(ends[1].as_str())?];
            let link = *parallels.get(&pair(*from, *to))?.get(*parallel)?;
            Some(Purchase { link, option: nearest_option(&network.original().links[link].options, *added)? })
        };
        match find() {
            Some(purchase) => bought.push(purchase),
            None => gone.push(ends.join(" – ")),
        }
    }
    bought.sort_by_key(|purchase| purchase.link);
    bought.dedup_by_key(|purchase| purchase.link);
    let customers: Vec<usize> = saved.customers.iter().filter_map(|id| indices.get(id.as_str()).copied()).collect();
    let problem = Arc::new(expansion::Problem::lenient(network.clone(), brief)?);
    let plan = Arc::new(problem.evaluate(&bought, sinks, &customers)?);
    let note =
        (!gone.is_empty()).then(|| format!("Left out, since no longer on offer: {}.", some_of(5, gone.into_iter())));
    Ok((Works::Links(Purchases { problem, plan }), note.into_iter().collect()))
}

/// The cheapest option that adds just this, or else the cheapest that adds more.
fn nearest_option(options: &[LinkOption], added: Option<Bandwidth>) -> Option<usize> {
    let size = |added: Option<Bandwidth>| added.map_or(i64::MAX, Bandwidth::kbps);
    let enough = (0..options.len()).filter(|&option| size(options[option].added) >= size(added));
    enough.min_by(|&a, &b| {
        let differs = |option: usize| options[option].added != added;
        differs(a).cmp(&differs(b)).then(options[a].price.total_cmp(&options[b].price))
    })
}

/// The listed sites that `network` still has.
pub(crate) fn sites_in(network: &Network, listed: &[(String, Bandwidth)]) -> Vec<Site> {
    let indices = network.tower_indices();
    listed
        .iter()
        .filter_map(|(id, traffic)| Some(Site { tower: *indices.get(id.as_str())?, traffic: *traffic }))
        .collect()
}

/// The saved design on the sites that `network` still has, and a sentence if it no longer holds its traffic.
pub(super) fn restore_backbone(
    saved: &SavedWorks,
    brief: hierarchy::Brief,
    network: Arc<Network>,
) -> Result<(Works, Vec<String>), hierarchy::Error> {
    let indices = network.tower_indices();
    let index = |id: &String| indices.get(id.as_str()).copied();
    let group = |ids: &Vec<String>| {
        // `restore` replaces a concentrator that is no site.
        let concentrator = ids.first().and_then(index).unwrap_or(usize::MAX);
        Group { concentrator, members: ids.iter().filter_map(index).collect() }
    };
    let blueprint = Blueprint {
        groups: saved.groups.iter().map(group).collect(),
        trunks: saved.trunks.iter().filter_map(|[from, to]| index(from).zip(index(to))).collect(),
        detours: saved.detours.iter().filter_map(|path| path.iter().map(index).collect()).collect(),
    };
    let sites = saved.sites.as_deref().map(|listed| sites_in(&network, listed));
    let problem = Arc::new(hierarchy::Problem::new(network.clone(), brief, sites.as_deref())?);
    let mut design = problem.restore(&blueprint)?;
    design.among_trees = saved.among_trees;
    let overloaded = design.trunks.iter().filter(|trunk| trunk.load > problem.capacity(trunk.level)).count();
    let note =
        (overloaded > 0).then(|| format!("The traffic is now over the capacity of {}.", counted(overloaded, "trunk")));
    Ok((Works::Backbone(Backbone { problem, design: Arc::new(design) }), note.into_iter().collect()))
}
