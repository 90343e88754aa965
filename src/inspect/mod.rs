//! Tools to see inside a running program: its places and steps in words, a profile, a debugger.

pub mod c;
mod cost;
#[cfg(feature = "cli")]
mod debugger;
mod describe;
mod error;
#[cfg(feature = "cli")]
mod functions;
mod location;
#[cfg(feature = "cli")]
mod pin_trace;
#[cfg(feature = "cli")]
mod profile;
#[cfg(feature = "cli")]
mod run_log;
mod scope;

pub use cost::Cost;
#[cfg(feature = "cli")]
pub use debugger::{Debugger, Flow, HELP, Typed, command_names};
#[cfg(feature = "cli")]
pub use describe::trace_line;
pub use describe::{REACHED_FROM, calls, source};
pub use error::Error;
#[cfg(feature = "cli")]
pub use functions::{FunctionProfile, InstructionCounter};
pub use location::{DebugInfo, Location};
#[cfg(feature = "cli")]
pub use pin_trace::PinTrace;
#[cfg(feature = "cli")]
pub use profile::Profile;
#[cfg(feature = "cli")]
pub use run_log::{RunLog, Shown};
pub use scope::{Named, Scope};
