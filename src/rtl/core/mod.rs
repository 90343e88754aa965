//! The two CPUs.

pub mod classifier;
pub mod datapath;
pub mod fast;
pub mod select;
pub mod sequencer;
pub mod serial;

/// The lowest bit of every four. The fast core works on words in groups of four bits.
const FIRST_LANES: u64 = 0x1111_1111_1111_1111;
