//! What shows two configurations equivalent.

use serde::Serialize;

use super::Wording;
use crate::constraint::Decided;
use crate::game::chaining::Implication;
use crate::game::{Because, Pair, Side};
use crate::graph::Node;
use crate::methods::Grounds;
use crate::refinement::partition::History;
use crate::semantics::Engine;
use crate::syntax::ast::Equivalence;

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
    FullBisimulation,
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

impl Proof {
    fn new(proof: Kind, ground_count: usize, grounds: Vec<Ground>, wording: Wording) -> Self {
        Self { proof, ground_count, grounds: (wording.rows > 0).then_some(grounds) }
    }
}

pub fn of_grounds(engine: &Engine, pair: Pair, by: Equivalence, grounds: &Grounds, wording: Wording) -> Decided<Proof> {
    let pairs = |engine: &Engine, proof, pairs: &[(Pair, Because)]| {
        let print = |state| engine.print_state(state, wording.notation, wording.room);
        let ground = |&([left, right], because): &(Pair, Because)| {
            Ok(Ground::Pair { left: print(left)?, right: print(right)?, because })
        };
        Ok(Proof::new(
            proof,
            pairs.len(),
            pairs.iter().take(wording.rows).map(ground).collect::<Decided<_>>()?,
            wording,
        ))
    };
    let print = |state| engine.print_state(state, wording.notation, wording.room);
    let bisimulation = match by {
        Equivalence::Full => Kind::FullBisimulation,
        _ if by.is_weak() => Kind::WeakBisimulation,
        _ => Kind::Bisimulation,
    };
    match grounds {
        Grounds::Bisimulation(related) => pairs(engine, bisimulation, related),
        Grounds::InRicherSystem(engine, related) => pairs(engine, bisimulation, related),
        Grounds::Partition(closure, refinement) => {
            of_partition(&refinement.history, wording, |node| print(closure.states[node.index()]))
        }
        Grounds::Implications(implications) => {
            let print = |store| engine.stores.print(store, wording.notation);
            let grounds = implications.iter().take(wording.rows);
            let grounds = grounds.map(|&Implication { side, premise, conclusion }| {
                Ok(Ground::Implication { side, premise: print(premise)?, conclusion: print(conclusion)? })
            });
            Ok(Proof::new(Kind::Implications, implications.len(), grounds.collect::<Decided<_>>()?, wording))
        }
        Grounds::Identical => pairs(engine, Kind::Identity, &[(pair, Because::Identical)]),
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
