//! Gets a program into the memory, from an SPI flash or over the UART.

pub mod controller;
pub mod loader;
pub mod protocol;
