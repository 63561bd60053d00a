//! The flags that name a network and say how to read it.

use std::path::PathBuf;

use super::{Failure, output};
use crate::formats::{self, Opened};

#[derive(Debug, clap::Args)]
pub(super) struct InputArgs {
    /// A network file, or a folder with towers.csv and links.csv
    pub network: PathBuf,
}

impl InputArgs {
    /// Reads the network, and prints its warnings.
    pub fn open(&self) -> Result<Opened, Failure> {
        let opened = self.open_quietly()?;
        opened.report.warnings().for_each(|note| output::remark("warning", note));
        Ok(opened)
    }

    pub fn open_quietly(&self) -> Result<Opened, Failure> {
        Ok(formats::open(&self.network)?)
    }
}
