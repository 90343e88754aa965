//! bchdl: an assembler, an emulator and a CPU generator for Oleg Mazonka's BitBitJump, the machine
//! whose only instruction copies one bit and jumps.
//!
//! The product is the command line; the only public item here is its entry point.

mod asm;
mod cli;
mod cosim;
mod fpga;
mod host;
mod hw;
mod ice40;
mod inspect;
mod machine;
mod riscv;
mod view;

pub use cli::main;
