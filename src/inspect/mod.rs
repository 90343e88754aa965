//! Tools to see inside a running program: its places and steps in words, a profile, a debugger.

mod cost;
mod debugger;
mod describe;
mod functions;
mod profile;

pub use cost::Cost;
pub use debugger::{Debugger, Flow, HELP};
pub use describe::{place, trace_line};
pub use functions::FunctionProfile;
pub use profile::Profile;
