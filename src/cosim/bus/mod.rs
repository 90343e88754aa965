//! Cosimulation of the tops that have streams. It sees only ports, and assumes no timing, so it
//! judges any core that has those ports.

mod checker;
mod expected;
pub mod fixture;
mod rules;

use std::io::BufRead;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::checker::Outcome;
use super::listener::Listener;
use super::simulator::{Error, Hold, Simulator};
use crate::machine::Image;
use crate::rtl::System;
use checker::Checker;
use fixture::{LAST, PUSH, QUEUE};

/// Runs `image` to its end. `seed` chooses the waits.
pub fn drive(
    simulator: &mut dyn Simulator,
    (system, image): (&System, &Image),
    input: &mut dyn BufRead,
    (max_steps, seed): (u64, u64),
    listener: &mut dyn Listener,
) -> Result<Outcome, Error> {
    let (mut rng, mut checker) =
        (ChaCha8Rng::seed_from_u64(seed), Checker::new(system, image, input, max_steps));
    let hold = |rst, pins, clocks| Hold { uart_rx: true, rst, pins, clocks };
    let (mut holds, mut samples, mut pushed) = (vec![hold(true, rng.r#gen(), 4)], Vec::new(), 0);
    while !checker.finished() {
        // Each of the three is eager half the time.
        let laziness =
            (0..3).fold(0, |all, _| all << 2 | rng.gen_range(0..6u16).saturating_sub(2)) << 10;
        while pushed - checker.bytes_taken < QUEUE as u64 - 1
            && let Some((byte, last)) = checker.expected.next_for_hardware()
        {
            holds.push(hold(
                false,
                laziness | PUSH | if last { LAST } else { 0 } | u16::from(byte),
                1,
            ));
            pushed += 1;
        }
        holds.push(hold(false, laziness, rng.gen_range(64..512)));
        holds.iter().try_for_each(|&hold| simulator.submit(hold))?;
        for hold in holds.drain(..) {
            simulator.collect(hold, &mut samples)?;
            for sample in &samples {
                if listener.wants_clocks() {
                    listener.clock(&checker.clock(sample))?;
                }
                let verdict = checker.check(sample)?;
                let bytes = std::mem::take(&mut checker.bytes);
                let delivered = if bytes.is_empty() { Ok(()) } else { listener.bytes(&bytes) };
                // A run that has its verdict keeps it, though nobody listens any more.
                if verdict.is_ok() && !checker.has_faulted() {
                    delivered?;
                }
                if verdict.is_err() {
                    return Ok(checker.outcome(verdict));
                }
            }
        }
    }
    let verdict = checker.compare_memory(&simulator.memory()?);
    Ok(checker.outcome(verdict))
}
