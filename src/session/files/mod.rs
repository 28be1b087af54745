//! Finding, reading and safely replacing files.

pub mod examples;

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::session::error::Cause;
use crate::support::encoding::{self, Decoded};
use crate::support::signals;

const MAX_SCRIPT_BYTES: u64 = 256 << 20;
const MAX_LINKS: usize = 40;

pub fn io_error(action: &'static str, path: &Path, error: io::Error) -> Cause {
    Cause::Io { action, path: path.display().to_string(), error }
}

/// Where a path leads that is typed in a script in `folder`.
pub fn locate(typed: &str, folder: &Path) -> PathBuf {
    let in_home = |rest: &Path| Some(directories::BaseDirs::new()?.home_dir().join(rest));
    Path::new(typed).strip_prefix("~").ok().and_then(in_home).unwrap_or_else(|| folder.join(typed))
}

pub fn folder_of(path: &Path) -> PathBuf {
    path.parent().map(Path::to_path_buf).unwrap_or_default()
}

/// The path and each that its links lead to, all with their real folders.
fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    let in_real_folder = |path: PathBuf| {
        let folder = dunce::canonicalize(Path::new(".").join(folder_of(&path)));
        folder.ok().zip(path.file_name()).map(|(folder, name)| folder.join(name)).unwrap_or(path)
    };
    let next = move |link: &PathBuf| Some(in_real_folder(folder_of(link).join(link.read_link().ok()?)));
    std::iter::successors(Some(in_real_folder(path.to_owned())), next).take(MAX_LINKS)
}

/// One absolute path for all the ways to name a file, which need not exist yet.
pub fn identity(path: &Path) -> PathBuf {
    dunce::canonicalize(path).ok().or_else(|| links(path).last()).unwrap_or_else(|| path.to_owned())
}

/// A path as a script should have it, to open on every system. `separator` is this system's.
pub fn portable(path: &Path, separator: char) -> String {
    let text = path.to_string_lossy();
    // Windows takes a path with this prefix letter for letter.
    if text.starts_with(r"\\?\") { text.into_owned() } else { text.replace(separator, "/") }
}

pub fn read_text(input: impl Read) -> io::Result<Decoded> {
    let mut bytes = Vec::new();
    if input.take(MAX_SCRIPT_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_SCRIPT_BYTES {
        return Err(io::Error::other(format!("a script may have at most {} megabytes", MAX_SCRIPT_BYTES >> 20)));
    }
    encoding::check_text(&bytes).map_err(io::Error::other)?;
    Ok(encoding::decode(bytes))
}

pub fn read_script(path: &Path) -> Result<Decoded, Cause> {
    File::open(path).and_then(read_text).map_err(|error| io_error("read", path, error))
}

/// Whether the path names a file that some program has open, as `/dev/stdout` does.
fn is_descriptor(path: &Path) -> bool {
    links(path).any(|path| ["/proc", "/dev/fd"].iter().any(|folder| path.starts_with(folder)))
}

/// This program's own output, if that goes to the file.
fn own_output(path: &Path) -> Option<Box<dyn Write>> {
    // Opening a pipe to look at it could wait for ever.
    let file = path.is_file().then(|| Handle::from_path(path).ok())??;
    let is_it = |stream: io::Result<Handle>| stream.is_ok_and(|stream| stream == file);
    if is_it(Handle::stdout()) {
        return Some(Box::new(io::stdout()));
    }
    is_it(Handle::stderr()).then(|| Box::new(io::stderr()) as Box<dyn Write>)
}

/// The text that [`write`] would replace, if any.
pub fn replaced_text(path: &Path) -> Result<Option<String>, Cause> {
    let is_replaced = path.is_file() && !is_descriptor(path) && own_output(path).is_none();
    let read = || fs::read(path).map(|bytes| encoding::decode(bytes).text);
    is_replaced.then(read).transpose().map_err(|error| io_error("read", path, error))
}

/// Replaces a file all at once or not at all. A device, a pipe or a file that is open for output is added to instead.
pub fn write(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Cause> {
    let fill = |out: &mut dyn Write| {
        let mut writer = BufWriter::new(out);
        content(&mut writer)?;
        writer.flush()
    };
    let written = match (own_output(path), fs::metadata(path)) {
        (Some(mut output), _) => fill(&mut output),
        (_, Err(error)) if error.kind() == io::ErrorKind::NotFound => replace(&identity(path), None, fill),
        (_, Err(error)) => Err(error),
        (_, Ok(old)) if old.is_file() && !is_descriptor(path) => {
            replace(&identity(path), Some(old.permissions()), fill)
        }
        (_, Ok(_)) => File::options().append(true).open(path).and_then(|mut file| fill(&mut file)),
    };
    written.map_err(|error| io_error("write", path, error))
}

fn replace(
    path: &Path,
    old: Option<fs::Permissions>,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    if old.as_ref().is_some_and(fs::Permissions::readonly) {
        return Err(io::Error::other("the file is read-only"));
    }
    signals::deferred(|| {
        // Made like any other file, it gets the usual permissions and not those of a secret.
        let create = |path: &Path| File::create_new(path);
        let mut temporary =
            tempfile::Builder::new().prefix(".ccpsh").make_in(Path::new(".").join(folder_of(path)), create)?;
        old.map_or(Ok(()), |old| temporary.as_file().set_permissions(old))?;
        fill(temporary.as_file_mut())?;
        temporary.as_file().sync_all()?;
        temporary.persist(path).map(drop).map_err(|failure| failure.error)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_saved_path_has_forward_slashes() {
        assert_eq!(portable(Path::new(r"C:\models\a.aut"), '\\'), "C:/models/a.aut");
        assert_eq!(portable(Path::new(r"\\?\C:\con\a.aut"), '\\'), r"\\?\C:\con\a.aut");
        assert_eq!(portable(Path::new(r"models/a\b.aut"), '/'), r"models/a\b.aut");
    }
}
