//! Runs seeded programs on a board, and holds what it says against the emulator.

use std::ops::ControlFlow;
use std::time::Duration;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::console::{self, Console, Typed};
use super::link::{Line, Link};
use super::load;
use crate::machine::{Image, Shape, random};
use crate::program::{ErrorKind, Program};

/// How many of the trials are self-modifying images, and the most words and steps of one.
const RANDOM_IMAGES: usize = 6;
const RANDOM_WORDS: usize = 200;
const RANDOM_STEPS: u64 = 3000;
/// No board is slower than this, so none is silent for longer than a trial's steps take at this rate.
const SLOWEST_STEPS_A_SECOND: u64 = 100_000;
/// The longest that an adapter and the system hold a byte back.
const ADAPTER_MILLISECONDS: u64 = 200;

/// Why a board could not be tested.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Load(#[from] load::Error),
    #[error(transparent)]
    Console(#[from] console::Error),
}

/// One program for a board to run.
pub struct Trial {
    pub name: String,
    image: Image,
    input: Vec<u8>,
    pub expected: Vec<u8>,
    /// The program says no more after that.
    ends: bool,
}

impl Trial {
    /// `None` if the program does not fit.
    fn new(name: String, image: Image, shape: Shape, input: Vec<u8>, steps: u64) -> Option<Self> {
        let mut program = Program::bare(image.clone()).with_step_limit(steps);
        program.words = Some(shape.words() as u64);
        let (expected, ends) = match program.run(&input) {
            Ok(run) => (run.output, true),
            Err(error) => (error.run()?.output.clone(), error.kind() != ErrorKind::StepLimit),
        };
        Some(Self { name, image, input, expected, ends })
    }

    /// Gives how the board differs, if it does.
    pub fn run(
        &self,
        link: &mut Link<impl Line>,
        cts: Option<bool>,
    ) -> Result<Option<String>, Error> {
        let gateware = load::knock(link)?;
        match load::send(link, gateware, &self.image) {
            Err(load::Error::Damaged) => {
                return Ok(Some("the board did not take the image".into()));
            }
            result => result?,
        }
        let mut input = Some(self.input.clone());
        let mut heard = Vec::new();
        let enough = self.expected.len() + usize::from(self.ends);
        Console {
            input: &mut || Ok(input.take().map_or(Typed::End, Typed::Bytes)),
            output: &mut |bytes| {
                heard.extend(bytes);
                Ok(if heard.len() < enough {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                })
            },
            cts,
            linger: Duration::from_millis(
                ADAPTER_MILLISECONDS + 1000 * RANDOM_STEPS / SLOWEST_STEPS_A_SECOND,
            ) + link.wire_time(4),
        }
        .talk(link)?;
        heard.truncate(enough);
        let show = |byte: Option<&u8>| byte.map_or("nothing".into(), |byte| format!("{byte:#04x}"));
        let place = (0..enough).find(|&at| heard.get(at) != self.expected.get(at));
        Ok(place.map(|at| {
            let board = show(heard.get(at));
            let emulator = show(self.expected.get(at));
            format!("at byte {at} the board gave {board}, and the emulator {emulator}")
        }))
    }
}

/// Those that fit a memory of `shape`.
pub fn trials(shape: Shape, seed: u64) -> Vec<Trial> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let width = shape.width();
    let assemble = |source: &str| {
        let builder = Program::builder().width(width.bits()).words(shape.words() as u64);
        builder.source(format!("{source}\n.include lib\n")).ok().map(|program| program.image)
    };
    let bits = shape.bits().ilog2() + 1;

    // This writes every bit of memory, until its pointer passes the end and it faults.
    let memory = assemble(&format!(
        "0 0\nnext: pointer:0 -1\n%rep j: {bits}\n.test pointer j rise fall\nrise: =1 pointer'j next\nfall: =0 pointer'j\n%end"
    ));
    let memory = memory.filter(|_| bits < width.bits()).and_then(|mut image| {
        image.words.resize_with(shape.words().max(image.words.len()), || {
            rng.r#gen::<u64>() & width.ones()
        });
        Trial::new("every bit of memory".into(), image, shape, Vec::new(), u64::MAX)
    });
    let echo = Image::new(width, vec![width.ones(), width.ones(), 0]);
    let every_byte: Vec<u8> = (0..=u8::MAX).collect();
    let steps = u64::from(u8::BITS) * every_byte.len() as u64;
    let echo = Trial::new("every byte value".into(), echo, shape, every_byte, steps);

    let input: Vec<u8> = (0..8).map(|_| rng.r#gen()).collect();
    let images = (0..2000).filter_map(|n| {
        let mut image = random::image_in(shape, seed << 32 | n);
        image.words.truncate(RANDOM_WORDS);
        Trial::new(format!("random image {n}"), image, shape, input.clone(), RANDOM_STEPS)
    });
    let varied =
        |trial: &Trial| trial.expected.windows(2).filter(|pair| pair[0] != pair[1]).count() > 3;
    let images = images.filter(varied).take(RANDOM_IMAGES);

    // The last one halts, so that the LED for that stays lit.
    let last =
        assemble("0 0\n.in c\n.out c\n.in d\n.out d\n.halt\n%word c:0 d:'.'").and_then(|image| {
            Trial::new("end of input".into(), image, shape, vec![rng.r#gen()], RANDOM_STEPS)
        });
    echo.into_iter().chain(memory).chain(images).chain(last).collect()
}
