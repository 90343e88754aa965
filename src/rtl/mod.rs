//! The hardware, in rust-hdl: one block a file.
//!
//! A block holds all that it may need, and parameters choose. [`crate::netlist`] drops the rest.

pub mod boot;
pub mod bus;
mod cells;
pub mod core;
pub mod memory;
pub mod system;
pub mod top;
pub mod uart;

pub use boot::protocol;
pub use memory::ram::entries;
pub use system::{Contents, Core, InitFile, Ports, System, Target};
pub use top::reset_delay::RAM_WAIT_MICROSECONDS;
pub use uart::timing::UartTiming;
#[cfg(test)]
pub use {bus::bits_of, top::soc::Soc};
