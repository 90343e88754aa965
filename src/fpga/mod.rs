//! Boards: their top levels, the flow to a bitstream, programmers, the loader and the console.

mod board;
pub mod console;
pub mod flow;
pub mod load;
mod pins;
mod plan;
pub mod port;
mod programmer;
#[cfg(test)]
mod tests;
pub mod top;

pub use board::Board;
pub use pins::Pins;
pub use plan::{Plan, Request};
pub use programmer::Programmer;
