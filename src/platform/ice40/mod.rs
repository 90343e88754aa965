//! All that is particular to Lattice's iCE40: its chips, PLL, memories, primitives and tools.

mod device;
mod pll;
pub mod tools;

pub use device::Device;
pub use pll::{Feed, Pll};

/// What an UP5K has, and the `ram_style` with which yosys uses it.
pub const SPRAM_BITS: u64 = 1 << 20;
pub const SPRAM_STYLE: &str = "huge";

/// The module `bchdl_reload`, which makes the FPGA configure itself again.
pub const RELOAD: &str = include_str!("../../../hdl/reload.v");
/// The module `bchdl_driver`: a pin that floats until it is enabled.
pub const DRIVER: &str = include_str!("../../../hdl/driver.v");
