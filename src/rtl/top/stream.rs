//! The CPU and its memory, with a stream of bytes each way (AXI4-Stream) in place of a UART.

use rust_hdl::prelude::*;

use super::reset_delay::ResetDelay;
use crate::rtl::bus::{Bus, bits_of};
use crate::rtl::cells::{Parameter, zeros};
use crate::rtl::core::select::CoreSelect;
use crate::rtl::memory::bit_lane::BitLane;
use crate::rtl::memory::ram::Ram;
use crate::rtl::system::System;

#[derive(LogicBlock, Default)]
pub struct Stream {
    pub clk: Signal<In, Clock>,
    pub rst: Signal<In, Bit>,

    pub s_axis_tdata: Signal<In, Bus>,
    pub s_axis_tvalid: Signal<In, Bit>,
    pub s_axis_tready: Signal<Out, Bit>,
    pub s_axis_tlast: Signal<In, Bit>,
    pub m_axis_tdata: Signal<Out, Bus>,
    pub m_axis_tvalid: Signal<Out, Bit>,
    pub m_axis_tready: Signal<In, Bit>,

    pub halted: Signal<Out, Bit>,
    pub fault: Signal<Out, Bit>,

    core: CoreSelect,
    ram: Ram,
    bit_lane: BitLane,
    has_lane: Parameter<Bit>,
    reset_delay: ResetDelay,

    /// The byte that the CPU is reading, a 1 for each bit that is left of it, and its `tlast`.
    current: DFF<Bus>,
    left: DFF<Bus>,
    ends: DFF<Bit>,
    /// The byte that the CPU is writing, and a 1 for each bit that it has.
    gathered: DFF<Bus>,
    filled: DFF<Bus>,
}

impl Stream {
    pub fn new(system: &System) -> Self {
        let mut s_axis_tdata = Signal::default();
        s_axis_tdata.next = bits_of(0u64, 8);
        Self {
            s_axis_tdata,
            core: CoreSelect::new(system.shape, system.core, system.ports()),
            ram: Ram::new(system),
            bit_lane: BitLane::for_ram(system),
            has_lane: Parameter::new(system.has_bit_lane()),
            reset_delay: ResetDelay::new(system.uart),
            current: zeros(8),
            left: zeros(8),
            gathered: zeros(8),
            filled: zeros(8),
            ..Self::default()
        }
    }
}

impl Logic for Stream {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk, current, left, ends, gathered, filled);
        self.reset_delay.clk.next = self.clk.val();
        self.reset_delay.rst.next = self.rst.val();
        self.reset_delay.start.next = true;

        self.core.clk.next = self.clk.val();
        self.core.rst.next = self.reset_delay.hold.val();
        self.core.in_valid.next = self.left.q.val().get_bit(0);
        self.core.in_bit.next = self.current.q.val().get_bit(0);
        self.core.in_end.next = self.ends.q.val();
        self.core.out_ready.next = !self.filled.q.val().get_bit(0);

        self.ram.clk.next = self.clk.val();
        self.ram.write_enable.next = self.core.write_enable.val();
        self.bit_lane.clk.next = self.clk.val();
        self.bit_lane.address.next = self.core.read_address.val();
        self.bit_lane.read_word.next = self.ram.read_data.val();
        self.bit_lane.write_bit.next = self.core.write_data.val();
        if self.has_lane.val() {
            self.ram.read_address.next = self.bit_lane.word_address.val();
            self.ram.write_address.next = self.bit_lane.byte_address.val();
            self.ram.write_data.next = self.bit_lane.write_data.val();
            self.core.read_data.next = self.bit_lane.read_bit.val();
        } else {
            self.ram.read_address.next = self.core.read_address.val();
            self.ram.write_address.next = self.core.write_address.val();
            self.ram.write_data.next = self.core.write_data.val();
            self.core.read_data.next = self.ram.read_data.val();
        }

        self.s_axis_tready.next = !self.left.q.val().get_bit(0) && !self.rst.val();
        self.m_axis_tdata.next = self.gathered.q.val();
        self.m_axis_tvalid.next = self.filled.q.val().get_bit(0) && !self.rst.val();
        self.halted.next = self.core.halted.val() && !self.m_axis_tvalid.val();
        self.fault.next = self.core.fault.val() && !self.m_axis_tvalid.val();

        if self.s_axis_tvalid.val() && self.s_axis_tready.val() {
            self.current.d.next = self.s_axis_tdata.val();
            self.left.d.next = bits_of(0xffu64, 8);
            self.ends.d.next = self.s_axis_tlast.val();
        } else if self.core.in_ready.val() {
            self.current.d.next = self.current.q.val() >> 1;
            self.left.d.next = self.left.q.val() >> 1;
        }
        if self.m_axis_tvalid.val() {
            if self.m_axis_tready.val() {
                self.filled.d.next = bits_of(0u64, 8);
            }
        } else if self.core.out_valid.val() {
            self.gathered.d.next =
                (self.gathered.q.val() >> 1).replace_bit(7, self.core.out_bit.val());
            self.filled.d.next = (self.filled.q.val() >> 1).replace_bit(7, true);
        }

        if self.rst.val() {
            self.left.d.next = bits_of(0u64, 8);
            self.ends.d.next = false;
            self.filled.d.next = bits_of(0u64, 8);
        }
    }
}
