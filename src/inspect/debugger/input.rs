//! The program's input, which is kept so that a run can be made again.

use crate::inspect::Error;

/// What the user does when a program waits for input.
pub enum Typed {
    Line(String),
    End,
    Interrupt,
}

/// All the input so far, from a file and from the keyboard.
pub struct Input {
    bytes: Vec<u8>,
    /// How many of them came from a file.
    given: usize,
    /// The program has met the end, so more would change its past.
    ended: bool,
}

impl Input {
    pub fn new(bytes: Vec<u8>) -> Self {
        Self { given: bytes.len(), bytes, ended: false }
    }

    pub fn bit(&self, index: usize) -> Option<bool> {
        self.bytes.get(index / 8).map(|byte| byte >> (index % 8) & 1 == 1)
    }

    pub fn lacks(&self, index: usize) -> bool {
        !self.ended && self.bit(index).is_none()
    }

    pub fn end(&mut self) {
        self.ended = true;
    }

    pub fn add_line(&mut self, line: &str) -> Result<(), Error> {
        if self.ended {
            return Err(Error::InputEnded);
        }
        self.bytes.extend(line.bytes().chain([b'\n']));
        Ok(())
    }

    pub fn forget_typed(&mut self) {
        self.bytes.truncate(self.given);
        self.ended = false;
    }
}
