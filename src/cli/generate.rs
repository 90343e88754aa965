use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::Exit;
use super::board::{self, BoardFlags};
use super::hardware::Hardware;
use super::program::{Flags, PROGRAM_HELP};
use super::streams::{self, say};
use crate::board::{Board, top};
use crate::design::Design;
use crate::machine::Image;
use crate::machine::{pins, read};
use crate::netlist::verilog;
use crate::rtl::{Contents, CoreKind, Ports, System};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Top {
    /// bchdl_soc: the CPU, its memory and a UART
    Soc,
    /// bchdl_core or bchdl_serial_core: the CPU alone
    Core,
    /// bchdl_stream: the CPU, its memory, and an AXI4-Stream of bytes each way
    Stream,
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
    /// Give the system its pins, even if the program does not ask. It is then bchdl_pin_soc
    #[arg(long)]
    pins: bool,
    /// Start the modules' names with NAME_, so that several designs can be joined
    #[arg(long, value_name = "NAME", default_value = "bchdl", value_parser = identifier)]
    prefix: String,
    #[command(flatten)]
    hardware: Hardware,
    /// Write the Verilog here instead of to stdout
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    board: BoardFlags,
}

fn identifier(text: &str) -> Result<String, &'static str> {
    let plain = text.len() <= 100 && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let sound = plain && text.starts_with(|c: char| !c.is_ascii_digit());
    sound
        .then(|| text.into())
        .ok_or("a prefix is up to 100 letters, digits and _, and starts with no digit")
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let board = self.board.board(&self.flags)?;
        let image = self.image(board.as_ref())?;
        let wants_pins = self.pins || image.pins;
        ensure!(!wants_pins || pins::fit(image.width), "the pins need a width of 16 or more");
        let file = self
            .init
            .as_ref()
            .map(|path| Contents::File(path.as_os_str().as_encoded_bytes().into()));
        let (text, spram) = if let Some(board) = board {
            let contents = file.unwrap_or_else(|| Contents::Image(image.clone()));
            let plan = board::plan(
                board,
                &self.flags,
                &self.hardware,
                contents,
                (self.spram, wants_pins),
            )?;
            image.shape(plan.shape.words() as u64)?;
            (top::verilog(&plan, plan.clocks[0]), plan.spram)
        } else {
            (self.design(&image, file, wants_pins)?.verilog(), self.spram)
        };
        let verilog = verilog::with_prefix(&text, &self.prefix);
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

    fn design(&self, image: &Image, file: Option<Contents>, wants_pins: bool) -> Result<Design> {
        if self.top == Top::Core {
            let ports = if self.spram { Ports::Shared } else { Ports::Separate };
            return Ok(Design::Core(
                self.hardware.shape(&self.flags, image, self.spram)?,
                self.hardware.core,
                ports,
            ));
        }
        let plain = self.hardware.system(&self.flags, image, self.spram)?;
        let system = System { pins: wants_pins, contents: file.unwrap_or(plain.contents), ..plain };
        ensure!(
            !wants_pins || system.shape.words() >= pins::WORDS.end,
            "the pins need {} words of memory",
            pins::WORDS.end
        );
        if self.top == Top::Soc {
            return Ok(Design::Soc(system));
        }
        ensure!(
            !self.spram && !wants_pins,
            "--top stream has neither a flash to boot from nor pins"
        );
        Ok(Design::Stream(system))
    }

    /// What the memory must hold. A file for `--init` may be written later.
    fn image(&self, board: Option<&Board>) -> Result<Image> {
        Ok(match (&self.program, &self.init) {
            (Some(path), _) => self.flags.load_for(path, board)?.image,
            (None, Some(path)) if path.is_file() => {
                read::check_for_readmemh(path)?;
                let image = self.flags.read_hex(path)?;
                if self.hardware.core == CoreKind::Fast || self.top == Top::Core {
                    return Ok(image);
                }
                ensure!(
                    image.words.iter().all(|&bit| bit <= 1),
                    "the serial core's memory is one bit wide, and {} holds words\n`bchdl asm --format bits` writes a file for it.",
                    path.display()
                );
                let join = |bits: &[u64]| bits.iter().rev().fold(0, |word, bit| word << 1 | bit);
                Image::new(
                    image.width,
                    image.words.chunks(image.width.bits() as usize).map(join).collect(),
                )
            }
            (None, _) => crate::design::echo(self.flags.width),
        })
    }
}
