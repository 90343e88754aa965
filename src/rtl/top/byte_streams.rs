//! Joins a core's I/O port, which takes and gives bits, to two AXI4-Streams of bytes.

use rust_hdl::prelude::*;

use crate::rtl::bus::{Bus, bits_of};
use crate::rtl::cells::zeros;

/// It takes the place of the UART in a top that has none.
#[derive(LogicBlock, Default)]
pub struct ByteStreams {
    pub clk: Signal<In, Clock>,
    pub rst: Signal<In, Bit>,
    pub s_axis_tdata: Signal<In, Bus>,
    pub s_axis_tvalid: Signal<In, Bit>,
    pub s_axis_tready: Signal<Out, Bit>,
    pub s_axis_tlast: Signal<In, Bit>,
    pub m_axis_tdata: Signal<Out, Bus>,
    pub m_axis_tvalid: Signal<Out, Bit>,
    pub m_axis_tready: Signal<In, Bit>,

    pub in_ready: Signal<In, Bit>,
    pub in_valid: Signal<Out, Bit>,
    pub in_bit: Signal<Out, Bit>,
    pub in_end: Signal<Out, Bit>,
    pub out_valid: Signal<In, Bit>,
    pub out_ready: Signal<Out, Bit>,
    pub out_bit: Signal<In, Bit>,

    /// The byte that the CPU is reading, a 1 for each bit that is left of it, and its `tlast`.
    current: DFF<Bus>,
    left: DFF<Bus>,
    ends: DFF<Bit>,
    /// The byte that the CPU is writing.
    gathered: DFF<Bus>,
    /// A 1 for each bit that it has.
    filled: DFF<Bus>,
}

impl ByteStreams {
    pub fn new() -> Self {
        Self {
            current: zeros(8),
            left: zeros(8),
            gathered: zeros(8),
            filled: zeros(8),
            ..Self::default()
        }
    }
}

impl Logic for ByteStreams {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk, current, left, ends, gathered, filled);
        self.in_valid.next = self.left.q.val().get_bit(0);
        self.in_bit.next = self.current.q.val().get_bit(0);
        self.in_end.next = self.ends.q.val();
        self.out_ready.next = !self.filled.q.val().get_bit(0);
        self.s_axis_tready.next = !self.left.q.val().get_bit(0) && !self.rst.val();
        self.m_axis_tdata.next = self.gathered.q.val();
        self.m_axis_tvalid.next = self.filled.q.val().get_bit(0) && !self.rst.val();

        if self.s_axis_tvalid.val() && self.s_axis_tready.val() {
            self.current.d.next = self.s_axis_tdata.val();
            self.left.d.next = bits_of(0xffu64, 8);
            self.ends.d.next = self.s_axis_tlast.val();
        } else if self.in_ready.val() {
            self.current.d.next = self.current.q.val() >> 1;
            self.left.d.next = self.left.q.val() >> 1;
        }
        if self.m_axis_tvalid.val() {
            if self.m_axis_tready.val() {
                self.filled.d.next = bits_of(0u64, 8);
            }
        } else if self.out_valid.val() {
            self.gathered.d.next = (self.gathered.q.val() >> 1).replace_bit(7, self.out_bit.val());
            self.filled.d.next = (self.filled.q.val() >> 1).replace_bit(7, true);
        }
        if self.rst.val() {
            self.left.d.next = bits_of(0u64, 8);
            self.ends.d.next = false;
            self.filled.d.next = bits_of(0u64, 8);
        }
    }
}
