//! Reads Aldebaran files: a header `des (initial, transitions, states)`, then one `(source, label, target)` a line.

use std::io::{self, Read};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use thiserror::Error;
use unicode_normalization::UnicodeNormalization;

use super::imported::{Imported, Transitions};
use super::lts::Label;
use crate::support::budget::{Budget, Halt};
use crate::support::text::{count, grouped};
use crate::syntax::source::{decode, decode_narrow, utf16};

const CHUNK: usize = 1 << 18;

#[derive(Debug, Error, PartialEq)]
pub enum AutFault {
    #[error("expected the header `des (initial state, transitions, states)`")]
    Header,
    #[error("expected a transition such as `(0, \"a\", 1)`")]
    Transition,
    #[error("the quotes around this label do not match")]
    Quote,
    #[error("state {state} is out of range: the header declares {}, numbered from 0", count(*.states as usize, "state"))]
    OutOfRange { state: u64, states: u64 },
    #[error("this number is too large: states and transitions go up to {}", grouped(u32::MAX as usize))]
    TooLarge,
    #[error("the header declares {}, but the file has {}", count(*.declared as usize, "transition"), grouped(*.found as usize))]
    TooFew { declared: u64, found: u64 },
    #[error("the header declares {}, and this is one more", count(*.0 as usize, "transition"))]
    TooMany(u64),
}

#[derive(Debug)]
pub enum AutError {
    Io(io::Error),
    Halt(Halt),
    Malformed { fault: AutFault, line: usize, text: String },
}

struct Header {
    initial: u32,
    transitions: u64,
    states: u64,
    line: usize,
    text: String,
}

#[derive(Default)]
struct Reader {
    header: Option<Header>,
    line: usize,
    transitions: Transitions,
    labels: IndexSet<String, FxBuildHasher>,
    /// Labels as they are written between their commas, which spares most lines all trimming and decoding.
    spellings: FxHashMap<Box<[u8]>, Label>,
}

/// Reads in chunks, so that a file never has to fit in memory beside its graph.
pub fn read(mut input: impl Read, budget: &Budget) -> Result<Imported, AutError> {
    let mut buffer = Vec::new();
    let mut more = fill(&mut input, &mut buffer)?;
    if utf16(&buffer).is_some() {
        input.read_to_end(&mut buffer).map_err(AutError::Io)?;
        (buffer, more) = (decode(&buffer).into_owned().into_bytes(), false);
    }
    if buffer.starts_with(b"\xef\xbb\xbf") {
        buffer.drain(..3);
    }
    let mut reader = Reader::default();
    while more {
        // The last byte stays behind, since it may be the first half of CRLF.
        let mut whole = memchr::memrchr2(b'\n', b'\r', &buffer[..buffer.len() - 1]).map_or(0, |end| end + 1);
        whole += usize::from(whole > 0 && buffer[whole - 1..].starts_with(b"\r\n"));
        reader.read_lines(&buffer[..whole])?;
        buffer.drain(..whole);
        budget.spend(CHUNK).map_err(AutError::Halt)?;
        more = fill(&mut input, &mut buffer)?;
    }
    reader.read_lines(&buffer)?;
    reader.finish()
}

/// Returns whether there may be more.
fn fill(input: &mut impl Read, buffer: &mut Vec<u8>) -> Result<bool, AutError> {
    Ok(input.take(CHUNK as u64).read_to_end(buffer).map_err(AutError::Io)? == CHUNK)
}

impl Reader {
    fn read_lines(&mut self, bytes: &[u8]) -> Result<(), AutError> {
        let mut start = 0;
        for end in memchr::memchr2_iter(b'\n', b'\r', bytes) {
            if start < end || start == 0 || bytes[start - 1..=end] != *b"\r\n" {
                self.read_line(&bytes[start..end])?;
            }
            start = end + 1;
        }
        if start < bytes.len() { self.read_line(&bytes[start..]) } else { Ok(()) }
    }

    #[inline]
    fn read_line(&mut self, text: &[u8]) -> Result<(), AutError> {
        self.line += 1;
        let mut read = self.read_entry(text);
        if read.is_err() {
            // Only now is it worth looking for non-breaking spaces and the end mark of DOS.
            let plain = decode_narrow(text).replace(|c: char| c.is_whitespace() || c == '\u{1a}', " ");
            read = read.or_else(|fault| self.read_entry(plain.as_bytes()).map_err(|_| fault));
        }
        read.map_err(|fault| AutError::Malformed { fault, line: self.line, text: decode_narrow(text).into_owned() })
    }

    #[inline]
    fn read_entry(&mut self, text: &[u8]) -> Result<(), AutFault> {
        let text = text.trim_ascii();
        let Some(&Header { transitions, states, .. }) = self.header.as_ref().filter(|_| !text.is_empty()) else {
            return if text.is_empty() { Ok(()) } else { self.read_header(text) };
        };
        let (source, label, target) = triple(text).ok_or(AutFault::Transition)?;
        let (source, target) = (state(source, states)?, state(target, states)?);
        let label = match self.spellings.get(label) {
            Some(&label) => label,
            None => self.new_spelling(label)?,
        };
        if self.transitions.len() as u64 == transitions {
            return Err(AutFault::TooMany(transitions));
        }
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
        let text = decode_narrow(text).into_owned();
        self.header = Some(Header { initial: state(initial, states)?, transitions, states, line: self.line, text });
        Ok(())
    }

    fn new_spelling(&mut self, spelling: &[u8]) -> Result<Label, AutFault> {
        let text = decode_narrow(spelling);
        let text = text.trim();
        let quoted = |(open, close)| text.strip_prefix(open)?.strip_suffix(close);
        let label = match [('"', '"'), ('“', '”')].into_iter().find_map(quoted) {
            Some(label) => label,
            None if text.is_empty() => return Err(AutFault::Transition),
            None if text.starts_with('"') || text.ends_with('"') => return Err(AutFault::Quote),
            None => text,
        };
        let label = Label::new(self.labels.insert_full(label.nfc().collect()).0);
        self.spellings.insert(spelling.into(), label);
        Ok(label)
    }

    fn finish(self) -> Result<Imported, AutError> {
        let malformed = |fault, line, text| Err(AutError::Malformed { fault, line, text });
        let Some(header) = self.header else { return malformed(AutFault::Header, 1, String::new()) };
        let (declared, found) = (header.transitions, self.transitions.len() as u64);
        if found < declared {
            return malformed(AutFault::TooFew { declared, found }, header.line, header.text);
        }
        Ok(Imported::new(self.transitions, header.initial, header.states, self.labels.into_iter().collect()))
    }
}

#[inline]
fn state(number: u64, states: u64) -> Result<u32, AutFault> {
    match u32::try_from(number) {
        _ if number >= states && number < u64::MAX => Err(AutFault::OutOfRange { state: number, states }),
        fits => fits.map_err(|_| AutFault::TooLarge),
    }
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

/// The number, or `u64::MAX` if it is huge, and the rest.
#[inline]
fn leading_number(text: &[u8]) -> Option<(u64, &[u8])> {
    let (mut number, mut digits) = (0u64, 0);
    while let Some(digit @ 0..=9) = text.get(digits).map(|byte| byte.wrapping_sub(b'0')) {
        number = number.wrapping_mul(10).wrapping_add(u64::from(digit));
        digits += 1;
    }
    (digits > 0).then(|| (if digits > 19 { u64::MAX } else { number }, &text[digits..]))
}
