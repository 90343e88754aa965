//! What the three simulators have in common.

use std::io;

use super::sample::Sample;
use crate::host::{output, tool};

/// The slowest of the boards' flash chips takes this long to wake.
pub const FLASH_WAKE_MICROSECONDS: u64 = 30;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Tool(#[from] tool::Error),
    #[error(transparent)]
    File(#[from] output::Error),
    #[error("the simulator stopped unexpectedly{0}")]
    Stopped(String),
    #[error("the port failed")]
    Port(#[source] io::Error),
    #[error("cannot write the trace")]
    Trace(#[source] io::Error),
}

/// The system's inputs stay like this for `clocks`.
#[derive(Clone, Copy)]
pub struct Hold {
    pub uart_rx: bool,
    pub rst: bool,
    pub pins: u16,
    pub clocks: u32,
}

/// A simulator works through holds in order, and may do so before their samples are collected.
pub trait Simulator {
    fn submit(&mut self, hold: Hold) -> Result<(), Error>;
    /// Replaces `samples` with those of the oldest hold that has not been collected.
    fn collect(&mut self, hold: Hold, samples: &mut Vec<Sample>) -> Result<(), Error>;
    /// The words, with `None` for one that holds X or Z. All holds must have been collected.
    fn memory(&mut self) -> Result<Vec<Option<u64>>, Error>;
}
