//! Decides weak and full bisimilarity. The methods take turns, on the independent parts and on the whole.
//!
//! | method | what its answer proves |
//! |---|---|
//! | the weak game | a difference always; equivalence only if its labels are all the minimal ones |
//! | the full game | equivalence; a difference too `by full`, or where there is no choice |
//! | the strong game | equivalence, even where the reductions never repeat |
//! | the weak game in a richer constraint system | equivalence |

use std::rc::Rc;

use super::check::{Contender, Decision};
use super::classes::SilentClasses;
use super::solver::Solver;
use super::strong::{Focus, StrongGame};
use super::weak::WeakGame;
use super::{Because, Pair, independence};
use crate::constraint::{Decided, Undecided};
use crate::program::Features;
use crate::semantics::Engine;
use crate::support::Fallible;
use crate::support::budget::Halt;
use crate::syntax::ast::Equivalence;

/// The work that may go into a proof without a proviso, beyond what the proof with one took.
const PATIENCE: u64 = 4_000_000;

/// What the labels of the weak game cover.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Coverage {
    All,
    /// All that an environment without relations can add, which is the one in use.
    WithoutRelations,
    Some,
}

impl Coverage {
    pub fn of(features: Features, is_general: bool) -> Self {
        match features {
            _ if is_general || !features.variables => Coverage::All,
            Features { relations: false, .. } => Coverage::WithoutRelations,
            Features { relations: true, .. } => Coverage::Some,
        }
    }
}

/// What the environment can add.
#[derive(Clone, Copy)]
pub struct Powers<'a> {
    pub coverage: Coverage,
    /// Whether, as far as the labels cover it, each thing that it adds is about one name.
    pub is_local: bool,
    /// Makes the same pair in a constraint system whose environment can add more, and whose labels cover it all.
    pub richer: &'a dyn Fn() -> Decided<Option<(Engine, Pair)>>,
}

type Pairs = Vec<(Pair, Because)>;

pub struct Bisimulation {
    pub pairs: Pairs,
    /// The richer engine, if the states are its.
    pub engine: Option<Box<Engine>>,
    pub assumes_no_relations: bool,
}

pub struct WeakDifference {
    pub solver: Box<Solver<WeakGame>>,
    pub classes: SilentClasses,
    /// The given pair, or an independent part of it.
    pub pair: Pair,
}

/// The games on one pair.
struct Contest {
    pair: Pair,
    weak: Contender<Box<Solver<WeakGame>>>,
    full: Contender<Box<Solver<WeakGame>>>,
    strong: Contender<Box<Solver<StrongGame>>>,
    /// The best proof so far, and whether it is of full bisimilarity.
    proof: Option<(Pairs, bool)>,
}

#[derive(Clone, Copy)]
struct Question {
    by_full: bool,
    /// Whether what is not fully bisimilar is different.
    full_decides: bool,
    /// Whether a win in the weak game leaves nothing to wish for.
    weak_decides: bool,
}

impl Contest {
    fn new(engine: &Engine, pair: Pair, question: Question) -> Self {
        let differs = pair[0] != pair[1];
        let is_level = engine.store(pair[0]) == engine.store(pair[1]);
        let game = |is_full| Box::new(Solver::weak(pair, is_full));
        let strong = || Box::new(Solver::new(StrongGame::new(Equivalence::Saturated, Focus::Never), pair));
        Self {
            pair,
            weak: Contender::new((differs && !question.by_full).then(|| game(false))),
            full: Contender::new(differs.then(|| game(true))),
            strong: Contender::new((differs && is_level).then(strong)),
            proof: (!differs).then(|| (Vec::new(), true)),
        }
    }

    fn is_running(&self) -> bool {
        self.weak.is_running() || self.full.is_running() || self.strong.is_running()
    }

    fn stop(&mut self) {
        self.weak.method = None;
        self.full.method = None;
        self.strong.method = None;
    }

    /// Gives the game that shows a difference, if one does.
    fn take_turns(
        &mut self,
        engine: &mut Engine,
        classes: &mut SilentClasses,
        question: Question,
    ) -> Decided<Option<Box<Solver<WeakGame>>>> {
        let budget = Rc::clone(engine.budget());
        for is_full in [false, true] {
            let contender = if is_full { &mut self.full } else { &mut self.weak };
            let Some((won, solver)) = contender.take_turn(&budget, |solver| solver.solve(engine, classes))? else {
                continue;
            };
            if !won && (!is_full || question.full_decides) {
                self.stop();
                return Ok(Some(solver));
            }
            if won {
                self.proof = Some((solver.bisimulation(classes), is_full));
            }
            if won && (is_full || question.weak_decides) {
                self.stop();
            }
            // What is not fully bisimilar is not strongly so.
            self.strong.method.take_if(|_| is_full);
        }
        if let Some((true, solver)) = self.strong.take_turn(&budget, |solver| solver.solve(engine, &mut ()))? {
            self.proof = Some((solver.bisimulation(), true));
            self.stop();
        }
        Ok(None)
    }
}

/// Contests whose pairs make up the whole.
struct Division {
    contests: Vec<Contest>,
    question: Question,
    /// A part that differs, while it is being made sure that no part can fail.
    difference: Contender<(Box<Solver<WeakGame>>, Pair)>,
}

impl Division {
    fn new(engine: &Engine, pairs: Vec<Pair>, question: Question) -> Self {
        let contests = pairs.into_iter().map(|pair| Contest::new(engine, pair, question)).collect();
        Self { contests, question, difference: Contender::new(None) }
    }

    fn is_running(&self) -> bool {
        self.difference.is_running() || self.contests.iter().any(Contest::is_running)
    }

    fn is_exhausted(&self) -> bool {
        self.difference.is_exhausted || self.contests.iter().any(|own| own.weak.is_exhausted || own.full.is_exhausted)
    }

    /// Whether every pair has a proof, and then whether all are of full bisimilarity.
    fn proved(&self) -> Option<bool> {
        self.contests.iter().try_fold(true, |all, contest| Some(contest.proof.as_ref()?.1 && all))
    }

    fn pairs(&self, whole: Pair) -> Pairs {
        let own = self.contests.iter().flat_map(|contest| &contest.proof).flat_map(|(pairs, _)| pairs).copied();
        (self.contests.len() > 1).then_some((whole, Because::Parts)).into_iter().chain(own).collect()
    }

    fn take_turns(
        &mut self,
        engine: &mut Engine,
        classes: &mut SilentClasses,
    ) -> Decided<Option<(Box<Solver<WeakGame>>, Pair)>> {
        for place in 0..self.contests.len() {
            if let Some(solver) = self.contests[place].take_turns(engine, classes, self.question)? {
                self.difference.method = Some((solver, self.contests[place].pair));
                self.contests.iter_mut().for_each(Contest::stop);
            }
        }
        let states = || self.contests.iter().flat_map(|contest| contest.pair).filter(|_| self.contests.len() > 1);
        let budget = Rc::clone(engine.budget());
        let can_fail = |_: &mut _| {
            states().try_any(|state| classes.class_of(engine, state).map(|class| classes.class(class).can_fail))
        };
        Ok(self
            .difference
            .take_turn(&budget, can_fail)?
            .filter(|&(can_fail, _)| !can_fail)
            .map(|(_, difference)| difference))
    }
}

pub fn decide(engine: &mut Engine, pair: Pair, by_full: bool, has_choice: bool, powers: Powers) -> Decided<Decision> {
    let mut assumed = None;
    match search(engine, pair, by_full, has_choice, powers, &mut assumed) {
        Err(reason) if reason != Halt::Interrupted.into() && reason != Undecided::InfiniteLabels => {
            let with_proviso =
                |pairs| Decision::WeaklyEquivalent(Bisimulation { pairs, engine: None, assumes_no_relations: true });
            assumed.map(with_proviso).ok_or(reason)
        }
        decided => decided,
    }
}

/// Leaves in `assumed` a proof for an environment without relations, while it looks for a better one.
fn search(
    engine: &mut Engine,
    pair: Pair,
    by_full: bool,
    has_choice: bool,
    Powers { coverage, is_local, richer }: Powers,
    assumed: &mut Option<Pairs>,
) -> Decided<Decision> {
    let budget = Rc::clone(engine.budget());
    let mut classes = SilentClasses::default();
    let question = Question { by_full, full_decides: by_full || !has_choice, weak_decides: coverage == Coverage::All };
    let proved =
        |pairs, engine| Ok(Decision::WeaklyEquivalent(Bisimulation { pairs, engine, assumes_no_relations: false }));
    let mut cutting = Contender::new(Some(()));
    let mut divisions = vec![Division::new(engine, vec![pair], question)];
    let mut in_richer: Contender<(Box<Engine>, SilentClasses, Solver<WeakGame>)> = Contender::new(None);
    let mut wants_richer = !by_full && coverage != Coverage::All;
    let mut deadline = u64::MAX;
    while budget.work() < deadline {
        if let Some((parts, ())) = cutting.take_turn(&budget, |()| independence::parts(engine, pair))? {
            let question = Question { weak_decides: question.weak_decides && is_local, ..question };
            divisions.splice(0..0, (parts.len() > 1).then(|| Division::new(engine, parts, question)));
        }
        let mut is_alike = false;
        for place in 0..divisions.len() {
            let division = &mut divisions[place];
            if let Some((solver, pair)) = division.take_turns(engine, &mut classes)? {
                return Ok(Decision::WeaklyDifferent(Box::new(WeakDifference { solver, classes, pair })));
            }
            match division.proved() {
                Some(is_full) if is_full || division.question.weak_decides => {
                    return proved(division.pairs(pair), None);
                }
                Some(_) if is_local || division.contests.len() == 1 => is_alike = true,
                _ => continue,
            }
            if coverage == Coverage::WithoutRelations && assumed.is_none() {
                *assumed = Some(division.pairs(pair));
                deadline = 2 * budget.work() + PATIENCE;
            }
            // The whole would show no more than its parts have.
            divisions.truncate(place + 1);
            break;
        }
        let is_running = cutting.is_running() || divisions.iter().any(Division::is_running);
        if wants_richer && (is_alike || !is_running) {
            wants_richer = false;
            in_richer.method =
                richer()?.map(|(engine, pair)| (Box::new(engine), SilentClasses::default(), Solver::weak(pair, false)));
        }
        if let Some((true, (engine, classes, solver))) =
            in_richer.take_turn(&budget, |(engine, classes, solver)| solver.solve(engine, classes))?
        {
            return proved(solver.bisimulation(&classes), Some(engine));
        }
        if !is_running && in_richer.method.is_none() {
            break;
        }
    }
    let is_exhausted = in_richer.is_exhausted || divisions.iter().any(Division::is_exhausted);
    Err(if is_exhausted { Halt::States.into() } else { Undecided::MethodsDisagree })
}
