//! A program's words, and the size of the memory that holds them.

use super::Width;

/// The first words of memory at power-up. The rest start as 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    pub width: Width,
    pub words: Vec<u64>,
    /// How many of them the program's own lines made. Routines follow those.
    pub own_words: usize,
    /// The program asks for [the pins](super::pins).
    pub pins: bool,
    /// How many words after these the program is known to need: its stack and its heap.
    pub reserved_words: usize,
}

impl Image {
    pub const MAX_WORDS: usize = 1 << 23;

    /// An image that is not known to have routines.
    pub fn new(width: Width, words: Vec<u64>) -> Self {
        Self { width, own_words: words.len(), words, pins: false, reserved_words: 0 }
    }

    /// The least memory that it runs in.
    pub fn extent(&self) -> usize {
        self.words.len() + self.reserved_words
    }

    /// A memory of `words` words, if it can hold this image.
    pub fn shape(&self, words: u64) -> Result<Shape, SizeError> {
        let shape = Shape::new(self.width, words)?;
        if self.extent() > shape.words() {
            return Err(SizeError::TooSmall { program: self.extent(), memory: shape.words() });
        }
        Ok(shape)
    }

    /// The whole memory at power-up. `shape` comes from [`Image::shape`].
    pub fn padded(&self, shape: Shape) -> Vec<u64> {
        let mut memory = vec![0; shape.words()];
        memory[..self.words.len()].copy_from_slice(&self.words);
        memory
    }

    /// The emulator's default memory: the image and 65,536 words more, as far as the width allows.
    /// A program that has reserved its memory gets just that.
    pub fn roomy_words(&self) -> u64 {
        if self.reserved_words > 0 {
            return self.extent() as u64;
        }
        (self.words.len() as u64 + (1 << 16)).min(self.width.addressable_words())
    }
}

/// The width and size of a memory that the machine can address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    width: Width,
    words: usize,
}

/// Why a memory cannot hold an image.
#[derive(Debug, thiserror::Error)]
pub enum SizeError {
    #[error("the program takes {program} words, and the memory has only {memory}")]
    TooSmall { program: usize, memory: usize },
    #[error("a memory of {0} words cannot hold an instruction, which takes 3")]
    NoInstruction(u64),
    #[error("a memory of {words} words is too large: width {width} can address {}", width.addressable_words())]
    Unaddressable { words: u64, width: Width },
    #[error("a memory of {0} words is larger than the limit of {max}", max = Shape::MAX_WORDS)]
    OverLimit(u64),
}

impl Shape {
    pub const MAX_WORDS: u64 = 1 << 26;

    pub fn new(width: Width, words: u64) -> Result<Self, SizeError> {
        if words < 3 {
            Err(SizeError::NoInstruction(words))
        } else if words > width.addressable_words() {
            Err(SizeError::Unaddressable { words, width })
        } else if words > Self::MAX_WORDS {
            Err(SizeError::OverLimit(words))
        } else {
            Ok(Self { width, words: words as usize })
        }
    }

    pub fn width(self) -> Width {
        self.width
    }

    pub fn words(self) -> usize {
        self.words
    }

    pub fn bits(self) -> u64 {
        self.width.address_of(self.words).0
    }

    /// How many bits a word's index takes.
    #[inline]
    pub fn index_bits(self) -> u32 {
        self.words.next_power_of_two().ilog2()
    }
}
