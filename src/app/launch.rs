//! Opens the system's window, or says why that cannot be done.

use std::error::Error;
use std::panic;
use std::path::PathBuf;
use std::process::{Command, ExitCode};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use egui::{Context, IconData, OutputCommand, ViewportBuilder};
use resvg::{tiny_skia, usvg};

use super::{App, Environment, NAME, PREFERENCES_KEY};
use crate::search::Panic;

/// Where a display may be missing, and the window's libraries are looked for only as it opens.
const IS_X11_OR_WAYLAND: bool = cfg!(all(unix, not(target_os = "macos")));

static HAS_OPENED: AtomicBool = AtomicBool::new(false);

/// Opens the window on a network, or else on a sample, and returns when it is closed.
pub fn run(path: Option<PathBuf>) -> ExitCode {
    let is_set = |name: &&str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    if IS_X11_OR_WAYLAND && !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].iter().any(is_set) {
        return refuse("there is no display (neither DISPLAY nor WAYLAND_DISPLAY is set)", "");
    }
    #[cfg(windows)]
    super::console::close_if_unshared();
    let Err(cause) = show(path) else { return ExitCode::SUCCESS };
    if HAS_OPENED.load(Ordering::Relaxed) {
        eprintln!("error: the window failed: {cause}\nThe next launch offers any unsaved work.");
        return ExitCode::FAILURE;
    }
    let needs = match IS_X11_OR_WAYLAND {
        true => {
            "It needs a display that answers, OpenGL 2, and the libraries of X11 or Wayland. On Debian or Ubuntu:\n  \
             sudo apt install libgl1 libegl1 libgl1-mesa-dri libx11-xcb1 libxcursor1 libxi6 libxkbcommon-x11-0\n"
        }
        false => "It needs a graphics driver with OpenGL 2.\n",
    };
    refuse(&cause, needs)
}

fn refuse(cause: &str, needs: &str) -> ExitCode {
    eprintln!(
        "error: the window cannot open: {cause}\n{needs}The command line needs no display: \
         try `backhaul solve NETWORK -k 3`, or `backhaul --help`."
    );
    ExitCode::FAILURE
}

fn show(path: Option<PathBuf>) -> Result<(), String> {
    let viewport = ViewportBuilder::default().with_app_id("backhaul").with_title(NAME).with_icon(icon());
    let viewport = viewport.with_inner_size([1280.0, 720.0]).with_min_inner_size([640.0, 360.0]);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    let create = |creation: &eframe::CreationContext| {
        HAS_OPENED.store(true, Ordering::Relaxed);
        creation.egui_ctx.on_end_pass("links", Arc::new(|ui| follow_links(ui)));
        let preferences = creation.storage.and_then(|storage| eframe::get_value(storage, PREFERENCES_KEY));
        let environment = Environment {
            data_folder: eframe::storage_dir("backhaul"),
            has_system_dialogs: true,
            terrain_address: crate::formats::TerrainService::USUAL_ADDRESS,
        };
        Ok(Box::new(App::new(&creation.egui_ctx, &environment, preferences.unwrap_or_default(), path)) as _)
    };
    // Some of the libraries below panic where one of the system's is missing. That is no bug to show a trace of.
    let usual_hook = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if HAS_OPENED.load(Ordering::Relaxed) {
            usual_hook(info);
        }
    }));
    match Panic::catch(|| eframe::run_native(NAME, options, Box::new(create))) {
        Ok(Err(eframe::Error::NoGlutinConfigs(..))) => Err("no OpenGL driver was found".into()),
        Ok(ended) => ended.map_err(|error| without_source_path(&error)),
        Err(Panic(message)) => Err(message),
    }
}

/// eframe's own way to the browser would build a dozen crates for international addresses.
fn follow_links(ctx: &Context) {
    let opener = if IS_X11_OR_WAYLAND {
        "xdg-open"
    } else if cfg!(windows) {
        "explorer"
    } else {
        "open"
    };
    let is_link = |command: &mut OutputCommand| matches!(command, OutputCommand::OpenUrl(_));
    for command in ctx.output_mut(|output| output.commands.extract_if(.., is_link).collect::<Vec<_>>()) {
        if let OutputCommand::OpenUrl(link) = command {
            std::thread::spawn(move || Command::new(opener).arg(link.url).status());
        }
    }
}

/// winit starts its messages with a line of its own source.
fn without_source_path(error: &dyn Error) -> String {
    let text = error.to_string();
    text.split_once(".rs:").and_then(|(_, rest)| rest.split_once(": ")).map_or(text.as_str(), |(_, cause)| cause).into()
}

fn icon() -> IconData {
    let drawing = include_str!("../../assets/backhaul.svg");
    let drawing = usvg::Tree::from_str(drawing, &usvg::Options::default(), &usvg::Resolvers::default());
    let drawing = drawing.expect("a test draws the icon");
    let (width, height) = drawing.size().to_int_size().dimensions();
    let mut pixels = tiny_skia::Pixmap::new(width, height).expect("a test draws the icon");
    resvg::render(&drawing, tiny_skia::Transform::identity(), &mut pixels.as_mut());
    IconData { rgba: pixels.take_demultiplied(), width, height }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_icon_is_solid_with_round_corners() {
        let icon = super::icon();
        let opacity = |x: u32, y: u32| icon.rgba[4 * (y * icon.width + x) as usize + 3];
        assert_eq!((opacity(2, 2), opacity(icon.width / 2, icon.height / 2)), (0, 255));
    }
}
