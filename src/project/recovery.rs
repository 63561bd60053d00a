//! Copies of unsaved work, which outlive a crash.
//!
//! Each running window has a folder of its own, and holds a lock on a file in it. The system drops the lock when the
//! process ends in any way, so a copy in a folder that can be locked was left behind.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::{Checksum, Project, Snapshot};
use crate::formats;

const LOCK: &str = "lock";
const COPY: &str = "unsaved.ron";
const ORIGIN: &str = "origin.json";

/// Which document a copy is of.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Origin {
    pub title: String,
    pub path: Option<PathBuf>,
    pub on_disk: Option<Checksum>,
}

/// A locked folder for one copy.
#[derive(Debug)]
pub(crate) struct Slot {
    folder: PathBuf,
    lock: File,
}

/// A copy that no running window owns.
#[derive(Debug)]
pub(crate) struct Orphan {
    pub slot: Slot,
    pub origin: Origin,
    pub written: SystemTime,
}

impl Origin {
    pub fn of(project: &Project) -> Self {
        // JSON cannot hold a path that is not Unicode, and the copy matters more than its origin.
        let path = project.path().filter(|path| path.to_str().is_some());
        Self { title: project.title(), path: path.map(Path::to_owned), on_disk: project.on_disk }
    }
}

impl Slot {
    /// A new one inside `root`.
    pub fn create(root: &Path) -> io::Result<Self> {
        fs::create_dir_all(root)?;
        Self::claim(tempfile::Builder::new().prefix("window-").tempdir_in(root)?.keep())
    }

    fn claim(folder: PathBuf) -> io::Result<Self> {
        let lock = File::create(folder.join(LOCK))?;
        lock.try_lock()?;
        Ok(Self { folder, lock })
    }

    pub fn write(&self, snapshot: &Snapshot, origin: &Origin) -> Result<(), formats::Error> {
        formats::write_atomically(&self.folder.join(ORIGIN), |out| Ok(serde_json::to_writer(out, origin)?))?;
        snapshot.write(&self.folder.join(COPY))
    }

    /// Deletes the copy. If that fails, the worst outcome is a needless offer to recover it.
    pub fn discard(self) {
        let _ = fs::remove_file(self.folder.join(COPY));
        drop(self.lock);
        let _ = fs::remove_dir_all(self.folder);
    }
}

impl Orphan {
    /// Those in `root`, newest first. Each is locked, so that no other window offers it too.
    pub fn find(root: &Path) -> Vec<Self> {
        let adopt = |entry: fs::DirEntry| {
            let written = fs::metadata(entry.path().join(COPY)).ok()?.modified().ok()?;
            let slot = Slot::claim(entry.path()).ok()?;
            let origin = fs::read(slot.folder.join(ORIGIN)).ok().and_then(|json| serde_json::from_slice(&json).ok());
            Some(Self { slot, origin: origin.unwrap_or_default(), written })
        };
        let mut orphans: Vec<Self> = fs::read_dir(root).into_iter().flatten().flatten().filter_map(adopt).collect();
        orphans.sort_by_key(|orphan| std::cmp::Reverse(orphan.written));
        orphans
    }

    /// The copy as an unsaved project, which Save writes to the original document.
    pub fn open(&self) -> Result<Project, formats::Error> {
        let opened = formats::open(&self.slot.folder.join(COPY))?;
        let mut project = Project::new(opened.network, opened.plans, self.origin.path.clone());
        project.mark_unsaved();
        project.on_disk = self.origin.on_disk;
        project.untitled.clone_from(&self.origin.title);
        Ok(project)
    }
}
