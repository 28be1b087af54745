//! Sets of tokens as sparse bit sets, of which large ones share their parts.
//!
//! A set is a sorted list of words, each a key in its upper half and a value in its lower. At height 0 the key numbers a run
//! of 32 names, and the value says which are present. At a greater height it numbers 16 keys of the height below, and the
//! value is the id of their list. A set has the least height at which its list is short, so equal sets are equal lists.

use std::cmp::Ordering;
use std::iter::zip;

use smallvec::SmallVec;

use crate::constraint::name::Name;
use crate::support::interner::Interner;

const SHIFT: u32 = 4;
pub const SHORT: usize = 1 << SHIFT;

pub type Words = SmallVec<[u64; SHORT + 2]>;

#[derive(Clone, Copy, Default)]
pub struct Tokens<'a> {
    pub height: u32,
    pub words: &'a [u64],
}

#[derive(Default)]
pub struct OwnTokens {
    pub height: u32,
    pub words: Words,
}

/// The lists that greater ones refer to.
#[derive(Default)]
pub struct Parts(Interner<u64>);

fn word(key: u32, value: u32) -> u64 {
    u64::from(key) << 32 | u64::from(value)
}

fn key(word: u64) -> u32 {
    (word >> 32) as u32
}

/// The value for a key. Keys rise by one at least, so it stands no later than it would in a list without gaps.
#[inline]
fn find(words: &[u64], wanted: u32) -> Option<u32> {
    let latest = wanted.checked_sub(key(*words.first()?))? as usize;
    let &word = words[..words.len().min(latest + 1)].iter().rfind(|&&word| key(word) <= wanted)?;
    (key(word) == wanted).then_some(word as u32)
}

impl Tokens<'_> {
    pub fn to_own(self) -> OwnTokens {
        OwnTokens { height: self.height, words: Words::from_slice(self.words) }
    }
}

impl OwnTokens {
    pub fn view(&self) -> Tokens<'_> {
        Tokens { height: self.height, words: &self.words }
    }
}

/// Unites the values of words with equal keys by `both`.
#[inline]
pub fn merge(mut left: &[u64], mut right: &[u64], out: &mut Words, mut both: impl FnMut(u32, u32) -> u32) {
    while let ([a, left_rest @ ..], [b, right_rest @ ..]) = (left, right) {
        let (word, next) = match key(*a).cmp(&key(*b)) {
            Ordering::Less => (*a, (left_rest, right)),
            Ordering::Greater => (*b, (left, right_rest)),
            Ordering::Equal => (word(key(*a), both(*a as u32, *b as u32)), (left_rest, right_rest)),
        };
        out.push(word);
        (left, right) = next;
    }
    left.iter().chain(right).for_each(|&word| out.push(word));
}

impl Parts {
    /// What a value of `set` refers to.
    #[inline]
    fn part(&self, set: Tokens, value: u32) -> Tokens<'_> {
        Tokens { height: set.height - 1, words: self.0.get(value as usize) }
    }

    /// The value for a key of some height, which is not above the set's.
    #[inline]
    fn value<'a>(&'a self, mut set: Tokens<'a>, height: u32, wanted: u32) -> Option<u32> {
        loop {
            let own = wanted >> (SHIFT * (set.height - height));
            let value = find(set.words, own)?;
            if set.height == height {
                return Some(value);
            }
            set = self.part(set, value);
        }
    }

    pub fn contains(&self, set: Tokens, token: Name) -> bool {
        self.value(set, 0, token.0 / 32).is_some_and(|bits| bits >> (token.0 % 32) & 1 == 1)
    }

    #[inline]
    pub fn includes(&self, set: Tokens, subset: Tokens) -> bool {
        if let (&[own], &[word], 0) = (set.words, subset.words, set.height + subset.height) {
            return key(own) == key(word) && word & !own == 0;
        }
        // Sets that have grown from one another mostly start alike.
        let alike = if set.height == subset.height {
            zip(set.words, subset.words).take_while(|(a, b)| a == b).count()
        } else {
            0
        };
        subset.height <= set.height
            && subset.words[alike..].iter().all(|&word| match self.value(set, subset.height, key(word)) {
                Some(bits) if subset.height == 0 => word as u32 & !bits == 0,
                Some(part) => part == word as u32 || self.includes_part(subset, [part, word as u32]),
                None => false,
            })
    }

    #[inline(never)]
    fn includes_part(&self, of: Tokens, [part, subpart]: [u32; 2]) -> bool {
        self.includes(self.part(of, part), self.part(of, subpart))
    }

    /// Visits the tokens of `set` that are not in `without`, in order.
    pub fn difference(&self, set: Tokens, without: Tokens, visit: &mut impl FnMut(Name)) {
        for &word in set.words {
            let other = (without.height >= set.height).then(|| self.value(without, set.height, key(word))).flatten();
            if set.height == 0 {
                let mut bits = word as u32 & !other.unwrap_or(0);
                while bits != 0 {
                    visit(Name(key(word) * 32 + bits.trailing_zeros()));
                    bits &= bits - 1;
                }
            } else if other != Some(word as u32) {
                self.difference(self.part(set, word as u32), without, visit);
            }
        }
    }

    pub fn last(&self, set: Tokens) -> Option<Name> {
        let &word = set.words.last()?;
        if set.height == 0 {
            Some(Name(key(word) * 32 + (word as u32).ilog2()))
        } else {
            self.last(self.part(set, word as u32))
        }
    }

    pub fn set_of(&mut self, tokens: impl IntoIterator<Item = Name>) -> OwnTokens {
        let mut words: Words = tokens.into_iter().map(|token| word(token.0 / 32, 1 << (token.0 % 32))).collect();
        words.sort_unstable();
        words.dedup_by(|next, kept| {
            *kept |= if key(*next) == key(*kept) { *next } else { 0 };
            key(*next) == key(*kept)
        });
        self.raised(OwnTokens { height: 0, words })
    }

    /// At the least height at which its list is short.
    #[inline]
    fn raised(&mut self, mut set: OwnTokens) -> OwnTokens {
        while set.words.len() > SHORT {
            let lists = set.words.chunk_by(|&a, &b| key(a) >> SHIFT == key(b) >> SHIFT);
            let words = lists.map(|list| word(key(list[0]) >> SHIFT, self.0.intern(list) as u32)).collect();
            set = OwnTokens { height: set.height + 1, words };
        }
        set
    }

    pub fn union(&mut self, left: Tokens, right: Tokens) -> OwnTokens {
        let [high, low] = if left.height < right.height { [right, left] } else { [left, right] };
        let words = self.merged(high, low);
        self.raised(OwnTokens { height: high.height, words })
    }

    /// The list of the union, at the height of `high`. Only the parts that `low` touches are made anew.
    fn merged(&mut self, high: Tokens, low: Tokens) -> Words {
        let mut words = Words::new();
        if high.height == low.height {
            merge(high.words, low.words, &mut words, |a, b| {
                if high.height == 0 || a == b {
                    return a | b;
                }
                let other = self.part(low, b).to_own();
                self.extended(high, Some(a), other.view())
            });
            return words;
        }
        let key_above = |word: u64| key(word) >> (SHIFT * (high.height - low.height));
        let mut touched = Words::new();
        for group in low.words.chunk_by(|&a, &b| key_above(a) == key_above(b)) {
            let own = key_above(group[0]);
            let part = self.extended(high, find(high.words, own), Tokens { height: low.height, words: group });
            touched.push(word(own, part));
        }
        merge(high.words, &touched, &mut words, |_, new| new);
        words
    }

    /// A part of `set`, or an empty one, with more tokens.
    fn extended(&mut self, set: Tokens, part: Option<u32>, more: Tokens) -> u32 {
        let own = part.map_or(Words::new(), |part| Words::from_slice(self.0.get(part as usize)));
        let list = self.merged(Tokens { height: set.height - 1, words: &own }, more);
        self.0.intern(&list) as u32
    }
}

#[cfg(test)]
mod tests {
    use std::collections::{BTreeMap, BTreeSet};

    use super::*;

    #[test]
    fn sets_of_every_height_agree_with_ordered_sets() {
        let (mut random, mut parts) = (fastrand::Rng::with_seed(1), Parts::default());
        let (mut met, mut forms) = (Vec::<(OwnTokens, BTreeSet<Name>)>::new(), BTreeMap::new());
        for _ in 0..3000 {
            let (spread, count) =
                ([40, 900, 20_000, u32::MAX][random.usize(..4)], [0, 1, 3, 17, 60][random.usize(..5)]);
            let mut plain: BTreeSet<Name> = (0..count).map(|_| Name(random.u32(..spread))).collect();
            let mut set = parts.set_of(plain.iter().copied());
            for _ in 0..met.len().min(3) {
                let (other, others) = &met[random.usize(..met.len().min(200))];
                for ((a, plain_a), (b, plain_b)) in
                    [((&set, &plain), (other, others)), ((other, others), (&set, &plain))]
                {
                    let mut difference = Vec::new();
                    parts.difference(a.view(), b.view(), &mut |token| difference.push(token));
                    assert!(difference.iter().eq(plain_a.difference(plain_b)));
                    assert_eq!(parts.includes(a.view(), b.view()), plain_a.is_superset(plain_b));
                    assert!(
                        plain_b
                            .iter()
                            .take(5)
                            .all(|&token| parts.contains(a.view(), token) == plain_a.contains(&token))
                    );
                }
                if random.usize(..3) == 0 {
                    (set, plain) = (parts.union(set.view(), other.view()), &plain | others);
                    assert!(parts.includes(set.view(), other.view()));
                }
            }
            let direct = parts.set_of(plain.iter().rev().copied());
            assert_eq!(
                (direct.height, &direct.words, parts.last(set.view())),
                (set.height, &set.words, plain.last().copied())
            );
            assert_eq!(*forms.entry((set.height, set.words.clone())).or_insert(plain.clone()), plain);
            met.push((set, plain));
        }
        assert!([0, 1, 2, 5].iter().all(|height| forms.keys().any(|form| form.0 == *height)));
    }
}
