//! What can take the open project's place, and how it is loaded.

use std::path::PathBuf;

use crate::app::canvas::Scene;
use crate::app::job::Failure;
use crate::formats::samples::Sample;
use crate::formats::{self, ImportReport, Opened};
use crate::network::{Coordinates, Generator, Network};
use crate::project::recovery::{Orphan, Slot};
use crate::project::{Checksum, Project};

pub enum Source {
    Empty(Coordinates),
    File(PathBuf),
    /// What the import dialog made of a file.
    Imported(Box<Opened>, PathBuf),
    Sample(&'static Sample),
    Generated(Generator),
    Recovered(Box<Orphan>),
    /// The window closes.
    Nothing,
}

/// A project that is ready to be shown.
pub struct Loaded {
    pub project: Project,
    pub scene: Scene,
    pub report: ImportReport,
    /// The file that it came from, in any format.
    pub file: Option<PathBuf>,
    pub suggested_k: Option<usize>,
    /// The copy that it was recovered from.
    pub slot: Option<Slot>,
}

impl Loaded {
    pub fn new(project: Project) -> Self {
        Self {
            scene: Scene::new(&project),
            project,
            report: ImportReport::default(),
            file: None,
            suggested_k: None,
            slot: None,
        }
    }

    /// Save writes to `file` only if that is a document.
    pub fn from_file(opened: Opened, file: PathBuf) -> Self {
        let document = (formats::extension(&file) == formats::DOCUMENT_EXTENSION).then(|| file.clone());
        let mut project = Project::new(opened.network, opened.plans, document).imported_from(&file);
        project.on_disk = project.path().and_then(Checksum::of);
        Self { report: opened.report, file: Some(file), ..Self::new(project) }
    }

    pub fn unnamed(network: Network) -> Self {
        Self::new(Project::new(network, Vec::new(), None))
    }
}

impl Source {
    /// It may take seconds.
    pub(super) fn load(self) -> Result<Loaded, Failure> {
        match self {
            Self::Nothing => Ok(Loaded::unnamed(Network::default())),
            Self::Empty(coordinates) => Ok(Loaded::unnamed(Network { coordinates, ..Network::default() })),
            Self::File(path) => Ok(Loaded::from_file(formats::open(&path)?, path)),
            Self::Imported(opened, path) => Ok(Loaded::from_file(*opened, path)),
            Self::Sample(sample) => {
                Ok(Loaded { suggested_k: Some(sample.suggested_k), ..Loaded::unnamed(sample.open().network) })
            }
            Self::Generated(generator) => Ok(Loaded::unnamed(generator.generate()?)),
            Self::Recovered(orphan) => {
                let project = orphan.open()?;
                Ok(Loaded { slot: Some(orphan.slot), ..Loaded::new(project) })
            }
        }
    }
}
