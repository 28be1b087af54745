//! The order within the columns of a layered layout, and the heights.

use crate::support::budget::{Budget, Halt};

const SWEEPS: usize = 12;

/// A state, or a line's place in a column.
#[derive(Clone, Default)]
pub struct Slot {
    pub column: usize,
    pub width: f64,
    pub above: f64,
    pub below: f64,
    pub y: f64,
    /// Its neighbours in the column before, and in the one after.
    pub neighbours: [Vec<usize>; 2],
}

fn mean_y(slots: &[Slot], neighbours: impl Iterator<Item = usize>) -> Option<f64> {
    let (sum, count) = neighbours.fold((0.0, 0.0), |(sum, count), slot| (sum + slots[slot].y, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

/// Sorts each column by its neighbours, back and forth, and keeps the order with the fewest crossings.
pub fn order(slots: &mut [Slot], columns: &mut Vec<Vec<usize>>, budget: &Budget) -> Result<(), Halt> {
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
    let mut ends: Vec<f64> = Vec::new();
    let mut crossings: usize = 0;
    for &slot in column {
        let own = || slots[slot].neighbours[1].iter().map(|&next| slots[next].y);
        crossings += own().map(|y| ends.len() - ends.partition_point(|&end| end <= y)).sum::<usize>();
        own().for_each(|y| ends.insert(ends.partition_point(|&end| end <= y), y));
    }
    crossings
}

/// Moves each slot towards its neighbours, as far as the others in its column allow.
pub fn align(slots: &mut [Slot], columns: &[Vec<usize>]) {
    slots.iter_mut().for_each(|slot| slot.y = 0.0);
    let rounds = if slots.len() < 5000 { 8 * SWEEPS } else { 2 };
    for column in (0..rounds).flat_map(|_| columns.iter().chain(columns.iter().rev())) {
        // Pools of touching slots: the sum of where each member wants the column's top to be, and their number.
        let mut pools: Vec<(f64, usize)> = Vec::new();
        let mut offsets = Vec::new();
        let mut offset = 0.0;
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
