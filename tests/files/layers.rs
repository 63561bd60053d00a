//! Imports between the crate's modules point one way, as `docs/architecture.md` draws them.

use std::path::{Path, PathBuf};

/// A module may use those of the layers below its own.
const LAYERS: &[&[&str]] = &[
    &["app", "cli"],
    &["project"],
    &["formats", "report"],
    &["planning"],
    &["estimate"],
    &["placement", "expansion", "hierarchy"],
    &["search", "milp"],
    &["graph"],
    &["network"],
];
/// The only imports within a layer.
const SIDEWAYS: &[(&str, &str)] = &[("report", "formats"), ("milp", "search")];

fn layer(module: &str) -> usize {
    LAYERS.iter().position(|layer| layer.contains(&module)).unwrap_or_else(|| panic!("{module} is in no layer"))
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

/// The top modules that `source` names outside its comments and its tests. It lies `depth` modules below the root.
fn imports(source: &str, depth: usize) -> Vec<String> {
    let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let code: String = code.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let code = code.replace(&"super::".repeat(depth), "crate::");
    let mut modules = Vec::new();
    for path in code.split("crate::").skip(1) {
        let (mut braces, mut starts) = (0, vec![path]);
        for (at, letter) in path.char_indices() {
            braces += i32::from(letter == '{') - i32::from(letter == '}');
            match (braces, letter) {
                (0, _) => break,
                (1, '{' | ',') => starts.push(path[at + 1..].trim_start()),
                _ => {}
            }
        }
        let name =
            |start: &str| start.chars().take_while(|&letter| letter.is_alphanumeric() || letter == '_').collect();
        modules.extend(starts.into_iter().map(name).filter(|name: &String| !name.is_empty()));
    }
    modules
}

#[test]
fn every_form_of_import_is_seen() {
    let source =
        "use crate::{a::{X, Y},\n b,\n};\n// crate::no\nfn f(x: crate::c::Z) { super::super::d::g(super::no) }";
    assert_eq!(imports(source, 2), ["a", "b", "c", "d"]);
}

#[test]
fn imports_point_down_the_layers() {
    let (root, mut faults) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), Vec::new());
    for file in files_under(&root).iter().filter(|file| file.extension().is_some_and(|ending| ending == "rs")) {
        let path = file.strip_prefix(&root).unwrap().with_extension("");
        let parts: Vec<&str> = path.iter().map(|part| part.to_str().unwrap()).filter(|&part| part != "mod").collect();
        if matches!(parts[..], ["lib" | "main"]) || parts.iter().any(|part| ["tests", "testing"].contains(part)) {
            continue;
        }
        let own = parts[0];
        for used in imports(&std::fs::read_to_string(file).unwrap(), parts.len()) {
            if used != own && layer(&used) <= layer(own) && !SIDEWAYS.contains(&(own, &used)) {
                faults.push(format!("{} uses {used}", path.display()));
            }
        }
    }
    faults.dedup();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
