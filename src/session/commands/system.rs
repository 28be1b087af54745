//! A graph that a command is about, of configurations or imported, and its states and transitions in words.

use crate::constraint::Decided;
use crate::evidence::Wording;
use crate::graph::closure::{self, Closure, Deriving};
use crate::graph::imported::Reachable;
use crate::graph::{EdgeId, Lts, Node};
use crate::refinement::strong::Refinement;
use crate::semantics::{Engine, MoveSet};
use crate::session::context::Context;
use crate::session::environment::resolve::Subject;
use crate::session::error::{Cause, Outcome};
use crate::session::report::{Origin, Proviso, Sense, State, Transition};
use crate::support::text::cut;
use crate::syntax::ast::{Equivalence, Query};
use crate::syntax::notation::Notation;

pub enum System {
    Configurations(Box<Closure>, Sense),
    Imported(Box<Reachable>),
}

/// What the labels that this command has met in building `system` take for granted.
pub fn assumption(context: &mut Context, system: &System) -> Outcome<Option<Proviso>> {
    let assumed = matches!(system, System::Configurations(..)) && context.engine()?.moves.assume_no_relations();
    Ok(assumed.then_some(Proviso::UnpublishedStore))
}

/// What the configurations reach; if `closed`, all that refining by the query's equivalence needs.
pub fn system(context: &mut Context, query: &Query, closed: bool) -> Outcome<System> {
    let (set, deriving) = match query.equivalence {
        Equivalence::Weak => return Err(Cause::WeakRefinement.into()),
        Equivalence::Saturated if closed => (MoveSet::Labelled, Deriving::Everything),
        Equivalence::Saturated | Equivalence::Syntactic => (MoveSet::Labelled, Deriving::Nothing),
        Equivalence::Barbed => (MoveSet::Reductions, Deriving::Nothing),
    };
    Ok(match context.subject(&query.configurations, query.equivalence)? {
        Subject::Imported(starts) => System::Imported(Box::new(Reachable::new(&starts, context.budget)?)),
        Subject::Configurations(states, _) => {
            let mut closure = Box::new(Closure::new(context.engine()?, &states, set, deriving)?);
            closure.complete(context.engine()?)?;
            System::Configurations(closure, Sense::new(query.equivalence, Some(context.constraints)))
        }
    })
}

impl System {
    pub fn lts(&self) -> &Lts {
        match self {
            System::Configurations(closure, _) => &closure.lts,
            System::Imported(system) => &system.lts,
        }
    }

    /// How many states and transitions the roots reach. Rule (rs) comes before (rd), so those are the first ones.
    pub fn reachable_size(&self) -> (usize, usize) {
        let is_derived = |node: &Node| self.origin(*node) == Origin::Derived;
        let reached = self.lts().nodes().take_while(|node| !is_derived(node));
        reached.fold((0, 0), |(states, transitions), node| (states + 1, transitions + self.lts().edges(node).len()))
    }

    pub fn roots(&self) -> &[Node] {
        match self {
            System::Configurations(closure, _) => &closure.roots,
            System::Imported(system) => &system.roots,
        }
    }

    pub fn sense(&self) -> Sense {
        if let System::Configurations(_, sense) = self { *sense } else { Sense::new(Equivalence::Saturated, None) }
    }

    pub fn first_partition(&self, engine: &Engine) -> Refinement {
        match self {
            System::Configurations(closure, _) => Refinement::by_stores(engine, closure),
            System::Imported(system) => Refinement::from_one_block(&system.lts),
        }
    }

    pub fn origin(&self, node: Node) -> Origin {
        match self {
            System::Configurations(closure, _) => match closure.origins[node.index()] {
                closure::Origin::Initial => Origin::Initial,
                closure::Origin::Reached => Origin::Reached,
                closure::Origin::Derived { .. } => Origin::Derived,
            },
            System::Imported(system) if system.roots.contains(&node) => Origin::Initial,
            System::Imported(_) => Origin::Reached,
        }
    }

    pub fn state(&self, engine: &mut Engine, node: Node, wording: Wording) -> Decided<State> {
        engine.budget().spend(8)?;
        let (mut derived_from, origin) = (None, self.origin(node));
        let (process, store) = match self {
            System::Configurations(closure, _) => {
                if let closure::Origin::Derived { by, against } = closure.origins[node.index()] {
                    derived_from = Some(Box::new([
                        self.transition(engine, by, wording)?,
                        self.transition(engine, against, wording)?,
                    ]));
                }
                let state = closure.states[node.index()];
                let store = cut(engine.stores.print(engine.store(state), wording.notation)?, wording.room);
                (engine.print_process(engine.process(state), wording.notation, wording.room)?, store)
            }
            System::Imported(system) => (system.name(node), "true".to_owned()),
        };
        let imported = matches!(self, System::Imported(_));
        Ok(State { id: node.index(), process, store, origin, derived_from, members: None, imported })
    }

    pub fn label(&self, engine: &mut Engine, edge: EdgeId, notation: Notation) -> Decided<String> {
        engine.budget().spend(8)?;
        Ok(match self {
            System::Configurations(closure, _) => {
                let label = engine.label(closure.source(edge), closure.causes[edge.index()])?;
                engine.stores.print(label, notation)?
            }
            System::Imported(system) => system.labels[system.lts.edge(edge).label.index()].clone(),
        })
    }

    pub fn transition(&self, engine: &mut Engine, edge: EdgeId, wording: Wording) -> Decided<Transition> {
        let label = cut(self.label(engine, edge, wording.notation)?, wording.room);
        Ok(Transition { from: self.lts().source(edge).index(), label, to: self.lts().edge(edge).target.index() })
    }
}
