//! Simulates Verilog under Icarus or Verilator, in a child process.

mod bench;
mod compile;
mod process;
mod transcript;
mod user;

pub use compile::{icarus, verilator};
pub use process::{Model, furnish};
pub use user::{Parameter, USUAL_PATIENCE, UserVerilog};
