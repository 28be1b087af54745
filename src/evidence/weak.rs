//! The attacker's strategy in the weak and the full game, and a third party that shows what only the full game sees.

use std::rc::Rc;

use super::distinguish::{Manner, Player, Reason, Refutation};
use crate::constraint::{Coverage, Decided, Environment, StoreId, Undecided};
use crate::game::classes::{ClassId, SilentClasses};
use crate::game::solver::{Solver, Winner};
use crate::game::weak::{Attack, Folding, Position, WeakRules};
use crate::game::{Pair, Side};
use crate::logic::formula::Stimulus;
use crate::logic::sat::Model;
use crate::methods::{self, Answer, Decision, Difference, Question};
use crate::program::{Features, Operator, TermId};
use crate::semantics::Engine;
use crate::support::budget::Halt;
use crate::syntax::ast::{Constraint, Equivalence};

/// The work that looking for a weak difference may take, where a full one is at hand.
const PATIENCE: u64 = 20_000_000;
const MOST_WATCHERS: usize = 4;

/// A class, and whether the attacker has just come there, so that the other side must have its store.
pub type Stand = (ClassId, bool);

pub struct Weak {
    pub game: Box<Solver<WeakRules>>,
    classes: SilentClasses,
    /// The stores that a side had to catch up with, and barbs of them.
    caught_up: Vec<StoreId>,
}

impl Weak {
    /// A weak difference is the plainer one, so it is looked for even where the full game has decided.
    pub fn new(
        engine: &mut Engine,
        question: &Question,
        mut game: Box<Solver<WeakRules>>,
    ) -> Decided<(Self, [Stand; 2])> {
        if game.rules.is_full() {
            game = weak_difference(engine, question.pair, question.features)?.unwrap_or(game);
        }
        if game.rules.has_folded {
            // Folding keeps the verdict and not the names, so the game is played again without it.
            game = Box::new(Solver::weak(
                game.rules.root,
                game.rules.kind,
                Folding::Forbidden,
                game.rules.classes.clone(),
            ));
            let winner = game.solve(engine)?;
            assert!(winner == Winner::Attacker, "folding keeps the verdict");
        }
        Self::on(engine, game)
    }

    pub fn on(engine: &mut Engine, game: Box<Solver<WeakRules>>) -> Decided<(Self, [Stand; 2])> {
        let mut classes = game.rules.classes.take();
        let root = [classes.class_of(engine, game.rules.root[0])?, classes.class_of(engine, game.rules.root[1])?];
        Ok((Self { game, classes, caught_up: Vec::new() }, root.map(|class| (class, false))))
    }

    /// A process beside which the two are not weakly bisimilar. It makes a choice of its own as soon as it sees a store
    /// that one side can have before its choice, and the other only after.
    pub fn watcher(&self, engine: &mut Engine, question: &Question) -> Decided<Option<TermId>> {
        let hint = engine.stores.names.intern(&"seen".into());
        let first = engine.stores.names.fresh(hint, |_| false);
        let mut signals = Vec::new();
        for name in [first, engine.stores.names.fresh(hint, |name| name == first)] {
            let signal = engine.stores.read(&Constraint::Token("seen".into()), |_| name)?;
            signals.push(engine.program.terms.tell(signal, &engine.stores));
        }
        for &guard in indexmap::IndexSet::<_>::from_iter(&self.caught_up).into_iter().take(MOST_WATCHERS) {
            let terms = &mut engine.program.terms;
            let stores = &engine.stores;
            let branches: Vec<_> = signals.iter().map(|&signal| (terms.ask(guard, signal, stores), 1)).collect();
            let watcher = terms.compound(Operator::Choice, &branches, stores)?;
            let [left, right] = question.pair.map(|state| {
                let both = [(engine.process(state), 1), (watcher, 1)];
                let process = engine.program.terms.compound(Operator::Parallel, &both, &engine.stores)?;
                Decided::Ok(engine.state(process, engine.store(state)))
            });
            if weak_difference(engine, [left?, right?], question.features)?.is_some() {
                return Ok(Some(watcher));
            }
        }
        Ok(None)
    }
}

/// One that the labels at hand show soon enough.
pub fn weak_difference(engine: &mut Engine, pair: Pair, features: Features) -> Decided<Option<Box<Solver<WeakRules>>>> {
    // Only a difference that the weak game itself shows is wanted, and any `equivalent` of it ends the search.
    let mut question = Question::new(engine, pair, Equivalence::Weak, Features { choice: true, ..features });
    question.needs_a_strategy = true;
    question.environment = Environment { labels: Coverage::Complete, is_local: false };
    match Rc::clone(engine.budget()).turn(PATIENCE, || methods::decide(engine, &question)) {
        Ok(Some(Decision { answer: Answer::Different(Difference::Weak(game)), .. })) => Ok(Some(game)),
        Ok(_) | Err(Undecided::Halt(Halt::States) | Undecided::InfiniteLabels) => Ok(None),
        Err(reason) => Err(reason),
    }
}

/// Classes stand in for states, which no formula that is built here can notice.
impl Model for Weak {
    type State = Stand;

    fn store(&self, _: &Engine, (class, _): Stand) -> StoreId {
        self.classes.class(class).store
    }

    fn stimulate(&mut self, engine: &mut Engine, (class, _): Stand, stimulus: &Stimulus) -> Decided<Stand> {
        let Stimulus::Add(label) = *stimulus else { return Ok((class, false)) };
        Ok((self.classes.adding(engine, class, label)?, false))
    }

    fn steps(&mut self, _: &mut Engine, (class, _): Stand, _: &Stimulus) -> Decided<Vec<Stand>> {
        Ok(self.classes.successors(class).iter().map(|&next| (next, false)).collect())
    }
}

impl Refutation for Weak {
    fn reason(&mut self, engine: &mut Engine, stands: [Stand; 2], mover: Side) -> Decided<Reason<Stand>> {
        let pair = stands.map(|(class, _)| class);
        let Self { game: solver, classes, .. } = self;
        for side in [mover, mover.other()] {
            let [own, other] = side.own_first(pair);
            if let Some(barb) = classes.barb_beyond(engine, own, other)? {
                return Ok(Reason::Barb { side, barb, eventually: true });
            }
        }
        let [own, other] = mover.own_first(pair).map(|class| classes.class(class).store);
        if mover.own_first(stands)[0].1 && !engine.stores.entails(other, own)? {
            let barb = engine.stores.barb_beyond(own, other)?;
            self.caught_up.extend([barb, own]);
            return Ok(Reason::Barb { side: mover, barb, eventually: false });
        }
        // The game passes over only the answers that have been dealt with above, so it has played this pair.
        let attack = solver.loss(Position::Classes(pair)).and_then(|(attack, _)| attack);
        let is_full = solver.rules.is_full();
        let (side, added, manner, target) = match attack
            .expect("a pair with equal weak barbs is refuted only by an attack")
        {
            Attack::Store(side) if is_full => (side, StoreId::TRUE, Manner::CatchUp, side.own_first(pair)[0]),
            Attack::Store(side) => {
                return Ok(Reason::Barb { side, barb: classes.class(side.own_first(pair)[0]).store, eventually: true });
            }
            Attack::Move { side, added, target } => {
                let store = classes.class(side.own_first(pair)[0]).store;
                let label = if is_full { engine.stores.label(store, added)? } else { added };
                (side, label, Manner::Weak, classes.class_of(engine, target)?)
            }
        };
        let defender = classes.adding(engine, side.own_first(pair)[1], added)?;
        let mut answers = classes.descendants(defender);
        engine.budget().spend(answers.len())?;
        answers.sort_by_key(|&answer| classes.class(answer).weak_barbs == classes.class(target).weak_barbs);
        let answers = answers.into_iter().map(|answer| (answer, false)).collect();
        Ok(Reason::Step { side, stimulus: Stimulus::Add(added), manner, target: (target, is_full), answers })
    }

    fn player(&self, (class, _): Stand) -> Player {
        Player::Configuration(self.classes.members(class)[0])
    }

    /// The game has played only the pairs that no barb tells apart.
    fn endurance(&self, stands: [Stand; 2]) -> Option<u32> {
        Some(self.game.loss(Position::Classes(stands.map(|(class, _)| class))).map_or(0, |(_, depth)| depth))
    }
}
