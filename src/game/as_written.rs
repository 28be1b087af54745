//! Matches calls before they are unfolded. Unfolding would lose that `Gates(a, b, s)` stands against `Table(a, b, s)`.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Differs, Pair};
use crate::constraint::{Decided, StoreId};
use crate::determinate::usage::usage_of;
use crate::program::{Operator, Term, TermId};
use crate::semantics::Engine;
use crate::support::sets::SetId;

/// What is left of two parallel compositions.
pub struct Rest {
    pub processes: [TermId; 2],
    pub has_matched: bool,
}

type Operands = IndexMap<TermId, u32, FxBuildHasher>;

/// Adds to `pairs` each call with the one operand of the other side that has the same names. The calls that are left are
/// unfolded by one level, and so on. An operand that has several copies is left as it is.
pub fn match_calls(
    engine: &mut Engine,
    mut processes: [TermId; 2],
    store: StoreId,
    differs: Differs,
    pairs: &mut Vec<Pair>,
) -> Decided<Rest> {
    let mut has_matched = false;
    loop {
        let mut sides = processes.map(|process| operands(engine, process));
        engine.budget().spend(sides[0].len() + sides[1].len())?;
        let [left, right] = &mut sides;
        for (operand, copies) in left.iter_mut() {
            if right.get(operand) == Some(copies) {
                right.swap_remove(operand);
                *copies = 0;
                has_matched = true;
            }
        }
        for partners in namesakes(engine, &sides)? {
            let pair = partners.map(|operand| engine.state(operand, store));
            if !differs(engine, pair)? {
                pairs.push(pair);
                sides[0][&partners[0]] = 0;
                sides[1][&partners[1]] = 0;
                has_matched = true;
            }
        }
        let mut has_unfolded = false;
        for (process, side) in processes.iter_mut().zip(sides) {
            let mut rest = Vec::new();
            for (operand, copies) in side.into_iter().filter(|&(_, copies)| copies > 0) {
                let body = composition_called(engine, operand)?.filter(|_| copies == 1);
                has_unfolded |= body.is_some();
                rest.push((body.unwrap_or(operand), copies));
            }
            *process = engine.program.terms.compound(Operator::Parallel, &rest, &engine.stores)?;
        }
        if !has_unfolded {
            return Ok(Rest { processes, has_matched });
        }
    }
}

fn operands(engine: &Engine, process: TermId) -> Operands {
    match engine.term(process) {
        Term::Nil => Operands::default(),
        Term::Compound(Operator::Parallel, operands) => operands.iter().collect(),
        Term::Tell(_) | Term::Ask(..) | Term::Compound(Operator::Choice, _) | Term::Exists { .. } | Term::Call(..) => {
            Operands::from_iter([(process, 1)])
        }
    }
}

/// The parallel composition that an operand is a call of, if it is one.
fn composition_called(engine: &mut Engine, operand: TermId) -> Decided<Option<TermId>> {
    let body = engine.unfold_fully(operand)?;
    Ok(matches!(engine.term(body), Term::Compound(Operator::Parallel, _)).then_some(body))
}

/// The operands that are alone on their side with their names, where one of the two is a call.
fn namesakes(engine: &mut Engine, sides: &[Operands; 2]) -> Decided<Vec<[TermId; 2]>> {
    let mut by_names: IndexMap<SetId, [Vec<TermId>; 2], FxBuildHasher> = IndexMap::default();
    for (side, operands) in sides.iter().enumerate() {
        for (&operand, _) in operands.iter().filter(|&(_, &copies)| copies == 1) {
            let usage = usage_of(engine, operand)?;
            by_names.entry(engine.codes.names.union(usage.asked, usage.told)).or_default()[side].push(operand);
        }
    }
    by_names.swap_remove(&SetId::EMPTY);
    let is_call = |operand| matches!(engine.term(operand), Term::Call(..));
    let partners = by_names.values().filter_map(|[left, right]| match (&left[..], &right[..]) {
        (&[left], &[right]) if is_call(left) || is_call(right) => Some([left, right]),
        _ => None,
    });
    Ok(partners.collect())
}
