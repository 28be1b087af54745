//! Decides one pair of configurations by whichever method ends first.

use std::rc::Rc;

use super::Pair;
use super::chaining::{self, Chained};
use super::solver::Solver;
use super::strong::{Focus, StrongGame, move_set};
use super::weak_methods::{self, Bisimulation, Powers, WeakDifference};
use crate::constraint::{Decided, Undecided};
use crate::graph::closure::{Closure, Deriving};
use crate::program::Features;
use crate::refinement::Refinement;
use crate::semantics::Engine;
use crate::support::budget::{Budget, Halt};
use crate::syntax::ast::Equivalence;

/// The work that a method may do in its first turn. Turns double, so one that is cut off in a long step gets through it.
const FIRST_TURN: u64 = 50_000;

/// A verdict, with what the method that found it knows.
pub enum Decision {
    Identical,
    StoresDiffer,
    Game { equivalent: bool, solver: Box<Solver<StrongGame>> },
    Refinement { equivalent: bool, closure: Box<Closure>, refinement: Box<Refinement> },
    Chaining(Chained),
    WeaklyEquivalent(Bisimulation),
    WeaklyDifferent(Box<WeakDifference>),
}

impl Decision {
    pub fn is_equivalent(&self) -> bool {
        match *self {
            Decision::Identical | Decision::Chaining(Chained::Equivalent(_)) | Decision::WeaklyEquivalent(_) => true,
            Decision::StoresDiffer | Decision::Chaining(Chained::Different(_)) | Decision::WeaklyDifferent(_) => false,
            Decision::Game { equivalent, .. } | Decision::Refinement { equivalent, .. } => equivalent,
        }
    }
}

pub fn decide(
    engine: &mut Engine,
    pair: Pair,
    equivalence: Equivalence,
    features: Features,
    powers: Powers,
) -> Decided<Decision> {
    match equivalence.is_weak() {
        _ if pair[0] == pair[1] => Ok(Decision::Identical),
        true if features.is_implicational() => chaining::compare(engine, pair).map(Decision::Chaining),
        true => weak_methods::decide(engine, pair, equivalence == Equivalence::Full, features.choice, powers),
        false if engine.store(pair[0]) != engine.store(pair[1]) => Ok(Decision::StoresDiffer),
        false => decide_strong(engine, pair, equivalence),
    }
}

/// One of several methods that take turns. When it has as many states as are allowed, the others go on without it.
pub(super) struct Contender<M> {
    /// What it has worked out so far, as long as it is running.
    pub method: Option<M>,
    pub is_exhausted: bool,
    turn: u64,
}

impl<M> Contender<M> {
    pub fn new(method: Option<M>) -> Self {
        Self { method, is_exhausted: false, turn: FIRST_TURN }
    }

    pub fn is_running(&self) -> bool {
        self.method.is_some()
    }

    /// With its result the method ends, and is handed over.
    pub fn take_turn<T>(
        &mut self,
        budget: &Budget,
        go_on: impl FnOnce(&mut M) -> Decided<T>,
    ) -> Decided<Option<(T, M)>> {
        let Some(method) = &mut self.method else { return Ok(None) };
        let result = budget.turn(self.turn, || go_on(method));
        self.turn = self.turn.saturating_mul(2);
        if matches!(result, Err(Undecided::Halt(Halt::States))) {
            self.method = None;
            self.is_exhausted = true;
            return Ok(None);
        }
        Ok(result?.and_then(|result| Some((result, self.method.take()?))))
    }
}

/// The game needs no closure, but can be quadratic where many states share a store. Refinement cannot. Once the game has
/// kept to the moves of unmatched components in a wide state, a thorough one starts beside it.
fn decide_strong(engine: &mut Engine, pair: Pair, equivalence: Equivalence) -> Decided<Decision> {
    let deriving = if equivalence == Equivalence::Saturated { Deriving::Comparable } else { Deriving::Nothing };
    let start = |focus| Some(Box::new(Solver::new(StrongGame::new(equivalence, focus), pair)));
    let mut game = Contender::new(start(Focus::Allowed));
    let mut thorough = Contender::new(None);
    let mut is_focused = false;
    let mut exploration = Contender::new(Some(Box::new(Closure::new(engine, &pair, move_set(equivalence), deriving)?)));
    let budget = Rc::clone(engine.budget());
    while game.is_running() || thorough.is_running() || exploration.is_running() {
        let turn = game.turn;
        let mut pairs = usize::MAX;
        let solve = |solver: &mut Box<Solver<StrongGame>>| {
            let won = solver.solve(engine, &mut ());
            if solver.game.focus == Focus::Used && !std::mem::replace(&mut is_focused, true) {
                thorough.method = start(Focus::Never);
            }
            pairs = solver.position_count();
            won
        };
        // A defender who has faced only some of the attacks has proved nothing.
        if let Some((equivalent, solver)) = game.take_turn(&budget, solve)?.filter(|(won, _)| !(*won && is_focused)) {
            return Ok(Decision::Game { equivalent, solver });
        }
        // The others have little to gain while the game stays linear, and in wide states they take much room.
        if game.is_running() {
            let turn = if is_focused || pairs <= engine.state_count() && engine.has_many_stores() {
                FIRST_TURN.max(turn / 16)
            } else {
                turn
            };
            thorough.turn = turn;
            exploration.turn = turn;
        }
        if let Some((equivalent, solver)) = thorough.take_turn(&budget, |solver| solver.solve(engine, &mut ()))? {
            return Ok(Decision::Game { equivalent, solver });
        }
        if let Some(((), closure)) = exploration.take_turn(&budget, |closure| closure.complete(engine))? {
            drop((game, thorough));
            let roots = [closure.roots[0], closure.roots[1]];
            let mut refinement = Box::new(Refinement::by_stores(engine, &closure));
            refinement.run(&closure.lts, &engine.stores, |history| !history.together(roots))?;
            return Ok(Decision::Refinement { equivalent: refinement.history.together(roots), closure, refinement });
        }
    }
    Err(Halt::States.into())
}
