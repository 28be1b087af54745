//! The reachable configurations, and the paper's IS*: the closure rules (is), (rs) and (rd).

use rustc_hash::FxHashMap;

use super::lts::{Derivation, Edge, EdgeId, Label, Lts, Node};
use crate::constraint::{Below, Decided, StoreId};
use crate::semantics::{Engine, Move, MoveSet, StateId, order_moves};
use crate::support::cell;

/// How many moves are put in the order of their text, which makes the numbering independent of earlier commands.
/// That covers every graph that a person reads; ordering millions would take longer than finding them.
const ORDERED_MOVES: usize = 4000;
const MANY_MOVES: usize = 24;

/// How far rule (rd) is applied.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Deriving {
    Nothing,
    /// Only states that have the store of the target that they are compared with. No other can be bisimilar to it.
    Comparable,
    Everything,
}

/// The rule that added a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Initial,
    Reached,
    /// The environment has added something to another state.
    Added,
    /// The transition `by` derives one to this state, with the label of `against`.
    Derived {
        by: EdgeId,
        against: EdgeId,
    },
}

/// A graph of configurations, whole or still growing.
pub struct Closure {
    pub lts: Lts,
    pub roots: Vec<Node>,
    pub states: Vec<StateId>,
    pub origins: Vec<Origin>,
    /// For each edge, the cause of its move.
    pub causes: Vec<StoreId>,
    /// Whether a state with the store `false` has no transitions.
    pub stops_at_false: bool,
    set: MoveSet,
    deriving: Deriving,
    nodes: Vec<Option<Node>>,
    /// How many states (rd) has been applied to.
    derived_from: usize,
    moves: Vec<Move>,
    derivers: Vec<EdgeId>,
    below: Below,
    weaker: Vec<usize>,
    derivations: Vec<Derivation>,
    ends: Vec<usize>,
}

impl Closure {
    /// Rule (is).
    pub fn new(engine: &Engine, initial: &[StateId], set: MoveSet, deriving: Deriving) -> Decided<Self> {
        let mut closure = Self {
            lts: Lts::default(),
            roots: Vec::new(),
            states: Vec::new(),
            origins: Vec::new(),
            causes: Vec::new(),
            stops_at_false: false,
            set,
            deriving,
            nodes: Vec::new(),
            derived_from: 0,
            moves: Vec::new(),
            derivers: Vec::new(),
            below: Below::default(),
            weaker: Vec::new(),
            derivations: Vec::new(),
            ends: Vec::new(),
        };
        closure.roots = initial.iter().map(|&state| closure.add(state, Origin::Initial)).collect();
        engine.budget().count_states(closure.states.len())?;
        Ok(closure)
    }

    /// What a transition is matched by.
    pub fn enabling(edge: Edge) -> StoreId {
        StoreId::new(edge.label.index())
    }

    pub fn is_reduction(&self, engine: &Engine, source: Node, edge: Edge) -> bool {
        Self::enabling(edge) == engine.store(self.states[source.index()])
    }

    pub fn add_by_environment(&mut self, state: StateId) -> Node {
        self.add(state, Origin::Added)
    }

    /// The configuration that a transition leaves.
    pub fn source(&self, edge: EdgeId) -> StateId {
        self.states[self.lts.source(edge).index()]
    }

    /// Applies the rules until none adds a state, (rs) before (rd). After a halt it can be called again.
    pub fn complete(&mut self, engine: &mut Engine) -> Decided<()> {
        loop {
            engine.budget().count_states(self.states.len())?;
            if self.lts.node_count() < self.states.len() {
                self.reach(engine)?;
            } else if self.deriving != Deriving::Nothing && self.derived_from < self.states.len() {
                self.derive(engine)?;
            } else {
                return Ok(());
            }
        }
    }

    /// Rule (rs), for the states that are fewer than `depth` steps from the start. Gives the others that have a move.
    pub fn reach_within(&mut self, engine: &mut Engine, depth: usize) -> Decided<Vec<Node>> {
        for _ in 0..depth {
            let level = self.lts.node_count()..self.states.len();
            if level.is_empty() {
                break;
            }
            for _ in level {
                self.reach(engine)?;
                engine.budget().count_states(self.states.len())?;
            }
        }
        let mut frontier = Vec::new();
        for node in (self.lts.node_count()..self.states.len()).map(Node::new) {
            let mut moves = Vec::new();
            self.find_moves(engine, self.states[node.index()], &mut moves)?;
            frontier.extend((!moves.is_empty()).then_some(node));
            self.lts.end_node()?;
        }
        Ok(frontier)
    }

    #[inline(always)]
    fn add(&mut self, state: StateId, origin: Origin) -> Node {
        *cell(&mut self.nodes, state.index()).get_or_insert_with(|| {
            self.states.push(state);
            self.origins.push(origin);
            Node::new(self.states.len() - 1)
        })
    }

    #[inline]
    fn find_moves(&self, engine: &mut Engine, state: StateId, moves: &mut Vec<Move>) -> Decided<()> {
        moves.clear();
        if self.stops_at_false && engine.store(state) == StoreId::FALSE {
            Ok(())
        } else {
            engine.moves(state, self.set, moves)
        }
    }

    /// Rule (rs), for the first state that has no transitions yet.
    fn reach(&mut self, engine: &mut Engine) -> Decided<()> {
        let state = self.states[self.lts.node_count()];
        let mut moves = std::mem::take(&mut self.moves);
        self.find_moves(engine, state, &mut moves)?;
        if self.causes.len() < ORDERED_MOVES && self.deriving != Deriving::Comparable {
            order_moves(engine, state, &mut moves)?;
        }
        self.causes.extend(moves.iter().map(|step| step.cause));
        for step in &moves {
            let target = self.add(step.target, Origin::Reached);
            self.lts.push_edge(Edge { label: Label::new(step.enabling.index()), target });
        }
        self.moves = moves;
        Ok(self.lts.end_node()?)
    }

    /// Moves that tell nothing and leave the same process derive the same states. So where a state has many, a chain of
    /// such moves is represented by its weakest.
    fn choose_derivers(&mut self, engine: &Engine, source: Node) -> Decided<()> {
        self.derivers.clear();
        if self.lts.edges(source).len() < MANY_MOVES {
            self.derivers.extend(self.lts.edge_ids(source));
            return Ok(());
        }
        let base = engine.store(self.states[source.index()]);
        let mut weakest = FxHashMap::default();
        for (id, edge) in self.lts.edge_ids(source).zip(self.lts.edges(source)) {
            engine.budget().spend(2)?;
            let reached = self.states[edge.target.index()];
            let own = Self::enabling(edge);
            if engine.store(reached) == own {
                let names = Vec::from_iter(engine.stores.triggers(base, own).into_iter().map(|(name, _)| name));
                let place = *weakest.entry((engine.process(reached), names)).or_insert(self.derivers.len());
                if let Some(known) = self.derivers.get_mut(place) {
                    let other = Self::enabling(self.lts.edge(*known));
                    if engine.stores.entails(own, other)? {
                        continue;
                    } else if engine.stores.entails(other, own)? {
                        *known = id;
                        continue;
                    }
                }
            }
            self.derivers.push(id);
        }
        Ok(())
    }

    /// Rule (rd), for the first state that it has not been applied to.
    ///
    /// By the paper's Theorem 3, a transition to `<P, c>` derives one to `<P, c ⊔ e>` for each greater enabling store `e`.
    fn derive(&mut self, engine: &mut Engine) -> Decided<()> {
        let source = Node::new(self.derived_from);
        let enabling = Self::enabling;

        self.choose_derivers(engine, source)?;
        let derivers = self.derivers.iter().map(|&by| enabling(self.lts.edge(by)));
        self.below.reset(&engine.stores, engine.store(self.states[source.index()]), derivers)?;
        self.derivations.clear();
        self.ends.clear();
        for against in self.lts.edge_ids(source) {
            let edge = self.lts.edge(against);
            let target_store = engine.store(self.states[edge.target.index()]);
            let first = self.derivations.len();
            self.below.find(&engine.stores, enabling(edge), false, &mut self.weaker)?;
            engine.budget().spend(1)?;

            for index in 0..self.weaker.len() {
                let by = self.derivers[self.weaker[index]];
                let reached = self.states[self.lts.edge(by).target.index()];
                engine.budget().spend(1)?;
                let store = engine.stores.join(engine.store(reached), enabling(edge))?;
                if store == target_store || self.deriving == Deriving::Everything {
                    let derived =
                        self.add(engine.target(engine.process(reached), store)?, Origin::Derived { by, against });
                    engine.budget().count_states(self.states.len())?;
                    self.derivations.extend((store == target_store).then_some(Derivation { by, derived }));
                }
            }
            keep_one_for_each_state(&mut self.derivations, first);
            self.ends.push(self.derivations.len());
        }
        let mut start = 0;
        for &end in &self.ends {
            self.lts.push_derivations(&self.derivations[start..end])?;
            start = end;
        }
        self.derived_from += 1;
        Ok(())
    }
}

fn keep_one_for_each_state(derivations: &mut Vec<Derivation>, first: usize) {
    if derivations.len() > first + 1 {
        let mut last = derivations.split_off(first);
        last.sort_by_key(|derivation| derivation.derived);
        last.dedup_by_key(|derivation| derivation.derived);
        derivations.append(&mut last);
    }
}
