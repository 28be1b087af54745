//! The command line, the prompt, and where output goes.

mod completion;
mod console;
mod editor;
mod history;
mod progress;
mod prompt;

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{ColorChoice, Parser};

use self::console::{Console, complain};
use self::prompt::Prompt;
use crate::session::environment::settings::Setting;
use crate::session::error::{Cause, Diagnostic, Location};
use crate::session::{Detail, Flow, Session, Showing, Sink, files};
use crate::syntax::source::Source;

/// A shell for concurrent constraint programming.
///
/// Without files or -e it is interactive, or runs its piped input as a script.
#[derive(Parser)]
#[command(name = "ccpsh", version, after_help = STATUSES)]
struct Arguments {
    /// Scripts to run, in one environment; - is standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Commands to run after the files
    #[arg(short = 'e', value_name = "COMMANDS", allow_hyphen_values = true)]
    commands: Vec<String>,
    /// Stay in the shell afterwards
    #[arg(short = 'i')]
    interactive: bool,
    /// Print summary lines only
    #[arg(long, short)]
    quiet: bool,
    /// Show a script's comments and commands before their results
    #[arg(long)]
    echo: bool,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
    /// When to use colour; NO_COLOR is honoured
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    color: ColorChoice,
    /// The most states that one command may hold [default: 2000000]
    #[arg(long, value_name = "N")]
    max_states: Option<String>,
    /// The most seconds that one command may take, or `none` [default: 25]
    #[arg(long, value_name = "N")]
    max_seconds: Option<String>,
    /// The most megabytes that one command may add, or `none` [default: 1400, or less if the process has less]
    #[arg(long, value_name = "N")]
    max_memory: Option<String>,
}

const STATUSES: &str = "Exit status: 2 for an error, else 3 if a limit cut a command off, else 1 if an assert failed, else 0;\n\
    141 if the reader of the output went away.\n\
    To begin, try: ccpsh -i -e 'demo paper'";

pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let mut console = Console::new(arguments.json, arguments.color);
    let observer = console.observer();
    let mut session = Session::new(Detail { quiet: arguments.quiet, abridged: !arguments.json }, observer.clone());
    let stays = arguments.interactive || (arguments.files.is_empty() && arguments.commands.is_empty());
    let at_prompt = stays && io::stdin().is_terminal();
    let mut prompt = at_prompt.then(|| Prompt::new(&console, observer.interrupt)).and_then(readable);
    let sink = &mut |event| match &mut prompt {
        Some(prompt) => prompt.event(&mut console, event),
        None => console.event(event),
    };
    let flow = run_scripts(&arguments, stays && !at_prompt, &mut session, sink).unwrap_or_else(|diagnostic| {
        console.error(&diagnostic);
        Flow::Continue
    });
    // What is typed at the prompt has been seen there, and sets no status.
    let status = console.status();
    if let Some(mut prompt) = prompt.filter(|_| flow == Flow::Continue) {
        readable(prompt.converse(&mut session, &mut console));
    }
    // Freeing millions of small things would only delay the exit.
    std::mem::forget(session);
    ExitCode::from(status)
}

fn readable<T>(result: rustyline::Result<T>) -> Option<T> {
    result.inspect_err(|error| complain(&format!("error: cannot read from the terminal: {error}\n"))).ok()
}

fn run_scripts(arguments: &Arguments, piped: bool, session: &mut Session, sink: Sink) -> Result<Flow, Box<Diagnostic>> {
    let limits = [&arguments.max_states, &arguments.max_seconds, &arguments.max_memory];
    for (setting, value) in [Setting::MaxStates, Setting::MaxSeconds, Setting::MaxMemory].into_iter().zip(limits) {
        value.as_ref().map_or(Ok(()), |value| session.settings().set(setting, value)).map_err(unplaced)?;
    }
    session.settings().echo = arguments.echo;
    for path in &arguments.files {
        let flow = if path.as_os_str() == "-" { run_input(session, sink)? } else { session.run_file(path, sink)? };
        if flow != Flow::Continue {
            return Ok(Flow::Quit);
        }
    }
    for commands in &arguments.commands {
        if session.run(Source::new("<-e>", PathBuf::new(), commands.as_str()), Showing::IfEchoIsOn, sink)?
            != Flow::Continue
        {
            return Ok(Flow::Quit);
        }
    }
    if piped { run_input(session, sink) } else { Ok(Flow::Continue) }
}

fn unplaced(cause: Cause) -> Box<Diagnostic> {
    Box::new(Diagnostic { cause, location: Location::Nowhere, notes: Vec::new() })
}

fn run_input(session: &mut Session, sink: Sink) -> Result<Flow, Box<Diagnostic>> {
    let text = files::read_text(io::stdin())
        .map_err(|error| unplaced(Cause::Io { action: "read", path: "<stdin>".to_owned(), error }))?;
    session.run(Source::new("<stdin>", PathBuf::new(), text), Showing::IfEchoIsOn, sink)
}
