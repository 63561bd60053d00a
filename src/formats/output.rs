//! Writing files so that nothing is lost, and no text turns into a formula.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::Error;

/// Writes a file beside `path` and then renames it, so that a failure leaves the old file whole.
///
/// # Errors
/// If `fill` or the system fails.
pub fn write_atomically(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
    replace(path, fill).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => Error { cause: "its folder does not exist".into(), ..Error::io(path, &error) },
        _ => Error::io(path, &error),
    })
}

fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let fill_file = |file: &File| {
        let mut writer = BufWriter::new(file);
        fill(&mut writer)?;
        writer.flush()
    };
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A pipe or a device must not be replaced.
        return fill_file(&File::create(path)?);
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }
    // Through a symbolic link, it is the target that changes.
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    let draft = tempfile::Builder::new().prefix(".backhaul-").make_in(folder, |name| File::create_new(name))?;
    if let Some(old) = old {
        unless_unsupported(draft.as_file().set_permissions(old.permissions()))?;
    }
    fill_file(draft.as_file())?;
    sync(draft.as_file())?;
    draft.persist(&path)?;
    Ok(())
}

/// On macOS `sync_all` asks for `F_FULLFSYNC`, which network shares refuse. They do answer a plain `fsync`, which tells
/// of a full disk before the old file is replaced.
fn sync(file: &File) -> io::Result<()> {
    let synced = file.sync_all();
    #[cfg(unix)]
    if synced.as_ref().is_err_and(is_unsupported) {
        return unless_unsupported(rustix::fs::fsync(file).map_err(io::Error::from));
    }
    unless_unsupported(synced)
}

/// A file system that lacks an operation can still hold the file.
fn unless_unsupported(done: io::Result<()>) -> io::Result<()> {
    done.or_else(|error| if is_unsupported(&error) { Ok(()) } else { Err(error) })
}

fn is_unsupported(error: &io::Error) -> bool {
    // The standard library has no kind for these two on macOS.
    #[cfg(unix)]
    if let Some(rustix::io::Errno::NOTSUP | rustix::io::Errno::NOTTY) = rustix::io::Errno::from_io_error(error) {
        return true;
    }
    matches!(error.kind(), io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput)
}

const FORMULA_SIGNS: [char; 4] = ['=', '+', '-', '@'];
/// A spreadsheet that expects another separator than the comma starts a cell after each of these, even within quotes.
const BREAKS: [char; 4] = [';', '\t', '\n', '\r'];

fn looks_like_formula(text: &str) -> bool {
    let bare = text.trim_start_matches('\'');
    bare.len() > 1
        && (bare.starts_with(FORMULA_SIGNS) || bare.starts_with(['\t', '\r']))
        && bare.parse::<f64>().is_err()
}

/// The parts of a text between its breaks, each with whether it could run as a formula.
fn parts(text: &str) -> impl Iterator<Item = (&str, bool)> {
    text.split_inclusive(BREAKS).enumerate().map(move |(index, part)| match index {
        0 => (part, looks_like_formula(text)),
        // The next cells would be joined to it, so even a number is not safe.
        _ => (part, part.trim_start_matches(['\'', '"']).starts_with(FORMULA_SIGNS)),
    })
}

/// A CSV cell that a spreadsheet shows as text: what it would run as a formula gets an apostrophe.
pub(crate) fn spreadsheet_text(text: &str) -> Cow<'_, str> {
    if parts(text).all(|(_, is_formula)| !is_formula) {
        return text.into();
    }
    parts(text).flat_map(|(part, is_formula)| [if is_formula { "'" } else { "" }, part]).collect()
}

/// Undoes [`spreadsheet_text`].
pub(crate) fn plain_text(cell: &str) -> Cow<'_, str> {
    if !cell.contains('\'') {
        return cell.into();
    }
    parts(cell).map(|(part, is_formula)| part.strip_prefix('\'').filter(|_| is_formula).unwrap_or(part)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_no_other() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("plan.json");
        write_atomically(&path, |out| out.write_all(b"old")).unwrap();
        let failed = write_atomically(&path, |out| out.write_all(b"half").and(Err(io::Error::other("disk full"))));
        assert!(failed.unwrap_err().to_string().ends_with("plan.json: disk full"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn formulas_are_disarmed_and_come_back() {
        assert_eq!(spreadsheet_text("=1+1"), "'=1+1");
        assert_eq!(spreadsheet_text("-12.5"), "-12.5");
        for text in ["=A1", "'=A1", "''@x", "'s-Hertogenbosch", "-", "+43 1 234", "'-5"] {
            assert_eq!(plain_text(&spreadsheet_text(text)), text);
        }
    }

    #[test]
    fn no_other_separator_uncovers_a_formula() {
        assert_eq!(spreadsheet_text("x;=1+1"), "x;'=1+1");
        assert_eq!(spreadsheet_text("-3; -5"), "'-3; -5");
        let (mut rng, letters) = (fastrand::Rng::with_seed(1), b"=-@1x;\t\n\r'\"");
        for _ in 0..5000 {
            let text: String = (0..rng.usize(..7)).map(|_| char::from(letters[rng.usize(..letters.len())])).collect();
            let safe = spreadsheet_text(&text);
            assert!(!safe.split(BREAKS).skip(1).any(|cell| cell.trim_start_matches('"').starts_with(FORMULA_SIGNS)));
            assert_eq!(plain_text(&safe), text);
        }
    }

    #[test]
    #[cfg(unix)]
    fn a_file_that_cannot_be_synced_is_no_failure_but_a_full_disk_is() {
        use rustix::io::Errno;
        let pipe = File::from(std::os::fd::OwnedFd::from(io::pipe().unwrap().1));
        assert!(pipe.sync_all().is_err() && sync(&pipe).is_ok());
        let passes = |errno: Errno| unless_unsupported(Err(errno.into())).is_ok();
        assert!([Errno::NOTSUP, Errno::NOTTY, Errno::INVAL, Errno::NOSYS].into_iter().all(passes));
        assert!(![Errno::NOSPC, Errno::DQUOT, Errno::IO].into_iter().any(passes));
    }
}
