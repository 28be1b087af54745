//! `explore`, `go` and `add`. A walk is kept as its actions, and replayed on remembered moves.

use std::collections::VecDeque;
use std::rc::Rc;

use crate::constraint::{Constraints, Decided, StoreId, Undecided};
use crate::evidence::Wording;
use crate::graph::Node;
use crate::graph::imported::Reachable;
use crate::logic::ways;
use crate::program::Features;
use crate::semantics::{Engine, Move, MoveSet, StateId, ordered_moves};
use crate::session::context::Context;
use crate::session::error::{Cause, Failure, Outcome};
use crate::session::report::{self, Body, Choice, Excerpt, Stride};
use crate::session::resolve::Subject;
use crate::session::workspace::{Action, Walk};
use crate::support::scrambled;
use crate::support::text::cut;
use crate::syntax::ast::{Equivalence, Query};
use crate::syntax::notation::Notation;
use crate::syntax::parser;

/// A path that has a longer one shows its steps in place of its states.
const LONGEST_PROCESS: usize = 100;
/// The work that may go into naming one step.
const PATIENCE: u64 = 200_000;

#[derive(Clone)]
enum Spot {
    Configuration(StateId, Features),
    Imported(Rc<Reachable>, Node),
}

/// A move, with what its label is worked out from.
struct Exit {
    label: Label,
    target: Spot,
    is_fair: bool,
}

enum Label {
    Cause(StateId, StoreId),
    Added(StoreId),
    Text(String),
}

pub fn explore(context: &mut Context, query: &Rc<Query>) -> Outcome<Body> {
    follow(context, query, Vec::new()).map(Body::Walk)
}

/// Starts a walk with the moves of these numbers.
pub fn follow(context: &mut Context, query: &Rc<Query>, numbers: Vec<usize>) -> Outcome<report::Walk> {
    let request = context.workspace.request(query);
    let actions = numbers.into_iter().map(Action::Go).collect();
    show_walk(context, Walk { request, constraints: context.constraints, actions }, 0)
}

/// Undoes the last `undone` actions, takes `action`, and then `random` moves.
pub fn walk_on(context: &mut Context, undone: usize, action: Option<Action>, random: usize) -> Outcome<Body> {
    let none = Cause::NothingInProgress("nothing is being explored; start with `explore C` or `play C ~ D`");
    let mut walk = context.workspace.walk.clone().ok_or(none)?;
    context.check_fresh(&walk.request, "the walk began", "explore")?;
    if undone > walk.actions.len() {
        context.warn("this is where the walk began".to_owned(), context.span);
    }
    walk.actions.truncate(walk.actions.len().saturating_sub(undone));
    walk.actions.extend(action);
    show_walk(context, walk, random).map(Body::Walk).map_err(Failure::at_command)
}

/// Whether the environment can bring the move about without making the store inconsistent.
pub fn is_fair(engine: &Engine, state: StateId, step: &Move) -> bool {
    step.enabling != StoreId::FALSE || engine.store(state) == StoreId::FALSE
}

/// A walk that was found without the environment can do without the labels where they have no end.
fn listed_moves(engine: &mut Engine, state: StateId, alone: bool) -> Decided<Vec<Move>> {
    match ordered_moves(engine, state, MoveSet::Labelled) {
        Err(Undecided::Factor(_) | Undecided::TreeLabels) if alone => ordered_moves(engine, state, MoveSet::Reductions),
        moves => moves,
    }
}

/// The number of the first fair move from one state to another.
pub fn number_of(engine: &mut Engine, from: StateId, to: StateId, alone: bool) -> Decided<usize> {
    let moves = listed_moves(engine, from, alone)?;
    Ok(1 + moves.iter().take_while(|step| step.target != to || !is_fair(engine, from, step)).count())
}

fn show_walk(context: &mut Context, mut walk: Walk, random: usize) -> Outcome<report::Walk> {
    context.constraints = walk.constraints;
    let mut spot = match context.subject(&walk.request.query.configurations, Equivalence::Saturated)? {
        Subject::Configurations(states, features) => Spot::Configuration(states[0], features),
        Subject::Imported(starts) => {
            let system = Rc::new(Reachable::new(&starts, context.budget)?);
            Spot::Imported(system.clone(), system.roots[0])
        }
    };
    let wording = context.wording();
    let alone = walk.request.query.alone;
    let length = walk.actions.len().saturating_add(random);
    let mut taken = VecDeque::new();
    for place in 0..length {
        if place == walk.actions.len() {
            context.budget.count_states(place)?;
            let fair = Vec::from_iter((1..).zip(spot.exits(context, alone)?).filter(|(_, exit)| exit.is_fair));
            let Some(pick) = (scrambled(place) as usize).checked_rem(fair.len()) else {
                context.warn(
                    "the walk ends here: no move is left, unless the environment adds a contradiction".to_owned(),
                    context.span,
                );
                break;
            };
            walk.actions.push(Action::Go(fair[pick].0));
        }
        let (label, next) = spot.take(context, &walk.actions[place], alone)?;
        taken.push_back((std::mem::replace(&mut spot, next), label, context.constraints));
        if taken.len() > wording.rows {
            taken.pop_front();
        }
    }
    let exits = spot.exits(context, alone)?;
    let mut strides = Vec::new();
    let mut choices = Vec::new();
    let last = context.constraints;
    let mut sources = Vec::new();
    for (from, _, constraints) in &taken {
        context.constraints = *constraints;
        sources.push(from.describe(context.engine()?, wording)?);
    }
    let is_abridged = wording.rows != usize::MAX && sources.iter().any(|(process, _)| process.len() > LONGEST_PROCESS);
    for (place, ((from, label, constraints), (process, store))) in taken.iter().zip(sources).enumerate() {
        context.constraints = *constraints;
        let engine = context.engine()?;
        let added = matches!(label, Label::Added(_));
        let (to, system) = taken.get(place + 1).map_or((&spot, last), |(next, _, system)| (next, *system));
        let step = if is_abridged && system == *constraints { label.step(engine, to, wording)? } else { None };
        let from = if let Spot::Imported(..) = from { process } else { wording.notation.pair(&process, &store) };
        strides.push(Stride { from, label: label.print(engine, wording)?, added, step });
    }
    context.constraints = last;
    let engine = context.engine()?;
    let imported = matches!(spot, Spot::Imported(..));
    let is_listed = |exit: &Exit| exit.is_fair || wording.rows == usize::MAX;
    let left_out = exits.iter().filter(|exit| !is_listed(exit)).count();
    for (exit, number) in exits.iter().zip(1..).filter(|(exit, _)| is_listed(exit)).take(wording.rows) {
        let label = exit.label.print(engine, wording)?;
        let (process, store) = exit.target.describe(engine, wording)?;
        choices.push(Choice { number, reduction: !imported && label == "true", label, process, store });
    }
    let (process, store) = spot.describe(engine, wording)?;
    let path = Excerpt { items: strides, total: walk.actions.len() };
    let (path, moves) = (wording.rows > 0).then_some((path, choices)).unzip();
    context.workspace.walk = Some(walk);
    context.workspace.game = None;
    Ok(report::Walk { process, store, move_count: exits.len(), path, moves, left_out, imported })
}

impl Label {
    /// The `tell` or `ask` of the move, if that is found in a moment.
    fn step(&self, engine: &mut Engine, to: &Spot, wording: Wording) -> Decided<Option<String>> {
        let (&Label::Cause(state, cause), &Spot::Configuration(target, _)) = (self, to) else { return Ok(None) };
        let label = engine.label(state, cause)?;
        let enabled = engine.adding(state, label)?;
        let name = |engine| ways::step(engine, [enabled, target], wording.notation, LONGEST_PROCESS);
        Ok(Rc::clone(engine.budget()).turn(PATIENCE, || name(engine))?.flatten())
    }

    fn print(&self, engine: &mut Engine, wording: Wording) -> Decided<String> {
        let label = match *self {
            Label::Cause(state, cause) => engine.label(state, cause)?,
            Label::Added(added) => added,
            Label::Text(ref text) => return Ok(cut(text.clone(), wording.room)),
        };
        Ok(cut(engine.stores.print(label, wording.notation)?, wording.room))
    }
}

impl Spot {
    fn describe(&self, engine: &Engine, Wording { notation, room, .. }: Wording) -> Decided<(String, String)> {
        Ok(match self {
            &Spot::Configuration(state, _) => (
                engine.print_process(engine.process(state), notation, room)?,
                cut(engine.stores.print(engine.store(state), notation)?, room),
            ),
            Spot::Imported(system, node) => (system.name(*node), "true".to_owned()),
        })
    }

    fn take(&mut self, context: &mut Context, action: &Action, alone: bool) -> Outcome<(Label, Spot)> {
        let constraint = match action {
            &Action::Go(number) => {
                let exits = self.exits(context, alone)?;
                let none = Cause::NoSuchMove { number, moves: exits.len() };
                let exit = exits.into_iter().nth(number.wrapping_sub(1)).ok_or(none)?;
                return Ok((exit.label, exit.target));
            }
            Action::Add(constraint) => constraint,
        };
        self.go_on_in(context, Constraints::of(constraint))?;
        let Spot::Configuration(state, mut features) = *self else {
            return Err(Cause::NeedsConfiguration("`add`".to_owned()).into());
        };
        let engine = context.engine()?;
        features.relations |= constraint.has_relations();
        engine.moves.expect_relations(features.relations);
        let added = engine.constraint(constraint)?;
        Ok((Label::Added(added), Spot::Configuration(engine.adding(state, added)?, features)))
    }

    /// Goes on in a system at least as great as this. The moves so far keep the numbers that they had when they were taken.
    fn go_on_in(&mut self, context: &mut Context, system: Constraints) -> Outcome<()> {
        if let Spot::Configuration(state, _) = self
            && system > context.constraints
        {
            let text = context.engine()?.print_state(*state, Notation::Ascii, usize::MAX)?;
            context.constraints = system;
            *state = context.configuration(&parser::configuration(&text)?, "explore")?.0;
        }
        Ok(())
    }

    /// In the order of their numbers.
    fn exits(&mut self, context: &mut Context, alone: bool) -> Outcome<Vec<Exit>> {
        let (state, features) = match self {
            &mut Spot::Configuration(state, features) => (state, features),
            Spot::Imported(system, node) => {
                let exits = system.lts.edges(*node).map(|edge| Exit {
                    label: Label::Text(system.labels[edge.label.index()].clone()),
                    target: Spot::Imported(system.clone(), edge.target),
                    is_fair: true,
                });
                context.budget.spend(1 + exits.len())?;
                return Ok(exits.collect());
            }
        };
        let engine = context.engine()?;
        let exit = |engine: &Engine, step: &Move| Exit {
            label: Label::Cause(state, step.cause),
            target: Spot::Configuration(step.target, features),
            is_fair: is_fair(engine, state, step),
        };
        match listed_moves(engine, state, alone) {
            Err(Undecided::InfiniteLabels) => {
                self.go_on_in(context, context.constraints.richer().ok_or(Undecided::InfiniteLabels)?)?;
                self.exits(context, alone)
            }
            moves => Ok(moves?.iter().map(|step| exit(engine, step)).collect()),
        }
    }
}
