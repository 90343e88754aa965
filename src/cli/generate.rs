use std::path::PathBuf;

use anyhow::Result;

use super::Exit;
use super::board::{self, BoardFlags};
use super::hardware::{self, Uart};
use super::program::{Flags, PROGRAM_HELP};
use super::streams::{self, say};
use crate::fpga::Board;
use crate::hw::{self, Contents, Design, Ports};
use crate::machine::Image;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Top {
    /// bchdl_soc: the CPU, its memory and a UART
    Soc,
    /// bchdl_core: the CPU alone
    Core,
}

/// Generate the CPU as one Verilog-2005 file
///
/// Without --program or --init, the memory holds a program that echoes its input.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bchdl gen --width 32 --program hello.bbj > cpu.v")]
pub struct Args {
    #[arg(long, value_name = "PROG", help = PROGRAM_HELP)]
    program: Option<PathBuf>,
    /// Fill the memory with a $readmemh of this file
    #[arg(long, value_name = "FILE.hex", conflicts_with_all = ["program", "spram"])]
    init: Option<PathBuf>,
    #[command(flatten)]
    flags: Flags,
    /// The top module
    #[arg(long, default_value = "soc", conflicts_with = "any_board")]
    top: Top,
    /// For a memory with one port. The system is then bchdl_flash_soc, which boots from SPI flash
    #[arg(long)]
    spram: bool,
    #[command(flatten)]
    uart: Uart,
    /// Write the Verilog here instead of to stdout
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    board: BoardFlags,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let board = self.board.board(&self.flags)?;
        let image = self.image(board.as_ref())?;
        let contents = match &self.init {
            Some(path) => Contents::File(path.as_os_str().as_encoded_bytes().into()),
            None => Contents::Image(image.clone()),
        };
        let (verilog, spram) = if let Some(board) = board {
            let plan = board::plan(board, &self.flags, &self.uart, contents, self.spram)?;
            image.shape(plan.shape.words() as u64)?;
            (plan.verilog(plan.clocks[0]), plan.spram)
        } else {
            let shape = hardware::shape(&self.flags, &image, self.spram)?;
            let design = match (self.top, self.spram) {
                (Top::Core, false) => Design::Core(shape, Ports::Separate),
                (Top::Core, true) => Design::Core(shape, Ports::Shared),
                (Top::Soc, false) => Design::Soc(shape, self.uart.serial()?, contents),
                (Top::Soc, true) => Design::FlashSoc(shape, self.uart.serial()?),
            };
            (design.verilog(), self.spram)
        };
        if self.top == Top::Core && (self.program.is_some() || self.init.is_some()) {
            say!("note: the core has no memory, so the program only sets its size");
        } else if spram && self.program.is_some() {
            say!(
                "note: this system reads its program from the flash; `bchdl asm --format flash` makes that image"
            );
        }
        streams::deliver(self.output.as_deref(), |out| out.write_all(verilog.as_bytes()))?;
        Ok(Exit::Done)
    }

    /// What the memory must hold. A file for `--init` may be written later.
    fn image(&self, board: Option<&Board>) -> Result<Image> {
        Ok(match (&self.program, &self.init) {
            (Some(path), _) => self.flags.load_for(path, board)?.image,
            (None, Some(path)) if path.is_file() => self.flags.read_hex(path)?,
            (None, _) => hw::echo(self.flags.width),
        })
    }
}
