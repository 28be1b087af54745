//! Keeps the signals that end a program away from work that must not be left half done.

/// Makes them wait until `task` is over, so that it leaves no temporary file behind.
pub fn deferred<T>(task: impl FnOnce() -> T) -> T {
    blocking(true, task)
}

/// A signal goes to any thread that does not block it, which would undo [`deferred`]. So a thread that `start` starts
/// takes none of them but Ctrl-C, which the prompt handles.
pub fn kept_from_new_threads<T>(start: impl FnOnce() -> T) -> T {
    blocking(false, start)
}

#[cfg(unix)]
fn blocking<T>(interrupt_too: bool, task: impl FnOnce() -> T) -> T {
    use nix::sys::signal::{SigSet, SigmaskHow, Signal};
    let mut fatal = SigSet::from_iter([Signal::SIGTERM, Signal::SIGHUP, Signal::SIGQUIT, Signal::SIGXFSZ]);
    fatal.extend(interrupt_too.then_some(Signal::SIGINT));
    // These calls fail only on an invalid way to change the mask.
    let before = fatal.thread_swap_mask(SigmaskHow::SIG_BLOCK);
    let done = task();
    let _ = before.and_then(|before| before.thread_set_mask());
    done
}

#[cfg(not(unix))]
fn blocking<T>(_interrupt_too: bool, task: impl FnOnce() -> T) -> T {
    task()
}
