//! A layout in which cycles are round: states are as far apart as their shortest paths are long, as nearly as can be.
//!
//! Nothing keeps lines and labels apart here, so each is tried in several places, and the whole grows until all are clear.

use std::f64::consts::TAU;

use super::geometry::{LEFT, Layout, Link, Path, Point, Rect, Sketch, UP, along, distances, point, postorder};
use crate::support::budget::{Budget, Halt};

const RELAXATIONS: usize = 200;
const GROWTHS: i32 = 9;
const SIDES: [Point; 4] = [UP, point(0.0, 1.0), point(1.0, 0.0), LEFT];

/// The states on a circle, in the order of a walk along the transitions, one unit apart.
pub fn circle(sketch: &Sketch) -> Vec<Point> {
    let order = postorder(&sketch.neighbours(false), &sketch.initial);
    let mut places = vec![Point::default(); order.len()];
    let count = order.len() as f64;
    for (step, &state) in order.iter().rev().enumerate() {
        let (sin, cos) = (TAU * step as f64 / count).sin_cos();
        places[state] = point(cos, sin) * -(count / TAU).max(0.6);
    }
    places
}

/// A circle on which only the states are kept apart.
pub fn unchecked(sketch: &Sketch) -> Layout {
    let unit = sketch.boxes.iter().map(|size| size.length()).fold(0.0, f64::max) + 10.0;
    Layout::of_boxes(
        sketch,
        circle(sketch).into_iter().zip(&sketch.boxes).map(|(at, &size)| Rect { centre: at * unit, size }).collect(),
    )
}

/// Stress majorisation. The first state ends up on the left.
pub fn relaxed(sketch: &Sketch) -> Vec<Point> {
    let mut places = circle(sketch);
    let neighbours = sketch.neighbours(true);
    let apart: Vec<_> = (0..places.len()).map(|state| distances(&neighbours, &[state])).collect();
    let furthest = apart.iter().flatten().flatten().max().map_or(1, |most| most + 1);
    for state in (0..RELAXATIONS).flat_map(|_| 0..apart.len()) {
        let mut sum = Point::default();
        let mut weights = 1e-9;
        for other in (0..apart.len()).filter(|&other| other != state) {
            let distance = apart[state][other].unwrap_or(furthest) as f64;
            sum = sum + (places[other] + (places[state] - places[other]).unit() * distance) * distance.powi(-2);
            weights += distance.powi(-2);
        }
        places[state] = sum * (1.0 / weights);
    }
    let middle = middle(&places);
    let Point { x: cos, y: sin } =
        (middle - places[sketch.initial.first().copied().unwrap_or(0)] + point(1e-6, 0.0)).unit();
    places.iter().map(|&at| at * cos + at.normal() * sin).collect()
}

fn middle(places: &[Point]) -> Point {
    places.iter().fold(Point::default(), |sum, &at| sum + at) * (1.0 / places.len() as f64)
}

/// The smallest layout at these places in which nothing overlaps, if there is one of a sensible size.
pub fn arrange(sketch: &Sketch, places: &[Point], budget: &Budget) -> Result<Option<Layout>, Halt> {
    let mean = sketch.boxes.iter().map(|size| size.x).sum::<f64>() / sketch.boxes.len() as f64;
    // Lines may cross without overlapping anything, so many of them get room beforehand.
    let air = (sketch.links.len() as f64 / places.len().pow(2) as f64 * 3.0)
        .clamp(1.0, (30.0 / places.len() as f64).max(1.0));
    let air = if sketch.links.len() > 2 * places.len() { air } else { 1.0 };
    for growth in 0..GROWTHS {
        budget.spend(sketch.links.len() * places.len())?;
        let unit = point(70.0 + (mean * 0.2).max(mean * 0.7 - 20.0), 70.0 + mean * 0.2) * (air * 1.15f64.powi(growth));
        let boxes = places
            .iter()
            .zip(&sketch.boxes)
            .map(|(at, &size)| Rect { centre: point(at.x * unit.x, at.y * unit.y), size });
        if let Some(layout) = Canvas::new(boxes.collect()).and_then(|canvas| canvas.fill(sketch)) {
            return Ok(Some(layout.framed(0.0)));
        }
    }
    Ok(None)
}

struct Canvas {
    layout: Layout,
    middle: Point,
    /// The labels so far, and points along the lines so far.
    labels: Vec<Rect>,
    ink: Vec<Rect>,
}

fn dots(path: &[Point]) -> impl Iterator<Item = Rect> {
    let count = (path.windows(2).map(|pair| (pair[1] - pair[0]).length()).sum::<f64>() / 4.0).ceil() as usize + 1;
    (0..=count).map(move |step| Rect { centre: along(path, step as f64 / count as f64), size: Point::default() })
}

impl Canvas {
    fn new(boxes: Vec<Rect>) -> Option<Self> {
        let is_clear = (0..boxes.len()).all(|own| boxes[..own].iter().all(|other| !other.is_near(boxes[own], 14.0)));
        let middle = middle(&Vec::from_iter(boxes.iter().map(|rect| rect.centre)));
        is_clear.then(|| Self {
            layout: Layout { boxes, ..Layout::default() },
            middle,
            labels: Vec::new(),
            ink: Vec::new(),
        })
    }

    fn takes_line(&self, path: &[Point], ends: [usize; 2]) -> bool {
        let others =
            || self.layout.boxes.iter().enumerate().filter(|(state, _)| !ends.contains(state)).map(|(_, rect)| rect);
        dots(path).all(|dot| others().chain(&self.labels).all(|rect| !rect.is_near(dot, 4.0)))
    }

    fn takes_label(&self, label: Rect) -> bool {
        label.size.x == 0.0
            || self.layout.boxes.iter().chain(&self.labels).chain(&self.ink).all(|other| !other.is_near(label, 2.5))
    }

    /// The sides of a state, from the one that its lines leave freest.
    fn sides(&self, state: usize) -> [Point; 4] {
        let own = self.layout.boxes[state];
        let cost = |&side: &Point| {
            let spot = Rect { centre: own.border(side) + side * 14.0, size: point(26.0, 26.0) };
            self.ink.iter().filter(|dot| dot.is_near(spot, 0.0)).count() as f64
                - ((own.centre - self.middle).unit() + side).length()
        };
        let mut sides = SIDES;
        sides.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
        sides
    }

    fn draw(&mut self, path: Path) -> Path {
        self.ink.extend(dots(&path));
        path
    }

    fn fill(mut self, Sketch { links, initial, .. }: &Sketch) -> Option<Layout> {
        self.layout.paths = vec![Path::new(); links.len()];
        self.layout.labels = vec![Rect::default(); links.len()];
        for (place, &Link { from, to, .. }) in links.iter().enumerate().filter(|(_, link)| link.from != link.to) {
            let count = |links: &[Link], ends| links.iter().filter(|link| (link.from, link.to) == ends).count() as f64;
            // Lines between the same two states fan out, each to its own left.
            let least = 24.0 * (count(&links[..place], (from, to)) + count(links, (to, from)).min(1.0));
            let bends = (0..16)
                .map(|step| f64::from(step) * 18.0)
                .flat_map(|more| [least + more, if least == 0.0 { -more } else { least + more }]);
            let mut paths = bends.map(|bend| self.layout.boxes[from].arc(self.layout.boxes[to], bend));
            let path = paths.find(|path| self.takes_line(path, [from, to]))?;
            self.layout.paths[place] = self.draw(path);
        }
        for &state in initial {
            let mut paths = self.sides(state).into_iter().map(|side| self.layout.boxes[state].entry(side));
            let path = paths.find(|path| self.takes_line(path, [state; 2])).map(|path| self.draw(path))?;
            self.layout.entries.push(path);
        }
        // A loop needs room for its line too, so it comes before the other labels.
        let (loops, lines): (Vec<_>, Vec<_>) = links.iter().enumerate().partition(|(_, link)| link.from == link.to);
        for (place, &Link { from, label: size, .. }) in loops {
            let mut tries = self.sides(from).into_iter().map(|side| self.layout.boxes[from].looped(side, size));
            let (path, centre) = tries.find(|(path, centre)| {
                self.takes_line(path, [from; 2]) && self.takes_label(Rect { centre: *centre, size })
            })?;
            self.layout.paths[place] = self.draw(path);
            self.write(place, Rect { centre, size });
        }
        for (place, &Link { label: size, .. }) in lines {
            let path = &self.layout.paths[place];
            let beside = |(t, side): (f64, f64)| {
                let normal = (along(path, t + 0.01) - along(path, t - 0.01)).unit().normal() * side;
                Rect { centre: along(path, t) + normal * (size.reach(normal) + 4.5), size }
            };
            let spots = [0.5, 0.38, 0.62, 0.26, 0.74].into_iter().flat_map(|t| [(t, 1.0), (t, -1.0)]);
            let label = spots.map(beside).find(|&label| self.takes_label(label))?;
            self.write(place, label);
        }
        Some(self.layout)
    }

    fn write(&mut self, link: usize, label: Rect) {
        self.layout.labels[link] = label;
        self.labels.extend((label.size.x > 0.0).then_some(label));
    }
}
