//! The bisimulation game against a person. The shell takes the side that wins.
//!
//! The attacker moves one side and the defender answers on the other. The attacker wins at a plain difference, or where
//! there is no answer. The defender wins every play in which that never happens.

pub mod attack;
pub mod configurations;
pub mod defence;
pub mod imported;

use crate::constraint::{Decided, StoreId};
use crate::evidence::{Manner, Player};
use crate::game::Side;
use crate::logic::formula::Stimulus;
use crate::semantics::Engine;

/// One thing that the attacker or the defender does.
#[derive(Clone)]
pub enum Ply {
    Move {
        side: Side,
        manner: Manner,
        label: Stimulus,
        to: Player,
    },
    /// The attacker names the move that follows its silent steps.
    Plan {
        side: Side,
        label: Stimulus,
        to: Player,
    },
    /// The other side has to reach a store that entails this side's.
    Challenge {
        side: Side,
        store: StoreId,
    },
    Add(StoreId),
    /// Under branching bisimilarity the attacker may take its move back, against the state from which it was answered.
    Retreat {
        side: Side,
        to: Player,
    },
    /// The defender's silent steps before its answer.
    Approach {
        side: Side,
        to: Player,
    },
    Answer {
        side: Side,
        to: Player,
    },
}

pub enum End {
    /// This side has the barb, or can `eventually` have it, perhaps once something is added. The other cannot.
    Barb {
        side: Side,
        barb: StoreId,
        eventually: bool,
        added: Option<StoreId>,
    },
    NoAnswer(Side),
    NoAttack,
    ChallengeMet,
    /// The position is that of an earlier scene, perhaps only once both are folded.
    Repeated {
        scene: usize,
        is_folded: bool,
    },
}

/// The game when it is the person's turn, or over.
pub struct Scene {
    /// What has led to the position since the scene before.
    pub played: Vec<Ply>,
    pub position: [Player; 2],
    /// What the shell, as the attacker, does from there.
    pub attack: Vec<Ply>,
    pub options: Vec<Ply>,
    pub end: Option<End>,
}

/// What a game leaves out.
#[derive(Clone, Copy, Debug)]
pub enum Omission {
    /// It is played in one independent part of the pair.
    OtherParts,
    /// Those that go on from one that loses, and those that fold like an earlier one.
    Answers,
}

#[derive(Clone, Copy)]
pub enum Choice {
    Option(usize),
    Add(StoreId),
}

pub trait Opponent {
    /// The scene after a choice in scene number `turn`. It forgets all later ones.
    fn respond(&mut self, engine: &mut Engine, turn: usize, choice: Choice) -> Decided<Scene>;
}

pub type Opening = (Box<dyn Opponent>, Scene);
