//! Reads Aldebaran files: a header `des (initial, transitions, states)`, then one `(source, label, target)` a line.

use std::io;
use std::mem::discriminant;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use thiserror::Error;
use unicode_normalization::UnicodeNormalization;

use super::hiding;
use super::imported::{Imported, Transitions};
use super::lts::Label;
use crate::support::budget::Halt;
use crate::support::encoding::{self, Decoded};
use crate::support::text::{closest, count, grouped, shown};

#[derive(Debug, Error, PartialEq)]
pub enum AutFault {
    #[error("expected the header `des (initial state, transitions, states)`")]
    Header,
    #[error("expected a transition such as `(0, \"a\", 1)`")]
    Transition,
    #[error("the quotes around this label do not match")]
    Quote,
    #[error("this is a probability distribution over states, and probabilistic systems are not read")]
    Probabilistic,
    #[error("this number is too large: states and transitions go up to {}", grouped(u32::MAX as usize))]
    TooLarge,
    #[error("the header declares {}, but the file has {}; it may be cut off", count(*.declared as usize, "transition"), grouped(*.found as usize))]
    TooFew { declared: u64, found: u64 },
}

/// What is odd about a file that can be read all the same.
#[derive(Debug, Error)]
pub enum Oddity {
    #[error("the header declares {}, but the file has {}; all are read", count(*.declared as usize, .noun), grouped(*.found as usize))]
    Miscounted { noun: &'static str, declared: u64, found: u64 },
    #[error("{}", encoding::guessed(.0))]
    Guessed(String),
    #[error("the labels `{0}` and `{1}` are different here, though mCRL2 takes them for one multi-action")]
    Reordered(String, String),
    #[error("there is no label `{0}` to hide{guess}", guess = .1.as_ref().map_or(String::new(), |guess| format!("; did you mean `{guess}`?")))]
    NothingToHide(String, Option<String>),
}

/// A line of the file, counted from 1.
#[derive(Clone, Debug, Default)]
pub struct Line {
    pub number: usize,
    pub text: String,
}

#[derive(Debug)]
pub enum AutError {
    Io(io::Error),
    Halt(Halt),
    Malformed(AutFault, Line),
}

#[derive(Default)]
struct Header {
    initial: u32,
    transitions: u64,
    states: u64,
    line: Line,
}

#[derive(Default)]
pub(super) struct Reader {
    header: Option<Header>,
    line: usize,
    transitions: Transitions,
    labels: IndexSet<String, FxBuildHasher>,
    /// Labels as they are written between their commas, which spares most lines all trimming and decoding.
    spellings: FxHashMap<Box<[u8]>, Label>,
    /// Each multi-action with its parts in order, and the first label that spells it.
    multi_actions: FxHashMap<Vec<String>, String>,
    last_state: u32,
    /// The first of each kind.
    oddities: Vec<(Oddity, Line)>,
}

impl From<io::Error> for AutError {
    fn from(error: io::Error) -> Self {
        AutError::Io(error)
    }
}

impl Reader {
    /// For a part of a file whose header another has read.
    pub fn after_header() -> Self {
        Self { header: Some(Header::default()), ..Self::default() }
    }

    /// Takes over what another has read of the rest of the file, unless any of that could call for a word.
    pub fn append(&mut self, rest: Reader) -> bool {
        let is_plain = self.header.is_some()
            && rest.oddities.is_empty()
            && rest.labels.iter().all(|label| !label.contains('|') || self.labels.contains(label))
            && self.transitions.len() + rest.transitions.len() < u32::MAX as usize;
        if is_plain {
            let labels: Vec<Label> =
                rest.labels.into_iter().map(|label| Label::new(self.labels.insert_full(label).0)).collect();
            self.transitions.append(rest.transitions, &labels);
            self.last_state = self.last_state.max(rest.last_state);
        }
        is_plain
    }

    pub fn read_lines(&mut self, mut bytes: &[u8]) -> Result<(), AutError> {
        let mut last: Option<(&[u8], Label)> = None;
        while !bytes.is_empty() {
            if let Some((source, spelling, target, rest)) = usual_line(bytes)
                && let Some(label) = last
                    .filter(|last| last.0.iter().eq(spelling))
                    .map(|last| last.1)
                    .or_else(|| self.spellings.get(spelling).copied())
                && self.push(source, label, target).is_ok()
            {
                self.line += 1;
                bytes = rest;
                last = Some((spelling, label));
                continue;
            }
            let (line, rest) = bytes.split_at(memchr::memchr2(b'\n', b'\r', bytes).unwrap_or(bytes.len()));
            self.read_line(line)?;
            bytes = rest.strip_prefix(b"\r\n").unwrap_or(rest.get(1..).unwrap_or_default());
        }
        Ok(())
    }

    #[inline]
    fn read_line(&mut self, text: &[u8]) -> Result<(), AutError> {
        self.line += 1;
        self.read_entry(text, text).or_else(|fault| {
            // Only now is it worth looking for non-breaking spaces and the end mark of DOS.
            let plain = decode(text).text.replace(|c: char| c.is_whitespace() || c == '\u{1a}', " ");
            self.read_entry(plain.as_bytes(), text).map_err(|_| {
                AutError::Malformed(
                    if has_distribution(&plain) { AutFault::Probabilistic } else { fault },
                    self.line(text),
                )
            })
        })
    }

    fn line(&self, text: &[u8]) -> Line {
        Line { number: self.line, text: decode(text).text }
    }

    /// `text` is the line `written`, perhaps with plainer spaces.
    #[inline]
    fn read_entry(&mut self, text: &[u8], written: &[u8]) -> Result<(), AutFault> {
        let text = text.trim_ascii();
        if text.is_empty() {
            return Ok(());
        }
        if self.header.is_none() {
            return self.read_header(text);
        }
        let (source, label, target) = triple(text).ok_or(AutFault::Transition)?;

        let label = match self.spellings.get(label) {
            Some(&label) => label,
            None => self.new_spelling(label, written)?,
        };
        self.push(source, label, target)
    }

    #[inline(always)]
    fn push(&mut self, source: u64, label: Label, target: u64) -> Result<(), AutFault> {
        let source = state(source)?;
        let target = state(target)?;
        if self.transitions.len() == u32::MAX as usize {
            return Err(AutFault::TooLarge);
        }
        self.last_state = self.last_state.max(source).max(target);
        self.transitions.push(source, label, target);
        Ok(())
    }

    fn read_header(&mut self, text: &[u8]) -> Result<(), AutFault> {
        let rest =
            text.split_at_checked(3).filter(|(word, _)| word.eq_ignore_ascii_case(b"des")).ok_or(AutFault::Header)?.1;
        let (initial, middle, states) = triple(rest.trim_ascii()).ok_or(AutFault::Header)?;
        let Some((transitions, [])) = leading_number(middle.trim_ascii()) else { return Err(AutFault::Header) };
        if transitions > u64::from(u32::MAX) || states == u64::MAX {
            return Err(AutFault::TooLarge);
        }
        self.header = Some(Header { initial: state(initial)?, transitions, states, line: self.line(text) });
        Ok(())
    }

    fn new_spelling(&mut self, spelling: &[u8], line: &[u8]) -> Result<Label, AutFault> {
        let text = decode(spelling).text;
        let text = text.trim();
        let quoted = |(open, close)| text.strip_prefix(open)?.strip_suffix(close);
        let label = match [('"', '"'), ('“', '”')].into_iter().find_map(quoted) {
            Some(label) => label,
            None if text.is_empty() => return Err(AutFault::Transition),
            None if text.starts_with('"') || text.ends_with('"') => return Err(AutFault::Quote),
            None => text,
        };
        let label: String = label.nfc().collect();
        if !label.is_ascii() && std::str::from_utf8(line).is_err() {
            self.notice(Oddity::Guessed(shown(&label, 60)), line);
        }
        if label.contains('|') {
            let mut actions: Vec<String> = hiding::actions(&label).map(str::to_owned).collect();
            actions.sort();
            let first = self.multi_actions.entry(actions).or_insert_with(|| label.clone());
            if *first != label {
                let oddity = Oddity::Reordered(shown(first, 60), shown(&label, 60));
                self.notice(oddity, line);
            }
        }
        let label = Label::new(self.labels.insert_full(label).0);
        self.spellings.insert(spelling.into(), label);
        Ok(label)
    }

    fn notice(&mut self, oddity: Oddity, line: &[u8]) {
        if self.oddities.iter().all(|(known, _)| discriminant(known) != discriminant(&oddity)) {
            self.oddities.push((oddity, self.line(line)));
        }
    }

    pub fn finish(mut self, hidden: &[&str]) -> Result<(Imported, Vec<(Oddity, Line)>), AutError> {
        let header = self.header.ok_or_else(|| AutError::Io(io::Error::other("the file is empty")))?;
        let declared = header.transitions;
        let found = self.transitions.len() as u64;
        if found < declared {
            return Err(AutError::Malformed(AutFault::TooFew { declared, found }, header.line));
        }
        let states = header.states.max(u64::from(self.last_state.max(header.initial)) + 1);
        for (noun, declared, found) in [("transition", declared, found), ("state", header.states, states)] {
            if found > declared {
                self.oddities.push((Oddity::Miscounted { noun, declared, found }, header.line.clone()));
            }
        }
        for name in
            hidden.iter().filter(|&&name| self.labels.iter().all(|label| hiding::without(label, &[name]).is_none()))
        {
            let guess =
                closest(name, self.labels.iter().map(|label| hiding::action_name(label))).map(|guess| shown(guess, 60));
            self.oddities.push((Oddity::NothingToHide(shown(name, 60), guess), header.line.clone()));
        }
        let labels = hiding::hide(self.labels, hidden, &mut self.transitions);
        Ok((Imported::new(self.transitions, header.initial, states, labels), self.oddities))
    }
}

fn decode(bytes: &[u8]) -> Decoded {
    encoding::decode_narrow(bytes.to_vec())
}

/// Whether the initial state or the target has the form `1 1/2 2`.
fn has_distribution(line: &str) -> bool {
    let is_distribution = |field: &str| {
        let field = field.rsplit('(').next().unwrap_or(field).trim_end_matches([')', ' ']);
        field.contains('/') && field.chars().all(|c| c.is_ascii_digit() || " /".contains(c))
    };
    line.split(',').next().into_iter().chain(line.rsplit(',').next()).any(is_distribution)
}

#[inline]
fn state(number: u64) -> Result<u32, AutFault> {
    u32::try_from(number).map_err(|_| AutFault::TooLarge)
}

/// `(number, anything, number)`. It is read from both ends, since a label may hold commas, brackets and quotes.
#[inline]
fn triple(text: &[u8]) -> Option<(u64, &[u8], u64)> {
    let [b'(', inside @ .., b')'] = text else { return None };
    let (first, rest) = leading_number(inside.trim_ascii())?;
    let digits = rest.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
    let (middle, last) = rest.split_at(rest.len() - digits);
    let [b',', middle @ .., b','] = middle.trim_ascii() else { return None };
    Some((first, middle, leading_number(last)?.0))
}

/// A line as tools write it, with no comma in its label, and what follows that line. It is read in one pass.
#[inline]
fn usual_line(bytes: &[u8]) -> Option<(u64, &[u8], u64, &[u8])> {
    let (source, [b',', rest @ ..]) = leading_number(bytes.strip_prefix(b"(")?)? else { return None };
    let (spelling, [b',', rest @ ..]) = rest.split_at(rest.iter().position(|&byte| byte == b',' || byte < b' ')?)
    else {
        return None;
    };
    match leading_number(rest.strip_prefix(b" ").unwrap_or(rest))? {
        (target, [b')', b'\n', rest @ ..] | [b')', b'\r', b'\n', rest @ ..]) => Some((source, spelling, target, rest)),
        _ => None,
    }
}

/// The number, or `u64::MAX` if it is huge, and the rest.
#[inline(always)]
fn leading_number(text: &[u8]) -> Option<(u64, &[u8])> {
    let mut number = 0u64;
    let mut digits = 0;
    while let Some(digit @ 0..=9) = text.get(digits).map(|byte| byte.wrapping_sub(b'0')) {
        number = number.wrapping_mul(10).wrapping_add(u64::from(digit));
        digits += 1;
    }
    (digits > 0).then(|| (if digits > 19 { u64::MAX } else { number }, &text[digits..]))
}
