use std::path::PathBuf;

use anyhow::Result;

use super::console::{Session, Target};
use super::program::{Flags, PROGRAM_HELP};
use super::{Exit, board};
use crate::board::load;
use crate::program::Room;
use crate::rtl::Core;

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
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    session: Session,
    /// Either core takes the same programs
    #[arg(long = "core", value_name = "CORE", hide = true)]
    _core: Option<Core>,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        // A mistake in the program leaves the board running.
        let board = self.target.board();
        let mut program =
            self.flags.load(&self.program, board::room(board.as_ref(), &self.flags, false))?;
        let mut link = self.session.port.open(board.as_ref(), self.target.baud)?;
        let gateware = load::knock(&mut link)?;

        // C takes all the memory that there is, and anything else may fit when it is compact.
        let (room, image) = (gateware.shape.words(), &program.image);
        let may_grow =
            program.guest.is_some() && self.flags.words.is_none() && image.extent() < room;
        if (image.extent() > room || may_grow)
            && gateware.shape.width() == image.width
            && self.program != *"-"
        {
            let builder = self.flags.builder(Room::Hardware).words(room as u64);
            program = self.flags.report(builder.file(&self.program)?)?;
        }
        load::send(&mut link, gateware, &program.image)?;
        self.session.talk(link, board.as_ref())
    }
}
