use std::path::PathBuf;

use anyhow::Result;

use super::console::Session;
use super::program::{Flags, PROGRAM_HELP};
use super::{Exit, board};
use crate::board::{Board, load};
use crate::program::Room;
use crate::rtl::{Core, UartTiming};

/// Send a program to a board that has been flashed once, start it, and be its console
///
/// It needs no synthesis and leaves the flash as it is. The program is gone when the power is.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bchdl load blink.bbj --board icestick")]
pub struct Args {
    #[arg(value_name = "PROG", help = PROGRAM_HELP)]
    program: PathBuf,
    #[command(flatten)]
    flags: Flags,
    /// The board, which says whether CTS is wired [default: obey CTS once it has been asserted]
    #[arg(long, value_name = "NAME", value_parser = board::names())]
    board: Option<String>,
    #[command(flatten)]
    session: Session,
    /// The UART's rate, as it was flashed
    #[arg(long, value_name = "N", default_value_t = UartTiming::DEFAULT_BAUD as u32, value_parser = clap::value_parser!(u32).range(2..))]
    baud: u32,
    /// Either core takes the same programs
    #[arg(long = "core", value_name = "CORE", hide = true)]
    _core: Option<Core>,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        // A mistake in the program leaves the board running.
        let board = self.board.as_deref().and_then(Board::named);
        let mut image =
            self.flags.load(&self.program, board::room(board.as_ref(), &self.flags, false))?.image;
        let mut port = self.session.open(self.baud)?;
        let gateware = load::knock(&mut port)?;
        let room = gateware.shape.words();
        if image.extent() > room && gateware.shape.width() == image.width && self.program != *"-" {
            image = {
                let builder = self.flags.builder(Room::Hardware).words(room as u64);
                self.flags.report(builder.file(&self.program)?)?.image
            };
        }
        load::send(&mut port, gateware, &image)?;
        self.session.talk(port, board.map(|board| board.has_cts()))
    }
}
