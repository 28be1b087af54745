//! The interactive loop, and the pauses of a demo.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{
    Behavior, Cmd, ColorMode, CompletionType, ConditionalEventHandler, Config, Editor, EventContext, EventHandler,
    KeyEvent, RepeatCount,
};

use super::console::{Console, complain, is_dumb_terminal};
use super::editor::Assistant;
use super::history::HistoryFile;
use crate::render::Style;
use crate::render::script::PROMPT;
use crate::session::{Echo, Event, Flow, Session, Showing};
use crate::support::signals;
use crate::syntax::source::Source;

const HISTORY_LENGTH: usize = 5000;

pub struct Prompt {
    editor: Editor<Assistant, DefaultHistory>,
    style: Style,
    /// Where the results go to a file, the conversation stays on the terminal.
    redirected: bool,
    interrupt: Arc<AtomicBool>,
    /// Whether the running demo has said which keys it takes.
    has_advised: bool,
    /// A command that was typed in a pause. It ends the demo, and runs next.
    typed_ahead: Option<String>,
}

/// A key that leaves at the start of a line, and is a letter anywhere else.
struct Leave;

impl ConditionalEventHandler for Leave {
    fn handle(&self, _: &rustyline::Event, _: RepeatCount, _: bool, context: &EventContext) -> Option<Cmd> {
        context.line().is_empty().then_some(Cmd::Interrupt)
    }
}

impl Prompt {
    /// From now on Ctrl-C during a command raises the flag. At the prompt it is a key like any other.
    pub fn new(console: &Console, interrupt: Arc<AtomicBool>) -> rustyline::Result<Self> {
        let flag = interrupt.clone();
        let on_ctrl_c = move || flag.store(true, Ordering::Relaxed);
        if let Err(error) = signals::kept_from_new_threads(|| ctrlc::set_handler(on_ctrl_c)) {
            complain(&format!("warning: Ctrl-C will end the shell: {error}\n"));
        }
        let redirected = !std::io::stdout().is_terminal();
        let style = if redirected { console.error_style() } else { console.style() };
        let config = Config::builder()
            .behavior(if redirected { Behavior::PreferTerm } else { Behavior::Stdio })
            .completion_type(CompletionType::List)
            .color_mode(if style.colour { ColorMode::Forced } else { ColorMode::Disabled })
            .max_history_size(HISTORY_LENGTH)?;
        let mut editor = Editor::with_config(config.build())?;
        editor.set_helper(Some(Assistant::new(style, Vec::new())));
        Ok(Self { editor, style, redirected, interrupt, has_advised: false, typed_ahead: None })
    }

    pub fn converse(&mut self, session: &mut Session, console: &mut Console) -> rustyline::Result<()> {
        let mut history = HistoryFile::open(self.editor.history_mut());
        let style = self.style;
        if self.redirected || !console.is_json() {
            let title = style.strong(concat!("ccpsh ", env!("CARGO_PKG_VERSION")));
            let advice = format!("Try `{}`, or `{}`. Ctrl-D leaves.", style.accent("demo paper"), style.accent("help"));
            self.say(console, &format!("{title}: concurrent constraint programming\n{advice}"));
        }
        loop {
            console.tidy();
            self.editor.set_helper(Some(Assistant::new(style, session.names().map(Into::into).collect())));
            let entry = match self.typed_ahead.take().map_or_else(|| self.read(console, PROMPT), Ok) {
                Ok(entry) => entry,
                Err(ReadlineError::Interrupted) => continue,
                Err(ReadlineError::Eof) => return Ok(()),
                Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                    complain("error: the terminal sent text that is not UTF-8\n");
                    continue;
                }
                Err(error) => return Err(error),
            };
            if self.editor.add_history_entry(entry.trim())? {
                history.append(self.editor.history_mut());
            }
            self.interrupt.store(false, Ordering::Relaxed);
            self.has_advised = false;
            let source = Source::new("<prompt>", PathBuf::new(), entry.as_str());
            match session.run(source, Showing::Never, &mut |event| self.event(console, event)) {
                Ok(Flow::Continue | Flow::LeaveDemo) => {}
                Ok(Flow::Quit | Flow::Closed) => return Ok(()),
                Err(diagnostic) => console.error(&diagnostic),
            }
        }
    }

    /// As [`Console::event`], but a demo's command waits at the prompt as if it had just been typed.
    pub fn event(&mut self, console: &mut Console, event: Event) -> Flow {
        let (comments, command) = match event {
            Event::Echo(Echo { comments, command: Some(command), is_demo: true }) if !console.is_json() => {
                (comments, command)
            }
            event => return console.event(event),
        };
        if !std::mem::replace(&mut self.has_advised, true) {
            self.say(console, &self.style.faint("Enter runs each command, and q or Ctrl-C leaves the demo."));
        }
        let shown = Echo { comments, command: self.redirected.then(|| command.clone()), is_demo: true };
        if console.event(Event::Echo(shown)) == Flow::Closed {
            return Flow::Closed;
        }
        self.editor.bind_sequence(KeyEvent::from('q'), EventHandler::Conditional(Box::new(Leave)));
        let typed = self.read(console, &format!("{PROMPT}{command} "));
        self.editor.unbind_sequence(KeyEvent::from('q'));
        if typed.as_ref().is_ok_and(|typed| typed.trim().is_empty()) {
            return Flow::Continue;
        }
        self.typed_ahead = typed.ok().filter(|typed| typed.trim() != "q");
        self.say(console, &self.style.faint("The demo stops before that command. What it has defined stays."));
        Flow::LeaveDemo
    }

    fn say(&self, console: &mut Console, text: &str) {
        let text = self.style.wrap(text, 0) + "\n";
        if self.redirected {
            complain(&text);
        } else {
            console.print(&text);
        }
    }

    fn read(&mut self, console: &mut Console, prompt: &str) -> rustyline::Result<String> {
        // On a dumb terminal the editor would write the prompt to standard output, whatever it is told.
        let by_hand = self.redirected && is_dumb_terminal();
        if by_hand {
            complain(prompt);
        }
        console.note_line();
        self.editor.readline(if by_hand { "" } else { prompt })
    }
}
