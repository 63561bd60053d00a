//! The open document: a network and its saved plans, with edits, undo and saving.
//!
//! Every change is a [`Change`] given to [`Project::apply`]. Applying one yields its inverse, which is all that the
//! history keeps, so a step costs memory in the size of what it touched.

mod changes;
pub(crate) mod clipboard;
mod demands;
mod disk;
mod draft;
mod edit;
mod field;
mod history;
mod plans;
pub(crate) mod recovery;
mod selection;
mod solved;
#[cfg(test)]
mod tests;
mod update;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub(crate) use disk::{Checksum, plans_in, save_keeping_plans};
pub(crate) use draft::{Adjustment, Draft};
pub(crate) use edit::{Change, Effect, Facts, ShownPlanEdit};
pub(crate) use field::{AUTOMATIC, Field, ROLES, Table, role_name};
use history::History;
pub(crate) use selection::{Item, Selection};
pub(crate) use solved::Solved;

use crate::formats;
use crate::graph::layout;
use crate::network::Network;
use crate::network::projection::{Point, Projection};
use crate::planning::{Question, SavedPlan};

/// Why an edit is refused, in words for the planner.
pub(crate) type Refusal = String;

/// Names one state of something. No two are equal, even across projects, so it can key a cache.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Stamp(u64);

impl Stamp {
    pub fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// When each aspect of a project last changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Revision {
    /// Anything in the network.
    pub network: Stamp,
    /// Anything that a score depends on.
    pub model: Stamp,
    /// What the indices of towers and links mean.
    pub indices: Stamp,
    /// Where towers and links are drawn.
    pub places: Stamp,
}

impl Revision {
    /// That of a network that was just opened.
    pub fn fresh() -> Self {
        let now = Stamp::fresh();
        Self { network: now, model: now, indices: now, places: now }
    }

    /// It changes with anything that the answer to `question` depends on.
    pub fn figures_for(self, question: Question) -> Stamp {
        if question.builds_links() { self.network } else { self.model }
    }
}

/// What a project holds. Only an edit changes it.
#[derive(Debug)]
struct Content {
    /// Shared with background work, and copied only if it is edited while that lasts.
    network: Arc<Network>,
    plans: Vec<SavedPlan>,
    /// Where towers with no position are drawn, by id. It is never saved.
    sketch: HashMap<String, Point>,
}

#[derive(Debug)]
pub(crate) struct Project {
    content: Content,
    history: History,
    revision: Revision,
    projection: Projection,
    points: Vec<Point>,
    /// New ids count on from here, so that a new tower never takes a deleted one's place in a plan.
    most_towers: usize,
    /// The document that Save writes.
    path: Option<PathBuf>,
    /// What that held when it was last read or written.
    pub on_disk: Option<Checksum>,
    saved: Stamp,
    /// The title while it has neither a document nor a name.
    untitled: String,
}

/// A project as it was at one moment, to be written on another thread.
#[derive(Clone, Debug)]
pub(crate) struct Snapshot {
    network: Arc<Network>,
    plans: Vec<SavedPlan>,
    state: Stamp,
}

impl Snapshot {
    pub fn with_plans(mut self, added: Vec<SavedPlan>) -> Self {
        added.into_iter().for_each(|plan| plans::push(&mut self.plans, plan));
        self
    }

    pub fn write(&self, path: &Path) -> Result<(), formats::Error> {
        formats::save(&self.network, &self.plans, path)
    }

    pub fn state(&self) -> Stamp {
        self.state
    }
}

impl Project {
    /// `path` is the document that it came from, if it came from one.
    pub fn new(network: Network, plans: Vec<SavedPlan>, path: Option<PathBuf>) -> Self {
        let (history, mut named) = (History::new(), Vec::new());
        // The window knows a plan by its name, but a program may have saved some with none, or with one twice.
        plans.into_iter().for_each(|plan| plans::push(&mut named, plan));
        let mut project = Self {
            revision: Revision::fresh(),
            projection: Projection::of(&network),
            points: Vec::new(),
            most_towers: network.towers.len(),
            content: Content { network: Arc::new(network), plans: named, sketch: HashMap::new() },
            saved: history.state(),
            untitled: "Untitled".into(),
            history,
            path,
            on_disk: None,
        };
        project.place_towers();
        project
    }

    pub fn network(&self) -> &Arc<Network> {
        &self.content.network
    }

    pub fn plans(&self) -> &[SavedPlan] {
        &self.content.plans
    }

    pub fn revision(&self) -> Revision {
        self.revision
    }

    pub fn projection(&self) -> Projection {
        self.projection
    }

    /// Each tower's place on the map: its position, or else a place in a layout.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Remembers the file of another format that it was read from, for its title.
    pub fn imported_from(self, file: &Path) -> Self {
        let file = std::path::absolute(file).unwrap_or_else(|_| file.into());
        let is_generic = |stem: &std::ffi::OsStr| stem == "towers" || stem == "links";
        let stem = file.file_stem().filter(|stem| !is_generic(stem)).or_else(|| file.parent()?.file_name());
        Self { untitled: stem.map_or(self.untitled, |stem| stem.to_string_lossy().into()), ..self }
    }

    /// Its document's name, or else the network's.
    pub fn title(&self) -> String {
        match (self.path().and_then(Path::file_stem), self.network().name.as_str()) {
            (Some(stem), _) => stem.to_string_lossy().into(),
            (None, "") => self.untitled.clone(),
            (None, name) => name.into(),
        }
    }

    /// It changes whenever the saved form would, and comes back with undo.
    pub fn state(&self) -> Stamp {
        self.history.state()
    }

    pub fn is_unsaved(&self) -> bool {
        self.saved != self.state()
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot { network: self.network().clone(), plans: self.plans().to_vec(), state: self.state() }
    }

    /// Records that the snapshot of this `state` was written to `path`.
    pub fn mark_saved(&mut self, state: Stamp, path: PathBuf, on_disk: Option<Checksum>) {
        (self.saved, self.path, self.on_disk) = (state, Some(path), on_disk);
    }

    /// For work that is in no file yet, such as a recovered document.
    pub fn mark_unsaved(&mut self) {
        self.saved = Stamp::fresh();
    }

    /// Makes one undo step, unless the change is empty.
    pub fn apply(&mut self, change: Change) -> Effect {
        if change.is_empty() {
            return Effect::default();
        }
        let (inverse, effect) = change.apply(&mut self.content);
        self.history.record(inverse, effect.document);
        self.absorb(effect)
    }

    pub fn undo(&mut self) -> Option<Effect> {
        let effect = self.history.undo(&mut self.content)?;
        Some(self.absorb(effect))
    }

    pub fn redo(&mut self) -> Option<Effect> {
        let effect = self.history.redo(&mut self.content)?;
        Some(self.absorb(effect))
    }

    /// What Undo would take back, such as "Move tower".
    pub fn undo_label(&self) -> Option<&str> {
        self.history.undo_label()
    }

    pub fn redo_label(&self) -> Option<&str> {
        self.history.redo_label()
    }

    fn absorb(&mut self, effect: Effect) -> Effect {
        let Revision { network, model, indices, places } = &mut self.revision;
        let aspects =
            [(network, effect.network), (model, effect.model), (indices, effect.indices), (places, effect.places)];
        aspects.into_iter().filter(|aspect| aspect.1).for_each(|(stamp, _)| *stamp = Stamp::fresh());
        self.most_towers = self.most_towers.max(self.network().towers.len());
        if effect.projection {
            self.projection = Projection::of(self.network());
        }
        if effect.places {
            self.place_towers();
        }
        effect
    }

    fn place_towers(&mut self) {
        let Content { network, sketch, .. } = &mut self.content;
        let known = network.towers.iter().map(|tower| match tower.position {
            Some(position) => Some(self.projection.to_map(position)),
            None => sketch.get(&tower.id).copied(),
        });
        let known: Vec<Option<Point>> = known.collect();
        self.points = layout::complete(network, &known);
        let laid_out = (0..known.len()).filter(|&tower| known[tower].is_none());
        sketch.extend(laid_out.map(|tower| (network.towers[tower].id.clone(), self.points[tower])));
    }
}
