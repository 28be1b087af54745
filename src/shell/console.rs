//! Results to standard output, everything else to standard error, and the exit status that they add up to.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::rc::Rc;

use clap::ColorChoice;
use terminal_size::{Width, terminal_size_of};

use super::progress::ProgressLine;
use crate::render::{self, Style, diagnostic, script};
use crate::session::error::{Diagnostic, io_reason};
use crate::session::{Echo, Event, Flow};
use crate::support::budget::Observer;

/// In the order of precedence.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success,
    AssertionFailed,
    CutOff,
    Error,
    /// The rest of the script has not run, so no other status would be true.
    ReaderGone,
}

pub struct Console {
    json: bool,
    /// For standard output and for standard error.
    colour: [bool; 2],
    escapes: bool,
    status: Status,
    /// Whether the output so far is empty or ends in an empty line.
    has_gap: bool,
    progress_line: Rc<ProgressLine>,
}

impl Console {
    pub fn new(json: bool, choice: ColorChoice) -> Self {
        let escapes = enable_escapes();
        let unwanted = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty()) || !escapes;
        let colour = [io::stdout().is_terminal(), io::stderr().is_terminal()].map(|terminal| match choice {
            ColorChoice::Always => true,
            ColorChoice::Never => false,
            ColorChoice::Auto => terminal && !unwanted,
        });
        // The crate's own test looks at standard output alone.
        colored::control::set_override(true);
        Self { json, colour, escapes, status: Status::Success, has_gap: true, progress_line: Rc::default() }
    }

    pub fn observer(&self) -> Observer {
        let progress_line = self.progress_line.clone();
        let show = (self.escapes && io::stderr().is_terminal())
            .then(|| Rc::new(move |progress| progress_line.show(progress)) as Rc<dyn Fn(_)>);
        Observer { progress: show, ..Observer::default() }
    }

    pub fn status(&self) -> u8 {
        match self.status {
            Status::Success => 0,
            Status::AssertionFailed => 1,
            Status::Error => 2,
            Status::CutOff => 3,
            // What a shell reports for a program that SIGPIPE has ended.
            Status::ReaderGone => 141,
        }
    }

    /// A command that says nothing may leave its progress behind.
    pub fn tidy(&self) {
        self.progress_line.clear();
    }

    pub fn is_json(&self) -> bool {
        self.json
    }

    /// Asked anew each time, since the window can change.
    pub fn style(&self) -> Style {
        Style { colour: self.colour[0], width: width(terminal_size_of(io::stdout())) }
    }

    pub fn error_style(&self) -> Style {
        Style { colour: self.colour[1], width: width(terminal_size_of(io::stderr())) }
    }

    pub fn event(&mut self, event: Event) -> Flow {
        self.tidy();
        match event {
            Event::Report(report) => {
                let failed = report.command == "assert" && report.holds() == Some(false);
                self.raise(if report.is_cut_off() {
                    Status::CutOff
                } else if failed {
                    Status::AssertionFailed
                } else {
                    Status::Success
                });
                if self.json {
                    self.write(|out| render::json(&report, out))
                } else {
                    self.print(&render::text(&report, self.style()))
                }
            }
            Event::Notice(_) | Event::Echo(_) if self.json => Flow::Continue,
            Event::Echo(Echo { comments, command, .. }) => {
                let style = self.style();
                let skipped = self.has_gap && comments.first().is_some_and(String::is_empty);
                let comments = script::comments(&comments[usize::from(skipped)..], style);
                self.print(&(comments + &command.map_or(String::new(), |text| script::at_prompt(&text, style) + "\n")))
            }
            Event::Notice(notice) => self.print(&format!("{}\n", self.style().wrap(&notice, 2))),
            Event::Warning { message, place } => {
                complain(&diagnostic::warning(&message, &place, self.error_style()));
                Flow::Continue
            }
        }
    }

    pub fn error(&mut self, error: &Diagnostic) {
        self.tidy();
        self.raise(Status::Error);
        if self.json {
            self.write(|out| render::json(&diagnostic::json(error), out));
        }
        complain(&diagnostic::error(error, self.error_style()));
    }

    /// The line editor has written a line.
    pub fn note_line(&mut self) {
        self.has_gap = false;
    }

    pub fn print(&mut self, text: &str) -> Flow {
        self.has_gap = text.ends_with("\n\n") || text == "\n" || self.has_gap && text.is_empty();
        self.write(|out| out.write_all(text.as_bytes()))
    }

    fn raise(&mut self, status: Status) {
        self.status = self.status.max(status);
    }

    /// A reader that has gone away ends the run quietly. Any other failure is an error.
    fn write(&mut self, content: impl FnOnce(&mut BufWriter<io::StdoutLock>) -> io::Result<()>) -> Flow {
        let mut out = BufWriter::new(io::stdout().lock());
        let Err(error) = content(&mut out).and_then(|()| out.flush()) else { return Flow::Continue };
        if error.kind() == io::ErrorKind::BrokenPipe {
            self.raise(Status::ReaderGone);
        } else {
            self.raise(Status::Error);
            complain(&format!("error: cannot write the output: {}\n", io_reason(&error)));
        }
        Flow::Closed
    }
}

/// Whether `TERM` names a terminal on which the line editor only reads lines.
pub fn is_dumb_terminal() -> bool {
    std::env::var("TERM").is_ok_and(|term| ["dumb", "cons25", "emacs"].contains(&term.to_lowercase().as_str()))
}

/// Returns whether a terminal would understand escape sequences. Windows has to be asked to.
fn enable_escapes() -> bool {
    #[cfg(windows)]
    if colored::control::set_virtual_terminal(true).is_err() {
        return false;
    }
    !is_dumb_terminal()
}

fn width<Height>(terminal: Option<(Width, Height)>) -> Option<u16> {
    let columns = || std::env::var("COLUMNS").ok()?.parse().ok();
    terminal.map(|(Width(width), _)| width).or_else(columns).map(|width| width.max(20))
}

/// If standard error fails too, there is nobody left to tell.
pub fn complain(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}
