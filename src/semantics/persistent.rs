//! Reductions that may be taken first: no other step can enable, disable or fail to commute with them. A search that
//! takes only those still finds every ending, and an endless run if there is one.

use super::moves::is_enabled;
use super::offers::{Offer, Selection};
use super::{Engine, StateId, text};
use crate::constraint::{Decided, StoreId, Stores};
use crate::program::{Term, TermId, print};
use crate::support::Fallible;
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
    Dropped,
}

/// Reductions that are enough to find every ending. There are none only if the state has no reduction at all.
pub struct PersistentSet {
    pub reductions: Vec<(Reduction, StateId)>,
    /// Whether that rests on passing over a contradicted branch.
    pub drops_a_branch: bool,
}

/// The reductions of a persistent set, before their targets are built.
#[derive(Default)]
struct Chosen {
    reductions: Vec<Reduction>,
    drops_a_branch: bool,
}

fn list(engine: &mut Engine, state: StateId, selection: Selection) -> Decided<()> {
    let process = engine.process(state);
    engine.offers.find(&mut engine.program, &mut engine.stores, process, selection)
}

pub fn reductions(engine: &mut Engine, state: StateId, contradicted: Contradicted) -> Decided<PersistentSet> {
    let store = engine.store(state);
    let chosen = match outside_choices(engine, state)? {
        Some(reduction) => Chosen { reductions: vec![reduction], drops_a_branch: false },
        None => among_choices(engine, state, contradicted)?,
    };
    let mut reductions = Vec::new();
    for reduction in chosen.reductions {
        let offer = engine.offers.list[reduction.place as usize];
        let (told, next) = engine.offers.fire(&mut engine.program.terms, &mut engine.stores, offer)?;
        let after = engine.stores.join(store, told)?;
        reductions.push((reduction, engine.target(next, after)?));
    }
    Ok(PersistentSet { reductions, drops_a_branch: chosen.drops_a_branch })
}

fn outside_choices(engine: &mut Engine, state: StateId) -> Decided<Option<Reduction>> {
    let store = engine.store(state);
    list(engine, state, Selection::OutsideChoices)?;
    // The last offers are mostly the newest, so a tree of calls is worked off depth first and stays small.
    for place in (0..engine.offers.list.len()).rev() {
        if is_enabled(&mut engine.stores, engine.offers.list[place], store)? {
            return Ok(Some(Reduction { selection: Selection::OutsideChoices, place: place as u32, is_choice: false }));
        }
    }
    Ok(None)
}

/// The branches of the narrowest choice of which none still waits, or else of all choices.
fn among_choices(engine: &mut Engine, state: StateId, contradicted: Contradicted) -> Decided<Chosen> {
    let store = engine.store(state);
    list(engine, state, Selection::All)?;
    let offers = Vec::from_iter(engine.offers.list.iter().copied().zip(0..));
    let mut all = Chosen::default();
    let mut narrowest: Option<Chosen> = None;
    for choice in offers.chunk_by(|(a, _), (b, _)| a.surroundings.choice == b.surroundings.choice).rev() {
        let mut enabled = Vec::new();
        let mut others = Vec::new();
        for &(offer, place) in choice {
            if is_enabled(&mut engine.stores, offer, store)? {
                enabled.push(Reduction { selection: Selection::All, place, is_choice: true });
            } else {
                others.push(offer);
            }
        }
        all.reductions.extend_from_slice(&enabled);
        if enabled.is_empty() || narrowest.as_ref().is_some_and(|best| best.reductions.len() <= enabled.len()) {
            continue;
        }
        let waits = |&offer: &Offer| {
            Decided::Ok(contradicted == Contradicted::Kept || !is_contradicted(&mut engine.stores, offer, store)?)
        };
        if others.iter().try_any(waits)? {
            continue;
        }
        if let [only] = &mut enabled[..] {
            only.is_choice = false;
            return Ok(Chosen { reductions: enabled, drops_a_branch: !others.is_empty() });
        }
        narrowest = Some(Chosen { reductions: enabled, drops_a_branch: !others.is_empty() });
    }
    Ok(narrowest.unwrap_or(all))
}

/// A local store of the branch's own does not count, since it can be contradicted while the other branches go on.
fn is_contradicted(stores: &mut Stores, Offer { guard, surroundings, .. }: Offer, store: StoreId) -> Decided<bool> {
    if surroundings.choice.is_none_or(|choice| choice.context != surroundings.context) {
        return Ok(false);
    }
    let inside = stores.join(store, surroundings.context)?;
    Ok(stores.join(inside, guard)? == StoreId::FALSE)
}

/// Whether another branch of the reduction's choice could be taken in some store below a [`text::ceiling`].
pub fn has_alternative(engine: &mut Engine, state: StateId, reduction: Reduction, ceiling: StoreId) -> Decided<bool> {
    list(engine, state, reduction.selection)?;
    let offers = &engine.offers.list;
    let choice = offers[reduction.place as usize].surroundings.choice;
    let mut others = offers
        .iter()
        .zip(0..)
        .filter(|&(offer, place)| offer.surroundings.choice == choice && place != reduction.place);
    others.try_any(|(offer, _)| text::may_hold(engine, offer.guard, ceiling))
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
