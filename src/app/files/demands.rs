//! Demands that come in from the background: from a file, or from the backbone's gravity model.

use std::path::PathBuf;

use egui::Context;

use crate::app::App;
use crate::app::command::Command;
use crate::app::job::Job;
use crate::app::preferences::{Preferences, Tab};
use crate::app::state::Notice;
use crate::formats;
use crate::hierarchy::{Brief, Problem};
use crate::network::Demand;
use crate::report::figures;

impl App {
    pub(super) fn read_demands(&mut self, ctx: &Context, path: PathBuf) {
        let network = self.state.network().clone();
        let read = move || Ok(("Import demands", formats::read_demands(&path, &network)?));
        self.files.demands = Some(Job::spawn(ctx, read));
    }

    pub(in crate::app) fn assume_demands(&mut self, ctx: &Context) {
        let network = self.state.network().clone();
        let assume = move || {
            let problem = Problem::new(network.clone(), Brief::default(), None)?;
            let id = |tower: usize| &network.towers[tower].id;
            let demands = problem.demands().map(|(from, to, traffic)| Demand::new(id(from), id(to), traffic));
            Ok(("List assumed demands", demands.collect()))
        };
        self.files.demands = Some(Job::spawn(ctx, assume));
    }

    pub(super) fn refresh_demands(&mut self, ctx: &Context) {
        match Job::finish(&mut self.files.demands) {
            Some(Ok((label, demands))) => {
                let news = Notice::news(format!("The network now has {}.", figures::counted(demands.len(), "demand")));
                let change = self.state.project.replace_demands(label, demands);
                let shown = Preferences { tab: Tab::Demands, bottom_panel: true, ..self.state.preferences.clone() };
                self.apply_all(ctx, vec![Command::Edit(change), Command::Prefer(shown), Command::Notify(news)]);
            }
            Some(Err(cause)) => self.files.failure = Some(("The demands are unchanged", cause)),
            None => {}
        }
    }
}
