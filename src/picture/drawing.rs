//! A picture with every box, line and text in its place. Each format only writes this down.

use indexmap::IndexMap;

use super::geometry::{Layout, Link, Path, Point, Rect, Sketch, point};
use super::legend::{Entry, Legend};
use super::options::{Shape, Texts};
use super::{Picture, Vertex};

const BOX_HEIGHT: f64 = 26.0;
pub const LINE_HEIGHT: f64 = 15.0;
const PADDING: f64 = 8.0;
/// The size of a tag, as a part of that of other text.
const SMALL: f64 = 0.8;

/// Where a state is longer than this, a legend has no processes.
const LONGEST_ENTRY: usize = 90;

/// The width of a text.
pub type Measure = fn(&str) -> f64;

#[derive(Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    State,
    Label,
    Number,
    /// A state's number above its box, and its block.
    Tag,
    Block,
    /// These two start at their place, and all others have their middle there.
    Key,
    Legend,
}

#[derive(serde::Serialize)]
pub struct Text {
    /// Halfway up the line.
    pub at: Point,
    pub content: String,
    pub role: Role,
    #[serde(skip)]
    pub is_formula: bool,
}

#[derive(serde::Serialize)]
pub struct Node {
    #[serde(flatten)]
    pub rect: Rect,
    pub texts: Vec<Text>,
}

/// Transitions with the same ends and style are one line with several labels.
#[derive(serde::Serialize)]
pub struct Line {
    pub arrows: Vec<usize>,
    pub path: Path,
    pub labels: Vec<Text>,
}

#[derive(serde::Serialize)]
pub struct Drawing {
    pub nodes: Vec<Node>,
    pub lines: Vec<Line>,
    pub entries: Vec<Path>,
    #[serde(skip)]
    pub legend: Vec<Text>,
    pub size: Point,
    #[serde(skip)]
    pub shape: Shape,
    /// What it has to be scaled by to fit a page.
    #[serde(skip)]
    pub zoom: f64,
}

/// A picture with its texts chosen, and not yet laid out.
pub struct Draft<'a> {
    pub picture: &'a Picture,
    pub texts: Texts,
    pub measure: Measure,
    /// Whether number and block stand above a box, and not in it.
    pub has_tags: bool,
}

impl Picture {
    /// The arrows of each line.
    pub(super) fn bundles(&self) -> Vec<Vec<usize>> {
        let mut bundles = IndexMap::<_, Vec<usize>>::new();
        for (place, arrow) in self.arrows.iter().enumerate() {
            bundles
                .entry((arrow.from, arrow.to, arrow.redundant.then_some(place * usize::from(self.is_live))))
                .or_default()
                .push(place);
        }
        bundles.into_values().collect()
    }

    /// None where the only one is silent.
    pub(super) fn labels(&self, bundle: &[usize]) -> Vec<&str> {
        let labels: Vec<&str> = bundle.iter().map(|&arrow| self.arrows[arrow].label.as_str()).collect();
        if self.formulas && !self.options.shows_true && labels == ["true"] {
            return Vec::new();
        }
        // Several labels on one line are told apart by having a row each.
        if let (&[only], true) = (&labels[..], self.is_automaton) { in_rows(only) } else { labels }
    }
}

/// A label, broken before what is told and between branches.
fn in_rows(label: &str) -> Vec<&str> {
    let mut starts =
        Vec::from_iter(label.match_indices(" / ").chain(label.match_indices(" + ")).map(|(place, _)| place + 1));
    starts.extend([0, label.len() + 1]);
    starts.sort_unstable();
    starts.windows(2).map(|row| &label[row[0]..row[1] - 1]).collect()
}

impl Draft<'_> {
    /// The texts in a box from left to right, each as its lines, with their widths.
    fn row(&self, vertex: &Vertex) -> Vec<(Role, Vec<String>, f64)> {
        let number = (if self.has_tags { Role::Tag } else { Role::Number }, vec![vertex.number.clone()]);
        let state = match self.texts {
            Texts::Full => vec![vertex.text.clone()],
            Texts::Stores => vertex.brief.clone(),
            Texts::Numbers | Texts::Bare => Vec::new(),
        };
        let block = Vec::from_iter(vertex.block.map(|block| format!("B{block}")));
        let with_width = |(role, lines): (Role, Vec<String>)| {
            let width = lines.iter().map(|line| (self.measure)(line)).fold(0.0, f64::max);
            (role, lines, if matches!(role, Role::Tag | Role::Block) { width * SMALL } else { width })
        };
        let parts = [number, (Role::State, state), (Role::Block, block)];
        parts.into_iter().filter(|(_, lines)| !lines.is_empty()).map(with_width).collect()
    }

    fn labels(&self, bundle: &[usize], is_tangle: bool) -> Vec<&str> {
        if self.texts == Texts::Bare || is_tangle { Vec::new() } else { self.picture.labels(bundle) }
    }

    pub fn sketch(&self) -> Sketch {
        let Picture { vertices, arrows, .. } = self.picture;
        let is_tangle = self.picture.is_tangle();
        let size = |vertex| {
            let lines = self.row(vertex).iter().map(|part| part.1.len()).max().unwrap_or(1);
            let (tags, inside): (Vec<_>, Vec<_>) =
                self.row(vertex).into_iter().partition(|part| self.has_tags && part.0 != Role::State);
            let [tags, inside] =
                [tags, inside].map(|parts| parts.iter().map(|part| part.2 + PADDING).sum::<f64>() + PADDING);
            // A loop passes between the two tags.
            point(
                inside.max(if self.has_tags { tags + 50.0 } else { BOX_HEIGHT }),
                BOX_HEIGHT + (lines - 1) as f64 * LINE_HEIGHT,
            )
        };
        let link = |bundle: &Vec<usize>| {
            let labels = self.labels(bundle, is_tangle);
            let first = &arrows[bundle[0]];
            let width = labels.iter().map(|label| (self.measure)(label)).fold(0.0, f64::max);
            Link { from: first.from, to: first.to, label: point(width, labels.len() as f64 * LINE_HEIGHT) }
        };
        Sketch {
            boxes: vertices.iter().map(size).collect(),
            initial: (0..vertices.len()).filter(|&state| vertices[state].initial).collect(),
            links: self.picture.bundles().iter().map(link).collect(),
            headroom: if self.has_tags { 15.0 } else { 0.0 },
        }
    }

    /// What the graph leaves out. A page has no need of it, since a click shows a state.
    pub fn legend(&self) -> Vec<Entry> {
        let Picture { vertices, arrows, formulas, .. } = self.picture;
        let is_wordy =
            self.picture.is_brief || vertices.iter().any(|vertex| vertex.text.chars().count() > LONGEST_ENTRY);
        let entry = |(state, vertex): (usize, &Vertex)| {
            let mut targets = IndexMap::<&str, Vec<&str>>::new();
            for arrow in arrows.iter().filter(|arrow| self.texts == Texts::Bare && arrow.from == state) {
                targets.entry(&arrow.label).or_default().push(&vertices[arrow.to].number);
            }
            let moves =
                Vec::from_iter(targets.iter().map(|(label, all)| format!("{label} → {}", all.join(", ")))).join("; ");
            let text =
                if is_wordy && self.picture.has_briefs() { vertex.brief_in_one_line() } else { vertex.text.clone() };
            let paragraphs = [(text, *formulas && !vertex.is_many), (moves, *formulas)];
            Entry {
                key: vertex.number.clone(),
                paragraphs: paragraphs.into_iter().filter(|(text, _)| !text.is_empty()).collect(),
            }
        };
        let lists_states = match self.texts {
            Texts::Full => false,
            Texts::Stores => !is_wordy,
            Texts::Numbers | Texts::Bare => true,
        };
        let note =
            self.picture.note.iter().map(|note| Entry { key: String::new(), paragraphs: vec![(note.clone(), false)] });
        let entries = vertices.iter().enumerate().filter(|_| lists_states).map(entry).chain(note);
        entries.filter(|_| !self.picture.is_live).collect()
    }

    fn node(&self, vertex: &Vertex, rect: Rect) -> Node {
        let row = self.row(vertex);
        let [left, right] = rect.corners();
        let mut x = rect.centre.x - (row.iter().map(|part| part.2 + PADDING).sum::<f64>() - PADDING) / 2.0;
        let texts = |(role, lines, width): (Role, Vec<String>, f64)| {
            x += width + PADDING;
            let at = match role {
                Role::Tag => point(left.x + 3.0 + width / 2.0, left.y - 7.5),
                Role::Block if self.has_tags => point(right.x - 3.0 - width / 2.0, left.y - 7.5),
                _ if self.has_tags => rect.centre,
                _ => point(x - PADDING - width / 2.0, rect.centre.y),
            };
            let is_formula = role == Role::State && self.picture.formulas && !vertex.is_many;
            let top = at - point(0.0, (lines.len() - 1) as f64 * LINE_HEIGHT / 2.0);
            lines.into_iter().zip(0..).map(move |(content, line)| Text {
                at: top + point(0.0, f64::from(line) * LINE_HEIGHT),
                content,
                role,
                is_formula,
            })
        };
        Node { rect, texts: row.into_iter().flat_map(texts).collect() }
    }

    /// The graph and the legend have their corners at `origins`.
    pub fn drawing(
        &self,
        (mut layout, shape): (Layout, Shape),
        mut legend: Legend,
        origins: [Point; 2],
        size: Point,
    ) -> Drawing {
        let is_tangle = self.picture.is_tangle();
        layout.shift(origins[0]);
        legend.texts.iter_mut().for_each(|text| text.at = text.at + origins[1]);
        let line = |((arrows, path), place): ((Vec<usize>, Path), Rect)| {
            let at = |row: usize| point(place.centre.x, place.corners()[0].y + (row as f64 + 0.5) * LINE_HEIGHT);
            let text = |(row, label): (usize, &str)| Text {
                at: at(row),
                content: label.to_owned(),
                role: Role::Label,
                is_formula: self.picture.formulas,
            };
            Line { labels: self.labels(&arrows, is_tangle).into_iter().enumerate().map(text).collect(), arrows, path }
        };
        Drawing {
            nodes: self
                .picture
                .vertices
                .iter()
                .zip(layout.boxes)
                .map(|(vertex, rect)| self.node(vertex, rect))
                .collect(),
            lines: self.picture.bundles().into_iter().zip(layout.paths).zip(layout.labels).map(line).collect(),
            entries: layout.entries,
            legend: legend.texts,
            size,
            shape,
            zoom: 1.0,
        }
    }
}
