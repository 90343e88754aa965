//! The -1 port: streams of bytes as streams of bits, least significant first.

use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};

const OUTPUT_BUFFER_BYTES: usize = 1 << 16;

/// The bits that a program has given to the port since its last whole byte.
#[derive(Clone, Copy, Default)]
pub struct PartialByte {
    /// They come in at the top.
    bits: u8,
    count: u32,
}

impl PartialByte {
    /// Gives the byte that `bit` completes, if it does.
    #[inline]
    pub fn push(&mut self, bit: bool) -> Option<u8> {
        self.bits = self.bits >> 1 | u8::from(bit) << (u8::BITS - 1);
        self.count = (self.count + 1) % u8::BITS;
        (self.count == 0).then_some(self.bits)
    }

    pub fn count(self) -> u32 {
        self.count
    }
}

/// A reader and a writer, with the byte that each is in the middle of.
pub struct Port<R, W: Write> {
    input: BufReader<R>,
    ended: bool,
    /// The unread bits of the current input byte, under a marker bit.
    unread: u16,
    output: BufWriter<W>,
    /// Each byte is delivered as soon as it is whole.
    eager: bool,
    partial: PartialByte,
}

impl<R: Read, W: Write> Port<R, W> {
    pub fn new(input: R, output: W, eager: bool) -> Self {
        Self {
            input: BufReader::new(input),
            ended: false,
            unread: 1,
            output: BufWriter::with_capacity(OUTPUT_BUFFER_BYTES, output),
            eager,
            partial: PartialByte::default(),
        }
    }

    /// The next input bit, or `None` at end of input.
    pub fn read(&mut self) -> io::Result<Option<bool>> {
        if self.unread == 1 {
            let Some(byte) = self.next_byte()? else { return Ok(None) };
            self.unread = 1 << u8::BITS | u16::from(byte);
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
        if let Some(byte) = self.partial.push(bit) {
            self.output.write_all(&[byte])?;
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
        self.partial.count()
    }
}
