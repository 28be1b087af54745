//! Cuts two configurations into parts of which none can tell another anything.
//!
//! Parts may share names that are only ever asked about, such as a start signal: the environment alone supplies those.

use rustc_hash::{FxHashMap, FxHashSet};

use super::classes::SilentClasses;
use super::congruence::flatten;
use super::{Pair, Side};
use crate::constraint::{Decided, Name, StoreId};
use crate::determinate::usage::footprint;
use crate::determinate::usage::usage_of;
use crate::program::{Operator, TermId};
use crate::semantics::code::Telling;
use crate::semantics::{Engine, MoveSet, StateId};
use crate::support::union_find::UnionFind;

#[derive(Default)]
pub struct Cut {
    /// Side by side. There may be none if the two cannot be cut.
    pub parts: Vec<Pair>,
    /// The names through which an addition to one part can reach another.
    pub shared: FxHashSet<Name>,
}

enum Content {
    Component(TermId, u32),
    Atom(StoreId),
}

struct Piece {
    side: Side,
    content: Content,
    names: Vec<Name>,
}

pub fn cut(engine: &mut Engine, pair: Pair) -> Decided<Cut> {
    let mut pieces = Vec::new();
    let mut told: FxHashSet<Name> = engine.stores.ties.iter().flatten().copied().collect();
    for (side, state) in Side::BOTH.into_iter().zip(pair) {
        let components = flatten(engine, Operator::Parallel, engine.process(state))?;
        let Some(components) = components.filter(|_| engine.store(state) != StoreId::FALSE) else {
            return Ok(Cut::default());
        };
        for (component, copies) in components {
            let footprint = footprint(engine, component)?;
            told.extend(&footprint.told);
            pieces.push(Piece {
                side,
                content: Content::Component(component, copies),
                names: footprint.names().collect(),
            });
        }
    }
    // What both stores say of one name that nothing tells is as good as added by the environment.
    let mut common = StoreId::TRUE;
    let mut atoms = Vec::new();
    for (side, state) in Side::BOTH.into_iter().zip(pair) {
        for atom in engine.stores.atoms(engine.store(state))? {
            let mut names = engine.stores.names_of(atom);
            names.dedup();
            let is_on_both_sides = engine.stores.entails(engine.store(side.own_first(pair)[1]), atom)?;
            if names.len() > 1 || !is_on_both_sides {
                told.extend(&names);
            }
            atoms.push((side, atom, names));
        }
    }
    for (side, atom, names) in atoms {
        if names.iter().any(|name| told.contains(name)) {
            pieces.push(Piece { side, content: Content::Atom(atom), names });
        } else {
            common = engine.stores.join(common, atom)?;
        }
    }
    let mut cut = Cut::default();
    let mut owners = FxHashMap::default();
    for group in groups(engine, &pieces, &told)? {
        for &name in group.iter().flat_map(|piece| &piece.names) {
            if *owners.entry(name).or_insert(cut.parts.len()) != cut.parts.len() {
                cut.shared.insert(name);
            }
        }
        cut.parts.push([part(engine, &group, Side::Left, common)?, part(engine, &group, Side::Right, common)?]);
    }
    Ok(cut)
}

/// Pieces belong together if a name that can be told is in both, or in a rule with one that is.
fn groups<'a>(engine: &Engine, pieces: &'a [Piece], told: &FxHashSet<Name>) -> Decided<Vec<Vec<&'a Piece>>> {
    let ties = &engine.stores.ties;
    engine.budget().spend(pieces.len() + ties.len())?;
    let mut sets = UnionFind::new(pieces.len() + ties.len());
    let mut first_use = FxHashMap::default();
    let lists = pieces.iter().map(|piece| &piece.names[..]).chain(ties.iter().map(|tie| &tie[..]));
    for (place, names) in lists.enumerate() {
        for &name in names.iter().filter(|name| told.contains(name)) {
            sets.unite(*first_use.entry(name).or_insert(place), place);
        }
    }
    let groups = sets.groups().into_iter().filter(|group| group[0] < pieces.len());
    Ok(groups.map(|group| group.into_iter().filter_map(|place| pieces.get(place)).collect()).collect())
}

fn part(engine: &mut Engine, group: &[&Piece], side: Side, mut store: StoreId) -> Decided<StateId> {
    let mut components = Vec::new();
    for piece in group.iter().filter(|piece| piece.side == side) {
        match piece.content {
            Content::Component(component, copies) => components.push((component, copies)),
            Content::Atom(atom) => store = engine.stores.join(store, atom)?,
        }
    }
    let process = engine.program.terms.compound(Operator::Parallel, &components, &engine.stores)?;
    Ok(engine.state(process, store))
}

/// Whether a part could tell its way to the store `false`, with no more help than consistent additions on shared names.
pub fn can_fail(
    engine: &mut Engine,
    classes: &mut SilentClasses,
    part: StateId,
    shared: &FxHashSet<Name>,
) -> Decided<bool> {
    let tells = usage_of(engine, engine.process(part))?.tells;
    if tells <= Telling::Tokens && engine.store(part) == StoreId::TRUE && !engine.stores.has_rules() {
        return Ok(false);
    }
    let mut pending = vec![classes.class_of(engine, part)?];
    let mut met = FxHashSet::default();
    let mut moves = Vec::new();
    while let Some(class) = pending.pop() {
        if classes.class(class).can_fail {
            return Ok(true);
        }
        if shared.is_empty() || !met.insert(class) {
            continue;
        }
        pending.extend(classes.successors(class));
        for member in classes.members(class).to_vec() {
            engine.moves(member, MoveSet::LeastConsistent, &mut moves)?;
            for step in &moves {
                let mut is_helped = false;
                engine.stores.visit_names(step.cause, &mut |name| is_helped |= shared.contains(&name));
                if is_helped {
                    pending.push(classes.class_of(engine, step.target)?);
                }
            }
        }
    }
    Ok(false)
}
