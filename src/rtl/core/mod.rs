//! The two CPUs.

pub mod classifier;
pub mod datapath;
pub mod fast;
pub mod select;
pub mod sequencer;
pub mod serial;
