//! The evidence for a verdict: a formula and its story, or what proves the two sides equivalent.

mod change;
mod depth;
mod distinguish;
mod implication;
mod proof;
mod rounds;
mod story;
mod way;
mod weak;
mod weak_depth;

use serde::Serialize;

pub use change::{SAME, SHORT};
pub use depth::LeastDepth;
pub use distinguish::{Manner, Player, Reason, Refutation};
pub use proof::{Folding, Ground, Kind, Proof};
pub use rounds::Rounds;
pub use story::{Ending, Turn, change};
pub use weak::{Weak, weak_difference};
pub use weak_depth::WeakDepth;

use self::distinguish::Builder;
use crate::constraint::{Decided, Undecided};
use crate::folding::Folder;
use crate::game::chaining::Implication;
use crate::game::classes::SilentClasses;
use crate::game::folded::answers::Listing;
use crate::game::folded::traces::Traces;
use crate::game::solver::Solver;
use crate::game::weak::{Kind as GameKind, WeakRules};
use crate::game::{Pair, one_addition};
use crate::logic::formula::{FormulaId, Formulas};
use crate::methods::{self, Answer, Question};
use crate::semantics::Engine;
use crate::support::budget::Halt;
use crate::syntax::ast::Equivalence;
use crate::syntax::notation::Notation;
use std::rc::Rc;

/// The work that may go into evidence that is plainer than what is at hand.
const MOMENT: u64 = 3_000_000;
/// The work that may go into making a win shorter, once it has been found.
const SHORTENING: u64 = MOMENT / 2;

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
        Answer::Different(methods::Difference::Implication(implication)) => {
            let has_a_story = question.features.choice || question.has_streams;
            implication::explain(engine, implication, has_a_story.then_some(pair), wording)
        }
        Answer::Different(methods::Difference::Folded(kind)) => on_streams(engine, pair, kind, wording),
        Answer::Different(methods::Difference::Weak(game)) => weakly(engine, question, game, wording),
        Answer::Different(methods::Difference::Strong(game)) => {
            strongly(engine, pair, LeastDepth::new(question, game), equivalence, wording)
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
    let pair = game.rules.root;
    if let Some(implication) = by_one_addition(engine, pair)? {
        let difference = implication::explain(engine, implication, Some(pair), wording)?;
        return Ok(Difference { part: part(engine, question, pair, wording)?, ..difference });
    }
    let (refutation, root) = Weak::new(engine, question, game)?;
    let pair = refutation.game.rules.root;
    let is_full = refutation.game.rules.is_full();
    let builder = &mut Builder::new(refutation);
    let difference = explain(engine, builder, (root, pair.map(Player::Configuration)), None, wording)?;
    let watcher = if is_full { builder.evaluator.model.watcher(engine, question)? } else { None };
    let context = watcher.map(|watcher| engine.print_process(watcher, wording.notation, wording.room)).transpose()?;
    let kind = if is_full { GameKind::Full } else { GameKind::Weak };
    let depth = difference.formula.as_ref().map_or(0, |own| own.depth);
    // States on streams are long, so a story that names only the choices is better even at the same depth.
    let to_beat = depth + u32::from(question.has_streams);
    let shallower = if to_beat > 1 { shallow(engine, pair, kind, to_beat, wording)? } else { None };
    Ok(Difference { part: part(engine, question, pair, wording)?, context, ..shallower.unwrap_or(difference) })
}

/// The pair that the story is about, if that is an independent part of the one in question.
fn part(engine: &Engine, question: &Question, pair: Pair, wording: Wording) -> Decided<Option<Part>> {
    let print = |state| engine.print_state(state, wording.notation, wording.room);
    Ok(if pair == question.pair { None } else { Some(Part { left: print(pair[0])?, right: print(pair[1])? }) })
}

/// A game may have won before every guard had been tried by itself. That may now take as long as the verdict has.
fn by_one_addition(engine: &mut Engine, pair: Pair) -> Decided<Option<Implication>> {
    within(engine, MOMENT + engine.budget().work(), |engine| {
        let classes = &mut SilentClasses::default();
        for guard in one_addition::candidates(engine, pair)? {
            if let Some(implication) = one_addition::difference(engine, classes, pair, guard)? {
                return Ok(Some(implication));
            }
        }
        Ok(None)
    })
}

/// A weak difference is the plainer one, so it is looked for even where the full game has decided.
fn on_streams(engine: &mut Engine, pair: Pair, kind: GameKind, wording: Wording) -> Decided<Difference> {
    if let Some(difference) = shallow(engine, pair, GameKind::Weak, u32::MAX, wording)? {
        return Ok(difference);
    }
    shortest_win(engine, pair, kind, u32::MAX, wording)?.ok_or(Undecided::NoProof)
}

/// A formula of less than this depth, if one is found in a moment.
fn shallow(
    engine: &mut Engine,
    pair: Pair,
    kind: GameKind,
    depth: u32,
    wording: Wording,
) -> Decided<Option<Difference>> {
    let in_traces = |engine: &mut Engine| Traces::new(pair).search(engine, &mut Folder::default());
    if kind == GameKind::Weak
        && let Some(implication) = within(engine, MOMENT, in_traces)?
    {
        return implication::explain(engine, implication, Some(pair), wording).map(Some);
    }
    // A state with trees takes more work, and the other story of it is hard to read.
    let work = (MOMENT + SHORTENING) * if engine.stores.has_trees { 2 } else { 1 };
    let found = within(engine, work, |engine| shortest_win(engine, pair, kind, depth - 1, wording))?;
    Ok(found.filter(|own| own.formula.as_ref().is_some_and(|formula| formula.depth < depth)))
}

fn within<T>(
    engine: &mut Engine,
    work: u64,
    search: impl FnOnce(&mut Engine) -> Decided<Option<T>>,
) -> Decided<Option<T>> {
    match Rc::clone(engine.budget()).turn(work, || search(engine)) {
        Err(Undecided::Halt(Halt::States) | Undecided::InfiniteLabels) => Ok(None),
        found => found.map(Option::flatten),
    }
}

fn shortest_win(
    engine: &mut Engine,
    pair: Pair,
    kind: GameKind,
    most_attacks: u32,
    wording: Wording,
) -> Decided<Option<Difference>> {
    // A formula that rules out one answer need not rule out all that fold like it, so it is checked.
    for listing in [Listing::Representatives, Listing::All] {
        let Some((mut refutation, start)) = WeakDepth::find(engine, pair, kind, listing, most_attacks)? else { break };
        within(engine, SHORTENING, |engine| refutation.shorten(engine, start).map(Some))?;
        let builder = &mut Builder::new(refutation);
        let id = builder.build(engine, start)?;
        if listing == Listing::All || builder.separates(engine, id, start)? {
            return explain(engine, builder, (start, pair.map(Player::Configuration)), None, wording).map(Some);
        }
    }
    Ok(None)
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
