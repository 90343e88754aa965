//! A page that replays a run. bchdl records a cosimulation, and the page's script only shows it.

mod cells;
mod clocks;
mod packing;
mod page;
mod recorder;
mod source_index;
mod values;

pub use cells::choose;
pub use page::page;
pub use recorder::Recorder;

pub const USUAL_STEPS: u64 = 100_000;
pub const MOST_STEPS: u64 = 1_000_000;
pub const MOST_WORDS: usize = 1 << 16;
