//! The game on configurations. No bisimulation is at hand there, so each answer is put to `check`'s own methods.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::defence::{self, Arena, Reply};
use super::{End, Omission, Opening, Ply, Scene, attack};
use crate::constraint::{Decided, StoreId, Undecided};
use crate::evidence::{LeastDepth, Manner, Player, Weak, WeakDepth, weak_difference};
use crate::folding::SharedFolder;
use crate::game::chaining::Implication;
use crate::game::classes::{SharedClasses, SilentClasses};
use crate::game::folded::answers::Listing;
use crate::game::solver::{Solver, Winner};
use crate::game::weak::{Folding, Kind, WeakRules};
use crate::game::{Pair, Side};
use crate::logic::formula::Stimulus;
use crate::methods::{Answer, Difference, Question, decide};
use crate::program::Features;
use crate::semantics::{Engine, MoveSet, StateId, ordered_moves};
use crate::syntax::ast::Equivalence;

/// How many states a weak answer is looked for among at a time. The first lot are as they come, and later ones settled.
const LOT: usize = 64;
/// The work that one answer may take at first, so that a hard one does not hide an easy one.
const FIRST_TURN: u64 = 500_000;
/// The work that looking for a whole strategy may take, where one attack is at hand.
const PATIENCE: u64 = 10_000_000;

pub struct Rules {
    pub equivalence: Equivalence,
    pub features: Features,

    /// Whether the verdict on the given pair assumes an environment without relations.
    pub assumes_no_relations: bool,
    pub folder: SharedFolder,
}

pub struct Start {
    pub opening: Opening,
    pub omission: Option<Omission>,
}

pub fn open(engine: &mut Engine, pair: Pair, rules: Rules, answer: Answer) -> Decided<Start> {
    let opening = match answer {
        Answer::Equivalent(_) => defence::open(engine, rules, pair)?,
        Answer::Different(Difference::Folded(kind)) => {
            return attack_on_streams(engine, pair, kind)?.ok_or(Undecided::NoProof);
        }
        Answer::Different(Difference::Weak(game)) => return attack_weakly(engine, pair, &rules, game),
        Answer::Different(Difference::Implication(Implication { side, premise, conclusion })) => {
            if rules.features.has_streams(&engine.stores) {
                let found =
                    Rc::clone(engine.budget()).turn(PATIENCE, || attack_on_streams(engine, pair, Kind::Weak))?;
                if let Some(start) = found.flatten() {
                    return Ok(start);
                }
            } else if let Some(game) = weak_difference(engine, pair, rules.features)? {
                return attack_weakly(engine, pair, &rules, game);
            }
            // The game is too large, and the implication is the whole attack.
            let (opponent, scene) = defence::open(engine, rules, pair)?;
            let end = Some(End::Barb { side, barb: conclusion, eventually: true, added: Some(premise) });
            (opponent, Scene { options: Vec::new(), end, ..scene })
        }
        Answer::Different(Difference::Strong(game)) => {
            let mut refutation = LeastDepth::new(&rules.question(engine, pair), game);
            refutation.minimise(engine, pair)?;
            attack::open(engine, refutation, pair)?
        }
    };
    Ok(Start { opening, omission: None })
}

fn attack_on_streams(engine: &mut Engine, pair: Pair, kind: Kind) -> Decided<Option<Start>> {
    let found = WeakDepth::find(engine, pair, kind, Listing::Representatives, u32::MAX)?;
    let Some((refutation, start)) = found else { return Ok(None) };
    Ok(Some(Start { opening: attack::open(engine, refutation, start)?, omission: Some(Omission::Answers) }))
}

fn attack_weakly(engine: &mut Engine, pair: Pair, rules: &Rules, game: Box<Solver<WeakRules>>) -> Decided<Start> {
    let (mut refutation, mut root) = Weak::new(engine, &rules.question(engine, pair), game)?;
    // A person expects the pair that was typed, so a part is played only where the whole is too hard.
    if refutation.game.rules.root != pair {
        let mut whole =
            Box::new(Solver::weak(pair, refutation.game.rules.kind, Folding::Forbidden, SharedClasses::default()));
        if Rc::clone(engine.budget()).turn(FIRST_TURN, || whole.solve(engine)) == Ok(Some(Winner::Attacker)) {
            (refutation, root) = Weak::on(engine, whole)?;
        }
    }
    let omission = (refutation.game.rules.root != pair).then_some(Omission::OtherParts);
    Ok(Start { opening: attack::open(engine, refutation, root)?, omission })
}

impl Rules {
    fn question(&self, engine: &Engine, pair: Pair) -> Question<'static> {
        Question { folder: self.folder.clone(), ..Question::new(engine, pair, self.equivalence, self.features) }
    }

    fn relates(&self, engine: &mut Engine, pair: Pair) -> Decided<bool> {
        match decide(engine, &self.question(engine, pair)) {
            Ok(decision) => Ok(decision.is_equivalent() && (!decision.is_provisional || self.assumes_no_relations)),
            Err(Undecided::NoProof) => Ok(false),
            Err(reason) => Err(reason),
        }
    }

    /// The first state that is `safe` among `first`, and under a weak equivalence among all that they reduce to.
    fn search(
        &self,
        engine: &mut Engine,
        first: Vec<StateId>,
        like: StateId,
        safe: &dyn Fn(&mut Engine, StateId) -> Decided<bool>,
    ) -> Decided<StateId> {
        let mut found = IndexSet::<_, FxBuildHasher>::from_iter(first);
        let mut classes = SilentClasses::default();
        let mut settle = |engine: &mut Engine, state| match self.features.has_streams(&engine.stores) {
            true => self.folder.borrow_mut().settle(engine, state),
            false => classes.settle(engine, state),
        };
        let budget = Rc::clone(engine.budget());
        let mut open = Vec::new();
        let mut taken = 0;
        let mut turn = FIRST_TURN;
        while taken < found.len() || !open.is_empty() {
            for _ in 0..LOT {
                let Some(&state) = found.get_index(taken) else { break };
                open.push(state);
                taken += 1;
                if self.equivalence.is_weak() {
                    if found.len() < LOT {
                        found.extend(ordered_moves(engine, state, MoveSet::Reductions)?.iter().map(|step| step.target));
                    }
                    let settled = settle(engine, state)?;
                    for step in ordered_moves(engine, settled, MoveSet::Reductions)? {
                        found.insert(settle(engine, step.target)?);
                    }
                    found.insert(settled);
                    budget.count_states(found.len())?;
                }
            }
            // An answer that looks like the attack is the likeliest, and the easiest to follow.
            open.sort_by_key(|&state| (state != like, engine.store(state) != engine.store(like)));
            for state in std::mem::take(&mut open) {
                match budget.turn(turn, || safe(engine, state))? {
                    Some(true) => return Ok(state),
                    Some(false) => {}
                    None => open.push(state),
                }
            }
            turn = turn.saturating_mul(if open.is_empty() { 1 } else { 2 });
        }
        // Only a relation can have led out of what the verdict covers.
        Err(Undecided::InfiniteLabels)
    }
}

impl Arena for Rules {
    type State = StateId;

    fn player(&self, state: StateId) -> Player {
        Player::Configuration(state)
    }

    fn attacks(&self, engine: &mut Engine, side: Side, [own, other]: Pair) -> Decided<Vec<(Ply, StateId)>> {
        let set = if self.equivalence == Equivalence::Barbed { MoveSet::Reductions } else { MoveSet::Labelled };
        let manner = if self.equivalence == Equivalence::Syntactic { Manner::Labelled } else { Manner::Strong };
        let mut attacks = Vec::new();
        let store = engine.store(own);
        for step in ordered_moves(engine, own, set)? {
            let label = Stimulus::Add(engine.label(own, step.cause)?);
            attacks.push((Ply::Move { side, manner, label, to: Player::Configuration(step.target) }, step.target));
        }
        let is_ahead = !engine.stores.entails(engine.store(other), store)?;
        attacks.extend(is_ahead.then_some((Ply::Challenge { side, store }, own)));
        Ok(attacks)
    }

    fn answer(
        &self,
        engine: &mut Engine,
        [_, other]: Pair,
        &(ref ply, target): &(Ply, StateId),
    ) -> Decided<Reply<StateId>> {
        let related = |engine: &mut Engine, state| self.relates(engine, [target, state]);
        let &Ply::Move { label: Stimulus::Add(label), .. } = ply else {
            let is_full = self.equivalence == Equivalence::Full;
            let meets = |engine: &mut Engine, state| {
                Ok(engine.stores.entails(engine.store(state), engine.store(target))?
                    && (!is_full || related(engine, state)?))
            };
            return self.search(engine, vec![other], target, &meets).map(if is_full {
                Reply::To
            } else {
                Reply::Shown
            });
        };
        let enabled = engine.adding(other, label)?;
        let moves = match self.equivalence {
            _ if self.equivalence.is_weak() => {
                return self.search(engine, vec![enabled], target, &related).map(Reply::To);
            }
            Equivalence::Syntactic => ordered_moves(engine, other, MoveSet::Labelled)?,
            _ => ordered_moves(engine, enabled, MoveSet::Reductions)?,
        };
        let answers =
            moves.iter().filter(|step| step.enabling == engine.store(enabled)).map(|step| step.target).collect();
        self.search(engine, answers, target, &related).map(Reply::To)
    }

    fn folded(&self, engine: &mut Engine, pair: Pair) -> Decided<Pair> {
        if self.features.has_streams(&engine.stores) {
            self.folder.borrow_mut().fold_pair(engine, pair)
        } else {
            Ok(pair)
        }
    }

    fn adding(&self, engine: &mut Engine, state: StateId, constraint: StoreId) -> Decided<StateId> {
        engine.adding(state, constraint)
    }
}
