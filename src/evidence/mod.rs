//! The evidence for a verdict: a formula and its story, or what proves the two sides equivalent.

mod depth;
mod distinguish;
mod proof;
mod refutations;
mod story;

use serde::Serialize;

pub use proof::{Because, Ground, Kind, Proof};
pub use story::{Ending, Manner, Turn};

use self::depth::LeastDepth;
use self::distinguish::Refutation;
use crate::constraint::{Decided, StoreId};
use crate::game::Side;
use crate::game::chaining::{Chained, Implication};
use crate::game::check::Decision;
use crate::graph::imported::Reachable;
use crate::logic::formula::{Formula, FormulaId, Formulas, Stimulus};
use crate::refinement::partition::History;
use crate::semantics::{Engine, StateId};
use crate::syntax::ast::{Equivalence, Quantifier};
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
    Difference(Difference),
    Proof(Proof),
}

#[derive(Debug, Serialize)]
pub struct Difference {
    /// True of the left side and false of the right. Syntactic bisimilarity has none.
    #[serde(flatten)]
    pub formula: Option<Distinction>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub story: Option<Vec<Turn>>,
    #[serde(skip)]
    pub manner: Manner,
    #[serde(skip)]
    pub turn_count: usize,
    #[serde(skip)]
    pub ending: Option<Ending>,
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
    pair: [StateId; 2],
    equivalence: Equivalence,
    decision: Decision,
    wording: Wording,
) -> Decided<Evidence> {
    if decision.is_equivalent() {
        return proof::of_decision(engine, pair, &decision, wording).map(Evidence::Proof);
    }
    let game = match decision {
        Decision::Chaining(Chained::Different(implication)) => return unproved(engine, implication, wording),
        Decision::WeakGame { solver, .. } => {
            let mut refutation = refutations::Weak(solver);
            let root = refutation.root(engine, pair)?;
            return explain(engine, refutation, root, None, wording);
        }
        Decision::Game { solver, .. } => Some(solver),
        Decision::StoresDiffer | Decision::Refinement { .. } => None,
        Decision::Identical | Decision::Chaining(Chained::Equivalent(_)) => unreachable!("these are equivalences"),
    };
    let mut refutation = LeastDepth::new(equivalence, game);
    let least = refutation.minimise(engine, pair)?;
    if equivalence == Equivalence::Syntactic {
        return story::tell(engine, &mut refutation, pair, &|_| 0, wording).map(Evidence::Difference);
    }
    explain(engine, refutation, pair, Some(least), wording)
}

pub fn for_imported(engine: &mut Engine, system: &Reachable, history: &History, wording: Wording) -> Decided<Evidence> {
    let pair = [system.roots[0], system.roots[1]];
    if history.together(pair) {
        return proof::of_partition(history, wording, |node| Ok(system.name(node))).map(Evidence::Proof);
    }
    explain(engine, refutations::Rounds { system, history }, pair, Some(true), wording)
}

fn explain<R: Refutation>(
    engine: &mut Engine,
    refutation: R,
    pair: [R::State; 2],
    least: Option<bool>,
    wording: Wording,
) -> Decided<Evidence> {
    let mut builder = distinguish::Builder::new(refutation);
    let id = builder.build(engine, pair)?;
    let formula = Some(Distinction::new(engine, &builder.formulas, id, least, wording)?);
    let depth = |pair| builder.built.get(&pair).map_or(0, |&id| 1 + builder.formulas.depth(id));
    let story = story::tell(engine, &mut builder.evaluator.model, pair, &depth, wording)?;
    Ok(Evidence::Difference(Difference { formula, ..story }))
}

/// One side reaches `barb` once `added` is added, and the other cannot.
fn weak_barb(formulas: &mut Formulas, side: Side, added: StoreId, barb: StoreId) -> FormulaId {
    let body = strong_barb(formulas, side, barb);
    formulas.add(Formula::Modal { quantifier: quantifier(side), many: true, stimulus: Stimulus::Add(added), body })
}

fn strong_barb(formulas: &mut Formulas, side: Side, barb: StoreId) -> FormulaId {
    let entails = formulas.add(Formula::Entails(barb));
    if side == Side::Left { entails } else { formulas.add(Formula::Not(entails)) }
}

/// Formulas speak of the left side: it has some step, or all of its steps differ from one of the right side.
fn quantifier(side: Side) -> Quantifier {
    side.own_first([Quantifier::Some, Quantifier::All])[0]
}

fn unproved(
    engine: &Engine,
    Implication { side, premise, conclusion }: Implication,
    wording: Wording,
) -> Decided<Evidence> {
    let mut formulas = Formulas::default();
    let id = weak_barb(&mut formulas, side, premise, conclusion);
    let print = |store| engine.stores.print(store, wording.notation);
    let added = (premise != StoreId::TRUE).then(|| print(premise)).transpose()?;
    Ok(Evidence::Difference(Difference {
        formula: Some(Distinction::new(engine, &formulas, id, None, wording)?),
        story: (wording.rows > 0).then(Vec::new),
        manner: Manner::Weak,
        turn_count: 0,
        ending: Some(Ending { side, barb: print(conclusion)?, added }),
    }))
}
