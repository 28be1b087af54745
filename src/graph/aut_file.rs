//! Feeds an Aldebaran file to its reader: in chunks, and a large one in two halves at once.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::aut::{AutError, Line, Oddity, Reader};
use super::imported::Imported;
use crate::support::budget::{Budget, Halt};
use crate::support::encoding::{self, BYTE_ORDER_MARK};

const CHUNK: usize = 1 << 18;
/// From this many bytes on, a second thread reads the second half of a file.
const LARGE: u64 = 1 << 20;
const WATCH: Duration = Duration::from_millis(10);

/// Reads in chunks, so that a file never has to fit in memory beside its graph.
pub fn read(path: &Path, hidden: &[&str], budget: &Budget) -> Result<(Imported, Vec<(Oddity, Line)>), AutError> {
    let mut input = File::open(path)?;
    let mut buffer = Vec::new();
    let mut reader = Reader::default();
    let go_on = &|| budget.spend(CHUNK);
    fill(&mut input, &mut buffer)?;
    encoding::check_text(&buffer).map_err(io::Error::other)?;
    let is_wide = encoding::utf16(&buffer).is_some();
    if is_wide {
        input.read_to_end(&mut buffer)?;
        buffer = encoding::decode(buffer).text.into_bytes();
    }
    let start = buffer.len() as u64;
    if buffer.starts_with(BYTE_ORDER_MARK) {
        buffer.drain(..BYTE_ORDER_MARK.len());
    }
    if let Some((middle, second)) = (!is_wide && input.metadata()?.is_file()).then(|| second_half(path)).flatten() {
        let first = || reader.read_all((&mut input).take(middle - start), std::mem::take(&mut buffer), go_on);
        // Whatever has to be reported is met again in order.
        if read_beside(second, first, budget)?.is_some_and(|rest| reader.append(rest)) {
            return reader.finish(hidden);
        }
    }
    reader.read_all(input, buffer, go_on)?;
    reader.finish(hidden)
}

/// Reads the second half in another thread while `first` runs. It gives `None` if that half has a fault.
fn read_beside(
    second: File,
    first: impl FnOnce() -> Result<(), AutError>,
    budget: &Budget,
) -> Result<Option<Reader>, AutError> {
    let has_failed = &AtomicBool::new(false);
    let (sender, receiver) = mpsc::channel();
    let read_second = move || {
        let mut reader = Reader::after_header();
        let go_on = || if has_failed.load(Ordering::Relaxed) { Err(Halt::Interrupted) } else { Ok(()) };
        reader.read_all(second, Vec::new(), &go_on).is_ok_and(|()| sender.send(reader).is_ok())
    };
    // The limits are this thread's to watch.
    let wait = || loop {
        let received = receiver.recv_timeout(WATCH);
        budget.check().map_err(AutError::Halt)?;
        if !matches!(received, Err(RecvTimeoutError::Timeout)) {
            return Ok(received.ok());
        }
    };
    thread::scope(|scope| {
        // Without a thread nothing is sent, and the half is read afterwards.
        drop(thread::Builder::new().spawn_scoped(scope, read_second));
        first().and_then(|()| wait()).inspect_err(|_| has_failed.store(true, Ordering::Relaxed))
    })
}

/// A large file from the first line that starts after its middle, and where that is.
fn second_half(path: &Path) -> Option<(u64, File)> {
    let mut file = File::open(path).ok()?;
    let mut near = Vec::new();
    let middle = file.metadata().ok().filter(|about| about.len() >= LARGE)?.len() / 2;
    file.seek(SeekFrom::Start(middle)).and_then(|_| fill(&mut file, &mut near)).ok()?;
    let start = middle + 1 + memchr::memchr(b'\n', &near)? as u64;
    file.seek(SeekFrom::Start(start)).ok().map(|_| (start, file))
}

/// Returns whether there may be more.
fn fill(input: &mut impl Read, buffer: &mut Vec<u8>) -> io::Result<bool> {
    Ok(input.take(CHUNK as u64).read_to_end(buffer)? == CHUNK)
}

impl Reader {
    /// Reads what is in `buffer`, and then all of `input`.
    fn read_all(
        &mut self,
        mut input: impl Read,
        mut buffer: Vec<u8>,
        go_on: &dyn Fn() -> Result<(), Halt>,
    ) -> Result<(), AutError> {
        while fill(&mut input, &mut buffer)? {
            // The last byte stays behind, since it may be the first half of CRLF.
            let mut whole = memchr::memrchr2(b'\n', b'\r', &buffer[..buffer.len() - 1]).map_or(0, |end| end + 1);
            whole += usize::from(whole > 0 && buffer[whole - 1..].starts_with(b"\r\n"));
            self.read_lines(&buffer[..whole])?;
            buffer.drain(..whole);
            go_on().map_err(AutError::Halt)?;
        }
        self.read_lines(&buffer)
    }
}
