//! Finding, reading and safely replacing files.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use super::error::Cause;
use crate::syntax::source::decode;

const MAX_SCRIPT_BYTES: u64 = 256 << 20;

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

/// One absolute path for all the ways to name a file, which need not exist yet.
pub fn identity(path: &Path) -> PathBuf {
    let in_folder = || Some(Path::new(".").join(folder_of(path)).canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}

pub fn read_text(input: impl Read) -> io::Result<String> {
    let mut bytes = Vec::new();
    if input.take(MAX_SCRIPT_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_SCRIPT_BYTES {
        return Err(io::Error::other(format!("a script may have at most {} megabytes", MAX_SCRIPT_BYTES >> 20)));
    }
    Ok(decode(&bytes).into_owned())
}

pub fn read_script(path: &Path) -> Result<String, Cause> {
    File::open(path).and_then(read_text).map_err(|error| io_error("read", path, error))
}

/// Replaces a file all at once or not at all.
pub fn write(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Cause> {
    replace(&identity(path), content).map_err(|error| io_error("write", path, error))
}

fn replace(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let fill = |file: &File| {
        let mut writer = BufWriter::new(file);
        content(&mut writer)?;
        writer.flush()
    };
    let old = fs::metadata(path).ok();
    match &old {
        // A device or a pipe is written to, never replaced.
        Some(old) if !old.is_file() => return fill(&File::options().write(true).open(path)?),
        Some(old) if old.permissions().readonly() => return Err(io::Error::other("the file is read-only")),
        _ => {}
    }
    // Made like any other file, it gets the usual permissions and not those of a secret.
    let create = |path: &Path| File::create_new(path);
    let temporary = tempfile::Builder::new().prefix(".ccpsh").make_in(Path::new(".").join(folder_of(path)), create)?;
    if let Some(old) = old {
        temporary.as_file().set_permissions(old.permissions())?;
    }
    fill(temporary.as_file())?;
    temporary.as_file().sync_all()?;
    temporary.persist(path).map(drop).map_err(|failure| failure.error)
}
