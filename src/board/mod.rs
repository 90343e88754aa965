//! Boards: their top levels, the flow to a bitstream, programmers, the loader and the console.

mod catalog;
pub mod console;
mod constraints;
pub mod flow;
pub mod link;
pub mod load;
mod ownership;
mod plan;
mod programmer;
mod ram_check;
mod report;
pub mod selftest;
pub mod serial_port;
#[cfg(test)]
mod tests;
pub mod top;

pub use catalog::Board;
pub use constraints::Constraints;
pub use plan::Plan;
pub use programmer::{Job, Programmer};
