//! Partition refinement: Algorithms 1 and 2, their weak kin, and quotients.
//!
//! Each is a kind of signature. A round keeps two states of a block together exactly when theirs are equal.

mod additive;
mod dependents;
pub mod partition;
pub mod quotient;
pub mod reasons;
mod silent;
mod splitter;
pub mod strong;
#[cfg(test)]
mod tests;

use self::additive::Additive;
use self::partition::History;
use self::silent::SilentSignatures;
use self::splitter::Splitter;
use self::strong::Strong;
use crate::constraint::{Decided, Stores};
use crate::graph::additions::Additions;
use crate::graph::closure::Closure;
use crate::graph::condensed::{Condensed, SILENT};
use crate::graph::imported::Reachable;
use crate::graph::{Label, Lts};
use crate::semantics::Engine;
use crate::syntax::ast::Equivalence;

enum Method {
    Strong(Option<dependents::Dependents>),
    Silent(Box<SilentSignatures>),
    Additive(Box<Additive>),
}

pub struct Refinement {
    pub history: History,
    splitter: Splitter,
    method: Method,
}

impl Refinement {
    fn new(history: History, method: Method) -> Self {
        Self { splitter: Splitter::new(&history), history, method }
    }

    /// Algorithm 2 starts from the stores.
    pub fn by_stores(engine: &Engine, closure: &Closure) -> Self {
        Self::new(History::new(closure.states.iter().map(|&state| engine.store(state).index())), Method::Strong(None))
    }

    /// Weak or full bisimilarity starts from the strongest stores that can be reached.
    pub fn weakly(engine: &Engine, closure: &Closure, additions: &Additions, is_full: bool) -> Decided<Self> {
        let (method, history) = Additive::new(engine, closure, additions, is_full)?;
        Ok(Self::new(history, Method::Additive(Box::new(method))))
    }

    /// Algorithm 1, and its kin for silent steps, start from one block.
    pub fn of_imported(system: &Reachable, equivalence: Equivalence, stores: &Stores) -> Decided<Self> {
        if !equivalence.is_weak() {
            return Ok(Self::new(History::new(system.lts.nodes().map(|_| 0)), Method::Strong(None)));
        }
        let relabel = |label: Label| if system.is_silent(label) { SILENT } else { Label(label.0 + 1) };
        let graph = Condensed::new(&system.lts, |_, edge| Some(relabel(edge.label)), &stores.budget)?;
        let start = |mut graph: Condensed, is_branching| {
            let history = History::through(std::mem::take(&mut graph.nodes), vec![0; graph.members.len()]);
            Self::new(history, Method::Silent(Box::new(SilentSignatures::new(graph, is_branching))))
        };
        let mut branching = start(graph, true);
        if equivalence == Equivalence::Branching {
            return Ok(branching);
        }
        // No weak round parts what is branching bisimilar, so merging that first changes no round, and saves much.
        branching.run(&system.lts, stores, |_| false)?;
        let (Method::Silent(method), history) = (branching.method, branching.history) else {
            unreachable!("it has just been made")
        };
        let count = history.block_count(history.last_round());
        let graph = Condensed { nodes: history.through, ..method.graph };
        Ok(start(graph.merged(|node| history.latest[node.index()].index(), count, &stores.budget)?, false))
    }

    /// Computes rounds until `enough` or the fixpoint. After a halt the refinement is of no more use.
    pub fn run(&mut self, lts: &Lts, stores: &Stores, enough: impl Fn(&History) -> bool) -> Decided<()> {
        let Self { history, splitter, method } = self;
        while !history.is_stable() && !enough(history) {
            stores.budget.enter_round(history.last_round() + 1);
            match method {
                Method::Strong(dependents) => splitter.round(history, &mut Strong { lts, dependents }, stores)?,
                Method::Silent(method) => splitter.round(history, &mut **method, stores)?,
                Method::Additive(method) => splitter.round(history, &mut **method, stores)?,
            }
        }
        Ok(())
    }
}
