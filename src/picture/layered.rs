//! A layered layout from left to right, which SVG and TikZ share.
//!
//! States stand in even columns and labels in odd ones. A transition has a slot in every column that it crosses, so it
//! runs through no state and no label, and bends only between columns.

use indexmap::IndexMap;

use super::Picture;
use crate::support::budget::{Budget, Halt};

pub const BOX_HEIGHT: f64 = 26.0;
const LINE_HEIGHT: f64 = 15.0;
const LOOP_HEIGHT: f64 = 20.0;
const MARGIN: f64 = 34.0;
const SWEEPS: usize = 12;

#[derive(Clone, Copy, Default)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

/// Transitions with the same ends and style, drawn as one line with several labels.
pub struct Line<'a> {
    /// Each with the middle of its baseline.
    pub labels: Vec<(&'a str, Point)>,
    pub redundant: bool,
    /// The start, then three points for each cubic curve.
    pub path: Vec<Point>,
}

pub struct Layout<'a> {
    /// The centre and width of each state.
    pub boxes: Vec<(Point, f64)>,
    pub lines: Vec<Line<'a>>,
    pub size: Point,
}

/// A state, or a line's place in a column.
#[derive(Clone, Default)]
struct Slot {
    column: usize,
    width: f64,
    above: f64,
    below: f64,
    y: f64,
    /// Its neighbours in the column before, and in the one after.
    neighbours: [Vec<usize>; 2],
}

type Bundles<'a> = IndexMap<(usize, usize, bool), Vec<&'a str>>;

/// `measure` gives the width of a text.
pub fn arrange<'a>(picture: &'a Picture, measure: &dyn Fn(&str) -> f64, budget: &Budget) -> Result<Layout<'a>, Halt> {
    let mut bundles = Bundles::default();
    for arrow in &picture.arrows {
        bundles.entry((arrow.from, arrow.to, arrow.redundant)).or_default().push(&arrow.label);
    }
    let states = picture.vertices.iter().zip(ranks(picture, &bundles)).map(|(vertex, rank)| Slot {
        column: 2 * rank,
        width: measure(&vertex.text) + 18.0,
        above: BOX_HEIGHT / 2.0 + 12.0,
        below: BOX_HEIGHT / 2.0 + 8.0,
        ..Slot::default()
    });
    let mut slots: Vec<Slot> = states.collect();
    let mut routes = Vec::new();
    for (&(from, to, _), labels) in &bundles {
        let size = Point {
            x: labels.iter().map(|label| measure(label)).fold(0.0, f64::max),
            y: labels.len() as f64 * LINE_HEIGHT,
        };
        routes.push(route(&mut slots, from, to, size));
    }
    let mut columns = vec![Vec::new(); slots.iter().map(|slot| slot.column + 1).max().unwrap_or(0)];
    slots.iter().enumerate().for_each(|(index, slot)| columns[slot.column].push(index));
    order(&mut slots, &mut columns, budget)?;
    align(&mut slots, &columns);

    let spans = spans(&slots, &columns);
    let boxes = slots[..picture.vertices.len()].iter().map(|slot| (centre(slot, &spans), slot.width)).collect();
    let lines = bundles.into_iter().zip(routes).map(|(((_, _, redundant), labels), route)| {
        let (path, foot) = trace(&route, &slots, &spans);
        let baselines =
            (0..labels.len()).rev().map(|below| Point { y: foot.y - 5.0 - below as f64 * LINE_HEIGHT, ..foot });
        Line { labels: labels.into_iter().zip(baselines).collect(), redundant, path }
    });
    let bottom = slots.iter().map(|slot| slot.y + slot.below).fold(0.0, f64::max);
    Ok(Layout {
        boxes,
        lines: lines.collect(),
        size: Point { x: spans.last().map_or(0.0, |span| span.1) + 16.0, y: bottom + 8.0 },
    })
}

/// Longest paths, leaving out the transitions that close a cycle. A state that nothing leads to moves up to its targets.
fn ranks(picture: &Picture, bundles: &Bundles) -> Vec<usize> {
    fn visit(state: usize, targets: &[Vec<usize>], seen: &mut [bool], finished: &mut Vec<usize>) {
        if !std::mem::replace(&mut seen[state], true) {
            targets[state].iter().for_each(|&target| visit(target, targets, seen, finished));
            finished.push(state);
        }
    }
    let count = picture.vertices.len();
    let mut targets = vec![Vec::new(); count];
    bundles.keys().for_each(|&(from, to, _)| targets[from].push(to));
    let (mut seen, mut finished) = (vec![false; count], Vec::new());
    let initial = (0..count).filter(|&state| picture.vertices[state].initial);
    initial.chain(0..count).for_each(|state| visit(state, &targets, &mut seen, &mut finished));
    for (place, &state) in finished.iter().enumerate() {
        targets[state].retain(|target| finished[..place].contains(target));
    }
    let mut ranks = vec![0; count];
    for &state in finished.iter().rev() {
        targets[state].iter().for_each(|&target| ranks[target] = ranks[target].max(ranks[state] + 1));
    }
    for &state in finished.iter().filter(|&&state| !picture.vertices[state].initial) {
        ranks[state] = targets[state].iter().map(|&target| ranks[target] - 1).min().unwrap_or(ranks[state]);
    }
    ranks
}

enum Route {
    /// A loop stands on its state, this far above what is there already.
    Loop { state: usize, lift: f64 },
    /// Slots from left to right, with the two states at the ends.
    Across { slots: Vec<usize>, label: usize, backwards: bool },
}

fn route(slots: &mut Vec<Slot>, from: usize, to: usize, label: Point) -> Route {
    if from == to {
        let lift = slots[from].above - BOX_HEIGHT / 2.0 - 12.0;
        slots[from].above += LOOP_HEIGHT + label.y;
        slots[from].width = slots[from].width.max(label.x);
        return Route::Loop { state: from, lift };
    }
    let backwards = slots[from].column > slots[to].column;
    let (left, right) = if backwards { (to, from) } else { (from, to) };
    let mut chain = vec![left];
    for column in slots[left].column + 1..slots[right].column {
        chain.push(slots.len());
        slots.push(Slot { column, above: 6.0, below: 6.0, ..Slot::default() });
    }
    chain.push(right);
    for pair in chain.windows(2) {
        slots[pair[0]].neighbours[1].push(pair[1]);
        slots[pair[1]].neighbours[0].push(pair[0]);
    }
    let near_source = chain[if backwards { chain.len() - 2 } else { 1 }];
    (slots[near_source].width, slots[near_source].above) = (label.x, label.y + 6.0);
    Route::Across { slots: chain, label: near_source, backwards }
}

fn mean_y(slots: &[Slot], neighbours: impl Iterator<Item = usize>) -> Option<f64> {
    let (sum, count) = neighbours.fold((0.0, 0.0), |(sum, count), slot| (sum + slots[slot].y, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

/// Sorts each column by its neighbours, back and forth, and keeps the order with the fewest crossings.
fn order(slots: &mut [Slot], columns: &mut Vec<Vec<usize>>, budget: &Budget) -> Result<(), Halt> {
    let number = |slots: &mut [Slot], column: &[usize]| {
        column
            .iter()
            .zip(0..)
            .for_each(|(&slot, place)| slots[slot].y = (f64::from(place) + 0.5) / column.len() as f64);
    };
    columns.iter().for_each(|column| number(slots, column));
    let mut best = (usize::MAX, columns.clone());
    for sweep in 0..SWEEPS {
        let side = sweep % 2;
        for step in 0..columns.len() {
            let column = if side == 0 { step } else { columns.len() - 1 - step };
            let key =
                |slot: usize| mean_y(slots, slots[slot].neighbours[side].iter().copied()).unwrap_or(slots[slot].y);
            budget.spend(columns[column].len())?;
            columns[column].sort_by(|&a, &b| key(a).total_cmp(&key(b)));
            number(slots, &columns[column]);
        }
        let crossings = columns.iter().map(|column| crossings_after(slots, column)).sum();
        if crossings < best.0 {
            best = (crossings, columns.clone());
        }
    }
    *columns = best.1;
    Ok(())
}

fn crossings_after(slots: &[Slot], column: &[usize]) -> usize {
    let (mut ends, mut crossings): (Vec<f64>, usize) = (Vec::new(), 0);
    for &slot in column {
        let own = || slots[slot].neighbours[1].iter().map(|&next| slots[next].y);
        crossings += own().map(|y| ends.len() - ends.partition_point(|&end| end <= y)).sum::<usize>();
        own().for_each(|y| ends.insert(ends.partition_point(|&end| end <= y), y));
    }
    crossings
}

/// Moves each slot towards its neighbours, as far as the others in its column allow.
fn align(slots: &mut [Slot], columns: &[Vec<usize>]) {
    slots.iter_mut().for_each(|slot| slot.y = 0.0);
    let rounds = if slots.len() < 5000 { 8 * SWEEPS } else { 2 };
    for column in (0..rounds).flat_map(|_| columns.iter().chain(columns.iter().rev())) {
        // Pools of touching slots: the sum of where each member wants the column's top to be, and their number.
        let (mut pools, mut offsets, mut offset): (Vec<(f64, usize)>, _, _) = (Vec::new(), Vec::new(), 0.0);
        for &slot in column {
            offset += slots[slot].above;
            offsets.push(offset);
            let wish = mean_y(slots, slots[slot].neighbours.iter().flatten().copied()).unwrap_or(slots[slot].y);
            let mut pool = (wish - offset, 1);
            while let Some(last) = pools.pop_if(|last| last.0 / last.1 as f64 > pool.0 / pool.1 as f64) {
                pool = (pool.0 + last.0, pool.1 + last.1);
            }
            pools.push(pool);
            offset += slots[slot].below;
        }
        let tops = pools.iter().flat_map(|&(sum, size)| std::iter::repeat_n(sum / size as f64, size));
        column.iter().zip(offsets).zip(tops).for_each(|((&slot, offset), top)| slots[slot].y = top + offset);
    }
    let top = slots.iter().map(|slot| slot.y - slot.above).fold(f64::INFINITY, f64::min);
    slots.iter_mut().for_each(|slot| slot.y = (slot.y - top + 8.0).round());
}

/// The left and right edge of each column. A gap is wider where lines have further to climb.
fn spans(slots: &[Slot], columns: &[Vec<usize>]) -> Vec<(f64, f64)> {
    let mut left = MARGIN;
    let span = |column: &Vec<usize>| {
        let members = || column.iter().map(|&slot| &slots[slot]);
        let span = (left, left + members().map(|slot| slot.width).fold(0.0, f64::max));
        let climbs = members().flat_map(|slot| slot.neighbours[1].iter().map(|&next| (slots[next].y - slot.y).abs()));
        left = span.1 + 26.0 + (climbs.fold(0.0, f64::max) / 3.0).min(160.0);
        span
    };
    columns.iter().map(span).collect()
}

fn centre(slot: &Slot, spans: &[(f64, f64)]) -> Point {
    Point { x: f64::midpoint(spans[slot.column].0, spans[slot.column].1), y: slot.y }
}

/// A line's path, and the point that its labels stand on.
fn trace(route: &Route, slots: &[Slot], spans: &[(f64, f64)]) -> (Vec<Point>, Point) {
    let (chain, label, backwards) = match *route {
        Route::Across { slots: ref chain, label, backwards } => (chain, label, backwards),
        Route::Loop { state, lift } => {
            let Point { x, y } = centre(&slots[state], spans);
            let (top, height) = (y - BOX_HEIGHT / 2.0, LOOP_HEIGHT + lift);
            let path = [(-4.0, 0.0), (-18.0, height * 1.33), (30.0, height * 1.33), (16.0, 0.0)];
            return (
                path.map(|(dx, dy)| Point { x: x + dx, y: top - dy }).to_vec(),
                Point { x: x + 6.0, y: top - height },
            );
        }
    };
    // Lines meet a state side by side, in the order in which they come.
    let port = |state: usize, side: usize, next: usize| {
        let (slot, all) = (&slots[state], &slots[state].neighbours[side]);
        let place = all.iter().filter(|&&other| slots[other].y < slots[next].y).count() as f64;
        let spacing = ((BOX_HEIGHT - 8.0) / (all.len() as f64 - 1.0).max(1.0)).min(9.0);
        let x = centre(slot, spans).x + slot.width * (side as f64 - 0.5);
        Point { x, y: slot.y + (place - (all.len() as f64 - 1.0) / 2.0) * spacing }
    };
    let (first, last) = (chain[0], chain[chain.len() - 1]);
    let (start, end) = (port(first, 1, chain[1]), port(last, 0, chain[chain.len() - 2]));
    let mut corners = vec![start, Point { x: spans[slots[first].column].1, ..start }];
    for slot in chain[1..chain.len() - 1].iter().map(|&slot| &slots[slot]) {
        corners.extend([spans[slot.column].0, spans[slot.column].1].map(|x| Point { x, y: slot.y }));
    }
    corners.extend([Point { x: spans[slots[last].column].0.min(end.x - 8.0), ..end }, end]);
    corners.dedup_by(|a, b| (a.x - b.x).abs() < 0.5);
    let mut path = vec![start];
    for pair in corners.windows(2) {
        let x = f64::midpoint(pair[0].x, pair[1].x);
        path.extend([Point { x, ..pair[0] }, Point { x, ..pair[1] }, pair[1]]);
    }
    if backwards {
        path.reverse();
    }
    (path, centre(&slots[label], spans))
}
