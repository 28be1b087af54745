//! The shell as the defender. Each of its answers keeps the two sides equivalent.

use super::{Choice, End, Opening, Opponent, Ply, Scene};
use crate::constraint::{Decided, StoreId};
use crate::evidence::Player;
use crate::game::Side;
use crate::semantics::Engine;

/// The rules of one equivalence, and a way to tell which states it relates.
pub trait Arena {
    type State: Copy + Eq;

    fn player(&self, state: Self::State) -> Player;

    /// The moves and challenges of `side`, each with the state in which it leaves that side.
    fn attacks(&self, engine: &mut Engine, side: Side, own_first: [Self::State; 2])
    -> Decided<Vec<(Ply, Self::State)>>;

    fn answer(
        &self,
        engine: &mut Engine,
        own_first: [Self::State; 2],
        attack: &(Ply, Self::State),
    ) -> Decided<Reply<Self::State>>;

    fn adding(&self, engine: &mut Engine, state: Self::State, constraint: StoreId) -> Decided<Self::State>;

    /// The same for two pairs of which one repeats the other.
    fn folded(&self, _: &mut Engine, pair: [Self::State; 2]) -> Decided<[Self::State; 2]> {
        Ok(pair)
    }
}

pub enum Reply<State> {
    To(State),
    /// By silent steps to the first, and one transition from there to the second.
    Via(State, State),
    /// A state that meets a challenge, and need not be related to the challenger.
    Shown(State),
}

struct Stage<State> {
    pair: [State; 2],
    folded: [State; 2],
    attacks: Vec<(Side, (Ply, State))>,
    /// Where the last option leads, if that is a retreat.
    retreat: Option<[State; 2]>,
}

struct Defender<A: Arena> {
    arena: A,
    line: Vec<Stage<A::State>>,
}

pub fn open<A: Arena + 'static>(engine: &mut Engine, arena: A, pair: [A::State; 2]) -> Decided<Opening> {
    let mut defender = Defender { arena, line: Vec::new() };
    let scene = defender.scene(engine, pair, Vec::new(), None)?;
    Ok((Box::new(defender), scene))
}

impl<A: Arena> Defender<A> {
    fn over(&self, pair: [A::State; 2], played: Vec<Ply>, end: Option<End>) -> Scene {
        Scene {
            played,
            position: pair.map(|state| self.arena.player(state)),
            attack: Vec::new(),
            options: Vec::new(),
            end,
        }
    }

    fn scene(
        &mut self,
        engine: &mut Engine,
        pair: [A::State; 2],
        played: Vec<Ply>,
        retreat: Option<(Ply, [A::State; 2])>,
    ) -> Decided<Scene> {
        let folded = self.arena.folded(engine, pair)?;
        if let Some(scene) = self.line.iter().position(|stage| stage.folded == folded) {
            return Ok(self.over(
                pair,
                played,
                Some(End::Repeated { scene, is_folded: self.line[scene].pair != pair }),
            ));
        }
        let mut attacks = Vec::new();
        let (ply, retreat) = retreat.unzip();
        for side in Side::BOTH {
            attacks.extend(
                self.arena.attacks(engine, side, side.own_first(pair))?.into_iter().map(|attack| (side, attack)),
            );
        }
        let options: Vec<Ply> = attacks.iter().map(|(_, (ply, _))| ply.clone()).chain(ply).collect();
        self.line.push(Stage { pair, folded, attacks, retreat });
        let end = options.is_empty().then_some(End::NoAttack);
        Ok(Scene { options, ..self.over(pair, played, end) })
    }
}

impl<A: Arena> Opponent for Defender<A> {
    fn respond(&mut self, engine: &mut Engine, turn: usize, choice: Choice) -> Decided<Scene> {
        self.line.truncate(turn + 1);
        let Stage { pair, ref attacks, retreat, .. } = self.line[turn];
        let option = match choice {
            Choice::Option(option) => option,
            Choice::Add(added) => {
                let [left, right] = pair.map(|state| self.arena.adding(engine, state, added));
                return self.scene(engine, [left?, right?], vec![Ply::Add(added)], None);
            }
        };
        let Some(&(side, ref attack)) = attacks.get(option) else {
            return self.scene(engine, retreat.unwrap_or(pair), Vec::new(), None);
        };
        let [own, other] = side.own_first(pair);
        let answer = |state| Ply::Answer { side: side.other(), to: self.arena.player(state) };
        let mut played = vec![attack.0.clone()];
        let target = attack.1;
        let (to, retreat) = match self.arena.answer(engine, [own, other], attack)? {
            Reply::To(to) => (to, None),
            Reply::Via(via, to) => {
                played.push(Ply::Approach { side: side.other(), to: self.arena.player(via) });
                (
                    to,
                    Some((Ply::Retreat { side: side.other(), to: self.arena.player(via) }, side.own_first([own, via]))),
                )
            }
            Reply::Shown(to) => {
                played.push(answer(to));
                return Ok(self.over(side.own_first([target, to]), played, Some(End::ChallengeMet)));
            }
        };
        played.push(answer(to));
        self.scene(engine, side.own_first([target, to]), played, retreat)
    }
}
