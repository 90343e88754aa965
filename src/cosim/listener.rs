//! What hears a run as it happens.

use super::sample::Clock;
use super::simulator::Error;

pub trait Listener {
    /// The program's output, as the hardware gave it.
    fn bytes(&mut self, _bytes: &[u8]) -> Result<(), Error> {
        Ok(())
    }

    fn outputs(&mut self, _milliseconds: u64, _before: u16, _after: u16) {}

    fn wants_clocks(&self) -> bool {
        false
    }

    fn clock(&mut self, _clock: &Clock) -> Result<(), Error> {
        Ok(())
    }
}

impl Listener for () {}

impl Listener for Vec<u8> {
    fn bytes(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.extend(bytes);
        Ok(())
    }
}
