//! The FPGA families.

pub mod ice40;
