//! What shows two configurations equivalent.

use serde::Serialize;

use super::Wording;
use crate::constraint::{Decided, Name};
use crate::folding::forgetting::forget;
use crate::folding::naming;
use crate::game::chaining::Implication;
use crate::game::{Because, Pair, Side};
use crate::graph::Node;
use crate::methods::Grounds;
use crate::refinement::partition::History;
use crate::semantics::Engine;
use crate::support::text::{cut, natural_order};
use crate::syntax::ast::Equivalence;

#[derive(Debug, Serialize)]
pub struct Proof {
    pub proof: Kind,
    #[serde(skip)]
    pub is_folded: bool,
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
    Pair {
        left: String,
        right: String,
        because: Because,
        #[serde(flatten)]
        folding: Option<Folding>,
    },
    Block {
        states: Vec<String>,
        state_count: usize,
    },
    Implication {
        side: Side,
        premise: String,
        conclusion: String,
    },
}

/// How a pair was folded when it was reached.
#[derive(Debug, Default, Serialize)]
pub struct Folding {
    pub named: Vec<String>,
    /// What those names stand for.
    pub definitions: String,
    pub forgotten: Vec<String>,
}

impl Folding {
    fn of(engine: &mut Engine, origin: Pair, wording: Wording) -> Decided<Self> {
        let named = naming::name(engine, &origin, &[])?;
        let remaining = forget(engine, &named)?;
        let kept = naming::visible_names(engine, &remaining)?;
        let stores = named.states.iter().flat_map(|&state| engine.stores.names_of(engine.store(state)));
        let spelt = |names: Vec<Name>| {
            let mut spellings =
                Vec::from_iter(names.into_iter().map(|name| engine.stores.names.spelling(name).to_owned()));
            spellings.sort_by(|a, b| natural_order(a, b));
            spellings.dedup();
            spellings
        };
        Ok(Self {
            forgotten: spelt(stores.filter(|name| !kept.contains(name)).collect()),
            definitions: cut(engine.stores.print(named.definitions, wording.notation)?, wording.room),
            named: spelt(named.names),
        })
    }
}

impl Proof {
    fn new(proof: Kind, ground_count: usize, grounds: Vec<Ground>, wording: Wording) -> Self {
        Self { proof, is_folded: false, ground_count, grounds: (wording.rows > 0).then_some(grounds) }
    }
}

pub fn of_grounds(
    engine: &mut Engine,
    pair: Pair,
    by: Equivalence,
    grounds: &Grounds,
    wording: Wording,
) -> Decided<Proof> {
    let pairs = |engine: &Engine, proof, pairs: &[(Pair, Because)]| {
        let print = |state| engine.print_state(state, wording.notation, wording.room);
        let ground = |&([left, right], because): &(Pair, Because)| {
            Ok(Ground::Pair { left: print(left)?, right: print(right)?, because, folding: None })
        };
        Ok(Proof::new(
            proof,
            pairs.len(),
            pairs.iter().take(wording.rows).map(ground).collect::<Decided<_>>()?,
            wording,
        ))
    };
    let bisimulation = match by {
        Equivalence::Full => Kind::FullBisimulation,
        _ if by.is_weak() => Kind::WeakBisimulation,
        _ => Kind::Bisimulation,
    };
    match grounds {
        Grounds::Bisimulation(related) => pairs(engine, bisimulation, related),
        Grounds::Folded(related) => {
            let mut proof = pairs(
                engine,
                bisimulation,
                &Vec::from_iter(related.iter().map(|&(pair, because, _)| (pair, because))),
            )?;
            for (ground, &(pair, _, origin)) in proof.grounds.iter_mut().flatten().zip(related) {
                if let Ground::Pair { folding, .. } = ground {
                    *folding = Some(Folding::of(engine, origin.unwrap_or(pair), wording)?);
                }
            }
            Ok(Proof { is_folded: true, ..proof })
        }
        Grounds::InRicherSystem(engine, related) => pairs(engine, bisimulation, related),
        Grounds::Partition(closure, refinement) => {
            let print = |node: Node| engine.print_state(closure.states[node.index()], wording.notation, wording.room);
            of_partition(&refinement.history, wording, print)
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
