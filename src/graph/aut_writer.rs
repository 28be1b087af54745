//! Writes Aldebaran files.

use std::io::{self, Write};

pub struct Plain {
    pub initial: usize,
    pub states: usize,
    pub labels: Vec<String>,
    /// Source, label and target.
    pub transitions: Vec<[u32; 3]>,
}

impl Plain {
    /// The format has no escapes. A label is all that stands between the first quote and the last.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "des ({}, {}, {})", self.initial, self.transitions.len(), self.states)?;
        self.transitions
            .iter()
            .try_for_each(|&[from, label, to]| writeln!(out, "({from}, \"{}\", {to})", self.labels[label as usize]))
    }
}
