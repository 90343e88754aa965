//! The twin of `sim/flash_model.v`, for the built-in simulator.

use crate::machine::flash_image;

/// An SPI flash that starts asleep.
pub struct FlashModel {
    /// What the flash holds from [`flash_image::OFFSET`] on. The rest is blank.
    image: Vec<u8>,
    /// Clocks until it is awake; `None` until it is told to wake.
    waking: Option<u64>,
    wake_clocks: u64,
    listening: bool,
    was_high: bool,
    command: u32,
    bits: usize,
    miso: bool,
}

impl FlashModel {
    pub fn new(image: Vec<u8>, wake_clocks: u64) -> Self {
        Self {
            image,
            waking: None,
            wake_clocks,
            listening: false,
            was_high: false,
            command: 0,
            bits: 0,
            miso: true,
        }
    }

    /// Takes the pins during one clock, and gives its data pin.
    pub fn clock(&mut self, cs_n: bool, sck: bool, mosi: bool) -> bool {
        let was_high = std::mem::replace(&mut self.was_high, sck);
        self.waking = self.waking.map(|clocks| clocks.saturating_sub(1));
        if cs_n {
            if self.bits == 8 && self.command as u8 == 0xab {
                self.waking.get_or_insert(self.wake_clocks);
            }
            self.listening = self.waking == Some(0);
            self.bits = 0;
            self.miso = true;
        } else if sck && !was_high {
            if self.bits < 32 {
                self.command = self.command << 1 | u32::from(mosi);
            }
            self.bits += 1;
        } else if !sck
            && was_high
            && self.listening
            && self.bits >= 32
            && self.command >> 24 == 0x03
        {
            let address = (self.command & 0xff_ffff) as usize + (self.bits - 32) / 8;
            let byte =
                address.checked_sub(flash_image::OFFSET).and_then(|index| self.image.get(index));
            self.miso = byte.is_none_or(|byte| byte >> (7 - self.bits % 8) & 1 == 1);
        }
        self.miso
    }
}
