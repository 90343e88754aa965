//! Cosimulation: a checker for each kind of top, and the three simulators behind them.

mod builtin;
pub mod bus;
#[cfg(feature = "cli")]
pub mod campaign;
mod checker;
mod coverage;
#[cfg(feature = "cli")]
pub mod external;
mod line;
mod listener;
mod lockstep;
mod qspi;
mod run;
mod sample;
#[cfg(feature = "cli")]
pub mod scenario;
mod sender;
mod signals;
mod simulator;
#[cfg(feature = "cli")]
mod stimulus;
#[cfg(test)]
mod tests;
mod trace;

pub use checker::Outcome;
pub use listener::Listener;
#[cfg(feature = "cli")]
pub use run::Kind;
pub use run::{Bench, Surroundings};
pub use sample::{Clock, Flag, PortClock};
#[cfg(test)]
pub use sample::{Inputs, Sample};
pub use signals::{Source, signal_names, signals};
pub use simulator::Error;
#[cfg(test)]
pub use simulator::{Hold, Launch, Simulator};
pub use trace::{Trace, VIEW};
