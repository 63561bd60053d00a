//! The line of sight along the selected link, or between the two selected towers.

use std::time::Duration;

use egui::Context;

use crate::app::job::{Failure, Job};
use crate::app::state::State;
use crate::estimate::sight::{self, Antenna, Profile, Sight};
use crate::estimate::terrain::Terrain;
use crate::network::Network;
use crate::project::Stamp;

/// A profile over ground that is in the cache comes within this, and so shows with no flicker.
const PATIENCE: Duration = Duration::from_millis(10);

#[derive(Clone, Copy)]
pub(super) struct Ends {
    pub towers: [usize; 2],
    antennas: [Antenna; 2],
    link: Option<usize>,
}

pub(super) struct Judged {
    pub towers: [usize; 2],
    pub profile: Profile,
    pub ghz: f64,
    pub sight: Sight,
}

#[derive(Default)]
pub(super) struct SelectedPath {
    /// The selection, the network and the terrain that the rest is of.
    made_for: Option<[Stamp; 3]>,
    reading: Option<Job<Judged>>,
    pub judged: Option<Result<Judged, Failure>>,
}

pub(super) fn selected_ends(state: &State) -> Option<Ends> {
    let (selection, network) = (state.selection(), state.network());
    let (towers, link) = match (selection.towers.len(), selection.links.len()) {
        // A box around two towers takes the link between them too.
        (2, 0 | 1) => ([*selection.towers.first()?, *selection.towers.last()?], selection.links.first().copied()),
        (0, 1) => selection.links.first().map(|&it| ([network.links[it].from, network.links[it].to], Some(it)))?,
        _ => return None,
    };
    Some(Ends { towers, antennas: Antenna::pair(network, towers)?, link })
}

impl Judged {
    fn new(towers: [usize; 2], profile: Profile, ghz: f64) -> Self {
        Self { towers, sight: profile.sight(ghz), profile, ghz }
    }
}

impl SelectedPath {
    pub fn is_busy(&self) -> bool {
        self.reading.is_some()
    }

    pub fn follow(
        &mut self,
        ctx: &Context,
        network: &Network,
        wanted: Option<((Terrain, Stamp), Ends)>,
        about: [Stamp; 2],
    ) {
        let Some(((terrain, stamp), Ends { towers, antennas, link })) = wanted else { return *self = Self::default() };
        let old = self.made_for.replace([about[0], about[1], stamp]);
        if old != self.made_for {
            let ghz = sight::frequency_of(network, link.map(|link| &network.links[link]));
            let known = self.judged.take().and_then(Result::ok).filter(|_| old.is_some_and(|old| old[2] == stamp));
            self.reading = None;
            if let Some(profile) = known.and_then(|known| known.profile.with_antennas(antennas)) {
                return self.judged = Some(Ok(Judged::new(towers, profile, ghz)));
            }
            let job = Job::spawn(ctx, move || Ok(Judged::new(towers, Profile::new(&terrain, antennas)?, ghz)));
            self.judged = job.wait(PATIENCE);
            self.reading = self.judged.is_none().then_some(job);
        }
        if let Some(judged) = Job::finish(&mut self.reading) {
            self.judged = Some(judged);
        }
    }

    /// Shows a mast at another height, until the selection or the network changes.
    pub fn try_height(&mut self, end: usize, height: f64) {
        let Some(Ok(judged)) = &mut self.judged else { return };
        let mut antennas = judged.profile.antennas();
        (antennas[end].height, antennas[end].is_height_assumed) = (height, false);
        if let Some(profile) = judged.profile.with_antennas(antennas) {
            *judged = Judged::new(judged.towers, profile, judged.ghz);
        }
    }
}
