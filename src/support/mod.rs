//! Tools that know nothing of ccp.

pub mod budget;
pub mod encoding;
pub mod interner;
pub mod machine;
pub mod scc;
pub mod sets;
pub mod signals;
pub mod text;
pub mod union_find;

/// Declares a 32-bit index type.
macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            #[inline]
            pub fn new(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use id;

/// Runs one level of a recursion whose depth the input decides, on a stack that grows as needed.
#[inline]
pub fn deep<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}

/// The cell of a table that is indexed by ids and grows on demand.
#[inline]
pub fn cell<T: Clone + Default>(table: &mut Vec<T>, index: usize) -> &mut T {
    if index >= table.len() {
        grow(table, index + 1);
    }
    &mut table[index]
}

#[inline(never)]
fn grow<T: Clone + Default>(table: &mut Vec<T>, length: usize) {
    table.resize(length, T::default());
}

/// A number that looks random, and is the same on every run and every machine.
pub fn scrambled(place: usize) -> u32 {
    let word = (place as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((word ^ word >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32) as u32
}

/// `any` and `filter` for tests that can be cut off.
pub trait Fallible: Iterator + Sized {
    fn try_any<E>(&mut self, mut test: impl FnMut(Self::Item) -> Result<bool, E>) -> Result<bool, E> {
        self.find_map(|item| test(item).map(|holds| holds.then_some(true)).transpose()).unwrap_or(Ok(false))
    }

    fn try_filter<E>(self, mut test: impl FnMut(&Self::Item) -> Result<bool, E>) -> Result<Vec<Self::Item>, E> {
        self.filter_map(|item| test(&item).map(|holds| holds.then_some(item)).transpose()).collect()
    }
}

impl<I: Iterator> Fallible for I {}
