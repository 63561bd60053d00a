//! What panels ask for. They change nothing themselves: [`super::apply`] does.

use std::path::PathBuf;

use egui::{Button, Context, Key, KeyboardShortcut, Modifiers, Response, Ui};

use super::analysis::Request;
use super::compare::Choice;
use super::estimates::Topic;
use super::files::{Purpose, Source};
use super::planner::Setup;
use super::plans::Verb;
use super::preferences::Preferences;
use super::state::{Notice, State, Tool};
use crate::network::projection::Point;
use crate::network::{Figure, Role};
use crate::planning::SavedPlan;
use crate::project::{Change, Item, Refusal, Selection};

pub type Commands = Vec<Command>;

pub enum Command {
    Do(Action),
    /// One undo step. What it adds becomes the selection.
    Edit(Change),
    Select(Selection),
    /// Selects it, and flies there.
    Reveal(Item),
    AddTower(Point),
    /// Gives towers fibre in the shown plan, or takes it away if all of them have it.
    SwitchFibre(Vec<usize>),
    /// Text from the clipboard, for the canvas.
    Paste(String),
    SetUp(Setup),
    ShowPlan(SavedPlan),
    Analyse(Request),
    Terrain(super::terrain::Request),
    /// Does something with the kept plan of this name.
    Plan(Verb, String),
    Queue(Vec<Setup>),
    /// Changes what is compared, or ends the comparison.
    Compare(Option<Choice>),
    /// A file that the user chose, dropped or named.
    Open(PathBuf),
    /// A file that was picked for the import dialog.
    Import(Purpose, PathBuf),
    /// Puts something else in the window, once any unsaved work is dealt with.
    Replace(Source),
    Prefer(Preferences),
    Notify(Notice),
}

impl From<Result<Change, Refusal>> for Command {
    fn from(change: Result<Change, Refusal>) -> Self {
        change.map_or_else(|refusal| Self::Notify(Notice::problem(refusal)), Self::Edit)
    }
}

/// A command that needs no more than its name: what menus, buttons and shortcuts offer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    New,
    Open,
    Import,
    Update,
    Generate,
    Save,
    SaveAs,
    ExportNetwork,
    ExportPlan,
    Quit,
    Undo,
    Redo,
    Cut,
    Copy,
    Paste,
    Duplicate,
    Delete,
    SelectAll,
    Deselect,
    Find,
    AddTower,
    LinkTowers,
    SwitchFibre,
    Estimate(Topic),
    ChooseFibreMap,
    Terrain,
    AddTerrainFile,
    AddTerrainFolder,
    ApplyPriceList,
    ProposeRoutes,
    Roads,
    ChooseRoads,
    ProposeHops,
    RateLinks,
    AddRadios,
    ImportDemands,
    Quotes,
    ImportQuotes,
    AssumeDemands,
    Mark(Role),
    Use(Tool),
    Run,
    Stop,
    KeepPlan,
    AddPlan,
    QueueRuns,
    CompareFibreAndRadio,
    Compare,
    ExportComparison,
    Fit,
    FitSelection,
    ZoomIn,
    ZoomOut,
    Basemap,
    Shortcuts,
    About,
}

/// One row of the table.
pub struct Entry {
    pub action: Action,
    pub label: &'static str,
    pub shortcut: Option<KeyboardShortcut>,
    pub tooltip: &'static str,
}

const fn entry(
    action: Action,
    label: &'static str,
    shortcut: Option<KeyboardShortcut>,
    tooltip: &'static str,
) -> Entry {
    Entry { action, label, shortcut, tooltip }
}

const fn key(key: Key) -> Option<KeyboardShortcut> {
    Some(KeyboardShortcut::new(Modifiers::NONE, key))
}

const fn ctrl(key: Key) -> Option<KeyboardShortcut> {
    Some(KeyboardShortcut::new(Modifiers::COMMAND, key))
}

const fn ctrl_shift(key: Key) -> Option<KeyboardShortcut> {
    Some(KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), key))
}

#[rustfmt::skip]
pub static ACTIONS: &[Entry] = &[
    entry(Action::New, "New", ctrl(Key::N), "Start an empty network."),
    entry(Action::Open, "Open…", ctrl(Key::O), "Open a document, or a network in another format."),
    entry(Action::Import, "Import…", ctrl(Key::I), "Open a table or a map, and say what its columns mean."),
    entry(Action::Update, "Update from a file…", None, "Lay a file's figures over this network, by id."),
    entry(Action::Generate, "Generate…", None, "Make a synthetic network."),
    entry(Action::Save, "Save", ctrl(Key::S), "Save the network and every plan in the list."),
    entry(Action::SaveAs, "Save as…", ctrl_shift(Key::S), "Save the network and its plans in another document."),
    entry(Action::ExportNetwork, "Export network…", None, "Write the towers and links for another program."),
    entry(Action::ExportPlan, "Export plan…", ctrl(Key::E), "Write the shown plan for other people or programs."),
    entry(Action::Quit, "Quit", ctrl(Key::Q), "Close the window."),
    entry(Action::Undo, "Undo", ctrl(Key::Z), "Take back the last edit."),
    entry(Action::Redo, "Redo", ctrl_shift(Key::Z), "Make an undone edit again."),
    entry(Action::Cut, "Cut", ctrl(Key::X), "Copy the selection, and delete it."),
    entry(Action::Copy, "Copy", ctrl(Key::C), "Copy the selection, as text that a spreadsheet reads too."),
    entry(Action::Paste, "Paste", ctrl(Key::V), "Add the copied towers and links."),
    entry(Action::Duplicate, "Duplicate", ctrl(Key::D), "Add a copy of the selection beside it."),
    entry(Action::Delete, "Delete", key(Key::Delete), "Delete the selection. A tower takes its links and demands with it."),
    entry(Action::SelectAll, "Select all", ctrl(Key::A), "Select every tower and link."),
    entry(Action::Deselect, "Select nothing", key(Key::Escape), "Clear the selection, and put the tool down."),
    entry(Action::Find, "Find a tower", ctrl(Key::F), "Search by id or name, and fly there."),
    entry(Action::AddTower, "Add a tower", ctrl(Key::T), "Add a tower at the pointer, or in the middle of the map."),
    entry(Action::LinkTowers, "Link the two towers", ctrl(Key::L), "Add a link between the two selected towers."),
    entry(Action::SwitchFibre, "Give or take fibre", ctrl(Key::G), "Try the shown plan with or without fibre here."),
    entry(Action::Estimate(Topic::Fibre), "Mark today's fibre…", None, "Say which towers have fibre today, or where else it can be had."),
    entry(Action::Estimate(Topic::Figure(Figure::Load)), "Estimate loads…", None, "A load is a tower's peak traffic."),
    entry(Action::Estimate(Topic::Figure(Figure::Capacity)), "Estimate capacities…", None, "A capacity is the most that a link carries."),
    entry(Action::Estimate(Topic::Figure(Figure::Cost)), "Estimate prices…", None, "A tower's cost is the price of bringing fibre to it."),
    entry(Action::Estimate(Topic::Figure(Figure::Prize)), "Estimate prizes…", None, "A prize is what a tower earns as a customer."),
    entry(Action::Estimate(Topic::Refresh), "Refresh estimates…", None, "Make the estimates again by their rules. Stated figures stay."),
    entry(Action::ChooseFibreMap, "Choose…", None, "Choose a file of points and lines, such as KML, GeoJSON or a shapefile."),
    entry(Action::Terrain, "Terrain…", None, "Add or fetch the ground's heights, for the line of sight. It needs longitudes and latitudes."),
    entry(Action::AddTerrainFile, "Add a file…", None, "Choose a .hgt tile, which may be packed, or a GeoTIFF."),
    entry(Action::AddTerrainFolder, "Add a folder…", None, "Use all the terrain in a folder."),
    entry(Action::ApplyPriceList, "Apply price list…", None, "Say what more capacity costs on links, by their length."),
    entry(Action::ProposeRoutes, "Propose routes…", None, "Add fibre routes that could be dug between near towers."),
    entry(Action::Roads, "Roads…", None, "Price fibre along real roads, and offer them as routes. It needs towers with positions."),
    entry(Action::ChooseRoads, "Choose a file…", None, "Choose an extract of OpenStreetMap, or a map with roads as lines."),
    entry(Action::ProposeHops, "Propose hops…", None, "Offer radio hops between towers in sight, and larger radios on links. A hop carries nothing until a plan buys it."),
    entry(Action::RateLinks, "Rate links from their radios…", None, "Estimate each link's capacity from its length, and from its frequency, channel and dishes."),
    entry(Action::AddRadios, "Add radios from a file…", None, "Choose a table with a name, a frequency and a price for each radio, and any of its other figures."),
    entry(Action::Quotes, "Quotes…", None, "Give a backbone prices for single pairs of sites, trunks that exist, and barred pairs."),
    entry(Action::ImportQuotes, "Import quotes…", None, "Replace the quotes by those of a table: from, to, level, status, setup, flow."),
    entry(Action::ImportDemands, "Import demands…", None, "Replace the demands by those of a table: from, to, demand."),
    entry(Action::AssumeDemands, "List the assumed demands", None, "Make them the network's own, to edit. They then no longer follow the loads."),
    entry(Action::Mark(Role::Candidate), "Mark as candidate", None, "A plan may give it fibre."),
    entry(Action::Mark(Role::Existing), "Mark as existing fibre", None, "It has fibre already."),
    entry(Action::Mark(Role::Required), "Mark as required", None, "Every plan must give it fibre."),
    entry(Action::Mark(Role::Forbidden), "Mark as forbidden", None, "No plan may give it fibre."),
    entry(Action::Use(Tool::Select), "Select", key(Key::V), "Click to select. Drag a tower to move it, or the map to pan."),
    entry(Action::Use(Tool::Box), "Box", key(Key::B), "Drag a box around towers to select them."),
    entry(Action::Use(Tool::Tower), "Tower", key(Key::T), "Click the map to add a tower."),
    entry(Action::Use(Tool::Link), "Link", key(Key::L), "Drag from one tower to another, or click both, to link them."),
    entry(Action::Use(Tool::Fibre), "Fibre", key(Key::F), "Click a tower to give it fibre, or to take it away."),
    entry(Action::Run, "Run", ctrl(Key::Enter), "Look for the best plan."),
    entry(Action::Stop, "Stop", ctrl(Key::Period), "End the run, and keep its best plan."),
    entry(Action::KeepPlan, "Keep plan", ctrl(Key::K), "Keep the shown plan in the document."),
    entry(Action::AddPlan, "Add a plan from JSON…", None, "Keep a plan that was exported, or made on the command line."),
    entry(Action::QueueRuns, "Queue runs…", None, "Run several algorithms or numbers of sites, and keep each plan."),
    entry(Action::CompareFibreAndRadio, "Compare all three", None, "Solve with fibre only, with radio only and with both, and set the plans side by side."),
    entry(Action::Compare, "Compare", ctrl(Key::M), "Set kept plans side by side. The shown plan is kept first."),
    entry(Action::ExportComparison, "Export comparison…", None, "Write these plans as one report or workbook."),
    entry(Action::Fit, "Fit the network", key(Key::Home), "Show the whole network."),
    entry(Action::FitSelection, "Fit the selection", key(Key::Z), "Fly to the selection."),
    entry(Action::ZoomIn, "Zoom in", key(Key::Plus), "Show less of the map, larger."),
    entry(Action::ZoomOut, "Zoom out", key(Key::Minus), "Show more of the map."),
    entry(Action::Basemap, "Basemap…", None, "Show map tiles under a network that has longitudes and latitudes."),
    entry(Action::Shortcuts, "Shortcuts", key(Key::F1), "List the keys and gestures."),
    entry(Action::About, "About Backhaul", None, "The version, the licence and the credits."),
];

/// Other keys that people expect.
static ALIASES: &[(Action, Option<KeyboardShortcut>)] = &[
    (Action::Redo, ctrl(Key::Y)),
    (Action::Delete, key(Key::Backspace)),
    (Action::Run, key(Key::F5)),
    (Action::ZoomIn, key(Key::Equals)),
];

impl Action {
    pub fn entry(self) -> &'static Entry {
        ACTIONS.iter().find(|entry| entry.action == self).expect("every action that is offered has a row")
    }

    pub fn is_enabled(self, state: &State) -> bool {
        let selection = state.selection();
        match self {
            Self::Undo => state.project.undo_label().is_some(),
            Self::Redo => state.project.redo_label().is_some(),
            Self::Cut | Self::Copy | Self::Duplicate | Self::Delete | Self::FitSelection => !selection.is_empty(),
            Self::SwitchFibre | Self::Mark(_) => !selection.towers.is_empty(),
            Self::LinkTowers => selection.towers.len() == 2,
            Self::Estimate(Topic::Refresh) => !state.network().estimates.rules().is_empty(),
            Self::Estimate(Topic::Figure(figure)) => figure.owners(state.network()).next().is_some(),
            Self::Estimate(Topic::Fibre) => !state.network().towers.is_empty(),
            Self::Terrain | Self::AddTerrainFile | Self::AddTerrainFolder => super::terrain::may_have_terrain(state),
            Self::Quotes | Self::ImportQuotes => state.network().towers.len() > 1,
            Self::Roads => super::roads::may_have_roads(state),
            Self::ApplyPriceList | Self::RateLinks => !state.network().links.is_empty(),
            Self::ProposeRoutes | Self::ProposeHops | Self::ImportDemands => state.network().towers.len() > 1,
            Self::AssumeDemands => Self::ImportDemands.is_enabled(state) && state.network().demands.is_empty(),
            Self::Run => !state.planner.is_running() && !state.network().towers.is_empty(),
            Self::Stop => state.planner.is_running(),
            Self::KeepPlan => state.planner.has_unkept_plan(&state.project),
            Self::QueueRuns => Self::Run.is_enabled(state) && !state.queue.is_busy(),
            Self::CompareFibreAndRadio => Self::QueueRuns.is_enabled(state) && state.review().offers_fibre_and_radio,
            Self::Compare => {
                !state.planner.is_running() && (!state.project.plans().is_empty() || Self::KeepPlan.is_enabled(state))
            }
            Self::ExportComparison => state.comparing.as_ref().is_some_and(|it| it.finished(&state.project).is_some()),
            Self::ExportPlan => state.current_plan().is_some() && !state.network().towers.is_empty(),
            _ => true,
        }
    }

    /// What it does, and its shortcut.
    pub fn tooltip(self, ctx: &Context) -> String {
        let Entry { tooltip, shortcut, .. } = self.entry();
        shortcut.map_or((*tooltip).into(), |shortcut| format!("{tooltip}  ({})", ctx.format_shortcut(&shortcut)))
    }

    /// Gives a widget this action's tooltip, and does the action when it is clicked.
    pub fn attach(self, response: Response, commands: &mut Commands) {
        if response.clicked() {
            commands.push(Command::Do(self));
        }
        let explain = |ui: &mut Ui| drop(ui.label(self.tooltip(ui)));
        response.on_hover_ui(explain).on_disabled_hover_ui(explain);
    }

    pub fn button(self, ui: &mut Ui, state: &State, commands: &mut Commands) {
        self.attach(ui.add_enabled(self.is_enabled(state), Button::new(self.entry().label)), commands);
    }

    pub fn menu_item(self, ui: &mut Ui, state: &State, commands: &mut Commands) {
        let entry = self.entry();
        let step = match self {
            Self::Undo => state.project.undo_label(),
            Self::Redo => state.project.redo_label(),
            _ => None,
        };
        let label = step.map_or(entry.label.into(), |step| format!("{} {}", entry.label, step.to_lowercase()));
        let keys = entry.shortcut.map(|shortcut| ui.format_shortcut(&shortcut)).unwrap_or_default();
        let response = ui.add_enabled(self.is_enabled(state), Button::new(&label).shortcut_text(keys));
        self.attach(response.accessible_name(label), commands);
    }

    /// Whether it makes sense while plans are compared. Any other action goes back to the editor.
    pub fn keeps_comparison(self) -> bool {
        use Action::{About, Basemap, Compare, Fit, Open, Quit, Redo, Save, SaveAs, Shortcuts, Undo, ZoomIn, ZoomOut};
        matches!(self, Open | Save | SaveAs | Quit | Undo | Redo | Compare | Fit | ZoomIn | ZoomOut)
            || matches!(
                self,
                Self::ExportPlan | Self::ExportComparison | Self::ExportNetwork | Basemap | Shortcuts | About
            )
    }

    /// Whether its shortcut counts even in a text field, which has its own use for the others.
    fn works_while_typing(self) -> bool {
        matches!(
            self,
            Self::New | Self::Open | Self::Save | Self::SaveAs | Self::Quit | Self::Run | Self::Stop | Self::Find
        )
    }
}

/// The commands that this frame's keys ask for, of those that no widget has taken.
pub fn from_keys(ctx: &Context, is_typing: bool) -> Commands {
    let command = |event: &egui::Event| match *event {
        egui::Event::Copy if !is_typing => Some(Command::Do(Action::Copy)),
        egui::Event::Cut if !is_typing => Some(Command::Do(Action::Cut)),
        egui::Event::Paste(ref text) if !is_typing => Some(Command::Paste(text.clone())),
        egui::Event::Key { key, pressed: true, mut modifiers, .. } => {
            // Many keyboards need Shift for these.
            modifiers.shift &= !matches!(key, Key::Plus | Key::Equals);
            let is_pressed =
                |keys: KeyboardShortcut| keys.logical_key == key && modifiers.matches_exact(keys.modifiers);
            let mut all = ACTIONS.iter().map(|entry| (entry.action, entry.shortcut)).chain(ALIASES.iter().copied());
            let (action, _) = all.find(|(_, keys)| keys.is_some_and(is_pressed))?;
            (!is_typing || action.works_while_typing()).then_some(Command::Do(action))
        }
        _ => None,
    };
    ctx.input(|input| input.events.iter().filter_map(command).collect())
}
