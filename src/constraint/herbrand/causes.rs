//! The least store in which a guard under local stores is met (LR5).
//!
//! It must hold for every value of the hidden names that the local stores allow. Once those are published, any such store
//! entails the candidate: the guard and both stores together, with the hidden names hidden. What the candidate
//! still lacks is about hidden names that no visible one determines.

use rustc_hash::FxHashMap;

use super::lattice::Lattice;
use super::problem::{ANONYMOUS, Pairs, Problem, Residue, VISIBLE_PART, number, pairs};
use crate::constraint::conjunction::{Builder, Node};
use crate::constraint::formula::Formula;
use crate::constraint::general::exists;
use crate::constraint::heap::{Cell, Rank, Slot};
use crate::constraint::linear::Variable;
use crate::constraint::{Decided, Guard, Name, StoreId, Undecided};

/// From this rank on, no visible name determines a cell.
const UNDETERMINED: Rank = Rank(VISIBLE_PART.0 + 1);

impl Lattice {
    pub fn cause(&mut self, store: StoreId, guard: Guard) -> Decided<StoreId> {
        if let Some(&known) = self.causes.get(&(store, guard)) {
            return Ok(known);
        }
        let cause = self.new_cause(store, guard)?;
        self.causes.insert((store, guard), cause);
        Ok(cause)
    }

    fn new_cause(&mut self, store: StoreId, Guard { wanted, local }: Guard) -> Decided<StoreId> {
        let published = self.rename(local, &|_| None)?;
        let is_published = self.entails(store, published)?;
        if is_published && self.rename(wanted, &|_| None)? == wanted {
            return Ok(wanted);
        }
        let inside = self.join(store, local)?;
        if inside == StoreId::FALSE {
            return Ok(StoreId::TRUE);
        }
        let all = self.join(inside, wanted)?;
        let candidate = if is_published { self.rename(all, &|_| None)? } else { store };
        if self.meets(candidate, Guard { wanted, local })? {
            return Ok(candidate);
        }
        let wanted = if all == StoreId::FALSE { all } else { wanted };
        let cause = self.completed(candidate, Guard { wanted, local }, is_published)?;
        if self.meets(cause, Guard { wanted, local })? { Ok(cause) } else { Err(Undecided::TreeLabels) }
    }

    fn meets(&mut self, store: StoreId, Guard { wanted, local }: Guard) -> Decided<bool> {
        let inside = self.join(store, local)?;
        self.entails(inside, wanted)
    }

    /// The candidate with what it takes for the guard to hold whatever the undetermined names are.
    ///
    /// An unpublished local store is also met by contradicting it. With that there is one least way only if all is arithmetic.
    fn completed(&mut self, candidate: StoreId, guard: Guard, is_published: bool) -> Decided<StoreId> {
        let inside = self.join(candidate, guard.local)?;
        let [visible, inside, wanted] = [candidate, inside, guard.wanted].map(|id| self.get(id).clone());
        let mut result = Problem::new(self.last_number);
        result.assume(&visible.conjunction, VISIBLE_PART)?;
        let mut problem = result.clone();
        let assumed = problem.matched(&inside.conjunction, ANONYMOUS, UNDETERMINED)?.ok_or(Undecided::TreeLabels)?;
        let Some(pattern) = problem.matched(&wanted.conjunction, Rank::PATTERN, Rank::PATTERN)? else {
            // An undetermined tree can be a new symbol.
            return if is_published { Ok(StoreId::FALSE) } else { Err(Undecided::TreeLabels) };
        };
        let mut local_exclusions = assumed.exclusions;
        if !is_published && !self.get(guard.local).conjunction.exclusions.is_empty() {
            return Err(Undecided::TreeLabels);
        }
        local_exclusions.retain(|exclusion| !undetermined_leaves(&mut problem, exclusion).is_empty());
        if local_exclusions
            .iter()
            .any(|exclusion| undetermined_leaves(&mut problem, exclusion).iter().any(|cell| cell.is_number))
        {
            return Err(Undecided::TreeLabels);
        }
        let mut goal = vec![pattern.arithmetic, Formula::Constant(guard.wanted != StoreId::FALSE)];
        for exclusion in &pattern.exclusions {
            let mark = problem.heap.start_trial();
            match problem.residue(exclusion, mark, UNDETERMINED)? {
                Residue::Arithmetic(Formula::Constant(true)) => {}
                _ if is_ruled_out(&mut problem, &local_exclusions)? => {}
                Residue::Arithmetic(formula) => goal.push(formula),
                Residue::Shape(bound) if is_published => {
                    let general = for_every_value(&mut problem, &bound, &mut result)?;
                    result.exclusions.push(general);
                }
                Residue::Shape(_) => return Err(Undecided::TreeLabels),
            }
            problem.heap.undo(mark);
        }
        let failure = Formula::all([assumed.arithmetic, self.failure(&problem, &Formula::all(goal))?]);
        let is_undetermined = |variable: Variable| match variable.name.anonymous_index() {
            Some(slot) => problem.heap.cell(Slot(slot)).rank >= UNDETERMINED,
            None => variable.name.hidden_index().is_some(),
        };
        result.arithmetic.push(exists(&is_undetermined, &failure, &self.budget)?.negated()?);
        self.solve(result)
    }
}

fn undetermined_leaves(problem: &mut Problem, exclusion: &Pairs) -> Vec<Cell> {
    let leaves = problem.heap.leaves(exclusion.iter().flatten().copied());
    leaves
        .into_iter()
        .map(|slot| problem.heap.cell(slot))
        .filter(|cell| (UNDETERMINED..Rank::UNIVERSAL).contains(&cell.rank))
        .collect()
}

/// Whether what a trial has assumed breaks one of the exclusions of the local stores. If that depends on visible names,
/// the guard can be met in several ways, of which none is the least.
fn is_ruled_out(problem: &mut Problem, exclusions: &[Pairs]) -> Decided<bool> {
    let mut depends = false;
    for exclusion in exclusions {
        let mark = problem.heap.start_trial();
        let residue = problem.residue(exclusion, mark, Rank::UNIVERSAL)?;
        let is_free = |(_, old): (Slot, Cell)| old.rank >= UNDETERMINED && !old.is_number;
        let has_a_free_tree = problem.heap.bound_since(mark, Rank::UNIVERSAL).any(is_free);
        problem.heap.undo(mark);
        match residue {
            Residue::Arithmetic(Formula::Constant(holds)) if !holds => return Ok(true),
            Residue::Arithmetic(Formula::Constant(_)) => {}
            Residue::Arithmetic(_) | Residue::Shape(_) => depends |= !has_a_free_tree,
        }
    }
    if depends { Err(Undecided::TreeLabels) } else { Ok(false) }
}

/// The exclusion of a trial, on the heap of `result`, with a universal variable for each undetermined tree.
fn for_every_value(problem: &mut Problem, bound: &[Slot], result: &mut Problem) -> Decided<Pairs> {
    let mut builder = Builder::default();
    let mut copied = FxHashMap::default();
    let mut anonymous = FxHashMap::default();
    let mut has_undetermined_numbers = false;
    let mut name_of = |slot: Slot, cell: Cell| match cell.rank {
        VISIBLE_PART => {
            anonymous.insert(number(Name::anonymous(slot.0)), slot);
            Name::anonymous(slot.0)
        }
        rank if rank < VISIBLE_PART => Name(rank.0),
        _ => {
            has_undetermined_numbers |= cell.is_number;
            Name::universal(slot.0)
        }
    };
    let mut equations = Vec::new();
    for &slot in bound {
        let cell = problem.heap.cell(slot);
        let name = name_of(slot, cell);
        if !name.is_universal() {
            equations
                .push([builder.variable(name), problem.heap.export(slot, &mut builder, &mut copied, &mut name_of)]);
        }
    }
    let conjunction = builder.conjunction;
    // The language cannot say that `x` is no `g(u, u)`, nor that it is no number.
    let occurrences = conjunction.occurrences(equations.iter().map(|equation| equation[1]));
    let is_repeated =
        |(node, count): (&Node, u8)| count > 1 && matches!(node, Node::Variable(name) if name.is_universal());
    if has_undetermined_numbers || conjunction.nodes.iter().zip(occurrences).any(is_repeated) {
        return Err(Undecided::TreeLabels);
    }
    Ok(pairs(&equations, &result.build(&conjunction, VISIBLE_PART, &mut anonymous)))
}
