//! The states of a weak refinement: what reductions reach while the environment adds any atom of any label that occurs.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::closure::Closure;
use super::lts::{EdgeId, Node};
use crate::constraint::{Decided, StoreId};
use crate::program::TermId;
use crate::semantics::Engine;

/// For each atom, where adding it takes each state.
pub type Additions = IndexMap<StoreId, Vec<Node>, FxBuildHasher>;

/// Completes the closure, with the states that the additions lead to.
pub fn complete(engine: &mut Engine, closure: &mut Closure) -> Decided<Additions> {
    let mut additions = Additions::default();
    let mut causes = FxHashSet::default();
    let mut edges_done = 0;
    loop {
        closure.complete(engine)?;
        for edge in (std::mem::replace(&mut edges_done, closure.causes.len())..closure.causes.len()).map(EdgeId::new) {
            // All that happens in the store `false` is alike.
            let cause = closure.causes[edge.index()];
            if Closure::enabling(closure.lts.edge(edge)) != StoreId::FALSE && causes.insert(cause) {
                let mut atoms = Vec::new();
                for atom in engine.stores.atoms(cause)? {
                    atoms.push((engine.stores.plain(atom)?, atom));
                }
                atoms.sort();
                for (_, atom) in atoms {
                    additions.entry(atom).or_default();
                }
            }
        }
        let known = closure.states.len();
        for (&atom, targets) in &mut additions {
            for place in targets.len()..known {
                engine.budget().spend(2)?;
                let mut target = engine.adding(closure.states[place], atom)?;
                if closure.stops_at_false && engine.store(target) == StoreId::FALSE {
                    target = engine.state(TermId::NIL, StoreId::FALSE);
                }
                targets.push(closure.add_by_environment(target));
                engine.budget().count_states(closure.states.len())?;
            }
        }
        if closure.states.len() == known {
            return Ok(additions);
        }
    }
}
