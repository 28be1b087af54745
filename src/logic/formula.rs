//! Modal formulas, hash-consed so that one with shared parts stays small.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smol_str::SmolStr;

use crate::constraint::{Decided, Name, StoreId, Stores};
use crate::support::text::cut;
use crate::support::{deep, id};
use crate::syntax::ast::{self, Quantifier};
use crate::syntax::notation::{Notation, quoted};
use std::collections::BTreeMap;

id! {
    FormulaId
}

/// What happens before a step: the environment adds a constraint, or picks a label of an imported system.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Stimulus {
    Add(StoreId),
    Label(SmolStr),
    /// Either spelling of the silent step.
    Silent,
    /// Every label of an imported system.
    Any,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    Entails(StoreId),
    Not(FormulaId),
    /// With `All` a conjunction and with `Some` a disjunction, so the empty ones are `true` and `false`.
    Junction(Quantifier, Vec<FormulaId>),
    Modal {
        quantifier: Quantifier,
        many: bool,
        stimulus: Stimulus,
        body: FormulaId,
    },
}

impl Formula {
    pub fn operands(&self) -> &[FormulaId] {
        match self {
            Formula::Entails(_) => &[],
            Formula::Not(body) | Formula::Modal { body, .. } => std::slice::from_ref(body),
            Formula::Junction(_, operands) => operands,
        }
    }
}

impl Stimulus {
    pub fn print(&self, stores: &Stores, notation: Notation) -> Decided<String> {
        match self {
            Stimulus::Add(constraint) => stores.print(*constraint, notation),
            Stimulus::Label(label) => Ok(quoted(label)),
            Stimulus::Silent => Ok("tau".to_owned()),
            Stimulus::Any => Ok("_".to_owned()),
        }
    }
}

#[derive(Default)]
pub struct Formulas {
    formulas: IndexSet<Formula, FxBuildHasher>,
    /// The modal depth of each, and its size as a tree.
    measures: Vec<(u32, u32)>,
}

impl Formulas {
    pub fn get(&self, id: FormulaId) -> &Formula {
        &self.formulas[id.index()]
    }

    pub fn depth(&self, id: FormulaId) -> u32 {
        self.measures[id.index()].0
    }

    pub fn size(&self, id: FormulaId) -> u32 {
        self.measures[id.index()].1
    }

    /// The formula and all that it is made of, each once.
    pub fn parts(&self, id: FormulaId) -> IndexSet<FormulaId, FxBuildHasher> {
        let mut parts = IndexSet::from_iter([id]);
        let mut done = 0;
        while let Some(&part) = parts.get_index(done) {
            parts.extend(self.get(part).operands());
            done += 1;
        }
        parts
    }

    /// Those that it asks about or adds, each once.
    pub fn constraints(&self, id: FormulaId) -> Vec<StoreId> {
        let constraints = self.parts(id).into_iter().filter_map(|part| match *self.get(part) {
            Formula::Entails(constraint) | Formula::Modal { stimulus: Stimulus::Add(constraint), .. } => {
                Some(constraint)
            }
            Formula::Not(_) | Formula::Junction(..) | Formula::Modal { .. } => None,
        });
        let distinct = IndexSet::<StoreId, FxBuildHasher>::from_iter(constraints.filter(|&own| own != StoreId::TRUE));
        distinct.into_iter().collect()
    }

    pub fn add(&mut self, formula: Formula) -> FormulaId {
        if let Formula::Junction(_, operands) = &formula
            && let [only] = operands[..]
        {
            return only;
        }
        let operands = || formula.operands().iter().copied();
        let depth = operands().map(|id| self.depth(id)).max().unwrap_or(0)
            + u32::from(matches!(formula, Formula::Modal { .. }));
        let size = operands().map(|id| self.size(id)).fold(1, u32::saturating_add);
        let (place, new) = self.formulas.insert_full(formula);
        self.measures.extend(new.then_some((depth, size)));
        FormulaId::new(place)
    }

    /// Adds a typed formula, whose last part is the whole.
    pub fn read(&mut self, parts: &[ast::Connective], stores: &mut Stores, imported: bool) -> Decided<FormulaId> {
        let mut ids: Vec<FormulaId> = Vec::new();
        for part in parts {
            let junction = |kind, parts: &[ast::Part]| {
                Formula::Junction(kind, parts.iter().map(|part| ids[part.index()]).collect())
            };
            let formula = match part {
                ast::Connective::Constant(true) => junction(Quantifier::All, &[]),
                ast::Connective::Constant(false) => junction(Quantifier::Some, &[]),
                ast::Connective::And(parts) => junction(Quantifier::All, parts),
                ast::Connective::Or(parts) => junction(Quantifier::Some, parts),
                ast::Connective::Entails(barb, _) => Formula::Entails(stores.read(barb, |name| name)?),
                ast::Connective::Not(body) => Formula::Not(ids[body.index()]),
                ast::Connective::Modal { quantifier, many, stimulus, body, .. } => {
                    let stimulus = match stimulus {
                        _ if imported && stimulus.is_word("tau") => Stimulus::Silent,
                        _ if imported && stimulus.is_word("_") => Stimulus::Any,
                        ast::Stimulus::Add(constraint) => Stimulus::Add(stores.read(constraint, |name| name)?),
                        ast::Stimulus::Label(label) => Stimulus::Label(label.clone()),
                    };
                    Formula::Modal { quantifier: *quantifier, many: *many, stimulus, body: ids[body.index()] }
                }
            };
            ids.push(self.add(formula));
        }
        Ok(ids[ids.len() - 1])
    }

    /// The formula, cut after `room` bytes.
    pub fn print(&self, id: FormulaId, stores: &Stores, notation: Notation, room: usize) -> Decided<String> {
        let mut printer = Printer { formulas: self, stores, notation, room, text: String::new() };
        printer.write(id, false)?;
        Ok(cut(printer.text, room))
    }
}

struct Printer<'a> {
    formulas: &'a Formulas,
    stores: &'a Stores,
    notation: Notation,
    room: usize,
    text: String,
}

impl Printer<'_> {
    fn write(&mut self, id: FormulaId, nested: bool) -> Decided<()> {
        if self.text.len() > self.room {
            return Ok(());
        }
        let formula = self.formulas.get(id);
        let mut link = "";
        let mut end = "";
        match formula {
            Formula::Entails(barb) => self.text += &format!("entails({})", self.constraint(*barb)?),
            Formula::Not(_) => self.text += "not ",
            Formula::Junction(kind, operands) if operands.is_empty() => {
                self.text += if *kind == Quantifier::All { "true" } else { "false" };
            }
            Formula::Junction(kind, _) => {
                link = if *kind == Quantifier::All { " and " } else { " or " };
                if nested {
                    self.text += "(";
                    end = ")";
                }
            }
            Formula::Modal { quantifier, many, stimulus, .. } => {
                let word = if *quantifier == Quantifier::All { "all" } else { "some" };
                let stimulus = match stimulus {
                    Stimulus::Add(added) => self.constraint(*added)?,
                    Stimulus::Label(_) | Stimulus::Silent | Stimulus::Any => {
                        stimulus.print(self.stores, self.notation)?
                    }
                };
                self.text += &format!("{word}{}({stimulus}) ", if *many { "*" } else { "" });
            }
        }
        for (place, &operand) in formula.operands().iter().enumerate() {
            self.text += if place > 0 { link } else { "" };
            deep(|| self.write(operand, true))?;
        }
        self.text += end;
        Ok(())
    }

    /// A name that may be any tree is kept out of arithmetic. Pasted back, `y>=0` would make `y` a number, and so be true.
    fn constraint(&self, constraint: StoreId) -> Decided<String> {
        let Self { stores, notation, .. } = *self;
        let has_arithmetic = |text: String| text.contains(['<', '>', '+', '-', '*', '/', '%']) || text.contains(" or ");
        if !stores.has_trees || constraint.is_nonlinear() || !has_arithmetic(stores.print(constraint, Notation::Ascii)?)
        {
            return stores.print(constraint, notation);
        }
        let mut stand_ins = BTreeMap::<Name, String>::new();
        for name in
            stores.conjunction(constraint)?.all_numbers().filter(|&name| name.is_free() && stores.is_ordinary(name))
        {
            let mut spelling = format!("{}'", stores.names.spelling(name));
            while stores.names.find(&spelling).is_some() || stand_ins.values().any(|other| *other == spelling) {
                spelling.push('\'');
            }
            stand_ins.entry(name).or_insert(spelling);
        }
        let spell = |name| stand_ins.get(&name).map_or(stores.names.spelling(name), String::as_str);
        let mut text = stores.print_with(constraint, notation, &spell)?;
        let signs = notation.signs();
        for (&name, stand_in) in &stand_ins {
            text = format!(
                "{}{stand_in}. ({}={stand_in}{}({text}))",
                signs.exists,
                stores.names.spelling(name),
                signs.join
            );
        }
        Ok(text)
    }
}
