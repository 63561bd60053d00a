//! What the window remembers between launches. egui itself keeps the sizes of the window and its panels.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::basemap::TileSource;
use super::canvas::Measure;
use crate::network::prices::Price;
use crate::network::routes::Reach;

const RECENT_FILES: usize = 10;

/// The pages of the bottom panel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Tab {
    Progress,
    Towers,
    Links,
    Demands,
    Analysis,
    Findings,
    Profile,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    pub theme: egui::ThemePreference,
    pub plan_panel: bool,
    pub inspector: bool,
    pub bottom_panel: bool,
    pub tab: Tab,
    pub colour_by: Measure,
    pub size_by: Measure,
    pub labels: bool,
    pub basemap: bool,
    pub tiles: TileSource,
    pub relief: bool,
    /// The server of terrain; empty for the usual one.
    pub terrain_address: String,
    /// The price lists that were last used; empty until then.
    pub link_prices: Vec<Price>,
    pub route_prices: Vec<Price>,
    pub reach: Reach,
    /// The fixed price and the price for each km that were last used along roads.
    pub road_price: Option<[f64; 2]>,
    /// Latest first.
    pub recent: Vec<PathBuf>,
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            theme: egui::ThemePreference::System,
            plan_panel: true,
            inspector: true,
            bottom_panel: true,
            tab: Tab::Progress,
            colour_by: Measure::Status,
            size_by: Measure::Status,
            labels: true,
            basemap: false,
            tiles: TileSource::default(),
            relief: true,
            terrain_address: String::new(),
            link_prices: Vec::new(),
            route_prices: Vec::new(),
            road_price: None,
            reach: Reach::default(),
            recent: Vec::new(),
        }
    }
}

impl Preferences {
    pub fn remember(&mut self, path: &Path) {
        // A path that is not Unicode could not be stored, and would take the other preferences with it.
        let Some(path) = std::path::absolute(path).ok().filter(|path| path.to_str().is_some()) else { return };
        self.recent.retain(|other| *other != path);
        self.recent.insert(0, path);
        self.recent.truncate(RECENT_FILES);
    }
}
