//! What it is for hardware and emulator to disagree.

use std::fmt::{self, Display};

use crate::cosim::sample::{Flag, Sample};
use crate::machine::Address;

/// The step that a difference is laid to.
#[derive(Clone, Copy, Debug)]
pub struct Blame {
    pub step: u64,
    pub pc: Address,
    pub caller: Address,
}

#[derive(Debug)]
pub struct Difference {
    pub what: String,
    pub hardware: String,
    pub emulator: String,
    /// `None` for the step in progress.
    pub(super) blame: Option<Blame>,
}

pub type Verdict<T = ()> = Result<T, Box<Difference>>;

#[derive(Debug)]
pub struct Mismatch {
    pub cycle: u64,
    pub blame: Blame,
    pub difference: Difference,
}

impl Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { cycle, blame: Blame { step, .. }, difference } = self;
        let Difference { what, hardware, emulator, .. } = difference;
        write!(
            f,
            "hardware and emulator disagree on {what} at cycle {cycle}, step {step}\n  \
             hardware: {hardware}\n  emulator: {emulator}"
        )
    }
}

#[cold]
pub fn differ(
    what: impl Display,
    hardware: impl Display,
    emulator: impl Display,
) -> Box<Difference> {
    Box::new(Difference {
        what: what.to_string(),
        hardware: hardware.to_string(),
        emulator: emulator.to_string(),
        blame: None,
    })
}

#[inline]
pub fn same<T: PartialEq + Display>(what: &str, hardware: T, emulator: T) -> Verdict {
    if hardware == emulator { Ok(()) } else { Err(differ(what, hardware, emulator)) }
}

#[inline]
pub fn flag(what: &str, sample: &Sample, flag: Flag, expected: bool) -> Verdict {
    same(what, u8::from(sample.is(flag)), u8::from(expected))
}
