//! The list beside a graph whose nodes are numbers.

use super::drawing::{LINE_HEIGHT, Measure, Role, Text};
use super::geometry::{Point, point};

pub struct Entry {
    pub key: String,
    /// Each starts a line, and says whether it is a formula.
    pub paragraphs: Vec<(String, bool)>,
}

#[derive(Default)]
pub struct Legend {
    pub texts: Vec<Text>,
    pub size: Point,
}

const GUTTER: f64 = 24.0;
const MARGIN: f64 = 10.0;

/// In as many columns as fit into `width`.
pub fn arrange(entries: &[Entry], width: f64, measure: Measure) -> Legend {
    let indent = entries.iter().map(|entry| measure(&entry.key)).fold(0.0, f64::max) + 10.0;
    let room = width - indent - 2.0 * MARGIN;
    let wrap = |(text, is_formula): &(String, bool)| {
        let fitting = (text.chars().count() as f64 * room / measure(text).max(room)) as usize;
        let lines = if measure(text) > room { textwrap::wrap(text, fitting.max(2) - 1) } else { vec![text.into()] };
        Vec::from_iter(lines.into_iter().map(|line| (line.into_owned(), *is_formula)))
    };
    let wrapped: Vec<Vec<_>> = entries.iter().map(|entry| entry.paragraphs.iter().flat_map(wrap).collect()).collect();
    let pitch = indent + wrapped.iter().flatten().map(|(line, _)| measure(line)).fold(0.0, f64::max) + GUTTER;
    let rows = wrapped
        .iter()
        .map(Vec::len)
        .sum::<usize>()
        .div_ceil((((width - 2.0 * MARGIN + GUTTER) / pitch) as usize).max(1));
    let mut legend = Legend::default();
    let mut column = 0.0;
    let mut row = 0;
    for (entry, lines) in entries.iter().zip(wrapped) {
        if row >= rows {
            column += 1.0;
            row = 0;
        }
        let at =
            |x: f64, row: usize| point(MARGIN + column * pitch + x, MARGIN + (row as f64 + 0.5) * (LINE_HEIGHT + 1.0));
        if !entry.key.is_empty() {
            legend.texts.push(Text {
                at: at(0.0, row),
                content: entry.key.clone(),
                role: Role::Key,
                is_formula: false,
            });
        }
        for (content, is_formula) in lines {
            legend.texts.push(Text { at: at(indent, row), content, role: Role::Legend, is_formula });
            legend.size = legend.size.max(at(pitch - GUTTER + MARGIN, row + 1));
            row += 1;
        }
    }
    legend
}
