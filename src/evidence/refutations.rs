//! The attacker's strategy as the weak game and the rounds of a refinement give it.

use rustc_hash::FxHashSet;

use super::distinguish::{Reason, Refutation};
use super::{Manner, Wording};
use crate::constraint::{Decided, StoreId};
use crate::game::Side;
use crate::game::silent::ClassId;
use crate::game::solver::Solver;
use crate::game::weak::{Attack, Position, WeakGame};
use crate::graph::imported::Reachable;
use crate::graph::{Edge, Node};
use crate::logic::formula::Stimulus;
use crate::logic::sat::Model;
use crate::refinement::partition::History;
use crate::semantics::{Engine, StateId};

pub struct Weak(pub Box<Solver<WeakGame>>);

impl Weak {
    pub fn root(&mut self, engine: &mut Engine, [left, right]: [StateId; 2]) -> Decided<[ClassId; 2]> {
        Ok([self.0.game.silent.class_of(engine, left)?, self.0.game.silent.class_of(engine, right)?])
    }
}

/// Classes stand in for states, which no weak formula can notice.
impl Model for Weak {
    type State = ClassId;

    fn store(&self, _: &Engine, class: ClassId) -> StoreId {
        self.0.game.silent.class(class).store
    }

    fn stimulate(&mut self, engine: &mut Engine, class: ClassId, stimulus: &Stimulus) -> Decided<ClassId> {
        if let Stimulus::Add(label) = *stimulus { self.0.game.silent.adding(engine, class, label) } else { Ok(class) }
    }

    fn steps(&mut self, _: &mut Engine, class: ClassId, _: &Stimulus) -> Decided<Vec<ClassId>> {
        Ok(self.0.game.silent.successors(class).to_vec())
    }
}

impl Refutation for Weak {
    fn manner(&self) -> Manner {
        Manner::Weak
    }

    fn reason(&mut self, engine: &mut Engine, pair: [ClassId; 2], mover: Side) -> Decided<Reason<ClassId>> {
        let attack = self.0.loss(Position::Pair(pair)).and_then(|(attack, _)| attack);
        let silent = &mut self.0.game.silent;
        for side in [mover, mover.other()] {
            let [own, other] = side.own_first(pair);
            if let Some(barb) = silent.barb_beyond(engine, own, other)? {
                return Ok(Reason::Barb(side, barb));
            }
        }
        // The game passes over only answers whose hulls differ, so it has played this pair.
        Ok(match attack.expect("a pair with equal hulls is refuted only by an attack") {
            Attack::Store(side) => Reason::Barb(side, silent.class(side.own_first(pair)[0]).store),
            Attack::Move { side, label, target } => {
                let defender = silent.adding(engine, side.own_first(pair)[1], label)?;
                let mut answers = silent.descendants(defender);
                engine.budget().spend(answers.len())?;
                answers.sort_by_key(|&answer| silent.class(answer).hull == silent.class(target).hull);
                Reason::Step { side, stimulus: Stimulus::Add(label), target, answers }
            }
        })
    }

    fn describe(&self, engine: &Engine, class: ClassId, wording: Wording) -> Decided<String> {
        engine.print_state(self.0.game.silent.members(class)[0], wording.notation, wording.room)
    }
}

/// Two states that part in some round have a transition that the partition before it leaves unmatched.
pub struct Rounds<'a> {
    pub system: &'a Reachable,
    pub history: &'a History,
}

impl Model for Rounds<'_> {
    type State = Node;

    fn store(&self, engine: &Engine, node: Node) -> StoreId {
        self.system.store(engine, node)
    }

    fn stimulate(&mut self, engine: &mut Engine, node: Node, stimulus: &Stimulus) -> Decided<Node> {
        self.system.stimulate(engine, node, stimulus)
    }

    fn steps(&mut self, engine: &mut Engine, node: Node, stimulus: &Stimulus) -> Decided<Vec<Node>> {
        self.system.steps(engine, node, stimulus)
    }
}

impl Refutation for Rounds<'_> {
    fn manner(&self) -> Manner {
        Manner::Labelled
    }

    fn reason(&mut self, engine: &mut Engine, pair: [Node; 2], _: Side) -> Decided<Reason<Node>> {
        let before = self.history.parting_round(pair).map_or(0, |round| round.saturating_sub(1));
        let key = |edge: Edge| (edge.label, self.history.block(edge.target, before));
        for side in Side::BOTH {
            let [own, other] = side.own_first(pair);
            let matched: FxHashSet<_> = self.system.lts.edges(other).map(key).collect();
            if let Some(edge) = self.system.lts.edges(own).find(|&edge| !matched.contains(&key(edge))) {
                let stimulus = Stimulus::Label(self.system.labels[edge.label.index()].as_str().into());
                let answers = self.steps(engine, other, &stimulus)?;
                return Ok(Reason::Step { side, stimulus, target: edge.target, answers });
            }
        }
        unreachable!("states that part in a round have different signatures in the round before")
    }

    fn describe(&self, _: &Engine, node: Node, _: Wording) -> Decided<String> {
        Ok(self.system.name(node))
    }
}
