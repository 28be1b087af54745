//! The breadth-first searches that give `find` its path.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::folded::FoldedReductions;
use super::formula::{FormulaId, Formulas};
use super::sat::{Evaluator, Reductions};
use crate::constraint::{Decided, StoreId};
use crate::determinate::persistent::determinate_offers;
use crate::folding::States;
use crate::folding::queues::patience;
use crate::program::Term;
use crate::semantics::{Engine, MoveSet, StateId, order_moves};
use crate::support::Fallible;

/// How many states have their moves put in the order of their text, so that earlier commands do not change the path.
const ORDERED_STATES: usize = 500;
const LEAST_TURN: u64 = 250_000;

pub struct Path {
    /// The first and the last are included.
    pub states: Vec<StateId>,
    /// False if the search for a shortest one was given up.
    pub is_shortest: bool,
}

pub struct PathSearch<'a> {
    pub formulas: &'a Formulas,
    pub id: FormulaId,
    pub start: StateId,
    pub moves: MoveSet,
    pub has_streams: bool,
    pub folded: FoldedReductions,
}

impl PathSearch<'_> {
    /// A shortest path. Processes on streams can run ahead of each other in so many ways that another may have to do.
    pub fn best(&mut self, engine: &mut Engine) -> Decided<Option<Path>> {
        if !self.has_streams {
            return self.shortest(engine);
        }
        let budget = Rc::clone(engine.budget());
        let mut turn = LEAST_TURN.max(patience(&budget) / 4);
        loop {
            if let Some(path) = budget.turn(turn, || self.shortest(engine))? {
                return Ok(path);
            }
            match budget.turn(turn, || self.determinate_first(engine))? {
                Some(Some(path)) => return Ok(Some(path)),
                Some(None) => return self.shortest(engine),
                None => turn = turn.saturating_mul(2),
            }
        }
    }

    pub fn shortest(&mut self, engine: &mut Engine) -> Decided<Option<Path>> {
        let states = self.breadth_first(engine, |_, _, _, targets| Ok(targets))?;
        Ok(states.map(|states| Path { states, is_shortest: true }))
    }

    /// A state with a determinate step takes only that. A path that is found is real, but one can be missed.
    fn determinate_first(&mut self, engine: &mut Engine) -> Decided<Option<Path>> {
        let mut taken = FxHashMap::<States, States>::default();
        let states = self.breadth_first(engine, |search, engine, state, targets| {
            let from = search.fold(engine, state)?;
            let determinate = determinate_targets(engine, state)?;
            for &target in targets.iter().filter(|target| determinate.contains(target)) {
                let to = search.fold(engine, target)?;
                // A cycle of such steps would keep all others waiting for ever.
                let closes_cycle = std::iter::successors(Some(&to), |&own| taken.get(own)).any(|own| *own == from);
                if !closes_cycle {
                    taken.insert(from, to);
                    return Ok(vec![target]);
                }
            }
            Ok(targets)
        })?;
        Ok(states.map(|states| Path { states, is_shortest: false }))
    }

    /// `select` says which of a state's targets are followed.
    fn breadth_first(
        &mut self,
        engine: &mut Engine,
        mut select: impl FnMut(&mut Self, &mut Engine, StateId, Vec<StateId>) -> Decided<Vec<StateId>>,
    ) -> Decided<Option<Vec<StateId>>> {
        let Self { formulas, id, start, has_streams, .. } = *self;
        let mut expanded = 0;
        let mut met = FxHashSet::default();
        let mut steps = |engine: &mut Engine, state| {
            let mut moves = Vec::new();
            engine.moves(state, self.moves, &mut moves)?;
            expanded += 1;
            if expanded <= ORDERED_STATES {
                order_moves(engine, state, &mut moves)?;
            }
            let targets = select(self, engine, state, moves.iter().map(|step| step.target).collect())?;
            targets.into_iter().try_filter(|&target| Ok(!has_streams || met.insert(self.fold(engine, target)?)))
        };
        let goal = (formulas, id, true);
        if has_streams {
            Evaluator::new(FoldedReductions::default())
                .shortest(engine, goal, start, |_, engine, state| steps(engine, state))
        } else {
            Evaluator::new(Reductions).shortest(engine, goal, start, |_, engine, state| steps(engine, state))
        }
    }

    fn fold(&mut self, engine: &mut Engine, state: StateId) -> Decided<States> {
        self.folded.fold(engine, self.formulas, self.id, state)
    }
}

/// An `ask(true)` is left out, or a producer would run ahead for ever.
fn determinate_targets(engine: &mut Engine, state: StateId) -> Decided<Vec<StateId>> {
    let mut reached = Vec::new();
    for offer in determinate_offers(engine, state)? {
        if !matches!(engine.term(offer.term), Term::Ask(StoreId::TRUE, _)) {
            reached.push(engine.reduce(offer, engine.store(state))?);
        }
    }
    reached.into_iter().map(|state| engine.normalised(state)).collect()
}
