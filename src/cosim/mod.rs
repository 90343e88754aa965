//! Cosimulation: one lockstep checker, and the simulators behind it.

mod builtin;
mod checker;
mod coverage;
mod external;
mod line;
mod run;
mod sample;
mod sender;
mod signals;
mod simulator;
mod stimulus;
#[cfg(test)]
mod tests;
mod trace;

pub use coverage::Coverage;
pub use run::{Bench, Kind, Listener};
pub use sample::{Clock, Flag};
pub use signals::{Source, signal_names, signals};
pub use simulator::Error;
pub use trace::{Trace, VIEW};
