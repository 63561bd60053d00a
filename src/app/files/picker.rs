//! Asks for a path: through the system's dialog, or where there is none, through one of our own.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use egui::{Context, Key, ScrollArea, TextEdit, Ui, vec2};

use crate::app::job::{Failure, Job};
use crate::app::theme::Theme;
use crate::app::widgets;

/// rfd answers "no dialog" just as it does Cancel, but sooner than a person could.
const QUICKEST_CANCEL: Duration = Duration::from_millis(700);

#[derive(Clone, Debug)]
pub struct Request {
    pub title: &'static str,
    pub folder: PathBuf,
    /// Each format's name and extensions.
    pub formats: Vec<(&'static str, Vec<&'static str>)>,
    /// The name to suggest when writing; `None` when reading.
    pub file_name: Option<String>,
    pub wants_folder: bool,
}

pub enum Picked {
    NotYet,
    Cancelled,
    Path(PathBuf),
}

pub struct Picker {
    request: Request,
    native: Option<Job<(Option<PathBuf>, Duration)>>,
    /// The folder's entries, each with whether it is a folder.
    listing: Result<Vec<(bool, String)>, Failure>,
    reading: Option<Job<Vec<(bool, String)>>>,
    typed: String,
    /// A file that the user has been told will be replaced.
    warned_of: Option<PathBuf>,
    wants_focus: bool,
}

impl Request {
    fn ask_the_system(&self) -> Option<PathBuf> {
        let mut dialog = rfd::FileDialog::new().set_title(self.title).set_directory(&self.folder);
        for (name, extensions) in self.filters(std::env::consts::OS) {
            dialog = dialog.add_filter(name, &extensions);
        }
        match &self.file_name {
            Some(name) => dialog.set_file_name(name).save_file(),
            None if self.wants_folder => dialog.pick_folder(),
            None => dialog.pick_file(),
        }
    }

    /// The filters for the dialog of this system, which is named as in [`std::env::consts::OS`].
    fn filters(&self, system: &str) -> Vec<(&'static str, Vec<String>)> {
        let formats = self.formats.iter().filter(|(_, extensions)| extensions != &[""]);
        let spelt = |spell: fn(&str) -> String| {
            formats.map(move |(name, extensions)| (*name, extensions.iter().map(|it| spell(it)).collect()))
        };
        let all = [("All files", vec!["*".into()])];
        match system {
            _ if self.wants_folder => Vec::new(),
            _ if self.file_name.is_some() => spelt(str::to_owned).collect(),
            // It has no menu of filters, only one list of extensions, in which `*` is no wildcard.
            "macos" => Vec::new(),
            "windows" => spelt(str::to_owned).chain(all).collect(),
            // The portal and zenity match patterns, and mind the letter case.
            _ => spelt(in_any_case).chain(all).collect(),
        }
    }

    /// With only one format to write, a name without its extension gets it.
    fn completed(&self, mut path: PathBuf) -> PathBuf {
        if let ([(_, extensions)], Some(_)) = (&self.formats[..], &self.file_name)
            && !extensions.contains(&crate::formats::extension(&path).as_str())
        {
            path.add_extension(extensions[0]);
        }
        path
    }

    fn list(&self) -> Result<Vec<(bool, String)>, Failure> {
        let is_offered = |path: &Path| {
            self.formats.iter().any(|format| format.1.contains(&crate::formats::extension(path).as_str()))
        };
        let entries = std::fs::read_dir(&self.folder)?.flatten();
        let entries = entries.map(|entry| (entry.path().is_dir(), entry.file_name().to_string_lossy().into_owned()));
        let mut entries: Vec<_> = entries
            .filter(|(is_folder, name)| !name.starts_with('.') && (*is_folder || is_offered(Path::new(name))))
            .collect();
        entries.sort_by_cached_key(|(is_folder, name)| (!is_folder, name.to_lowercase()));
        Ok(entries)
    }
}

/// `csv` as `[cC][sS][vV]`.
fn in_any_case(extension: &str) -> String {
    extension.chars().flat_map(|letter| ['[', letter, letter.to_ascii_uppercase(), ']']).collect()
}

impl Picker {
    pub fn new(ctx: &Context, request: Request, tries_the_system: bool) -> Self {
        let (asked, folder) = (request.clone(), request.folder.clone());
        let ask = move || {
            let started = Instant::now();
            Ok((asked.ask_the_system(), started.elapsed()))
        };
        let mut picker = Self {
            native: tries_the_system.then(|| Job::spawn(ctx, ask)),
            typed: request.file_name.clone().unwrap_or_default(),
            request,
            listing: Ok(Vec::new()),
            reading: None,
            warned_of: None,
            wants_focus: true,
        };
        picker.enter(ctx, folder);
        picker
    }

    pub fn show(&mut self, ui: &Ui) -> Picked {
        match Job::finish(&mut self.native) {
            Some(Ok((Some(path), _))) => {
                let completed = self.request.completed(path.clone());
                if completed == path || !completed.exists() {
                    return Picked::Path(completed);
                }
                // The system asked about another name than the one that would be replaced.
                (self.typed, self.warned_of) = (completed.display().to_string(), Some(completed));
            }
            Some(Ok((None, took))) if took > QUICKEST_CANCEL => return Picked::Cancelled,
            _ => {}
        }
        if let Some(listing) = Job::finish(&mut self.reading) {
            self.listing = listing;
        }
        let mut picked = Picked::NotYet;
        let stays = widgets::dialog(ui, self.request.title, 520.0, |ui| match self.native {
            Some(_) => {
                ui.label("Choose in the system's file dialog.");
                widgets::buttons(ui, |ui| {
                    if ui.button("Choose here instead").clicked() {
                        self.native = None;
                    }
                });
            }
            None => picked = self.browse(ui),
        });
        if stays { picked } else { Picked::Cancelled }
    }

    fn enter(&mut self, ctx: &Context, folder: PathBuf) {
        self.request.folder = folder;
        let request = self.request.clone();
        (self.listing, self.reading) = (Ok(Vec::new()), Some(Job::spawn(ctx, move || request.list())));
    }

    fn browse(&mut self, ui: &mut Ui) -> Picked {
        let (folder, is_writing) = (self.request.folder.clone(), self.request.file_name.is_some());
        let mut go_to = None;
        ui.horizontal(|ui| {
            let up = ui
                .add_enabled(folder.parent().is_some(), egui::Button::new("Up"))
                .on_hover_text("Go to the folder above.");
            go_to = folder.parent().filter(|_| up.clicked()).map(Path::to_owned);
            if ui.button("Home").on_hover_text("Go to your home folder.").clicked() {
                go_to = std::env::home_dir();
            }
            ui.add(egui::Label::new(egui::RichText::new(folder.display().to_string()).weak()).truncate());
        });
        let mut is_confirmed = self.show_listing(ui, &mut go_to);
        let edit = TextEdit::singleline(&mut self.typed).hint_text("A name, or a whole path").margin(vec2(6.0, 4.0));
        let field = widgets::row(ui, "File", |ui| {
            ui.add(edit.desired_width(ui.available_width())).accessible_name("File name")
        });
        is_confirmed |= field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if !ui.is_sizing_pass() && std::mem::take(&mut self.wants_focus) {
            field.request_focus();
            widgets::select_all(ui, field.id, &self.typed);
        }
        if is_writing && self.request.formats.len() > 1 {
            ui.horizontal_wrapped(|ui| self.show_formats(ui));
        }
        let typed = match self.typed.trim().strip_prefix("~/").zip(std::env::home_dir()) {
            Some((rest, home)) => home.join(rest),
            None => folder.join(self.typed.trim()),
        };
        let path = self.request.completed(typed.clone());
        let replaces = self.warned_of.as_ref() == Some(&path);
        if replaces {
            widgets::warning(ui, format!("{} exists already. Replace it?", path.display()));
        }
        let mut picked = Picked::NotYet;
        widgets::buttons(ui, |ui| {
            let verb = match (is_writing, self.typed.is_empty()) {
                (true, _) => {
                    if replaces {
                        "Replace"
                    } else {
                        "Save"
                    }
                }
                (false, true) => "Open this folder",
                (false, false) => "Open",
            };
            is_confirmed |=
                widgets::confirms(&ui.add_enabled(!is_writing || !self.typed.is_empty(), widgets::primary(ui, verb)));
            if ui.button("Cancel").clicked() {
                picked = Picked::Cancelled;
            }
        });
        if is_confirmed {
            let is_network = !is_writing && self.typed.is_empty() || typed.join("towers.csv").exists() && typed == path;
            if typed.is_dir() && !is_network && !self.request.wants_folder {
                (go_to, self.typed) = (Some(typed), self.request.file_name.clone().unwrap_or_default());
            } else if is_writing && path.exists() && !replaces {
                self.warned_of = Some(path);
            } else {
                picked = Picked::Path(path);
            }
            self.wants_focus = true;
        }
        go_to.into_iter().for_each(|folder| self.enter(ui, folder));
        picked
    }

    /// Returns whether a file was double-clicked.
    fn show_listing(&mut self, ui: &mut Ui, go_to: &mut Option<PathBuf>) -> bool {
        let (theme, mut is_confirmed) = (Theme::of(ui), false);
        let height = (ui.content_rect().height() - 300.0).clamp(70.0, 260.0);
        egui::Frame::new().stroke(theme.hairline()).corner_radius(6).inner_margin(4).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            let entries =
                self.listing.as_deref().inspect_err(|cause| widgets::error(ui, cause.to_string())).unwrap_or_default();
            let area =
                ScrollArea::vertical().id_salt(&self.request.folder).max_height(height).min_scrolled_height(height);
            area.auto_shrink(false).show_rows(ui, 20.0, entries.len(), |ui, rows| {
                for (is_folder, name) in &entries[rows] {
                    let row = widgets::list_row(ui, *name == self.typed, name, if *is_folder { "Folder" } else { "" });
                    if row.clicked() && *is_folder {
                        *go_to = Some(self.request.folder.join(name));
                    } else if row.clicked() {
                        is_confirmed = row.double_clicked() && self.typed == *name;
                        self.typed.clone_from(name);
                    }
                }
            });
        });
        is_confirmed
    }

    fn show_formats(&mut self, ui: &mut Ui) {
        for (name, extensions) in &self.request.formats {
            let is_chosen = extensions.contains(&crate::formats::extension(Path::new(&self.typed)).as_str());
            if ui.selectable_label(is_chosen, *name).on_hover_text("Write this format.").clicked() {
                self.typed = Path::new(&self.typed).with_extension(extensions[0]).display().to_string();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_file_can_be_opened_on_each_system() {
        let formats = vec![("Tables", vec!["csv"]), ("A folder", vec![""])];
        let open = Request { title: "", folder: PathBuf::new(), formats, file_name: None, wants_folder: false };
        let patterns = |request: &Request, system| request.filters(system).into_iter().flat_map(|it| it.1).collect();
        let expected: [(_, &[&str]); 3] =
            [("linux", &["[cC][sS][vV]", "*"]), ("windows", &["csv", "*"]), ("macos", &[])];
        let save = Request { file_name: Some("plan.csv".into()), ..open.clone() };
        for (system, expected) in expected {
            let [opened, saved]: [Vec<String>; 2] = [patterns(&open, system), patterns(&save, system)];
            assert_eq!(opened, expected);
            assert_eq!(saved, ["csv"]);
        }
    }
}
