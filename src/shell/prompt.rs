//! The interactive loop.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{ColorMode, CompletionType, Config, Editor};

use super::console::{Console, complain};
use super::editor::Assistant;
use crate::session::{Flow, Session};
use crate::syntax::source::Source;

const HISTORY_LENGTH: usize = 5000;

/// Ctrl-C during a command raises the flag. At the prompt it is a key like any other.
pub fn catch_interrupts(flag: Arc<AtomicBool>) {
    if let Err(error) = ctrlc::set_handler(move || flag.store(true, Ordering::Relaxed)) {
        complain(&format!("warning: Ctrl-C will end the shell: {error}\n"));
    }
}

fn history_file() -> Option<PathBuf> {
    let folders = directories::ProjectDirs::from("", "", "ccpsh")?;
    let folder = folders.state_dir().unwrap_or(folders.data_local_dir());
    std::fs::create_dir_all(folder).ok().map(|()| folder.join("history"))
}

pub fn run(session: &mut Session, console: &mut Console, interrupt: &AtomicBool) {
    if let Err(error) = converse(session, console, interrupt) {
        complain(&format!("error: cannot read from the terminal: {error}\n"));
    }
}

fn converse(session: &mut Session, console: &mut Console, interrupt: &AtomicBool) -> rustyline::Result<()> {
    let style = console.style();
    let config = Config::builder()
        .completion_type(CompletionType::List)
        .color_mode(if style.colour { ColorMode::Forced } else { ColorMode::Disabled })
        .max_history_size(HISTORY_LENGTH)?;
    let mut editor: Editor<Assistant, DefaultHistory> = Editor::with_config(config.build())?;
    // The history is a convenience: a home that cannot be written to must not get in the way.
    let history = history_file();
    let _ = history.as_ref().map(|file| editor.load_history(file));
    if !console.is_json() {
        let title = style.strong(concat!("ccpsh ", env!("CARGO_PKG_VERSION")));
        let advice = format!("Try `{}`, or `{}`. Ctrl-D leaves.", style.accent("load paper"), style.accent("help"));
        console
            .print(&format!("{}\n", style.wrap(&format!("{title}: concurrent constraint programming\n{advice}"), 0)));
    }
    loop {
        console.tidy();
        editor.set_helper(Some(Assistant::new(style, session.names().map(Into::into).collect())));
        let entry = match editor.readline("ccp> ") {
            Ok(entry) => entry,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                complain("error: the terminal sent text that is not UTF-8\n");
                continue;
            }
            Err(error) => return Err(error),
        };
        if editor.add_history_entry(entry.trim())? {
            let _ = history.as_ref().map(|file| editor.append_history(file));
        }
        interrupt.store(false, Ordering::Relaxed);
        match session.run(Source::new("<prompt>", PathBuf::new(), &entry), &mut |event| console.event(event)) {
            Ok(Flow::Continue) => {}
            Ok(Flow::Quit | Flow::Closed) => return Ok(()),
            Err(diagnostic) => console.error(&diagnostic),
        }
    }
}
