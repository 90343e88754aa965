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
    #[error(
        "the simulator has not finished a clock in {0} s\nIs there a combinational loop, or a loop that never ends?"
    )]
    Stuck(u64),
    #[error("{file}: module `{module}` {fault}\n`bchdl gen --top {} --empty` prints it with the right ports.", module.trim_start_matches("bchdl_"))]
    Ports { file: String, module: String, fault: String },
    #[error(
        "the program reads its input, and that is empty\nA stream can end only with its last byte, so give it at least one."
    )]
    EmptyStream,
    #[error("bchdl_core has no memory to run a program in; cosimulate soc, stream or wishbone")]
    NoMemory,
    #[error("the I/O port failed")]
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
    fn submit(&mut self, _hold: Hold) -> Result<(), Error> {
        Ok(())
    }
    /// Replaces `samples` with those of the oldest hold that has not been collected.
    fn collect(&mut self, hold: Hold, samples: &mut Vec<Sample>) -> Result<(), Error>;
    /// The words, with `None` for one that holds X or Z. All holds must have been collected.
    fn memory(&mut self) -> Result<Vec<Option<u64>>, Error>;
}
