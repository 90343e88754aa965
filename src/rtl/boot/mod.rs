//! Gets a program into the memory, from an SPI flash or over the UART.

pub mod controller;
mod crc;
mod flash_reader;
mod image_parser;
pub mod line_control;
pub mod loader;
pub mod protocol;
