//! Random commands, clicks, keys and texts, with no waiting for runs or files in between.
//!
//! Controls are found as a screen reader finds them, so new ones are tried without being listed here. The choices are
//! seeded, but what is on the screen depends on how far background work has got, so a failure prints the last moves.

use std::collections::VecDeque;

use fastrand::Rng;

use super::*;
use crate::app::command::{ACTIONS, Action, Command};
use crate::app::dialogs::Dialog;
use crate::app::files::Source;
use crate::app::planner::supersedes;
use crate::network::LinkOption;
use crate::planning::{Question, SavedPlan};
use crate::project::{Selection, Stamp};

/// Beyond this, the first network is opened again, to keep the frames quick.
const MOST_TOWERS: usize = 60;
const TEXTS: [&str; 16] = [
    "",
    "0",
    "1",
    "2",
    "0.5",
    "80",
    "-3",
    "1e9",
    "1e300",
    "NaN",
    "Mill",
    "Bridge",
    "inf:90",
    "40:5|inf:0",
    "3, 4",
    "=é \"<",
];
const PASTES: [&str; 4] = [
    "id\tload\nNew\t5",
    "from\tto\tcapacity\toptions\nMill\tMarket\t0\tinf:7",
    "from\tto\tdemand\nMill\tMarket\t9",
    "1\t2\n3",
];
const FILES: [&str; 9] =
    ["network.ron", "out.ron", "out.html", "out.json", "out.xlsx", "out.geojson", "out.csv", "out.svg", "demands.csv"];
const KEYS: [Key; 8] =
    [Key::Escape, Key::Escape, Key::Enter, Key::Tab, Key::ArrowDown, Key::ArrowRight, Key::Delete, Key::F2];

/// The plans in the list at one moment.
struct Listed {
    aside: Vec<SavedPlan>,
    unkept: Vec<SavedPlan>,
    kept: Vec<SavedPlan>,
    network: Stamp,
    opened: Stamp,
    is_unsaved: bool,
    is_loading: bool,
    is_running: bool,
}

struct Monkey {
    window: Window,
    rng: Rng,
    last_moves: VecDeque<String>,
    moves_during_runs: usize,
    /// Whether the last move may have changed or deleted a plan on purpose.
    has_edited: bool,
    /// Whether the planner has agreed to lose work, and the window has yet to open something else.
    has_given_up: bool,
}

impl Drop for Monkey {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("The last moves: {:#?}", self.last_moves);
        }
    }
}

impl Monkey {
    fn new(seed: u64) -> Self {
        let mut network = two_valleys();
        network.links.iter_mut().for_each(|link| link.options.push(LinkOption::new(None, 9000.0)));
        let window = Window::on(&network);
        formats::write(&network, &window.folder.path().join("first.ron")).unwrap();
        std::fs::write(window.folder.path().join("demands.csv"), "from,to,demand\nMill,Bridge,5\n").unwrap();
        Self {
            window,
            rng: Rng::with_seed(seed),
            last_moves: VecDeque::new(),
            moves_during_runs: 0,
            has_edited: false,
            has_given_up: false,
        }
    }

    fn play(mut self, moves: usize) {
        for number in 1..=moves {
            self.moves_during_runs += usize::from(self.window.state().planner.is_running());
            let before = self.listed();
            self.has_edited = false;
            self.make_a_move();
            self.window.step();
            self.check_that_nothing_is_lost(before);
            assert!(!self.window.says("internal error"), "background work panicked");
            assert_eq!(self.window.network().validate(), Ok(()));
            if number % 10 == 0 {
                self.save_and_open();
            }
        }
        assert!(self.moves_during_runs > 0);
        self.give(Command::Do(Action::Stop));
    }

    fn listed(&self) -> Listed {
        let State { project, planner, .. } = self.window.state();
        Listed {
            aside: planner.aside().0.to_vec(),
            unkept: planner.unkept(project),
            kept: project.plans().to_vec(),
            network: project.revision().network,
            opened: self.window.state().opened,
            is_unsaved: planner.has_unsaved_work(project),
            is_loading: self.window.harness.state().files.is_loading(),
            is_running: planner.is_running(),
        }
    }

    /// A listed plan stays listed, unless the planner changes it, deletes it or gives it up; and the window counts as
    /// saved only while its document holds every plan in the list.
    fn check_that_nothing_is_lost(&mut self, before: Listed) {
        let now = self.listed();
        let is_replaced = now.opened != before.opened;
        if !before.is_loading && (now.is_loading || is_replaced) {
            let was_saved = !before.is_unsaved || !now.is_unsaved && !is_replaced || before.is_running;
            let is_on_disk = |plan: &SavedPlan| {
                let files = std::fs::read_dir(self.window.folder.path()).unwrap().map(|file| file.unwrap().path());
                let files = files.filter(|path| !path.ends_with("check.ron"));
                let mut documents = files.filter_map(|path| formats::open(&path).ok());
                documents.any(|document| document.plans.iter().any(|saved| saved.sinks == plan.sinks))
            };
            let is_safe = was_saved || self.has_given_up || before.unkept.iter().chain(&before.kept).all(is_on_disk);
            assert!(is_safe, "work was dropped with no question");
        }
        self.has_given_up &= now.is_loading;
        assert!(now.is_unsaved || now.unkept.is_empty());
        if is_replaced || now.network != before.network {
            return;
        }
        // The shown plan may be changed by hand or bettered by its run, but the others must stay.
        let may_change = self.has_edited || before.is_running;
        // The shown plan is listed as it was fitted to the network, and the others as they were made.
        let project = &self.window.state().project;
        let fitted = |plan: &SavedPlan| plan.evaluate(project.network()).map(|it| it.record.sinks);
        for old in if may_change { &before.aside } else { &before.unkept } {
            let stays =
                |plan: &SavedPlan| plan.sinks == old.sinks || supersedes(plan, old) || fitted(plan) == fitted(old);
            let is_run_kept = now.kept.len() > before.kept.len() && !old.is_by_hand();
            let listed = || now.unkept.iter().chain(&now.kept);
            let sites = || listed().map(|plan| (&plan.sinks, fitted(plan))).collect::<Vec<_>>();
            assert!(is_run_kept || listed().any(stays), "{old:?}, now {:?}, is not among {:?}", fitted(old), sites());
        }
    }

    fn note(&mut self, what: String) {
        self.last_moves.push_back(what);
        self.last_moves.drain(..self.last_moves.len().saturating_sub(30));
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn give(&mut self, command: Command) {
        let ctx = self.window.harness.ctx.clone();
        self.window.harness.state_mut().apply_all(&ctx, vec![command]);
    }

    fn make_a_move(&mut self) {
        let app = self.window.harness.state_mut();
        // One would fetch tiles, and the other can make a million towers.
        if app.dialog.take_if(|dialog| matches!(dialog, Dialog::Basemap(_) | Dialog::Generate(_))).is_some() {
            return assert!(!app.state.preferences.basemap);
        } else if app.files.is_picking() {
            return self.pick_a_file();
        }
        let is_covered = self.window.harness.ctx.memory(|memory| memory.top_modal_layer().is_some());
        let towers = self.window.network().towers.len();
        if !is_covered && (towers > MOST_TOWERS || towers < 3 && self.rng.u8(..8) == 0) {
            self.note("open the first network".into());
            return self.give(Command::Replace(Source::File(self.window.folder.path().join("first.ron"))));
        }
        let has_menu = egui::Popup::is_any_open(&self.window.harness.ctx);
        match self.rng.u8(..if is_covered || has_menu { 10 } else { 25 }) {
            0..=7 => self.use_a_control(),
            8..=9 => {
                let key = self.pick(&KEYS);
                self.note(format!("press {key:?}"));
                // Enter presses whichever button has the focus.
                self.has_edited = key == Key::Enter;
                self.has_given_up |= key == Key::Enter && self.window.says("Don't save");
                self.window.harness.key_press(key);
            }
            10..=17 => {
                let action = self.pick(&ACTIONS.iter().map(|entry| entry.action).collect::<Vec<_>>());
                self.note(format!("{action:?}"));
                self.has_edited = matches!(action, Action::SwitchFibre | Action::Undo | Action::Redo);
                self.give(Command::Do(action));
            }
            18..=19 => {
                self.note("Run".into());
                self.give(Command::Do(Action::Run));
            }
            23 => {
                let (target, mut setup) =
                    (Question::Serve { percent: 0.0, fewest: false }, self.window.state().planner.setup());
                let [links, backbone] = [Question::Links(Default::default()), Question::Backbone(Default::default())];
                setup.turn_to(self.pick(&[
                    Question::Sinks { k: 0 },
                    Question::Budget { money: 0.0 },
                    target,
                    links,
                    backbone,
                ]));
                self.note(format!("ask {:?}, and run", setup.question()));
                self.give(Command::SetUp(setup));
                self.give(Command::Do(Action::Run));
            }
            20..=21 => {
                let all: Vec<_> = Selection::all(self.window.network()).items().collect();
                let selection: Selection =
                    (0..self.rng.u8(1..4)).filter_map(|_| self.rng.choice(&all).copied()).collect();
                self.note(format!("select {selection:?}"));
                self.give(Command::Select(selection));
            }
            24 if self.rng.bool() => {
                let tower = self.rng.usize(..towers.max(1));
                self.note(format!("give or take fibre at tower {tower}"));
                self.has_edited = true;
                self.give(Command::SwitchFibre((tower..towers).take(1).collect()));
            }
            22 => {
                let text = if self.rng.bool() { self.window.copied.clone() } else { self.pick(&PASTES).into() };
                self.note(format!("paste {text:?}"));
                self.window.harness.event(Event::Paste(text));
            }
            _ => self.drag(),
        }
    }

    /// By a bare name, and with no click that could leave the test's own folder.
    fn pick_a_file(&mut self) {
        let name = self.pick(&FILES);
        self.note(format!("pick {name}"));
        (0..2).for_each(|_| self.window.step());
        if let Some(field) = self.window.harness.query_by_label("File name") {
            field.focus();
            self.replace_text(name);
            // The second agrees to replace the file.
            self.window.step();
            if self.window.harness.state().files.is_picking() {
                self.window.harness.key_press(Key::Enter);
            }
        } else {
            self.window.harness.key_press(Key::Escape);
        }
    }

    fn replace_text(&mut self, text: &str) {
        let key = |key, modifiers| Event::Key { key, physical_key: None, pressed: true, repeat: false, modifiers };
        self.window.step();
        self.window.harness.input_mut().events.extend([
            key(Key::A, CTRL),
            key(Key::Backspace, NONE),
            Event::Text(text.into()),
        ]);
        self.window.step();
        self.window.harness.input_mut().events.push(key(Key::Enter, NONE));
        self.window.step();
    }

    /// While a dialog or a menu is open, one of its own.
    fn use_a_control(&mut self) {
        let harness = &self.window.harness;
        let modal = harness.ctx.memory(|memory| memory.area_rect(memory.top_modal_layer()?.id));
        let has_menu = egui::Popup::is_any_open(&harness.ctx);
        let floats = |at| harness.ctx.layer_id_at(at).is_some_and(|layer| layer.order == egui::Order::Foreground);
        let is_usable = |node: &Node| {
            let inner = node.accesskit_node();
            egui::accessibility::is_input(inner.role())
                && !inner.is_disabled()
                && inner.bounding_box().is_some()
                && modal.is_none_or(|area| area.contains_rect(node.rect()))
                && (!has_menu || floats(node.rect().center()))
        };
        let controls: Vec<Node> = harness.query_all(by().predicate(|_| true)).filter(is_usable).collect();
        let Some(control) = self.rng.choice(controls) else { return };
        let (name, role) = (control.accesskit_node().label().unwrap_or_default(), control.accesskit_node().role());
        if matches!(role, Role::TextInput | Role::SpinButton) {
            control.focus();
            let text = self.pick(&TEXTS);
            self.note(format!("type {text:?} in {name}"));
            self.replace_text(text);
        } else {
            control.click();
            // A dialog that has just closed still lists its controls, and a click on one lands on the map.
            let may_hit_map = modal.is_some() && self.window.state().tool == crate::app::state::Tool::Fibre;
            let edits = ["fibre", "Undo", "Redo"].iter().any(|word| name.contains(word)) && !name.contains("Today");
            self.has_edited = edits || may_hit_map;
            self.has_given_up |= name == "Don't save";
            self.note(format!("click {name}"));
        }
    }

    fn drag(&mut self) {
        let Some(canvas) = self.window.harness.query_all_by_role(Role::Canvas).next().map(|node| node.rect()) else {
            return;
        };
        let [from, to] = [(); 2].map(|()| {
            let tower = self.rng.choice(&self.window.network().towers).filter(|_| self.rng.bool());
            let on_tower =
                tower.filter(|_| self.window.harness.state().editor.view().is_some()).map(|it| self.window.at(&it.id));
            on_tower.unwrap_or_else(|| canvas.lerp_inside(vec2(self.rng.f32(), self.rng.f32())))
        });
        let button = self.pick(&[PointerButton::Primary, PointerButton::Primary, PointerButton::Secondary]);
        let to = self.pick(&[from, to]);
        self.note(format!("drag {button:?} from {from} to {to}"));
        self.has_edited = true;
        self.window.button(from, button, true, NONE);
        self.window.button(to, button, false, NONE);
    }

    fn save_and_open(&self) {
        let (project, path) = (&self.window.state().project, self.window.folder.path().join("check.ron"));
        project.snapshot().write(&path).unwrap();
        let opened = formats::open(&path).unwrap();
        assert_eq!((&opened.network, &opened.plans[..]), (self.window.network(), project.plans()));
    }
}

#[test]
fn thousands_of_random_moves_cause_no_panic_and_the_document_always_opens() {
    (0..2).for_each(|seed| Monkey::new(seed).play(1000));
}

#[test]
#[ignore = "takes minutes"]
fn many_more_random_moves() {
    let first = std::env::var("FIRST_SEED").map_or(2, |seed| seed.parse().unwrap());
    for seed in first..first + 20 {
        eprintln!("seed {seed}");
        Monkey::new(seed).play(1000);
    }
}
