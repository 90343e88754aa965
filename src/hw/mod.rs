//! The hardware, in rust-hdl: one block a file.
//!
//! ```text
//! soc ─┬─ processor ─┬─ core ─┬─ sequencer         stream ─┬─ core
//!      ├─ ram        │        ├─ classifier                ├─ ram
//!      ├─ boot       │        └─ datapath                  └─ starter
//!      ├─ pins       ├─ starter
//!      └─ bit_lane   ├─ receiver, inbox            serial_core takes the place of core
//!                    ├─ transmitter
//!                    └─ loader
//! ```
//!
//! A block holds all that it may need, and parameters choose. [`netlist`] drops the rest.

mod bit_lane;
mod boot;
mod bus;
mod cells;
mod classifier;
mod core;
mod datapath;
mod design;
mod inbox;
mod loader;
pub mod netlist;
mod pins;
mod processor;
pub mod protocol;
mod ram;
mod receiver;
mod sequencer;
mod serial;
mod serial_core;
mod soc;
mod socket;
mod starter;
mod stream;
mod transmitter;
mod variant;
pub mod verilog;

pub use design::{DEFAULT_BITS, Design, default_words, echo};
pub use ram::entries;
pub use serial::{Error as SerialError, Serial};
pub use variant::{Contents, CoreKind, Ports, System};
#[cfg(test)]
pub use {bus::bits_of, soc::Soc};
