//! Reductions that may be taken first: no other step can enable, disable or fail to commute with them. A search that
//! takes only those still finds every ending, and an endless run if there is one.

use super::moves::is_enabled;
use super::offers::{Offer, Selection};
use super::{Engine, StateId};
use crate::constraint::{Decided, StoreId};
use crate::program::{Term, TermId, print};
use crate::syntax::notation::Notation;

/// One reduction of a state, by the place of its offer.
#[derive(Clone, Copy)]
pub struct Reduction {
    selection: Selection,
    place: u32,
    /// Whether it discards another that could be taken, now or later.
    pub is_choice: bool,
}

/// What becomes of a branch whose guard contradicts the store. It can run only in the store `false`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Contradicted {
    Kept,
    /// Not yet, or at least once.
    Dropped(bool),
}

fn list(engine: &mut Engine, state: StateId, selection: Selection) -> Decided<()> {
    let process = engine.process(state);
    engine.offers.find(&mut engine.program, &mut engine.stores, process, selection)
}

/// Empty only if the state has no reduction at all.
pub fn reductions(
    engine: &mut Engine,
    state: StateId,
    contradicted: &mut Contradicted,
) -> Decided<Vec<(Reduction, StateId)>> {
    let store = engine.store(state);
    let mut chosen = Vec::new();
    list(engine, state, Selection::Sure)?;
    // The last offers are mostly the newest, so a tree of calls is worked off depth first and stays small.
    for place in (0..engine.offers.list.len()).rev() {
        if is_enabled(&mut engine.stores, engine.offers.list[place], store)? {
            chosen.push(Reduction { selection: Selection::Sure, place: place as u32, is_choice: false });
            break;
        }
    }
    if chosen.is_empty() {
        list(engine, state, Selection::All)?;
        chosen = among_choices(engine, store, contradicted)?;
    }
    let mut take = |reduction: Reduction| {
        let offer = engine.offers.list[reduction.place as usize];
        let (told, next) = engine.offers.fire(&mut engine.program.terms, &mut engine.stores, offer)?;
        let store = engine.stores.join(store, told)?;
        Ok((reduction, engine.target(next, store)?))
    };
    chosen.into_iter().map(&mut take).collect()
}

/// The branches of the narrowest choice of which none still waits, or else of all choices.
fn among_choices(engine: &mut Engine, store: StoreId, contradicted: &mut Contradicted) -> Decided<Vec<Reduction>> {
    let (stores, offers) = (&mut engine.stores, Vec::from_iter(engine.offers.list.iter().copied().zip(0..)));
    let (mut all, mut best) = (Vec::new(), None::<(Vec<Reduction>, bool)>);
    for choice in offers.chunk_by(|(a, _), (b, _)| a.position.choice == b.position.choice).rev() {
        let (mut own, mut others) = (Vec::new(), Vec::new());
        for &(offer, place) in choice {
            match is_enabled(stores, offer, store)? {
                true => own.push(Reduction { selection: Selection::All, place, is_choice: true }),
                false => others.push(offer),
            }
        }
        all.extend_from_slice(&own);
        let mut is_closed = !own.is_empty() && best.as_ref().is_none_or(|(best, _)| own.len() < best.len());
        for &Offer { guard, position, .. } in &others {
            // A local store of the branch's own can be contradicted while the others go on.
            is_closed = is_closed
                && *contradicted != Contradicted::Kept
                && position.choice.is_some_and(|choice| choice.context == position.context)
                && stores.join(store, position.context).and_then(|inside| stores.join(inside, guard))?
                    == StoreId::FALSE;
        }
        if is_closed && best.insert((own, !others.is_empty())).0.len() == 1 {
            break;
        }
    }
    let Some((mut best, drops)) = best else { return Ok(all) };
    if drops {
        *contradicted = Contradicted::Dropped(true);
    }
    best[0].is_choice = best.len() > 1;
    Ok(best)
}

fn print_at(engine: &Engine, offer: Offer, term: TermId, notation: Notation, room: usize) -> Decided<String> {
    print::part(&engine.program, &engine.stores, &engine.offers.hiders(offer), term, notation, room)
}

/// The `tell(c)` or `ask(c)` that a reduction takes.
pub fn action(
    engine: &mut Engine,
    state: StateId,
    reduction: Reduction,
    notation: Notation,
    room: usize,
) -> Decided<String> {
    list(engine, state, reduction.selection)?;
    let offer = engine.offers.list[reduction.place as usize];
    let Term::Ask(guard, _) = engine.term(offer.term) else {
        return print_at(engine, offer, offer.term, notation, room);
    };
    let head = engine.program.terms.ask(guard, TermId::NIL, &engine.stores);
    let text = print_at(engine, offer, head, notation, room)?;
    Ok(text.rsplit_once(notation.signs().arrow).map_or(&*text, |(ask, _)| ask).to_owned())
}

/// How many asks a state has that wait, if it has no reduction.
pub fn waiting_count(engine: &mut Engine, state: StateId) -> Decided<usize> {
    list(engine, state, Selection::All).map(|()| engine.offers.list.len())
}

pub fn waiting(engine: &mut Engine, state: StateId, notation: Notation, room: usize) -> Decided<Vec<String>> {
    list(engine, state, Selection::All)?;
    engine.offers.list.iter().map(|&offer| print_at(engine, offer, offer.term, notation, room)).collect()
}
