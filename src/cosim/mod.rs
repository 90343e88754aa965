//! Cosimulation: a checker for each kind of top, and the three simulators behind both.

mod builtin;
mod bus;
mod checker;
mod coverage;
mod external;
mod line;
mod listener;
mod lockstep;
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
pub use external::UserVerilog;
pub use listener::Listener;
pub use run::{Bench, Campaign, Kind};
pub use sample::{Clock, Flag};
pub use signals::{Source, signal_names, signals};
pub use simulator::Error;
#[cfg(test)]
pub use simulator::{Hold, Simulator};
pub use trace::{Trace, VIEW};
