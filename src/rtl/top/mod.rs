//! The systems that join the other blocks.

pub mod processor;
pub mod reset_delay;
pub mod soc;
pub mod stream;
