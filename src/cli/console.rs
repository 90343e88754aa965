use std::io::{self, IsTerminal};
use std::time::Duration;

use anyhow::Result;
use serialport::SerialPort;

use super::streams::say;
use super::{Exit, board};
use crate::board::{Board, console, serial_port};
use crate::rtl::UartTiming;

/// Talk to a board over its serial port
///
/// At the end of stdin it sends a break, which is end of input to the program, and it leaves when
/// the board has fallen quiet.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  echo '6 * 7' | bchdl console --port /dev/ttyUSB1")]
pub struct Args {
    #[command(flatten)]
    session: Session,
    /// The UART's rate
    #[arg(long, value_name = "N", default_value_t = UartTiming::DEFAULT_BAUD as u32, value_parser = clap::value_parser!(u32).range(1..))]
    baud: u32,
    /// The board, which says whether CTS is wired [default: obey CTS once it has been asserted]
    #[arg(long, value_name = "NAME", value_parser = board::names())]
    board: Option<String>,
}

/// What the commands that talk to a board share.
#[derive(clap::Args)]
pub struct Session {
    /// The serial port [default: that of the only board that is plugged in]
    #[arg(long, value_name = "PATH")]
    port: Option<String>,
    /// How long the board must be quiet after the end of input
    #[arg(long, value_name = "MS", default_value_t = 1000)]
    linger_ms: u64,
}

impl Session {
    pub fn open(&self, baud: u32) -> Result<Box<dyn SerialPort>> {
        Ok(serial_port::open(&self.port.clone().map_or_else(serial_port::find_port, Ok)?, baud)?)
    }

    /// `cts` says whether the board wires it, if that is known.
    pub fn talk(&self, port: Box<dyn SerialPort>, cts: Option<bool>) -> Result<Exit> {
        if io::stdin().is_terminal() {
            say!(
                "{}: Enter sends a line, Ctrl-D ends the input, Ctrl-C leaves.",
                port.name().unwrap_or_default()
            );
        }
        console::talk(
            port,
            cts,
            io::stdin(),
            &mut io::stdout().lock(),
            Duration::from_millis(self.linger_ms),
        )?;
        Ok(Exit::Done)
    }
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let cts = self.board.as_deref().and_then(Board::named).map(|board| board.has_cts());
        self.session.talk(self.session.open(self.baud)?, cts)
    }
}
