//! Small jobs on text: order, counting, cutting and suggesting.

use std::cmp::Ordering;

/// Dictionary order in which `a_2` comes before `a_10`.
pub fn natural_order(left: &str, right: &str) -> Ordering {
    let common = left.bytes().zip(right.bytes()).take_while(|(a, b)| a == b).count();
    let digits = |text: &str| text.as_bytes()[common..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let in_number = common > 0 && left.as_bytes()[common - 1].is_ascii_digit();
    match (digits(left), digits(right)) {
        (a, b) if a != b && (in_number || a.min(b) > 0) => a.cmp(&b),
        _ => left.cmp(right),
    }
}

/// `1234567` as `1,234,567`.
pub fn grouped(number: usize) -> String {
    let mut text = number.to_string();
    for place in (1..text.len()).rev().skip(2).step_by(3) {
        text.insert(place, ',');
    }
    text
}

/// `1 state`, `2 states`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// `a, b or c`.
pub fn listed<T: AsRef<str>>(items: &[T], last_link: &str) -> String {
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} {last_link} {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// At most `room` bytes of `text`, and `...` if that is not all.
pub fn cut(mut text: String, room: usize) -> String {
    if text.len() > room {
        text.truncate((0..=room).rev().find(|&end| text.is_char_boundary(end)).unwrap_or(0));
        text.push_str("...");
    }
    text
}

/// A user's text for a message: at most `room` bytes, and nothing that a terminal would obey.
pub fn shown(text: &str, room: usize) -> String {
    cut(text.chars().take(room + 1).map(|c| if c.is_control() { ' ' } else { c }).collect(), room)
}

/// The candidate that `word` is most likely a slip for.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let length = word.chars().count();
    let allowed = (length / 3).max(1).min(length.saturating_sub(1)).min(3);
    candidates
        .into_iter()
        .filter(|candidate| length < 100 && candidate.chars().count().abs_diff(length) <= allowed)
        .map(|candidate| (strsim::osa_distance(&word, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// The conjuncts of a store, or the arguments of a call.
pub fn split_outside_brackets<'a>(text: &'a str, sign: &str) -> Vec<&'a str> {
    let mut pieces = Vec::new();
    let mut start = 0;
    let mut depth = 0;
    for (place, c) in text.char_indices() {
        depth += i32::from(matches!(c, '(' | '[')) - i32::from(matches!(c, ')' | ']'));
        if depth == 0 && place >= start && text[place..].starts_with(sign) {
            pieces.push(&text[start..place]);
            start = place + sign.len();
        }
    }
    pieces.push(&text[start..]);
    pieces
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn natural_order_is_a_total_order_that_reads_numbers() {
        let mut words = vec![String::new()];
        for _ in 0..3 {
            words = words.iter().flat_map(|w| ["", "0", "1", "9", "a", "'"].map(|c| format!("{w}{c}"))).collect();
        }
        words.sort_by(|a, b| natural_order(a, b));
        for (i, a) in words.iter().enumerate() {
            assert!(words[i..].iter().all(|b| natural_order(a, b).is_le()), "{a}");
        }
        assert!(natural_order("a_2", "a_10").is_lt());
        assert!(natural_order("a_19", "a_100").is_lt());
    }

    #[test]
    fn numbers_are_grouped_by_thousands() {
        assert_eq!([0, 999, 1000, 123456, 1234567].map(grouped), ["0", "999", "1,000", "123,456", "1,234,567"]);
    }
}
