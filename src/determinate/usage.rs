//! What a process can ever do with its names: a least fixpoint over all the codes that it leads to.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::compile::{self, positive_token, telling};
use crate::constraint::conjunction::{Node, NodeId};
use crate::constraint::{Decided, Name, StoreId, Undecided};
use crate::program::{Operator, Term, TermId};
use crate::semantics::Engine;
use crate::semantics::code::{CodeId, Constraint, Instance, Usage, Uses};
use crate::support::scc::{self, Digraph};
use crate::support::sets::SetId;
use crate::syntax::ast::Sort;

#[inline]
pub fn usage(engine: &mut Engine, code: CodeId) -> Decided<Rc<Usage>> {
    loop {
        match &engine.codes[code].usage {
            Some(known) => return Ok(known.clone()),
            None => scc::components(&mut Analysis { engine }, code)?,
        }
    }
}

pub fn usage_of(engine: &mut Engine, process: TermId) -> Decided<Rc<Usage>> {
    let code = compile::instance(engine, process)?.code;
    usage(engine, code)
}

/// The visible names that a process can ever ask about or tell, each in order.
#[derive(Default, PartialEq, Eq)]
pub struct Footprint {
    pub asked: Vec<Name>,
    pub told: Vec<Name>,
}

impl Footprint {
    pub fn has(&self, name: Name) -> bool {
        self.asked.binary_search(&name).is_ok() || self.told.binary_search(&name).is_ok()
    }

    pub fn names(&self) -> impl Iterator<Item = Name> {
        self.asked.iter().chain(&self.told).copied()
    }
}

/// The operators at the top of a state are new in each state, so only its components are looked up.
pub fn footprint(engine: &mut Engine, process: TermId) -> Decided<Footprint> {
    let mut footprint = Footprint::default();
    let mut pending = vec![process];
    let mut met = FxHashSet::default();
    while let Some(term) = pending.pop() {
        match engine.term(term) {
            _ if !met.insert(term) => {}
            Term::Compound(Operator::Parallel, components) => pending.extend(components.terms()),
            Term::Exists { local, body, .. } => {
                engine.stores.visit_names(local, &mut |name| {
                    footprint.told.extend(name.hidden_index().is_none().then_some(name))
                });
                pending.push(body);
            }
            Term::Nil | Term::Tell(_) | Term::Ask(..) | Term::Compound(Operator::Choice, _) | Term::Call(..) => {
                let usage = usage_of(engine, term)?;
                engine.codes.names.visit(usage.asked, &mut |name| footprint.asked.push(Name(name)));
                engine.codes.names.visit(usage.told, &mut |name| footprint.told.push(Name(name)));
            }
        }
    }
    for names in [&mut footprint.asked, &mut footprint.told] {
        engine.budget().spend(1 + names.len() / 2)?;
        names.sort_unstable();
        names.dedup();
    }
    Ok(footprint)
}

/// The outermost operator of a code.
#[derive(Default)]
struct Head {
    guard: StoreId,
    told: StoreId,

    /// How many names it binds, in its constraints and in its operands.
    binders: u32,
    operands: Vec<Instance>,
}

struct Analysis<'a> {
    engine: &'a mut Engine,
}

impl Analysis<'_> {
    fn head(&mut self, code: CodeId) -> Decided<Head> {
        let template = self.engine.codes[code].template;
        let (mut head, operands) = match self.engine.term(template) {
            Term::Nil => (Head::default(), Vec::new()),
            Term::Tell(told) => (Head { told, ..Head::default() }, Vec::new()),
            Term::Ask(guard, body) => match self.engine.term(body) {
                Term::Exists { binders, local, body } if self.engine.program.terms.is_binding_ask(template) => {
                    let guard = self.engine.stores.under(guard, binders)?;
                    (Head { guard, told: local, binders, ..Head::default() }, vec![body])
                }
                Term::Nil
                | Term::Tell(_)
                | Term::Ask(..)
                | Term::Compound(..)
                | Term::Exists { .. }
                | Term::Call(..) => (Head { guard, ..Head::default() }, vec![body]),
            },
            Term::Compound(_, operands) => (Head::default(), operands.terms().collect()),
            Term::Exists { binders, local, body } => (Head { told: local, binders, ..Head::default() }, vec![body]),
            Term::Call(..) => (Head::default(), vec![self.engine.unfold(template)?]),
        };
        for operand in operands {
            head.operands.push(compile::instance(self.engine, operand)?);
        }
        Ok(head)
    }

    /// What the operator does by itself.
    fn own_usage(&mut self, code: CodeId, head: &Head) -> Decided<Usage> {
        let guard = compile::constraint(self.engine, head.guard)?;
        let told = compile::constraint(self.engine, head.told)?;
        let hidden = vec![Uses::default(); self.engine.codes[code].roles.len()].into();
        let mut usage = Usage { hidden, tells: telling(&told), ..Usage::default() };
        let sets = &mut self.engine.codes.names;
        // A guard waits for these, so it cannot bind them. Its local store may give any other name to the body, as `g=?k` does.
        let awaited = awaited_names(&guard);
        for (constraint, is_told) in [(guard, false), (told, true)] {
            let mut mentions = Vec::new();
            match constraint.as_formula() {
                Some(formula) => formula.conjuncts().iter().for_each(|conjunct| {
                    let only_tells = is_told && positive_token(conjunct).is_some();
                    conjunct.visit(&mut |variable| mentions.push((variable, only_tells)));
                }),
                None => constraint.visit(&mut |variable| mentions.push((variable, false))),
            }

            for (variable, only_tells) in mentions {
                match variable.name.hidden_index() {
                    None => {
                        let set = if is_told { &mut usage.told } else { &mut usage.asked };
                        let single = sets.single(variable.name.0, SetId::EMPTY);
                        *set = sets.union(*set, single);
                    }
                    Some(index) if index < head.binders => {}
                    Some(index) => {
                        let as_token = variable.sort == Sort::Token;
                        let uses = Uses {
                            as_token,
                            as_variable: !as_token,
                            tells_token: as_token && is_told,
                            reads_token: as_token && !only_tells,
                            may_bind: !as_token && !awaited.contains(&variable.name),
                        };
                        add(&mut usage.hidden[(index - head.binders) as usize], uses);
                    }
                }
            }
        }
        Ok(usage)
    }

    fn include(&mut self, usage: &mut Usage, operand: &Usage, indices: &[u32], binders: u32) {
        let sets = &mut self.engine.codes.names;
        usage.asked = sets.union(usage.asked, operand.asked);
        usage.told = sets.union(usage.told, operand.told);
        usage.tells = usage.tells.max(operand.tells);
        usage.leads_to_recursion |= operand.leads_to_recursion;
        for (index, &uses) in indices.iter().zip(&operand.hidden) {
            if let Some(index) = index.checked_sub(binders) {
                add(&mut usage.hidden[index as usize], uses);
            }
        }
    }
}

fn add(uses: &mut Uses, more: Uses) {
    uses.as_token |= more.as_token;
    uses.as_variable |= more.as_variable;
    uses.tells_token |= more.tells_token;
    uses.reads_token |= more.reads_token;
    uses.may_bind |= more.may_bind;
}

/// The variables that a guard needs to be structures. In a solved form they occur nowhere else.
pub fn awaited_names(guard: &Constraint) -> Vec<Name> {
    let conjunction = &guard.conjunction;
    let is_structure = |value: NodeId| matches!(conjunction.nodes[value.index()], Node::Structure(..));
    conjunction.values().filter(|&(_, value)| is_structure(value)).map(|(name, _)| name).collect()
}

impl Digraph for Analysis<'_> {
    type Node = CodeId;
    type Error = Undecided;

    fn is_finished(&self, code: CodeId) -> bool {
        self.engine.codes[code].usage.is_some()
    }

    fn successors(&mut self, code: CodeId, out: &mut Vec<CodeId>) -> Decided<()> {
        out.extend(self.head(code)?.operands.iter().map(|operand| operand.code));
        Ok(self.engine.budget().spend(4)?)
    }

    fn finish(&mut self, group: &[CodeId], is_recursive: bool) -> Decided<()> {
        let mut usages = IndexMap::<CodeId, Usage, FxBuildHasher>::default();
        let mut heads = Vec::new();
        // Operands tend to come later, and starting with them saves rounds.
        for &code in group.iter().rev() {
            let head = self.head(code)?;
            usages
                .insert(code, Usage { is_recursive, leads_to_recursion: is_recursive, ..self.own_usage(code, &head)? });
            heads.push(head);
        }
        loop {
            let mut has_grown = false;
            for (place, head) in heads.iter().enumerate() {
                let mut usage = usages[place].clone();
                for Instance { code, indices } in &head.operands {
                    self.engine.budget().spend(1 + indices.len())?;
                    let finished = self.engine.codes[*code].usage.clone();
                    self.include(
                        &mut usage,
                        finished.as_deref().unwrap_or_else(|| &usages[code]),
                        indices,
                        head.binders,
                    );
                }
                has_grown |= usage != usages[place];
                usages[place] = usage;
            }
            if !has_grown || !is_recursive {
                break;
            }
        }
        for (code, usage) in usages {
            self.engine.codes.list[code.index()].usage = Some(Rc::new(usage));
        }
        Ok(())
    }
}
