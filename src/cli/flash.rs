use std::ffi::OsString;
use std::path::Path;

use anyhow::{Result, ensure};

use super::Exit;
use super::build::{self, Job};
use super::console::Session;
use super::program::absolute_word;
use super::streams::{self, say};
use crate::board::flow::{self, Flow};
use crate::board::{self, Programmer, load, serial_port};
use crate::machine::flash_image;
use crate::platform::files::VERILOG;

/// Build a program for a board, if it has changed, and write it to the board's flash
///
/// The variables ICEPROG, ICESPROG and OPENFPGALOADER override the programmers' paths.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bchdl flash hello.bbj --board icebreaker")]
pub struct Args {
    /// The tool that writes the flash [default: the board's]
    #[arg(long)]
    programmer: Option<Programmer>,
    /// Which of several boards to write: its USB adapter's serial number [default: that behind --port]
    #[arg(long, value_name = "SERIAL")]
    usb_serial: Option<String>,
    /// An argument for the programmer; may be repeated
    #[arg(long, value_name = "ARG", allow_hyphen_values = true)]
    programmer_arg: Vec<OsString>,
    /// Print the commands, and run none of them
    #[arg(long)]
    dry_run: bool,
    /// Then start the program afresh, and be its console from the first byte
    #[arg(long, conflicts_with = "dry_run")]
    console: bool,
    #[command(flatten)]
    session: Session,
    #[command(flatten)]
    job: Job,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let plan = self.job.plan()?;
        let progress = |stage: &str| say!("{}: {stage}", plan.board.name);
        let flow = self.job.flow(&plan, &progress);
        let programmer = self.programmer.unwrap_or(plan.board.programmer);
        let file = std::path::absolute(flow.flash_file())?;
        let behind_port = || serial_port::usb_serial(self.session.port.port.as_ref()?);
        let usb_serial = self
            .usb_serial
            .clone()
            .or_else(|| behind_port().filter(|_| programmer != Programmer::Icesprog));
        let writer = board::Job {
            programmer,
            board: &plan.board,
            file: &file,
            usb_serial,
            more_arguments: &self.programmer_arg,
        };
        let call = writer.call()?;
        if self.dry_run {
            streams::print(&(self.script(&flow, &writer)?.join("\n") + "\n"))?;
            return Ok(Exit::Done);
        }
        say!("{}", build::build(&flow)?.trim_end());
        progress(&call.to_string());
        writer.program()?;
        if !self.console {
            say!(
                "The program starts at once. `bchdl load` runs it again, or another, and is its console."
            );
            return Ok(Exit::Done);
        }
        let mut link =
            self.session.port.open(Some(&plan.board), self.job.hardware.baud.try_into()?)?;
        let gateware = load::knock(&mut link)?;
        load::send(&mut link, gateware, &plan.design().program.image)?;
        self.session.talk(link, Some(&plan.board))
    }

    /// Lines for a shell that do what this command would.
    fn script(&self, flow: &Flow, writer: &board::Job) -> Result<Vec<String>> {
        let (job, plan) = (&self.job, flow.plan);
        ensure!(job.program != *"-", "--dry-run needs the program in a file");
        let (bchdl, folder) =
            (absolute_word(&std::env::current_exe()?)?, absolute_word(&flow.folder)?);
        let (board, constraints) = job.board.repeat(&bchdl)?;
        let program = format!(
            "{} --words {} {}",
            absolute_word(&job.program)?,
            plan.system().shape.words(),
            job.flags.repeat()?.join(" ")
        );
        let mut options = vec![
            format!("--core {:?} --baud {}", plan.system().core, job.hardware.baud).to_lowercase(),
        ];
        options.extend(job.hardware.clock_hz.map(|hz| format!("--clock-hz {hz}")));
        options.extend(
            [(plan.uses_spram(), "--spram"), (plan.system().pins, "--pins")]
                .iter()
                .filter(|flag| flag.0)
                .map(|flag| flag.1.into()),
        );
        let mut sources = vec![
            (
                format!(
                    "{bchdl} gen --program {program} {} {}",
                    board.join(" "),
                    options.join(" ")
                ),
                VERILOG,
            ),
            (constraints, plan.board.chip.family.constraints_file()),
        ];
        sources.extend(
            plan.uses_spram()
                .then(|| (format!("{bchdl} asm {program} --format flash"), flow::PROGRAM)),
        );
        let mut lines = vec![format!("mkdir -p {folder}"), format!("cd {folder}")];
        lines.extend(flow.script(sources)?);
        lines.push(writer.call()?.to_string());
        // The size of the largest file that an iCESugar is given.
        if let Some(call) = writer.read_back(
            &(flash_image::OFFSET as u64
                + plan.board.chip.device.spram.map_or(0, |spram| spram.bits / 8)
                + 12)
                .to_string(),
            Path::new("read.bin"),
        ) {
            let file = absolute_word(writer.file)?;
            lines.push(format!("{call} && cmp -n \"$(wc -c < {file})\" {file} read.bin"));
        }
        Ok(lines)
    }
}
