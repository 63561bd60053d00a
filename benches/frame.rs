//! How long the window takes to build a frame, up to the triangles that the graphics card is given.
//!
//! `cargo bench --bench frame`. It needs no display. Times are the CPU time of the window's thread.

use std::error::Error;
use std::time::{Duration, Instant};

use backhaul::formats;
use backhaul::network::Generator;
use cpu_time::ThreadTime;
use egui::{Context, Event, Key, Modifiers, PointerButton, Pos2, RawInput, Rect, Ui, Vec2, pos2, vec2};

const SCREEN: Vec2 = vec2(1920.0, 1080.0);
const MIDDLE: Pos2 = pos2(950.0, 420.0);
const FRAMES: usize = 240;
const FRAME_TIME: Duration = Duration::from_micros(16_667);

struct Window {
    ctx: Context,
    show: Box<dyn FnMut(&mut Ui) -> bool>,
    opened: Instant,
    is_busy: bool,
}

impl Window {
    /// Returns the milliseconds that it took, and waits as a display would.
    fn frame(&mut self, events: Vec<Event>) -> f64 {
        let (screen_rect, time) = (Some(Rect::from_min_size(Pos2::ZERO, SCREEN)), self.opened.elapsed().as_secs_f64());
        let input = RawInput { screen_rect, time: Some(time), events, ..RawInput::default() };
        let started = ThreadTime::now();
        let mut output = self.ctx.run_ui(input, |ui| self.is_busy = (self.show)(ui));
        std::hint::black_box(self.ctx.tessellate(std::mem::take(&mut output.shapes), output.pixels_per_point));
        let took = started.elapsed();
        output.drop_without_applying_deltas();
        std::thread::sleep(FRAME_TIME.saturating_sub(took));
        took.as_secs_f64() * 1000.0
    }

    fn settle(&mut self) {
        (0..30).for_each(|_| _ = self.frame(Vec::new()));
        while self.is_busy {
            self.frame(Vec::new());
        }
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) -> f64 {
        self.frame(
            [true, false]
                .map(|pressed| Event::Key { key, physical_key: None, pressed, repeat: false, modifiers })
                .into(),
        )
    }

    /// The pointer circles the middle of the map; with the button down, that pans.
    fn circle(&mut self, pans: bool) -> Vec<f64> {
        let at = |frame: usize| MIDDLE + 120.0 * Vec2::angled(frame as f32 / 20.0);
        let button = |pressed| Event::PointerButton {
            pos: at(0),
            button: PointerButton::Middle,
            pressed,
            modifiers: Modifiers::NONE,
        };
        self.frame(vec![Event::PointerMoved(at(0)), button(pans)]);
        let times = (1..=FRAMES).map(|frame| self.frame(vec![Event::PointerMoved(at(frame))])).collect();
        self.frame(vec![Event::PointerMoved(at(0))]);
        self.frame(vec![button(false)]);
        times
    }

    /// In by a factor of 100, and out again.
    fn zoom(&mut self) -> Vec<f64> {
        let step = |frame: usize| 100_f32.powf(if frame < FRAMES / 2 { 2.0 } else { -2.0 } / FRAMES as f32);
        (0..FRAMES).map(|frame| self.frame(vec![Event::PointerMoved(MIDDLE), Event::Zoom(step(frame))])).collect()
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let (folder, mut edits) = (tempfile::tempdir()?, Vec::new());
    println!("| towers | while | median ms | 99th percentile ms | target ms |\n|---:|---|---:|---:|---:|");
    for (towers, target) in [(10_000, 8), (100_000, 16)] {
        let (path, ctx) = (folder.path().join("network.ron"), Context::default());
        formats::write(&Generator::new(towers).generate()?, &path)?;
        let show = Box::new(backhaul::app::headless(&ctx, path));
        let mut window = Window { ctx, show, opened: Instant::now(), is_busy: true };
        let report = |activity: &str, mut times: Vec<f64>| {
            times.sort_by(f64::total_cmp);
            let [median, worst] = [50, 99].map(|percent| times[times.len() * percent / 100]);
            println!("| {towers} | {activity} | {median:.1} | {worst:.1} | {target} |");
        };
        window.settle();
        window.press(Modifiers::NONE, Key::F5);
        let times = window.circle(true);
        report(if window.is_busy { "solving and panning" } else { "solving and panning (the run ended early)" }, times);
        window.press(Modifiers::COMMAND, Key::Period);
        window.settle();
        report("panning", window.circle(true));
        report("hovering", window.circle(false));
        report("zooming", window.zoom());
        let add_tower = |_| {
            let took = window.press(Modifiers::COMMAND, Key::T) + window.frame(Vec::new());
            window.frame(vec![Event::PointerMoved(MIDDLE + vec2(0.0, window.opened.elapsed().as_secs_f32()))]);
            took
        };
        edits.push((towers, (0..10).map(add_tower).sum::<f64>() / 10.0));
    }
    edits
        .iter()
        .for_each(|(towers, took)| println!("\nAdding one tower to {towers} takes {took:.0} ms, with its two frames."));
    Ok(())
}
