//! The -1 port: streams of bytes as streams of bits, least significant first.

use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};

/// A reader and a writer, with the byte that each is in the middle of.
pub struct Port<R, W: Write> {
    input: BufReader<R>,
    ended: bool,
    /// The unread bits of the current input byte, under a marker bit.
    unread: u16,
    output: BufWriter<W>,
    /// Each byte is delivered as soon as it is whole.
    eager: bool,
    partial: u8,
    partial_bits: u32,
}

impl<R: Read, W: Write> Port<R, W> {
    pub fn new(input: R, output: W, eager: bool) -> Self {
        Self {
            input: BufReader::new(input),
            ended: false,
            unread: 1,
            output: BufWriter::with_capacity(1 << 16, output),
            eager,
            partial: 0,
            partial_bits: 0,
        }
    }

    /// The next input bit, or `None` at end of input.
    pub fn read(&mut self) -> io::Result<Option<bool>> {
        if self.unread == 1 {
            let Some(byte) = self.next_byte()? else { return Ok(None) };
            self.unread = 0x100 | u16::from(byte);
        }
        let bit = self.unread & 1 == 1;
        self.unread >>= 1;
        Ok(Some(bit))
    }

    fn next_byte(&mut self) -> io::Result<Option<u8>> {
        if self.ended {
            return Ok(None);
        }
        if self.input.buffer().is_empty() {
            // The read may wait, and whoever answers needs to see the prompt first.
            self.flush()?;
        }
        let byte = self.input.fill_buf()?.first().copied();
        match byte {
            Some(_) => self.input.consume(1),
            None => self.ended = true,
        }
        Ok(byte)
    }

    pub fn write(&mut self, bit: bool) -> io::Result<()> {
        self.partial = self.partial >> 1 | u8::from(bit) << 7;
        self.partial_bits = (self.partial_bits + 1) % 8;
        if self.partial_bits == 0 {
            self.output.write_all(&[self.partial])?;
            if self.eager {
                self.flush()?;
            }
        }
        Ok(())
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }

    /// How many output bits wait for the rest of their byte.
    pub fn partial_bits(&self) -> u32 {
        self.partial_bits
    }
}
