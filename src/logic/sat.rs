//! Evaluates formulas, on reductions alone: no labels, no closure, no game.

use std::collections::VecDeque;
use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::{Formula, FormulaId, Formulas, Stimulus};
use crate::constraint::{Decided, StoreId};
use crate::graph::imported::Reachable;
use crate::graph::{Edge, Node};
use crate::semantics::{Engine, StateId};
use crate::support::deep;
use crate::syntax::ast::Quantifier;
use crate::syntax::notation::Notation;

pub trait Model {
    type State: Copy + Eq + Hash;

    fn store(&self, engine: &Engine, state: Self::State) -> StoreId;
    fn stimulate(&mut self, engine: &mut Engine, state: Self::State, stimulus: &Stimulus) -> Decided<Self::State>;
    /// The next states of one that has been stimulated.
    fn steps(&mut self, engine: &mut Engine, state: Self::State, stimulus: &Stimulus) -> Decided<Vec<Self::State>>;

    /// A state that satisfies a modal formula just if this one does, and is likelier to have been met.
    fn representative(
        &mut self,
        _: &mut Engine,
        _: &Formulas,
        _: FormulaId,
        state: Self::State,
    ) -> Decided<Self::State> {
        Ok(state)
    }

    /// States further on that a `some*` or an `all*` may go to in place of the next ones.
    fn leaps(&mut self, _: &mut Engine, _: &Formulas, _: FormulaId, _: Self::State) -> Decided<Leaps<Self::State>> {
        Ok(Leaps::None)
    }
}

pub enum Leaps<State> {
    None,
    To(Vec<State>),
    /// The earlier ones for this formula have turned out to leave something out, and there will be no more.
    Withdrawn,
}

/// A model whose paths can be shown.
pub trait Described: Model {
    fn print(&self, engine: &Engine, state: Self::State, notation: Notation, room: usize) -> Decided<String>;
    /// The label of a step.
    fn label(&self, from: Self::State, stimulus: &Stimulus, to: Self::State) -> String;
}

/// Configurations under Table 1.
pub struct Reductions;

impl Model for Reductions {
    type State = StateId;

    fn store(&self, engine: &Engine, state: StateId) -> StoreId {
        engine.store(state)
    }

    fn stimulate(&mut self, engine: &mut Engine, state: StateId, stimulus: &Stimulus) -> Decided<StateId> {
        if let Stimulus::Add(constraint) = *stimulus { engine.adding(state, constraint) } else { Ok(state) }
    }

    fn steps(&mut self, engine: &mut Engine, state: StateId, _: &Stimulus) -> Decided<Vec<StateId>> {
        let mut targets = Vec::new();
        engine.reductions(state, &mut targets)?;
        Ok(targets)
    }
}

impl Described for Reductions {
    fn print(&self, engine: &Engine, state: StateId, notation: Notation, room: usize) -> Decided<String> {
        engine.print_state(state, notation, room)
    }

    fn label(&self, _: StateId, _: &Stimulus, _: StateId) -> String {
        "true".to_owned()
    }
}

impl Model for &Reachable {
    type State = Node;

    fn store(&self, _: &Engine, _: Node) -> StoreId {
        StoreId::TRUE
    }

    fn stimulate(&mut self, _: &mut Engine, node: Node, _: &Stimulus) -> Decided<Node> {
        Ok(node)
    }

    fn steps(&mut self, _: &mut Engine, node: Node, stimulus: &Stimulus) -> Decided<Vec<Node>> {
        Ok(edges(self, node, stimulus).map(|edge| edge.target).collect())
    }
}

impl Described for &Reachable {
    fn print(&self, _: &Engine, node: Node, _: Notation, _: usize) -> Decided<String> {
        Ok(self.name(node))
    }

    fn label(&self, from: Node, stimulus: &Stimulus, to: Node) -> String {
        let edge = edges(self, from, stimulus).find(|edge| edge.target == to);
        edge.map(|edge| self.labels[edge.label.index()].clone()).unwrap_or_default()
    }
}

fn edges(system: &Reachable, node: Node, stimulus: &Stimulus) -> impl Iterator<Item = Edge> {
    let label = if let Stimulus::Label(label) = stimulus { system.labels.get_index_of(label.as_str()) } else { None };
    system.lts.edges(node).filter(move |edge| match stimulus {
        Stimulus::Any => true,
        Stimulus::Silent => system.is_silent(edge.label),
        Stimulus::Label(_) | Stimulus::Add(_) => Some(edge.label.index()) == label,
    })
}

pub struct Evaluator<M: Model> {
    pub model: M,
    known: FxHashMap<(FormulaId, M::State), bool>,
    states: FxHashSet<M::State>,
}

impl<M: Model> Evaluator<M> {
    pub fn new(model: M) -> Self {
        Self { model, known: FxHashMap::default(), states: FxHashSet::default() }
    }

    pub fn holds(&mut self, engine: &mut Engine, formulas: &Formulas, id: FormulaId, state: M::State) -> Decided<bool> {
        engine.budget().spend(1)?;
        deep(|| match formulas.get(id) {
            Formula::Entails(barb) => engine.stores.entails(self.model.store(engine, state), *barb),
            Formula::Not(body) => Ok(!self.holds(engine, formulas, *body, state)?),
            Formula::Junction(kind, operands) => {
                self.quantify(engine, formulas, *kind, operands.iter().map(|&id| (id, state)))
            }
            Formula::Modal { quantifier, many, stimulus, body } => {
                let state = self.model.stimulate(engine, state, stimulus)?;
                let state = self.model.representative(engine, formulas, id, state)?;
                if let Some(&known) = self.known.get(&(id, state)) {
                    return Ok(known);
                }
                if *many {
                    return self.search(engine, formulas, id, state);
                }
                let targets = self.steps(engine, state, stimulus)?;
                let holds =
                    self.quantify(engine, formulas, *quantifier, targets.into_iter().map(|target| (*body, target)))?;
                self.known.insert((id, state), holds);
                Ok(holds)
            }
        })
    }

    fn steps(&mut self, engine: &mut Engine, state: M::State, stimulus: &Stimulus) -> Decided<Vec<M::State>> {
        self.states.insert(state);
        engine.budget().count_states(self.states.len())?;
        self.model.steps(engine, state, stimulus)
    }

    fn quantify(
        &mut self,
        engine: &mut Engine,
        formulas: &Formulas,
        quantifier: Quantifier,
        cases: impl Iterator<Item = (FormulaId, M::State)>,
    ) -> Decided<bool> {
        let decisive = quantifier == Quantifier::Some;
        for (id, state) in cases {
            if self.holds(engine, formulas, id, state)? == decisive {
                return Ok(decisive);
            }
        }
        Ok(!decisive)
    }

    /// `some*` and `all*`. Going deep finds far witnesses in wide graphs, and going wide finds near ones in endless
    /// graphs, so the two take turns.
    fn search(&mut self, engine: &mut Engine, formulas: &Formulas, id: FormulaId, start: M::State) -> Decided<bool> {
        let Formula::Modal { quantifier, stimulus, body, .. } = formulas.get(id) else {
            return self.holds(engine, formulas, id, start);
        };
        let decisive = *quantifier == Quantifier::Some;
        let mut parents = FxHashMap::from_iter([(start, None)]);
        let mut queue = VecDeque::from([start]);
        let mut stack = Vec::new();
        for wide in [true, false].into_iter().cycle() {
            let next =
                if wide { queue.pop_front().or_else(|| stack.pop()) } else { stack.pop().or_else(|| queue.pop_back()) };
            let Some(state) = next else { break };
            let known = self.known.get(&(id, state)).copied();
            if known == Some(!decisive) {
                continue;
            }
            if known.is_some() || self.holds(engine, formulas, *body, state)? == decisive {
                let path = std::iter::successors(Some(state), |state| parents[state]);
                self.known.extend(path.map(|state| ((id, state), decisive)));
                return Ok(decisive);
            }
            let targets = match self.model.leaps(engine, formulas, id, state)? {
                Leaps::None => self.steps(engine, state, stimulus)?,
                Leaps::To(targets) => engine.budget().count_states(parents.len()).map(|()| targets)?,
                Leaps::Withdrawn => return self.search(engine, formulas, id, start),
            };
            for target in targets {
                let target = self.model.representative(engine, formulas, id, target)?;
                parents.entry(target).or_insert_with(|| {
                    if wide {
                        queue.push_back(target)
                    } else {
                        stack.push(target)
                    }
                    Some(state)
                });
            }
        }
        self.known.extend(parents.into_keys().map(|state| ((id, state), !decisive)));
        Ok(!decisive)
    }
}
