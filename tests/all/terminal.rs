//! The prompt, through a real pseudo-terminal.

use std::io::{Read, Write};
use std::path::Path;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use crate::common::{folder, read};

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(60);
const ROWS: u16 = 400;

struct Terminal {
    child: Box<dyn Child + Send + Sync>,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    screen: vt100::Parser,
    received: Vec<u8>,
    _master: Box<dyn MasterPty + Send>,
}

impl Terminal {
    fn open(home: &Path, columns: u16) -> Self {
        Self::running(home, columns, "exec ccpsh")
    }

    fn running(home: &Path, columns: u16, call: &str) -> Self {
        let mut terminal = Self::starting(home, columns, call);
        terminal.until("ccp>");
        terminal
    }

    fn starting(home: &Path, columns: u16, call: &str) -> Self {
        let pty = native_pty_system().openpty(PtySize { rows: ROWS, cols: columns, ..PtySize::default() }).unwrap();
        let mut command = CommandBuilder::new("/bin/sh");
        command.args(["-c", call]);
        command.cwd(home);
        command.env_clear();
        command.env("PATH", Path::new(env!("CARGO_BIN_EXE_ccpsh")).parent().unwrap());
        command.env("HOME", home);
        command.env("TERM", "xterm");
        let child = pty.slave.spawn_command(command).unwrap();
        let (mut reader, (sender, output)) = (pty.master.try_clone_reader().unwrap(), channel());
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = reader.read(&mut buffer) {
                let _ = sender.send(buffer[..length].to_vec());
            }
        });
        let (keyboard, screen) = (
            pty.master.take_writer().unwrap(),
            vt100::Parser::new(ROWS.try_into().unwrap(), columns.try_into().unwrap(), 0),
        );
        Self { child, keyboard, output, screen, received: Vec::new(), _master: pty.master }
    }

    fn text(&self) -> String {
        self.screen.screen().contents().trim_end().to_owned()
    }

    fn wait(&mut self, what: &str, done: impl Fn(&str) -> bool) {
        while !done(&self.text()) {
            let bytes =
                self.output.recv_timeout(PATIENCE).unwrap_or_else(|_| panic!("no {what:?} in\n{}", self.text()));
            self.screen.process(&bytes);
            self.received.extend(bytes);
        }
    }

    fn until(&mut self, end: &str) {
        self.wait(end, |text| text.ends_with(end));
    }

    fn press(&mut self, keys: &str) -> &mut Self {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Presses keys that lead to a new prompt, and gives what has appeared since the old one.
    fn enter(&mut self, keys: &str) -> String {
        let prompts = self.text().matches("ccp>").count();
        self.press(keys).wait("new prompt", |text| text.matches("ccp>").count() > prompts && text.ends_with("ccp>"));
        self.text().split("ccp>").nth(prompts).unwrap().to_owned()
    }

    fn leave(mut self, keys: &str) {
        self.press(keys);
        assert!(self.child.wait().unwrap().success());
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
    }
}

#[test]
fn the_banners_advice_works_in_60_columns() {
    let home = folder(&[]);
    let mut terminal = Terminal::open(home.path(), 60);
    assert!(terminal.text().contains("Try `demo paper`"));
    terminal.press("demo paper\r").press(&"\r".repeat(21)).until("through the rounds.\nccp>");
    assert!(terminal.text().contains("conf A = <R' + S, true>") && terminal.text().contains("P4: 13 blocks"));
    let screen = terminal.screen.screen();
    assert!((0..ROWS).all(|row| !screen.row_wrapped(row)), "{}", terminal.text());
    terminal.leave("\x04");
}

#[test]
fn an_entry_goes_on_only_while_it_can_still_be_right() {
    let home = folder(&[]);
    let mut terminal = Terminal::open(home.path(), 80);
    terminal.press("def P = (tell(a) +\r").until("(go on, or Ctrl-C)");
    assert!(!terminal.enter("tell(b))\r").contains("error"));
    assert!(terminal.enter("def P = (tell(a) tell(b)\r").contains("error: expected"));
    assert!(terminal.enter("check P\r").contains("found the end of the command"));
    let pasted = terminal.enter("\x1b[200~def Q = tell(b)\n  + tell(a)\ncheck P ~ Q\x1b[201~\r");
    assert!(pasted.contains("equivalent: P ~ Q"), "{pasted}");
    terminal.leave("QUIT\r");
}

#[test]
fn tab_completes_and_the_line_is_coloured() {
    let home = folder(&[("my model.ccp", "def Später = tell(a)")]);
    let mut terminal = Terminal::open(home.path(), 80);
    terminal.press("loa\t").until("load");
    terminal.press(" my\t").until("load \"my model.ccp\"");
    terminal.enter("\r");
    terminal.press("lts \\langle\task(é) \\to\t Sp\t").until("lts ⟨ask(é) → Später");
    let row = terminal.screen.screen().cursor_position().0;
    let cell = |column| terminal.screen.screen().cell(row, column).unwrap().clone();
    assert!(cell(5).bold() && cell(10).fgcolor() != cell(14).fgcolor());
    assert!(terminal.enter(", true\\rangle\t\r").contains("3 states"));
    terminal.leave("exit\r");
}

#[test]
fn the_history_outlives_the_shell_and_gives_hints() {
    let home = folder(&[]);
    let mut first = Terminal::open(home.path(), 80);
    first.enter("entails x<3 |- x<9\r");
    first.leave("\x04");
    let mut second = Terminal::open(home.path(), 80);
    second.press("ent").until("entails x<3 |- x<9");
    assert!(second.enter("\x1b[C\r").contains("yes"));
    second.leave("\x04");
}

#[test]
fn ctrl_c_stops_the_command_and_nothing_else() {
    let home = folder(&[]);
    let mut terminal = Terminal::open(home.path(), 80);
    terminal.enter("def G = exists h. ask(true) -> (ask(h) -> 0 || G); set max-seconds none; step tell(a)\r");
    terminal.press("lts G\r").wait("progress", |text| text.contains("/s, ") && text.contains("Ctrl-C stops"));
    let stopped = terminal.enter("\x03");
    assert!(
        stopped.contains("unknown") && stopped.contains("interrupted") && !stopped.contains("Ctrl-C stops"),
        "{stopped}"
    );
    terminal.enter("\x03");
    assert!(!terminal.enter("half a comm\x03").contains("error"));
    assert!(terminal.enter("step\r").contains("P1: 2 blocks"));
    assert!(terminal.enter("show G\r").contains("def G ="));
    terminal.leave("\x04");
}

const SLOW: &str = "def G = exists h. ask(true) -> (ask(h) -> 0 || G); set max-seconds 1.5; lts G\r";

#[test]
fn no_line_is_dropped() {
    let home = folder(&[]);
    let mut terminal = Terminal::open(home.path(), 80);
    terminal.press("def A = 0\rdef B = A\rentails a |- a\r").wait("the third line", |text| text.contains("yes: a"));
    terminal.press(SLOW).wait("the command to start", |text| text.contains("Ctrl-C stops") || text.contains("unknown"));
    terminal.press("def C = B\rdef D = C\rsave kept.ccp\r").wait("the save", |text| text.contains("saved 5 names"));
    terminal.until("ccp>");
    terminal.leave("\x04");
}

#[test]
fn a_bad_byte_does_not_end_the_history() {
    let home = folder(&[]);
    let mut first = Terminal::open(home.path(), 80);
    first.enter("entails before |- a\r");
    first.leave("\x04");
    let places =
        [".local/state", "Library/Application Support"].map(|place| home.path().join(place).join("ccpsh/history"));
    let file = places.iter().find(|file| file.exists()).unwrap();
    std::fs::write(file, [read(file).as_bytes(), b"lts caf\xe9\nentails after |- a\n"].concat()).unwrap();
    let mut second = Terminal::open(home.path(), 80);
    second.enter("show\r");
    second.leave("\x04");
    assert!(read(file).ends_with("entails before |- a\nlts café\nentails after |- a\nshow\n"), "{}", read(file));
}

#[test]
fn redirected_output_gets_the_results_and_nothing_else() {
    for term in ["xterm", "dumb"] {
        let home = folder(&[]);
        let mut terminal = Terminal::running(home.path(), 80, &format!("TERM={term} exec ccpsh --json > out"));
        terminal.enter("entails a |- a\r");
        terminal.leave("\x04");
        assert_eq!(read(home.path().join("out")).lines().collect::<Vec<_>>().len(), 1);
        assert!(read(home.path().join("out")).starts_with("{\"command\":\"entails\",\"holds\":true"));
    }
}

#[test]
fn a_dumb_terminal_gets_no_escapes() {
    let home = folder(&[]);
    let mut terminal = Terminal::running(home.path(), 80, "TERM=dumb exec ccpsh");
    assert!(terminal.enter(SLOW).contains("unknown") && !terminal.received.contains(&0x1b));
    terminal.leave("\x04");
}

#[test]
fn a_demo_waits_for_enter_and_can_be_left() {
    let home = folder(&[("tour.ccp", "# First.\ndef A = 0\n\n# Second.\ndef B = 0\ndef C = 0\n")]);
    for (call, start, leave) in [
        ("exec ccpsh", "demo tour.ccp\r", "q"),
        ("exec ccpsh", "demo tour.ccp\r", "\x03"),
        ("exec ccpsh -i -e 'demo tour.ccp'", "", "q"),
        ("TERM=dumb exec ccpsh", "demo tour.ccp\r", "q\r"),
    ] {
        let mut terminal = Terminal::starting(home.path(), 80, call);
        terminal.wait("a prompt", |text| text.contains("ccp>"));
        terminal.press(start).until("# First.\nccp> def A = 0");
        terminal.press("\r").until("\n\n# Second.\nccp> def B = 0");
        terminal.enter(leave);
        assert!(terminal.text().contains("What it has defined stays"));
        assert_eq!(terminal.enter("show\r").trim(), "show\ndef A = 0");
        terminal.leave("\x04");
    }
    let mut terminal = Terminal::open(home.path(), 80);
    terminal.press("demo tour.ccp\r\rsave kept.ccp\r").wait("the save", |text| text.contains("saved 1 name"));
}

#[test]
fn a_signal_during_an_export_at_the_prompt_leaves_no_temporary_file() {
    use nix::sys::signal::{Signal, kill};
    for signal in [Signal::SIGTERM, Signal::SIGHUP] {
        let script = format!("lts par {{i in 1..12}} tell(a_{{i}}); {}", "export big.aut;".repeat(5000));
        let home = folder(&[("many.ccp", &script)]);
        let mut terminal = Terminal::running(home.path(), 80, "exec ccpsh --quiet");
        terminal.press("load many.ccp\r");
        let names = || home.path().read_dir().unwrap().map(|entry| entry.unwrap().file_name());
        let is_writing = || names().any(|name| name.to_string_lossy().starts_with(".ccpsh"));
        while !is_writing() {
            assert!(terminal.child.try_wait().unwrap().is_none());
        }
        kill(nix::unistd::Pid::from_raw(terminal.child.process_id().unwrap() as i32), signal).unwrap();
        assert!(!terminal.child.wait().unwrap().success() && !is_writing());
    }
}
