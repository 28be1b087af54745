//! What every layout takes and gives. A unit is a pixel, and y grows downwards.

use std::ops::{Add, Mul, Sub};

/// The length of the arrow into an initial state, and the height of a loop.
pub const STUB: f64 = 22.0;
const MARGIN: f64 = 10.0;

/// Also a size.
#[derive(Clone, Copy, Default, serde::Serialize)]
#[serde(into = "[i32; 2]")]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

pub const fn point(x: f64, y: f64) -> Point {
    Point { x, y }
}

pub const UP: Point = point(0.0, -1.0);
pub const LEFT: Point = point(-1.0, 0.0);

impl From<Point> for [i32; 2] {
    fn from(Point { x, y }: Point) -> Self {
        [x.round() as i32, y.round() as i32]
    }
}

impl Add for Point {
    type Output = Point;

    fn add(self, other: Point) -> Point {
        point(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Point;

    fn sub(self, other: Point) -> Point {
        self + other * -1.0
    }
}

impl Mul<f64> for Point {
    type Output = Point;

    fn mul(self, factor: f64) -> Point {
        point(self.x * factor, self.y * factor)
    }
}

impl Point {
    pub fn length(self) -> f64 {
        (self.x * self.x + self.y * self.y).sqrt()
    }

    pub fn unit(self) -> Point {
        self * (1.0 / self.length().max(1e-9))
    }

    /// A quarter turn to the left.
    pub fn normal(self) -> Point {
        point(self.y, -self.x)
    }

    pub fn max(self, other: Point) -> Point {
        point(self.x.max(other.x), self.y.max(other.y))
    }

    /// How far a box of this size reaches from its centre, measured along a unit vector.
    pub fn reach(self, direction: Point) -> f64 {
        (self.x * direction.x.abs() + self.y * direction.y.abs()) / 2.0
    }
}

#[derive(Clone, Copy, Default, serde::Serialize)]
pub struct Rect {
    pub centre: Point,
    pub size: Point,
}

impl Rect {
    pub fn corners(self) -> [Point; 2] {
        [-0.5, 0.5].map(|half| self.centre + self.size * half)
    }

    pub fn is_near(self, other: Rect, gap: f64) -> bool {
        let apart = self.centre - other.centre;
        let reach = (self.size + other.size) * 0.5;
        apart.x.abs() < reach.x + gap && apart.y.abs() < reach.y + gap
    }

    /// Where a ray from the centre leaves it.
    pub fn border(self, direction: Point) -> Point {
        self.centre
            + direction * (0.5 / (direction.x.abs() / self.size.x).max(direction.y.abs() / self.size.y).max(1e-9))
    }

    /// The arrow that marks an initial state.
    pub fn entry(self, side: Point) -> Path {
        [1.0, 0.6, 0.3, 0.0].map(|part| self.border(side) + side * (STUB * part)).to_vec()
    }

    /// A loop on one of the four sides, and the centre of its label.
    pub fn looped(self, side: Point, label: Point) -> (Path, Point) {
        let at = |along: f64, out: f64| self.border(side) + side.normal() * along + side * out;
        (
            vec![at(6.0, 0.0), at(19.0, STUB * 1.2), at(-19.0, STUB * 1.2), at(-6.0, 0.0)],
            at(0.0, STUB + 2.0 + label.reach(side)),
        )
    }

    /// A line to another box, which bulges to the left by about half of `bend`.
    pub fn arc(self, to: Rect, bend: f64) -> Path {
        let control = (self.centre + to.centre) * 0.5 + (to.centre - self.centre).unit().normal() * bend;
        let [start, end] = [self, to].map(|rect| rect.border(control - rect.centre));
        vec![start, start + (control - start) * (2.0 / 3.0), end + (control - end) * (2.0 / 3.0), end]
    }
}

/// The start, then three points for each cubic curve.
pub type Path = Vec<Point>;

/// A point of one curve, for `t` from 0 to 1.
pub fn along(curve: &[Point], t: f64) -> Point {
    let s = 1.0 - t;
    curve[0] * (s * s * s) + curve[1] * (3.0 * s * s * t) + curve[2] * (3.0 * s * t * t) + curve[3] * (t * t * t)
}

/// A graph with only the sizes of its texts.
pub struct Sketch {
    pub boxes: Vec<Point>,
    pub initial: Vec<usize>,
    pub links: Vec<Link>,
    /// The room that tags take above each box.
    pub headroom: f64,
}

pub struct Link {
    pub from: usize,
    pub to: usize,
    pub label: Point,
}

impl Sketch {
    /// Each state's targets, and if `undirected` its sources too.
    pub fn neighbours(&self, undirected: bool) -> Vec<Vec<usize>> {
        let mut neighbours = vec![Vec::new(); self.boxes.len()];
        for &Link { from, to, .. } in &self.links {
            neighbours[from].push(to);
            neighbours[to].extend(undirected.then_some(from));
        }
        neighbours
    }
}

/// The number of steps to each state that `starts` reach.
pub fn distances(neighbours: &[Vec<usize>], starts: &[usize]) -> Vec<Option<usize>> {
    let mut distances = vec![None; neighbours.len()];
    let mut queue = std::collections::VecDeque::from_iter(starts.iter().map(|&start| (start, 0)));
    while let Some((state, distance)) = queue.pop_front() {
        if distances[state].is_none() {
            distances[state] = Some(distance);
            queue.extend(neighbours[state].iter().map(|&next| (next, distance + 1)));
        }
    }
    distances
}

/// The states in the order in which a depth-first search leaves them.
pub fn postorder(neighbours: &[Vec<usize>], first: &[usize]) -> Vec<usize> {
    fn visit(state: usize, neighbours: &[Vec<usize>], seen: &mut [bool], left: &mut Vec<usize>) {
        if !std::mem::replace(&mut seen[state], true) {
            neighbours[state].iter().for_each(|&next| visit(next, neighbours, seen, left));
            left.push(state);
        }
    }
    let mut seen = vec![false; neighbours.len()];
    let mut left = Vec::new();
    first.iter().copied().chain(0..neighbours.len()).for_each(|state| visit(state, neighbours, &mut seen, &mut left));
    left
}

/// For each state, the lowest one that lies on a cycle with it, or itself.
pub fn components(sketch: &Sketch) -> Vec<usize> {
    let targets = sketch.neighbours(false);
    let reach: Vec<_> = (0..targets.len()).map(|state| distances(&targets, &[state])).collect();
    let lowest = |state: usize| (0..state).find(|&other| reach[state][other].and(reach[other][state]).is_some());
    (0..targets.len()).map(|state| lowest(state).unwrap_or(state)).collect()
}

/// The parts of a sketch in their places, and in its order.
#[derive(Clone, Default)]
pub struct Layout {
    pub boxes: Vec<Rect>,
    pub entries: Vec<Path>,
    pub paths: Vec<Path>,
    pub labels: Vec<Rect>,
    pub size: Point,
}

impl Layout {
    /// With lines that go straight to their targets, whatever is in the way.
    pub fn of_boxes(sketch: &Sketch, boxes: Vec<Rect>) -> Self {
        let mut layout =
            Self { entries: sketch.initial.iter().map(|&state| boxes[state].entry(LEFT)).collect(), ..Self::default() };
        for link in &sketch.links {
            let [from, to] = [link.from, link.to].map(|state| boxes[state]);
            let bend = ((to.centre - from.centre).length() / 8.0).min(60.0);
            let path = if link.from == link.to { from.looped(UP, link.label).0 } else { from.arc(to, bend) };
            layout.labels.push(Rect { centre: along(&path, 0.5), size: link.label });
            layout.paths.push(path);
        }
        Self { boxes, ..layout }.framed(0.0)
    }

    pub fn shift(&mut self, by: Point) {
        let centres = self.boxes.iter_mut().chain(&mut self.labels).map(|rect| &mut rect.centre);
        self.paths.iter_mut().chain(&mut self.entries).flatten().chain(centres).for_each(|at| *at = *at + by);
    }

    /// Moved to the origin, with its size.
    pub fn framed(mut self, headroom: f64) -> Self {
        let curves = self.paths.iter().chain(&self.entries).flat_map(|path| path.windows(4).step_by(3));
        let on_lines = curves.flat_map(|curve| (0..=8).map(|eighth| along(curve, f64::from(eighth) / 8.0)));
        let corners = self.boxes.iter().chain(&self.labels).flat_map(|rect| rect.corners());
        let tags = self.boxes.iter().map(|rect| rect.border(UP) + UP * headroom);
        let far = point(f64::MIN, f64::MIN);
        let (before, after) =
            on_lines.chain(corners).chain(tags).fold((far, far), |(low, high), at| (low.max(at * -1.0), high.max(at)));
        self.shift(before + point(MARGIN, MARGIN));
        Self { size: before + after + point(MARGIN, MARGIN) * 2.0, ..self }
    }
}
