//! bchdl: an assembler, an emulator and a CPU generator for Oleg Mazonka's BitBitJump, the machine
//! whose only instruction copies one bit and jumps.
//!
//! The product is the command line; the only public item here is its entry point.

mod asm;
mod board;
mod cli;
mod cosim;
mod design;
mod host;
mod inspect;
mod machine;
mod netlist;
mod platform;
mod riscv;
mod rtl;
mod view;

pub use cli::main;
