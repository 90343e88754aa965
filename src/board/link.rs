//! The host's end of the serial line.
//!
//! A UART has one rate for both directions, and some adapters drop what they hold when it is set.
//! No system says reliably when an adapter is empty, so the link works that out from the time.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::rtl::protocol;

/// An adapter may keep what it has heard for this long: an FTDI chip does for 16 ms.
pub const LATENCY: Duration = Duration::from_millis(20);
/// A system takes a write of this size whole or not at all.
const CHUNK: usize = 256;

/// The Tang Nano 20K's adapter takes these two bytes in a row for the start of a command of its own.
pub const ADAPTER_COMMAND: [u8; 2] = [0x18, 0x03];

/// A serial port.
pub trait Line {
    /// Gives how many bytes it has taken, which may be none.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize>;
    /// Gives 0 if nothing has come within `wait`.
    fn read(&mut self, buffer: &mut [u8], wait: Duration) -> io::Result<usize>;
    fn set_baud(&mut self, baud: u32) -> io::Result<()>;
    /// Bytes that the system has not yet given to the adapter.
    fn queued(&self) -> usize;
    fn clear_to_send(&mut self) -> bool;
    fn obey_cts(&mut self) -> io::Result<()>;
    /// Since any fixed moment.
    fn now(&self) -> Duration;
}

/// A failure of the line.
#[derive(Debug, thiserror::Error)]
#[error("the serial line failed; is the board still plugged in? ({0})")]
pub struct Error(#[from] io::Error);

/// A line, with what is known of the bytes on it.
pub struct Link<L> {
    pub line: L,
    /// The adapter may be one that heeds [`ADAPTER_COMMAND`].
    pub avoids_commands: bool,
    last_written: Option<u8>,
    baud: u32,
    obeys_cts: bool,
    /// How long the bytes that have been written may still take on the wire.
    backlog: Duration,
    /// The board takes escapes. A handler of signals needs to know that too.
    pub escaping: Arc<AtomicBool>,
}

impl<L: Line> Link<L> {
    pub fn new(line: L, baud: u32) -> Self {
        Self {
            line,
            avoids_commands: true,
            last_written: None,
            baud,
            obeys_cts: false,
            backlog: Duration::ZERO,
            escaping: Arc::default(),
        }
    }

    pub fn is_escaping(&self) -> bool {
        self.escaping.load(Ordering::Relaxed)
    }

    pub fn set_escaping(&self, escaping: bool) {
        self.escaping.store(escaping, Ordering::Relaxed);
    }

    pub fn wire_time(&self, bytes: usize) -> Duration {
        /// A frame's ten, and one to spare for a slow adapter.
        const BITS_A_BYTE: u64 = 11;
        Duration::from_secs(BITS_A_BYTE * bytes as u64) / self.baud
    }

    /// All that was written has reached the board.
    pub fn is_idle(&self) -> bool {
        self.backlog.is_zero() && self.line.queued() == 0
    }

    /// Bytes are on their way, and CTS does not hold them.
    pub fn is_draining(&mut self) -> bool {
        !self.backlog.is_zero() && (!self.obeys_cts || self.line.clear_to_send())
    }

    /// An unconfigured board leaves CTS high, and so does one that never wires it. Once it has been
    /// seen low, to obey it is either right or harmless. `wired` is what is known of the board.
    pub fn watch_cts(&mut self, wired: Option<bool>) -> Result<(), Error> {
        if !self.obeys_cts && wired.unwrap_or_else(|| self.line.clear_to_send()) {
            self.obeys_cts = true;
            self.line.obey_cts()?;
        }
        Ok(())
    }

    /// The first of `bytes` would complete the adapter's command. A [`protocol::PAUSE`] must come
    /// first: the adapter sees that as another byte, and no gateware takes it for data.
    pub fn needs_a_gap_before(&self, bytes: &[u8]) -> bool {
        let [first, second] = ADAPTER_COMMAND;
        self.avoids_commands && self.last_written == Some(first) && bytes.first() == Some(&second)
    }

    /// Gives how many bytes it has taken. It stops where a gap is needed.
    pub fn write(&mut self, bytes: &[u8]) -> Result<usize, Error> {
        if self.needs_a_gap_before(bytes) {
            return Ok(0);
        }
        let bytes = &bytes[..bytes.len().min(CHUNK)];
        let command =
            bytes.windows(2).position(|pair| self.avoids_commands && pair == ADAPTER_COMMAND);
        let count = self.line.write(&bytes[..command.map_or(bytes.len(), |start| start + 1)])?;
        self.last_written = bytes[..count].last().copied().or(self.last_written);
        self.backlog += self.wire_time(count);
        Ok(count)
    }

    /// Adds to `heard` what comes first, if anything does within `wait`.
    pub fn read(&mut self, heard: &mut Vec<u8>, wait: Duration) -> Result<usize, Error> {
        let mut buffer = [0; 4096];
        let count = self.read_into(&mut buffer, wait)?;
        heard.extend(&buffer[..count]);
        Ok(count)
    }

    fn read_into(&mut self, buffer: &mut [u8], wait: Duration) -> Result<usize, Error> {
        let start = self.line.now();
        let count = self.line.read(buffer, wait)?;
        if self.is_draining() {
            self.backlog = self.backlog.saturating_sub(self.line.now() - start);
        }
        Ok(count)
    }

    /// What comes until the line has been `quiet` for so long, or `limit` has passed.
    pub fn listen(&mut self, quiet: Duration, limit: Duration) -> Result<Vec<u8>, Error> {
        let mut heard = Vec::new();
        let end = self.line.now() + limit;
        while let Some(left) = end.checked_sub(self.line.now()).filter(|left| !left.is_zero())
            && self.read(&mut heard, quiet.min(left))? > 0
        {}
        Ok(heard)
    }

    /// Sends all of `bytes`, and gives the first `count` that come back, or fewer after `patience`.
    /// It leaves any others for the next read.
    pub fn ask(
        &mut self,
        mut bytes: &[u8],
        count: usize,
        patience: Duration,
    ) -> Result<Vec<u8>, Error> {
        let mut answer = vec![0; count];
        let mut filled = 0;
        let mut end = self.line.now() + 2 * self.wire_time(bytes.len() + count) + patience;
        while filled < count && self.line.now() < end {
            let start = self.line.now();
            if self.needs_a_gap_before(bytes) && self.is_idle() {
                self.signal(&[protocol::PAUSE])?;
                end += self.line.now() - start + 2 * LATENCY;
            }
            let taken = if bytes.is_empty() { 0 } else { self.write(bytes)? };
            bytes = &bytes[taken..];
            if taken == 0 {
                filled += self.read_into(&mut answer[filled..], LATENCY)?;
            }
        }
        // An answer comes only after all that was asked.
        if filled == count {
            self.backlog = Duration::ZERO;
        }
        answer.truncate(filled);
        Ok(answer)
    }

    /// Sends frames without a stop bit, as bytes at half the rate. Unlike a break, those pass every
    /// adapter. The link must be idle. Gives what was heard meanwhile, which is garbled.
    pub fn signal(&mut self, frames: &[u8]) -> Result<Vec<u8>, Error> {
        let bytes: Vec<u8> = frames.iter().copied().map(protocol::at_half_rate).collect();
        self.line.set_baud((self.baud / 2).max(1))?;
        if self.line.write(&bytes)? < bytes.len() {
            return Err(Error(io::Error::other("the port takes no bytes")));
        }
        self.last_written = None;
        let wait = self.wire_time(2 * bytes.len()) + LATENCY;
        let heard = self.listen(wait, wait)?;
        self.line.set_baud(self.baud)?;
        Ok(heard)
    }
}
