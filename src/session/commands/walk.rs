//! `explore`, `go`, `go back` and `add`. A walk is kept as its actions, and replayed on remembered moves.

use crate::constraint::StoreId;
use crate::semantics::{Engine, Move, MoveSet, StateId};
use crate::session::Request;
use crate::session::Session;
use crate::session::error::{Cause, Failure, Outcome};
use crate::session::report::{self, Body, Choice, Excerpt, Stride};
use crate::session::script::Context;
use crate::support::budget::Halt;
use crate::support::text::cut;
use crate::syntax::ast::{Configuration, Constraint, Equivalence, Query};

#[derive(Clone)]
pub enum Action {
    Go(usize),
    Add(Constraint),
}

#[derive(Clone)]
pub struct Walk {
    request: Request,
    actions: Vec<Action>,
}

impl Session {
    pub fn explore(&mut self, configuration: Configuration) -> Outcome<Body> {
        let query = Query { configurations: vec![configuration], equivalence: Equivalence::Saturated };
        self.show_walk(Walk { request: self.request(query), actions: Vec::new() })
    }

    /// Undoes the last `undone` actions, and takes `action`.
    pub fn walk_on(&mut self, undone: usize, action: Option<Action>, context: &mut Context) -> Outcome<Body> {
        let none = Cause::NothingInProgress("nothing is being explored; start with `explore C`");
        let mut walk = self.workspace.walk.clone().ok_or(none)?;
        self.check_fresh(&walk.request, "the walk began", "explore")?;
        if undone > walk.actions.len() {
            context.warn("this is where the walk began".to_owned(), context.span);
        }
        walk.actions.truncate(walk.actions.len().saturating_sub(undone));
        walk.actions.extend(action);
        self.show_walk(walk).map_err(Failure::at_command)
    }

    fn show_walk(&mut self, walk: Walk) -> Outcome<Body> {
        let (mut state, mut features) = self.configuration(&walk.request.query.configurations[0], "explore")?;
        let (wording, refusal, engine) = (self.wording(), self.stop(Halt::InfiniteLabels).reason, self.engine());
        let mut path = Vec::new();
        for action in &walk.actions {
            let (label, next) = match action {
                Action::Go(number) => {
                    let (moves, _) = numbered_moves(engine, state)?;
                    let step = moves
                        .get(number.wrapping_sub(1))
                        .ok_or(Cause::NoSuchMove { number: *number, moves: moves.len() })?;
                    (engine.label(state, step.cause)?, step.target)
                }
                Action::Add(constraint) => {
                    features.relations |= constraint.has_relations();
                    engine.assume_relations(features.relations);
                    let added = engine.constraint(constraint);
                    (added, engine.adding(state, added))
                }
            };
            path.push((std::mem::replace(&mut state, next), label, matches!(action, Action::Add(_))));
        }
        let (moves, whole) = numbered_moves(engine, state)?;
        let labels = moves
            .iter()
            .take(wording.rows)
            .map(|step| engine.label(state, step.cause))
            .collect::<Result<Vec<_>, _>>()?;

        let constraint = |store| cut(engine.stores.print(store, wording.notation), wording.room);
        let process = |state| engine.print_process(engine.process(state), wording.notation, wording.room);
        let choices = moves.iter().zip(labels).zip(1..).map(|((step, label), number)| Choice {
            number,
            label: constraint(label),
            process: process(step.target),
            store: constraint(engine.store(step.target)),
            reduction: label == StoreId::TRUE,
        });
        let strides = path[path.len().saturating_sub(wording.rows)..].iter().map(|&(from, label, added)| Stride {
            from: engine.print_state(from, wording.notation, wording.room),
            label: constraint(label),
            added,
        });
        let report = report::Walk {
            process: process(state),
            store: constraint(engine.store(state)),
            move_count: moves.len(),
            path: (wording.rows > 0).then(|| Excerpt { items: strides.collect(), total: path.len() }),
            moves: (wording.rows > 0).then(|| choices.collect()),
            reductions_only: (!whole).then_some(refusal),
        };
        self.workspace.walk = Some(walk);
        Ok(Body::Walk(report))
    }
}

/// The moves in the order of their numbers, and whether they are all. Where labels are not finite, the reductions.
fn numbered_moves(engine: &mut Engine, state: StateId) -> Result<(Vec<Move>, bool), Halt> {
    let mut moves = Vec::new();
    let whole = match engine.moves(state, MoveSet::Labelled, &mut moves) {
        Err(Halt::InfiniteLabels) => engine.moves(state, MoveSet::Reductions, &mut moves).map(|()| false)?,
        result => result.map(|()| true)?,
    };
    engine.order_moves(state, &mut moves)?;
    Ok((moves, whole))
}
