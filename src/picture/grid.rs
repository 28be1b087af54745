//! A layout for graphs that are too large to keep their lines apart: states by their distance from the start, packed.

use super::geometry::{Layout, Point, Rect, Sketch, distances, point};

pub fn arrange(sketch: &Sketch) -> Layout {
    let count = sketch.boxes.len();
    let neighbours = sketch.neighbours(true);
    let forwards = distances(&sketch.neighbours(false), &sketch.initial);
    let anyhow = distances(&neighbours, &sketch.initial);
    let mut levels: Vec<Vec<usize>> = vec![Vec::new(); count + 1];
    (0..count).for_each(|state| levels[forwards[state].or(anyhow[state]).unwrap_or(count)].push(state));
    levels.retain(|level| !level.is_empty());

    let cell = sketch.boxes.iter().fold(Point::default(), |cell, &size| cell.max(size)) + point(22.0, 22.0);
    let rows = levels.iter().map(Vec::len).max().unwrap_or(1).min((count as f64 * 1.2).sqrt().ceil() as usize);
    let width = |level: &Vec<usize>| (level.len().div_ceil(rows) as f64 + 0.5) * cell.x;
    // A long and thin graph runs back and forth in bands.
    let length = levels.iter().map(width).sum::<f64>();
    let height = (rows as f64 + 0.5) * cell.y;
    let band_length = length / (length / height / 1.5).sqrt().floor().max(1.0);

    let mut rank = vec![None; count];
    let mut start = 0.0;
    let mut boxes: Vec<Rect> = sketch.boxes.iter().map(|&size| Rect { size, ..Rect::default() }).collect();
    for mut level in levels {
        let wish = |state: usize| {
            let known: Vec<f64> = neighbours[state].iter().filter_map(|&other| rank[other]).collect();
            (known.iter().sum::<f64>() / known.len().max(1) as f64 * 1e6) as i64
        };
        level.sort_by_cached_key(|&state| wish(state));
        let columns = level.len().div_ceil(rows);
        let band = (start / band_length).floor();
        for (place, &state) in level.iter().enumerate() {
            let x = start - band * band_length + (place % columns) as f64 * cell.x;
            let y = ((place / columns) as f64 - (level.len().div_ceil(columns) - 1) as f64 / 2.0) * cell.y;
            boxes[state].centre = point(if band % 2.0 == 0.0 { x } else { band_length - x }, y + band * height);
            rank[state] = Some(y);
        }
        start += width(&level);
    }
    Layout::of_boxes(sketch, boxes)
}
