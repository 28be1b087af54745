//! Processes compiled for determinate steps: closures, as an abstract machine has them.
//!
//! A code is a process whose free hidden names are numbered from 0. With an environment that says what each stands for,
//! one code serves wherever the process occurs. `determinate/` fills this table as it needs.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::constraint::conjunction::Conjunction;
use crate::constraint::formula::Formula;
use crate::constraint::linear::Variable;
use crate::constraint::products::{Factors, Nonlinear};
use crate::constraint::{Name, StoreId};
use crate::program::TermId;
use crate::support::id;
use crate::support::sets::{SetId, Sets};

id! {
    CodeId
}

/// A process as a code, and for each name of the code its de Bruijn index in the process.
#[derive(Clone)]
pub struct Instance {
    pub code: CodeId,
    pub indices: Rc<[u32]>,
}

pub struct Code {
    pub template: TermId,
    /// One for each hidden name. Names that can trade places without changing the process have the same.
    pub roles: Box<[u64]>,
    pub form: Option<Rc<Form>>,
    pub usage: Option<Rc<Usage>>,
}

pub enum Form {
    /// Each with its number of copies. `0` has none, and a call that is no choice has its body.
    Parallel(Vec<(Instance, u32)>),
    Exists(Scope),
    /// A single `tell` or `ask` is a choice of one.
    Choice(Vec<Branch>),
}

/// A guard or a `tell`, taken apart for the machine.
pub struct Constraint {
    pub store: StoreId,
    /// `true` if it is nonlinear.
    pub conjunction: Conjunction,
    pub nonlinear: Option<Rc<Nonlinear>>,
    pub anonymous_count: u32,
    /// Its visible variables, if it has more than arithmetic.
    pub visible: Vec<Name>,
}

impl Constraint {
    /// Visits its free tokens and variables.
    pub fn visit(&self, visit: &mut dyn FnMut(Variable)) {
        self.nonlinear.iter().for_each(|own| own.visit(visit));
        self.conjunction.visit(&mut |variable| {
            if variable.name.is_free() {
                visit(variable)
            }
        });
    }

    /// Its formula, if it has nothing else.
    pub fn as_formula(&self) -> Option<&Formula> {
        (self.nonlinear.is_none() && self.conjunction.is_arithmetic()).then_some(&self.conjunction.arithmetic)
    }
}

pub struct Scope {
    pub hints: Box<[Name]>,
    pub local: Rc<Constraint>,
    /// What the local store says of outer names. The scope can be opened once the store entails that.
    pub published: Rc<Constraint>,
    /// The linear part of the local store, if it has trees in which the binders might be found.
    pub pattern: Option<Rc<Constraint>>,
    pub body: Instance,
}

/// One offer of a choice.
pub struct Branch {
    /// Its `tell` or `ask`.
    pub prefix: TermId,
    /// `None` if it stands under an `exists` of its own, so that only the rules of Table 1 can take it.
    pub guard: Option<Rc<Constraint>>,
    pub told: Rc<Constraint>,
    /// Whether what it leaves is an `exists` that publishes no more than the guard.
    pub binds: bool,
    pub tells: Telling,
    pub next: Instance,
    /// The same for branches that tell the same and leave the same process.
    pub effect: usize,
}

/// How much a constraint can do when it is told. Each kind includes those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Telling {
    #[default]
    Nothing,
    /// It says that some hidden tokens hold.
    HiddenTokens,
    Tokens,
    Anything,
}

/// What a process can ever do with one of its hidden names.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Uses {
    pub as_token: bool,
    pub as_variable: bool,
    pub tells_token: bool,
    /// Whether it can matter to the process that the token holds.
    pub reads_token: bool,
    /// Whether it does more with the variable than wait for its shape, as `ask(xs=[?h|?t])` does with `xs`.
    pub may_bind: bool,
}

/// What a process can ever do, through all of its calls.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Usage {
    pub hidden: Box<[Uses]>,
    /// The visible names in its guards, and those in its `tell`s and local stores.
    pub asked: SetId,
    pub told: SetId,
    pub tells: Telling,
    /// Whether it can lead to itself, and whether to any code that can. `Ones(out)` does only the second, since
    /// the rest of `out` is hidden.
    pub is_recursive: bool,
    pub leads_to_recursion: bool,
}

/// Some codes that share hidden names, each followed by what its names stand for.
pub type GroupKey = SmallVec<[KeyPart; 6]>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum KeyPart {
    /// With its number of copies.
    Member(CodeId, u32),
    Visible(Name),
    Hidden {
        first_use: u32,
        token: Option<bool>,
        value: Option<i64>,
    },
}

#[derive(Default)]
pub struct Codes {
    pub list: Vec<Code>,
    pub instances: FxHashMap<TermId, Instance>,
    /// The other way round: the process that a code is with these names.
    pub processes: FxHashMap<(CodeId, SmallVec<[Name; 4]>), TermId>,
    pub constraints: FxHashMap<StoreId, Rc<Constraint>>,
    /// What nonlinear ones are, once they have factors.
    pub linear: FxHashMap<(StoreId, Factors), Rc<Constraint>>,
    /// The components that a group of codes is in a state.
    pub groups: FxHashMap<GroupKey, Vec<(TermId, u32)>>,
    pub names: Sets,
}

impl std::ops::Index<CodeId> for Codes {
    type Output = Code;

    fn index(&self, code: CodeId) -> &Code {
        &self.list[code.index()]
    }
}
