//! A top with streams, in its fixture.

use super::State;
use crate::cosim::bus::fixture::{Fixture, Wire};
use crate::cosim::sample::Sample;
use crate::cosim::simulator::{Error, Hold, Simulator};
use crate::machine::Image;
use crate::rtl::{System, Top};

pub const INPUTS: &[&str] = &[
    "rst",
    "wb_dat_i",
    "wb_ack_i",
    "s_axis_tvalid",
    "s_axis_tdata",
    "s_axis_tlast",
    "m_axis_tready",
];
const FLAGS: &str =
    "s_axis_tvalid s_axis_tready s_axis_tlast m_axis_tvalid m_axis_tready halted fault rst";
pub const WISHBONE_OUTPUTS: &[&str] =
    &["wb_cyc_o wb_stb_o wb_we_o wb_ack_i", FLAGS, "wb_adr_o", "wb_dat_o", "m_axis_tdata"];
/// The core's writes stand in for a bus.
pub const STREAM_OUTPUTS: &[&str] = &[
    "core.write_enable core.write_enable core.write_enable core.write_enable",
    FLAGS,
    "core.write_address",
    "core.write_data",
    "m_axis_tdata",
];

pub struct Streams<'a> {
    state: State<'a>,
    fixture: Fixture,
}

impl<'a> Streams<'a> {
    pub(super) fn new(state: State<'a>, system: &System, image: &Image) -> Self {
        let words =
            if system.top == Top::Wishbone { image.padded(system.shape) } else { Vec::new() };
        Self { state, fixture: Fixture::new(words, image.width.bits() / 8) }
    }

    fn clock(&mut self, hold: Hold) -> Sample {
        let Fixture { read, ack, in_valid, in_data, out_ready, word_bytes, .. } = self.fixture;
        let inputs = [
            hold.rst.into(),
            read,
            ack.into(),
            in_valid.into(),
            (in_data & 0xff).into(),
            (in_data >> 8).into(),
            out_ready.into(),
        ];
        inputs
            .into_iter()
            .enumerate()
            .for_each(|(number, value)| *self.state.input(number) = value);
        let [bus, flags, address, written, given] = self.state.clock();

        // Data counts only with its strobe.
        let strobe = bus >> Wire::Stb as u32 & 1;
        let writes = bus >> Wire::We as u32 & strobe;
        let mut sample = Sample {
            flags: (flags << 4 | bus & !(1 << Wire::We as u32) | writes << Wire::We as u32) as u32,
            state: (writes * ((1 << word_bytes) - 1)) as u8,
            read_address: (strobe * address) as u32,
            write_data: if writes == 1 { written } else { read * (strobe & u64::from(ack)) },
            pins_out: in_data << 8,
            pins_in: hold.pins,
            ..Sample::default()
        };
        sample.pins_out |= given as u16 * u16::from(Wire::OutValid.of(&sample));
        self.fixture.clock(hold, &sample);
        sample
    }
}

impl Simulator for Streams<'_> {
    fn collect(&mut self, hold: Hold, samples: &mut Vec<Sample>) -> Result<(), Error> {
        self.state.circuit.schedule.expect(hold.clocks);
        samples.clear();
        samples.extend((0..hold.clocks).map(|_| self.clock(hold)));
        Ok(())
    }

    fn memory(&mut self) -> Result<Vec<Option<u64>>, Error> {
        let words = &self.fixture.words;
        Ok(if words.is_empty() {
            self.state.memory()
        } else {
            words.iter().copied().map(Some).collect()
        })
    }
}
