//! The evidence for a verdict: a formula and its story, or what proves the two sides equivalent.

mod change;
mod depth;
mod distinguish;
mod proof;
mod rounds;
mod story;
mod weak;

use serde::Serialize;

pub use depth::LeastDepth;
pub use distinguish::{Manner, Player, Reason, Refutation};
pub use proof::{Ground, Kind, Proof};
pub use rounds::Rounds;
pub use story::{Ending, Turn, change};
pub use weak::{Weak, weak_difference};

use self::distinguish::Builder;
use crate::constraint::{Decided, StoreId};
use crate::game::Pair;
use crate::game::chaining::Implication;
use crate::game::solver::Solver;
use crate::game::weak::WeakRules;
use crate::logic::formula::{FormulaId, Formulas};
use crate::methods::{self, Answer, Question};
use crate::semantics::Engine;
use crate::syntax::ast::Equivalence;
use crate::syntax::notation::Notation;

/// How much of the evidence to put into words, and how.
#[derive(Clone, Copy)]
pub struct Wording {
    pub notation: Notation,
    pub rows: usize,
    /// The bytes that one process, store or formula may take.
    pub room: usize,
}

#[derive(Debug, Serialize)]
#[serde(untagged)]
pub enum Evidence {
    Difference(Box<Difference>),
    Proof(Proof),
}

#[derive(Debug, Default, Serialize)]
pub struct Difference {
    /// True of the left side and false of the right. Syntactic bisimilarity has none.
    #[serde(flatten)]
    pub formula: Option<Distinction>,
    /// What the story is about, if that is a part which is independent of the rest.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub part: Option<Part>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub story: Option<Vec<Turn>>,
    /// A process beside which the two differ weakly, where by themselves they seem not to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub context: Option<String>,
    #[serde(skip)]
    pub turn_count: usize,
    #[serde(skip)]
    pub ending: Option<Ending>,
}

#[derive(Debug, Serialize)]
pub struct Part {
    pub left: String,
    pub right: String,
}

#[derive(Debug, Serialize)]
pub struct Distinction {
    pub formula: String,
    pub depth: u32,
    /// Whether no shallower formula tells the two apart, where that was looked into.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub least_depth: Option<bool>,
    pub formula_cut: bool,
}

impl Distinction {
    fn new(
        engine: &Engine,
        formulas: &Formulas,
        id: FormulaId,
        least_depth: Option<bool>,
        wording: Wording,
    ) -> Decided<Self> {
        let formula = formulas.print(id, &engine.stores, wording.notation, wording.room)?;
        Ok(Self { formula_cut: formula.ends_with("..."), formula, depth: formulas.depth(id), least_depth })
    }
}

pub fn for_configurations(
    engine: &mut Engine,
    question: &Question,
    answer: Answer,
    wording: Wording,
) -> Decided<Evidence> {
    let Question { pair, equivalence, .. } = *question;
    let difference = match answer {
        Answer::Equivalent(grounds) => {
            return proof::of_grounds(engine, pair, equivalence, &grounds, wording).map(Evidence::Proof);
        }
        Answer::Different(methods::Difference::Implication(implication)) => unproved(engine, implication, wording),
        Answer::Different(methods::Difference::Weak(game)) => weakly(engine, question, game, wording),
        Answer::Different(methods::Difference::Strong(game)) => {
            strongly(engine, pair, LeastDepth::new(equivalence, game), equivalence, wording)
        }
    };
    Ok(Evidence::Difference(Box::new(difference?)))
}

pub fn for_imported(engine: &mut Engine, rounds: Rounds, wording: Wording) -> Decided<Evidence> {
    if rounds.are_equivalent() {
        return proof::of_partition(&rounds.history, wording, |node| Ok(rounds.system.name(node))).map(Evidence::Proof);
    }
    let pair = rounds.roots().map(|node| (node, None));
    let least = (!rounds.equivalence.is_weak()).then_some(true);
    let start = (pair, pair.map(|stand| rounds.player(stand)));
    Ok(Evidence::Difference(Box::new(explain(engine, &mut Builder::new(rounds), start, least, wording)?)))
}

fn strongly(
    engine: &mut Engine,
    pair: Pair,
    mut refutation: LeastDepth,
    by: Equivalence,
    wording: Wording,
) -> Decided<Difference> {
    let least = refutation.minimise(engine, pair)?;
    let start = (pair, pair.map(Player::Configuration));
    if by == Equivalence::Syntactic {
        return story::tell(engine, &mut refutation, start, &|_| 0, wording);
    }
    explain(engine, &mut Builder::new(refutation), start, Some(least), wording)
}

fn weakly(
    engine: &mut Engine,
    question: &Question,
    game: Box<Solver<WeakRules>>,
    wording: Wording,
) -> Decided<Difference> {
    let (refutation, root) = Weak::new(engine, question, game)?;
    let pair = refutation.game.rules.root;
    let is_full = refutation.game.rules.is_full();
    let builder = &mut Builder::new(refutation);
    let difference = explain(engine, builder, (root, pair.map(Player::Configuration)), None, wording)?;
    let watcher = if is_full { builder.evaluator.model.watcher(engine, question)? } else { None };
    let context = watcher.map(|watcher| engine.print_process(watcher, wording.notation, wording.room)).transpose()?;
    let print = |state| engine.print_state(state, wording.notation, wording.room);
    let part = if pair == question.pair { None } else { Some(Part { left: print(pair[0])?, right: print(pair[1])? }) };
    Ok(Difference { part, context, ..difference })
}

fn explain<R: Refutation>(
    engine: &mut Engine,
    builder: &mut Builder<R>,
    start: ([R::State; 2], [Player; 2]),
    least: Option<bool>,
    wording: Wording,
) -> Decided<Difference> {
    let id = builder.build(engine, start.0)?;
    let formula = Some(Distinction::new(engine, &builder.formulas, id, least, wording)?);
    let depth = |pair| builder.built.get(&pair).map_or(0, |&id| 1 + builder.formulas.depth(id));
    Ok(Difference { formula, ..story::tell(engine, &mut builder.evaluator.model, start, &depth, wording)? })
}

fn unproved(
    engine: &Engine,
    Implication { side, premise, conclusion }: Implication,
    wording: Wording,
) -> Decided<Difference> {
    let mut formulas = Formulas::default();
    let id = distinguish::barb(&mut formulas, side, conclusion, Some(premise));
    let print = |store| engine.stores.print(store, wording.notation);
    let added = (premise != StoreId::TRUE).then(|| print(premise)).transpose()?;
    Ok(Difference {
        formula: Some(Distinction::new(engine, &formulas, id, None, wording)?),
        story: (wording.rows > 0).then(Vec::new),
        ending: Some(Ending { side, barb: print(conclusion)?, eventually: true, added }),
        ..Difference::default()
    })
}
