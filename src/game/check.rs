//! Decides one pair of configurations by whichever method ends first.

use std::rc::Rc;

use super::chaining::{self, Chained};
use super::solver::Solver;
use super::strong::{Pair, StrongGame, move_set};
use super::weak::{Position, WeakGame};
use crate::constraint::{Decided, Undecided};
use crate::graph::closure::{Closure, Deriving};
use crate::program::Features;
use crate::refinement::strong::Refinement;
use crate::semantics::Engine;
use crate::support::budget::Halt;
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
    WeakGame { equivalent: bool, solver: Box<Solver<WeakGame>> },
}

impl Decision {
    pub fn is_equivalent(&self) -> bool {
        match *self {
            Decision::Identical | Decision::Chaining(Chained::Equivalent(_)) => true,
            Decision::StoresDiffer | Decision::Chaining(Chained::Different(_)) => false,
            Decision::Game { equivalent, .. }
            | Decision::Refinement { equivalent, .. }
            | Decision::WeakGame { equivalent, .. } => equivalent,
        }
    }
}

pub fn decide(engine: &mut Engine, pair: Pair, equivalence: Equivalence, features: Features) -> Decided<Decision> {
    match equivalence {
        _ if pair[0] == pair[1] => Ok(Decision::Identical),
        Equivalence::Weak if features.is_implicational() => chaining::compare(engine, pair).map(Decision::Chaining),
        Equivalence::Weak if features.relations => Err(Undecided::InfiniteLabels),
        Equivalence::Weak => decide_weak(engine, pair),
        _ if engine.store(pair[0]) != engine.store(pair[1]) => Ok(Decision::StoresDiffer),
        _ => decide_strong(engine, pair, equivalence),
    }
}

/// One of two methods that take turns. When it has as many states as are allowed, the other goes on alone.
struct Contender {
    running: bool,
    turn: u64,
}

impl Contender {
    const NEW: Contender = Contender { running: true, turn: FIRST_TURN };

    fn take_turn<T>(
        &mut self,
        engine: &mut Engine,
        method: impl FnOnce(&mut Engine) -> Decided<T>,
    ) -> Decided<Option<T>> {
        if !self.running {
            return Ok(None);
        }
        let result = Rc::clone(engine.budget()).turn(self.turn, || method(engine));
        self.turn = self.turn.saturating_mul(2);
        self.running = !matches!(result, Err(Undecided::Halt(Halt::States)));
        if self.running { result } else { Ok(None) }
    }
}

/// The game needs no closure, but can be quadratic where many states share a store. Refinement cannot.
fn decide_strong(engine: &mut Engine, pair: Pair, equivalence: Equivalence) -> Decided<Decision> {
    let mut solver = Box::new(Solver::new(StrongGame::new(equivalence), pair));
    let deriving = if equivalence == Equivalence::Saturated { Deriving::Comparable } else { Deriving::Nothing };
    let mut closure = Box::new(Closure::new(engine, &pair, move_set(equivalence), deriving)?);
    let (mut game, mut exploration) = (Contender::NEW, Contender::NEW);
    while game.running || exploration.running {
        if let Some(equivalent) = game.take_turn(engine, |engine| solver.solve(engine))? {
            return Ok(Decision::Game { equivalent, solver });
        }
        if exploration.take_turn(engine, |engine| closure.complete(engine))?.is_some() {
            drop(solver);
            let roots = [closure.roots[0], closure.roots[1]];
            let mut refinement = Box::new(Refinement::by_stores(engine, &closure));
            refinement.run(&closure.lts, engine.budget(), |history| !history.together(roots))?;
            return Ok(Decision::Refinement { equivalent: refinement.history.together(roots), closure, refinement });
        }
    }
    Err(Halt::States.into())
}

/// Strong implies weak, and the strong game has the congruence on its side, so it gets turns until it says no.
fn decide_weak(engine: &mut Engine, pair: Pair) -> Decided<Decision> {
    let mut strong_solver = Box::new(Solver::new(StrongGame::new(Equivalence::Saturated), pair));
    let mut weak = WeakStart::default();
    let mut strong_game = Contender { running: engine.store(pair[0]) == engine.store(pair[1]), ..Contender::NEW };
    let mut weak_game = Contender::NEW;
    while weak_game.running || strong_game.running {
        if let Some(decision) = weak_game.take_turn(engine, |engine| weak.solve(engine, pair))? {
            return Ok(decision);
        }
        match strong_game.take_turn(engine, |engine| strong_solver.solve(engine))? {
            Some(true) => return Ok(Decision::Game { equivalent: true, solver: strong_solver }),
            Some(false) => strong_game.running = false,
            None => {}
        }
    }
    Err(Halt::States.into())
}

/// The weak game, whose first position can itself take several turns to find.
#[derive(Default)]
pub(super) struct WeakStart {
    game: WeakGame,
    solver: Option<Box<Solver<WeakGame>>>,
}

impl WeakStart {
    pub fn solve(&mut self, engine: &mut Engine, pair: Pair) -> Decided<Decision> {
        let mut solver = match self.solver.take() {
            Some(solver) => solver,
            None => {
                let root = [self.game.silent.class_of(engine, pair[0])?, self.game.silent.class_of(engine, pair[1])?];
                Box::new(Solver::new(std::mem::take(&mut self.game), Position::Pair(root)))
            }
        };
        match solver.solve(engine) {
            Ok(equivalent) => Ok(Decision::WeakGame { equivalent, solver }),
            Err(halt) => {
                self.solver = Some(solver);
                Err(halt)
            }
        }
    }
}
