//! Cuts two configurations into parts that share no name, directly or through a rule.

use rustc_hash::FxHashMap;

use super::congruence::flatten;
use super::footprint::footprint;
use super::{Pair, Side};
use crate::constraint::{Decided, Name, StoreId};
use crate::program::{Operator, TermId};
use crate::semantics::Engine;
use crate::support::union_find::UnionFind;

enum Piece {
    Component(TermId, u32),
    Atom(StoreId),
}

/// The parts of the two, side by side. There may be none if they cannot be cut.
pub fn parts(engine: &mut Engine, pair: Pair) -> Decided<Vec<Pair>> {
    let mut pieces: Vec<(Side, Piece, Vec<Name>)> = Vec::new();
    for (side, state) in Side::BOTH.into_iter().zip(pair) {
        let components = flatten(engine, Operator::Parallel, engine.process(state))?;
        let Some(components) = components.filter(|_| engine.store(state) != StoreId::FALSE) else {
            return Ok(Vec::new());
        };
        for (component, copies) in components {
            let footprint = footprint(engine, component, usize::MAX)?;
            pieces.push((side, Piece::Component(component, copies), [footprint.asked, footprint.told].concat()));
        }
        for atom in engine.stores.atoms(engine.store(state))? {
            let mut names = Vec::new();
            engine.stores.visit_names(atom, &mut |name| names.push(name));
            pieces.push((side, Piece::Atom(atom), names));
        }
    }
    engine.budget().spend(pieces.len() + engine.stores.ties.len())?;
    let mut sets = UnionFind::new(pieces.len() + engine.stores.ties.len());
    let mut first_use = FxHashMap::default();
    let lists = pieces.iter().map(|(_, _, names)| &names[..]).chain(engine.stores.ties.iter().map(|tie| &tie[..]));
    for (place, names) in lists.enumerate() {
        names.iter().for_each(|&name| sets.unite(*first_use.entry(name).or_insert(place), place));
    }
    let mut parts = Vec::new();
    for group in sets.groups().into_iter().filter(|group| group[0] < pieces.len()) {
        let mut components = [Vec::new(), Vec::new()];
        let mut stores = [StoreId::TRUE; 2];
        for (side, piece, _) in group.into_iter().filter_map(|place| pieces.get(place)) {
            match *piece {
                Piece::Component(component, copies) => components[*side as usize].push((component, copies)),
                Piece::Atom(atom) => stores[*side as usize] = engine.stores.join(stores[*side as usize], atom)?,
            }
        }
        let [left, right] =
            components.map(|own| engine.program.terms.compound(Operator::Parallel, &own, &engine.stores));
        parts.push([engine.state(left?, stores[0]), engine.state(right?, stores[1])]);
    }
    Ok(parts)
}
