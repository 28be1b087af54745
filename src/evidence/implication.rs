//! The evidence that one side has an implication which the other lacks: after one addition, it can reach a barb.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::change::{SAME, SHORT};
use super::distinguish::{self, Manner};
use super::story::{Ending, Turn};
use super::weak_depth::descendants;
use super::{Difference, Distinction, MOMENT, Wording};
use crate::constraint::{Decided, StoreId};
use crate::folding::Folder;
use crate::game::Pair;
use crate::game::chaining::Implication;
use crate::logic::formula::Formulas;
use crate::logic::ways;
use crate::semantics::{Engine, MoveSet, StateId, ordered_moves};
use crate::support::text::cut;

/// How many of the defender's answers are looked at for the best one.
const MOST_ANSWERS: usize = 32;

/// With a pair, it also tells how the attacker gets to the barb, if that is found in a moment.
pub fn explain(
    engine: &mut Engine,
    implication: Implication,
    pair: Option<Pair>,
    wording: Wording,
) -> Decided<Difference> {
    let Implication { side, premise, conclusion } = implication;
    let mut formulas = Formulas::default();
    let id = distinguish::barb(&mut formulas, side, conclusion, Some(premise));
    let turn = match pair.filter(|_| wording.rows > 0) {
        Some(pair) => Rc::clone(engine.budget()).turn(MOMENT, || turn(engine, pair, implication, wording))?.flatten(),
        None => None,
    };
    let print = |store| engine.stores.print(store, wording.notation);
    let added = (premise != StoreId::TRUE && turn.is_none()).then(|| print(premise)).transpose()?;
    Ok(Difference {
        formula: Some(Distinction::new(engine, &formulas, id, None, wording)?),
        turn_count: usize::from(turn.is_some()),
        ending: Some(Ending { side, barb: print(conclusion)?, eventually: true, has_it: turn.is_some(), added }),
        story: (wording.rows > 0).then(|| Vec::from_iter(turn)),
        ..Difference::default()
    })
}

fn turn(
    engine: &mut Engine,
    pair: Pair,
    Implication { side, premise, conclusion }: Implication,
    wording: Wording,
) -> Decided<Option<Turn>> {
    let folder = &mut Folder::default();
    let [own, other] = side.own_first(pair);
    let [attacker, defender] = [engine.adding(own, premise)?, engine.adding(other, premise)?];
    let attacker = folder.settle(engine, attacker)?;
    let Some((reductions, target)) = way_to(engine, folder, attacker, conclusion)? else { return Ok(None) };
    let mut choices = Vec::new();
    for reduction in reductions {
        choices.extend(ways::choice(engine, reduction, wording.notation, wording.room)?);
    }
    let defender = folder.settle(engine, defender)?;
    let answers = descendants(engine, folder, defender, MOST_ANSWERS)?;
    // The defence that lasts longest has most of the attacker's store.
    let mut answer = defender;
    for &next in &answers {
        let store = engine.store(next);
        let is_nearer = store != engine.store(answer) && engine.stores.entails(store, engine.store(answer))?;
        if is_nearer && engine.stores.entails(engine.store(target), store)? {
            answer = next;
        }
    }
    let print = |state| engine.print_state(state, wording.notation, wording.room);
    Ok(Some(Turn {
        side,
        label: engine.stores.print(premise, wording.notation)?,
        manner: Manner::Weak,
        adds_nothing: premise == StoreId::TRUE,
        to: print(target)?,
        moved: Vec::new(),
        choices,
        answer_count: answers.len(),
        has_all_answers: answers.len() < MOST_ANSWERS,
        answer: Some(print(answer)?),
        answer_moved: Vec::new(),
        abridged: [by_its_store(engine, target, wording)?, by_its_store(engine, answer, wording)?],
    }))
}

/// The fewest reductions that are not determinate, each from a state to a state, and where they end.
type Way = (Vec<[StateId; 2]>, StateId);

fn way_to(engine: &mut Engine, folder: &mut Folder, start: StateId, barb: StoreId) -> Decided<Option<Way>> {
    let mut arrivals = IndexMap::<StateId, Option<[StateId; 2]>, FxBuildHasher>::from_iter([(start, None)]);
    let mut done = 0;
    while let Some((&state, &arrival)) = arrivals.get_index(done) {
        done += 1;
        if engine.stores.entails(engine.store(state), barb)? {
            let mut reductions = Vec::from_iter(std::iter::successors(arrival, |[source, _]| arrivals[source]));
            reductions.reverse();
            return Ok(Some((reductions, state)));
        }
        for step in ordered_moves(engine, state, MoveSet::Reductions)? {
            arrivals.entry(folder.settle(engine, step.target)?).or_insert(Some([state, step.target]));
        }
    }
    Ok(None)
}

/// The store is what the story is about, so a long process is left out.
fn by_its_store(engine: &Engine, state: StateId, Wording { notation, room, .. }: Wording) -> Decided<String> {
    let process = engine.print_process(engine.process(state), notation, room)?;
    let store = cut(engine.stores.print(engine.store(state), notation)?, room);
    Ok(notation.pair(if process.chars().count() > SHORT { SAME } else { &process }, &store))
}
