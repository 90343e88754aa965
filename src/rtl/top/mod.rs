//! The systems that join the other blocks.

mod byte_streams;
mod device_bridge;
pub mod processor;
pub mod qspi;
pub mod soc;
pub mod stream;
pub mod timebase;
pub mod wishbone;
