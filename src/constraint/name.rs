//! The names of tokens and variables.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smol_str::SmolStr;

/// A free name, or a hidden one by its de Bruijn index, so that hidden names need no renaming and meet no rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(pub u32);

impl Name {
    /// The number 0, as one end of a bound.
    pub(super) const ZERO: Name = Name(0);
    const FIRST_HIDDEN: u32 = 1 << 31;
    /// These count as hidden too, far beyond any binder.
    const FIRST_ANONYMOUS: u32 = Self::FIRST_HIDDEN + (1 << 29);
    const FIRST_UNIVERSAL: u32 = Self::FIRST_HIDDEN + (1 << 30);

    /// A variable that a conjunction says exists, as the `_` of `x=[1|_]`.
    pub fn anonymous(index: u32) -> Name {
        Name(Self::FIRST_ANONYMOUS + index)
    }

    /// A variable that stands for anything in an exclusion, as the `_` of `x!=f(_)`.
    pub fn universal(index: u32) -> Name {
        Name(Self::FIRST_UNIVERSAL + index)
    }

    pub fn anonymous_index(self) -> Option<u32> {
        self.0.checked_sub(Self::FIRST_ANONYMOUS).filter(|_| !self.is_universal())
    }

    pub fn is_universal(self) -> bool {
        self.0 >= Self::FIRST_UNIVERSAL
    }

    /// Whether it is a name of the program, visible or hidden.
    pub fn is_free(self) -> bool {
        self.0 < Self::FIRST_ANONYMOUS
    }

    pub fn hidden(index: u32) -> Name {
        Name(Self::FIRST_HIDDEN + index)
    }

    /// How many binders lie between the name and its own, if it is hidden.
    pub fn hidden_index(self) -> Option<u32> {
        self.0.checked_sub(Self::FIRST_HIDDEN)
    }

    /// The same name, seen from under `binders` more binders.
    pub fn under(self, binders: u32) -> Name {
        self.hidden_index().map_or(self, |index| Name::hidden(index + binders))
    }
}

/// The spellings of the free names, and whether the user has written each.
#[derive(Default)]
pub struct Names(IndexMap<SmolStr, bool, FxBuildHasher>);

impl Names {
    pub fn intern(&mut self, spelling: &SmolStr) -> Name {
        Name(self.0.insert_full(spelling.clone(), true).0 as u32 + 1)
    }

    /// The one that was numbered last.
    pub(super) fn last(&self) -> Name {
        Name(self.0.len() as u32)
    }

    pub fn find(&self, spelling: &str) -> Option<Name> {
        self.0.get_index_of(spelling).map(|index| Name(index as u32 + 1))
    }

    pub fn is_written(&self, spelling: &str) -> bool {
        self.0.get(spelling) == Some(&true)
    }

    /// The name with this spelling, which does not come to count as written.
    pub fn spelt(&mut self, spelling: SmolStr) -> Name {
        let entry = self.0.entry(spelling);
        let name = Name(entry.index() as u32 + 1);
        entry.or_insert(false);
        name
    }

    /// A variant of `hint` that the user has not written and that is not `taken`.
    pub fn fresh(&mut self, hint: Name, taken: impl Fn(Name) -> bool) -> Name {
        let mut number = 0;
        loop {
            number += 1;
            let name = self.spelt(self.variant(hint, number));
            if !self.is_written(self.spelling(name)) && !taken(name) {
                return name;
            }
        }
    }

    pub fn variant(&self, hint: Name, number: usize) -> SmolStr {
        smol_str::format_smolstr!("{}_{number}", self.spelling(hint).trim_end_matches('\''))
    }

    pub fn spelling(&self, name: Name) -> &str {
        self.0.get_index((name.0 as usize).wrapping_sub(1)).map_or("?", |(spelling, _)| spelling)
    }
}
