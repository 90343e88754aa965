use std::io;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use super::Exit;
use super::streams::{self, say};
use crate::machine::ring::{CellSize, Ring, Rule};

const MOST_TABLE_BITS: u32 = 20;
/// The picture's pixels for one bit, across and down, when it has few rows.
const CELL: u32 = 8;

/// Run the small machines from the first section of Mazonka's paper
///
/// Prints the size of the loop that the machine falls into. Bit 0 is leftmost, and a row of bits is
/// read most significant bit first.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bchdl ring --bits 19 --png ring.png --rows 300")]
pub struct Args {
    /// Bits in the ring, up to 64
    #[arg(long, value_name = "N")]
    bits: u32,
    /// Which machine
    #[arg(long, default_value = "invert")]
    rule: Rule,
    /// The first state, as a row of 0s and 1s [default: all 0]
    #[arg(long, value_name = "BITS")]
    start: Option<String>,
    /// Give up after this many steps, with exit status 4
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// Also print every state with the next one (up to 20 bits)
    #[arg(long)]
    table: bool,
    /// Also draw the run: the address on the left, the bits on the right, time downward
    #[arg(long, value_name = "FILE")]
    png: Option<PathBuf>,
    /// Steps to draw
    #[arg(long, value_name = "N", default_value_t = 200, requires = "png", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    rows: u32,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let ring = Ring::new(self.rule, self.bits)?;
        let digits = self.bits as usize;
        let start = match &self.start {
            Some(row) => u64::from_str_radix(row, 2)
                .ok()
                .filter(|_| row.len() == digits && !row.starts_with('+'))
                .with_context(|| format!("--start takes a row of {digits} bits, each 0 or 1"))?,
            None => 0,
        };
        if self.table {
            ensure!(
                self.bits <= MOST_TABLE_BITS,
                "a table has at most {MOST_TABLE_BITS} bits, not {digits}"
            );
            streams::deliver(None, |out| {
                (0..1 << self.bits).try_for_each(|state| {
                    writeln!(out, "{state:0digits$b} -> {:0digits$b}", ring.next(state))
                })
            })?;
        }
        if let Some(path) = &self.png {
            const USUAL_HEIGHT: u32 = 1000;
            let size = CellSize { width: CELL, height: (USUAL_HEIGHT / self.rows).clamp(1, CELL) };
            streams::draft(path, |out| {
                ring.draw(start, self.rows, size, out).map_err(io::Error::other)
            })?
            .commit()?;
        }
        let limit = self.max_steps.unwrap_or(u64::MAX);
        let size =
            ring.loop_size(start, limit, |steps| streams::progress(format_args!("{steps} steps")));
        streams::progress("");
        let Some(size) = size else {
            say!("no loop found in {limit} steps (--max-steps)");
            return Ok(Exit::StepLimit);
        };
        streams::deliver(None, |out| writeln!(out, "loop: {size}"))?;
        Ok(Exit::Done)
    }
}
