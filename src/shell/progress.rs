//! One line on a terminal that shows how long work is going.

use std::cell::Cell;
use std::time::Duration;

use terminal_size::terminal_size_of;

use super::console::complain;
use crate::support::budget::Progress;
use crate::support::text::{count, grouped};

const DELAY: Duration = Duration::from_millis(500);
const PAUSE: Duration = Duration::from_millis(100);
const ERASE: &str = "\r\x1b[K";

/// When, in the running command, the line was last drawn.
#[derive(Default)]
pub struct ProgressLine(Cell<Option<Duration>>);

impl ProgressLine {
    pub fn show(&self, Progress { elapsed, states, round }: Progress) {
        if elapsed < DELAY || self.0.get().is_some_and(|drawn| elapsed.abs_diff(drawn) < PAUSE) {
            return;
        }
        self.0.set(Some(elapsed));
        let seconds = elapsed.as_secs_f64();
        let rate = grouped((states as f64 / seconds) as usize);
        let round = round.map_or(String::new(), |round| format!(", round {}", grouped(round)));
        let mut line = format!("{}, {rate}/s{round}, {seconds:.1} s; Ctrl-C stops", count(states, "state"));
        // A line that wraps cannot be erased, and the terminal adds `^C` to this one.
        line.truncate(
            terminal_size_of(std::io::stderr()).map_or(80, |(width, _)| usize::from(width.0)).saturating_sub(5),
        );
        complain(&format!("{ERASE}{line}"));
    }

    pub fn clear(&self) {
        if self.0.take().is_some() {
            complain(ERASE);
        }
    }
}
