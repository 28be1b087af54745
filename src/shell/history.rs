//! The file in which typed commands outlive the shell.

use std::path::{Path, PathBuf};

use rustyline::history::{DefaultHistory, History};

use super::console::complain;
use crate::session::files;
use crate::support::encoding;

/// `None` once keeping it has failed. The history is a convenience, and must not get in the way.
pub struct HistoryFile(Option<PathBuf>);

impl HistoryFile {
    pub fn open(history: &mut DefaultHistory) -> Self {
        let folders = directories::ProjectDirs::from("", "", "ccpsh");
        let folder = folders.as_ref().map(|folders| folders.state_dir().unwrap_or(folders.data_local_dir()));
        let mut file = Self(folder.map(|folder| folder.join("history")));
        file.attempt(|path| if path.exists() { history.load(path) } else { Ok(()) });
        file
    }

    pub fn append(&mut self, history: &mut DefaultHistory) {
        self.attempt(|path| {
            std::fs::create_dir_all(files::folder_of(path))?;
            history.append(path)
        });
    }

    fn attempt(&mut self, task: impl FnOnce(&Path) -> rustyline::Result<()>) {
        let Some(path) = &self.0 else { return };
        if let Err(error) = mend(path).map_err(Into::into).and_then(|()| task(path)) {
            complain(&format!("warning: the history is not being kept in `{}`: {error}\n", path.display()));
            self.0 = None;
        }
    }
}

/// The editor reads nothing but UTF-8, and stops at the first byte that is not.
fn mend(path: &Path) -> std::io::Result<()> {
    let Ok(Err(invalid)) = std::fs::read(path).map(String::from_utf8) else { return Ok(()) };
    let text = encoding::decode_narrow(invalid.into_bytes()).text;
    files::write(path, |out| out.write_all(text.as_bytes())).map_err(std::io::Error::other)
}
