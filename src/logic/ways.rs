//! The way to an ending and what waits there, in words. The determinate steps of a way are taken again to name them.

use super::reduced_graph::Leg;
use crate::constraint::{Decided, Name, StoreId};
use crate::determinate::persistent::is_contradicted;
use crate::determinate::{Machine, Purpose};
use crate::program::print::{self, Around};
use crate::program::{Term, TermId};
use crate::semantics::{Engine, Offer, StateId, is_enabled};
use crate::support::text::listed;
use crate::syntax::notation::Notation;

const LONGEST_BRANCH: usize = 100;

/// A reduction: its `tell(c)` or `ask(c)`, and the store after it.
pub struct NamedStep {
    pub action: String,
    /// What follows the `ask`, if its guard does not say which branch it is.
    pub sequel: Option<String>,
    pub is_choice: bool,
    pub store: StoreId,
}

/// When an `ask` in a choice is named together with what follows it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sequel {
    IfGuardIsShared,
    /// Where no state is shown, `ask(true)` does not say who has moved.
    AlsoAfterTrue,
}

pub fn length(way: &[Leg]) -> usize {
    way.iter().map(|leg| usize::from(leg.reduction.is_some()) + leg.steps as usize).sum()
}

/// All steps up to the first inconsistent store, or with `choices_only` those that discard another.
pub fn steps(
    engine: &mut Engine,
    way: &[Leg],
    choices_only: bool,
    notation: Notation,
    room: usize,
) -> Decided<Vec<NamedStep>> {
    let mut steps = Vec::new();
    for leg in way {
        let mut state = leg.from;
        if let Some(reduction) = leg.reduction.filter(|reduction| reduction.is_choice || !choices_only) {
            engine.find_offers(state)?;
            let offer = engine.offers.list[reduction.place];
            let action = action(engine, Around::Scopes(&engine.offers.hiders(offer)), offer.term, notation, room)?;
            let sequel = sequel(engine, offer, Sequel::IfGuardIsShared, notation)?;
            state = engine.reduce(offer, engine.store(state))?;
            steps.push(NamedStep { action, sequel, is_choice: reduction.is_choice, store: engine.store(state) });
        }
        if choices_only || leg.steps == 0 {
            continue;
        }
        let mut machine = Machine::new(engine, state, Purpose::Run(leg.contradicted))?;
        while machine.steps < leg.steps
            && engine.store(state) != StoreId::FALSE
            && let Some(step) = machine.next_step(engine)?
        {
            let action = action(engine, Around::Names(&step.names), step.prefix, notation, room)?;
            state = machine.store_alone(engine)?;
            steps.push(NamedStep { action, sequel: None, is_choice: false, store: engine.store(state) });
        }
    }
    Ok(steps)
}

/// The `tell` or `ask` of a reduction to a state.
pub fn step(engine: &mut Engine, reduction: [StateId; 2], notation: Notation, room: usize) -> Decided<Option<String>> {
    first_step(engine, reduction, |_| true, Sequel::AlsoAfterTrue, notation, room)
}

/// The same, if it discards other branches.
pub fn choice(
    engine: &mut Engine,
    reduction: [StateId; 2],
    when: Sequel,
    notation: Notation,
    room: usize,
) -> Decided<Option<String>> {
    first_step(engine, reduction, |offer| offer.surroundings.choice.is_some(), when, notation, room)
}

fn first_step(
    engine: &mut Engine,
    [source, target]: [StateId; 2],
    is_wanted: fn(Offer) -> bool,
    when: Sequel,
    notation: Notation,
    room: usize,
) -> Decided<Option<String>> {
    engine.find_offers(source)?;
    for place in 0..engine.offers.list.len() {
        let offer = engine.offers.list[place];
        let store = engine.store(source);
        if is_wanted(offer) && is_enabled(&mut engine.stores, offer, store)? {
            let reached = engine.reduce(offer, store)?;
            if engine.normalised(reached)? == target {
                let action = action(engine, Around::Scopes(&engine.offers.hiders(offer)), offer.term, notation, room)?;
                return Ok(Some(action + &sequel(engine, offer, when, notation)?.unwrap_or_default()));
            }
        }
    }
    Ok(None)
}

/// The arrow and the body of an `ask`.
fn sequel(engine: &Engine, offer: Offer, when: Sequel, notation: Notation) -> Decided<Option<String>> {
    let says_nothing = when == Sequel::AlsoAfterTrue && offer.guard == StoreId::TRUE;
    let is_alike = |other: &&Offer| other.in_one_choice(&offer) && (says_nothing || other.guard == offer.guard);
    if engine.offers.list.iter().filter(is_alike).count() < 2 || !matches!(engine.term(offer.term), Term::Ask(..)) {
        return Ok(None);
    }
    let scopes = engine.offers.hiders(offer);
    let text =
        print::part(&engine.program, &engine.stores, Around::Scopes(&scopes), offer.term, notation, LONGEST_BRANCH)?;
    Ok(text.find(notation.signs().arrow).map(|place| text[place..].to_owned()))
}

fn action(engine: &mut Engine, around: Around, prefix: TermId, notation: Notation, room: usize) -> Decided<String> {
    let Term::Ask(guard, _) = engine.term(prefix) else {
        return print::part(&engine.program, &engine.stores, around, prefix, notation, room);
    };
    // A stream that is read is better shown by its name than by what is in it.
    let hints: Vec<Name>;
    let around = match around {
        Around::Scopes(scopes) if engine.program.terms.is_binding_ask(prefix) => {
            hints = scopes.iter().rev().flat_map(|&exists| engine.program.terms.hints(exists)).copied().collect();
            Around::Names(&hints)
        }
        Around::Scopes(_) | Around::Names(_) => around,
    };
    let head = if engine.program.terms.is_binding_ask(prefix) {
        prefix
    } else {
        engine.program.terms.ask(guard, TermId::NIL, &engine.stores)
    };
    let text = print::part(&engine.program, &engine.stores, around, head, notation, room)?;
    Ok(text.split_once(notation.signs().arrow).map_or(&*text, |(ask, _)| ask).to_owned())
}

/// The asks of a state that has no reduction, each with whether it contradicts the store.
pub fn waiting(engine: &mut Engine, state: StateId, notation: Notation, room: usize) -> Decided<Vec<(String, bool)>> {
    let store = engine.store(state);
    engine.find_offers(state)?;
    let Engine { program, stores, offers, .. } = engine;
    let mut texts = Vec::new();
    for &offer in &offers.list {
        let scopes = offers.hiders(offer);
        let mut text = print::part(program, stores, Around::Scopes(&scopes), offer.term, notation, room)?;
        if let Some((wait, depth)) = offers.wait(offer).filter(|(wait, _)| !wait.factors.is_empty()) {
            text += &format!(
                "  # needs the value of {}",
                listed(&print::names(program, stores, &scopes[..*depth], &wait.factors)?, "or")
            );
        }
        texts.push((text, is_contradicted(stores, offer, store)?));
    }
    Ok(texts)
}
