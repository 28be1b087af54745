//! Sets of tokens as sparse bit sets.
//!
//! A word's upper half numbers a run of 32 names, and its lower half says which of them are present. Words are in order.

use crate::constraint::name::Name;

fn word(token: Name) -> u64 {
    u64::from(token.0 / 32) << 32 | 1 << (token.0 % 32)
}

fn run(word: u64) -> u32 {
    (word >> 32) as u32
}

fn find(set: &[u64], word: u64) -> Result<usize, usize> {
    set.binary_search_by_key(&run(word), |&other| run(other))
}

pub fn contains(set: &[u64], token: Name) -> bool {
    let word = word(token);
    find(set, word).is_ok_and(|place| set[place] & word == word)
}

/// Returns whether the token is new.
pub fn insert(set: &mut Vec<u64>, token: Name) -> bool {
    let word = word(token);
    match find(set, word) {
        Ok(place) if set[place] & word == word => return false,
        Ok(place) => set[place] |= word,
        Err(place) => set.insert(place, word),
    }
    true
}

#[inline]
pub fn includes(set: &[u64], subset: &[u64]) -> bool {
    if let [word] = *subset {
        return find(set, word).is_ok_and(|place| set[place] & word == word);
    }
    let mut words = set.iter();
    subset.len() <= set.len()
        && subset.iter().all(|&word| {
            words
                .find(|&&other| run(other) >= run(word))
                .is_some_and(|&other| run(other) == run(word) && other & word == word)
        })
}

#[inline]
pub fn union(mut left: &[u64], mut right: &[u64], out: &mut Vec<u64>) {
    while let ([a, left_rest @ ..], [b, right_rest @ ..]) = (left, right) {
        let (word, next) = match run(*a).cmp(&run(*b)) {
            std::cmp::Ordering::Less => (*a, (left_rest, right)),
            std::cmp::Ordering::Greater => (*b, (left, right_rest)),
            std::cmp::Ordering::Equal => (a | b, (left_rest, right_rest)),
        };
        out.push(word);
        (left, right) = next;
    }
    out.extend_from_slice(if left.is_empty() { right } else { left });
}

/// The tokens of `set` that are not in `without`, in order.
pub fn difference<'a>(set: &'a [u64], without: &'a [u64]) -> impl Iterator<Item = Name> + 'a {
    let mut others = without.iter().copied().peekable();
    set.iter().flat_map(move |&word| {
        while others.next_if(|&other| run(other) < run(word)).is_some() {}
        let mut bits = word as u32 & !others.next_if(|&other| run(other) == run(word)).map_or(0, |other| other as u32);
        std::iter::from_fn(move || {
            let token = (bits != 0).then(|| Name(run(word) * 32 + bits.trailing_zeros()));
            bits &= bits.wrapping_sub(1);
            token
        })
    })
}

pub fn last(set: &[u64]) -> Option<Name> {
    set.last().map(|&word| Name(run(word) * 32 + (word as u32).ilog2()))
}
