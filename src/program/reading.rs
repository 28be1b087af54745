//! What the printer must know to make a process read like the program: how a body uses its binders, and where a guard
//! introduces them.

use smol_str::SmolStr;

use super::Program;
use super::term::{Term, TermId};
use crate::constraint::formula::{Formula, Relation};
use crate::constraint::linear::Variable;
use crate::constraint::{Decided, Name, StoreId, Stores};
use crate::syntax::ast::{INTRODUCED, Sort};
use crate::syntax::lexer::is_name_part;
use crate::syntax::notation::Notation;

#[derive(Clone, Copy, Default)]
pub struct Reading {
    /// Whether it stands where no value can: as a token, or for an implicit parameter.
    pub needs_its_name: bool,
    /// Whether the body shows that it ranges over numbers.
    pub is_plainly_number: bool,
    /// Whether it stands where only a number can.
    pub is_in_arithmetic: bool,
}

/// For each binder of an `exists`, by its index.
pub fn readings(program: &Program, stores: &Stores, binders: u32, body: TermId) -> Decided<Vec<Reading>> {
    let mut readings = vec![Reading::default(); binders as usize];
    let mut pending = vec![(body, 0)];
    while let Some((term, mut depth)) = pending.pop() {
        stores.budget.spend(1)?;
        let mut uses = Vec::new();
        match program.terms.get(term) {
            _ if program.terms.binders_needed(term) <= depth => {}
            Term::Nil => {}
            Term::Tell(told) => in_store(stores, told, &mut uses)?,
            Term::Ask(guard, body) => {
                in_store(stores, guard, &mut uses)?;
                pending.push((body, depth));
            }
            Term::Compound(_, operands) => pending.extend(operands.terms().map(|operand| (operand, depth))),
            Term::Exists { binders, local, body } => {
                depth += binders;
                in_store(stores, local, &mut uses)?;
                pending.push((body, depth));
            }
            Term::Call(id, arguments) => {
                let parameters = &program.procedures.get(id).definition.parameters;
                let sorts = program.procedures.sorts.get(&id);
                for (place, name) in arguments.iter().enumerate() {
                    let parameter = parameters.get(place).map(|word| &word.text);
                    let needs_its_name =
                        parameter.is_none_or(|own| program.procedures.may_be_token(&stores.names, id, own));
                    let is_plainly_number =
                        parameter.zip(sorts).is_some_and(|(own, sorts)| sorts.numbers.contains_key(own));
                    uses.push((
                        name,
                        Reading { needs_its_name, is_plainly_number, is_in_arithmetic: is_plainly_number },
                    ));
                }
            }
        }
        for (name, more) in uses {
            let index = name.hidden_index().and_then(|index| index.checked_sub(depth));
            if let Some(own) = index.and_then(|index| readings.get_mut(index as usize)) {
                own.needs_its_name |= more.needs_its_name;
                own.is_plainly_number |= more.is_plainly_number;
                own.is_in_arithmetic |= more.is_in_arithmetic;
            }
        }
    }
    Ok(readings)
}

fn in_store(stores: &Stores, store: StoreId, uses: &mut Vec<(Name, Reading)>) -> Decided<()> {
    let mut note = |Variable { name, sort }: Variable, is_arithmetic: bool| {
        let is_token = sort == Sort::Token;
        uses.push((
            name,
            Reading {
                needs_its_name: is_token,
                is_plainly_number: is_arithmetic && !is_token,
                is_in_arithmetic: !is_token,
            },
        ));
    };
    if let Some(nonlinear) = stores.nonlinear(store) {
        nonlinear.visit(&mut |variable| note(variable, false));
        return Ok(());
    }
    for conjunct in stores.conjunction(store)?.arithmetic.conjuncts() {
        conjunct.visit(&mut |variable| note(variable, is_inequality(conjunct)));
    }
    Ok(())
}

/// Whether it is written with `<` or its kin. `x<=0` is written `x=0`.
fn is_inequality(conjunct: &Formula) -> bool {
    conjunct.as_atom().is_some_and(|atom| {
        atom.relation == Relation::AtMost && (atom.term.constant != 0 || atom.term.terms.iter().any(|term| term.1 < 0))
    })
}

/// The text of a local store as a guard that introduces these names, if each can be marked where it first stands.
pub fn as_binding_guard(local: &str, names: &[SmolStr], notation: Notation) -> Option<String> {
    let signs = notation.signs();
    let can_introduce = |conjunct: &&str| {
        ![signs.unequal, signs.or, signs.not, signs.implies, signs.exists].iter().any(|sign| conjunct.contains(sign))
    };
    let conjuncts = conjuncts(local, signs.join).filter(|_| !local.contains(signs.or) || local.contains('('))?;
    let (mut first, last): (Vec<&str>, Vec<&str>) = conjuncts.into_iter().partition(can_introduce);
    // A name is best introduced in an equation.
    first.sort_by_key(|conjunct| !conjunct.contains('=') || conjunct.contains(['<', '>']));
    let mut guard = first.join(signs.join);
    for name in names {
        guard.insert(find_name(&guard, name)?, INTRODUCED);
    }
    Some(Vec::from_iter([guard.as_str()].into_iter().chain(last)).join(signs.join))
}

/// `None` if the text has been cut.
fn conjuncts<'a>(text: &'a str, sign: &str) -> Option<Vec<&'a str>> {
    let mut conjuncts = Vec::new();
    let mut start = 0;
    let mut depth = 0;
    for (place, character) in text.char_indices() {
        depth += i32::from(character == '(') - i32::from(character == ')');
        if depth == 0 && text[place..].starts_with(sign) {
            conjuncts.push(&text[start..place]);
            start = place + sign.len();
        }
    }
    conjuncts.push(&text[start..]);
    (depth == 0).then_some(conjuncts)
}

/// Where a name first stands as a variable, and not as a symbol or a structure.
fn find_name(text: &str, name: &str) -> Option<usize> {
    let is_part = |character: char| is_name_part(character) || character == '\'';
    text.match_indices(name).map(|(place, _)| place).find(|&place| {
        !text[..place].ends_with(is_part)
            && !text[place + name.len()..].starts_with(|next| is_part(next) || next == '(')
    })
}
