//! The window, driven as a planner drives it: by label, pointer and key.

mod algorithms;
mod attributes;
mod basemap;
mod comparing;
mod estimates;
mod files;
mod gestures;
mod import;
mod journeys;
mod links_and_trunks;
mod planning;
mod questions;
mod radio;
mod random;
mod resilience;
mod roads;
mod terrain;
mod upgrades;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use egui::{Event, Key, Modifiers, OutputCommand, PointerButton, Pos2, Role, vec2};
use egui_kittest::kittest::{NodeT, Queryable, by};
use egui_kittest::{Harness, Node};
use tempfile::TempDir;

use super::preferences::Preferences;
use super::state::State;
use super::{App, Environment};
use crate::formats::{self, samples::SAMPLES};
use crate::network::{Network, Tower};
use crate::project::Solved;

const CTRL: Modifiers = Modifiers::COMMAND;
const NONE: Modifiers = Modifiers::NONE;

fn two_valleys() -> Network {
    SAMPLES.iter().find(|sample| sample.name == "Two valleys").unwrap().open().network
}

struct Window {
    harness: Harness<'static, App>,
    folder: TempDir,
    /// What was last put on the clipboard.
    copied: String,
}

impl Window {
    fn on(network: &Network) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("network.ron");
        formats::write(network, &path).unwrap();
        let data = folder.path().join("data");
        Self::launch(folder, &data, Some(path))
    }

    fn launch(folder: TempDir, data: &Path, path: Option<PathBuf>) -> Self {
        let environment = Environment { data_folder: Some(data.into()), ..Environment::default() };
        let builder = Harness::builder().with_size([1280.0, 720.0]).with_step_dt(0.05).with_max_steps(100);
        let harness =
            builder.build_eframe(|creation| App::new(&creation.egui_ctx, &environment, Preferences::default(), path));
        let mut window = Self { harness, folder, copied: String::new() };
        window.settle();
        window
    }

    fn state(&self) -> &State {
        &self.harness.state().state
    }

    fn network(&self) -> &Network {
        self.state().network()
    }

    fn index(&self, id: &str) -> usize {
        self.network().tower_indices()[id]
    }

    fn tower(&self, id: &str) -> &Tower {
        &self.network().towers[self.index(id)]
    }

    fn plan(&self) -> &Solved {
        self.state().current_plan().expect("a current plan")
    }

    fn placement(&self) -> &crate::placement::Plan {
        self.plan().placement().expect("a plan of sites")
    }

    fn selected(&self) -> Vec<&str> {
        self.state().selection().towers.iter().map(|&tower| self.network().towers[tower].id.as_str()).collect()
    }

    fn step(&mut self) {
        self.harness.step();
        for command in &self.harness.output().platform_output.commands {
            if let OutputCommand::CopyText(text) = command {
                self.copied.clone_from(text);
            }
        }
    }

    /// The limit only keeps a broken test from hanging.
    fn wait_until(&mut self, is_reached: impl Fn(&Self) -> bool) {
        let started = Instant::now();
        self.step();
        while !is_reached(self) {
            assert!(started.elapsed() < Duration::from_secs(120), "the window never got there");
            std::thread::sleep(Duration::from_millis(3));
            self.step();
        }
    }

    /// Until background work and flights have ended. Every control must then have a name.
    fn settle(&mut self) {
        for _ in 0..2 {
            (0..5).for_each(|_| self.step());
            self.wait_until(|window| window.harness.state().is_idle());
        }
        self.harness.check_accessibility();
    }

    /// Of several with this name, the one on top.
    fn control(&self, name: &str) -> Node<'_> {
        let is_control = |node: &Node| egui::accessibility::is_input(node.accesskit_node().role());
        let named = self.harness.query_all(by().predicate(|_| true)).filter(|node| {
            node.accesskit_node()
                .label()
                .is_some_and(|label| label == name || label.trim_end_matches([' ', '⏵']) == name)
        });
        named.rev().find(is_control).unwrap_or_else(|| panic!("no control is called {name:?}"))
    }

    fn says(&self, words: &str) -> bool {
        self.harness.query_all_by_label_contains(words).next().is_some()
    }

    fn press(&mut self, name: &str) {
        self.control(name).scroll_to_me();
        (0..8).for_each(|_| self.step());
        self.control(name).click();
        self.settle();
    }

    fn choose(&mut self, path: &[&str]) {
        path.iter().for_each(|name| self.press(name));
    }

    fn key(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.settle();
    }

    fn send(&mut self, event: Event) {
        self.harness.event(event);
        self.settle();
    }

    fn type_in(&mut self, name: &str, text: &str) {
        self.control(name).focus();
        (0..2).for_each(|_| self.step());
        self.harness.key_press_modifiers(CTRL, Key::A);
        self.send(Event::Text(text.into()));
    }

    fn enter(&mut self, name: &str, text: &str) {
        self.type_in(name, text);
        self.key(NONE, Key::Enter);
    }

    /// Where a tower is on the screen.
    fn at(&self, id: &str) -> Pos2 {
        self.harness.state().editor.view().unwrap().to_screen(self.state().scene.points[self.index(id)])
    }

    /// A point on the canvas, by its shares of the width and the height.
    fn spot(&self, x: f32, y: f32) -> Pos2 {
        self.harness.get_by_role(Role::Canvas).rect().lerp_inside(vec2(x, y))
    }

    fn button(&mut self, pos: Pos2, button: PointerButton, pressed: bool, modifiers: Modifiers) {
        self.harness.event(Event::ModifiersChanged(modifiers));
        self.harness.hover_at(pos);
        self.harness.event(Event::PointerButton { pos, button, pressed, modifiers });
        self.step();
    }

    fn click_with(&mut self, at: Pos2, button: PointerButton, modifiers: Modifiers) {
        [true, false].into_iter().for_each(|pressed| self.button(at, button, pressed, modifiers));
        self.send(Event::ModifiersChanged(NONE));
    }

    fn click(&mut self, at: Pos2) {
        self.click_with(at, PointerButton::Primary, NONE);
    }

    fn drag(&mut self, from: Pos2, to: Pos2, modifiers: Modifiers) {
        self.button(from, PointerButton::Primary, true, modifiers);
        (1..=4).for_each(|step| self.harness.hover_at(from.lerp(to, step as f32 / 4.0)));
        self.button(to, PointerButton::Primary, false, modifiers);
        self.send(Event::ModifiersChanged(NONE));
    }

    /// Checks that what was just done changed the network, in exactly one step.
    fn expect_one_step_from(&mut self, before: &Network) {
        let after = self.network().clone();
        assert_ne!(&after, before);
        self.press("Undo");
        assert_eq!(self.network(), before);
        self.press("Redo");
        assert_eq!(self.network(), &after);
    }
}
