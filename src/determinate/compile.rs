//! From processes to codes, and back.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::roles::Roles;
use crate::constraint::conjunction::Conjunction;
use crate::constraint::formula::Formula;
use crate::constraint::linear::Variable;
use crate::constraint::products::{Factors, Nonlinear};
use crate::constraint::{Decided, Name, StoreId, Stores};
use crate::program::{Operator, Term, TermId, binders};
use crate::semantics::Engine;
use crate::semantics::code::{Branch, Code, CodeId, Constraint, Form, Instance, Scope, Telling};
use crate::syntax::ast::Sort;

pub fn instance(engine: &mut Engine, term: TermId) -> Decided<Instance> {
    if let Some(known) = engine.codes.instances.get(&term) {
        return Ok(known.clone());
    }
    let (indices, roles): (Vec<u32>, Vec<u64>) = free_names(engine, term)?.into_iter().unzip();
    let template = renumbered(engine, term, &indices)?;
    let codes = &mut engine.codes;
    let code = codes.instances.entry(template).or_insert_with(|| {
        codes.list.push(Code { template, roles: roles.into(), form: None, usage: None });
        Instance { code: CodeId::new(codes.list.len() - 1), indices: (0..indices.len() as u32).collect() }
    });
    // The template may be known as an instance of a code that numbers its names otherwise.
    let instance =
        Instance { code: code.code, indices: code.indices.iter().map(|&place| indices[place as usize]).collect() };
    codes.instances.insert(term, instance.clone());
    Ok(instance)
}

/// The index and the role of each hidden name. A choice has them in the order of their roles, so that it has one code
/// however they were numbered. Those of a call are as they come.
fn free_names(engine: &Engine, term: TermId) -> Decided<Vec<(u32, u64)>> {
    if matches!(engine.term(term), Term::Tell(_) | Term::Ask(..) | Term::Compound(Operator::Choice, _)) {
        let mut names = Vec::from_iter(Roles::of(engine, term)?.names);
        names.sort_unstable_by_key(|&(index, role)| (role, index));
        return Ok(names);
    }
    let terms = &engine.program.terms;
    let mut free = IndexSet::<u32, FxBuildHasher>::default();
    binders::visit_names(
        terms,
        &engine.stores,
        term,
        &|part, depth| terms.binders_needed(part) > depth,
        &mut |name, depth| {
            free.extend(name.hidden_index().and_then(|index| index.checked_sub(depth)));
        },
    );
    if !matches!(engine.term(term), Term::Call(..)) {
        free.sort_unstable();
    }
    Ok(free.into_iter().zip(0..).collect())
}

/// The term with each of these hidden names numbered by its place among them.
fn renumbered(engine: &mut Engine, term: TermId, indices: &[u32]) -> Decided<TermId> {
    engine.budget().spend(1 + indices.len())?;
    if indices.iter().copied().eq(0..indices.len() as u32) {
        return Ok(term);
    }
    let places = IndexSet::<u32, FxBuildHasher>::from_iter(indices.iter().copied());
    let image = |index: u32| Some(Name::hidden(places.get_index_of(&index)? as u32));
    binders::rename(&mut engine.program.terms, &mut engine.stores, term, &image)
}

/// The process that a code is with these names.
pub fn process(engine: &mut Engine, code: CodeId, names: &[Name]) -> Decided<TermId> {
    let template = engine.codes[code].template;
    if names.is_empty() {
        return Ok(template);
    }
    let key = (code, names.into());
    if let Some(&known) = engine.codes.processes.get(&key) {
        return Ok(known);
    }
    let indices: IndexSet<u32, FxBuildHasher> = names.iter().filter_map(|name| name.hidden_index()).collect();
    let Engine { program, stores, codes, .. } = engine;
    let term = if indices.len() == names.len() {
        let term = binders::rename(&mut program.terms, stores, template, &|index| Some(names[index as usize]))?;
        codes.instances.entry(term).or_insert_with(|| Instance { code, indices: indices.into_iter().collect() });
        term
    } else {
        let image = |name: Name| name.hidden_index().map_or(name, |index| names[index as usize]);
        binders::substitute(&mut program.terms, stores, template, false, &image)?
    };
    codes.processes.insert(key, term);
    Ok(term)
}

pub fn constraint(engine: &mut Engine, store: StoreId) -> Decided<Rc<Constraint>> {
    if let Some(known) = engine.codes.constraints.get(&store) {
        return Ok(known.clone());
    }
    let constraint = Rc::new(new_constraint(&engine.stores, store)?);
    engine.codes.constraints.insert(store, constraint.clone());
    Ok(constraint)
}

pub fn new_constraint(stores: &Stores, store: StoreId) -> Decided<Constraint> {
    let nonlinear = stores.nonlinear(store).cloned();
    let conjunction = if nonlinear.is_some() { Conjunction::default() } else { stores.conjunction(store)? };
    Ok(Constraint { nonlinear, ..of_conjunction(store, conjunction) })
}

/// What a nonlinear constraint is with these factors.
pub fn linear(engine: &mut Engine, store: StoreId, nonlinear: &Nonlinear, factors: Factors) -> Decided<Rc<Constraint>> {
    let key = (store, factors);
    if let Some(known) = engine.codes.linear.get(&key) {
        return Ok(known.clone());
    }
    let linear = Rc::new(of_conjunction(store, engine.stores.linear_conjunction(nonlinear, &key.1)?));
    engine.codes.linear.insert(key, linear.clone());
    Ok(linear)
}

fn of_conjunction(store: StoreId, conjunction: Conjunction) -> Constraint {
    let mut visible = Vec::new();
    let mut anonymous_count = 0;
    if !conjunction.is_arithmetic() || store.is_nonlinear() {
        conjunction.visit(&mut |Variable { name, .. }| visible.extend(name.hidden_index().is_none().then_some(name)));
        anonymous_count = conjunction.anonymous_count();
    }
    Constraint { store, conjunction, nonlinear: None, anonymous_count, visible }
}

/// The token, if the formula says no more than that it holds.
pub fn positive_token(formula: &Formula) -> Option<Name> {
    let [(unknown, ..0)] = &formula.as_atom()?.term.terms[..] else { return None };
    let Variable { name, sort } = unknown.variable()?;
    (sort == Sort::Token).then_some(name)
}

pub fn telling(told: &Constraint) -> Telling {
    let Some(told) = told.as_formula() else { return Telling::Anything };
    let kind = |conjunct| match positive_token(conjunct) {
        Some(token) if token.hidden_index().is_some() => Telling::HiddenTokens,
        Some(_) => Telling::Tokens,
        None => Telling::Anything,
    };
    told.conjuncts().iter().map(kind).max().unwrap_or_default()
}

#[inline]
pub fn form(engine: &mut Engine, code: CodeId) -> Decided<Rc<Form>> {
    if let Some(known) = &engine.codes[code].form {
        return Ok(known.clone());
    }
    let form = Rc::new(new_form(engine, engine.codes[code].template)?);
    engine.codes.list[code.index()].form = Some(form.clone());
    Ok(form)
}

fn new_form(engine: &mut Engine, template: TermId) -> Decided<Form> {
    let body = engine.unfold_fully(template)?;
    Ok(match engine.term(body) {
        // A call stays folded for as long as it waits.
        Term::Tell(_) | Term::Ask(..) | Term::Compound(Operator::Choice, _) => Form::Choice(branches(engine, body)?),
        Term::Nil => Form::Parallel(Vec::new()),
        Term::Compound(Operator::Parallel, operands) => {
            let operands = Vec::from_iter(operands.iter());
            let parts = operands.into_iter().map(|(operand, copies)| Ok((instance(engine, operand)?, copies)));
            Form::Parallel(parts.collect::<Decided<_>>()?)
        }
        Term::Exists { binders, local, body: inner } => {
            let published = engine.stores.rename(local, &|index| index.checked_sub(binders).map(Name::hidden))?;
            let linear = engine.stores.linear_part(local)?;
            let pattern = Some(constraint(engine, linear)?).filter(|own| !own.conjunction.equations.is_empty());
            Form::Exists(Scope {
                pattern,
                hints: engine.program.terms.hints(body).into(),
                local: constraint(engine, local)?,
                published: constraint(engine, published)?,
                body: instance(engine, inner)?,
            })
        }
        Term::Call(..) => unreachable!("it has been unfolded"),
    })
}

fn branches(engine: &mut Engine, choice: TermId) -> Decided<Vec<Branch>> {
    engine.offers.find(&mut engine.program, &mut engine.stores, choice, None)?;
    let mut effects = IndexSet::<(StoreId, TermId), FxBuildHasher>::default();
    let mut branches = Vec::new();
    for offer in engine.offers.list.clone() {
        let (told, next) = engine.offers.fire(&mut engine.program.terms, &mut engine.stores, offer)?;
        let guard = (!offer.surroundings.hidden).then(|| constraint(engine, offer.guard)).transpose()?;
        let effect = effects.insert_full((told, next)).0;
        let told = constraint(engine, told)?;
        branches.push(Branch {
            prefix: offer.term,
            binds: engine.program.terms.is_binding_ask(offer.term)
                && matches!(engine.term(offer.term), Term::Ask(_, body) if body == next),
            guard,
            tells: telling(&told),
            told,
            next: instance(engine, next)?,
            effect,
        });
    }
    Ok(branches)
}
