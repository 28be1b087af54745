//! Bytes to text, however a file was saved.

use std::borrow::Cow;
use std::ops::Range;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use thiserror::Error;

pub const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// Text whose lines end in `\n`.
#[derive(Debug, Default)]
pub struct Decoded {
    pub text: String,
    /// The stretches whose encoding is a guess, in order.
    pub guesses: Vec<Range<usize>>,
}

impl From<&str> for Decoded {
    fn from(text: &str) -> Self {
        decode_narrow(unify_line_ends(text.trim_start_matches('\u{feff}').into()))
    }
}

#[derive(Debug, Error, PartialEq)]
pub enum NotText {
    #[error("it is compressed with {0}; unpack it first")]
    Compressed(&'static str),
    #[error("it is a binary file, not text")]
    Binary,
}

/// Judges a file by its first bytes.
pub fn check_text(start: &[u8]) -> Result<(), NotText> {
    let format = match start {
        [0x1f, 0x8b, ..] => "gzip",
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => "bzip2",
        [0xfd, b'7', b'z', b'X', b'Z', ..] => "xz",
        [b'7', b'z', 0xbc, 0xaf, ..] => "7-Zip",
        [0x28, 0xb5, 0x2f, 0xfd, ..] => "zstd",
        [b'P', b'K', 3, 4, ..] => "zip",
        _ => {
            let start = &start[..start.len().min(4096)];
            // Binary read as UTF-16 gives broken and private characters instead of control ones.
            let is_odd = |c: &char| matches!(c, '\0'..='\x08' | '\x0e'..='\x19' | '\u{e000}'..='\u{f8ff}' | '\u{fffd}');
            let text = decode(start.to_vec()).text;
            let odd = text.chars().filter(is_odd).count();
            // A stray control character is no sign: a comment or a label may have one.
            return if odd > 2 && odd * 32 > text.chars().count() { Err(NotText::Binary) } else { Ok(()) };
        }
    };
    Err(NotText::Compressed(format))
}

/// The UTF-16 encoding that a file's first bytes show: by a byte-order mark, or by the zero half of an ASCII letter.
pub fn utf16(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Reads a whole file.
pub fn decode(mut bytes: Vec<u8>) -> Decoded {
    if let Some(encoding) = utf16(&bytes) {
        return Decoded::from(&*encoding.decode_with_bom_removal(&bytes).0);
    }
    while bytes.starts_with(BYTE_ORDER_MARK) {
        bytes.drain(..BYTE_ORDER_MARK.len());
    }
    decode_narrow(unify_line_ends(bytes))
}

fn unify_line_ends(mut bytes: Vec<u8>) -> Vec<u8> {
    if bytes.contains(&b'\r') {
        let mut after_return = false;
        bytes.retain_mut(|byte| {
            let second_half = std::mem::replace(&mut after_return, *byte == b'\r') && *byte == b'\n';
            *byte = if after_return { b'\n' } else { *byte };
            !second_half
        });
    }
    bytes
}

/// Reads each stretch beyond ASCII as UTF-8 if it is that, and otherwise as Windows-1252.
pub fn decode_narrow(bytes: Vec<u8>) -> Decoded {
    let bytes = match String::from_utf8(bytes) {
        Ok(text) => return Decoded { text, guesses: Vec::new() },
        Err(error) => error.into_bytes(),
    };
    let mut text = String::new();
    let mut valid = Vec::new();
    let mut guesses = Vec::new();
    for stretch in bytes.chunk_by(|a, b| a.is_ascii() == b.is_ascii()) {
        let (read, kind) = match std::str::from_utf8(stretch) {
            Ok(read) => (Cow::Borrowed(read), &mut valid),
            Err(_) => (WINDOWS_1252.decode_without_bom_handling(stretch).0, &mut guesses),
        };
        kind.extend((!read.is_ascii()).then(|| text.len()..text.len() + read.len()));
        text += &read;
    }
    // In a legacy file some stretches are UTF-8 by chance.
    if valid.len() < guesses.len() {
        guesses.append(&mut valid);
        guesses.sort_by_key(|guess| guess.start);
    }
    Decoded { text, guesses }
}

/// The warning for a name or a label that a guess has spelt.
pub fn guessed(spelling: &str) -> String {
    format!(
        "the spelling `{spelling}` is a guess, since this file is not UTF-8; if it is wrong, save the file as UTF-8"
    )
}
