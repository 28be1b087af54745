//! A layered layout. It is worked out from left to right, and then turned or folded.
//!
//! States stand in even columns and labels in odd ones. A transition has a slot in every column that it crosses, so it
//! runs through no state and no label, and bends only between columns.

use super::geometry::{
    LEFT, Layout, Link, Path, Point, Rect, STUB, Sketch, UP, components, distances, point, postorder,
};
use super::ordering::{Slot, align, order};
use crate::support::budget::{Budget, Halt};

const GAP: f64 = 20.0;

pub struct Layers<'a> {
    sketch: &'a Sketch,
    is_down: bool,
    /// The states come first.
    slots: Vec<Slot>,
    columns: Vec<Vec<usize>>,
    routes: Vec<Route>,
}

enum Route {
    /// On this side of its state.
    Loop(Point),
    /// Slots from left to right, with the two states at the ends.
    Across { slots: Vec<usize>, label: usize, backwards: bool },
}

/// Where a column has come to be: its left and right edge, and the band of a folded layout that it is in.
#[derive(Clone, Copy)]
struct Span {
    edges: [f64; 2],
    band: usize,
}

impl<'a> Layers<'a> {
    pub fn new(sketch: &'a Sketch, is_down: bool, budget: &Budget) -> Result<Self, Halt> {
        let mut layers = Self { sketch, is_down, slots: Vec::new(), columns: Vec::new(), routes: Vec::new() };
        for (&size, rank) in sketch.boxes.iter().zip(ranks(sketch)) {
            let Point { x: width, y: height } = layers.turned(size);
            let above = height / 2.0 + sketch.headroom.max(6.0);
            let below = height / 2.0 + 6.0;
            layers.slots.push(Slot { column: 2 * rank, width, above, below, ..Slot::default() });
        }
        let mut has_loop = vec![false; sketch.boxes.len()];
        for link in &sketch.links {
            let route = layers.route(link, &mut has_loop);
            budget.spend(layers.slots.len() / 64)?;
            layers.routes.push(route);
        }
        for &state in &sketch.initial {
            layers.slots[state].below += if layers.entry_side(state).y > 0.0 { STUB } else { 0.0 };
        }
        layers.columns = vec![Vec::new(); layers.slots.iter().map(|slot| slot.column + 1).max().unwrap_or(0)];
        layers.slots.iter().enumerate().for_each(|(index, slot)| layers.columns[slot.column].push(index));
        order(&mut layers.slots, &mut layers.columns, budget)?;
        align(&mut layers.slots, &layers.columns);
        Ok(layers)
    }

    fn turned(&self, at: Point) -> Point {
        if self.is_down { point(at.y, at.x) } else { at }
    }

    /// The arrow that marks an initial state keeps away from the lines that come in.
    fn entry_side(&self, state: usize) -> Point {
        if self.slots[state].neighbours[0].is_empty() { LEFT } else { UP * -1.0 }
    }

    fn route(&mut self, &Link { from, to, label }: &Link, has_loop: &mut [bool]) -> Route {
        let label = self.turned(label);
        let slots = &mut self.slots;
        if from == to {
            let slot = &mut slots[from];
            let is_second = std::mem::replace(&mut has_loop[from], true);
            *if is_second { &mut slot.below } else { &mut slot.above } += STUB + label.y;
            slot.width = slot.width.max(label.x);
            return Route::Loop(if is_second { UP * -1.0 } else { UP });
        }
        let backwards = slots[from].column > slots[to].column;
        let (left, right) = if backwards { (to, from) } else { (from, to) };
        let mut chain = vec![left];
        for column in slots[left].column + 1..slots[right].column {
            chain.push(slots.len());
            slots.push(Slot { column, above: 5.0, below: 5.0, ..Slot::default() });
        }
        chain.push(right);
        for pair in chain.windows(2) {
            slots[pair[0]].neighbours[1].push(pair[1]);
            slots[pair[1]].neighbours[0].push(pair[0]);
        }
        let near_source = chain[if backwards { chain.len() - 2 } else { 1 }];
        slots[near_source].width = label.x;
        slots[near_source].above = label.y + 5.0;
        Route::Across { slots: chain, label: near_source, backwards }
    }

    /// A gap is wider where lines have further to climb.
    fn spans(&self, bands: usize, stretch: f64) -> Vec<Span> {
        let mut spans = Vec::new();
        let mut left = 0.0;
        let members = |column: usize| self.columns[column].iter().map(|&slot| &self.slots[slot]);
        for column in 0..self.columns.len() {
            let right = left + members(column).map(|slot| slot.width).fold(0.0, f64::max);
            spans.push(Span { edges: [left, right], band: 0 });
            let climbs = members(column)
                .flat_map(|slot| slot.neighbours[1].iter().map(|&next| (self.slots[next].y - slot.y).abs()));
            left =
                right + GAP + (climbs.fold(0.0, f64::max) * stretch / 4.0).min(if self.is_down { 25.0 } else { 60.0 });
        }
        for column in 1..spans.len() {
            // A band starts with states.
            let due = (spans[column].edges[0] / left * bands as f64) as usize;
            let is_cut = column % 2 == 0 && due > spans[column - 1].band;
            spans[column].band = spans[column - 1].band + usize::from(is_cut);
        }
        spans
    }

    /// The most lines that turn round at the end of a band.
    pub fn turning(&self, bands: usize) -> usize {
        let spans = self.spans(bands, 1.0);
        let cuts = (1..spans.len()).filter(|&column| spans[column].band != spans[column - 1].band);
        cuts.map(|column| self.columns[column - 1].len()).max().unwrap_or(0)
    }

    /// In `bands` that run back and forth, and with the distances across the flow multiplied by `stretch`.
    pub fn layout(&self, bands: usize, stretch: f64) -> Layout {
        let spans = self.spans(bands, stretch);
        // Every other band is turned by half a circle, so that the lines between two bands do not cross.
        let mut origins = Vec::new();
        let mut next = Point::default();
        for (band, own) in spans.chunk_by(|a, b| a.band == b.band).enumerate() {
            let slots = || self.slots.iter().filter(|slot| spans[slot.column].band == band);
            let top = slots().map(|slot| slot.y * stretch - slot.above).fold(f64::MAX, f64::min);
            let bottom = slots().map(|slot| slot.y * stretch + slot.below).fold(f64::MIN, f64::max);
            let start = own[0].edges[0];
            let end = own[own.len() - 1].edges[1];
            let (sign, corner) = if band % 2 == 0 { (1.0, point(start, top)) } else { (-1.0, point(start, bottom)) };
            origins.push((next - corner * sign, sign));
            next = next + point((end - start) * sign, bottom - top + GAP * stretch);
        }
        let place =
            |column: usize, at: Point| self.turned(origins[spans[column].band].0 + at * origins[spans[column].band].1);
        let rect = |slot: usize, size: Point| {
            let Slot { column, y, .. } = &self.slots[slot];
            let size = self.turned(size);
            Rect { centre: point(f64::midpoint(spans[*column].edges[0], spans[*column].edges[1]), y * stretch), size }
        };
        let state = |state: usize| (self.slots[state].column, rect(state, self.sketch.boxes[state]));
        let put = |column: usize, rect: Rect| Rect { centre: place(column, rect.centre), size: self.turned(rect.size) };
        let trace = |column: usize, path: Path| path.into_iter().map(|at| place(column, at)).collect();

        let mut layout = Layout::default();
        layout.boxes.extend((0..self.sketch.boxes.len()).map(state).map(|(column, own)| put(column, own)));
        layout.entries.extend(
            self.sketch.initial.iter().map(|&own| trace(state(own).0, state(own).1.entry(self.entry_side(own)))),
        );
        for (route, link) in self.routes.iter().zip(&self.sketch.links) {
            let size = self.turned(link.label);
            let (path, label) = match *route {
                Route::Loop(side) => {
                    let (column, own) = state(link.from);
                    let (path, centre) = own.looped(side, size);
                    (trace(column, path), put(column, Rect { centre, size }))
                }
                Route::Across { slots: ref chain, label, backwards } => {
                    let corners = self.corners(chain, &spans, stretch, &|own| state(own).1);
                    let mut path = vec![place(corners[0].0, corners[0].1)];
                    for pair in corners.windows(2) {
                        let [(from, start), (to, end)] = [pair[0], pair[1]];
                        let apart = (place(from, start) - place(to, end)).length();
                        let pull = LEFT
                            * if spans[from].band == spans[to].band {
                                (end.x - start.x) / 2.0
                            } else {
                                12.0 + apart * 0.4
                            };
                        path.extend([place(from, start - pull), place(to, end + pull), place(to, end)]);
                    }
                    if backwards {
                        path.reverse();
                    }
                    let centre = rect(label, link.label).centre + UP * (size.y / 2.0 + 3.0);
                    (path, put(self.slots[label].column, Rect { centre, size }))
                }
            };
            layout.paths.push(path);
            layout.labels.push(label);
        }
        layout.framed(self.sketch.headroom)
    }

    /// Where a line enters and leaves each column.
    fn corners(
        &self,
        chain: &[usize],
        spans: &[Span],
        stretch: f64,
        state: &dyn Fn(usize) -> Rect,
    ) -> Vec<(usize, Point)> {
        let mut corners = Vec::new();
        for (place, &own) in chain.iter().enumerate() {
            let Slot { column, y, ref neighbours, .. } = self.slots[own];
            let mut edges = spans[column].edges;
            let mut y = y * stretch;
            if place == 0 || place == chain.len() - 1 {
                // Lines meet a state side by side, in the order in which they come.
                let (rect, side, next) =
                    if place == 0 { (state(own), 1, chain[1]) } else { (state(own), 0, chain[place - 1]) };
                let before =
                    neighbours[side].iter().filter(|&&other| self.slots[other].y < self.slots[next].y).count() as f64;
                let gaps = neighbours[side].len() as f64 - 1.0;
                y += (before - gaps / 2.0)
                    * ((rect.size.y - 8.0) / gaps.max(1.0)).min(if self.is_down { 16.0 } else { 9.0 });
                edges[1 - side] = rect.corners()[side].x;
                // An arrowhead needs a straight stretch.
                edges[side] = if side == 0 { edges[0].min(edges[1] - 7.0) } else { edges[1].max(edges[0] + 7.0) };
            }
            // A column without labels has nothing to go round.
            if edges[0] < edges[1] {
                corners.extend(edges.map(|x| (column, point(x, y))));
            }
        }

        corners
    }
}

/// Longest paths. A state that nothing leads to moves up to its targets. Within a cycle every transition counts as
/// leading away from its first state, so the cycle runs out on one side and back on the other.
fn ranks(sketch: &Sketch) -> Vec<usize> {
    let component = components(sketch);
    let mut inside = sketch.neighbours(true);
    inside.iter_mut().enumerate().for_each(|(state, all)| all.retain(|&other| component[other] == component[state]));
    let depth = distances(&inside, &component);
    let mut targets = vec![Vec::new(); component.len()];
    for &Link { from, to, .. } in sketch.links.iter().filter(|link| link.from != link.to) {
        let is_back = component[from] == component[to] && (depth[to], to) < (depth[from], from);
        targets[if is_back { to } else { from }].push(if is_back { from } else { to });
    }
    let order = postorder(&targets, &[]);
    let mut ranks = vec![0; component.len()];
    for &state in order.iter().rev() {
        targets[state].iter().for_each(|&target| ranks[target] = ranks[target].max(ranks[state] + 1));
    }
    for &state in order.iter().filter(|state| !sketch.initial.contains(state)) {
        ranks[state] = targets[state].iter().map(|&target| ranks[target] - 1).min().unwrap_or(ranks[state]);
    }
    ranks
}
