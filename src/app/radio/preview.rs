//! What the dialog's settings do to a network. It is worked out in the background, and can be cancelled.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use egui::Context;

use crate::app::job::{Failure, Job};
use crate::estimate::terrain::Terrain;
use crate::estimate::{self, Stated, hops, radio};
use crate::network::{Figure, Network, RadioSettings, Role, Rule};
use crate::report::caveats::summary_in_words;
use crate::report::figures::{counted, sentence};
use crate::report::radio_words::{self, Remarks};
use crate::search::Cancel;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Task {
    Rate(Stated),
    Propose(hops::Settings),
}

pub(super) struct Preview {
    /// As it would be, but with the withdrawn links still in it.
    pub network: Network,
    pub withdrawn: Vec<usize>,
    pub summary: String,
    /// What is said once it is applied.
    pub news: String,
    pub remarks: Remarks,
    /// A heading, and a line for each tower that nothing reaches.
    pub unreached: Option<(String, Vec<String>)>,
    /// Whether only new fibre sites can serve all towers.
    pub needs_fibre: bool,
    pub changes_anything: bool,
}

/// Dropping it cancels the work.
pub(super) struct Work {
    pub job: Job<Preview>,
    cancel: Cancel,
    percent: Arc<AtomicU32>,
}

impl Work {
    pub fn start(ctx: &Context, task: Task, settings: RadioSettings, old: Arc<Network>, terrain: Terrain) -> Self {
        let (cancel, percent) = (Cancel::default(), Arc::new(AtomicU32::new(0)));
        let (stop, done, window) = (cancel.clone(), percent.clone(), ctx.clone());
        let progress = move |share: f64| {
            if done.fetch_max((100.0 * share) as u32, Ordering::Relaxed) < (100.0 * share) as u32 {
                window.request_repaint();
            }
        };
        let work = move || {
            let mut network = Network::clone(&old);
            network.estimates.radio = settings;
            let preview = match task {
                Task::Rate(stated) => rate(network, stated, &terrain)?,
                Task::Propose(wanted) => {
                    let proposal = hops::propose(&network, &terrain, &wanted, &stop, &progress)?;
                    offer(network, proposal, wanted.within_km)
                }
            };
            Ok(Preview { changes_anything: preview.network != *old || !preview.withdrawn.is_empty(), ..preview })
        };
        Self { job: Job::spawn(ctx, work), cancel, percent }
    }

    pub fn share(&self) -> f64 {
        f64::from(self.percent.load(Ordering::Relaxed)) / 100.0
    }

    pub fn cancel(&self) {
        self.cancel.cancel();
    }
}

impl Drop for Work {
    fn drop(&mut self) {
        self.cancel();
    }
}

fn rate(mut network: Network, stated: Stated, terrain: &Terrain) -> Result<Preview, Failure> {
    let summary = estimate::apply_over(&mut network, Rule::Radios, stated, terrain)?;
    let summary = summary_in_words(summary, Figure::Capacity, &network);
    let remarks = Remarks::on(&network, &radio::rate_links(&network, terrain)?);
    let (withdrawn, unreached, needs_fibre, changes_anything) = Default::default();
    Ok(Preview {
        network,
        withdrawn,
        news: summary.clone(),
        summary,
        remarks,
        unreached,
        needs_fibre,
        changes_anything,
    })
}

fn offer(mut network: Network, mut proposal: hops::Proposal, within_km: f64) -> Preview {
    let withdrawn = std::mem::take(&mut proposal.withdrawn);
    proposal.apply_to(&mut network);
    let line =
        |it: &hops::Unreached| format!("{}: {}", network.towers[it.tower].label(), radio_words::remedy(&network, it));
    let heading = sentence(&radio_words::unreached_heading(&network, &proposal.unreached));
    let unreached = (!proposal.unreached.is_empty()).then(|| (heading, proposal.unreached.iter().map(line).collect()));
    // Where roads are on offer, trenches reach what hops do not.
    let is_cut_off = unreached.is_some() && network.road_routes_m().is_none();
    let needs_fibre = is_cut_off || network.towers.iter().all(|tower| tower.role != Role::Existing);
    let (hops, upgrades) = (counted(proposal.hops, "hop"), counted(proposal.upgrades, "upgrade"));
    let next = if needs_fibre {
        "Run chooses among them, and adds fibre sites where needed."
    } else {
        "Run chooses among them."
    };
    Preview {
        summary: format!("{}.", sentence(&radio_words::offer(&proposal, within_km))),
        news: format!(
            "On offer: {hops}{}. {next}",
            if proposal.upgrades > 0 { format!(" and {upgrades}") } else { String::new() }
        ),
        remarks: Remarks { warnings: Vec::from_iter(radio_words::assumed_heights(&network)), ..Remarks::default() },
        network,
        withdrawn,
        unreached,
        needs_fibre,
        changes_anything: false,
    }
}
