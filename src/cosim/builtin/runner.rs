//! Interprets a schedule at first, and compiles it once a run has gone on for long enough.

#[cfg(feature = "jit")]
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

#[cfg(feature = "jit")]
use super::jit::Compiled;
use super::schedule::{Schedule, Values};

/// Compiling takes about as long as interpreting this many clocks.
const WARM_CLOCKS: u64 = 100_000;

/// A schedule, and the fastest way to run it that has been worth making.
pub struct Runner {
    pub schedule: Schedule,
    /// How many clocks all runs together have asked for.
    clocks: AtomicU64,
    /// `None` within if this processor has no compiler.
    #[cfg(feature = "jit")]
    compiled: OnceLock<Option<Compiled>>,
}

impl Runner {
    pub fn new(schedule: Schedule) -> Self {
        Self {
            schedule,
            clocks: AtomicU64::new(0),
            #[cfg(feature = "jit")]
            compiled: OnceLock::new(),
        }
    }

    /// Hears that so many `clocks` will follow.
    pub fn expect(&self, clocks: u32) {
        if self.clocks.fetch_add(clocks.into(), Ordering::Relaxed) > WARM_CLOCKS {
            #[cfg(feature = "jit")]
            self.compiled.get_or_init(|| Compiled::new(&self.schedule));
        }
    }

    /// Settles the logic, and gives the registers a rising edge.
    #[inline]
    pub fn clock(&self, values: &mut Values) {
        #[cfg(feature = "jit")]
        if let Some(Some(compiled)) = self.compiled.get() {
            return compiled.clock(values);
        }
        self.schedule.interpret(values);
    }
}
