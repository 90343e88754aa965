//! Ctrl-C, a hang-up and the other signals that end the process. They do so once whatever is under way has been put in order.

use std::collections::BTreeMap;
#[cfg(feature = "cli")]
use std::io;
#[cfg(feature = "cli")]
use std::sync::atomic::AtomicBool;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

type Action = Box<dyn FnOnce() + Send>;

static ACTIONS: Mutex<BTreeMap<u64, Action>> = Mutex::new(BTreeMap::new());
#[cfg(feature = "cli")]
static CTRL_C: Mutex<Option<&'static AtomicBool>> = Mutex::new(None);

#[cfg(feature = "cli")]
const SIGINT: i32 = 2;

/// Locks `mutex`, whose contents are sound even if another thread has panicked.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Something to do if a signal comes while this is alive.
pub struct Guard(u64);

/// Makes something, together with the action that undoes it. No signal comes between the two.
pub fn guarded<T, E, F: FnOnce() + Send + 'static>(
    make: impl FnOnce() -> Result<(T, F), E>,
) -> Result<(T, Guard), E> {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    let mut actions = lock(&ACTIONS);
    let (made, action) = make()?;
    let number = NEXT.fetch_add(1, Ordering::Relaxed);
    actions.insert(number, Box::new(action));
    Ok((made, Guard(number)))
}

impl Drop for Guard {
    fn drop(&mut self) {
        lock(&ACTIONS).remove(&self.0);
    }
}

/// From now on Ctrl-C only sets `flag`.
#[cfg(feature = "cli")]
pub fn divert_ctrl_c(flag: &'static AtomicBool) {
    *lock(&CTRL_C) = Some(flag);
}

#[cfg(feature = "cli")]
fn handle(signal: i32) {
    if let Some(flag) = lock(&CTRL_C).filter(|_| signal == SIGINT) {
        return flag.store(true, Ordering::Relaxed);
    }
    // The lock is kept to the end, so other threads stop where they would make or drop a guard.
    let mut actions = lock(&ACTIONS);
    std::mem::take(&mut *actions).into_values().rev().for_each(|action| action());
    /// A shell reports a death by a signal as this plus its number.
    const SIGNALLED: i32 = 128;
    std::process::exit(SIGNALLED + signal);
}

#[cfg(all(unix, feature = "cli"))]
pub fn catch() -> io::Result<()> {
    use signal_hook::consts::{SIGALRM, SIGHUP, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ};
    let others = [SIGHUP, SIGQUIT, SIGALRM, SIGXCPU, SIGXFSZ];
    let ignored = ignored_signals();
    let heeded = others.into_iter().filter(|signal| ignored >> (signal - 1) & 1 == 0);
    let mut signals = signal_hook::iterator::Signals::new(heeded.chain([SIGINT, SIGTERM]))?;
    std::thread::Builder::new().spawn(move || signals.forever().for_each(handle)).map(drop)
}

/// Those that were ignored when the process started, as a hang-up is under `nohup`. Signal 1 is bit 0.
#[cfg(all(unix, feature = "cli"))]
fn ignored_signals() -> u128 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    match mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok()) {
        Some(ignored) => ignored,
        // Only Linux says. But `nohup` never leaves stderr on a terminal.
        None if io::IsTerminal::is_terminal(&io::stderr()) => 0,
        None => u128::MAX,
    }
}

#[cfg(all(not(unix), feature = "cli"))]
pub fn catch() -> io::Result<()> {
    ctrlc::set_handler(|| handle(SIGINT)).map_err(io::Error::other)
}
