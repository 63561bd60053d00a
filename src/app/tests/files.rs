use std::process::{Command, Stdio};
use std::sync::Arc;

use super::*;
use crate::project::recovery::Orphan;

impl Window {
    fn delete(&mut self, id: &str) {
        self.click(self.at(id));
        self.key(NONE, Key::Delete);
    }

    fn document(&self) -> PathBuf {
        self.folder.path().join("network.ron")
    }
}

#[test]
fn unsaved_work_is_marked_and_asked_about() {
    let mut window = Window::on(&two_valleys());
    window.delete("Mill");
    assert!(window.says("Unsaved") && window.harness.state().title.starts_with("network •"));
    window.key(CTRL, Key::N);
    window.press("Cancel");
    assert_eq!(window.network().towers.len(), 11);
    window.choose(&["File", "Samples", "Two valleys", "Save"]);
    assert_eq!((formats::read(&window.document()).unwrap().towers.len(), window.network()), (11, &two_valleys()));

    window.delete("Mill");
    window.key(CTRL, Key::N);
    window.choose(&["Save", "Cancel"]);
    assert_eq!(window.network().towers.len(), 11);
    window.key(CTRL, Key::N);
    window.press("Don't save");
    assert!(window.network().towers.is_empty() && !window.says("Unsaved"));
}

#[test]
fn save_takes_in_a_field_that_is_still_being_typed() {
    let mut window = Window::on(&two_valleys());
    window.click(window.at("Mill"));
    window.type_in("Cost", "7");
    window.key(CTRL, Key::S);
    assert_eq!(formats::read(&window.document()).unwrap().towers[window.index("Mill")].cost, 7.0);
}

#[test]
fn closing_the_window_waits_for_an_answer() {
    let mut window = Window::on(&two_valleys());
    window.delete("Mill");
    let viewport = window.harness.input_mut().viewports.entry(egui::ViewportId::ROOT).or_default();
    viewport.events.push(egui::ViewportEvent::Close);
    window.step();
    assert!(
        window.harness.output().viewport_output[&egui::ViewportId::ROOT]
            .commands
            .contains(&egui::ViewportCommand::CancelClose)
    );
    window.settle();
    assert!(window.says("Save your work first?"));
}

#[test]
fn save_as_asks_before_it_replaces() {
    let mut window = Window::on(&two_valleys());
    let other = window.folder.path().join("other.ron");
    std::fs::write(&other, "old").unwrap();
    window.key(CTRL | Modifiers::SHIFT, Key::S);
    window.enter("File name", "other");
    assert_eq!(std::fs::read(&other).unwrap(), b"old");
    window.press("Replace");
    assert_eq!((formats::read(&other).unwrap(), window.state().project.path()), (two_valleys(), Some(other.as_path())));
}

#[test]
fn a_failed_save_keeps_the_old_file_and_says_so() {
    let mut window = Window::on(&two_valleys());
    let mut permissions = std::fs::metadata(window.document()).unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(window.document(), permissions).unwrap();
    window.delete("Mill");
    window.key(CTRL, Key::N);
    window.press("Save");
    assert!(window.says("It was not saved") && window.says("read-only"));
    window.press("OK");
    assert!(window.says("Unsaved") && window.network().towers.len() == 11);
    assert_eq!(formats::read(&window.document()).unwrap(), two_valleys());
}

/// With "Plan A" saved, and a plan by hand that is listed while Today is shown.
fn with_a_plan_set_aside() -> Window {
    let mut window = Window::on(&two_valleys());
    window.press("Run");
    window.key(CTRL, Key::S);
    window.choose(&["Today no new fibre", "Fibre"]);
    window.click(window.at("Lakeside"));
    window.press("Today no new fibre");
    window
}

fn plans_in(path: &Path) -> Vec<String> {
    formats::open(path).unwrap().plans.into_iter().map(|plan| plan.name).collect()
}

#[test]
fn a_plan_that_is_set_aside_is_copied_asked_about_and_saved() {
    let mut window = with_a_plan_set_aside();
    assert!(window.says("Unsaved"));
    let recovery = window.folder.path().join("data/recovery");
    window.wait_until(|_| {
        let mut slots = std::fs::read_dir(&recovery).into_iter().flatten().flatten();
        slots.any(|slot| formats::open(&slot.path().join("unsaved.ron")).is_ok_and(|copy| copy.plans.len() == 2))
    });
    window.enter("New fibre sites", "3");
    window.choose(&["Plan by hand not kept", "Run", "Run", "Plan A 2 sites", "Duplicate Plan A"]);
    assert!(window.says("Plan by hand not kept") && window.says("New plan not kept") && !window.says("New plan (2)"));
    window.key(CTRL, Key::S);
    window.press("Undo");
    assert!(window.says("Plan by hand not kept") && window.says("New plan not kept"));
    window.key(CTRL, Key::N);
    window.press("Save");
    assert_eq!(plans_in(&window.document()), ["Plan A", "Plan A (2)", "Plan B", "Plan C"]);
    assert_eq!(formats::open(&window.document()).unwrap().plans[2].sinks, ["Lakeside"]);
}

#[test]
fn exporting_the_network_over_a_document_keeps_its_plans() {
    let mut window = with_a_plan_set_aside();
    let other = window.folder.path().join("other.ron");
    std::fs::copy(window.document(), &other).unwrap();
    for name in ["other.ron", "network.ron"] {
        window.choose(&["File", "Export network…"]);
        window.enter("File name", name);
        window.press("Replace");
    }
    assert_eq!((plans_in(&other).len(), plans_in(&window.document()).len()), (1, 2));
}

#[test]
fn save_asks_before_it_replaces_what_someone_else_wrote() {
    let mut window = Window::on(&two_valleys());
    let towers = |window: &Window| formats::read(&window.document()).unwrap().towers.len();
    window.delete("Mill");
    formats::write(&Network::default(), &window.document()).unwrap();
    window.key(CTRL, Key::N);
    window.press("Save");
    assert!(window.says("has changed on disk"));
    window.press("Cancel");
    assert_eq!((towers(&window), window.network().towers.len()), (0, 11));
    window.key(CTRL, Key::S);
    window.press("Replace it");
    window.delete("Lakeside");
    window.key(CTRL, Key::S);
    assert_eq!(towers(&window), 10);
}

#[derive(Debug)]
pub(super) struct Dropped(pub PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}

#[test]
fn a_geopackage_is_offered_in_the_picker_and_found_among_dropped_files() {
    let mut window = Window::on(&Network::default());
    let paths = ["valley.qmd", "valley.gpkg.gz"].map(|name| window.folder.path().join(name));
    std::fs::write(&paths[1], include_bytes!("../../../tests/files/fixtures/valley.gpkg.gz")).unwrap();
    window.key(CTRL, Key::O);
    window.wait_until(|window| window.says("valley.gpkg.gz"));
    window.key(NONE, Key::Escape);
    paths.into_iter().for_each(|path| window.harness.input_mut().dropped_files.push(Arc::new(Dropped(path))));
    window.settle();
    window.press("Import");
    assert_eq!((window.network().towers.len(), window.network().links.len()), (3, 2));
}

#[test]
fn a_dropped_file_opens_unless_it_is_from_a_newer_version() {
    let mut window = Window::on(&Network::default());
    let path = window.folder.path().join("dropped.ron");
    let mut drop_in = |text: &str| {
        std::fs::write(&path, text).unwrap();
        window.harness.input_mut().dropped_files.push(Arc::new(Dropped(path.clone())));
        window.settle();
        let is_refused = window.says("dropped.ron: it is in format version 99");
        window.key(NONE, Key::Escape);
        (is_refused, window.network().towers.len())
    };
    let text = include_str!("../../../sample_networks/two-valleys.ron");
    assert_eq!(drop_in(&text.replace("format_version: ", "format_version: 99, // ")), (true, 0));
    assert_eq!(drop_in(text), (false, 12));
}

#[test]
fn preferences_come_back() {
    let mut window = Window::on(&two_valleys());
    window.choose(&["Links", "View", "Inspector"]);
    let stored: Preferences = ron::from_str(&ron::to_string(&window.state().preferences).unwrap()).unwrap();
    assert!(stored == window.state().preferences && !stored.inspector && stored.recent == [window.document()]);
}

const VICTIM_FOLDER: &str = "BACKHAUL_TEST_VICTIM_FOLDER";

/// The test starts itself again, as a window that makes an edit and is then killed.
#[test]
fn unsaved_work_survives_a_kill() {
    if let Some(folder) = std::env::var_os(VICTIM_FOLDER).map(PathBuf::from) {
        let mut victim =
            Window::launch(tempfile::tempdir_in(&folder).unwrap(), &folder, Some(folder.join("network.ron")));
        victim.delete("Mill");
        victim.key(NONE, Key::F);
        victim.click(victim.at("Lakeside"));
        victim.wait_until(|_| false);
    }
    let shared = tempfile::tempdir().unwrap();
    let (document, recovery) = (shared.path().join("network.ron"), shared.path().join("recovery"));
    formats::write(&two_valleys(), &document).unwrap();
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args(["--exact", "app::tests::files::unsaved_work_survives_a_kill"]).env(VICTIM_FOLDER, shared.path());
    let mut victim = command.stdout(Stdio::null()).spawn().unwrap();
    let copies = || {
        let slots = std::fs::read_dir(&recovery).into_iter().flatten().flatten();
        let copies = slots.filter_map(|slot| formats::open(&slot.path().join("unsaved.ron")).ok());
        copies.filter(|copy| !copy.plans.is_empty()).count()
    };
    while copies() == 0 && victim.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(20));
    }
    let offered_while_alive = Orphan::find(&recovery).len();
    victim.kill().unwrap();
    victim.wait().unwrap();
    assert_eq!(offered_while_alive, 0);

    let mut window = Window::launch(tempfile::tempdir().unwrap(), shared.path(), None);
    window.press("Recover");
    assert!(window.network().towers.len() == 11 && window.says("Unsaved"));
    assert_eq!(window.plan().record.sinks, ["Lakeside"]);
    assert_eq!(formats::read(&document).unwrap(), two_valleys());
    window.key(CTRL, Key::S);
    window.wait_until(|_| copies() == 0);
    assert_eq!(&formats::read(&document).unwrap(), window.network());
}
