//! Constraints with products of variables. No system can hold one, so it is kept as it was typed until the store gives a
//! factor of each product, or the divisor, a value.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use smol_str::{SmolStr, format_smolstr};

use super::conjunction::Conjunction;
use super::formula::Formula;
use super::linear::Variable;
use super::system::Spelling;
use super::{Decided, Image, Name, StoreId, Stores, Undecided};
use crate::support::deep;
use crate::syntax::ast::{Constraint, Factor, MAX_SUM, Multiplication, Product, Sum};
use crate::syntax::notation::Notation;
use crate::syntax::print::as_typed;
use crate::syntax::token::Comparison;

/// Where hidden names are needed for a moment: beyond any binder.
const FIRST_SPARE_INDEX: u32 = 1 << 28;

#[derive(PartialEq, Eq, Hash)]
pub struct Nonlinear {
    /// Its free names are spelt `#0`, `#1` and so on.
    constraint: Constraint,
    pub names: Vec<Name>,
    products: Vec<Product>,
}

/// For each product, an operand that has a value, and that value.
pub type Factors = SmallVec<[(usize, i64); 2]>;

#[derive(Default)]
pub(super) struct Products {
    list: IndexSet<Rc<Nonlinear>, FxBuildHasher>,
    linear: FxHashMap<(StoreId, Factors), StoreId>,
}

/// What a step waits for.
#[derive(Clone)]
pub struct Wait {
    /// The variables in the operands of a product that is not linear yet.
    pub factors: Vec<Name>,
    /// A visible name through which the environment might give one of them a value.
    pub supplier: Option<Name>,
}

fn place_of(spelling: &str) -> Option<usize> {
    match spelling.as_bytes() {
        [b'#', digit @ b'0'..=b'9'] => Some(usize::from(digit - b'0')),
        _ => spelling.strip_prefix('#')?.parse().ok(),
    }
}

fn spelling_of(place: usize) -> SmolStr {
    format_smolstr!("#{place}")
}

fn linear_conjuncts(constraint: &Constraint) -> Constraint {
    Constraint::And(constraint.conjuncts().iter().filter(|conjunct| conjunct.products().is_empty()).cloned().collect())
}

/// The value of a term whose variables all have one.
fn evaluate(term: &Sum, variable: &mut dyn FnMut(&SmolStr) -> Option<i64>) -> Option<i64> {
    term.summands.iter().try_fold(term.constant, |sum, (coefficient, factor)| {
        let mut value_of = |term| deep(|| evaluate(term, variable));
        let value = match factor {
            Factor::Remainder(term, modulus) => value_of(term)?.checked_rem_euclid(*modulus)?,
            Factor::Quotient(term, divisor) => value_of(term)?.checked_div_euclid(*divisor)?,
            Factor::Product(product) => {
                let [left, right] = [value_of(&product.operands[0])?, value_of(&product.operands[1])?];
                // A divisor of 0 makes the whole constraint false, whatever this gives.
                match product.kind {
                    Multiplication::Times => left.saturating_mul(right),
                    Multiplication::Quotient => {
                        left.saturating_mul(right.signum()).checked_div_euclid(right.saturating_abs()).unwrap_or(0)
                    }
                    Multiplication::Remainder => left.checked_rem_euclid(right).unwrap_or(0),
                }
            }
            Factor::Variable(name) => variable(name)?,
        };
        Some(sum.saturating_add(value.saturating_mul(*coefficient)))
    })
}

fn scaled(mut term: Sum, factor: i64) -> Option<Sum> {
    for number in term.summands.iter_mut().map(|(coefficient, _)| coefficient).chain([&mut term.constant]) {
        *number = number.checked_mul(factor)?;
    }
    Some(term)
}

/// The operand that makes a product linear. Of two factors it is the smaller, which comes again more often.
fn factor_of(product: &Product, value: &mut dyn FnMut(&Sum) -> Option<i64>) -> Option<(usize, i64)> {
    let first = usize::from(product.kind != Multiplication::Times);
    (first..2)
        .filter_map(|side| Some((side, value(&product.operands[side])?)))
        .min_by_key(|&(_, own)| own.unsigned_abs())
}

impl Nonlinear {
    /// `None` unless these values of its variables make it linear.
    #[inline]
    pub fn factors(&self, value: &mut dyn FnMut(Name) -> Option<i64>) -> Option<Factors> {
        let mut variable = |spelling: &SmolStr| value(self.names[place_of(spelling)?]);
        self.products.iter().map(|product| factor_of(product, &mut |term| evaluate(term, &mut variable))).collect()
    }

    pub fn visit(&self, visit: &mut dyn FnMut(Variable)) {
        for (spelling, sort) in self.constraint.names() {
            place_of(spelling).into_iter().for_each(|place| visit(Variable { name: self.names[place], sort }));
        }
    }

    pub(super) fn print(&self, notation: Notation, spell: Spelling) -> String {
        let spelt = |own: &SmolStr| place_of(own).map_or(own.clone(), |place| spell(self.names[place]).into());
        as_typed(&self.constraint.renamed(&spelt), notation)
    }

    /// `None` if a number grows too large.
    fn linear_term(&self, term: &Sum, factors: &Factors) -> Option<Sum> {
        let mut sum = Sum::number(term.constant);
        for (coefficient, factor) in &term.summands {
            let linear = |term| deep(|| self.linear_term(term, factors));
            let (own, scale) = match factor {
                Factor::Variable(_) => (Sum::of(factor.clone()), 1),
                Factor::Remainder(term, modulus) => (Sum::of(Factor::Remainder(linear(term)?, *modulus)), 1),
                Factor::Quotient(term, divisor) => (Sum::of(Factor::Quotient(linear(term)?, *divisor)), 1),
                Factor::Product(product) => {
                    let (side, value) = factors[self.products.iter().position(|own| own == &**product)?];
                    let other = linear(&product.operands[1 - side])?;
                    match product.kind {
                        _ if value.unsigned_abs() > MAX_SUM as u64 => return None,
                        Multiplication::Times => (other, value),
                        Multiplication::Quotient => {
                            (Sum::of(Factor::Quotient(scaled(other, value.signum())?, value.abs())), 1)
                        }
                        Multiplication::Remainder => (Sum::of(Factor::Remainder(other, value.abs())), 1),
                    }
                }
            };
            let own = scaled(own, coefficient.checked_mul(scale)?)?;
            sum.constant = sum.constant.checked_add(own.constant)?;
            sum.summands.extend(own.summands);
        }
        Some(sum)
    }
}

impl Stores {
    #[inline]
    pub fn nonlinear(&self, store: StoreId) -> Option<&Rc<Nonlinear>> {
        self.products.list.get_index(store.nonlinear_index()?)
    }

    /// Whether any constraint so far has had a product.
    #[inline]
    pub fn has_products(&self) -> bool {
        !self.products.list.is_empty()
    }

    pub(super) fn read_nonlinear(&mut self, constraint: &Constraint, bind: impl Fn(Name) -> Name) -> StoreId {
        let free = IndexSet::<&SmolStr, FxBuildHasher>::from_iter(constraint.names().into_iter().map(|(name, _)| name));
        let names = free.iter().map(|spelling| bind(self.names.intern(spelling))).collect();
        self.keep(constraint.renamed(&|name| free.get_index_of(name).map_or(name.clone(), spelling_of)), names)
    }

    fn keep(&mut self, constraint: Constraint, names: Vec<Name>) -> StoreId {
        let products = constraint.products().into_iter().cloned().collect();
        StoreId::nonlinear(self.products.list.insert_full(Rc::new(Nonlinear { constraint, names, products })).0)
    }

    pub(super) fn substitute_nonlinear(&mut self, own: &Nonlinear, image: &dyn Fn(Name) -> Name) -> StoreId {
        self.keep(own.constraint.clone(), own.names.iter().map(|&name| image(name)).collect())
    }

    /// A name that is hidden for good goes under an `exists` in the text.
    pub(super) fn rename_nonlinear(&mut self, own: &Nonlinear, image: Image) -> StoreId {
        let mut names = Vec::new();
        let mut bound = Vec::new();
        let mut spellings = Vec::new();
        for (place, &name) in own.names.iter().enumerate() {
            match name.hidden_index().map_or(Some(name), image) {
                Some(name) => {
                    spellings.push(spelling_of(names.len()));
                    names.push(name);
                }
                None => {
                    spellings.push(format_smolstr!("v{}_{place}'", own.names.len()));
                    bound.push(spellings[place].clone());
                }
            }
        }
        let body = own.constraint.renamed(&|name| place_of(name).map_or(name, |place| &spellings[place]).clone());
        self.keep(if bound.is_empty() { body } else { Constraint::Exists(Box::new((bound, body))) }, names)
    }

    /// What a nonlinear constraint is, given those factors.
    pub fn linear_conjunction(&mut self, own: &Nonlinear, factors: &Factors) -> Decided<Conjunction> {
        let is_undefined = |(product, &(_, value)): (&Product, _)| product.kind != Multiplication::Times && value == 0;
        if own.products.iter().zip(factors).any(is_undefined) {
            return Ok(Formula::Constant(false).into());
        }
        let mut is_too_large = false;
        let mut term = |term: &Sum| {
            let linear = own.linear_term(term, factors);
            is_too_large |= linear.is_none();
            linear.unwrap_or_default()
        };
        let constraint = own.constraint.rewritten(&mut term, &SmolStr::clone);
        if is_too_large {
            return Err(Undecided::LargeNumber);
        }
        self.system.read_conjunction(&constraint, &mut |spelling| own.names[place_of(spelling).unwrap_or_default()])
    }

    /// Its conjuncts that have no product.
    pub fn linear_part(&mut self, constraint: StoreId) -> Decided<StoreId> {
        let Some(own) = self.nonlinear(constraint).cloned() else { return Ok(constraint) };
        self.system
            .read(&linear_conjuncts(&own.constraint), &mut |spelling| own.names[place_of(spelling).unwrap_or_default()])
    }

    /// What a constraint is in a store. A guard and a local store hold only together with their own linear conjuncts,
    /// so with `is_assumed` those may give the values too.
    pub fn resolve(&mut self, constraint: StoreId, store: StoreId, is_assumed: bool) -> Decided<Result<StoreId, Wait>> {
        let Some(own) = self.nonlinear(constraint).cloned() else { return Ok(Ok(constraint)) };
        if store == StoreId::FALSE {
            return Ok(Ok(StoreId::TRUE));
        }
        let mut spare = IndexSet::<SmolStr, FxBuildHasher>::default();
        let mut name = |spelling: &SmolStr| match place_of(spelling) {
            Some(place) => own.names[place],
            None => Name::hidden(FIRST_SPARE_INDEX + spare.insert_full(spelling.clone()).0 as u32),
        };
        let mut known = store;
        if is_assumed {
            let body = if let Constraint::Exists(hiding) = &own.constraint { &hiding.1 } else { &own.constraint };
            let assumed = self.system.read(&linear_conjuncts(body), &mut name)?;
            known = self.join(store, assumed)?;
        }
        if known == StoreId::FALSE {
            return Ok(Ok(StoreId::FALSE));
        }
        let mut factors = Factors::new();
        for product in &own.products {
            let values = [
                self.value_of(&product.operands[0], known, &mut name)?,
                self.value_of(&product.operands[1], known, &mut name)?,
            ];
            match factor_of(product, &mut |term| values[usize::from(*term == product.operands[1])]) {
                Some(factor) => factors.push(factor),
                None => return self.wait(&own, product, known, &mut name).map(Err),
            }
        }
        let key = (constraint, factors);
        if let Some(&known) = self.products.linear.get(&key) {
            return Ok(Ok(known));
        }
        let linear = self.linear_conjunction(&own, &key.1).and_then(|linear| self.of_conjunction(linear))?;
        self.products.linear.insert(key, linear);
        Ok(Ok(linear))
    }

    fn value_of(&mut self, term: &Sum, store: StoreId, name: &mut dyn FnMut(&SmolStr) -> Name) -> Decided<Option<i64>> {
        let values = FxHashMap::from_iter(self.values(store, &|_| None)?.list);
        let value = evaluate(term, &mut |spelling| values.get(&name(spelling)).copied());
        let equal_to = |other| Constraint::Compare(Box::new((term.clone(), Comparison::Equal, other)));
        if value.is_some() || term.as_variable().is_some() || !equal_to(Sum::default()).products().is_empty() {
            return Ok(value);
        }
        // A sum can have a value though its variables have none.
        let result = SmolStr::new("#value");
        let definition = self.system.read(&equal_to(Sum::variable(result.clone())), name)?;
        let defined = self.join(store, definition)?;
        let values = FxHashMap::from_iter(self.values(defined, &|_| None)?.list);
        let Some(&value) = values.get(&name(&result)) else { return Ok(None) };
        let claim = self.system.read(&equal_to(Sum::number(value)), name)?;
        Ok(self.entails(store, claim)?.then_some(value))
    }

    fn wait(
        &mut self,
        own: &Nonlinear,
        product: &Product,
        store: StoreId,
        name: &mut dyn FnMut(&SmolStr) -> Name,
    ) -> Decided<Wait> {
        let mut mentions = SmallVec::new();
        let first = usize::from(product.kind != Multiplication::Times);
        product.operands[first..].iter().for_each(|operand| operand.collect(&mut mentions));
        let mut linked =
            IndexSet::<Name, FxBuildHasher>::from_iter(mentions.iter().map(|(spelling, _)| name(spelling)));
        let values = FxHashMap::from_iter(self.values(store, &|_| None)?.list);
        linked.retain(|name| !values.contains_key(name));
        let factors = linked.iter().copied().filter(|name| own.names.contains(name)).collect();
        let mut groups = Vec::new();
        for atom in self.atoms(store)? {
            groups.push(self.names_of(atom));
        }
        while let Some(place) = groups.iter().position(|group| group.iter().any(|name| linked.contains(name))) {
            self.budget.spend(groups.len())?;
            linked.extend(groups.swap_remove(place));
        }
        Ok(Wait { factors, supplier: linked.into_iter().find(|name| name.hidden_index().is_none()) })
    }
}
