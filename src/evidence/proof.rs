//! What shows two configurations equivalent.

use serde::Serialize;

use super::Wording;
use crate::constraint::Decided;
use crate::game::Side;
use crate::game::chaining::{Chained, Implication};
use crate::game::check::Decision;
use crate::game::solver::Shortcut;
use crate::game::weak::Position;
use crate::graph::Node;
use crate::refinement::partition::History;
use crate::semantics::{Engine, StateId};

#[derive(Debug, Serialize)]
pub struct Proof {
    pub proof: Kind,
    pub ground_count: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub grounds: Option<Vec<Ground>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    Identity,
    Bisimulation,
    WeakBisimulation,
    Partition,
    Implications,
}

#[derive(Debug, Serialize)]
#[serde(untagged)]
pub enum Ground {
    Pair { left: String, right: String, because: Because },
    Block { states: Vec<String>, state_count: usize },
    Implication { side: Side, premise: String, conclusion: String },
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Because {
    Moves,
    Components,
    WeakerStore,
    Identical,
}

impl Proof {
    fn new(proof: Kind, ground_count: usize, grounds: Vec<Ground>, wording: Wording) -> Self {
        Self { proof, ground_count, grounds: (wording.rows > 0).then_some(grounds) }
    }
}

pub fn of_decision(engine: &Engine, pair: [StateId; 2], decision: &Decision, wording: Wording) -> Decided<Proof> {
    let print = |state| engine.print_state(state, wording.notation, wording.room);
    let pairs = |proof, pairs: Vec<([StateId; 2], Because)>| {
        let ground = |&([left, right], because): &([StateId; 2], Because)| {
            Ok(Ground::Pair { left: print(left)?, right: print(right)?, because })
        };
        Ok(Proof::new(
            proof,
            pairs.len(),
            pairs.iter().take(wording.rows).map(ground).collect::<Decided<_>>()?,
            wording,
        ))
    };
    match decision {
        Decision::Game { solver, .. } => {
            let because = |shortcut| match shortcut {
                None => Because::Moves,
                Some(Shortcut::Congruence) => Because::Components,
                Some(Shortcut::WeakerStore) => Because::WeakerStore,
            };
            pairs(
                Kind::Bisimulation,
                solver.strategy().into_iter().map(|(pair, shortcut)| (pair, because(shortcut))).collect(),
            )
        }
        Decision::WeakGame { solver, .. } => {
            let states = solver.strategy().into_iter().filter_map(|(position, _)| {
                let Position::Pair(classes) = position else { return None };
                let because = if classes[0] == classes[1] { Because::Identical } else { Because::Moves };
                Some((classes.map(|class| solver.game.silent.members(class)[0]), because))
            });
            pairs(Kind::WeakBisimulation, states.collect())
        }
        Decision::Refinement { closure, refinement, .. } => {
            of_partition(&refinement.history, wording, |node| print(closure.states[node.index()]))
        }
        Decision::Chaining(Chained::Equivalent(implications)) => {
            let print = |store| engine.stores.print(store, wording.notation);
            let grounds = implications.iter().take(wording.rows);
            let grounds = grounds.map(|&Implication { side, premise, conclusion }| {
                Ok(Ground::Implication { side, premise: print(premise)?, conclusion: print(conclusion)? })
            });
            Ok(Proof::new(Kind::Implications, implications.len(), grounds.collect::<Decided<_>>()?, wording))
        }
        Decision::Identical => pairs(Kind::Identity, vec![(pair, Because::Identical)]),
        Decision::StoresDiffer | Decision::Chaining(Chained::Different(_)) => unreachable!("these are differences"),
    }
}

/// The blocks of a stable partition that relate different states.
pub fn of_partition(history: &History, wording: Wording, print: impl Fn(Node) -> Decided<String>) -> Decided<Proof> {
    let mut blocks = history.blocks(history.last_round());
    blocks.retain(|block| block.len() > 1);
    blocks.sort_unstable();
    let ground = |block: &Vec<Node>| {
        let states = block.iter().take(wording.rows).map(|&node| print(node)).collect::<Decided<_>>()?;
        Ok(Ground::Block { states, state_count: block.len() })
    };
    let proof = if blocks.is_empty() { Kind::Identity } else { Kind::Partition };
    Ok(Proof::new(proof, blocks.len(), blocks.iter().take(wording.rows).map(ground).collect::<Decided<_>>()?, wording))
}
