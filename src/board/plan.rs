//! Chooses a memory and a clock for a program on a board, or says why there is none.

use super::catalog::Board;
use crate::machine::{Shape, SizeError, Width, pins};
use crate::platform::ice40::{self, Feed, Pll};
use crate::rtl::{Contents, CoreKind, System, UartError, UartTiming};

/// The PLL's output may be this far from the clock that was asked for. The UART uses the real one.
const CLOCK_TOLERANCE: f64 = 0.02;

pub struct Request {
    pub width: Width,
    pub core: CoreKind,
    pub contents: Contents,
    /// Offer the pins, even to a program that does not ask for them.
    pub pins: bool,
    pub words: Option<u64>,
    pub spram: bool,
    pub clock_hz: Option<u64>,
    pub baud: u64,
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{what} {needed} words, and {board} holds {most}\n{advice}")]
    TooBig { what: &'static str, needed: u64, board: String, most: u64, advice: String },
    #[error("{0} has no SPRAM, or its .pcf lacks the four flash_ pins to fill it from")]
    NoSpram(String),
    #[error("--init fills block RAM, and this memory would be SPRAM")]
    InitInSpram,
    #[error(
        "{board} has no PLL, so its clock is its oscillator's: {oscillator_hz} Hz, not {wanted_hz}"
    )]
    NoPll { board: String, oscillator_hz: u64, wanted_hz: u64 },
    #[error("the PLL cannot make {wanted_hz} Hz from {oscillator_hz} Hz; {advice}")]
    PllRange { oscillator_hz: u64, wanted_hz: u64, advice: String },
    #[error(transparent)]
    Size(#[from] SizeError),
    #[error(transparent)]
    Serial(#[from] UartError),
}

#[derive(Clone, Copy)]
pub struct Clock {
    pub pll: Option<Pll>,
    pub uart: UartTiming,
}

pub struct Plan {
    pub board: Board,
    pub shape: Shape,
    pub core: CoreKind,
    pub contents: Contents,
    pub pins: bool,
    pub spram: bool,
    /// The clocks to try, fastest first. There is at least one.
    pub clocks: Vec<Clock>,
}

impl Plan {
    pub fn new(board: Board, request: Request) -> Result<Self, Error> {
        let Request { width, core, contents, pins, words, spram, clock_hz, baud } = request;
        let program_words = match &contents {
            Contents::Image(image) => image.extent() as u64,
            _ => 0,
        };
        let needed = program_words.max(words.unwrap_or(0));
        if needed > board.most_words(width) {
            let what =
                if needed == program_words { "the program takes" } else { "--words asks for" };
            let larger: Vec<String> = Board::all()
                .filter(|other| other.most_words(width) >= needed)
                .map(|other| other.name)
                .collect();
            let advice = match larger.is_empty() {
                true => "No board that bchdl knows holds so many; `bchdl run --profile` shows where the words go.".into(),
                false => format!("These boards would hold it: {}.", larger.join(", ")),
            };
            return Err(Error::TooBig {
                what,
                needed,
                most: board.most_words(width),
                board: board.name,
                advice,
            });
        }
        let spram = spram || needed > board.block_ram_words(width);
        let room = match spram {
            true => board.spram_words(width).ok_or_else(|| Error::NoSpram(board.name.clone()))?,
            false => board.block_ram_words(width),
        };
        let shape = match &contents {
            Contents::Image(image) => image.shape(words.unwrap_or(room))?,
            _ if spram => return Err(Error::InitInSpram),
            _ => Shape::new(width, words.unwrap_or(room))?,
        };
        let clocks = match clock_hz {
            Some(wanted_hz) => vec![clock(&board, wanted_hz, baud)?],
            None => default_clocks(&board, baud)?,
        };
        let pins = pins && pins::fit(width) && shape.words() >= pins::WORDS.end;
        Ok(Self { board, shape, core, contents, pins, spram, clocks })
    }

    pub fn system(&self, clock: Clock) -> System {
        let contents = if self.spram { Contents::Flash } else { self.contents.clone() };
        let plain = System::new(self.shape, self.core, clock.uart, contents);
        System { pins: self.pins, loader: true, large_ram_style: Some(ice40::SPRAM_STYLE), ..plain }
    }

    /// The button makes the FPGA configure itself again, which needs a header in the flash.
    pub fn reloads(&self) -> bool {
        self.board.has_button() && !self.spram
    }
}

fn clock(board: &Board, wanted_hz: u64, baud: u64) -> Result<Clock, Error> {
    let oscillator_hz = board.oscillator_hz;
    if wanted_hz == oscillator_hz {
        return Ok(Clock { pll: None, uart: UartTiming::new(oscillator_hz, baud)? });
    }
    if board.pll == Feed::None {
        return Err(Error::NoPll { board: board.name.clone(), oscillator_hz, wanted_hz });
    }
    let out_of_range = |advice| Error::PllRange { oscillator_hz, wanted_hz, advice };
    let pll = Pll::nearest(oscillator_hz, wanted_hz)
        .ok_or_else(|| out_of_range("it takes 10 to 133 MHz".into()))?;
    if pll.output_hz().abs_diff(wanted_hz) as f64 > CLOCK_TOLERANCE * wanted_hz as f64 {
        return Err(out_of_range(format!("the nearest is {} Hz", pll.output_hz())));
    }
    Ok(Clock { pll: Some(pll), uart: UartTiming::new(pll.output_hz(), baud)? })
}

/// The device's usual clocks that suit the baud rate, or else the oscillator.
fn default_clocks(board: &Board, baud: u64) -> Result<Vec<Clock>, Error> {
    let usual =
        board.device.clocks_khz().iter().filter_map(|khz| clock(board, khz * 1000, baud).ok());
    let clocks: Vec<Clock> = usual.collect();
    if clocks.is_empty() { Ok(vec![clock(board, board.oscillator_hz, baud)?]) } else { Ok(clocks) }
}
