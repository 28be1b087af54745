//! The game on an imported system, where a stable partition says which answers are safe.

use super::defence::{self, Arena, Reply};
use super::{Opening, Ply, attack};
use crate::constraint::{Decided, StoreId};
use crate::evidence::{Manner, Player, Rounds};
use crate::game::Side;
use crate::graph::Node;
use crate::logic::formula::Stimulus;
use crate::logic::sat::Model;
use crate::refinement::reasons::weak_steps;
use crate::semantics::Engine;
use crate::syntax::ast::Equivalence;

pub fn open(engine: &mut Engine, rounds: Rounds) -> Decided<Opening> {
    let pair = rounds.roots();
    match rounds.are_equivalent() {
        true => defence::open(engine, rounds, pair),
        false => attack::open(engine, rounds, pair.map(|node| (node, None))),
    }
}

impl Arena for Rounds {
    type State = Node;

    fn player(&self, node: Node) -> Player {
        Player::Named(self.system.name(node))
    }

    fn attacks(&self, engine: &mut Engine, side: Side, [own, _]: [Node; 2]) -> Decided<Vec<(Ply, Node)>> {
        engine.budget().spend(1 + self.system.lts.edges(own).len())?;
        let attacks = self.system.lts.edges(own).map(|edge| {
            let label = self.stimulus(edge.label);
            let manner = if label == Stimulus::Silent { Manner::SilentStep } else { Manner::Labelled };
            (Ply::Move { side, manner, label, to: self.player(edge.target) }, edge.target)
        });
        Ok(attacks.collect())
    }

    fn answer(
        &self,
        engine: &mut Engine,
        [own, other]: [Node; 2],
        &(ref ply, target): &(Ply, Node),
    ) -> Decided<Reply<Node>> {
        let Ply::Move { label, .. } = ply else { unreachable!("an imported system has no store") };
        let mut system = &self.system;
        let is_safe = |&node: &Node| self.history.together([target, node]);
        let mut reply = (*label == Stimulus::Silent && is_safe(&other)).then_some(Reply::To(other));
        let starts = if self.equivalence.is_weak() { system.silently(&[other]) } else { vec![other] };
        engine.budget().spend(starts.len())?;
        if self.equivalence == Equivalence::Weak {
            let visible = system.lts.edges(own).find(|edge| self.stimulus(edge.label) == *label).map(|edge| edge.label);
            let visible = visible.filter(|_| *label != Stimulus::Silent);
            reply = weak_steps(system, other, visible).into_iter().find(is_safe).map(Reply::To);
        }
        let mut starts = starts.into_iter().filter(|&start| self.history.together([own, start]));
        while let (None, Some(start)) = (&reply, starts.next()) {
            let found = system.steps(engine, start, label)?.into_iter().find(is_safe);
            reply = found.map(|to| if start == other { Reply::To(to) } else { Reply::Via(start, to) });
        }
        Ok(reply.expect("a stable partition is a bisimulation"))
    }

    fn adding(&self, _: &mut Engine, node: Node, _: StoreId) -> Decided<Node> {
        Ok(node)
    }
}
