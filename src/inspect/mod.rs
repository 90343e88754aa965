//! Tools to see inside a running program: its places and steps in words, a profile, a debugger.

mod cost;
mod debugger;
mod describe;
mod functions;
mod location;
mod object;
mod profile;
mod scope;

pub use cost::Cost;
pub use debugger::{Debugger, Flow, HELP, Typed, command_names};
pub use describe::{REACHED_FROM, calls, source, trace_line};
pub use functions::FunctionProfile;
pub use location::{DebugInfo, Location};
pub use object::Object;
pub use profile::Profile;
pub use scope::{Cell, Scope};
