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
#[cfg(any(feature = "cli", feature = "web"))]
mod signals;
mod simulator;
#[cfg(feature = "cli")]
mod stimulus;
#[cfg(test)]
mod tests;
#[cfg(any(feature = "cli", feature = "web"))]
mod trace;

#[cfg(feature = "cli")]
pub use checker::Outcome;
#[cfg(any(feature = "cli", feature = "web"))]
pub use listener::Listener;
#[cfg(feature = "cli")]
pub use run::Kind;
#[cfg(any(feature = "cli", feature = "web"))]
pub use run::{Bench, Surroundings};
#[cfg(feature = "cli")]
pub use sample::PortClock;
#[cfg(any(feature = "cli", feature = "web"))]
pub use sample::{Clock, Flag};
#[cfg(test)]
pub use sample::{Inputs, Sample};
#[cfg(any(feature = "cli", feature = "web"))]
pub use signals::Source;
#[cfg(feature = "cli")]
pub use signals::signal_names;
#[cfg(any(feature = "cli", feature = "web"))]
pub use signals::signals;
#[cfg(any(feature = "cli", feature = "web"))]
pub use simulator::Error;
#[cfg(test)]
pub use simulator::{Hold, Launch, Simulator};
#[cfg(any(feature = "cli", feature = "web"))]
pub use trace::Trace;
#[cfg(feature = "cli")]
pub use trace::VIEW;
