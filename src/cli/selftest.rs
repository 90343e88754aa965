use std::env::consts::{ARCH, OS};

use anyhow::Result;

use super::console::{PortFlag, Target};
use super::{Exit, streams};
use crate::board::{Board, flow, load, selftest};

/// Check a flashed board against the emulator, with seeded programs
///
/// It prints a verdict that is fit for a bug report, and exits with 5 if the two differ. The board
/// keeps what is in its flash.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bchdl selftest --board icestick")]
pub struct Args {
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    port: PortFlag,
    /// Chooses the programs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u32,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let board = self.target.board()?;
        let baud = self.target.baud;
        let seed = self.seed;
        let print = |line: String| streams::print(&(line + "\n"));
        let mut link = self.port.open(board.as_ref(), baud)?;
        let gateware = load::knock(&mut link)?;

        let name = board.as_ref().map_or("a board", |board| &board.name);
        print(format!("bchdl {} on {OS} {ARCH}", env!("CARGO_PKG_VERSION")))?;
        board.iter().flat_map(|board| flow::versions(&board.chip)).try_for_each(print)?;
        let words = gateware.shape.words();
        let width = gateware.shape.width();
        print(format!(
            "{name} on {} at {baud} baud: {words} words of {width} bits; seed {seed}",
            link.line.name()
        ))?;

        let trials = selftest::trials(gateware.shape, seed.into());
        let mut failures = 0;
        for trial in &trials {
            let difference = trial.run(&mut link, board.as_ref().map(Board::has_cts))?;
            failures += usize::from(difference.is_some());
            let printed = print(match difference {
                Some(how) => format!("FAIL {}: {how}", trial.name),
                None => format!("ok   {}: {} bytes", trial.name, trial.expected.len()),
            });
            // A failure stands, whether or not anyone still reads of it.
            if failures == 0 {
                printed?;
            }
        }
        let agreed = trials.len() - failures;
        let printed =
            print(format!("{agreed} of {} programs agree with the emulator", trials.len()));
        if failures == 0 { printed.map(|()| Exit::Done) } else { Ok(Exit::Mismatch) }
    }
}
