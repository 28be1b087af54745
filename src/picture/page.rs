//! One HTML file that needs no network: the files of `page/`, and the graph with its rounds as JSON.

use serde::Serialize;

use super::drawing::Drawing;
use super::fitting::fit;
use super::{COLOURS, Picture, Vertex, svg};
use crate::support::budget::{Budget, Halt};
use crate::support::text::{count, grouped};

/// What a browser can still move about smoothly.
const MOST_STATES: usize = 3000;
const MOST_TRANSITIONS: usize = 20_000;

const OPENING: &str = "<!doctype html>\n<!-- Drawn by ccpsh, checksum ";

/// What a page says besides the picture. States and transitions are places in the picture's lists.
#[derive(Default, Serialize)]
pub struct Story {
    pub title: String,
    pub summary: Vec<String>,
    pub rounds: Option<Rounds>,
}

/// A round has the first so many blocks, so a state's block there is the first ancestor of its last one among those.
#[derive(Serialize)]
pub struct Rounds {
    pub counts: Vec<usize>,
    pub parents: Vec<usize>,
    pub blocks: Vec<usize>,
    pub shown: usize,
    pub splits: Vec<Split>,
    pub redundant: Vec<Redundancy>,
}

#[derive(Serialize)]
pub struct Split {
    pub round: usize,
    pub lines: [String; 2],
    pub states: [usize; 3],
    pub transitions: Vec<usize>,
}

/// In some rounds, the first and the last of which are given, one transition is dominated by another.
#[derive(Serialize)]
pub struct Redundancy {
    pub rounds: [usize; 2],
    pub transition: usize,
    pub by: usize,
    pub derived: usize,
}

#[derive(Serialize)]
struct Data<'a> {
    #[serde(flatten)]
    story: &'a Story,
    states: Vec<State<'a>>,
    transitions: Vec<(usize, &'a str, usize)>,
    drawing: Option<Drawing>,
    colours: &'a [&'a str],
}

#[derive(Serialize)]
struct State<'a> {
    number: &'a str,
    text: &'a str,
    brief: String,
    initial: bool,
    derived: bool,
}

impl<'a> State<'a> {
    fn of(vertex @ Vertex { number, text, initial, derived, .. }: &'a Vertex) -> Self {
        Self { number, text, brief: vertex.brief_in_one_line(), initial: *initial, derived: *derived }
    }
}

/// Why a graph of this size is not drawn, if it is not.
pub fn refusal(states: usize, transitions: usize) -> Option<String> {
    (states > MOST_STATES || transitions > MOST_TRANSITIONS).then(|| {
        format!(
            "with {} and {} the graph is too large for a page, which takes {} and {}; try `minimize`, or `lts` with `depth`",
            count(states, "state"),
            count(transitions, "transition"),
            grouped(MOST_STATES),
            grouped(MOST_TRANSITIONS)
        )
    })
}

fn sealed(page: &str) -> String {
    format!("{OPENING}{:08x} -->\n{page}", crc32fast::hash(page.as_bytes()))
}

pub fn is_page(text: &str) -> bool {
    text.strip_prefix(OPENING).and_then(|rest| rest.split_once('\n')).is_some_and(|(_, page)| sealed(page) == text)
}

/// Without a picture, the page has only the story's summary.
pub fn draw(picture: Option<&Picture>, story: &Story, budget: &Budget) -> Result<String, Halt> {
    let vertices = picture.iter().flat_map(|own| &own.vertices);
    let arrows = picture.iter().flat_map(|own| &own.arrows);
    let data = Data {
        story,
        states: vertices.map(State::of).collect(),
        transitions: arrows.map(|arrow| (arrow.from, arrow.label.as_str(), arrow.to)).collect(),
        drawing: picture.map(|picture| fit(picture, svg::measure, true, budget)).transpose()?,
        colours: &COLOURS,
    };
    // With no `<` in it, nothing that a user has written can end the element or start another.
    let json = serde_json::to_string(&data).expect("it has no map").replace('<', "\\u003c");
    let frame = include_str!("page/page.html").replacen("/* page.css */", include_str!("page/page.css"), 1);
    let script = concat!(include_str!("page/view.js"), include_str!("page/page.js"));
    Ok(sealed(&frame.replacen("/* scripts */", script, 1).replacen("\"data\":null", &format!("\"data\":{json}"), 1)))
}
