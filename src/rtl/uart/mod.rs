//! The UART.

pub mod receiver;
pub mod rx_fifo;
pub mod timing;
pub mod transmitter;
