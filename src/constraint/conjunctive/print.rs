//! The one way in which a constraint prints: bounds, relations, then tokens, each in the order of their names.

use super::Lattice;
use super::zone::{self, Bound};
use crate::constraint::system::Spelling;
use crate::constraint::{Decided, Name, StoreId};
use crate::support::text::natural_order;
use crate::syntax::ast::MAX_NUMBER;
use crate::syntax::notation::{Notation, comparison, number};

pub fn store(lattice: &Lattice, store: StoreId, notation: Notation, spell: Spelling) -> Decided<String> {
    let mut bounds = reduced(lattice, store, spell)?;
    // The two bounds on one variable, or on one pair, become neighbours: first the one that has `plus` first.
    let ends = |bound: &Bound| {
        let [plus, minus] = [bound.plus, bound.minus].map(|end| (end != Name::ZERO).then(|| spell(end)));
        match (plus, minus) {
            (Some(plus), Some(minus)) if natural_order(plus, minus).is_lt() => (plus, minus, false),
            (Some(plus), Some(minus)) => (minus, plus, true),
            _ => (plus.or(minus).unwrap_or(""), "", plus.is_none()),
        }
    };
    bounds.sort_by(|a, b| {
        let left = ends(a);
        let right = ends(b);
        let names = natural_order(left.0, right.0).then_with(|| natural_order(left.1, right.1));
        a.is_relation().cmp(&b.is_relation()).then(names).then(left.2.cmp(&right.2))
    });
    let same_names = |a: &Bound, b: &Bound| (a.plus, a.minus) == (b.minus, b.plus);
    let mut conjuncts: Vec<String> =
        bounds.chunk_by(same_names).map(|pair| print_bounds(pair, notation, spell)).collect();
    let mut tokens: Vec<&str> = lattice.tokens_beyond(store, StoreId::TRUE).into_iter().map(spell).collect();
    tokens.sort_unstable_by(|a, b| natural_order(a, b));
    conjuncts.extend(tokens.into_iter().map(str::to_owned));
    lattice.budget.charge(conjuncts.len());
    Ok(conjuncts.join(notation.signs().join))
}

/// The fewest bounds that say what the store does, chosen by their names.
pub fn reduced(lattice: &Lattice, store: StoreId, spell: Spelling) -> Decided<Vec<Bound>> {
    let mut order = zone::variables(lattice.zone(store));
    order.sort_unstable_by(|&a, &b| natural_order(spell(a), spell(b)));
    lattice.budget.charge(lattice.zone(store).len());
    Ok(zone::reduced(lattice.zone(store), &order, &lattice.budget)?)
}

/// One bound, or the two that are on the same names.
fn print_bounds(bounds: &[Bound], notation: Notation, spell: Spelling) -> String {
    let signs = notation.signs();
    let end = |name: Name| (name != Name::ZERO).then(|| spell(name));
    let single = |&Bound { plus, minus, max }: &Bound| match (end(plus), end(minus)) {
        (plus, None) if max == 0 => comparison(plus, "=", None, 0),
        (plus, None) if max % MAX_NUMBER != 0 => comparison(plus, "<", None, max + 1),
        (None, minus) => comparison(minus, ">", None, -max - 1),
        (plus, minus) if max < 0 => comparison(plus, "<", minus, max + 1),
        (plus, minus) => comparison(plus, signs.at_most, minus, max),
    };
    match bounds {
        [a, b] if a.max == -b.max => {
            let bound = if a.max < 0 { b } else { a };
            comparison(end(bound.plus), "=", end(bound.minus), bound.max)
        }
        [upper, lower] if !upper.is_relation() => format!("{}<{}", number(-lower.max - 1), single(upper)),
        _ => bounds.iter().map(single).collect::<Vec<_>>().join(signs.join),
    }
}
