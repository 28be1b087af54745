//! The attacker's strategy on an imported system: what parts two states in a round is unmatched in the round before.

use super::distinguish::{Manner, Player, Reason, Refutation};
use crate::constraint::{Decided, StoreId};
use crate::game::Side;
use crate::graph::imported::{Reachable, Start};
use crate::graph::{EdgeId, Label, Node};
use crate::logic::formula::Stimulus;
use crate::logic::sat::Model;
use crate::refinement::Refinement;
use crate::refinement::partition::History;
use crate::refinement::reasons::{self, weak_steps};
use crate::semantics::Engine;
use crate::syntax::ast::Equivalence;

/// A branching move takes two turns: silent steps, and then a transition. Between them the attacker is bound to that
/// transition, if the other side has answered within the same block of the round.
pub type Stand = (Node, Option<(EdgeId, usize)>);

pub struct Rounds {
    pub system: Reachable,
    pub history: History,
    pub equivalence: Equivalence,
}

fn free(nodes: Vec<Node>) -> Vec<Stand> {
    nodes.into_iter().map(|node| (node, None)).collect()
}

impl Rounds {
    /// Refines until the two states are parted, or the partition is stable.
    pub fn new(engine: &Engine, pair: &[Start], equivalence: Equivalence) -> Decided<Self> {
        let system = Reachable::new(pair, engine.budget())?;
        let mut refinement = Refinement::of_imported(&system, equivalence, &engine.stores)?;
        refinement.run(&system.lts, &engine.stores, |history| !history.together([system.roots[0], system.roots[1]]))?;
        Ok(Self { system, history: refinement.history, equivalence })
    }

    pub fn roots(&self) -> [Node; 2] {
        [self.system.roots[0], self.system.roots[1]]
    }

    pub fn are_equivalent(&self) -> bool {
        self.history.together(self.roots())
    }

    pub fn stimulus(&self, label: Label) -> Stimulus {
        let is_silent = self.equivalence.is_weak() && self.system.is_silent(label);
        if is_silent { Stimulus::Silent } else { Stimulus::Label(self.system.labels[label.index()].as_str().into()) }
    }

    fn one_step(&mut self, engine: &mut Engine, side: Side, edge: EdgeId, other: Node) -> Decided<Reason<Stand>> {
        let edge = self.system.lts.edge(edge);
        let stimulus = self.stimulus(edge.label);
        let mut answers = self.steps(engine, (other, None), &stimulus)?;
        let is_silent = stimulus == Stimulus::Silent;
        answers.extend(is_silent.then_some((other, None)));
        let manner = if is_silent { Manner::SilentStep } else { Manner::Labelled };
        Ok(Reason::Step { side, stimulus, manner, target: (edge.target, None), answers })
    }
}

impl Model for Rounds {
    type State = Stand;

    fn store(&self, _: &Engine, _: Stand) -> StoreId {
        StoreId::TRUE
    }

    fn stimulate(&mut self, _: &mut Engine, (node, _): Stand, _: &Stimulus) -> Decided<Stand> {
        Ok((node, None))
    }

    fn steps(&mut self, engine: &mut Engine, (node, _): Stand, stimulus: &Stimulus) -> Decided<Vec<Stand>> {
        (&self.system).steps(engine, node, stimulus).map(free)
    }
}

impl Refutation for Rounds {
    fn reason(&mut self, engine: &mut Engine, stands: [Stand; 2], mover: Side) -> Decided<Reason<Stand>> {
        let pair = stands.map(|(node, _)| node);
        let history = &self.history;
        if let [(own, Some((edge, round))), (other, _)] = mover.own_first(stands)
            && history.block(own, round) == history.block(other, round)
        {
            return self.one_step(engine, mover, edge, other);
        }
        let before = history.parting_round(pair).map_or(0, |round| round.saturating_sub(1));
        let (reason, [own, other]) =
            reasons::imported(engine, &self.system, self.equivalence, pair, &|node| history.block(node, before))?;
        let side = if own == pair[0] { Side::Left } else { Side::Right };
        let (label, target) = match reason {
            reasons::Reason::Transition { edge, .. } => return self.one_step(engine, side, edge, other),
            reasons::Reason::Branch(edge) => (None, (self.system.lts.source(edge), Some((edge, before)))),
            reasons::Reason::Reach { label, target } => (label, (target, None)),
            reasons::Reason::Addition { .. } | reasons::Reason::Store(_) => {
                unreachable!("an imported system has no stores")
            }
        };
        let (stimulus, manner) =
            label.map_or((Stimulus::Silent, Manner::Silent), |label| (self.stimulus(label), Manner::WeaklyLabelled));
        let answers = free(weak_steps(&self.system, other, label));
        engine.budget().spend(answers.len())?;
        Ok(Reason::Step { side, stimulus, manner, target, answers })
    }

    fn player(&self, (node, _): Stand) -> Player {
        Player::Named(self.system.name(node))
    }

    fn plan(&self, (_, bound): Stand) -> Option<(Stimulus, Player)> {
        let edge = self.system.lts.edge(bound?.0);
        Some((self.stimulus(edge.label), self.player((edge.target, None))))
    }
}
