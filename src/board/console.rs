//! A serial terminal.

use std::io;
use std::ops::ControlFlow;
use std::time::Duration;

use super::link::{self, LATENCY, Line, Link};
use crate::rtl::protocol::{BREAK, END_OF_INPUT, ESCAPE, PAUSE};

/// The console times out when the board has neither taken nor sent a byte for this many lingers.
const STALL_LINGERS: u32 = 10;
/// The rate is changed only after the board has been silent for so long.
const QUIET: Duration = Duration::from_millis(100);
/// The board's pause, which is up to twice as long, and a little more.
const AFTER_PAUSE: Duration = Duration::from_millis(250);

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Link(#[from] link::Error),
    #[error(
        "the board has taken no input for {0} s, and said nothing; the rest of the input is dropped"
    )]
    Stalled(u64),
    #[error(
        "the board spoke while the end of input was sent, so {0} bytes of its output are garbled\n\
         Gateware from `bchdl flash` pauses for that, and with `bchdl load` it cannot happen."
    )]
    Garbled(usize),
    #[error("cannot read the input")]
    Input(#[source] io::Error),
    #[error("cannot write the output")]
    Output(#[source] io::Error),
}

pub enum Typed {
    Bytes(Vec<u8>),
    NotYet,
    End,
}

pub struct Console<'a> {
    pub input: &'a mut dyn FnMut() -> io::Result<Typed>,
    /// It may end the session.
    pub output: &'a mut dyn FnMut(&[u8]) -> io::Result<ControlFlow<()>>,
    /// Whether the board wires CTS, if that is known.
    pub cts: Option<bool>,
    /// How long the board must be quiet after the end of input.
    pub linger: Duration,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Typing,
    /// The input has ended, and the board does not know yet.
    BreakIsDue,
    Lingering,
}

impl Console<'_> {
    /// Sends the input and its end, and passes on what comes back.
    pub fn talk(self, link: &mut Link<impl Line>) -> Result<(), Error> {
        let patience = self.linger.saturating_mul(STALL_LINGERS).max(Duration::from_secs(2));
        let (mut stage, mut unsent, mut linger, mut garbled) =
            (Stage::Typing, Vec::new(), self.linger, 0);
        // When a byte last came or was taken, and when the line was last busy in any way.
        let (mut moved, mut busy) = (link.line.now(), link.line.now());
        loop {
            if unsent.is_empty() && stage == Stage::Typing {
                match (self.input)().map_err(Error::Input)? {
                    Typed::Bytes(bytes) => unsent = escaped(bytes, link.is_escaping()),
                    Typed::NotYet => {}
                    Typed::End if link.is_escaping() => {
                        (unsent, stage) = (END_OF_INPUT.into(), Stage::Lingering)
                    }
                    Typed::End => stage = Stage::BreakIsDue,
                }
            }
            let (mut heard, mut taken, queued) = (Vec::new(), 0, link.line.queued());
            if !unsent.is_empty() {
                link.watch_cts(self.cts)?;
                taken = link.write(&unsent)?;
                unsent.drain(..taken);
            }
            let idle = unsent.is_empty() && link.is_idle();
            if unsent.is_empty() && stage == Stage::Lingering {
                link.set_escaping(false);
            }
            link.read(&mut heard, if taken > 0 { Duration::from_millis(1) } else { LATENCY })?;

            let now = link.line.now();
            let draining = link.is_draining() && unsent.is_empty() && link.line.queued() == 0;
            if idle || draining || taken > 0 || !heard.is_empty() || link.line.queued() < queued {
                moved = now;
            }
            if !idle || !heard.is_empty() {
                busy = now;
            }
            if stage == Stage::BreakIsDue && now - busy >= QUIET + link.wire_time(2) {
                heard = link.signal(&[PAUSE, BREAK])?;
                (stage, garbled, busy) = (Stage::Lingering, heard.len(), link.line.now());
                linger = linger.saturating_add(AFTER_PAUSE + link.wire_time(13));
            }
            if !heard.is_empty() && (self.output)(&heard).map_err(Error::Output)?.is_break() {
                return Ok(());
            } else if stage == Stage::Lingering && idle && now.saturating_sub(busy) >= linger {
                return if garbled > 0 { Err(Error::Garbled(garbled)) } else { Ok(()) };
            } else if now - moved > patience {
                return Err(Error::Stalled(patience.as_secs()));
            }
        }
    }
}

fn escaped(bytes: Vec<u8>, escaping: bool) -> Vec<u8> {
    let copies = |byte| std::iter::repeat_n(byte, 1 + usize::from(escaping && byte == ESCAPE));
    bytes.into_iter().flat_map(copies).collect()
}
