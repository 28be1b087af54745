//! Graphs as pictures: Graphviz source, SVG and TikZ.

mod dot;
mod layered;
mod svg;
mod tex;

use thiserror::Error;

pub use tex::is_figure;

use crate::support::budget::{Budget, Halt};

/// The most states that the built-in layout takes.
const MOST_LAID_OUT: usize = 100;

/// The fill of each block, as red, green and blue. They repeat, and the number tells such blocks apart.
const COLOURS: [&str; 14] = [
    "BBDEFB", "FFE0B2", "C8E6C9", "F8BBD0", "D1C4E9", "FFF59D", "B2EBF2", "D7CCC8", "DCE775", "FFAB91", "B0BEC5",
    "80CBC4", "E1BEE7", "FFD54F",
];

pub struct Vertex {
    pub text: String,
    pub initial: bool,
    pub derived: bool,
    pub block: Option<usize>,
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
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Dot,
    Svg,
    Tex,
}

#[derive(Debug, Error)]
pub enum PictureError {
    #[error("the file's name must end in .svg, .dot, .tex or .aut")]
    UnknownFormat,
    #[error(
        "above {MOST_LAID_OUT} states an SVG needs Graphviz, and `dot` is not on the PATH; export a .dot file instead"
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

impl Format {
    pub fn of(extension: &str) -> Result<Self, PictureError> {
        match extension {
            "dot" => Ok(Format::Dot),
            "svg" => Ok(Format::Svg),
            "tex" => Ok(Format::Tex),
            _ => Err(PictureError::UnknownFormat),
        }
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
        Format::Dot => Ok(dot::source(picture)),
        Format::Svg if small => Ok(svg::draw(picture, budget)?),
        Format::Svg => dot::render(picture, budget),
        Format::Tex if small => Ok(tex::draw(picture, budget)?),
        Format::Tex => Err(PictureError::TooLargeForTex),
    }
}
