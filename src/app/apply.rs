//! The one place where commands take effect.

use egui::{Context, ViewportCommand};

use super::App;
use super::canvas::Camera;
use super::command::{Action, Command, Commands};
use super::dialogs::Dialog;
use super::estimates::EstimateForm;
use super::files::{Purpose, Source};
use super::panels::search;
use super::plans::QueueForm;
use super::preferences::Tab;
use super::pricing::{PriceForm, RouteForm};
use super::quotes::QuoteForm;
use super::radio::RadioForm;
use super::roads::RoadForm;
use super::state::{Notice, Tool};
use super::terrain::TerrainForm;
use crate::network::{Coordinates, Generator, Role};
use crate::project::{Adjustment, Draft, Effect, Field, Item, Selection, clipboard, role_name};

/// How far a duplicate lies from its original, in screen points.
const DUPLICATE_OFFSET: f64 = 24.0;
const ZOOM_STEP: f64 = 1.8;

impl App {
    pub(super) fn apply_all(&mut self, ctx: &Context, commands: Commands) {
        let indices = self.state.project.revision().indices;
        for command in commands {
            // Panels made these from the project as it was when the frame began.
            let holds_indices = matches!(
                command,
                Command::Edit(_)
                    | Command::Analyse(_)
                    | Command::Select(_)
                    | Command::Reveal(_)
                    | Command::SwitchFibre(_)
            );
            if !holds_indices || indices == self.state.project.revision().indices {
                self.apply(ctx, command);
            }
            ctx.request_repaint();
        }
    }

    fn apply(&mut self, ctx: &Context, command: Command) {
        let state = &mut self.state;
        match command {
            Command::Do(action) if action.is_enabled(state) => self.act(ctx, action),
            Command::Do(_) => {}
            Command::Edit(change) => {
                let effect = state.project.apply(change);
                self.absorb(effect);
            }
            Command::Select(selection) => state.select(selection),
            Command::Reveal(item) => {
                state.select(item.into());
                self.act(ctx, Action::FitSelection);
            }
            Command::AddTower(at) => {
                let change = state.project.add_tower(at);
                self.apply(ctx, Command::Edit(change));
            }
            Command::SwitchFibre(towers) => self.apply(ctx, self.switch_fibre(towers)),
            Command::Paste(text) => {
                state.comparing = None;
                let ([east, north], is_first) = (self.editor.target(), state.network().towers.is_empty());
                let shift = |[x, y]: [f64; 2]| if is_first { [0.0; 2] } else { [east - x, north - y] };
                let change = clipboard::paste_as_new(&state.project, &text, "Paste", shift);
                self.apply(ctx, change.into());
                if is_first {
                    self.act(ctx, Action::Fit);
                }
            }
            Command::SetUp(setup) => {
                // Why one question has no answer is no news for another.
                self.toast.take_if(|_| !setup.question().is_like(state.planner.setup().question()));
                state.planner.set_up(setup);
            }
            Command::ShowPlan(plan) => state.planner.show(plan),
            Command::Plan(verb, name) => self.act_on_plan(ctx, verb, &name),
            Command::Queue(setups) => self.queue_runs(setups),
            Command::Compare(choice) => match (choice, &mut state.comparing) {
                (Some(choice), Some(comparing)) => comparing.choice = choice,
                (_, comparing) => *comparing = None,
            },
            Command::Analyse(request) => state.analyses.apply(ctx, request, &state.planner, &state.project),
            Command::Terrain(request) => self.act_on_terrain(ctx, request),
            Command::Open(path) => self.open_file(ctx, path),
            Command::Import(purpose, path) => self.start_import(purpose, path),
            Command::Replace(source) => self.replace(ctx, source),
            Command::Prefer(preferences) => {
                ctx.set_theme(preferences.theme);
                // The notice that points to the findings has done its job.
                self.toast.take_if(|_| preferences.tab == Tab::Findings && state.preferences.tab != Tab::Findings);
                state.preferences = preferences;
            }
            Command::Notify(notice) => self.notify(Some(notice)),
        }
    }

    fn act(&mut self, ctx: &Context, action: Action) {
        let state = &mut self.state;
        let towers = |selection: &Selection| selection.towers.iter().copied().collect::<Vec<_>>();
        let mut next = None;
        state.comparing.take_if(|_| !action.keeps_comparison());
        match action {
            Action::New => {
                let coordinates = if state.preferences.basemap { Coordinates::Degrees } else { Coordinates::Metres };
                self.replace(ctx, Source::Empty(coordinates));
            }
            Action::Open => self.pick(ctx, Purpose::Open),
            Action::Import => self.pick(ctx, Purpose::Import),
            Action::Update => self.pick(ctx, Purpose::Update),
            Action::Generate => self.dialog = Some(Dialog::Generate(Generator::new(1000))),
            Action::Save => self.save(ctx),
            Action::SaveAs => self.pick(ctx, Purpose::Save),
            Action::ExportNetwork => self.pick(ctx, Purpose::ExportNetwork),
            Action::ExportPlan => self.pick(ctx, Purpose::ExportPlan),
            Action::Quit => self.replace(ctx, Source::Nothing),
            Action::Undo => {
                let (before, effect) = (state.project.plans().to_vec(), state.project.undo());
                state.planner.take_back(&state.project, &before);
                self.absorb(effect.unwrap_or_default());
            }
            Action::Redo => {
                let effect = state.project.redo();
                self.absorb(effect.unwrap_or_default());
            }
            Action::Copy | Action::Cut => {
                ctx.copy_text(clipboard::copy(state.network(), state.selection()));
                next = (action == Action::Cut).then_some(Command::Do(Action::Delete));
            }
            Action::Paste => ctx.send_viewport_cmd(ViewportCommand::RequestPaste),
            Action::Duplicate => {
                let offset = DUPLICATE_OFFSET / self.editor.view().map_or(1.0, |view| view.scale);
                let text = clipboard::copy(state.network(), state.selection());
                next = Some(clipboard::paste_as_new(&state.project, &text, "Duplicate", |_| [offset, -offset]).into());
            }
            Action::Delete => next = Some(Command::Edit(state.project.delete(state.selection()))),
            Action::SelectAll => state.select(Selection::all(state.network())),
            Action::Deselect if self.editor.cancel_gesture() => {}
            Action::Deselect => {
                state.analyses.show_plan();
                state.select(Selection::default());
                (state.tool, self.toast) = (Tool::Select, None);
            }
            Action::Find => ctx.memory_mut(|memory| memory.request_focus(search::id())),
            Action::AddTower => next = Some(Command::AddTower(self.editor.target())),
            Action::LinkTowers => {
                let ends = towers(state.selection());
                next = Some(state.project.add_link(ends[0], ends[1]).into());
            }
            Action::SwitchFibre => next = Some(Command::SwitchFibre(towers(state.selection()))),
            Action::Estimate(topic) => self.dialog = Some(Dialog::Estimate(Box::new(EstimateForm::new(topic, state)))),
            Action::ChooseFibreMap => self.pick(ctx, Purpose::FibreMap),
            Action::Terrain => {
                let asker = if let Some(Dialog::Radio(form)) = self.dialog.take() { Some(form) } else { None };
                self.dialog = Some(Dialog::Terrain(TerrainForm::new(asker)));
            }
            Action::AddTerrainFile => self.pick(ctx, Purpose::TerrainFile),
            Action::AddTerrainFolder => self.pick(ctx, Purpose::TerrainFolder),
            Action::ApplyPriceList => self.dialog = Some(Dialog::Prices(PriceForm::new(state))),
            Action::ProposeRoutes if state.network().estimates.roads.is_none() => {
                self.dialog = Some(Dialog::Routes(RouteForm::new(state)));
            }
            Action::ProposeRoutes | Action::Roads => {
                self.dialog = Some(Dialog::Roads(Box::new(RoadForm::new(state, action == Action::ProposeRoutes))));
            }
            Action::ChooseRoads => self.pick(ctx, Purpose::Roads),
            Action::ProposeHops => self.dialog = Some(Dialog::Radio(Box::new(RadioForm::proposing(state)))),
            Action::RateLinks => self.dialog = Some(Dialog::Radio(Box::new(RadioForm::rating(state)))),
            Action::AddRadios => self.pick(ctx, Purpose::Radios),
            Action::Quotes => self.dialog = Some(Dialog::Quotes(QuoteForm::new(state))),
            Action::ImportQuotes => self.pick(ctx, Purpose::ImportQuotes),
            Action::ImportDemands => self.pick(ctx, Purpose::ImportDemands),
            Action::AssumeDemands => self.assume_demands(ctx),
            Action::Mark(role) => {
                let items: Vec<Item> = state.selection().towers.iter().copied().map(Item::Tower).collect();
                next = Some(
                    Draft::change_all(&state.project, &items, &Field::Role, Adjustment::Set, role_name(role)).into(),
                );
            }
            Action::Use(tool) => {
                state.tool = tool;
                self.editor.cancel_gesture();
                if matches!(tool, Tool::Link | Tool::Fibre) {
                    state.select(Selection::default());
                }
            }
            Action::Run => {
                state.queue.forget();
                self.keep_plan_to_join();
                self.state.planner.start(ctx, &self.state.project);
                self.toast = None;
            }
            Action::Stop => {
                state.queue.cancel();
                state.planner.stop();
            }
            Action::KeepPlan => self.keep_plan(),
            Action::AddPlan => self.pick(ctx, Purpose::AddPlan),
            Action::QueueRuns => self.dialog = Some(Dialog::Queue(QueueForm::new(state))),
            Action::CompareFibreAndRadio => state.queue.compare_fibre_and_radio(&state.planner),
            Action::Compare if state.comparing.is_some() => state.comparing = None,
            Action::Compare => self.start_comparing(),
            Action::ExportComparison => self.pick(ctx, Purpose::ExportComparison),
            Action::Fit => {
                let bounds = state.scene.bounds;
                self.camera().fly_to(bounds);
            }
            Action::FitSelection => {
                state.scene.bounds_of(state.selection()).into_iter().for_each(|to| self.editor.camera.fly_to(to))
            }
            Action::ZoomIn => self.camera().zoom_by(ZOOM_STEP),
            Action::ZoomOut => self.camera().zoom_by(1.0 / ZOOM_STEP),
            Action::Basemap => self.dialog = Some(Dialog::Basemap(state.preferences.tiles.clone())),
            Action::Shortcuts => self.dialog = Some(Dialog::Shortcuts),
            Action::About => self.dialog = Some(Dialog::About),
        }
        next.into_iter().for_each(|command| self.apply(ctx, command));
    }

    /// That of the map on the screen.
    fn camera(&mut self) -> &mut Camera {
        if self.state.comparing.is_some() { self.compare.camera() } else { &mut self.editor.camera }
    }

    /// Brings the selection, the scene and the shown plan in line with a change.
    fn absorb(&mut self, effect: Effect) {
        if effect.indices {
            // The routes along roads are too many to be worked on as a selection.
            let network = self.state.network();
            let are_roads = effect.inserted.towers.iter().any(|&tower| network.towers[tower].is_road_point());
            self.state.select(if are_roads { Selection::default() } else { effect.inserted });
        }
        self.state.scene.follow(&self.state.project);
        self.state.analyses.follow(&self.state.planner, &self.state.project);
        effect.shown_plan.into_iter().for_each(|edit| self.state.planner.edit(edit));
        self.toast.take_if(|toast| toast.notice.is_problem);
    }

    fn switch_fibre(&self, mut towers: Vec<usize>) -> Command {
        let (network, first) = (self.state.network(), towers.first().copied());
        towers.retain(|&tower| network.towers[tower].role == Role::Candidate);
        if let (Some(tower), true) = (first.map(|first| &network.towers[first]), towers.is_empty()) {
            let role = role_name(tower.role).to_lowercase();
            return Command::Notify(Notice::problem(format!(
                "{} is marked as {role}. Mark it as a candidate first.",
                tower.label()
            )));
        }
        let sites = self.state.planner.sites();
        let (with, without): (Vec<_>, Vec<_>) =
            towers.iter().partition(|&&tower| sites.contains(&network.towers[tower].id));
        let gives = !without.is_empty();
        Command::Edit(self.state.project.set_fibre(if gives { &without } else { &with }, gives))
    }
}
