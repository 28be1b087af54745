//! The shell as the attacker. It plays the strategy from which `why` makes its formula, so every play ends.

use super::{Choice, End, Opening, Opponent, Ply, Scene};
use crate::constraint::Decided;
use crate::evidence::{Manner, Player, Reason, Refutation};
use crate::game::Side;
use crate::semantics::Engine;
use crate::support::text::natural_order;
use crate::syntax::notation::Notation;

/// How much of an answer's text decides its place in the list.
const SORTED_BY: usize = 2000;

struct Attacker<R: Refutation> {
    refutation: R,
    /// For each scene, the side that has moved, its target, and the answers.
    line: Vec<(Side, R::State, Vec<R::State>)>,
}

pub fn open<R: Refutation + 'static>(engine: &mut Engine, refutation: R, pair: [R::State; 2]) -> Decided<Opening> {
    let mut attacker = Attacker { refutation, line: Vec::new() };
    let scene = attacker.scene(engine, pair, Side::Left, Vec::new())?;
    Ok((Box::new(attacker), scene))
}

impl<R: Refutation> Attacker<R> {
    fn scene(&mut self, engine: &mut Engine, pair: [R::State; 2], mover: Side, played: Vec<Ply>) -> Decided<Scene> {
        let position = pair.map(|state| self.refutation.player(state));
        let mut scene = Scene { played, position, attack: Vec::new(), options: Vec::new(), end: None };
        let (side, label, manner, target, answers) = match self.refutation.reason(engine, pair, mover)? {
            Reason::Step { side, stimulus, manner, target, answers } => (side, stimulus, manner, target, answers),
            Reason::Barb { side, barb, eventually } => {
                return Ok(Scene { end: Some(End::Barb { side, barb, eventually, added: None }), ..scene });
            }
        };
        let answers = self.in_order(engine, answers)?;
        let to = self.refutation.player(target);
        scene.options.extend(
            answers.iter().map(|&answer| Ply::Answer { side: side.other(), to: self.refutation.player(answer) }),
        );
        let stays = to == scene.position[side as usize];
        match (manner, &to) {
            (Manner::CatchUp, &Player::Configuration(state)) => {
                scene.attack.push(Ply::Challenge { side, store: engine.store(state) })
            }
            // Neither has a silent step to choose.
            (Manner::Silent, _) if stays && answers.len() == 1 => {
                return self.scene(engine, side.own_first([target, answers[0]]), side, scene.played);
            }
            _ => scene.attack.push(Ply::Move { side, manner, label, to }),
        }
        scene.attack.extend(self.refutation.plan(target).map(|(label, to)| Ply::Plan { side, label, to }));
        scene.end = answers.is_empty().then_some(End::NoAnswer(side.other()));
        self.line.push((side, target, answers));
        Ok(scene)
    }

    fn in_order(&self, engine: &Engine, answers: Vec<R::State>) -> Decided<Vec<R::State>> {
        let mut keyed = Vec::new();
        for answer in answers {
            engine.budget().spend(8)?;
            keyed.push((self.refutation.player(answer).print(engine, Notation::Ascii, SORTED_BY)?, answer));
        }
        keyed.sort_by(|a, b| natural_order(&a.0, &b.0));
        keyed.dedup();
        Ok(keyed.into_iter().map(|(_, answer)| answer).collect())
    }
}

impl<R: Refutation> Opponent for Attacker<R> {
    fn respond(&mut self, engine: &mut Engine, turn: usize, choice: Choice) -> Decided<Scene> {
        let Choice::Option(option) = choice else { unreachable!("only an attacker adds") };
        self.line.truncate(turn + 1);
        let side = self.line[turn].0;
        let target = self.line[turn].1;
        let answer = self.line[turn].2[option];
        let played = vec![Ply::Answer { side: side.other(), to: self.refutation.player(answer) }];
        self.scene(engine, side.own_first([target, answer]), side, played)
    }
}
