//! Writing over a document without losing what it holds.

use std::fs;
use std::hash::{DefaultHasher, Hasher};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::plans::{push, stem};
use crate::formats;
use crate::network::Network;
use crate::planning::SavedPlan;

/// A hash of a file's content. Its time of change would miss a quick edit, and take a touch for one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Checksum(u64);

impl Checksum {
    /// `None` if there is no file to read.
    pub fn of(path: &Path) -> Option<Self> {
        let mut hasher = DefaultHasher::new();
        hasher.write(&content(path)?);
        Some(Self(hasher.finish()))
    }
}

/// Reading a pipe or a device could wait for ever.
fn content(path: &Path) -> Option<Vec<u8>> {
    path.is_file().then(|| fs::read(path).ok())?
}

/// The plans that writing a document at `path` must keep.
pub(crate) fn plans_in(path: &Path) -> Result<Vec<SavedPlan>, formats::Error> {
    if !content(path).is_some_and(|bytes| String::from_utf8_lossy(&bytes).contains("plans")) {
        return Ok(Vec::new());
    }
    formats::open(path).map(|opened| opened.plans).map_err(|mut error| {
        error.cause += ". It may hold plans, so it was left as it is; write to another file, or delete this one";
        error
    })
}

/// Writes a document with the plans that it holds already, and those of `plans` that it lacks. Returns all its plans,
/// and how many of them are not among `plans`.
pub(crate) fn save_keeping_plans(
    network: &Network,
    plans: &[SavedPlan],
    path: &Path,
) -> Result<(Vec<SavedPlan>, usize), formats::Error> {
    let mut all = plans_in(path)?;
    let bare = |plan: &SavedPlan| SavedPlan { name: stem(&plan.name).into(), chosen: false, ..plan.clone() };
    let mut others: Vec<SavedPlan> = all.iter().map(bare).collect();
    for plan in plans {
        match others.iter().position(|other| *other == bare(plan)) {
            Some(index) => drop(others.swap_remove(index)),
            None => push(&mut all, plan.clone()),
        }
    }
    formats::save(network, &all, path).map(|()| (all, others.len()))
}
