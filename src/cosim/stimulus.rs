//! Drives the system as badly as its promises allow: noise, breaks, floods and resets, from a seed.

use std::io;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::checker::{CAPACITY, Checker};
use super::coverage::Event;
use super::line::{Flaws, Line, Stimulus};
use crate::machine::{Image, flash_image};
use crate::rtl::System;
use crate::rtl::protocol::{KNOCK, RUNS, Reply};

/// One seed's choices for the line, the pins and `rst`.
pub struct RandomStimulus {
    rng: ChaCha8Rng,
    /// The chance of a pause in place of a frame.
    sloth: f64,
    noisy: bool,
    /// One byte more than the buffer holds is still to be sent.
    floods: bool,
    /// It goes on until a program that has stopped is owed a full buffer.
    heedless: bool,
    /// Batches until `rst`.
    reset_in: Option<u32>,
    /// What is still to be sent to the loader: its image, and the replies that it owes.
    load: Option<(Vec<u8>, Vec<u8>)>,
}

impl RandomStimulus {
    pub fn new(seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let sloth = [0.0, 0.0, 0.3, 0.8][rng.gen_range(0..4)];
        let noisy = rng.r#gen();
        let floods = rng.gen_bool(0.7);
        let reset_in = rng
            .gen_bool(0.4)
            .then(|| [rng.gen_range(0..4), rng.gen_range(0..30)][rng.gen_range(0..2)]);
        let heedless = rng.gen_bool(0.3);
        Self { rng, sloth, noisy, floods, heedless, reset_in, load: None }
    }

    /// It starts by sending `image` to the loader of `system`.
    pub fn loading(self, system: &System, image: &Image) -> Self {
        let reply = |verdict| {
            Reply { verdict, shape: system.shape, pins: system.pins }.encode().to_le_bytes()
        };
        Self { load: Some((flash_image::encode(image), [reply(0), reply(RUNS)].concat())), ..self }
    }

    fn flaws(&mut self, line: &Line) -> Flaws {
        // A shorter bit has no room for both a glitch and the filter, or for a rounded edge.
        let roomy = self.noisy && line.uart.bit_clocks() > 20;
        let bit = line.uart.bit_clocks() as i32;
        let none = Flaws::default();
        let middle = (bit - 1) / 2;
        match self.rng.gen_range(0..6) {
            0 if roomy => Flaws { slowness: 0.02, ..none },
            1 if roomy => Flaws { slowness: -0.019, ..none },
            2 if roomy => Flaws { glitch: line.uart.glitch_clocks() as u32, ..none },
            // Each bit begins on the clock that samples it, or ends with that clock.
            3 if roomy => Flaws { skew: middle, ..none },
            4 if roomy => Flaws { skew: middle + 1 - bit, ..none },
            _ => none,
        }
    }
}

impl Stimulus for RandomStimulus {
    fn drive(&mut self, line: &mut Line, checker: &mut Checker) -> io::Result<()> {
        let bit = line.uart.bit_clocks() as u32;
        line.pins = self.rng.r#gen();
        if let Some((image, replies)) = self.load.take() {
            let knocked = line.bits(3 << 10 | u32::from(KNOCK) << 1, 12, Flaws::default());
            line.hold(true, false, 45 * bit);
            image.into_iter().for_each(|byte| {
                _ = line.bits(1 << 9 | u32::from(byte) << 1, 10, Flaws::default())
            });
            checker.model.output.expect_replies(&replies, checker.model.blame);
            checker.loading = Some((knocked, line.clock));
        }
        if checker.loading.is_some() {
            line.hold(true, false, 10 * bit);
            return Ok(());
        }
        if self.reset_in.take_if(|batches| *batches == 0 || checker.ended()).is_some() {
            line.hold(true, false, self.rng.gen_range(0..bit));
            line.hold(true, true, self.rng.gen_range(1..4));
            line.hold(true, false, 4);
            return Ok(());
        }
        self.reset_in = self.reset_in.map(|batches| batches - 1);
        let unread = checker.model.input.unread_bytes();
        let flaws = self.flaws(line);
        if unread >= CAPACITY + usize::from(self.floods) || self.rng.gen_bool(self.sloth) {
            line.hold(true, false, self.rng.gen_range(1..12 * bit));
            return Ok(());
        }
        self.floods &= unread < CAPACITY;
        let byte = [0, 0xff, self.rng.r#gen(), self.rng.r#gen()][self.rng.gen_range(0..4)];
        match self.rng.gen_range(0..16) {
            0 | 1 => line.frame(None, flaws, checker),
            // A frame with no stop bit, and a pulse that is too short for a start bit. Both are dropped.
            // No signal to the loader is odd.
            2 if self.noisy => _ = line.bits(3 << 10 | u32::from(byte | 1) << 1, 12, flaws),
            3 if self.noisy => {
                line.hold(false, false, (bit / 3).max(1));
                line.hold(true, false, 2 * bit);
            }
            _ => line.frame(Some(byte), flaws, checker),
        }
        checker.model.coverage.note_if(self.noisy, Event::Noise);
        Ok(())
    }

    fn persists(&self, checker: &Checker) -> bool {
        let model = &checker.model;
        self.heedless && model.machine.end().is_some() && model.input.unread_bytes() < CAPACITY
    }
}
