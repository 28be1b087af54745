//! The evidence that one side has an implication which the other lacks: after one addition, it can reach a barb.

use std::rc::Rc;

use super::distinguish::{self, Manner};
use super::story::{Ending, Turn};
use super::way::{Way, by_its_store, descendants};
use super::{Difference, Distinction, MOMENT, Wording, change};
use crate::constraint::{Decided, StoreId};
use crate::folding::Folder;
use crate::game::Pair;
use crate::game::chaining::Implication;
use crate::logic::formula::Formulas;
use crate::semantics::Engine;

/// The search for the defender's best answer goes as far as the attacker's went, and this many states further.
const SPARE_ANSWERS: usize = 32;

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
    let has_barb = |engine: &Engine, state| engine.stores.entails(engine.store(state), conclusion);
    let Some(way) = Way::shortest(engine, folder, attacker, has_barb)? else { return Ok(None) };
    let target = way.end;
    let choices = way.choices(engine, wording)?;
    let defender = folder.settle(engine, defender)?;
    let most_answers = way.searched + SPARE_ANSWERS;
    let answers = descendants(engine, folder, defender, most_answers)?;
    // The defence that lasts longest has most of the attacker's store.
    let mut answer = defender;
    for &next in &answers {
        let store = engine.store(next);
        let is_nearer = store != engine.store(answer) && engine.stores.entails(store, engine.store(answer))?;
        if is_nearer && engine.stores.entails(engine.store(target), store)? {
            answer = next;
        }
    }
    let attack = change::between(engine, [own, target], wording)?;
    let defence = change::between(engine, [other, answer], wording)?;

    Ok(Some(Turn {
        side,
        label: engine.stores.print(premise, wording.notation)?,
        manner: Manner::Weak,
        adds_nothing: premise == StoreId::TRUE,
        to: attack.whole,
        moved: attack.moved,
        choices,
        answer_count: answers.len(),
        has_all_answers: answers.len() < most_answers,
        answer: Some(defence.whole),
        answer_moved: defence.moved,
        is_told_by_stores: true,
        abridged: [by_its_store(engine, target, wording)?, by_its_store(engine, answer, wording)?],
    }))
}
