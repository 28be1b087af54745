//! The interactive loop.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{Behavior, ColorMode, CompletionType, Config, Editor};

use super::console::{Console, complain, is_dumb_terminal};
use super::editor::Assistant;
use super::history::HistoryFile;
use crate::session::{Flow, Session};
use crate::syntax::source::Source;

const PROMPT: &str = "ccp> ";
const HISTORY_LENGTH: usize = 5000;

/// Ctrl-C during a command raises the flag. At the prompt it is a key like any other.
pub fn catch_interrupts(flag: Arc<AtomicBool>) {
    if let Err(error) = ctrlc::set_handler(move || flag.store(true, Ordering::Relaxed)) {
        complain(&format!("warning: Ctrl-C will end the shell: {error}\n"));
    }
}

pub fn run(session: &mut Session, console: &mut Console, interrupt: &AtomicBool) {
    if let Err(error) = converse(session, console, interrupt) {
        complain(&format!("error: cannot read from the terminal: {error}\n"));
    }
}

fn converse(session: &mut Session, console: &mut Console, interrupt: &AtomicBool) -> rustyline::Result<()> {
    // Where the results go to a file, the conversation stays on the terminal.
    let redirected = !std::io::stdout().is_terminal();
    let style = if redirected { console.error_style() } else { console.style() };
    let config = Config::builder()
        .behavior(if redirected { Behavior::PreferTerm } else { Behavior::Stdio })
        .completion_type(CompletionType::List)
        .color_mode(if style.colour { ColorMode::Forced } else { ColorMode::Disabled })
        .max_history_size(HISTORY_LENGTH)?;
    let mut editor: Editor<Assistant, DefaultHistory> = Editor::with_config(config.build())?;
    let mut history = HistoryFile::open(editor.history_mut());
    if redirected || !console.is_json() {
        let title = style.strong(concat!("ccpsh ", env!("CARGO_PKG_VERSION")));
        let advice = format!("Try `{}`, or `{}`. Ctrl-D leaves.", style.accent("load paper"), style.accent("help"));
        let banner = style.wrap(&format!("{title}: concurrent constraint programming\n{advice}"), 0) + "\n";
        if redirected {
            complain(&banner);
        } else {
            console.print(&banner);
        }
    }
    loop {
        console.tidy();
        editor.set_helper(Some(Assistant::new(style, session.names().map(Into::into).collect())));
        // On a dumb terminal the editor would write the prompt to standard output, whatever it is told.
        let by_hand = redirected && is_dumb_terminal();
        if by_hand {
            complain(PROMPT);
        }
        let entry = match editor.readline(if by_hand { "" } else { PROMPT }) {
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
            history.append(editor.history_mut());
        }
        interrupt.store(false, Ordering::Relaxed);
        match session.run(Source::new("<prompt>", PathBuf::new(), entry.as_str()), &mut |event| console.event(event)) {
            Ok(Flow::Continue) => {}
            Ok(Flow::Quit | Flow::Closed) => return Ok(()),
            Err(diagnostic) => console.error(&diagnostic),
        }
    }
}
