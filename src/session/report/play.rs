//! The report of `play`, and of `go` and `add` in a game.

use serde::Serialize;

use super::parts::{Proviso, Sense, Verdict};
use crate::evidence::Manner;
use crate::game::Side;
use crate::play::Omission;

#[derive(Debug, Serialize)]
pub struct Play {
    #[serde(flatten)]
    pub sense: Sense,
    pub verdict: Verdict,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub assumes: Option<Proviso>,
    /// That of the user.
    pub role: Role,
    pub turn: usize,
    pub played: Vec<Ply>,
    pub left: String,
    pub right: String,
    pub attack: Vec<Ply>,
    pub move_count: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub moves: Option<Vec<Ply>>,
    /// The number of each of `moves`.
    #[serde(skip)]
    pub numbers: Vec<usize>,
    /// How many moves are not listed because they contradict the store.
    #[serde(skip)]
    pub left_out: usize,
    pub winner: Option<Role>,
    pub ending: Option<String>,
    #[serde(skip)]
    pub sides: [String; 2],
    /// Whether it is played in a part that is independent of the rest.
    #[serde(skip)]
    pub omission: Option<Omission>,
    #[serde(skip)]
    pub takes_additions: bool,
    /// How many turns the command has taken.
    #[serde(skip)]
    pub taken: usize,
    /// The plies of those before the last.
    #[serde(skip)]
    pub earlier: Vec<Ply>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    Attacker,
    Defender,
}

#[derive(Debug, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Ply {
    Move {
        side: Side,
        #[serde(skip)]
        manner: Manner,
        label: String,
        to: String,
    },
    Plan {
        side: Side,
        label: String,
        to: String,
    },
    Challenge {
        side: Side,
        store: String,
    },
    Add {
        label: String,
    },
    Retreat {
        side: Side,
        to: String,
    },
    Approach {
        side: Side,
        to: String,
    },
    Answer {
        side: Side,
        to: String,
    },
}
