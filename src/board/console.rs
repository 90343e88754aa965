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
/// At a low rate a pause lasts for so many bytes instead.
const PAUSE_BYTES: usize = 13;

/// Why a console has ended early.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Link(#[from] link::Error),
    #[error(
        "the board has taken no input for {0} s, and said nothing; the rest of the input is dropped"
    )]
    Stalled(u64),
    #[error(
        "the board spoke while a signal was sent to it, so {0} bytes of its output are garbled\n\
         Gateware from `bchdl flash` pauses for that, and with `bchdl load` the end of input needs none."
    )]
    Garbled(usize),
    #[error("cannot read the input")]
    Input(#[source] io::Error),
    #[error("cannot write the output")]
    Output(#[source] io::Error),
}

/// What comes from the user's side.
pub enum Typed {
    Bytes(Vec<u8>),
    NotYet,
    End,
}

/// Passes bytes both ways between the user and a board.
pub struct Console<'a> {
    pub input: &'a mut dyn FnMut() -> io::Result<Typed>,
    /// It may end the session.
    pub output: &'a mut dyn FnMut(&[u8]) -> io::Result<ControlFlow<()>>,
    /// Whether the board wires CTS, if that is known.
    pub cts: Option<bool>,
    /// How long the board must be quiet after the end of input.
    pub linger: Duration,
}

/// How far a session has come with its input.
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
        let start = link.line.now();
        let mut session = Session {
            stage: Stage::Typing,
            unsent: Vec::new(),
            least_linger: self.linger,
            linger: self.linger,
            garbled: 0,
            moved: start,
            busy: start,
        };
        loop {
            if session.unsent.is_empty() && session.stage == Stage::Typing {
                session.accept((self.input)().map_err(Error::Input)?, link.is_escaping());
            }
            let heard = session.exchange(link, self.cts)?;
            if !heard.is_empty() && (self.output)(&heard).map_err(Error::Output)?.is_break() {
                return Ok(());
            }
            let now = link.line.now();
            let is_over =
                session.stage == Stage::Lingering && session.unsent.is_empty() && link.is_idle();
            if is_over && now.saturating_sub(session.busy) >= session.linger {
                return if session.garbled > 0 {
                    Err(Error::Garbled(session.garbled))
                } else {
                    Ok(())
                };
            } else if now - session.moved > patience {
                return Err(Error::Stalled(patience.as_secs()));
            }
        }
    }
}

/// How far a console has come.
struct Session {
    stage: Stage,
    unsent: Vec<u8>,
    /// As the user gave it, and with a pause of the board's allowed for.
    least_linger: Duration,
    linger: Duration,
    /// The bytes that came while the host was at half rate.
    garbled: usize,
    /// When a byte last came or was taken, and when the line was last busy in any way.
    moved: Duration,
    busy: Duration,
}

impl Session {
    fn accept(&mut self, typed: Typed, is_escaping: bool) {
        match typed {
            Typed::Bytes(bytes) => self.unsent = escaped(bytes, is_escaping),
            Typed::NotYet => {}
            Typed::End if is_escaping => {
                self.unsent = END_OF_INPUT.into();
                self.stage = Stage::Lingering;
            }
            Typed::End => self.stage = Stage::BreakIsDue,
        }
    }

    /// Sends what it can, and gives what has come.
    fn exchange(
        &mut self,
        link: &mut Link<impl Line>,
        cts: Option<bool>,
    ) -> Result<Vec<u8>, Error> {
        let queued = link.line.queued();
        let mut taken = 0;
        if !self.unsent.is_empty() {
            link.watch_cts(cts)?;
            taken = link.write(&self.unsent)?;
            self.unsent.drain(..taken);
        }
        let needs_a_gap = link.needs_a_gap_before(&self.unsent);
        let has_sent_all = self.unsent.is_empty() || needs_a_gap;
        let is_idle = has_sent_all && link.is_idle();
        if self.unsent.is_empty() && self.stage == Stage::Lingering {
            link.set_escaping(false);
        }
        let mut heard = Vec::new();
        link.read(&mut heard, if taken > 0 { Duration::from_millis(1) } else { LATENCY })?;

        let now = link.line.now();
        let is_draining = link.is_draining() && has_sent_all && link.line.queued() == 0;
        if is_idle || is_draining || taken > 0 || !heard.is_empty() || link.line.queued() < queued {
            self.moved = now;
        }
        if !is_idle || !heard.is_empty() {
            self.busy = now;
        }
        if (needs_a_gap || self.stage == Stage::BreakIsDue)
            && now - self.busy >= QUIET + link.wire_time(2)
        {
            heard = self.signal(link, needs_a_gap)?;
        }
        Ok(heard)
    }

    /// Sends a pause, which is a gap for the adapter, or else a pause and the end of input.
    fn signal(&mut self, link: &mut Link<impl Line>, is_a_gap: bool) -> Result<Vec<u8>, Error> {
        let heard = link.signal(if is_a_gap { &[PAUSE] } else { &[PAUSE, BREAK] })?;
        if !is_a_gap {
            self.stage = Stage::Lingering;
        }
        self.garbled += heard.len();
        self.busy = link.line.now();
        self.linger = self
            .linger
            .max(self.least_linger.saturating_add(AFTER_PAUSE + link.wire_time(PAUSE_BYTES)));
        Ok(heard)
    }
}

fn escaped(bytes: Vec<u8>, escaping: bool) -> Vec<u8> {
    let copies = |byte| std::iter::repeat_n(byte, 1 + usize::from(escaping && byte == ESCAPE));
    bytes.into_iter().flat_map(copies).collect()
}
