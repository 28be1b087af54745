//! A graph that a command is about, of configurations or imported, and its states and transitions in words.

use crate::constraint::{Constraints, Decided, StoreId};
use crate::evidence::Wording;
use crate::graph::additions::Additions;
use crate::graph::closure::{self, Closure};
use crate::graph::imported::Reachable;
use crate::graph::{EdgeId, Label, Lts, Node};
use crate::refinement::Refinement;
use crate::refinement::quotient::Quotient;
use crate::refinement::reasons::{self, Blocks, Reason};
use crate::semantics::Engine;
use crate::session::report::{Origin, Proviso, Sense, State, Transition};
use crate::support::text::cut;
use crate::syntax::ast::Equivalence;
use crate::syntax::notation::Notation;

pub struct System {
    pub graph: Graph,
    pub equivalence: Equivalence,
    pub constraints: Option<Constraints>,
    /// What its labels take for granted.
    pub assumes: Option<Proviso>,
    /// The states whose transitions lie beyond the query's depth, in order.
    pub frontier: Vec<Node>,
}

pub enum Graph {
    /// The additions are those of a weak refinement.
    Configurations(Box<Closure>, Additions),
    Imported(Box<Reachable>),
}

impl System {
    pub fn lts(&self) -> &Lts {
        match &self.graph {
            Graph::Configurations(closure, _) => &closure.lts,
            Graph::Imported(system) => &system.lts,
        }
    }

    /// How many states and transitions the roots reach. Rule (rs) comes before (rd), so those are the first ones.
    pub fn reachable_size(&self) -> (usize, usize) {
        let is_derived = |node: &Node| self.origin(*node) == Origin::Derived;
        let reached = self.lts().nodes().take_while(|node| !is_derived(node));
        reached.fold((0, 0), |(states, transitions), node| (states + 1, transitions + self.lts().edges(node).len()))
    }

    pub fn roots(&self) -> &[Node] {
        match &self.graph {
            Graph::Configurations(closure, _) => &closure.roots,
            Graph::Imported(system) => &system.roots,
        }
    }

    pub fn sense(&self) -> Sense {
        Sense::new(self.equivalence, self.constraints)
    }

    pub fn first_partition(&self, engine: &Engine) -> Decided<Refinement> {
        match &self.graph {
            Graph::Configurations(closure, additions) if self.equivalence.is_weak() => {
                Refinement::weakly(engine, closure, additions, self.equivalence == Equivalence::Full)
            }
            Graph::Configurations(closure, _) => Ok(Refinement::by_stores(engine, closure)),
            Graph::Imported(system) => Refinement::of_imported(system, self.equivalence, &engine.stores),
        }
    }

    /// Why two states are parted by the round after the partition `block`.
    pub fn reason(&self, engine: &Engine, pair: [Node; 2], block: Blocks) -> Decided<(Reason, [Node; 2])> {
        match &self.graph {
            Graph::Configurations(closure, additions) if self.equivalence.is_weak() => {
                reasons::additive(engine, (closure, additions), pair, block)
            }
            Graph::Configurations(closure, _) => reasons::strong(&closure.lts, pair, block),
            Graph::Imported(system) => reasons::imported(engine, system, self.equivalence, pair, block),
        }
    }

    pub fn quotient(&self, engine: &mut Engine) -> Decided<Quotient> {
        let lts = self.lts();
        let roots = self.roots();
        let reachable = self.reachable_size().0;
        let mut refinement = self.first_partition(engine)?;
        refinement.run(lts, &engine.stores, |_| false)?;
        match &self.graph {
            _ if !self.equivalence.is_weak() => Ok(Quotient::strong(lts, &refinement.history, roots, reachable)),
            Graph::Configurations(closure, _) => {
                Quotient::weak(lts, &refinement.history, roots, reachable, |node, id, _| {
                    let label = engine.label(closure.states[node.index()], closure.causes[id.index()])?;
                    Ok((label != StoreId::TRUE).then(|| Label::new(label.index())))
                })
            }
            Graph::Imported(system) => Quotient::weak(lts, &refinement.history, roots, reachable, |_, _, edge| {
                Ok(Some(edge.label).filter(|&label| !system.is_silent(label)))
            }),
        }
    }

    pub fn origin(&self, node: Node) -> Origin {
        match &self.graph {
            Graph::Configurations(closure, _) => match closure.origins[node.index()] {
                closure::Origin::Initial => Origin::Initial,
                closure::Origin::Reached => Origin::Reached,
                closure::Origin::Added | closure::Origin::Derived { .. } => Origin::Derived,
            },
            Graph::Imported(system) if system.roots.contains(&node) => Origin::Initial,
            Graph::Imported(_) => Origin::Reached,
        }
    }

    pub fn state(&self, engine: &mut Engine, node: Node, wording: Wording) -> Decided<State> {
        engine.budget().spend(8)?;
        let mut derived_from = None;
        let origin = self.origin(node);
        let (process, store) = match &self.graph {
            Graph::Configurations(closure, _) => {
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
            Graph::Imported(system) => (system.name(node), "true".to_owned()),
        };
        let imported = matches!(self.graph, Graph::Imported(_));
        Ok(State {
            id: node.index(),
            process,
            store,
            origin,
            derived_from,
            members: None,
            more: self.frontier.binary_search(&node).is_ok(),
            imported,
        })
    }

    pub fn label(&self, engine: &mut Engine, edge: EdgeId, notation: Notation) -> Decided<String> {
        engine.budget().spend(8)?;
        Ok(match &self.graph {
            Graph::Configurations(closure, _) => {
                let label = engine.label(closure.source(edge), closure.causes[edge.index()])?;
                engine.stores.print(label, notation)?
            }
            Graph::Imported(system) => system.labels[system.lts.edge(edge).label.index()].clone(),
        })
    }

    pub fn transition(&self, engine: &mut Engine, edge: EdgeId, wording: Wording) -> Decided<Transition> {
        let label = cut(self.label(engine, edge, wording.notation)?, wording.room);
        Ok(Transition { from: self.lts().source(edge).index(), label, to: self.lts().edge(edge).target.index() })
    }
}
