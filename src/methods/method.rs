//! What a method is asked, and what it must say of itself.

use super::decision::Answer;
use crate::constraint::{Decided, Environment, Growth, Undecided};
use crate::folding::SharedFolder;
use crate::game::Pair;
use crate::game::classes::SharedClasses;
use crate::game::solver::Solver;
use crate::game::weak::{Folding, Kind, WeakRules};
use crate::program::Features;
use crate::semantics::Engine;
use crate::syntax::ast::Equivalence;

/// Makes the same pair in an engine of its own, in a constraint system whose environment can add more.
pub type Richer<'a> = &'a dyn Fn() -> Decided<Option<(Engine, Pair)>>;

#[derive(Clone)]
pub struct Question<'a> {
    pub pair: Pair,
    pub equivalence: Equivalence,
    /// All that the two use.
    pub features: Features,
    pub environment: Environment,
    pub richer: Option<Richer<'a>>,
    /// Whether a weak difference is to be played or told as a story. It must then come from a game that folds no pair.
    pub needs_a_strategy: bool,
    /// The reductions, as far as the weak games have explored them together.
    pub classes: SharedClasses,
    /// Whether there is recursion on trees, so that the states may repeat only once they are folded.
    pub has_streams: bool,
    pub folder: SharedFolder,
}

impl Question<'_> {
    pub fn new(engine: &Engine, pair: Pair, equivalence: Equivalence, features: Features) -> Self {
        let environment = engine.stores.environment(features.vocabulary());
        Self {
            pair,
            equivalence,
            features,
            environment,
            richer: None,
            needs_a_strategy: false,
            classes: SharedClasses::default(),
            has_streams: features.has_streams(&engine.stores),
            folder: SharedFolder::default(),
        }
    }

    pub fn weak_game(&self, kind: Kind) -> Box<Solver<WeakRules>> {
        let folding = if self.needs_a_strategy { Folding::Forbidden } else { Folding::Allowed };
        Box::new(Solver::weak(self.pair, kind, folding, self.classes.clone()))
    }

    pub fn has_one_store(&self, engine: &Engine) -> bool {
        engine.store(self.pair[0]) == engine.store(self.pair[1])
    }
}

/// What an answer of a method is worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Worth {
    Nothing,
    /// The verdict for an environment without relations. It stands if no method finds a better one soon.
    Provisional,
    Verdict,
}

impl Worth {
    pub fn verdict_if(condition: bool) -> Self {
        if condition { Worth::Verdict } else { Worth::Nothing }
    }
}

pub struct Proves {
    pub equivalent: Worth,
    pub different: Worth,
}

impl Proves {
    pub const BOTH: Self = Self { equivalent: Worth::Verdict, different: Worth::Verdict };
}

/// How much of the work a method asks for. It changes how soon a verdict comes, and never which.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Share {
    /// It is sure to decide, so the others can go.
    All,
    Even,
    /// Another is likelier to decide.
    Small,
    /// It waits until all others have ended.
    Reserve,
    /// It can no longer add anything.
    None,
}

/// What the methods tell each other, so that each can choose its [`Share`]. No verdict rests on it.
#[derive(Default)]
pub struct Findings {
    /// The focused game has left out some attacks.
    pub has_left_out_attacks: bool,
    /// The focused game is doing well, or the states are so wide that other methods would take much room.
    pub favours_focused_game: bool,
    /// The pair falls into independent parts, which are being compared.
    pub has_parts: bool,
    /// The parts have shown all that the weak and the full game could show of the whole.
    pub parts_say_all: bool,
    /// The weak game finds no difference with the labels at hand.
    pub is_alike_by_labels: bool,
    pub is_not_fully_bisimilar: bool,
    /// A folded game has met a queue that keeps growing.
    pub growth: Option<Growth>,
    /// To how many moves the folded weak game has found no difference, once it has had a turn.
    pub weak_depth: Option<usize>,
}

impl Findings {
    /// Why no proof is to be expected. The search for a difference then goes on only for a while.
    pub fn obstacle(&self) -> Option<Undecided> {
        let hidden_queue = self.growth.filter(|growth| growth.is_hidden).map(Undecided::Growth);
        let full_fails = self.weak_depth.filter(|_| self.is_not_fully_bisimilar).map(Undecided::NotFullyBisimilar);
        hidden_queue.or(full_fails).or(self.growth.map(Undecided::Growth))
    }

    /// Keeps the greatest depth that any game has searched, and the longest queue, a hidden one before a visible one.
    pub fn note_growth(&mut self, new: Growth) {
        let old = self.growth.unwrap_or(new);
        let is_longer = (new.is_hidden, new.length) > (old.is_hidden, old.length);
        let longest = if is_longer { new } else { old };
        self.growth = Some(Growth { depth: old.depth.max(new.depth), ..longest });
    }

    /// The share of a game on the whole pair, under a weak equivalence.
    pub fn share_of_the_whole(&self) -> Share {
        match self {
            Findings { parts_say_all: true, .. } => Share::None,
            Findings { has_parts: true, .. } => Share::Small,
            _ => Share::Even,
        }
    }
}

pub trait Method {
    /// The method, ready to work, if it applies to the question.
    fn start(engine: &Engine, question: &Question) -> Option<Self>
    where
        Self: Sized;

    /// What its `equivalent` and its `different` prove. It is asked once the method has answered.
    fn proves(&self, question: &Question) -> Proves;

    fn share(&self, question: &Question, findings: &Findings) -> Share;

    /// Works until it has an answer, or knows that it will have none. When its turn ends it fails with
    /// `Halt::TurnOver`, and is called again in its next turn.
    fn work(&mut self, engine: &mut Engine, question: &Question, findings: &mut Findings) -> Decided<Option<Answer>>;
}

/// A row in a list of methods.
pub type Start = fn(&Engine, &Question) -> Option<Box<dyn Method>>;

pub fn start<M: Method + 'static>(engine: &Engine, question: &Question) -> Option<Box<dyn Method>> {
    Some(Box::new(M::start(engine, question)?))
}
