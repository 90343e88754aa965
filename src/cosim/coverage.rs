//! What a run has exercised. A pass says nothing about the rest.

macro_rules! events {
    ($($event:ident $name:literal,)*) => {
        #[derive(Clone, Copy)]
        pub enum Event {
            $($event,)*
        }

        const NAMES: &[&str] = &[$($name,)*];
    };
}

events! {
    Halt "a halt",
    SourceOutside "a fault of A",
    TargetOutside "a fault of B",
    JumpUnaligned "an unaligned C",
    JumpOutside "a C outside memory",
    PatchesOwnC "a change to its own C",
    PatchesNextA "a change to the next A",
    PatchesNextB "a change to the next B",
    InputWait "a wait for input",
    OutputWait "a wait for output",
    EndOfInput "end of input",
    PortToPort "a copy from port to port",
    Crowded "CTS",
    Overrun "an overrun",
    Dropped "input to a program that has stopped",
    Reset "rst",
    Noise "noise on uart_rx",
}

#[derive(Clone, Copy, Default)]
pub struct Coverage(u32);

impl Coverage {
    #[inline]
    pub fn note_if(&mut self, happened: bool, event: Event) {
        self.0 |= u32::from(happened) << event as u32;
    }

    pub fn add(&mut self, other: Self) {
        self.0 |= other.0;
    }

    pub fn missing(self) -> Vec<&'static str> {
        (0..).zip(NAMES).filter(|(bit, _)| self.0 >> bit & 1 == 0).map(|(_, name)| *name).collect()
    }
}
