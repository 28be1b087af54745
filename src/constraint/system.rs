//! What a constraint system must provide: Definition 1, and the labels of LR2 and LR5.

use smol_str::SmolStr;

use super::conjunction::Conjunction;
use super::formula::Formula;
use super::{Decided, Name, Names};
use crate::support::id;
use crate::syntax::ast;
use crate::syntax::notation::Notation;

id! {
    /// A constraint. Two that mean the same have the same id.
    StoreId
}

impl StoreId {
    pub const TRUE: StoreId = StoreId(0);
    pub const FALSE: StoreId = StoreId(1);
    /// From here on are the constraints with products, which no system sees.
    const FIRST_NONLINEAR: u32 = 1 << 31;

    pub(super) fn nonlinear(index: usize) -> Self {
        StoreId(Self::FIRST_NONLINEAR + index as u32)
    }

    #[inline]
    pub(super) fn nonlinear_index(self) -> Option<usize> {
        self.0.checked_sub(Self::FIRST_NONLINEAR).map(|index| index as usize)
    }

    #[inline]
    pub fn is_nonlinear(self) -> bool {
        self.0 >= Self::FIRST_NONLINEAR
    }
}

/// Where each hidden name goes, by its index. `None` hides it for good.
pub type Image<'a> = &'a dyn Fn(u32) -> Option<Name>;

pub type Spelling<'a, 'b> = &'a dyn Fn(Name) -> &'b str;

/// The guard of an `ask`, and the join of the local stores around it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Guard {
    pub wanted: StoreId,
    pub local: StoreId,
}

/// Visible constraints of which each, joined with a store, meets a guard.
pub struct Causes {
    pub list: Vec<StoreId>,
    /// Whether an environment that adds relations between variables has no other way.
    pub complete: bool,
}

#[derive(Default)]
pub struct Values {
    pub list: Vec<(Name, i64)>,
    /// Whether the store then says nothing else.
    pub are_all: bool,
}

/// What a waiting guard watches for: a name that a store says more of than another does, with its value if it has just one.
pub type Trigger = (Name, Option<i64>);

/// Which kinds of constraint the programs of a command use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Vocabulary {
    pub variables: bool,
    pub relations: bool,
}

/// How much of what the environment can add to enable a move lies above one of the labels that a system lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coverage {
    /// All of it: the labels are all the minimal ones.
    Complete,
    /// All of it as long as the environment, like the programs, has no relations between variables.
    WithoutRelations,
    Incomplete,
}

/// What the environment can add. A weak verdict is sound only if this is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Environment {
    pub labels: Coverage,
    /// Whether, as far as the labels cover it, each thing that it adds is a join of constraints on one name each. It
    /// then cannot tie two independent parts together.
    pub is_local: bool,
}

/// The laws, which `tests.rs` holds every system to.
///
/// [`super::Stores`] answers for `true` and `false` in `entails`, `join` and `print`, and for stores that have no
/// hidden names in `rename`.
pub trait ConstraintSystem {
    fn read(&mut self, constraint: &ast::Constraint, name: &mut dyn FnMut(&SmolStr) -> Name) -> Decided<StoreId>;

    /// The store in plain parts, for working with known values without the system.
    fn conjunction(&self, store: StoreId) -> Decided<Conjunction>;

    /// The store that means a conjunction of such parts, in which names or values may have been put for names.
    fn of_conjunction(&mut self, conjunction: Conjunction) -> Decided<StoreId>;

    /// Whether a variable can be something other than a number.
    fn has_trees(&self) -> bool;

    /// `wanted ⊑ store`.
    fn entails(&self, store: StoreId, wanted: StoreId) -> Decided<bool>;

    /// `left ⊔ right`.
    fn join(&mut self, left: StoreId, right: StoreId) -> Decided<StoreId>;

    /// Renames hidden names one to one, to names that no rule mentions, and quantifies the others away (`∃`).
    fn rename(&mut self, store: StoreId, image: Image) -> Decided<StoreId>;

    /// Visits the names that the store says something of, perhaps several times.
    fn visit_names(&self, store: StoreId, visit: &mut dyn FnMut(Name));

    /// Text that reads back as the same constraint.
    fn print(&self, store: StoreId, notation: Notation, spell: Spelling) -> Decided<String>;

    /// The causes of the least stores above `store` that meet a guard; if `every`, one for each minimal label.
    fn causes(&mut self, store: StoreId, guard: Guard, every: bool, names: &Names) -> Decided<Causes>;

    /// A label to show, which takes `store` to `store ⊔ cause`.
    fn label(&mut self, store: StoreId, cause: StoreId, names: &Names) -> Decided<StoreId>;

    /// A label that does for `store` what `label` does, and for `other` no more than a minimal label would.
    fn weakest_label(&mut self, store: StoreId, label: StoreId, other: StoreId) -> Decided<StoreId>;

    /// What the environment of programs with this vocabulary can add.
    fn environment(&self, vocabulary: Vocabulary) -> Environment;
}

/// What makes a system faster, or its output shorter. The defaults are right for every system.
pub trait Speedups: ConstraintSystem {
    /// Whether a guard that stands under no `exists` has one minimal label in every store.
    fn has_unique_labels(&self) -> bool {
        false
    }

    /// How many binders it takes to bind every hidden name of the store.
    fn binders_needed(&self, store: StoreId) -> u32 {
        let mut needed = 0;
        self.visit_names(store, &mut |name| needed = needed.max(name.hidden_index().map_or(0, |index| index + 1)));
        needed
    }

    /// Constraints whose join is the consistent store, each about as few names as may be.
    fn atoms(&mut self, store: StoreId) -> Decided<Vec<StoreId>> {
        Ok(vec![store])
    }

    /// The other variables that a consistent store leaves just one value, once some are known.
    fn values(&self, _store: StoreId, _known: &dyn Fn(Name) -> Option<i64>) -> Decided<Values> {
        Ok(Values::default())
    }

    /// A typed constraint in plain parts, which need not be solved. It saves making a store that nothing else will use.
    fn read_conjunction(
        &mut self,
        constraint: &ast::Constraint,
        name: &mut dyn FnMut(&SmolStr) -> Name,
    ) -> Decided<Conjunction> {
        match self.read(constraint, name)? {
            StoreId::FALSE => Ok(Formula::Constant(false).into()),
            store => self.conjunction(store),
        }
    }

    /// The value of a variable, if the store gives it one in which every part has a name.
    fn print_value(&self, _store: StoreId, _name: Name, _spell: Spelling) -> Option<String> {
        None
    }

    /// The store without the values of some variables, and without saying that they are numbers.
    fn print_without(&self, store: StoreId, _names: &[Name], notation: Notation, spell: Spelling) -> Decided<String> {
        self.print(store, notation, spell)
    }

    /// A local store without what `known` says already of names other than the first `binders` hidden ones.
    fn without_known(&mut self, local: StoreId, _known: StoreId, _binders: u32) -> Decided<StoreId> {
        Ok(local)
    }

    /// A short constraint that `store` entails and `other` does not. There must be one.
    fn barb_beyond(&mut self, store: StoreId, _other: StoreId, _names: &Names) -> Decided<StoreId> {
        Ok(store)
    }

    /// Adds to `triggers` what a consistent store has beyond `base`, which it entails.
    fn triggers(&self, _base: StoreId, _store: StoreId, triggers: &mut Vec<Trigger>) {
        triggers.push((Name::ZERO, None));
    }

    /// Visits at least one list, unless `base` entails `wanted` or that is `false`. Every consistent store above both has one of the
    /// [triggers](Self::triggers) of each list.
    fn needs(&self, _base: StoreId, _wanted: StoreId, visit: &mut dyn FnMut(&[Trigger])) -> Decided<()> {
        visit(&[(Name::ZERO, None)]);
        Ok(())
    }

    /// The part of a store that a [`super::Barbs`] keeps. A stronger store has a stronger one, and it is its own.
    fn barbs(&mut self, store: StoreId) -> StoreId {
        store
    }

    /// An upper bound of two outlines, for `entails` and `barb_beyond` alone. It may not depend on their order.
    fn unite_barbs(&mut self, left: StoreId, right: StoreId) -> Decided<StoreId> {
        self.join(left, right)
    }
}
