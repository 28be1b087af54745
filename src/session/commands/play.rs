//! `play`, and `go` and `add` while a game is on.

use std::rc::Rc;

use super::compare::decide_pair;
use crate::constraint::{Constraints, Decided, StoreId, Undecided};
use crate::evidence::{self, Player, Rounds, Wording};
use crate::game::{Pair, Side};
use crate::logic::formula::Stimulus;
use crate::methods::{Answer, Grounds};
use crate::play::configurations::{self, Rules};
use crate::play::{Choice, End, Opening, Ply, Scene, imported};
use crate::program::Features;
use crate::semantics::Engine;
use crate::session::context::Context;
use crate::session::error::{Cause, Outcome};
use crate::session::memory::Game;
use crate::session::report::play::{self as report, Play, Role};
use crate::session::report::{Body, Sense, Verdict};
use crate::session::resolve::Subject;
use crate::session::workspace::Action;
use crate::support::scrambled;
use crate::support::text::cut;
use crate::syntax::ast::{Constraint, Equivalence, Query};

pub fn play(context: &mut Context, query: &Rc<Query>) -> Outcome<Body> {
    let game = match context.subject(&query.configurations, query.equivalence)? {
        Subject::Imported(starts) => {
            let rounds = Rounds::new(context.engine()?, &starts, query.equivalence)?;
            let is_equivalent = rounds.are_equivalent();
            Game::new(query, is_equivalent, imported::open(context.engine()?, rounds)?)
        }
        Subject::Configurations(states, features) => {
            on_configurations(context, query, [states[0], states[1]], features)?
        }
    };
    let body = game.report(context, 0)?;
    context.workspace.game = Some(context.workspace.request(query));
    context.memory.game = Some(game);
    Ok(body)
}

fn on_configurations(context: &mut Context, query: &Rc<Query>, pair: Pair, features: Features) -> Outcome<Game> {
    let (decision, assumes) = decide_pair(context, query, pair, features)?;
    // Where only a richer system has a proof, only it has the answers.
    if let Answer::Equivalent(Grounds::InRicherSystem(..)) = decision.answer {
        return Err(Undecided::InfiniteLabels.into());
    }
    let is_equivalent = decision.is_equivalent();
    let rules = Rules {
        equivalence: query.equivalence,
        features,
        assumes_no_relations: assumes.is_some(),
        folder: Default::default(),
    };
    let start = configurations::open(context.engine()?, pair, rules, decision.answer)?;
    Ok(Game {
        constraints: Some(context.constraints),
        assumes,
        has_relations: features.relations,
        omission: start.omission,
        ..Game::new(query, is_equivalent, start.opening)
    })
}

/// Undoes the last `undone` turns, takes `action`, and then `random` moves.
pub fn play_on(context: &mut Context, undone: usize, action: Option<Action>, random: usize) -> Outcome<Body> {
    if let Some(request) = &context.workspace.game {
        context.check_fresh(request, "the game began", "play")?;
    }
    let gone = Cause::NothingInProgress(
        "the game has ended with a command or a script that was cut short; start again with `play C ~ D`",
    );
    let mut game = context.memory.game.take().ok_or(gone)?;
    context.constraints = game.constraints.unwrap_or(context.constraints);
    let before = game.scenes.len();
    let body = game.advance(context, undone, action, random).and_then(|()| game.report(context, before));
    context.memory.game = Some(game);
    body
}

impl Game {
    fn new(query: &Rc<Query>, is_equivalent: bool, (opponent, scene): Opening) -> Self {
        let role = if is_equivalent { Role::Attacker } else { Role::Defender };
        Self {
            query: query.clone(),
            opponent,
            scenes: vec![scene],
            role,
            constraints: None,
            assumes: None,
            has_relations: false,
            omission: None,
        }
    }

    fn scene(&self) -> &Scene {
        &self.scenes[self.scenes.len() - 1]
    }

    fn advance(&mut self, context: &mut Context, undone: usize, action: Option<Action>, random: usize) -> Outcome<()> {
        if undone >= self.scenes.len() {
            context.warn("this is where the game began".to_owned(), context.span);
        }
        self.scenes.truncate(self.scenes.len().saturating_sub(undone).max(1));
        if self.scene().end.is_some() && (action.is_some() || random > 0) {
            return Err(Cause::AgainstTheRules("the game is over; `go back` undoes the last turn").into());
        }
        let engine = context.engine()?;
        let moves = self.scene().options.len();
        engine.moves.expect_relations(self.has_relations);
        match action {
            Some(Action::Go(number)) if number == 0 || number > moves => {
                return Err(Cause::NoSuchOption { number, moves }.into());
            }
            Some(Action::Go(number)) => self.take(engine, Choice::Option(number - 1))?,
            Some(Action::Add(constraint)) => {
                self.objection(&constraint).map_or(Ok(()), Err)?;
                self.has_relations |= constraint.has_relations();
                engine.moves.expect_relations(self.has_relations);
                let added = engine.constraint(&constraint)?;
                self.take(engine, Choice::Add(added))?;
            }
            None => {}
        }
        for _ in 0..random {
            let Some(option) = (scrambled(self.scenes.len()) as usize).checked_rem(self.scene().options.len()) else {
                break;
            };
            engine.budget().count_states(self.scenes.len())?;
            self.take(engine, Choice::Option(option))?;
        }
        Ok(())
    }

    fn take(&mut self, engine: &mut Engine, choice: Choice) -> Decided<()> {
        engine.budget().spend(self.scenes.len())?;
        self.opponent.respond(engine, self.scenes.len() - 1, choice).map(|scene| self.scenes.push(scene))
    }

    /// Why a constraint may not be added, if it may not.
    fn objection(&self, constraint: &Constraint) -> Option<Cause> {
        Some(Cause::AgainstTheRules(match self.constraints {
            None => return Some(Cause::NeedsConfiguration("`add`".to_owned())),
            _ if self.role == Role::Defender => "only the attacker adds constraints; answer with `go N`",
            _ if matches!(self.query.equivalence, Equivalence::Barbed | Equivalence::Syntactic) => {
                "this equivalence is about moves alone; attack with `go N`"
            }
            Some(system) if Constraints::of(constraint) > system => {
                return Some(Cause::BeyondTheGame {
                    system: system.word(),
                    needed: Constraints::of(constraint).setting(),
                });
            }
            _ if self.assumes.is_some() && constraint.has_relations() => {
                "the verdict assumes that no relation is added; `set constraints general`, and play again"
            }
            _ => return None,
        }))
    }

    /// The command has found `before` scenes.
    fn report(&self, context: &mut Context, before: usize) -> Outcome<Body> {
        let sides = [0, 1].map(|side| context.as_written(&self.query, side));
        let wording = context.wording();
        let mut words = Words { is_abridged: context.detail.abridged, engine: context.engine()?, wording };
        let Scene { played, position, attack, options, end } = self.scene();
        let last = self.scenes.len() - 1;
        let mut earlier = Vec::new();
        for turn in before.max(last.saturating_sub(wording.rows / 2)).max(1)..last {
            let [before, scene] = [turn - 1, turn].map(|turn| &self.scenes[turn]);
            earlier.extend(
                words
                    .plies(&scene.played, &before.position)?
                    .into_iter()
                    .chain(words.plies(&scene.attack, &scene.position)?),
            );
        }
        let verdict = if self.role == Role::Attacker { Verdict::Equivalent } else { Verdict::Different };
        let winner = end.as_ref().map(|end| match end {
            End::Barb { .. } | End::NoAnswer(_) => Role::Attacker,
            End::NoAttack | End::ChallengeMet | End::Repeated { .. } => Role::Defender,
        });

        let mut numbers = Vec::new();
        for (ply, number) in options.iter().zip(1..) {
            numbers
                .extend((wording.rows == usize::MAX || !contradicts(words.engine, ply, position)?).then_some(number));
        }
        let left_out = options.len() - numbers.len();
        numbers.truncate(wording.rows);
        let listed = Vec::from_iter(numbers.iter().map(|number| options[number - 1].clone()));
        Ok(Body::Play(Play {
            numbers,
            left_out,
            sense: Sense::new(self.query.equivalence, self.constraints),
            verdict,
            assumes: self.assumes,
            role: self.role,
            turn: self.scenes.len(),
            played: words.plies(played, &self.scenes[last.saturating_sub(1)].position)?,
            left: words.player(&position[0])?,
            right: words.player(&position[1])?,
            attack: words.plies(attack, position)?,
            move_count: options.len(),
            moves: (wording.rows > 0).then(|| words.plies(&listed, position)).transpose()?,
            winner,
            ending: end.as_ref().map(|end| words.end(end)).transpose()?,
            sides,
            omission: self.omission,
            taken: self.scenes.len().saturating_sub(before),
            earlier,
            takes_additions: self.objection(&Constraint::TRUE).is_none(),
        }))
    }
}

/// Whether the label of a move makes a consistent store `false`.
fn contradicts(engine: &mut Engine, ply: &Ply, position: &[Player; 2]) -> Decided<bool> {
    let &Ply::Move { side, label: Stimulus::Add(label), .. } = ply else { return Ok(false) };
    let Player::Configuration(state) = position[side as usize] else { return Ok(false) };
    let store = engine.store(state);
    Ok(store != StoreId::FALSE && engine.stores.join(store, label)? == StoreId::FALSE)
}

struct Words<'a> {
    engine: &'a mut Engine,
    wording: Wording,
    /// Whether a long state has `...` for what a ply leaves as it was.
    is_abridged: bool,
}

impl Words<'_> {
    fn player(&self, player: &Player) -> Decided<String> {
        player.print(self.engine, self.wording.notation, self.wording.room)
    }

    fn label(&self, label: &Stimulus) -> Decided<String> {
        let text = if let Stimulus::Label(text) = label {
            text.to_string()
        } else {
            label.print(&self.engine.stores, self.wording.notation)?
        };
        Ok(cut(text, self.wording.room))
    }

    fn plies(&mut self, plies: &[Ply], from: &[Player; 2]) -> Decided<Vec<report::Ply>> {
        plies.iter().map(|ply| self.ply(ply, from)).collect()
    }

    fn ply(&mut self, ply: &Ply, from: &[Player; 2]) -> Decided<report::Ply> {
        self.engine.budget().spend(8)?;
        let mut after = |side: Side, to: &Player| match self.is_abridged && *to != from[side as usize] {
            true => Ok(evidence::change(self.engine, &from[side as usize], to, self.wording)?.abridged),
            false => self.player(to),
        };
        Ok(match *ply {
            Ply::Move { side, manner, ref label, ref to } => {
                report::Ply::Move { side, manner, to: after(side, to)?, label: self.label(label)? }
            }
            Ply::Plan { side, ref label, ref to } => {
                report::Ply::Plan { side, to: after(side, to)?, label: self.label(label)? }
            }
            Ply::Challenge { side, store } => {
                report::Ply::Challenge { side, store: self.label(&Stimulus::Add(store))? }
            }
            Ply::Add(added) => report::Ply::Add { label: self.label(&Stimulus::Add(added))? },
            Ply::Retreat { side, ref to } => report::Ply::Retreat { side, to: after(side, to)? },
            Ply::Approach { side, ref to } => report::Ply::Approach { side, to: after(side, to)? },
            Ply::Answer { side, ref to } => report::Ply::Answer { side, to: after(side, to)? },
        })
    }

    fn end(&self, end: &End) -> Decided<String> {
        Ok(match *end {
            End::Barb { side, barb, eventually, added } => {
                let added = added.map(|added| self.label(&Stimulus::Add(added))).transpose()?;
                let clause = evidence::Ending {
                    side,
                    barb: self.label(&Stimulus::Add(barb))?,
                    eventually,
                    has_it: false,
                    added: None,
                }
                .clause();
                added.map_or(String::new(), |added| format!("once {added} is added, ")) + &clause
            }
            End::NoAnswer(side) => format!("the {} has no answer", side.word()),
            End::NoAttack => "neither side can move, and nothing tells them apart".to_owned(),
            End::ChallengeMet => "the challenge has been met".to_owned(),
            End::Repeated { scene, is_folded } => {
                let aside = if is_folded { ", but for its history and its names" } else { "" };
                format!("this is the position of turn {} again{aside}, so the defender can go on for ever", scene + 1)
            }
        })
    }
}
