//! One line on a terminal that shows how long work is going.

use std::cell::RefCell;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::support::budget::Progress;
use crate::support::text::{count, grouped};

const DELAY: Duration = Duration::from_millis(500);

#[derive(Default)]
pub struct Spinner(RefCell<Option<ProgressBar>>);

impl Spinner {
    pub fn show(&self, Progress { elapsed, states, round }: Progress) {
        if elapsed < DELAY {
            return;
        }
        let seconds = elapsed.as_secs_f64();
        let stage = match round {
            Some(round) => format!("round {}", grouped(round)),
            None => format!("{}/s", grouped((states as f64 / seconds) as usize)),
        };
        let style = || {
            ProgressStyle::with_template("{spinner} {wide_msg}").unwrap_or_else(|_| ProgressStyle::default_spinner())
        };
        let mut bar = self.0.borrow_mut();
        let bar = bar.get_or_insert_with(|| ProgressBar::new_spinner().with_style(style()));
        bar.set_message(format!("{}, {stage}, {seconds:.1} s; Ctrl-C stops", count(states, "state")));
        bar.tick();
    }

    pub fn clear(&self) {
        if let Some(bar) = self.0.take() {
            bar.finish_and_clear();
        }
    }
}
