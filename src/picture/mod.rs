//! Graphs as pictures: Graphviz source, SVG, TikZ and a page for a browser.

mod dot;
mod drawing;
mod fitting;
mod geometry;
mod grid;
mod layered;
mod legend;
pub mod options;
mod ordering;
pub mod page;
mod round;
mod svg;
mod tex;

use rustc_hash::FxHashSet;
use thiserror::Error;

pub use tex::is_figure;

use self::options::Options;
use crate::support::budget::{Budget, Halt};
use crate::support::text::cut;

/// The most states that the built-in layout takes.
const MOST_LAID_OUT: usize = 100;
/// Up to this many states a picture always fits a page.
const MOST_FITTED: usize = 30;
const MOST_LINES: usize = 500;

/// The fill of each block, as red, green and blue. They repeat, and the number tells such blocks apart.
const COLOURS: [&str; 14] = [
    "BBDEFB", "FFE0B2", "C8E6C9", "F8BBD0", "D1C4E9", "FFF59D", "B2EBF2", "D7CCC8", "DCE775", "FFAB91", "B0BEC5",
    "80CBC4", "E1BEE7", "FFD54F",
];

pub struct Vertex {
    /// As `lts` prints it.
    pub number: String,
    pub text: String,
    /// The lines of a box that has no room for the whole text.
    pub brief: Vec<String>,
    /// Whether it stands for several states.
    pub is_many: bool,
    pub initial: bool,
    pub derived: bool,
    pub block: Option<usize>,
}

impl Vertex {
    /// A line that starts with a sign goes on from the one before it. Any other is a call or a store of its own.
    fn brief_in_one_line(&self) -> String {
        let mut text = String::new();
        for line in &self.brief {
            if !text.is_empty() {
                text += if line.starts_with(char::is_alphanumeric) { ", " } else { " " };
            }
            text += line;
        }
        text
    }
}

pub struct Arrow {
    pub from: usize,
    pub to: usize,
    pub label: String,
    pub redundant: bool,
}

pub struct Picture {
    pub vertices: Vec<Vertex>,
    pub arrows: Vec<Arrow>,
    /// Whether the texts are configurations and constraints, and not free text.
    pub formulas: bool,
    /// Whether it is for a page, where blocks and redundancy change from round to round.
    pub is_live: bool,
    /// Whether the processes are of so little interest that the brief texts come first.
    pub is_brief: bool,
    /// Whether it is a folded system, whose labels are long and whose shape matters more than its size.
    pub is_automaton: bool,
    /// What has been left out.
    pub note: Option<String>,
    pub options: Options,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Dot,
    Svg,
    Tex,
}

#[derive(Debug, Error)]
pub enum PictureError {
    #[error(
        "above {MOST_LAID_OUT} states an SVG needs Graphviz, and `dot` is not on the PATH; export a .dot file or an .html page instead"
    )]
    NoGraphviz,
    #[error("Graphviz failed: {0}; export a .dot file instead")]
    Graphviz(String),
    #[error("a TikZ picture may have at most {MOST_LAID_OUT} states; export a .dot file instead, or `minimize` first")]
    TooLargeForTex,
    #[error("stopped")]
    Halted(Halt),
}

impl From<Halt> for PictureError {
    fn from(halt: Halt) -> Self {
        PictureError::Halted(halt)
    }
}

impl Picture {
    /// Whether it has so many lines that no layout is worth looking for.
    fn is_tangle(&self) -> bool {
        self.vertices.len() > MOST_LAID_OUT || self.vertices.len() > MOST_FITTED && self.bundles().len() > MOST_LINES
    }

    /// Whether the brief texts tell some states apart.
    fn has_briefs(&self) -> bool {
        self.vertices
            .iter()
            .any(|vertex| self.is_brief && !vertex.brief.is_empty() || vertex.brief != self.vertices[0].brief)
    }

    /// Draws some states as one, without the transitions among them.
    pub fn merge(&mut self, name: &str, is_merged: impl Fn(usize) -> bool) {
        let members: Vec<usize> = (0..self.vertices.len()).filter(|&state| is_merged(state)).collect();
        let [first, _, ..] = members[..] else { return };
        let all = || members.iter().map(|&state| &self.vertices[state]);
        let numbers = Vec::from_iter(all().map(|vertex| vertex.number.as_str())).join(", ");
        let initial = all().any(|vertex| vertex.initial);
        let derived = all().all(|vertex| vertex.derived);
        let text = cut(format!("states {numbers}"), 200);
        self.vertices[first] =
            Vertex { number: name.to_owned(), text, brief: Vec::new(), is_many: true, initial, derived, block: None };
        let mut kept = (0..).map(|state| state == first || !is_merged(state));
        self.vertices.retain(|_| kept.next() == Some(true));
        let place = |state: usize| {
            if is_merged(state) { first } else { state - members[1..].partition_point(|&gone| gone < state) }
        };
        let mut seen = FxHashSet::default();
        self.arrows.retain_mut(|arrow| {
            let is_inside = is_merged(arrow.from) && is_merged(arrow.to);
            arrow.from = place(arrow.from);
            arrow.to = place(arrow.to);
            !is_inside && (arrow.to != first || seen.insert((arrow.from, arrow.label.clone())))
        });
    }
}

impl Vertex {
    fn fill(&self) -> &'static str {
        self.block.map_or("FFFFFF", |block| COLOURS[block % COLOURS.len()])
    }
}

/// No format has a place for control characters.
fn printable(text: &str) -> impl Iterator<Item = char> {
    text.chars().map(|c| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c })
}

pub fn draw(picture: &Picture, format: Format, budget: &Budget) -> Result<String, PictureError> {
    let small = picture.vertices.len() <= MOST_LAID_OUT;
    match format {
        Format::Dot if !picture.is_tangle() => Ok(dot::placed(picture, budget)?),
        Format::Dot => Ok(dot::source(picture)),
        Format::Svg if small => Ok(svg::draw(picture, budget)?),
        Format::Svg => dot::render(picture, budget),
        Format::Tex if small => Ok(tex::draw(picture, budget)?),
        Format::Tex => Err(PictureError::TooLargeForTex),
    }
}
